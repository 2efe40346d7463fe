//! An enriched model, kept for the length of a run.
//!
//! A case that the run steps or sweeps has the enriched model beside it, and so costs only that
//! model's response. Any other is solved again, on the difference of the two.

use super::estimate::Solved;
use super::{Miss, ResponseDifference, Source, Study, sizes_of};
use crate::Result;
use crate::cases::Model;
use crate::response::Peaks;
use crate::state_space::{Difference, StateSpace};

pub(crate) struct Estimator<'a> {
    study: Study<'a>,
    baseline: Model<'a>,
    enriched: Solved,
    /// Nothing less the enriched model.
    negated: Difference,
}

impl<'a> Estimator<'a> {
    /// `None` if nothing is truncated. Cases are known by their places in the study.
    pub(crate) fn new(study: Study<'a>, baseline: Model<'a>) -> Result<Option<Self>> {
        let sources = study.sources(baseline.system);
        if sources.is_empty() {
            return Ok(None);
        }
        let enriched = study.enriched(baseline.system, &sources)?;
        let negated =
            Difference::new(&enriched.space.inert(), &enriched.space, &baseline.system.assembly, study.outputs);
        Ok(Some(Self { study, baseline, enriched, negated }))
    }

    /// The model whose response, added to the baseline's, is the difference.
    pub(crate) fn negated(&self) -> &StateSpace {
        &self.negated.model
    }

    /// The difference in a case, from the peaks of its sum with the negated model.
    pub(crate) fn difference(&self, case: usize, sum: &Peaks) -> Result<ResponseDifference> {
        ResponseDifference::new(&self.study.cases[case].loading, self.enriched.model(), &self.negated, sizes_of(sum))
    }

    /// The differences in cases that the enriched model did not run beside.
    pub(crate) fn differences(&self, cases: &[usize]) -> Result<Vec<ResponseDifference>> {
        self.share(cases).differences(self.baseline, self.enriched.model())
    }

    pub(crate) fn enriched(&self) -> Model<'_> {
        self.enriched.model()
    }

    /// Each channel's size on the enriched model, in each of these cases.
    pub(crate) fn enriched_sizes(&self, cases: &[usize]) -> Result<Vec<Vec<f64>>> {
        self.share(cases).sizes(self.enriched.model())
    }

    fn share(&self, cases: &[usize]) -> Study<'a> {
        Study { all_cases: self.study.cases.clone(), ..self.study.only(cases.iter().copied()) }
    }

    /// For each miss, the source that does most to it, or the two that must both keep more modes.
    pub(crate) fn blame(&self, misses: &[Miss]) -> Vec<Vec<Source>> {
        self.study.blame(self.baseline, &self.enriched, misses)
    }
}
