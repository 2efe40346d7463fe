//! The state at the first sample, with the joints in equilibrium.
//!
//! With the flexibility `F` between the joints, the stretches `e` that they have without force, and
//! the rigid motions `R` that stretch them,
//!
//! ```text
//! s = e - F f + R a        R' f = R' p        (s, f) on each joint's graph
//! ```
//!
//! where `p` are joint forces that balance the load on those motions. This is solved by following
//! a straight path in the residual from piece to piece (Katzenelson's method).

use nalgebra::DVector;

use super::Joint;
use super::drive::Drive;
use super::equations::Equations;
use super::law::{Piece, piece_at};
use crate::linalg::{Matrix, dense};
use crate::response::Initial;
use crate::state_space::{Kind, StateSpace, StaticState};
use crate::{Code, Error, Remedy, Result, Setting, text};

/// A flexibility just above round-off, which shares a load between joints that stick side by side.
const TRACE: f64 = 1e-14;

/// A joint leaves a piece of its law only by more than this share of the solution, or round-off could cycle it.
const PAST_CORNER: f64 = 1e-13;

/// Forces balance to within this share of their size: the round-off of the solutions that gave them.
const BALANCED: f64 = 1e-11;

/// A rigid motion whose squared stretch is below this share of the usual one moves no joint, but for round-off.
const UNSTRETCHED: f64 = 1e-12;

fn no_equilibrium() -> Error {
    Code::InitialState
        .input(text![Setting::StaticStart, " finds no equilibrium: the nonlinear joints cannot hold the first load"])
        .help(text!["check that the load closes the gaps and is within the friction, or ", Remedy::StartFromRest])
}

/// The problem above, with stretches divided and forces multiplied by the joints' sizes.
struct Balance<'a> {
    graphs: Vec<Vec<Piece>>,
    sizes: &'a [f64],
    flexibility: Matrix,
    /// Orthonormal.
    rigid: Matrix,
    pieces: Vec<usize>,
    /// `[s; f; a]`.
    point: DVector<f64>,
}

impl<'a> Balance<'a> {
    fn new(graphs: Vec<Vec<Piece>>, sizes: &'a [f64], flexibility: Matrix, rigid: Matrix) -> Self {
        let pieces: Vec<usize> = graphs.iter().map(|graph| piece_at(graph, 0.0)).collect();
        let mut point = DVector::zeros(2 * graphs.len() + rigid.ncols());
        (0..graphs.len()).for_each(|i| point[graphs.len() + i] = graphs[i][pieces[i]].line.offset * sizes[i]);
        Self { graphs, sizes, flexibility, rigid, pieces, point }
    }

    /// Solves with a spring of stiffness `tether` that ties `a` to its present value.
    fn follow(&mut self, free: &DVector<f64>, load: &DVector<f64>, tether: f64) -> Result<()> {
        let (n, m) = self.rigid.shape();
        let mut matrix = Matrix::zeros(2 * n + m, 2 * n + m);
        matrix.view_mut((n, 0), (n, n)).fill_with_identity();
        let trace = if self.flexibility.amax() > 0.0 { TRACE } else { TRACE / self.slopes().fold(1.0, f64::max) };
        matrix.view_mut((n, n), (n, n)).copy_from(&(&self.flexibility + Matrix::identity(n, n) * trace));
        matrix.view_mut((n, 2 * n), (n, m)).copy_from(&-&self.rigid);
        matrix.view_mut((2 * n, n), (m, n)).copy_from(&self.rigid.transpose());
        matrix.view_mut((2 * n, 2 * n), (m, m)).fill_diagonal(tether);
        let mut right = Matrix::zeros(2 * n + m, 1);
        right.rows_mut(n, n).copy_from(free);
        right.rows_mut(2 * n, m).copy_from(&(load + self.point.rows(2 * n, m) * tether));
        for _ in 0..100 + 10 * n * self.graphs.iter().map(Vec::len).sum::<usize>() {
            // Each joint's piece is a range of one unknown.
            let mut ranges = Vec::new();
            for (i, size) in self.sizes.iter().enumerate() {
                let Piece { range, line, grip } = self.graphs[i][self.pieces[i]];
                (matrix[(i, i)], matrix[(i, n + i)], right[i]) = match grip {
                    Some(_) => (1.0, 0.0, 0.0),
                    None => (-line.slope * size * size, 1.0, line.offset * size),
                };
                ranges.push(match grip {
                    Some(grip) => (n + i, [line.offset - grip, line.offset + grip].map(|force| force * size)),
                    None => (i, range.map(|stretch| stretch / size)),
                });
            }
            let target = dense::solve(&matrix, &right).ok_or_else(no_equilibrium)?;
            let exit = |(joint, &(unknown, [low, high])): (usize, &(usize, [f64; 2]))| {
                let (from, to) = (self.point[unknown], target[unknown]);
                let slack = PAST_CORNER * target.rows(unknown - joint, n).amax();
                let limit = (to > high + slack).then_some(high).or((to < low - slack).then_some(low))?;
                Some((((limit - from) / (to - from)).clamp(0.0, 1.0), joint, to > high))
            };
            let first = ranges.iter().enumerate().filter_map(exit).min_by(|a, b| a.0.total_cmp(&b.0));
            let Some((fraction, joint, upwards)) = first else {
                self.point.copy_from(&target);
                return Ok(());
            };
            self.point.axpy(fraction, &target.column(0), 1.0 - fraction);
            self.pieces[joint] = if upwards { self.pieces[joint] + 1 } else { self.pieces[joint] - 1 };
        }
        Err(no_equilibrium())
    }

    fn slopes(&self) -> impl Iterator<Item = f64> + '_ {
        let graphs = self.graphs.iter().zip(self.sizes);
        graphs.flat_map(|(graph, size)| graph.iter().map(move |piece| piece.line.slope * size * size))
    }

    /// The stretches and the forces, in the user's units. `round_off_bound` is the round-off in `load`.
    fn solve(&mut self, free: &DVector<f64>, load: &DVector<f64>, round_off_bound: f64) -> Result<[DVector<f64>; 2]> {
        let (n, sizes) = (self.graphs.len(), DVector::from_column_slice(self.sizes));
        // Open gaps leave `a` free, so it is approached on ever softer tethers.
        let softest = self.slopes().filter(|&slope| slope > 0.0).fold(1.0, f64::min);
        for power in 4..20 {
            self.follow(&free.component_div(&sizes), load, softest * 0.1_f64.powi(power))?;
            let force = self.point.rows(n, n);
            if (self.rigid.tr_mul(&force) - load).norm() <= BALANCED * force.norm() + round_off_bound {
                return Ok([self.point.rows(0, n).component_mul(&sizes), force.component_div(&sizes)]);
            }
        }
        Err(no_equilibrium())
    }
}

/// The vector `z` at the first sample. `mix` is the model's input columns x the loads' columns.
pub(super) fn state(
    model: &StateSpace,
    joints: &[Joint],
    equations: &Equations<'_>,
    drive: &Drive<'_>,
    mix: &Matrix,
    initial: &Initial,
) -> Result<Vec<f64>> {
    let (plant, motion) = (equations.plant, drive.motion(0.0));
    let mut z = DVector::zeros(equations.one() + 1);
    z[equations.one()] = 1.0;
    let massive: Vec<usize> = (0..model.order()).filter(|&j| model.kinds[j] != Kind::Lag).collect();
    let set = |z: &mut DVector<f64>, displacement: &[f64], velocity: &[f64]| {
        let states = displacement.iter().chain(massive.iter().map(|&j| &velocity[j]));
        z.iter_mut().zip(states).for_each(|(z, state)| *z = *state);
    };
    match initial {
        Initial::Rest => {}
        Initial::State(state) if state.displacement.len() != model.order() => {
            return Err(Code::InitialState.input("the initial state belongs to another state space"));
        }
        Initial::State(state) => set(&mut z, &state.displacement, &state.velocity),
        Initial::Static => {
            equations.set_inputs(drive, 0.0, z.as_mut_slice());
            let now = Matrix::from_column_slice(mix.ncols(), 1, z.rows_range(equations.inputs(0)).as_slice());
            let inputs = mix * dense::side_by_side(mix.ncols(), [&now, &motion]);
            let StaticState { displacement, velocity, .. } = model.static_state(&inputs);
            set(&mut z, &displacement, &velocity);
            if !joints.is_empty() {
                let drag = model.damping.mul(&Matrix::from_vec(model.order(), 1, velocity));
                let load = &model.load * inputs.column(0) - drag.column(0);
                equilibrate(model, joints, equations, &load, &mut z)?;
            }
            return Ok(z.data.into());
        }
    }
    if !joints.is_empty() {
        // Friction and dampers start without force, before the loads act.
        let graphs = plant.graphs.iter().map(|graphs| graphs[0].clone()).collect();
        let none = Matrix::zeros(joints.len(), 0);
        let mut balance = Balance::new(graphs, &plant.sizes, plant.scaled(&plant.flexibility), none);
        let [stretch, _] = balance.solve(&(&equations.stretch.free * &z), &DVector::zeros(0), 0.0)?;
        z.rows_mut(equations.slip(0), joints.len()).copy_from(&stretch);
    }
    equations.set_inputs(drive, 0.0, z.as_mut_slice());
    equations.kick(&motion, z.as_mut_slice());
    Ok(z.data.into())
}

/// Adds the joints to a linear equilibrium under the modal `load`. Friction resists the stretch
/// from zero, as it does under a load that has grown slowly.
fn equilibrate(
    model: &StateSpace,
    joints: &[Joint],
    equations: &Equations<'_>,
    load: &DVector<f64>,
    z: &mut DVector<f64>,
) -> Result<()> {
    let (plant, count) = (equations.plant, joints.len());
    let columns = joints.iter().filter_map(|joint| model.input_columns(joint.input)).flatten();
    let deflection = model.deflection(model.load.select_columns(&Vec::from_iter(columns)));
    let flexibility = &plant.flexibility + plant.stretch[0].columns(0, model.order()) * &deflection;

    // The rigid modes that stretch no joint are left to accelerate: inertia relief.
    let modes: Vec<usize> = (0..model.order()).filter(|&j| model.kinds[j] == Kind::Rigid).collect();
    let mut rigid = plant.stretch[0].select_columns(&modes);
    dense::scale_rows(&mut rigid, |i| plant.sizes[i].recip());
    let (squares, directions) = dense::symmetric_eigen(&(&rigid * rigid.transpose()))?;
    let slowest = (0..model.order()).filter(|&j| model.kinds[j] == Kind::Elastic).map(|j| model.stiffness[j]);
    let usual = slowest.reduce(f64::min).unwrap_or(0.0).max(squares[count - 1]);
    let first = squares.partition_point(|&square| square <= UNSTRETCHED * usual);
    let directions = directions.columns_range(first..).into_owned();
    let mut to_modes = rigid.tr_mul(&directions);
    dense::scale_columns(&mut to_modes, |j| squares[first + j].recip());
    let on_modes = load.select_rows(&modes);

    let graph = |joint: &Joint| {
        let mut pieces = joint.law.elastic.pieces(joint.law.friction);
        pieces.iter_mut().for_each(|piece| piece.line.offset += joint.law.viscous.preload());
        pieces
    };
    let mut balance =
        Balance::new(joints.iter().map(graph).collect(), &plant.sizes, plant.scaled(&flexibility), directions);
    let round_off_bound = BALANCED * to_modes.norm() * on_modes.norm();
    let [stretch, force] =
        balance.solve(&(&equations.stretch.free * &*z), &to_modes.tr_mul(&on_modes), round_off_bound)?;
    let drift = &to_modes * balance.point.rows_range(2 * count..);
    z.rows_mut(0, model.order()).axpy(-1.0, &(deflection * force), 1.0);
    modes.iter().zip(&drift).for_each(|(&j, drift)| z[j] = *drift);
    z.rows_mut(equations.slip(0), count).copy_from(&stretch);
    Ok(())
}
