//! The extremes of each channel.

use crate::linalg::vectorised;

/// The share of a peak that an approximation may cost before the user is told.
pub const MAX_MISSED: f64 = 0.02;

/// What is known of the peaks between a case's points.
#[derive(Clone)]
pub enum Between {
    /// The response reaches these, and may reach more where the search was not complete.
    Found { peaks: Peaks, is_complete: bool },
    /// By the curvature at the points, the response may reach these.
    Estimated(Peaks),
    /// A mode without damping resonates at this frequency.
    Unbounded(f64),
}

impl Between {
    /// The peaks that the response is known to reach, if they were searched for.
    pub fn found(&self) -> Option<&Peaks> {
        if let Self::Found { peaks, .. } = self { Some(peaks) } else { None }
    }
}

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
    /// How sharply each channel turns at its largest and at its smallest value.
    #[doc(hidden)]
    pub bends: [Vec<Bend>; 2],
}

/// The second derivative of the parabola through three neighbouring points, and the place of the middle one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bend {
    pub curvature: f64,
    pub(crate) at: f64,
}

impl Bend {
    /// Around one of `count` points, each a place and a value. It is zero where three distinct places are lacking.
    pub(super) fn around(point: usize, count: usize, of: impl Fn(usize) -> (f64, f64)) -> Self {
        if count < 3 {
            return Self::default();
        }
        let middle = point.clamp(1, count - 2);
        let [(x0, y0), (x1, y1), (x2, y2)] = [middle - 1, middle, middle + 1].map(of);
        let curvature = 2.0 * ((y2 - y1) / (x2 - x1) - (y1 - y0) / (x1 - x0)) / (x2 - x0);
        Self { curvature: if curvature.is_finite() { curvature } else { 0.0 }, at: x1 }
    }
}

impl Peaks {
    #[doc(hidden)]
    pub fn none(channels: usize) -> Self {
        let all = |value: f64| vec![value; channels];
        let bends = [(); 2].map(|()| vec![Bend::default(); channels]);
        Self { max: all(f64::NEG_INFINITY), min: all(f64::INFINITY), at_max: all(0.0), at_min: all(0.0), bends }
    }

    /// A channel's largest magnitude.
    #[doc(hidden)]
    pub fn size(&self, channel: usize) -> f64 {
        self.max[channel].abs().max(self.min[channel].abs())
    }

    /// Takes in rows of channels, and says whether all were finite. `place` gives each row's time.
    #[doc(hidden)]
    pub fn scan(&mut self, rows: &[f64], place: impl Fn(usize) -> f64) -> bool {
        /// Rows are reduced in runs, and a run is searched only by a channel that it gives a new peak.
        const RUN: usize = 32;
        let width = self.max.len();
        if width == 0 {
            return true;
        }
        let (mut high, mut low, mut probe) = (vec![0.0; width], vec![0.0; width], vec![0.0; width]);
        let point = |row: usize, channel: usize| (place(row), rows[row * width + channel]);
        let count = rows.len() / width;
        for (run, rows) in rows.chunks(RUN * width).enumerate() {
            high.copy_from_slice(&self.max);
            low.copy_from_slice(&self.min);
            vectorised(
                #[inline(always)]
                || extremes(rows, &mut high, &mut low, &mut probe),
            );
            let sides = [(&mut self.max, &mut self.at_max, &high), (&mut self.min, &mut self.at_min, &low)];
            for ((peaks, places, found), bends) in sides.into_iter().zip(&mut self.bends) {
                for channel in 0..width {
                    if found[channel] != peaks[channel] {
                        let row = rows[channel..].iter().step_by(width).position(|&value| value == found[channel]);
                        let row = run * RUN + row.unwrap_or(0);
                        (peaks[channel], places[channel]) = (found[channel], place(row));
                        bends[channel] = Bend::around(row, count, |row| point(row, channel));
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
                self.bends[0][channel] = other.bends[0][channel];
            }
            let (value, at) = (other.min[channel], other.at_min[channel]);
            if value < self.min[channel] || (value == self.min[channel] && at < self.at_min[channel]) {
                (self.min[channel], self.at_min[channel]) = (value, at);
                self.bends[1][channel] = other.bends[1][channel];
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
