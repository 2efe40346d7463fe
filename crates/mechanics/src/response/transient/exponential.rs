//! Stepping by the matrix exponential, which is exact even if the state matrix is defective.
//!
//! A ladder holds `exp(A h / 2^l) - I` and the responses to polynomial loads, from a rung short
//! enough for a Taylor series up to the whole step. Any part of a step is a sum of rungs and a
//! remainder for the series. Leaving out `I` keeps slow motion accurate through the squarings.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use nalgebra::DVector;

use super::bank::{Bank, Block, Stepper};
use crate::linalg::{Matrix, dense};
use crate::response::output_matrix::OutputMatrix;
use crate::response::wave::TERMS;
use crate::state_space::FirstOrder;

/// The norm of `A h` on the lowest rung, and the terms that then reach round-off.
const SHORT: f64 = 0.125;
const TAYLOR: usize = 11;

pub(super) struct Exponential {
    form: FirstOrder,
    output_matrix: Option<OutputMatrix>,
    /// The ladder of the latest step, whole step first: cases mostly share one.
    latest: Mutex<Option<(f64, Vec<Arc<Matrix>>)>>,
}

impl Exponential {
    /// The bank, and its share of the feedthrough.
    pub(super) fn new(form: FirstOrder) -> (Self, Matrix) {
        let (output_matrix, feedthrough) = form.outputs(Matrix::clone, |weights| dense::mul(weights, &form.a));
        (Self { form, output_matrix: OutputMatrix::new(output_matrix), latest: Mutex::new(None) }, feedthrough)
    }

    fn ladder(&self, h: f64) -> Vec<Arc<Matrix>> {
        let latest = || self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        // A search between samples halves the step, which only goes down the ladder.
        let halvings = |whole: f64| (0..64_usize).find(|&count| h * 2.0_f64.powi(count as i32) == whole);
        let known = latest()
            .as_ref()
            .and_then(|(whole, ladder)| Some(ladder.iter().skip(halvings(*whole)?).cloned().collect::<Vec<_>>()));
        let is_below = known.is_some();
        if let Some(ladder) = known.filter(|ladder| !ladder.is_empty()) {
            return ladder;
        }
        let a = &self.form.a;
        let norm = a.column_iter().map(|column| column.lp_norm(1)).fold(0.0, f64::max);
        let rungs = (norm * h / SHORT).log2().ceil().clamp(0.0, 200.0) as i32;
        let mut change =
            taylor(a, h / 2.0_f64.powi(rungs), Matrix::zeros(a.nrows(), a.nrows()), |m| (m == 0).then(|| a.clone()), 1);
        let mut ladder = Vec::new();
        for _ in 0..rungs {
            let doubled = 2.0 * &change + dense::mul(&change, &change);
            ladder.push(Arc::new(std::mem::replace(&mut change, doubled)));
        }
        ladder.push(Arc::new(change));
        ladder.reverse();
        if !is_below {
            *latest() = Some((h, ladder.clone()));
        }
        ladder
    }
}

/// `x(h)` for `x' = A x + sum force(m) (t/h)^m`, with `terms` terms of force.
fn taylor(a: &Matrix, h: f64, start: Matrix, force: impl Fn(usize) -> Option<Matrix>, terms: usize) -> Matrix {
    let (mut term, mut sum) = (start.clone(), start);
    for m in 0..TAYLOR + terms {
        term = if term.ncols() == 1 { a * &term } else { dense::mul(a, &term) };
        if let Some(force) = force(m) {
            term += force;
        }
        term *= h / (m + 1) as f64;
        sum += &term;
    }
    sum
}

/// The coefficients of `p(from + length s)`, given those of `p(s)` as columns.
fn restricted(series: &Matrix, from: f64, length: f64) -> Matrix {
    let mut part = series.clone();
    for done in 0..part.ncols() {
        for term in (done + 1..part.ncols()).rev() {
            let (mut lower, higher) = part.columns_range_pair_mut(term - 1, term);
            lower.axpy(from, &higher, 1.0);
        }
    }
    dense::scale_columns(&mut part, |term| length.powi(term as i32));
    part
}

impl Bank for Exponential {
    fn state(&self, displacement: &[f64], velocity: &[f64]) -> Vec<f64> {
        self.form.state(displacement, velocity)
    }

    fn output_matrices(&self) -> Vec<&OutputMatrix> {
        self.output_matrix.iter().collect()
    }

    fn discretise(&self, h: f64, mix: &Matrix) -> Box<dyn Stepper + '_> {
        let (a, b, changes) = (&self.form.a, dense::mul(&self.form.b, mix), self.ladder(h));
        let lowest = h / 2.0_f64.powi(changes.len() as i32 - 1);
        let power =
            |j: usize| taylor(a, lowest, Matrix::zeros(b.nrows(), b.ncols()), |m| (m == j).then(|| b.clone()), j + 1);
        let mut loads = vec![(0..TERMS).map(power).collect::<Vec<Matrix>>()];
        for change in changes[1..].iter().rev() {
            // s^j is (u/2)^j over the first half and ((1 + u)/2)^j over the second.
            let half = &loads[loads.len() - 1];
            let doubled = |j: usize| {
                let (mut sum, mut binomial) = (&half[j] + dense::mul(change, &half[j]), 1.0);
                for (i, lower) in half[..=j].iter().enumerate() {
                    sum += binomial * lower;
                    binomial *= (j - i) as f64 / (i + 1) as f64;
                }
                sum / 2.0_f64.powi(j as i32)
            };
            loads.push((0..TERMS).map(doubled).collect());
        }
        loads.reverse();
        let ends = dense::side_by_side(b.nrows(), [&(&loads[0][0] - &loads[0][1]), &loads[0][1]]);
        Box::new(Ladder { a, b, h, changes, loads, ends })
    }
}

struct Ladder<'a> {
    a: &'a Matrix,
    b: Matrix,
    h: f64,
    changes: Vec<Arc<Matrix>>,
    /// For each rung and power, states x load columns.
    loads: Vec<Vec<Matrix>>,
    /// The response over a step to its two samples, side by side.
    ends: Matrix,
}

impl Stepper for Ladder<'_> {
    fn order(&self) -> usize {
        self.a.nrows()
    }

    fn project(&self, samples: &[f64], count: usize, forces: &mut Vec<f64>) {
        let width = self.b.ncols();
        let pairs: Vec<f64> =
            (0..count - 1).flat_map(|step| &samples[step * width..(step + 2) * width]).copied().collect();
        forces.resize(self.order() * count, 0.0);
        dense::mul_slices(forces, false, &self.ends, &pairs, count - 1);
    }

    fn run(&self, block: &Block<'_>, state: &mut [f64], histories: &mut [Vec<f64>]) {
        let order = self.order();
        let mut change = vec![0.0; order];
        for step in 0..block.steps {
            if let Some(history) = histories.first_mut().filter(|_| step % block.stride == block.first) {
                history[step / block.stride * order..][..order].copy_from_slice(state);
            }
            change.copy_from_slice(&block.forces[step * order..][..order]);
            dense::mul_slices(&mut change, true, &self.changes[0], state, 1);
            state.iter_mut().zip(&change).for_each(|(state, change)| *state += change);
            state
                .iter_mut()
                .zip(block.extra.map_or(&[][..], |extra| &extra[step * order..]))
                .for_each(|(state, more)| *state += more);
        }
    }

    fn span(&self, length: f64, columns: Range<usize>, series: &Matrix, state: &mut [f64]) {
        let (mut x, mut done) = (DVector::from_column_slice(state), 0.0);
        for (rung, (change, loads)) in self.changes.iter().zip(&self.loads).enumerate() {
            let piece = 0.5_f64.powi(rung as i32);
            if done + piece <= length {
                x += &**change * &x;
                for (load, amounts) in loads.iter().zip(restricted(series, done / length, piece / length).column_iter())
                {
                    x.gemv(1.0, &load.columns_range(columns.clone()), &amounts, 1.0);
                }
                done += piece;
            }
        }
        let mut x = Matrix::from_column_slice(state.len(), 1, x.as_slice());
        if done < length {
            let forces = self.b.columns_range(columns) * restricted(series, done / length, 1.0 - done / length);
            let force = |m: usize| (m < forces.ncols()).then(|| forces.columns(m, 1).into_owned());
            x = taylor(self.a, (length - done) * self.h, x, force, forces.ncols());
        }
        state.copy_from_slice(x.as_slice());
    }

    fn kick(&self, columns: Range<usize>, amounts: &Matrix, state: &mut [f64]) {
        let forces = self.b.columns_range(columns) * amounts;
        let change = forces.column(0) + self.a * forces.column(1);
        state.iter_mut().zip(change.iter()).for_each(|(state, change)| *state += change);
    }
}
