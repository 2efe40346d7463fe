//! A growing set of orthonormal vectors, by block Gram-Schmidt done twice.

use faer::{Accum, MatRef};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::dense::{self, Matrix};
use super::lanes::{self, Columns, LANES, Row};

/// Vectors that are orthogonalised among themselves one by one.
const PANEL: usize = 32;

/// Rows of a narrow block that a thread takes at a time.
const STRIP: usize = 4096;

/// Taking out shares up to this size leaves a block orthonormal to working precision, since the loss is their square.
const LEAK: f64 = 1e-8;

/// A unit vector that shrinks below this when the basis is taken out again was only round-off.
const SURVIVOR: f64 = 1e-4;

/// Orthonormal columns.
pub(super) struct Orthonormal {
    nrows: usize,
    count: usize,
    values: Vec<f64>,
}

impl Orthonormal {
    pub(super) fn new(nrows: usize) -> Self {
        Self { nrows, count: 0, values: Vec::new() }
    }

    pub(super) fn count(&self) -> usize {
        self.count
    }

    fn view_from(&self, first: usize) -> MatRef<'_, f64> {
        MatRef::from_column_major_slice(&self.values[first * self.nrows..], self.nrows, self.count - first)
    }

    /// A copy of the vectors from `first` on.
    pub(super) fn tail(&self, first: usize) -> Matrix {
        Matrix::from_column_slice(self.nrows, self.count - first, &self.values[first * self.nrows..])
    }

    /// Combinations of the vectors from `first` on, with a row of `weights` for each that takes part.
    pub(super) fn combine(&self, first: usize, weights: &Matrix) -> Matrix {
        dense::product(self.view_from(first).subcols(0, weights.nrows()), dense::view(weights))
    }

    /// Puts vectors that are orthonormal already in the place of those from `first` on.
    pub(super) fn replace_tail(&mut self, first: usize, vectors: &Matrix) {
        self.values.truncate(first * self.nrows);
        self.values.extend_from_slice(vectors.as_slice());
        self.count = first + vectors.ncols();
    }

    /// Takes these vectors out of `block`, and returns how much of each there was.
    pub(super) fn remove_from(&self, block: &mut Matrix) -> Matrix {
        if block.ncols() <= LANES && self.nrows > STRIP && self.count > 0 {
            return self.remove_from_narrow(block);
        }
        let shares = dense::product(self.view_from(0).transpose(), dense::view(block));
        let par = dense::threads_for(self.values.len() * block.ncols());
        dense::gemm(dense::view_mut(block), Accum::Add, self.view_from(0), dense::view(&shares), -1.0, par);
        shares
    }

    fn remove_from_narrow(&self, block: &mut Matrix) -> Matrix {
        let (nrows, width) = block.shape();
        let strip_of =
            |values, index: usize| Columns { values: <[f64]>::split_at(values, index * STRIP).1, stride: nrows };
        let measure = |index: usize| {
            let rows = lanes::interleave(strip_of(block.as_slice(), index), width, STRIP.min(nrows - index * STRIP));
            let mut negated = vec![[0.0; LANES]; self.count];
            strip_of(&self.values, index).subtract_tr_product(&mut negated, &rows);
            (rows, negated)
        };
        let (mut strips, parts): (Vec<Vec<Row>>, Vec<Vec<Row>>) =
            (0..nrows.div_ceil(STRIP)).into_par_iter().map(measure).unzip();
        let share = |v: usize| std::array::from_fn(|lane| -parts.iter().map(|part| part[v][lane]).sum::<f64>());
        let shares: Vec<Row> = (0..self.count).map(share).collect();
        strips
            .par_iter_mut()
            .enumerate()
            .for_each(|(index, rows)| strip_of(&self.values, index).subtract_product(rows, &shares));
        for (index, rows) in strips.iter().enumerate() {
            for c in 0..width {
                dense::column_mut(block, c)[index * STRIP..]
                    .iter_mut()
                    .zip(rows)
                    .for_each(|(value, row)| *value = row[c]);
            }
        }
        Matrix::from_fn(self.count, width, |v, c| shares[v][c])
    }

    /// Adds what is new in each column, unless it is no longer than `floor`.
    pub(super) fn extend(&mut self, vectors: &Matrix, floor: f64) {
        for first in (0..vectors.ncols()).step_by(PANEL) {
            let mut block = vectors.columns(first, PANEL.min(vectors.ncols() - first)).into_owned();
            self.remove_from(&mut block);
            self.extend_by_remainder(block, floor);
        }
    }

    /// As [`Self::extend`], for a block that has been through [`Self::remove_from`].
    pub(super) fn extend_by_remainder(&mut self, block: Matrix, floor: f64) {
        let mut block = gram_schmidt(block, floor);
        let shares = self.remove_from(&mut block);
        if shares.norm() > LEAK {
            // What was left was largely round-off, which has no reason to be orthogonal.
            block = gram_schmidt(block, SURVIVOR);
            self.remove_from(&mut block);
            block = gram_schmidt(block, 0.5);
        }
        self.replace_tail(self.count, &block);
    }
}

/// The columns made orthonormal, without those that add no more than `floor`.
fn gram_schmidt(mut block: Matrix, floor: f64) -> Matrix {
    let mut kept = 0;
    for j in 0..block.ncols() {
        block.swap_columns(kept, j);
        let (earlier, mut column) = block.columns_range_pair_mut(..kept, kept);
        let mut length = column.norm();
        for _ in 0..4 {
            for other in earlier.column_iter() {
                let share = other.dot(&column);
                column.axpy(-share, &other, 1.0);
            }
            if 0.5 * std::mem::replace(&mut length, column.norm()) <= length {
                break;
            }
        }
        if length > floor {
            column /= length;
            kept += 1;
        }
    }
    block.resize_horizontally(kept, 0.0)
}

/// Start vectors for an iteration, the same in every run.
pub(super) struct Starts(ChaCha8Rng);

impl Starts {
    pub(super) fn new() -> Self {
        Self(ChaCha8Rng::seed_from_u64(1))
    }

    /// Columns that are uniform in -1..1 in the given rows, and zero in the others.
    pub(super) fn take(&mut self, nrows: usize, rows: &[usize], count: usize) -> Matrix {
        let mut vectors = dense::zeros(nrows, count);
        for j in 0..count {
            let column = dense::column_mut(&mut vectors, j);
            rows.iter().for_each(|&i| column[i] = f64::from(self.0.next_u32() as i32) / f64::from(i32::MAX));
        }
        vectors
    }
}
