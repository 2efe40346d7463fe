//! The order in which a symmetric factorisation takes its pivots: nested dissection, then a
//! postorder of the elimination tree, which makes each uncoupled block a run of pivots.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use metis_sys::idx_t;

use super::SparseMatrix;
use crate::{Code, Result};

const NONE: usize = usize::MAX;

/// Up to this order, or above this fraction of non-zeros, fill is not worth avoiding.
const SMALL_ORDER: usize = 100;
const NEARLY_FULL: f64 = 0.4;

/// Consecutive DOFs are dissected as one node if that adds no more than this share of entries.
const NODE_PADDING: f64 = 0.7;

/// Which DOFs are coupled to which. No vertex is its own neighbour.
pub(super) struct Graph {
    starts: Vec<usize>,
    neighbours: Vec<u32>,
}

/// A pivot order.
pub(super) struct Ordering {
    /// The DOF of each pivot.
    pub(super) dofs: Vec<usize>,
    /// The pivots of each uncoupled block, smallest block first.
    pub(super) blocks: Vec<Range<usize>>,
}

impl Graph {
    fn from_lists<L: Iterator<Item = usize>>(order: usize, list_of: impl Fn(usize) -> L) -> Self {
        let mut graph = Self { starts: vec![0], neighbours: Vec::new() };
        let mut seen = vec![NONE; order];
        for j in 0..order {
            seen[j] = j;
            list_of(j).for_each(|i| {
                if std::mem::replace(&mut seen[i], j) != j {
                    graph.neighbours.push(i as u32);
                }
            });
            graph.starts.push(graph.neighbours.len());
        }
        graph
    }

    /// The union of the patterns of two symmetric matrices, itself symmetric even where round-off
    /// has left a zero on one side only.
    pub(super) fn of_union(a: &SparseMatrix, b: &SparseMatrix) -> Self {
        let order = a.ncols();
        let columns = Self::from_lists(order, |j| a.column(j).chain(b.column(j)).map(|entry| entry.0));
        let mut starts = vec![0; order + 1];
        columns.neighbours.iter().for_each(|&i| starts[i as usize + 1] += 1);
        for j in 0..order {
            starts[j + 1] += starts[j];
        }
        let (mut next, mut neighbours) = (starts.clone(), vec![0; starts[order]]);
        for j in 0..order {
            for i in columns.of(j) {
                neighbours[next[i]] = j as u32;
                next[i] += 1;
            }
        }
        let rows = Self { starts, neighbours };
        Self::from_lists(order, |j| rows.of(j).chain(columns.of(j)))
    }

    fn order(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn of(&self, vertex: usize) -> impl ExactSizeIterator<Item = usize> + '_ {
        self.neighbours[self.starts[vertex]..self.starts[vertex + 1]].iter().map(|&i| i as usize)
    }

    pub(super) fn ordering(&self) -> Result<Ordering> {
        let (lone, coupled): (Vec<usize>, Vec<usize>) = (0..self.order()).partition(|&j| self.of(j).len() == 0);
        let size = coupled.len();
        let is_sparse = size > SMALL_ORDER && (self.neighbours.len() as f64) < NEARLY_FULL * (size as f64).powi(2);
        let coupled = if is_sparse { self.dissection(&coupled)? } else { coupled };
        Ok(self.postorder(&[lone, coupled].concat()))
    }

    /// Dissects the graph of the nodes, if the DOFs come in sixes or threes. METIS finds nodes by
    /// itself only where their patterns are identical, which exact zeros in a regular mesh spoil.
    fn dissection(&self, vertices: &[usize]) -> Result<Vec<usize>> {
        let mut place = vec![NONE; self.order()];
        vertices.iter().enumerate().for_each(|(new, &old)| place[old] = new);
        let members = |size: usize, node: usize| &vertices[node * size..vertices.len().min((node + 1) * size)];
        let place = &place;
        let of_nodes = |size: usize| {
            let node_of: Vec<usize> = place.iter().map(|at| at / size).collect();
            let list_of = |node| members(size, node).iter().flat_map(|&j| self.of(j)).map(|i| node_of[i]);
            (size, Self::from_lists(vertices.len().div_ceil(size), list_of))
        };
        let fits = |(size, nodes): &(usize, Self)| {
            let padded = (nodes.neighbours.len() + nodes.order()) * size * size;
            padded as f64 <= (1.0 + NODE_PADDING) * (self.neighbours.len() + vertices.len()) as f64
        };
        let (size, nodes) = [6, 3].into_iter().map(of_nodes).find(fits).unwrap_or_else(|| of_nodes(1));
        Ok(nodes.metis()?.into_iter().flat_map(|node| members(size, node)).copied().collect())
    }

    /// The vertices in METIS's nested dissection order.
    #[allow(unsafe_code)]
    fn metis(&self) -> Result<Vec<usize>> {
        // METIS keeps the state of its random numbers in a global, which each call seeds afresh.
        static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
        if self.neighbours.is_empty() {
            return Ok((0..self.order()).collect());
        }
        if idx_t::try_from(self.neighbours.len().max(self.order())).is_err() {
            return Err(Code::TooLarge.input("the matrices have too many non-zero entries to be ordered"));
        }
        let mut order = self.order() as idx_t;
        let mut starts: Vec<idx_t> = self.starts.iter().map(|&at| at as idx_t).collect();
        let mut neighbours: Vec<idx_t> = self.neighbours.iter().map(|&i| i as idx_t).collect();
        let mut options = [-1; metis_sys::METIS_NOPTIONS as usize];
        options[metis_sys::moptions_et_METIS_OPTION_SEED as usize] = 1;
        let (mut vertices, mut places) = (vec![0; self.order()], vec![0; self.order()]);
        let _guard = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: the arrays hold a symmetric graph without loops, as METIS requires; the options and
        // the two results have the lengths that it documents; weights may be null.
        let status = unsafe {
            metis_sys::METIS_NodeND(
                &raw mut order,
                starts.as_mut_ptr(),
                neighbours.as_mut_ptr(),
                std::ptr::null_mut(),
                options.as_mut_ptr(),
                vertices.as_mut_ptr(),
                places.as_mut_ptr(),
            )
        };
        if status != metis_sys::rstatus_et_METIS_OK {
            return Err(Code::NoConvergence.failure(format!("METIS could not order the matrices (status {status})")));
        }
        Ok(vertices.into_iter().map(|vertex| vertex as usize).collect())
    }

    /// The parent of each pivot in the elimination tree (Liu's algorithm).
    fn elimination_tree(&self, dofs: &[usize]) -> Vec<usize> {
        let place = inverse(dofs);
        let (mut parent, mut ancestor) = (vec![NONE; dofs.len()], vec![NONE; dofs.len()]);
        for (pivot, &dof) in dofs.iter().enumerate() {
            for mut at in self.of(dof).map(|i| place[i]) {
                while at < pivot {
                    let above = std::mem::replace(&mut ancestor[at], pivot);
                    if above == NONE {
                        parent[at] = pivot;
                    }
                    at = above;
                }
            }
        }
        parent
    }

    /// An order with the same fill in which every subtree is contiguous.
    fn postorder(&self, dofs: &[usize]) -> Ordering {
        let parent = self.elimination_tree(dofs);
        let mut size = vec![1; dofs.len()];
        for pivot in (0..dofs.len()).filter(|&pivot| parent[pivot] != NONE) {
            size[parent[pivot]] += size[pivot];
        }
        let mut roots: Vec<usize> = (0..dofs.len()).filter(|&pivot| parent[pivot] == NONE).collect();
        roots.sort_by_key(|&root| size[root]);
        // `end` is where the room that is still free in a pivot's subtree ends.
        let (mut end, mut blocks, mut taken) = (vec![0; dofs.len()], Vec::new(), 0);
        for root in roots {
            blocks.push(taken..taken + size[root]);
            taken += size[root];
            end[root] = taken;
        }
        let mut ordered = vec![0; dofs.len()];
        for pivot in (0..dofs.len()).rev() {
            if parent[pivot] != NONE {
                end[pivot] = end[parent[pivot]];
                end[parent[pivot]] -= size[pivot];
            }
            end[pivot] -= 1;
            ordered[end[pivot]] = dofs[pivot];
        }
        Ordering { dofs: ordered, blocks }
    }
}

/// The inverse of a permutation.
pub(super) fn inverse(permutation: &[usize]) -> Vec<usize> {
    let mut places = vec![0; permutation.len()];
    permutation.iter().enumerate().for_each(|(place, &item)| places[item] = place);
    places
}
