//! Shock response spectra, gathered while a transient streams past.
//!
//! Each channel is taken as the acceleration `a` of a base, linear between its samples, under
//! oscillators: `z'' + 2 ratio w z' + w^2 z = -a`. They start at rest, or settled under the first
//! sample. After the last one `a` is held, and they ring down about `z = -a / w^2` in closed form.

mod impulse;

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use nalgebra::DMatrix;

pub use impulse::CaseRecorder;

use super::transient::phi;
use crate::linalg::vectorised;
use crate::{Error, Result};

const LANES: usize = 8;
type Lanes = [f64; LANES];

const MAX_OSCILLATORS: usize = 100_000;

/// Critical damping is taken as a swing whose `w^2` is this share of the undamped one, so one formula serves both.
const SLOWEST_SWING: f64 = 1e-14;

/// The oscillators of a shock response spectrum.
#[derive(Clone, Debug, PartialEq)]
pub struct ShockSpectrum {
    hz: Vec<f64>,
    ratio: f64,
}

/// The oscillators' extremes, each as frequencies x channels.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ShockPeaks {
    /// The largest absolute acceleration.
    pub max: DMatrix<f64>,
    /// The most negative absolute acceleration.
    pub min: DMatrix<f64>,
    /// The largest size of the displacement relative to the base.
    pub relative_displacement: DMatrix<f64>,
}

#[derive(Clone, Default)]
struct Coefficients {
    /// For displacement and velocity: the weights of those two, and of the input before and after the step.
    step: [[Lanes; 4]; 2],
    stiffness: Lanes,
    damping: Lanes,
}

#[derive(Clone, Default)]
struct State {
    displacement: Lanes,
    velocity: Lanes,
    max: Lanes,
    min: Lanes,
    farthest: Lanes,
}

/// A spectrum in the making.
pub struct ShockRecorder {
    count: usize,
    channels: Range<usize>,
    strips: Vec<Coefficients>,
    /// For each channel and strip.
    states: Vec<State>,
    /// The row before, once there is one.
    last: Vec<f64>,
    starts_settled: bool,
    /// Whether a block was refused, so that the peaks mean nothing.
    is_spoilt: bool,
}

impl ShockSpectrum {
    /// Oscillators at these frequencies, with this fraction of critical damping (Q = 10 is 0.05).
    ///
    /// # Errors
    /// If a frequency is not positive, or the ratio is not from 0 to 1.
    pub fn new(hz: Vec<f64>, ratio: f64) -> Result<Self> {
        if !(1..=MAX_OSCILLATORS).contains(&hz.len()) || !hz.iter().all(|&hz| hz > 0.0 && (hz * hz).is_finite()) {
            return Err(Error::input(format!(
                "a shock spectrum needs from 1 to {MAX_OSCILLATORS} positive frequencies"
            )));
        }
        if !(0.0..=1.0).contains(&ratio) {
            return Err(Error::input(format!("a shock spectrum's damping ratio is from 0 to 1, not {ratio}"))
                .help("Q = 10 is a ratio of 0.05"));
        }
        Ok(Self { hz, ratio })
    }

    /// The oscillators' frequencies.
    pub fn hz(&self) -> &[f64] {
        &self.hz
    }

    /// Their fraction of critical damping.
    pub fn ratio(&self) -> f64 {
        self.ratio
    }

    /// Starts on some `channels` of a transient with samples `dt` apart.
    pub fn recorder(&self, dt: f64, channels: Range<usize>) -> ShockRecorder {
        let mut strips = vec![Coefficients::default(); self.hz.len().div_ceil(LANES)];
        for (index, hz) in self.hz.iter().enumerate() {
            let (strip, lane, omega) = (&mut strips[index / LANES], index % LANES, TAU * hz);
            (strip.stiffness[lane], strip.damping[lane]) = (omega * omega, 2.0 * self.ratio * omega);
            let exact = phi::oscillator(strip.stiffness[lane], strip.damping[lane], dt, 2);
            for (row, step) in strip.step.iter_mut().enumerate() {
                let weights = [
                    exact.transition[row][0],
                    exact.transition[row][1],
                    exact.loads[1][row] - exact.loads[0][row],
                    -exact.loads[1][row],
                ];
                step.iter_mut().zip(weights).for_each(|(lanes, weight)| lanes[lane] = weight);
            }
        }
        let states = vec![State::default(); strips.len() * channels.len()];
        ShockRecorder {
            count: self.hz.len(),
            channels,
            strips,
            states,
            last: Vec::new(),
            starts_settled: false,
            is_spoilt: false,
        }
    }
}

impl ShockRecorder {
    /// With `true`, the first sample has always acted, as after a static start.
    #[doc(hidden)]
    pub fn settled(self, starts_settled: bool) -> Self {
        Self { starts_settled, ..self }
    }

    /// The extremes over all time, if the last sample's value is held.
    #[doc(hidden)]
    pub fn rung_down(mut self) -> ShockPeaks {
        for (states, &held) in self.states.chunks_mut(self.strips.len()).zip(&self.last) {
            for index in 0..self.count {
                let (strip, state, i) = (&self.strips[index / LANES], &mut states[index / LANES], index % LANES);
                let (k, c, rest) = (strip.stiffness[i], strip.damping[i], -held / strip.stiffness[i]);
                let (z, v) = (state.displacement[i] - rest, state.velocity[i]);
                let acceleration = -(k * z + c * v);
                for swing in free_extremes(k, c, acceleration, -(k * v + c * acceleration)) {
                    (state.max[i], state.min[i]) = (state.max[i].max(held + swing), state.min[i].min(held + swing));
                }
                for swing in free_extremes(k, c, z, v) {
                    state.farthest[i] = state.farthest[i].max((rest + swing).abs());
                }
            }
        }
        self.peaks()
    }

    /// Takes the next samples, as a transient's sink gets them: rows of `width` channels.
    ///
    /// # Errors
    /// If the rows lack some of the recorder's channels, or the last is not whole. The block is then not taken.
    pub fn try_feed(&mut self, rows: &[f64], width: usize) -> Result<()> {
        if width < self.channels.end {
            return Err(Error::input(format!(
                "the shock spectrum is of channels {:?}, but the rows have only {width}",
                self.channels
            )));
        }
        if !rows.len().is_multiple_of(width) {
            return Err(Error::input(format!("{} values are not whole rows of {width} channels", rows.len())));
        }
        self.take(rows, width);
        Ok(())
    }

    /// As [`Self::try_feed`]. In place of the error, all peaks are NaN from then on.
    pub fn feed(&mut self, rows: &[f64], width: usize) {
        self.is_spoilt |= self.try_feed(rows, width).is_err();
    }

    fn take(&mut self, rows: &[f64], width: usize) {
        let Some(final_row) = rows.rchunks_exact(width.max(1)).next().and_then(|row| row.get(self.channels.clone()))
        else {
            return;
        };
        let mut signal: Vec<f64> = Vec::new();
        for (index, states) in self.states.chunks_mut(self.strips.len()).enumerate() {
            signal.clear();
            signal.extend(
                self.last.get(index).into_iter().chain(rows[self.channels.start + index..].iter().step_by(width)),
            );
            if self.starts_settled && self.last.is_empty() {
                for (strip, state) in self.strips.iter().zip(&mut *states) {
                    state.displacement = strip.stiffness.map(|k| if k > 0.0 { -signal[0] / k } else { 0.0 });
                    (state.max, state.min) = ([signal[0]; LANES], [signal[0]; LANES]);
                    state.farthest = state.displacement.map(f64::abs);
                }
            }
            vectorised(
                #[inline(always)]
                || {
                    for (strip, state) in self.strips.iter().zip(states) {
                        *state = follow(strip, state.clone(), &signal);
                    }
                },
            );
        }
        self.last = final_row.to_vec();
    }

    /// The extremes so far.
    pub fn peaks(&self) -> ShockPeaks {
        let gather = |of: fn(&State) -> &Lanes| {
            DMatrix::from_fn(self.count, self.channels.len(), |i, channel| {
                let state = &self.states[channel * self.strips.len() + i / LANES];
                if self.is_spoilt { f64::NAN } else { of(state)[i % LANES] }
            })
        };
        ShockPeaks {
            max: gather(|state| &state.max),
            min: gather(|state| &state.min),
            relative_displacement: gather(|state| &state.farthest),
        }
    }
}

/// The next two turning values of `x'' + c x' + k x = 0` from this value and rate. Later ones are smaller.
fn free_extremes(k: f64, c: f64, value: f64, rate: f64) -> [f64; 2] {
    let (decay, omega) = (0.5 * c, (k - 0.25 * c * c).max(SLOWEST_SWING * k).sqrt());
    let first = (omega * rate).atan2(decay * rate + k * value).rem_euclid(PI);
    [first, first + PI].map(|angle| {
        (-decay * angle / omega).exp() * (value * angle.cos() + (rate + decay * value) / omega * angle.sin())
    })
}

#[inline(always)]
fn follow(strip: &Coefficients, mut state: State, signal: &[f64]) -> State {
    let [to_z, to_v] = &strip.step;
    for ends in signal.windows(2) {
        for i in 0..LANES {
            let (z, v) = (state.displacement[i], state.velocity[i]);
            let (z, v) = (
                to_z[0][i] * z + to_z[1][i] * v + (to_z[2][i] * ends[0] + to_z[3][i] * ends[1]),
                to_v[0][i] * z + to_v[1][i] * v + (to_v[2][i] * ends[0] + to_v[3][i] * ends[1]),
            );
            let acceleration = -(strip.stiffness[i] * z + strip.damping[i] * v);
            (state.displacement[i], state.velocity[i]) = (z, v);
            state.max[i] = if acceleration > state.max[i] { acceleration } else { state.max[i] };
            state.min[i] = if acceleration < state.min[i] { acceleration } else { state.min[i] };
            state.farthest[i] = if z.abs() > state.farthest[i] { z.abs() } else { state.farthest[i] };
        }
    }
    state
}
