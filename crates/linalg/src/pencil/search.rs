//! The softest motions of a stiffness matrix: the lowest roots of `K x = root W x` for a diagonal
//! weight W, by subspace iteration on `z = W^1/2 x`.

use std::sync::Arc;

use super::{dominant, first_largest};
use crate::Result;
use crate::SparseMatrix;
use crate::dense::{self, Matrix};
use crate::factor::{Factor, Layout};
use crate::orthonormal::{Orthonormal, Starts};
use crate::substitution::Sweep;

/// Up to this order the subspace is the whole space.
const SMALL_ORDER: usize = 48;

/// Six rigid modes, and two more to show the gap after them.
const FIRST_WIDTH: usize = 8;

const MAX_ITERATIONS: usize = 15;

/// Roots below this share of the largest have lost half their digits to it, so they are solved again by themselves.
const BLURRED: f64 = 1e-8;

/// Roots, ascending, with their orthonormal vectors z.
pub(super) struct Softest {
    pub(super) roots: Vec<f64>,
    pub(super) vectors: Matrix,
}

/// What a search needs next, given the roots so far.
#[derive(PartialEq, Eq)]
pub(super) enum Need {
    Nothing,
    Convergence,
    /// Convergence, and then more roots.
    Width,
}

/// The pencil (K, W) with some DOFs held.
pub(super) struct Search<'a> {
    stiffness: &'a SparseMatrix,
    weights: &'a [f64],
    held: &'a [bool],
    live: Vec<usize>,
}

impl<'a> Search<'a> {
    pub(super) fn new(stiffness: &'a SparseMatrix, weights: &'a [f64], held: &'a [bool]) -> Self {
        Self { stiffness, weights, held, live: (0..held.len()).filter(|&j| !held[j]).collect() }
    }

    /// All the roots, if there are few.
    pub(super) fn directly(&self) -> Option<Result<Softest>> {
        (self.live.len() <= SMALL_ORDER).then(|| self.in_whole_space())
    }

    fn in_whole_space(&self) -> Result<Softest> {
        self.rayleigh_ritz(SparseMatrix::picker(self.held.len(), self.live.iter().copied()).to_dense())
    }

    /// Factorises `K + shift W` for each shift until it is definite; else gives the DOF at fault.
    pub(super) fn shifted(&self, layout: &Arc<Layout>, shifts: &[f64]) -> Result<Result<Factor, usize>> {
        let (weights, mut fault) = (SparseMatrix::from_diagonal(self.weights), 0);
        for &shift in shifts {
            let factor = layout.factorise(&[(1.0, self.stiffness), (shift, &weights)], self.held)?;
            match factor.not_positive.first() {
                None => return Ok(Ok(factor)),
                Some(&pivot) => fault = self.main_dof_at(&factor, pivot),
            }
        }
        Ok(Err(fault))
    }

    /// The DOF that moves most in the motion whose energy is a pivot.
    fn main_dof_at(&self, factor: &Factor, pivot: usize) -> usize {
        if !factor.is_complete {
            return factor.layout.dofs[pivot];
        }
        let mut motion = SparseMatrix::picker(self.held.len(), [pivot]).to_dense();
        factor.solver().apply(Sweep::Backward, &mut motion);
        dominant(self.weights, motion.as_slice())
    }

    /// Iterates with the factors of K, shifted or not, until `need` is met.
    pub(super) fn iterate(&self, factor: &Factor, need: &dyn Fn(&[f64]) -> Need) -> Result<Softest> {
        let (order, mut starts) = (self.held.len(), Starts::new());
        let mut softest = Softest { roots: Vec::new(), vectors: dense::zeros(order, 0) };
        let mut width = FIRST_WIDTH;
        while 2 * width < self.live.len() {
            for _ in 0..MAX_ITERATIONS {
                let fresh = starts.take(order, &self.live, width - softest.roots.len());
                let mut block = dense::side_by_side(order, [&softest.vectors, &fresh]);
                dense::scale_rows(&mut block, |j| self.weights[j].sqrt());
                factor.solver().apply(Sweep::Both, &mut block);
                dense::scale_rows(&mut block, |j| self.weights[j].sqrt());
                let mut basis = Orthonormal::new(order);
                basis.extend(&block, 0.0);
                let before = std::mem::replace(&mut softest, self.rayleigh_ritz(basis.tail(0))?).roots;
                if need(&softest.roots) == Need::Nothing {
                    return Ok(softest);
                }
                let is_steady = |(old, new): (&f64, &f64)| (old - new).abs() <= 0.05 * new.abs().max(1.0);
                if before.len() == width && before.iter().zip(&softest.roots).take(width - 1).all(is_steady) {
                    break;
                }
            }
            if need(&softest.roots) != Need::Width {
                return Ok(softest);
            }
            width *= 2;
        }
        self.in_whole_space()
    }

    /// The best roots within the span of orthonormal vectors. Those that the round-off of the largest
    /// would swamp are found again on their own.
    fn rayleigh_ritz(&self, basis: Matrix) -> Result<Softest> {
        let project = |basis: &Matrix| -> Result<Softest> {
            let mut motions = basis.clone();
            dense::scale_rows(&mut motions, |j| if self.held[j] { 0.0 } else { self.weights[j].sqrt().recip() });
            let (roots, rotation) = dense::symmetric_eigen(&self.stiffness.dense_congruence(&motions))?;
            Ok(Softest { roots, vectors: dense::mul(basis, &rotation) })
        };
        let mut all = project(&basis)?;
        let largest = all.roots.last().copied().unwrap_or(0.0);
        let small = all.roots.partition_point(|&root| root < BLURRED * largest);
        if small > 0 {
            let again = project(&all.vectors.columns(0, small).into_owned())?;
            all.roots[..small].copy_from_slice(&again.roots);
            all.vectors.columns_mut(0, small).copy_from(&again.vectors);
        }
        Ok(all)
    }
}

impl Softest {
    /// The DOF that moves most in one of the vectors.
    pub(super) fn main_dof(&self, index: usize) -> usize {
        first_largest(dense::column(&self.vectors, index).iter().map(|z| z.abs()))
    }

    /// The DOFs that best restrain the first `count` vectors.
    pub(super) fn supports(&self, count: usize) -> Vec<usize> {
        dense::independent_rows(&self.vectors.columns(0, count).into_owned())
    }
}
