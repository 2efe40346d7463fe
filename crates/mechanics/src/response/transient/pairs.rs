//! Uncoupled pairs of states, stepped in closed form with SIMD across the pairs.
//!
//! A pair is a real mode's displacement and velocity, or the real and imaginary part of a
//! complex mode. For a load that is linear over the step,
//!
//! ```text
//! x[k+1] = transition x[k] + (loads[0] - loads[1]) p[k] + loads[1] p[k+1]
//! ```

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use num_complex::Complex64;

use super::bank::{Bank, Block, Stepper};
use super::phi::{self, ExactStep};
use crate::linalg::{Matrix, dense, vectorised};
use crate::response::output_matrix::OutputMatrix;
use crate::state_space::{FirstOrder, StateSpace, StaticState};

/// Pairs stepped together: enough vectors to hide the latency, few enough to stay in registers.
const LANES: usize = 16;

/// A state below this is set to zero, before it reaches the subnormal numbers, which are very slow.
const RUNG_DOWN: f64 = 1e-250;
type Lanes = [f64; LANES];

enum Dynamics {
    /// Each mode's place in the model, stiffness and damping.
    Oscillators(Vec<(usize, f64, f64)>),
    /// The poles, and for each group of coupled coordinates the map from its states to
    /// (real parts, imaginary parts).
    Poles(Vec<Complex64>, Vec<(FirstOrder, [Matrix; 2])>),
}

/// A bank of pairs. Its states are all the first members, then all the second, each padded to whole lanes.
pub(super) struct Pairs {
    dynamics: Dynamics,
    padded: usize,
    /// Forces x inputs: one force for an oscillator, two for a pole.
    load: Matrix,
    /// Each with the derivative that it reads; poles have only their states to read.
    output_matrices: Vec<(usize, OutputMatrix)>,
}

/// A group of coupled coordinates in complex modes.
pub(super) struct ComplexModes {
    pub(super) form: FirstOrder,
    pub(super) poles: Vec<Complex64>,
    /// Poles x states, for the real and the imaginary parts.
    pub(super) from_states: [Matrix; 2],
    /// Channels x poles, likewise.
    pub(super) output_matrix: [Matrix; 2],
}

impl Pairs {
    pub(super) fn of_oscillators(model: &StateSpace, members: &[usize]) -> Self {
        let padded = members.len().next_multiple_of(LANES);
        let output_matrix = |derivative: usize| {
            let OutputMatrix { channels, weights } =
                OutputMatrix::new(model.output_matrix[derivative].select_columns(members))?;
            Some((derivative, OutputMatrix { channels, weights: weights.resize_horizontally(padded, 0.0) }))
        };
        Self {
            dynamics: Dynamics::Oscillators(
                members.iter().map(|&j| (j, model.stiffness[j], model.damping.get(j, j))).collect(),
            ),
            padded,
            load: model.load.select_rows(members).resize_vertically(padded, 0.0),
            output_matrices: (0..3).filter_map(output_matrix).collect(),
        }
    }

    pub(super) fn of_poles(model: &StateSpace, groups: Vec<ComplexModes>) -> Self {
        let poles: Vec<Complex64> = groups.iter().flat_map(|group| group.poles.iter().copied()).collect();
        let padded = poles.len().next_multiple_of(LANES);
        let (mut load, mut output_matrix) =
            (dense::zeros(2 * padded, model.load.ncols()), dense::zeros(model.channels(), 2 * padded));
        let mut first = 0;
        for group in &groups {
            for part in 0..2 {
                let (start, count) = (part * padded + first, group.poles.len());
                load.rows_mut(start, count).copy_from(&dense::mul(&group.from_states[part], &group.form.b));
                output_matrix.columns_mut(start, count).copy_from(&group.output_matrix[part]);
            }
            first += group.poles.len();
        }
        let maps = groups.into_iter().map(|group| (group.form, group.from_states)).collect();
        Self {
            dynamics: Dynamics::Poles(poles, maps),
            padded,
            load,
            output_matrices: Vec::from_iter(OutputMatrix::new(output_matrix).map(|r| (0, r))),
        }
    }

    fn exact_steps(&self, h: f64, terms: usize) -> Vec<ExactStep> {
        match &self.dynamics {
            Dynamics::Oscillators(modes) => modes.iter().map(|&(_, k, c)| phi::oscillator(k, c, h, terms)).collect(),
            Dynamics::Poles(poles, _) => poles.iter().map(|&pole| phi::pole(pole, h, terms)).collect(),
        }
    }
}

impl Bank for Pairs {
    fn state(&self, displacement: &[f64], velocity: &[f64]) -> Vec<f64> {
        let mut parts = [Vec::new(), Vec::new()];
        match &self.dynamics {
            Dynamics::Oscillators(modes) => {
                parts = [displacement, velocity].map(|of| modes.iter().map(|mode| of[mode.0]).collect())
            }
            Dynamics::Poles(_, groups) => {
                for (form, maps) in groups {
                    let state = nalgebra::DVector::from_vec(form.state(displacement, velocity));
                    parts.iter_mut().zip(maps).for_each(|(part, map)| part.extend((map * &state).iter()));
                }
            }
        }
        parts.iter_mut().for_each(|part| part.resize(self.padded, 0.0));
        parts.concat()
    }

    /// A fast pole's state is a small difference of the slow ones', and its round-off would show in accelerations
    /// times the square of the pole. Its own equation gives it from the rates, which are known.
    fn settled(&self, start: &StaticState, inputs: &[f64]) -> Vec<f64> {
        /// A pole is fast if it is this many times the slowest motion of its group.
        const FAST: f64 = 1e3;
        let mut state = self.state(&start.displacement, &start.velocity);
        let Dynamics::Poles(poles, groups) = &self.dynamics else { return state };
        let rates = self.state(&start.velocity, &start.acceleration);
        let forces = &self.load * nalgebra::DVector::from_column_slice(inputs);
        let slowest = groups.iter().flat_map(|(form, maps)| std::iter::repeat_n(form.slowest(), maps[0].nrows()));
        for (j, (pole, _)) in
            poles.iter().zip(slowest).enumerate().filter(|(_, (pole, slowest))| pole.norm() > FAST * slowest)
        {
            let other = self.padded + j;
            let own = Complex64::new(rates[j] - forces[j], rates[other] - forces[other]) / pole;
            (state[j], state[other]) = (own.re, own.im);
        }
        state
    }

    fn output_matrices(&self) -> Vec<&OutputMatrix> {
        self.output_matrices.iter().map(|entry| &entry.1).collect()
    }

    fn discretise(&self, h: f64, mix: &Matrix) -> Box<dyn Stepper + '_> {
        let mut strips = vec![Strip::default(); self.padded / LANES];
        for (pair, step) in self.exact_steps(h, 2).into_iter().enumerate() {
            let (strip, lane) = (&mut strips[pair / LANES], pair % LANES);
            for row in 0..2 {
                (strip.transition[row][0][lane], strip.transition[row][1][lane]) = step.transition[row].into();
                (strip.now[row][lane], strip.next[row][lane]) =
                    (step.loads[0][row] - step.loads[1][row], step.loads[1][row]);
            }
            if let Dynamics::Oscillators(modes) = &self.dynamics {
                (_, strip.stiffness[lane], strip.damping[lane]) = modes[pair];
            }
        }
        Box::new(PairStepper { bank: self, h, load: dense::mul(&self.load, mix), strips, recent: Mutex::default() })
    }
}

/// The coefficients of [`LANES`] pairs.
#[derive(Clone, Default)]
#[repr(align(64))]
struct Strip {
    transition: [[Lanes; 2]; 2],
    now: [Lanes; 2],
    next: [Lanes; 2],
    stiffness: Lanes,
    damping: Lanes,
}

/// The steps for one length and number of terms.
type Remembered = ((f64, usize), Arc<Vec<ExactStep>>);

struct PairStepper<'a> {
    bank: &'a Pairs,
    h: f64,
    load: Matrix,
    strips: Vec<Strip>,
    recent: Mutex<Vec<Remembered>>,
}

impl PairStepper<'_> {
    /// Spans mostly repeat a few lengths.
    fn steps_of(&self, key: (f64, usize)) -> Arc<Vec<ExactStep>> {
        const REMEMBERED: usize = 8;
        let recent = || self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = recent().iter().find(|entry| entry.0 == key) {
            return known.1.clone();
        }
        let steps = Arc::new(self.bank.exact_steps(key.0 * self.h, key.1));
        let mut recent = recent();
        recent.truncate(REMEMBERED - 1);
        recent.insert(0, (key, steps.clone()));
        steps
    }

    fn forces(&self, columns: Range<usize>, amounts: &Matrix) -> Matrix {
        let mut forces = Matrix::zeros(self.load.nrows(), amounts.ncols());
        for (j, column) in columns.enumerate() {
            forces.ger(1.0, &self.load.column(column), &amounts.row(j).transpose(), 1.0);
        }
        forces
    }
}

impl Stepper for PairStepper<'_> {
    fn order(&self) -> usize {
        2 * self.bank.padded
    }

    fn project(&self, samples: &[f64], count: usize, forces: &mut Vec<f64>) {
        forces.resize(self.load.nrows() * count, 0.0);
        dense::mul_slices(forces, false, &self.load, samples, count);
    }

    fn run(&self, block: &Block<'_>, state: &mut [f64], histories: &mut [Vec<f64>]) {
        let mut wanted: [Option<&mut [f64]>; 3] = [None, None, None];
        for ((derivative, _), history) in self.bank.output_matrices.iter().zip(histories) {
            wanted[*derivative] = Some(history);
        }
        let (padded, complex) = (self.bank.padded, matches!(self.bank.dynamics, Dynamics::Poles(..)));
        vectorised(
            #[inline(always)]
            || {
                for (index, strip) in self.strips.iter().enumerate() {
                    if complex {
                        step_strip::<true>(strip, index * LANES, padded, block, state, &mut wanted);
                    } else {
                        step_strip::<false>(strip, index * LANES, padded, block, state, &mut wanted);
                    }
                }
            },
        );
    }

    fn span(&self, length: f64, columns: Range<usize>, series: &Matrix, state: &mut [f64]) {
        let (forces, padded) = (self.forces(columns, series), self.bank.padded);
        let complex = matches!(self.bank.dynamics, Dynamics::Poles(..));
        for (pair, step) in self.steps_of((length, series.ncols())).iter().enumerate() {
            let mut next = step.transition.map(|row| row[0] * state[pair] + row[1] * state[padded + pair]);
            for (term, load) in step.loads[..series.ncols()].iter().enumerate() {
                let (re, im) = (forces[(pair, term)], if complex { forces[(padded + pair, term)] } else { 0.0 });
                next = [next[0] + load[0] * re - load[1] * im, next[1] + load[1] * re + load[0] * im];
            }
            (state[pair], state[padded + pair]) = next.into();
        }
    }

    fn kick(&self, columns: Range<usize>, amounts: &Matrix, state: &mut [f64]) {
        let (forces, padded) = (self.forces(columns, amounts), self.bank.padded);
        match &self.bank.dynamics {
            Dynamics::Oscillators(modes) => {
                for (pair, &(_, _, c)) in modes.iter().enumerate() {
                    state[pair] += forces[(pair, 1)];
                    state[padded + pair] += forces[(pair, 0)] - c * forces[(pair, 1)];
                }
            }
            Dynamics::Poles(poles, _) => {
                for (pair, pole) in poles.iter().enumerate() {
                    let force = |term: usize| Complex64::new(forces[(pair, term)], forces[(padded + pair, term)]);
                    let change = force(0) + pole * force(1);
                    state[pair] += change.re;
                    state[padded + pair] += change.im;
                }
            }
        }
    }
}

#[inline(always)]
fn lanes(values: &[f64], at: usize) -> Lanes {
    let mut lanes = [0.0; LANES];
    lanes.copy_from_slice(&values[at..at + LANES]);
    lanes
}

/// Steps the pairs from `first` on through a whole block.
#[inline(always)]
fn step_strip<const COMPLEX: bool>(
    strip: &Strip,
    first: usize,
    padded: usize,
    block: &Block<'_>,
    state: &mut [f64],
    histories: &mut [Option<&mut [f64]>; 3],
) {
    let rows = if COMPLEX { 2 * padded } else { padded };
    let (mut x, mut y) = (lanes(state, first), lanes(state, padded + first));
    let (mut due, mut recorded) = (block.first, first);
    let Strip { transition: [to_x, to_y], now, next, stiffness, damping } = strip;
    for step in 0..block.steps {
        let at = step * rows + first;
        let (p, p_next) = (lanes(block.forces, at), lanes(block.forces, at + rows));
        if step == due {
            if let Some(history) = &mut histories[0] {
                history[recorded..recorded + LANES].copy_from_slice(&x);
                if COMPLEX {
                    history[recorded + padded..recorded + padded + LANES].copy_from_slice(&y);
                }
            }
            if let Some(history) = &mut histories[1] {
                history[recorded..recorded + LANES].copy_from_slice(&y);
            }
            if let Some(history) = &mut histories[2] {
                let mut acceleration = [0.0; LANES];
                for i in 0..LANES {
                    acceleration[i] = p[i] - stiffness[i] * x[i] - damping[i] * y[i];
                }
                history[recorded..recorded + LANES].copy_from_slice(&acceleration);
            }
            (due, recorded) = (due + block.stride, recorded + rows);
        }
        let (mut push_x, mut push_y) = ([0.0; LANES], [0.0; LANES]);
        for i in 0..LANES {
            push_x[i] = now[0][i] * p[i] + next[0][i] * p_next[i];
            push_y[i] = now[1][i] * p[i] + next[1][i] * p_next[i];
        }
        if COMPLEX {
            let (p, p_next) = (lanes(block.forces, at + padded), lanes(block.forces, at + rows + padded));
            for i in 0..LANES {
                push_x[i] -= now[1][i] * p[i] + next[1][i] * p_next[i];
                push_y[i] += now[0][i] * p[i] + next[0][i] * p_next[i];
            }
        }
        if let Some(extra) = block.extra {
            let (more_x, more_y) =
                (lanes(extra, 2 * step * padded + first), lanes(extra, (2 * step + 1) * padded + first));
            for i in 0..LANES {
                push_x[i] += more_x[i];
                push_y[i] += more_y[i];
            }
        }
        for i in 0..LANES {
            (x[i], y[i]) =
                (to_x[0][i] * x[i] + to_x[1][i] * y[i] + push_x[i], to_y[0][i] * x[i] + to_y[1][i] * y[i] + push_y[i]);
        }
    }
    let flush = |value: f64| if value.abs() < RUNG_DOWN { 0.0 } else { value };
    state[first..first + LANES].copy_from_slice(&x.map(flush));
    state[padded + first..padded + first + LANES].copy_from_slice(&y.map(flush));
}
