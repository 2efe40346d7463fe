//! The linear equations that hold while every joint stays on one piece of its law.
//!
//! A joint on a flat piece of its rate law is a spring, `f = k s + f0`. Any other is *held*: its
//! slip state follows `r' = m (f - k s - f0)`, where `m` is 1 over its damping, or 0 if it sticks.
//! The held joints' forces are those that keep `s = r`. That fixes them
//!
//! 1. directly, in the directions that have residual flexibility;
//! 2. by `s' = r'`, in those of the rest that have a damper;
//! 3. by `s'' = 0`, in those of the rest that have mass;
//!
//! and what is left is statically indeterminate, and is shared out evenly.

use super::equations::{Equations, add_column, weigh};
use super::law::Piece;
use crate::linalg::{Matrix, dense};
use crate::{Code, Result};

/// A guard is broken when it is negative by more than this share of the size of its terms.
const ROUND_OFF: f64 = 1e-13;
/// A joint may stick if its rate is below this share: far more than is left where a stop is located.
const STILL: f64 = 1e-8;

/// Which of a joint's two graphs.
pub(super) const STRETCH: usize = 0;
pub(super) const RATE: usize = 1;

/// An eigenvalue below this share of its matrix's size is the round-off of zero.
const SINGULAR: f64 = 1e-12;

/// A function of `z` that is not negative in this regime, and where the joint goes when it is.
#[derive(Clone, Copy)]
pub(super) struct Guard {
    pub(super) joint: usize,
    pub(super) graph: usize,
    pub(super) upwards: bool,
}

/// All weights are `z` x joints, or `z` x guards.
pub(super) struct Regime {
    /// The piece of each joint's two graphs.
    pub(super) pieces: Vec<[usize; 2]>,
    pub(super) is_held: Vec<bool>,
    pub(super) force: Matrix,
    /// The stretch and its rate.
    pub(super) motion: [Matrix; 2],
    slip_rate: Matrix,
    /// The impulses that bring sticking joints exactly to rest.
    arrest: Matrix,
    /// The first `resting` of these say that sticking joints are at rest.
    pub(super) guards: Vec<Guard>,
    pub(super) resting: usize,
    pub(super) margins: Matrix,
    round_off_bound: Matrix,
}

/// Splits the span of `basis` into the range and the null space of a semidefinite matrix of about this `size`.
fn split(basis: &Matrix, matrix: &Matrix, size: f64) -> Result<[Matrix; 2]> {
    if basis.ncols() == 0 || size <= 0.0 {
        return Ok([basis.columns(0, 0).into_owned(), basis.clone()]);
    }
    let (values, vectors) = dense::symmetric_eigen(&dense::symmetrised(basis.tr_mul(&(matrix * basis))))?;
    let null = values.partition_point(|&value| value <= SINGULAR * size);
    Ok([basis * vectors.columns_range(null..), basis * vectors.columns(0, null)])
}

/// Solves `a x = b`, whose rows may be in any units, and whose unknowns go as 1 over `sizes`.
fn solve(mut a: Matrix, mut b: Matrix, sizes: &[f64]) -> Result<Matrix> {
    dense::scale_columns(&mut a, |j| sizes[j].recip());
    let largest: Vec<f64> = a.row_iter().map(|row| row.amax()).collect();
    [&mut a, &mut b].into_iter().for_each(|side| dense::scale_rows(side, |i| largest[i].recip()));
    let mut x = dense::solve(&a, &b).ok_or_else(|| {
        Code::NonlinearJoint
            .input("the forces in the nonlinear joints have no solution")
            .help("check the sizes and units of their laws")
    })?;
    dense::scale_rows(&mut x, |i| sizes[i].recip());
    Ok(x)
}

impl Regime {
    pub(super) fn new(equations: &Equations<'_>, pieces: Vec<[usize; 2]>) -> Result<Self> {
        let Equations { plant, stretch, rate, acceleration, .. } = equations;
        let (count, one, sizes) = (plant.joints(), equations.one(), &plant.sizes);
        let on: Vec<[Piece; 2]> =
            plant.graphs.iter().zip(&pieces).map(|(graphs, at)| [graphs[0][at[0]], graphs[1][at[1]]]).collect();
        let is_held: Vec<bool> = on.iter().map(|[_, rate]| rate.grip.is_some() || rate.line.slope != 0.0).collect();
        let (held, springs): (Vec<usize>, Vec<usize>) = (0..count).partition(|&i| is_held[i]);
        let diagonal =
            |of: &dyn Fn(usize) -> f64| Matrix::from_fn(count, count, |i, j| if i == j { of(i) } else { 0.0 });
        let stiffness = diagonal(&|i| on[i][STRETCH].line.slope);
        let fluidity = diagonal(&|i| Some(on[i][RATE].line.slope).filter(|&c| c != 0.0).map_or(0.0, f64::recip));

        // f - k s - f0, which friction and dampers carry, is `excess f - spring z`.
        let excess = Matrix::identity(count, count) + &stiffness * &stretch.by_force;
        let mut spring = &stiffness * &stretch.free;
        (0..count).for_each(|i| spring[(i, one)] += on[i][STRETCH].line.offset + on[i][RATE].line.offset);
        let mut mismatch = stretch.free.clone();
        (0..count).for_each(|i| mismatch[(i, equations.slip(i))] -= 1.0);

        let largest = |matrix: &Matrix| held.iter().map(|&i| matrix[(i, i)] / sizes[i].powi(2)).fold(0.0, f64::max);
        let yielding = fluidity.abs() + &rate.by_force;
        let [flexible, rest] = split(&diagonal(&|i| sizes[i].recip()).select_columns(&held), &stretch.by_force, 1.0)?;
        let [damped, locked] = split(&rest, &yielding, largest(&yielding))?;
        let [massive, redundant] = split(&locked, &acceleration.by_force, largest(&acceleration.by_force))?;
        let squares = diagonal(&|i| sizes[i].powi(2));
        let conditions = [
            (&Matrix::identity(count, count).select_columns(&springs), &excess, &spring),
            (&flexible, &stretch.by_force, &mismatch),
            (&damped, &(&fluidity * &excess + &rate.by_force), &(&fluidity * &spring + &rate.free)),
            (&massive, &acceleration.by_force, &acceleration.free),
            (&redundant, &squares, &Matrix::zeros(count, one + 1)),
        ];
        let (mut left, mut right, mut row) = (Matrix::zeros(count, count), Matrix::zeros(count, one + 1), 0);
        for (directions, on_force, on_z) in conditions {
            left.rows_mut(row, directions.ncols()).copy_from(&directions.tr_mul(on_force));
            right.rows_mut(row, directions.ncols()).copy_from(&directions.tr_mul(on_z));
            row += directions.ncols();
        }
        let force = solve(left, right, sizes)?;

        let (position, carried) = (stretch.under(&force), &excess * &force - &spring);
        let slip_rate = &fluidity * &carried;
        let mut speed = equations.through_states(&position).under(&force);
        speed += position.columns(plant.states(), count) * &slip_rate;
        speed.columns_range_mut(equations.inputs(1)).copy_from(&position.columns_range(equations.inputs(0)));
        let unchecked = locked.tr_mul(&rate.free);
        let sliding = &squares * &locked * unchecked;
        // These are differences, and carry the round-off of the terms that cancelled.
        let force_terms = excess.abs() * force.abs() + spring.abs();
        let mut rate_terms = rate.free.abs();
        for i in 0..count {
            if on[i][RATE].grip.is_some() {
                speed.set_row(i, &sliding.row(i));
            } else if stretch.by_force[(i, i)] == 0.0 {
                speed.set_row(i, &(rate.free.row(i) - rate.by_force.row(i) * &force));
            } else if is_held[i] {
                speed.set_row(i, &slip_rate.row(i));
                rate_terms.set_row(i, &(rate_terms.row(i) + force_terms.row(i) * fluidity[(i, i)].abs()));
            }
        }
        let terms = [stretch.free.abs(), rate_terms, force_terms].map(|terms| terms.transpose());
        let inertia = massive.tr_mul(&(&acceleration.by_force * &massive));
        let arrest = &massive * solve(inertia, massive.tr_mul(&rate.free), &vec![1.0; massive.ncols()])?;

        let mut regime = Self {
            pieces,
            is_held,
            force: force.transpose(),
            motion: [position.transpose(), speed.transpose()],
            slip_rate: slip_rate.transpose(),
            arrest: arrest.transpose(),
            guards: Vec::new(),
            resting: 0,
            margins: Matrix::zeros(0, 0),
            round_off_bound: Matrix::zeros(0, 0),
        };
        regime.set_guards(equations, &on, &carried.transpose(), &terms);
        Ok(regime)
    }

    /// `terms` are the sizes of what was summed in each stretch, rate and force.
    fn set_guards(&mut self, equations: &Equations<'_>, on: &[[Piece; 2]], carried: &Matrix, terms: &[Matrix; 3]) {
        let [stretch_terms, rate_terms, force_terms] = terms;
        let (mut margins, mut round_off_bound, mut guards) = (Vec::new(), Vec::new(), Vec::new());
        let mut bound = |joint: usize, graph: usize, range: [f64; 2], [value, terms]: [&Matrix; 2], share: f64| {
            for (limit, sign) in range.into_iter().zip([1.0, -1.0]).filter(|end| end.0.is_finite()) {
                let mut margin = value.column(joint) * sign;
                margin[equations.one()] -= sign * limit;
                round_off_bound
                    .extend(margin.iter().zip(terms.column(joint).iter()).map(|(a, b)| share * (a.abs() + b.abs())));
                margins.extend_from_slice(margin.as_slice());
                guards.push(Guard { joint, graph, upwards: sign < 0.0 });
            }
        };
        for joint in (0..on.len()).filter(|&joint| on[joint][RATE].grip.is_some()) {
            bound(joint, RATE, [0.0; 2], [&self.motion[RATE], rate_terms], STILL);
            self.resting += 2;
        }
        for (joint, [elastic, rate]) in on.iter().enumerate() {
            bound(joint, STRETCH, elastic.range, [&self.motion[STRETCH], stretch_terms], ROUND_OFF);
            match rate.grip {
                Some(grip) => bound(joint, RATE, [-grip, grip], [carried, force_terms], ROUND_OFF),
                None => bound(joint, RATE, rate.range, [&self.motion[RATE], rate_terms], ROUND_OFF),
            }
        }
        [self.margins, self.round_off_bound] =
            [margins, round_off_bound].map(|all| Matrix::from_vec(equations.one() + 1, guards.len(), all));
        self.guards = guards;
    }

    /// How far below zero round-off can take a guard. `scales` are the states' usual sizes.
    fn slack(&self, guard: usize, z: &[f64], scales: &[f64]) -> f64 {
        let present: f64 = dense::column(&self.round_off_bound, guard)
            .iter()
            .zip(z)
            .map(|(round_off_bound, z)| round_off_bound * z.abs())
            .sum();
        present + weigh(&self.round_off_bound, guard, scales)
    }

    pub(super) fn is_broken(&self, guard: usize, z: &[f64], scales: &[f64]) -> bool {
        let margin = weigh(&self.margins, guard, z);
        margin < 0.0 && margin < -self.slack(guard, z, scales)
    }

    /// Whether a guard is so far broken that round-off in changing the regime cannot mend it.
    pub(super) fn is_event(&self, guard: usize, margin: f64, z: &[f64], scales: &[f64]) -> bool {
        margin < 0.0 && margin < -4.0 * self.slack(guard, z, scales)
    }

    /// The rates of `x` and `r`.
    pub(super) fn rates(&self, equations: &Equations<'_>, z: &[f64], out: &mut [f64]) {
        let plant = equations.plant;
        for (state, out) in out[..plant.states()].iter_mut().enumerate() {
            *out = plant.dynamics.column(state).map(|(from, weight)| weight * z[from]).sum();
        }
        for (column, &input) in z[equations.inputs(0)].iter().enumerate() {
            add_column(out, input, &equations.load, column);
        }
        for joint in 0..plant.joints() {
            add_column(out, -weigh(&self.force, joint, z), &plant.pull, joint);
            out[equations.slip(joint)] = if self.is_held[joint] { weigh(&self.slip_rate, joint, z) } else { 0.0 };
        }
    }

    /// Takes away the trace of velocity that sticking joints are left with.
    pub(super) fn arrest(&self, equations: &Equations<'_>, z: &mut [f64]) {
        let impulses: Vec<f64> = (0..self.pieces.len()).map(|joint| weigh(&self.arrest, joint, z)).collect();
        for (joint, impulse) in impulses.into_iter().enumerate() {
            add_column(z, -impulse, &equations.plant.pull, joint);
        }
    }
}
