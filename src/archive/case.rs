//! `/cases/CASE`: one case's results, written as they are computed.

use hdf5::{Dataset, Group};

use super::history::{History, Storage};
use super::record::{CaseRecord, TRUNCATION_ERROR};
use super::spectra::Shock;
use super::{Layout, Writer, h5, statistics};
use crate::analysis::{CaseHeader, CaseSink, CaseSummary, OutputInfo, Sink};
use crate::cases::{Axis, CaseKind, Loading, Parameter};
use crate::{Code, Result};

/// One output's group in one case.
struct OutputGroup {
    group: Group,
    channel: Dataset,
    unit: String,
    parts: Vec<History>,
    /// Its channels among those of all the outputs.
    channels: std::ops::Range<usize>,
}

pub(super) struct CaseWriter<'a> {
    writer: &'a Writer<'a>,
    case: Group,
    /// All but the histories, which is written when the case ends.
    record: CaseRecord,
    axis: Option<History>,
    outputs: Vec<OutputGroup>,
    spare: Vec<f64>,
}

/// Writes an output's labels as the axis `channel`.
pub(super) fn channel_axis(group: &Group, output: &OutputInfo) -> hdf5::Result<Dataset> {
    let channel = h5::axis(group, "channel", &h5::texts(&output.labels), None)?;
    if output.units.iter().any(|unit| *unit != output.units[0]) {
        h5::array(group, "channel_units", &[&channel], &h5::texts(&output.units), None)?;
    }
    Ok(channel)
}

impl<'a> CaseWriter<'a> {
    /// Starts a case that is about to be computed.
    fn new(writer: &'a Writer<'a>, header: &CaseHeader<'_>) -> hdf5::Result<Self> {
        const BLOCK: usize = 1 << 16;
        let mut record =
            CaseRecord::new(&header.case.name, header.case.loading.kind(), header.axis.map(|axis| axis.count));
        record.attributes.push(("method".to_owned(), Parameter::File(header.method.to_owned())));
        record.attributes.extend(header.case.membership.iter().flat_map(statistics::attributes));
        let mut stored = Self::of_record(writer, record)?;
        if let Some((axis, Axis { count, value })) = stored.axis.as_mut().zip(header.axis) {
            for first in (0..count).step_by(BLOCK) {
                axis.write(first, &Vec::from_iter((first..count.min(first + BLOCK)).map(value)))?;
            }
        }
        Ok(stored)
    }

    /// Makes a case's groups, with its histories still to be filled.
    pub(super) fn of_record(writer: &'a Writer<'a>, record: CaseRecord) -> hdf5::Result<Self> {
        let (case, kind) = (writer.staged.file.group("cases")?.create_group(&record.name)?, record.kind);
        let (axis_unit, is_journaled) = (writer.axis_unit(kind), writer.journal.get().is_some());
        let mut axis = None;
        if let Some(count) = record.samples {
            let double = Storage { is_single: false, ..writer.storage };
            let axis = axis.insert(History::create(&case, kind.axis(), &[count], double, is_journaled)?);
            h5::make_axis(&axis.dataset, kind.axis(), Some(axis_unit))?;
        }
        let mut first = 0;
        let create = |output: &OutputInfo| {
            let (group, unit, width) = (case.create_group(&output.name)?, output.unit(), output.labels.len());
            let channel = channel_axis(&group, output)?;
            let of_parts = if kind == CaseKind::Random { format!("({unit})^2/({axis_unit})") } else { unit.clone() };
            let part = |(axis, name): (&History, &&str)| {
                let part = History::create(&group, name, &[axis.rows, width], writer.storage, is_journaled)?;
                h5::attach(&part.dataset, &[&axis.dataset, &channel], Some(&of_parts)).map(|()| part)
            };
            let parts = axis.iter().cycle().zip(kind.parts()).map(part).collect::<hdf5::Result<_>>()?;
            first += width;
            Ok(OutputGroup { group, channel, unit, parts, channels: first - width..first })
        };
        let outputs = writer.outputs.iter().map(create).collect::<hdf5::Result<_>>()?;
        Ok(Self { writer, case, record, axis, outputs, spare: Vec::new() })
    }

    /// The axis, then the parts of each output.
    pub(super) fn histories(&mut self) -> impl Iterator<Item = &mut History> {
        self.axis.iter_mut().chain(self.outputs.iter_mut().flat_map(|output| &mut output.parts))
    }

    fn by_channel(&mut self, name: &str, values: &[f64]) {
        self.record.columns.push((name.to_owned(), values.to_vec()));
    }

    /// Refuses a channel that is too large for single precision, and warns of those that are too small.
    pub(super) fn check_range(&mut self) -> Result<()> {
        for (stored, output) in self.outputs.iter().zip(self.writer.outputs).filter(|_| self.writer.storage.is_single) {
            let largest = |channel: usize| stored.parts.iter().map(|part| part.largest[channel]).fold(0.0, f64::max);
            let channels = || output.labels.iter().enumerate().map(|(channel, label)| (label, largest(channel)));
            if let Some((label, value)) = channels().find(|entry| (entry.1 as f32).is_infinite()) {
                let message = format!("{label} of output {} reaches {value:.3e}", output.name);
                return Err(Code::SinglePrecision
                    .input(format!("{message}, and single precision ends at {:.3e}", f32::MAX))
                    .help("leave out `--precision single`"));
            }
            // Beside a larger peak, a value that underflows loses no more than rounding loses anyway.
            let mut faint = channels().filter(|entry| entry.1 > 0.0 && entry.1 < f32::MIN_POSITIVE.into());
            if let Some((label, value)) = faint.next() {
                self.record.warnings.push(Code::SinglePrecision.warning(format!(
                    "output {}: {} of the channels, such as {label} at {value:.3e}, stay too small for single \
                     precision, and are stored with fewer digits or as zeros; their peaks are right",
                    output.name,
                    1 + faint.count()
                )));
            }
        }
        Ok(())
    }

    /// Writes the record, and notes the case in the journal.
    pub(super) fn close(mut self) -> Result<()> {
        let writer = self.writer;
        let written = self.write_record().and_then(|()| self.histories().map(History::finish).collect());
        let places: Vec<_> = written.map_err(|error| writer.staged.failed(error))?;
        writer.checkpoint(&self.record, &places)
    }

    fn write_record(&self) -> hdf5::Result<()> {
        let (record, [time, frequency]) = (&self.record, &self.writer.axis_units);
        record.write_attributes(&self.case)?;
        for (name, values) in &record.columns {
            let is_place = name == "crossing_hz" || record.kind.places().contains(&&name[..]);
            let shared =
                if name == TRUNCATION_ERROR { Some("1") } else { is_place.then(|| self.writer.axis_unit(record.kind)) };
            for OutputGroup { group, channel, unit, channels, .. } in &self.outputs {
                h5::array(group, name, &[channel], &values[channels.clone()], shared.or(Some(unit)))?;
            }
        }
        record.spectra.iter().try_for_each(|shock| {
            let OutputGroup { group, channel, unit, .. } = &self.outputs[shock.output];
            shock.write(group, channel, [unit, time, frequency])
        })
    }
}

impl Sink for Writer<'_> {
    fn begin(&self, header: &CaseHeader<'_>) -> Result<Box<dyn CaseSink + '_>> {
        Ok(Box::new(CaseWriter::new(self, header).map_err(|error| self.staged.failed(error))?))
    }
}

impl CaseSink for CaseWriter<'_> {
    fn write(&mut self, first: usize, parts: &[&[f64]]) -> Result<()> {
        let width = self.outputs.last().map_or(0, |output| output.channels.end);
        for OutputGroup { parts: histories, channels, .. } in &mut self.outputs {
            for (history, &rows) in histories.iter_mut().zip(parts) {
                let mut own = rows;
                if channels.len() < width {
                    self.spare.clear();
                    rows.chunks_exact(width).for_each(|row| self.spare.extend_from_slice(&row[channels.clone()]));
                    own = &self.spare;
                }
                history.write(first, own).map_err(|error| self.writer.staged.failed(error))?;
            }
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>, summary: CaseSummary<'_>) -> Result<()> {
        let CaseSummary { case, peaks, random, spectra, truncation_error, .. } = &summary;
        self.record.spectra.extend(spectra.iter().map(|shock| Shock::new(shock.output, shock.spectrum, &shock.peaks)));
        if let (Loading::Random { sigma, .. }, Some(response)) = (&case.loading, random) {
            self.record.attributes.push(("sigma".to_owned(), Parameter::Number(*sigma)));
            self.by_channel("rms", &response.rms);
            self.by_channel("crossing_hz", &response.crossing_hz);
        }
        truncation_error.iter().for_each(|errors| self.by_channel(TRUNCATION_ERROR, errors));
        let [at_max, at_min] = self.record.kind.places();
        for (name, values) in
            [("max", &peaks.max), ("min", &peaks.min), (at_max, &peaks.at_max), (at_min, &peaks.at_min)]
        {
            self.by_channel(name, values);
        }
        self.record.warnings.extend(&summary.warnings());
        self.check_range()?;
        self.close()
    }
}
