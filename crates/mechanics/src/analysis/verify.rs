//! A job against its unreduced model.

use super::{delivered, without_false_comfort};
use crate::accuracy::Verification;
use crate::archive::OutputInfo;
use crate::job::{Job, Progress};
use crate::{Code, Result, Warnings};

/// A verification, with the names that it is shown by.
pub(crate) struct Verified<'a> {
    pub(crate) verification: Verification,
    pub(crate) outputs: &'a [OutputInfo],
    /// The accuracy that the job asks for.
    pub(crate) accuracy: Option<f64>,
    /// What `modes: auto` chose.
    pub(crate) choice: Option<String>,
}

impl Job {
    /// Solves the cases that match `globs` (all if there is none) both reduced and unreduced.
    pub(crate) fn verify(
        &self,
        globs: &[String],
        with_methods: bool,
        progress: &dyn Progress,
        warnings: &mut Warnings,
    ) -> Result<Verified<'_>> {
        let cases: Vec<_> = self.chosen(globs)?.into_iter().map(|index| &self.cases[index]).collect();
        let (study, system) = (self.study(cases.iter().copied()), self.system_with(progress, warnings)?);
        if let Some(case) = cases.iter().find(|case| study.cases.iter().all(|judged| judged.name != case.name)) {
            warnings.push(
                Code::NotEstimated
                    .warning(format!("cases with nonlinear joints, such as {}, are not verified", case.name)),
            );
        }
        if cases.iter().any(|case| case.factors != [1.0; 2]) {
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
                warnings.push(Code::NotEstimated.warning(format!(
                    "case {}: the unreduced model's time step could not be made short enough for {} of the channels, such as {}; \
                     their true error is uncertain by up to three times the figure under `step`; a shorter case allows a finer step",
                    case.name,
                    unresolved.len(),
                    names[first]
                )));
            }
        }
        Ok(Verified { verification, outputs: &self.outputs, accuracy: self.accuracy, choice: self.choice(&system) })
    }
}
