//! Point masses, and the ways to spread a distributed mass.

use nalgebra::{Matrix3, Vector3};

use super::form::{Form, Group, Point, ROUND_OFF};
use super::{Elements, non_negative};
use crate::model::NodeId;
use crate::{Code, Result};

/// How the mass of a beam or plate is spread over its nodes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MassForm {
    /// By the element's own shape functions.
    #[default]
    Consistent,
    /// In equal parts on each element's nodes, with no rotary inertia but a beam's in torsion.
    Lumped,
}

/// A rigid body that a node carries.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PointMass {
    /// The node that carries it.
    pub node: NodeId,
    /// The mass.
    pub mass: f64,
    /// The inertia tensor about its own centre, in basic axes. Off the diagonal are minus the products of inertia.
    pub inertia: Matrix3<f64>,
    /// From the node to its centre, in basic axes.
    pub offset: Vector3<f64>,
}

impl PointMass {
    /// A mass at a node, without rotary inertia.
    pub fn new(node: NodeId, mass: f64) -> Self {
        Self { node, mass, inertia: Matrix3::zeros(), offset: Vector3::zeros() }
    }
}

impl Elements {
    /// Adds a point mass.
    ///
    /// # Errors
    /// If the node is unknown, the mass negative, a value not finite, or the inertia not symmetric and semidefinite.
    pub fn mass(&mut self, body: PointMass) -> Result<()> {
        self.position(body.node)?;
        non_negative("mass", body.mass)?;
        if !body.offset.iter().chain(&body.inertia).all(|value| value.is_finite()) {
            return Err(Code::InvalidElement.input("the `offset` and `inertia` of a mass must be finite"));
        }
        let mut form = rotary_form(&body.inertia)?;
        form.add_diagonal([body.mass, body.mass, body.mass, 0.0, 0.0, 0.0], &Matrix3::identity());
        self.mass.push(Group { form, points: vec![Point { node: body.node, arm: body.offset }] });
        Ok(())
    }
}

/// Splits the tensor into squares by pivoted Cholesky steps, which also prove it semidefinite.
fn rotary_form(inertia: &Matrix3<f64>) -> Result<Form> {
    // A slender rod's tensor in skew axes, typed to six digits, passes.
    let rounding = 1e-5 * inertia.amax();
    if (inertia - inertia.transpose()).amax() > rounding {
        return Err(Code::InvalidElement.input("`inertia` is not symmetric"));
    }
    let mut form = Form::default();
    let mut rest = 0.5 * (inertia + inertia.transpose());
    for _ in 0..3 {
        let open = (0..3).filter(|&i| rest[(i, i)] > ROUND_OFF * inertia[(i, i)].abs());
        let Some(i) = open.max_by(|&i, &j| rest[(i, i)].total_cmp(&rest[(j, j)])) else { break };
        let (pivot, axis) = (rest[(i, i)], rest.column(i) / rest[(i, i)]);
        form.add(pivot, &Matrix3::identity(), &[0.0, 0.0, 0.0, axis.x, axis.y, axis.z]);
        rest -= pivot * axis * axis.transpose();
    }
    if rest.amax() > rounding || inertia.diagonal().min() < 0.0 {
        return Err(Code::InvalidElement
            .input("`inertia` is negative about some axis")
            .help("the tensor must be positive semidefinite; check the products of inertia"));
    }
    Ok(form)
}
