//! The estimate: the same cases on a model with Krylov vectors in each truncated component and
//! in the place of the dropped system modes.

use super::{ResponseDifference, Study};
use crate::cases::{Loading, Model};
use crate::reduction::{ModeChoice, damping_for, lowest, whole_counts};
use crate::state_space::{Excitation, Input, Residual, StateSpace};
use crate::system::{PartId, System, SystemOptions};
use crate::{Result, Warnings};

/// A place where modes were dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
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

impl Study<'_> {
    /// Where this system is truncated.
    pub(super) fn sources(&self, system: &System) -> Vec<Source> {
        let is_truncated = |id: &PartId| system.reduced[id.0].is_truncated();
        let parts: Vec<Source> = system.part_ids().filter(is_truncated).map(Source::Part).collect();
        let is_cut = system.modes.next.is_some() || self.residual == Residual::None;
        is_cut.then_some(Source::System).into_iter().chain(parts).collect()
    }

    /// The estimated difference between a model and the unreduced one, in each case.
    pub(super) fn estimate(&self, baseline: Model<'_>) -> Result<Vec<ResponseDifference>> {
        match &self.sources(baseline.system)[..] {
            [] => Ok(vec![ResponseDifference::none(baseline.space.channels()); self.cases.len()]),
            _ if self.cases.is_empty() => Ok(Vec::new()),
            sources => self.differences(baseline, self.enriched(baseline.system, sources)?.model()),
        }
    }

    /// The inputs, and forces that stand for the cases' initial motions.
    fn excitations(&self, system: &System) -> Result<Vec<Input>> {
        let mut inputs = self.inputs.to_vec();
        for case in &self.cases {
            let Loading::Transient { start: Some(start), .. } = &case.loading else { continue };
            for motion in start.motions() {
                let new = motion.as_input(&system.assembly)?.filter(|input| !inputs.contains(input));
                inputs.extend(new);
            }
        }
        Ok(inputs)
    }

    /// The model with these `sources` enriched.
    pub(super) fn enriched(&self, baseline: &System, sources: &[Source]) -> Result<Solved> {
        self.enriched_like(baseline, sources, None)
    }

    /// The same, taking the parts from a system in which they are `known` enriched already.
    pub(super) fn enriched_like(
        &self,
        baseline: &System,
        sources: &[Source],
        known: Option<&System>,
    ) -> Result<Solved> {
        let (inputs, band, unheard) = (self.excitations(baseline)?, self.depth(), &mut Warnings::new());
        let excitation = Excitation::new(baseline, &inputs, band)?;
        let mut reduced = baseline.reduced.clone();
        for id in baseline.part_ids().filter(|id| sources.contains(&Source::Part(*id))) {
            if let Some(known) = known {
                reduced[id.0] = known.reduced[id.0].clone();
            } else if let Some(part) =
                baseline.reduced[id.0].enriched(&baseline.assembly.request(id)?.1, &excitation.on_part(id))?
            {
                reduced[id.0] = part.into();
            }
        }

        let (kept, completes) = (baseline.modes.eigenvalues.len(), sources.contains(&Source::System));
        let count = if completes { kept + SPARE_MODES } else { kept };
        let order: usize = reduced.iter().map(|part| part.order()).sum();
        // Where few modes are left, they cost less than the vectors that would stand for them.
        let takes_all = baseline.modes.next.is_none() || (completes && 2 * order <= 3 * kept);
        let options = SystemOptions {
            modes: if takes_all { ModeChoice::All } else { ModeChoice::Lowest(count) },
            damping: damping_for(&baseline.damping, order),
            rigid_modes: self.options.rigid_modes,
        };
        let mut system = System::couple(&baseline.assembly, reduced, &options, unheard)?;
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
