//! An input that a message has to name, and that each front end spells in its own way.

/// The mechanics names one of these, and a front end words it: see [`Text`](super::Text).
#[derive(Clone, Debug, PartialEq)]
pub enum Setting {
    RigidModes { count: usize },
    AutomaticModes,
    Reduction,
    ResidualVectors,
    Damping,
    MassProportionalDamping,
    TimeStep,
    Duration,
    Tolerance,
    StaticStart,
    Stops,
    UpperStop,
    LowerStop,
    VelocityTable,
    NoResidual,
    Refinement,
    StepColumn,
}

impl Setting {
    /// In words that suit any front end.
    pub(super) fn plain(&self) -> String {
        match self {
            Self::RigidModes { count } => format!("a count of {count} rigid-body modes"),
            Self::AutomaticModes => "an automatic number of modes".into(),
            Self::Reduction => "reduction".into(),
            Self::ResidualVectors => "residual vectors".into(),
            Self::Damping => "damping".into(),
            Self::MassProportionalDamping => "mass-proportional damping".into(),
            Self::TimeStep => "the time step".into(),
            Self::Duration => "the duration".into(),
            Self::Tolerance => "the integrator's tolerance".into(),
            Self::StaticStart => "a static start".into(),
            Self::Stops => "an upper stop, a lower stop or both".into(),
            Self::UpperStop => "upper stop".into(),
            Self::LowerStop => "lower stop".into(),
            Self::VelocityTable => "table of force against velocity".into(),
            Self::NoResidual => "the lack of residual flexibility".into(),
            Self::Refinement => "the refinement of the peaks".into(),
            Self::StepColumn => "the heading of the step's effect".into(),
        }
    }
}
