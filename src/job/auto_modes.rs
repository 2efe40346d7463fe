//! `modes: auto`.

use crate::accuracy::{Source, Wish};
use crate::job::spec::SystemSpec;
use crate::job::{Job, Progress};
use crate::reduction::{ModeChoice, hertz};
use crate::system::{Part, System};
use crate::{Error, Result, Warnings};

fn is_auto(part: &Part) -> bool {
    part.reduction.modes() == Some(ModeChoice::Auto)
}

/// A name as YAML will read it back.
fn as_key(name: &str) -> String {
    const WORDS: [&str; 9] = ["null", "true", "false", "yes", "no", "on", "off", "y", "n"];
    let is_plain = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || "_-".contains(letter))
        && !WORDS.iter().any(|word| word.eq_ignore_ascii_case(name));
    if is_plain { name.to_owned() } else { serde_json::json!(name).to_string() }
}

impl Job {
    /// Takes in the accuracy asked for. Beside parts on `auto`, system modes that are not stated are chosen too.
    pub(in crate::job) fn with_accuracy(mut self, spec: &SystemSpec) -> Result<Self> {
        if spec.modes.is_none() && self.options.modes == ModeChoice::All && self.assembly.parts.iter().any(is_auto) {
            self.options.modes = ModeChoice::Auto;
        }
        let Some(accuracy) = &spec.accuracy else {
            let missing = Error::input("`modes: auto` needs to know the accuracy wanted");
            return if self.chooses_modes() { Err(missing.help("add `system: {accuracy: 0.005}`")) } else { Ok(self) };
        };
        let error = if !(1e-7..1.0).contains(&**accuracy) {
            Error::input(format!("the accuracy is a fraction of each peak, from 1e-7 to below 1, not {}", **accuracy))
                .help("write 0.005 for 0.5 %")
        } else if self.chooses_modes() && (self.study(&self.cases).cases.is_empty() || self.outputs.is_empty()) {
            Error::input("`modes: auto` chooses for the job's outputs and linear cases, but it lacks one or the other")
                .help("add them, or give `modes` a number")
        } else {
            self.accuracy = Some(**accuracy);
            return Ok(self);
        };
        Err(self.document.blame(error, accuracy.place()))
    }

    pub(super) fn chooses_modes(&self) -> bool {
        self.options.modes == ModeChoice::Auto || self.assembly.parts.iter().any(is_auto)
    }

    /// The places whose number of modes is left to the program.
    pub(super) fn is_chosen(&self, source: Source) -> bool {
        match source {
            Source::System => self.options.modes == ModeChoice::Auto,
            Source::Part(id) => is_auto(self.assembly.part(id)),
        }
    }

    /// The system with its modes chosen, if any are to be. All cases count, whichever are run.
    pub(in crate::job) fn chosen_system(
        &self,
        progress: &dyn Progress,
        warnings: &mut Warnings,
    ) -> Result<Option<System>> {
        let Some(accuracy) = self.accuracy.filter(|_| self.chooses_modes()) else { return Ok(None) };
        let wish = Wish { accuracy, system: self.is_chosen(Source::System) };
        self.study(&self.cases).choose(&self.assembly, &wish, &|stage| progress.stage(stage, None), warnings).map(Some)
    }

    /// What was chosen, as entries of a job; `None` if nothing was.
    pub(crate) fn choice(&self, system: &System) -> Option<String> {
        let reach = |eigenvalues: &[f64]| {
            eigenvalues
                .last()
                .map_or_else(String::new, |&last| format!("    # up to {:.4} {}", hertz(last), self.units.frequency()))
        };
        let mut text = String::new();
        for id in system.part_ids().filter(|id| self.is_chosen(Source::Part(*id))) {
            let (part, kept) = (system.assembly.part(id), &system.reduced[id.0].eigenvalues);
            let fixed = Vec::from_iter(part.reduction.fixed().iter().map(ToString::to_string)).join(", ");
            let fixed = if fixed.is_empty() { fixed } else { format!(", fixed: [{fixed}]") };
            text += if text.is_empty() { "components:\n" } else { "" };
            let (name, method, count) = (as_key(&part.name), part.reduction.method().name, kept.len());
            text += &format!("  {name}:\n    reduction: {{method: {method}, modes: {count}{fixed}}}{}\n", reach(kept));
        }
        if self.is_chosen(Source::System) {
            text +=
                &format!("system:\n  modes: {}{}\n", system.modes.eigenvalues.len(), reach(&system.modes.eigenvalues));
        }
        (!text.is_empty()).then_some(text)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_that_yaml_would_misread_are_quoted() {
        let keys = ["arm_2", "my arm: #1", "null", "12"].map(super::as_key);
        assert_eq!(keys, ["arm_2", "\"my arm: #1\"", "\"null\"", "\"12\""]);
    }
}
