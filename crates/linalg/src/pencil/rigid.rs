//! The rigid modes `R = [-K_oo^-1 K_or; I]` of a determinate support set, made M-orthonormal.

use std::ops::Range;

use super::block::part_of;
use super::screen::{Diagonals, indefinite_mass};
use super::{PencilInput, dominant, weighted_square};
use crate::SparseMatrix;
use crate::dense::{self, Matrix};
use crate::factor::Factor;
use crate::substitution::Sweep;
use crate::{Code, Error, Result};

/// An inertia this far below zero, as a share of its terms, is more than the rounding of a printed mass explains.
const NEGATIVE_INERTIA: f64 = 1e-6;

/// An inertia below this share of its terms has cancelled: the motion is a mechanism without mass.
const CANCELLED_INERTIA: f64 = 1e-12;

/// An inertia above this share of the usual one is real, and is not worth the solution that would prove it.
const SUSPECT_INERTIA: f64 = 1e-6;

/// The least share of the usual inertia that is put down to round-off: that of a shape good to nine digits.
const MIN_TRACE: f64 = 1e-18;

/// R and M R, for supports in pivot order. Each mode lies within one uncoupled block.
pub(super) fn modes(
    input: &PencilInput,
    diagonals: &Diagonals,
    factor: &Factor,
    supports: &[usize],
) -> Result<(Matrix, Matrix)> {
    let layout = &factor.layout;
    let order = layout.dofs.len();
    let (mut rigid, mut momenta) = (dense::zeros(order, supports.len()), dense::zeros(order, supports.len()));
    let mut first = 0;
    for pivots in &layout.blocks {
        let count = supports[first..].partition_point(|&dof| layout.pivots[dof] < pivots.end);
        if count == 0 {
            continue;
        }
        let (motions, forces) = Body::new(input, diagonals, factor, pivots).modes(&supports[first..first + count])?;
        for c in 0..count {
            for (row, &dof) in layout.dofs[pivots.clone()].iter().enumerate() {
                (rigid[(dof, first + c)], momenta[(dof, first + c)]) = (motions[(row, c)], forces[(row, c)]);
            }
        }
        first += count;
    }
    Ok((rigid, momenta))
}

/// An uncoupled block that is free to move, with its rows in pivot order.
struct Body<'a> {
    input: &'a PencilInput<'a>,
    factor: &'a Factor,
    pivots: &'a Range<usize>,
    mass: SparseMatrix,
    mass_diagonal: Vec<f64>,
    /// The mass that each DOF would have if it were in the usual proportion to its stiffness.
    usual_masses: Vec<f64>,
}

impl<'a> Body<'a> {
    fn new(input: &'a PencilInput<'a>, diagonals: &Diagonals, factor: &'a Factor, pivots: &'a Range<usize>) -> Self {
        let dofs = &factor.layout.dofs[pivots.clone()];
        Self {
            mass: part_of(&input.mass, &factor.layout, pivots),
            mass_diagonal: dofs.iter().map(|&dof| diagonals.mass[dof]).collect(),
            usual_masses: dofs.iter().map(|&dof| diagonals.typical_ratio * diagonals.stiffness[dof]).collect(),
            input,
            factor,
            pivots,
        }
    }

    fn solve(&self, mut loads: Matrix) -> Matrix {
        self.factor.block_solver(self.pivots.clone()).apply(Sweep::Both, &mut loads);
        loads
    }

    fn modes(&self, supports: &[usize]) -> Result<(Matrix, Matrix)> {
        let layout = &self.factor.layout;
        let row_of = |dof: usize| layout.pivots[dof] - self.pivots.start;
        let mut loads = dense::zeros(self.pivots.len(), supports.len());
        for (c, &dof) in supports.iter().enumerate() {
            self.input.stiffness.column(dof).for_each(|(i, value)| loads[(row_of(i), c)] = -value);
        }
        let (mut motions, mut forces) = (self.solve(loads), dense::zeros(self.pivots.len(), supports.len()));
        for (c, &dof) in supports.iter().enumerate() {
            motions[(row_of(dof), c)] = 1.0;
            let mut x = motions.column(c).into_owned();
            let before = weighted_square(&self.mass_diagonal, x.as_slice());
            for _ in 0..2 {
                let shares = forces.columns(0, c).tr_mul(&x);
                x.gemv(-1.0, &motions.columns(0, c), &shares, 1.0);
            }
            let x = Matrix::from_column_slice(x.len(), 1, x.as_slice());
            let force = self.mass.tr_mul(&x);
            let (inertia, gross) = (force.dot(&x), weighted_square(&self.mass_diagonal, x.as_slice()));
            let trace = self.trace_of_mass(&x, inertia);
            if inertia < -(NEGATIVE_INERTIA * gross).max(trace) {
                let row = dominant(&self.mass_diagonal, x.as_slice());
                return Err(indefinite_mass(&(self.input.name_of)(layout.dofs[self.pivots.start + row])));
            }
            if inertia <= (CANCELLED_INERTIA * gross).max(CANCELLED_INERTIA * CANCELLED_INERTIA * before).max(trace) {
                return Err(mechanism(&(self.input.name_of)(dof)));
            }
            motions.column_mut(c).copy_from(&(x / inertia.sqrt()));
            forces.column_mut(c).copy_from(&(force / inertia.sqrt()));
        }
        Ok((motions, forces))
    }

    /// The inertia that a mechanism could pick up from the round-off in its shape. That grows with
    /// the condition of K, so where the inertia is suspiciously small a step of refinement measures it.
    fn trace_of_mass(&self, x: &Matrix, inertia: f64) -> f64 {
        let usual = weighted_square(&self.usual_masses, x.as_slice());
        if inertia > SUSPECT_INERTIA * usual {
            return 0.0;
        }
        let error = self.solve(part_of(&self.input.stiffness, &self.factor.layout, self.pivots).tr_mul(x));
        (MIN_TRACE * usual).max(1e4 * self.mass.dense_congruence(&error)[0])
    }
}

fn mechanism(place: &str) -> Error {
    Code::Mechanism
        .input(format!(
            "the model has a mechanism without mass: a motion of {place} meets neither stiffness nor inertia"
        ))
        .help("support or connect that DOF, or give it a mass or a rotary inertia")
}
