//! `a sin(phase(t))` for a time: sines, half-sines and chirps, as Taylor series.

use std::f64::consts::{PI, TAU};

/// Terms of the series that follows a wave over one step.
pub(super) const TERMS: usize = 9;

/// A wave from time 0 to `duration`, and zero outside.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Wave {
    pub(super) amplitude: f64,
    pub(super) phase: f64,
    /// The circular frequency at time t is `omega exp(growth t) + slope t`.
    pub(super) omega: f64,
    pub(super) growth: f64,
    pub(super) slope: f64,
    pub(super) duration: f64,
}

impl Wave {
    /// The longest step over which [`TERMS`] terms stay within 1e-7 of the amplitude.
    pub(super) fn longest_step(&self) -> f64 {
        let sweeps = self.growth != 0.0 || self.slope != 0.0;
        let last =
            if sweeps { self.omega * (self.growth * self.duration).exp() + self.slope * self.duration } else { 0.0 };
        let fastest = self.omega.max(last);
        let turning = (self.slope.abs() + self.growth.abs() * fastest).sqrt();
        0.5 / fastest.max(4.0 * turning).max(10.0 * self.growth.abs())
    }

    fn phase_at(&self, t: f64) -> f64 {
        let swept = if self.growth == 0.0 { t } else { (self.growth * t).exp_m1() / self.growth };
        self.phase + self.omega * swept + 0.5 * self.slope * t * t
    }

    /// The first time from `t` on at which it reaches its amplitude, if it lasts that long.
    pub(super) fn next_crest(&self, t: f64) -> Option<f64> {
        let crest = PI * ((self.phase_at(t) / PI - 0.5).ceil() + 0.5);
        let (mut before, mut after) = (t, if self.duration.is_finite() { self.duration } else { t + TAU / self.omega });
        if after < before || self.phase_at(after) < crest {
            return None;
        }
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle = 0.5 * (before + after);
            *(if self.phase_at(middle) < crest { &mut before } else { &mut after }) = middle;
        }
        Some(after)
    }

    /// The coefficients of the wave at `t + h s`, in powers of `s`; at most `TERMS + 2` of them.
    pub(super) fn series(&self, t: f64, h: f64, out: &mut [f64]) {
        // The series of h * phase', then those of the sine and cosine from sin' = phase' cos.
        let mut rate = [0.0; TERMS + 2];
        rate[0] = h * self.omega * (self.growth * t).exp();
        for m in 1..out.len() {
            rate[m] = rate[m - 1] * self.growth * h / m as f64;
        }
        rate[0] += h * self.slope * t;
        rate[1] += h * h * self.slope;
        let (mut sine, mut cosine) = ([0.0; TERMS + 2], [0.0; TERMS + 2]);
        (sine[0], cosine[0]) = self.phase_at(t).sin_cos();
        for m in 1..out.len() {
            sine[m] = (0..m).map(|i| rate[i] * cosine[m - 1 - i]).sum::<f64>() / m as f64;
            cosine[m] = -(0..m).map(|i| rate[i] * sine[m - 1 - i]).sum::<f64>() / m as f64;
        }
        out.iter_mut().zip(sine).for_each(|(out, term)| *out = self.amplitude * term);
    }
}
