//! Products of a sparse matrix with many dense columns.
//!
//! Several columns are interleaved, so that each stored entry is read once for all of them and
//! their sums stay in vector registers.

use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;

use super::SparseMatrix;
use super::dense::{self, Matrix};
use super::lanes::{self, Columns, LANES, Row};

/// Columns of a basis that are multiplied at a time.
const PANEL: usize = 96;

/// Below this many multiplications one thread is the faster.
const PARALLEL_WORK: usize = 200_000;

/// The parts into which a large pass is cut, so that threads can share even a few columns.
const SHARES: usize = 4;

/// The rows of `matrix' * x` from `first` on, for up to [`LANES`] columns.
struct Pass<'a> {
    matrix: &'a SparseMatrix,
    x: &'a [Row],
    first: usize,
    out: Vec<&'a mut [f64]>,
}

impl pulp::WithSimd for Pass<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(mut self, simd: S) {
        let (starts, rows, values) = self.matrix.raw();
        for j in self.first..self.first + self.out[0].len() {
            let mut sums = [0.0; LANES];
            for (&i, &value) in rows[starts[j]..starts[j + 1]].iter().zip(&values[starts[j]..starts[j + 1]]) {
                lanes::add_multiple(simd, &mut sums, value, &self.x[i as usize]);
            }
            for (out, sum) in self.out.iter_mut().zip(sums) {
                out[j - self.first] = sum;
            }
        }
    }
}

impl SparseMatrix {
    /// `self' * x`.
    #[doc(hidden)]
    pub fn tr_mul(&self, x: &Matrix) -> Matrix {
        assert_eq!(self.nrows(), x.nrows());
        if x.ncols() > LANES && self.is_nearly_full() {
            return dense::tr_mul(&self.to_dense(), x);
        }
        let mut product = dense::zeros(self.ncols(), x.ncols());
        self.tr_mul_into(product.as_mut_slice(), x.as_slice());
        product
    }

    /// `out = self' * x`, for columns packed in slices.
    fn tr_mul_into(&self, out: &mut [f64], x: &[f64]) {
        let (nrows, ncols) = (self.nrows(), self.ncols());
        if x.is_empty() || out.is_empty() {
            return;
        }
        let is_large = self.nonzeros() * (x.len() / nrows) >= PARALLEL_WORK;
        let pass = |(out, x): (&mut [f64], &[f64])| {
            // Interleaving costs more than it saves for one column, or for a matrix that picks a few rows.
            if x.len() == nrows || self.nonzeros() < nrows {
                for (out, x) in out.chunks_mut(ncols).zip(x.chunks(nrows)) {
                    for (j, out) in out.iter_mut().enumerate() {
                        *out = self.column(j).fold(0.0, |sum, (i, value)| sum + value * x[i]);
                    }
                }
            } else {
                let x = lanes::interleave(Columns { values: x, stride: nrows }, x.len() / nrows, nrows);
                let each = if is_large { ncols.div_ceil(SHARES) } else { ncols };
                let share = |first| Pass { matrix: self, x: &x, first, out: Vec::new() };
                let mut shares: Vec<Pass> = (0..ncols).step_by(each).map(share).collect();
                for column in out.chunks_mut(ncols) {
                    column.chunks_mut(each).zip(&mut shares).for_each(|(rows, share)| share.out.push(rows));
                }
                shares.into_par_iter().for_each(|share| pulp::Arch::new().dispatch(share));
            }
        };
        if !is_large {
            out.chunks_mut(LANES * ncols).zip(x.chunks(LANES * nrows)).for_each(pass);
        } else {
            out.par_chunks_mut(LANES * ncols).zip(x.par_chunks(LANES * nrows)).for_each(pass);
        }
    }

    /// `basis' * self * basis`, for a symmetric matrix.
    #[doc(hidden)]
    pub fn dense_congruence(&self, basis: &Matrix) -> Matrix {
        assert_eq!(self.nrows(), basis.nrows());
        let (nrows, size) = basis.shape();
        if size <= PANEL || nrows == 0 || self.is_nearly_full() {
            return dense::symmetrised(dense::tr_mul(basis, &self.tr_mul(basis)));
        }
        let mut result = dense::zeros(size, size);
        let panels = result.as_mut_slice().par_chunks_mut(PANEL * size).zip(basis.as_slice().par_chunks(PANEL * nrows));
        panels.enumerate().with_max_len(1).for_each(|(index, (out, panel))| {
            let (first, width) = (index * PANEL, panel.len() / nrows);
            let mut product = vec![0.0; panel.len()];
            self.tr_mul_into(&mut product, panel);
            let lower = MatMut::from_column_major_slice_mut(out, size, width).subrows_mut(first, size - first);
            let later = dense::view(basis).subcols(first, size - first).transpose();
            let product = MatRef::from_column_major_slice(&product, nrows, width);
            dense::gemm(lower, Accum::Replace, later, product, 1.0, Par::Seq);
        });
        result.fill_upper_triangle_with_lower_triangle();
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_equal_the_dense_ones_for_any_number_of_columns() {
        // Small whole numbers, so that every sum is exact.
        let entry = |i: usize, j: usize| if (i + j).is_multiple_of(17) { (i * j % 7) as f64 - 3.0 } else { 0.0 };
        let full = Matrix::from_fn(200, 200, entry);
        let sparse = SparseMatrix::from_dense(&full);
        for ncols in [0, 1, 5, LANES + 1, 2 * PANEL + 3] {
            let x = Matrix::from_fn(200, ncols, |i, j| ((i * i + 3 * j) % 11) as f64 - 5.0);
            assert_eq!(sparse.select_columns(0..150).tr_mul(&x), full.columns(0, 150).tr_mul(&x));
            assert_eq!(sparse.dense_congruence(&x), x.tr_mul(&full.tr_mul(&x)));
        }
    }
}
