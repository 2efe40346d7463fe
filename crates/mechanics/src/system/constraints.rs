//! Eliminates rigid connections and supports, which are linear constraints on the coordinates.
//!
//! Each tie `c' x = 0` and each support `c' x = s` makes one coordinate depend on the others. The
//! result is `x = free y + moved s`, with `y` independent and `s` the motion of the supports.

use std::collections::BTreeSet;

use crate::linalg::{SparseMatrix, Triplet};

/// A sum that is this small beside its terms has cancelled.
const CANCELLED: f64 = 1e-9;

/// One constraint.
pub(super) struct Constraint {
    pub(super) weights: Vec<(usize, f64)>,
    /// Coordinates that are themselves the constrained DOFs, best first: the natural ones to eliminate.
    pub(super) preferred: Vec<usize>,
    /// What the sum equals, if not zero: the motion of a support, or after those a stiff joint's stretch.
    pub(super) equals: Option<usize>,
}

pub(super) struct Elimination {
    /// Coordinates x independent coordinates.
    pub(super) free: SparseMatrix,
    /// The coordinate that each independent one is, or for a joint's stretch the one that it replaced.
    pub(super) independent: Vec<usize>,
    /// Coordinates x supports.
    pub(super) moved: SparseMatrix,
    /// Supports x relations: sums of support motions that the constraints force to be zero.
    pub(super) relations: SparseMatrix,
    /// For each relation, the constraint that gave it.
    pub(super) redundant: Vec<usize>,
}

struct Eliminator {
    /// Dependent coordinates in the order found, each in terms of what was independent then.
    solved: Vec<(usize, Vec<(usize, f64)>)>,
    turn_of: Vec<Option<usize>>,
    /// For each unknown.
    sums: Vec<Sum>,
}

/// A running sum, and the sum of its terms' sizes.
#[derive(Clone, Default)]
struct Sum {
    value: f64,
    size: f64,
}

impl Eliminator {
    /// A sum of unknowns in terms of those that are still independent.
    fn substitute(&mut self, weights: &[(usize, f64)]) -> Vec<(usize, f64)> {
        let (mut pending, mut touched) = (BTreeSet::new(), Vec::new());
        let (mut terms, mut factor) = (weights, 1.0);
        loop {
            for &(unknown, weight) in terms.iter().filter(|_| factor != 0.0) {
                let sum = &mut self.sums[unknown];
                if sum.size == 0.0 {
                    match self.turn_of[unknown] {
                        Some(turn) => drop(pending.insert(turn)),
                        None => touched.push(unknown),
                    }
                }
                sum.value += factor * weight;
                sum.size += (factor * weight).abs();
            }
            let Some(turn) = pending.pop_first() else { break };
            let (unknown, expression) = &self.solved[turn];
            (terms, factor) = (expression, settle(&mut self.sums[*unknown]));
        }
        touched
            .into_iter()
            .map(|unknown| (unknown, settle(&mut self.sums[unknown])))
            .filter(|term| term.1 != 0.0)
            .collect()
    }
}

fn settle(sum: &mut Sum) -> f64 {
    let Sum { value, size } = std::mem::take(sum);
    if value.abs() > CANCELLED * size { value } else { 0.0 }
}

/// `energy[j]` measures a unit of coordinate j, so that pivots do not depend on the units.
pub(super) fn eliminate(constraints: &[Constraint], energy: &[f64], supports: usize, stretches: usize) -> Elimination {
    let order = energy.len();
    let unknowns = order + supports + stretches;
    let mut state =
        Eliminator { solved: Vec::new(), turn_of: vec![None; unknowns], sums: vec![Sum::default(); unknowns] };
    let (mut relations, mut redundant, mut stretched) = (Vec::new(), Vec::new(), Vec::new());
    for (index, constraint) in constraints.iter().enumerate() {
        let mut weights = constraint.weights.clone();
        weights.extend(constraint.equals.map(|unknown| (order + unknown, -1.0)));
        let mut row = state.substitute(&weights);
        let at = |coordinate: &usize| row.iter().position(|term| term.0 == *coordinate && term.1.abs() > 0.3);
        let ease = |&at: &usize| row[at].1.abs() / energy[row[at].0].sqrt().max(f64::MIN_POSITIVE.sqrt());
        let easiest = || (0..row.len()).filter(|&at| row[at].0 < order).max_by(|a, b| ease(a).total_cmp(&ease(b)));
        let Some(pivot) = constraint.preferred.iter().find_map(at).or_else(easiest) else {
            // A stiff joint beside others needs no coordinate of its own.
            if !row.is_empty() && constraint.equals < Some(supports) {
                relations.push(row.into_iter().map(|(unknown, weight)| (unknown - order, weight)).collect::<Vec<_>>());
                redundant.push(index);
            }
            continue;
        };
        let (dependent, weight) = row.swap_remove(pivot);
        stretched.extend(
            constraint.equals.filter(|&unknown| unknown >= supports).map(|unknown| (order + unknown, dependent)),
        );
        row.iter_mut().for_each(|term| term.1 /= -weight);
        state.turn_of[dependent] = Some(state.solved.len());
        state.solved.push((dependent, row));
    }

    let mut independent: Vec<usize> = (0..order).filter(|&j| state.turn_of[j].is_none()).collect();
    let mut free: Vec<Triplet> =
        independent.iter().enumerate().map(|(new, &old)| (old as u32, new as u32, 1.0)).collect();
    let mut moved: Vec<Triplet> = Vec::new();
    for turn in (0..state.solved.len()).rev() {
        let expression = std::mem::take(&mut state.solved[turn].1);
        state.solved[turn].1 = state.substitute(&expression);
        let (dependent, expression) = &state.solved[turn];
        for &(unknown, weight) in expression {
            match independent.binary_search(&unknown) {
                Ok(new) => free.push((*dependent as u32, new as u32, weight)),
                Err(_) => match stretched.binary_search_by_key(&unknown, |entry| entry.0) {
                    Ok(joint) => free.push((*dependent as u32, (independent.len() + joint) as u32, weight)),
                    Err(_) => moved.push((*dependent as u32, (unknown - order) as u32, weight)),
                },
            }
        }
    }
    independent.extend(stretched.iter().map(|entry| entry.1));
    Elimination {
        free: SparseMatrix::from_triplets(order, independent.len(), &free),
        independent,
        moved: SparseMatrix::from_triplets(order, supports, &moved),
        relations: SparseMatrix::from_columns(supports, relations),
        redundant,
    }
}
