//! A component's own modes on its supports, with nothing for the modes left out: `u = phi q`.
//!
//! This is the main structure of MODSYN. Connections see only the kept modes, so it converges
//! slowly, from above, and its statics are not exact.

use std::sync::Arc;

use super::reduced::Dropped;
use super::{Constructor, Interface, Method, ModeChoice, ReducedComponent, Reduction, Request, craig_bampton};
use crate::linalg::Basis;
use crate::model::Component;
use crate::{Result, Warnings};

pub(super) static METHOD: Method = Method {
    name: "modal",
    summary: "The component's own modes, with no residual.",
    constructor: Constructor::Modes(Reduction::Modal),
    interface: Interface::Free,
    exported_as: None,
    reduce,
};

/// A share of a mode's energy below this is the eigensolver's round-off.
const STILL: f64 = 1e-18;

fn reduce(
    component: &Arc<Component>,
    request: &Request,
    choice: ModeChoice,
    warnings: &mut Warnings,
) -> Result<ReducedComponent> {
    let mut reduced = craig_bampton::on_boundary(component, request, &request.supported, choice, warnings)?;
    if reduced.has_residual() {
        reduced.dropped = Dropped::NoResidual;
    }
    // Tying two DOFs that hold only round-off would lock a mode of each component together.
    let (stiffness, mass) = (component.stiffness.diagonal(), component.mass.diagonal());
    let (strain, inertia) = (reduced.basis.weighted_squares(&stiffness), reduced.basis.weighted_squares(&mass));
    if let Basis::Dense(shapes) = &mut reduced.basis {
        for j in request.supported.len()..shapes.ncols() {
            for &row in &request.connected {
                let square = shapes[(row, j)].powi(2);
                if stiffness[row] * square <= STILL * strain[j] && mass[row] * square <= STILL * inertia[j] {
                    shapes[(row, j)] = 0.0;
                }
            }
        }
    }
    Ok(reduced)
}
