//! The kinds of analysis.

use crate::response::{Load, Prescribed, Random, Sweep, Transient};
use crate::state_space::InitialMotion;

/// The loads of a case, and where its response is sampled.
#[derive(Clone)]
pub enum Loading {
    Transient {
        transient: Transient,
        /// These are physical, so each model makes its own modal state of them.
        start: Option<Box<InitialConditions>>,
    },
    Sweep(Sweep),
    Random {
        random: Random,
        /// The multiple of the RMS that stands as the peak.
        sigma: f64,
    },
}

/// A [`Loading`] without its loads: all that stored results know of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CaseKind {
    Transient,
    Sweep,
    Random,
}

/// How a structure is moving when a transient begins.
#[derive(Clone)]
pub struct InitialConditions {
    pub displacement: InitialMotion,
    pub velocity: InitialMotion,
}

impl CaseKind {
    pub const ALL: [Self; 3] = [Self::Transient, Self::Sweep, Self::Random];

    pub fn name(self) -> &'static str {
        match self {
            Self::Transient => "transient",
            Self::Sweep => "sweep",
            Self::Random => "random",
        }
    }
}

impl Loading {
    pub fn kind(&self) -> CaseKind {
        match self {
            Self::Transient { .. } => CaseKind::Transient,
            Self::Sweep(_) => CaseKind::Sweep,
            Self::Random { .. } => CaseKind::Random,
        }
    }

    /// The number of samples, or for a grid that refines itself a guess at it.
    pub fn points(&self) -> usize {
        match self {
            Self::Transient { transient, .. } => transient.samples(),
            Self::Sweep(sweep) => sweep.hz().len(),
            Self::Random { .. } => 1000,
        }
    }

    /// Each load's place among the inputs, and what it prescribes.
    pub fn inputs(&self) -> Vec<(usize, Prescribed)> {
        fn of<E>(loads: &[Load<E>]) -> Vec<(usize, Prescribed)> {
            loads.iter().map(|load| (load.input, load.prescribed)).collect()
        }
        match self {
            Self::Transient { transient, .. } => of(&transient.loads),
            Self::Sweep(sweep) => of(&sweep.loads),
            Self::Random { random, .. } => of(&random.loads),
        }
    }

    /// Whether it starts or changes so suddenly that it excites every mode.
    pub(crate) fn is_sudden(&self) -> bool {
        matches!(self, Self::Transient { transient, start } if start.is_some() || transient.jumps())
    }
}

impl InitialConditions {
    /// The displacement, then the velocity.
    pub(crate) fn motions(&self) -> [&InitialMotion; 2] {
        [&self.displacement, &self.velocity]
    }
}
