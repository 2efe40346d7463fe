//! The nodes that `divisions` makes: their numbers, and the welds where two meshes meet.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::Vector3;

use super::Elements;
use super::link::Links;
use crate::model::{Node, NodeId};
use crate::{Code, Result};

/// Round-off in bending grows as the fourth power of the count, and would show beyond this.
const MAX_DIVISIONS: usize = 1000;
/// Nodes are at one place when they are nearer than this part of an element's size.
const NEAR: f64 = 1e-3;

pub(super) fn check_divisions(divisions: usize) -> Result<()> {
    if (1..=MAX_DIVISIONS).contains(&divisions) {
        return Ok(());
    }
    Err(Code::InvalidElement.input(format!("`divisions` must be from 1 to {MAX_DIVISIONS}, but is {divisions}")))
}

/// The beams and plates, as far as welding needs them.
#[derive(Clone, Debug, Default)]
pub(super) struct Meshes {
    meshes: Vec<Mesh>,
    /// For each pair of end nodes, how it is divided, and whether by a plate.
    edges: BTreeMap<[NodeId; 2], Vec<(usize, bool)>>,
    /// The nodes made here, and the order in which they were.
    made: BTreeMap<NodeId, usize>,
    last_unnamed: i64,
    apart: BTreeSet<[NodeId; 2]>,
}

#[derive(Clone, Debug)]
struct Mesh {
    corners: Vec<NodeId>,
    nodes: Vec<NodeId>,
    element_size: f64,
}

impl Mesh {
    fn is_plate(&self) -> bool {
        self.corners.len() == 4
    }
}

fn pair(a: NodeId, b: NodeId) -> [NodeId; 2] {
    [a.min(b), a.max(b)]
}

impl Elements {
    /// Makes the nodes of a plate, or of a beam (two corners, and `ny` zero). Returns all of them, row by row.
    pub(super) fn divide(
        &mut self,
        corners: &[NodeId],
        [nx, ny]: [usize; 2],
        first_node: Option<NodeId>,
        element_size: f64,
    ) -> Result<Vec<NodeId>> {
        let is_plate = ny > 0;
        let positions: Vec<Vector3<f64>> = corners.iter().map(|&id| self.position(id)).collect::<Result<_>>()?;
        let edge = |k: usize| (pair(corners[k], corners[(k + 1) % corners.len()]), [nx, ny][k % 2]);
        let edges: Vec<_> = (0..if is_plate { 4 } else { 1 }).map(edge).collect();
        edges.iter().try_for_each(|&(ends, divisions)| self.meshes.check_edge(ends, divisions, is_plate))?;
        let count = ((nx + 1) * (ny + 1) - corners.len()) as i64;
        if let Some(NodeId(first)) = first_node {
            let end =
                first.checked_add(count).ok_or_else(|| Code::InvalidElement.input("`first_node` is too large"))?;
            (first..end).try_for_each(|id| self.check_unused(id)).map_err(|error| {
                error.within(format_args!("`first_node` numbers new nodes from {first} to {}", end - 1))
            })?;
        }

        let corner_steps = [(0, 0), (nx, 0), (nx, ny), (0, ny)];
        let (mut nodes, mut numbered) = (Vec::new(), 0);
        for (i, j) in (0..=ny).flat_map(|j| (0..=nx).map(move |i| (i, j))) {
            if let Some(corner) = corner_steps.iter().position(|&steps| steps == (i, j)) {
                nodes.push(corners[corner]);
                continue;
            }
            let along = |from: usize, to: usize| between(&positions[from], &positions[to], i, nx);
            let position = if is_plate { between(&along(0, 1), &along(3, 2), j, ny) } else { along(0, 1) };
            let id = first_node.map_or_else(|| self.meshes.next_unnamed(), |first| NodeId(first.0 + numbered));
            numbered += 1;
            self.nodes.insert(id, Node::at(position.into()));
            self.meshes.made.insert(id, self.meshes.made.len());
            nodes.push(id);
        }
        for (ends, divisions) in edges {
            self.meshes.edges.entry(ends).or_default().push((divisions, is_plate));
        }
        self.meshes.meshes.push(Mesh { corners: corners.to_vec(), nodes: nodes.clone(), element_size });
        Ok(nodes)
    }
}

fn between(from: &Vector3<f64>, to: &Vector3<f64>, step: usize, steps: usize) -> Vector3<f64> {
    from + (to - from) * step as f64 / steps as f64
}

impl Meshes {
    fn next_unnamed(&mut self) -> NodeId {
        self.last_unnamed -= 1;
        NodeId(self.last_unnamed)
    }

    /// Says that two nodes are meant to move against each other.
    pub(super) fn keep_apart(&mut self, a: NodeId, b: NodeId) {
        self.apart.insert(pair(a, b));
    }

    /// Unlike divisions would leave a plate's edge joined at only some of its nodes.
    fn check_edge(&self, ends: [NodeId; 2], divisions: usize, is_plate: bool) -> Result<()> {
        let mut others = self.edges.get(&ends).into_iter().flatten();
        match others.find(|&&(other, by_plate)| other != divisions && (is_plate || by_plate)) {
            None => Ok(()),
            Some(&(other, by_plate)) => Err(Code::InvalidElement
                .input(format!(
                    "the edge from node {} to node {} has {divisions} divisions here, but {other} in an earlier {}",
                    ends[0],
                    ends[1],
                    if by_plate { "plate" } else { "beam" }
                ))
                .help("give both the same `divisions`, so that they are joined all along it")),
        }
    }

    /// Which of two welded nodes stays independent: the user's own, else a numbered one, else the older.
    fn rank(&self, node: NodeId) -> (bool, Option<usize>, NodeId) {
        (node.0 < 0, self.made.get(&node).copied(), node)
    }

    /// Joins the meshes where they meet, by adding to `links`.
    pub(super) fn weld(&self, nodes: &mut BTreeMap<NodeId, Node>, links: &mut Links) {
        let mut welds = self.meetings(nodes);
        welds.sort_by_key(|&(kept, other, _)| (self.rank(kept), other));
        for (kept, other, only_round_off) in welds {
            if only_round_off {
                let position = nodes[&kept].position;
                nodes.entry(other).and_modify(|node| node.position = position);
            }
            let mut roots = [kept, other].map(|node| links.root(node));
            roots.sort_by_key(|&root| self.rank(root));
            if roots[0] != roots[1] {
                links.attach(roots[0], roots[1]);
            }
        }
    }

    /// The pairs to weld, by rank, and whether they are apart by round-off alone.
    fn meetings(&self, nodes: &BTreeMap<NodeId, Node>) -> Vec<(NodeId, NodeId, bool)> {
        // Along a direction that no regular mesh lines up with, only near nodes are near in order.
        let skew = Vector3::new(1.0, std::f64::consts::E, std::f64::consts::PI).normalize();
        let mut sites: Vec<(f64, NodeId, &Mesh)> = Vec::new();
        for mesh in &self.meshes {
            sites.extend(mesh.nodes.iter().map(|id| (skew.dot(&nodes[id].position), *id, mesh)));
        }
        sites.sort_by(|a, b| a.0.total_cmp(&b.0));

        let distance = |a: NodeId, b: NodeId| (nodes[&a].position - nodes[&b].position).norm();
        let mut found = Vec::new();
        for (at, &(start, a, first)) in sites.iter().enumerate() {
            for &(_, b, second) in sites[at + 1..].iter().take_while(|site| site.0 - start < NEAR * first.element_size)
            {
                let size = first.element_size.min(second.element_size);
                let twins = |a: NodeId, b: NodeId| a != b && distance(a, b) < NEAR * size;
                let hinged = || first.corners.iter().any(|&a| second.corners.iter().any(|&b| twins(a, b)));
                // Two corners at one place are a hinge, so one of the pair was made by `divisions`.
                if (first.is_plate() || second.is_plate())
                    && twins(a, b)
                    && !hinged()
                    && !self.apart.contains(&pair(a, b))
                {
                    let (kept, other) = if self.rank(a) < self.rank(b) { (a, b) } else { (b, a) };
                    found.push((kept, other, distance(a, b) < 1e-10 * size));
                }
            }
        }
        found
    }
}
