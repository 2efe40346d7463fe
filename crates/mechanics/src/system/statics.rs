//! Static shapes: the system's under motions of its supports, and a part's under motions of its boundary.

use std::sync::Arc;

use super::constraints::{self, Constraint};
use super::{PartId, System};
use crate::linalg::{Basis, Matrix, Pencil, PencilInput, SparseMatrix, dense};
use crate::model::Dof;
use crate::{Code, Result, Warnings};

impl System {
    /// The mass that steady acceleration acts on, over the stacked coordinates.
    pub(crate) fn static_mass(&self) -> &SparseMatrix {
        self.static_mass.as_ref().unwrap_or(&self.mass)
    }

    /// The forces of the parts' and the joints' stiffness under shapes in stacked coordinates.
    pub(crate) fn elastic_forces(&self, shapes: &Matrix) -> Matrix {
        self.stiffness.tr_mul(shapes) + self.stretch.mul(&self.joint_springs(shapes).1)
    }

    /// The equilibrium under `motions` (supports x shapes), with no momentum in the rigid modes.
    pub(crate) fn static_shapes(&self, motions: &SparseMatrix) -> Matrix {
        let mut shapes = self.moved.mul_sparse(motions).to_dense();
        if motions.nonzeros() > 0 {
            // A second pass takes out what a far stiffer spring's round-off left in the first.
            for _ in 0..2 {
                shapes -= self.free.mul(&self.pencil.flexibility(&self.free.tr_mul(&self.elastic_forces(&shapes))));
            }
            let rigid = self.free.mul(self.pencil.rigid());
            let momentum = dense::tr_mul(&rigid, &self.static_mass().tr_mul(&shapes));
            dense::add_mul(&mut shapes, -1.0, &rigid, &momentum);
        }
        shapes
    }

    /// Lets each part's interior settle under `motions` (stacked coordinates x shapes), which makes them constraint
    /// modes. The connections and the supports stay where they are.
    pub(crate) fn relaxed(&self, motions: &SparseMatrix, warnings: &mut Warnings) -> Result<SparseMatrix> {
        let (moved, mut relaxed) = (motions.used_rows(), motions.clone());
        for id in self.part_ids().filter(|&id| moved.iter().any(|row| self.range(id).contains(row))) {
            let (reduced, rows) = (&self.reduced[id.0], Vec::from_iter(self.range(id)));
            let (inner, own) = (self.interior(id)?, motions.select_rows(&rows));
            let pull = inner.transpose().mul_sparse(&reduced.stiffness.mul_sparse(&own));
            let stiffness = reduced.stiffness.congruence(&inner);
            let is_modal = stiffness.nonzeros() == stiffness.ncols() && stiffness.entries().all(|(i, j, _)| i == j);
            if is_modal && pull.nonzeros() == 0 {
                continue;
            }
            let input = PencilInput {
                stiffness: Arc::new(stiffness.symmetrised()),
                mass: Arc::new(reduced.mass.congruence(&inner).symmetrised()),
                round_off_bound: &Basis::Sparse(inner.clone()).weighted_squares(&reduced.round_off_bound),
                rigid_modes: None,
                name_of: &|j| inner.column(j).next().map(|(row, _)| reduced.name_of(row)).unwrap_or_default(),
            };
            let Ok(pencil) = Pencil::new(input, &mut Warnings::new()) else {
                warnings.push(Code::RoundOff.warning(format!(
                    "component {}: its stiffness has too few digits for its constraint modes, so its interface force \
                     lacks the damping forces on its interior; export the matrices with more digits",
                    self.assembly.part(id).name
                )));
                continue;
            };
            let mut change = -inner.mul(&pencil.flexibility_of_sparse(&pull));
            if pencil.rigid().ncols() > 0 {
                let mechanisms = inner.mul(pencil.rigid());
                let momentum = own.tr_mul(&reduced.mass.tr_mul(&mechanisms)).transpose();
                dense::add_mul(&mut change, -1.0, &mechanisms, &momentum);
            }
            let placed = SparseMatrix::from_dense(&change);
            let column = |j: usize| placed.column(j).map(|(i, value)| (rows[i], value));
            relaxed = relaxed.plus(1.0, &SparseMatrix::from_columns(self.stacked(), (0..placed.ncols()).map(column)));
        }
        Ok(relaxed)
    }

    /// The DOFs of a part that its constraint modes hold: the connected ones in order, then its other supports.
    pub(crate) fn held_dofs(&self, id: PartId) -> Vec<(PartId, Dof)> {
        let mut held = Vec::from_iter(self.assembly.connected(id).into_iter().map(|dof| (id, dof)));
        let others = self.supports.iter().filter(|support| support.0 == id && held.binary_search(support).is_err());
        held.extend(Vec::from_iter(others.copied()));
        held
    }

    /// A part's coordinates x its motions with those DOFs held.
    fn interior(&self, id: PartId) -> Result<SparseMatrix> {
        let (held, range) = (self.held_dofs(id), self.range(id));
        let sums = self.project(&self.assembly.select(&held)?.weights, held.len());
        let still = |j: usize| Constraint {
            weights: sums.column(j).map(|(row, weight)| (row - range.start, weight)).collect(),
            preferred: Vec::new(),
            equals: None,
        };
        let constraints = Vec::from_iter((0..held.len()).map(still));
        Ok(constraints::eliminate(&constraints, &self.energy[range], 0, 0).free)
    }
}
