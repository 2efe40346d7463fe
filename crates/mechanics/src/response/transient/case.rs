//! A transient load case.

use super::sampler::Sampler;
use crate::response::MAX_MISSED;
use crate::response::load::Load;
use crate::response::signal::{Shape, Signal};
use crate::state_space::ModalState;
use crate::{Code, Error, Remedy, Result, Setting, Warnings, text};

/// The most samples in one case, and the most steps taken between them.
const MAX_SAMPLES: f64 = 1e9;
const MAX_STEPS: f64 = 1e10;

/// Times that differ by less than this share are the same but for round-off: 0.3 / 0.1 is just below 3.
const TIME_ROUND_OFF: f64 = 1e-12;

/// A load that starts or ends within this share of a step of the run's own end does so with it.
const AT_END: f64 = 1e-6;

/// The state at the first sample.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Initial {
    /// Still and unstrained.
    #[default]
    Rest,
    /// In equilibrium under the first load, and moving with the supports.
    Static,
    /// As given.
    State(ModalState),
}

/// Loads, and the times at which to sample the response.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Transient {
    start: f64,
    dt: f64,
    samples: usize,
    /// The loads, which add up.
    pub loads: Vec<Load<Signal>>,
    /// The state at the first sample.
    pub initial: Initial,
}

impl Transient {
    /// Samples every `dt` from `start` to `start + duration`, both included; no loads yet.
    ///
    /// # Errors
    /// If `dt` or `duration` is not positive, or there would be more than a billion samples.
    pub fn new(start: f64, dt: f64, duration: f64) -> Result<Self> {
        if !(dt > 0.0 && duration > 0.0 && (start + dt + duration).is_finite()) {
            return Err(Error::input(text![
                Setting::TimeStep,
                " and ",
                Setting::Duration,
                format!(" must be positive, not {dt} and {duration}")
            ]));
        }
        let steps = (duration / dt * (1.0 + TIME_ROUND_OFF)).floor();
        if steps >= MAX_SAMPLES {
            return Err(Code::TooLarge
                .input(format!(
                    "a duration of {duration} by {dt:e} is {steps:.3e} samples; the limit is {MAX_SAMPLES:e}"
                ))
                .help(text![
                    "loads are integrated exactly between samples, so ",
                    Setting::TimeStep,
                    " need only resolve the outputs"
                ]));
        }
        if steps < 1.0 {
            return Err(Error::input(text![
                Setting::TimeStep,
                format!(", {dt}, is longer than the duration, {duration}")
            ]));
        }
        if dt < TIME_ROUND_OFF * start.abs() {
            return Err(Error::input(format!("a step of {dt:e} is lost in the round-off of a start time of {start}")));
        }
        Ok(Self { start, dt, samples: steps as usize + 1, loads: Vec::new(), initial: Initial::Rest })
    }

    /// From time 0, with a count that is known to be within the limits.
    pub(super) fn of_samples(dt: f64, samples: usize) -> Self {
        Self { start: 0.0, dt, samples, loads: Vec::new(), initial: Initial::Rest }
    }

    /// The same case over this many of its steps, each in so many parts.
    #[doc(hidden)]
    #[must_use]
    pub fn resampled(&self, steps: usize, parts: usize) -> Self {
        Self { dt: self.dt / parts as f64, samples: steps * parts + 1, ..self.clone() }
    }

    /// Adds a load.
    #[must_use]
    pub fn with_load(mut self, load: Load<Signal>) -> Self {
        self.loads.push(load);
        self
    }

    /// The number of samples.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// The time between samples.
    pub fn dt(&self) -> f64 {
        self.dt
    }

    /// The time of a sample.
    pub fn time(&self, sample: usize) -> f64 {
        self.start + sample as f64 * self.dt
    }

    /// Warns of loads that jump where their table ends, that miss the run, or that peak after it.
    #[doc(hidden)]
    pub fn check(&self, warnings: &mut Warnings) -> Result<()> {
        let (start, end, slack) = (self.start, self.time(self.samples - 1), AT_END * self.dt);
        for (index, load) in self.loads.iter().enumerate() {
            let [begins, ends] = load.excitation.open_ends().map(|time| time.map(|time| time + load.delay));
            let inside = |time: &f64| *time > start + slack && *time < end - slack;
            if let Some(time) = begins.filter(inside) {
                warnings.push(Code::LoadJump.warning(format!(
                    "load {}: its table starts at t = {time} with a value that is not zero, so the load jumps there",
                    index + 1
                )));
            }
            if let Some(time) = ends.filter(inside) {
                warnings.push(Code::LoadJump.warning(text![
                    format!(
                        "load {}: its table ends at t = {time} with a value that is not zero, so the load jumps to \
                         zero there; ",
                        index + 1
                    ),
                    Remedy::HoldLastValue
                ]));
            }
            let times = load.excitation.breakpoints();
            let (first, last) = (times[0] + load.delay, times[times.len() - 1] + load.delay);
            let (early, late) = match &load.excitation.0 {
                Shape::Table { hold_before, hold_after, .. } => (*hold_before, *hold_after),
                Shape::Wave(wave) => (false, wave.duration.is_infinite()),
            };
            if (first > end && !early) || (!late && (last <= start || last == first)) {
                warnings.push(Code::LoadRange.warning(text![
                    format!("load {}: it does not act between t = {start} and t = {end}; ", index + 1),
                    Remedy::CheckLoadTimes
                ]));
            } else if let Some((time, share)) = load.later_peak(start, end).filter(|peak| peak.1 < 1.0 - MAX_MISSED) {
                warnings.push(Code::LoadRange.warning(text![
                    format!(
                        "load {}: the run ends at t = {}, before the load peaks at t = {}, and sees only {:.0} % of \
                         that peak; ",
                        index + 1,
                        end as f32,
                        time as f32,
                        100.0 * share
                    ),
                    Remedy::Lengthen { beyond: (time - start) as f32 },
                    ", or check the unit of the load's times"
                ]));
            }
        }
        self.wave_substeps().map(drop)
    }

    /// Steps per sample that waves need. A brief wave is followed by itself instead.
    fn wave_substeps(&self) -> Result<usize> {
        let (steps, end) = ((self.samples - 1) as f64, self.time(self.samples - 1));
        let mut substeps = 1.0_f64;
        for load in &self.loads {
            let Shape::Wave(wave) = &load.excitation.0 else { continue };
            let active = (load.delay + wave.duration).min(end) - load.delay.max(self.start);
            let lasts = active > 0.05 * (end - self.start);
            let needed = (self.dt / wave.longest_step()).ceil();
            if if lasts { needed * steps } else { 20.0 * active / wave.longest_step() } > MAX_STEPS {
                return Err(Code::TooLarge
                    .input(format!("following a load's oscillation would take more than {MAX_STEPS:e} steps"))
                    .help("check its frequency, or shorten the run"));
            }
            substeps = substeps.max(if lasts { needed } else { 1.0 });
        }
        Ok(substeps as usize)
    }

    /// Each load on a grid of this many steps per sample.
    pub(super) fn samplers(&self, substeps: usize) -> Vec<Sampler<'_>> {
        let mut first = 0;
        let sampler = |load| {
            let sampler = Sampler::new(load, first, self.start, self.dt / substeps as f64);
            first += sampler.width();
            sampler
        };
        self.loads.iter().map(sampler).collect()
    }

    /// Steps per sample, and each load on that grid. Steps are shortened if that puts many
    /// breakpoints on the grid, where they cost nothing.
    pub(super) fn grid(&self) -> Result<(usize, Vec<Sampler<'_>>)> {
        /// A step with a breakpoint inside costs about this many plain ones.
        const BREAK_COST: usize = 60;
        let on_grid = |substeps: usize| {
            let samplers = self.samplers(substeps);
            let steps = (self.samples - 1) * substeps;
            (
                steps + BREAK_COST * samplers.iter().map(|sampler| sampler.off_grid(steps)).sum::<usize>(),
                substeps,
                samplers,
            )
        };
        let least = self.wave_substeps()?;
        let mut best = on_grid(least);
        for substeps in least + 1..least + 100 {
            if (self.samples - 1) * substeps >= best.0 {
                break;
            }
            best = std::cmp::min_by_key(best, on_grid(substeps), |candidate| candidate.0);
        }
        Ok((best.1, best.2))
    }
}
