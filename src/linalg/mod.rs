//! Matrices, factorisations and eigensolvers. Only this module names faer or METIS.

mod basis;
mod definite;
pub(crate) mod dense;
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

pub(crate) use basis::Basis;
pub(crate) use definite::negative_motion;
pub(crate) use dense::Matrix;
#[cfg(test)]
pub(crate) use factor::Work;
pub(crate) use general::{complex_eigen, complex_mul, complex_solve, general_eigen};
pub(crate) use krylov::{Krylov, Weights};
pub(crate) use lu::{SparseLu, SparseSum};
pub(crate) use null_space::NullSpace;
pub(crate) use pencil::{MASSLESS, Modes, Pencil, PencilInput, SoftMotions, Wanted};
pub use sparse::SparseMatrix;
pub(crate) use sparse::Triplet;
pub(crate) use vectorised::vectorised;
