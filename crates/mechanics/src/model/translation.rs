//! What each row of a stiffness matrix feels when the whole body translates.
//!
//! Row j, along the unit vector `n_j`, feels the force `e_j = sum_i K_ij (n_i . n_j)`. In a free body that is only
//! the rounding of the row's own entries: a false spring to the ground, which spoils the lowest modes far more than
//! any other error of the same size. A force beyond that rounding is a real spring, however soft.

use std::collections::HashMap;

use super::{Component, Direction, RoundOff};
use crate::linalg::{Matrix, SparseMatrix, Triplet, dense};

/// Real springs are positive, so with negative forces beyond this fraction of them the forces are round-off.
const NEGATIVE_SHARE: f64 = 0.1;

/// In a condensed matrix a real spring stands out this far from the quieter rows.
const STANDS_OUT: f64 = 1e3;

/// A spring this many times the whole allowance is in no danger of being taken for round-off.
const SAFE: f64 = 30.0;

/// So many soft springs are no longer a few mounts.
const SPREAD: usize = 8;

/// The forces of the three translations, sorted into rounding and springs.
pub(super) struct Translations {
    /// Rows x translations. Without DOF names there is one, in which all rows move alike.
    motions: Matrix,
    /// The diagonal that is only rounding, and whether each row had it taken out.
    pub(super) rounding: SparseMatrix,
    is_balanced: Vec<bool>,
    /// Springs to the ground that are within the allowance of the whole body, but beyond that of their own rows.
    pub(super) suspension: SparseMatrix,
    /// Whether those are on most rows, as rounding would be in a regular mesh.
    pub(super) is_spread: bool,
    /// Whether all that was taken for rounding could as well be springs.
    pub(super) may_be_springs: bool,
}

impl Translations {
    pub(super) fn of(component: &Component, allowance: &[f64], is_grounded: bool) -> Self {
        let (stiffness, order, rigid) = (&component.stiffness, allowance.len(), component.own_rigid_motion());
        let motions = match rigid.known {
            0 => Matrix::repeat(order, 1, 1.0),
            _ => rigid.shapes.columns(0, 3).into_owned(),
        };
        let forces = stiffness.tr_mul(&motions);
        let is_translation = |&j: &usize| {
            (rigid.known == 0 || matches!(component.dofs[j].direction, Direction::X | Direction::Y | Direction::Z))
                && motions.row(j).norm_squared() > 0.5
        };
        let lengths = Vec::from_iter(motions.row_iter().map(|row| row.norm()));
        let force = |i: usize, j: usize| forces.row(i).dot(&motions.row(j));
        // (row, its force, that over the terms of its sum)
        let felt = |j: usize| {
            let terms: f64 = stiffness.column(j).map(|(i, k)| k.abs() * lengths[i]).sum();
            (terms > 0.0).then(|| (j, force(j, j), force(j, j).abs() / terms))
        };
        let rows = Vec::from_iter((0..order).filter(is_translation).filter_map(felt));

        let mut printed = component.round_off.stiffness;
        let rounded = Vec::from_iter(rows.iter().filter(|row| (RoundOff::FOREIGN..=printed).contains(&row.2)));
        let may_be_springs = !rounded.is_empty() && rounded.iter().all(|row| row.1 > 0.0);
        if may_be_springs && is_grounded {
            printed = 0.0;
        }
        let mut limit = printed + RoundOff::FOREIGN;
        let (mut rounding, mut is_balanced) = (vec![0.0; order], vec![false; order]);
        for &(j, force, _) in rows.iter().filter(|row| printed > 0.0 && row.2 <= limit) {
            (rounding[j], is_balanced[j]) = (force, true);
        }
        if component.is_condensed() {
            let mut shares = Vec::from_iter(rows.iter().map(|row| row.2));
            shares.sort_by(f64::total_cmp);
            limit = limit.max(STANDS_OUT * shares.get(shares.len() / 4).unwrap_or(&0.0));
        }
        let whole: f64 = rows.iter().map(|row| allowance[row.0]).sum();
        let soft = Vec::from_iter(rows.iter().filter(|row| row.2 > limit && row.1.abs() < SAFE * whole));
        let sum = |sign: f64| soft.iter().map(|row| (sign * row.1).max(0.0)).sum::<f64>();
        // Rows without names are translations only if all of them cancel.
        let is_translation = rigid.known > 0 || rows.iter().all(|row| row.2 <= limit || row.1.abs() < SAFE * whole);
        let is_suspended = is_translation && sum(-1.0) < NEGATIVE_SHARE * sum(1.0);

        let mut springs: Vec<Triplet> = Vec::new();
        let is_soft = |row: &usize| soft.binary_search_by_key(row, |entry| entry.0).is_ok();
        for &&(j, ..) in soft.iter().filter(|_| is_suspended) {
            // A spring at an angle to the node's axes couples them.
            let at_node = component.dofs_of(component.dofs[j].node).into_iter().filter_map(|dof| component.row_of(dof));
            springs.extend(at_node.filter(is_soft).map(|i| (i as u32, j as u32, 0.5 * (force(i, j) + force(j, i)))));
        }
        Self {
            motions,
            rounding: SparseMatrix::from_diagonal(&rounding),
            is_balanced,
            is_spread: is_suspended && soft.len() >= SPREAD && 4 * soft.len() > rows.len(),
            may_be_springs: may_be_springs && !is_grounded,
            suspension: SparseMatrix::from_triplets(order, order, &springs),
        }
    }

    /// For each translation that moves anything, `x' A x` over the sum of `scales[j] x[j]^2`.
    pub(super) fn strains(&self, matrix: &SparseMatrix, scales: &[f64]) -> impl Iterator<Item = f64> + use<> {
        let forces = matrix.tr_mul(&self.motions);
        let strain = |c: usize| {
            let x = dense::column(&self.motions, c);
            let gross: f64 = x.iter().zip(scales).map(|(x, scale)| scale.abs() * x * x).sum();
            (gross > 0.0).then(|| forces.column(c).dot(&self.motions.column(c)).abs() / gross)
        };
        Vec::from_iter((0..self.motions.ncols()).filter_map(strain)).into_iter()
    }

    /// What a unit relative rounding of every entry adds to `x' K x`, once the rows are balanced: at most, and as the
    /// root of the sum of squares. Equal entries, as in a regular mesh, are rounded alike.
    pub(super) fn sensitivity(&self, stiffness: &SparseMatrix, x: &[f64]) -> (f64, f64) {
        let own = |j: usize| if self.is_balanced[j] { x[j] * x[j] } else { 0.0 };
        let mut by_value: HashMap<u64, f64> = HashMap::new();
        for (i, j, k) in stiffness.entries().filter(|entry| entry.0 >= entry.1) {
            let cosine = self.motions.row(i).dot(&self.motions.row(j));
            let term = k * (x[i] * x[j] - 0.5 * cosine * (own(i) + own(j)));
            *by_value.entry(k.abs().to_bits()).or_default() += if i == j { term } else { 2.0 * term };
        }
        // In order, so that the sums are the same in every run.
        let mut terms = Vec::from_iter(by_value.into_values().map(f64::abs));
        terms.sort_unstable_by(f64::total_cmp);
        (terms.iter().sum(), terms.iter().map(|term| term * term).sum::<f64>().sqrt())
    }
}
