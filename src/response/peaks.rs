//! The extremes of each channel.

use crate::linalg::vectorised;

/// Each channel's largest and smallest value, and where they first occur. In a sweep the values
/// are magnitudes and the places frequencies.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Peaks {
    /// The largest values.
    pub max: Vec<f64>,
    /// The smallest values.
    pub min: Vec<f64>,
    /// The time or frequency of each largest value.
    pub at_max: Vec<f64>,
    /// The time or frequency of each smallest value.
    pub at_min: Vec<f64>,
}

impl Peaks {
    pub(crate) fn none(channels: usize) -> Self {
        let all = |value: f64| vec![value; channels];
        Self { max: all(f64::NEG_INFINITY), min: all(f64::INFINITY), at_max: all(0.0), at_min: all(0.0) }
    }

    /// Takes in rows of channels, and says whether all were finite. `place` gives each row's time.
    pub(crate) fn scan(&mut self, rows: &[f64], place: impl Fn(usize) -> f64) -> bool {
        /// Rows are reduced in runs, and a run is searched only by a channel that it gives a new peak.
        const RUN: usize = 32;
        let width = self.max.len();
        if width == 0 {
            return true;
        }
        let (mut high, mut low, mut probe) = (vec![0.0; width], vec![0.0; width], vec![0.0; width]);
        for (run, rows) in rows.chunks(RUN * width).enumerate() {
            high.copy_from_slice(&self.max);
            low.copy_from_slice(&self.min);
            vectorised(
                #[inline(always)]
                || extremes(rows, &mut high, &mut low, &mut probe),
            );
            for (peaks, places, found) in
                [(&mut self.max, &mut self.at_max, &high), (&mut self.min, &mut self.at_min, &low)]
            {
                for channel in 0..width {
                    if found[channel] != peaks[channel] {
                        let row = rows[channel..].iter().step_by(width).position(|&value| value == found[channel]);
                        (peaks[channel], places[channel]) = (found[channel], place(run * RUN + row.unwrap_or(0)));
                    }
                }
            }
        }
        probe.iter().all(|&zero| zero == 0.0)
    }

    /// The peaks over several sets of rows.
    pub(super) fn merged<'a>(channels: usize, all: impl Iterator<Item = &'a Self>) -> Self {
        let mut peaks = Self::none(channels);
        all.for_each(|some| peaks.merge(some));
        peaks
    }

    /// Takes in the peaks of other rows. A tie goes to the earlier place.
    pub(crate) fn merge(&mut self, other: &Self) {
        for channel in 0..self.max.len() {
            let (value, at) = (other.max[channel], other.at_max[channel]);
            if value > self.max[channel] || (value == self.max[channel] && at < self.at_max[channel]) {
                (self.max[channel], self.at_max[channel]) = (value, at);
            }
            let (value, at) = (other.min[channel], other.at_min[channel]);
            if value < self.min[channel] || (value == self.min[channel] && at < self.at_min[channel]) {
                (self.min[channel], self.at_min[channel]) = (value, at);
            }
        }
    }
}

/// `probe` stays zero unless a value is infinite or NaN.
#[inline(always)]
fn extremes(rows: &[f64], high: &mut [f64], low: &mut [f64], probe: &mut [f64]) {
    for row in rows.chunks_exact(high.len()) {
        for (((&value, high), low), probe) in row.iter().zip(&mut *high).zip(&mut *low).zip(&mut *probe) {
            *high = if value > *high { value } else { *high };
            *low = if value < *low { value } else { *low };
            *probe += 0.0 * value;
        }
    }
}
