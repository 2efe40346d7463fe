//! Rigid links. Linked nodes form one rigid body, whose only independent node is its root.

use std::collections::{BTreeMap, BTreeSet};

use super::Elements;
use crate::model::NodeId;
use crate::{Code, Result};

/// A forest: each dependent node, and the node that it follows.
#[derive(Clone, Debug, Default)]
pub(super) struct Links {
    leaders: BTreeMap<NodeId, NodeId>,
    followed: BTreeSet<NodeId>,
}

impl Links {
    pub(super) fn root(&self, mut node: NodeId) -> NodeId {
        while let Some(&leader) = self.leaders.get(&node) {
            node = leader;
        }
        node
    }

    /// `dependent` must be a root, and not that of `independent`.
    pub(super) fn attach(&mut self, independent: NodeId, dependent: NodeId) {
        self.leaders.insert(dependent, independent);
        self.followed.insert(independent);
    }

    /// Whether a link names the node.
    pub(super) fn involves(&self, node: NodeId) -> bool {
        self.leaders.contains_key(&node) || self.followed.contains(&node)
    }
}

impl Elements {
    /// Makes all six DOFs of `dependent` follow `independent`, as one rigid body. Links can be chained in any order.
    ///
    /// # Errors
    /// If a node is unknown, `dependent` follows another node already, or the link closes a loop.
    pub fn rigid_link(&mut self, independent: NodeId, dependent: NodeId) -> Result<()> {
        self.position(independent)?;
        self.position(dependent)?;
        if independent == dependent {
            return Err(Code::InvalidElement.input(format!("a rigid link joins node {dependent} to itself")));
        }
        if let Some(leader) = self.links.leaders.get(&dependent) {
            return Err(Code::InvalidElement
                .input(format!("node {dependent} follows node {leader} already"))
                .help("a node can be the dependent end of only one rigid link; turn one of the links round"));
        }
        if self.links.root(independent) == dependent {
            return Err(Code::InvalidElement
                .input(format!("the rigid link from node {independent} to node {dependent} closes a loop"))
                .help("the two are one rigid body already; leave this link out"));
        }
        self.links.attach(independent, dependent);
        Ok(())
    }
}
