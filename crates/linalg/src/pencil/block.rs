//! A run of the uncoupled blocks of a pencil, as a problem of its own with its rows in pivot order.

use std::ops::Range;

use super::Pencil;
use super::elastic::Elastic;
use super::graded::{Inertia, Spectrum};
use crate::Result;
use crate::SparseMatrix;
use crate::dense::Matrix;
use crate::factor::Layout;

/// The part of K or M that belongs to a run of blocks.
pub(super) fn part_of(matrix: &SparseMatrix, layout: &Layout, pivots: &Range<usize>) -> SparseMatrix {
    let column = |&dof: &usize| matrix.column(dof).map(|(i, value)| (layout.pivots[i] - pivots.start, value));
    SparseMatrix::from_columns(pivots.len(), layout.dofs[pivots.clone()].iter().map(column))
}

pub(super) struct Block<'a> {
    pencil: &'a Pencil,
    pivots: Range<usize>,
    pub(super) mass: SparseMatrix,
    mass_diagonal: Vec<f64>,
    rigid: Matrix,
    momenta: Matrix,
}

impl Pencil {
    /// The rigid modes that lie in a run of blocks.
    pub(super) fn rigid_modes_in(&self, pivots: &Range<usize>) -> Range<usize> {
        let first_at = |pivot: usize| self.supports.partition_point(|&dof| self.factor.layout.pivots[dof] < pivot);
        first_at(pivots.start)..first_at(pivots.end)
    }

    /// A bound on the number of elastic modes in a run of blocks.
    pub(super) fn most_modes_in(&self, pivots: &Range<usize>) -> usize {
        let dofs = &self.factor.layout.dofs[pivots.clone()];
        let massive = dofs.iter().filter(|&&dof| self.diagonals.mass[dof] > 0.0).count();
        massive.saturating_sub(self.rigid_modes_in(pivots).len())
    }

    /// The negative pivots of `K - shift M`: one for each mode below the shift, rigid ones too.
    pub(super) fn pivots_below(&self, shift: f64) -> Option<Vec<usize>> {
        let terms = [(1.0, &*self.stiffness), (-shift, &*self.mass)];
        self.factor.layout.negative_pivots(&terms, &self.diagonals.held(&[]))
    }

    /// How many elastic modes of a run of blocks those pivots stand for.
    pub(super) fn count_in(&self, negative: &[usize], pivots: &Range<usize>) -> usize {
        let first_at = |pivot: usize| negative.partition_point(|&at| at < pivot);
        (first_at(pivots.end) - first_at(pivots.start)).saturating_sub(self.rigid_modes_in(pivots).len())
    }
}

impl<'a> Block<'a> {
    pub(super) fn new(pencil: &'a Pencil, pivots: Range<usize>) -> Self {
        let layout = &pencil.factor.layout;
        let (dofs, modes) = (&layout.dofs[pivots.clone()], pencil.rigid_modes_in(&pivots));
        let local = |all: &Matrix| Matrix::from_fn(dofs.len(), modes.len(), |i, c| all[(dofs[i], modes.start + c)]);
        Self {
            mass: part_of(&pencil.mass, layout, &pivots),
            mass_diagonal: dofs.iter().map(|&dof| pencil.diagonals.mass[dof]).collect(),
            rigid: local(&pencil.rigid),
            momenta: local(&pencil.momenta),
            pencil,
            pivots,
        }
    }

    pub(super) fn elastic(&self) -> Elastic<'_> {
        let solver = self.pencil.factor.block_solver(self.pivots.clone());
        Elastic { solver, rigid: &self.rigid, momenta: &self.momenta }
    }

    pub(super) fn inertia(&self) -> Inertia<'_> {
        Inertia {
            mass: &self.mass,
            diagonal: &self.mass_diagonal,
            most_modes: self.pencil.most_modes_in(&self.pivots),
            softest: 0.0,
            name_of: Box::new(|row| self.pencil.names[self.pencil.factor.layout.dofs[self.pivots.start + row]].clone()),
        }
    }

    /// The number of elastic modes below a shift, unless the factorisation breaks down.
    pub(super) fn count_below(&self, shift: f64) -> Option<usize> {
        self.pencil.pivots_below(shift).map(|negative| self.pencil.count_in(&negative, &self.pivots))
    }

    /// Every mode, by dense algebra.
    pub(super) fn whole_spectrum(&self) -> Result<Spectrum> {
        let elastic = self.elastic();
        let identity = SparseMatrix::picker(self.pivots.len(), elastic.solver.live()).to_dense();
        self.inertia().diagonalise(elastic.motions(identity))
    }
}
