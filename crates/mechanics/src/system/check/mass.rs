//! Mass, centre of gravity and inertia, from the rigid-body mass matrix `R' M R`.

use nalgebra::{Matrix3, Matrix6, Vector3};

use crate::linalg::dense;
use crate::model::Node;
use crate::system::Part;

/// A mass across an axis below this share of the whole is round-off, and places no centre of gravity.
const NO_MASS: f64 = 1e-12;

/// The rigid-body mass of some parts, in the system's axes. What is not known is NaN.
#[derive(Clone, Debug)]
pub struct MassProperties {
    origin: Vector3<f64>,
    /// About the origin.
    pub matrix: Matrix6<f64>,
}

impl MassProperties {
    pub fn of(parts: &[Part], origin: [f64; 3]) -> Self {
        let of_part = |part: &Part| {
            let motion = part.component.rigid_motion(&part.placement, &origin.into());
            let mass = dense::tr_mul(&motion.shapes, &part.component.static_mass().tr_mul(&motion.shapes));
            let known = if part.component.extras.mass_is_partial { 0 } else { motion.known };
            Matrix6::from_fn(|i, j| if i.max(j) < known { mass[(i, j)] } else { f64::NAN })
        };
        Self { origin: origin.into(), matrix: parts.iter().map(of_part).sum() }
    }

    pub fn mass_by_axis(&self) -> [f64; 3] {
        std::array::from_fn(|axis| self.matrix[(axis, axis)])
    }

    /// The largest mass in any direction, since a planar model has none across its plane.
    pub fn mass(&self) -> f64 {
        let along = self.matrix.fixed_view::<3, 3>(0, 0).into_owned();
        if along.iter().all(|mass| mass.is_finite()) { along.symmetric_eigenvalues().max() } else { f64::NAN }
    }

    /// Each coordinate shows in the moments of the two translations across it.
    pub fn centre(&self) -> [f64; 3] {
        let m = &self.matrix;
        std::array::from_fn(|axis| {
            let (a, b) = ((axis + 1) % 3, (axis + 2) % 3);
            let across = m[(a, a)] + m[(b, b)];
            let arm = if across > NO_MASS * self.mass() { (m[(a, 3 + b)] - m[(b, 3 + a)]) / across } else { f64::NAN };
            self.origin[axis] + arm
        })
    }

    /// The tensor about the centre of gravity; off its diagonal are minus the products of inertia.
    pub fn inertia(&self) -> Matrix3<f64> {
        let centre =
            Vector3::from(self.centre()).zip_map(&self.origin, |x, origin| if x.is_nan() { origin } else { x });
        let shift = Node::at(self.origin.into()).rigid_motion(&centre);
        (shift.transpose() * self.matrix * shift).fixed_view::<3, 3>(3, 3).into_owned()
    }
}
