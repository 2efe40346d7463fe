//! Which truncation is to blame for an error: one place at a time is enriched, and its share measured.

use super::estimate::Solved;
use super::{Source, Study};
use crate::cases::{Case, Loading, Model};
use crate::response::Transient;
use crate::system::System;

/// A source that alone gives this share of the error is to blame.
const DOMINANT: f64 = 0.6;

/// The share of a source whose own could not be found.
const SUSPECT: f64 = 0.25;

/// Errors within this factor of each other are taken to have the same causes.
const ALIKE: f64 = 1.3;

/// An error to be explained.
pub(crate) struct Miss {
    /// The case's place in the study.
    pub(crate) case: usize,
    pub(crate) channel: usize,
    /// The size of the difference.
    pub(crate) size: f64,
}

/// A long transient at fewer of its samples, which are enough to tell the sources of its error apart.
fn thinned(whole: &Case) -> Option<Case> {
    const LONG: usize = 20_000;
    const MAX_SKIPPED: usize = 31;
    let Loading::Transient { transient: case, start } = &whole.loading else { return None };
    let stride = Some((case.samples() / LONG).min(MAX_SKIPPED)).filter(|&stride| stride > 1)?;
    let duration = case.time(case.samples() - 1) - case.time(0);
    let mut fewer = Transient::new(case.time(0), stride as f64 * case.dt(), duration).ok()?;
    (fewer.loads, fewer.initial) = (case.loads.clone(), case.initial.clone());
    Some(Case { loading: Loading::Transient { transient: fewer, start: start.clone() }, ..whole.clone() })
}

/// The highest `w^2` that a source keeps.
fn highest_kept(system: &System, source: Source) -> f64 {
    let kept = match source {
        Source::System => &system.modes.eigenvalues,
        Source::Part(id) => &system.reduced[id.0].eigenvalues,
    };
    kept.last().copied().unwrap_or(0.0)
}

/// The shares of one error, in the order in which the sources are tried.
#[derive(Clone, Default)]
struct Shares(Vec<(Source, f64)>);

impl Shares {
    fn is_settled(&self) -> bool {
        self.0.iter().any(|share| share.1 >= DOMINANT)
    }

    /// A mode that both a component and the system lack comes back only if both keep more.
    fn culprits(&self) -> Vec<Source> {
        let sum: f64 = self.0.iter().map(|share| share.1).sum();
        let is_joint = sum < DOMINANT && self.0.iter().any(|share| share.0 == Source::System);
        let alone = self.0.iter().filter(|share| !is_joint || share.0 != Source::System);
        let largest = alone.max_by(|a, b| a.1.total_cmp(&b.1)).map(|share| share.0);
        largest.into_iter().chain(is_joint.then_some(Source::System)).collect()
    }
}

impl Study<'_> {
    /// For each miss, the source that does most to it, or the two that must both keep more modes.
    pub(super) fn blame(&self, baseline: Model<'_>, enriched: &Solved, misses: &[Miss]) -> Vec<Vec<Source>> {
        let mut sources = self.sources(baseline.system);
        if sources.len() < 2 {
            return vec![sources; misses.len()];
        }
        // The lowest cut-off is the likeliest, and often the only one that need be tried.
        sources.sort_by(|&a, &b| highest_kept(baseline.system, a).total_cmp(&highest_kept(baseline.system, b)));
        let thinned: Vec<Option<Case>> = misses.iter().map(|miss| thinned(self.cases[miss.case])).collect();
        let mut quick = self.clone();
        for (miss, thinned) in misses.iter().zip(&thinned) {
            if let Some(thinned) = thinned {
                quick.cases[miss.case] = thinned;
            }
        }
        // The size of each of these misses against another model, with damping that couples no modes if `is_rough`.
        let measure = |which: &[usize], other: &Solved, is_rough: bool| {
            let mut cases = Vec::from_iter(which.iter().map(|&at| misses[at].case));
            cases.sort_unstable();
            cases.dedup();
            let models = [baseline, other.model()];
            let rough = models.map(|model| is_rough.then(|| model.space.uncoupled()).flatten());
            let [baseline, other] =
                [0, 1].map(|at| Model { space: rough[at].as_ref().unwrap_or(models[at].space), ..models[at] });
            let differences = quick.only(cases.iter().copied()).differences(baseline, other).ok()?;
            let size = |&at: &usize| {
                differences[cases.partition_point(|&case| case < misses[at].case)].by_channel[misses[at].channel]
            };
            Some(Vec::from_iter(which.iter().map(size)))
        };
        // Coupled damping costs a decomposition for each source. It is left out if the errors hardly depend on it.
        let all = Vec::from_iter(0..misses.len());
        let is_alike = |(size, miss): (&f64, &Miss)| (size / miss.size).ln().abs() <= ALIKE.ln();
        let rough = enriched.space.uncoupled().and_then(|_| measure(&all, enriched, true));
        let rough = rough.filter(|sizes| sizes.iter().zip(misses).all(is_alike));
        let is_rough = rough.is_some();
        // A share is of the error as the same shortcuts show it.
        let errors =
            rough.or_else(|| thinned.iter().any(Option::is_some).then(|| measure(&all, enriched, false)).flatten());
        let errors = errors.unwrap_or_else(|| misses.iter().map(|miss| miss.size).collect());

        let mut shares = vec![Shares::default(); misses.len()];
        for &source in &sources {
            let open = Vec::from_iter((0..misses.len()).filter(|&at| !shares[at].is_settled()));
            if open.is_empty() {
                break;
            }
            // A model that is enriched in one place only can be too ill-conditioned to solve.
            let own = self.enriched_like(baseline.system, &[source], Some(&enriched.system)).ok();
            let sizes = own.and_then(|own| measure(&open, &own, is_rough));
            for (place, &at) in open.iter().enumerate() {
                shares[at].0.push((source, sizes.as_ref().map_or(SUSPECT, |sizes| sizes[place] / errors[at])));
            }
        }
        shares.iter().map(Shares::culprits).collect()
    }
}
