//! Where a node is, and which way its DOFs point.

use nalgebra::{Matrix3, Matrix6, Vector3};

/// A node's position and output frame, both in the basic (global, rectangular) frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// The coordinates.
    pub position: Vector3<f64>,
    /// The unit vectors along the node's x, y and z DOFs, as columns.
    pub frame: Matrix3<f64>,
}

impl Node {
    /// A node whose DOFs follow the basic axes.
    pub fn at(position: [f64; 3]) -> Self {
        Self { position: position.into(), frame: Matrix3::identity() }
    }

    /// The same node with its DOFs along the columns of `frame`.
    #[must_use]
    pub fn with_frame(self, frame: Matrix3<f64>) -> Self {
        Self { frame, ..self }
    }

    /// The node's six DOFs (rows) under unit rigid motions about `origin` (columns, basic axes).
    #[doc(hidden)]
    pub fn rigid_motion(&self, origin: &Vector3<f64>) -> Matrix6<f64> {
        let to_local = self.frame.transpose();
        let mut motion = Matrix6::zeros();
        motion.fixed_view_mut::<3, 3>(0, 0).copy_from(&to_local);
        motion.fixed_view_mut::<3, 3>(3, 3).copy_from(&to_local);
        motion.fixed_view_mut::<3, 3>(0, 3).copy_from(&(-to_local * (self.position - origin).cross_matrix()));
        motion
    }
}
