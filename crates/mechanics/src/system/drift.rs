//! Keeps rigid travel out of recovery matrices whose rows cancel it to within their digits.
//!
//! A row that cancels every rigid motion of its own component reads only strain, as an element force does. It is
//! corrected to cancel them exactly, so it reads nothing of a soft mount's travel either. Any other row is cleared
//! of just those drifts of the system that it cancels.

use super::{PartId, Selection, System};
use crate::Warnings;
use crate::linalg::{Matrix, SparseMatrix, Triplet, dense};

/// What a row that reads only strain may still show of a drift, as a share of its terms. Beyond that the drift is no
/// rigid motion of the component, as when the user's count of rigid modes overrides the stiffness.
const STRAIN_ROW: f64 = 1e-3;

/// How a selection reads a motion.
pub struct Reading {
    /// Stacked coordinates x channels.
    pub(crate) weights: SparseMatrix,
    /// Channels x drifts: whether a channel reads nothing of one.
    pub(crate) is_blind: nalgebra::DMatrix<bool>,
}

impl System {
    /// `drifts` are the strain-free motions that can grow without bound, in stacked coordinates.
    /// Acceleration (`order` 2) does not grow, and is read as it is.
    pub(crate) fn reading(&self, selection: &Selection, order: usize, drifts: &Matrix) -> Reading {
        let mut weights = self.project(&selection.weights, selection.len());
        let mut is_blind = nalgebra::DMatrix::from_element(selection.len(), drifts.ncols(), false);
        let Some(rounding) = selection.rounding.filter(|_| order < 2) else { return Reading { weights, is_blind } };
        let component = |id: PartId| &self.assembly.part(id).component;
        if drifts.ncols() == 0 && selection.weights.iter().all(|(id, _)| component(*id).is_exact_with(rounding)) {
            return Reading { weights, is_blind };
        }
        let mut reads_strain = vec![true; selection.len()];
        let (mut round_off_bound, mut leaks) = (dense::zeros(selection.len(), drifts.ncols()), Vec::<Triplet>::new());
        let mut terms = round_off_bound.clone();
        for (id, rows) in &selection.weights {
            let (range, reduced) = (self.range(*id), &self.reduced[id.0]);
            let rigid = reduced.rigid_motions(reduced.order(), &mut Warnings::new()).ok();
            let share = component(*id).recovery_round_off(rounding, rigid.as_ref().map_or(0.0, |rigid| rigid.error));
            let own = self.terms(*id, rows, drifts);
            (round_off_bound, terms) = (round_off_bound + &own * share, terms + own);
            let Some(rigid) = rigid else {
                reads_strain.fill(false);
                continue;
            };
            let motions = dense::scatter_rows(&rigid.shapes, &Vec::from_iter(range.clone()), self.stacked());
            let (read, allowed) = (weights.tr_mul(&motions), self.terms(*id, rows, &motions) * share);
            for (channel, (read, allowed)) in read.row_iter().zip(allowed.row_iter()).enumerate() {
                reads_strain[channel] &= read.iter().zip(&allowed).all(|(read, allowed)| read.abs() <= *allowed);
                let places = rigid.determinate.iter().map(|row| (range.start + row) as u32);
                leaks.extend(places.zip(&read).map(|(row, &leak)| (row, channel as u32, leak)));
            }
        }
        leaks.retain(|leak| reads_strain[leak.1 as usize]);
        weights = weights.plus(-1.0, &SparseMatrix::from_triplets(self.stacked(), selection.len(), &leaks));
        let read = weights.tr_mul(drifts);
        for at in (0..read.nrows()).flat_map(|channel| (0..read.ncols()).map(move |drift| (channel, drift))) {
            is_blind[at] =
                read[at].abs() <= if reads_strain[at.0] { STRAIN_ROW * terms[at] } else { round_off_bound[at] };
        }
        Reading { weights, is_blind }
    }
}
