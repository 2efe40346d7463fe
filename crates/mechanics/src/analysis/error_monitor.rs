//! The truncation errors of a run, and what is said of them.

use std::collections::HashMap;
use std::sync::{Mutex, OnceLock, PoisonError};

use super::error_summary::MAX_NAMED;
use super::truncation::{delivered, without_false_comfort};
use super::{Analysis, ErrorSummary, Progress};
use crate::accuracy::{Estimator, Miss, ResponseDifference, Source, sizes_of};
use crate::cases::{Case, Enriched, Loading, Model, Solution};
use crate::state_space::Residual;
use crate::system::System;
use crate::{Code, Error, Remedy, Result, Setting, Text, Warning, Warnings, text};

/// The error that is warned of when no accuracy is asked for.
const DEFAULT_LIMIT: f64 = 0.01;

/// Gives each case its relative errors as it ends, and then the summary of all.
pub struct ErrorMonitor<'a> {
    analysis: &'a Analysis,
    system: &'a System,
    /// `None` if nothing is truncated, or nothing can be estimated.
    estimator: Option<Estimator<'a>>,
    /// Whether an estimator was needed but could not be had.
    is_blind: bool,
    /// Each case's place in the analysis.
    places: HashMap<&'a str, usize>,
    differences: Vec<OnceLock<Result<ResponseDifference>>>,
    summary: Mutex<ErrorSummary>,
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

impl Analysis {
    /// The summary of no cases.
    pub fn no_errors(&self) -> ErrorSummary {
        ErrorSummary::new(self.accuracy.unwrap_or(DEFAULT_LIMIT), self.chooses_modes())
    }
}

impl<'a> ErrorMonitor<'a> {
    /// Enriches the model for all the cases, so that an error is the same whichever are run.
    /// `so_far` is the summary of those that an interrupted run finished.
    pub fn new(
        analysis: &'a Analysis,
        so_far: ErrorSummary,
        model: Model<'a>,
        progress: &dyn Progress,
        warnings: &mut Warnings,
    ) -> Self {
        progress.stage("estimating the truncation error", None);
        let system = model.system;
        if let Some(parts) = delivered(system) {
            warnings.push(Code::NotEstimated.warning(format!(
                "the truncation error leaves out {parts}: the modes missing from a delivered superelement or from modal data \
                 cannot be known here. It covers only what this job truncates, and is NaN where that is nothing"
            )));
        }
        let study = analysis.study(&analysis.cases);
        let places = study.cases.iter().enumerate().map(|(place, &case)| (&case.name[..], place)).collect();
        // The results are sound even if the enriched model is not.
        let estimator = match analysis.cases.first() {
            Some(first) if study.cases.is_empty() => Err(Code::NotEstimated.warning(format!(
                "the truncation error of cases with nonlinear joints, such as {}, is not judged, and is NaN",
                first.name
            ))),
            _ => Estimator::new(study, model).map_err(|error| unsolved(&error)),
        };
        let is_blind = estimator.is_err();
        let estimator = estimator.map_err(|warning| warnings.push(warning)).ok().flatten();
        let differences = analysis.cases.iter().map(|_| OnceLock::new()).collect();
        Self { analysis, system, estimator, is_blind, places, differences, summary: Mutex::new(so_far) }
    }

    /// The model that is to run beside the baseline, if there is need of it.
    pub(super) fn enriched<'e>(&'e self, left_out: &'e (dyn Fn(&[&Case]) + Sync)) -> Option<Enriched<'e>> {
        let estimator = self.estimator.as_ref()?;
        Some(Enriched { model: estimator.enriched(), negated: estimator.negated(), left_out })
    }

    /// Solves together some cases that the enriched model will not run beside.
    pub(super) fn solve_apart(&self, cases: &[&Case]) {
        self.prepare(cases.iter().map(|case| self.places[&case.name[..]]));
    }

    /// Finds the differences in the cases at these places, where they are not known yet.
    fn prepare(&self, cases: impl Iterator<Item = usize>) {
        let Some(estimator) = &self.estimator else { return };
        let mut places = Vec::from_iter(cases.filter(|&place| self.differences[place].get().is_none()));
        places.sort_unstable();
        places.dedup();
        if !places.is_empty() {
            let found = estimator.differences(&places);
            for (at, &place) in places.iter().enumerate() {
                self.differences[place]
                    .get_or_init(|| found.as_ref().map(|differences| differences[at].clone()).map_err(Error::clone));
            }
        }
    }

    /// The relative error of each channel of a case.
    pub(super) fn errors(&self, case: &Case, solution: &Solution<'_>, warnings: &mut Warnings) -> Vec<f64> {
        let Solution { peaks, difference: sum, .. } = solution;
        let per_size = if let Loading::Random { sigma, .. } = case.loading { sigma } else { 1.0 };
        let sizes = &Vec::from_iter(sizes_of(peaks).into_iter().map(|peak| peak / per_size));
        let mut errors = vec![if self.is_blind { f64::NAN } else { 0.0 }; sizes.len()];
        if let Some(estimator) = &self.estimator {
            let place = self.places[&case.name[..]];
            let from_sum = || {
                estimator.difference(place, sum.as_ref().ok_or_else(|| Error::failure("its response is not finite"))?)
            };
            match self.differences[place].get_or_init(from_sum) {
                Ok(difference) => errors = difference.relative_errors(sizes),
                Err(error) => {
                    warnings.push(unsolved(error));
                    errors.fill(f64::NAN);
                }
            }
            if delivered(self.system).is_some() {
                without_false_comfort(&mut errors);
            }
            self.summary.lock().unwrap_or_else(PoisonError::into_inner).add(place, &errors);
        } else if delivered(self.system).is_some() {
            without_false_comfort(&mut errors);
        }
        errors
    }

    /// The channels that exceed the limit, with the cause and the remedy of those that will be named.
    pub fn summary(&self) -> ErrorSummary {
        let mut summary = self.summary.lock().unwrap_or_else(PoisonError::into_inner).clone();
        if summary.exceedances.is_empty() {
            return summary;
        }
        // Those that an interrupted run finished have not been solved by this one.
        let named = || summary.exceedances.iter().take(MAX_NAMED);
        self.prepare(named().map(|exceedance| exceedance.case));
        let errors = named().map(|exceedance| {
            let size = self.differences[exceedance.case].get()?.as_ref().ok()?.by_channel[exceedance.channel];
            Some(Miss { case: exceedance.case, channel: exceedance.channel, size })
        });
        let culprits = errors.collect::<Option<Vec<_>>>().zip(self.estimator.as_ref());
        let culprits = culprits.map_or_else(Vec::new, |(errors, estimator)| estimator.blame(&errors));
        let names = self.analysis.channel_names();
        for (at, exceedance) in summary.exceedances.iter_mut().take(MAX_NAMED).enumerate() {
            let case = &self.analysis.cases[exceedance.case];
            exceedance.line =
                format!("{}: {} in case {}", names[exceedance.channel], percent(exceedance.error()), case.name);
            if let Some(sources) = culprits.get(at) {
                let causes = Vec::from_iter(sources.iter().map(|&source| self.name_of(source)));
                exceedance.line += &format!(", from {}", causes.join(" together with "));
                exceedance.advice = self.advice(case, sources);
            }
        }
        summary
    }

    /// A summary is stored as strings, so its phrases are worded at once.
    fn worded(&self, phrase: impl Into<Text>) -> Text {
        phrase.into().worded(self.analysis.wording)
    }

    fn name_of(&self, source: Source) -> String {
        match source {
            Source::System if self.analysis.ports.residual == Residual::None => {
                format!("the system cut-off and {}", self.worded(Setting::NoResidual))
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
        let (is_sudden, name) = (case.loading.is_sudden(), &case.name);
        let sudden = format!(
            "case {name} has a load that jumps, or an initial motion: that excites every mode, so accelerations and forces \
             converge slowly or never; give the load a rise time"
        );
        match (sources.iter().all(|&source| self.analysis.is_chosen(source)), is_sudden) {
            (true, true) => sudden,
            (true, false) => {
                format!("more modes did not bring it down far enough; ask for less accuracy, or {more} by number")
            }
            (false, true) => format!("{more}. Also, {sudden}"),
            (false, false) => format!("{more}, or {}", self.worded(Remedy::ChooseModes)),
        }
    }
}
