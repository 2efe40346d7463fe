//! How much work is spent on a transient's peaks between its samples.
//!
//! Refining searches the whole run. A check must cost little beside the run, so it searches all of a
//! small case only. In a large one whose samples follow every mode and load it trusts their
//! curvature; in any other it searches at the loads' sharpest corners and the sharpest peaks.

use super::sampler::Sampler;
use super::search::Search;
use super::{Transient, TransientSolver};
use crate::Result;
use crate::linalg::dense;
use crate::response::load::mixing;
use crate::response::signal::Shape;
use crate::response::{Between, MAX_MISSED, Peaks, Prescribed, ResponseBounds, Signal};
use crate::state_space::Kind;

/// The share of a peak that may stay unfound. Refining goes far below the 0.1 % that it promises,
/// because the error in a peak's time is the root of that in its value.
const REFINING: f64 = 1e-5;
const CHECKING: f64 = 1e-3;
/// The corners of each load that a whole search follows down to the fastest mode.
const CORNERS: usize = 64;
/// Refining may divide this many intervals for each sample, or do this much arithmetic if that is more.
const REFINING_DIVISIONS: usize = 20;
const REFINING_WORK: f64 = 2e11;
/// The arithmetic of the cases that a job may have searched whole: about 10 ms' worth in all, and for
/// each as much as storing it takes.
const JOB_WORK: f64 = 2e8;
const CASE_WORK: f64 = 1e7;
/// The intervals that such a search may divide, and the fewest that it gets in a job of many cases.
const JOB_DIVISIONS: usize = 20_000;
const CASE_DIVISIONS: usize = 300;
/// A search in places has one corner and one peak for this many samples, within these limits.
const SAMPLES_PER_PLACE: usize = 1000;
const PLACES: [usize; 2] = [3, 16];
/// The intervals that it may divide at each.
const PLACE_DIVISIONS: usize = 40;
/// With four samples a cycle or more, second differences give the curvature to 20 %.
const QUARTER_CYCLE: f64 = std::f64::consts::FRAC_PI_2;

impl TransientSolver<'_> {
    /// About the largest magnitude of a pole.
    pub(super) fn fastest(&self) -> f64 {
        let model = self.model;
        let rate = |((kind, k), c): ((&Kind, &f64), f64)| match kind {
            Kind::Lag => k / c,
            Kind::Rigid | Kind::Elastic | Kind::Base => k.sqrt().max(c),
        };
        model.kinds.iter().zip(&model.stiffness).zip(model.damping.diagonal()).map(rate).fold(0.0, f64::max)
    }

    /// The true peaks. `floors` has the size below which each channel does not matter.
    #[doc(hidden)]
    pub fn refine(&self, case: &Transient, sampled: &Peaks, floors: &[f64]) -> Result<Between> {
        let mut search = Search::new(self, case, sampled, REFINING, floors, CORNERS)?;
        // So short a block costs about as much as a hundred samples of a long one.
        let affordable = REFINING_WORK / (100.0 * self.model.work_per_sample());
        search.budget = (REFINING_DIVISIONS * case.samples()).max(affordable as usize);
        search.everywhere()?;
        Ok(Between::Found { is_complete: search.budget > 0, peaks: search.peaks })
    }

    /// What the samples miss, as far as that can be told cheaply in a job of this many `cases`.
    #[doc(hidden)]
    pub fn check_samples(
        &self,
        case: &Transient,
        sampled: &Peaks,
        (bounds, floors): (&ResponseBounds<'_>, &[f64]),
        cases: usize,
    ) -> Result<Between> {
        let is_small = case.samples() as f64 * self.model.work_per_sample() <= CASE_WORK.max(JOB_WORK / cases as f64);
        if !is_small && self.is_followed(case) {
            return Ok(Between::Estimated(self.by_curvature(case, sampled, bounds, floors)?));
        }
        let places = (case.samples() / SAMPLES_PER_PLACE).clamp(PLACES[0], PLACES[1]);
        let mut search = Search::new(self, case, sampled, CHECKING, floors, if is_small { CORNERS } else { places })?;
        if is_small {
            search.budget = CASE_DIVISIONS.max(JOB_DIVISIONS / cases);
            search.everywhere()?;
        }
        let is_complete = search.budget > 0;
        if !is_complete {
            let intervals = likeliest_intervals(case, sampled, floors, &search.sharp, places);
            search.within(&intervals, PLACE_DIVISIONS)?;
        }
        Ok(Between::Found { peaks: search.peaks, is_complete })
    }

    /// Whether the samples follow every mode, and every load is a smooth wave or straight between them.
    fn is_followed(&self, case: &Transient) -> bool {
        let (dt, steps) = (case.dt(), case.samples() - 1);
        self.fastest() * dt <= QUARTER_CYCLE
            && case.loads.iter().all(|load| {
                load.prescribed == Prescribed::Input
                    && match &load.excitation.0 {
                        Shape::Wave(wave) => dt <= 0.1 * wave.longest_step().min(wave.duration),
                        Shape::Table { rows, .. } => {
                            let sampler = Sampler::new(load, 0, case.time(0), dt);
                            sampler.off_grid(steps) == 0 && rows.at.windows(2).all(|pair| pair[0] < pair[1])
                        }
                    }
            })
    }

    /// The sampled peaks, with the sharpest raised by the most that a parabola hides between samples:
    /// an eighth of its second difference. What follows the loads at once has its corners on the samples,
    /// and is taken out.
    fn by_curvature(
        &self,
        case: &Transient,
        sampled: &Peaks,
        bounds: &ResponseBounds<'_>,
        floors: &[f64],
    ) -> Result<Peaks> {
        let (dt, mix) = (case.dt(), mixing(self.model, &case.loads, Signal::width)?);
        let direct = dense::mul(bounds.direct(), &mix);
        // The fastest mode, caught evenly on both sides of its crest, hides this many times more than a parabola.
        let flank = (0.5 * self.fastest() * dt).cos();
        let sine = 2.0 / (flank * (1.0 + flank));
        let (mut peaks, mut worst) = (sampled.clone(), MAX_MISSED);
        for (side, channel) in (0..2).flat_map(|side| (0..floors.len()).map(move |channel| (side, channel))) {
            let (bend, size) = (sampled.bends[side][channel], sampled.size(channel));
            let difference = bend.curvature * dt * dt;
            if size <= floors[channel] || difference.abs() <= 8.0 * worst * size {
                continue;
            }
            let of_loads = case.loads.iter().flat_map(|load| load.second_differences(bend.at, dt));
            let of_loads = of_loads.enumerate().map(|(column, own)| direct[(channel, column)] * own);
            let hidden = difference.abs().min((difference - of_loads.sum::<f64>()).abs()) / 8.0;
            worst = worst.max(hidden / size);
            let most = if hidden > MAX_MISSED * size { sine * hidden } else { hidden };
            if side == 0 { peaks.max[channel] += most } else { peaks.min[channel] -= most }
        }
        Ok(peaks)
    }
}

/// The intervals, rising, that hold or follow the `sharp` times, or that lie beside the `count` sharpest peaks.
fn likeliest_intervals(case: &Transient, sampled: &Peaks, floors: &[f64], sharp: &[f64], count: usize) -> Vec<usize> {
    let mut peaks = Vec::new();
    for (bends, times) in sampled.bends.iter().zip([&sampled.at_max, &sampled.at_min]) {
        let live = (0..floors.len()).filter(|&channel| sampled.size(channel) > floors[channel]);
        peaks.extend(live.map(|channel| (bends[channel].curvature.abs() / sampled.size(channel), times[channel])));
    }
    peaks.sort_by(|a, b| b.0.total_cmp(&a.0));
    let times = sharp.iter().copied().chain(peaks.iter().take(count).map(|peak| peak.1));
    let nearest = times.map(|time| ((time - case.time(0)) / case.dt()).round() as usize);
    let mut intervals: Vec<usize> = nearest.flat_map(|sample| [sample.saturating_sub(1), sample]).collect();
    intervals.retain(|&interval| interval + 1 < case.samples());
    intervals.sort_unstable();
    intervals.dedup();
    intervals
}
