//! Rubin's reduction: free-interface modes, with the flexibility and the mass of the rest.
//!
//! The usual basis is the rigid modes `R`, the kept modes `phi` and the residual attachment modes.
//! Inside the component each mode obeys `K phi = w^2 M phi`, so the same space is spanned by
//!
//! ```text
//! the constraint modes of the boundary,   and   K_ii^-1 (M [R, phi])_i
//! ```
//!
//! That basis has the connection DOFs as coordinates and never inverts the residual flexibility,
//! which is a difference of nearly equal numbers when many modes are kept.

use std::sync::Arc;

use super::interior::Interior;
use super::reduced::{Coverage, RitzShapes};
use super::{Constructor, Interface, Method, ModeChoice, ReducedComponent, Reduction, Request, union};
use crate::linalg::{Basis, Matrix, dense};
use crate::model::Component;
use crate::{Result, Warnings};

pub(super) static METHOD: Method = Method {
    name: "rubin",
    summary: "Free modes, with residual flexibility and inertia.",
    constructor: Constructor::Modes(Reduction::Rubin),
    interface: Interface::Free,
    exported_as: None,
    reduce,
};

pub(super) fn reduce(
    component: &Arc<Component>,
    request: &Request,
    choice: ModeChoice,
    warnings: &mut Warnings,
) -> Result<ReducedComponent> {
    let mut hybrid = Hybrid::new(component, request, &request.supported, choice, warnings)?;
    hybrid.reduced.damp(request, &hybrid.elastic, warnings)?;
    if choice == ModeChoice::All {
        hybrid.reduced.coverage = Coverage::AllModes;
    }
    Ok(hybrid.reduced)
}

/// The Ritz reduction on modes that have only some of the boundary fixed.
pub(super) struct Hybrid {
    pub(super) reduced: ReducedComponent,
    /// The component with just those DOFs held.
    pub(super) released: Arc<Interior>,
    /// Its rigid and its kept elastic modes, over all rows, with unit modal mass.
    pub(super) rigid: Matrix,
    pub(super) elastic: Matrix,
}

impl Hybrid {
    pub(super) fn new(
        component: &Arc<Component>,
        request: &Request,
        fixed: &[usize],
        choice: ModeChoice,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let held = union(fixed, &request.clamped);
        let released =
            Interior::released(component, &held, |held| request.factorisations.interior(component, held, warnings))?;
        let modes = request.factorisations.modes(&released, component, choice, warnings)?;
        let (rigid, elastic) = (released.whole(released.pencil.rigid()), released.whole(&modes.shapes.to_dense()));

        let boundary = union(&request.boundary(), fixed);
        let interior = request.factorisations.interior(component, &union(&boundary, &request.clamped), warnings)?;
        let inertia = component.mass.tr_mul(&dense::side_by_side(rigid.nrows(), [&rigid, &elastic]));
        let none = Basis::Dense(Matrix::zeros(interior.rows.len(), 0));
        let span = interior.pencil.residual_modes(&inertia.select_rows(&interior.rows), &none, &[])?;
        let (statics, vectors) = (interior.statics(component, &boundary), &span.shapes.to_dense());
        let ritz = RitzShapes { boundary: &boundary, statics, vectors, energies: &span.eigenvalues };
        let mut reduced = ReducedComponent::on_interior(component, request, interior, ritz, warnings)?;
        reduced.eigenvalues = modes.eigenvalues;
        if choice != ModeChoice::All {
            reduced.coverage = Coverage::SomeModes;
        }
        Ok(Self { reduced, released, rigid, elastic })
    }
}
