//! The folder in which reductions are kept between runs.
//!
//! An entry ends with the SHA-256 of its key and its contents, and belongs to one build of the
//! program. One that fails either test is ignored, so the folder may be damaged or deleted at any time.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::SystemTime;

use sha2::{Digest, Sha256};

use crate::linalg::{Matrix, SparseMatrix};
use crate::reduction::{Key, Record, ReductionCache};
use crate::{Code, Warnings, wording};

const EXTENSION: &str = "reduction";
/// The entries used longest ago go when the folder holds more than this.
const MAX_BYTES: u64 = 10 << 30;

#[derive(Debug)]
pub(crate) struct Cache {
    folder: PathBuf,
    /// Tells this build from any other, whose reductions may differ.
    build: String,
}

/// `MODEWELD_CACHE_DIR`, or else the user's own folder for caches.
pub(crate) fn default_folder() -> Option<PathBuf> {
    let set = |name: &str| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let shared = || set("XDG_CACHE_HOME").or_else(|| Some(set("HOME")?.join(".cache")));
    if set("MODEWELD_NO_CACHE").is_some_and(|value| value.as_os_str() != "0") {
        return None;
    }
    set("MODEWELD_CACHE_DIR").or_else(|| Some(shared()?.join("modeweld")))
}

/// Tells this build of the program from any other, if that can be done.
pub(super) fn this_build() -> Option<String> {
    let program = std::env::current_exe().and_then(std::fs::metadata).ok()?;
    Some(format!("{} {} {:?}", env!("CARGO_PKG_VERSION"), program.len(), program.modified().ok()?))
}

impl Cache {
    /// `None` if this build cannot be told from others.
    pub(crate) fn at(folder: PathBuf) -> Option<Arc<dyn ReductionCache>> {
        Some(Arc::new(Self { folder, build: this_build()? }))
    }

    /// An entry's file, and the start of its checksum.
    fn entry(&self, key: &Key) -> (PathBuf, Sha256) {
        let hasher = Sha256::new_with_prefix(&self.build).chain_update(key);
        (self.folder.join(super::provenance::hex(&hasher.clone().finalize())).with_extension(EXTENSION), hasher)
    }

    fn read(&self, key: &Key) -> io::Result<Record> {
        let (path, hasher) = self.entry(key);
        let file = File::open(path)?;
        let mut input = Input { left: file.metadata()?.len(), from: BufReader::new(&file), hasher };
        let mut record = Record::default();
        let [dense, sparse, warnings] = input.sizes()?;
        for _ in 0..dense {
            let ([nrows, ncols], values) = (input.sizes()?, input.array::<f64>()?);
            record.dense.push(
                require(nrows.checked_mul(ncols) == Some(values.len()))
                    .map(|()| Matrix::from_vec(nrows, ncols, values))?,
            );
        }
        let raw = (0..sparse).map(|_| Ok((input.sizes::<1>()?[0], input.array()?, input.array()?, input.array()?)));
        let raw: Vec<_> = raw.collect::<io::Result<_>>()?;
        let mut text = || input.array().map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        record.warnings =
            (0..warnings).map(|_| Ok(Code::named(&text()?).warning(text()?))).collect::<io::Result<_>>()?;
        let expected = input.hasher.clone().finalize();
        require(input.array::<u8>()? == expected[..])?;
        record.sparse = raw
            .into_iter()
            .map(|(nrows, starts, rows, values)| SparseMatrix::from_raw(nrows, starts, rows, values))
            .collect();
        // Only the order of eviction depends on this.
        let _ = file.set_modified(SystemTime::now());
        Ok(record)
    }

    fn write(&self, key: &Key, dense: &[&Matrix], sparse: &[&SparseMatrix], warnings: &Warnings) -> io::Result<()> {
        let (path, mut hasher) = self.entry(key);
        std::fs::create_dir_all(&self.folder)?;
        let mut file = tempfile::Builder::new().suffix(&format!(".{EXTENSION}")).tempfile_in(&self.folder)?;
        let mut out = BufWriter::new(&mut file);
        let mut put = |hasher: &mut Sha256, bytes: &[u8]| {
            [&(bytes.len() as u64).to_le_bytes(), bytes].into_iter().try_for_each(|bytes| {
                hasher.update(bytes);
                out.write_all(bytes)
            })
        };
        put(&mut hasher, bytemuck::cast_slice(&[dense.len(), sparse.len(), warnings.iter().count()]))?;
        for matrix in dense {
            put(&mut hasher, bytemuck::cast_slice(&[matrix.nrows(), matrix.ncols()]))?;
            put(&mut hasher, bytemuck::cast_slice(matrix.as_slice()))?;
        }
        for matrix in sparse {
            let ((starts, rows, values), nrows) = (matrix.raw(), [matrix.nrows()]);
            let arrays = [
                bytemuck::cast_slice(&nrows),
                bytemuck::cast_slice(starts),
                bytemuck::cast_slice(rows),
                bytemuck::cast_slice(values),
            ];
            arrays.into_iter().try_for_each(|bytes| put(&mut hasher, bytes))?;
        }
        // Only jobs use the cache, and only the words are kept.
        let mut warnings = warnings.clone();
        warnings.word_by(wording::in_job);
        warnings
            .coded()
            .flat_map(|(code, text)| [code.name(), text])
            .try_for_each(|text| put(&mut hasher, text.as_bytes()))?;
        let checksum = hasher.clone().finalize();
        put(&mut hasher, &checksum)?;
        out.into_inner()?;
        file.persist(path)?;
        self.evict()
    }

    fn evict(&self) -> io::Result<()> {
        let paths = std::fs::read_dir(&self.folder)?.flatten().map(|entry| entry.path());
        let ours = paths.filter(|path| path.extension().is_some_and(|extension| extension == EXTENSION));
        let mut entries: Vec<_> = ours
            .filter_map(|path| path.metadata().ok().map(|about| (about.modified().ok(), about.len(), path)))
            .collect();
        entries.sort_unstable();
        let mut total = 0;
        for (_, size, path) in entries.into_iter().rev() {
            total += size;
            if total > MAX_BYTES && total > size {
                std::fs::remove_file(path)?;
            }
        }
        Ok(())
    }
}

fn require(holds: bool) -> io::Result<()> {
    if holds { Ok(()) } else { Err(io::ErrorKind::InvalidData.into()) }
}

/// Arrays, each after its length in bytes.
struct Input<'a> {
    from: BufReader<&'a File>,
    left: u64,
    hasher: Sha256,
}

impl Input<'_> {
    fn array<T: bytemuck::Pod>(&mut self) -> io::Result<Vec<T>> {
        let mut header = [0; 8];
        self.from.read_exact(&mut header)?;
        let length = u64::from_le_bytes(header);
        require(length.saturating_add(8) <= self.left && length.is_multiple_of(size_of::<T>() as u64))?;
        self.left -= length + 8;
        let mut values = vec![T::zeroed(); length as usize / size_of::<T>()];
        self.from.read_exact(bytemuck::cast_slice_mut(&mut values))?;
        self.hasher.update(header);
        self.hasher.update(bytemuck::cast_slice::<T, u8>(&values));
        Ok(values)
    }

    fn sizes<const N: usize>(&mut self) -> io::Result<[usize; N]> {
        self.array::<usize>()?.try_into().map_err(|_| io::ErrorKind::InvalidData.into())
    }
}

/// A cache that cannot be read or written only costs time.
impl ReductionCache for Cache {
    fn get(&self, key: &Key) -> Option<Record> {
        self.read(key).ok()
    }

    fn put(&self, key: &Key, dense: &[&Matrix], sparse: &[&SparseMatrix], warnings: &Warnings) {
        let _ = self.write(key, dense, sparse, warnings);
    }
}
