//! What an analysis asks of `accuracy`: its study, and its choice of modes.

use super::{Analysis, Progress};
use crate::accuracy::{Source, Study, Target};
use crate::cases::Case;
use crate::reduction::ModeChoice;
use crate::system::{Part, System};
use crate::{Result, Warnings};

fn is_auto(part: &Part) -> bool {
    part.reduction.modes() == Some(ModeChoice::Auto)
}

impl Analysis {
    /// Those of the cases whose error can be estimated: none if there are nonlinear joints.
    pub(super) fn study<'a>(&'a self, cases: impl IntoIterator<Item = &'a Case>) -> Study<'a> {
        let cases = Vec::from_iter(cases.into_iter().filter(|_| self.ports.joints.is_empty()));
        Study {
            options: &self.options,
            inputs: &self.ports.inputs,
            outputs: &self.ports.outputs,
            residual: self.ports.residual,
            is_thorough: self.chooses_modes(),
            all_cases: cases.clone(),
            cases,
        }
    }

    /// Whether any number of modes is left to the program.
    pub fn chooses_modes(&self) -> bool {
        self.options.modes == ModeChoice::Auto || self.assembly.parts.iter().any(is_auto)
    }

    /// The places whose number of modes is left to the program.
    pub fn is_chosen(&self, source: Source) -> bool {
        match source {
            Source::System => self.options.modes == ModeChoice::Auto,
            Source::Part(id) => is_auto(self.assembly.part(id)),
        }
    }

    /// The system with its modes chosen, if any are to be. All cases count, whichever are run.
    pub(super) fn chosen_system(&self, progress: &dyn Progress, warnings: &mut Warnings) -> Result<Option<System>> {
        let Some(accuracy) = self.accuracy.filter(|_| self.chooses_modes()) else { return Ok(None) };
        let target = Target { accuracy, system: self.is_chosen(Source::System) };
        self.study(&self.cases)
            .choose(&self.assembly, &target, &|stage| progress.stage(stage, None), warnings)
            .map(Some)
    }

    /// Each channel as "output label".
    pub(super) fn channel_names(&self) -> Vec<String> {
        let names =
            self.outputs.iter().flat_map(|output| output.labels.iter().map(|label| format!("{} {label}", output.name)));
        names.collect()
    }
}

/// The parts that came with their truncation made, if there are any, as "component a".
pub(super) fn delivered(system: &System) -> Option<String> {
    let parts = system.assembly.parts.iter();
    let parts = parts.filter(|part| part.component.superelement || part.component.extras.modal_springs.is_some());
    let names: Vec<&str> = parts.map(|part| &part.name[..]).collect();
    (!names.is_empty()).then(|| format!("component{} {}", if names.len() > 1 { "s" } else { "" }, names.join(", ")))
}

/// Beside a delivered model, an error this small says only that nothing else was truncated.
pub(super) fn without_false_comfort(errors: &mut [f64]) {
    const ROUND_OFF: f64 = 1e-8;
    errors.iter_mut().filter(|error| **error < ROUND_OFF).for_each(|error| *error = f64::NAN);
}
