//! Other programs' files: matrices, superelements, geometry, load tables and test modes.
//!
//! A file's format is told from its content, never from its name. `parse` turns bytes into what a
//! file holds and touches no disk; the modules beside it open files and put model types together.
//!
//! ```
//! use modeweld::Warnings;
//! use modeweld::formats::{self, MatrixFiles, Source};
//! use modeweld::linalg::SparseMatrix;
//!
//! # let folder = tempfile::tempdir()?;
//! # let folder = folder.path();
//! let (file, mut warnings) = (folder.join("arm.op4"), Warnings::new());
//! let mass = SparseMatrix::from_entries(2, 2, [(0, 0, 2.0), (1, 1, 3.0)])?;
//! let stiffness = SparseMatrix::from_entries(2, 2, [(0, 0, 800.0), (1, 1, 500.0)])?;
//! formats::write_op4(&file, &[("MAA", &mass), ("KAA", &stiffness)])?;
//!
//! // One matrix of a file, or a whole component.
//! let named = |name| Source::new(&file).named(name);
//! assert_eq!(formats::read_matrix(&named("KAA"), &mut warnings)?, stiffness);
//! let arm = formats::read_component(&MatrixFiles::new(named("MAA"), named("KAA")), &mut warnings)?;
//!
//! // A Nastran external superelement: its matrices, and its bulk data.
//! let (op4, bulk) = (folder.join("se.op4"), folder.join("se.pch"));
//! formats::write_superelement(&arm, &op4, &bulk)?;
//! assert_eq!(formats::read_superelement(&op4, &bulk, &mut warnings)?.mass(), &mass);
//! # Ok::<(), modeweld::Error>(())
//! ```

mod component;
mod describe;
mod file;
mod hdf5;
mod internal_nodes;
mod matrix;
mod modes;
mod nodes;
mod parse;
mod source;
mod superelement;
mod table;
#[cfg(test)]
mod tests;
mod write;

pub use component::{MatrixFiles, read_component};
pub(crate) use describe::{Contents, describe};
pub(crate) use file::read_text;
pub(crate) use hdf5::{HeldOpen, hold_open};
pub use matrix::read_matrix;
pub(crate) use matrix::{read_numbers, read_selection};
pub(crate) use modes::read_modes;
pub use parse::table::Decimal;
pub(crate) use parse::text::parse_number;
pub use source::Source;
pub use superelement::read_superelement;
pub(crate) use table::{Column, TableRequest, read_table};
pub use write::{write_op4, write_superelement};
