//! A job's YAML as typed values that remember where they stand.
//!
//! serde-saphyr parses the text into a tree with positions. The typed layer then reads that tree,
//! which lets keywords take any letter case, and lets every error show its line and a likely fix.

mod reader;
mod schema;
mod tree;
mod wrappers;

use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;

pub(crate) use schema::as_read;
pub(crate) use tree::Place;
pub(crate) use wrappers::{At, Many, Named, Never, Shaped, Short};

use crate::{Code, Error, Result};

/// The text of a job file.
#[derive(Clone, Debug)]
pub(crate) struct Document {
    pub(crate) path: PathBuf,
    pub(crate) text: String,
}

impl Document {
    pub(crate) fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        let blame = |(error, place): (Error, Option<Place>)| match place {
            Some(place) => self.blame(error, place),
            None => error.in_file(&self.path),
        };
        let read = tree::parse(&self.text).and_then(|tree| reader::read(&tree));
        read.map_err(|fault| blame(fault).or_code(Code::JobSyntax))
    }

    /// A path as typed in the job, with either kind of separator.
    pub(crate) fn resolve(&self, typed: &str) -> PathBuf {
        self.path.parent().unwrap_or(Path::new("")).join(typed.replace('\\', "/"))
    }

    /// Shows the line that an error comes from.
    pub(crate) fn blame(&self, error: Error, place: Place) -> Error {
        error.with_excerpt(|| {
            const SHOWN: usize = 100;
            let line = self.text.lines().nth((place.line as usize).saturating_sub(1)).unwrap_or_default();
            let column = (place.column as usize).saturating_sub(1);
            let skipped = column.saturating_sub(SHOWN / 2) * usize::from(line.chars().count() > SHOWN);
            let shown: String =
                line.chars().skip(skipped).take(SHOWN).map(|c| if c.is_control() { ' ' } else { c }).collect();
            let margin = " ".repeat(place.line.to_string().len());
            let caret = " ".repeat((column - skipped).min(SHOWN));
            let (path, Place { line, column }) = (self.path.display(), place);
            format!("{margin} --> {path}:{line}:{column} (line {line})\n {line} | {shown}\n {margin} | {caret}^")
        })
    }
}
