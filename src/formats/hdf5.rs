//! HDF5 datasets, with rows and columns as h5py shows them.

use std::path::Path;

use hdf5::types::TypeDescriptor;
use hdf5::{Dataset, File};

use super::Source;
use super::file::located;
use super::parse::limits::{self, MAX_HDF5_OBJECTS};
use super::parse::stored::Stored;
use crate::{Code, Error, Result};

fn damaged(error: hdf5::Error) -> Error {
    Code::BadFile
        .input(format!("the HDF5 file cannot be read: {error}"))
        .help("it may be cut off or damaged, or open for writing in another program")
}

fn open(path: &Path) -> Result<File> {
    File::open(located(path)).map_err(damaged)
}

/// While this lives, datasets of its file are found without reading the file's index again each time.
pub(crate) struct HeldOpen {
    _file: File,
}

/// Keeps a file open if it is HDF5, for reading many tables from it. Any fault shows when one is read.
pub(crate) fn hold_open(path: &Path) -> Option<HeldOpen> {
    let is_file = located(path).is_file();
    is_file.then(|| open(path).ok()).flatten().map(|file| HeldOpen { _file: file })
}

/// Whether a dataset is a number, a vector or a matrix.
fn is_numeric(dataset: &Dataset) -> bool {
    use TypeDescriptor::{Float, Integer, Unsigned};
    let kind = dataset.dtype().and_then(|dtype| dtype.to_descriptor());
    dataset.ndim() <= 2 && matches!(kind, Ok(Float(_) | Integer(_) | Unsigned(_)))
}

/// The paths of the numeric datasets.
fn names(file: &File) -> Result<Vec<String>> {
    let (mut names, mut groups, mut seen) = (Vec::new(), vec![String::from("/")], Vec::new());
    let mut objects = 0;
    while let Some(path) = groups.pop() {
        let group = file.group(&path).map_err(damaged)?;
        // Links can lead back to a group above.
        let token = group.loc_info().map_err(damaged)?.token;
        if seen.contains(&token) {
            continue;
        }
        seen.push(token);
        for member in group.member_names().map_err(damaged)? {
            objects += 1;
            if objects > MAX_HDF5_OBJECTS {
                return Err(Error::input(format!("the file holds more than {MAX_HDF5_OBJECTS} objects to list")));
            }
            match group.dataset(&member) {
                Ok(dataset) if is_numeric(&dataset) => names.push(format!("{}{member}", &path[1..])),
                Err(_) if group.group(&member).is_ok() => groups.push(format!("{path}{member}/")),
                _ => {}
            }
        }
    }
    names.sort();
    Ok(names)
}

fn load(dataset: &Dataset, name: &str) -> Result<Stored> {
    let shape = dataset.space().map_err(damaged)?.shape();
    if !is_numeric(dataset) {
        return Err(Error::input(format!("`{name}` is not a vector or matrix of real numbers")));
    }
    let (nrows, ncols) = (shape.first().copied().unwrap_or(1), shape.get(1).copied().unwrap_or(1));
    let within = |error: Error| error.within(format_args!("`{name}`"));
    // Chunks that were never written take no room, so a small file can claim any size.
    limits::check_dense(nrows, ncols, dataset.storage_size() as usize).map_err(within)?;
    let values = dataset.read_raw::<f64>().map_err(damaged)?;
    let stored = Stored::dense(nrows, ncols, values).map_err(within)?;
    Ok(Stored { name: name.to_owned(), vector: shape.len() < 2, ..stored })
}

/// The dataset that a source means.
pub(super) fn read(source: &Source) -> Result<Stored> {
    let file = open(&source.file)?;
    // Listing a large file takes far longer than reading one dataset of it.
    if let (Some(name), None | Some(1)) = (&source.name, source.occurrence)
        && let Ok(dataset) = file.dataset(name)
    {
        return load(&dataset, name);
    }
    let relative = source.name.as_deref().map(|name| name.trim_start_matches('/').to_owned());
    let name = Source { name: relative, ..source.clone() }.choose("dataset", names(&file)?, String::as_str)?;
    load(&file.dataset(&name).map_err(damaged)?, &name)
}

/// Every numeric dataset, one at a time.
pub(super) fn read_all(path: &Path) -> Result<impl Iterator<Item = Result<Stored>>> {
    let file = open(path)?;
    Ok(names(&file)?.into_iter().map(move |name| load(&file.dataset(&name).map_err(damaged)?, &name)))
}
