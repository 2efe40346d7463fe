//! What goes into a state space, and what comes out.

use nalgebra::Vector3;

use crate::linalg::{Matrix, SparseMatrix};
use crate::model::{Direction, Dof};
use crate::system::{Assembly, PartId, Selection};
use crate::{Code, Error, Remedy, Result, text};

/// What stands for the modes that were dropped, in the components and in the system.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Residual {
    /// Their static flexibility, as feedthrough.
    #[default]
    Static,
    /// Extra modes with that flexibility and its mass.
    Vectors,
    /// Nothing.
    None,
}

/// One or more input columns.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Input {
    /// A force pattern for each channel of the selection.
    Force(Selection),
    /// A uniform field of this acceleration, in the system's axes.
    Gravity([f64; 3]),
    /// The acceleration of supports that move together, each times its weight.
    Base(Vec<(PartId, Dof, f64)>),
}

impl Input {
    /// A name for each column. Fails if the input does not suit the assembly.
    #[doc(hidden)]
    pub fn labels(&self, assembly: &Assembly) -> Result<Vec<String>> {
        match self {
            Self::Force(selection) => assembly.check_ids(selection.parts()).map(|()| selection.labels.clone()),
            Self::Gravity([x, y, z]) => {
                match assembly.parts.iter().find(|part| part.component.own_rigid_motion().known < 3) {
                    Some(part) => Err(Code::MissingGeometry
                        .input(format!("gravity needs DOFs with directions, which component {} lacks", part.name))
                        .help(Remedy::GiveDirectionsOrWeight)),
                    None => Ok(vec![format!("gravity [{x}, {y}, {z}]")]),
                }
            }
            Self::Base(dofs) => {
                assembly.check_ids(dofs.iter().map(|entry| entry.0))?;
                check_supports(assembly, dofs.iter().map(|&(part, dof, _)| (part, dof)))?;
                let &(part, dof, _) = dofs.first().ok_or_else(|| Code::BaseDrive.input("no supports are driven"))?;
                let others = if dofs.len() > 1 { format!(" and {} more", dofs.len() - 1) } else { String::new() };
                Ok(vec![format!("base acceleration {}{others}", assembly.part(part).label(dof))])
            }
        }
    }
}

fn check_supports(assembly: &Assembly, mut dofs: impl Iterator<Item = (PartId, Dof)>) -> Result<()> {
    match dofs.find(|(part, dof)| assembly.part(*part).supports.binary_search(dof).is_err()) {
        Some((part, dof)) => Err(Code::BaseDrive
            .input(format!("{} is not a support", assembly.part(part).label(dof)))
            .help(Remedy::Support { dof: dof.to_string(), component: assembly.part(part).name.clone() })),
        None => Ok(()),
    }
}

/// How much of a free structure's rigid motion an output of motion includes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RigidPart {
    /// All of it.
    #[default]
    All,
    /// Its acceleration, but not the drift in displacement and velocity.
    Acceleration,
    /// None: the elastic motion about the mean axes.
    None,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Quantity {
    /// Selections of displacement (0), velocity (1) and acceleration (2), summed.
    Motion(Vec<(usize, Selection)>),
    /// At these DOFs, or else at all that are connected.
    InterfaceForce(PartId, Option<Vec<Dof>>),
    Reaction(Vec<(PartId, Dof)>),
}

/// One or more output channels.
#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    pub(super) quantity: Quantity,
    pub(super) relative: bool,
    pub(super) rigid: RigidPart,
    pub(super) about: Option<Vector3<f64>>,
    /// For an accelerometer, channels x 3: what each reads of a unit acceleration along the system's axes.
    pub(super) sensitivity: Option<Matrix>,
    /// A factor for each channel; empty if all are 1.
    pub(super) scales: Vec<f64>,
}

impl Output {
    fn of(quantity: Quantity) -> Self {
        Self { quantity, relative: false, rigid: RigidPart::All, about: None, sensitivity: None, scales: Vec::new() }
    }

    /// Displacement, or what a recovery matrix makes of it.
    pub fn displacement(selection: Selection) -> Self {
        Self::of(Quantity::Motion(vec![(0, selection)]))
    }

    /// Velocity.
    pub fn velocity(selection: Selection) -> Self {
        Self::of(Quantity::Motion(vec![(1, selection)]))
    }

    /// Acceleration.
    pub fn acceleration(selection: Selection) -> Self {
        Self::of(Quantity::Motion(vec![(2, selection)]))
    }

    /// What its neighbours exert on a part, at each connected DOF.
    pub fn interface_force(part: PartId) -> Self {
        Self::of(Quantity::InterfaceForce(part, None))
    }

    /// The same at just some of its connected DOFs.
    pub fn interface_force_at(part: PartId, dofs: Vec<Dof>) -> Self {
        Self::of(Quantity::InterfaceForce(part, Some(dofs)))
    }

    /// What the supports exert on the structure.
    pub fn reaction(supports: Vec<(PartId, Dof)>) -> Self {
        Self::of(Quantity::Reaction(supports))
    }

    /// The sum of two outputs of motion, channel by channel, with this one's options.
    ///
    /// # Errors
    /// If either is a force, or they differ in the number of channels.
    pub fn plus(mut self, other: Self) -> Result<Self> {
        let (Quantity::Motion(terms), Quantity::Motion(more)) = (&mut self.quantity, other.quantity) else {
            return Err(Error::input("only displacement, velocity and acceleration can be summed in one output"));
        };
        let (own, others) = (terms[0].1.len(), more[0].1.len());
        if own != others {
            return Err(Error::input(format!(
                "the terms of an output are summed, but one has {own} channels and one has {others}"
            ))
            .help("to get both, make two outputs"));
        }
        terms.extend(more);
        Ok(self)
    }

    /// Motion less the static shape of the moving supports.
    #[must_use]
    pub fn relative(self) -> Self {
        Self { relative: true, ..self }
    }

    /// Chooses how much rigid motion is included.
    #[must_use]
    pub fn with_rigid(self, rigid: RigidPart) -> Self {
        Self { rigid, ..self }
    }

    /// For a force: the six channels of the net force and moment about a point, in the system's axes.
    #[must_use]
    pub fn net_about(self, point: [f64; 3]) -> Self {
        Self { about: Some(point.into()), ..self }
    }

    /// Acceleration less gravity, for channels that read a unit translation as `sensitivity` says.
    #[doc(hidden)]
    pub fn less_gravity(self, sensitivity: Matrix) -> Self {
        Self { sensitivity: Some(sensitivity), ..self }
    }

    /// Each channel times its factor.
    #[doc(hidden)]
    pub fn scaled(self, factors: Vec<f64>) -> Self {
        Self { scales: if factors.iter().all(|&factor| factor == 1.0) { Vec::new() } else { factors }, ..self }
    }

    #[doc(hidden)]
    pub fn scale(&self, channel: usize) -> f64 {
        self.scales.get(channel).copied().unwrap_or(1.0)
    }

    /// What it reads of acceleration.
    #[doc(hidden)]
    pub fn acceleration_term(&self) -> Option<&Selection> {
        let Quantity::Motion(terms) = &self.quantity else { return None };
        terms.iter().find(|term| term.0 == 2).map(|term| &term.1)
    }

    pub(crate) fn reads_acceleration(&self) -> bool {
        self.acceleration_term().is_some()
    }

    /// What an output of motion reads.
    #[doc(hidden)]
    pub fn selections(&self) -> impl Iterator<Item = &Selection> {
        let terms = if let Quantity::Motion(terms) = &self.quantity { &terms[..] } else { &[] };
        terms.iter().map(|term| &term.1)
    }

    /// The DOFs at which a force is taken; `None` for motion.
    #[doc(hidden)]
    pub fn force_dofs(&self, assembly: &Assembly) -> Option<Vec<(PartId, Dof)>> {
        match &self.quantity {
            Quantity::Motion(_) => None,
            Quantity::InterfaceForce(part, only) => Some(
                only.clone().unwrap_or_else(|| assembly.connected(*part)).into_iter().map(|dof| (*part, dof)).collect(),
            ),
            Quantity::Reaction(dofs) => Some(dofs.clone()),
        }
    }

    /// A name for each channel. Fails if the output does not suit the assembly.
    #[doc(hidden)]
    pub fn labels(&self, assembly: &Assembly) -> Result<Vec<String>> {
        match &self.quantity {
            Quantity::Motion(_) => assembly.check_ids(self.selections().flat_map(Selection::parts))?,
            Quantity::InterfaceForce(part, _) => assembly.check_ids([*part])?,
            Quantity::Reaction(dofs) => assembly.check_ids(dofs.iter().map(|entry| entry.0))?,
        }
        let dofs = self.force_dofs(assembly).unwrap_or_default();
        match &self.quantity {
            Quantity::Motion(_) if self.about.is_some() => {
                return Err(Error::input("only forces have a net value about a point"));
            }
            Quantity::Motion(terms) => return Ok(terms[0].1.labels.clone()),
            _ if self.relative || self.rigid != RigidPart::All => {
                return Err(Error::input("a force has no relative or rigid part to leave out"));
            }
            Quantity::InterfaceForce(part, None) if dofs.is_empty() => {
                return Err(Code::Unconnected
                    .input(format!("component {} is connected to nothing", assembly.part(*part).name))
                    .help(text!["for the forces at supports, ", Remedy::UseReaction]));
            }
            Quantity::InterfaceForce(part, _) => {
                let connected = assembly.connected(*part);
                if let Some(&(_, dof)) = dofs.iter().find(|entry| connected.binary_search(&entry.1).is_err()) {
                    return Err(
                        Code::Unconnected.input(format!("nothing is connected to {}", assembly.part(*part).label(dof)))
                    );
                }
            }
            Quantity::Reaction(_) => check_supports(assembly, dofs.iter().copied())?,
        }
        Ok(match self.resultant(assembly, &dofs)? {
            Some(_) => Direction::SPATIAL.iter().map(|direction| format!("net.{direction}")).collect(),
            None => dofs.iter().map(|&(part, dof)| assembly.part(part).label(dof)).collect(),
        })
    }

    /// DOFs x 6: the sums that give the net force and moment, if those are wanted.
    pub(super) fn resultant(&self, assembly: &Assembly, dofs: &[(PartId, Dof)]) -> Result<Option<SparseMatrix>> {
        let Some(point) = &self.about else { return Ok(None) };
        let row = |&(id, dof): &(PartId, Dof)| {
            let part = assembly.part(id);
            let (node, axis) = part.node(dof.node).zip(dof.direction.axis()).ok_or_else(|| {
                Code::MissingGeometry
                    .input(format!("a net force needs the position and direction of {}", part.label(dof)))
                    .help(Remedy::GiveComponentGeometry)
            })?;
            Ok(node.rigid_motion(point).row(axis).iter().copied().enumerate().collect::<Vec<_>>())
        };
        Ok(Some(SparseMatrix::from_columns(6, dofs.iter().map(row).collect::<Result<Vec<_>>>()?).transpose()))
    }
}
