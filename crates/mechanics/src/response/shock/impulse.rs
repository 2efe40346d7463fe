//! The spectra of a whole case, with the impulses that no sample shows.
//!
//! Where the supports' velocity jumps, a channel that follows their acceleration at once holds an
//! impulse. It changes each oscillator's relative velocity by as much, at its own time.

use std::collections::VecDeque;
use std::ops::Range;

use super::{LANES, ShockPeaks, ShockRecorder, ShockSpectrum};
use crate::Result;
use crate::linalg::{Matrix, dense};
use crate::response::inspect::ON_SAMPLE;
use crate::response::load::mixing;
use crate::response::transient::phi;
use crate::response::{Initial, Load, Prescribed, ResponseBounds, Signal, Transient};

/// A smaller jump, as a share of the signal's largest value, is the round-off of a continuous one.
const CONTINUOUS: f64 = 1e-9;

/// A jump in the velocity that one load column prescribes.
struct Kick {
    /// The first sample that has felt it, and for how long it has.
    sample: usize,
    elapsed: f64,
    column: usize,
    amount: f64,
}

/// A spectrum in the making that knows its case.
pub struct CaseRecorder {
    recorder: ShockRecorder,
    /// Channels x load columns: the impulse for a unit jump.
    gains: Matrix,
    /// Those still to come, in order.
    kicks: VecDeque<Kick>,
    fed: usize,
}

impl ShockSpectrum {
    /// Starts on some `channels` of a case, on the model that has these `bounds`.
    #[doc(hidden)]
    pub fn recorder_of(
        &self,
        case: &Transient,
        bounds: &ResponseBounds<'_>,
        channels: Range<usize>,
    ) -> Result<CaseRecorder> {
        let kicks = kicks(case);
        let gains = if kicks.is_empty() {
            Matrix::zeros(0, 0)
        } else {
            let direct = bounds.direct().rows_range(channels.clone()).into_owned();
            dense::mul(&direct, &mixing(bounds.model, &case.loads, Signal::width)?)
        };
        let recorder = self.recorder(case.dt(), channels).settled(case.initial == Initial::Static);
        Ok(CaseRecorder { recorder, gains, kicks: kicks.into(), fed: 0 })
    }
}

impl CaseRecorder {
    /// Takes the next samples: rows of `width` channels.
    pub fn feed(&mut self, mut rows: &[f64], width: usize) {
        while let Some(sample) =
            self.kicks.front().map(|kick| kick.sample).filter(|&sample| (sample - self.fed) * width < rows.len())
        {
            let (before, rest) = rows.split_at((sample - self.fed) * width);
            self.recorder.feed(before, width);
            // The sample counts for the extremes only once it has its impulses.
            let earlier = self.recorder.states.clone();
            self.recorder.feed(&rest[..width], width);
            let count = self.kicks.partition_point(|kick| kick.sample == sample);
            self.kicks.drain(..count).for_each(|kick| strike(&mut self.recorder, &self.gains, &kick));
            let strips = self.recorder.strips.iter().cycle();
            for ((state, earlier), strip) in self.recorder.states.iter_mut().zip(earlier).zip(strips) {
                for i in 0..LANES {
                    let (z, v) = (state.displacement[i], state.velocity[i]);
                    let acceleration = -(strip.stiffness[i] * z + strip.damping[i] * v);
                    (state.max[i], state.min[i]) = (earlier.max[i].max(acceleration), earlier.min[i].min(acceleration));
                    state.farthest[i] = earlier.farthest[i].max(z.abs());
                }
            }
            (rows, self.fed) = (&rest[width..], sample + 1);
        }
        self.recorder.feed(rows, width);
        self.fed += rows.len() / width.max(1);
    }

    /// The extremes within the run, and those over all time if the last sample's value is held.
    pub fn finish(self) -> [ShockPeaks; 2] {
        [self.recorder.peaks(), self.recorder.rung_down()]
    }
}

fn strike(recorder: &mut ShockRecorder, gains: &Matrix, kick: &Kick) {
    for index in 0..recorder.count {
        let (strip, i) = (&recorder.strips[index / LANES], index % LANES);
        let [z, v] = if kick.elapsed > 0.0 {
            let transition = phi::oscillator(strip.stiffness[i], strip.damping[i], kick.elapsed, 2).transition;
            [transition[0][1], transition[1][1]]
        } else {
            [0.0, 1.0]
        };
        for (states, gain) in recorder.states.chunks_mut(recorder.strips.len()).zip(dense::column(gains, kick.column)) {
            states[index / LANES].displacement[i] -= gain * kick.amount * z;
            states[index / LANES].velocity[i] -= gain * kick.amount * v;
        }
    }
}

/// The time and the size of each jump, within the run, of a derivative of one column of a load.
/// Unless the start is static, the first value is a jump from zero, and has no time.
fn jumps(case: &Transient, load: &Load<Signal>, derivative: usize, column: usize) -> Vec<(Option<f64>, f64)> {
    let (times, first) = (load.breakpoints(), load.segment_at(case.time(0)));
    let value = |segment: usize, time: f64| load.value(segment, time, derivative, column);
    let at_start = (case.initial != Initial::Static).then(|| (None, value(first, case.time(0))));
    let later = (first..load.segment_at(case.end()))
        .map(|at| (Some(times[at]), value(at + 1, times[at]) - value(at, times[at])));
    at_start.into_iter().chain(later).filter(|jump| jump.1 != 0.0).collect()
}

fn kicks(case: &Transient) -> Vec<Kick> {
    let columns = case.loads.iter().flat_map(|load| (0..load.excitation.width()).map(move |own| (load, own)));
    let mut kicks = Vec::new();
    for (column, (load, own)) in columns.enumerate() {
        let Some(velocity) = load.prescribed.derivatives().checked_sub(1) else { continue };
        kicks.extend(jumps(case, load, velocity, own).into_iter().map(|(time, amount)| {
            let Some(time) = time else { return Kick { sample: 0, elapsed: 0.0, column, amount } };
            let place = (time - case.time(0)) / case.dt();
            let sample = ((place - ON_SAMPLE).ceil() as usize).clamp(1, case.samples() - 1);
            let steps = sample as f64 - place;
            Kick { sample, elapsed: if steps > ON_SAMPLE { steps * case.dt() } else { 0.0 }, column, amount }
        }));
    }
    kicks.sort_by_key(|kick| kick.sample);
    kicks
}

impl Transient {
    /// The largest jump in a prescribed displacement: its load's place, its time and its size.
    #[doc(hidden)]
    pub fn displacement_jump(&self) -> Option<(usize, f64, f64)> {
        let mut found = Vec::new();
        for (index, load) in self.loads.iter().enumerate().filter(|load| load.1.prescribed == Prescribed::Displacement)
        {
            let least = CONTINUOUS * load.excitation.largest();
            let scale = load.scale.iter().fold(0.0_f64, |scale, factor| scale.max(factor.abs()));
            let all = (0..load.excitation.width()).flat_map(|column| jumps(self, load, 0, column));
            let real = all.filter(|jump| jump.1.abs() > least && scale > 0.0);
            found.extend(real.map(|(time, size)| (index, time.unwrap_or(self.time(0)), scale * size.abs())));
        }
        found.into_iter().max_by(|a, b| a.2.total_cmp(&b.2))
    }
}
