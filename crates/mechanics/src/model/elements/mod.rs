//! Built-in finite elements, for models that need no FE program.
//!
//! Each kind of element checks its input and states its energies as sums of squares (`form`).
//! `mesh` numbers and welds the nodes that `divisions` makes, and `assembly` turns it all into matrices.

mod assembly;
mod beam;
mod connector;
mod form;
mod link;
mod mass;
mod mesh;
mod plate;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use nalgebra::Matrix3;

pub use beam::{Beam, Section};
pub use connector::Connector;
pub use mass::{MassForm, PointMass};
pub use plate::Plate;

use super::{Direction, Node, NodeId};
use crate::{Code, Result};
use form::{Group, ROUND_OFF};
use link::Links;
use mesh::Meshes;

/// Builds a [`Component`](super::Component) from nodes and elements.
///
/// A node comes before the elements that use it. Every call checks its input at once, and a call
/// that fails changes nothing.
///
/// ```
/// # extern crate modeweld_mechanics as modeweld;
/// use modeweld::model::{Connector, Direction, Elements, Node, NodeId, PointMass};
///
/// let mut elements = Elements::new();
/// elements.node(1, Node::at([0.0, 0.0, 0.0]))?;
/// elements.mass(PointMass::new(NodeId(1), 2.0))?;
/// elements.spring(Connector::new(NodeId(1), None, [800.0, 0.0, 0.0, 0.0, 0.0, 0.0]))?;
/// elements.directions(&[Direction::X]);
/// let oscillator = elements.build()?;
/// assert_eq!(oscillator.stiffness().to_dense()[(0, 0)], 800.0);
/// # Ok::<(), modeweld_diagnostics::Error>(())
/// ```
///
/// # Nodes made by `divisions`
/// They follow the basic axes, and are numbered from the element's `first_node`. Without one they
/// are -1, -2, ... in order of creation, and are never joined by id to another component's.
///
/// Where such a node coincides with a node of another beam or plate, the two are welded, in whichever
/// order they were added. These stay apart: two beams with no plate between them; two nodes that a
/// spring or damper joins; and two elements that have different corner nodes at one place, as at a hinge.
#[derive(Clone, Debug, Default)]
pub struct Elements {
    nodes: BTreeMap<NodeId, Node>,
    links: Links,
    meshes: Meshes,
    mass: Vec<Group>,
    stiffness: Vec<Group>,
    damping: Vec<Group>,
    directions: Option<Vec<Direction>>,
}

impl Elements {
    /// An empty model.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a node. Its DOFs point along its frame.
    ///
    /// # Errors
    /// If the id is negative or taken, a coordinate is not finite, or the frame is not a rotation.
    pub fn node(&mut self, id: i64, node: Node) -> Result<()> {
        self.check_unused(id)?;
        if !node.position.iter().all(|x| x.is_finite()) {
            return Err(Code::InvalidElement.input(format!("node {id} has a coordinate that is not finite")));
        }
        let frame = rotation(node.frame).ok_or_else(|| {
            Code::InvalidElement
                .input(format!("the frame of node {id} is not a rotation"))
                .help("its axes must be unit vectors at right angles, and right-handed, to five digits")
        })?;
        self.nodes.insert(NodeId(id), node.with_frame(frame));
        Ok(())
    }

    /// Keeps only these directions, in each node's own frame: for planar and one-dimensional models.
    ///
    /// The matrices are those of the whole model with every other direction held.
    pub fn directions(&mut self, directions: &[Direction]) {
        self.directions = Some(directions.to_vec());
    }

    fn check_unused(&self, id: i64) -> Result<()> {
        if id < 0 {
            return Err(Code::InvalidElement
                .input(format!("node number {id} is negative"))
                .help("negative numbers are kept for the nodes that `divisions` makes"));
        }
        if self.nodes.contains_key(&NodeId(id)) {
            return Err(Code::InvalidElement.input(format!("there is a node {id} already")));
        }
        Ok(())
    }

    fn position(&self, id: NodeId) -> Result<nalgebra::Vector3<f64>> {
        self.nodes.get(&id).map(|node| node.position).ok_or_else(|| {
            let error = Code::UnknownName.input(format!("there is no node {id}"));
            match self.nodes.keys().filter(|known| known.0 >= 0).min_by_key(|known| known.0.abs_diff(id.0)) {
                Some(nearest) => error.help(format!("did you mean node {nearest}?")),
                None => error.help("give the nodes before the elements that use them"),
            }
        })
    }
}

/// The rotation that a frame typed with few digits stands for.
fn rotation(mut frame: Matrix3<f64>) -> Option<Matrix3<f64>> {
    let defect = |frame: &Matrix3<f64>| frame.transpose() * frame - Matrix3::identity();
    if !(defect(&frame).norm() < 1e-4 && frame.determinant() > 0.0) {
        return None;
    }
    // Newton's iteration for the polar factor: each step squares the defect.
    for _ in 0..3 {
        frame -= 0.5 * frame * defect(&frame);
    }
    Some(frame.map(|cosine| if cosine.abs() < ROUND_OFF { 0.0 } else { cosine }))
}

fn require(holds: bool, name: &str, wanted: &str, value: f64) -> Result<()> {
    if holds && value.is_finite() {
        return Ok(());
    }
    Err(Code::InvalidElement.input(format!("`{name}` must be {wanted}, but is {value}")))
}

fn positive(name: &str, value: f64) -> Result<()> {
    require(value > 0.0, name, "positive and finite", value)
}

fn non_negative(name: &str, value: f64) -> Result<()> {
    require(value >= 0.0, name, "finite and not negative", value)
}
