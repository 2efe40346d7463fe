//! Block Krylov vectors for what a basis `V` leaves out of a dynamic response.
//!
//! With the residual flexibility `G = K^-1 - V V'`, that part of the response to `f exp(i w t)` is
//!
//! ```text
//! G f + w^2 G M G f + w^4 (G M)^2 G f + ...
//! ```
//!
//! A Ritz model on these terms converges first to the lowest omitted modes that `f` excites. No
//! random vector is used and no tie is cut, so the vectors keep any symmetry of the loads.

use super::dense::{self, Matrix};
use super::{Pencil, SparseMatrix};
use crate::Result;

/// A direction is round-off below this share of the energy of the whole response to its load.
const NEGLIGIBLE: f64 = 1e-16;

/// A Gram matrix resolves energies down to this share of its largest.
const RESOLVED: f64 = 1e-12;

/// Energies within this ratio may belong to two halves of one symmetric pair.
const TIED: f64 = 0.999;

/// The fewest terms of the series, and the most. Loads that need more reach far into the omitted modes,
/// and it is enough to show that.
const MIN_BLOCKS: usize = 3;
const MAX_BLOCKS: usize = 64;

/// A K-orthonormal basis that grows.
pub struct Krylov<'a> {
    pencil: &'a Pencil,
    stiffness: &'a SparseMatrix,
    mass: &'a SparseMatrix,
    /// `V` and then each new block, with their products by K.
    blocks: Vec<(Matrix, Matrix)>,
}

/// How the columns of a load matrix compare.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Weights {
    /// Each counts alike, whatever its size or unit.
    Alike,
    /// Each counts by its size.
    AsGiven,
}

impl<'a> Krylov<'a> {
    /// Starts from the K-orthonormal `kept`. The matrices are those of the pencil.
    pub fn new(pencil: &'a Pencil, stiffness: &'a SparseMatrix, mass: &'a SparseMatrix, kept: Matrix) -> Self {
        let springs = stiffness.tr_mul(&kept);
        Self { pencil, stiffness, mass, blocks: vec![(kept, springs)] }
    }

    /// The vectors that were added.
    pub fn vectors(&self) -> Matrix {
        dense::side_by_side(self.mass.nrows(), self.blocks[1..].iter().map(|block| &block.0))
    }

    /// Adds about `most` directions of the residual response to `loads`, those with the most energy.
    pub fn add(&mut self, mut loads: Matrix, weights: Weights, most: usize) -> Result<Matrix> {
        let mut whole = vec![0.0; loads.ncols()];
        for (vectors, springs) in &self.blocks {
            let carried = dense::tr_mul(vectors, &loads);
            dense::add_mul(&mut loads, -1.0, springs, &carried);
            whole.iter_mut().zip(carried.column_iter()).for_each(|(energy, part)| *energy += part.norm_squared());
        }
        let mut shapes = self.pencil.flexibility(&loads);
        self.deflate(&mut shapes);
        let mut gram = self.stiffness.dense_congruence(&shapes);
        whole.iter_mut().enumerate().for_each(|(j, energy)| *energy += gram[(j, j)]);
        let largest = whole.iter().copied().fold(0.0, f64::max);
        let scale = |j: usize| match if weights == Weights::Alike { whole[j] } else { largest } {
            energy if energy > f64::MIN_POSITIVE => energy.sqrt().recip(),
            _ => 0.0,
        };
        dense::scale_columns(&mut shapes, scale);
        dense::scale_columns(&mut gram, scale);
        dense::scale_rows(&mut gram, scale);
        let mut shapes = dense::mul(&shapes, &leading(&gram, NEGLIGIBLE, most)?);

        // Normalising has magnified the traces of the earlier vectors.
        self.deflate(&mut shapes);
        let shapes = dense::mul(&shapes, &leading(&self.stiffness.dense_congruence(&shapes), 0.25, usize::MAX)?);
        self.blocks.push((shapes.clone(), self.stiffness.tr_mul(&shapes)));
        Ok(shapes)
    }

    /// Adds the terms that follow those added so far, until there are `least` vectors and the
    /// modes up to the eigenvalue `band` are a small share of them; but no more than about `most`.
    pub fn deepen(&mut self, least: usize, most: usize, band: f64) -> Result<()> {
        let (mut last, mut next_check) = (self.vectors(), least);
        for depth in 1..MAX_BLOCKS {
            let count: usize = self.blocks[1..].iter().map(|block| block.0.ncols()).sum();
            if last.ncols() == 0 {
                break;
            }
            if depth >= MIN_BLOCKS && count >= next_check {
                // The vectors cannot be enough before there are three for each Ritz value that is in the band already.
                next_check = if count >= most { 0 } else { most.min(3 * self.below(band)?) };
                if next_check <= count {
                    break;
                }
            }
            last = self.add(self.mass.tr_mul(&last), Weights::AsGiven, usize::MAX)?;
        }
        Ok(())
    }

    /// The number of the added vectors' Ritz values below an eigenvalue.
    fn below(&self, eigenvalue: f64) -> Result<usize> {
        let inertias = dense::symmetric_eigen(&self.mass.dense_congruence(&self.vectors()))?.0;
        Ok(inertias.iter().filter(|&&inertia| inertia * eigenvalue > 1.0).count())
    }

    fn deflate(&self, shapes: &mut Matrix) {
        for (vectors, springs) in &self.blocks {
            let traces = dense::tr_mul(springs, shapes);
            dense::add_mul(shapes, -1.0, vectors, &traces);
        }
    }
}

/// The combinations of unit energy along the `most` largest eigenvalues of `gram` above `floor`.
fn leading(gram: &Matrix, floor: f64, most: usize) -> Result<Matrix> {
    let (energies, directions) = dense::symmetric_eigen(gram)?;
    let floor = floor.max(RESOLVED * energies.last().copied().unwrap_or(0.0));
    let cut = energies.get(energies.len().saturating_sub(most)).map_or(0.0, |energy| TIED * energy);
    let kept: Vec<usize> = (0..energies.len()).rev().filter(|&j| energies[j] > floor.max(cut)).collect();
    let mut combinations = directions.select_columns(&kept);
    dense::scale_columns(&mut combinations, |j| energies[kept[j]].sqrt().recip());
    Ok(combinations)
}
