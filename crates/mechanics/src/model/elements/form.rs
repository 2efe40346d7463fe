//! An element's energy as a sum of squares: `x' A x = sum of w (b' x)^2`, with every `w > 0`.
//!
//! Frames and rigid arms act on each `b` before it is squared. So `A` is semidefinite, and a
//! direction in which an element has no stiffness gets an exact zero, not round-off of either sign.

use nalgebra::{Matrix3, Vector3, Vector6};

use crate::model::NodeId;

/// A sum this small, relative to the size of its terms, is zero.
pub(super) const ROUND_OFF: f64 = 8.0 * f64::EPSILON;

/// The weights `w` and rows `b`. A row has a six-vector, in basic axes, for each point of the element.
#[derive(Clone, Debug, Default)]
pub(super) struct Form {
    pub(super) terms: Vec<(f64, Vec<Vector6<f64>>)>,
    /// Whether it vanishes for every rigid motion.
    pub(super) internal: bool,
}

impl Form {
    pub(super) fn internal() -> Self {
        Self { internal: true, ..Self::default() }
    }

    /// Adds a square whose row has six entries a point, in the axes that are the columns of `axes`.
    pub(super) fn add(&mut self, weight: f64, axes: &Matrix3<f64>, row: &[f64]) {
        let to_basic = |local: &[f64]| {
            let [along, about] = [&local[..3], &local[3..]].map(|part| axes * Vector3::from_column_slice(part));
            Vector6::from_iterator(along.iter().chain(&about).copied())
        };
        if weight != 0.0 {
            self.terms.push((weight, row.chunks(6).map(to_basic).collect()));
        }
    }

    /// Adds a square for each of the six directions of one point.
    pub(super) fn add_diagonal(&mut self, weights: [f64; 6], axes: &Matrix3<f64>) {
        for (axis, weight) in weights.into_iter().enumerate() {
            self.add(weight, axes, Vector6::ith(axis, 1.0).as_slice());
        }
    }
}

/// A point of an element, carried by a node on a rigid arm.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub(super) node: NodeId,
    pub(super) arm: Vector3<f64>,
}

impl From<NodeId> for Point {
    fn from(node: NodeId) -> Self {
        Self { node, arm: Vector3::zeros() }
    }
}

/// Like elements: one form, and the points of each element in turn.
#[derive(Clone, Debug)]
pub(super) struct Group {
    pub(super) form: Form,
    pub(super) points: Vec<Point>,
}

/// `to - from`, where coordinates that differ only by rounding count as equal.
pub(super) fn span(from: &Vector3<f64>, to: &Vector3<f64>) -> Vector3<f64> {
    to.zip_map(from, |b, a| if (b - a).abs() < ROUND_OFF * a.abs() { 0.0 } else { b - a })
}

/// Gauss's three points and weights on -1..1: exact to degree 5.
pub(super) fn gauss_3() -> [(f64, f64); 3] {
    let x = 0.6_f64.sqrt();
    [(-x, 5.0 / 9.0), (0.0, 8.0 / 9.0), (x, 5.0 / 9.0)]
}

/// Gauss's four points and weights on -1..1: exact to degree 7.
pub(super) fn gauss_4() -> [(f64, f64); 4] {
    [(-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0), (1.0, 1.0)].map(|(side, outer)| {
        (side * ((3.0 + outer * 4.8_f64.sqrt()) / 7.0).sqrt(), (18.0 - outer * 30_f64.sqrt()) / 36.0)
    })
}
