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

use super::{Coordinate, ModeChoice, ReducedComponent, Request, craig_bampton};
use crate::linalg::{Basis, MASSLESS, Matrix, Pencil, PencilInput, SparseMatrix, dense};
use crate::model::Component;
use crate::{Result, Warnings};

pub(super) fn reduce(
    component: &Arc<Component>,
    request: &Request,
    choice: ModeChoice,
    warnings: &mut Warnings,
) -> Result<ReducedComponent> {
    let mut reduced = craig_bampton::reduce(component, request, choice, warnings)?;
    let (determinate, motion) = rigid_motions(&reduced, request.boundary().len(), warnings)?;
    let column = |j: usize| match determinate.iter().position(|&r| r == j) {
        Some(mode) => dense::column(&motion, mode).iter().copied().enumerate().collect(),
        None => vec![(j, 1.0)],
    };
    let change = SparseMatrix::from_columns(reduced.order(), (0..reduced.order()).map(column));
    let is_rigid = |j: usize| determinate.contains(&j);
    reduced.basis = Basis::Dense(reduced.basis.mul(&change.to_dense()));
    let terms = Basis::Sparse(change.clone()).weighted_squares(&reduced.mass.diagonal());
    reduced.mass = reduced.mass.congruence(&change).without_noise(&Vec::from_iter(terms.iter().map(|m| MASSLESS * m)));
    reduced.stiffness = reduced.stiffness.map(|i, j, k| if is_rigid(i) || is_rigid(j) { 0.0 } else { k });
    reduced.dampers = reduced.dampers.map(|matrix| matrix.congruence(&change));
    reduced.static_mass = reduced.static_mass.map(|mass| mass.congruence(&change));
    let change = Basis::Sparse(change);
    reduced.damping_noise = change.weighted_squares(&reduced.damping_noise);
    let noise = change.weighted_squares(&reduced.noise);
    for &j in &determinate {
        // Its own stiffness is exactly zero, but round-off in its shape strains the neighbours a little.
        reduced.noise[j] = 1e-6 * noise[j];
    }
    if !determinate.is_empty() {
        reduced.coordinates.fill(Coordinate::Shape);
    }
    Ok(reduced)
}

/// A determinate set among the first `count` coordinates, and the strain-free motion of those
/// coordinates for a unit motion of each of the set.
pub(super) fn rigid_motions(
    reduced: &ReducedComponent,
    count: usize,
    warnings: &mut Warnings,
) -> Result<(Vec<usize>, Matrix)> {
    let boundary: Vec<usize> = (0..count).collect();
    // Any definite mass will do to find a null space; this one does not depend on the units.
    let weights: Vec<f64> = reduced.noise[..count].iter().map(|&noise| if noise > 0.0 { noise } else { 1.0 }).collect();
    let input = PencilInput {
        stiffness: Arc::new(reduced.stiffness.select(&boundary, &boundary)),
        mass: Arc::new(SparseMatrix::from_diagonal(&weights)),
        noise: &reduced.noise[..count],
        rigid_modes: None,
        name_of: &|j| reduced.name_of(j),
    };
    let mut motion = Pencil::new(input, warnings)?.rigid().clone();
    let mut determinate = Vec::new();
    for mode in 0..motion.ncols() {
        let size = |&j: &usize| motion[(j, mode)].abs() * weights[j].sqrt();
        let pivot = (0..count).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or_default();
        let unit = motion.column(mode) / motion[(pivot, mode)];
        motion -= &unit * motion.row(pivot).into_owned();
        motion.set_column(mode, &unit);
        determinate.push(pivot);
    }
    Ok((determinate, motion))
}
