//! Shares the work of many cases: their solvers, their convolutions and the threads.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use indexmap::IndexMap;
use rayon::prelude::*;

use super::{Case, CaseKind, InitialConditions, Loading, Turn};
use crate::response::{Joint, NonlinearSolver, ResponseBounds, SweepSolver, Tolerance, Transient, TransientSolver};
use crate::state_space::{ModalState, StateSpace};
use crate::system::System;
use crate::{Result, Warnings};

/// A system, and its state space for some inputs and outputs.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub system: &'a System,
    pub space: &'a StateSpace,
}

impl Model<'_> {
    pub(crate) fn state(&self, start: &InitialConditions, warnings: &mut Warnings) -> Result<ModalState> {
        self.space.modal_state(self.system, &start.displacement, &start.velocity, warnings)
    }
}

/// Solves cases on one state space.
pub(crate) struct Runner<'a> {
    /// The state space that is run.
    pub(crate) space: &'a StateSpace,
    /// The model whose coordinates come first in it.
    pub(crate) model: Model<'a>,
    /// If it is the difference of two models, the one whose coordinates follow.
    pub(crate) subtracted: Option<Model<'a>>,
    /// With `None`, every transient is stepped exactly, even one that asks for another integrator.
    pub(crate) joints: Option<&'a [Joint]>,
    /// The cases that may be convolved, which gives only their peaks. That includes those that are not
    /// run now, so that a case has the same bits whichever others run with it.
    pub(crate) convolvable: Vec<&'a Case>,
    pub(crate) enriched: Option<Enriched<'a>>,
}

/// An enriched model that runs beside the baseline, so that their difference costs only its own response.
#[derive(Clone, Copy)]
pub(crate) struct Enriched<'a> {
    pub(crate) model: Model<'a>,
    /// Its state space with the sign changed.
    pub(crate) negated: &'a StateSpace,
    /// Is told of the cases that it cannot run beside, in batches, before they are solved.
    pub(crate) left_out: &'a (dyn Fn(&[&Case]) + Sync),
}

/// A state space with one pair of uncertainty factors, made ready for the kinds of case that use it.
pub(super) struct Solvers<'a> {
    pub(super) space: &'a StateSpace,
    pub(super) bounds: ResponseBounds<'a>,
    pub(super) transient: Option<TransientSolver<'a>>,
    pub(super) dopri5: Option<NonlinearSolver<'a>>,
    pub(super) sweep: Option<SweepSolver<'a>>,
    pub(super) enriched_transient: Option<TransientSolver<'a>>,
    pub(super) enriched_sweep: Option<SweepSolver<'a>>,
}

impl<'a> Runner<'a> {
    /// Steps or sweeps every case on a linear model.
    pub(crate) fn on(model: Model<'a>) -> Self {
        Self { space: model.space, model, subtracted: None, joints: None, convolvable: Vec::new(), enriched: None }
    }

    /// Gives each case its turn, on any thread, and returns what `each` made of them, in their order.
    pub(crate) fn run<T: Send>(&self, cases: &[&Case], each: impl Fn(Turn<'_>) -> Result<T> + Sync) -> Result<Vec<T>> {
        let made = Mutex::new(Vec::from_iter(cases.iter().map(|_| None)));
        let keep = |turn: Turn<'_>| {
            let (index, outcome) = (turn.index, each(turn)?);
            made.lock().unwrap_or_else(PoisonError::into_inner)[index] = Some(outcome);
            Ok(())
        };
        let mut batches: IndexMap<[u64; 2], Vec<usize>> = IndexMap::new();
        for (index, Case { uncertainty, .. }) in cases.iter().enumerate() {
            batches.entry([uncertainty.steady, uncertainty.dynamic].map(f64::to_bits)).or_default().push(index);
        }
        batches.into_values().try_for_each(|batch| self.run_batch(cases, batch, &keep))?;
        Ok(made.into_inner().unwrap_or_else(PoisonError::into_inner).into_iter().flatten().collect())
    }

    /// Runs the cases at some places, which share their uncertainty factors.
    fn run_batch(
        &self,
        cases: &[&Case],
        mut batch: Vec<usize>,
        each: &(dyn Fn(Turn<'_>) -> Result<()> + Sync),
    ) -> Result<()> {
        let uncertainty = cases[batch[0]].uncertainty;
        let space = uncertainty.applied_to(self.space);
        let negated = self.enriched.map(|enriched| uncertainty.applied_to(enriched.negated));
        let at = |places: &[usize]| Vec::from_iter(places.iter().map(|&index| cases[index]));
        let solvers = &self.solvers(&space, negated.as_deref(), &at(&batch))?;
        let leave_out = |cases: &[&Case]| self.enriched.iter().for_each(|enriched| (enriched.left_out)(cases));

        let candidates = self.convolvable.iter().filter(|case| case.uncertainty == uncertainty);
        let (names, candidates): (Vec<&str>, Vec<Option<&Transient>>) =
            candidates.map(|case| (&case.name[..], self.starting_unmoved(case))).unzip();
        for campaign in solvers.transient.iter().flat_map(|solver| solver.campaigns(&candidates)) {
            let members: HashMap<&str, &Transient> =
                campaign.members.iter().filter_map(|&member| Some((names[member], candidates[member]?))).collect();
            let own = Vec::from_iter(batch.extract_if(.., |index| members.contains_key(&cases[*index].name[..])));
            leave_out(&at(&own));
            let transients = Vec::from_iter(own.iter().map(|&index| members[&cases[index].name[..]]));
            campaign.run(&transients, &|member, peaks| {
                let index = own[member];
                each(Turn { index, case: cases[index], runner: self, solvers, convolved: Some(peaks) })
            })?;
        }

        leave_out(&Vec::from_iter(at(&batch).into_iter().filter(|case| !self.has_enriched_beside(case, solvers))));
        let turn = |&index: &usize| each(Turn { index, case: cases[index], runner: self, solvers, convolved: None });
        batch.par_iter().with_max_len(1).try_for_each(turn)
    }

    fn solvers<'s>(
        &'s self,
        space: &'s StateSpace,
        negated: Option<&'s StateSpace>,
        cases: &[&Case],
    ) -> Result<Solvers<'s>> {
        let in_time = || cases.iter().filter(|case| case.loading.kind() == CaseKind::Transient);
        let (steps, sweeps) = (in_time().any(|case| self.tolerance(case).is_none()), in_time().count() < cases.len());
        let joints = self.joints.filter(|_| in_time().any(|case| case.dopri5.is_some()));
        Ok(Solvers {
            space,
            bounds: ResponseBounds::new(space),
            transient: steps.then(|| TransientSolver::new(space)).transpose()?,
            dopri5: joints.map(|joints| NonlinearSolver::new(space, joints)).transpose()?,
            sweep: sweeps.then(|| SweepSolver::new(space)),
            // The results are sound even if the enriched model is not.
            enriched_transient: negated.filter(|_| steps).and_then(|negated| TransientSolver::new(negated).ok()),
            enriched_sweep: negated.filter(|_| sweeps).map(SweepSolver::new),
        })
    }

    /// That of a transient which is not stepped exactly.
    pub(super) fn tolerance(&self, case: &Case) -> Option<Tolerance> {
        self.joints.and(case.dopri5)
    }

    /// A case's transient, if it is stepped exactly and has no initial conditions.
    fn starting_unmoved<'c>(&self, case: &'c Case) -> Option<&'c Transient> {
        match &case.loading {
            Loading::Transient { transient, start: None } if self.tolerance(case).is_none() => Some(transient),
            _ => None,
        }
    }

    /// Whether the enriched model runs beside a case that is not convolved.
    fn has_enriched_beside(&self, case: &Case, solvers: &Solvers<'_>) -> bool {
        match case.loading.kind() {
            CaseKind::Transient => self.tolerance(case).is_none() && solvers.enriched_transient.is_some(),
            CaseKind::Sweep => solvers.enriched_sweep.is_some(),
            CaseKind::Random => false,
        }
    }

    pub(super) fn state(&self, start: &InitialConditions, warnings: &mut Warnings) -> Result<ModalState> {
        let state = self.model.state(start, warnings)?;
        Ok(match self.subtracted {
            Some(other) => state.beside(other.state(start, warnings)?),
            None => state,
        })
    }
}
