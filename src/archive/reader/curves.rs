//! Histories and shock spectra: tables of samples x channels, read a block at a time.

use std::ops::Range;

use hdf5::{Dataset, Group};
use ndarray::Array2;

use super::{Results, damaged};
use crate::Result;
use crate::analysis::OutputInfo;
use crate::archive::{Layout, h5};
use crate::cases::CaseKind;

/// The times or the frequencies of a case, or the frequencies of a shock spectrum.
pub(crate) struct Axis<'a> {
    results: &'a Results,
    dataset: Dataset,
    pub(crate) unit: String,
}

/// A stored table with a row for each sample and a column for each channel. However it is stored,
/// it is read as `f64`.
pub(crate) struct Curves<'a> {
    results: &'a Results,
    dataset: Dataset,
    /// The dataset's name, such as `values` or `maximax`.
    pub(crate) name: &'static str,
    pub(crate) rows: usize,
    pub(crate) channels: usize,
}

/// One output's response in one case.
pub(crate) struct Histories<'a> {
    pub(crate) axis: Axis<'a>,
    /// As [`Layout::parts`] names them: `values`; `real` and `imag`; or `psd`.
    pub(crate) parts: Vec<Curves<'a>>,
}

/// One output's shock spectra in one case, or their envelope.
pub(crate) struct ShockSpectra<'a> {
    pub(crate) axis: Axis<'a>,
    /// The oscillators' damping ratio.
    pub(crate) ratio: f64,
    /// Those of [`ShockSpectra::PARTS`] that are stored; an envelope has only the first.
    pub(crate) parts: Vec<Curves<'a>>,
}

impl ShockSpectra<'_> {
    pub(crate) const PARTS: [&'static str; 5] = ["maximax", "max", "min", "pseudo_velocity", "relative_displacement"];
}

impl<'a> Axis<'a> {
    fn open(results: &'a Results, group: &Group, name: &str) -> hdf5::Result<Self> {
        let dataset = group.dataset(name)?;
        if dataset.ndim() != 1 {
            return Err(format!("{} is not a list", dataset.name()).into());
        }
        Ok(Self { results, unit: h5::text(&dataset, "units")?, dataset })
    }

    pub(crate) fn len(&self) -> usize {
        self.dataset.size()
    }

    pub(crate) fn read(&self, rows: Range<usize>) -> Result<Vec<f64>> {
        if rows.is_empty() {
            return Ok(Vec::new());
        }
        let values = self.dataset.read_slice_1d(rows).map_err(|error| damaged(&self.results.path, error))?;
        Ok(values.into_raw_vec_and_offset().0)
    }

    pub(crate) fn all(&self) -> Result<Vec<f64>> {
        self.read(0..self.len())
    }
}

impl<'a> Curves<'a> {
    fn open(axis: &Axis<'a>, group: &Group, name: &'static str, output: &OutputInfo) -> hdf5::Result<Self> {
        let (dataset, rows, channels) = (group.dataset(name)?, axis.len(), output.labels.len());
        if dataset.shape() != [rows, channels] {
            let (name, shape) = (dataset.name(), dataset.shape());
            return Err(format!("{name} is {shape:?}, but there are {rows} samples of {channels} channels").into());
        }
        Ok(Self { results: axis.results, dataset, name, rows, channels })
    }

    /// Some rows of some channels, indexed `[row, channel]` from the start of each range.
    pub(crate) fn read(&self, rows: Range<usize>, channels: Range<usize>) -> Result<Array2<f64>> {
        if rows.is_empty() || channels.is_empty() {
            return Ok(Array2::zeros((rows.len(), channels.len())));
        }
        self.dataset.read_slice_2d((rows, channels)).map_err(|error| damaged(&self.results.path, error))
    }

    /// Ranges of rows that cover the table, each a few megabytes over all the channels.
    pub(crate) fn row_blocks(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        const VALUES: usize = 1 << 20;
        // A compressed chunk is unpacked whole, so a block holds whole chunks.
        let chunk = self.dataset.chunk().map_or(1, |chunk| chunk[0].max(1));
        let (rows, step) = (self.rows, (VALUES / self.channels.max(1)).max(1).next_multiple_of(chunk));
        (0..rows).step_by(step).map(move |first| first..rows.min(first + step))
    }
}

impl Results {
    /// A case's times or frequencies; `None` if it kept only its peaks.
    pub(crate) fn axis(&self, case: &str, kind: CaseKind) -> Result<Option<Axis<'_>>> {
        self.read(|file| {
            let group = file.group(&format!("cases/{case}"))?;
            group.link_exists(kind.axis()).then(|| Axis::open(self, &group, kind.axis())).transpose()
        })
    }

    /// `None` if the case kept only its peaks.
    pub(crate) fn histories(&self, case: &str, kind: CaseKind, output: &OutputInfo) -> Result<Option<Histories<'_>>> {
        let Some(axis) = self.axis(case, kind)? else { return Ok(None) };
        self.read(|file| {
            let group = file.group(&format!("cases/{case}/{}", output.name))?;
            let parts = kind.parts().iter().map(|name| Curves::open(&axis, &group, name, output));
            Ok(Some(Histories { parts: parts.collect::<hdf5::Result<_>>()?, axis }))
        })
    }

    /// `None` if the output has none in this case.
    pub(crate) fn shock_spectra(&self, case: &str, output: &OutputInfo) -> Result<Option<ShockSpectra<'_>>> {
        self.shock_spectra_in(&format!("cases/{case}"), output)
    }

    /// The largest `maximax` over the transients; `None` if the output has no shock spectra.
    pub(crate) fn shock_envelope(&self, output: &OutputInfo) -> Result<Option<ShockSpectra<'_>>> {
        let envelope = CaseKind::Transient.envelope();
        if self.file.link_exists(envelope) { self.shock_spectra_in(envelope, output) } else { Ok(None) }
    }

    fn shock_spectra_in(&self, parent: &str, output: &OutputInfo) -> Result<Option<ShockSpectra<'_>>> {
        self.read(|file| {
            let group = file.group(&format!("{parent}/{}", output.name))?;
            if !group.link_exists("shock_spectrum") {
                return Ok(None);
            }
            let group = group.group("shock_spectrum")?;
            let axis = Axis::open(self, &group, "frequency_hz")?;
            let stored = ShockSpectra::PARTS.into_iter().filter(|&name| name == "maximax" || group.link_exists(name));
            let parts = stored.map(|name| Curves::open(&axis, &group, name, output)).collect::<hdf5::Result<_>>()?;
            Ok(Some(ShockSpectra { ratio: group.attr("ratio")?.read_scalar()?, axis, parts }))
        })
    }
}
