//! `modeweld::linalg`.

use std::fmt::Debug;

use modeweld::Result;
use modeweld::linalg::SparseMatrix;
use modeweld::nalgebra::DMatrix;

use super::Auto;

fn sparse_matrix() {
    implements!(SparseMatrix: Clone + Debug + PartialEq + Auto);
    let _: fn(&DMatrix<f64>) -> SparseMatrix = SparseMatrix::from_dense;
    let _: fn(&SparseMatrix) -> usize = SparseMatrix::nrows;
    let _: fn(&SparseMatrix) -> usize = SparseMatrix::ncols;
    let _: fn(&SparseMatrix) -> DMatrix<f64> = SparseMatrix::to_dense;
    fn from_entries(
        nrows: usize,
        ncols: usize,
        entries: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<SparseMatrix> {
        SparseMatrix::from_entries(nrows, ncols, entries)
    }
    fn entries(this: &SparseMatrix) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        SparseMatrix::entries(this)
    }
}
