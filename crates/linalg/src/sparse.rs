//! A real sparse matrix in compressed columns.

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::dense::{self, Matrix};
use crate::{Code, Error, Result};

/// Row, column and value of one entry, counted from 0.
pub type Triplet = (u32, u32, f64);

/// Above this fraction of non-zeros a dense product is the faster one.
const DENSE_FILL: f64 = 0.1;

/// A real sparse matrix. A symmetric one holds both of its triangles.
#[derive(Clone, Debug, PartialEq)]
pub struct SparseMatrix {
    nrows: usize,
    /// Column j is at `starts[j]..starts[j + 1]`, with its rows ascending and no stored zeros.
    starts: Vec<usize>,
    rows: Vec<u32>,
    values: Vec<f64>,
}

impl SparseMatrix {
    /// Builds a matrix from (row, column, value), counted from 0. Repeated entries add up.
    ///
    /// # Errors
    /// If an entry lies outside the matrix or is not finite.
    pub fn from_entries(
        nrows: usize,
        ncols: usize,
        entries: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        if nrows.max(ncols) > u32::MAX as usize {
            return Err(Code::TooLarge.input(format!("a {nrows} x {ncols} matrix is too large")));
        }
        let check = |(i, j, value): (usize, usize, f64)| {
            if i < nrows && j < ncols && value.is_finite() {
                Ok((i as u32, j as u32, value))
            } else {
                Err(Error::input(format!("entry ({i}, {j}) = {value} cannot be in a {nrows} x {ncols} matrix")))
            }
        };
        let triplets: Vec<Triplet> = entries.into_iter().map(check).collect::<Result<_>>()?;
        Ok(Self::from_triplets(nrows, ncols, &triplets))
    }

    /// As [`Self::from_entries`], for entries known to lie inside the matrix.
    #[doc(hidden)]
    pub fn from_triplets(nrows: usize, ncols: usize, triplets: &[Triplet]) -> Self {
        let mut starts = vec![0; ncols + 1];
        for &(_, j, _) in triplets {
            starts[j as usize + 1] += 1;
        }
        for j in 0..ncols {
            starts[j + 1] += starts[j];
        }
        let mut next = starts.clone();
        let (mut rows, mut values) = (vec![0; triplets.len()], vec![0.0; triplets.len()]);
        for &(i, j, value) in triplets {
            let at = &mut next[j as usize];
            (rows[*at], values[*at]) = (i, value);
            *at += 1;
        }
        let mut matrix = Self { nrows, starts, rows, values };
        matrix.tidy();
        matrix
    }

    /// Sorts each column, adds up repeated entries and drops zeros, in place.
    fn tidy(&mut self) {
        let mut column = Vec::new();
        let (mut from, mut kept) = (0, 0);
        for j in 0..self.ncols() {
            let to = self.starts[j + 1];
            column.clear();
            column.extend((from..to).map(|at| (self.rows[at], self.values[at])));
            column.sort_by_key(|entry| entry.0);
            for run in column.chunk_by(|a, b| a.0 == b.0) {
                let sum: f64 = run.iter().map(|entry| entry.1).sum();
                if sum != 0.0 {
                    (self.rows[kept], self.values[kept]) = (run[0].0, sum);
                    kept += 1;
                }
            }
            (from, self.starts[j + 1]) = (to, kept);
        }
        self.rows.truncate(kept);
        self.values.truncate(kept);
    }

    /// Builds a matrix from columns of (row, value) in any order.
    #[doc(hidden)]
    pub fn from_columns<C: IntoIterator<Item = (usize, f64)>>(
        nrows: usize,
        columns: impl IntoIterator<Item = C>,
    ) -> Self {
        let mut matrix = Self::zeros(nrows, 0);
        let mut sorted = true;
        for column in columns {
            let mut last = None;
            for (i, value) in column.into_iter().filter(|entry| entry.1 != 0.0) {
                sorted &= last < Some(i);
                last = Some(i);
                matrix.rows.push(i as u32);
                matrix.values.push(value);
            }
            matrix.starts.push(matrix.rows.len());
        }
        if !sorted {
            matrix.tidy();
        }
        matrix
    }

    /// The non-zero entries of a dense matrix.
    pub fn from_dense(matrix: &DMatrix<f64>) -> Self {
        let n = matrix.nrows();
        let column = |j: usize| matrix.as_slice()[j * n..(j + 1) * n].iter().copied().enumerate();
        Self::from_columns(n, (0..matrix.ncols()).map(column))
    }

    #[doc(hidden)]
    pub fn zeros(nrows: usize, ncols: usize) -> Self {
        Self { nrows, starts: vec![0; ncols + 1], rows: Vec::new(), values: Vec::new() }
    }

    #[doc(hidden)]
    pub fn identity(order: usize) -> Self {
        Self::picker(order, 0..order)
    }

    #[doc(hidden)]
    pub fn from_diagonal(diagonal: &[f64]) -> Self {
        Self::from_columns(diagonal.len(), diagonal.iter().enumerate().map(|(i, &value)| [(i, value)]))
    }

    /// The given columns of the identity.
    #[doc(hidden)]
    pub fn picker(nrows: usize, rows: impl IntoIterator<Item = usize>) -> Self {
        Self::from_columns(nrows, rows.into_iter().map(|i| [(i, 1.0)]))
    }

    /// The matrices side by side.
    #[doc(hidden)]
    pub fn side_by_side<'a>(nrows: usize, parts: impl IntoIterator<Item = &'a Self>) -> Self {
        Self::from_columns(nrows, parts.into_iter().flat_map(|part| (0..part.ncols()).map(|j| part.column(j))))
    }

    /// The matrices along a diagonal.
    #[doc(hidden)]
    pub fn block_diagonal<'a>(parts: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut whole = Self::zeros(0, 0);
        for part in parts {
            let (shift, stored) = (whole.nrows as u32, whole.rows.len());
            whole.starts.extend(part.starts[1..].iter().map(|start| start + stored));
            whole.rows.extend(part.rows.iter().map(|row| row + shift));
            whole.values.extend(&part.values);
            whole.nrows += part.nrows;
        }
        whole
    }

    /// The number of rows.
    #[inline]
    pub fn nrows(&self) -> usize {
        self.nrows
    }

    /// The number of columns.
    #[inline]
    pub fn ncols(&self) -> usize {
        self.starts.len() - 1
    }

    #[doc(hidden)]
    pub fn nonzeros(&self) -> usize {
        self.values.len()
    }

    /// Column starts, row indices and values.
    #[doc(hidden)]
    pub fn raw(&self) -> (&[usize], &[u32], &[f64]) {
        (&self.starts, &self.rows, &self.values)
    }

    /// The inverse of [`Self::raw`].
    #[doc(hidden)]
    pub fn from_raw(nrows: usize, starts: Vec<usize>, rows: Vec<u32>, values: Vec<f64>) -> Self {
        Self { nrows, starts, rows, values }
    }

    /// The (row, value) pairs of one column, rows ascending.
    #[doc(hidden)]
    #[inline]
    #[doc(hidden)]
    pub fn column(&self, j: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + '_ {
        let range = self.starts[j]..self.starts[j + 1];
        self.rows[range.clone()].iter().map(|&i| i as usize).zip(self.values[range].iter().copied())
    }

    /// The non-zero entries as (row, column, value), column by column.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        (0..self.ncols()).flat_map(|j| self.column(j).map(move |(i, value)| (i, j, value)))
    }

    #[doc(hidden)]
    #[inline]
    #[doc(hidden)]
    pub fn get(&self, i: usize, j: usize) -> f64 {
        let range = self.starts[j]..self.starts[j + 1];
        self.rows[range.clone()].binary_search(&(i as u32)).map_or(0.0, |at| self.values[range.start + at])
    }

    #[doc(hidden)]
    pub fn diagonal(&self) -> Vec<f64> {
        (0..self.nrows.min(self.ncols())).map(|j| self.get(j, j)).collect()
    }

    /// The rows that hold a non-zero, ascending.
    #[doc(hidden)]
    pub fn used_rows(&self) -> Vec<usize> {
        let mut used = vec![false; self.nrows];
        self.rows.iter().for_each(|&i| used[i as usize] = true);
        (0..self.nrows).filter(|&i| used[i]).collect()
    }

    /// A dense copy.
    pub fn to_dense(&self) -> DMatrix<f64> {
        let mut matrix = dense::zeros(self.nrows, self.ncols());
        for (i, j, value) in self.entries() {
            matrix[(i, j)] = value;
        }
        matrix
    }

    #[doc(hidden)]
    pub fn transpose(&self) -> Self {
        let mut starts = vec![0; self.nrows + 1];
        self.rows.iter().for_each(|&i| starts[i as usize + 1] += 1);
        for i in 0..self.nrows {
            starts[i + 1] += starts[i];
        }
        let mut next = starts.clone();
        let (mut rows, mut values) = (vec![0; self.nonzeros()], vec![0.0; self.nonzeros()]);
        for j in 0..self.ncols() {
            for (i, value) in self.column(j) {
                (rows[next[i]], values[next[i]]) = (j as u32, value);
                next[i] += 1;
            }
        }
        Self { nrows: self.ncols(), starts, rows, values }
    }

    /// The given rows (none twice) and columns, in the given order.
    #[doc(hidden)]
    pub fn select(&self, rows: &[usize], columns: &[usize]) -> Self {
        let mut place = vec![usize::MAX; self.nrows];
        rows.iter().enumerate().for_each(|(new, &old)| place[old] = new);
        let place = &place;
        let column = |&j: &usize| self.column(j).map(|(i, value)| (place[i], value)).filter(|e| e.0 != usize::MAX);
        Self::from_columns(rows.len(), columns.iter().map(column))
    }

    #[doc(hidden)]
    pub fn select_rows(&self, rows: &[usize]) -> Self {
        self.select(rows, &(0..self.ncols()).collect::<Vec<_>>())
    }

    #[doc(hidden)]
    pub fn select_columns(&self, columns: impl IntoIterator<Item = usize>) -> Self {
        Self::from_columns(self.nrows, columns.into_iter().map(|j| self.column(j)))
    }

    /// Replaces each entry by `change(row, column, value)`.
    #[doc(hidden)]
    pub fn map(&self, change: impl Fn(usize, usize, f64) -> f64) -> Self {
        let change = &change;
        let column = |j: usize| self.column(j).map(move |(i, value)| (i, change(i, j, value)));
        Self::from_columns(self.nrows, (0..self.ncols()).map(column))
    }

    /// The mean of a square matrix and its transpose.
    #[doc(hidden)]
    pub fn symmetrised(&self) -> Self {
        self.plus(1.0, &self.transpose()).map(|_, _, sum| 0.5 * sum)
    }

    /// The size of each entry.
    #[doc(hidden)]
    pub fn abs(&self) -> Self {
        Self { values: self.values.iter().map(|value| value.abs()).collect(), ..self.clone() }
    }

    /// A symmetric matrix without the rows and columns whose diagonal is no larger than its `round_off_bound`.
    #[doc(hidden)]
    pub fn without_round_off(&self, round_off_bound: &[f64]) -> Self {
        let is_real = Vec::from_iter(
            self.diagonal().iter().zip(round_off_bound).map(|(value, round_off_bound)| value.abs() > *round_off_bound),
        );
        self.map(|i, j, value| if is_real[i] && is_real[j] { value } else { 0.0 })
    }

    /// `self + factor * other`.
    #[doc(hidden)]
    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        assert_eq!((self.nrows, self.ncols()), (other.nrows, other.ncols()));
        let merge = |j: usize| {
            let (mut a, mut b) = (self.column(j).peekable(), other.column(j).map(|(i, v)| (i, factor * v)).peekable());
            std::iter::from_fn(move || match (a.peek(), b.peek()) {
                (Some(x), Some(y)) if x.0 == y.0 => a.next().zip(b.next()).map(|(x, y)| (x.0, x.1 + y.1)),
                (Some(x), Some(y)) if x.0 > y.0 => b.next(),
                (Some(_), _) => a.next(),
                (None, _) => b.next(),
            })
        };
        Self::from_columns(self.nrows, (0..self.ncols()).map(merge))
    }

    pub(super) fn is_nearly_full(&self) -> bool {
        self.nonzeros() as f64 > DENSE_FILL * self.nrows as f64 * self.ncols() as f64
    }

    /// `self * other`.
    #[doc(hidden)]
    pub fn mul_sparse(&self, other: &Self) -> Self {
        assert_eq!(self.ncols(), other.nrows);
        if self.is_nearly_full() && other.is_nearly_full() {
            return Self::from_dense(&dense::mul(&self.to_dense(), &other.to_dense()));
        }
        let mut sums = vec![0.0; self.nrows];
        let mut seen = vec![usize::MAX; self.nrows];
        let column = |j: usize| {
            let mut touched = Vec::new();
            for (k, weight) in other.column(j) {
                for (i, value) in self.column(k) {
                    if std::mem::replace(&mut seen[i], j) != j {
                        touched.push(i);
                    }
                    sums[i] += value * weight;
                }
            }
            touched.sort_unstable();
            touched.into_iter().map(|i| (i, std::mem::take(&mut sums[i]))).collect::<Vec<_>>()
        };
        Self::from_columns(self.nrows, (0..other.ncols()).map(column))
    }

    /// `basis' * self * basis`.
    #[doc(hidden)]
    pub fn congruence(&self, basis: &Self) -> Self {
        basis.transpose().mul_sparse(&self.mul_sparse(basis))
    }

    /// `self * x`. For a symmetric matrix [`Self::tr_mul`] is the same, and faster.
    #[doc(hidden)]
    pub fn mul(&self, x: &Matrix) -> Matrix {
        assert_eq!(self.ncols(), x.nrows());
        if x.ncols() > 8 && self.is_nearly_full() {
            return dense::mul(&self.to_dense(), x);
        }
        let mut product = dense::zeros(self.nrows, x.ncols());
        product.as_mut_slice().par_chunks_mut(self.nrows.max(1)).enumerate().for_each(|(c, out)| {
            for (j, &weight) in dense::column(x, c).iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
                self.column(j).for_each(|(i, value)| out[i] += value * weight);
            }
        });
        product
    }
}
