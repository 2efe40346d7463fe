//! MacNeal's hybrid element (1971), from matrices.
//!
//! The modes `phi` have the connection DOFs b fixed and the connection DOFs c free. With `S` the
//! static shapes of b, `xi = phi' M u` the motion of the modal masses and `psi = phi' M S`,
//!
//! ```text
//! K = (xi - psi u_b)' k (xi - psi u_b) + residual springs + K_bar        (eq. 48)
//! M = xi' xi + u_b' M_r u_b        M_r = (S - phi psi)' M (S - phi psi)
//! ```
//!
//! That stiffness is the Ritz projection on the modes, the residual attachment modes and `S`, so
//! it is taken from Rubin's basis, which needs no inverse of the residual flexibility. Only the
//! mass differs: the residual springs carry none.
//!
//! `M_r` is not the paper's eq. 31, which gives redundant supports a negative mass and can make
//! the assembly unstable. Rigid modes left after fixing b are modes with no spring and no damper.

use std::sync::Arc;

use super::rubin::Hybrid;
use super::{Constructor, Interface, Method, ModeChoice, ReducedComponent, Reduction, Request, union};
use crate::linalg::{Basis, Matrix, SparseMatrix, dense};
use crate::model::Component;
use crate::{Result, Warnings};

pub(super) static METHOD: Method = Method {
    name: "macneal",
    summary: "Free or hybrid modes, with residual flexibility.",
    constructor: Constructor::Hybrid(Reduction::MacNeal),
    interface: Interface::Free,
    exported_as: None,
    reduce,
};

fn reduce(
    component: &Arc<Component>,
    request: &Request,
    choice: ModeChoice,
    warnings: &mut Warnings,
) -> Result<ReducedComponent> {
    let mut fixed = union(&component.selection(request.reduction.fixed())?.used_rows(), &request.supported);
    fixed.retain(|row| request.clamped.binary_search(row).is_err());
    let Hybrid { mut reduced, released, rigid, elastic } = Hybrid::new(component, request, &fixed, choice, warnings)?;

    let phi = dense::side_by_side(rigid.nrows(), [&rigid, &elastic]);
    let momentum = component.mass.tr_mul(&phi);
    let xi = reduced.basis.tr_mul(&momentum);
    let mut leftover =
        released.constraint_modes(released.statics(component, &fixed), &fixed, &Matrix::zeros(released.rows.len(), 0));
    let psi = dense::tr_mul(&momentum, &leftover);
    dense::add_mul(&mut leftover, -1.0, &phi, &psi);
    let u_b = reduced.basis.project(&SparseMatrix::picker(component.dofs.len(), fixed)).transpose();
    let residual_mass = Basis::Dense(leftover).congruence(&component.mass).congruence(&u_b);
    let mass = SparseMatrix::from_dense(&dense::symmetrised(dense::mul_tr(&xi, &xi))).plus(1.0, &residual_mass);

    let consistent = std::mem::replace(&mut reduced.mass, mass);
    reduced.static_mass.get_or_insert(consistent);
    reduced.damp(request, &elastic, warnings)?;
    Ok(reduced)
}
