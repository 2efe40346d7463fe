//! Names of degrees of freedom.

use std::fmt;
use std::str::FromStr;

use crate::{Code, Error, Result};

/// A node's number. It can be negative: Abaqus numbers an element's internal nodes so.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub i64);

/// The direction of a degree of freedom, in its node's own output frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Direction {
    /// Translation along the first axis.
    X,
    /// Translation along the second axis.
    Y,
    /// Translation along the third axis.
    Z,
    /// Rotation about the first axis.
    Rx,
    /// Rotation about the second axis.
    Ry,
    /// Rotation about the third axis.
    Rz,
    /// No direction in space: a modal coordinate, or a row of a matrix without DOF names.
    Scalar,
}

impl Direction {
    /// The six directions in space, in the order of Nastran's components 1 to 6.
    pub const SPATIAL: [Self; 6] = [Self::X, Self::Y, Self::Z, Self::Rx, Self::Ry, Self::Rz];
    const NAMES: [&'static str; 7] = ["x", "y", "z", "rx", "ry", "rz", "0"];

    /// From Nastran's component number: 1 to 6, or 0 for a scalar point.
    pub fn from_number(number: i64) -> Option<Self> {
        match number {
            0 => Some(Self::Scalar),
            1..=6 => Some(Self::SPATIAL[number as usize - 1]),
            _ => None,
        }
    }

    /// The place in [`Self::SPATIAL`].
    #[doc(hidden)]
    pub fn axis(self) -> Option<usize> {
        (self != Self::Scalar).then_some(self as usize)
    }
}

/// One degree of freedom of a component, written `node.direction`, or `node` if it is scalar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Dof {
    /// The node.
    pub node: NodeId,
    /// The direction, in the node's output frame.
    pub direction: Direction,
}

impl Dof {
    /// The DOF of a node in one direction.
    pub fn new(node: i64, direction: Direction) -> Self {
        Self { node: NodeId(node), direction }
    }

    /// The only DOF of a scalar point.
    pub fn scalar(node: i64) -> Self {
        Self::new(node, Direction::Scalar)
    }

    /// All six DOFs of a node.
    pub fn all(node: i64) -> [Self; 6] {
        Direction::SPATIAL.map(|direction| Self::new(node, direction))
    }
}

impl fmt::Display for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Self::NAMES[*self as usize])
    }
}

impl fmt::Display for Dof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.direction {
            Direction::Scalar => self.node.fmt(f),
            direction => write!(f, "{}.{direction}", self.node),
        }
    }
}

impl FromStr for NodeId {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        text.trim().parse().map(Self).map_err(|_| Error::input(format!("`{text}` is not a node number")))
    }
}

impl FromStr for Direction {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        let named = Self::SPATIAL.into_iter().find(|&d| Self::NAMES[d as usize].eq_ignore_ascii_case(text));
        named.or_else(|| text.parse().ok().and_then(Self::from_number)).ok_or_else(|| {
            Code::UnknownName
                .input(format!("`{text}` is not a direction"))
                .help("directions are x y z rx ry rz, or 1 to 6")
        })
    }
}

impl FromStr for Dof {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.split_once('.') {
            Some((node, direction)) => Ok(Self { node: node.parse()?, direction: direction.parse()? }),
            None => Ok(Self { node: text.parse()?, direction: Direction::Scalar }),
        }
    }
}
