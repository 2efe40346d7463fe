//! One part of an assembly, reduced into a component of its own for another team.

use super::assembly::reduce_part;
use super::{Assembly, PartId, Selection};
use crate::model::{Component, Dof, Recovery};
use crate::reduction::{Reduction, Wishes};
use crate::{Code, Result, Setting, Warnings, text};

impl Assembly {
    /// Reduces one part by its own method, in its own axes, to a superelement.
    ///
    /// The part's connected DOFs, its `boundary` and its supports can be joined or driven. The result can also be
    /// loaded and observed, with exact statics, at the DOFs in `recover` and at every node that `selections` names.
    /// A weighted selection becomes a recovery matrix (an OTM), named `MAT1`, `MAT2` and so on.
    ///
    /// # Errors
    /// If the part is of another assembly, has no reduction or lacks one of the DOFs, or if the reduction fails.
    pub fn reduced_component(
        &self,
        id: PartId,
        recover: &[Dof],
        selections: &[Selection],
        warnings: &mut Warnings,
    ) -> Result<Component> {
        self.check_ids(selections.iter().flat_map(Selection::parts).chain([id]))?;
        let mut assembly = self.clone();
        assembly.clean(None)?;
        warnings.extend(&assembly.warnings);
        let (part, (supports, mut request)) = (assembly.part(id), assembly.request(id)?);
        let is_delivered = part.component.superelement || part.component.extras.modal_springs.is_some();
        if part.reduction == Reduction::None && !is_delivered {
            let message = text![format!("component {} has no ", part.name), Setting::Reduction];
            return Err(Code::Reduction.input(message));
        }
        request.reduction = request.reduction.for_export();
        let mut wishes = Wishes {
            dofs: recover.iter().copied().collect(),
            matrices: Vec::new(),
            connected: [assembly.connected(id), part.boundary.clone()].concat(),
            clamped: part.clamped.clone(),
            base_drive: assembly.parts.iter().any(|part| !part.supports.is_empty() || !part.clamped.is_empty()),
            supports,
        };
        selections.iter().for_each(|selection| assembly.wish_for(id, selection, &mut wishes));
        let reduced = reduce_part(part, &request, assembly.cache.as_ref(), warnings)?;
        reduced.export(&wishes, &request, &reduced.cache, warnings)
    }

    fn wish_for(&self, id: PartId, selection: &Selection, wishes: &mut Wishes) {
        let part = self.part(id);
        let Some((_, weights)) = selection.weights.iter().find(|entry| entry.0 == id) else { return };
        let own: Vec<&str> = selection.labels.iter().filter_map(|label| own_label(label, &part.name)).collect();
        let as_dof = |label: &&str| label.parse::<Dof>().ok().filter(|&dof| part.component.combination(dof).is_ok());
        let is_known = |recovery: &Recovery| recovery.weights == *weights;
        match own.iter().map(as_dof).collect::<Option<Vec<Dof>>>() {
            Some(dofs) => wishes.dofs.extend(dofs.iter().flat_map(|dof| part.component.dofs_of(dof.node))),
            None if wishes
                .matrices
                .iter()
                .map(|entry| &entry.1)
                .chain(part.component.recoveries.values())
                .any(is_known) => {}
            None => {
                let name = (1..)
                    .map(|n| format!("MAT{n}"))
                    .filter(|name| !part.component.recoveries.contains_key(name))
                    .nth(wishes.matrices.len());
                let recovery =
                    Recovery { weights: weights.clone(), labels: own.iter().map(ToString::to_string).collect() };
                wishes.matrices.push((name.unwrap_or_default(), recovery));
            }
        }
    }
}

/// What follows the part's name in one of its labels: `3.x` of `arm.3.x`, or `[2]` of `arm[2]`.
fn own_label<'a>(label: &'a str, part: &str) -> Option<&'a str> {
    let rest = label.strip_prefix(part)?;
    rest.strip_prefix('.').or(rest.starts_with('[').then_some(rest))
}
