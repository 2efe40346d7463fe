//! Forward and backward substitution with the factors of a definite matrix, `A = G G'` with
//! `G = L D^1/2`, for many right-hand sides at once.
//!
//! The right-hand sides are interleaved, so that a supernode gathers and scatters whole rows.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::SparseMatrix;
use super::dense::{self, Matrix};
use super::factor::Factor;
use super::lanes::LANES;

/// The most right-hand sides that a thread takes through the factors together.
const PANEL: usize = 96;

/// Rows that are interleaved at a time, to stay in cache.
const TILE: usize = 64;

/// What to apply.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sweep {
    /// `G^-1`: from loads to coordinates in which the energy is a sum of squares.
    Forward,
    /// `G^-T`: from those coordinates to displacements.
    Backward,
    /// `A^-1`.
    Both,
}

/// The factors of a run of uncoupled blocks, or of the whole matrix.
#[derive(Clone)]
pub(super) struct Solver<'a> {
    factor: &'a Factor,
    pivots: Range<usize>,
    /// The pivot of each row of a load or displacement, unless the rows are in pivot order.
    pivot_of_row: Option<&'a [usize]>,
}

impl Factor {
    /// For vectors over all DOFs.
    pub(super) fn solver(&self) -> Solver<'_> {
        Solver { factor: self, pivots: 0..self.scales.len(), pivot_of_row: Some(&self.layout.pivots) }
    }

    /// For vectors over the pivots of some blocks.
    pub(super) fn block_solver(&self, pivots: Range<usize>) -> Solver<'_> {
        Solver { factor: self, pivots, pivot_of_row: None }
    }
}

impl Solver<'_> {
    pub(super) fn order(&self) -> usize {
        self.pivots.len()
    }

    /// The energy coordinates that do not belong to a held DOF.
    pub(super) fn live(&self) -> Vec<usize> {
        (0..self.order()).filter(|&i| self.factor.scales[self.pivots.start + i] > 0.0).collect()
    }

    /// Applies the sweep to every column.
    pub(super) fn apply(&self, sweep: Sweep, columns: &mut Matrix) {
        assert_eq!(columns.nrows(), self.order());
        self.by_panels(sweep, columns, &|_, panel, rows| {
            let width = rows.len() / self.order();
            for tile in self.tiles() {
                for (c, column) in panel.chunks(self.order()).enumerate() {
                    tile.clone().for_each(|i| rows[self.place(sweep != Sweep::Backward, i) * width + c] = column[i]);
                }
            }
        });
    }

    /// `A^-1 loads`.
    pub(super) fn solve_sparse(&self, loads: &SparseMatrix) -> Matrix {
        assert_eq!(loads.nrows(), self.order());
        let mut columns = dense::zeros(loads.nrows(), loads.ncols());
        self.by_panels(Sweep::Both, &mut columns, &|first, panel, rows| {
            let width = rows.len() / self.order();
            for c in 0..panel.len() / self.order() {
                loads.column(first + c).for_each(|(i, value)| rows[self.place(true, i) * width + c] = value);
            }
        });
        columns
    }

    fn tiles(&self) -> impl Iterator<Item = Range<usize>> {
        (0..self.order()).step_by(TILE).map(|first| first..self.order().min(first + TILE))
    }

    /// The pivot of a row of a physical vector, or of a vector of energy coordinates.
    fn place(&self, is_physical: bool, row: usize) -> usize {
        self.pivot_of_row.filter(|_| is_physical).map_or(row, |pivots| pivots[row])
    }

    fn by_panels(&self, sweep: Sweep, columns: &mut Matrix, load: &Load) {
        let (order, count) = columns.shape();
        if columns.is_empty() {
            return;
        }
        self.factor.layout.substitutions.fetch_add(if sweep == Sweep::Both { 2 * count } else { count }, Relaxed);
        let width = count.div_ceil(count.div_ceil(2 * PANEL) * 2).next_multiple_of(LANES);
        let solve = |rows: &mut Vec<f64>, (index, panel): (usize, &mut [f64])| {
            rows.clear();
            rows.resize(order * width, 0.0);
            load(index * width, panel, rows);
            self.substitute(sweep, rows, width);
            for tile in self.tiles() {
                for (c, column) in panel.chunks_mut(order).enumerate() {
                    tile.clone().for_each(|i| column[i] = rows[self.place(sweep != Sweep::Forward, i) * width + c]);
                }
            }
        };
        if count <= LANES || order <= TILE {
            let mut rows = Vec::new();
            columns.as_mut_slice().chunks_mut(width * order).enumerate().for_each(|panel| solve(&mut rows, panel));
        } else {
            let share = (count.div_ceil(width) / rayon::current_num_threads()).max(1);
            let panels = columns.as_mut_slice().par_chunks_mut(width * order).enumerate();
            panels.with_min_len(share).for_each_init(Vec::new, solve);
        }
    }

    fn substitute(&self, sweep: Sweep, rows: &mut [f64], width: usize) {
        let layout = &self.factor.layout;
        let (walk, nodes) = (Walk { factor: self.factor, width }, layout.supernodes(&self.pivots));
        let height = layout.tree.depths[self.pivots.clone()].iter().max().map_or(0, |depth| depth + 1);
        let mut path = vec![0.0; height * width];
        if sweep != Sweep::Backward {
            walk.forward(nodes.clone(), rows, &mut path);
        }
        if sweep != Sweep::Forward {
            walk.backward(nodes, rows, &mut path);
        }
    }
}

/// Given the index of a panel's first column and the panel, writes its right-hand sides into zeroed rows.
type Load<'a> = dyn Fn(usize, &[f64], &mut [f64]) + Sync + 'a;

/// One panel's way through the tree. `rows` are those of the supernodes `nodes`, and `path` has a
/// row for each depth.
struct Walk<'a> {
    factor: &'a Factor,
    width: usize,
}

impl Walk<'_> {
    /// Where a supernode's rows start among those of a run.
    fn offset(&self, nodes: &Range<usize>, node: usize) -> usize {
        (self.factor.supernode(node).start - self.factor.supernode(nodes.start).start) * self.width
    }

    fn on_path<'b>(&self, path: &'b mut [f64], pivot: usize, count: usize) -> &'b mut [f64] {
        &mut path[self.factor.layout.tree.depths[pivot] * self.width..][..count * self.width]
    }

    fn scale(&self, rows: &mut [f64], first_pivot: usize) {
        for (row, scale) in rows.chunks_mut(self.width).zip(&self.factor.scales[first_pivot..]) {
            row.iter_mut().for_each(|value| *value *= scale);
        }
    }

    /// `G^-1`. The path gathers what is still to be added to the ancestors' rows.
    fn forward(&self, nodes: Range<usize>, rows: &mut [f64], path: &mut [f64]) {
        let mut first = nodes.start;
        if let Some((left, right)) = self.factor.layout.tree.fork(&nodes) {
            let (left_rows, right_rows) = rows.split_at_mut(self.offset(&nodes, right.start));
            let mut right_path = vec![0.0; path.len()];
            first = right.end;
            rayon::join(|| self.forward(left, left_rows, path), || self.forward(right, right_rows, &mut right_path));
            add(path, &right_path);
        }
        let mut front = Vec::new();
        for index in first..nodes.end {
            let node = self.factor.supernode(index);
            let own = &mut rows[self.offset(&nodes, index)..][..node.size * self.width];
            let pending = self.on_path(path, node.start, node.size);
            add(own, pending);
            pending.fill(0.0);
            // A sparse load reaches only the supernodes on its way to the root.
            if own.iter().all(|&value| value == 0.0) {
                continue;
            }
            front.clear();
            front.extend_from_slice(own);
            front.resize(node.height() * self.width, 0.0);
            node.forward(&mut front);
            own.copy_from_slice(&front[..own.len()]);
            self.scale(own, node.start);
            for (&pivot, update) in node.pattern.iter().zip(front[own.len()..].chunks(self.width)) {
                add(self.on_path(path, pivot, 1), update);
            }
        }
    }

    /// `G^-T`. The path holds the ancestors' solutions.
    fn backward(&self, nodes: Range<usize>, rows: &mut [f64], path: &mut [f64]) {
        let fork = self.factor.layout.tree.fork(&nodes);
        let mut front = Vec::new();
        for index in (fork.as_ref().map_or(nodes.start, |(_, right)| right.end)..nodes.end).rev() {
            let node = self.factor.supernode(index);
            let own = &mut rows[self.offset(&nodes, index)..][..node.size * self.width];
            self.scale(own, node.start);
            front.clear();
            front.extend_from_slice(own);
            node.pattern.iter().for_each(|&pivot| front.extend_from_slice(self.on_path(path, pivot, 1)));
            node.backward(&mut front);
            own.copy_from_slice(&front[..own.len()]);
            self.on_path(path, node.start, node.size).copy_from_slice(own);
        }
        if let Some((left, right)) = fork {
            let (left_rows, right_rows) = rows.split_at_mut(self.offset(&nodes, right.start));
            let mut right_path = path.to_vec();
            rayon::join(|| self.backward(left, left_rows, path), || self.backward(right, right_rows, &mut right_path));
        }
    }
}

fn add(sums: &mut [f64], values: &[f64]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
}
