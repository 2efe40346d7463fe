//! A second model that runs block by block beside the first, so that the sum of their responses
//! is found with neither history held and neither model run twice.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::Peaks;

/// The peaks of a run, and of its sum with the shadow's unless that could not be found.
pub type Shadowed = (Peaks, Option<Peaks>);

/// The channels of a run and of its shadow, which may have more.
pub(super) struct Sum {
    channels: [usize; 2],
    overflows: AtomicBool,
}

impl Sum {
    pub(super) fn new(channels: [usize; 2]) -> Self {
        Self { channels, overflows: AtomicBool::new(false) }
    }

    /// Adds the run's rows to the shadow's.
    pub(super) fn add(&self, rows: &[f64], shadow: &mut [f64]) {
        let [own, more] = self.channels.map(|channels| channels.max(1));
        for (row, sums) in rows.chunks_exact(own).zip(shadow.chunks_exact_mut(more)) {
            sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
        }
    }

    /// Takes rows of sums into one thread's peaks.
    pub(super) fn scan(&self, sums: &[f64], peaks: &mut Peaks) {
        if !peaks.scan(sums, |_| 0.0) {
            self.overflows.store(true, Relaxed);
        }
    }

    /// The peaks over all the threads, without their places.
    pub(super) fn peaks<'a>(&self, threads: impl Iterator<Item = &'a Peaks>) -> Option<Peaks> {
        (!self.overflows.load(Relaxed)).then(|| Peaks::merged(self.channels[1], threads))
    }
}
