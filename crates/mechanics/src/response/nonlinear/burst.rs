//! A few steps of Dopri5 within one regime and one segment of the loads, up to the first event.
//!
//! Each burst starts its own clock at zero, since the integrator cannot take negative times, and is
//! short, since the integrator keeps every step in memory.

use std::cell::RefCell;

use nalgebra::DVector;
use ode_solvers::continuous_output_model::ContinuousOutputModel;
use ode_solvers::{Dopri5, OutputType, System};

use super::drive::Drive;
use super::equations::{Equations, weigh};
use super::regime::Regime;
use crate::{Code, Error, Result};

const MAX_STEPS: usize = 48;
/// Rejected steps included. Enough to shrink a step through the whole range of a double.
const MAX_ATTEMPTS: u32 = 2000;

/// The equations from the time `start` on, in states that are divided by their `scales`.
#[derive(Clone, Copy)]
pub(super) struct Flow<'a> {
    pub(super) equations: &'a Equations<'a>,
    pub(super) regime: &'a Regime,
    pub(super) drive: &'a Drive<'a>,
    pub(super) scales: &'a [f64],
    pub(super) start: f64,
}

/// What a burst found.
pub(super) struct Burst {
    path: ContinuousOutputModel<f64, DVector<f64>>,
    /// How long it lasted.
    pub(super) length: f64,
    pub(super) ends_in_event: bool,
    /// The time at the end of each step.
    pub(super) ends: Vec<f64>,
    /// The step to go on with.
    pub(super) step: f64,
}

/// What is seen of the steps as they are taken.
#[derive(Default)]
struct Log {
    /// The start of the last step, and its end.
    last: [f64; 2],
    before_last: f64,
    ends: Vec<f64>,
    /// Each guard's value and rate at the end of the last step.
    guards: Vec<[f64; 2]>,
    /// Times in the last step at which a guard seems to be broken.
    suspects: Vec<f64>,
}

struct Watched<'a> {
    flow: Flow<'a>,
    z: RefCell<Vec<f64>>,
    z_rate: Vec<f64>,
    log: &'a mut Log,
}

pub(super) fn overflow() -> Error {
    Code::Overflow
        .input("the response overflows double precision")
        .help("check the size and the units of the loads, and that the joints' forces resist their stretch")
}

/// The place in (0, 1) and the value of the minimum of the cubic with these end values and slopes.
fn dip([a, da]: [f64; 2], [b, db]: [f64; 2]) -> Option<(f64, f64)> {
    let (square, cube) = (3.0 * (b - a) - 2.0 * da - db, 2.0 * (a - b) + da + db);
    let root = (square * square - 3.0 * cube * da).sqrt();
    let at = if square > 0.0 { -da / (square + root) } else { (root - square) / (3.0 * cube) };
    (at > 0.0 && at < 1.0).then_some((at, a + at * (da + at * (square + at * cube))))
}

impl System<f64, DVector<f64>> for Watched<'_> {
    fn system(&self, time: f64, states: &DVector<f64>, rates: &mut DVector<f64>) {
        let (flow, z) = (&self.flow, &mut *self.z.borrow_mut());
        flow.expand(time, states, z);
        flow.regime.rates(flow.equations, z, rates.as_mut_slice());
        rates.iter_mut().zip(flow.scales).for_each(|(rate, scale)| *rate /= scale);
    }

    fn solout(&mut self, time: f64, states: &DVector<f64>, rates: &DVector<f64>) -> bool {
        let (Flow { equations, regime, drive, scales, start }, z, log) = (self.flow, self.z.get_mut(), &mut *self.log);
        (log.before_last, log.last) = (log.last[1] - log.last[0], [log.last[1], time]);
        log.ends.extend((time > 0.0).then_some(time));
        if !regime.guards.is_empty() {
            self.flow.expand(time, states, z);
            self.z_rate.iter_mut().zip(rates.iter().zip(scales)).for_each(|(out, (rate, scale))| *out = rate * scale);
            (0..2).for_each(|order| drive.inputs(order + 1, start + time, &mut self.z_rate[equations.inputs(order)]));
        }
        let step = time - log.last[0];
        for (guard, known) in log.guards.iter_mut().enumerate() {
            let now = [weigh(&regime.margins, guard, z), weigh(&regime.margins, guard, &self.z_rate)];
            let before = std::mem::replace(known, now);
            // A gap can close and open again within one step.
            let inside = dip([before[0], before[1] * step], [now[0], now[1] * step]);
            for (at, margin) in inside.into_iter().chain([(1.0, now[0])]).filter(|_| time > 0.0) {
                if regime.is_event(guard, margin, z, scales) {
                    log.suspects.push(time - (1.0 - at) * step);
                }
            }
        }
        !log.suspects.is_empty() || log.ends.len() >= MAX_STEPS
    }
}

impl Flow<'_> {
    fn expand(&self, time: f64, states: &DVector<f64>, z: &mut [f64]) {
        z.iter_mut().zip(states.iter().zip(self.scales)).for_each(|(z, (state, scale))| *z = state * scale);
        self.equations.set_inputs(self.drive, self.start + time, z);
    }

    /// Sets `z` to what it is some time into a burst.
    pub(super) fn at(&self, burst: &Burst, time: f64, z: &mut [f64]) -> Result<()> {
        let states = burst.path.evaluate(time.clamp(0.0, burst.path.bounds().1));
        self.expand(time, &states.ok_or_else(overflow)?, z);
        Ok(())
    }

    /// Integrates from `z` for at most `span`, first trying this `step`.
    pub(super) fn burst(&self, z: &[f64], span: f64, step: f64, tolerance: f64) -> Result<Burst> {
        let mut log = Log { guards: vec![[0.0; 2]; self.regime.guards.len()], ..Log::default() };
        let states = DVector::from_iterator(self.scales.len(), z.iter().zip(self.scales).map(|(z, scale)| z / scale));
        let mut watched = Watched { flow: *self, z: z.to_vec().into(), z_rate: vec![0.0; z.len()], log: &mut log };
        let mut rates = states.clone();
        watched.system(0.0, &states, &mut rates);
        watched.solout(0.0, &states, &rates);

        let longest = self.drive.longest_step().min(span);
        let (safety, beta, shrink, grow) = (0.9, 0.04, 0.2, 10.0);
        let mut path = ContinuousOutputModel::new();
        // The test for stiffness is off: the caller counts the work.
        Dopri5::from_param(
            watched,
            0.0,
            span,
            span,
            states,
            tolerance,
            tolerance,
            safety,
            beta,
            shrink,
            grow,
            longest,
            step.min(longest),
            MAX_ATTEMPTS,
            u32::MAX,
            OutputType::Continuous,
        )
        .integrate_with_continuous_output_model(&mut path)
        .map_err(|_| overflow())?;

        let [from, to] = log.last;
        let arrived = to >= span * (1.0 - 4.0 * f64::EPSILON);
        // The step that lands on the end is cut short, and says nothing of the next.
        let step = (to - from).max(log.before_last).max(if arrived && log.ends.len() == 1 { step } else { 0.0 });
        let mut burst =
            Burst { path, length: if arrived { span } else { to }, ends_in_event: false, ends: log.ends, step };
        log.suspects.sort_by(f64::total_cmp);
        self.locate(&mut burst, from, &log.suspects, &mut z.to_vec())?;
        Ok(burst)
    }

    /// Ends the burst just after the first guard breaks, by bisection from a time when none had.
    fn locate(&self, burst: &mut Burst, mut sound: f64, suspects: &[f64], z: &mut [f64]) -> Result<()> {
        for &suspect in suspects {
            let mut is_broken = |time: f64| {
                self.at(burst, time, z)?;
                let is_event =
                    |guard| self.regime.is_event(guard, weigh(&self.regime.margins, guard, z), z, self.scales);
                Ok::<_, Error>((0..self.regime.guards.len()).any(is_event))
            };
            if !is_broken(suspect)? {
                continue;
            }
            let mut broken = suspect;
            while broken - sound > 4.0 * f64::EPSILON * (self.start + suspect) {
                let middle = 0.5 * (sound + broken);
                *(if is_broken(middle)? { &mut broken } else { &mut sound }) = middle;
            }
            (burst.length, burst.ends_in_event) = (broken, true);
            break;
        }
        Ok(())
    }
}
