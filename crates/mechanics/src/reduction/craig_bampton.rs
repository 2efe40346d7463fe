//! Craig and Bampton's reduction: constraint modes, and modes with the boundary fixed.
//!
//! ```text
//! u_i = -K_ii^-1 K_ib u_b + phi q        K_ii phi = w^2 M_ii phi
//! ```
//!
//! The boundary may be redundant, or too small to hold the component. Rigid modes that it leaves
//! are kept as modes of zero stiffness, and `K_ii^-1` is then taken with inertia relief.

use std::sync::Arc;

use super::reduced::{Dropped, RitzShapes};
use super::{Constructor, Interface, Method, ModeChoice, ReducedComponent, Reduction, Request, union};
use crate::linalg::{Matrix, dense};
use crate::model::Component;
use crate::{Result, Warnings};

pub(super) static METHOD: Method = Method {
    name: "craig-bampton",
    summary: "Fixed-interface modes and constraint modes.",
    constructor: Constructor::Modes(Reduction::CraigBampton),
    interface: Interface::Fixed,
    exported_as: None,
    reduce,
};

pub(super) fn reduce(
    component: &Arc<Component>,
    request: &Request,
    choice: ModeChoice,
    warnings: &mut Warnings,
) -> Result<ReducedComponent> {
    on_boundary(component, request, &request.boundary(), choice, warnings)
}

pub(super) fn on_boundary(
    component: &Arc<Component>,
    request: &Request,
    boundary: &[usize],
    choice: ModeChoice,
    warnings: &mut Warnings,
) -> Result<ReducedComponent> {
    let interior = request.factorisations.interior(component, &union(boundary, &request.clamped), warnings)?;
    // Lanczos leaves threads idle, and waits on memory where the static solutions wait on arithmetic.
    let (modes, statics) = rayon::join(
        || request.factorisations.modes(&interior, component, choice, warnings),
        || interior.statics(component, boundary),
    );
    let modes = modes?;
    let shapes = modes.shapes.to_dense();
    let (first, whole) = (boundary.len() + interior.pencil.rigid().ncols(), interior.whole(&shapes));
    let ritz = RitzShapes { boundary, statics, vectors: &shapes, energies: &modes.eigenvalues };
    let mut reduced = ReducedComponent::on_interior(component, request, interior, ritz, warnings)?;
    if let Dropped::Residual(rest) = &mut reduced.dropped {
        rest.first_omitted = Some(modes.next.unwrap_or(f64::INFINITY));
    }
    reduced.eigenvalues = modes.eigenvalues;
    if request.damping.ratios.is_some() && !request.damping.to_ground {
        // Each modal spring stretches by its own coordinate: say so exactly, and B stays diagonal.
        let count = shapes.ncols();
        let stretch = dense::scatter_rows(
            &Matrix::identity(count, count),
            &Vec::from_iter(first..first + count),
            reduced.order(),
        );
        reduced.dampers.add_rayleigh(&request.damping, &reduced.mass, &reduced.stiffness);
        reduced.dampers.add_modal(&request.damping, &reduced.eigenvalues, stretch.transpose(), warnings)?;
    } else {
        reduced.damp(request, &whole, warnings)?;
    }
    Ok(reduced)
}
