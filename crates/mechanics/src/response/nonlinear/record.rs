//! Turns samples of the state into blocks of outputs.

use super::burst::{Burst, overflow};
use super::equations::{Equations, weigh};
use super::regime::Regime;
use crate::Result;
use crate::linalg::{Matrix, dense};
use crate::response::{Peaks, Transient};

const BLOCK: usize = 256;

/// The integrator's steps follow the motion, so probes within each find the peaks between the samples.
/// A step that is long beside `dt` may hold a whole polynomial arc, and gets up to this many times more.
const LONG_STEP_PROBES: usize = 8;

pub(super) type Sink<'a> = dyn FnMut(usize, &[f64]) -> Result<()> + Send + 'a;

pub struct Record<'a, 's> {
    case: &'a Transient,
    sink: &'a mut Sink<'s>,
    /// Channels x `[x; u; f]`.
    output_matrix: Matrix,
    /// Those vectors, for the samples from `sent` up to `taken`.
    waiting: Vec<f64>,
    rows: Vec<f64>,
    sent: usize,
    taken: usize,
    pub(super) peaks: Peaks,
    /// The fewest probes in a step of the integrator; the vectors and times of those that wait; their peaks.
    probes: usize,
    probed: (Vec<f64>, Vec<f64>),
    pub(super) between: Peaks,
    /// The least and the greatest stretch and rate of each joint.
    pub(super) reach: Vec<[[f64; 2]; 2]>,
}

impl<'a, 's> Record<'a, 's> {
    pub(super) fn new(
        case: &'a Transient,
        equations: &Equations<'_>,
        mix: &Matrix,
        probes: usize,
        sink: &'a mut Sink<'s>,
    ) -> Self {
        let [states, inputs, forces] = &equations.plant.output_matrix;
        Self {
            case,
            sink,
            output_matrix: dense::side_by_side(states.nrows(), [states, &(inputs * mix), forces]),
            waiting: Vec::new(),
            rows: Vec::new(),
            sent: 0,
            taken: 0,
            peaks: Peaks::none(states.nrows()),
            probes,
            probed: Default::default(),
            between: Peaks::none(states.nrows()),
            reach: vec![[[f64::INFINITY, f64::NEG_INFINITY]; 2]; forces.ncols()],
        }
    }

    /// The time of the next sample since the start; `None` after the last.
    pub(super) fn due(&self) -> Option<f64> {
        (self.taken < self.case.samples()).then(|| self.taken as f64 * self.case.dt())
    }

    pub(super) fn take(&mut self, equations: &Equations<'_>, regime: &Regime, z: &[f64]) -> Result<()> {
        self.waiting.extend(z[..equations.plant.states()].iter().chain(&z[equations.inputs(0)]));
        for (joint, reach) in self.reach.iter_mut().enumerate() {
            self.waiting.push(weigh(&regime.force, joint, z));
            for ([least, greatest], weights) in reach.iter_mut().zip(&regime.motion) {
                let value = weigh(weights, joint, z);
                (*least, *greatest) = (least.min(value), greatest.max(value));
            }
        }
        self.taken += 1;
        if self.taken - self.sent == BLOCK { self.flush() } else { Ok(()) }
    }

    /// The times in a burst at which to probe. Its ends are among them, since outputs jump or turn there.
    pub(super) fn probe_times(&self, burst: &Burst) -> Vec<f64> {
        let (mut times, mut from) = (Vec::from_iter((self.probes > 0).then_some(0.0)), 0.0);
        for to in burst.ends.iter().map(|end| end.min(burst.length)) {
            let more = ((4.0 * (to - from) / self.case.dt()).ceil() as usize).min(LONG_STEP_PROBES);
            let count = self.probes * more;
            times.extend((1..=count).map(|probe| from + (to - from) * probe as f64 / count as f64));
            from = to;
        }
        times
    }

    /// Takes a state between the samples, at a time since the start.
    pub(super) fn probe(&mut self, equations: &Equations<'_>, regime: &Regime, z: &[f64], time: f64) -> Result<()> {
        let (vectors, times) = &mut self.probed;
        vectors.extend(z[..equations.plant.states()].iter().chain(&z[equations.inputs(0)]));
        vectors.extend((0..self.reach.len()).map(|joint| weigh(&regime.force, joint, z)));
        times.push(self.case.time(0) + time);
        if times.len() == BLOCK { self.flush_probes() } else { Ok(()) }
    }

    fn flush_probes(&mut self) -> Result<()> {
        let (vectors, times) = std::mem::take(&mut self.probed);
        self.rows.resize(self.output_matrix.nrows() * times.len(), 0.0);
        dense::mul_slices(&mut self.rows, false, &self.output_matrix, &vectors, times.len());
        if self.between.scan(&self.rows, |row| times[row]) { Ok(()) } else { Err(overflow()) }
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        if !self.probed.1.is_empty() {
            self.flush_probes()?;
        }
        let (first, count) = (self.sent, self.taken - self.sent);
        if count == 0 {
            return Ok(());
        }
        self.rows.resize(self.output_matrix.nrows() * count, 0.0);
        dense::mul_slices(&mut self.rows, false, &self.output_matrix, &self.waiting, count);
        if !self.peaks.scan(&self.rows, |row| self.case.time(first + row)) {
            return Err(overflow());
        }
        self.waiting.clear();
        self.sent = self.taken;
        (self.sink)(first, &self.rows)
    }
}
