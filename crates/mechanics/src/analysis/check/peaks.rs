//! Judges each case's peaks as it ends, and refines them if it asks for that.

use super::channels::round_off;
use super::content::CutOff;
use super::spectra::Spectra;
use super::{Ranked, ending, sampling};
use crate::Result;
use crate::accuracy::sizes_of;
use crate::job::{Case, Job};
use crate::response::{Between, Peaks, Random, ResponseBounds, Sweep, SweepSolver, Transient, TransientSolver};
use crate::state_space::StateSpace;

/// Looks at the peaks of the cases that run on one model.
pub(in crate::job) struct PeakCheck<'a> {
    job: &'a Job,
    bounds: ResponseBounds<'a>,
    cut_off: &'a CutOff<'a>,
}

/// What comes of that.
#[derive(Default)]
pub(in crate::job) struct CheckedPeaks {
    /// The true peaks, of a case that asks for them.
    pub(in crate::job) refined: Option<Peaks>,
    pub(in crate::job) findings: Vec<Ranked>,
    /// Each channel's largest magnitude that is known, and its round-off.
    pub(super) sizes: Vec<f64>,
    pub(super) round_off: Vec<f64>,
}

impl<'a> PeakCheck<'a> {
    pub(in crate::job) fn new(job: &'a Job, model: &'a StateSpace, cut_off: &'a CutOff<'a>) -> Self {
        Self { job, bounds: ResponseBounds::new(model), cut_off }
    }

    pub(in crate::job) fn spectra(&self) -> Spectra<'_> {
        Spectra::new(self.job, &self.bounds)
    }

    /// A transient that was stepped or convolved.
    pub(in crate::job) fn linear(
        &self,
        case: &Case,
        transient: &Transient,
        sampled: &Peaks,
        solver: &TransientSolver<'_>,
    ) -> Result<CheckedPeaks> {
        self.transient(case, transient, sampled, Some(solver), |floors| match case.refines {
            true => solver.refine(transient, sampled, floors),
            false => solver.check_samples(transient, sampled, (&self.bounds, floors), self.job.cases.len()),
        })
    }

    /// Any transient, given how to `search` between its samples in the channels that are above some floors.
    /// With a `solver` it may be run on past its end.
    pub(in crate::job) fn transient(
        &self,
        case: &Case,
        transient: &Transient,
        sampled: &Peaks,
        solver: Option<&TransientSolver<'_>>,
        search: impl FnOnce(&[f64]) -> Result<Between>,
    ) -> Result<CheckedPeaks> {
        let bounds = self.bounds.of_transient(transient)?;
        let mut round_off = round_off(&bounds, sampled);
        if let Some(tolerance) = case.dopri5 {
            let noise = self.bounds.integration_round_off(tolerance).zip(&bounds);
            round_off.iter_mut().zip(noise).for_each(|(floor, (share, bound))| *floor = floor.max(share * bound));
        }
        let mut checked = self.between(case, sampled, &round_off, search)?;
        checked.findings.extend(sampling::record_finding(
            self.job,
            (case, transient),
            &self.bounds,
            sampled,
            &round_off,
        )?);
        checked.findings.extend(ending::finding(self.job, (case, transient), (&self.bounds, solver), &checked));
        Ok(checked)
    }

    pub(in crate::job) fn sweep(
        &self,
        case: &Case,
        sweep: &Sweep,
        sampled: &Peaks,
        solver: &SweepSolver<'_>,
    ) -> Result<CheckedPeaks> {
        let round_off = round_off(&self.bounds.of_sweep(sweep)?, sampled);
        self.between(case, sampled, &round_off, |floors| match case.refines || !case.dwells {
            true => solver.between(sweep, sampled, floors, case.refines),
            false => Ok(Between::Found { peaks: sampled.clone(), is_complete: true }),
        })
    }

    /// `peaks` are multiples of the `rms`.
    pub(in crate::job) fn random(
        &self,
        case: &Case,
        random: &Random,
        rms: &[f64],
        peaks: &Peaks,
    ) -> Result<CheckedPeaks> {
        let round_off = round_off(&self.bounds.of_random(random)?, peaks);
        let findings = Vec::from_iter(self.cut_off.finding(case, rms, &round_off));
        Ok(CheckedPeaks { findings, ..CheckedPeaks::default() })
    }

    fn between(
        &self,
        case: &Case,
        sampled: &Peaks,
        round_off: &[f64],
        search: impl FnOnce(&[f64]) -> Result<Between>,
    ) -> Result<CheckedPeaks> {
        if self.job.outputs.is_empty() {
            return Ok(CheckedPeaks::default());
        }
        let floors = |peaks: &Peaks| self.job.floors(round_off, |channel| peaks.size(channel));
        let between = if case.refines { search(round_off)? } else { search(&floors(sampled))? };
        let found = between.found().unwrap_or(sampled);
        let coarse = sampling::finding(self.job, case, sampled, &between, &floors(found));
        let refined = case.refines.then(|| found.clone());
        let truncated = self.cut_off.finding(case, &sizes_of(refined.as_ref().unwrap_or(sampled)), round_off);
        let findings = coarse.into_iter().chain(truncated).collect();
        Ok(CheckedPeaks { refined, findings, sizes: sizes_of(found), round_off: round_off.to_vec() })
    }
}
