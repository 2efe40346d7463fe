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
mod direct;
mod estimate;
mod estimator;
mod gap;
mod record;
mod verify;

use std::collections::{HashMap, HashSet};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

pub use choose::Wish;
pub use estimate::Source;
pub use estimator::Estimator;
pub use gap::Gap;
pub use verify::{CaseErrors, MethodTrial, ModePair, Verification};

use crate::linalg::Matrix;
use crate::response::{
    Harmonic, Initial, Peaks, Psd, Random, Signal, Sweep, SweepSolver, Transient, TransientSolver, mixing,
};
use crate::state_space::{InitialMotion, Input, ModalState, Output, Residual, StateSpace};
use crate::system::{System, SystemOptions};
use crate::{Result, Warnings};

/// The loads of a case, and where its response is sampled.
#[derive(Clone, Copy)]
pub enum Loading<'a> {
    /// With the initial displacement and velocity, if they are given.
    Transient(&'a Transient, Option<&'a [InitialMotion; 2]>),
    Sweep(&'a Sweep),
    Random(&'a Random),
}

/// A case to judge.
#[derive(Clone, Copy)]
pub struct Case<'a> {
    pub name: &'a str,
    pub loading: Loading<'a>,
    /// Uncertainty factors on the static and on the dynamic part.
    pub factors: [f64; 2],
}

/// What is asked of a structure.
#[derive(Clone)]
pub struct Study<'a> {
    pub options: &'a SystemOptions,
    pub inputs: &'a [Input],
    pub outputs: &'a [Output],
    pub residual: Residual,
    /// Whether to enrich for the ringing after a load's corners too, which costs more than an estimate may.
    pub is_thorough: bool,
    pub cases: Vec<Case<'a>>,
    /// All the cases that these are a share of. They decide which are convolved, so that a figure
    /// does not depend on the share.
    pub company: Vec<Case<'a>>,
}

/// A system, and its state space for a study.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub system: &'a System,
    pub space: &'a StateSpace,
}

/// Gives a model's state for an initial displacement and velocity.
type Projection<'a> = dyn Fn(&[InitialMotion; 2]) -> Result<ModalState> + Sync + 'a;

impl Model<'_> {
    fn state(&self, [displacement, velocity]: &[InitialMotion; 2]) -> Result<ModalState> {
        self.space.modal_state(self.system, displacement, velocity, &mut Warnings::new())
    }
}

impl Loading<'_> {
    /// The circular frequency up to which the loads can excite a resonance that the samples show.
    fn band(&self) -> f64 {
        match self {
            Self::Transient(case, _) => (2.0 * case.pace()).min(std::f64::consts::TAU / case.dt()),
            Self::Sweep(case) => 1.3 * std::f64::consts::TAU * case.hz().iter().copied().fold(0.0, f64::max),
            Self::Random(case) => 1.3 * std::f64::consts::TAU * case.highest_hz(),
        }
    }

    /// Inputs x the loads' columns.
    fn patterns(&self, space: &StateSpace) -> Result<Matrix> {
        match self {
            Self::Transient(case, _) => mixing(space, &case.loads, Signal::width),
            Self::Sweep(case) => mixing(space, &case.loads, Harmonic::width),
            Self::Random(case) => mixing(space, &case.loads, Psd::width),
        }
    }

    /// Whether it starts or changes so suddenly that it excites every mode.
    pub fn is_sudden(&self) -> bool {
        matches!(self, Self::Transient(case, motion) if motion.is_some() || case.jumps())
    }
}

/// The largest magnitude of each channel.
pub fn sizes_of(peaks: &Peaks) -> Vec<f64> {
    peaks.max.iter().zip(&peaks.min).map(|(max, min)| max.abs().max(min.abs())).collect()
}

fn started(case: &Transient, motion: Option<&[InitialMotion; 2]>, project: &Projection<'_>) -> Result<Transient> {
    let mut case = case.clone();
    if let Some(motion) = motion {
        case.initial = Initial::State(project(motion)?);
    }
    Ok(case)
}

impl Study<'_> {
    /// The same study with just some of its cases.
    fn only(&self, cases: impl IntoIterator<Item = usize>) -> Self {
        Self { cases: cases.into_iter().map(|case| self.cases[case]).collect(), company: Vec::new(), ..*self }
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
        let has_corners = |case: &Case<'_>| matches!(case.loading, Loading::Transient(..)) && !case.loading.is_sudden();
        let rings = self.is_thorough
            && self.outputs.iter().any(Output::reads_acceleration)
            && self.cases.iter().any(has_corners);
        if rings { f64::INFINITY } else { self.band() }
    }

    /// The size of each channel in each case.
    fn sizes(&self, model: Model<'_>) -> Result<Vec<Vec<f64>>> {
        self.sizes_in(model.space, &|motion| model.state(motion))
    }

    /// By name, the sizes in those cases with these factors that are best convolved.
    fn convolved(&self, solver: &TransientSolver<'_>, factors: [f64; 2]) -> Result<HashMap<&str, Vec<f64>>> {
        let candidates = Vec::from_iter(self.company.iter().map(|case| match case.loading {
            Loading::Transient(transient, None) if case.factors == factors => Some(transient),
            _ => None,
        }));
        let wanted: HashSet<&str> = self.cases.iter().map(|case| case.name).collect();
        let found = Mutex::new(HashMap::new());
        for campaign in solver.campaigns(&candidates) {
            let members = campaign.members.iter().filter_map(|&at| Some((self.company[at].name, candidates[at]?)));
            let (names, cases): (Vec<&str>, Vec<&Transient>) = members.filter(|case| wanted.contains(case.0)).unzip();
            campaign.run(&cases, &|at, peaks| {
                found.lock().unwrap_or_else(PoisonError::into_inner).insert(names[at], sizes_of(peaks));
                Ok(())
            })?;
        }
        Ok(found.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    /// Runs the cases and keeps nothing but the sizes.
    fn sizes_in(&self, space: &StateSpace, project: &Projection<'_>) -> Result<Vec<Vec<f64>>> {
        let mut by_factors: indexmap::IndexMap<[u64; 2], Vec<usize>> = indexmap::IndexMap::new();
        for (index, case) in self.cases.iter().enumerate() {
            by_factors.entry(case.factors.map(f64::to_bits)).or_default().push(index);
        }
        let mut all = vec![Vec::new(); self.cases.len()];
        for members in by_factors.values() {
            let [steady, dynamic] = self.cases[members[0]].factors;
            let factored = ([steady, dynamic] != [1.0; 2]).then(|| space.factored(steady, dynamic));
            let space = factored.as_ref().unwrap_or(space);
            let in_time = members.iter().any(|&index| matches!(self.cases[index].loading, Loading::Transient(..)));
            let (stepper, sweeper) =
                (in_time.then(|| TransientSolver::new(space)).transpose()?, SweepSolver::new(space));
            let convolved = stepper.as_ref().map(|solver| self.convolved(solver, [steady, dynamic])).transpose()?;
            let run = |&index: &usize| {
                if let Some(sizes) = convolved.as_ref().and_then(|all| all.get(self.cases[index].name)) {
                    return Ok(sizes.clone());
                }
                let unheard = &mut Warnings::new();
                Ok(match (self.cases[index].loading, &stepper) {
                    (Loading::Transient(case, motion), Some(solver)) => {
                        sizes_of(&solver.run(&started(case, motion, project)?, &mut |_, _| Ok(()), unheard)?)
                    }
                    (Loading::Transient(..), None) => Vec::new(),
                    (Loading::Random(case), _) => sweeper.rough_rms(case)?,
                    (Loading::Sweep(case), _) => sizes_of(&sweeper.run(case, &mut |_, _, _| Ok(()), unheard)?),
                })
            };
            let sizes = members.par_iter().with_max_len(1).map(run).collect::<Result<Vec<_>>>()?;
            members.iter().zip(sizes).for_each(|(&index, sizes)| all[index] = sizes);
        }
        Ok(all)
    }
}
