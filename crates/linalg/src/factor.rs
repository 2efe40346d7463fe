//! Sparse supernodal factorisation `A = L D L'` of a symmetric matrix, without pivoting.
//!
//! For a definite matrix this is Cholesky's factorisation. For an indefinite one only the signs of
//! `D` are used: by Sylvester's law they are those of the eigenvalues.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::cholesky::{simplicial, supernodal};

use super::SparseMatrix;
use super::multifrontal::{Breakdown, Elimination};
use super::ordering::{self, Graph, Ordering};
use super::supernode::Supernode;
use super::tree::Tree;
use crate::{Code, Error, Result};

/// A matrix as a weighted sum.
type Terms<'a> = [(f64, &'a SparseMatrix)];

/// How much has been done with a pair of matrices.
#[cfg(test)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Work {
    pub(crate) factorisations: usize,
    /// Right-hand sides; a forward and a backward substitution make one.
    pub(crate) solves: usize,
}

/// The pivot order and the pattern of `L`, shared by every combination of two matrices.
pub(super) struct Layout {
    /// The DOF of each pivot.
    pub(super) dofs: Vec<usize>,
    /// The pivot of each DOF.
    pub(super) pivots: Vec<usize>,
    /// The pivots of each uncoupled block, smallest block first.
    pub(super) blocks: Vec<Range<usize>>,
    pub(super) tree: Tree,
    symbolic: supernodal::SymbolicSupernodalCholesky<usize>,
    factorisations: AtomicUsize,
    pub(super) substitutions: AtomicUsize,
}

/// The factors of one matrix.
pub(super) struct Factor {
    pub(super) layout: Arc<Layout>,
    values: Vec<f64>,
    /// `|D|^-1/2`, with zero for a held DOF.
    pub(super) scales: Vec<f64>,
    /// The negative pivots, or else the pivot of exactly zero that left the factors incomplete.
    pub(super) not_positive: Vec<usize>,
    pub(super) is_complete: bool,
}

fn out_of_memory() -> Error {
    Code::TooLarge.failure("there is not enough memory to factorise the stiffness matrix")
}

impl Layout {
    pub(super) fn new(a: &SparseMatrix, b: &SparseMatrix) -> Result<Arc<Self>> {
        let graph = Graph::of_union(a, b);
        let Ordering { dofs, blocks } = graph.ordering()?;
        let (order, pivots) = (dofs.len(), ordering::inverse(&dofs));
        let (mut starts, mut rows) = (vec![0], Vec::new());
        for (pivot, &dof) in dofs.iter().enumerate() {
            rows.extend(graph.of(dof).map(|i| pivots[i]).filter(|&i| i < pivot));
            rows.push(pivot);
            starts.push(rows.len());
        }
        let upper = SymbolicSparseColMatRef::new_unsorted_checked(order, order, &starts, None, &rows);
        let mut memory = MemBuffer::new(supernodal::factorize_supernodal_symbolic_cholesky_scratch::<usize>(order));
        let stack = MemStack::new(&mut memory);
        let (mut parents, mut counts) = (vec![0; order], vec![0; order]);
        let tree = simplicial::prefactorize_symbolic_cholesky(&mut parents, &mut counts, upper, stack);
        let symbolic =
            supernodal::factorize_supernodal_symbolic_cholesky(upper, tree, &counts, stack, Default::default())
                .map_err(|_| out_of_memory())?;
        let tree = Tree::new(&symbolic);
        Ok(Arc::new(Self { dofs, pivots, blocks, tree, symbolic, factorisations: 0.into(), substitutions: 0.into() }))
    }

    #[cfg(test)]
    pub(super) fn work(&self) -> Work {
        Work { factorisations: self.factorisations.load(Relaxed), solves: self.substitutions.load(Relaxed).div_ceil(2) }
    }

    /// The supernodes of a run of whole blocks.
    pub(super) fn supernodes(&self, pivots: &Range<usize>) -> Range<usize> {
        let first_at = |pivot: usize| self.symbolic.supernode_begin().partition_point(|&start| start < pivot);
        first_at(pivots.start)..first_at(pivots.end)
    }

    /// The place and the pattern of a supernode, without values.
    pub(super) fn supernode(&self, index: usize) -> Supernode<'_> {
        let node = self.symbolic.supernode(index);
        let size = self.symbolic.supernode_end()[index] - node.start();
        Supernode { start: node.start(), size, pattern: node.pattern(), values: &[] }
    }

    /// `D`, with `L` written to `factors` unless that is empty.
    fn eliminate(&self, terms: &Terms, held: &[bool], factors: &mut [f64]) -> Result<Vec<f64>, Breakdown> {
        self.factorisations.fetch_add(1, Relaxed);
        let mut diagonal = vec![0.0; self.dofs.len()];
        Elimination { layout: self, terms, held }.run(factors, &mut diagonal).map(|()| diagonal)
    }

    /// The negative pivots of a matrix with the `held` DOFs taken out, unless one is exactly zero.
    pub(super) fn negative_pivots(&self, terms: &Terms, held: &[bool]) -> Option<Vec<usize>> {
        self.eliminate(terms, held, &mut []).ok().as_deref().map(negative)
    }

    /// Factorises a matrix with the `held` DOFs taken out.
    pub(super) fn factorise(self: &Arc<Self>, terms: &Terms, held: &[bool]) -> Result<Factor> {
        let size = self.symbolic.len_val();
        // Asking first turns a refusal into an error; `vec!` then gets pages that need no clearing.
        Vec::<f64>::new().try_reserve_exact(size).map_err(|_| out_of_memory())?;
        let mut values = vec![0.0; size];
        let scale = |(pivot, &dof): (&f64, &usize)| if held[dof] { 0.0 } else { pivot.abs().sqrt().recip() };
        let (scales, not_positive, is_complete) = match self.eliminate(terms, held, &mut values) {
            Ok(diagonal) => (diagonal.iter().zip(&self.dofs).map(scale).collect(), negative(&diagonal), true),
            Err(Breakdown(pivot)) => (Vec::new(), vec![pivot], false),
        };
        Ok(Factor { layout: self.clone(), values, scales, not_positive, is_complete })
    }
}

fn negative(diagonal: &[f64]) -> Vec<usize> {
    (0..diagonal.len()).filter(|&pivot| diagonal[pivot] <= 0.0).collect()
}

impl Factor {
    pub(super) fn is_definite(&self) -> bool {
        self.not_positive.is_empty()
    }

    pub(super) fn supernode(&self, index: usize) -> Supernode<'_> {
        let bounds = self.layout.symbolic.col_ptr_for_val();
        Supernode { values: &self.values[bounds[index]..bounds[index + 1]], ..self.layout.supernode(index) }
    }
}
