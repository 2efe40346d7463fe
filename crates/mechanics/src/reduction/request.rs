//! What is asked of a reduction, and the checks that come before every method.

use std::sync::Arc;

use super::method::{Interface, Settings};
use super::{FactorisationCache, ModeChoice, ReducedComponent, Reduction};
use crate::model::{Component, Damping};
use crate::{Code, Remedy, Result, Setting, Warnings, text};

/// Everything that a reduction depends on, besides the component.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Request {
    pub reduction: Reduction,
    pub(crate) damping: Damping,
    /// Matrix rows that connections use, or that are to stay physical. Ascending, as are the next two.
    pub(crate) connected: Vec<usize>,
    /// Supported rows that stay coordinates, to be driven or to give reactions.
    pub(crate) supported: Vec<usize>,
    /// Supported rows that are removed.
    pub(crate) clamped: Vec<usize>,
    /// Factorisations and modes from earlier reductions of the component.
    pub(crate) factorisations: FactorisationCache,
}

impl Request {
    /// The rows that stay physical, ascending.
    pub(super) fn boundary(&self) -> Vec<usize> {
        union(&self.connected, &self.supported)
    }

    /// The rows that are still in the method's own modes, ascending.
    pub(crate) fn held_in_modes(&self, component: &Component) -> Result<Vec<usize>> {
        let Settings { method, fixed, .. } = self.reduction.settings();
        let held = match method.interface {
            Interface::Fixed => self.boundary(),
            Interface::Free => union(&component.selection(fixed)?.used_rows(), &self.supported),
        };
        Ok(union(&held, &self.clamped))
    }
}

pub(super) fn union(a: &[usize], b: &[usize]) -> Vec<usize> {
    let mut rows = [a, b].concat();
    rows.sort_unstable();
    rows.dedup();
    rows
}

/// Every shape of a reduction moves the interior's masses, so a huge one there hides the rest in its round-off.
fn warn_of_large_masses(component: &Component, request: &Request, warnings: &mut Warnings) {
    let (held, diagonal) = (union(&request.boundary(), &request.clamped), component.mass.diagonal());
    let mut rows: Vec<usize> =
        (0..diagonal.len()).filter(|&row| component.dofs[row].direction.axis() < Some(3)).collect();
    rows.sort_by(|&a, &b| diagonal[a].total_cmp(&diagonal[b]));
    let mut lighter = 0.0;
    let is_huge = |&row: &usize| {
        lighter += diagonal[row];
        lighter > diagonal[row] && diagonal[row] > 1e7 * (lighter - diagonal[row])
    };
    // A light rest matters only if it is a real part of the model, not a few token masses.
    let first = rows.iter().position(is_huge).filter(|&first| 2 * first > rows.len());
    if let Some(&row) = first.and_then(|first| rows[first..].iter().find(|row| held.binary_search(row).is_err())) {
        warnings.push(Code::Mass.warning(text![
            format!(
                "DOF {} has over ten million times the mass of the rest, whose modes the reduction can then \
                 lose; ",
                component.dofs[row]
            ),
            Remedy::KeepLargeMass
        ]));
    }
}

/// Reduces a component.
pub(crate) fn reduce(
    component: &Arc<Component>,
    request: &Request,
    warnings: &mut Warnings,
) -> Result<ReducedComponent> {
    if component.extras.modal_springs.is_some() && request.reduction != Reduction::None {
        return Err(Code::Reduction
            .input(text!["a component known by its modes takes no ", Setting::Reduction])
            .help(Remedy::PickGivenModes));
    }
    if request.reduction != Reduction::None {
        warn_of_large_masses(component, request, warnings);
    }
    let Settings { method, modes, .. } = request.reduction.settings();
    (method.reduce)(component, request, modes.unwrap_or(ModeChoice::Lowest(0)), warnings)
}
