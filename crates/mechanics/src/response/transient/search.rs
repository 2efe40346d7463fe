//! Finds a transient's peaks between its samples, by stepping again where they may be.
//!
//! An interval is divided in eight, and so on down, while a channel could pass its peak there. How
//! far it could go beyond its two samples is judged from their second differences, and from how far
//! it left the chord in the latest interval that was divided. The latter shows ringing that the
//! samples alias, provided that it is seen as it starts: so after a load's sharpest jumps and
//! corners the division goes on until it follows the fastest mode.

use std::ops::Range;

use super::stepping::{Scratch, Stepping, overflow};
use super::{Transient, TransientSolver};
use crate::Result;
use crate::response::Peaks;
use crate::response::inspect::ON_SAMPLE;

/// The parts of an interval. A power of two, so that all levels share the matrix exponential's ladder.
const PARTS: usize = 8;
/// The intervals that are recovered at a time.
const CHUNK: usize = 256;
/// Second differences show any motion that turns by less than this in a step, in radians.
const FOLLOWED: f64 = 1.0;
/// The shortest step is this many times less than `dt`, and than the run, whose times it must not be lost in.
const MAX_DIVISION: f64 = 1e8;
const MAX_STEPS: f64 = 1e13;

type States = Vec<Vec<f64>>;

/// The case at one spacing of its samples.
struct Level<'a> {
    stepping: Stepping<'a>,
    scratch: Scratch,
    /// Its intervals in one of the case's own.
    division: usize,
    /// How far each channel left the chord in the latest of its intervals that was divided.
    off_chord: Vec<f64>,
}

pub(super) struct Search<'a> {
    solver: &'a TransientSolver<'a>,
    case: &'a Transient,
    levels: Vec<Level<'a>>,
    /// The start, and the times of the loads' sharpest jumps and corners, rising.
    pub(super) sharp: Vec<f64>,
    fastest: f64,
    /// A peak is sought to this share of its channel's size, or of its floor if that is more.
    tolerance: f64,
    floors: &'a [f64],
    /// How many more intervals may be divided.
    pub(super) budget: usize,
    pub(super) peaks: Peaks,
}

impl<'a> Search<'a> {
    /// From the peaks at the samples, with an eye on this many `corners` of each load.
    pub(super) fn new(
        solver: &'a TransientSolver<'a>,
        case: &'a Transient,
        sampled: &Peaks,
        tolerance: f64,
        floors: &'a [f64],
        corners: usize,
    ) -> Result<Self> {
        let run = [case.time(0), case.time(case.samples() - 1)];
        let mut sharp: Vec<f64> = case.loads.iter().flat_map(|load| load.sharpest(run, corners)).collect();
        sharp.push(run[0]);
        sharp.sort_by(f64::total_cmp);
        let (fastest, peaks) = (solver.fastest(), sampled.clone());
        let mut search = Self { solver, case, levels: Vec::new(), sharp, fastest, tolerance, floors, budget: 0, peaks };
        search.add_level(Stepping::new(solver, case, 0..floors.len())?, 1);
        Ok(search)
    }

    fn add_level(&mut self, stepping: Stepping<'a>, division: usize) {
        let off_chord = vec![0.0; self.floors.len()];
        self.levels.push(Level { scratch: stepping.scratch(), stepping, division, off_chord });
    }

    /// Searches the whole run, until the budget is spent.
    pub(super) fn everywhere(&mut self) -> Result<()> {
        let states = self.levels[0].stepping.initial_states()?;
        self.scan(0, 0..self.case.samples() - 1, states, None).map(drop)
    }

    /// Searches these of the case's intervals, which rise, with this budget for each.
    pub(super) fn within(&mut self, intervals: &[usize], budget: usize) -> Result<()> {
        let (mut states, mut reached) = (self.levels[0].stepping.initial_states()?, 0);
        for &interval in intervals {
            self.advance(0, [reached, interval], &mut states);
            (reached, self.budget) = (interval, budget);
            self.divide(0, interval, &states, None)?;
        }
        Ok(())
    }

    fn advance(&mut self, level: usize, samples: [usize; 2], states: &mut States) {
        let Level { stepping, scratch, .. } = &mut self.levels[level];
        stepping.advance(samples, states, scratch);
    }

    /// The time of a level's sample.
    fn clock(&self, level: usize) -> impl Fn(usize) -> f64 + use<> {
        let (start, step) = (self.case.time(0), self.case.dt() / self.levels[level].division as f64);
        move |sample| start + sample as f64 * step
    }

    /// Searches one interval on the next level. If the rows at its `ends` are given, notes how far it leaves their
    /// chord.
    fn divide(&mut self, level: usize, interval: usize, states: &States, ends: Option<&[f64]>) -> Result<()> {
        // The case's own steps put the loads' breakpoints on the grid, so the first division keeps them.
        let (substeps, division) = (self.levels[level].stepping.substeps, self.levels[level].division);
        let parts = substeps * PARTS.div_ceil(substeps).next_power_of_two();
        if level > 0 && (division * parts) as f64 > MAX_DIVISION.min(MAX_STEPS / self.case.samples() as f64) {
            return Ok(());
        }
        if level + 1 == self.levels.len() {
            self.add_level(Stepping::divided(self.solver, self.case, division * parts)?, division * parts);
        }
        self.budget = self.budget.saturating_sub(parts / PARTS);
        let off_chord = self.scan(level + 1, interval * parts..(interval + 1) * parts, states.clone(), ends)?;
        if ends.is_some() {
            self.levels[level].off_chord = off_chord;
        }
        Ok(())
    }

    /// Takes in the samples of some intervals, and divides those that may hold a peak. Returns how far
    /// each channel is from the chord between the rows `ends`.
    fn scan(
        &mut self,
        level: usize,
        intervals: Range<usize>,
        mut states: States,
        ends: Option<&[f64]>,
    ) -> Result<Vec<f64>> {
        let (width, time) = (self.floors.len(), self.clock(level));
        let (mut reached, mut off_chord) = (intervals.start, vec![0.0_f64; width]);
        for first in intervals.clone().step_by(CHUNK) {
            let last = intervals.end.min(first + CHUNK);
            self.advance(level, [std::mem::replace(&mut reached, first), first], &mut states);
            let Level { stepping, scratch, .. } = &mut self.levels[level];
            let rows = stepping.rows([first, last], states.clone(), scratch);
            if level > 0 && !self.take(&rows, |row| time(first + row)) {
                return Err(overflow());
            }
            for ((sample, row), ends) in (first..).zip(rows.chunks(width)).zip(ends.into_iter().cycle()) {
                let share = (sample - intervals.start) as f64 / intervals.len() as f64;
                for (channel, off) in off_chord.iter_mut().enumerate() {
                    let chord = ends[channel] + share * (ends[width + channel] - ends[channel]);
                    *off = off.max((row[channel] - chord).abs());
                }
            }
            for interval in first..last {
                if self.budget == 0 {
                    return Ok(off_chord);
                }
                let (from, to, row) = (time(interval), time(interval + 1), interval - first);
                if self.is_blind(from, to) || self.may_peak(level, &rows, row) {
                    self.advance(level, [std::mem::replace(&mut reached, interval), interval], &mut states);
                    // A jump's own departure from the chord says nothing of the intervals after it.
                    let is_smooth = !self.has_sharp(from, to, to - from);
                    self.divide(level, interval, &states, is_smooth.then(|| &rows[row * width..][..2 * width]))?;
                }
            }
        }
        Ok(off_chord)
    }

    /// Takes in those peaks of some rows that pass the known ones by more than round-off, so that
    /// a level stretch keeps its first time. Says whether all were finite.
    fn take(&mut self, rows: &[f64], time: impl Fn(usize) -> f64) -> bool {
        const ROUND_OFF: f64 = 1e-10;
        let mut found = Peaks::none(self.floors.len());
        let is_finite = found.scan(rows, time);
        for channel in 0..self.floors.len() {
            let round_off_bound = ROUND_OFF * self.peaks.size(channel);
            if found.max[channel] <= self.peaks.max[channel] + round_off_bound {
                found.max[channel] = f64::NEG_INFINITY;
            }
            if found.min[channel] >= self.peaks.min[channel] - round_off_bound {
                found.min[channel] = f64::INFINITY;
            }
        }
        self.peaks.merge(&found);
        is_finite
    }

    fn has_sharp(&self, from: f64, to: f64, step: f64) -> bool {
        let next = self.sharp.partition_point(|&time| time < from - ON_SAMPLE * step);
        self.sharp.get(next).is_some_and(|&time| time <= to + ON_SAMPLE * step)
    }

    /// Whether something can happen between two samples that leaves no trace in them.
    fn is_blind(&self, from: f64, to: f64) -> bool {
        let step = to - from;
        (self.fastest * step > FOLLOWED && self.has_sharp(from - step, to, step))
            || self.case.loads.iter().any(|load| load.hides_between(from, to))
    }

    /// Whether a channel could pass its peak between this one of the `rows` and the next.
    fn may_peak(&self, level: usize, rows: &[f64], row: usize) -> bool {
        let (width, count) = (self.floors.len(), rows.len() / self.floors.len());
        count < 3
            || (0..width).any(|channel| {
                let value = |row: usize| rows[row * width + channel];
                let bend = |row: usize| {
                    let middle = row.clamp(1, count - 2);
                    (value(middle - 1) - 2.0 * value(middle) + value(middle + 1)).abs()
                };
                let aliased: f64 = self.levels[level..].iter().map(|level| level.off_chord[channel]).sum();
                let allowed = self.tolerance * self.peaks.size(channel).max(self.floors[channel]);
                let (beyond, a, b) = (bend(row).max(bend(row + 1)) + aliased - allowed, value(row), value(row + 1));
                beyond > 0.0
                    && (a.max(b) + beyond > self.peaks.max[channel] || a.min(b) - beyond < self.peaks.min[channel])
            })
    }
}
