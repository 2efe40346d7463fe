//! The sizes that cases reach on a model with more modes, each found as the run finds its own.

use super::channels::round_off;
use crate::accuracy::{Estimator, sizes_of};
use crate::analysis::Analysis;
use crate::cases::{Case, CaseKind, Model, Route, Runner, Solution};
use crate::{Result, Warnings};

/// For the cases at these places, each channel's peak or RMS; none if nothing is truncated.
pub(super) fn sizes(analysis: &Analysis, cases: &[usize], baseline: Model<'_>) -> Result<Vec<(usize, Vec<f64>)>> {
    let Some(estimator) = Estimator::new(analysis.study(&analysis.cases), baseline)? else { return Ok(Vec::new()) };
    let has_own_points = |case: &Case| case.refines || case.loading.kind() == CaseKind::Random;
    let (adaptive, fixed): (Vec<usize>, Vec<usize>) =
        cases.iter().partition(|&&at| has_own_points(&analysis.cases[at]));
    let mut sizes: Vec<_> = fixed.iter().copied().zip(estimator.enriched_sizes(&fixed)?).collect();
    let runner = Runner::on(estimator.enriched());
    let found =
        runner.run(&analysis.cases_at(&adaptive), |turn| true_sizes(turn.solve(&mut (), &mut Warnings::new())?))?;
    sizes.extend(adaptive.into_iter().zip(found));
    Ok(sizes)
}

/// The RMS, or the peaks between the points.
fn true_sizes(Solution { peaks: sampled, bounds, route, .. }: Solution<'_>) -> Result<Vec<f64>> {
    let between = match route {
        Route::Exact { transient, solver } => {
            solver.refine(&transient, &sampled, &round_off(&bounds.of_transient(&transient)?, &sampled))?
        }
        Route::Dopri5 { between, .. } => between,
        Route::Sweep { sweep, solver } => {
            solver.between(sweep, &sampled, &round_off(&bounds.of_sweep(sweep)?, &sampled), true)?
        }
        Route::Random { response, .. } => return Ok(response.rms),
    };
    Ok(sizes_of(between.found().unwrap_or(&sampled)))
}
