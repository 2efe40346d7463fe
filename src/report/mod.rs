//! Results as tables and as a page for people, and as JSON for programs.

mod accuracy;
mod check;
mod compare;
mod contents;
mod modes;
mod page;
mod peaks;
mod show;
mod text;

pub(crate) use accuracy::{verification_json, verification_text};
pub(crate) use check::{check_json, check_text};
pub(crate) use compare::Comparison;
pub(crate) use contents::contents_text;
pub(crate) use modes::{modes_json, modes_text};
pub(crate) use page::{FEWEST_POINTS, PageOptions, write_page};
pub(crate) use peaks::{results_json, results_text};
pub(crate) use show::archive_text;
