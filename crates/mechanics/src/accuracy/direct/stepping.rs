//! A transient of the unreduced model, with the step halved until it no longer matters.

use num_complex::Complex64;

use super::radau::{Follower, poles};
use super::{Direct, Response};
use crate::Result;
use crate::cases::InitialConditions;
use crate::linalg::{Matrix, dense};
use crate::response::{Initial, Transient};
use crate::state_space::Terms;

/// Halving stops where one run would touch more matrix entries than this.
const MAX_WORK: f64 = 3e9;

/// A step costs as much as this many entries, however small the model.
const OVERHEAD: usize = 2000;

/// What the start of every run shares.
struct Start {
    /// Displacement, velocity and acceleration.
    state: [Matrix; 3],
    /// Unknowns x the loads' columns: the acceleration just after a unit jump, and the displacement.
    jolt: [Matrix; 2],
}

fn followers(case: &Transient) -> Vec<Follower<'_>> {
    let latest = case.time(0).abs() + case.time(case.samples() - 1).abs();
    let mut first = 0;
    let follow = |load| {
        let follower = Follower::new(load, first, case.time(0), 32.0 * f64::EPSILON * (latest + load.delay.abs()));
        first += load.excitation.width();
        follower
    };
    case.loads.iter().map(follow).collect()
}

impl Direct {
    /// The response, and for each channel how much the last halving of the step changed it.
    ///
    /// `omega` is a frequency that the first step must resolve. `is_enough` gets a response and those changes.
    pub(in crate::accuracy) fn transient(
        &self,
        (case, motion): (&Transient, Option<&InitialConditions>),
        patterns: &Matrix,
        omega: f64,
        is_enough: &dyn Fn(&Response, &[f64]) -> bool,
    ) -> Result<(Response, Vec<f64>)> {
        let start = self.start(case, motion, patterns)?;
        let entries = self.matrices.nonzeros() + 2 * self.across.len() + OVERHEAD;
        let most = (MAX_WORK / (entries * case.samples()) as f64).max(2.0);
        let mut substeps = (omega * case.dt()).min(0.25 * most).ceil().max(1.0) as usize;
        let mut coarse = self.integrate(case, patterns, &start, substeps)?;
        loop {
            substeps *= 2;
            let fine = self.integrate(case, patterns, &start, substeps)?;
            let changes: Vec<f64> = (&fine - coarse).column_iter().map(|change| change.camax()).collect();
            if is_enough(&fine, &changes) || 2.0 * substeps as f64 > most {
                return Ok((fine, changes));
            }
            coarse = fine;
        }
    }

    fn start(&self, case: &Transient, motion: Option<&InitialConditions>, patterns: &Matrix) -> Result<Start> {
        let equations = &self.equations;
        let Terms { elastic: stiffness, viscous, inertial: mass, equivalent, .. } = &equations.matrices;
        // So fast a motion meets nothing but mass: this is the inverse of M where there is one.
        let ratios = stiffness.diagonal().into_iter().zip(mass.diagonal()).filter(|entry| entry.1 > 0.0);
        let s = 1e6 * ratios.map(|(k, m)| (k / m).sqrt()).fold(case.dt().recip(), f64::max);
        let sudden = self.shifted(s.into(), false)?;
        let accelerate = |forces: Matrix| sudden.solve(forces.map(Complex64::from)).map(|value| s * s * value.re);
        let load = dense::mul(&equations.load, patterns);
        let jolt = accelerate(load.clone());

        let mut first = dense::zeros(patterns.ncols(), 3);
        followers(case).iter().for_each(|follower| follower.sample(case.time(0), &mut first));
        let [force, velocity, displacement] = [0, 1, 2].map(|integral| first.columns(integral, 1).into_owned());
        let state = if case.initial == Initial::Static {
            let [deflection, steady] = equations.settled.each_ref().map(|settled| settled * patterns);
            let dragged = &equations.dragged * patterns * &velocity;
            [deflection * &force + dragged + &steady * displacement, &steady * velocity, steady * force]
        } else {
            let mut state = [&jolt * displacement, &jolt * velocity];
            for (state, motion) in state.iter_mut().zip(motion.into_iter().flat_map(InitialConditions::motions)) {
                // Without the dampers, DOFs that have no mass start in equilibrium.
                let mut momentum = equations.momentum(&self.system, motion)?.map(Complex64::from);
                self.matrices.factorise(&[1.0, 0.0, s * s, 0.0, 0.0].map(Complex64::from))?.solve(&mut momentum);
                *state += momentum.map(|value| s * s * value.re);
            }
            let [y, v] = state;
            let mut pull = dense::tr_mul(&equations.right, &v);
            dense::scale_rows(&mut pull, |j| equations.rates[j][0] + equations.rates[j][1]);
            let unbalanced =
                load * force - stiffness.mul(&y) - viscous.mul(&v) - equivalent.mul(&v) - &equations.left * pull;
            // A damped DOF without mass takes up its velocity at once.
            let a = accelerate(unbalanced);
            [y, v + &a / s, a]
        };
        Ok(Start { state, jolt: [jolt.clone(), jolt / (s * s)] })
    }

    fn integrate(&self, case: &Transient, patterns: &Matrix, start: &Start, substeps: usize) -> Result<Response> {
        let (equations, h, poles) = (&self.equations, case.dt() / substeps as f64, poles()?);
        let (stiffness, mass) = (equations.matrices.elastic.transpose(), equations.matrices.inertial.transpose());
        let solvers = poles.iter().map(|pole| self.shifted(pole.rate / h, false)).collect::<Result<Vec<_>>>()?;
        let (load, feedthrough) = (dense::mul(&equations.load, patterns), dense::mul(&equations.feedthrough, patterns));
        let Terms { elastic: on_y, viscous: on_v, inertial: on_a, equivalent: also_on_v, .. } =
            &equations.output_matrix;

        let (mut followers, [mut y, mut v, mut a]) = (followers(case), start.state.clone());
        let (mut stages, mut now) = (dense::zeros(patterns.ncols(), 3), dense::zeros(patterns.ncols(), 3));
        let mut response = Response::zeros(case.samples(), feedthrough.nrows());
        for sample in 0..case.samples() {
            for step in (0..substeps).filter(|_| sample > 0) {
                stages.fill(0.0);
                let time = case.time(sample - 1) + step as f64 * h;
                followers.iter_mut().for_each(|follower| follower.step(time, h, &mut stages));
                let (forces, springs, momentum) = (&load * &stages, stiffness.tr_mul(&y), mass.tr_mul(&v));
                let before = v.clone();
                a.fill(0.0);
                for (pole, solver) in poles.iter().zip(&solvers) {
                    let s = pole.rate / h;
                    let g =
                        |i: usize| (0..3).map(|stage| pole.from_stages[stage] * forces[(i, stage)]).sum::<Complex64>();
                    let velocity =
                        solver.solve(Response::from_fn(y.len(), 1, |i, _| s * (s * momentum[i] - springs[i] + g(i))));
                    let (to_y, to_a) = (pole.weight / s, pole.weight * s);
                    for (i, velocity) in velocity.iter().enumerate() {
                        let change = velocity - before[i];
                        y[i] += (to_y * velocity).re;
                        v[i] += (pole.weight * change).re;
                        a[i] += (to_a * change).re;
                    }
                }
            }
            followers.iter().for_each(|follower| follower.sample(case.time(sample), &mut now));
            // The step ends under the last stage's load; the sample is taken under the load as it is.
            let force = now.columns(0, 1).into_owned();
            let jump = (&force - stages.columns(2, 1)) * f64::from(sample > 0);
            let first_jump = if sample == 0 && case.initial != Initial::Static { &force } else { &jump };
            let row = on_y.tr_mul(&(&y + &start.jolt[1] * first_jump))
                + on_v.tr_mul(&v)
                + also_on_v.tr_mul(&v)
                + on_a.tr_mul(&(&a + &start.jolt[0] * &jump))
                + &feedthrough * &force;
            row.iter().enumerate().for_each(|(channel, &value)| response[(sample, channel)] = value.into());
        }
        Ok(response)
    }
}
