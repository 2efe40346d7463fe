//! Sparse LU factors of complex sums of real matrices, such as `K + i w B - w^2 M`.

use faer::MatMut;
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::{Lu, SymbolicLu};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use nalgebra::DMatrix;
use num_complex::Complex64;

use super::SparseMatrix;
use crate::{Code, Error, Result};

/// Square matrices on the union of their patterns, which is analysed once.
pub struct SparseSum {
    starts: Vec<usize>,
    rows: Vec<usize>,
    /// Each matrix's values on that pattern, and its diagonal.
    terms: Vec<(Vec<f64>, Vec<f64>)>,
    symbolic: SymbolicLu<usize>,
}

/// The factors of one sum.
pub struct SparseLu {
    factors: Lu<usize, Complex64>,
    /// The sum was scaled by these on both sides, so that pivots do not depend on the units.
    scales: Vec<f64>,
}

fn failed<E>(_: E) -> Error {
    Code::NoConvergence.failure("the unreduced model is singular, or too large to factorise")
}

impl SparseSum {
    pub fn new(order: usize, matrices: &[&SparseMatrix]) -> Result<Self> {
        let with = |union: SparseMatrix, matrix: &&SparseMatrix| union.plus(1.0, &matrix.map(|_, _, _| 1.0));
        let union = matrices.iter().fold(SparseMatrix::identity(order), with);
        let (starts, rows, _) = union.raw();
        let (starts, rows) = (starts.to_vec(), Vec::from_iter(rows.iter().map(|&row| row as usize)));
        let spread =
            |matrix: &&SparseMatrix| (union.entries().map(|(i, j, _)| matrix.get(i, j)).collect(), matrix.diagonal());
        let pattern = SymbolicSparseColMatRef::new_checked(order, order, &starts, None, &rows);
        let symbolic = SymbolicLu::try_new(pattern).map_err(failed)?;
        Ok(Self { terms: matrices.iter().map(spread).collect(), starts, rows, symbolic })
    }

    /// The number of entries in the pattern.
    pub fn nonzeros(&self) -> usize {
        self.rows.len()
    }

    /// Factorises the sum of the matrices, each times its factor.
    pub fn factorise(&self, factors: &[Complex64]) -> Result<SparseLu> {
        let (order, terms) = (self.starts.len() - 1, || self.terms.iter().zip(factors));
        let size = |j: usize| terms().map(|(term, factor)| term.1[j].abs() * factor.norm()).sum::<f64>();
        let scales: Vec<f64> =
            (0..order).map(size).map(|size| if size > 0.0 { size.sqrt().recip() } else { 1.0 }).collect();
        let places = (0..order).flat_map(|j| (self.starts[j]..self.starts[j + 1]).map(move |at| (j, at)));
        let value = |(j, at): (usize, usize)| {
            terms().map(|(term, factor)| factor * term.0[at]).sum::<Complex64>() * (scales[self.rows[at]] * scales[j])
        };
        let values: Vec<Complex64> = places.map(value).collect();
        let pattern = SymbolicSparseColMatRef::new_checked(order, order, &self.starts, None, &self.rows);
        let factors =
            Lu::try_new_with_symbolic(self.symbolic.clone(), SparseColMatRef::new(pattern, &values)).map_err(failed)?;
        Ok(SparseLu { factors, scales })
    }
}

impl SparseLu {
    /// Replaces each column by the solution for it.
    pub fn solve(&self, columns: &mut DMatrix<Complex64>) {
        let (nrows, ncols) = columns.shape();
        let scale = |columns: &mut DMatrix<Complex64>| {
            columns
                .as_mut_slice()
                .iter_mut()
                .zip(self.scales.iter().cycle())
                .for_each(|(value, scale)| *value *= scale);
        };
        scale(columns);
        self.factors.solve_in_place(MatMut::from_column_major_slice_mut(columns.as_mut_slice(), nrows, ncols));
        scale(columns);
    }
}
