//! Gives each part a component without the rounding of its files.

use std::sync::Arc;

use super::{Assembly, Part, check};
use crate::model::Stated;
use crate::{Result, Warnings};

impl Assembly {
    /// Cleans the components that are still as they were read. `rigid_modes` is the user's count for the system.
    #[doc(hidden)]
    pub fn clean(&mut self, rigid_modes: Option<usize>) -> Result<()> {
        let is_held = |part: &Part| !part.supports.is_empty() || !part.clamped.is_empty();
        let is_alone = self.parts.len() == 1 && self.links.is_empty() && !self.parts.iter().any(is_held);
        for index in 0..self.parts.len() {
            let ([earlier @ .., part], _) = self.parts.split_at_mut(index + 1) else { continue };
            if part.as_read.is_some() {
                continue;
            }
            let is_twin =
                |other: &&Part| Arc::ptr_eq(other.as_read(), &part.component) && other.grounded == part.grounded;
            let cleaned = match earlier.iter().find(is_twin) {
                Some(twin) => twin.component.clone(),
                None => {
                    let stated = Stated {
                        is_grounded: part.grounded,
                        is_counted: rigid_modes.is_some(),
                        at_most: rigid_modes.filter(|_| is_alone),
                    };
                    let place = format!("component {}", part.name);
                    let cleaned = part
                        .component
                        .cleaned(stated, || check::free_motions(part))
                        .map_err(|error| error.within(&place))?;
                    let cleaned = cleaned.map_or_else(|| part.component.clone(), Arc::new);
                    let doubts = Warnings::from_iter(cleaned.round_off.doubts.iter().cloned());
                    self.warnings.absorb(&place, &doubts);
                    cleaned
                }
            };
            part.as_read = Some(std::mem::replace(&mut part.component, cleaned));
        }
        Ok(())
    }
}
