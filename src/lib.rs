//! Component mode synthesis and structural response.
//!
//! | Step | Module |
//! |---|---|
//! | Read or build each [`Component`](model::Component) | [`formats`], [`model`] |
//! | Choose how each is reduced, and connect them in an [`Assembly`](system::Assembly) | [`reduction`], [`system`] |
//! | Take the [`StateSpace`](state_space::StateSpace) from chosen inputs to chosen outputs | [`state_space`] |
//! | Run transients, sweeps and random cases on it | [`response`] |
//!
//! [`job::Job`] does all of that from a YAML file, and `examples/library.rs` does it by hand.
//! Nothing here prints: errors are returned, and warnings are gathered in [`Warnings`].

mod accuracy;
mod archive;
#[doc(hidden)]
pub mod cli;
mod cluster;
mod error;
mod export;
pub mod formats;
mod globs;
pub mod job;
pub mod linalg;
pub mod model;
pub mod reduction;
mod report;
pub mod response;
pub mod state_space;
pub mod system;

pub use error::{Error, ErrorKind, Result, Warnings};
pub use nalgebra;
