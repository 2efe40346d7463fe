//! An enriched model, kept for the length of a run.
//!
//! A case that the run steps or sweeps has the enriched model as its shadow, and so costs only
//! that model's response. Any other is solved again, on the difference of the two.

use super::blame::Miss;
use super::estimate::Solved;
use super::{Gap, Loading, Model, Source, Study, sizes_of, started};
use crate::Result;
use crate::response::{Peaks, Transient};
use crate::state_space::{Difference, StateSpace};

pub struct Estimator<'a> {
    study: Study<'a>,
    plain: Model<'a>,
    rich: Solved,
    /// Nothing less the enriched model.
    shadow: Difference,
}

impl<'a> Estimator<'a> {
    /// `None` if nothing is truncated. Cases are known by their places in the study.
    pub fn new(study: Study<'a>, plain: Model<'a>) -> Result<Option<Self>> {
        let sources = study.sources(plain.system);
        if sources.is_empty() {
            return Ok(None);
        }
        let rich = study.enriched(plain.system, &sources)?;
        let shadow = Difference::new(&rich.space.inert(), &rich.space, &plain.system.assembly, study.outputs);
        Ok(Some(Self { study, plain, rich, shadow }))
    }

    /// The model whose response, added to the plain one, is the difference.
    pub fn shadow(&self) -> &StateSpace {
        &self.shadow.model
    }

    /// A transient as the shadow is to run it.
    pub fn shadow_case(&self, case: usize) -> Option<Transient> {
        let Loading::Transient(transient, motion) = self.study.cases[case].loading else { return None };
        started(transient, motion, &|motion| self.rich.model().state(motion)).ok()
    }

    /// The gap in a case, from the peaks of its sum with the shadow.
    pub fn gap(&self, case: usize, sum: &Peaks) -> Result<Gap> {
        Gap::new(self.study.cases[case].loading, self.rich.model(), &self.shadow, sizes_of(sum))
    }

    /// The gaps in cases that have no shadow.
    pub fn gaps(&self, cases: &[usize]) -> Result<Vec<Gap>> {
        self.share(cases).gaps(self.plain, self.rich.model())
    }

    pub fn enriched(&self) -> Model<'_> {
        self.rich.model()
    }

    /// Each channel's size on the enriched model, in each of these cases.
    pub fn enriched_sizes(&self, cases: &[usize]) -> Result<Vec<Vec<f64>>> {
        self.share(cases).sizes(self.rich.model())
    }

    fn share(&self, cases: &[usize]) -> Study<'a> {
        Study { company: self.study.cases.clone(), ..self.study.only(cases.iter().copied()) }
    }

    /// For each miss, the source that does most to it, or the two that must both keep more modes.
    pub fn blame(&self, misses: &[Miss]) -> Vec<Vec<Source>> {
        self.study.blame(self.plain, &self.rich, misses)
    }
}
