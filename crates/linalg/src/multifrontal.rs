//! The numbers of `L D L'`, by the multifrontal method (Duff and Reid 1983).
//!
//! Each supernode is a dense problem: it gathers its columns of the matrix and its children's
//! updates, eliminates its own pivots, and leaves the Schur complement as an update for its parent.
//! So subtrees run side by side, and the signs of `D` can be had without storing `L`.

use std::ops::Range;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::{LdltError, cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_solve::solve_unit_lower_triangular_in_place;
use faer::{Accum, MatMut, MatRef, Par};

use super::factor::Layout;
use super::supernode::Supernode;
use super::{SparseMatrix, dense};

/// The factorisation of a weighted sum of matrices, with the `held` DOFs taken out.
pub(super) struct Elimination<'a> {
    pub(super) layout: &'a Layout,
    pub(super) terms: &'a [(f64, &'a SparseMatrix)],
    pub(super) held: &'a [bool],
}

/// A pivot that is exactly zero, or not finite.
pub(super) struct Breakdown(pub(super) usize);

/// Updates that wait for their parents, last in first out.
#[derive(Default)]
struct Updates {
    /// The supernode that left each update, and where it starts in `values`.
    owners: Vec<(usize, usize)>,
    /// Lower triangles, packed by columns.
    values: Vec<f64>,
}

/// One thread's room to work in.
#[derive(Default)]
struct Front {
    /// The row in this front of the pivot at each depth.
    rows: Vec<usize>,
    /// `L21 D`.
    scaled: Vec<f64>,
    update: Vec<f64>,
}

impl Elimination<'_> {
    /// Writes `D`, and `L` unless `factors` is empty.
    pub(super) fn run(&self, factors: &mut [f64], diagonal: &mut [f64]) -> Result<(), Breakdown> {
        let nodes = self.layout.supernodes(&(0..diagonal.len()));
        self.subtrees(nodes, factors, diagonal, rayon::current_num_threads()).map(drop)
    }

    /// Eliminates a run of whole subtrees, whose parts of `L` and `D` start the two slices.
    fn subtrees(
        &self,
        nodes: Range<usize>,
        factors: &mut [f64],
        diagonal: &mut [f64],
        threads: usize,
    ) -> Result<Updates, Breakdown> {
        let tree = &self.layout.tree;
        let pivots_before = |node: usize| self.layout.supernode(node).start - self.layout.supernode(nodes.start).start;
        let (mut updates, mut first) = (Updates::default(), nodes.start);
        if let Some((left, right)) = tree.fork(&nodes) {
            let factors = factors.split_at_mut(tree.entries(left.clone()).min(factors.len()));
            let diagonal = diagonal.split_at_mut(pivots_before(right.start));
            first = right.end;
            let (left, right) = rayon::join(
                || self.subtrees(left, factors.0, diagonal.0, threads / 2),
                || self.subtrees(right, factors.1, diagonal.1, threads / 2),
            );
            updates = left?;
            let right = right?;
            updates.owners.extend(right.owners.iter().map(|&(node, at)| (node, at + updates.values.len())));
            updates.values.extend(right.values);
        }
        let (mut front, mut spare) = (Front::default(), Vec::new());
        for index in first..nodes.end {
            let node = self.layout.supernode(index);
            let size = node.height() * node.size;
            let columns = match factors {
                [] => room(&mut spare, size),
                _ => &mut factors[tree.entries(nodes.start..index)..][..size],
            };
            let par = if threads > 1 { dense::threads_for(size * node.height() / 16) } else { Par::Seq };
            self.eliminate(index, columns, &mut front, &mut updates, par)?;
            let pivots = columns.iter().step_by(node.height() + 1);
            diagonal[pivots_before(index)..].iter_mut().zip(pivots).for_each(|(out, &pivot)| *out = pivot);
        }
        updates.values.shrink_to_fit();
        Ok(updates)
    }

    fn eliminate(
        &self,
        index: usize,
        columns: &mut [f64],
        front: &mut Front,
        updates: &mut Updates,
        par: Par,
    ) -> Result<(), Breakdown> {
        let (node, depths) = (self.layout.supernode(index), &self.layout.tree.depths);
        let (height, end, rest) = (node.height(), node.start + node.size, node.pattern.len());
        front.rows.resize(front.rows.len().max(depths[end - 1] + 1), 0);
        for (row, pivot) in (node.start..end).chain(node.pattern.iter().copied()).enumerate() {
            front.rows[depths[pivot]] = row;
        }
        let row_of = |pivot: usize| front.rows[depths[pivot]];
        self.gather(&node, columns, row_of);

        let is_child = |owner: &&(usize, usize)| self.layout.supernode(owner.0).pattern[0] < end;
        let first_child = updates.owners.len() - updates.owners.iter().rev().take_while(is_child).count();
        let rows_of = |child: usize| self.layout.supernode(child).pattern.iter().map(|&pivot| row_of(pivot)).collect();
        let children = updates.owners.split_off(first_child);
        let children: Vec<(Vec<usize>, usize)> = children.iter().map(|&(child, at)| (rows_of(child), at)).collect();
        for (rows, at) in &children {
            extend_add(columns, height, 0..node.size, rows, &updates.values[*at..]);
        }

        let update = room(&mut front.update, rest * rest);
        let columns = MatMut::from_column_major_slice_mut(columns, height, node.size);
        partial_factorisation(columns, room(&mut front.scaled, rest * node.size), update, par)
            .map_err(|LdltError::ZeroPivot { index }| Breakdown((node.start + index).min(end - 1)))?;
        for (rows, at) in &children {
            extend_add(update, rest, node.size..height, rows, &updates.values[*at..]);
        }
        updates.values.truncate(children.first().map_or(usize::MAX, |child| child.1));
        if rest > 0 {
            updates.owners.push((index, updates.values.len()));
            update.chunks(rest).enumerate().for_each(|(j, column)| updates.values.extend_from_slice(&column[j..]));
        }
        Ok(())
    }

    /// The supernode's columns of the matrix. A held DOF has a column of the identity.
    fn gather(&self, node: &Supernode, columns: &mut [f64], row_of: impl Fn(usize) -> usize) {
        columns.fill(0.0);
        let pivots = &self.layout.pivots;
        for (pivot, column) in (node.start..).zip(columns.chunks_mut(node.height())) {
            let dof = self.layout.dofs[pivot];
            if self.held[dof] {
                column[pivot - node.start] = 1.0;
                continue;
            }
            for &(weight, matrix) in self.terms {
                for (i, value) in matrix.column(dof).filter(|&(i, _)| pivots[i] >= pivot && !self.held[i]) {
                    column[row_of(pivots[i])] += weight * value;
                }
            }
        }
    }
}

/// Adds the part of a child's update that falls in the `wanted` columns of a front to `target`,
/// which starts at the diagonal of the first of them. `rows` says where the child's rows go.
fn extend_add(target: &mut [f64], stride: usize, wanted: Range<usize>, rows: &[usize], mut packed: &[f64]) {
    for (j, &to) in rows.iter().enumerate().take_while(|&(_, &to)| to < wanted.end) {
        let column;
        (column, packed) = packed.split_at(rows.len() - j);
        if to >= wanted.start {
            let target = &mut target[(to - wanted.start) * stride..][..stride];
            rows[j..].iter().zip(column).for_each(|(&row, value)| target[row - wanted.start] += value);
        }
    }
}

/// Turns the columns `[A11; A21]` into `[L11; L21]` with `D` on the diagonal, and writes the lower
/// triangle of `-L21 D L21'` to `update`.
fn partial_factorisation(
    columns: MatMut<'_, f64>,
    scaled: &mut [f64],
    update: &mut [f64],
    par: Par,
) -> Result<(), LdltError> {
    let (size, rest) = (columns.ncols(), columns.nrows() - columns.ncols());
    let (mut top, mut below) = columns.split_at_row_mut(size);
    let mut memory = MemBuffer::new(cholesky_in_place_scratch::<f64>(size, par, Default::default()));
    cholesky_in_place(top.as_mut(), Default::default(), par, MemStack::new(&mut memory), Default::default())?;
    if rest == 0 {
        return Ok(());
    }
    solve_unit_lower_triangular_in_place(top.as_ref(), below.as_mut().transpose_mut(), par);
    for (j, scaled) in scaled.chunks_mut(rest).enumerate() {
        let reciprocal = top[(j, j)].recip();
        for (value, scaled) in below.as_mut().col_mut(j).iter_mut().zip(scaled) {
            (*scaled, *value) = (*value, *value * reciprocal);
        }
    }
    triangular::matmul(
        MatMut::from_column_major_slice_mut(update, rest, rest),
        BlockStructure::TriangularLower,
        Accum::Replace,
        below.as_ref(),
        BlockStructure::Rectangular,
        MatRef::from_column_major_slice(scaled, rest, size).transpose(),
        BlockStructure::Rectangular,
        -1.0,
        par,
    );
    Ok(())
}

/// The first `size` values of a buffer that only grows. They are left over from earlier use.
fn room(buffer: &mut Vec<f64>, size: usize) -> &mut [f64] {
    if buffer.len() < size {
        *buffer = vec![0.0; size + size / 2];
    }
    &mut buffer[..size]
}
