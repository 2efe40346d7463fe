//! The folder of a submission: its shards, logs and scripts, and the record of the jobs that were sent.

use std::fs::{File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Step;
use super::slurm::JobId;
use crate::run::{Identity, Shard};
use crate::{Code, Error, Result};

const RECORD: &str = "submitted.json";

/// Made by the job that reduces, when it has succeeded.
pub(super) const REDUCED: &str = "reduced";

pub(super) struct Folder {
    /// Absolute.
    pub(super) path: PathBuf,
    /// Held while a submission is decided and sent.
    _lock: Option<File>,
}

/// The jobs that may still be in the queue, and the run that they are for.
#[derive(Serialize, Deserialize)]
pub(super) struct Record {
    pub(super) identity: Identity,
    pub(super) jobs: Vec<(Step, JobId)>,
}

/// The name of a shard's file; `index` may be a shell's variable.
pub(super) fn shard_name(index: impl std::fmt::Display, count: u32) -> String {
    format!("shard-{index}-of-{count}.h5")
}

impl Folder {
    /// The folder for this results file, which need not exist.
    pub(super) fn of(output: &Path) -> Result<Self> {
        let mut path = std::path::absolute(output).map_err(|error| Error::input(error.to_string()))?.into_os_string();
        path.push(".slurm");
        Ok(Self { path: path.into(), _lock: None })
    }

    fn unwritable(&self, error: io::Error) -> Error {
        Code::WriteFailed.failure(format!("cannot write in {}: {error}", self.path.display()))
    }

    /// Makes the folder, and keeps other submissions out of it.
    pub(super) fn claim(self) -> Result<Self> {
        if let Some(error) = std::fs::create_dir(&self.path).err().filter(|_| !self.path.is_dir()) {
            return Err(Code::WriteFailed.input(format!(
                "cannot make the folder {}: {}",
                self.path.display(),
                error.kind()
            )));
        }
        let lock = File::create(self.path.join("lock")).map_err(|error| self.unwritable(error))?;
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Code::Slurm.failure(format!("another `modeweld submit` is at work in {}", self.path.display())));
        }
        Ok(Self { _lock: Some(lock), ..self })
    }

    pub(super) fn shard(&self, shard: Shard) -> PathBuf {
        self.path.join(shard_name(shard.index, shard.count))
    }

    pub(super) fn script(&self, step: Step) -> PathBuf {
        self.path.join(step.name()).with_extension("sh")
    }

    pub(super) fn record(&self) -> Result<Option<Record>> {
        let path = self.path.join(RECORD);
        let record = match std::fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            read => read.and_then(|bytes| Ok(serde_json::from_slice(&bytes)?)),
        };
        record.map(Some).map_err(|error| {
            Code::BadFile
                .input(format!("{} cannot be read: {error}", path.display()))
                .help("make sure that none of its jobs is still in the queue, and remove it")
        })
    }

    pub(super) fn save(&self, record: &Record) -> Result<()> {
        self.write(&self.path.join(RECORD), &serde_json::json!(record).to_string())
    }

    /// Replaces a file of the folder at one stroke.
    pub(super) fn write(&self, path: &Path, text: &str) -> Result<()> {
        let draft = path.with_extension("draft");
        let written = File::create(&draft).and_then(|mut file| file.write_all(text.as_bytes()));
        written.and_then(|()| std::fs::rename(&draft, path)).map_err(|error| self.unwritable(error))
    }

    /// Removes a file of the folder, if it is there.
    pub(super) fn remove(&self, path: &Path) -> Result<()> {
        match std::fs::remove_file(path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(self.unwritable(error)),
            _ => Ok(()),
        }
    }
}
