//! Substitution with the columns of `L` that share a pattern.
//!
//! It acts on a front: a row of interleaved right-hand sides for each of the supernode's own
//! pivots, followed by one for each pivot in its pattern.

use faer::linalg::triangular_solve::{solve_unit_lower_triangular_in_place, solve_unit_upper_triangular_in_place};
use faer::{Accum, MatMut, MatRef, Par};

use super::dense;
use super::lanes::{Columns, GROUP, LANES, Row};

/// Columns of `L` that share a pattern.
pub(super) struct Supernode<'a> {
    /// The first pivot.
    pub(super) start: usize,
    /// The number of pivots.
    pub(super) size: usize,
    /// The rows below the diagonal block.
    pub(super) pattern: &'a [usize],
    /// The diagonal block above those rows, by columns; empty if only the pattern is known.
    pub(super) values: &'a [f64],
}

impl Supernode<'_> {
    pub(super) fn height(&self) -> usize {
        self.size + self.pattern.len()
    }

    fn entry(&self, i: usize, j: usize) -> f64 {
        self.values[j * self.height() + i]
    }

    fn below(&self, row: usize, column: usize) -> Columns<'_> {
        Columns { values: &self.values[column * self.height() + row..], stride: self.height() }
    }

    /// The diagonal block and the rows below it, with the matching parts of a front, transposed.
    fn split<'b>(&self, front: &'b mut [f64]) -> [(MatRef<'_, f64>, MatMut<'b, f64>); 2] {
        let (height, width) = (self.height(), front.len() / self.height());
        let (diagonal, below) = MatRef::from_column_major_slice(self.values, height, self.size).split_at_row(self.size);
        let (own, others) = MatMut::from_column_major_slice_mut(front, width, height).split_at_col_mut(self.size);
        [(diagonal, own), (below, others)]
    }

    /// Solves for the own rows, and takes their effect off the others.
    pub(super) fn forward(&self, front: &mut [f64]) {
        if front.len() > LANES * self.height() {
            let [(diagonal, mut own), (below, others)] = self.split(front);
            solve_unit_lower_triangular_in_place(diagonal, own.as_mut().transpose_mut(), Par::Seq);
            return dense::gemm(others, Accum::Add, own.as_ref(), below.transpose(), -1.0, Par::Seq);
        }
        let rows: &mut [Row] = front.as_chunks_mut().0;
        for first in (0..self.size).step_by(GROUP) {
            let end = self.size.min(first + GROUP);
            for j in first..end {
                (j + 1..end).for_each(|i| rows[i] = less(rows[i], self.entry(i, j), rows[j]));
            }
            let (solved, others) = rows.split_at_mut(end);
            self.below(end, first).subtract_product(others, &solved[first..]);
        }
    }

    /// Solves for the own rows, given the others.
    pub(super) fn backward(&self, front: &mut [f64]) {
        if front.len() > LANES * self.height() {
            let [(diagonal, mut own), (below, others)] = self.split(front);
            dense::gemm(own.as_mut(), Accum::Add, others.as_ref(), below, -1.0, Par::Seq);
            return solve_unit_upper_triangular_in_place(diagonal.transpose(), own.transpose_mut(), Par::Seq);
        }
        let rows: &mut [Row] = front.as_chunks_mut().0;
        for first in (0..self.size).step_by(GROUP).rev() {
            let end = self.size.min(first + GROUP);
            let (unsolved, others) = rows.split_at_mut(end);
            self.below(end, first).subtract_tr_product(&mut unsolved[first..], others);
            for j in (first..end).rev() {
                (j + 1..end).for_each(|i| rows[j] = less(rows[j], self.entry(i, j), rows[i]));
            }
        }
    }
}

fn less(row: Row, factor: f64, other: Row) -> Row {
    std::array::from_fn(|lane| row[lane] - factor * other[lane])
}
