//! One case, a block of time after another.
//!
//! For each block a thread samples the loads and projects them on the states, takes its turn to
//! step, recovers the outputs by matrix products while the block is in its cache, and takes its
//! turn at the sink. Only the two turns are serial, and the results do not depend on the threads.

use std::borrow::Cow;
use std::ops::Range;

use super::bank::{Block, Stepper};
use super::sampler::{Deviation, Event, Sampler};
use super::{Initial, Transient, TransientSolver};
use crate::linalg::{Matrix, dense};
use crate::response::Peaks;
use crate::response::enriched::{RunPeaks, Sum};
use crate::response::load::mixing;
use crate::response::output_matrix::OutputMatrix;
use crate::response::pipeline::{Pipeline, Stage};
use crate::response::signal::{Shape, Signal};
use crate::response::wave::TERMS;
use crate::{Code, Error, Result};

/// The most steps in a block.
const LONGEST_BLOCK: usize = 480;

pub(super) struct Stepping<'a> {
    solver: &'a TransientSolver<'a>,
    case: &'a Transient,
    mix: Matrix,
    pub(super) substeps: usize,
    samplers: Vec<Sampler<'a>>,
    steppers: Vec<Box<dyn Stepper + 'a>>,
    /// For each load that is a wave and each bank: the response over a step to each power of time.
    smooth: Vec<Vec<Matrix>>,
    /// For each bank, the output matrices of the channels that are wanted, and how many those are.
    output_matrices: Vec<Vec<Cow<'a, OutputMatrix>>>,
    feedthrough: Option<OutputMatrix>,
    channels: usize,
}

/// One bank's buffers.
#[derive(Clone, Default)]
struct Buffers {
    forces: Vec<f64>,
    extra: Vec<f64>,
    histories: Vec<Vec<f64>>,
}

/// One thread's buffers.
pub(super) struct Scratch {
    samples: Vec<f64>,
    banks: Vec<Buffers>,
    rows: Vec<f64>,
    spare: Vec<f64>,
    peaks: Peaks,
}

pub(super) fn overflow() -> Error {
    Code::Overflow.input("the response overflows double precision").help("check the size and the units of the loads")
}

impl<'a> Stepping<'a> {
    pub(super) fn new(solver: &'a TransientSolver<'a>, case: &'a Transient, channels: Range<usize>) -> Result<Self> {
        let (substeps, samplers) = case.grid()?;
        Self::on_grid(solver, case, channels, substeps, samplers, substeps)
    }

    /// All the channels, with `division` samples in each of the case's own intervals.
    pub(super) fn divided(solver: &'a TransientSolver<'a>, case: &'a Transient, division: usize) -> Result<Self> {
        Self::on_grid(solver, case, 0..solver.model.channels(), division, case.samplers(division), 1)
    }

    /// With steps of `dt / division`, and a sample every `substeps` of them.
    fn on_grid(
        solver: &'a TransientSolver<'a>,
        case: &'a Transient,
        channels: Range<usize>,
        division: usize,
        samplers: Vec<Sampler<'a>>,
        substeps: usize,
    ) -> Result<Self> {
        let mix = mixing(solver.model, &case.loads, Signal::width)?;
        let steppers: Vec<_> =
            solver.banks.iter().map(|bank| bank.discretise(case.dt() / division as f64, &mix)).collect();
        let powers = |stepper: &dyn Stepper, column: usize| {
            let mut responses = dense::zeros(stepper.order(), TERMS);
            for term in 0..TERMS {
                let power = Matrix::from_fn(1, TERMS, |_, j| f64::from(j == term));
                stepper.span(1.0, column..column + 1, &power, dense::column_mut(&mut responses, term));
            }
            responses
        };
        let smooth = case.loads.iter().zip(&samplers).map(|(load, sampler)| match load.excitation.0 {
            Shape::Wave(_) => steppers.iter().map(|stepper| powers(stepper.as_ref(), sampler.first)).collect(),
            Shape::Table { .. } => Vec::new(),
        });
        let (smooth, feedthrough) =
            (smooth.collect(), OutputMatrix::new(solver.feedthrough.rows_range(channels.clone()) * &mix));
        let restricted = |output_matrix: &'a OutputMatrix| output_matrix.restricted(&channels, solver.model.channels());
        let output_matrices =
            solver.banks.iter().map(|bank| bank.output_matrices().into_iter().map(restricted).collect()).collect();
        Ok(Self {
            solver,
            case,
            mix,
            substeps,
            samplers,
            steppers,
            smooth,
            output_matrices,
            feedthrough,
            channels: channels.len(),
        })
    }

    pub(super) fn initial_states(&self) -> Result<Vec<Vec<f64>>> {
        let model = self.solver.model;
        let (mut displacement, mut velocity) = (vec![0.0; model.order()], vec![0.0; model.order()]);
        // The load, the supports' velocity and their displacement, for each load column.
        let mut first = Matrix::zeros(self.mix.ncols(), 3);
        for sampler in &self.samplers {
            let (segment, columns) = (sampler.segment_at(0), sampler.first..sampler.first + sampler.width());
            sampler.sample(segment, 0, &mut first.as_mut_slice()[columns.clone()]);
            first.view_range_mut(columns, 1..3).copy_from(&sampler.motion(segment, 0.0));
        }
        match &self.case.initial {
            Initial::Rest => {}
            Initial::State(state) if state.displacement.len() != model.order() => {
                return Err(Error::input("the initial state belongs to another state space"));
            }
            Initial::State(state) => (displacement, velocity) = (state.displacement.clone(), state.velocity.clone()),
            Initial::Static => {
                let inputs = &self.mix * &first;
                let start = model.static_state(&inputs);
                return Ok(self
                    .solver
                    .banks
                    .iter()
                    .map(|bank| bank.settled(&start, dense::column(&inputs, 0)))
                    .collect());
            }
        }
        let mut states: Vec<Vec<f64>> =
            self.solver.banks.iter().map(|bank| bank.state(&displacement, &velocity)).collect();
        let jolt = first.columns(1, 2).into_owned();
        if jolt.iter().any(|&amount| amount != 0.0) {
            // Supports that are already moving leave a structure at rest behind.
            self.steppers
                .iter()
                .zip(&mut states)
                .for_each(|(stepper, state)| stepper.kick(0..jolt.nrows(), &jolt, state));
        }
        Ok(states)
    }

    /// Runs the case, with the same case on an `enriched` model if there is one.
    pub(super) fn run(
        &self,
        enriched: Option<&Stepping<'_>>,
        sink: &mut (dyn FnMut(usize, &[f64]) -> Result<()> + Send),
    ) -> Result<RunPeaks> {
        let (channels, width) = (self.channels, self.mix.ncols());
        // The last sample is recorded before a step of its own, whose result is not used.
        let total = (self.case.samples() - 1) * self.substeps + 1;
        let per_step = self.steppers.iter().map(|stepper| stepper.order()).sum::<usize>() + channels + width;
        // Longer blocks gain a small model nothing, and push those of the larger enriched one out of the cache.
        let length = (400_000 / per_step.max(1)).clamp(96, LONGEST_BLOCK).next_multiple_of(24);
        let (states, sink) = (Stage::new(self.initial_states()?), Stage::new(sink));
        let enriched = enriched.and_then(|enriched| {
            Some((enriched, Stage::new(enriched.initial_states().ok()?), Sum::new([channels, enriched.channels])))
        });
        let scratch = || (self.scratch(), enriched.as_ref().map(|enriched| enriched.0.scratch()));
        let workers =
            Pipeline::run(total.div_ceil(length), scratch, |pipeline, (scratch, beside), index| {
                let steps = index * length..total.min((index + 1) * length);
                let samples = self.block(pipeline, &states, index, &steps, scratch)?;
                if !scratch.peaks.scan(&scratch.rows, |row| self.case.time(samples.start + row)) {
                    return Err(overflow());
                }
                if let Some(((enriched, states, sum), beside)) = enriched.as_ref().zip(beside.as_mut()) {
                    enriched.block(pipeline, states, index, &steps, beside)?;
                    sum.add(&scratch.rows, &mut beside.rows);
                    sum.scan(&beside.rows, &mut beside.peaks);
                }
                pipeline.in_turn(&sink, index, |sink| {
                    if samples.is_empty() { Ok(()) } else { sink(samples.start, &scratch.rows) }
                })
            })?;
        let sums = workers.iter().filter_map(|worker| Some(&worker.1.as_ref()?.peaks));
        let own = Peaks::merged(channels, workers.iter().map(|worker| &worker.0.peaks));
        Ok(RunPeaks { baseline: own, difference: enriched.and_then(|enriched| enriched.2.peaks(sums)) })
    }

    pub(super) fn scratch(&self) -> Scratch {
        Scratch {
            samples: Vec::new(),
            banks: vec![Buffers::default(); self.steppers.len()],
            rows: Vec::new(),
            spare: Vec::new(),
            peaks: Peaks::none(self.channels),
        }
    }

    /// Takes a block's steps in its turn, and leaves in `scratch` the rows of the samples that are returned.
    fn block(
        &self,
        pipeline: &Pipeline,
        states: &Stage<Vec<Vec<f64>>>,
        index: usize,
        steps: &Range<usize>,
        scratch: &mut Scratch,
    ) -> Result<Range<usize>> {
        let samples = steps.start.div_ceil(self.substeps)..steps.end.div_ceil(self.substeps);
        let first = samples.start * self.substeps - steps.start;
        self.load_block(steps.start, steps.len(), samples.len(), scratch);
        pipeline.in_turn(states, index, |states| {
            self.step(steps.len(), first, states, scratch);
            Ok(())
        })?;
        self.recover(first, samples.len(), scratch);
        Ok(samples)
    }

    /// Steps through the block that is loaded, recording from step `first` on.
    fn step(&self, steps: usize, first: usize, states: &mut [Vec<f64>], scratch: &mut Scratch) {
        for ((stepper, state), buffers) in self.steppers.iter().zip(states).zip(&mut scratch.banks) {
            let extra = (!buffers.extra.is_empty()).then_some(&buffers.extra[..]);
            let block = Block { steps, forces: &buffers.forces, extra, first, stride: self.substeps };
            stepper.run(&block, state, &mut buffers.histories);
        }
    }

    /// Takes the `states` from one sample to a later one, and recovers nothing.
    pub(super) fn advance(&self, [from, to]: [usize; 2], states: &mut [Vec<f64>], scratch: &mut Scratch) {
        for start in (from * self.substeps..to * self.substeps).step_by(LONGEST_BLOCK) {
            let steps = LONGEST_BLOCK.min(to * self.substeps - start);
            self.load_block(start, steps, 0, scratch);
            self.step(steps, usize::MAX, states, scratch);
        }
    }

    /// The rows of the samples `from` and `to` and of those between, given the states at the first.
    pub(super) fn rows(&self, [from, to]: [usize; 2], mut states: Vec<Vec<f64>>, scratch: &mut Scratch) -> Vec<f64> {
        let (end, mut rows) = (to * self.substeps + 1, Vec::new());
        for start in (from * self.substeps..end).step_by(LONGEST_BLOCK) {
            let steps = LONGEST_BLOCK.min(end - start);
            let samples = start.div_ceil(self.substeps)..(start + steps).div_ceil(self.substeps);
            let first = samples.start * self.substeps - start;
            self.load_block(start, steps, samples.len(), scratch);
            self.step(steps, first, &mut states, scratch);
            self.recover(first, samples.len(), scratch);
            rows.extend_from_slice(&scratch.rows);
        }
        rows
    }

    /// Samples the loads over a block, and works out what they do to the states.
    fn load_block(&self, start: usize, steps: usize, count: usize, scratch: &mut Scratch) {
        let Scratch { samples, banks, spare, .. } = scratch;
        let width = self.mix.ncols();
        samples.resize(width * (steps + 1), 0.0);
        banks.iter_mut().for_each(|buffers| buffers.extra.clear());
        for (sampler, smooth) in self.samplers.iter().zip(&self.smooth) {
            let columns = sampler.first..sampler.first + sampler.width();
            let at = |step: usize| step * width + columns.start..step * width + columns.end;
            let mut before = sampler.segment_at(start);
            sampler.sample(before, start, &mut samples[at(0)]);
            spare.clear();
            for step in 0..steps {
                let after = sampler.advance(before, start + step + 1);
                sampler.sample(after, start + step + 1, &mut samples[at(step + 1)]);
                let ends = [&samples[at(step)], &samples[at(step + 1)]];
                match sampler.deviation(start + step, before, after) {
                    Deviation::None => {}
                    Deviation::Smooth => {
                        spare.resize(TERMS * steps, 0.0);
                        sampler.smooth(start + step, ends.map(|end| end[0]), &mut spare[step * TERMS..][..TERMS]);
                    }
                    Deviation::Events => {
                        for (stepper, buffers) in self.steppers.iter().zip(banks.iter_mut()) {
                            let mut response = vec![0.0; stepper.order()];
                            sampler.events(start + step, [before, after], ends, |event| match event {
                                Event::Span(length, series) => {
                                    stepper.span(length, columns.clone(), series, &mut response)
                                }
                                Event::Kick(amounts) => stepper.kick(columns.clone(), amounts, &mut response),
                            });
                            buffers.extra.resize(stepper.order() * steps, 0.0);
                            buffers.extra[step * stepper.order()..]
                                .iter_mut()
                                .zip(response)
                                .for_each(|(sum, more)| *sum += more);
                        }
                    }
                }
                before = after;
            }
            for (responses, buffers) in smooth.iter().zip(banks.iter_mut()).filter(|_| !spare.is_empty()) {
                buffers.extra.resize(responses.nrows() * steps, 0.0);
                dense::mul_slices(&mut buffers.extra, true, responses, spare, steps);
            }
        }
        for ((output_matrices, stepper), buffers) in self.output_matrices.iter().zip(&self.steppers).zip(banks) {
            stepper.project(samples, steps + 1, &mut buffers.forces);
            buffers.histories.resize(output_matrices.len(), Vec::new());
            buffers
                .histories
                .iter_mut()
                .zip(output_matrices)
                .for_each(|(history, output_matrix)| history.resize(output_matrix.weights.ncols() * count, 0.0));
        }
    }

    /// The outputs at the block's `count` samples, the first of which is at step `first`.
    fn recover(&self, first: usize, count: usize, scratch: &mut Scratch) {
        let Scratch { samples, banks, rows, spare, .. } = scratch;
        let (channels, width) = (self.channels, self.mix.ncols());
        rows.resize(channels * count, 0.0);
        for sample in (0..count).filter(|_| self.substeps > 1) {
            let step = first + sample * self.substeps;
            samples.copy_within(step * width..(step + 1) * width, sample * width);
        }
        let recorded =
            self.output_matrices.iter().zip(&*banks).flat_map(|(output_matrices, buffers)| {
                output_matrices.iter().map(AsRef::as_ref).zip(&buffers.histories)
            });
        let mut fresh = true;
        for (output_matrix, history) in recorded.chain(self.feedthrough.iter().zip([&*samples])) {
            output_matrix.apply(history, count, rows, channels, std::mem::take(&mut fresh), spare);
        }
    }
}
