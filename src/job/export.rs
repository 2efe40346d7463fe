//! One of a job's components, reduced for another team.

use std::collections::BTreeSet;

use super::Job;
use super::resolve::own_dofs;
use crate::model::{Component, Dof, Recovery};
use crate::reduction::{Reduction, Wishes};
use crate::state_space::Input;
use crate::system::{PartId, Selection, reduce_part};
use crate::{Code, Result, Warnings, wording};

/// Each support that stays a coordinate costs a constraint mode.
const MOST_SUPPORTS: usize = 600;

impl Job {
    /// Reduces a component as the job does, in its own axes. The result can be loaded and observed
    /// at every node that the job loads or observes, and at the DOFs in `recover`.
    ///
    /// # Errors
    /// If there is no such component or DOF, it has no reduction, or the reduction fails.
    pub fn reduced_component(&self, name: &str, recover: &[String], warnings: &mut Warnings) -> Result<Component> {
        warnings.word_by(wording::in_job);
        self.reduce_for_export(name, recover, warnings).map_err(wording::job_error)
    }

    fn reduce_for_export(&self, name: &str, recover: &[String], warnings: &mut Warnings) -> Result<Component> {
        let id = self.part_named(name)?;
        // The receiver may drive supports that this job holds still, so they stay coordinates.
        let mut assembly = self.assembly.clone();
        let part = &mut assembly.parts[id.0];
        if part.clamped.len() <= MOST_SUPPORTS {
            part.supports.append(&mut part.clamped);
        } else {
            warnings.push(Code::ExportLimit.warning(format!(
                "component {name}: {} supports are built in for good, and a base drive of the reduced component will not move them; \
                 to keep them as coordinates, take a `reaction` at them in this job",
                part.clamped.len()
            )));
        }
        let (part, (supports, mut request)) = (assembly.part(id), assembly.request(id)?);
        match request.reduction {
            Reduction::None if !part.component.superelement && part.component.extras.modal_springs.is_none() => {
                return Err(Code::Reduction
                    .input(format!("component {name} has no `reduction`"))
                    .help("give it one, such as `reduction: {method: craig-bampton, modes: 20}`"));
            }
            // The same shapes, with the boundary as coordinates that others can connect to.
            Reduction::Hurty(modes) => request.reduction = Reduction::CraigBampton(modes),
            _ => {}
        }
        let mut wishes = Wishes {
            dofs: BTreeSet::new(),
            matrices: Vec::new(),
            connected: [self.assembly.connected(id), part.boundary.clone()].concat(),
            clamped: part.clamped.clone(),
            base_drive: !supports.is_empty()
                || self.assembly.parts.iter().any(|part| !part.supports.is_empty() || !part.clamped.is_empty()),
            supports,
        };
        for text in recover {
            wishes.dofs.extend(own_dofs(&part.component, text).map_err(|error| error.within("--recover"))?);
        }
        let forces = self
            .ports
            .inputs
            .iter()
            .filter_map(|input| if let Input::Force(selection) = input { Some(selection) } else { None });
        for selection in self.ports.outputs.iter().flat_map(|output| output.selections()).chain(forces) {
            self.wish_for(id, selection, &mut wishes);
        }
        warnings.extend(&self.warnings);
        reduce_part(part, &request, self.assembly.store.as_ref(), warnings)?.export(&wishes, &request, warnings)
    }

    fn wish_for(&self, id: PartId, selection: &Selection, wishes: &mut Wishes) {
        let part = self.assembly.part(id);
        let Some((_, weights)) = selection.weights.iter().find(|entry| entry.0 == id) else { return };
        let own: Vec<&str> =
            selection.labels.iter().filter_map(|label| label.strip_prefix(&part.name)?.strip_prefix('.')).collect();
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
