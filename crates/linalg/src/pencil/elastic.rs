//! The maps between loads, energy coordinates and elastic motions.

use crate::dense::{self, Matrix};
use crate::substitution::{Solver, Sweep};

/// The flexibility `P G^-T G^-1 P'` of a whole pencil or of some of its blocks.
pub(super) struct Elastic<'a> {
    pub(super) solver: Solver<'a>,
    /// R.
    pub(super) rigid: &'a Matrix,
    /// M R.
    pub(super) momenta: &'a Matrix,
}

impl Elastic<'_> {
    /// `P' loads`: balances each load by the inertia of the rigid acceleration that it causes.
    pub(super) fn relieve(&self, loads: &mut Matrix) {
        remove(loads, self.momenta, self.rigid);
    }

    /// `P motions`: takes out the rigid part.
    pub(super) fn centre(&self, motions: &mut Matrix) {
        remove(motions, self.rigid, self.momenta);
    }

    /// `G^-1 P' loads`.
    pub(super) fn coordinates(&self, mut loads: Matrix) -> Matrix {
        self.relieve(&mut loads);
        self.solver.apply(Sweep::Forward, &mut loads);
        loads
    }

    /// `P G^-T coordinates`.
    pub(super) fn motions(&self, mut coordinates: Matrix) -> Matrix {
        self.solver.apply(Sweep::Backward, &mut coordinates);
        self.centre(&mut coordinates);
        coordinates
    }

    /// The static response.
    pub(super) fn response(&self, mut loads: Matrix) -> Matrix {
        self.relieve(&mut loads);
        self.solver.apply(Sweep::Both, &mut loads);
        self.centre(&mut loads);
        loads
    }
}

/// `x -= along * (measure' * x)`.
pub(super) fn remove(x: &mut Matrix, along: &Matrix, measure: &Matrix) {
    if !along.is_empty() {
        let shares = dense::tr_mul(measure, x);
        dense::add_mul(x, -1.0, along, &shares);
    }
}
