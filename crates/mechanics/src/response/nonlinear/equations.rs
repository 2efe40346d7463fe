//! The plant under one case's loads, as weights on one vector `z = [x; r; u; u'; 1]`.
//!
//! `u` holds the loads' own columns. `r` holds a slip state for each joint: the stretch as its
//! friction or damper remembers it. `x` and `r` are integrated.

use super::drive::Drive;
use super::plant::Plant;
use crate::linalg::{Matrix, dense};

/// A quantity of each joint: `free z - by_force f`.
pub(super) struct Affine {
    pub(super) free: Matrix,
    pub(super) by_force: Matrix,
}

impl Affine {
    /// Its weights on `z`, given those of the forces.
    pub(super) fn under(&self, forces: &Matrix) -> Matrix {
        &self.free - &self.by_force * forces
    }
}

pub(super) struct Equations<'a> {
    pub(super) plant: &'a Plant,
    /// `B`, over the loads' columns.
    pub(super) load: Matrix,
    pub(super) stretch: Affine,
    /// The first and second derivative of `C x`: those of the stretch, where `G` is singular.
    pub(super) rate: Affine,
    pub(super) acceleration: Affine,
}

impl<'a> Equations<'a> {
    /// `mix` is the model's input columns x the loads' columns.
    pub(super) fn new(plant: &'a Plant, mix: &Matrix) -> Self {
        let none = || Affine { free: Matrix::zeros(0, 0), by_force: Matrix::zeros(0, 0) };
        let mut this = Self { plant, load: &plant.load * mix, stretch: none(), rate: none(), acceleration: none() };
        let mut free = Matrix::zeros(plant.joints(), this.one() + 1);
        free.columns_mut(0, plant.states()).copy_from(&plant.stretch[0]);
        free.columns_range_mut(this.inputs(0)).copy_from(&(&plant.stretch[1] * mix));
        this.rate = this.through_states(&free);
        this.acceleration = this.through_states(&this.rate.free);
        this.stretch = Affine { free, by_force: plant.flexibility.clone() };
        this
    }

    /// The number of integrated states.
    pub(super) fn order(&self) -> usize {
        self.plant.states() + self.plant.joints()
    }

    /// Where a joint's slip state is in `z`.
    pub(super) fn slip(&self, joint: usize) -> usize {
        self.plant.states() + joint
    }

    /// Where `u` (0) or `u'` (1) is.
    pub(super) fn inputs(&self, derivative: usize) -> std::ops::Range<usize> {
        let first = self.order() + derivative * self.load.ncols();
        first..first + self.load.ncols()
    }

    /// Where the 1 is: last.
    pub(super) fn one(&self) -> usize {
        self.inputs(1).end
    }

    /// The part of the rate of `weights z` that comes from `x'`.
    pub(super) fn through_states(&self, weights: &Matrix) -> Affine {
        let on_states = weights.columns(0, self.plant.states());
        let mut free = dense::zeros(weights.nrows(), weights.ncols());
        for (from, to, value) in self.plant.dynamics.entries().filter(|_| weights.nrows() > 0) {
            free.column_mut(from).axpy(value, &on_states.column(to), 1.0);
        }
        free.columns_range_mut(self.inputs(0)).copy_from(&(on_states * &self.load));
        Affine { free, by_force: on_states * &self.plant.pull }
    }

    /// Puts the loads at a time in `z`.
    pub(super) fn set_inputs(&self, drive: &Drive<'_>, time: f64, z: &mut [f64]) {
        (0..2).for_each(|derivative| drive.inputs(derivative, time, &mut z[self.inputs(derivative)]));
    }

    /// Applies jumps in the supports' velocity and displacement (columns x 2): impulses of
    /// acceleration, and their derivatives.
    pub(super) fn kick(&self, jumps: &Matrix, z: &mut [f64]) {
        let pushes = &self.load * jumps;
        let change = pushes.column(0) + self.plant.dynamics.tr_mul(&pushes.columns(1, 1).into_owned());
        z.iter_mut().zip(change.iter()).for_each(|(state, change)| *state += change);
    }
}

/// A column of weights times `z`.
pub(super) fn weigh(weights: &Matrix, column: usize, z: &[f64]) -> f64 {
    dense::column(weights, column).iter().zip(z).map(|(weight, value)| weight * value).sum()
}

/// Adds a multiple of a column to the leading entries of `sum`.
pub(super) fn add_column(sum: &mut [f64], factor: f64, matrix: &Matrix, column: usize) {
    sum.iter_mut().zip(dense::column(matrix, column)).for_each(|(sum, value)| *sum += factor * value);
}
