//! Component mode synthesis and structural response.
//!
//! | Step | Module |
//! |---|---|
//! | Read or build each [`Component`](model::Component) | [`formats`], [`model`] |
//! | Choose how each is reduced, and connect them in an [`Assembly`](system::Assembly) | [`reduction`], [`system`] |
//! | Take the [`StateSpace`](state_space::StateSpace) from chosen inputs to chosen outputs | [`state_space`] |
//! | Run transients, sweeps and random cases on it | [`response`] |
//!
//! [`job::Job`] does all of that from YAML, into a results file or into memory, and `examples/library.rs` does it by hand.
//! Nothing here prints: errors are returned, and warnings are gathered in [`Warnings`].

mod archive;
#[doc(hidden)]
pub mod cli;
mod cluster;
mod export;
pub mod formats;
mod globs;
pub mod job;
mod report;
mod run;
mod wording;

pub use modeweld_diagnostics::{Code, Error, ErrorKind, Result, Warnings};
use modeweld_mechanics::{accuracy, analysis, cases};
pub use nalgebra;

// Each module below lists what is released of its namesake in an inner crate. The rest is for this crate alone.

#[doc = include_str!("doc/linalg.md")]
pub mod linalg {
    pub use modeweld_linalg::SparseMatrix;
    pub(crate) use modeweld_linalg::*;
}

#[doc = include_str!("doc/model.md")]
pub mod model {
    pub(crate) use modeweld_mechanics::model::*;
    pub use modeweld_mechanics::model::{
        Beam, Component, Connector, Damping, Direction, Dof, EffectiveMass, Elements, MassForm, ModalData, Node,
        NodeId, Plate, PointMass, Ratios, Section,
    };
}

#[doc = include_str!("doc/reduction.md")]
pub mod reduction {
    pub(crate) use modeweld_mechanics::reduction::*;
    pub use modeweld_mechanics::reduction::{ModeChoice, Reduction};
}

#[doc = include_str!("doc/system.md")]
pub mod system {
    pub(crate) use modeweld_mechanics::system::*;
    pub use modeweld_mechanics::system::{
        Assembly, FrequencyError, Joint, Matching, Part, PartId, Selection, System, SystemOptions,
    };
}

#[doc = include_str!("doc/state_space.md")]
pub mod state_space {
    pub(crate) use modeweld_mechanics::state_space::*;
    pub use modeweld_mechanics::state_space::{
        InitialMotion, Input, InputId, ModalState, Output, OutputId, Ports, Residual, RigidPart, StateMatrices,
        StateSpace,
    };
}

#[doc = include_str!("doc/response.md")]
pub mod response {
    pub use modeweld_mechanics::response::{
        CrossSpectrum, Harmonic, Initial, Joint, JointLaw, Load, NonlinearSolver, Peaks, Prescribed, Psd, Random,
        RandomResponse, ShockPeaks, ShockRecorder, ShockSpectrum, Signal, Spacing, Sweep, SweepSink, SweepSolver,
        Tolerance, Transient, TransientSolver,
    };
}
