//! Runs cases on a state space, each into its group of the results file, or for `check` into nothing.

use std::borrow::Cow;

use indexmap::IndexMap;
use rayon::prelude::*;

use super::accuracy::Judge;
use super::check::{CheckedPeaks, CutOff, PeakCheck, Ranked, Sink};
use super::{Analysis, Case, Job, Progress};
use crate::archive::{CaseInfo, CaseKind, CaseWriter, Writer};
use crate::response::{
    Initial, NonlinearSolver, Peaks, Random, Shadowed, SweepSolver, Transient, TransientSolver, transient_warnings,
};
use crate::state_space::{InitialMotion, StateSpace};
use crate::system::System;
use crate::{Error, Result, Warnings};

/// Where finished cases go.
#[derive(Clone, Copy)]
pub(super) enum Destination<'a> {
    File(&'a Writer<'a>),
    /// Gets only what there is to say of each.
    Check(&'a (dyn Fn(&Case, Warnings, Vec<Ranked>) + Sync)),
}

/// A state space, made ready for the kinds of case that use it.
struct Runner<'a> {
    job: &'a Job,
    system: &'a System,
    model: &'a StateSpace,
    transient: Option<TransientSolver<'a>>,
    dopri5: Option<NonlinearSolver<'a>>,
    sweep: Option<SweepSolver<'a>>,
    judge: Option<&'a Judge<'a>>,
    /// The judge's model, made ready to run beside this one.
    shadow: (Option<TransientSolver<'a>>, Option<SweepSolver<'a>>),
    check: PeakCheck<'a>,
    destination: Destination<'a>,
    progress: &'a dyn Progress,
}

impl Job {
    /// Runs the cases at these places in the job's list. Their warnings go in their own groups.
    pub(super) fn execute(
        &self,
        chosen: &[usize],
        system: &System,
        plain: &StateSpace,
        judge: Option<&Judge<'_>>,
        destination: Destination<'_>,
        progress: &dyn Progress,
    ) -> Result<()> {
        let cut_off = CutOff::new(self, chosen, (system, plain), judge.is_some());
        progress.stage(
            "running the cases",
            Some(chosen.iter().map(|&index| self.cases[index].analysis.len() as u64).sum()),
        );
        for chosen in by_factors(self, chosen) {
            let factors = self.cases[chosen[0]].factors;
            let (model, shadow) = (&*factored(plain, factors), judge.and_then(Judge::shadow));
            let shadow = shadow.map(|shadow| factored(shadow, factors));
            let is_in_time = |&index: &usize| self.cases[index].analysis.kind() == CaseKind::Transient;
            let needs = |dopri5: bool| {
                chosen.iter().any(|index| is_in_time(index) && self.cases[*index].dopri5.is_some() == dopri5)
            };
            let transient = needs(false).then(|| TransientSolver::new(model)).transpose()?;
            let dopri5 = needs(true).then(|| NonlinearSolver::new(model, &self.ports.joints)).transpose()?;
            let sweep = (!chosen.iter().all(is_in_time)).then(|| SweepSolver::new(model));
            let shadow = (
                shadow.as_deref().filter(|_| transient.is_some()).and_then(|shadow| TransientSolver::new(shadow).ok()),
                shadow.as_deref().filter(|_| sweep.is_some()).map(SweepSolver::new),
            );
            let check = PeakCheck::new(self, model, &cut_off);
            let runner = Runner {
                job: self,
                system,
                model,
                transient,
                dopri5,
                sweep,
                judge,
                shadow,
                check,
                destination,
                progress,
            };
            let rest = runner.convolve(chosen, factors)?;
            if let Some(judge) = judge {
                judge.prepare(rest.iter().copied().filter(|&index| !runner.is_shadowed(&self.cases[index])));
            }
            rest.par_iter()
                .with_max_len(1)
                .map(|&index| &self.cases[index])
                .try_for_each(|case| runner.run(case).map_err(|error| case.blame(error)))?;
        }
        Ok(())
    }
}

/// The places of some cases, in groups that share their uncertainty factors.
pub(super) fn by_factors(job: &Job, cases: &[usize]) -> impl Iterator<Item = Vec<usize>> + use<> {
    let mut groups: IndexMap<[u64; 2], Vec<usize>> = IndexMap::new();
    cases.iter().for_each(|&index| groups.entry(job.cases[index].factors.map(f64::to_bits)).or_default().push(index));
    groups.into_values()
}

/// A model with uncertainty factors on its static and on its dynamic part.
pub(super) fn factored(model: &StateSpace, factors: [f64; 2]) -> Cow<'_, StateSpace> {
    if factors == [1.0; 2] { Cow::Borrowed(model) } else { Cow::Owned(model.factored(factors[0], factors[1])) }
}

impl Case {
    fn blame(&self, error: Error) -> Error {
        error.within(self.place())
    }
}

impl Runner<'_> {
    /// Starts a case's group, with an axis of `count` values unless only peaks are kept.
    fn begin<'c>(
        &'c self,
        case: &'c Case,
        method: &'c str,
        count: usize,
        axis: &'c (dyn Fn(usize) -> f64 + Sync),
    ) -> Result<Option<CaseWriter<'c>>> {
        let Destination::File(writer) = self.destination else { return Ok(None) };
        let info = CaseInfo {
            name: &case.name,
            kind: case.analysis.kind(),
            method,
            membership: case.membership.as_ref(),
            axis: case.keeps_histories.then_some((count, axis)),
        };
        writer.case(&info).map(Some)
    }

    /// Ends a case's group, with its truncation error if that is wanted.
    fn finish(
        &self,
        case: &Case,
        stored: Option<CaseWriter<'_>>,
        (peaks, checked): (&Shadowed, CheckedPeaks),
        mut warnings: Warnings,
    ) -> Result<()> {
        let Some(mut stored) = stored else {
            if let Destination::Check(hear) = self.destination {
                hear(case, warnings, checked.findings);
            }
            return Ok(());
        };
        for (_, finding) in checked.findings {
            warnings.push(finding.warning());
        }
        if let Some(judge) = self.judge {
            stored.truncation_error(&judge.figures(case, peaks, &mut warnings));
        }
        stored.finish(checked.refined.as_ref().unwrap_or(&peaks.0), &warnings)
    }

    /// Whether the shadow runs beside a case that is not convolved.
    fn is_shadowed(&self, case: &Case) -> bool {
        match case.analysis {
            Analysis::Transient(..) => case.dopri5.is_none() && self.shadow.0.is_some(),
            Analysis::Sweep(_) => self.shadow.1.is_some(),
            Analysis::Random(..) => false,
        }
    }

    /// Runs the cases that are best convolved, and returns the others. The choice looks at the
    /// whole job, so that a case gives the same bits whichever others run with it.
    fn convolve(&self, mut chosen: Vec<usize>, factors: [f64; 2]) -> Result<Vec<usize>> {
        let Some(solver) = self.transient.as_ref().filter(|_| self.job.spectra.iter().all(Option::is_none)) else {
            return Ok(chosen);
        };
        let plain = |case: &'_ Case| !case.keeps_histories && case.dopri5.is_none() && case.factors == factors;
        let candidates: Vec<Option<&Transient>> = (self.job.cases.iter())
            .map(|case| {
                if let Analysis::Transient(transient, None) = &case.analysis {
                    Some(transient).filter(|_| plain(case))
                } else {
                    None
                }
            })
            .collect();
        for campaign in solver.campaigns(&candidates) {
            let own: Vec<usize>;
            (own, chosen) = chosen.iter().partition(|index| campaign.members.binary_search(index).is_ok());
            let cases: Vec<&Transient> = own.iter().filter_map(|&index| candidates[index]).collect();
            self.judge.inspect(|judge| judge.prepare(own.iter().copied()));
            campaign.run(&cases, &|at, peaks| {
                let (case, mut warnings) = (&self.job.cases[own[at]], Warnings::new());
                transient_warnings(self.model, cases[at], &mut warnings)?;
                self.progress.advance(cases[at].samples() as u64);
                let checked = self.check.linear(case, cases[at], peaks, solver)?;
                self.finish(
                    case,
                    self.begin(case, "convolution", 0, &|_| 0.0)?,
                    (&(peaks.clone(), None), checked),
                    warnings,
                )
            })?;
        }
        Ok(chosen)
    }

    fn run(&self, case: &Case) -> Result<()> {
        match (&case.analysis, &self.sweep) {
            (Analysis::Transient(transient, motion), _) => self.transient(case, transient, motion.as_deref()),
            (Analysis::Sweep(sweep), Some(solver)) => {
                let (axis, mut warnings) = (|point: usize| sweep.hz()[point], Warnings::new());
                let mut stored = self.begin(case, "modal", sweep.hz().len(), &axis)?;
                let mut sink = |first: usize, real: &[f64], imaginary: &[f64]| {
                    self.advance(real);
                    stored.as_mut().map_or(Ok(()), |stored| stored.write(first, &[real, imaginary]))
                };
                let peaks = solver.run_beside(sweep, self.shadow.1.as_ref(), &mut sink, &mut warnings)?;
                self.finish(case, stored, (&peaks, self.check.sweep(case, sweep, &peaks.0, solver)?), warnings)
            }
            (Analysis::Random(random, sigma), Some(solver)) => self.random(case, random, *sigma, solver),
            _ => Err(Error::failure("no solver was prepared for it")),
        }
    }

    /// The channels that are stored: a model with nonlinear joints has more, for the joints' own use.
    fn channels(&self) -> usize {
        self.job.outputs.iter().map(|output| output.labels.len()).sum()
    }

    fn advance(&self, rows: &[f64]) {
        self.progress.advance(rows.len().checked_div(self.channels()).unwrap_or(0) as u64);
    }

    fn transient(&self, case: &Case, transient: &Transient, motion: Option<&[InitialMotion; 2]>) -> Result<()> {
        let (mut transient, mut warnings) = (transient.clone(), Warnings::new());
        if let Some([displacement, velocity]) = motion {
            transient.initial =
                Initial::State(self.model.modal_state(self.system, displacement, velocity, &mut warnings)?);
        }
        let axis = |sample: usize| transient.time(sample);
        let mut stored =
            self.begin(case, if case.dopri5.is_some() { "dopri5" } else { "stepping" }, transient.samples(), &axis)?;
        let spectra = self.check.spectra();
        let mut recording = spectra.record(&transient)?;
        let mut sink = |first: usize, rows: &[f64]| {
            self.advance(rows);
            recording.feed(first, rows);
            stored.as_mut().map_or(Ok(()), |stored| stored.write(first, &[rows]))
        };
        let (peaks, mut checked) = match (case.dopri5.zip(self.dopri5.as_ref()), &self.transient) {
            (Some((tolerance, solver)), _) => {
                let (peaks, between) =
                    solver.run_between(&transient, (tolerance, case.refines), &mut sink, &mut warnings)?;
                let checked = self.check.transient(case, &transient, &peaks, None, |_| Ok(between))?;
                ((peaks, None), checked)
            }
            (None, Some(solver)) => {
                let beside = self.judge.and_then(|judge| judge.shadow_case(case));
                let shadow = self.shadow.0.as_ref().zip(beside.as_ref());
                let peaks = solver.run_beside(&transient, shadow, &mut sink, &mut warnings)?;
                let checked = self.check.linear(case, &transient, &peaks.0, solver)?;
                (peaks, checked)
            }
            (None, None) => return Err(Error::failure("no solver was prepared for it")),
        };
        let again = |transient: &Transient, sink: &mut Sink<'_>| self.solve_again(case, transient, sink);
        for (output, spectrum, peaks) in spectra.conclude((case, &transient), recording, &again, &mut checked)? {
            stored.iter_mut().for_each(|stored| stored.shock_spectrum(output, spectrum, &peaks));
        }
        self.finish(case, stored, (&peaks, checked), warnings)
    }

    /// Solves a variant of a case by the case's own integrator, with nothing stored or said.
    fn solve_again(&self, case: &Case, transient: &Transient, sink: &mut Sink<'_>) -> Result<()> {
        match (case.dopri5.zip(self.dopri5.as_ref()), &self.transient) {
            (Some((tolerance, solver)), _) => solver.run(transient, tolerance, sink, &mut Warnings::new()).map(drop),
            (None, Some(solver)) => solver.run(transient, sink, &mut Warnings::new()).map(drop),
            (None, None) => Err(Error::failure("no solver was prepared for it")),
        }
    }

    fn random(&self, case: &Case, random: &Random, sigma: f64, solver: &SweepSolver<'_>) -> Result<()> {
        let mut warnings = Warnings::new();
        let response = solver.random(random, &mut warnings)?;
        let axis = |point: usize| response.hz[point];
        let mut stored = self.begin(case, "modal", response.hz.len(), &axis)?;
        if let Some(stored) = &mut stored {
            stored.write(0, &[response.psd.as_slice()])?;
            stored.random(&response, sigma);
        }
        let mut peaks = Peaks::none(self.model.channels());
        peaks.scan(response.psd.as_slice(), axis);
        (peaks.max, peaks.min) = response.rms.iter().map(|rms| (sigma * rms, -sigma * rms)).unzip();
        peaks.at_min.clone_from(&peaks.at_max);
        self.progress.advance(case.analysis.len() as u64);
        let checked = self.check.random(case, random, &response.rms, &peaks)?;
        self.finish(case, stored, (&(peaks, None), checked), warnings)
    }
}
