//! Component mode synthesis: one file a method, all giving a `ReducedComponent`.

mod branch;
mod choice;
mod craig_bampton;
mod dampers;
mod enriched;
mod export;
mod hurty;
mod interior;
mod macneal;
mod massless;
mod modal;
mod reduced;
mod residual;
mod rigid;
mod rubin;
mod span;
mod stock;
mod stored;
mod truncation;
mod unreduced;

use std::sync::Arc;

pub(crate) use choice::MassTarget;
pub use choice::ModeChoice;
pub use choice::hertz;
pub(crate) use dampers::Dampers;
pub(crate) use enriched::{Drive, damping_for};
pub use export::Wishes;
pub use reduced::Coordinate;
pub(crate) use reduced::ReducedComponent;
pub use stock::lowest;
pub(crate) use stock::{Stock, whole_counts};
pub(crate) use stored::reduce_stored;
pub use stored::{Key, Record, Store};

use crate::model::{Component, Damping, Dof};
use crate::{Code, Remedy, Result, Setting, Warnings, text};

/// How a component is reduced.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Reduction {
    /// Not at all.
    #[default]
    None,
    /// Static condensation on the boundary.
    Guyan,
    /// Constraint modes and fixed-interface modes.
    CraigBampton(ModeChoice),
    /// Rigid-body, redundant-constraint and fixed-interface modes.
    Hurty(ModeChoice),
    /// MacNeal's hybrid element: modes with these DOFs and the supports fixed and the other
    /// connections free, and massless residual flexibility.
    MacNeal(ModeChoice, Vec<Dof>),
    /// Free-interface modes, with residual flexibility and residual mass.
    Rubin(ModeChoice),
    /// The component's own modes on its supports, and nothing else: MODSYN's main structure.
    Modal(ModeChoice),
    /// A MODSYN branch: cantilever modes on one attachment node.
    Branch(ModeChoice),
}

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
    pub(crate) stock: Stock,
}

impl Request {
    /// The rows that stay physical, ascending.
    fn boundary(&self) -> Vec<usize> {
        union(&self.connected, &self.supported)
    }
}

fn union(a: &[usize], b: &[usize]) -> Vec<usize> {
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
    match &request.reduction {
        Reduction::None => unreduced::keep(component, request, warnings),
        Reduction::Guyan => craig_bampton::reduce(component, request, ModeChoice::Lowest(0), warnings),
        Reduction::CraigBampton(modes) => craig_bampton::reduce(component, request, *modes, warnings),
        Reduction::Hurty(modes) => hurty::reduce(component, request, *modes, warnings),
        Reduction::MacNeal(modes, fixed) => macneal::reduce(component, request, *modes, fixed, warnings),
        Reduction::Rubin(modes) => rubin::reduce(component, request, *modes, warnings),
        Reduction::Modal(modes) => modal::reduce(component, request, *modes, warnings),
        Reduction::Branch(modes) => branch::reduce(component, request, *modes, warnings),
    }
}
