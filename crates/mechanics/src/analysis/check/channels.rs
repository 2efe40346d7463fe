//! The outputs' channels, and which of them are large enough to be judged.

use std::collections::HashMap;
use std::fmt;

use crate::analysis::{Analysis, OutputInfo};
use crate::response::Peaks;

/// A response below this share of its channel's bound is round-off.
const ROUND_OFF: f64 = 1e-8;
/// So is one below this share of the largest of all, whatever their units.
const ROUND_OFF_OF_ALL: f64 = 1e-13;
/// A channel below this share of the largest in its output that has its unit is zero by symmetry, but for the digits of
/// the matrices and of the nodes' coordinates.
const MINOR: f64 = 1e-6;

/// One channel of one output.
#[derive(Clone, Copy)]
pub(super) struct Channel<'a> {
    /// Its place among those of all the outputs.
    pub(super) index: usize,
    output: &'a OutputInfo,
    row: usize,
}

impl<'a> Channel<'a> {
    /// What the channels that can be compared with it have in common.
    fn kind(&self) -> (usize, &'a str) {
        (self.index - self.row, &self.output.units[self.row])
    }
}

impl fmt::Display for Channel<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of output {}", self.output.labels[self.row], self.output.name)
    }
}

/// Each channel's size below which it is round-off, given the case's bounds and peaks.
pub(in crate::analysis) fn round_off(bounds: &[f64], peaks: &Peaks) -> Vec<f64> {
    let largest = (0..peaks.max.len()).map(|channel| peaks.size(channel)).fold(0.0, f64::max);
    bounds.iter().take(peaks.max.len()).map(|bound| (ROUND_OFF * bound).max(ROUND_OFF_OF_ALL * largest)).collect()
}

impl Analysis {
    pub(super) fn channels(&self) -> impl Iterator<Item = Channel<'_>> {
        let rows = self.outputs.iter().flat_map(|output| (0..output.labels.len()).map(move |row| (output, row)));
        rows.enumerate().map(|(index, (output, row))| Channel { index, output, row })
    }

    /// Each channel's size below which nothing is said of it: it is round-off, or zero beside its like.
    pub(in crate::analysis) fn floors(&self, round_off: &[f64], size: impl Fn(usize) -> f64) -> Vec<f64> {
        self.floors_at(MINOR, round_off, size)
    }

    /// The same, with this `share` of the largest of its like.
    pub(super) fn floors_at(&self, share: f64, round_off: &[f64], size: impl Fn(usize) -> f64) -> Vec<f64> {
        let channels: Vec<Channel<'_>> = self.channels().collect();
        let runs = || channels.chunk_by(|a, b| a.kind() == b.kind());
        let mut largest: HashMap<(usize, &str), f64> = HashMap::new();
        for run in runs() {
            let known = largest.entry(run[0].kind()).or_default();
            *known = run.iter().map(|channel| size(channel.index)).fold(*known, f64::max);
        }
        let mut floors = round_off.to_vec();
        for run in runs() {
            let minor = share * largest[&run[0].kind()];
            run.iter().for_each(|channel| floors[channel.index] = round_off[channel.index].max(minor));
        }
        floors
    }
}
