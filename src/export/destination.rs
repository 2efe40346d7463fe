//! A file or a folder that appears under its final name only when it is whole.

use std::path::{Component, Path, PathBuf};

use tempfile::TempDir;

use crate::archive::Results;
use crate::{Code, Error, Result};

/// The files of an earlier export at a path; `None` if anything else is there.
pub(super) type Recognise = fn(&Path) -> Option<Vec<PathBuf>>;

/// An export being made in a hidden folder beside its destination. Dropping it leaves the destination as it was.
pub(super) struct Destination {
    path: PathBuf,
    scratch: TempDir,
    recognise: Recognise,
    /// How the paths of the job's input files end.
    inputs: Vec<PathBuf>,
}

impl Destination {
    /// Only an earlier export is ever replaced, and not if the job behind `results` reads it.
    pub(super) fn new(path: &Path, results: &Results, recognise: Recognise) -> Result<Self> {
        let tail = |(name, _): &(String, String)| {
            Path::new(name).components().filter(|step| matches!(step, Component::Normal(_))).collect()
        };
        let inputs = results.origin()?.inputs.iter().map(tail).collect();
        let unwritable = |error: std::io::Error| {
            Code::WriteFailed.input(format!("cannot write {}: {}", path.display(), error.kind()))
        };
        let whole = path.canonicalize().or_else(|_| std::path::absolute(path)).map_err(unwritable)?;
        let scratch = tempfile::Builder::new()
            .prefix(".modeweld-export.")
            .suffix(".partial")
            .tempdir_in(whole.parent().unwrap_or(&whole))
            .map_err(unwritable)?;
        let destination = Self { path: whole.components().collect(), scratch, recognise, inputs };
        destination.check().map(|()| destination)
    }

    fn check(&self) -> Result<()> {
        if self.path.symlink_metadata().is_err() {
            return Ok(());
        }
        let is_input = |file: &&PathBuf| self.inputs.iter().any(|input| file.ends_with(input));
        let why = match (self.recognise)(&self.path).as_ref().map(|files| files.iter().find(is_input)) {
            // Replacing a folder would strand a shell that stands in it.
            Some(None) if std::env::current_dir().is_ok_and(|here| here.starts_with(&self.path)) => {
                format!("{} is or holds the current folder", self.path.display())
            }
            Some(None) => return Ok(()),
            Some(Some(input)) => format!("{} has the name of an input of the job", input.display()),
            None => format!("{} exists and is not an untouched export in this format", self.path.display()),
        };
        Err(Code::FileProtected
            .input(format!("{why}, so it is left alone"))
            .help("choose another name with `--output`, or remove it yourself"))
    }

    /// Where to make the file or the folder.
    pub(super) fn draft(&self) -> PathBuf {
        self.scratch.path().join("new")
    }

    /// Names the destination in an error from writing. An error in the input names its own file.
    pub(super) fn blame(&self, error: Error) -> Error {
        match error.kind() {
            crate::ErrorKind::Input => error,
            _ => error.within(format_args!("writing {}", self.path.display())),
        }
    }

    /// Gives the draft its final name.
    pub(super) fn commit(self) -> Result<()> {
        self.check()?;
        let (draft, earlier) = (self.draft(), self.scratch.path().join("earlier"));
        let replace = || {
            // A folder that is not empty cannot be renamed over.
            if self.path.is_dir() {
                std::fs::rename(&self.path, &earlier)?;
            }
            std::fs::rename(&draft, &self.path).inspect_err(|_| drop(std::fs::rename(&earlier, &self.path)))
        };
        replace().map_err(|error| self.blame(error.into()))
    }
}
