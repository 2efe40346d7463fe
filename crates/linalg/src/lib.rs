//! Matrices, factorisations and eigensolvers. Only this crate names faer or METIS, so their generics compile once.
//!
//! This crate is a part of `modeweld`, and makes no promise of its own: any release may change any of it.

mod basis;
mod definite;
pub mod dense;
mod digits;
mod factor;
mod general;
mod krylov;
mod lanes;
mod lu;
mod multifrontal;
mod null_space;
mod ordering;
mod orthonormal;
mod pencil;
mod product;
mod sparse;
mod substitution;
mod supernode;
mod tree;
mod vectorised;

use modeweld_diagnostics::{Code, Error, ErrorKind, Remedy, Result, Setting, Text, Warnings, text};

pub use basis::Basis;
pub use definite::negative_motion;
pub use dense::Matrix;
#[cfg(test)]
pub(crate) use factor::Work;
pub use general::{complex_eigen, complex_mul, complex_solve, general_eigen};
pub use krylov::{Krylov, Weights};
pub use lu::{SparseLu, SparseSum};
pub use null_space::NullSpace;
pub use pencil::{MASSLESS, Modes, Pencil, PencilInput, SoftMotions, Wanted};
pub use sparse::SparseMatrix;
pub use sparse::Triplet;
pub use vectorised::vectorised;
