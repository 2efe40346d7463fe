//! Joining nodes, rigidly or through springs and dampers.

use std::collections::BTreeSet;

use nalgebra::Matrix3;

use super::{Assembly, PartId};
use crate::model::{Direction, Dof, Node, NodeId};
use crate::{Code, Remedy, Result, text};

/// Positions count as the same within this fraction of the components' size: eight-character
/// Nastran fields hold five or six digits.
pub(super) const COINCIDENT: f64 = 1e-4;

/// A direction cosine below this is the round-off of a right angle.
const SQUARE: f64 = 1e-12;

/// One term of a relative motion.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub(crate) part: PartId,
    pub(crate) dof: Dof,
    pub(crate) weight: f64,
}

/// A relative motion, and what resists it. The first term has weight 1 and gives the direction.
#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub(crate) terms: Vec<Term>,
    /// `None` if the link is rigid.
    pub(crate) rates: Option<Rates>,
}

/// A spring and a viscous damper, side by side.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rates {
    pub(crate) stiffness: f64,
    pub(crate) damping: f64,
}

/// How two nodes are joined. Directions are those of the first node's frame.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Joint {
    /// Empty means rigid in every direction that both nodes have.
    directions: Vec<(Direction, Option<Rates>)>,
}

impl Joint {
    /// Rigid in every direction that both nodes have.
    pub fn rigid() -> Self {
        Self::default()
    }

    /// A joint in just these directions, each with its stiffness and viscous damping.
    pub fn flexible(directions: impl IntoIterator<Item = (Direction, f64, f64)>) -> Self {
        Self {
            directions: directions
                .into_iter()
                .map(|(direction, stiffness, damping)| (direction, Some(Rates { stiffness, damping })))
                .collect(),
        }
    }

    /// Limits a rigid joint to these directions, or adds them, rigid, to a flexible one.
    #[must_use]
    pub fn rigid_in(mut self, directions: impl IntoIterator<Item = Direction>) -> Self {
        self.directions.extend(directions.into_iter().map(|direction| (direction, None)));
        self
    }
}

/// Which nodes of two parts are joined.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Matching {
    /// Those with the same id, but not scalar points, generated nodes or a superelement's inner grids.
    SharedIds,
    /// These ids, in both parts.
    Ids(Vec<NodeId>),
    /// Those at the same place, within this distance (default: 1e-4 of the parts' size).
    Position(Option<f64>),
}

impl Assembly {
    /// Joins matching nodes of two parts, and returns how many pairs it joined.
    ///
    /// # Errors
    /// If no nodes match, or nodes matched by id are in different places.
    pub fn connect(&mut self, a: PartId, b: PartId, matching: &Matching, joint: &Joint) -> Result<usize> {
        self.check_ids([a, b])?;
        let (first, second) = (self.part(a), self.part(b));
        if a == b {
            return Err(
                Code::Connection.input(format!("component {} cannot be joined to itself as a whole", first.name))
            );
        }
        let pairs: Vec<(NodeId, NodeId)> = match matching {
            Matching::SharedIds => {
                self.joinable(a).intersection(&self.joinable(b)).filter(|id| id.0 >= 0).map(|&id| (id, id)).collect()
            }
            Matching::Ids(ids) => ids.iter().collect::<BTreeSet<_>>().into_iter().map(|&id| (id, id)).collect(),
            Matching::Position(tolerance) => {
                self.coincident(a, b, tolerance.unwrap_or_else(|| self.tolerance(a, b)))?
            }
        };
        if pairs.is_empty() {
            let shared =
                if matches!(matching, Matching::Position(_)) { "in the same place" } else { "with the same id" };
            return Err(Code::Connection
                .input(format!("{} and {} have no nodes {shared}", first.name, second.name))
                .help(text![
                    Remedy::NameNodes { first: first.name.clone(), second: second.name.clone() },
                    "; scalar points are joined only when named"
                ]));
        }
        if !matches!(matching, Matching::Position(_))
            && let Some((id, gap)) = pairs.iter().find_map(|&(id, _)| Some((id, self.gap((a, id), (b, id))?)))
        {
            return Err(Code::Connection
                .input(format!(
                    "node {id} is not in the same place in {} and {}: they are {:.6} apart",
                    first.name,
                    second.name,
                    gap.norm()
                ))
                .help(Remedy::ListInterface));
        }
        let links: Vec<Vec<Link>> = pairs
            .iter()
            .map(|&(one, other)| self.links_between((a, one), Some((b, other)), joint))
            .collect::<Result<_>>()?;
        self.links.extend(links.into_iter().flatten());
        Ok(pairs.len())
    }

    /// Joins a node to another, or with `None` to the ground.
    ///
    /// # Errors
    /// If a node is missing, or lacks a direction of the joint.
    pub fn connect_nodes(&mut self, a: (PartId, NodeId), b: Option<(PartId, NodeId)>, joint: &Joint) -> Result<()> {
        self.check_ids([a].into_iter().chain(b).map(|end| end.0))?;
        if Some(a) == b {
            return Err(Code::Connection.input(format!(
                "node {}.{} cannot be joined to itself",
                self.part(a.0).name,
                a.1
            )));
        }
        let links = self.links_between(a, b, joint)?;
        if let Some((b, gap)) = b.and_then(|b| Some((b, self.gap(a, b)?))) {
            let frame = self.part(a.0).frame(a.1);
            let sideways = |link: &Link| match link.terms[0].dof.direction.axis() {
                Some(axis @ 0..3) => frame.column(axis).cross(&gap).norm() > COINCIDENT * gap.norm(),
                _ => false,
            };
            if links.iter().any(sideways) {
                self.warnings.push(Code::Coincidence.warning(text![
                    format!(
                        "nodes {}.{} and {}.{} are joined but do not coincide: they are {:.6} apart, and the joint \
                         passes no moment for that arm; ",
                        self.part(a.0).name,
                        a.1,
                        self.part(b.0).name,
                        b.1,
                        gap.norm()
                    ),
                    Remedy::Place
                ]));
            }
        }
        self.links.extend(links);
        Ok(())
    }

    /// Joins two single DOFs, whatever their directions: rigidly, or by (stiffness, damping).
    ///
    /// # Errors
    /// If a DOF is missing, or a rate is negative.
    pub fn connect_dofs(
        &mut self,
        a: (PartId, Dof),
        b: Option<(PartId, Dof)>,
        rates: Option<(f64, f64)>,
    ) -> Result<()> {
        let rates = rates.map(|(stiffness, damping)| Rates { stiffness, damping });
        check_rates(rates)?;
        self.select(&Vec::from_iter([a].into_iter().chain(b)))?;
        let term = |(part, dof), weight| Term { part, dof, weight };
        self.links.push(Link { terms: [term(a, 1.0)].into_iter().chain(b.map(|b| term(b, -1.0))).collect(), rates });
        Ok(())
    }

    /// The spatial nodes that a connection can find by itself.
    fn joinable(&self, id: PartId) -> BTreeSet<NodeId> {
        let component = &self.part(id).component;
        let derived = component
            .derived
            .keys()
            .filter(|dof| !component.superelement || component.extras.interface.contains(&dof.node));
        component
            .dofs
            .iter()
            .chain(derived)
            .filter(|dof| dof.direction != Direction::Scalar)
            .map(|dof| dof.node)
            .collect()
    }

    fn tolerance(&self, a: PartId, b: PartId) -> f64 {
        let reach = |id: PartId| {
            let part = self.part(id);
            // A model of one node has no size; its coordinates still have round-off.
            let farthest = part.component.nodes.values().map(|node| node.position.norm()).fold(0.0, f64::max);
            part.size().max(0.1 * (farthest + part.placement.position.norm()))
        };
        COINCIDENT * reach(a).max(reach(b))
    }

    /// The vector between two nodes, if both are placed and they do not coincide.
    pub(super) fn gap(&self, a: (PartId, NodeId), b: (PartId, NodeId)) -> Option<nalgebra::Vector3<f64>> {
        let gap = self.part(b.0).node(b.1)?.position - self.part(a.0).node(a.1)?.position;
        (gap.norm() > 0.0 && gap.norm() > self.tolerance(a.0, b.0)).then_some(gap)
    }

    fn coincident(&self, a: PartId, b: PartId, tolerance: f64) -> Result<Vec<(NodeId, NodeId)>> {
        // Sorting along an oblique line leaves few candidates even on a regular mesh.
        let along = |node: &Node| node.position.dot(&nalgebra::Vector3::new(0.537_1, 0.611_9, 0.580_5));
        let placed = |id: PartId| {
            let part = self.part(id);
            let mut nodes: Vec<(NodeId, Node)> =
                self.joinable(id).into_iter().filter_map(|n| Some((n, part.node(n)?))).collect();
            nodes.sort_by(|a, b| along(&a.1).total_cmp(&along(&b.1)));
            if nodes.is_empty() {
                return Err(Code::MissingGeometry
                    .input(format!("component {} has no node coordinates", part.name))
                    .help(Remedy::GiveCoordinates));
            }
            Ok(nodes)
        };
        let (first, second) = (placed(a)?, placed(b)?);
        let mut pairs: Vec<(NodeId, NodeId)> = Vec::new();
        for (id, node) in &first {
            let from = second.partition_point(|other| along(&other.1) < along(node) - tolerance);
            let near = second[from..].iter().take_while(|other| along(&other.1) <= along(node) + tolerance);
            pairs.extend(
                near.filter(|other| (other.1.position - node.position).norm() <= tolerance).map(|other| (*id, other.0)),
            );
        }
        pairs.sort_unstable();
        let (mut seen_first, mut seen_second) = (BTreeSet::new(), BTreeSet::new());
        match pairs.iter().find(|pair| !(seen_first.insert(pair.0) && seen_second.insert(pair.1))) {
            Some((one, other)) => Err(Code::Connection
                .input(format!(
                    "more than two nodes are within {tolerance:e} of where {}.{one} meets {}.{other}",
                    self.part(a).name,
                    self.part(b).name
                ))
                .help(text![Remedy::MatchCloser, ", or name the pairs"])),
            None => Ok(pairs),
        }
    }

    /// One link for each direction of the joint, along the first node's axes.
    fn links_between(&self, a: (PartId, NodeId), b: Option<(PartId, NodeId)>, joint: &Joint) -> Result<Vec<Link>> {
        let directions_of = |(id, node): (PartId, NodeId)| {
            let part = self.part(id);
            let directions: Vec<Direction> = part.component.dofs_of(node).iter().map(|dof| dof.direction).collect();
            if directions.is_empty() {
                return Err(part
                    .component
                    .missing(Dof::scalar(node.0))
                    .within(format_args!("component {}", part.name)));
            }
            Ok(directions)
        };
        let name = |(id, node): (PartId, NodeId)| format!("{}.{node}", self.part(id).name);
        let own = directions_of(a)?;
        let other = b.map(|b| directions_of(b).map(|has| (b, has))).transpose()?;
        let wanted = if joint.directions.is_empty() {
            own.iter().map(|&d| (d, None)).collect()
        } else {
            joint.directions.clone()
        };
        if wanted.iter().map(|entry| entry.0).collect::<BTreeSet<_>>().len() < wanted.len() {
            return Err(Code::Connection.input("a direction of the joint is both rigid and flexible"));
        }
        let mut links = Vec::new();
        for &(direction, rates) in &wanted {
            check_rates(rates)?;
            // A scalar point has one DOF, which a joint in one direction must mean.
            let meant = |has: &[Direction], direction: Direction| match has {
                [only] if wanted.len() == 1 && (*only == Direction::Scalar || direction == Direction::Scalar) => *only,
                _ => direction,
            };
            let first = meant(&own, direction);
            let lacks = |end| match direction {
                Direction::Scalar => Code::Connection
                    .input(format!("one rate does not say which DOF of node {} is meant", name(end)))
                    .help(text![Remedy::NameDirections, ", or give six rates"]),
                _ => Code::Connection.input(format!("node {} has no direction {direction} for the joint", name(end))),
            };
            if !own.contains(&first) {
                return Err(lacks(a));
            }
            let mut terms = vec![Term { part: a.0, dof: Dof { node: a.1, direction: first }, weight: 1.0 }];
            if let Some((b, has)) = &other {
                let turn = self.part(a.0).frame(a.1).transpose() * self.part(b.0).frame(b.1);
                let parts = match (first.axis(), meant(has, direction).axis()) {
                    (Some(axis), Some(_)) => resolve(&turn, axis),
                    _ => vec![(meant(has, direction), 1.0)],
                };
                let present = parts.iter().filter(|part| has.contains(&part.0)).count();
                if present == 0 && joint.directions.is_empty() {
                    continue;
                }
                if present < parts.len() {
                    return Err(lacks(*b).help(format!("the direction is along the axes of {}", name(a))));
                }
                let term = |(direction, cosine): (Direction, f64)| Term {
                    part: b.0,
                    dof: Dof { node: b.1, direction },
                    weight: -cosine,
                };
                terms.extend(parts.into_iter().map(term));
            }
            links.push(Link { terms, rates });
        }
        match b {
            Some(b) if links.is_empty() => Err(Code::Connection
                .input(format!("nodes {} and {} share no direction", name(a), name(b)))
                .help(Remedy::NameDofs)),
            _ => Ok(links),
        }
    }
}

/// One of the six axes of a frame, as a sum of another frame's.
fn resolve(turn: &Matrix3<f64>, axis: usize) -> Vec<(Direction, f64)> {
    let cosines = (0..3).map(|other| (Direction::SPATIAL[axis / 3 * 3 + other], turn[(axis % 3, other)]));
    cosines.filter(|entry| entry.1.abs() > SQUARE).collect()
}

fn check_rates(rates: Option<Rates>) -> Result<()> {
    match rates
        .into_iter()
        .flat_map(|rates| [rates.stiffness, rates.damping])
        .find(|rate| !(0.0..f64::INFINITY).contains(rate))
    {
        Some(rate) => {
            Err(Code::Connection.input(format!("a joint's stiffness and damping must be zero or positive, not {rate}")))
        }
        None => Ok(()),
    }
}
