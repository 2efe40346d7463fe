//! What a transient's loads and modes have in store between its samples, and after its end.

use std::f64::consts::TAU;

use super::signal::Shape;
use super::{Load, MAX_MISSED, Prescribed, ResponseBounds, Signal, Transient};
use crate::state_space::Kind;

/// A channel's weight on a drifting coordinate is round-off below this share of its largest weight.
const BLIND: f64 = 1e-9;

impl Signal {
    /// Its largest magnitude.
    pub(super) fn largest(&self) -> f64 {
        match &self.0 {
            Shape::Wave(wave) => wave.amplitude.abs(),
            Shape::Table { rows, .. } => rows.largest(),
        }
    }
}

impl Load<Signal> {
    /// When it starts to change, and when it stops.
    fn span(&self) -> [f64; 2] {
        match &self.excitation.0 {
            Shape::Wave(wave) => [0.0, wave.duration],
            Shape::Table { rows, .. } => [rows.at[0], rows.at[rows.at.len() - 1]],
        }
        .map(|time| time + self.delay)
    }
}

#[doc(hidden)]
impl Transient {
    /// The time of the last sample.
    pub fn end(&self) -> f64 {
        self.time(self.samples() - 1)
    }

    /// When the last load stops changing, which an endless sine never does.
    pub fn last_change(&self) -> f64 {
        self.loads.iter().map(|load| load.span()[1]).fold(f64::NEG_INFINITY, f64::max)
    }

    /// When the last load starts.
    pub fn last_onset(&self) -> f64 {
        self.loads.iter().map(|load| load.span()[0]).fold(f64::NEG_INFINITY, f64::max)
    }

    /// When the first table that lasts to the end of the run stops at a value that is not zero. That is more
    /// likely where its record was cut than a jump in the load.
    pub fn known_until(&self) -> f64 {
        let ends = self.loads.iter().filter_map(|load| Some(load.excitation.open_ends()[1]? + load.delay));
        ends.filter(|&time| time > self.end() - self.dt()).fold(f64::INFINITY, f64::min)
    }

    /// Whether a load starts or peaks only after the run, which [`Self::check`] warns of.
    pub fn misses_a_load(&self) -> bool {
        let peaks_later = |load: &Load<Signal>| {
            load.later_peak(self.time(0), self.end()).is_some_and(|(_, share)| share < 1.0 - MAX_MISSED)
        };
        self.last_onset() > self.end() || self.loads.iter().any(peaks_later)
    }

    /// Each chirp that the run cuts off: its load's place, and the hertz that it has reached and would end at.
    pub fn cut_chirps(&self) -> impl Iterator<Item = (usize, [f64; 2])> {
        self.loads.iter().enumerate().filter_map(|(index, load)| {
            let (Shape::Wave(wave), time) = (&load.excitation.0, self.end() - load.delay) else { return None };
            let hz = |time: f64| (wave.omega * (wave.growth * time).exp() + wave.slope * time) / TAU;
            let is_cut = (wave.growth != 0.0 || wave.slope != 0.0) && time > 0.0 && time + self.dt() < wave.duration;
            is_cut.then(|| (index, [hz(time), hz(wave.duration)]))
        })
    }

    /// The time in which the fastest load turns by a radian, or the shortest piece of any, if that is less.
    pub fn briefest(&self) -> f64 {
        let shortest = |load: &Load<Signal>| {
            let times = load.excitation.breakpoints();
            times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&span| span > 0.0).fold(f64::INFINITY, f64::min)
        };
        self.loads.iter().map(shortest).fold(self.pace().recip(), f64::min)
    }
}

impl ResponseBounds<'_> {
    /// The frequencies of the modes that swing.
    pub fn elastic_hz(&self) -> impl Iterator<Item = f64> {
        let modes = self.model.kinds.iter().zip(&self.model.stiffness);
        modes.filter(|mode| *mode.0 == Kind::Elastic).map(|mode| mode.1.sqrt() / TAU)
    }

    /// The longest of their periods, or 0 if there are none.
    pub fn longest_period(&self) -> f64 {
        self.elastic_hz().map(f64::recip).fold(0.0, f64::max)
    }

    /// Whether a channel sees the travel of a free body or of driven supports, which may grow without end.
    pub fn may_drift(&self, case: &Transient, channel: usize) -> bool {
        let model = self.model;
        let integrates = case.loads.iter().any(|load| {
            load.prescribed != Prescribed::Displacement
                && model.input_columns(load.input).is_some_and(|columns| model.drives_base(columns.start))
        });
        let drifts = |kind: &Kind| *kind == Kind::Rigid || (*kind == Kind::Base && integrates);
        model.output_matrix[..2].iter().any(|output_matrix| {
            let row = output_matrix.row(channel);
            let least = BLIND * row.iter().fold(0.0_f64, |largest, weight| largest.max(weight.abs()));
            model.kinds.iter().zip(row.iter()).any(|(kind, weight)| drifts(kind) && weight.abs() > least)
        })
    }

    /// About the arithmetic of one sample.
    pub fn work_per_sample(&self) -> f64 {
        self.model.work_per_sample()
    }
}
