//! The sizes that cases reach on a model with more modes, each found as the run finds its own.

use rayon::prelude::*;

use super::channels::round_off;
use crate::accuracy::{Estimator, Model, sizes_of};
use crate::job::execute::{by_factors, factored};
use crate::job::{Analysis, Case, Job};
use crate::response::{Between, Initial, Peaks, ResponseBounds, SweepSolver, TransientSolver};
use crate::{Result, Warnings};

/// For the cases at these places in the job, each channel's peak or RMS; none if nothing is truncated.
pub(super) fn sizes(job: &Job, cases: &[usize], plain: Model<'_>) -> Result<Vec<(usize, Vec<f64>)>> {
    let Some(estimator) = Estimator::new(job.study(&job.cases), plain)? else { return Ok(Vec::new()) };
    let has_own_points = |case: &Case| case.refines || matches!(case.analysis, Analysis::Random(..));
    let (adaptive, fixed): (Vec<usize>, Vec<usize>) = cases.iter().partition(|&&at| has_own_points(&job.cases[at]));
    let mut sizes: Vec<_> = fixed.iter().copied().zip(estimator.enriched_sizes(&fixed)?).collect();
    for cases in by_factors(job, &adaptive) {
        let Model { system, space } = estimator.enriched();
        let space = &*factored(space, job.cases[cases[0]].factors);
        let is_in_time = cases.iter().any(|&at| matches!(job.cases[at].analysis, Analysis::Transient(..)));
        let stepper = is_in_time.then(|| TransientSolver::new(space)).transpose()?;
        let (sweeper, bounds) = (SweepSolver::new(space), ResponseBounds::new(space));
        let solve = |&at: &usize| {
            let unheard = &mut Warnings::new();
            let sizes = match (&job.cases[at].analysis, &stepper) {
                (Analysis::Transient(transient, motion), Some(stepper)) => {
                    let mut transient = transient.clone();
                    if let Some([displacement, velocity]) = motion.as_deref() {
                        transient.initial =
                            Initial::State(space.modal_state(system, displacement, velocity, unheard)?);
                    }
                    let sampled = stepper.run(&transient, &mut |_, _| Ok(()), unheard)?;
                    let floors = round_off(&bounds.of_transient(&transient)?, &sampled);
                    sizes_between(&stepper.refine(&transient, &sampled, &floors)?, &sampled)
                }
                (Analysis::Transient(..), None) => Vec::new(),
                (Analysis::Sweep(sweep), _) => {
                    let sampled = sweeper.run(sweep, &mut |_, _, _| Ok(()), unheard)?;
                    let floors = round_off(&bounds.of_sweep(sweep)?, &sampled);
                    sizes_between(&sweeper.between(sweep, &sampled, &floors, true)?, &sampled)
                }
                (Analysis::Random(random, _), _) => sweeper.random(random, unheard)?.rms,
            };
            Ok((at, sizes))
        };
        sizes.extend(cases.par_iter().with_max_len(1).map(solve).collect::<Result<Vec<_>>>()?);
    }
    Ok(sizes)
}

fn sizes_between(between: &Between, sampled: &Peaks) -> Vec<f64> {
    sizes_of(between.found().unwrap_or(sampled))
}
