//! Puts a page under its name only when it is whole, and never in place of another kind of file.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::html::OPENING;
use crate::{Code, Error, Result};

/// Where a page is to go, with any link followed.
pub(super) struct Destination(PathBuf);

fn is_report(path: &Path) -> bool {
    let mut opening = [0; OPENING.len()];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut opening)).is_ok()
        && opening == OPENING.as_bytes()
}

fn refuse_other_files(path: &Path) -> Result<()> {
    if path.symlink_metadata().is_err() || is_report(path) {
        return Ok(());
    }
    Err(Code::FileProtected
        .input(format!("{} exists and is not a modeweld report, so it is left alone", path.display()))
        .help("name another file with `--output`"))
}

impl Destination {
    /// Fails now, not after the work, if the page cannot go there.
    pub(super) fn open(path: &Path) -> Result<Self> {
        refuse_other_files(path)?;
        let destination = Self(path.canonicalize().unwrap_or_else(|_| path.to_owned()));
        match destination.draft() {
            Ok(_) => Ok(destination),
            Err(error) => Err(Code::WriteFailed.input(format!("cannot write {}: {}", path.display(), error.kind()))),
        }
    }

    /// A hidden file beside the page, which is removed when dropped.
    fn draft(&self) -> std::io::Result<NamedTempFile> {
        let folder = self.0.parent().unwrap_or(Path::new(""));
        tempfile::Builder::new().prefix(".report.").suffix(".partial").make_in(folder, |path| File::create_new(path))
    }

    pub(super) fn write(self, page: &[u8]) -> Result<()> {
        let failed = |error: std::io::Error| Error::from(error).within(format_args!("writing {}", self.0.display()));
        let mut draft = self.draft().map_err(failed)?;
        draft.as_file_mut().write_all(page).and_then(|()| draft.as_file().sync_all()).map_err(failed)?;
        refuse_other_files(&self.0)?;
        draft.persist(&self.0).map(drop).map_err(|error| failed(error.error))
    }
}
