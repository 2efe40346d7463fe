//! The mechanics of modeweld: models, reductions, coupling and responses. It knows no file, job key or terminal.
//!
//! Data flows down the list of modules, and each uses only those above it.
//!
//! This crate is a part of `modeweld`, and makes no promise of its own: any release may change any of it.

pub mod model;

pub mod reduction;

pub mod system;

pub mod state_space;

pub mod response;

pub mod cases;

pub mod accuracy;

pub mod analysis;

use modeweld_diagnostics::{Code, Error, Remedy, Result, Setting, Text, Warning, Warnings, Wording, text};
use modeweld_linalg as linalg;
