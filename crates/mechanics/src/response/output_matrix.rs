//! A recovery matrix without its empty rows, applied to a block at a time.

use std::borrow::Cow;
use std::ops::Range;

use crate::linalg::{Matrix, dense};

/// The rows of a channels x states matrix that are not zero.
#[derive(Clone)]
pub(super) struct OutputMatrix {
    pub(super) channels: Vec<usize>,
    pub(super) weights: Matrix,
}

impl OutputMatrix {
    /// `None` if the matrix is zero.
    pub(super) fn new(matrix: Matrix) -> Option<Self> {
        let mut used = vec![false; matrix.nrows()];
        for j in 0..matrix.ncols() {
            used.iter_mut().zip(dense::column(&matrix, j)).for_each(|(used, &weight)| *used |= weight != 0.0);
        }
        let channels: Vec<usize> = (0..used.len()).filter(|&channel| used[channel]).collect();
        let weights = if channels.len() == used.len() { matrix } else { matrix.select_rows(&channels) };
        (!channels.is_empty()).then_some(Self { channels, weights })
    }

    /// The part that gives these of `all` channels, counted from the first of them.
    pub(super) fn restricted(&self, wanted: &Range<usize>, all: usize) -> Cow<'_, Self> {
        if wanted.len() == all {
            return Cow::Borrowed(self);
        }
        let [from, to] = [wanted.start, wanted.end].map(|end| self.channels.partition_point(|&channel| channel < end));
        let channels = self.channels[from..to].iter().map(|channel| channel - wanted.start).collect();
        Cow::Owned(Self { channels, weights: self.weights.rows_range(from..to).into_owned() })
    }

    /// Adds the outputs of `count` columns of `states` to as many rows of `width` channels, or
    /// if `fresh` replaces them by it.
    pub(super) fn apply(
        &self,
        states: &[f64],
        count: usize,
        rows: &mut [f64],
        width: usize,
        fresh: bool,
        scratch: &mut Vec<f64>,
    ) {
        if self.channels.len() == width {
            return dense::mul_slices(rows, !fresh, &self.weights, states, count);
        }
        if fresh {
            rows[..count * width].fill(0.0);
        }
        scratch.resize(self.channels.len() * count, 0.0);
        dense::mul_slices(scratch, false, &self.weights, states, count);
        for (row, values) in rows.chunks_exact_mut(width).zip(scratch.chunks_exact(self.channels.len().max(1))) {
            self.channels.iter().zip(values).for_each(|(&channel, value)| row[channel] += value);
        }
    }
}
