//! Products of a tall dense matrix with a few interleaved vectors.
//!
//! A general matrix product repacks its operands, which costs more than the arithmetic when there
//! are so few vectors. These kernels read the matrix once, as it is stored.

use pulp::{Arch, Simd, WithSimd};

/// How many vectors are interleaved.
pub(super) const LANES: usize = 8;

/// Columns of the matrix that share one pass over the vectors.
pub(super) const GROUP: usize = 4;

/// One entry of each vector.
pub(super) type Row = [f64; LANES];

/// A matrix whose column c starts at `values[c * stride]`.
#[derive(Clone, Copy)]
pub(super) struct Columns<'a> {
    pub(super) values: &'a [f64],
    pub(super) stride: usize,
}

impl Columns<'_> {
    /// `tall -= self * short`.
    pub(super) fn subtract_product(self, tall: &mut [Row], short: &[Row]) {
        Arch::new().dispatch(Product { matrix: self, tall, short });
    }

    /// `short -= self' * tall`.
    pub(super) fn subtract_tr_product(self, short: &mut [Row], tall: &[Row]) {
        Arch::new().dispatch(TrProduct { matrix: self, short, tall });
    }

    /// `count` columns from `first` on. The last is repeated to fill the group.
    #[inline(always)]
    fn group(&self, first: usize, count: usize, nrows: usize) -> impl Iterator<Item = [f64; GROUP]> {
        let column = |c: usize| &self.values[(first + c.min(count - 1)) * self.stride..][..nrows];
        let rows = column(0).iter().zip(column(1)).zip(column(2)).zip(column(3));
        rows.map(|(((&a, &b), &c), &d)| [a, b, c, d])
    }
}

/// The first `nrows` entries of up to [`LANES`] columns, interleaved.
pub(super) fn interleave(columns: Columns, count: usize, nrows: usize) -> Vec<Row> {
    let mut rows = vec![[0.0; LANES]; nrows];
    for c in 0..count {
        rows.iter_mut().zip(&columns.values[c * columns.stride..]).for_each(|(row, &value)| row[c] = value);
    }
    rows
}

struct Product<'a> {
    matrix: Columns<'a>,
    tall: &'a mut [Row],
    short: &'a [Row],
}

impl WithSimd for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let nrows = self.tall.len();
        for (index, short) in self.short.chunks(GROUP).enumerate() {
            let mut weights = [[0.0; LANES]; GROUP];
            weights.iter_mut().zip(short).for_each(|(weight, row)| *weight = row.map(|value| -value));
            for (row, entries) in self.tall.iter_mut().zip(self.matrix.group(index * GROUP, short.len(), nrows)) {
                let mut sum = *row;
                for c in 0..GROUP {
                    add_multiple(simd, &mut sum, entries[c], &weights[c]);
                }
                *row = sum;
            }
        }
    }
}

struct TrProduct<'a> {
    matrix: Columns<'a>,
    short: &'a mut [Row],
    tall: &'a [Row],
}

impl WithSimd for TrProduct<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for (index, short) in self.short.chunks_mut(GROUP).enumerate() {
            let mut sums = [[0.0; LANES]; GROUP];
            for (row, entries) in self.tall.iter().zip(self.matrix.group(index * GROUP, short.len(), self.tall.len())) {
                for c in 0..GROUP {
                    add_multiple(simd, &mut sums[c], entries[c], row);
                }
            }
            for (row, sum) in short.iter_mut().zip(sums) {
                add_multiple(simd, row, -1.0, &sum);
            }
        }
    }
}

/// `sum += factor * row`.
#[inline(always)]
pub(super) fn add_multiple<S: Simd>(simd: S, sum: &mut Row, factor: f64, row: &Row) {
    let factor = simd.splat_f64s(factor);
    for (sum, &row) in S::as_mut_simd_f64s(sum).0.iter_mut().zip(S::as_simd_f64s(row).0) {
        *sum = simd.mul_add_e_f64s(factor, row, *sum);
    }
}
