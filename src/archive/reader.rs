//! Reads a results file.

mod curves;
mod origin;

use std::path::{Path, PathBuf};

use super::envelope::read_peaks;
use super::record::read_warnings;
use super::staged::{check_version, format_of};
use super::{FORMAT, FORMAT_VERSION, Layout, envelope, h5, statistics, system};
use crate::analysis::{Envelope, ModeTable, OutputInfo, Statistics};
use crate::cases::CaseKind;
use crate::response::Peaks;
use crate::{Code, Error, Result, Warnings};
pub(crate) use curves::{Axis, Curves, ShockSpectra};
pub(crate) use origin::StoredCase;

/// An open results file.
pub(crate) struct Results {
    file: hdf5::File,
    pub(crate) path: PathBuf,
}

fn damaged(path: &Path, error: hdf5::Error) -> Error {
    Code::BadFile.input(format!("the file is damaged: {error}")).in_file(path)
}

/// A text attribute that need not be there.
fn optional_text(on: &hdf5::Location, name: &str) -> hdf5::Result<Option<String>> {
    on.attr_names()?.iter().any(|known| known == name).then(|| h5::text(on, name)).transpose()
}

fn unit_of(group: &hdf5::Group, dataset: &str) -> hdf5::Result<String> {
    h5::text(&*group.dataset(dataset)?, "units")
}

impl Results {
    pub(crate) fn is_at(path: &Path) -> bool {
        format_of(path).as_deref() == Some(FORMAT)
    }

    pub(crate) fn open(path: &Path) -> Result<Self> {
        if let Err(error) = std::fs::File::open(path) {
            return Err(Code::BadFile.input(format!("cannot read {}: {}", path.display(), error.kind())));
        }
        if !Self::is_at(path) {
            let error = Code::BadFile.input("it is not a modeweld results file").in_file(path);
            let is_hdf5 = hdf5::File::open(path).is_ok();
            return Err(if is_hdf5 {
                error
            } else {
                error.help("HDF5 cannot open it; if it was one, it is cut off or damaged")
            });
        }
        let results = Self {
            file: hdf5::File::open(path).map_err(|error| h5::failed(error).in_file(path))?,
            path: path.to_owned(),
        };
        check_version(&results.file, FORMAT_VERSION).map_err(|error| error.in_file(path))?;
        Ok(results)
    }

    pub(super) fn read<T>(&self, read: impl FnOnce(&hdf5::File) -> hdf5::Result<T>) -> Result<T> {
        read(&self.file).map_err(|error| damaged(&self.path, error))
    }

    pub(crate) fn title(&self) -> Result<String> {
        self.read(|file| h5::text(file, "title"))
    }

    /// Such as `2/8`, if the file holds just one shard of a run.
    pub(crate) fn shard(&self) -> Result<Option<String>> {
        self.read(|file| optional_text(file, "shard"))
    }

    /// Whether the histories are stored in single precision.
    pub(crate) fn is_single_precision(&self) -> Result<bool> {
        Ok(self.read(|file| optional_text(file, "precision"))?.as_deref() == Some("single"))
    }

    pub(crate) fn warnings(&self) -> Result<Warnings> {
        self.read(|file| read_warnings(&file.group("job")?))
    }

    pub(crate) fn frequencies_hz(&self) -> Result<Vec<f64>> {
        self.read(|file| h5::read(file, "system/frequency_hz"))
    }

    /// `None` in a file from before they were stored.
    pub(crate) fn damping_ratios(&self) -> Result<Option<Vec<f64>>> {
        self.read(|file| {
            let system = file.group("system")?;
            system.link_exists("damping_ratio").then(|| h5::read(&system, "damping_ratio")).transpose()
        })
    }

    /// The unit of a dataset in `/system`.
    pub(crate) fn system_unit(&self, dataset: &str) -> Result<String> {
        self.read(|file| unit_of(&file.group("system")?, dataset))
    }

    /// The unit of time or of frequency in which an output's envelope of this kind places its peaks.
    pub(crate) fn axis_unit(&self, kind: CaseKind, output: &str) -> Result<String> {
        self.read(|file| unit_of(&file.group(&format!("{}/{output}", kind.envelope()))?, kind.places()[0]))
    }

    pub(crate) fn modes(&self) -> Result<ModeTable> {
        self.read(|file| system::read(&file.group("system")?))
    }

    /// The cases' names, in the job's order.
    pub(crate) fn cases(&self) -> Result<Vec<String>> {
        self.read(|file| h5::read_texts(file, "job/cases"))
    }

    /// The cases' names and kinds, in the job's order.
    pub(crate) fn cases_with_kinds(&self) -> Result<Vec<(String, CaseKind)>> {
        self.cases()?.into_iter().map(|case| self.kind_of(&case).map(|kind| (case, kind))).collect()
    }

    pub(crate) fn kind_of(&self, case: &str) -> Result<CaseKind> {
        self.read(|file| CaseKind::of(&file.group(&format!("cases/{case}"))?))
    }

    /// A dataset of one output in one case; `None` if there is none of that name.
    pub(crate) fn values(&self, case: &str, output: &str, name: &str) -> Result<Option<Vec<f64>>> {
        self.read(|file| {
            let group = file.group(&format!("cases/{case}/{output}"))?;
            group.link_exists(name).then(|| h5::read(&group, name)).transpose()
        })
    }

    /// The statistics of each family of this kind; there must be a case of the kind.
    pub(crate) fn statistics(&self, kind: CaseKind, output: &str) -> Result<Vec<Statistics>> {
        self.read(|file| statistics::read_all(&file.group(&format!("{}/{output}", kind.envelope()))?))
    }

    /// The outputs, in the job's order; none if there are no cases.
    pub(crate) fn outputs(&self) -> Result<Vec<OutputInfo>> {
        let Some(case) = self.cases()?.into_iter().next() else { return Ok(Vec::new()) };
        self.read(|file| {
            let describe = |name: String| {
                let group = file.group(&format!("cases/{case}/{name}"))?;
                let labels = h5::read_texts(&group, "channel")?;
                let units = if group.link_exists("channel_units") {
                    h5::read_texts(&group, "channel_units")?
                } else {
                    vec![
                        Some(unit_of(&group, "max")?).filter(|unit| unit != "unknown").unwrap_or_default();
                        labels.len()
                    ]
                };
                if units.len() != labels.len() {
                    return Err(format!("the labels and the units in {} differ in length", group.name()).into());
                }
                Ok(OutputInfo { name, labels, units })
            };
            h5::read_texts(file, "job/outputs")?.into_iter().map(describe).collect()
        })
    }

    pub(crate) fn peaks(&self, case: &str, kind: CaseKind, output: &str) -> Result<Peaks> {
        self.read(|file| read_peaks(&file.group(&format!("cases/{case}/{output}"))?, kind))
    }

    /// A case's peaks, or with `None` the envelope's, known to have one value for each channel.
    pub(crate) fn checked_peaks(&self, case: Option<&str>, kind: CaseKind, output: &OutputInfo) -> Result<Peaks> {
        let parent = case.map_or_else(|| kind.envelope().to_owned(), |case| format!("cases/{case}"));
        self.read(|file| {
            let group = file.group(&format!("{parent}/{}", output.name))?;
            let peaks = read_peaks(&group, kind)?;
            match (peaks.max.len(), output.labels.len()) {
                (found, wanted) if found == wanted => Ok(peaks),
                (found, wanted) => Err(format!("{} has {found} peaks for {wanted} channels", group.name()).into()),
            }
        })
    }

    /// `None` if there is no case of this kind.
    pub(crate) fn envelope(&self, kind: CaseKind, output: &str) -> Result<Option<Envelope>> {
        let read = |file: &hdf5::File| envelope::read(&file.group(&format!("{}/{output}", kind.envelope()))?, kind);
        self.read(|file| file.link_exists(kind.envelope()).then(|| read(file)).transpose())
    }
}
