//! One of a job's components, reduced for another team.

use super::Job;
use super::resolve::own_dofs;
use crate::model::Component;
use crate::reduction::Reduction;
use crate::state_space::Input;
use crate::{Code, Result, Warnings, wording};

/// Each support that stays a coordinate costs a constraint mode.
const MOST_SUPPORTS: usize = 600;

impl Job {
    /// Reduces a component as the job does, in its own axes. The result can be loaded and observed
    /// at every node that the job loads or observes, and at the DOFs in `recover`.
    ///
    /// ```
    /// let job = modeweld::job::Job::read("src/cli/example/job.yaml")?;
    /// let payload = job.reduced_component("payload", &[], &mut modeweld::Warnings::new())?;
    /// assert!(!payload.dofs().is_empty());
    /// # Ok::<(), modeweld::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such component or DOF, it has no reduction, or the reduction fails.
    pub fn reduced_component(&self, name: &str, recover: &[String], warnings: &mut Warnings) -> Result<Component> {
        warnings.word_by(wording::in_job);
        self.reduce_for_export(name, recover, warnings).map_err(wording::job_error)
    }

    fn reduce_for_export(&self, name: &str, recover: &[String], warnings: &mut Warnings) -> Result<Component> {
        let id = self.analysis.part_named(name)?;
        // The receiver may drive supports that this job holds still, so they stay coordinates.
        let mut assembly = self.analysis.assembly.clone();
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
        let mut dofs = Vec::new();
        for text in recover {
            dofs.extend(own_dofs(&part.component, text).map_err(|error| error.within("--recover"))?);
        }
        let forces = self
            .analysis
            .ports
            .inputs
            .iter()
            .filter_map(|input| if let Input::Force(selection) = input { Some(selection) } else { None });
        let selections = self.analysis.ports.outputs.iter().flat_map(|output| output.selections()).chain(forces);
        warnings.extend(&self.analysis.warnings);
        assembly.reduced_component(id, &dofs, &Vec::from_iter(selections.cloned()), warnings).map_err(|error| {
            let lacks_method = error.code() == Code::Reduction && assembly.part(id).reduction == Reduction::None;
            if lacks_method {
                error.help("give it one, such as `reduction: {method: craig-bampton, modes: 20}`")
            } else {
                error
            }
        })
    }
}
