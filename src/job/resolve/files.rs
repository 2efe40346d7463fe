//! The files that a job names.

use std::path::{Path, PathBuf};

use super::{Blame, Resolver};
use crate::formats::{Column, Decimal, Source, TableRequest};
use crate::job::spec::{DecimalSpec, File, FileSpec};
use crate::job::yaml::At;
use crate::{Code, Error, Result};

impl Resolver<'_> {
    /// A file that exists, noted among the job's inputs.
    pub(super) fn path<V>(&mut self, typed: &str, at: &At<V>) -> Result<PathBuf> {
        let path = self.document.resolve(typed);
        if !self.files.contains(&path) {
            if !path.is_file() {
                return self.refuse(at, missing(&path));
            }
            self.files.insert(path.clone());
            self.held = crate::formats::hold_open(&path).or(self.held.take());
        }
        Ok(path)
    }

    fn any_source<V>(&mut self, spec: &FileSpec, at: &At<V>) -> Result<Source> {
        let mut source = Source::new(self.path(&spec.file, at)?);
        (source.name, source.occurrence, source.skip_rows) = (spec.name.clone(), spec.occurrence, spec.skip_rows);
        source.decimal =
            spec.decimal.map(|mark| if mark == DecimalSpec::Comma { Decimal::Comma } else { Decimal::Point });
        source.delimiter = spec.delimiter.as_deref().map(delimiter).transpose().at(self, at)?;
        Ok(source)
    }

    /// A matrix, or a plain table.
    pub(super) fn source(&mut self, file: &File) -> Result<Source> {
        if file.columns.is_some() || file.time_column.is_some() || file.dt.is_some() {
            return self.refuse(file, Error::input("`columns`, `time_column` and `dt` are for load tables only"));
        }
        self.any_source(file, file)
    }

    /// A table against time or frequency.
    pub(super) fn table_request<V>(&mut self, spec: &FileSpec, at: &At<V>) -> Result<TableRequest> {
        if spec.dt.is_some_and(|dt| dt <= 0.0 || spec.time_column.is_some()) {
            return self
                .refuse(at, Error::input("a table's `dt` must be positive, and stands in place of `time_column`"));
        }
        let column = |text: &String| text.parse().map_or_else(|_| Column::Name(text.clone()), Column::Number);
        Ok(TableRequest {
            source: self.any_source(spec, at)?,
            columns: spec.columns.as_ref().map(|columns| columns.iter().map(column).collect()),
            time_column: spec.time_column.as_ref().map(column),
            dt: spec.dt,
        })
    }
}

fn delimiter(typed: &str) -> Result<char> {
    match typed.to_lowercase().as_str() {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        "comma" => Ok(','),
        "semicolon" => Ok(';'),
        _ => typed
            .parse()
            .map_err(|_| Error::input("a delimiter is one character, or `tab`, `space`, `comma` or `semicolon`")),
    }
}

fn missing(path: &Path) -> Error {
    if path.exists() {
        return Code::BadFile.input(format!("{} is not a regular file", path.display()));
    }
    let error = Code::FileNotFound
        .input(format!("there is no file {}", path.display()))
        .help("paths are relative to the job file");
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let neighbours = std::fs::read_dir(folder).into_iter().flatten().flatten().take(10_000);
    let typed = path.file_name().unwrap_or_default().to_string_lossy();
    let is_like =
        |name: &String| strsim::normalized_damerau_levenshtein(&name.to_lowercase(), &typed.to_lowercase()) > 0.6;
    error.suggest(&typed, neighbours.map(|entry| entry.file_name().to_string_lossy().into_owned()).filter(is_like))
}
