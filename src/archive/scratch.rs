//! The two hidden files that stand beside a file while it is written.
//!
//! `.NAME.XXXXXX.partial` becomes the file. `.NAME.XXXXXX.journal` lists its finished cases, and is
//! locked while the writer lives. The system frees a lock however its process ends, so a pair whose
//! lock can be taken is a left-over, and no run touches the pair of another that is still going.

use std::fs::{File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const RANDOM_LETTERS: usize = 6;
const JOURNAL: &str = ".journal";

/// This process's pairs, for [`abandon`].
static LIVE: Mutex<Vec<Arc<Pair>>> = Mutex::new(Vec::new());

struct Pair {
    destination: PathBuf,
    journal: PathBuf,
    /// The cases in the journal. A pair without any is not worth keeping.
    cases: AtomicUsize,
}

/// This writer's own pair. Dropping it removes the files, unless they hold finished cases.
pub(super) struct Scratch {
    pair: Arc<Pair>,
    pub(super) journal: File,
    /// The journals of the writers that had ended before this one began.
    earlier: Vec<PathBuf>,
}

/// The pair of a writer that has ended, locked against others who would take it.
pub(super) struct Leftover {
    path: PathBuf,
    pub(super) journal: File,
    /// On a file system without locks, its writer may still be going.
    is_locked: bool,
}

fn live() -> MutexGuard<'static, Vec<Arc<Pair>>> {
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn partial_of(journal: &Path) -> PathBuf {
    journal.with_extension("partial")
}

/// What cannot be removed now is only a left-over for the next run.
fn remove_pair(journal: &Path) {
    let _ = std::fs::remove_file(partial_of(journal));
    let _ = std::fs::remove_file(journal);
}

/// The file that is really written when `path` is named, which may be a link.
pub(super) fn destination_of(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

pub(super) fn folder_of(destination: &Path) -> &Path {
    destination.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn prefix_of(destination: &Path) -> String {
    format!(".{}.", destination.file_name().unwrap_or_default().to_string_lossy())
}

/// Gives up every file that this process is writing, and returns each one's name and the number of its
/// cases that are kept. The process must then end: any thread that goes on to name a file waits for ever.
pub(crate) fn abandon() -> Vec<(PathBuf, usize)> {
    let live = live();
    let unfinished = live.iter().map(|pair| (pair.destination.clone(), pair.release())).collect();
    std::mem::forget(live);
    unfinished
}

impl Pair {
    fn release(&self) -> usize {
        let cases = self.cases.load(Ordering::Acquire);
        if cases == 0 {
            remove_pair(&self.journal);
        }
        cases
    }
}

impl Scratch {
    pub(super) fn beside(destination: &Path) -> io::Result<Self> {
        let mut earlier = Vec::new();
        for leftover in Leftover::all(destination).filter(|leftover| leftover.is_locked) {
            match leftover.journal.metadata() {
                Ok(about) if about.len() == 0 => leftover.remove(),
                _ => earlier.push(leftover.path),
            }
        }
        let (prefix, mut builder, mut live) = (prefix_of(destination), tempfile::Builder::new(), live());
        builder.prefix(&prefix).rand_bytes(RANDOM_LETTERS).suffix(JOURNAL);
        loop {
            let create = |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
            let (journal, path) = builder.make_in(folder_of(destination), create)?.keep()?;
            // Until it is locked, another run may take it for a left-over and remove it.
            if !matches!(journal.try_lock(), Err(TryLockError::WouldBlock)) && path.exists() {
                let pair = Arc::new(Pair { destination: destination.to_owned(), journal: path, cases: 0.into() });
                live.push(pair.clone());
                return Ok(Self { pair, journal, earlier });
            }
        }
    }

    pub(super) fn destination(&self) -> &Path {
        &self.pair.destination
    }

    pub(super) fn partial(&self) -> PathBuf {
        partial_of(&self.pair.journal)
    }

    /// The number of cases in the journal.
    pub(super) fn cases(&self) -> &AtomicUsize {
        &self.pair.cases
    }

    /// Gives the partial file its name, and removes what earlier writers left.
    pub(super) fn commit(self) -> io::Result<()> {
        let mut live = live();
        std::fs::rename(self.partial(), self.destination())?;
        self.pair.cases.store(0, Ordering::Release);
        self.pair.release();
        live.retain(|pair| !Arc::ptr_eq(pair, &self.pair));
        self.earlier.iter().cloned().filter_map(Leftover::take).for_each(Leftover::remove);
        Ok(())
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let mut live = live();
        live.retain(|pair| !Arc::ptr_eq(pair, &self.pair));
        self.pair.release();
    }
}

impl Leftover {
    pub(super) fn all(destination: &Path) -> impl Iterator<Item = Self> {
        let prefix = prefix_of(destination);
        let is_journal = move |entry: &std::fs::DirEntry| {
            let name = entry.file_name();
            let letters = name.to_str().and_then(|name| name.strip_prefix(&prefix)?.strip_suffix(JOURNAL));
            letters.is_some_and(|own| own.len() == RANDOM_LETTERS && own.bytes().all(|c| c.is_ascii_alphanumeric()))
                && entry.file_type().is_ok_and(|kind| kind.is_file())
        };
        let entries = std::fs::read_dir(folder_of(destination)).into_iter().flatten().flatten();
        entries.filter(is_journal).filter_map(|entry| Self::take(entry.path()))
    }

    fn take(path: PathBuf) -> Option<Self> {
        // NFS locks only a file that is open for writing.
        let journal = File::options().read(true).write(true).open(&path).ok()?;
        match journal.try_lock() {
            Err(TryLockError::WouldBlock) => None,
            locked => Some(Self { is_locked: locked.is_ok(), path, journal }),
        }
    }

    pub(super) fn partial(&self) -> PathBuf {
        partial_of(&self.path)
    }

    pub(super) fn remove(self) {
        remove_pair(&self.path);
    }
}
