//! `/envelope`: each channel's extremes over the cases.

use hdf5::{Dataset, Group};

use super::{Layout, h5};
use crate::analysis::Envelope;
use crate::cases::CaseKind;
use crate::response::Peaks;

pub(super) fn read_peaks(group: &Group, kind: CaseKind) -> hdf5::Result<Peaks> {
    let [at_max, at_min] = kind.places();
    let mut peaks = Peaks::none(0);
    (peaks.max, peaks.min) = (h5::read(group, "max")?, h5::read(group, "min")?);
    (peaks.at_max, peaks.at_min) = (h5::read(group, at_max)?, h5::read(group, at_min)?);
    let is_even = [&peaks.min, &peaks.at_max, &peaks.at_min].iter().all(|other| other.len() == peaks.max.len());
    if is_even { Ok(peaks) } else { Err(format!("the peaks in {} differ in length", group.name()).into()) }
}

pub(super) fn write(
    envelope: &Envelope,
    group: &Group,
    channel: &Dataset,
    kind: CaseKind,
    [unit, axis_unit]: [&str; 2],
) -> hdf5::Result<()> {
    let [at_max, at_min] = kind.places();
    h5::array(group, "max", &[channel], &envelope.peaks.max, Some(unit))?;
    h5::array(group, "min", &[channel], &envelope.peaks.min, Some(unit))?;
    h5::array(group, at_max, &[channel], &envelope.peaks.at_max, Some(axis_unit))?;
    h5::array(group, at_min, &[channel], &envelope.peaks.at_min, Some(axis_unit))?;
    h5::array(group, "case_of_max", &[channel], &h5::texts(&envelope.case_of_max), None)?;
    h5::array(group, "case_of_min", &[channel], &h5::texts(&envelope.case_of_min), None).map(drop)
}

pub(super) fn read(group: &Group, kind: CaseKind) -> hdf5::Result<Envelope> {
    let mut envelope = Envelope::new(0);
    envelope.peaks = read_peaks(group, kind)?;
    envelope.case_of_max = h5::read_texts(group, "case_of_max")?;
    envelope.case_of_min = h5::read_texts(group, "case_of_min")?;
    Ok(envelope)
}
