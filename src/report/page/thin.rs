//! Thins a curve without losing a peak.
//!
//! The samples are cut into equal runs, and each run keeps its highest and its lowest sample, in
//! their order. The curve's two ends are kept too. Nothing is averaged: each point is a stored sample.

/// No curve is thinned to fewer points than this.
pub(crate) const FEWEST_POINTS: usize = 250;

/// The length of the runs that bring a curve to at most `points` points; 1 if it stays whole.
/// A thinned curve needs an axis of its own, so it saves nothing until it is half as long.
pub(super) fn run_length(samples: usize, points: usize) -> usize {
    if samples <= 2 * points { 1 } else { samples.div_ceil(points / 2 - 1) }
}

/// A sample: its row, and the height by which it is judged.
#[derive(Clone, Copy)]
struct Candidate<T> {
    row: usize,
    height: f64,
    sample: T,
}

/// Takes in a curve a sample at a time.
pub(super) struct Thinner<T> {
    samples: usize,
    run: usize,
    row: usize,
    left_in_run: usize,
    /// The run's lowest and highest sample, its first that is not a number, and the curve's ends.
    held: [Option<Candidate<T>>; 5],
    pub(super) kept: Vec<T>,
}

impl<T: Copy> Thinner<T> {
    pub(super) fn new(samples: usize, run: usize) -> Self {
        Self { samples, run, row: 0, left_in_run: run, held: [None; 5], kept: Vec::new() }
    }

    pub(super) fn push(&mut self, height: f64, sample: T) {
        let candidate = Some(Candidate { row: self.row, height, sample });
        let [low, high, gap, first, last] = &mut self.held;
        if height.is_nan() {
            *gap = gap.or(candidate);
        } else {
            if low.as_ref().is_none_or(|low| height < low.height) {
                *low = candidate;
            }
            if high.as_ref().is_none_or(|high| height > high.height) {
                *high = candidate;
            }
        }
        (self.row, self.left_in_run) = (self.row + 1, self.left_in_run - 1);
        if self.row == 1 {
            *first = candidate;
        }
        if self.row == self.samples {
            (*last, self.left_in_run) = (candidate, 0);
        }
        if self.left_in_run == 0 {
            self.close_run();
        }
    }

    fn close_run(&mut self) {
        let mut held = std::mem::take(&mut self.held);
        held.sort_unstable_by_key(|candidate| candidate.map(|candidate| candidate.row));
        let mut latest = None;
        let distinct =
            held.into_iter().flatten().filter(|candidate| latest.replace(candidate.row) != Some(candidate.row));
        self.kept.extend(distinct.map(|candidate| candidate.sample));
        self.left_in_run = self.run;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::{Thinner, run_length};

    fn kept_rows(values: &[f64], run: usize) -> Vec<usize> {
        let mut thinner = Thinner::new(values.len(), run);
        values.iter().enumerate().for_each(|(row, &value)| thinner.push(value, row));
        thinner.kept
    }

    proptest! {
        #[test]
        fn every_sample_lies_between_kept_ones_near_it(
            values in prop::collection::vec(-1.0..1.0, 1..600),
            points in 4..60_usize,
        ) {
            let run = run_length(values.len(), points);
            let kept = kept_rows(&values, run);
            prop_assert!(kept.is_sorted_by(|a, b| a < b));
            prop_assert_eq!((kept[0], kept[kept.len() - 1]), (0, values.len() - 1));
            prop_assert!(if values.len() > 2 * points { kept.len() <= points } else { kept.len() == values.len() }, "length");
            for (row, value) in values.iter().enumerate() {
                let near = || kept.iter().filter(|kept| kept.abs_diff(row) < run).map(|&kept| values[kept]);
                prop_assert!(near().any(|near| near >= *value) && near().any(|near| near <= *value));
            }
        }
    }

    #[test]
    fn a_sample_that_is_not_a_number_is_kept_and_hides_no_peak() {
        assert_eq!(kept_rows(&[0.0, 1.0, 0.5, 0.5, f64::NAN, 2.0, 3.0, -3.0, 0.0], 4), [0, 1, 4, 6, 7, 8]);
    }
}
