//! Checks an analysis: all of it on request, and what is cheap in every run.

mod cases;
mod channels;
mod content;
mod ending;
mod enriched;
mod peaks;
mod sampling;
mod spectra;

use channels::Channel;
pub(super) use content::CutOff;
use peaks::CheckedPeaks;
pub(super) use peaks::PeakCheck;
pub(super) use spectra::{Recording, Spectra};

use super::{Analysis, ModeTable, Progress};
use crate::cases::CaseKind;
use crate::reduction::Reduction;
use crate::system::check::{Finding, MassProperties, PartSummary, RigidModes, Severity};
use crate::system::{Part, System};
use crate::{Remedy, Result, Text, Warnings};

/// Less of the mass than this in the kept modes is worth a note.
const CAPTURED: f64 = 0.8;

/// A finding in one case, with the share of a peak or of a load that it concerns.
pub(super) type Ranked = (f64, Finding);

/// All that the checks of an analysis measured and found.
pub struct Checked {
    /// The names of the units of length, mass and frequency.
    pub units: [String; 3],
    pub origin: [f64; 3],
    pub components: Vec<CheckedComponent>,
    pub mass: MassProperties,
    /// `None` if a fault keeps the system from being solved.
    pub system: Option<CheckedSystem>,
    /// The gravest first.
    pub findings: Vec<Finding>,
}

pub struct CheckedComponent {
    pub name: String,
    pub summary: PartSummary,
    pub mass: MassProperties,
    /// `None` if it is not reduced.
    pub modes: Option<KeptModes>,
}

pub struct CheckedSystem {
    pub coordinates: usize,
    pub rigid_modes: RigidModes,
    pub modes: KeptModes,
}

/// The modes that a component or the system keeps.
pub struct KeptModes {
    pub elastic_hz: Vec<f64>,
    /// Their share of the rigid mass, rigid modes included; NaN where there is none, or it is not known.
    pub captured: [f64; 6],
}

impl KeptModes {
    fn of(modes: &ModeTable) -> Self {
        let (total, residual) = (modes.rigid_mass, modes.residual_mass());
        let largest = |first: usize| (first..first + 3).map(|axis| total[(axis, axis)]).fold(0.0, f64::max);
        let share = |axis: usize| {
            let has_mass = total[(axis, axis)] > 1e-12 * largest(axis / 3 * 3);
            if has_mass { 1.0 - residual[(axis, axis)] / total[(axis, axis)] } else { f64::NAN }
        };
        let elastic_hz = modes.frequency_hz.iter().copied().filter(|&hz| hz > 0.0).collect();
        Self { elastic_hz, captured: std::array::from_fn(share) }
    }

    fn finding(&self, place: &str, severity: Severity, advice: impl Into<Text>) -> Option<Finding> {
        let short = ["x", "y", "z"].into_iter().zip(self.captured).filter(|entry| entry.1 < CAPTURED);
        let short = Vec::from_iter(short.map(|(axis, share)| format!("{:.0} % along {axis}", 100.0 * share.max(0.0))));
        let message = format!("the effective mass of the kept modes is only {}", short.join(", "));
        (!short.is_empty()).then(|| severity.finding("effective_mass", place, message, advice))
    }
}

impl Checked {
    pub fn count(&self, severity: Severity) -> usize {
        self.findings.iter().filter(|finding| finding.severity == severity).count()
    }
}

fn warn(findings: Vec<Finding>, warnings: &mut Warnings) {
    for finding in findings {
        warnings.push(finding.code.warning(finding.warning().text.within(&finding.place)));
    }
}

impl Analysis {
    /// Warns of the faults that show before anything is solved.
    pub(super) fn screen_model(&self, warnings: &mut Warnings) {
        warn(self.assembly.screen(), warnings);
    }

    /// Warns of the faults that show in the system's modes.
    pub fn screen_system(&self, system: &System, warnings: &mut Warnings) {
        warn(system.screen(self.options.rigid_modes.is_some()), warnings);
        self.screen_damping(system, warnings);
    }

    /// Warns of a mode with far less damping than its components asked for.
    pub(super) fn screen_damping(&self, system: &System, warnings: &mut Warnings) {
        warn(Vec::from_iter(self.lost_damping(system)), warnings);
    }

    fn lost_damping(&self, system: &System) -> Option<Finding> {
        let in_time = self.cases.is_empty() || self.cases.iter().any(|case| case.loading.kind() == CaseKind::Transient);
        system.lost_damping(!in_time, &self.units.frequency)
    }

    /// Makes every check. A fault that would stop a run is a finding like any other.
    pub fn check(&self, progress: &dyn Progress) -> Checked {
        let mut findings = Vec::new();
        progress.stage("checking the components", None);
        let summaries = self.assembly.check_parts(self.options.rigid_modes, &mut findings);
        let component = |(part, summary): (&Part, PartSummary)| CheckedComponent {
            name: part.name.clone(),
            summary,
            mass: MassProperties::of(std::slice::from_ref(part), self.origin),
            modes: self.kept_modes(part, &mut findings),
        };
        let components = self.assembly.parts.iter().zip(summaries).map(component).collect();
        self.assembly.check_connections(&mut findings);

        let mut warnings = Warnings::new();
        let system = self.check_system(progress, &mut findings, &mut warnings);
        let system = system.map_err(|error| findings.push(Finding::of_error("solution", "system", &error))).ok();
        // The check of the joints says more of nodes that do not coincide.
        for (code, warning) in warnings.coded().filter(|(_, warning)| !warning.contains("do not coincide")) {
            findings.push(Finding { code, ..Severity::Warning.finding("job", "job", warning, "") });
        }
        for Finding { message, advice, .. } in &mut findings {
            (*message, *advice) = (message.worded(self.wording), advice.worded(self.wording));
        }
        findings.sort_by_key(|finding| finding.severity);
        Checked {
            units: [&self.units.length, &self.units.mass, &self.units.frequency].map(String::clone),
            origin: self.origin,
            components,
            mass: MassProperties::of(&self.assembly.parts, self.origin),
            system,
            findings,
        }
    }

    fn kept_modes(&self, part: &Part, findings: &mut Vec<Finding>) -> Option<KeptModes> {
        let is_delivered = part.component.superelement || part.component.extras.modal_springs.is_some();
        let keeps_modes =
            if part.reduction == Reduction::None { is_delivered } else { part.reduction.modes().is_some() };
        if !keeps_modes {
            return None;
        }
        // What fails here fails in the system too, and is reported there.
        let modes = KeptModes::of(&self.component_modes(&part.name, None, &mut Warnings::new()).ok()?);
        let advice = "the rest moves with its boundary; keep more modes if loads reach above them";
        findings.extend(modes.finding(&format!("component {}", part.name), Severity::Note, advice));
        Some(modes)
    }

    fn check_system(
        &self,
        progress: &dyn Progress,
        findings: &mut Vec<Finding>,
        warnings: &mut Warnings,
    ) -> Result<CheckedSystem> {
        self.notes.iter().for_each(|note| progress.note(note));
        progress.stage("solving the system's modes", None);
        let system = self.system(&(), warnings)?;
        let rigid_modes = system.check(self.options.rigid_modes.is_some(), findings);
        let modes = KeptModes::of(&ModeTable::of(&system, self.origin));
        if system.modes.next.is_some() {
            findings.extend(match self.ports.residual {
                crate::state_space::Residual::None => {
                    modes.finding("system", Severity::Warning, Remedy::KeepMassOrResidual)
                }
                _ => modes.finding(
                    "system",
                    Severity::Note,
                    "the rest acts statically; keep more modes if loads reach above them",
                ),
            });
        }
        findings.extend(self.lost_damping(&system));
        progress.stage("checking the cases", None);
        if let Err(error) = cases::check(self, &system, progress, findings, warnings) {
            findings.push(Finding::of_error("solution", "cases", &error));
        }
        Ok(CheckedSystem { coordinates: system.coordinates(), rigid_modes, modes })
    }
}
