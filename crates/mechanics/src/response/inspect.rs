//! Loads at single instants, and what can be told of a case without running it.

use std::f64::consts::FRAC_1_PI;

use super::signal::Shape;
use super::{Initial, Load, Signal, Transient};

/// A breakpoint within this share of a step from a sample is on it.
pub(super) const ON_SAMPLE: f64 = 1e-6;

/// A step below this share of the load's size is too small to be worth a warning.
const MIN_JUMP: f64 = 1e-3;

impl Load<Signal> {
    /// The times between which it is smooth. Segment i lies before the i-th of them.
    pub(crate) fn breakpoints(&self) -> Vec<f64> {
        self.excitation.breakpoints().iter().map(|time| time + self.delay).collect()
    }

    /// Whether it still acts at its last breakpoint, and ends just after.
    pub(crate) fn lingers(&self) -> bool {
        match &self.excitation.0 {
            Shape::Table { hold_after, .. } => !hold_after,
            Shape::Wave(wave) => wave.duration.is_finite(),
        }
    }

    /// One column of one segment's function, or its first or second derivative.
    pub(crate) fn value(&self, segment: usize, time: f64, derivative: usize, column: usize) -> f64 {
        let time = time - self.delay;
        match &self.excitation.0 {
            Shape::Wave(wave) if segment == 1 => {
                let mut series = [0.0; 3];
                wave.series(time, 1.0, &mut series);
                series[derivative] * [1.0, 1.0, 2.0][derivative]
            }
            Shape::Wave(_) => 0.0,
            Shape::Table { rows, hold_before, .. } if segment == 0 => {
                f64::from(*hold_before && derivative == 0) * rows.row(0)[column]
            }
            Shape::Table { rows, hold_after, .. } if segment == rows.at.len() => {
                f64::from(*hold_after && derivative == 0) * rows.row(segment - 1)[column]
            }
            Shape::Table { rows, .. } => {
                let (from, to) = (rows.row(segment - 1)[column], rows.row(segment)[column]);
                match rows.at[segment] - rows.at[segment - 1] {
                    0.0 => f64::from(derivative == 0) * to,
                    span => {
                        [from + (to - from) * (time - rows.at[segment - 1]) / span, (to - from) / span, 0.0][derivative]
                    }
                }
            }
        }
    }

    /// One column's signal at a time; on a jump, the later value.
    fn signal_at(&self, time: f64, column: usize) -> f64 {
        self.value(self.segment_at(time), time, 0, column)
    }

    /// Each column's second difference about a time.
    pub(super) fn second_differences(&self, time: f64, step: f64) -> impl Iterator<Item = f64> {
        let points = [time - step, time, time + step].map(|time| (self.segment_at(time), time));
        (0..self.excitation.width()).map(move |column| {
            let [before, here, after] = points.map(|(segment, time)| self.value(segment, time, 0, column));
            before - 2.0 * here + after
        })
    }

    /// The segment that a sample at this time takes its value from.
    pub(super) fn segment_at(&self, time: f64) -> usize {
        let times = self.excitation.breakpoints();
        let round_off = 16.0 * f64::EPSILON * (time.abs() + self.delay.abs());
        let passed = times.partition_point(|&at| at <= time - self.delay + round_off);
        let is_on_end = self.lingers() && passed == times.len() && times[passed - 1] >= time - self.delay - round_off;
        passed - usize::from(is_on_end)
    }

    /// The time at which it first reaches its largest magnitude, if that is after `end`, and the share
    /// of that magnitude that it reaches from `start` to `end`. Of several columns, that with the least share.
    pub(super) fn later_peak(&self, start: f64, end: f64) -> Option<(f64, f64)> {
        let at_ends = |column: usize| self.signal_at(start, column).abs().max(self.signal_at(end, column).abs());
        match &self.excitation.0 {
            Shape::Table { rows, .. } => {
                let [first, after] = [start, end].map(|time| rows.at.partition_point(|&at| at <= time - self.delay));
                let acts = |column: &usize| self.scale.len() != rows.width || self.scale[*column] != 0.0;
                let of_column = |column: usize| {
                    let size = |row: usize| rows.row(row)[column].abs();
                    let peak = (after..rows.at.len()).rev().max_by(|&a, &b| size(a).total_cmp(&size(b)))?;
                    let seen = (first..after).map(size).fold(at_ends(column), f64::max);
                    (seen < size(peak)).then(|| (rows.at[peak] + self.delay, seen / size(peak)))
                };
                (0..rows.width).filter(acts).filter_map(of_column).min_by(|a, b| a.1.total_cmp(&b.1))
            }
            Shape::Wave(wave) => {
                let crest = wave.next_crest((start - self.delay).max(0.0))? + self.delay;
                let seen = at_ends(0).max(self.signal_at(self.delay.clamp(start, end), 0).abs());
                (crest > end && wave.amplitude != 0.0).then(|| (crest, seen / wave.amplitude.abs()))
            }
        }
    }

    /// About the largest magnitude of the input that it gives, before its scale.
    pub(super) fn amplitude(&self) -> f64 {
        let largest = self.excitation.largest();
        match self.prescribed.derivatives() {
            0 => largest,
            derivatives => largest * self.pace().powi(derivatives as i32),
        }
    }

    /// The times from `start` to `end` of its `count` sharpest jumps and corners.
    pub(super) fn sharpest(&self, [start, end]: [f64; 2], count: usize) -> Vec<f64> {
        let times = self.breakpoints();
        let sharpness = |at: usize| {
            let change = |order: usize, column: usize| {
                (self.value(at + 1, times[at], order, column) - self.value(at, times[at], order, column)).abs()
            };
            // A jump counts as a ramp far shorter than any step.
            let of_column = |column: usize| change(1, column) + change(0, column) * 1e9 / (end - start);
            (0..self.excitation.width()).map(of_column).fold(0.0, f64::max)
        };
        let inside = (0..times.len()).filter(|&at| (start..=end).contains(&times[at]));
        let mut ranked: Vec<(f64, f64)> = inside.map(|at| (sharpness(at), times[at])).collect();
        if ranked.len() > count {
            ranked.select_nth_unstable_by(count, |a, b| b.0.total_cmp(&a.0).then(a.1.total_cmp(&b.1)));
        }
        ranked.into_iter().take(count).map(|entry| entry.1).collect()
    }

    /// Whether, between two times, it does something too brief for samples that far apart to show.
    pub(super) fn hides_between(&self, from: f64, to: f64) -> bool {
        let (step, from, to) = (to - from, from - self.delay, to - self.delay);
        match &self.excitation.0 {
            Shape::Wave(wave) => {
                to > 0.0 && from < wave.duration && step > wave.duration.min(2.0 * wave.longest_step())
            }
            Shape::Table { rows, .. } => {
                let (times, slack) = (&rows.at, ON_SAMPLE * step);
                let row = times.partition_point(|&time| time <= from + slack);
                let neighbours = &times[row.saturating_sub(1)..times.len().min(row + 2)];
                times.get(row).is_some_and(|&time| time < to - slack)
                    && neighbours.windows(2).any(|pair| pair[1] - pair[0] < step - slack)
            }
        }
    }

    /// A typical circular frequency: a wave's highest, or the ratio of a table's RMS slope to its RMS value.
    fn pace(&self) -> f64 {
        match &self.excitation.0 {
            Shape::Wave(wave) => 0.5 / wave.longest_step(),
            Shape::Table { rows, .. } => {
                let of_column = |column: usize| {
                    let (mut slopes, mut values) = (0.0, f64::MIN_POSITIVE);
                    for row in (1..rows.at.len()).filter(|&row| rows.at[row] > rows.at[row - 1]) {
                        let (a, b, span) =
                            (rows.row(row - 1)[column], rows.row(row)[column], rows.at[row] - rows.at[row - 1]);
                        slopes += (b - a).powi(2) / span;
                        values += (a * a + a * b + b * b) * span / 3.0;
                    }
                    (slopes / values).sqrt()
                };
                (0..rows.width).map(of_column).fold(0.0, f64::max)
            }
        }
    }

    /// Whether the input that it gives has a jump, or worse, from `start` to `end`.
    fn jumps(&self, start: f64, end: f64, from_rest: bool) -> bool {
        let (times, orders) = (self.breakpoints(), 0..=self.prescribed.derivatives());
        let places = orders.flat_map(|order| (0..self.excitation.width()).map(move |column| (order, column)));
        places.into_iter().any(|(order, column)| {
            let sides = |at: usize| [at, at + 1].map(|segment| self.value(segment, times[at], order, column));
            // The second place is no simple fraction, so that whole cycles of a sine are not zero there too.
            let within = |at: usize| {
                [0.5, FRAC_1_PI]
                    .map(|share| self.value(at, times[at - 1] + share * (times[at] - times[at - 1]), order, column))
            };
            let middles = (1..times.len()).flat_map(within);
            let size =
                (0..times.len()).flat_map(sides).chain(middles).fold(0.0_f64, |size, value| size.max(value.abs()));
            let first = self.value(times.partition_point(|&time| time <= start), start, order, column);
            let inside = (0..times.len()).filter(|&at| times[at] > start && times[at] < end);
            let steps = inside.map(sides).map(|[before, after]| after - before).chain(from_rest.then_some(first));
            steps.into_iter().any(|step| step.abs() > MIN_JUMP * size)
        })
    }
}

impl Transient {
    /// The typical circular frequency of its fastest load.
    pub(crate) fn pace(&self) -> f64 {
        self.loads.iter().map(Load::pace).fold(0.0, f64::max)
    }

    /// Whether a load jumps during the run, or is suddenly there at its start.
    pub(crate) fn jumps(&self) -> bool {
        let (start, end) = (self.time(0), self.time(self.samples() - 1));
        self.loads.iter().any(|load| load.jumps(start, end, self.initial != Initial::Static))
    }
}
