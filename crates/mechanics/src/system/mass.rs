//! The system's rigid-body mass, and its modes' share of it.

use nalgebra::{Matrix6, Vector3, Vector6};

use super::System;
use crate::linalg::{Matrix, dense};
use crate::model::EffectiveMass;
use crate::reduction::MassTarget;

/// The inertia forces of unit rigid accelerations about the origin.
pub(super) struct RigidInertia {
    /// Free coordinates x 6.
    pub(super) forces: Matrix,
    pub(super) total: Matrix6<f64>,
    pub(super) known: usize,
}

impl System {
    pub(super) fn rigid_inertia(&self) -> RigidInertia {
        let (mut forces, mut total, mut known) = (dense::zeros(self.stacked(), 6), Matrix6::zeros(), 6);
        for id in self.part_ids() {
            let part = self.assembly.part(id);
            let motion = part.component.rigid_motion(&part.placement, &Vector3::zeros());
            let own = part.component.static_mass().tr_mul(&motion.shapes);
            total += Matrix6::from_column_slice(dense::tr_mul(&motion.shapes, &own).as_slice());
            forces.rows_range_mut(self.range(id)).copy_from(&self.reduced[id.0].basis.tr_mul(&own));
            known = known.min(motion.known);
        }
        RigidInertia { forces: self.free.tr_mul(&forces), total, known }
    }

    pub(super) fn mass_target(&self) -> Option<MassTarget> {
        let RigidInertia { forces, total, known } = self.rigid_inertia();
        let mut held = [0.0; 3];
        for part in &self.assembly.parts {
            let fixed = part.supports.iter().chain(&part.clamped).filter_map(|&dof| part.component.row_of(dof));
            let mut motion = part.component.rigid_motion(&part.placement, &Vector3::zeros()).shapes;
            let whole = dense::tr_mul(&motion, &part.component.mass.tr_mul(&motion));
            fixed.for_each(|row| motion.row_mut(row).fill(0.0));
            let rest = dense::tr_mul(&motion, &part.component.mass.tr_mul(&motion));
            (0..3).for_each(|axis| held[axis] += whole[(axis, axis)] - rest[(axis, axis)]);
        }
        (known >= 3).then(|| MassTarget {
            inertia: forces.columns(0, 3).into_owned(),
            total: std::array::from_fn(|axis| total[(axis, axis)]),
            movable: std::array::from_fn(|axis| total[(axis, axis)] - held[axis]),
        })
    }

    /// The effective mass of each mode about the origin, rigid modes first.
    pub fn effective_mass(&self) -> EffectiveMass {
        let RigidInertia { forces, total, known } = self.rigid_inertia();
        let coupling = self.all_shapes().tr_mul(&forces);
        let rows = coupling.row_iter().map(|row| Vector6::from_iterator(row.iter().copied())).collect();
        let is_whole = !self.assembly.parts.iter().any(|part| part.component.extras.mass_is_partial);
        EffectiveMass::new(rows, vec![1.0; coupling.nrows()], is_whole.then_some(total), known)
    }
}
