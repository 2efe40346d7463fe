//! Rigid motion of a component, from its geometry.

use nalgebra::Vector3;

use super::{Component, Node};
use crate::linalg::{Matrix, dense};

/// Each row of a model under unit translations along, and rotations about, three axes.
#[derive(Clone, Debug)]
pub struct RigidMotion {
    /// Rows x 6.
    pub shapes: Matrix,
    /// How many of the columns are known: 0 without DOF names, 3 without coordinates, else 6.
    pub known: usize,
}

impl Component {
    /// Rigid motion about `origin`, when the component's own axes stand at `placement`.
    #[doc(hidden)]
    pub fn rigid_motion(&self, placement: &Node, origin: &Vector3<f64>) -> RigidMotion {
        let own = self.own_rigid_motion();
        let to_own = Matrix::from_column_slice(6, 6, placement.rigid_motion(origin).as_slice());
        RigidMotion { shapes: dense::mul(&own.shapes, &to_own), known: own.known }
    }

    /// Rigid motion about the origin of the component's own axes.
    pub(crate) fn own_rigid_motion(&self) -> RigidMotion {
        if let Some(shapes) = &self.extras.rigid_motion {
            let is_placed = |dof: &super::Dof| dof.direction.axis().is_none() || self.nodes.contains_key(&dof.node);
            let known =
                shapes.ncols().min(if self.dofs.iter().chain(self.derived.keys()).all(is_placed) { 6 } else { 3 });
            return RigidMotion { shapes: shapes.clone().resize_horizontally(6, 0.0), known };
        }
        let mut shapes = dense::zeros(self.dofs.len(), 6);
        let (mut spatial, mut placed) = (false, true);
        for (row, dof) in self.dofs.iter().enumerate() {
            let node = self.nodes.get(&dof.node);
            // An element's internal node holds strain parameters, which rigid motion leaves at zero.
            let Some(axis) = dof.direction.axis().filter(|_| node.is_some() || dof.node.0 >= 0) else { continue };
            spatial = true;
            placed &= node.is_some();
            let motion = node.unwrap_or(&Node::at([0.0; 3])).rigid_motion(&Vector3::zeros());
            shapes.row_mut(row).copy_from(&motion.row(axis));
        }
        RigidMotion { shapes, known: if spatial { 3 + 3 * usize::from(placed) } else { 0 } }
    }
}
