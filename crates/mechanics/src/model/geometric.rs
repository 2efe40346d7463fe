//! Puts the rigid motions of the geometry in the place of those of a rounded stiffness, where the two agree.
//!
//! Rounding bends the null vectors of a stiffness a little, and differently in each component. Two components that
//! are joined at several nodes would then strain each other as they travel. Their geometry is the same for both.

use super::Component;
use crate::Result;
use crate::linalg::{Matrix, NullSpace, SparseMatrix, dense};

/// A geometric motion is taken if it is within this many times the expected error of the null vectors.
const AGREEMENT: f64 = 10.0;

/// The change couples a few rows to all others, which would slow the ordering of a larger model.
const MAX_ORDER: usize = 50_000;

/// Motions whose Gram matrix has an eigenvalue below this depend on each other.
const DEPENDENT: f64 = 1e-8;

impl Component {
    /// The null space with the geometry's motions in it, and whether they fill it; `None` if none agrees with it to within `error`.
    /// `weights` are a positive multiple of the diagonal stiffness.
    pub(super) fn geometric(&self, null: &NullSpace, weights: &[f64], error: f64) -> Result<Option<(NullSpace, bool)>> {
        let (mut motions, _) = self.centred_motions();
        if motions.ncols() == 0 || null.dependent.is_empty() || self.dofs.len() > MAX_ORDER {
            return Ok(None);
        }
        dense::scale_rows(&mut motions, |row| f64::from(weights[row] > 0.0));
        let amounts = motions.select_rows(&null.dependent);
        let misfits = &motions - null.vectors.mul(&amounts);
        let weighted = |shapes: &Matrix| shapes.map_with_location(|row, _, x| x * weights[row].sqrt());
        let (sizes, missed) = (weighted(&motions), weighted(&misfits));
        let agrees = |&j: &usize| missed.column(j).norm() < AGREEMENT * error * sizes.column(j).norm();
        let taken = Vec::from_iter((0..motions.ncols()).filter(agrees));
        if taken.is_empty() {
            return Ok(None);
        }

        // The least change to the null vectors that gives them these motions.
        let scales = Vec::from_iter(null.dependent.iter().map(|&row| weights[row].sqrt()));
        let (mut amounts, mut misfits) = (amounts.select_columns(&taken), misfits.select_columns(&taken));
        dense::scale_rows(&mut amounts, |r| scales[r]);
        let lengths = Vec::from_iter(amounts.column_iter().map(|amount| amount.norm()));
        [&mut amounts, &mut misfits]
            .into_iter()
            .for_each(|shapes| dense::scale_columns(shapes, |j| lengths[j].recip()));
        let (squares, directions) = dense::symmetric_eigen(&dense::tr_mul(&amounts, &amounts))?;
        let mut inverse = directions.clone();
        dense::scale_columns(&mut inverse, |j| if squares[j] > DEPENDENT { squares[j].recip() } else { 0.0 });
        let mut change = dense::mul_tr(&dense::mul(&misfits, &dense::mul_tr(&inverse, &directions)), &amounts);
        dense::scale_columns(&mut change, |r| scales[r]);
        let vectors = null.vectors.plus(1.0, &SparseMatrix::from_dense(&change));
        let is_whole = squares.iter().filter(|&&square| square > DEPENDENT).count() == null.dependent.len();
        Ok(Some((NullSpace { dependent: null.dependent.clone(), vectors }, is_whole)))
    }
}
