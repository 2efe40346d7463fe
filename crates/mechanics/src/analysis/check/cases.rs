//! Checks the cases by running them as a run does, with nothing stored. So the two find the same.

use std::sync::{Mutex, PoisonError};

use super::Ranked;
use crate::analysis::{Analysis, CaseHeader, CaseSink, CaseSummary, Progress, Sink};
use crate::cases::{Case, Model};
use crate::system::System;
use crate::system::check::{Finding, Severity};
use crate::{Remedy, Result, Warnings, text};

/// The most cases that are run, and the most arithmetic for them all: some seconds' worth.
const MAX_CASES: usize = 300;
const MAX_WORK: f64 = 2e11;
/// The most findings of one check that are listed.
const MAX_LISTED: usize = 5;

/// The sink that keeps only what there is to say of each case.
#[derive(Default)]
struct Listener(Mutex<Vec<Heard>>);

struct Heard {
    place: String,
    warnings: Warnings,
    findings: Vec<Ranked>,
}

impl Sink for Listener {
    fn begin(&self, _header: &CaseHeader<'_>) -> Result<Box<dyn CaseSink + '_>> {
        Ok(Box::new(self))
    }
}

impl CaseSink for &Listener {
    fn write(&mut self, _first: usize, _parts: &[&[f64]]) -> Result<()> {
        Ok(())
    }

    fn finish(self: Box<Self>, summary: CaseSummary<'_>) -> Result<()> {
        let heard =
            Heard { place: summary.case.place(), warnings: summary.solver_warnings, findings: summary.findings };
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(heard);
        Ok(())
    }
}

pub(super) fn check(
    analysis: &Analysis,
    system: &System,
    progress: &dyn Progress,
    findings: &mut Vec<Finding>,
    warnings: &mut Warnings,
) -> Result<()> {
    if analysis.cases.is_empty() || analysis.outputs.is_empty() {
        return Ok(());
    }
    let model = analysis.state_space(system, warnings)?;
    let chosen = affordable(analysis, model.work_per_sample());
    let listener = Listener::default();
    let outcome = analysis.execute(&chosen, Model { system, space: &model }, None, &listener, progress);
    let mut heard = listener.0.into_inner().unwrap_or_else(PoisonError::into_inner);
    heard.sort_by(|a, b| a.place.cmp(&b.place));
    heard.iter().for_each(|case| warnings.absorb(&case.place, &case.warnings));
    let mut found: Vec<Ranked> = heard.into_iter().flat_map(|case| case.findings).collect();
    found.sort_by(|a, b| (a.1.check, a.1.severity).cmp(&(b.1.check, b.1.severity)).then(b.0.total_cmp(&a.0)));
    found.chunk_by(|a, b| a.1.check == b.1.check).for_each(|alike| findings.extend(gravest(alike)));
    if chosen.len() < analysis.cases.len() {
        let message = format!("{} of the {} cases were tried, the shortest first", chosen.len(), analysis.cases.len());
        findings.push(Severity::Note.finding("time_step", "cases", message, Remedy::RunToCheckAll));
    }
    outcome
}

/// The places of the cases to run: the first of each family before the second of any, and the shortest first.
fn affordable(analysis: &Analysis, work_per_sample: f64) -> Vec<usize> {
    let family = |case: &'_ Case| case.membership.as_ref().map(|membership| membership.family.clone());
    let families = analysis.cases.chunk_by(|a, b| a.membership.is_some() && family(a) == family(b));
    let members = families.flat_map(|members| members.iter().enumerate());
    let mut ranked: Vec<_> =
        members.enumerate().map(|(at, (member, case))| (member, case.loading.points(), at)).collect();
    ranked.sort_unstable();
    let mut left = MAX_WORK;
    ranked.retain(|&(_, samples, _)| {
        let work = samples as f64 * work_per_sample;
        let fits = work <= left;
        left -= if fits { work } else { 0.0 };
        fits
    });
    let mut chosen: Vec<usize> = ranked.into_iter().take(MAX_CASES).map(|entry| entry.2).collect();
    chosen.sort_unstable();
    chosen
}

/// The first of the findings of one check, with the number of the others.
fn gravest(found: &[Ranked]) -> Vec<Finding> {
    let mut listed: Vec<Finding> = found.iter().take(MAX_LISTED).map(|entry| entry.1.clone()).collect();
    if let Some(last) = listed.last_mut().filter(|_| found.len() > MAX_LISTED) {
        last.message = text![&last.message, format!(" (and likewise in {} more)", found.len() - MAX_LISTED)];
    }
    listed
}
