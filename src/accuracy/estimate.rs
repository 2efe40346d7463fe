//! The estimate: the same cases on a model with Krylov vectors in each truncated component and
//! in the place of the dropped system modes.

use std::sync::Arc;

use super::{Gap, Loading, Model, Study};
use crate::reduction::{ModeChoice, damping_for, lowest, whole_counts};
use crate::response::Transient;
use crate::state_space::{Excitation, Input, Residual, StateSpace};
use crate::system::{PartId, System, SystemOptions};
use crate::{Result, Warnings};

/// A place where modes were dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    System,
    Part(PartId),
}

/// A system with its state space.
pub(super) struct Solved {
    pub(super) system: System,
    pub(super) space: StateSpace,
}

impl Solved {
    pub(super) fn model(&self) -> Model<'_> {
        Model { system: &self.system, space: &self.space }
    }
}

/// Repeated frequencies come in sets of up to about this many.
pub(super) const SPARE_MODES: usize = 6;

/// A long transient at fewer of its samples, which are enough to tell the sources of its error apart.
fn thinned(loading: Loading<'_>) -> Option<Transient> {
    const LONG: usize = 20_000;
    const MOST_SKIPPED: usize = 13;
    let Loading::Transient(case, _) = loading else { return None };
    let stride = Some((case.samples() / LONG).min(MOST_SKIPPED)).filter(|&stride| stride > 1)?;
    let duration = case.time(case.samples() - 1) - case.time(0);
    let mut fewer = Transient::new(case.time(0), stride as f64 * case.dt(), duration).ok()?;
    (fewer.loads, fewer.initial) = (case.loads.clone(), case.initial.clone());
    Some(fewer)
}

impl Study<'_> {
    /// Where this system is truncated.
    pub(super) fn sources(&self, system: &System) -> Vec<Source> {
        let is_truncated = |id: &PartId| system.reduced[id.0].is_truncated(&system.assembly.part(*id).reduction);
        let parts: Vec<Source> = system.part_ids().filter(is_truncated).map(Source::Part).collect();
        let is_cut = system.modes.next.is_some() || self.residual == Residual::None;
        is_cut.then_some(Source::System).into_iter().chain(parts).collect()
    }

    /// The estimated gap between a model and the unreduced one, in each case.
    pub(super) fn estimate(&self, plain: Model<'_>) -> Result<Vec<Gap>> {
        match &self.sources(plain.system)[..] {
            [] => Ok(vec![Gap::none(plain.space.channels()); self.cases.len()]),
            _ if self.cases.is_empty() => Ok(Vec::new()),
            sources => self.gaps(plain, self.enriched(plain.system, sources)?.model()),
        }
    }

    /// For each case, channel and size of its error, the source that does most to that.
    pub(super) fn blame(&self, plain: Model<'_>, places: &[(usize, usize, f64)]) -> Vec<Source> {
        /// A source that alone gives this share of the error is to blame.
        const MOST: f64 = 0.6;
        /// The share of a source whose own could not be found.
        const SUSPECT: f64 = 0.25;
        let mut cases: Vec<usize> = places.iter().map(|place| place.0).collect();
        cases.sort_unstable();
        cases.dedup();
        let (study, sources) = (self.only(cases.iter().copied()), self.sources(plain.system));
        let thinned: Vec<Option<Transient>> = study.cases.iter().map(|case| thinned(case.loading)).collect();
        let mut quick = study.clone();
        for (case, thinned) in quick.cases.iter_mut().zip(&thinned) {
            if let (Loading::Transient(_, motion), Some(thinned)) = (case.loading, thinned) {
                case.loading = Loading::Transient(thinned, motion);
            }
        }
        let Some((&last, others)) = sources.split_last() else { return vec![Source::System; places.len()] };
        // For each place the largest share, its source, and the sum of the shares.
        let mut worst = vec![(0.0, last, 0.0); places.len()];
        for &source in others {
            // A model that is enriched in one place only can be too ill-conditioned to solve.
            let own = self.enriched(plain.system, &[source]).and_then(|rich| quick.gaps(plain, rich.model()));
            for (&(case, channel, error), worst) in places.iter().zip(&mut worst).filter(|entry| entry.1.0 < MOST) {
                let at = cases.partition_point(|&other| other < case);
                let share = own.as_ref().map_or(SUSPECT, |own| own[at].difference[channel] / error);
                worst.2 += share;
                if share > worst.0 {
                    (worst.0, worst.1) = (share, source);
                }
            }
            if worst.iter().all(|worst| worst.0 >= MOST) {
                break;
            }
        }
        // The last source gives at least what the others leave, so it need not be solved.
        worst.into_iter().map(|(share, source, sum)| if share >= 1.0 - sum { source } else { last }).collect()
    }

    /// The inputs, and forces that stand for the cases' initial motions.
    fn excitations(&self, system: &System) -> Result<Vec<Input>> {
        let mut inputs = self.inputs.to_vec();
        for case in &self.cases {
            let Loading::Transient(_, Some(motions)) = case.loading else { continue };
            for motion in motions {
                let new = motion.as_input(&system.assembly)?.filter(|input| !inputs.contains(input));
                inputs.extend(new);
            }
        }
        Ok(inputs)
    }

    /// The model with these `sources` enriched.
    pub(super) fn enriched(&self, plain: &System, sources: &[Source]) -> Result<Solved> {
        let (inputs, band, unheard) = (self.excitations(plain)?, self.band(), &mut Warnings::new());
        let excitation = Excitation::new(plain, &inputs, band)?;
        let mut reduced = plain.reduced.clone();
        for id in plain.part_ids().filter(|id| sources.contains(&Source::Part(*id))) {
            if let Some(richer) =
                plain.reduced[id.0].enriched(&plain.assembly.request(id)?.1, &excitation.on_part(id))?
            {
                reduced[id.0] = Arc::new(richer);
            }
        }

        let (kept, completes) = (plain.modes.eigenvalues.len(), sources.contains(&Source::System));
        let count = if completes { kept + SPARE_MODES } else { kept };
        let options = SystemOptions {
            modes: if plain.modes.next.is_some() { ModeChoice::Lowest(count) } else { ModeChoice::All },
            damping: damping_for(&plain.damping, reduced.iter().map(|part| part.order()).sum()),
            rigid_modes: self.options.rigid_modes,
        };
        let mut system = System::couple(&plain.assembly, reduced, &options, unheard)?;
        if completes {
            if let Some(&count) = whole_counts(&system.modes.eigenvalues, system.modes.next).last() {
                system.modes = lowest(&system.modes, count);
            }
            system.complete_for(&inputs, band)?;
        }
        let residual = if completes { Residual::Static } else { self.residual };
        Ok(Solved { space: StateSpace::new(&system, self.inputs, self.outputs, residual, unheard)?, system })
    }
}
