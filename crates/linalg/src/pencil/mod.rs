//! The pencil `K x = lambda M x` of a structure: its rigid modes, flexibility and elastic modes.
//!
//! K and M are symmetric and positive semidefinite, and either may be singular. The rigid modes
//! are eliminated as in MODSYN (Agrawal 1975, eqs 29-36). A statically determinate set r of DOFs
//! is chosen, and the stiffness of the others, o, is factorised:
//!
//! ```text
//! K_oo = G G'        R = [-K_oo^-1 K_or; I], then made M-orthonormal        P = I - R R' M
//! ```
//!
//! An elastic motion is `x = P [G^-T y; 0]`. In these energy coordinates y the stiffness is the
//! identity and the mass is `C = G^-1 (M_oo - M21 M11^-1 M12) G^-T`, where the bracket is MODSYN's
//! reduced mass; it is applied as `P' M P` and never formed. The eigenvalues of C are `1 / lambda`.
//! So the lowest modes are the most accurate ones, and a direction without mass is only a zero
//! eigenvalue. Nothing is compared with an absolute threshold.

mod block;
mod count;
mod elastic;
mod graded;
mod lanczos;
mod modes;
mod residual;
mod rigid;
mod screen;
mod search;
mod soft;
#[cfg(test)]
mod tests;

use std::sync::Arc;

#[cfg(test)]
use super::Work;
use super::dense::first_largest;
use super::factor::{Factor, Layout};
use super::{Basis, Matrix, SparseMatrix};
use crate::{Result, Warnings};
use elastic::Elastic;
pub use graded::MASSLESS;
use screen::Diagonals;
pub use soft::SoftMotions;

/// What a [`Pencil`] is made from.
pub struct PencilInput<'a> {
    pub stiffness: Arc<SparseMatrix>,
    pub mass: Arc<SparseMatrix>,
    /// The round-off in `x' K x` is about the sum of `round_off_bound[j] x[j]^2`.
    pub round_off_bound: &'a [f64],
    /// The user's own count of the rigid modes.
    pub rigid_modes: Option<usize>,
    /// The name of a DOF, for messages.
    pub name_of: &'a (dyn Fn(usize) -> String + Sync),
}

/// Which elastic modes to find.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wanted {
    All,
    /// This many, or all if there are fewer.
    Lowest(usize),
    /// Those with an eigenvalue up to and including this one.
    Below(f64),
}

/// Elastic modes.
#[derive(Clone, Debug)]
pub struct Modes {
    /// Squared circular frequencies, ascending and positive.
    pub eigenvalues: Vec<f64>,
    /// M-orthonormal, and M-orthogonal to the rigid modes.
    pub shapes: Basis,
    /// The lowest eigenvalue left out, or `None` if `shapes` and `massless` span every elastic motion.
    /// It is infinite if a large model has only directions without mass left, too many to list.
    pub next: Option<f64>,
    /// If `next` is `None`, a K-orthonormal basis of the directions without mass; otherwise empty.
    pub massless: Matrix,
}

/// A stiffness and a mass matrix, factorised.
pub struct Pencil {
    stiffness: Arc<SparseMatrix>,
    mass: Arc<SparseMatrix>,
    diagonals: Diagonals,
    /// The factors of `K_oo`.
    factor: Factor,
    /// The determinate set r, by ascending pivot: a DOF for each rigid mode.
    supports: Vec<usize>,
    /// R.
    rigid: Matrix,
    /// M R.
    momenta: Matrix,
    /// The name of each DOF: a fault in the mass may show only when the modes are sought.
    names: Vec<String>,
}

impl Pencil {
    /// Checks the matrices, finds the rigid modes and factorises the stiffness.
    pub fn new(input: PencilInput, warnings: &mut Warnings) -> Result<Self> {
        let diagonals = Diagonals::new(&input, warnings)?;
        let layout = Layout::new(&input.stiffness, &input.mass)?;
        let (mut supports, factor) = count::determinate_supports(&input, &diagonals, &layout, warnings)?;
        supports.sort_by_key(|&dof| layout.pivots[dof]);
        let (rigid, momenta) = rigid::modes(&input, &diagonals, &factor, &supports)?;
        let names = (0..rigid.nrows()).map(input.name_of).collect();
        Ok(Self { stiffness: input.stiffness, mass: input.mass, diagonals, factor, supports, rigid, momenta, names })
    }

    /// The DOFs with neither stiffness nor mass, ascending. They are zero in every result.
    pub fn null_dofs(&self) -> &[usize] {
        &self.diagonals.null_dofs
    }

    /// The null space of K, M-orthonormal.
    pub fn rigid(&self) -> &Matrix {
        &self.rigid
    }

    /// The static response to each column, with inertia relief if there are rigid modes.
    pub fn flexibility(&self, loads: &Matrix) -> Matrix {
        self.elastic().response(loads.clone())
    }

    /// As [`Self::flexibility`]. The result is the only matrix of its size that is made.
    pub fn flexibility_of_sparse(&self, loads: &SparseMatrix) -> Matrix {
        if self.supports.is_empty() {
            self.factor.solver().solve_sparse(loads)
        } else {
            self.elastic().response(loads.to_dense())
        }
    }

    /// How much has been factorised and solved so far.
    #[cfg(test)]
    pub(crate) fn work(&self) -> Work {
        self.factor.layout.work()
    }

    fn elastic(&self) -> Elastic<'_> {
        Elastic { solver: self.factor.solver(), rigid: &self.rigid, momenta: &self.momenta }
    }
}

/// The value that the given fraction of them lie below, or 0 if there are none.
fn quantile(values: impl Iterator<Item = f64>, fraction: f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    let at = (fraction * values.len() as f64) as usize;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(at, f64::total_cmp).1 }
}

/// The sum of `weights[j] x[j]^2`.
fn weighted_square(weights: &[f64], x: &[f64]) -> f64 {
    weights.iter().zip(x).map(|(weight, x)| weight * x * x).sum()
}

/// The entry with the largest term in the sum of `weights[j] x[j]^2`.
fn dominant(weights: &[f64], x: &[f64]) -> usize {
    first_largest(weights.iter().zip(x).map(|(weight, x)| weight * x * x))
}
