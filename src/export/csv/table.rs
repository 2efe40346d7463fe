//! One CSV file, in which text stays text and numbers lose nothing.

use std::fmt::Write;
use std::fs::File;
use std::path::Path;

use crate::{Code, Error, Result};

pub(super) struct Table {
    writer: csv::Writer<File>,
    cell: String,
}

fn failed(error: csv::Error) -> Error {
    Code::WriteFailed.failure(error.to_string())
}

impl Table {
    pub(super) fn create(path: &Path) -> Result<Self> {
        let writer = csv::WriterBuilder::new().buffer_capacity(1 << 16).from_writer(File::create_new(path)?);
        Ok(Self { writer, cell: String::new() })
    }

    /// A spreadsheet would run a cell that starts like a formula, so an apostrophe goes before it.
    /// One also goes before an apostrophe, so that dropping the first always gives the text back.
    pub(super) fn texts<S: AsRef<str>>(&mut self, texts: impl IntoIterator<Item = S>) -> Result<&mut Self> {
        for text in texts {
            let text = text.as_ref();
            let is_marked = text.starts_with(['\'', '\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
            self.writer.write_field([if is_marked { "'" } else { "" }, text].concat()).map_err(failed)?;
        }
        Ok(self)
    }

    /// The fewest digits that read back as the same number; an empty cell for `None`.
    pub(super) fn numbers<N: Into<Option<f64>>>(&mut self, numbers: impl IntoIterator<Item = N>) -> Result<&mut Self> {
        for number in numbers {
            self.cell.clear();
            if let Some(number) = number.into() {
                // Writing to a string cannot fail.
                let _ = write!(self.cell, "{number:?}");
            }
            self.writer.write_field(&self.cell).map_err(failed)?;
        }
        Ok(self)
    }

    pub(super) fn end_row(&mut self) -> Result<()> {
        self.writer.write_record(None::<&[u8]>).map_err(failed)
    }

    pub(super) fn text_row<S: AsRef<str>>(&mut self, texts: impl IntoIterator<Item = S>) -> Result<()> {
        self.texts(texts)?.end_row()
    }

    /// Returns the file's length.
    pub(super) fn finish(mut self) -> Result<u64> {
        self.writer.flush()?;
        Ok(self.writer.get_ref().metadata()?.len())
    }
}
