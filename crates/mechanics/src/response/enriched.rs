//! An enriched model that runs block by block beside the baseline, with its sign changed. The sum of their
//! responses is then their difference, found with neither history held and neither model run twice.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::Peaks;

/// The peaks of a run.
pub(crate) struct RunPeaks {
    pub(crate) baseline: Peaks,
    /// `None` if no enriched model ran, or its response is not finite.
    pub(crate) difference: Option<Peaks>,
}

/// The channels of the baseline and of the enriched model, which may have more.
pub(super) struct Sum {
    channels: [usize; 2],
    overflows: AtomicBool,
}

impl Sum {
    pub(super) fn new(channels: [usize; 2]) -> Self {
        Self { channels, overflows: AtomicBool::new(false) }
    }

    /// Adds the baseline's rows to the enriched model's.
    pub(super) fn add(&self, rows: &[f64], enriched: &mut [f64]) {
        let [own, more] = self.channels.map(|channels| channels.max(1));
        for (row, sums) in rows.chunks_exact(own).zip(enriched.chunks_exact_mut(more)) {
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
