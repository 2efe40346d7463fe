//! Initial displacements and velocities, projected on the modes by mass: `q = phi' M u`.

use std::collections::{BTreeMap, BTreeSet};

use super::{Kind, StateSpace};
use crate::linalg::{Matrix, dense};
use crate::model::{Dof, NodeId};
use crate::system::{Assembly, PartId, System};
use crate::{Code, Error, Remedy, Result, Warnings};

/// A smaller share of an initial motion may be lost without a warning, which would print it as zero.
const MIN_LOST: f64 = 1e-6;

/// A displacement or a velocity of the structure. What is not given is zero.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct InitialMotion {
    /// Values at DOFs. A DOF that is rigidly joined to one of them takes its value too.
    pub dofs: Vec<(PartId, Dof, f64)>,
    /// Rigid motions of whole parts, about the origin and along the system's axes: x y z rx ry rz.
    pub parts: Vec<(PartId, [f64; 6])>,
}

/// Values and rates of a state space's modal coordinates.
#[derive(Clone, Debug, PartialEq)]
pub struct ModalState {
    pub(crate) displacement: Vec<f64>,
    pub(crate) velocity: Vec<f64>,
}

impl InitialMotion {
    /// Refuses a motion that does not suit the assembly.
    #[doc(hidden)]
    pub fn check(&self, assembly: &Assembly) -> Result<()> {
        assembly.check_ids(self.parts.iter().map(|entry| entry.0).chain(self.dofs.iter().map(|entry| entry.0)))?;
        for (id, amounts) in &self.parts {
            let part = assembly.part(*id);
            if amounts[part.component.own_rigid_motion().known..].iter().any(|&amount| amount != 0.0) {
                return Err(Code::MissingGeometry
                    .input(format!("component {} lacks the geometry to move as a rigid body", part.name))
                    .help(Remedy::GiveOwnGeometry));
            }
        }
        for &(id, dof, value) in &self.dofs {
            let part = assembly.part(id);
            part.component.combination(dof).map_err(|error| error.within(format_args!("component {}", part.name)))?;
            if value != 0.0 && (part.supports.contains(&dof) || part.clamped.contains(&dof)) {
                return Err(Code::InitialState
                    .input(format!("{} is a support, so it cannot start in motion", part.label(dof)))
                    .help(Remedy::DriveSupport));
            }
            if part.component.row_of(dof).is_none() {
                return Err(Code::InitialState
                    .input(format!("{} only follows other DOFs, so it cannot be set", part.label(dof)))
                    .help("set the DOFs that it follows, or the motion of the whole component"));
            }
        }
        Ok(())
    }

    /// The motion of each part's rows.
    pub(super) fn rows(&self, assembly: &Assembly) -> Result<Vec<Matrix>> {
        self.check(assembly)?;
        let mut rows: Vec<Matrix> =
            assembly.parts.iter().map(|part| dense::zeros(part.component.dofs.len(), 1)).collect();
        for (id, amounts) in &self.parts {
            let part = assembly.part(*id);
            let motion = part.component.rigid_motion(&part.placement, &[0.0; 3].into());
            rows[id.0] = motion.shapes * Matrix::from_column_slice(6, 1, amounts);
        }
        for ((id, dof), value) in self.across_ties(assembly) {
            if let Some(row) = assembly.part(id).component.row_of(dof) {
                rows[id.0][row] = value;
            }
        }
        Ok(rows)
    }

    /// The given values, and those that rigid connections pass on.
    fn across_ties(&self, assembly: &Assembly) -> BTreeMap<(PartId, Dof), f64> {
        let mut values: BTreeMap<_, _> = self.dofs.iter().map(|&(part, dof, value)| ((part, dof), value)).collect();
        let ties = || assembly.links.iter().filter(|link| link.rates.is_none());
        let mut done: BTreeSet<(PartId, NodeId)> = BTreeSet::new();
        // Node by node, since a joint between turned frames mixes the directions: u = R v, v = R' u.
        while let Some(node) = values.keys().map(|&(part, dof)| (part, dof.node)).find(|node| !done.contains(node)) {
            done.insert(node);
            let mut passed: BTreeMap<(PartId, Dof), f64> = BTreeMap::new();
            for (first, other) in ties().flat_map(|link| link.terms[1..].iter().map(|other| (&link.terms[0], other))) {
                for (from, to) in [(first, other), (other, first)] {
                    let is_open = !done.contains(&(to.part, to.dof.node)) && !values.contains_key(&(to.part, to.dof));
                    if let Some(value) =
                        values.get(&(from.part, from.dof)).filter(|_| (from.part, from.dof.node) == node && is_open)
                    {
                        *passed.entry((to.part, to.dof)).or_default() -= other.weight * value;
                    }
                }
            }
            values.extend(passed);
        }
        values
    }
}

impl StateSpace {
    /// Projects a physical displacement and velocity on the modal coordinates, by mass.
    /// A warning tells how much of either the kept modes cannot hold.
    ///
    /// # Errors
    /// If a DOF does not exist, is a support, or only follows others.
    pub fn modal_state(
        &self,
        system: &System,
        displacement: &InitialMotion,
        velocity: &InitialMotion,
        warnings: &mut Warnings,
    ) -> Result<ModalState> {
        let mut project = |motion: &InitialMotion, name: &str, measure: &str| {
            if *motion == InitialMotion::default() {
                return Ok(vec![0.0; self.order()]);
            }
            let (mut momentum, mut given) = (dense::zeros(system.stacked(), 1), 0.0);
            for (id, rows) in system.part_ids().zip(motion.rows(&system.assembly)?) {
                let own = system.assembly.part(id).component.mass.tr_mul(&rows);
                given += own.dot(&rows);
                momentum.rows_range_mut(system.range(id)).copy_from(&system.reduced[id.0].basis.tr_mul(&own));
            }
            for &(id, dof, _) in motion.dofs.iter().filter(|entry| entry.2 != 0.0 && given == 0.0) {
                warnings.push(Code::InitialState.warning(format!(
                    "{} has no mass, so its initial {name} has no effect",
                    system.assembly.part(id).label(dof)
                )));
            }
            let mut modal: Vec<f64> = self.shapes.tr_mul(&system.free.tr_mul(&momentum)).data.into();
            modal.iter_mut().zip(&self.kinds).filter(|entry| *entry.1 == Kind::Lag).for_each(|entry| *entry.0 = 0.0);
            let lost = 1.0 - modal.iter().map(|q| q * q).sum::<f64>() / given;
            if lost > MIN_LOST {
                warnings.push(Code::InitialState.warning(format!(
                    "the initial {name} is projected on the kept modes by mass, and {:.4} % of its {measure} is lost",
                    100.0 * lost
                )));
            }
            modal.resize(self.order(), 0.0);
            Ok::<_, Error>(modal)
        };
        Ok(ModalState {
            displacement: project(displacement, "displacement", "mass-weighted square")?,
            velocity: project(velocity, "velocity", "kinetic energy")?,
        })
    }
}
