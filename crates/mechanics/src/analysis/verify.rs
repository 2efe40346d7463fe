//! An analysis against its unreduced model.

use super::truncation::{delivered, without_false_comfort};
use super::{Analysis, OutputInfo, Progress};
use crate::accuracy::Verification;
use crate::cases::Uncertainty;
use crate::system::System;
use crate::{Code, Result, Setting, Warnings, text};

/// A verification, with the names that it is shown by.
pub struct Verified<'a> {
    pub verification: Verification,
    pub outputs: &'a [OutputInfo],
    /// The accuracy that was asked for.
    pub accuracy: Option<f64>,
    /// The reduced system.
    pub system: System,
}

impl Analysis {
    /// Solves the cases at these places both reduced and unreduced.
    pub fn verify(
        &self,
        chosen: &[usize],
        with_methods: bool,
        progress: &dyn Progress,
        warnings: &mut Warnings,
    ) -> Result<Verified<'_>> {
        let cases = self.cases_at(chosen);
        let (study, system) = (self.study(cases.iter().copied()), self.system(progress, warnings)?);
        if let Some(case) = cases.iter().find(|case| study.cases.iter().all(|studied| studied.name != case.name)) {
            warnings.push(
                Code::NotEstimated
                    .warning(format!("cases with nonlinear joints, such as {}, are not verified", case.name)),
            );
        }
        if cases.iter().any(|case| case.uncertainty != Uncertainty::NONE) {
            warnings.push(Code::NotEstimated.warning("uncertainty factors are left out of the comparison"));
        }
        progress.warnings(warnings);
        let mut verification = study.verify(&system, with_methods, &|stage| progress.stage(stage, None))?;
        if let Some(parts) = delivered(&system) {
            warnings.push(Code::NotEstimated.warning(format!(
                "both errors leave out {parts}: a delivered superelement or modal data is taken as it is in the unreduced model too"
            )));
            verification.cases.iter_mut().for_each(|case| without_false_comfort(&mut case.estimated));
        }
        let names = self.channel_names();
        for case in &verification.cases {
            let unresolved: Vec<usize> = case.unresolved().collect();
            if let Some(&first) = unresolved.first() {
                let message = format!(
                    "case {}: the unreduced model's time step could not be made short enough for {} of the channels, such as {}; \
                     their true error is uncertain by up to three times the figure under ",
                    case.name,
                    unresolved.len(),
                    names[first]
                );
                let advice = "; a shorter case allows a finer step";
                warnings.push(Code::NotEstimated.warning(text![message, Setting::StepColumn, advice]));
            }
        }
        Ok(Verified { verification, outputs: &self.outputs, accuracy: self.accuracy, system })
    }
}
