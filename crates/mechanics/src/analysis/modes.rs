//! The modes of an analysis's system, or of one of its components.

use super::{Analysis, ModeTable, Progress};
use crate::model::{Damping, Direction};
use crate::system::{Assembly, PartId, SystemOptions};
use crate::{Code, Result, Warnings};

impl Analysis {
    /// The system's modes, with effective mass about `origin` or else the analysis's own.
    pub fn system_modes(
        &self,
        origin: Option<[f64; 3]>,
        progress: &dyn Progress,
        warnings: &mut Warnings,
    ) -> Result<ModeTable> {
        let system = self.system(progress, warnings)?;
        self.screen_damping(&system, warnings);
        Ok(ModeTable::of(&system, origin.unwrap_or(self.origin)))
    }

    pub fn part_named(&self, name: &str) -> Result<PartId> {
        let names = || self.assembly.parts.iter().map(|part| &part.name);
        let found = self.assembly.part_id(name);
        found.ok_or_else(|| Code::UnknownName.input(format!("there is no component `{name}`")).suggest(name, names()))
    }

    /// One component's own modes: those that its reduction keeps, held as that holds them.
    /// An unreduced component is held at its boundary.
    pub fn component_modes(&self, name: &str, origin: Option<[f64; 3]>, warnings: &mut Warnings) -> Result<ModeTable> {
        let id = self.part_named(name)?;
        let mut part = self.assembly.part(id).clone();
        let mut boundary = [self.assembly.connected(id), std::mem::take(&mut part.boundary)].concat();
        let is_modal = part.component.extras.modal_springs.is_some();
        if is_modal {
            boundary.clear();
        }
        if part.component.superelement || is_modal {
            boundary.extend(part.component.dofs.iter().filter(|dof| dof.direction != Direction::Scalar));
        }
        let (modes, held) = std::mem::take(&mut part.reduction).own_modes(boundary);
        let mut alone = Assembly::new();
        alone.add(part.clamped(held).damped(Damping::default()))?;
        let options = SystemOptions { modes, ..SystemOptions::default() };
        let system = alone.solve(&options, warnings)?;
        Ok(ModeTable { damping_ratio: None, ..ModeTable::of(&system, origin.unwrap_or(self.origin)) })
    }
}
