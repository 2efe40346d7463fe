//! The one error type, the list that collects warnings, and the codes of both.
//!
//! This crate is a part of `modeweld`, and makes no promise of its own: any release may change any of it.

mod code;
mod error;
mod remedy;
mod setting;
mod text;
mod warnings;

pub use code::Code;
pub use error::{Error, ErrorKind, Result};
pub use remedy::Remedy;
pub use setting::Setting;
pub use text::{Phrase, Text, Wording};
pub use warnings::{Warning, Warnings};
