//! What marks a results file as a shard, and the copying of a shard's cases.
//!
//! Cases are not copied as HDF5 objects, which would leave their axes attached to the old file.
//! They go through the writer that a run uses, so the two cannot differ.

use hdf5::Group;
use hdf5::types::VarLenUnicode;

use super::record::CaseRecord;
use super::{CaseWriter, Results, Writer, h5};
use crate::Result;

const FOR_MERGE: &str = "for_merge";

impl Writer<'_> {
    /// Has the file put on the disk before it is named, because others may be deleted on the strength of it.
    pub(crate) fn synced(mut self) -> Self {
        self.staged.is_synced = true;
        self
    }

    /// Marks a summarised file as the shard `I/N`, with a text for the merge to read.
    pub(crate) fn shard(&self, shard: &str, for_merge: &str) -> Result<()> {
        let mark = |file: &Group| {
            h5::set_text(file, "shard", shard)?;
            h5::array(&file.group("job")?, FOR_MERGE, &[], &h5::texts([for_merge]), None).map(drop)
        };
        mark(&self.staged.file).map_err(|error| self.staged.failed(error))
    }

    /// Copies a case of a file that has the same outputs.
    pub(crate) fn copy_case(&self, from: &Results, name: &str) -> Result<()> {
        let failed = |error| self.staged.failed(error);
        let record = from.read(|file| CaseRecord::read(&file.group(&format!("cases/{name}"))?, name, self.outputs))?;
        let (mut case, mut was_double) = (CaseWriter::of_record(self, record).map_err(failed)?, true);
        for ours in case.histories() {
            let theirs = from.read(|file| match file.dataset(&ours.dataset.name())? {
                theirs if theirs.shape() == ours.dataset.shape() => Ok(theirs),
                theirs => Err(format!("{} has the wrong size", theirs.name()).into()),
            })?;
            was_double &= from.read(|_| theirs.dtype())?.size() == size_of::<f64>();
            for rows in ours.blocks().filter(|_| theirs.size() > 0) {
                let values = from.read(|_| match theirs.ndim() {
                    1 => Ok(theirs.read_slice_1d(rows.clone())?.into_raw_vec_and_offset().0),
                    _ => Ok(theirs.read_slice_2d::<f64, _>((rows.clone(), ..))?.into_raw_vec_and_offset().0),
                })?;
                ours.write(rows.start, &values).map_err(failed)?;
            }
        }
        if was_double {
            case.check_range().map_err(|error| error.within(format_args!("case {name}")))?;
        }
        case.close()
    }
}

impl Results {
    /// The text that a shard holds for the merge; `None` if this is no shard.
    pub(crate) fn for_merge(&self) -> Result<Option<String>> {
        self.read(|file| {
            let job = file.group("job")?;
            job.link_exists(FOR_MERGE).then(|| scalar_text(&job, FOR_MERGE)).transpose()
        })
    }

    /// The job's text, and each input file's name and SHA-256.
    pub(crate) fn sources(&self) -> Result<(String, Vec<(String, String)>)> {
        self.read(|file| {
            let (names, hashes) = (h5::read_texts(file, "job/input_file")?, h5::read_texts(file, "job/input_sha256")?);
            Ok((scalar_text(file, "job/text")?, names.into_iter().zip(hashes).collect()))
        })
    }
}

fn scalar_text(group: &Group, name: &str) -> hdf5::Result<String> {
    Ok(group.dataset(name)?.read_scalar::<VarLenUnicode>()?.to_string())
}
