//! Checks each case's peaks as it ends, and refines them if it asks for that.

use super::channels::round_off;
use super::content::CutOff;
use super::{Ranked, ending, sampling};
use crate::Result;
use crate::accuracy::sizes_of;
use crate::analysis::Analysis;
use crate::cases::{Case, Route, Solution};
use crate::response::{Between, Peaks, Transient};

/// Looks at the peaks of the cases of a run.
pub(in crate::analysis) struct PeakCheck<'a> {
    analysis: &'a Analysis,
    cut_off: CutOff<'a>,
}

/// What comes of that.
#[derive(Default)]
pub(in crate::analysis) struct CheckedPeaks {
    /// The true peaks, of a case that asks for them.
    pub(in crate::analysis) refined: Option<Peaks>,
    pub(in crate::analysis) findings: Vec<Ranked>,
    /// Each channel's largest magnitude that is known, and its round-off.
    pub(super) sizes: Vec<f64>,
    pub(super) round_off: Vec<f64>,
}

impl<'a> PeakCheck<'a> {
    pub(in crate::analysis) fn new(analysis: &'a Analysis, cut_off: CutOff<'a>) -> Self {
        Self { analysis, cut_off }
    }

    pub(in crate::analysis) fn of(&self, case: &Case, solution: &Solution<'_>) -> Result<CheckedPeaks> {
        let Solution { peaks: sampled, bounds, route, .. } = solution;
        match route {
            Route::Exact { transient, solver } => {
                self.transient(case, transient, solution, |floors| match case.refines {
                    true => solver.refine(transient, sampled, floors),
                    false => solver.check_samples(transient, sampled, (bounds, floors), self.analysis.cases.len()),
                })
            }
            Route::Dopri5 { transient, between } => self.transient(case, transient, solution, |_| Ok(between.clone())),
            Route::Sweep { sweep, solver } => {
                let round_off = round_off(&bounds.of_sweep(sweep)?, sampled);
                self.between(case, sampled, &round_off, |floors| match case.refines || !case.dwells {
                    true => solver.between(sweep, sampled, floors, case.refines),
                    false => Ok(Between::Found { peaks: sampled.clone(), is_complete: true }),
                })
            }
            Route::Random { random, response } => {
                let round_off = round_off(&bounds.of_random(random)?, sampled);
                let findings = Vec::from_iter(self.cut_off.finding(case, &response.rms, &round_off));
                Ok(CheckedPeaks { findings, ..CheckedPeaks::default() })
            }
        }
    }

    /// Any transient, given how to `search` between its samples in the channels that are above some floors.
    fn transient(
        &self,
        case: &Case,
        transient: &Transient,
        solution: &Solution<'_>,
        search: impl FnOnce(&[f64]) -> Result<Between>,
    ) -> Result<CheckedPeaks> {
        let (sampled, bounds) = (&solution.peaks, solution.bounds.of_transient(transient)?);
        let mut round_off = round_off(&bounds, sampled);
        if let Some(tolerance) = case.dopri5 {
            let noise = solution.bounds.integration_round_off(tolerance).zip(&bounds);
            round_off.iter_mut().zip(noise).for_each(|(floor, (share, bound))| *floor = floor.max(share * bound));
        }
        let mut checked = self.between(case, sampled, &round_off, search)?;
        let (analysis, bounds) = (self.analysis, solution.bounds);
        checked.findings.extend(sampling::record_finding(analysis, (case, transient), bounds, sampled, &round_off)?);
        checked.findings.extend(self.cut_off.spectrum_finding(case));
        // Only an exact case is cheap enough to be run on past its end.
        let solver = if let Route::Exact { solver, .. } = solution.route { Some(solver) } else { None };
        checked.findings.extend(ending::finding(analysis, (case, transient), (bounds, solver), &checked));
        Ok(checked)
    }

    fn between(
        &self,
        case: &Case,
        sampled: &Peaks,
        round_off: &[f64],
        search: impl FnOnce(&[f64]) -> Result<Between>,
    ) -> Result<CheckedPeaks> {
        if self.analysis.outputs.is_empty() {
            return Ok(CheckedPeaks::default());
        }
        let floors = |peaks: &Peaks| self.analysis.floors(round_off, |channel| peaks.size(channel));
        let between = if case.refines { search(round_off)? } else { search(&floors(sampled))? };
        let found = between.found().unwrap_or(sampled);
        let coarse = sampling::finding(self.analysis, case, sampled, &between, &floors(found));
        let refined = case.refines.then(|| found.clone());
        let truncated = self.cut_off.finding(case, &sizes_of(refined.as_ref().unwrap_or(sampled)), round_off);
        let findings = coarse.into_iter().chain(truncated).collect();
        Ok(CheckedPeaks { refined, findings, sizes: sizes_of(found), round_off: round_off.to_vec() })
    }
}
