//! Component mode synthesis: one file a method, all giving a `ReducedComponent`.
//!
//! This file is the table of methods. Each method describes itself by a [`Method`], and nothing else lists them.

mod branch;
mod cache;
mod choice;
mod craig_bampton;
mod dampers;
mod enriched;
mod export;
mod factorisations;
mod guyan;
mod hurty;
mod interior;
mod macneal;
mod massless;
mod method;
mod modal;
mod reduced;
mod request;
mod residual;
mod rigid;
mod rubin;
mod span;
mod truncation;
mod unreduced;

pub(crate) use cache::{CacheEntry, reduce_cached};
pub use cache::{Key, Record, ReducedPart, ReductionCache};
pub(crate) use choice::MassTarget;
pub use choice::ModeChoice;
pub use choice::hertz;
pub(crate) use dampers::Dampers;
pub(crate) use enriched::{Drive, damping_for};
pub(crate) use export::Wishes;
pub use factorisations::lowest;
pub(crate) use factorisations::{FactorisationCache, whole_counts};
pub(crate) use massless::Massless;
pub use method::{Constructor, Method};
use method::{Interface, Settings};
pub use reduced::Coordinate;
pub(crate) use reduced::ReducedComponent;
pub use request::Request;
pub(crate) use request::reduce;
use request::union;
pub(crate) use truncation::OmittedSums;

use crate::model::Dof;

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

/// Every method, in the order in which a job's schema lists them and `verify` tries them.
pub static METHODS: &[&Method] = &[
    &unreduced::METHOD,
    &guyan::METHOD,
    &craig_bampton::METHOD,
    &hurty::METHOD,
    &macneal::METHOD,
    &rubin::METHOD,
    &modal::METHOD,
    &branch::METHOD,
];

impl Reduction {
    /// The one place that tells the variants apart.
    fn settings(&self) -> Settings<'_> {
        match self {
            Self::None => Settings::new(&unreduced::METHOD, None, &[]),
            Self::Guyan => Settings::new(&guyan::METHOD, None, &[]),
            Self::CraigBampton(modes) => Settings::new(&craig_bampton::METHOD, Some(*modes), &[]),
            Self::Hurty(modes) => Settings::new(&hurty::METHOD, Some(*modes), &[]),
            Self::MacNeal(modes, fixed) => Settings::new(&macneal::METHOD, Some(*modes), fixed),
            Self::Rubin(modes) => Settings::new(&rubin::METHOD, Some(*modes), &[]),
            Self::Modal(modes) => Settings::new(&modal::METHOD, Some(*modes), &[]),
            Self::Branch(modes) => Settings::new(&branch::METHOD, Some(*modes), &[]),
        }
    }
}
