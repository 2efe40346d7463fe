//! `modes: auto`: what a job must give for it, and how the choice is written back.

use super::Job;
use super::spec::SystemSpec;
use crate::accuracy::Source;
use crate::analysis::Analysis;
use crate::reduction::{ModeChoice, hertz};
use crate::system::System;
use crate::{Error, Result};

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
    pub(super) fn with_accuracy(mut self, spec: &SystemSpec) -> Result<Self> {
        let analysis = &mut self.analysis;
        if spec.modes.is_none() && analysis.options.modes == ModeChoice::All && analysis.chooses_modes() {
            analysis.options.modes = ModeChoice::Auto;
        }
        let Some(accuracy) = &spec.accuracy else {
            let missing = Error::input("`modes: auto` needs to know the accuracy wanted");
            return if analysis.chooses_modes() {
                Err(missing.help("add `system: {accuracy: 0.005}`"))
            } else {
                Ok(self)
            };
        };
        let error = if !(1e-7..1.0).contains(&**accuracy) {
            Error::input(format!("the accuracy is a fraction of each peak, from 1e-7 to below 1, not {}", **accuracy))
                .help("write 0.005 for 0.5 %")
        } else if analysis.chooses_modes()
            && (analysis.cases.is_empty() || !analysis.ports.joints.is_empty() || analysis.outputs.is_empty())
        {
            Error::input("`modes: auto` chooses for the job's outputs and linear cases, but it lacks one or the other")
                .help("add them, or give `modes` a number")
        } else {
            analysis.accuracy = Some(**accuracy);
            return Ok(self);
        };
        Err(self.document.blame(error, accuracy.place()))
    }
}

/// What was chosen, as entries of a job; `None` if nothing was.
pub(crate) fn chosen_modes(analysis: &Analysis, system: &System) -> Option<String> {
    let up_to = |eigenvalues: &[f64]| {
        eigenvalues
            .last()
            .map_or_else(String::new, |&last| format!("    # up to {:.4} {}", hertz(last), analysis.units.frequency))
    };
    let mut text = String::new();
    for id in system.part_ids().filter(|id| analysis.is_chosen(Source::Part(*id))) {
        let (part, kept) = (system.assembly.part(id), &system.reduced[id.0].eigenvalues);
        let fixed = Vec::from_iter(part.reduction.fixed().iter().map(ToString::to_string)).join(", ");
        let fixed = if fixed.is_empty() { fixed } else { format!(", fixed: [{fixed}]") };
        text += if text.is_empty() { "components:\n" } else { "" };
        let (name, method, count) = (as_key(&part.name), part.reduction.method().name, kept.len());
        text += &format!("  {name}:\n    reduction: {{method: {method}, modes: {count}{fixed}}}{}\n", up_to(kept));
    }
    if analysis.is_chosen(Source::System) {
        text += &format!("system:\n  modes: {}{}\n", system.modes.eigenvalues.len(), up_to(&system.modes.eigenvalues));
    }
    (!text.is_empty()).then_some(text)
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_that_yaml_would_misread_are_quoted() {
        let keys = ["arm_2", "my arm: #1", "null", "12"].map(super::as_key);
        assert_eq!(keys, ["arm_2", "\"my arm: #1\"", "\"null\"", "\"12\""]);
    }
}
