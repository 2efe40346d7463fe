//! A component as one assembly uses it.

use std::sync::Arc;

use nalgebra::{Matrix3, Rotation3};

use super::Tag;
use crate::model::{Component, Damping, Dof, Node, NodeId};
use crate::reduction::Reduction;

/// Names a [`Part`] of an [`Assembly`](super::Assembly).
///
/// It is good for that assembly, its later clones and the systems solved from them. Any other refuses it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PartId(#[doc(hidden)] pub usize, pub(super) Tag);

/// A component with its supports, reduction, damping and place.
///
/// Parts that share one `Arc<Component>` and ask the same of it are reduced once.
#[derive(Clone, Debug)]
pub struct Part {
    #[doc(hidden)]
    pub name: String,
    #[doc(hidden)]
    pub component: Arc<Component>,
    /// The component as it was given, once `component` has been cleaned of its rounding.
    #[doc(hidden)]
    pub as_read: Option<Arc<Component>>,
    #[doc(hidden)]
    pub supports: Vec<Dof>,
    #[doc(hidden)]
    pub clamped: Vec<Dof>,
    #[doc(hidden)]
    pub boundary: Vec<Dof>,
    #[doc(hidden)]
    pub reduction: Reduction,
    #[doc(hidden)]
    pub damping: Damping,
    /// Where the component's own origin and axes are in the system's.
    #[doc(hidden)]
    pub placement: Node,
    /// Whether its own stiffness is meant to hold it to the ground, if the user said.
    #[doc(hidden)]
    pub grounded: Option<bool>,
}

impl Part {
    /// A free, unreduced, undamped part at the origin.
    pub fn new(name: impl Into<String>, component: impl Into<Arc<Component>>) -> Self {
        let component: Arc<Component> = component.into();
        Self {
            name: name.into(),
            supports: component.extras.supports.clone(),
            component,
            as_read: None,
            clamped: Vec::new(),
            boundary: Vec::new(),
            reduction: Reduction::None,
            damping: Damping::default(),
            placement: Node::at([0.0; 3]),
            grounded: None,
        }
    }

    /// Holds DOFs to the ground. They can be driven, and give reactions.
    #[must_use]
    pub fn supported(mut self, dofs: impl IntoIterator<Item = Dof>) -> Self {
        self.supports.extend(dofs);
        self
    }

    /// Holds DOFs to the ground for good: no drive and no reactions, and no constraint mode to pay for.
    #[must_use]
    pub fn clamped(mut self, dofs: impl IntoIterator<Item = Dof>) -> Self {
        self.clamped.extend(dofs);
        self
    }

    /// Keeps DOFs physical in the reduction, besides those that connections use.
    #[must_use]
    pub fn boundary(mut self, dofs: impl IntoIterator<Item = Dof>) -> Self {
        self.boundary.extend(dofs);
        self
    }

    /// Sets the method of reduction.
    #[must_use]
    pub fn reduced(self, reduction: Reduction) -> Self {
        Self { reduction, ..self }
    }

    /// Adds damping to that of the component's own matrix.
    #[must_use]
    pub fn damped(self, damping: Damping) -> Self {
        Self { damping, ..self }
    }

    /// Rotates the component about its own origin, then moves it. Its DOFs turn with it.
    #[must_use]
    pub fn placed(self, rotation: Rotation3<f64>, translation: [f64; 3]) -> Self {
        Self { placement: Node::at(translation).with_frame(*rotation.matrix()), ..self }
    }

    /// The component with the rounding of its files.
    pub(super) fn as_read(&self) -> &Arc<Component> {
        self.as_read.as_ref().unwrap_or(&self.component)
    }

    /// A node's position and frame in the system's axes, if known.
    #[doc(hidden)]
    pub fn node(&self, id: NodeId) -> Option<Node> {
        let position = self.placement.position + self.placement.frame * self.component.nodes.get(&id)?.position;
        Some(Node::at(position.into()).with_frame(self.frame(id)))
    }

    /// A node's frame in the system's axes. Without geometry it follows the component's axes.
    #[doc(hidden)]
    pub fn frame(&self, id: NodeId) -> Matrix3<f64> {
        self.component.nodes.get(&id).map_or(self.placement.frame, |node| self.placement.frame * node.frame)
    }

    /// The diagonal of the box around the nodes.
    pub(crate) fn size(&self) -> f64 {
        let positions = || self.component.nodes.values().map(|node| node.position);
        let corners = positions().reduce(|a, b| a.sup(&b)).zip(positions().reduce(|a, b| a.inf(&b)));
        corners.map_or(0.0, |(high, low)| (high - low).norm())
    }

    #[doc(hidden)]
    pub fn label(&self, dof: Dof) -> String {
        format!("{}.{dof}", self.name)
    }
}
