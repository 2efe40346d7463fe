//! The error figures of a run, and what is said of them.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Mutex, PoisonError};

use super::{delivered, without_false_comfort};
use crate::Warnings;
use crate::accuracy::{Gap, Model, Source, Study, sizes_of};
use crate::job::verdict::{MOST_NAMED, Verdict};
use crate::job::{Analysis, Case, Job};
use crate::response::Peaks;
use crate::state_space::{Residual, StateSpace};
use crate::system::System;

/// The error that is warned of when the job asks for no accuracy.
const DOUBTFUL: f64 = 0.01;

/// Gives each case its figures as it ends, and then the verdict on all.
pub(in crate::job) struct Judge<'a> {
    job: &'a Job,
    study: Study<'a>,
    model: Model<'a>,
    places: HashMap<&'a str, usize>,
    gaps: Vec<Gap>,
    /// The place in the job of each case of the study.
    studied: Vec<usize>,
    verdict: Mutex<Verdict>,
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

    /// Runs the `pending` ones of `all` the run's cases on the difference between the model and an
    /// enriched one. `so_far` is the verdict on those that an interrupted run finished.
    pub(in crate::job) fn new(
        job: &'a Job,
        [all, pending]: [&[usize]; 2],
        so_far: Verdict,
        (system, space): (&'a System, &'a StateSpace),
        warnings: &mut Warnings,
    ) -> Self {
        // With the shaping cases in every study, a case's figures are the same in any shard.
        let shaping = job.study(all.iter().map(|&index| &job.cases[index])).shaping().into_iter().map(|at| all[at]);
        let named = so_far.doubts.iter().take(MOST_NAMED).map(|doubt| doubt.case);
        let studied = Vec::from_iter(BTreeSet::from_iter(pending.iter().copied().chain(shaping).chain(named)));
        let cases: Vec<&Case> = studied.iter().map(|&index| &job.cases[index]).collect();
        let (study, model) = (job.study(cases.iter().copied()), Model { system, space });
        if let Some(parts) = delivered(system) {
            warnings.push(format!(
                "the truncation error leaves out {parts}: the modes missing from a delivered superelement or from modal data \
                 cannot be known here. It covers only what this job truncates, and is NaN where that is nothing"
            ));
        }
        let mut places: HashMap<&str, usize> =
            study.cases.iter().enumerate().map(|(index, case)| (case.name, index)).collect();
        if let Some(case) = all.first().filter(|_| places.is_empty()).map(|&index| &job.cases[index]) {
            warnings.push(format!(
                "the truncation error of cases with nonlinear joints, such as {}, is not judged, and is NaN",
                case.name
            ));
        }
        // The results are sound even if the enriched model is not.
        let gaps = study.estimate(model).unwrap_or_else(|error| {
            let cause = error.to_string();
            warnings.push(format!(
                "the truncation error is NaN, because the enriched model could not be solved ({})",
                cause.lines().next().unwrap_or_default()
            ));
            places.clear();
            Vec::new()
        });
        Self { job, study, model, places, gaps, studied, verdict: Mutex::new(so_far) }
    }

    /// The figure for each channel of a case with these peaks.
    pub(in crate::job) fn figures(&self, case: &Case, peaks: &Peaks) -> Vec<f64> {
        let per_size = if let Analysis::Random(_, sigma) = case.analysis { sigma } else { 1.0 };
        let sizes = &Vec::from_iter(sizes_of(peaks).into_iter().map(|peak| peak / per_size));
        let Some(&index) = self.places.get(&case.name[..]) else { return vec![f64::NAN; sizes.len()] };
        let mut figures = self.gaps[index].figures(sizes);
        if delivered(self.model.system).is_some() {
            without_false_comfort(&mut figures);
        }
        self.verdict.lock().unwrap_or_else(PoisonError::into_inner).add(self.studied[index], &figures);
        figures
    }

    /// The channels in doubt, with the cause and the remedy of those that will be named.
    pub(in crate::job) fn verdict(&self) -> Verdict {
        let mut verdict = self.verdict.lock().unwrap_or_else(PoisonError::into_inner).clone();
        if verdict.doubts.is_empty() {
            return verdict;
        }
        let (names, in_study) = (self.job.channel_names(), |case| self.studied.partition_point(|&other| other < case));
        let places: Vec<(usize, usize)> =
            verdict.doubts.iter().take(MOST_NAMED).map(|doubt| (in_study(doubt.case), doubt.channel)).collect();
        // Kept cases may be in doubt even if the enriched model fails this time.
        let culprits =
            if self.gaps.is_empty() { Vec::new() } else { self.study.blame(self.model, &self.gaps, &places) };
        for (at, doubt) in verdict.doubts.iter_mut().take(MOST_NAMED).enumerate() {
            let name = &self.job.cases[doubt.case].name;
            doubt.line = format!("{}: {} in case {name}", names[doubt.channel], percent(doubt.figure()));
            if let Some(&source) = culprits.get(at) {
                doubt.line += &format!(", from {}", self.name_of(source));
                doubt.advice = self.advice(places[at].0, source);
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
            Source::Part(id) => format!("the modes left out of component {}", self.model.system.assembly.part(id).name),
        }
    }

    /// What to do about the worst channel.
    fn advice(&self, case: usize, source: Source) -> String {
        let more = match source {
            Source::System => "keep more system modes".to_owned(),
            Source::Part(id) => format!("keep more modes of {}", self.model.system.assembly.part(id).name),
        };
        let (is_sudden, name) = (self.study.cases[case].loading.is_sudden(), self.study.cases[case].name);
        let sudden = format!(
            "case {name} has a load that jumps, or an initial motion: that excites every mode, so accelerations and forces \
             converge slowly or never; give the load a rise time"
        );
        match (self.job.is_chosen(source), is_sudden) {
            (true, true) => sudden,
            (true, false) => {
                format!("more modes did not bring it down far enough; ask for less accuracy, or {more} by number")
            }
            (false, true) => format!("{more}. Also, {sudden}"),
            (false, false) => format!("{more}, or let `modes: auto` choose them"),
        }
    }
}
