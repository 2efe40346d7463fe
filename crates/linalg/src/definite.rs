//! Whether a sparse symmetric matrix is positive semidefinite, by the signs of its pivots.

use super::factor::Layout;
use super::substitution::Sweep;
use super::{Matrix, SparseMatrix};
use crate::Result;

/// A motion `x` for which `x' (A + diag(slack)) x` is not positive, if there is one.
pub fn negative_motion(matrix: &SparseMatrix, slack: &[f64]) -> Result<Option<Matrix>> {
    let layout = Layout::new(matrix, matrix)?;
    let terms = [(1.0, matrix), (1.0, &SparseMatrix::from_diagonal(slack))];
    let factor = layout.factorise(&terms, &vec![false; slack.len()])?;
    let Some(&pivot) = factor.not_positive.first() else { return Ok(None) };
    if !factor.is_complete {
        return Ok(Some(SparseMatrix::picker(slack.len(), [layout.dofs[pivot]]).to_dense()));
    }
    let mut motion = SparseMatrix::picker(slack.len(), [pivot]).to_dense();
    factor.solver().apply(Sweep::Backward, &mut motion);
    Ok(Some(motion))
}
