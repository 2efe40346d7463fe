//! A set of column vectors, stored in whichever way suits it.

use rayon::prelude::*;

use super::SparseMatrix;
use super::dense::{self, Matrix};

/// Column vectors: dense for a reduction's shapes, sparse for the identity or for the modes of a
/// model that falls into many uncoupled blocks.
#[derive(Clone, Debug)]
pub enum Basis {
    Dense(Matrix),
    Sparse(SparseMatrix),
}

impl Basis {
    pub fn nrows(&self) -> usize {
        match self {
            Self::Dense(vectors) => vectors.nrows(),
            Self::Sparse(vectors) => vectors.nrows(),
        }
    }

    pub fn ncols(&self) -> usize {
        match self {
            Self::Dense(vectors) => vectors.ncols(),
            Self::Sparse(vectors) => vectors.ncols(),
        }
    }

    /// `self * x`.
    pub fn mul(&self, x: &Matrix) -> Matrix {
        match self {
            Self::Dense(vectors) => dense::mul(vectors, x),
            Self::Sparse(vectors) => vectors.mul(x),
        }
    }

    /// `self' * x`.
    pub fn tr_mul(&self, x: &Matrix) -> Matrix {
        match self {
            Self::Dense(vectors) => dense::tr_mul(vectors, x),
            Self::Sparse(vectors) => vectors.tr_mul(x),
        }
    }

    /// `weights' * self`: a row for each column of `weights`.
    pub fn observed_by(&self, weights: &SparseMatrix) -> Matrix {
        match self {
            Self::Dense(vectors) => weights.tr_mul(vectors),
            Self::Sparse(vectors) => weights.transpose().mul_sparse(vectors).to_dense(),
        }
    }

    /// `self' * loads`, sparse if this basis is.
    pub fn project(&self, loads: &SparseMatrix) -> SparseMatrix {
        match self {
            Self::Dense(vectors) => SparseMatrix::from_dense(&loads.tr_mul(vectors).transpose()),
            Self::Sparse(vectors) => vectors.transpose().mul_sparse(loads),
        }
    }

    /// `self' * symmetric * self`.
    pub fn congruence(&self, symmetric: &SparseMatrix) -> SparseMatrix {
        match self {
            _ if symmetric.nonzeros() == 0 => SparseMatrix::zeros(self.ncols(), self.ncols()),
            Self::Dense(vectors) => SparseMatrix::from_dense(&symmetric.dense_congruence(vectors)),
            Self::Sparse(vectors) => symmetric.congruence(vectors),
        }
    }

    /// The diagonal of `self' * diag(weights) * self`.
    pub fn weighted_squares(&self, weights: &[f64]) -> Vec<f64> {
        let of_column = |j: usize| match self {
            Self::Dense(vectors) => dense::column(vectors, j).iter().zip(weights).map(|(x, w)| w * x * x).sum::<f64>(),
            Self::Sparse(vectors) => vectors.column(j).map(|(i, x)| weights[i] * x * x).sum(),
        };
        (0..self.ncols()).into_par_iter().with_min_len(64).map(of_column).collect()
    }

    /// The given columns, dense.
    pub fn columns(&self, columns: impl IntoIterator<Item = usize>) -> Matrix {
        let columns: Vec<usize> = columns.into_iter().collect();
        match self {
            Self::Dense(vectors) => vectors.select_columns(&columns),
            Self::Sparse(vectors) => vectors.select_columns(columns).to_dense(),
        }
    }

    pub fn to_dense(&self) -> Matrix {
        self.columns(0..self.ncols())
    }

    /// These vectors with others before and after them.
    pub fn between(&self, before: &Matrix, after: &Matrix) -> Self {
        match self {
            Self::Dense(vectors) => Self::Dense(dense::side_by_side(self.nrows(), [before, vectors, after])),
            Self::Sparse(vectors) => {
                let (before, after) = (SparseMatrix::from_dense(before), SparseMatrix::from_dense(after));
                Self::Sparse(SparseMatrix::side_by_side(self.nrows(), [&before, vectors, &after]))
            }
        }
    }
}
