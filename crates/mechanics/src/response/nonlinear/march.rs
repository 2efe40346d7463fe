//! One case, from event to event and from breakpoint to breakpoint. Times count from its start.

use super::burst::{Flow, overflow};
use super::drive::Drive;
use super::equations::{Equations, weigh};
use super::law::piece_at;
use super::record::Record;
use super::regime::Regime;
use super::scales::{Scales, Sizes};
use crate::linalg::{Matrix, dense};
use crate::response::Transient;
use crate::state_space::StateSpace;
use crate::{Code, Error, Remedy, Result, Setting, text};

/// The most steps in a case, and how often the pace is looked at.
const MAX_STEPS: f64 = 1e8;
const WINDOW: usize = 200_000;
/// Locating an event and changing the regime costs about this many steps.
const EVENT_COST: usize = 20;

/// The share of a foreseen change that enters the error scales: a state at rest needs a size, and a small one is safe.
const FORESEEN: f64 = 1e-3;

pub(super) struct March<'a> {
    case: &'a Transient,
    equations: &'a Equations<'a>,
    drive: Drive<'a>,
    regime: Regime,
    scales: Scales,
    sizes: Sizes,
    z: Vec<f64>,
    time: f64,
    step: f64,
    /// Since the pace was last looked at.
    events: usize,
    /// The time scale of the fastest mode, or the output step if that is shorter.
    brief: f64,
}

impl<'a> March<'a> {
    pub(super) fn new(
        model: &StateSpace,
        case: &'a Transient,
        equations: &'a Equations<'a>,
        drive: Drive<'a>,
        z: Vec<f64>,
    ) -> Result<Self> {
        let plant = equations.plant;
        let graphs = plant.graphs.iter().zip(&z[equations.slip(0)..]);
        let pieces = graphs.map(|([elastic, rate], &stretch)| [piece_at(elastic, stretch), piece_at(rate, 0.0)]);
        let regime = Regime::new(equations, pieces.collect())?;
        let ((scales, sizes), brief) = (Scales::new(model, plant, case.dt()), case.dt().min(plant.fastest.recip()));
        let mut march =
            Self { case, equations, drive, regime, scales, sizes, z, time: 0.0, step: brief, events: 0, brief };
        march.settle()?;
        Ok(march)
    }

    pub(super) fn run(&mut self, tolerance: f64, record: &mut Record<'_, '_>) -> Result<()> {
        let end = (self.case.samples() - 1) as f64 * self.case.dt();
        let (mut work, mut looked) = (0, (0, 0.0));
        loop {
            if record.due().is_some_and(|due| due <= self.time) {
                record.take(self.equations, &self.regime, &self.z)?;
            }
            if record.due().is_none() {
                return record.flush();
            }
            self.pass_breakpoints(true)?;
            work += self.advance(self.drive.next_breakpoint().min(end), tolerance, record)?;
            self.pass_breakpoints(false)?;
            if work >= looked.0 + WINDOW {
                let overall = work as f64 * end / self.time;
                let lately = (work - looked.0) as f64 * (end - self.time) / (self.time - looked.1);
                if overall > MAX_STEPS || lately > 10.0 * MAX_STEPS {
                    return Err(self.too_stiff(overall.max(lately)));
                }
                (looked, self.events) = ((work, self.time), 0);
                record.flush()?;
            }
        }
    }

    /// One burst, with its samples. Returns the work, less the one step that any breakpoint costs.
    fn advance(&mut self, until: f64, tolerance: f64, record: &mut Record<'_, '_>) -> Result<usize> {
        let (equations, start) = (self.equations, self.time);
        let scales = self.scales_ahead(until - start);
        let flow = Flow { equations, regime: &self.regime, drive: &self.drive, scales: &scales, start };
        let burst = flow.burst(&self.z, until - start, self.step, tolerance)?;
        let arrived = burst.length >= until - start;
        (self.time, self.step) = (if arrived { until } else { until.min(start + burst.length) }, burst.step);
        while let Some(due) = record.due().filter(|&due| due < self.time) {
            flow.at(&burst, due - start, &mut self.z)?;
            record.take(equations, &self.regime, &self.z)?;
        }
        for time in record.probe_times(&burst) {
            flow.at(&burst, time, &mut self.z)?;
            record.probe(equations, &self.regime, &self.z, start + time)?;
        }
        flow.at(&burst, burst.length, &mut self.z)?;
        if !self.z.iter().all(|value| value.is_finite()) {
            return Err(overflow());
        }
        self.scales.grow(&mut self.sizes, self.z.iter().copied());
        if burst.ends_in_event {
            self.events += 1;
            self.regime.remember(equations, &mut self.z);
            self.regime.settle(equations, &mut self.z, &scales)?;
        } else {
            self.regime.arrest(equations, &mut self.z);
        }
        Ok(burst.ends.len().saturating_sub(usize::from(arrived)) + EVENT_COST * usize::from(burst.ends_in_event))
    }

    /// The states' scales. A structure that is at rest, or stuck, has none of its own, so they allow
    /// for what each load and each joint would do alone.
    fn scales_ahead(&self, span: f64) -> Vec<f64> {
        let (equations, mut sizes, mut z) = (self.equations, self.sizes.clone(), self.z.clone());
        let ahead = self.brief.min(span).min(self.drive.longest_step());
        let mut allow = |patterns: &Matrix, column: usize, amount: f64| {
            let changes = dense::column(patterns, column).iter().map(|rate| FORESEEN * ahead * amount * rate);
            self.scales.allow(&mut sizes, changes);
        };
        for time in [self.time, self.time + ahead] {
            equations.set_inputs(&self.drive, time, &mut z);
            z[equations.inputs(0)]
                .iter()
                .enumerate()
                .for_each(|(column, &input)| allow(&equations.load, column, input));
        }
        for joint in 0..equations.plant.joints() {
            allow(&equations.plant.pull, joint, weigh(&self.regime.force, joint, &self.z));
        }
        self.scales.of(&sizes)
    }

    /// Takes the loads over any breakpoints at the present time, or just `after` it.
    fn pass_breakpoints(&mut self, after: bool) -> Result<()> {
        if self.drive.next_breakpoint() > self.time {
            return Ok(());
        }
        self.regime.remember(self.equations, &mut self.z);
        let before = self.drive.motion(self.time);
        self.drive.pass(self.time, after);
        self.equations.set_inputs(&self.drive, self.time, &mut self.z);
        let jumps = self.drive.motion(self.time) - before;
        if jumps.iter().any(|&jump| jump != 0.0) {
            self.equations.kick(&jumps, &mut self.z);
        }
        self.settle()
    }

    fn settle(&mut self) -> Result<()> {
        self.scales.grow(&mut self.sizes, self.z.iter().copied());
        let scales = self.scales_ahead(self.drive.next_breakpoint() - self.time);
        self.regime.settle(self.equations, &mut self.z, &scales)
    }

    fn too_stiff(&self, steps: f64) -> Error {
        if 2 * EVENT_COST * self.events > WINDOW {
            return Code::NonlinearJoint.input(format!(
                "the nonlinear joints chatter at t = {:.6e}: following them would take about {steps:.0e} steps; the \
                 limit is {MAX_STEPS:e}",
                self.case.time(0) + self.time
            ))
            .help("soften the contacts, add damping, or put laws that act between the same DOFs in one joint");
        }
        Code::NonlinearJoint
            .input(format!(
                "the equations are too stiff for dopri5: at t = {:.6e} its step is {:.1e}, so the run would take about \
                 {steps:.0e} steps; the limit is {MAX_STEPS:e}",
                self.case.time(0) + self.time,
                self.step
            ))
            .help(text![
                format!("the highest mode is at {:.4e} Hz: ", self.equations.plant.fastest / std::f64::consts::TAU),
                Remedy::DropHighModes,
                ", soften a contact, or shorten the run; a weak damper on a small residual flexibility needs ",
                Setting::ResidualVectors
            ])
    }
}
