//! What a stiffness does under the rigid motions of its geometry, row by row.
//!
//! The digits of its entries only suggest how it was rounded. These forces show it: round numbers may be exact, and
//! a matrix that was scaled after it was printed has more digits than it is good to. They also tell which motions
//! are held, far more sharply than an energy does, since one clamped row stands out however long the body is.

use nalgebra::Vector3;

use super::{Component, Direction, Node, RoundOff};
use crate::Result;
use crate::linalg::{Matrix, SparseMatrix, dense};

/// From this rounding on, which is that of seven digits, entries may as well be round numbers that are exact.
pub(super) const COARSE: f64 = 1e-7;

/// No rounding is believed to be worse than that of six digits.
const COARSEST: f64 = 1e-5;

/// A row whose force is this share of its terms holds the body: no rounding of entries or coordinates is so large.
const HOLDS: f64 = 1e-3;

/// It takes so many rows to tell anything, and this share of them must agree.
const ENOUGH_ROWS: usize = 4;
const MAX_ROWS: f64 = 0.8;

/// Forces whose sum is below this share of their root sum of squares come from wrong frames, not from rounding.
const SELF_BALANCED: f64 = 1e-2;

/// The forces `K R`, for translations and for rotations about the middle that move the farthest node by one.
pub(super) struct Evidence<'a> {
    component: &'a Component,
    motions: Matrix,
    forces: Matrix,
    /// The size of the terms in each row's forces; 0 for a row that is only round-off.
    terms: Vec<f64>,
}

impl Component {
    /// Its known rigid motions, with rotations about the middle of its nodes, and the distance to the farthest.
    pub(super) fn centred_motions(&self) -> (Matrix, f64) {
        let places = Vec::from_iter(self.dofs.iter().filter_map(|dof| Some(self.nodes.get(&dof.node)?.position)));
        let centre = places.iter().sum::<Vector3<f64>>() / places.len().max(1) as f64;
        let radius = places.iter().map(|place| (place - centre).norm()).fold(0.0, f64::max);
        let rigid = self.rigid_motion(&Node::at([0.0; 3]), &centre);
        (rigid.shapes.columns(0, rigid.known).into_owned(), if radius > 0.0 { radius } else { 1.0 })
    }
}

impl<'a> Evidence<'a> {
    /// `stiffness` is the component's, or that less its springs to the ground.
    pub(super) fn of(component: &'a Component, stiffness: &SparseMatrix) -> Self {
        let (mut motions, radius) = component.centred_motions();
        dense::scale_columns(&mut motions, |motion| if motion < 3 { 1.0 } else { radius.recip() });
        let reach = Vec::from_iter(motions.row_iter().map(|row| row.iter().fold(0.0, |top, x| x.abs().max(top))));
        let mut terms =
            Vec::from_iter((0..reach.len()).map(|j| stiffness.column(j).map(|(i, k)| k.abs() * reach[i]).sum::<f64>()));
        let least = RoundOff::FOREIGN * terms.iter().zip(&reach).map(|(terms, x)| terms * x).fold(0.0, f64::max);
        terms.iter_mut().zip(&reach).filter(|(terms, x)| **terms * **x <= least).for_each(|row| *row.0 = 0.0);
        Self { component, forces: stiffness.tr_mul(&motions), motions, terms }
    }

    fn rows(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.terms.len()).filter(|&row| self.terms[row] > 0.0)
    }

    /// How many of the geometry's motions no row holds, if the stiffness has the rounding `printed`.
    pub(super) fn free_motions(&self, printed: f64) -> Result<usize> {
        let shares = Matrix::from_fn(self.terms.len(), self.motions.ncols(), |row, motion| {
            if self.terms[row] > 0.0 { self.forces[(row, motion)] / self.terms[row] } else { 0.0 }
        });
        let holding = shares.select_rows(&Vec::from_iter(self.rows().filter(|&row| shares.row(row).amax() > HOLDS)));
        let rank = |rows: &Matrix, least: f64| {
            Ok::<_, crate::Error>(
                dense::symmetric_eigen(&dense::tr_mul(rows, rows))?.0.iter().filter(|&&square| square > least).count(),
            )
        };
        // A clamp holds the rotations of a long body only by the length of one element.
        let weakest = (10.0 * printed).max(3.0 * COARSEST);
        Ok(rank(&self.motions, HOLDS * HOLDS * HOLDS)?.saturating_sub(rank(&holding, weakest * weakest)?))
    }

    /// The force on a row when the body translates along that row, over its terms.
    fn pulls(&self) -> impl Iterator<Item = f64> + '_ {
        let is_translation =
            |&row: &usize| self.motions.ncols() > 0 && self.component.dofs[row].direction <= Direction::Z;
        let pull =
            |row: usize| self.forces.row(row).columns(0, 3).dot(&self.motions.row(row).columns(0, 3)) / self.terms[row];
        self.rows().filter(is_translation).map(pull)
    }

    /// The rounding of the stiffness, where its entries show `printed`. `is_free` is the user's word that it is free.
    pub(super) fn rounding(&self, printed: f64, is_free: bool) -> f64 {
        let pulls = Vec::from_iter(self.pulls().filter(|pull| pull.abs() < COARSEST));
        let count = |test: &dyn Fn(f64) -> bool| pulls.iter().filter(|&&pull| test(pull)).count();
        if printed >= COARSE && !is_free && count(&|pull| pull < -RoundOff::FOREIGN) == 0 && self.turns_exactly() {
            return 0.0;
        }
        let limit = printed + RoundOff::FOREIGN;
        let (negative, beyond) = (count(&|pull| pull < -limit), count(&|pull| pull.abs() > limit));
        // Real springs are positive, and rounding shows on more than a few rows.
        let is_rounding = beyond >= ENOUGH_ROWS && 10 * beyond >= pulls.len() && (is_free || 10 * negative >= beyond);
        if !is_rounding || self.has_wrong_frames() {
            return printed;
        }
        (2.0 * pulls.iter().fold(0.0, |top, pull| pull.abs().max(top))).max(printed)
    }

    /// Whether the moments under rigid rotation cancel exactly, which those of rounded entries do not.
    fn turns_exactly(&self) -> bool {
        let turns = |&row: &usize| self.component.dofs[row].direction.axis() >= Some(3);
        let rows = Vec::from_iter(self.rows().filter(|_| self.motions.ncols() == 6).filter(turns));
        let exact =
            rows.iter().filter(|&&row| self.forces.row(row).amax() <= RoundOff::FOREIGN * self.terms[row]).count();
        rows.len() >= ENOUGH_ROWS && exact as f64 >= MAX_ROWS * rows.len() as f64
    }

    /// Whether the forces may come from the nodes' frames, which leave the stiffness itself as it is.
    fn has_wrong_frames(&self) -> bool {
        if self.component.nodes.values().all(|node| node.frame == nalgebra::Matrix3::identity()) {
            return false;
        }
        let is_balanced = |motion: usize| {
            let work = self.forces.column(motion).component_mul(&self.motions.column(motion));
            work.sum().abs() <= SELF_BALANCED * work.norm()
        };
        self.pulls().any(|pull| pull.abs() >= COARSEST) || (0..3).all(is_balanced)
    }
}
