//! Load cases, and the one runner that solves them on a state space.
//!
//! A run, a check, the error estimate, the choice of modes and a verification all solve their cases
//! here. They differ only in what they record, and in what they make of each solution.

mod case;
mod loading;
mod recorder;
mod runner;
mod solve;

pub use case::{Case, Membership, Parameter, Uncertainty};
pub use loading::{CaseKind, InitialConditions, Loading};
pub use recorder::Axis;
pub(crate) use recorder::{Histories, Recorder, RowSink};
pub use runner::Model;
pub(crate) use runner::{Enriched, Runner};
pub(crate) use solve::{Route, Solution, Turn};
