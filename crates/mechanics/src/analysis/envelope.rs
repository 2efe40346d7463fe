//! Each channel's extremes over the cases.

use crate::response::Peaks;

/// One output's extremes over the cases of one kind. A tie goes to the earlier case.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Envelope {
    /// The extremes, and when each occurs in its case.
    pub peaks: Peaks,
    /// The case that gives each channel's largest value.
    pub case_of_max: Vec<String>,
    /// The case that gives each channel's smallest value.
    pub case_of_min: Vec<String>,
}

impl Envelope {
    #[doc(hidden)]
    pub fn new(channels: usize) -> Self {
        Self {
            peaks: Peaks::none(channels),
            case_of_max: vec![String::new(); channels],
            case_of_min: vec![String::new(); channels],
        }
    }

    #[doc(hidden)]
    pub fn add(&mut self, case: &str, peaks: &Peaks) {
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
}
