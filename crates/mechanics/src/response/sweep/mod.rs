//! Steady response to loads `exp(+i w t)`.
//!
//! A block of frequencies gives the modal coordinates' real parts and then their imaginary parts
//! as columns, so one real matrix product recovers both.

mod between;
mod case;
mod coupled;

use std::f64::consts::TAU;

use nalgebra::DMatrix;
use num_complex::Complex64;

pub use case::{Harmonic, Sweep};

use super::Peaks;
use super::enriched::{RunPeaks, Sum};
use super::load::mixing;
use super::output_matrix::OutputMatrix;
use super::pipeline::{Pipeline, Stage};
use crate::linalg::{Matrix, SparseMatrix, dense, vectorised};
use crate::state_space::{Kind, StateSpace, coupled_groups};
use crate::{Code, Remedy, Result, Setting, Warnings, text};
use coupled::{Group, Loaded};

/// Stands for 0 rad/s, so that a rigid mode's acceleration comes out as its limit.
const NEARLY_STATIC: f64 = 1e-40;

/// Gets the first point's number, then the real and the imaginary parts as rows of channels.
pub type SweepSink<'a> = dyn FnMut(usize, &[f64], &[f64]) -> Result<()> + Send + 'a;

/// An output matrix that is multiplied by `i^turns w^power`.
struct Term {
    output_matrix: OutputMatrix,
    turns: usize,
    power: i32,
}

impl Term {
    fn new(matrix: Matrix, turns: usize, power: usize) -> Option<Self> {
        Some(Self { output_matrix: OutputMatrix::new(matrix)?, turns, power: power as i32 })
    }

    /// Adds this term of `values`, whose columns are the real parts at `omegas` and then the imaginary.
    fn add(&self, values: &[f64], omegas: &[f64], rows: &mut [f64], spare: &mut Vec<f64>) {
        let (used, count) = (self.output_matrix.channels.len(), omegas.len());
        spare.resize(2 * used * count, 0.0);
        dense::mul_slices(spare, false, &self.output_matrix.weights, values, 2 * count);
        let width = rows.len() / (2 * count);
        for (point, omega) in omegas.iter().enumerate() {
            let factor = Complex64::I.powi(self.turns as i32) * omega.powi(self.power);
            let parts = spare[point * used..][..used].iter().zip(&spare[(count + point) * used..]);
            for (&channel, (&re, &im)) in self.output_matrix.channels.iter().zip(parts) {
                let value = factor * Complex64::new(re, im);
                rows[point * width + channel] += value.re;
                rows[(count + point) * width + channel] += value.im;
            }
        }
    }
}

/// A state space made ready for any number of sweeps.
///
/// Unlike a transient, a sweep includes the residual flexibility in velocity and acceleration.
pub struct SweepSolver<'a> {
    pub(super) model: &'a StateSpace,
    viscous: &'a SparseMatrix,
    loss: SparseMatrix,
    /// Each coordinate's stiffness, mass, viscous rate and loss.
    pub(super) diagonal: [Vec<f64>; 4],
    groups: Vec<Group>,
    terms: Vec<Term>,
}

#[derive(Default)]
struct Scratch {
    amplitudes: Vec<f64>,
    motion: Vec<f64>,
    rows: Vec<f64>,
    spare: Vec<f64>,
}

impl Scratch {
    /// Leaves the magnitudes of the rows in `spare`.
    fn take_magnitudes(&mut self) {
        let (real, imaginary) = self.rows.split_at(self.rows.len() / 2);
        self.spare.clear();
        self.spare.extend(real.iter().zip(imaginary).map(|(re, im)| (re * re + im * im).sqrt()));
    }
}

/// What one case adds to the solver.
struct Prepared<'a> {
    case: &'a Sweep,
    /// Coordinates x the loads' columns.
    load: Matrix,
    feedthrough: Vec<Term>,
    groups: Vec<Loaded<'a>>,
    bases: Vec<usize>,
}

impl<'a> SweepSolver<'a> {
    /// Sorts the model's coordinates by how damping couples them.
    pub fn new(model: &'a StateSpace) -> Self {
        let (order, hysteresis) = (model.order(), model.hysteresis.as_ref());
        let viscous = hysteresis.map_or(&model.damping, |h| &h.viscous);
        let loss = hysteresis.map_or_else(|| SparseMatrix::zeros(order, order), |h| h.loss.clone());
        let bases: Vec<usize> = (0..order).filter(|&j| model.kinds[j] == Kind::Base).collect();
        let dragged = viscous.select_columns(bases.iter().copied()).plus(1.0, &loss.select_columns(bases)).used_rows();
        let mut groups = coupled_groups((0..order).filter(|&j| model.kinds[j] != Kind::Base), &[viscous, &loss]);
        groups.retain(|group| group.len() > 1 || dragged.binary_search(&group[0]).is_ok());
        let [velocity, acceleration] = model
            .steady_rates
            .as_ref()
            .map_or([&model.output_matrix[1], &model.output_matrix[2]], <[Matrix; 2]>::each_ref);
        let velocity = hysteresis.map_or(velocity, |h| &h.velocity);
        let motion = [&model.output_matrix[0], velocity, acceleration].into_iter().enumerate();
        let terms = motion
            .map(|(power, matrix)| (matrix, power, power))
            .chain(hysteresis.map(|h| (&h.loss_output_matrix, 1, 0)));
        let mass = model.kinds.iter().map(|&kind| f64::from(kind != Kind::Lag)).collect();
        Self {
            model,
            diagonal: [model.stiffness.clone(), mass, viscous.diagonal(), loss.diagonal()],
            groups: groups.into_iter().map(|members| Group::new(model, viscous, &loss, members)).collect(),
            terms: terms.filter_map(|(matrix, turns, power)| Term::new(matrix.clone(), turns, power)).collect(),
            viscous,
            loss,
        }
    }

    /// Runs a case. `sink` gets the points in order, a block at a time, and must not use rayon.
    ///
    /// # Errors
    /// If a load does not suit its input, the response is unbounded, or the sink fails.
    pub fn run(&self, case: &Sweep, sink: &mut SweepSink<'_>, warnings: &mut Warnings) -> Result<Peaks> {
        Ok(self.run_beside(case, None, sink, warnings)?.baseline)
    }

    /// As [`Self::run`], with a negated enriched model.
    pub(crate) fn run_beside(
        &self,
        case: &Sweep,
        enriched: Option<&SweepSolver<'_>>,
        sink: &mut SweepSink<'_>,
        warnings: &mut Warnings,
    ) -> Result<RunPeaks> {
        let (hz, channels) = (case.hz(), self.model.channels());
        for (index, (low, high)) in
            case.loads.iter().enumerate().filter_map(|(index, load)| Some((index, load.excitation.band()?)))
        {
            if hz.iter().any(|&hz| hz < low * (1.0 - case::AT_END) || hz > high * (1.0 + case::AT_END)) {
                warnings.push(Code::LoadRange.warning(format!(
                    "load {}: its table covers {low} to {high} Hz, and the load is zero in the rest of the sweep",
                    index + 1
                )));
            }
        }
        let prepared = self.prepare(case)?;
        let length = (200_000 / (self.model.order() + channels + 1)).clamp(48, 2048).next_multiple_of(12);
        let sink = Stage::new(sink);
        let enriched = enriched.and_then(|enriched| {
            Some((enriched, enriched.prepare(case).ok()?, Sum::new([channels, enriched.model.channels()])))
        });
        let widths = [channels, enriched.as_ref().map_or(0, |enriched| enriched.0.model.channels())];
        let scratch = || widths.map(|width| (Scratch::default(), Peaks::none(width)));
        let workers = Pipeline::run(hz.len().div_ceil(length), scratch, |pipeline, [own, beside], index| {
            let (block, (scratch, peaks)) = (&hz[index * length..hz.len().min((index + 1) * length)], own);
            self.solve(&prepared, block, scratch);
            scratch.take_magnitudes();
            if !peaks.scan(&scratch.spare, |row| block[row]) {
                let at = scratch.spare.iter().position(|value| !value.is_finite()).unwrap_or(0) / channels;
                return Err(Code::UnboundedResponse
                    .input(format!("the response is unbounded at {} Hz", block[at]))
                    .help("a mode there has no damping, or the loads are too large"));
            }
            if let Some((enriched, prepared, sum)) = &enriched {
                enriched.solve(prepared, block, &mut beside.0);
                sum.add(&scratch.rows, &mut beside.0.rows);
                beside.0.take_magnitudes();
                sum.scan(&beside.0.spare, &mut beside.1);
            }
            let (real, imaginary) = scratch.rows.split_at(block.len() * channels);
            pipeline.in_turn(&sink, index, |sink| sink(index * length, real, imaginary))
        })?;
        let [own, sums] = [0, 1].map(|side| workers.iter().map(move |worker| &worker[side].1));
        Ok(RunPeaks {
            baseline: Peaks::merged(channels, own),
            difference: enriched.and_then(|enriched| enriched.2.peaks(sums)),
        })
    }

    /// Runs a case and returns its whole response, frequencies x channels.
    ///
    /// # Errors
    /// As [`Self::run`].
    pub fn response(&self, case: &Sweep, warnings: &mut Warnings) -> Result<DMatrix<Complex64>> {
        let mut values = Vec::new();
        let mut keep = |_: usize, real: &[f64], imaginary: &[f64]| {
            values.extend(real.iter().zip(imaginary).map(|(&re, &im)| Complex64::new(re, im)));
            Ok(())
        };
        self.run(case, &mut keep, warnings)?;
        Ok(DMatrix::from_row_slice(case.hz().len(), self.model.channels(), &values))
    }

    fn prepare<'b>(&'b self, case: &'b Sweep) -> Result<Prepared<'b>> {
        let model = self.model;
        let mix = mixing(model, &case.loads, Harmonic::width)?;
        let load = dense::mul(&model.load, &mix);
        // Moving supports drag on the coordinates through c and h: two more patterns for each.
        let bases: Vec<usize> = (0..model.order()).filter(|&j| model.kinds[j] == Kind::Base).collect();
        let loaded = |group: &'b Group| {
            let drag = [self.viscous, &self.loss].map(|matrix| matrix.select(&group.members, &bases).to_dense());
            let patterns =
                dense::side_by_side(group.members.len(), [&load.select_rows(&group.members), &drag[0], &drag[1]]);
            group.loaded(model, self.viscous, &patterns, case.hz().len())
        };
        let groups = self.groups.iter().map(loaded).collect();
        let feedthrough =
            (0..3).filter_map(|power| Term::new(dense::mul(&model.feedthrough[power], &mix), power, power)).collect();
        let prepared = Prepared { case, load, feedthrough, groups, bases };
        if case.hz().contains(&0.0) {
            self.check_static(&prepared)?;
        }
        Ok(prepared)
    }

    /// At 0 Hz an accelerated rigid body has no finite displacement or velocity, and dampers no finite force.
    fn check_static(&self, prepared: &Prepared<'_>) -> Result<()> {
        let Prepared { case, load, .. } = prepared;
        let given = case
            .loads
            .iter()
            .flat_map(|load| std::iter::repeat_n(load.prescribed.derivatives(), load.excitation.width()));
        for (column, derivatives) in given.enumerate() {
            let moved = (0..self.model.order()).filter(|&j| self.model.stiffness[j] == 0.0 && load[(j, column)] != 0.0);
            for (j, term) in moved.flat_map(|j| self.terms.iter().map(move |term| (j, term))) {
                let seen = term.output_matrix.weights.column(j).iter().position(|&weight| weight != 0.0);
                if let Some(row) = seen.filter(|_| term.power as usize + derivatives < 2) {
                    let label = &self.model.output_labels()[term.output_matrix.channels[row]];
                    return Err(Code::UnboundedResponse
                        .input(format!("at 0 Hz the structure moves without bound, and so does output {label}"))
                        .help(text!["start above 0 Hz, or ", Remedy::LeaveOutRigidMotion]));
                }
            }
        }
        // A channel with a limit is the same at two frequencies that both stand for zero.
        let mut scratch = Scratch::default();
        self.solve_at(prepared, &[0.0; 2], &[NEARLY_STATIC, 4.0 * NEARLY_STATIC], &mut scratch);
        scratch.take_magnitudes();
        let (lower, higher) = scratch.spare.split_at(self.model.channels());
        match lower.iter().zip(higher).position(|(lower, higher)| *lower > 2.0 * higher) {
            Some(channel) => Err(Code::UnboundedResponse
                .input(format!(
                    "at 0 Hz the supports' velocity has no bound, nor has the force of dampers that they work, nor \
                     output {}",
                    self.model.output_labels()[channel]
                ))
                .help(text![
                    "start above 0 Hz; a component's ",
                    Setting::MassProportionalDamping,
                    " is such a damper, and the system's is not"
                ])),
            None => Ok(()),
        }
    }

    /// Leaves the outputs' real parts, then their imaginary parts, in `scratch.rows`.
    fn solve(&self, prepared: &Prepared<'_>, hz: &[f64], scratch: &mut Scratch) {
        self.solve_at(prepared, hz, &Vec::from_iter(hz.iter().map(|hz| (TAU * hz).max(NEARLY_STATIC))), scratch);
    }

    /// As [`Self::solve`], with the loads as they are at `hz`, and the structure at `omegas`.
    fn solve_at(&self, prepared: &Prepared<'_>, hz: &[f64], omegas: &[f64], scratch: &mut Scratch) {
        let Scratch { amplitudes, motion, rows, spare } = scratch;
        let (order, width, count) = (self.model.order(), prepared.load.ncols(), hz.len());
        amplitudes.resize(2 * width * count, 0.0);
        let columns =
            prepared.case.loads.iter().flat_map(|load| (0..load.excitation.width()).map(move |column| (load, column)));
        for (index, (load, column)) in columns.enumerate() {
            for (point, &omega) in omegas.iter().enumerate() {
                let rate = (Complex64::I * omega).powi(load.prescribed.derivatives() as i32);
                let value = load.excitation.at(hz[point], column) * rate * Complex64::cis(-omega * load.delay);
                (amplitudes[point * width + index], amplitudes[(count + point) * width + index]) = (value.re, value.im);
            }
        }
        motion.resize(2 * order * count, 0.0);
        dense::mul_slices(motion, false, &prepared.load, amplitudes, 2 * count);
        let (real, imaginary) = motion.split_at_mut(order * count);
        vectorised(
            #[inline(always)]
            || {
                for (point, &omega) in omegas.iter().enumerate() {
                    divide(
                        &self.diagonal,
                        omega,
                        &mut real[point * order..][..order],
                        &mut imaginary[point * order..][..order],
                    );
                }
            },
        );
        if !prepared.groups.is_empty() {
            let bases = &prepared.bases;
            let patterns =
                DMatrix::from_fn(width + 2 * bases.len(), count, |row, point| match row.checked_sub(width) {
                    None => Complex64::new(amplitudes[point * width + row], amplitudes[(count + point) * width + row]),
                    Some(drag) => {
                        let at = point * order + bases[drag % bases.len()];
                        -Complex64::I
                            * if drag < bases.len() { omegas[point] } else { 1.0 }
                            * Complex64::new(real[at], imaginary[at])
                    }
                });
            for loaded in &prepared.groups {
                for (point, values) in loaded.solve(omegas, &patterns).column_iter().enumerate() {
                    for (&j, value) in loaded.group.members.iter().zip(values.iter()) {
                        (real[point * order + j], imaginary[point * order + j]) = (value.re, value.im);
                    }
                }
            }
        }
        rows.clear();
        rows.resize(2 * self.model.channels() * count, 0.0);
        self.terms.iter().for_each(|term| term.add(motion, omegas, rows, spare));
        prepared.feedthrough.iter().for_each(|term| term.add(amplitudes, omegas, rows, spare));
    }
}

/// Turns forces into displacements: `q = p / (k - w^2 m + i (w c + h))`.
#[inline(always)]
fn divide([k, m, c, h]: &[Vec<f64>; 4], omega: f64, real: &mut [f64], imaginary: &mut [f64]) {
    let count = real.len();
    let (k, m, c, h, imaginary) = (&k[..count], &m[..count], &c[..count], &h[..count], &mut imaginary[..count]);
    for j in 0..count {
        let (a, b) = (k[j] - omega * omega * m[j], omega * c[j] + h[j]);
        let scale = 1.0 / (a * a + b * b);
        (real[j], imaginary[j]) = ((real[j] * a + imaginary[j] * b) * scale, (imaginary[j] * a - real[j] * b) * scale);
    }
}
