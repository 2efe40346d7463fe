//! Checks of a model before it is trusted. `docs/check.md` lists them with their thresholds.
//!
//! No threshold has a unit: each compares a quantity with its own round-off, or with its like in
//! another component.

mod grounding;
mod joints;
mod mass;
mod matrices;
mod mismatch;
mod modes;

use std::sync::Arc;

pub use mass::MassProperties;

use super::{Assembly, Part, System};
use crate::{Code, Error, Text, Warning, text};
use grounding::Grounding;

/// Numbers of these sizes read best without an exponent.
const PLAIN: std::ops::Range<f64> = 1e-3..1e7;

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The model is wrong, or the job has to say that it is meant so.
    Error,
    /// It may be wrong.
    Warning,
    /// Worth knowing, and usual in sound models.
    Note,
}

/// One thing that a check found.
#[derive(Clone, Debug)]
pub struct Finding {
    pub severity: Severity,
    /// The name of the check.
    pub check: &'static str,
    /// That of the check's name, unless the finding was made from an error or a warning.
    pub code: Code,
    /// The component, connection or case.
    pub place: String,
    pub message: Text,
    /// What to do; empty if the message says it.
    pub advice: Text,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }

    pub fn finding(
        self,
        check: &'static str,
        place: &str,
        message: impl Into<Text>,
        advice: impl Into<Text>,
    ) -> Finding {
        let code = Code::named(&check.replace('_', "-"));
        Finding { severity: self, check, code, place: place.to_owned(), message: message.into(), advice: advice.into() }
    }
}

impl Finding {
    /// A fault that stops a step of the work.
    pub fn of_error(check: &'static str, place: &str, error: &Error) -> Self {
        let (message, advice) = (error.message().without(place), error.advice().cloned().unwrap_or_default());
        Self { code: error.code(), ..Severity::Error.finding(check, place, message, advice) }
    }

    /// As a run tells of it, without its place.
    pub fn warning(&self) -> Warning {
        self.code.warning(text![&self.message, "; ", &self.advice])
    }
}

/// The numbers of motions without strain, where they are known.
#[derive(Clone, Copy, Debug, Default)]
pub struct RigidModes {
    /// The rigid motions of the geometry that the stiffness leaves free.
    pub geometry: Option<usize>,
    /// The null space of the stiffness.
    pub stiffness: Option<usize>,
}

/// What was measured of one component, without its supports and connections.
#[derive(Clone, Debug)]
pub struct PartSummary {
    pub dofs: usize,
    pub null_dofs: usize,
    pub massless_dofs: usize,
    pub rigid_modes: RigidModes,
    /// The largest difference between the rigid modes from geometry and from stiffness, for unit motion.
    pub rigid_mode_error: Option<f64>,
    /// For each rigid motion, its strain energy over that with each DOF's own stiffness to ground.
    pub grounding: [f64; 6],
    /// The DOFs with the largest grounding forces: name, rigid motion and force.
    pub grounded_dofs: Vec<(String, &'static str, f64)>,
}

impl Assembly {
    /// Checks each component by itself. `rigid_modes` is the user's count for the system.
    #[doc(hidden)]
    pub fn check_parts(&self, rigid_modes: Option<usize>, findings: &mut Vec<Finding>) -> Vec<PartSummary> {
        let mut summaries: Vec<PartSummary> = Vec::new();
        for (index, part) in self.parts.iter().enumerate() {
            summaries.push(match self.original_of(index) {
                Some(original) => summaries[original].clone(),
                None => matrices::check(part, rigid_modes.is_some(), findings),
            });
        }
        summaries
    }

    /// Checks how the components are joined.
    #[doc(hidden)]
    pub fn check_connections(&self, findings: &mut Vec<Finding>) {
        joints::islands(self, findings);
        joints::gaps(self, findings);
        mismatch::check(self, findings);
    }

    /// The errors that show without a factorisation.
    #[doc(hidden)]
    pub fn screen(&self) -> Vec<Finding> {
        let mut findings = Vec::new();
        for (index, part) in self.parts.iter().enumerate() {
            if self.original_of(index).is_none() {
                findings.extend(Grounding::of(part).and_then(|grounding| grounding.finding()));
            }
        }
        joints::islands(self, &mut findings);
        mismatch::check(self, &mut findings);
        findings.retain(|finding| finding.severity == Severity::Error);
        findings
    }

    /// The earlier part that this one is a copy of.
    fn original_of(&self, index: usize) -> Option<usize> {
        let part = &self.parts[index];
        let is_same = |other: &Part| Arc::ptr_eq(other.as_read(), part.as_read()) && other.grounded == part.grounded;
        self.parts[..index].iter().position(is_same)
    }
}

impl System {
    /// Checks the system's modes. `is_counted` says that the user stated the number of rigid ones.
    #[doc(hidden)]
    pub fn check(&self, is_counted: bool, findings: &mut Vec<Finding>) -> RigidModes {
        modes::round_off(self, is_counted, findings);
        findings.extend(modes::lost_spring(self));
        modes::mechanisms(self, is_counted, findings)
    }

    /// The faults of the modes that cost nothing to find.
    #[doc(hidden)]
    pub fn screen(&self, is_counted: bool) -> Vec<Finding> {
        let mut findings = Vec::new();
        modes::round_off(self, is_counted, &mut findings);
        findings.extend(modes::lost_spring(self));
        if self.rigid_modes() > 6 && joints::groups(&self.assembly).len() == 1 {
            modes::mechanisms(self, is_counted, &mut findings);
        }
        findings.retain(|finding| finding.severity != Severity::Note);
        findings
    }
}

/// How many rigid motions of its geometry a part's stiffness leaves free.
pub(super) fn free_motions(part: &Part) -> usize {
    Grounding::of(part).map_or(0, |grounding| grounding.all_free)
}

impl Part {
    fn place(&self) -> String {
        format!("component {}", self.name)
    }

    /// Whether its matrices were assembled here, from elements that the job lists.
    #[doc(hidden)]
    pub fn is_built_in(&self) -> bool {
        self.component.round_off.is_built_in
    }
}

/// The first few names, and how many more there are.
pub fn listed(names: impl IntoIterator<Item = String>) -> String {
    const MOST: usize = 6;
    let mut names = names.into_iter();
    let first = Vec::from_iter(names.by_ref().take(MOST)).join(", ");
    match names.count() {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}

/// A count with its noun.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Four significant digits.
pub fn rounded(value: f64) -> String {
    let short = format!("{value:.3e}");
    match short.parse::<f64>() {
        Ok(value) if value == 0.0 || PLAIN.contains(&value.abs()) => value.to_string(),
        _ => short,
    }
}

fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// The places of the largest values, largest first, down to a fraction of the first.
fn largest(values: &[f64], fraction: f64) -> Vec<usize> {
    let top = values.iter().copied().fold(0.0, f64::max);
    let mut places: Vec<usize> = (0..values.len()).filter(|&j| values[j] > fraction * top).collect();
    places.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    places
}
