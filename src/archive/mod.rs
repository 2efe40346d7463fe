//! The HDF5 sink, and its reader. `docs/results.md` gives its layout.

mod accuracy;
mod case;
mod checkpoint;
mod component;
mod envelope;
mod h5;
mod history;
mod journal;
mod layout;
mod merge;
pub(crate) mod plant;
pub(crate) mod reader;
mod record;
mod scratch;
mod spectra;
mod staged;
mod statistics;
mod system;
mod writer;

use std::path::Path;

use crate::Result;
use case::CaseWriter;
pub(crate) use checkpoint::Checkpoint;
pub(crate) use component::{read_component, write_hdf5, write_nastran};
pub(crate) use history::Storage;
pub(crate) use layout::Layout;
pub(crate) use reader::Results;
pub(crate) use scratch::abandon;
pub(crate) use writer::{Provenance, Writer};

const FORMAT: &str = "modeweld-results";
const FORMAT_VERSION: i64 = 1;

/// Refuses a component or a state space that a later release wrote. Any other file passes.
pub(crate) fn refuse_newer(path: &Path) -> Result<()> {
    let newest = match staged::format_of(path).as_deref() {
        Some(component::FORMAT) => component::FORMAT_VERSION,
        Some(plant::FORMAT) => plant::FORMAT_VERSION,
        _ => return Ok(()),
    };
    let file = hdf5::File::open(path).map_err(h5::failed);
    file.and_then(|file| staged::check_version(&file, newest)).map_err(|error| error.in_file(path))
}
