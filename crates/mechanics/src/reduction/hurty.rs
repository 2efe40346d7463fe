//! Hurty's reduction: rigid-body modes, redundant-constraint modes and fixed-interface modes.
//!
//! The boundary splits into a determinate set r and the redundant rest s:
//!
//! ```text
//! [u_r; u_s] = [I, 0; R_s, I] [p_r; p_s]        K = diag(0, K_ss, w^2)
//! ```
//!
//! The shapes span the same space as Craig and Bampton's, but rigid motion has coordinates of
//! its own, in which the stiffness is exactly zero.

use std::sync::Arc;

use super::rigid::RigidMotions;
use super::{
    Constructor, Coordinate, Interface, Method, ModeChoice, ReducedComponent, Reduction, Request, craig_bampton,
};
use crate::linalg::{Basis, MASSLESS, SparseMatrix, dense};
use crate::model::Component;
use crate::{Result, Warnings};

/// The share of its round-off that a rigid coordinate keeps. Its own stiffness is exactly zero, but the error in its
/// shape strains the neighbours a little.
const RIGID_ROUND_OFF: f64 = 1e-6;

pub(super) static METHOD: Method = Method {
    name: "hurty",
    summary: "Fixed-interface modes, with rigid and redundant constraint modes.",
    constructor: Constructor::Modes(Reduction::Hurty),
    interface: Interface::Fixed,
    exported_as: Some(&craig_bampton::METHOD),
    reduce,
};

fn reduce(
    component: &Arc<Component>,
    request: &Request,
    choice: ModeChoice,
    warnings: &mut Warnings,
) -> Result<ReducedComponent> {
    let mut reduced = craig_bampton::reduce(component, request, choice, warnings)?;
    let RigidMotions { determinate, shapes: motion, .. } = reduced.rigid_motions(request.boundary().len(), warnings)?;
    let column = |j: usize| match determinate.iter().position(|&r| r == j) {
        Some(mode) => dense::column(&motion, mode).iter().copied().enumerate().collect(),
        None => vec![(j, 1.0)],
    };
    let change = SparseMatrix::from_columns(reduced.order(), (0..reduced.order()).map(column));
    let is_rigid = |j: usize| determinate.contains(&j);
    reduced.basis = Basis::Dense(reduced.basis.mul(&change.to_dense()));
    let terms = Basis::Sparse(change.clone()).weighted_squares(&reduced.mass.diagonal());
    reduced.mass =
        reduced.mass.congruence(&change).without_round_off(&Vec::from_iter(terms.iter().map(|m| MASSLESS * m)));
    reduced.stiffness = reduced.stiffness.map(|i, j, k| if is_rigid(i) || is_rigid(j) { 0.0 } else { k });
    reduced.dampers = reduced.dampers.map(|matrix| matrix.congruence(&change));
    reduced.static_mass = reduced.static_mass.map(|mass| mass.congruence(&change));
    let change = Basis::Sparse(change);
    reduced.damping_round_off = change.weighted_squares(&reduced.damping_round_off);
    let round_off_bound = change.weighted_squares(&reduced.round_off_bound);
    for &j in &determinate {
        reduced.round_off_bound[j] = RIGID_ROUND_OFF * round_off_bound[j];
    }
    if !determinate.is_empty() {
        reduced.coordinates.fill(Coordinate::Shape);
    }
    Ok(reduced)
}
