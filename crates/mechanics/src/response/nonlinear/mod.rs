//! Transients with nonlinear joints, by the Dormand-Prince method.
//!
//! The joints' laws are piecewise linear, so between events the whole system is linear, and the
//! joints' forces are solved exactly against the residual flexibility. The integrator never steps
//! across an event or a breakpoint of a load.

mod burst;
mod drive;
mod equations;
mod initial;
mod law;
mod march;
mod plant;
mod record;
mod regime;
mod scales;
mod switching;

pub use law::JointLaw;

use super::load::mixing;
use super::signal::{NO_VALUE, Shape};
use super::{Between, Load, Peaks, Prescribed, Signal, Transient};
use crate::state_space::{Handle, InputId, OutputId, StateSpace};
use crate::{Code, Error, Result, Setting, Warnings, text};
use drive::Drive;
use equations::Equations;
use march::March;
use plant::Plant;
use record::Record;

/// Dopri5's step in radians of the largest motion, over the fifth root of its tolerance.
const RADIANS_AT_UNIT_TOLERANCE: f64 = 4.0;
/// Probes this far apart miss 0.1 % of that motion's peak.
const PROBED_RADIANS: f64 = 0.1;
/// Refining takes this many times more, for the faster and smaller motions that accelerations show.
const REFINING_PROBES: usize = 8;

/// A joint has left its table if it is beyond by this share of the range: more than the integrator's error.
const PAST_TABLE: f64 = 1e-9;

/// Errors add up over many steps, and impacts magnify them, so each step is held far tighter than the result.
const DEFAULT_TOLERANCE: f64 = 1e-11;

/// Below these a step's error is lost in round-off, and above them the steps' errors add up to a visible one.
const TOLERANCES: std::ops::RangeInclusive<f64> = 1e-14..=1e-4;

/// A nonlinear joint, closing a loop from one of a state space's outputs to one of its inputs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Joint {
    /// What messages call it.
    pub name: String,
    /// Its force.
    pub law: JointLaw,
    /// The place of an [`Input::Force`](crate::state_space::Input::Force) of one column: the pattern that stretches it.
    pub input: usize,
    /// The place of the displacement [`Output`](crate::state_space::Output) of the same selection.
    /// The sink does not get this channel.
    pub stretch: usize,
    /// The places of outputs of one channel, whose values are to be replaced by the joint's force.
    pub force_outputs: Vec<usize>,
    /// The factor on the force in each of those; 1 where there is none.
    #[doc(hidden)]
    pub force_scales: Vec<f64>,
    /// What the places were taken from, if they were not given as numbers.
    handles: Vec<Handle>,
}

impl Joint {
    /// A joint whose force is not reported.
    pub fn new(name: impl Into<String>, law: JointLaw, input: usize, stretch: usize) -> Self {
        Self {
            name: name.into(),
            law,
            input,
            stretch,
            force_outputs: Vec::new(),
            force_scales: Vec::new(),
            handles: Vec::new(),
        }
    }

    /// The same, on an input and an output of some [`Ports`](crate::state_space::Ports).
    pub fn on(name: impl Into<String>, law: JointLaw, InputId(input): InputId, OutputId(stretch): OutputId) -> Self {
        Self { handles: vec![input, stretch], ..Self::new(name, law, input.index, stretch.index) }
    }

    /// Puts the joint's force in the place of an output of one channel.
    #[must_use]
    pub fn with_force_in(mut self, OutputId(output): OutputId) -> Self {
        self.force_outputs.push(output.index);
        self.handles.push(output);
        self
    }
}

/// The error allowed in one step, as a fraction of the largest motion so far. The default is 1e-11.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tolerance(f64);

impl Default for Tolerance {
    fn default() -> Self {
        Self(DEFAULT_TOLERANCE)
    }
}

impl Tolerance {
    /// Checks the fraction.
    ///
    /// # Errors
    /// If it is not between 1e-14 and 1e-4.
    pub fn new(fraction: f64) -> Result<Self> {
        if !TOLERANCES.contains(&fraction) {
            return Err(Error::input(text![
                Setting::Tolerance,
                format!(" must be between 1e-14 and 1e-4, not {fraction:e}")
            ]));
        }
        Ok(Self(fraction))
    }

    pub(super) fn fraction(self) -> f64 {
        self.0
    }
}

/// A state space and its nonlinear joints, made ready for any number of transients.
///
/// Without joints it is a check of [`TransientSolver`](super::TransientSolver) by another method.
pub struct NonlinearSolver<'a> {
    model: &'a StateSpace,
    joints: &'a [Joint],
    plant: Plant,
}

impl<'a> NonlinearSolver<'a> {
    /// Closes the joints' loops.
    ///
    /// # Errors
    /// If a joint's ports are not in the model, or a falling law leaves its force undetermined.
    pub fn new(model: &'a StateSpace, joints: &'a [Joint]) -> Result<Self> {
        model.check_handles(joints.iter().flat_map(|joint| joint.handles.iter().copied()))?;
        Ok(Self { model, joints, plant: Plant::new(model, joints)? })
    }

    /// Runs a case. `sink` gets the samples in order, a block at a time: the first one's number,
    /// and a row for each of all the channels but the joints' own.
    ///
    /// # Errors
    /// If a load does not suit its input, a static start has no equilibrium, the equations are too
    /// stiff, the response overflows, or the sink fails.
    pub fn run(
        &self,
        case: &Transient,
        tolerance: Tolerance,
        sink: &mut (dyn FnMut(usize, &[f64]) -> Result<()> + Send),
        warnings: &mut Warnings,
    ) -> Result<Peaks> {
        Ok(self.run_probing(case, tolerance, 0, sink, warnings)?.0)
    }

    /// As [`Self::run`], with the peaks between the samples too: to 0.1 % if they are to `refine` the others.
    #[doc(hidden)]
    pub fn run_between(
        &self,
        case: &Transient,
        (tolerance, refine): (Tolerance, bool),
        sink: &mut (dyn FnMut(usize, &[f64]) -> Result<()> + Send),
        warnings: &mut Warnings,
    ) -> Result<(Peaks, Between)> {
        // A step of a fifth-order method turns the motion by an angle that goes with this root.
        let angle = RADIANS_AT_UNIT_TOLERANCE * tolerance.0.powf(0.2);
        let probes = (angle / PROBED_RADIANS).ceil() as usize * if refine { REFINING_PROBES } else { 1 };
        let (sampled, mut peaks) = self.run_probing(case, tolerance, probes, sink, warnings)?;
        peaks.merge(&sampled);
        Ok((sampled, Between::Found { peaks, is_complete: true }))
    }

    /// The peaks at the samples, and at this many probes or more in each step.
    fn run_probing(
        &self,
        case: &Transient,
        tolerance: Tolerance,
        probes: usize,
        sink: &mut (dyn FnMut(usize, &[f64]) -> Result<()> + Send),
        warnings: &mut Warnings,
    ) -> Result<(Peaks, Peaks)> {
        super::transient::warn(self.model, case, warnings)?;
        let mix = mixing(self.model, &case.loads, Signal::width)?;
        let (equations, drive) = (Equations::new(&self.plant, &mix), Drive::new(case));
        let z = initial::state(self.model, self.joints, &equations, &drive, &mix, &case.initial)?;
        let mut record = Record::new(case, &equations, &mix, probes, sink);
        March::new(self.model, case, &equations, drive, z)?.run(tolerance.0, &mut record)?;
        for (joint, reach) in self.joints.iter().zip(&record.reach) {
            warn(joint, reach, case, warnings);
        }
        Ok((record.peaks, record.between))
    }
}

/// Warns of a joint that left its tables, or whose damper misses an impulse.
fn warn(joint: &Joint, reach: &[[f64; 2]; 2], case: &Transient, warnings: &mut Warnings) {
    let curves = [("stretch", &joint.law.elastic), ("velocity", &joint.law.viscous)];
    for ((name, curve), &[least, greatest]) in curves.into_iter().zip(reach) {
        let [low, high] = curve.known;
        let slack = PAST_TABLE * (high - low);
        if least < low - slack || greatest > high + slack {
            warnings.push(Code::NonlinearJoint.warning(format!(
                "joint {}: its {name} goes from {least:.4e} to {greatest:.4e}, but its table only from {low:e} to \
                 {high:e}; the end slopes are continued",
                joint.name
            )));
        }
    }
    if joint.law.viscous.slopes().any(|slope| slope != 0.0) && case.loads.iter().any(|load| may_jump(load, case)) {
        warnings.push(Code::LoadJump.warning(text![
            format!(
                "joint {}: a support's displacement jumps, and the impulse that this could send through the \
                 joint's ",
                joint.name
            ),
            Setting::VelocityTable,
            " is left out; give the jump a rise time"
        ]));
    }
}

/// Whether a load gives a support a displacement that is not continuous, from the state before the run.
fn may_jump(load: &Load<Signal>, case: &Transient) -> bool {
    let jumps = || match &load.excitation.0 {
        Shape::Table { rows, hold_after, .. } => {
            let (last, moves) = (rows.at.len() - 1, |row: usize| rows.row(row).iter().any(|&value| value != 0.0));
            let ends_early = !hold_after && rows.at[last] + load.delay < case.time(case.samples() - 1);
            moves(0) || (ends_early && moves(last)) || rows.at.windows(2).any(|pair| pair[0] == pair[1])
        }
        Shape::Wave(wave) => [0.0, wave.duration].into_iter().filter(|time| time.is_finite()).any(|time| {
            let mut value = [0.0];
            wave.series(time, 1.0, &mut value);
            value[0].abs() > NO_VALUE * wave.amplitude.abs()
        }),
    };
    load.prescribed == Prescribed::Displacement && jumps()
}
