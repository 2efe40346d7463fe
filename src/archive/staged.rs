//! An HDF5 file that appears under its final name only when it is whole.

use std::io::ErrorKind::{QuotaExceeded, StorageFull};
use std::path::Path;

use hdf5::plist::file_access::MetadataCacheConfig;

use super::h5;
use super::scratch::{Scratch, destination_of, folder_of};
use crate::{Code, Error, Result};

/// A file being written beside its destination. Dropping it leaves the destination as it was.
pub(crate) struct Staged {
    pub(crate) file: hdf5::File,
    pub(super) scratch: Scratch,
    format: &'static str,
    /// Whether it must be on the disk before it is named, even if it replaces nothing.
    pub(super) is_synced: bool,
}

/// The `format` attribute of an HDF5 file, if it is one and has one.
pub(crate) fn format_of(path: &Path) -> Option<String> {
    h5::text(&*hdf5::File::open(Some(path).filter(|path| path.is_file())?).ok()?, "format").ok()
}

/// Refuses a file that a later release wrote in a format that this one does not know.
pub(super) fn check_version(file: &hdf5::File, newest: i64) -> Result<()> {
    match file.attr("format_version").and_then(|attribute| attribute.read_scalar::<i64>()) {
        Ok(version) if version <= newest => Ok(()),
        Ok(version) => Err(Code::BadFile
            .input(format!("it has format version {version}, and this modeweld reads up to version {newest}"))
            .help("use a newer modeweld")),
        Err(_) => Err(Code::BadFile.input("the file is damaged: it has no `format_version`")),
    }
}

pub(super) fn check_replaceable(path: &Path, format: &str) -> Result<()> {
    if path.symlink_metadata().is_ok() && format_of(path).as_deref() != Some(format) {
        return Err(Code::FileProtected
            .input(format!("{} exists and is not a {format} file, so it is left alone", path.display()))
            .help("choose another name with `--output`, or remove it yourself"));
    }
    Ok(())
}

impl Staged {
    /// Starts a file of this format and version. Only a file of the same format is ever replaced.
    pub(crate) fn create(path: &Path, format: &'static str, version: i64) -> Result<Self> {
        check_replaceable(path, format)?;
        let destination = destination_of(path);
        let scratch = Scratch::beside(&destination).map_err(|error| {
            let (folder, kind) = (folder_of(&destination).display(), error.kind());
            let message = format!("cannot write {} in {folder}: {kind}", path.display());
            if matches!(kind, StorageFull | QuotaExceeded) {
                Code::WriteFailed.failure(message)
            } else {
                Code::WriteFailed.input(message)
            }
        })?;
        // Left to grow, this cache takes hundreds of megabytes for thousands of cases.
        let cache = MetadataCacheConfig { max_size: 2 << 20, ..MetadataCacheConfig::default() };
        let start = || {
            // The 1.8 layout keeps small groups small, and every reader since 2008 knows it. The sieve
            // would hold data back until its dataset is dropped, where a full disk goes unnoticed.
            let file = hdf5::File::with_options()
                .with_fapl(|access| access.libver_v18().sieve_buf_size(0).mdc_config(&cache))
                .create(scratch.partial())?;
            h5::set_text(&file, "format", format)?;
            h5::set_attribute(&file, "format_version", &version)?;
            h5::set_text(&file, "program_version", env!("CARGO_PKG_VERSION"))?;
            Ok(file)
        };
        let file = start().map_err(|error| writing(&destination, h5::failed(error)))?;
        Ok(Self { file, scratch, format, is_synced: false })
    }

    /// Names the file in an error from writing it.
    pub(crate) fn failed(&self, error: hdf5::Error) -> Error {
        writing(self.scratch.destination(), h5::failed(error))
    }

    /// Gives the file its final name.
    pub(crate) fn commit(self) -> Result<()> {
        self.file.flush().map_err(|error| self.failed(error))?;
        let Self { file, scratch, format, is_synced } = self;
        let destination = scratch.destination().to_owned();
        let failed = |error: std::io::Error| writing(&destination, error.into());
        file.close().map_err(|error| writing(&destination, h5::failed(error)))?;
        check_replaceable(&destination, format)?;
        // An earlier result must not go until its successor is on the disk.
        if is_synced || destination.exists() {
            std::fs::File::open(scratch.partial()).and_then(|file| file.sync_all()).map_err(failed)?;
        }
        scratch.commit().map_err(failed)
    }
}

fn writing(destination: &Path, error: Error) -> Error {
    error.or_code(Code::WriteFailed).within(format_args!("writing {}", destination.display()))
}
