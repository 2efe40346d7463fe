//! `/envelope`: each channel's extremes over the cases.

use hdf5::{Dataset, Group};

use super::{CaseKind, h5};
use crate::response::Peaks;

/// One output's extremes over the cases of one kind. A tie goes to the earlier case.
#[derive(Clone, Debug)]
pub(crate) struct Envelope {
    pub(crate) peaks: Peaks,
    pub(crate) case_of_max: Vec<String>,
    pub(crate) case_of_min: Vec<String>,
}

pub(super) fn read_peaks(group: &Group, kind: CaseKind) -> hdf5::Result<Peaks> {
    let [at_max, at_min] = kind.places();
    let mut peaks = Peaks::none(0);
    (peaks.max, peaks.min) = (h5::read(group, "max")?, h5::read(group, "min")?);
    (peaks.at_max, peaks.at_min) = (h5::read(group, at_max)?, h5::read(group, at_min)?);
    let is_even = [&peaks.min, &peaks.at_max, &peaks.at_min].iter().all(|other| other.len() == peaks.max.len());
    if is_even { Ok(peaks) } else { Err(format!("the peaks in {} differ in length", group.name()).into()) }
}

impl Envelope {
    pub(super) fn new(channels: usize) -> Self {
        Self {
            peaks: Peaks::none(channels),
            case_of_max: vec![String::new(); channels],
            case_of_min: vec![String::new(); channels],
        }
    }

    pub(super) fn add(&mut self, case: &str, peaks: &Peaks) {
        let own = &mut self.peaks;
        for channel in 0..own.max.len().min(peaks.max.len()) {
            if peaks.max[channel] > own.max[channel] {
                (own.max[channel], own.at_max[channel]) = (peaks.max[channel], peaks.at_max[channel]);
                case.clone_into(&mut self.case_of_max[channel]);
            }
            if peaks.min[channel] < own.min[channel] {
                (own.min[channel], own.at_min[channel]) = (peaks.min[channel], peaks.at_min[channel]);
                case.clone_into(&mut self.case_of_min[channel]);
            }
        }
    }

    pub(super) fn write(
        &self,
        group: &Group,
        channel: &Dataset,
        kind: CaseKind,
        [unit, axis_unit]: [&str; 2],
    ) -> hdf5::Result<()> {
        let [at_max, at_min] = kind.places();
        h5::array(group, "max", &[channel], &self.peaks.max, Some(unit))?;
        h5::array(group, "min", &[channel], &self.peaks.min, Some(unit))?;
        h5::array(group, at_max, &[channel], &self.peaks.at_max, Some(axis_unit))?;
        h5::array(group, at_min, &[channel], &self.peaks.at_min, Some(axis_unit))?;
        h5::array(group, "case_of_max", &[channel], &h5::texts(&self.case_of_max), None)?;
        h5::array(group, "case_of_min", &[channel], &h5::texts(&self.case_of_min), None).map(drop)
    }

    pub(super) fn read(group: &Group, kind: CaseKind) -> hdf5::Result<Self> {
        Ok(Self {
            peaks: read_peaks(group, kind)?,
            case_of_max: h5::read_texts(group, "case_of_max")?,
            case_of_min: h5::read_texts(group, "case_of_min")?,
        })
    }
}
