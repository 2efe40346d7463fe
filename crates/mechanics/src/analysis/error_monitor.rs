//! The error figures of a run, and what is said of them.

use std::collections::HashMap;
use std::sync::{Mutex, OnceLock, PoisonError};

use super::{delivered, without_false_comfort};
use crate::accuracy::{Estimator, Gap, Model, Source, sizes_of};
use crate::job::verdict::{MOST_NAMED, Verdict};
use crate::job::{Analysis, Case, Job};
use crate::response::{Shadowed, Transient};
use crate::state_space::{Residual, StateSpace};
use crate::system::System;
use crate::{Code, Error, Result, Warning, Warnings, text};

/// The error that is warned of when the job asks for no accuracy.
const DOUBTFUL: f64 = 0.01;

/// Gives each case its figures as it ends, and then the verdict on all.
pub(in crate::job) struct Judge<'a> {
    job: &'a Job,
    system: &'a System,
    /// `None` if nothing is truncated, or nothing can be judged.
    estimator: Option<Estimator<'a>>,
    /// Whether an estimator was needed but could not be had.
    is_blind: bool,
    /// Each case's place in the job.
    places: HashMap<&'a str, usize>,
    gaps: Vec<OnceLock<Result<Gap>>>,
    verdict: Mutex<Verdict>,
}

fn unsolved(error: &Error) -> Warning {
    let cause = error.message();
    Code::NotEstimated.warning(text![
        "the truncation error is NaN, because the enriched model could not be solved (",
        cause,
        ")"
    ])
}

fn percent(fraction: f64) -> String {
    let decimals = (1.0 - (100.0 * fraction).log10().floor()).clamp(0.0, 9.0) as usize;
    format!("{:.decimals$} %", 100.0 * fraction)
}

impl<'a> Judge<'a> {
    /// The verdict on no cases.
    pub(in crate::job) fn blank_verdict(job: &Job) -> Verdict {
        Verdict::new(job.accuracy.unwrap_or(DOUBTFUL), job.chooses_modes())
    }

    /// Enriches the model for all the job's cases, so that a figure is the same whichever are run.
    /// `so_far` is the verdict on those that an interrupted run finished.
    pub(in crate::job) fn new(
        job: &'a Job,
        so_far: Verdict,
        (system, space): (&'a System, &'a StateSpace),
        warnings: &mut Warnings,
    ) -> Self {
        if let Some(parts) = delivered(system) {
            warnings.push(Code::NotEstimated.warning(format!(
                "the truncation error leaves out {parts}: the modes missing from a delivered superelement or from modal data \
                 cannot be known here. It covers only what this job truncates, and is NaN where that is nothing"
            )));
        }
        let study = job.study(&job.cases);
        let places = study.cases.iter().enumerate().map(|(place, case)| (case.name, place)).collect();
        // The results are sound even if the enriched model is not.
        let estimator = match job.cases.first() {
            Some(first) if study.cases.is_empty() => Err(Code::NotEstimated.warning(format!(
                "the truncation error of cases with nonlinear joints, such as {}, is not judged, and is NaN",
                first.name
            ))),
            _ => Estimator::new(study, Model { system, space }).map_err(|error| unsolved(&error)),
        };
        let is_blind = estimator.is_err();
        let estimator = estimator.map_err(|warning| warnings.push(warning)).ok().flatten();
        let gaps = job.cases.iter().map(|_| OnceLock::new()).collect();
        Self { job, system, estimator, is_blind, places, gaps, verdict: Mutex::new(so_far) }
    }

    /// The model that is to run beside the plain one, if there is need of it.
    pub(in crate::job) fn shadow(&self) -> Option<&StateSpace> {
        self.estimator.as_ref().map(Estimator::shadow)
    }

    pub(in crate::job) fn shadow_case(&self, case: &Case) -> Option<Transient> {
        self.estimator.as_ref()?.shadow_case(self.places[&case.name[..]])
    }

    /// Solves together the cases at these places in the job, which will have no shadow.
    pub(in crate::job) fn prepare(&self, cases: impl Iterator<Item = usize>) {
        let Some(estimator) = &self.estimator else { return };
        let mut places = Vec::from_iter(cases.filter(|&place| self.gaps[place].get().is_none()));
        places.sort_unstable();
        places.dedup();
        if !places.is_empty() {
            let found = estimator.gaps(&places);
            for (at, &place) in places.iter().enumerate() {
                self.gaps[place].get_or_init(|| found.as_ref().map(|gaps| gaps[at].clone()).map_err(Error::clone));
            }
        }
    }

    /// The figure for each channel of a case with these peaks, and those of its `sum` with the shadow.
    pub(in crate::job) fn figures(&self, case: &Case, (peaks, sum): &Shadowed, warnings: &mut Warnings) -> Vec<f64> {
        let per_size = if let Analysis::Random(_, sigma) = case.analysis { sigma } else { 1.0 };
        let sizes = &Vec::from_iter(sizes_of(peaks).into_iter().map(|peak| peak / per_size));
        let mut figures = vec![if self.is_blind { f64::NAN } else { 0.0 }; sizes.len()];
        if let Some(estimator) = &self.estimator {
            let place = self.places[&case.name[..]];
            let from_sum =
                || estimator.gap(place, sum.as_ref().ok_or_else(|| Error::failure("its response is not finite"))?);
            match self.gaps[place].get_or_init(from_sum) {
                Ok(gap) => figures = gap.figures(sizes),
                Err(error) => {
                    warnings.push(unsolved(error));
                    figures.fill(f64::NAN);
                }
            }
            if delivered(self.system).is_some() {
                without_false_comfort(&mut figures);
            }
            self.verdict.lock().unwrap_or_else(PoisonError::into_inner).add(place, &figures);
        } else if delivered(self.system).is_some() {
            without_false_comfort(&mut figures);
        }
        figures
    }

    /// The channels in doubt, with the cause and the remedy of those that will be named.
    pub(in crate::job) fn verdict(&self) -> Verdict {
        let mut verdict = self.verdict.lock().unwrap_or_else(PoisonError::into_inner).clone();
        if verdict.doubts.is_empty() {
            return verdict;
        }
        // Those that an interrupted run finished have not been solved by this one.
        let named = || verdict.doubts.iter().take(MOST_NAMED);
        self.prepare(named().map(|doubt| doubt.case));
        let errors = named().map(|doubt| {
            Some((doubt.case, doubt.channel, self.gaps[doubt.case].get()?.as_ref().ok()?.difference[doubt.channel]))
        });
        let culprits = errors.collect::<Option<Vec<_>>>().zip(self.estimator.as_ref());
        let culprits = culprits.map_or_else(Vec::new, |(errors, estimator)| estimator.blame(&errors));
        let names = self.job.channel_names();
        for (at, doubt) in verdict.doubts.iter_mut().take(MOST_NAMED).enumerate() {
            let case = &self.job.cases[doubt.case];
            doubt.line = format!("{}: {} in case {}", names[doubt.channel], percent(doubt.figure()), case.name);
            if let Some(sources) = culprits.get(at) {
                let causes = Vec::from_iter(sources.iter().map(|&source| self.name_of(source)));
                doubt.line += &format!(", from {}", causes.join(" together with "));
                doubt.advice = self.advice(case, sources);
            }
        }
        verdict
    }

    fn name_of(&self, source: Source) -> String {
        match source {
            Source::System if self.job.ports.residual == Residual::None => {
                "the system cut-off and `residual: none`".to_owned()
            }
            Source::System => "the system cut-off".to_owned(),
            Source::Part(id) => format!("the modes left out of component {}", self.system.assembly.part(id).name),
        }
    }

    /// What to do about the worst channel.
    fn advice(&self, case: &Case, sources: &[Source]) -> String {
        let more = sources.iter().map(|source| match source {
            Source::System => "more system modes".to_owned(),
            Source::Part(id) => format!("more modes of {}", self.system.assembly.part(*id).name),
        });
        let more = format!("keep {}", Vec::from_iter(more).join(" and "));
        let (is_sudden, name) = (case.loading().is_sudden(), &case.name);
        let sudden = format!(
            "case {name} has a load that jumps, or an initial motion: that excites every mode, so accelerations and forces \
             converge slowly or never; give the load a rise time"
        );
        match (sources.iter().all(|&source| self.job.is_chosen(source)), is_sudden) {
            (true, true) => sudden,
            (true, false) => {
                format!("more modes did not bring it down far enough; ask for less accuracy, or {more} by number")
            }
            (false, true) => format!("{more}. Also, {sudden}"),
            (false, false) => format!("{more}, or let `modes: auto` choose them"),
        }
    }
}
