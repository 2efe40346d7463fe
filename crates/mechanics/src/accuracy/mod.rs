//! How wrong a reduced answer is, and how many modes make it right enough.
//!
//! The error of a channel `y` in a case, against a better answer `y+`, is always
//!
//! ```text
//! size(y - y+) / size(y)
//! ```
//!
//! where the size is the largest magnitude over a transient or a sweep, and the RMS of a random
//! response. For an estimate `y+` comes from an enriched model; for the true error, from the
//! unreduced one, solved directly.

mod blame;
mod choose;
mod difference;
mod direct;
mod estimate;
mod estimator;
mod record;
mod verify;

pub(crate) use blame::Miss;
pub(crate) use choose::Target;
pub(crate) use difference::ResponseDifference;
pub use estimate::Source;
pub(crate) use estimator::Estimator;
pub use verify::{CaseErrors, MethodResult, MethodTrial, ModePair, Verification};

use crate::cases::{Case, CaseKind, Loading, Model, Runner};
use crate::linalg::Matrix;
use crate::response::{Harmonic, Peaks, Psd, Signal, mixing};
use crate::state_space::{Input, Output, Residual, StateSpace};
use crate::system::{System, SystemOptions};
use crate::{Result, Warnings};

/// What is asked of a structure.
#[derive(Clone)]
pub(crate) struct Study<'a> {
    pub options: &'a SystemOptions,
    pub inputs: &'a [Input],
    pub outputs: &'a [Output],
    pub residual: Residual,
    /// Whether to enrich for the ringing after a load's corners too, which costs more than an estimate may.
    pub is_thorough: bool,
    pub cases: Vec<&'a Case>,
    /// All the cases that these are a share of. They decide which are convolved, so that an error
    /// does not depend on the share.
    pub all_cases: Vec<&'a Case>,
}

impl Loading {
    /// The circular frequency up to which the loads can excite a resonance that the samples show.
    fn band(&self) -> f64 {
        match self {
            Self::Transient { transient: case, .. } => (2.0 * case.pace()).min(std::f64::consts::TAU / case.dt()),
            Self::Sweep(case) => 1.3 * std::f64::consts::TAU * case.hz().iter().copied().fold(0.0, f64::max),
            Self::Random { random: case, .. } => 1.3 * std::f64::consts::TAU * case.highest_hz(),
        }
    }

    /// Inputs x the loads' columns.
    fn patterns(&self, space: &StateSpace) -> Result<Matrix> {
        match self {
            Self::Transient { transient: case, .. } => mixing(space, &case.loads, Signal::width),
            Self::Sweep(case) => mixing(space, &case.loads, Harmonic::width),
            Self::Random { random: case, .. } => mixing(space, &case.loads, Psd::width),
        }
    }
}

/// The largest magnitude of each channel.
pub(crate) fn sizes_of(peaks: &Peaks) -> Vec<f64> {
    peaks.max.iter().zip(&peaks.min).map(|(max, min)| max.abs().max(min.abs())).collect()
}

impl Study<'_> {
    /// The same study with just some of its cases.
    fn only(&self, cases: impl IntoIterator<Item = usize>) -> Self {
        Self { cases: cases.into_iter().map(|case| self.cases[case]).collect(), all_cases: Vec::new(), ..*self }
    }

    fn space(&self, system: &System) -> Result<StateSpace> {
        StateSpace::new(system, self.inputs, self.outputs, self.residual, &mut Warnings::new())
    }

    /// `w^2` of the fastest load.
    fn band(&self) -> f64 {
        self.cases.iter().map(|case| case.loading.band()).fold(0.0, f64::max).powi(2)
    }

    /// The `w^2` up to which a model is enriched.
    ///
    /// A corner of a load sets every mode ringing in the accelerations, and a sample soon after it
    /// sees them all. No band covers that, so a thorough study adds as many vectors as are allowed.
    /// Not so for a jump: its accelerations grow with each mode, up to those of the mesh's own nodes.
    fn depth(&self) -> f64 {
        let has_corners = |case: &&Case| case.loading.kind() == CaseKind::Transient && !case.loading.is_sudden();
        let rings = self.is_thorough
            && self.outputs.iter().any(Output::reads_acceleration)
            && self.cases.iter().any(has_corners);
        if rings { f64::INFINITY } else { self.band() }
    }

    /// The size of each channel in each case.
    fn sizes(&self, model: Model<'_>) -> Result<Vec<Vec<f64>>> {
        self.sizes_by(Runner::on(model))
    }

    /// Runs the cases and keeps nothing but the sizes.
    fn sizes_by(&self, runner: Runner<'_>) -> Result<Vec<Vec<f64>>> {
        Runner { convolvable: self.all_cases.clone(), ..runner }.run(&self.cases, |turn| match &turn.case.loading {
            Loading::Random { random, .. } => turn.sweep_solver()?.rough_rms(random),
            Loading::Transient { .. } | Loading::Sweep(_) => {
                Ok(sizes_of(&turn.solve(&mut (), &mut Warnings::new())?.peaks))
            }
        })
    }
}
