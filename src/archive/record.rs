//! All of a case but its histories: what a journal keeps, and what a merge carries over.

use hdf5::Group;
use hdf5::types::{TypeDescriptor, VarLenUnicode};

use super::journal::{Decoder, Encoder};
use super::spectra::Shock;
use super::{Layout, h5};
use crate::analysis::OutputInfo;
use crate::cases::{CaseKind, Parameter};
use crate::{Code, Warnings};

pub(super) const TRUNCATION_ERROR: &str = "truncation_error";

/// Beside each list of warnings, except in older files.
pub(super) const WARNING_CODES: &str = "warning_codes";

pub(super) struct CaseRecord {
    pub(super) name: String,
    pub(super) kind: CaseKind,
    /// The length of the histories; `None` if only peaks are kept.
    pub(super) samples: Option<usize>,
    /// Those of the case's group, besides `analysis` and the warnings.
    pub(super) attributes: Vec<(String, Parameter)>,
    /// The datasets that have one value for each channel, over all the outputs.
    pub(super) columns: Vec<(String, Vec<f64>)>,
    pub(super) spectra: Vec<Shock>,
    pub(super) warnings: Warnings,
}

pub(super) fn stored_warnings(case: &Group) -> hdf5::Result<Warnings> {
    let names = case.attr_names()?;
    let texts = |name: &str| -> hdf5::Result<Vec<String>> {
        if !names.iter().any(|known| known == name) {
            return Ok(Vec::new());
        }
        Ok(case.attr(name)?.read_raw::<VarLenUnicode>()?.iter().map(ToString::to_string).collect())
    };
    Ok(Warnings::from_stored(&texts("warnings")?, &texts(WARNING_CODES)?))
}

/// Writes the warnings of a whole file in its group `job`.
pub(super) fn write_warnings(job: &Group, warnings: &Warnings) -> hdf5::Result<()> {
    let axis = h5::axis(job, "warnings", &h5::texts(warnings.iter()), None)?;
    h5::array(job, WARNING_CODES, &[&axis], &h5::texts(warnings.code_names()), None).map(drop)
}

pub(super) fn read_warnings(job: &Group) -> hdf5::Result<Warnings> {
    let codes = if job.link_exists(WARNING_CODES) { h5::read_texts(job, WARNING_CODES)? } else { Vec::new() };
    Ok(Warnings::from_stored(&h5::read_texts(job, "warnings")?, &codes))
}

impl CaseRecord {
    pub(super) fn new(name: &str, kind: CaseKind, samples: Option<usize>) -> Self {
        let (attributes, columns, spectra, warnings) = Default::default();
        Self { name: name.to_owned(), kind, samples, attributes, columns, spectra, warnings }
    }

    pub(super) fn write_attributes(&self, case: &Group) -> hdf5::Result<()> {
        h5::set_text(case, "analysis", self.kind.name())?;
        for (name, value) in &self.attributes {
            match value {
                Parameter::Number(number) => h5::set_attribute(case, name, number)?,
                Parameter::File(text) => h5::set_text(case, name, text)?,
            }
        }
        if !self.warnings.is_empty() {
            case.new_attr_builder().with_data(&h5::texts(self.warnings.iter())).create("warnings")?;
            case.new_attr_builder().with_data(&h5::texts(self.warnings.code_names())).create(WARNING_CODES)?;
        }
        Ok(())
    }

    /// Reads a case of a whole file.
    pub(super) fn read(case: &Group, name: &str, outputs: &[OutputInfo]) -> hdf5::Result<Self> {
        let kind = CaseKind::of(case)?;
        let samples = case.link_exists(kind.axis()).then(|| case.dataset(kind.axis())).transpose()?;
        let mut record = Self { warnings: stored_warnings(case)?, ..Self::new(name, kind, samples.map(|a| a.size())) };
        for name in
            case.attr_names()?.into_iter().filter(|name| !["analysis", "warnings", WARNING_CODES].contains(&&name[..]))
        {
            let attribute = case.attr(&name)?;
            let value = match attribute.dtype()?.to_descriptor()? {
                TypeDescriptor::Float(_) => Parameter::Number(attribute.read_scalar()?),
                _ => Parameter::File(h5::text(case, &name)?),
            };
            record.attributes.push((name, value));
        }
        let groups = outputs.iter().map(|output| case.group(&output.name)).collect::<hdf5::Result<Vec<_>>>()?;
        // In the order in which a run writes them, since an axis lists its datasets in that order.
        let optional = ["rms", "crossing_hz", TRUNCATION_ERROR].into_iter();
        let present = optional.filter(|name| groups.iter().any(|group| group.link_exists(name)));
        for name in present.chain(["max", "min"]).chain(kind.places()) {
            let mut all = Vec::new();
            for (group, output) in groups.iter().zip(outputs) {
                let values = h5::read::<f64>(group, name)?;
                if values.len() != output.labels.len() {
                    return Err(format!("{}/{name} has the wrong size", group.name()).into());
                }
                all.extend(values);
            }
            record.columns.push((name.to_owned(), all));
        }
        for (output, group) in groups.iter().enumerate() {
            record.spectra.extend(Shock::read(group, output)?);
        }
        Ok(record)
    }

    pub(super) fn encode(&self, out: &mut Encoder) {
        out.text(&self.name).count(self.kind as u64).count(self.samples.map_or(0, |samples| samples as u64 + 1));
        out.list(&self.attributes, |out, (name, value)| match value {
            Parameter::Number(number) => out.text(name).count(0).count(number.to_bits()),
            Parameter::File(text) => out.text(name).count(1).text(text),
        });
        out.list(&self.columns, |out, (name, values)| out.text(name).numbers(values));
        out.list(&self.spectra, |out, shock| {
            out.count(shock.output as u64).count(shock.ratio.to_bits()).numbers(&shock.hz);
            out.list(&shock.matrices, |out, matrix| out.numbers(matrix))
        });
        out.list(&Vec::from_iter(self.warnings.coded()), |out, (code, text)| out.text(code.name()).text(text));
    }

    pub(super) fn decode(from: &mut Decoder<'_>) -> Option<Self> {
        let attribute = |from: &mut Decoder<'_>| match (from.text()?, from.count()?) {
            (name, 0) => Some((name, Parameter::Number(f64::from_bits(from.count()?)))),
            (name, _) => Some((name, Parameter::File(from.text()?))),
        };
        let shock = |from: &mut Decoder<'_>| {
            let (output, ratio) = (from.count()? as usize, f64::from_bits(from.count()?));
            Some(Shock { output, ratio, hz: from.numbers()?, matrices: from.list(Decoder::numbers)? })
        };
        Some(Self {
            name: from.text()?,
            kind: *CaseKind::ALL.get(from.count()? as usize)?,
            samples: (from.count()? as usize).checked_sub(1),
            attributes: from.list(attribute)?,
            columns: from.list(|from| Some((from.text()?, from.numbers()?)))?,
            spectra: from.list(shock)?,
            warnings: Warnings::from_iter(from.list(|from| Some(Code::named(&from.text()?).warning(from.text()?)))?),
        })
    }
}
