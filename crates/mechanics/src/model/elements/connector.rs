//! Springs and dampers.

use nalgebra::{Matrix3, Vector3};

use super::form::{Form, Group, Point, span};
use super::{Elements, non_negative};
use crate::model::{Direction, NodeId};
use crate::{Code, Result};

/// Six springs, or six dampers, between two nodes or from a node to the ground.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Connector {
    /// One end.
    pub from: NodeId,
    /// The other end, or `None` for the ground.
    pub to: Option<NodeId>,
    /// Stiffness or viscous damping along and about the basic axes: x, y, z, rx, ry, rz.
    pub rates: [f64; 6],
    /// If true, the default, it sits midway between the nodes on rigid arms, like Nastran's CBUSH, and
    /// rigid motion never strains it. If false it acts on the plain difference of the nodes' motions,
    /// like CELAS, and resists rigid rotation if they are apart across its direction.
    pub rigid_arms: bool,
}

impl Connector {
    /// A connector on rigid arms.
    pub fn new(from: NodeId, to: Option<NodeId>, rates: [f64; 6]) -> Self {
        Self { from, to, rates, rigid_arms: true }
    }
}

impl Elements {
    /// Adds springs.
    ///
    /// # Errors
    /// If a node is unknown, both ends are one node, or a rate is negative or not finite.
    pub fn spring(&mut self, spring: Connector) -> Result<()> {
        let group = self.connect(&spring, "stiffness")?;
        self.stiffness.push(group);
        Ok(())
    }

    /// Adds viscous dampers.
    ///
    /// # Errors
    /// As [`Self::spring`].
    pub fn damper(&mut self, damper: Connector) -> Result<()> {
        let group = self.connect(&damper, "damping")?;
        self.damping.push(group);
        Ok(())
    }

    fn connect(&mut self, connector: &Connector, quantity: &str) -> Result<Group> {
        let &Connector { from, to, rates, rigid_arms } = connector;
        let start = self.position(from)?;
        for (direction, rate) in Direction::SPATIAL.into_iter().zip(rates) {
            non_negative(&format!("{quantity}.{direction}"), rate)?;
        }
        let mut form = Form::default();
        let Some(to) = to else {
            form.add_diagonal(rates, &Matrix3::identity());
            return Ok(Group { form, points: vec![from.into()] });
        };
        let end = self.position(to)?;
        if from == to {
            return Err(Code::InvalidElement
                .input(format!("both ends are node {from}"))
                .help("leave out the second node to connect to the ground"));
        }
        form.internal = rigid_arms;
        for (axis, rate) in rates.into_iter().enumerate() {
            let mut stretch = [0.0; 12];
            (stretch[axis], stretch[axis + 6]) = (-1.0, 1.0);
            form.add(rate, &Matrix3::identity(), &stretch);
        }
        let arm = if rigid_arms { 0.5 * span(&start, &end) } else { Vector3::zeros() };
        self.meshes.keep_apart(from, to);
        Ok(Group { form, points: vec![Point { node: from, arm }, Point { node: to, arm: -arm }] })
    }
}
