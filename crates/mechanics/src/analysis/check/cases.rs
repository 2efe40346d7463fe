//! Checks the cases by running them as `run` does, with nothing stored. So the two find the same.

use std::sync::{Mutex, PoisonError};

use super::Ranked;
use crate::job::execute::Destination;
use crate::job::{Case, Job, Progress};
use crate::system::System;
use crate::system::check::{Finding, Severity};
use crate::{Result, Warnings, text};

/// The most cases that are run, and the most arithmetic for them all: some seconds' worth.
const MOST_CASES: usize = 300;
const MOST_WORK: f64 = 2e11;
/// The most findings of one check that are listed.
const MOST_LISTED: usize = 5;

pub(super) fn check(
    job: &Job,
    system: &System,
    progress: &dyn Progress,
    findings: &mut Vec<Finding>,
    warnings: &mut Warnings,
) -> Result<()> {
    if job.cases.is_empty() || job.outputs.is_empty() {
        return Ok(());
    }
    let model = job.state_space(system, warnings)?;
    let chosen = affordable(job, model.work_per_sample());
    let heard = Mutex::new(Vec::new());
    let hear = |case: &Case, own: Warnings, found: Vec<Ranked>| {
        heard.lock().unwrap_or_else(PoisonError::into_inner).push((case.place(), own, found));
    };
    let outcome = job.execute(&chosen, system, &model, None, Destination::Check(&hear), progress);
    let mut heard = heard.into_inner().unwrap_or_else(PoisonError::into_inner);
    heard.sort_by(|a, b| a.0.cmp(&b.0));
    heard.iter().for_each(|(place, own, _)| warnings.absorb(place, own));
    let mut found: Vec<Ranked> = heard.into_iter().flat_map(|entry| entry.2).collect();
    found.sort_by(|a, b| (a.1.check, a.1.severity).cmp(&(b.1.check, b.1.severity)).then(b.0.total_cmp(&a.0)));
    found.chunk_by(|a, b| a.1.check == b.1.check).for_each(|alike| findings.extend(gravest(alike)));
    if chosen.len() < job.cases.len() {
        let message = format!("{} of the {} cases were tried, the shortest first", chosen.len(), job.cases.len());
        findings.push(Severity::Note.finding("time_step", "cases", message, "`run` checks each case as it goes"));
    }
    outcome
}

/// The places of the cases to run: the first of each family before the second of any, and the shortest first.
fn affordable(job: &Job, work_per_sample: f64) -> Vec<usize> {
    let family = |case: &'_ Case| case.membership.as_ref().map(|membership| membership.family.clone());
    let families = job.cases.chunk_by(|a, b| a.membership.is_some() && family(a) == family(b));
    let members = families.flat_map(|members| members.iter().enumerate());
    let mut ranked: Vec<_> =
        members.enumerate().map(|(at, (member, case))| (member, case.analysis.len(), at)).collect();
    ranked.sort_unstable();
    let mut left = MOST_WORK;
    ranked.retain(|&(_, samples, _)| {
        let work = samples as f64 * work_per_sample;
        let fits = work <= left;
        left -= if fits { work } else { 0.0 };
        fits
    });
    let mut chosen: Vec<usize> = ranked.into_iter().take(MOST_CASES).map(|entry| entry.2).collect();
    chosen.sort_unstable();
    chosen
}

/// The first of the findings of one check, with the number of the others.
fn gravest(found: &[Ranked]) -> Vec<Finding> {
    let mut listed: Vec<Finding> = found.iter().take(MOST_LISTED).map(|entry| entry.1.clone()).collect();
    if let Some(last) = listed.last_mut().filter(|_| found.len() > MOST_LISTED) {
        last.message = text![&last.message, format!(" (and likewise in {} more)", found.len() - MOST_LISTED)];
    }
    listed
}
