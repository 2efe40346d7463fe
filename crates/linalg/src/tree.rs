//! The elimination tree of the supernodes, as factorisation and substitution walk it.
//!
//! A supernode touches only its ancestors, and they lie on one path to the root. So a pivot's depth
//! is a place of its own in a short work array, which stays in cache, and two subtrees can be
//! walked at the same time, each with its own copy of that array.

use std::ops::Range;

use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;

/// Fewer entries of `L` than this are not worth sharing between threads.
const SMALLEST_FORK: usize = 400_000;

pub(super) struct Tree {
    /// The depth of each pivot: those of a supernode follow those of its parent.
    pub(super) depths: Vec<usize>,
    /// The first supernode of each one's subtree.
    first_descendants: Vec<usize>,
    /// The number of entries of `L` before each supernode.
    entries_before: Vec<usize>,
}

impl Tree {
    pub(super) fn new(symbolic: &SymbolicSupernodalCholesky<usize>) -> Self {
        let (starts, ends) = (symbolic.supernode_begin(), symbolic.supernode_end());
        let node_of = |&pivot: &usize| ends.partition_point(|&end| end <= pivot);
        let parent_of = |node: usize| symbolic.supernode(node).pattern().first().map(node_of);
        let parents: Vec<Option<usize>> = (0..starts.len()).map(parent_of).collect();
        let mut first_descendants: Vec<usize> = (0..starts.len()).collect();
        for (node, parent) in parents.iter().enumerate() {
            if let &Some(parent) = parent {
                first_descendants[parent] = first_descendants[parent].min(first_descendants[node]);
            }
        }
        let mut depths = vec![0; symbolic.nrows()];
        for (node, parent) in parents.iter().enumerate().rev() {
            let first = parent.map_or(0, |parent| depths[ends[parent] - 1] + 1);
            depths[starts[node]..ends[node]].iter_mut().zip(first..).for_each(|(depth, value)| *depth = value);
        }
        Self { depths, first_descendants, entries_before: symbolic.col_ptr_for_val().to_vec() }
    }

    /// The number of entries of `L` in a run of supernodes.
    pub(super) fn entries(&self, nodes: Range<usize>) -> usize {
        self.entries_before[nodes.end] - self.entries_before[nodes.start]
    }

    /// Two independent runs at the start of a run of whole subtrees, if sharing them out saves time.
    /// The choice does not depend on the number of threads, so neither does the round-off.
    pub(super) fn fork(&self, nodes: &Range<usize>) -> Option<(Range<usize>, Range<usize>)> {
        let total = self.entries(nodes.clone());
        if total < SMALLEST_FORK {
            return None;
        }
        // Up to any supernode, the run is a row of whole trees that can be parted between any two.
        let (mut tree_starts, mut best, mut best_saving) = (Vec::new(), None, total / 8);
        for last in nodes.clone() {
            let start = self.first_descendants[last];
            tree_starts.truncate(tree_starts.partition_point(|&earlier| earlier < start));
            tree_starts.push(start);
            let sizes = |cut: usize| (self.entries(nodes.start..cut), self.entries(cut..last + 1));
            let middle = tree_starts.partition_point(|&cut| sizes(cut).0 < sizes(cut).1);
            for &cut in tree_starts[middle.saturating_sub(1)..].iter().take(2) {
                let saving = sizes(cut).0.min(sizes(cut).1);
                if saving > best_saving {
                    (best, best_saving) = (Some((nodes.start..cut, cut..last + 1)), saving);
                }
            }
        }
        best
    }
}
