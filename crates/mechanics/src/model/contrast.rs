//! Entries of a stiffness matrix that dwarf others: penalties, and the springs that are lost beside them.

use super::{Component, Direction};
use crate::linalg::Triplet;

/// A term below this fraction of the sum that it is in has lost most of its digits.
const LOST: f64 = 1e-13;

/// Below this fraction it is no spring, but the square of a direction cosine's round-off.
const NO_SPRING: f64 = 1e-28;

/// A coupling of at least this fraction of a row's diagonal is a spring of that row's.
const OWN_SPRING: f64 = 1e-3;

/// A spring that hardly shows in the diagonal entry that it was added to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LostSpring {
    pub(crate) row: usize,
    /// Its share of that entry.
    pub(crate) share: f64,
}

fn lost(row: usize, term: f64, diagonal: f64) -> Option<LostSpring> {
    let share = term.abs() / diagonal;
    (NO_SPRING..LOST).contains(&share).then_some(LostSpring { row, share })
}

/// The diagonal `terms` of the elements that are lost in their sums.
pub(super) fn lost_terms(terms: &[Triplet], diagonal: &[f64]) -> Vec<LostSpring> {
    let own = terms.iter().filter(|term| term.0 == term.1);
    own.filter_map(|&(row, _, term)| lost(row as usize, term, diagonal[row as usize])).collect()
}

impl Component {
    /// The springs that a far stiffer one hides. In a file, only the coupling to the other end is left of them.
    pub(crate) fn lost_springs(&self) -> Vec<LostSpring> {
        let mut springs = self.round_off.lost.clone();
        let diagonal = self.stiffness.diagonal();
        let least = diagonal.iter().copied().filter(|&k| k > 0.0).fold(f64::INFINITY, f64::min);
        if !self.round_off.is_built_in && !self.superelement {
            for row in (0..diagonal.len()).filter(|&row| LOST * diagonal[row] > OWN_SPRING * least) {
                let is_spring = |&(other, k): &(usize, f64)| {
                    self.dofs[other].direction == self.dofs[row].direction
                        && (OWN_SPRING * diagonal[other]..=diagonal[other]).contains(&-k)
                        && !self.is_round_off(other, &diagonal)
                };
                springs.extend(
                    self.stiffness.column(row).filter(is_spring).filter_map(|(_, k)| lost(row, k, diagonal[row])),
                );
            }
        }
        springs
    }

    /// Whether a row's stiffness is only round-off of the other directions at its node.
    fn is_round_off(&self, row: usize, diagonal: &[f64]) -> bool {
        let others = self.dofs_of(self.dofs[row].node).into_iter().filter_map(|dof| self.row_of(dof));
        others.into_iter().any(|other| diagonal[row] < LOST * diagonal[other])
    }

    /// How many times a row's diagonal exceeds every like coupling between two nodes; 0 if it has no neighbour.
    /// Only a spring to the ground can make that large.
    pub(crate) fn penalties(&self, rows: &[usize]) -> Vec<f64> {
        let kind = |row: usize| match self.dofs[row].direction {
            Direction::Scalar => 2,
            direction => usize::from(direction.axis() >= Some(3)),
        };
        let is_coupling = |i: usize, j: usize| kind(i) == kind(j) && self.dofs[i].node != self.dofs[j].node;
        let mut largest = [0.0_f64; 3];
        for (i, _, k) in self.stiffness.entries().filter(|&(i, j, _)| is_coupling(i, j)) {
            largest[kind(i)] = largest[kind(i)].max(k.abs());
        }
        let ratio = |&row: &usize| match self.stiffness.column(row).any(|(i, _)| is_coupling(i, row)) {
            true => self.stiffness.get(row, row) / largest[kind(row)],
            false => 0.0,
        };
        rows.iter().map(ratio).collect()
    }
}
