//! Matrices, factorisations and eigensolvers. Only this module names faer or METIS.

mod basis;
mod definite;
pub(crate) mod dense;
mod factor;
mod general;
mod krylov;
mod lanes;
mod lu;
mod multifrontal;
mod ordering;
mod orthonormal;
mod pencil;
mod product;
mod sparse;
mod substitution;
mod supernode;
mod tree;
mod vectorised;

pub(crate) use basis::Basis;
pub(crate) use definite::negative_motion;
pub(crate) use dense::Matrix;
#[cfg(test)]
pub(crate) use factor::Work;
pub(crate) use general::{complex_eigen, complex_mul, complex_solve, general_eigen};
pub(crate) use krylov::{Krylov, Weights};
pub(crate) use lu::{SparseLu, SparseSum};
pub(crate) use pencil::{Modes, Pencil, PencilInput, Wanted, printed_precision};
pub use sparse::SparseMatrix;
pub(crate) use sparse::Triplet;
pub(crate) use vectorised::vectorised;
