//! A case's loads as functions of the time since its start, one smooth segment at a time.

use crate::linalg::Matrix;
use crate::response::signal::{Shape, Signal};
use crate::response::{Load, Transient};

/// One load. Segment i of its signal lies before breakpoint i.
struct Track<'a> {
    signal: &'a Signal,
    first: usize,
    derivatives: usize,
    /// The signal's own time at the start.
    origin: f64,
    breakpoints: Vec<f64>,
    /// Whether a sample on the last breakpoint still belongs to the signal, which ends just after it.
    lingers: bool,
    segment: usize,
}

impl<'a> Track<'a> {
    fn new(load: &'a Load<Signal>, first: usize, case: &Transient) -> Self {
        let (signal, start, dt) = (&load.excitation, case.time(0), case.dt());
        let origin = start - load.delay;
        let since_start = |&time: &f64| {
            let round_off = 16.0 * f64::EPSILON * (time.abs() + start.abs() + load.delay.abs());
            let sample = ((time - origin) / dt).round() * dt;
            if (time - origin - sample).abs() <= round_off { sample } else { time - origin }
        };
        let lingers = match &signal.0 {
            Shape::Table { hold_after, .. } => !hold_after,
            Shape::Wave(wave) => wave.duration.is_finite(),
        };
        let breakpoints = signal.breakpoints().iter().map(since_start).collect();
        Self { signal, first, derivatives: load.prescribed.derivatives(), origin, breakpoints, lingers, segment: 0 }
    }

    /// A derivative of the present segment's function, for each column.
    fn derivative(&self, order: usize, time: f64, out: &mut [f64]) {
        let out = &mut out[self.first..][..self.signal.width()];
        out.fill(0.0);
        match &self.signal.0 {
            Shape::Wave(wave) if self.segment == 1 => {
                let mut terms = [0.0; 5];
                wave.series(self.origin + time, 1.0, &mut terms[..=order]);
                out[0] = terms[order] * (1..=order).product::<usize>() as f64;
            }
            Shape::Wave(_) => {}
            Shape::Table { rows, hold_before, hold_after } => {
                let last = self.breakpoints.len() - 1;
                if (self.segment == 0 && !hold_before) || (self.segment > last && !hold_after) || order > 1 {
                    return;
                }
                let (from, to) = (self.segment.saturating_sub(1), self.segment.min(last));
                let (begins, span) = (self.breakpoints[from], self.breakpoints[to] - self.breakpoints[from]);
                for (out, (a, b)) in out.iter_mut().zip(rows.row(from).iter().zip(rows.row(to))) {
                    *out = match (order, span > 0.0) {
                        (0, true) => a + (b - a) * ((time - begins) / span),
                        (0, false) => *b,
                        (_, true) => (b - a) / span,
                        (_, false) => 0.0,
                    };
                }
            }
        }
    }
}

/// All the loads, with their columns side by side.
pub(super) struct Drive<'a> {
    tracks: Vec<Track<'a>>,
    width: usize,
}

impl<'a> Drive<'a> {
    /// At the first sample.
    pub(super) fn new(case: &'a Transient) -> Self {
        let mut drive = Self { tracks: Vec::new(), width: 0 };
        for load in &case.loads {
            drive.tracks.push(Track::new(load, drive.width, case));
            drive.width += load.excitation.width();
        }
        drive.pass(0.0, false);
        drive
    }

    /// The inputs, or a derivative of them up to the second.
    pub(super) fn inputs(&self, order: usize, time: f64, out: &mut [f64]) {
        self.tracks.iter().for_each(|track| track.derivative(track.derivatives + order, time, out));
    }

    /// The velocity and the displacement that are prescribed for supports (columns x 2).
    pub(super) fn motion(&self, time: f64) -> Matrix {
        let mut motion = Matrix::zeros(self.width, 2);
        for track in &self.tracks {
            for integral in 0..track.derivatives {
                let out = &mut motion.as_mut_slice()[integral * self.width..];
                track.derivative(track.derivatives - 1 - integral, time, out);
            }
        }
        motion
    }

    pub(super) fn next_breakpoint(&self) -> f64 {
        self.tracks
            .iter()
            .filter_map(|track| track.breakpoints.get(track.segment))
            .fold(f64::INFINITY, |a, &b| a.min(b))
    }

    /// Moves on to the segments that hold at `time`, or just `after` it.
    pub(super) fn pass(&mut self, time: f64, after: bool) {
        for track in &mut self.tracks {
            while let Some(&next) = track.breakpoints.get(track.segment) {
                let waits = track.lingers && !after && track.segment + 1 == track.breakpoints.len();
                if next > time || (next == time && waits) {
                    break;
                }
                track.segment += 1;
            }
        }
    }

    /// A step that cannot skip over an oscillation of the loads.
    pub(super) fn longest_step(&self) -> f64 {
        let of = |track: &Track<'_>| match &track.signal.0 {
            Shape::Wave(wave) if track.segment == 1 => wave.longest_step(),
            _ => f64::INFINITY,
        };
        self.tracks.iter().map(of).fold(f64::INFINITY, f64::min)
    }
}
