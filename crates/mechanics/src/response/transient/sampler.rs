//! One load on a grid of steps.
//!
//! The integrator joins the samples by straight lines. Whatever the load does besides is its
//! *deviation*: a polynomial over a step of a wave, or a sequence of [`Event`]s over a step that
//! holds a breakpoint. The response to the deviation is added, so nothing between samples is lost.
//!
//! Places are counted in steps from the start. Segment i of a signal lies before breakpoint i.

use crate::linalg::Matrix;
use crate::response::load::Load;
use crate::response::signal::{Shape, Signal};
use crate::response::wave::{TERMS, Wave};

/// A step that was divided to suit a wave may be longer by this share, from the round-off of that division.
const STEP_ROUND_OFF: f64 = 1e-9;

/// Something that happens within a step, to each column of the load.
pub(super) enum Event<'a> {
    /// This fraction of a step under a polynomial (columns x terms) in the fraction elapsed of it.
    Span(f64, &'a Matrix),
    /// An impulse and the derivative of one (columns x 2): prescribed motion has a corner or a jump.
    Kick(&'a Matrix),
}

/// How a load departs from the straight line over one step.
#[derive(PartialEq, Eq)]
pub(super) enum Deviation {
    None,
    Smooth,
    Events,
}

pub(super) struct Sampler<'a> {
    signal: &'a Signal,
    /// The first of its columns among those of all the case's loads.
    pub(super) first: usize,
    derivatives: usize,
    h: f64,
    /// The signal's own time at the start.
    origin: f64,
    places: Vec<f64>,
    /// Whether a sample on the last breakpoint still belongs to the signal, which ends just after it.
    lingers: bool,
}

impl<'a> Sampler<'a> {
    pub(super) fn new(load: &'a Load<Signal>, first: usize, start: f64, h: f64) -> Self {
        let (signal, origin) = (&load.excitation, start - load.delay);
        let place = |&time: &f64| {
            let place = (time - origin) / h;
            let round_off = 16.0 * f64::EPSILON * (time.abs() + start.abs() + load.delay.abs()) / h;
            let nearest = (place + 0.5).floor();
            if (place - nearest).abs() <= round_off { nearest } else { place }
        };
        let lingers = match &signal.0 {
            Shape::Table { hold_after, .. } => !hold_after,
            Shape::Wave(wave) => wave.duration.is_finite(),
        };
        let places = signal.breakpoints().iter().map(place).collect();
        Self { signal, first, derivatives: load.prescribed.derivatives(), h, origin, places, lingers }
    }

    pub(super) fn width(&self) -> usize {
        self.signal.width()
    }

    /// The number of breakpoints that lie between samples, within a run of `steps`.
    pub(super) fn off_grid(&self, steps: usize) -> usize {
        self.places.iter().filter(|&&place| place > 0.0 && place < steps as f64 && place.fract() != 0.0).count()
    }

    /// Whether the straight lines between samples are the whole load, over a run of `steps`.
    pub(super) fn is_linear(&self, steps: usize) -> bool {
        let mut segment = self.segment_at(0);
        self.derivatives == 0
            && (0..steps).all(|step| {
                let before = segment;
                segment = self.advance(before, step + 1);
                self.deviation(step, before, segment) == Deviation::None
            })
    }

    fn has_passed(&self, breakpoint: usize, sample: usize) -> bool {
        let (place, sample) = (self.places[breakpoint], sample as f64);
        place < sample || (place == sample && !(self.lingers && breakpoint + 1 == self.places.len()))
    }

    /// The segment that a sample takes its value from.
    pub(super) fn segment_at(&self, sample: usize) -> usize {
        self.advance(self.places.partition_point(|&place| place < sample as f64), sample)
    }

    /// The same, given the segment of an earlier sample.
    pub(super) fn advance(&self, mut segment: usize, sample: usize) -> usize {
        while segment < self.places.len() && self.has_passed(segment, sample) {
            segment += 1;
        }
        segment
    }

    fn wave_in(&self, segment: usize) -> Option<&Wave> {
        match &self.signal.0 {
            Shape::Wave(wave) if segment == 1 => Some(wave),
            _ => None,
        }
    }

    /// The `derivative` of one segment's function at `place + length s`, in powers of `s`:
    /// `out` is columns x terms.
    fn series(&self, segment: usize, derivative: usize, place: f64, length: f64, out: &mut [f64]) {
        let width = self.width();
        if let Shape::Table { rows, .. } = &self.signal.0
            && (derivative, out.len()) == (0, width)
            && (segment > 0
                && segment < self.places.len()
                && place == self.places[segment - 1]
                && place < self.places[segment])
        {
            return out.copy_from_slice(rows.row(segment - 1));
        }
        out.fill(0.0);
        match &self.signal.0 {
            Shape::Wave(wave) if segment == 1 => {
                let mut terms = [0.0; TERMS + 2];
                wave.series(self.origin + place * self.h, self.h, &mut terms[..out.len() + derivative]);
                for (m, out) in out.iter_mut().enumerate() {
                    let factor: f64 = (1..=derivative).map(|i| (m + i) as f64 / self.h).product();
                    *out = terms[m + derivative] * factor * length.powi(m as i32);
                }
            }
            Shape::Wave(_) => {}
            Shape::Table { rows, hold_before, hold_after } => {
                let last = self.places.len() - 1;
                let (from, to) = (segment.saturating_sub(1), segment.min(last));
                if (segment == 0 && !hold_before) || (segment > last && !hold_after) || derivative > 1 {
                    return;
                }
                let span = self.places[to] - self.places[from];
                for (column, (a, b)) in rows.row(from).iter().zip(rows.row(to)).enumerate() {
                    let (value, slope) = if span > 0.0 {
                        (a + (b - a) * ((place - self.places[from]) / span), (b - a) / span)
                    } else {
                        (*b, 0.0)
                    };
                    out[column] = if derivative == 0 { value } else { slope / self.h };
                    if derivative == 0 && out.len() > width {
                        out[width + column] = slope * length;
                    }
                }
            }
        }
    }

    /// The input at a sample, which lies in `segment`.
    pub(super) fn sample(&self, segment: usize, sample: usize, out: &mut [f64]) {
        self.series(segment, self.derivatives, sample as f64, 1.0, out);
    }

    /// The velocity and the displacement that the supports have in a segment (columns x 2).
    pub(super) fn motion(&self, segment: usize, place: f64) -> Matrix {
        let mut motion = Matrix::zeros(self.width(), 2);
        for (integral, out) in motion.as_mut_slice().chunks_mut(self.width()).enumerate().take(self.derivatives) {
            self.series(segment, self.derivatives - 1 - integral, place, 1.0, out);
        }
        motion
    }

    /// How the load deviates over a step whose two samples lie in these segments.
    pub(super) fn deviation(&self, step: usize, before: usize, after: usize) -> Deviation {
        if before == after {
            return match self.wave_in(before) {
                None => Deviation::None,
                Some(wave) if self.h <= wave.longest_step() * (1.0 + STEP_ROUND_OFF) => Deviation::Smooth,
                Some(_) => Deviation::Events,
            };
        }
        // One row on a sample is only a corner, unless the load jumps there from or to zero.
        let Shape::Table { rows, hold_before, hold_after } = &self.signal.0 else { return Deviation::Events };
        let is_open = (before == 0 && !hold_before) || (after == self.places.len() && !hold_after);
        let is_corner = self.derivatives == 0
            && after == before + 1
            && !(is_open && rows.row(before).iter().any(|&value| value != 0.0));
        let place = self.places[before];
        let is_alone = self.places.get(after) != Some(&place);
        if is_corner && is_alone && (place == step as f64 || place == (step + 1) as f64) {
            Deviation::None
        } else {
            Deviation::Events
        }
    }

    /// The [`TERMS`] coefficients of a wave's deviation from the line between `ends`.
    pub(super) fn smooth(&self, step: usize, ends: [f64; 2], out: &mut [f64]) {
        self.series(1, self.derivatives, step as f64, 1.0, out);
        out[0] -= ends[0];
        out[1] -= ends[1] - ends[0];
    }

    /// Tells, in order, how the load deviates from the line between its samples `ends`.
    pub(super) fn events(&self, step: usize, segments: [usize; 2], ends: [&[f64]; 2], mut tell: impl FnMut(Event<'_>)) {
        let start = step as f64;
        let (mut from, mut moving) = (start, segments[0]);
        for segment in segments[0]..=segments[1] {
            let to = if segment == segments[1] { start + 1.0 } else { self.places[segment] };
            if to == from && segment != segments[1] {
                continue;
            }
            if segment != moving && self.derivatives > 0 {
                tell(Event::Kick(&(self.motion(segment, from) - self.motion(moving, from))));
            }
            moving = segment;
            let wave = self.wave_in(segment);
            let spans = wave.map_or(1.0, |wave| (to - from) * self.h / wave.longest_step()).ceil().max(1.0);
            let length = (to - from) / spans;
            let mut series = Matrix::zeros(self.width(), if wave.is_some() { TERMS } else { 2 });
            for span in (0..spans as usize).filter(|_| length > 0.0) {
                let place = from + span as f64 * length;
                self.series(segment, self.derivatives, place, length, series.as_mut_slice());
                for (column, (a, b)) in ends[0].iter().zip(ends[1]).enumerate() {
                    series[(column, 0)] -= a + (b - a) * (place - start);
                    series[(column, 1)] -= (b - a) * length;
                }
                tell(Event::Span(length, &series));
            }
            from = to;
        }
    }
}
