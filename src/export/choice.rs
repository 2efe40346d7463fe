//! The cases and outputs that are exported.

use crate::analysis::OutputInfo;
use crate::archive::Results;
use crate::archive::reader::StoredCase;
use crate::globs::{chosen_outputs, matching};
use crate::{Code, Result, Warnings};

/// A results file, and what is wanted of it.
pub(crate) struct Choice<'a> {
    pub(super) results: &'a Results,
    pub(super) all_cases: Vec<StoredCase>,
    pub(super) all_outputs: Vec<OutputInfo>,
    /// Places in those lists, ascending.
    cases: Vec<usize>,
    outputs: Vec<usize>,
}

impl<'a> Choice<'a> {
    /// Cases are matched by their own names and by their families'.
    pub(crate) fn new(
        results: &'a Results,
        cases: &[String],
        outputs: &[String],
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let all_cases = results.stored_cases()?;
        let all_outputs = results.outputs()?;
        if all_outputs.is_empty() {
            return Err(Code::EmptyResult
                .input("it has no cases or no outputs, so there is nothing to export")
                .in_file(&results.path));
        }
        let name = results.path.display();
        if let Some(shard) = results.shard()? {
            warnings.push(Code::PartialResults.warning(format!(
                "{name} holds only shard {shard} of a run, and so does the export; `merge` the shards first"
            )));
        }
        if results.is_single_precision()? {
            warnings.push(Code::SinglePrecision.warning(format!(
                "{name} holds its histories in single precision, so only seven of their digits count"
            )));
        }
        warnings.absorb("in the run", &results.warnings()?);
        let cases = matching("case", &Vec::from_iter(all_cases.iter().map(StoredCase::names)), cases)?;
        Ok(Self { results, cases, outputs: chosen_outputs(&all_outputs, outputs)?, all_cases, all_outputs })
    }

    /// Each with its place among all the stored cases.
    pub(super) fn cases(&self) -> impl Iterator<Item = (usize, &StoredCase)> {
        self.cases.iter().map(|&place| (place, &self.all_cases[place]))
    }

    /// Each with its place among all the stored outputs.
    pub(super) fn outputs(&self) -> impl Iterator<Item = (usize, &OutputInfo)> {
        self.outputs.iter().map(|&place| (place, &self.all_outputs[place]))
    }

    /// Warns if a case has no histories to give.
    pub(super) fn warn_of_peaks_only(&self, warnings: &mut Warnings) -> Result<()> {
        let mut without = Vec::new();
        for (_, case) in self.cases() {
            without.extend(self.results.axis(&case.name, case.kind)?.is_none().then_some(&case.name));
        }
        if let Some(first) = without.first() {
            let others = if without.len() > 1 { format!(" and {} more", without.len() - 1) } else { String::new() };
            warnings.push(
                Code::EmptyResult
                    .warning(format!("case {first}{others} kept only peaks, so there are no histories to export")),
            );
        }
        Ok(())
    }
}
