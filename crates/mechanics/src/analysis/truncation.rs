//! A job's truncation error: choosing its modes, judging its cases, and verifying both.

mod choice;
mod judge;
mod verify;

pub(super) use judge::Judge;
pub(crate) use verify::Verified;

use super::{Analysis, Case, Job};
use crate::accuracy::{self, Loading, Study};
use crate::system::System;

impl Case {
    pub(super) fn loading(&self) -> Loading<'_> {
        match &self.analysis {
            Analysis::Transient(transient, motion) => Loading::Transient(transient, motion.as_deref()),
            Analysis::Sweep(sweep) => Loading::Sweep(sweep),
            Analysis::Random(random, _) => Loading::Random(random),
        }
    }
}

impl Job {
    /// Those of the cases that can be judged: none if the job has nonlinear joints.
    pub(super) fn study<'a>(&'a self, cases: impl IntoIterator<Item = &'a Case>) -> Study<'a> {
        let judged = |case: &'a Case| {
            let loading = case.loading();
            self.ports.joints.is_empty().then_some(accuracy::Case { name: &case.name, loading, factors: case.factors })
        };
        let cases: Vec<accuracy::Case<'a>> = cases.into_iter().filter_map(judged).collect();
        Study {
            options: &self.options,
            inputs: &self.ports.inputs,
            outputs: &self.ports.outputs,
            residual: self.ports.residual,
            is_thorough: self.chooses_modes(),
            company: cases.clone(),
            cases,
        }
    }

    /// Each channel as "output label".
    fn channel_names(&self) -> Vec<String> {
        let names =
            self.outputs.iter().flat_map(|output| output.labels.iter().map(|label| format!("{} {label}", output.name)));
        names.collect()
    }
}

/// The parts that came with their truncation made, if there are any, as "component a".
fn delivered(system: &System) -> Option<String> {
    let parts = system.assembly.parts.iter();
    let parts = parts.filter(|part| part.component.superelement || part.component.extras.modal_springs.is_some());
    let names: Vec<&str> = parts.map(|part| &part.name[..]).collect();
    (!names.is_empty()).then(|| format!("component{} {}", if names.len() > 1 { "s" } else { "" }, names.join(", ")))
}

/// Beside a delivered model, a figure this small says only that nothing else was truncated.
fn without_false_comfort(figures: &mut [f64]) {
    figures.iter_mut().filter(|figure| **figure < 1e-8).for_each(|figure| *figure = f64::NAN);
}
