//! Whether a motion of the system strains anything.

use super::{PartId, System};
use crate::Result;
use crate::linalg::{Basis, Matrix, SparseMatrix, dense};
use crate::model::{Direction, RoundOff};

/// A joint that stretches by this much of its parts' motion does so in earnest: no rounding bends a shape so far.
const STRETCHED: f64 = 1e-3;

/// A joint's energy is real if it is this many times the round-off that the parts show in the same motion.
const RESOLVED: f64 = 100.0;

/// A motion with less than this share of the joints' largest energy only shows the rounding of the shapes.
const MIN_SHARE: f64 = 1e-8;

/// Coordinates have six digits or more, so a rigid motion of several supports is true to this fraction.
const COORDINATES: f64 = 1e-5;

/// The energies in some motions, where they stretch the joints in earnest.
pub(crate) struct JointStrain {
    /// Motions x motions.
    pub(crate) energy: Matrix,
    /// What the parts' stiffness adds, and that sum's own round-off.
    pub(crate) round_off_bound: Matrix,
}

impl System {
    /// Rows x shapes: how far a part moves in each shape, on the scale of each of its rows.
    fn amplitudes(&self, id: PartId, shapes: &Matrix) -> Matrix {
        let part = self.assembly.part(id);
        let (component, mut rows) = (&part.component, self.expand(id, shapes));
        let (is_modal, masses) = (component.has_modal_scalars(), component.mass.diagonal());
        let momenta = component.mass.tr_mul(&rows);
        let kind = |row: usize| match component.dofs[row].direction {
            Direction::Scalar if is_modal => 2,
            direction => usize::from(direction.axis() >= Some(3)),
        };
        // Without coordinates, the stiffness against turning and against moving gives the length of an element.
        let mut stiffness = [0.0; 3];
        component.stiffness.diagonal().iter().enumerate().for_each(|(row, k)| stiffness[kind(row)] += k.abs());
        let size =
            if part.size() > 0.0 || stiffness[0] == 0.0 { part.size() } else { (stiffness[1] / stiffness[0]).sqrt() };
        for (mut shape, momentum) in rows.column_iter_mut().zip(momenta.column_iter()) {
            let mut largest = [0.0_f64; 3];
            shape.iter().enumerate().for_each(|(row, x)| largest[kind(row)] = largest[kind(row)].max(x.abs()));
            let (along, inertia) = (largest[0].max(largest[1] * size), shape.dot(&momentum).abs());
            let about = if size > 0.0 { along / size } else { largest[1] };
            let modal = |row: usize| if masses[row] > 0.0 { (inertia / masses[row]).sqrt() } else { 0.0 };
            for (row, x) in shape.iter_mut().enumerate() {
                *x = match kind(row) {
                    0 => along,
                    1 => about,
                    _ => modal(row).max(x.abs()),
                };
            }
        }
        rows
    }

    /// Channels x shapes: the size of the terms that `weights` (a part's rows x channels) sum in `shapes`.
    pub(super) fn terms(&self, id: PartId, weights: &SparseMatrix, shapes: &Matrix) -> Matrix {
        weights.abs().tr_mul(&self.amplitudes(id, shapes))
    }

    /// The strain of the joints in `shapes` (stacked coordinates x shapes).
    pub(crate) fn joint_strain(&self, shapes: &Matrix) -> Result<JointStrain> {
        let (links, (stretches, mut forces)) = (&self.assembly.links, self.joint_springs(shapes));
        if forces.iter().any(|&force| force != 0.0) {
            let ends = Vec::from_iter(links.iter().flat_map(|link| &link.terms).map(|term| (term.part, term.dof)));
            let mut next = 0..;
            let mix = Vec::from_iter(links.iter().map(|link| {
                Vec::from_iter(
                    link.terms.iter().map(|term| term.weight).zip(&mut next).map(|(weight, end)| (end, weight)),
                )
            }));
            let sums = self.assembly.select(&ends)?.mixed(&SparseMatrix::from_columns(ends.len(), mix), Vec::new());
            let terms = sums.weights.iter().map(|(id, weights)| self.terms(*id, weights, shapes));
            let least = terms.fold(dense::zeros(links.len(), shapes.ncols()), |sum, terms| sum + terms * STRETCHED);
            let is_stretched =
                |link: usize| stretches.row(link).iter().zip(least.row(link).iter()).any(|(s, least)| s.abs() > *least);
            dense::scale_rows(&mut forces, |link| f64::from(is_stretched(link)));
        }
        let mut rounded = shapes.clone();
        let diagonal = self.stiffness.diagonal();
        dense::scale_rows(&mut rounded, |j| f64::EPSILON * diagonal[j].abs());
        let round_off_bound = self.stiffness.dense_congruence(shapes).abs() + dense::tr_mul(shapes, &rounded).abs();
        Ok(JointStrain { energy: dense::symmetrised(dense::tr_mul(&stretches, &forces)), round_off_bound })
    }

    /// The `w^2` that soft joints give to motions that passed for rigid modes beside the parts' round-off: those that
    /// the arithmetic resolves, and those that it does not.
    pub(super) fn softly_held(&self) -> Result<(Vec<f64>, Vec<f64>)> {
        if self.rigid_modes() == 0 || self.assembly.links.iter().all(|link| link.rates.is_none()) {
            return Ok(Default::default());
        }
        let rigid = self.free.mul(self.pencil.rigid());
        let (roots, turn) = dense::symmetric_eigen(&self.joint_strain(&rigid)?.energy)?;
        let round_off_bound = self.joint_strain(&dense::mul(&rigid, &turn))?.round_off_bound;
        let held = (0..roots.len()).filter(|&j| roots[j] > MIN_SHARE * roots[roots.len() - 1].max(0.0));
        let (resolved, lost): (Vec<usize>, Vec<usize>) =
            held.partition(|&j| roots[j] > RESOLVED * round_off_bound[(j, j)]);
        Ok([resolved, lost].map(|modes| modes.into_iter().map(|j| roots[j]).collect()).into())
    }

    /// For each static shape of the supports, in stacked coordinates, whether its strain is only round-off.
    pub(crate) fn strain_free(&self, shapes: &Matrix) -> Result<Vec<bool>> {
        if shapes.ncols() == 0 {
            return Ok(Vec::new());
        }
        let (forces, joints) = (self.elastic_forces(shapes), self.joint_strain(shapes)?);
        let mut round_off_bound = Basis::Dense(shapes.clone()).weighted_squares(&self.round_off_bound);
        for (round_off_bound, misfit) in round_off_bound.iter_mut().zip(self.support_misfit(shapes)?) {
            *round_off_bound += misfit;
        }
        let is_free = |j: usize| {
            shapes.column(j).dot(&forces.column(j)).abs() <= round_off_bound[j]
                && joints.energy[(j, j)] <= RESOLVED * joints.round_off_bound[(j, j)]
        };
        Ok((0..shapes.ncols()).map(is_free).collect())
    }

    /// The strain that the rounding of their coordinates can cause between supports that move as one rigid body.
    fn support_misfit(&self, shapes: &Matrix) -> Result<Vec<f64>> {
        let is_from_file = |&&(id, _): &&(PartId, _)| !self.assembly.part(id).component.round_off.is_built_in;
        let supports = Vec::from_iter(self.supports.iter().filter(is_from_file).copied());
        if supports.iter().all(|&(id, dof)| (id, dof.node) == (supports[0].0, supports[0].1.node)) {
            return Ok(Vec::new());
        }
        let motions = self.project(&self.assembly.select(&supports)?.weights, supports.len()).tr_mul(shapes);
        let stiffness = |&(id, dof): &(PartId, _)| {
            let component = &self.assembly.part(id).component;
            // The largest coupling, so that a spring to the ground is not its own excuse.
            let couplings = |row: usize| component.stiffness.column(row).filter(move |entry| entry.0 != row);
            let largest = |row: usize| couplings(row).map(|entry| entry.1.abs()).fold(0.0, f64::max);
            component.row_of(dof).map_or(0.0, |row| largest(row).min(component.stiffness.get(row, row).abs()))
        };
        let weights = Vec::from_iter(supports.iter().map(|support| COORDINATES * COORDINATES * stiffness(support)));
        Ok(Basis::Dense(motions).weighted_squares(&weights))
    }

    /// The share of the joints' damping that a rigid motion may seem to meet.
    pub(crate) fn joint_damping_round_off(&self) -> f64 {
        let shapes = self.assembly.parts.iter().map(|part| part.component.round_off.rigid_motion.powi(2));
        shapes.fold(RoundOff::FOREIGN, f64::max)
    }
}
