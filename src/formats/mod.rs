//! Other programs' files: matrices, superelements, geometry, load tables and test modes.
//!
//! A file's format is told from its content, never from its name. `parse` turns bytes into what a
//! file holds and touches no disk; the modules beside it open files and put model types together.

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
