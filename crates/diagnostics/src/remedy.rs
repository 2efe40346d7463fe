//! What a user can do about an error or a warning, with the numbers that it takes.

/// The mechanics names one of these, and a front end words it: see [`Text`](super::Text).
#[derive(Clone, Debug, PartialEq)]
pub enum Remedy {
    StateRigidModes,
    AcceptRigidModes { count: usize },
    ChooseRigidModes { if_free: usize, if_held: usize },
    SupportOrDeclareGrounded,
    DeclareGrounded,
    DeclareFree,
    GiveOwnGeometry,
    GiveComponentGeometry,
    GiveGeometry,
    GiveDirectionsOrWeight,
    GiveDirectionsToLocate,
    GiveDirections,
    GiveCoordinates,
    GiveMassProperties,
    ReplacePenalty,
    HoldBySupports,
    Support { dof: String, component: String },
    StateUnits,
    CheckStatedUnits,
    Connect,
    ReplaceStiffSpring,
    NameNodes { first: String, second: String },
    NameDofs,
    NameDirections,
    ListInterface,
    Place,
    CheckPlacement,
    MatchCloser,
    FewerModes,
    CountModes,
    UseChosenCount,
    PickGivenModes,
    UseCraigBampton,
    UseHurty,
    KeepLargeMass,
    KeepDamperNodes,
    KeepStrongestDamperNodes,
    UseResidualVectors,
    UseResidualFlexibility,
    DropHighModes,
    AddDamping,
    DampTheSystem,
    UseReaction,
    LeaveOutRigidMotion,
    DriveSupport,
    MatchColumns,
    HoldLastValue,
    CheckLoadTimes,
    Lengthen { beyond: f32 },
    StartFromRest,
    UseFriction,
    SignStops,
    KeepMassOrResidual,
    KeepModesOrResidual,
    KeepModesAboveLoads,
    KeepModesOrSoften,
    KeepModesAndEstimate,
    ChooseModes,
    Refine,
    RefineOrShortenStep { step: String },
    RefineOrAddPoints { spacing: String },
    DifferentiateRecord,
    RunToCheckAll,
}

impl Remedy {
    /// In words that suit any front end.
    pub(super) fn plain(&self) -> String {
        match self {
            Self::StateRigidModes => "state the number of rigid-body modes".into(),
            Self::AcceptRigidModes { count } => format!("state that it has {count} rigid-body modes"),
            Self::ChooseRigidModes { if_free, if_held } => format!(
                "state the number of rigid-body modes: {if_free} if the structure is free, {if_held} if \
                 it is softly held"
            ),
            Self::SupportOrDeclareGrounded => "support it, or declare it grounded".into(),
            Self::DeclareGrounded => "declare it grounded".into(),
            Self::DeclareFree => "declare it free".into(),
            Self::GiveOwnGeometry => "give its DOFs' directions and its nodes' coordinates".into(),
            Self::GiveComponentGeometry => {
                "give the directions of the component's DOFs and the coordinates of its nodes".into()
            }
            Self::GiveGeometry => "give the DOFs' directions and the nodes' coordinates".into(),
            Self::GiveDirectionsOrWeight => "give its DOFs' directions, or apply the weight as a force".into(),
            Self::GiveDirectionsToLocate => "a list of its DOFs would show where".into(),
            Self::GiveDirections => "give the DOFs' directions".into(),
            Self::GiveCoordinates => "give the nodes' coordinates".into(),
            Self::GiveMassProperties => "give the mass, its centre and the inertia".into(),
            Self::ReplacePenalty => "use supports and connections in its place".into(),
            Self::HoldBySupports => "hold the nodes with supports".into(),
            Self::Support { dof, component } => format!("make {dof} a support of component {component}"),
            Self::StateUnits => "bring both components to the same units".into(),
            Self::CheckStatedUnits => "check the units that both were converted from".into(),
            Self::Connect => "connect it".into(),
            Self::ReplaceStiffSpring => {
                "replace the very stiff spring by a rigid link, or by a joint between components".into()
            }
            Self::NameNodes { first, second } => {
                format!("name the nodes of {first} and {second} that are to be joined")
            }
            Self::NameDofs => "name one DOF of each".into(),
            Self::NameDirections => "name the direction of each rate".into(),
            Self::ListInterface => {
                "list the nodes of the true interface, or bring the models to the same axes and units".into()
            }
            Self::Place => "move one of the components, or use a rigid link".into(),
            Self::CheckPlacement => "check the node ids and the components' units and positions".into(),
            Self::MatchCloser => "lower the distance within which nodes are matched".into(),
            Self::FewerModes => "ask for fewer modes, by number or by a cut-off frequency".into(),
            Self::CountModes => "give a number of modes or a cut-off frequency".into(),
            Self::UseChosenCount => "give a number of modes".into(),
            Self::PickGivenModes => "give only those of its modes that are wanted".into(),
            Self::UseCraigBampton => "the Craig-Bampton method takes any boundary".into(),
            Self::UseHurty => "reduce the stiffest component by Hurty's method".into(),
            Self::KeepLargeMass => {
                "put that node on the boundary, or make it a support and prescribe its acceleration".into()
            }
            Self::KeepDamperNodes => "put the dampers' nodes on the boundary".into(),
            Self::KeepStrongestDamperNodes => "Put the nodes of the strongest dampers on the boundary".into(),
            Self::UseResidualVectors => "use residual vectors".into(),
            Self::UseResidualFlexibility => "use residual flexibility".into(),
            Self::DropHighModes => "drop high or heavily damped modes by a cut-off frequency for the system".into(),
            Self::AddDamping => "give the system some, such as a modal ratio of 0.01".into(),
            Self::DampTheSystem => "give the ratio to the system instead, or use Rayleigh damping".into(),
            Self::UseReaction => "ask for a reaction".into(),
            Self::LeaveOutRigidMotion => {
                "leave the rigid motion out of the output (under base drive, take it relative to the \
                 supports)"
                    .into()
            }
            Self::DriveSupport => "prescribe its velocity or displacement".into(),
            Self::MatchColumns => "give one column for each, or one for all".into(),
            Self::HoldLastValue => "the table can be made to hold its last value".into(),
            Self::CheckLoadTimes => "check its times and delay against the run's start and duration".into(),
            Self::Lengthen { beyond } => format!("lengthen the run beyond {beyond}"),
            Self::StartFromRest => "start from rest".into(),
            Self::UseFriction => "a jump at zero velocity is friction".into(),
            Self::SignStops => "both are values of the stretch, with their signs".into(),
            Self::KeepMassOrResidual => "keep more modes, or use residual flexibility".into(),
            Self::KeepModesOrResidual => {
                "keep more modes, by number or by a cut-off frequency, or use residual flexibility".into()
            }
            Self::KeepModesAboveLoads => "keep modes to about twice the highest frequency of the loads".into(),
            Self::KeepModesOrSoften => {
                "keep more modes; a load that jumps, or an initial motion, excites every mode, so give it a rise time"
                    .into()
            }
            Self::KeepModesAndEstimate => "keep more modes; an estimate of the error tells whose".into(),
            Self::ChooseModes => "have them chosen automatically".into(),
            Self::Refine => "refine the peaks".into(),
            Self::RefineOrShortenStep { step } => format!("refine the peaks, or use a time step of {step} or less"),
            Self::RefineOrAddPoints { spacing } => {
                format!("refine the peaks, or use more points: {spacing} apart at the resonances")
            }
            Self::DifferentiateRecord => {
                "differentiate the record, and prescribe the acceleration or the velocity".into()
            }
            Self::RunToCheckAll => "a run checks each case as it goes".into(),
        }
    }
}
