//! A sweep's peaks between its frequencies.
//!
//! The response changes over the distance to the nearest pole, and has corners where the loads'
//! tables do. So a check adds points only where the user's are too far apart for those. Refining
//! then halves each interval in which the complex response, given how far it is from its chord,
//! could pass the largest or the smallest magnitude.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::{Prepared, Scratch, Sweep, SweepSolver};
use crate::response::{Between, Peaks};
use crate::state_space::Kind;
use crate::{Result, Warnings};

/// Points this share of the distance to a pole apart miss 0.3 % of its peak.
const SPACING: f64 = 0.15;
/// A grid up to this many times as coarse misses 1 %, and is left as it is.
const COARSER: f64 = 2.0;
/// Points on each side of a pole, which reach ten half-widths from it.
const FLANK: i32 = 20;
/// Away from the poles, points are this share of their frequency apart, down to this share of the highest.
const BACKGROUND: f64 = 0.05;
const LOWEST: f64 = 1e-4;
/// Loads with different delays beat, and get at most this many points for it.
const MAX_BEAT_POINTS: f64 = 1e5;
/// A pole with a smaller damping ratio has none.
const UNDAMPED: f64 = 1e-9;
/// The share of a peak that refining may leave unfound: far below the 0.1 % that it promises, because
/// the error in a peak's frequency is the root of that in its value.
const REFINING: f64 = 1e-6;
/// A smallest magnitude below this share of the largest is as good as zero.
const NULL: f64 = 1e-7;
/// Halvings that take an interval down to the round-off of its frequencies, as at a jump in a table.
const MAX_HALVINGS: usize = 40;
/// Refining gives up with more intervals open than the grid's and this many.
const MAX_OPEN: usize = 1_000_000;
/// The intervals that are solved at a time.
const BLOCK: usize = 128;

/// A pole, in hertz.
#[derive(Clone, Copy)]
struct Resonance {
    hz: f64,
    half_width: f64,
}

impl SweepSolver<'_> {
    /// The peaks between the lowest and the highest frequency: the largest to 1 %, or if they are to
    /// `refine` those on the grid, both to 0.1 %. `floors` has the size below which each channel does not matter.
    #[doc(hidden)]
    pub fn between(&self, case: &Sweep, sampled: &Peaks, floors: &[f64], refine: bool) -> Result<Between> {
        let mut grid = case.hz().to_vec();
        grid.sort_by(f64::total_cmp);
        grid.dedup();
        let resonances = if grid.len() > 1 { self.resonances() } else { Vec::new() };
        let (added, mut peaks) = (added_points(case, &grid, &resonances), sampled.clone());
        if !added.is_empty() {
            let mut more = Sweep::at(added.clone())?;
            more.loads.clone_from(&case.loads);
            peaks.merge(&self.run(&more, &mut |_, _, _| Ok(()), &mut Warnings::new())?);
        }
        let undamped = Vec::from_iter(resonances.iter().filter(|pole| pole.half_width <= UNDAMPED * pole.hz));
        for channel in
            (0..floors.len()).filter(|&channel| peaks.max[channel] > floors[channel].max(2.0 * sampled.max[channel]))
        {
            if let Some(pole) = undamped.iter().find(|pole| (peaks.at_max[channel] - pole.hz).abs() <= pole.half_width)
            {
                return Ok(Between::Unbounded(pole.hz));
            }
        }
        if !refine {
            return Ok(Between::Found { peaks, is_complete: true });
        }
        grid.extend(added);
        grid.sort_by(f64::total_cmp);
        let mut whole = Sweep::at(grid)?;
        whole.loads.clone_from(&case.loads);
        let is_complete = self.halve(&self.prepare(&whole)?, floors, &mut peaks);
        Ok(Between::Found { peaks, is_complete })
    }

    fn resonances(&self) -> Vec<Resonance> {
        let ([stiffness, _, viscous, loss], mut poles) = (&self.diagonal, Vec::new());
        let mut is_alone: Vec<bool> = self.model.kinds.iter().map(|&kind| kind == Kind::Elastic).collect();
        for group in self.groups.iter().filter(|group| group.members.len() > 1) {
            let coupled = group.poles(self.model, self.viscous);
            group.members.iter().for_each(|&j| is_alone[j] &= coupled.is_empty());
            poles.extend(coupled);
        }
        poles.extend((0..is_alone.len()).filter(|&j| is_alone[j]).map(|j| {
            -0.5 * viscous[j] + Complex64::I * Complex64::new(stiffness[j] - 0.25 * viscous[j].powi(2), loss[j]).sqrt()
        }));
        let resonance = |pole: Complex64| {
            let hz = pole.im / TAU;
            Resonance { hz, half_width: (pole.re.abs() / TAU).max(UNDAMPED * hz) }
        };
        poles.into_iter().filter(|pole| pole.im > 0.0).map(resonance).collect()
    }

    /// Halves the intervals of a sweep while they may hold a peak. Says whether it came to an end.
    fn halve(&self, prepared: &Prepared<'_>, floors: &[f64], peaks: &mut Peaks) -> bool {
        let (grid, width, mut scratch) = (prepared.case.hz(), floors.len(), Scratch::default());
        let mut open: Vec<[f64; 2]> = grid.windows(2).map(|ends| [ends[0], ends[1]]).collect();
        for _ in 0..MAX_HALVINGS {
            for intervals in std::mem::take(&mut open).chunks(BLOCK) {
                let hz = Vec::from_iter(intervals.iter().flat_map(|&[from, to]| [from, 0.5 * (from + to), to]));
                self.solve(prepared, &hz, &mut scratch);
                scratch.take_magnitudes();
                peaks.scan(&scratch.spare, |row| hz[row]);
                let (real, imaginary) = scratch.rows.split_at(hz.len() * width);
                for (index, points) in hz.chunks(3).enumerate() {
                    let may_peak = |channel: usize| {
                        let at = [0, 1, 2].map(|point| (3 * index + point) * width + channel);
                        let [a, middle, b] = at.map(|at| Complex64::new(real[at], imaginary[at]));
                        let (off_chord, size) =
                            ((middle - 0.5 * (a + b)).norm(), peaks.max[channel].max(floors[channel]));
                        let highest = at.map(|at| scratch.spare[at]).into_iter().fold(0.0, f64::max) + off_chord;
                        let lowest = (nearest_to_zero(a, middle).min(nearest_to_zero(middle, b)) - off_chord).max(0.0);
                        let least = peaks.min[channel];
                        highest > peaks.max[channel] + REFINING * size
                            || (least > floors[channel].min(NULL * size)
                                && size > floors[channel]
                                && lowest < least * (1.0 - REFINING))
                    };
                    if (0..width).any(may_peak) {
                        open.extend([[points[0], points[1]], [points[1], points[2]]]);
                    }
                }
            }
            if open.len() > 2 * grid.len() + MAX_OPEN {
                return false;
            }
        }
        true
    }
}

/// The least magnitude on the straight line between two values.
fn nearest_to_zero(a: Complex64, b: Complex64) -> f64 {
    let along = -(a.conj() * (b - a)).re / (b - a).norm_sqr();
    (a + (b - a) * if along > 0.0 { along.min(1.0) } else { 0.0 }).norm()
}

/// The frequencies, rising, that a rising `grid` lacks to follow the response.
fn added_points(case: &Sweep, grid: &[f64], resonances: &[Resonance]) -> Vec<f64> {
    let (low, high) = (grid[0], grid[grid.len() - 1]);
    let widest = grid.windows(2).map(|ends| ends[1] - ends[0]).fold(0.0, f64::max);
    // Each point with the spacing that is wanted there.
    let mut wanted: Vec<(f64, f64)> = Vec::new();
    let mut want = |hz: f64, spacing: f64| {
        if hz > low && hz < high && widest > COARSER * spacing {
            let after = grid.partition_point(|&point| point < hz);
            wanted.extend(
                (grid[after] != hz && grid[after] - grid[after - 1] > COARSER * spacing).then_some((hz, spacing)),
            );
        }
    };
    // Half a step off, since a pole without damping has no value on it.
    let flank =
        Vec::from_iter((-FLANK..FLANK).map(|point| SPACING * (f64::from(point) + 0.5)).map(|x| (x.sinh(), x.cosh())));
    for Resonance { hz, half_width } in resonances {
        flank.iter().for_each(|(offset, distance)| want(hz + half_width * offset, SPACING * half_width * distance));
    }
    let background = std::iter::successors(Some(low.max(LOWEST * high)), |hz| Some(hz * (1.0 + BACKGROUND)));
    background.take_while(|&hz| hz < high).for_each(|hz| want(hz, BACKGROUND * hz));
    let delays = || case.loads.iter().map(|load| load.delay);
    let spread = delays().fold(f64::NEG_INFINITY, f64::max) - delays().fold(f64::INFINITY, f64::min);
    let beat = (SPACING / (TAU * spread.max(0.0))).max((high - low) / MAX_BEAT_POINTS);
    (1..=((high - low) / beat) as usize).for_each(|point| want(low + point as f64 * beat, beat));
    for corners in case.loads.iter().map(|load| load.excitation.corners()) {
        corners.iter().for_each(|&hz| want(hz, 0.0));
        // Just before a jump the table has the first of its two values.
        corners.windows(2).filter(|pair| pair[0] == pair[1]).for_each(|pair| want(pair[0].next_down(), 0.0));
    }
    wanted.sort_by(|a, b| a.0.total_cmp(&b.0));
    wanted.dedup_by(|point, kept| point.0 - kept.0 <= 0.5 * point.1);
    wanted.into_iter().map(|point| point.0).collect()
}
