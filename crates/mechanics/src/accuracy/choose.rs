//! Chooses numbers of modes that meet a wanted accuracy.
//!
//! The numbers double until the estimate is well inside the request. That model, enriched, is then
//! the reference against which they are cut back by bisection: all components to a common
//! frequency, then each by itself, then the system. So modes stay only where they help. A trial
//! reuses the components' factorisations and modes, and the result must pass its own estimate.

use std::sync::Arc;

use super::estimate::{SPARE_MODES, Solved};
use super::record::Response;
use super::{ResponseDifference, Source, Study};
use crate::cases::{Model, Uncertainty};
use crate::linalg::Modes;
use crate::model::Damping;
use crate::reduction::{self, FactorisationCache, ModeChoice, ReducedPart, Reduction, lowest, whole_counts};
use crate::system::{Assembly, PartId, System, SystemOptions};
use crate::{Result, Warnings};

/// The modes of each component to begin with, and the most.
const FIRST_MODES: usize = 8;
const MAX_MODES: usize = 512;

/// Shares of the request: for the reference, for the components cut back, and for the result.
const REFERENCE: f64 = 0.5;
const COMPONENTS: f64 = 0.75;
const RESULT: f64 = 0.9;

/// Trials run this many of the hardest cases, and any that a result is then found to fail.
const HARD_CASES: usize = 4;

/// Up to this many values of the reference's responses are kept, so that no trial need solve it again.
const MAX_RECORDED: usize = 4_000_000;

/// What is to be chosen.
pub(crate) struct Target {
    /// The largest error wanted.
    pub accuracy: f64,
    /// Whether to choose the system's modes. Those of a part are chosen if they are [`ModeChoice::Auto`].
    pub system: bool,
}

/// A part whose number of modes is to be chosen.
struct ModeCount {
    id: PartId,
    factorisations: FactorisationCache,
    /// `w^2` of the modes that are known, and the numbers of them that may be kept.
    eigenvalues: Vec<f64>,
    stops: Vec<usize>,
}

/// The modes of each part that is chosen for, and of the system.
#[derive(Clone, PartialEq)]
struct Counts {
    parts: Vec<usize>,
    system: usize,
}

/// Relative errors by case and channel.
type RelativeErrors = Vec<Vec<f64>>;

struct Search<'a> {
    study: &'a Study<'a>,
    target: &'a Target,
    assembly: Assembly,
    reduced: Vec<ReducedPart>,
    mode_counts: Vec<ModeCount>,
    /// The system as the parts stand, with all the modes that were found of it.
    coupled: Option<(System, Modes)>,
    /// The number of system modes that are found.
    system_modes: usize,
}

/// A model that is more than accurate enough, and what others are held to.
struct Reference {
    counts: Counts,
    enriched: Solved,
    sizes: Vec<Vec<f64>>,
    errors: RelativeErrors,
    differences: Vec<ResponseDifference>,
    grids: Vec<Vec<f64>>,
}

/// The cases that trials run, with the reference's responses if they are kept.
struct TrialCases {
    cases: Vec<usize>,
    recorded: Option<Vec<Response>>,
}

impl Reference {
    fn trial_cases(&self, study: &Study<'_>, cases: &[usize]) -> Result<TrialCases> {
        let (study, grids) = (study.only(cases.iter().copied()), cases.iter().map(|&case| &self.grids[case]));
        let samples: usize = study.cases.iter().zip(grids.clone()).map(|(case, grid)| case.loading.samples(grid)).sum();
        let is_kept = samples * self.enriched.space.channels() <= MAX_RECORDED
            && study.cases.iter().all(|case| case.uncertainty == Uncertainty::NONE);
        let recorded = is_kept.then(|| study.responses(self.enriched.model(), grids)).transpose()?;
        Ok(TrialCases { cases: cases.to_vec(), recorded })
    }

    /// How far a system is from the reference in each of the trial cases.
    fn differences_of(
        &self,
        study: &Study<'_>,
        system: &System,
        trial_cases: &TrialCases,
    ) -> Result<Vec<ResponseDifference>> {
        let study = study.only(trial_cases.cases.iter().copied());
        let model = Model { system, space: &study.space(system)? };
        let Some(recorded) = &trial_cases.recorded else { return study.differences(model, self.enriched.model()) };
        let responses = study.responses(model, trial_cases.cases.iter().map(|&case| &self.grids[case]))?;
        let difference = |(at, &case): (usize, &usize)| {
            self.differences[case]
                .with(study.cases[at].loading.sizes(&self.grids[case], &(&responses[at] - &recorded[at])))
        };
        Ok(trial_cases.cases.iter().enumerate().map(difference).collect())
    }
}

fn worst(errors: &[f64]) -> f64 {
    errors.iter().copied().fold(0.0, f64::max)
}

/// The first of `count` settings that passes, given that the last does.
fn bisect(count: usize, mut passes: impl FnMut(usize) -> bool) -> usize {
    let (mut low, mut high) = (0, count.saturating_sub(1));
    // A tenth too many modes costs less than further trials.
    while high - low > high / 10 {
        let middle = (low + high) / 2;
        (low, high) = if passes(middle) { (low, middle) } else { (middle + 1, high) };
    }
    high
}

impl Study<'_> {
    /// Solves an assembly with as few modes as meet the target. If no number does, with the most that helped.
    pub(crate) fn choose(
        &self,
        assembly: &Assembly,
        target: &Target,
        stage: &dyn Fn(&str),
        warnings: &mut Warnings,
    ) -> Result<System> {
        let (mut fixed, mut mode_counts) = (assembly.clone(), Vec::<ModeCount>::new());
        for (index, part) in fixed.parts.iter_mut().enumerate() {
            if part.reduction.modes() == Some(ModeChoice::Auto) {
                (part.reduction, part.damping) = (Reduction::None, Damping::default());
                let twin = mode_counts
                    .iter()
                    .find(|mode_count| Arc::ptr_eq(&assembly.part(mode_count.id).component, &part.component));
                let factorisations = twin.map_or_else(FactorisationCache::keeping, |twin| twin.factorisations.clone());
                mode_counts.push(ModeCount {
                    id: assembly.ids()[index],
                    factorisations,
                    eigenvalues: Vec::new(),
                    stops: Vec::new(),
                });
            }
        }
        let reduced = fixed.reduce(stage, warnings)?;
        let mut search = Search {
            study: self,
            target,
            assembly: assembly.clone(),
            reduced,
            mode_counts,
            coupled: None,
            system_modes: 0,
        };
        let reference = search.grow(stage)?;
        stage("cutting back the modes");
        let is_met = reference.errors.iter().all(|errors| worst(errors) <= target.accuracy);
        let counts = if is_met { search.cut_back(&reference)? } else { reference.counts };
        search.finish(&counts, warnings)
    }
}

impl Search<'_> {
    fn reduce(&mut self, index: usize, count: usize, warnings: &mut Warnings) -> Result<()> {
        let id = self.mode_counts[index].id;
        self.assembly.parts[id.0].reduction = self.assembly.part(id).reduction.with_modes(ModeChoice::Lowest(count));
        let (part, mut own) = (self.assembly.part(id), Warnings::new());
        let request = reduction::Request {
            factorisations: self.mode_counts[index].factorisations.clone(),
            ..self.assembly.request(id)?.1
        };
        let (reduced, place) =
            (reduction::reduce(&part.component, &request, &mut own), format!("component {}", part.name));
        warnings.absorb(&place, &own);
        self.reduced[id.0] = reduced.map_err(|error| error.within(&place))?.into();
        self.coupled = None;
        Ok(())
    }

    fn options(&self, count: usize) -> SystemOptions {
        let modes = if self.target.system { ModeChoice::Lowest(count) } else { self.study.options.modes };
        SystemOptions { modes, ..self.study.options.clone() }
    }

    /// The system with these counts.
    fn system(&mut self, counts: &Counts) -> Result<&System> {
        for (index, &count) in counts.parts.iter().enumerate() {
            if self.assembly.parts[self.mode_counts[index].id.0].reduction.modes() != Some(ModeChoice::Lowest(count)) {
                self.reduce(index, count, &mut Warnings::new())?;
            }
        }
        let coupled = match self.coupled.take() {
            Some(coupled) => coupled,
            None => {
                let options = self.options(self.system_modes);
                let system = System::couple(&self.assembly, self.reduced.clone(), &options, &mut Warnings::new())?;
                let modes = system.modes.clone();
                (system, modes)
            }
        };
        let (system, modes) = self.coupled.insert(coupled);
        if self.target.system {
            let stop = whole_counts(&modes.eigenvalues, modes.next).into_iter().find(|&stop| stop >= counts.system);
            system.modes = lowest(modes, stop.unwrap_or(usize::MAX));
        }
        Ok(system)
    }

    /// Finds about `size` modes of each such part, and says whether those are all that there are.
    fn open_up(&mut self, size: usize) -> Result<(Counts, bool)> {
        let (mut parts, mut is_all) = (Vec::new(), true);
        for index in 0..self.mode_counts.len() {
            if self.mode_counts[index].stops.is_empty()
                || self.mode_counts[index].eigenvalues.len() >= size / 2 + SPARE_MODES
            {
                self.reduce(index, size + SPARE_MODES, &mut Warnings::new())?;
                self.mode_counts[index].eigenvalues = self.reduced[self.mode_counts[index].id.0].eigenvalues.clone();
            }
            let mode_count = &mut self.mode_counts[index];
            let found = mode_count.eigenvalues.len();
            let has_more = found == size + SPARE_MODES;
            // The next mode is not known, so it may be the twin of the last.
            mode_count.stops =
                whole_counts(&mode_count.eigenvalues, mode_count.eigenvalues.last().copied().filter(|_| has_more));
            if mode_count.stops.last().is_none_or(|&last| last < size.min(found)) {
                mode_count.stops.push(found);
            }
            if found > 0 {
                mode_count.stops.insert(0, 0);
            }
            is_all &= !has_more;
            parts.extend(mode_count.stops.last());
        }
        let system = size * self.reduced.len().max(2);
        (self.system_modes, self.coupled) = (system + SPARE_MODES, None);
        let counts = Counts { parts, system };
        is_all &= self.system(&counts)?.modes.next.is_none() || !self.target.system;
        Ok((counts, is_all))
    }

    fn grow(&mut self, stage: &dyn Fn(&str)) -> Result<Reference> {
        let (study, accuracy) = (self.study, self.target.accuracy);
        let (mut history, mut size) = (Vec::<RelativeErrors>::new(), FIRST_MODES);
        loop {
            stage(&format!("trying {size} modes"));
            let (counts, is_all) = self.open_up(size)?;
            let mut chosen = self.chosen();
            let system = self.system(&counts)?;
            let (space, sources) = (study.space(system)?, study.sources(system));
            let (baseline, enriched) = (Model { system, space: &space }, study.enriched(system, &sources)?);
            let sizes = study.sizes(baseline)?;
            let differences = study.differences(baseline, enriched.model())?;
            let errors: RelativeErrors =
                differences.iter().zip(&sizes).map(|(difference, sizes)| difference.relative_errors(sizes)).collect();

            // More modes cannot mend a truncation that the job fixes, nor catch up with a jump.
            let is_limited = sources.iter().any(|source| !chosen.contains(source));
            chosen.retain(|source| sources.contains(source));
            let highest = |source: &Source| match source {
                Source::System => system.modes.eigenvalues.last(),
                Source::Part(id) => system.reduced[id.0].eigenvalues.last(),
            };
            let is_past_loads = chosen.iter().filter_map(highest).all(|&eigenvalue| eigenvalue > study.band());
            let earlier = history.len().checked_sub(2).map(|at| &history[at]).filter(|_| is_past_loads);
            let is_settled = |case: usize, channel: usize| {
                let (error, is_sudden) = (errors[case][channel], study.cases[case].loading.is_sudden());
                let stalls = earlier.is_some_and(|earlier| error > 0.5 * earlier[case][channel]);
                error <= REFERENCE * accuracy || (stalls && (is_limited || is_sudden))
            };
            let is_done = (0..errors.len()).all(|case| (0..space.channels()).all(|channel| is_settled(case, channel)));
            if is_done || is_all || size >= MAX_MODES {
                let grids = study.grids(enriched.model())?;
                return Ok(Reference { counts, enriched, sizes, errors, differences, grids });
            }
            history.push(errors);
            size *= 2;
        }
    }

    /// The cases in which a model is further from the reference than this share of the request.
    fn failures(&mut self, counts: &Counts, reference: &Reference, trial_cases: &TrialCases, share: f64) -> Vec<usize> {
        let (study, accuracy, cases) = (self.study, self.target.accuracy, &trial_cases.cases);
        // Too few modes can leave a model that cannot even be solved.
        let Ok(differences) =
            self.system(counts).and_then(|system| reference.differences_of(study, system, trial_cases))
        else {
            return cases.clone();
        };
        let fails = |(&case, difference): (&usize, ResponseDifference)| {
            let limits = reference.errors[case].iter().map(|least| (1.1 * least).clamp(share * accuracy, accuracy));
            difference
                .relative_errors(&reference.sizes[case])
                .into_iter()
                .zip(limits)
                .any(|(error, limit)| error > limit)
                .then_some(case)
        };
        cases.iter().zip(differences).filter_map(fails).collect()
    }

    fn cut_back(&mut self, reference: &Reference) -> Result<Counts> {
        let (study, all) = (self.study, Vec::from_iter(0..self.study.cases.len()));
        let mut hard = all.clone();
        hard.sort_by(|&a, &b| worst(&reference.errors[b]).total_cmp(&worst(&reference.errors[a])));
        hard.truncate(HARD_CASES);
        let mut caution = 1.0;
        for _ in 0..4 {
            let counts = self.fewest(reference, &reference.trial_cases(study, &hard)?, caution)?;
            let others: Vec<usize> = all.iter().copied().filter(|case| !hard.contains(case)).collect();
            let failed = if others.is_empty() {
                others
            } else {
                self.failures(&counts, reference, &TrialCases { cases: others, recorded: None }, RESULT)
            };
            if !failed.is_empty() {
                hard.extend(failed.into_iter().take(4 * hard.len()));
                continue;
            }
            let accuracy = self.target.accuracy;
            let system = self.system(&counts)?;
            let baseline = Model { system, space: &study.space(system)? };
            let mut estimated = study.estimate(baseline)?.into_iter().zip(study.sizes(baseline)?);
            if estimated.all(|(difference, sizes)| worst(&difference.relative_errors(&sizes)) <= accuracy) {
                return Ok(counts);
            }
            caution *= 0.7;
        }
        Ok(reference.counts.clone())
    }

    fn fewest(&mut self, reference: &Reference, trial_cases: &TrialCases, caution: f64) -> Result<Counts> {
        let share = caution * if self.target.system { COMPONENTS } else { RESULT };
        let passes = |search: &mut Self, counts: &Counts, share: f64| {
            search.failures(counts, reference, trial_cases, share).is_empty()
        };
        let tops = |mode_count: &ModeCount| {
            Vec::from_iter(
                mode_count.stops.iter().map(|&stop| mode_count.eigenvalues[..stop].last().map_or(0.0, |k| *k)),
            )
        };
        let tops: Vec<Vec<f64>> = self.mode_counts.iter().map(tops).collect();
        let mut cutoffs = tops.concat();
        cutoffs.sort_by(f64::total_cmp);
        let below = |search: &Self, at: usize| {
            let count = |(mode_count, tops): (&ModeCount, &Vec<f64>)| {
                mode_count.stops[tops.partition_point(|&top| top <= cutoffs[at]).max(1) - 1]
            };
            Counts { parts: search.mode_counts.iter().zip(&tops).map(count).collect(), ..reference.counts }
        };
        let common = bisect(cutoffs.len(), |at| {
            let counts = below(self, at);
            passes(self, &counts, share)
        });
        let mut counts = below(self, common);

        let mut order = Vec::from_iter((0..self.mode_counts.len()).filter(|_| self.mode_counts.len() > 1));
        order.sort_by_key(|&index| std::cmp::Reverse(counts.parts[index]));
        for index in order {
            let stops = Vec::from_iter(
                self.mode_counts[index].stops.iter().copied().filter(|&stop| stop <= counts.parts[index]),
            );
            let mut trial = counts.clone();
            counts.parts[index] = stops[bisect(stops.len(), |at| {
                trial.parts[index] = stops[at];
                passes(self, &trial, share)
            })];
        }
        if self.target.system {
            let modes = &self.system(&counts)?.modes;
            let (stops, mut trial) = (whole_counts(&modes.eigenvalues, modes.next), counts.clone());
            let fewest = bisect(stops.len(), |at| {
                trial.system = stops[at];
                passes(self, &trial, caution * RESULT)
            });
            counts.system = stops.get(fewest).copied().unwrap_or(counts.system);
        }
        Ok(counts)
    }

    fn chosen(&self) -> Vec<Source> {
        self.mode_counts
            .iter()
            .map(|mode_count| Source::Part(mode_count.id))
            .chain(self.target.system.then_some(Source::System))
            .collect()
    }

    /// Solves once more, this time with the warnings heard.
    fn finish(mut self, counts: &Counts, warnings: &mut Warnings) -> Result<System> {
        let kept = self.system(counts)?.modes.eigenvalues.len();
        for (index, &count) in counts.parts.iter().enumerate() {
            self.reduce(index, count, warnings)?;
        }
        System::couple(&self.assembly, self.reduced.clone(), &self.options(kept), warnings)
    }
}
