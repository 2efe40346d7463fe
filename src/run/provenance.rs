//! What a job read, and the proof that it is what gets hashed.
//!
//! Hashing would hold up every command if it were done while reading, so it is done beside the
//! solution. Each file is stamped when it is read, and a hash counts only if the stamp still holds.

use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use sha2::{Digest, Sha256};

use super::{Task, includes};
use crate::{Code, Error, Result};

/// The files that a job reads, besides its own.
pub(crate) struct Inputs {
    paths: Vec<PathBuf>,
    /// Each one's, from when it was read.
    stamps: Vec<Stamp>,
}

impl FromIterator<PathBuf> for Inputs {
    fn from_iter<I: IntoIterator<Item = PathBuf>>(paths: I) -> Self {
        Self { paths: paths.into_iter().collect(), stamps: Vec::new() }
    }
}

/// What changes when a file is written to or replaced.
#[derive(Clone, Debug, PartialEq)]
struct Stamp {
    length: u64,
    changed: SystemTime,
}

impl Stamp {
    #[cfg(unix)]
    fn of(about: &Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        // Unlike the time of modification, no program can set this one back.
        let since = Duration::new(about.ctime().max(0) as u64, about.ctime_nsec() as u32);
        Self { length: about.len(), changed: SystemTime::UNIX_EPOCH + since }
    }

    #[cfg(not(unix))]
    fn of(about: &Metadata) -> Self {
        Self { length: about.len(), changed: about.modified().unwrap_or(SystemTime::UNIX_EPOCH) }
    }
}

pub(super) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// A file's hash, and its stamp once it has been read.
fn sha256(path: &Path) -> io::Result<(String, Stamp)> {
    let (mut file, mut hasher, mut buffer) = (File::open(path)?, Sha256::new(), vec![0; 1 << 18]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok((hex(&hasher.finalize()), Stamp::of(&file.metadata()?))),
            count => hasher.update(&buffer[..count]),
        }
    }
}

fn changed(path: &Path) -> Error {
    Code::InputChanged
        .input(format!("{} changed while the job was using it", path.display()))
        .help("run again when it is no longer being written")
}

impl Inputs {
    /// Reads a job, and stamps its files and those that they include.
    ///
    /// The files are known only afterwards. If one was written in the meantime, or its clock is
    /// ahead of ours, the job is read again, between two sets of stamps that must agree.
    pub(crate) fn stamped<J>(read: impl Fn() -> Result<J>, of: fn(&mut J) -> &mut Self) -> Result<J> {
        let attempt = || {
            let mut job = read()?;
            let paths = includes::with_included(&of(&mut job).paths);
            let stamp = |path: &PathBuf| path.metadata().map(|about| Stamp::of(&about)).map_err(|_| changed(path));
            *of(&mut job) = Self { stamps: paths.iter().map(stamp).collect::<Result<_>>()?, paths };
            Ok::<_, Error>(job)
        };
        let (started, mut job) = (SystemTime::now(), attempt()?);
        if of(&mut job).stamps.iter().all(|stamp| stamp.changed < started) {
            return Ok(job);
        }
        let before = std::mem::take(&mut of(&mut job).stamps);
        drop(job);
        let mut job = attempt()?;
        let files = of(&mut job);
        match (0..files.paths.len()).find(|&file| before.get(file) != files.stamps.get(file)) {
            Some(file) => Err(changed(&files.paths[file])),
            None => Ok(job),
        }
    }
}

impl Task<'_> {
    /// Refuses to write over a file that the job reads.
    pub(crate) fn check_not_an_input(&self, path: &Path) -> Result<()> {
        let is_input =
            |output| self.files.paths.iter().any(|file| file.canonicalize().is_ok_and(|file| file == output));
        if path.canonicalize().is_ok_and(is_input) {
            return Err(Code::FileProtected
                .input(format!("{} is an input of the job", path.display()))
                .help("choose another name with `--output`"));
        }
        Ok(())
    }

    /// Each input file's name, as the job gives it, and the SHA-256 of what was read from it.
    pub(crate) fn fingerprints(&self) -> Result<Vec<(String, String)>> {
        let folder = self.path.parent().unwrap_or(Path::new(""));
        let fingerprint = |(path, stamp): (&PathBuf, &Stamp)| match sha256(path) {
            Ok((digest, now)) if now == *stamp => {
                Ok((path.strip_prefix(folder).unwrap_or(path).display().to_string(), digest))
            }
            Ok(_) => Err(changed(path)),
            Err(error) => Err(Error::from(error).in_file(path)),
        };
        self.files.paths.iter().zip(&self.files.stamps).map(fingerprint).collect()
    }
}
