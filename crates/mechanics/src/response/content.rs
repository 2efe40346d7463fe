//! How much of a load lies above a frequency.
//!
//! The measure is the mean square that passes a second-order Butterworth high-pass filter. Where
//! the load is linear the filter's output `y` swings freely, and its energy has a closed form. In
//! the time `w t`:
//!
//! ```text
//! y'' + sqrt(2) y' + y = 0        the integral of y^2 = the fall of  (3 y^2 + y'^2) / sqrt(8) + y y'
//! ```

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2, TAU};

use super::signal::{Shape, Signal};
use super::transient::{Initial, Transient};
use super::wave::Wave;

/// Beyond this many cycles a wave counts as steady.
const STEADY_CYCLES: f64 = 20.0;
const POINTS_PER_CYCLE: f64 = 32.0;

/// A piece of fewer radians than this is part of a jump, and its slope would swamp the sums with round-off.
const BRIEF: f64 = 1e-5;

impl Transient {
    /// The share of one load's mean square, within the run, that lies above `hz`.
    /// Of several columns it is the largest.
    #[doc(hidden)]
    pub fn share_above(&self, load: usize, hz: f64) -> f64 {
        let load = &self.loads[load];
        let window = [self.time(0), self.time(self.samples() - 1)].map(|time| time - load.delay);
        load.excitation.share_above(TAU * hz, window, self.initial == Initial::Static)
    }
}

impl Signal {
    fn share_above(&self, omega: f64, window: [f64; 2], is_settled: bool) -> f64 {
        match &self.0 {
            Shape::Table { rows, hold_before, hold_after } => {
                let last = rows.at.len() - 1;
                let of_column = |column: usize| {
                    let end = |row: usize, holds: bool| if holds { rows.row(row)[column] } else { 0.0 };
                    let points = (0..=last).map(|row| (rows.at[row], rows.row(row)[column]));
                    let before = [rows.at[0].min(window[0]), rows.at[0]].map(|t| (t, end(0, *hold_before)));
                    let after = [rows.at[last], rows.at[last].max(window[1])].map(|t| (t, end(last, *hold_after)));
                    share_of_line(before.into_iter().chain(points).chain(after), omega, window, is_settled)
                };
                (0..rows.width).map(of_column).fold(0.0, f64::max)
            }
            Shape::Wave(wave) => share_of_wave(wave, omega, window, is_settled),
        }
    }
}

fn share_of_wave(wave: &Wave, omega: f64, window: [f64; 2], is_settled: bool) -> f64 {
    let (from, to) = (window[0].max(0.0), window[1].min(wave.duration));
    if from >= to || wave.amplitude == 0.0 {
        return 0.0;
    }
    let rate = |t: f64| wave.omega * (wave.growth * t).exp() + wave.slope * t;
    let cycles = rate(from).max(rate(to)) * (to - from) / TAU;
    let spread = |count: usize| (0..=count).map(move |k| from + (to - from) * k as f64 / count as f64);
    if cycles > STEADY_CYCLES {
        return spread(99).map(|t| 1.0 / (1.0 + (omega / rate(t)).powi(4))).sum::<f64>() / 100.0;
    }
    let point = |t: f64| {
        let mut series = [0.0];
        wave.series(t, 0.0, &mut series);
        (t, series[0])
    };
    let points = spread((POINTS_PER_CYCLE * cycles.max(1.0)) as usize).map(point);
    let line = [(window[0], 0.0), (from, 0.0)].into_iter().chain(points).chain([(to, 0.0), (window[1], 0.0)]);
    share_of_line(line, omega, window, is_settled)
}

/// For a line through `points` that covers the window. If it `is_settled`, its first value has always acted.
fn share_of_line(mut points: impl Iterator<Item = (f64, f64)>, omega: f64, window: [f64; 2], is_settled: bool) -> f64 {
    let stored = |y: f64, v: f64| (3.0 * y * y + v * v) / (2.0 * SQRT_2) + y * v;
    let (mut y, mut v, mut above, mut total) = (0.0, 0.0, 0.0, 0.0);
    let mut before = (!is_settled).then_some((0.0, 0.0));
    let mut last = points.next().unwrap_or_default();
    for point in points {
        let ((t0, f0), (t1, f1)) = (std::mem::replace(&mut last, point), point);
        let (from, to) = (t0.max(window[0]), t1.min(window[1]));
        if from >= to {
            continue;
        }
        let [first, second] = [from, to].map(|t| f0 + (f1 - f0) * (t - t0) / (t1 - t0));
        let span = omega * (to - from);
        total += span * (first * first + first * second + second * second) / 3.0;
        if span < BRIEF {
            continue;
        }
        let slope = (second - first) / span;
        let (value, earlier_slope) = before.replace((second, slope)).unwrap_or((first, 0.0));
        y += first - value;
        v += slope - earlier_slope - SQRT_2 * (first - value);
        above += stored(y, v);
        let ((sin, cos), decay) = ((FRAC_1_SQRT_2 * span).sin_cos(), (-FRAC_1_SQRT_2 * span).exp());
        (y, v) = (decay * (y * cos + (y + SQRT_2 * v) * sin), decay * (v * cos - (v + SQRT_2 * y) * sin));
        above -= stored(y, v);
    }
    if total > 0.0 { (above / total).clamp(0.0, 1.0) } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tabulated_sine_passes_by_the_filters_gain() {
        let time: Vec<f64> = (0..=40_000).map(|k| f64::from(k) / 200.0).collect();
        let sine = Signal::table(time.clone(), time.iter().map(|t| (TAU * t).sin()).collect()).unwrap();
        for ratio in [0.5_f64, 1.0, 2.0] {
            let share = sine.share_above(TAU / ratio, [0.0, 200.0], false);
            assert!((share - 1.0 / (1.0 + ratio.powi(-4))).abs() < 2e-3, "{share} at {ratio}");
        }
    }

    #[test]
    fn a_step_has_content_unless_it_has_always_acted() {
        let step = Signal::step(3.0).unwrap();
        // Parseval: the integral of w^2 / (1 + w^4) over all w, divided by 2 pi.
        assert!((step.share_above(1.0, [0.0, 100.0], false) - 0.01 / 8.0_f64.sqrt()).abs() < 1e-12);
        assert_eq!(step.share_above(1.0, [0.0, 100.0], true), 0.0);
    }
}
