//! Sets of shapes that are orthonormal in the stiffness. What is only round-off in them is never scaled up.

use crate::Result;
use crate::linalg::{Matrix, SparseMatrix, dense};

/// A shape with less than this share of its load's energy is round-off.
pub(super) const NO_SHARE: f64 = 1e-20;

/// The energy of a shape's round-off, as a fraction of [`NO_SHARE`]: that of a shape good to fourteen digits.
const SHAPE_ROUND_OFF: f64 = 1e-8;

/// Among shapes of unit energy, a direction with less than this is the eigensolver's round-off of zero.
const DEPENDENT: f64 = 1e-14;

/// After one pass each real direction has an energy near 1, so one with less than this was round-off.
const SURVIVOR: f64 = 1e-2;

/// Takes the K-orthonormal `known` shapes out of `shapes`.
pub(super) fn remove(stiffness: &SparseMatrix, known: &Matrix, shapes: &mut Matrix) {
    for _ in 0..2 {
        let shares = dense::tr_mul(known, &stiffness.tr_mul(shapes));
        dense::add_mul(shapes, -1.0, known, &shares);
    }
}

/// K-orthonormal vectors that span `shapes`, but for those with next to none of their load's `energies`.
pub(super) fn orthonormal(stiffness: &SparseMatrix, mut shapes: Matrix, energies: &[f64]) -> Result<Matrix> {
    let own = stiffness.dense_congruence(&shapes).diagonal();
    let share = |j: usize| own[j] / energies[j].max(own[j]);
    dense::scale_columns(&mut shapes, |j| if share(j) > NO_SHARE { own[j].sqrt().recip() } else { 0.0 });
    // Each shape's round-off has grown with it, and must not pass for a direction of its own.
    let round_off_bound = (0..own.len())
        .filter(|&j| share(j) > NO_SHARE)
        .map(|j| SHAPE_ROUND_OFF * NO_SHARE / share(j))
        .fold(DEPENDENT, f64::max);
    // The second pass mends what squaring lost in the first.
    for least in [round_off_bound, SURVIVOR] {
        let (sizes, directions) = dense::symmetric_eigen(&stiffness.dense_congruence(&shapes))?;
        let first = sizes.partition_point(|&size| size < least);
        shapes = dense::mul(&shapes, &directions.columns_range(first..).into_owned());
        dense::scale_columns(&mut shapes, |j| sizes[first + j].sqrt().recip());
    }
    Ok(shapes)
}
