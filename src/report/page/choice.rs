//! The cases and channels of a results file, and which of them are to be plotted.

use std::collections::HashMap;

use super::PageOptions;
use crate::analysis::{Envelope, OutputInfo};
use crate::archive::Results;
use crate::archive::reader::StoredCase;
use crate::cases::CaseKind;
use crate::globs::matching;
use crate::{Error, Result};

/// One output's envelope over the cases of one kind.
pub(super) struct Governed {
    pub(super) kind: CaseKind,
    pub(super) output: usize,
    pub(super) envelope: Envelope,
    /// For each channel, the places of the cases that give its largest and its smallest value.
    pub(super) cases: Vec<[Option<usize>; 2]>,
}

/// Cases, outputs and channels are known to the page by their places here, never by their names.
pub(super) struct Choice {
    pub(super) cases: Vec<StoredCase>,
    pub(super) outputs: Vec<OutputInfo>,
    pub(super) envelopes: Vec<Governed>,
    /// The places of the cases to plot.
    pub(super) wanted_cases: Vec<usize>,
    /// For each output, the places of the channels to plot, ascending.
    pub(super) wanted_channels: Vec<Vec<usize>>,
}

fn wanted_channels(globs: &[String], outputs: &[OutputInfo]) -> Result<Vec<Vec<usize>>> {
    let (mut places, mut names) = (Vec::new(), Vec::new());
    for (output, OutputInfo { name, labels, .. }) in outputs.iter().enumerate() {
        places.extend((0..labels.len()).map(|channel| (output, channel)));
        names.extend(labels.iter().map(|label| vec![name.clone(), label.clone(), format!("{name}/{label}")]));
    }
    let mut wanted = vec![Vec::new(); outputs.len()];
    for (output, channel) in matching("output or channel", &names, globs)?.into_iter().map(|place| places[place]) {
        wanted[output].push(channel);
    }
    Ok(wanted)
}

fn envelopes(results: &Results, cases: &[StoredCase], outputs: &[OutputInfo]) -> Result<Vec<Governed>> {
    let places: HashMap<&String, usize> = cases.iter().map(|case| &case.name).zip(0..).collect();
    let mut all = Vec::new();
    for kind in CaseKind::ALL.into_iter().filter(|&kind| cases.iter().any(|case| case.kind == kind)) {
        for (output, info) in outputs.iter().enumerate() {
            let peaks = results.checked_peaks(None, kind, info)?;
            let Some(mut envelope) = results.envelope(kind, &info.name)? else { continue };
            envelope.peaks = peaks;
            let governing = |channel: usize| {
                [&envelope.case_of_max, &envelope.case_of_min].map(|names| places.get(names.get(channel)?).copied())
            };
            all.push(Governed { kind, output, cases: (0..info.labels.len()).map(governing).collect(), envelope });
        }
    }
    Ok(all)
}

impl Choice {
    pub(super) fn new(results: &Results, options: &PageOptions<'_>) -> Result<Self> {
        let cases = results.stored_cases()?;
        let outputs = results.outputs()?;
        let names = Vec::from_iter(cases.iter().map(StoredCase::names));
        let in_file = |error: Error| error.in_file(&results.path);
        Ok(Self {
            wanted_cases: matching("case", &names, options.cases).map_err(in_file)?,
            wanted_channels: wanted_channels(options.channels, &outputs).map_err(in_file)?,
            envelopes: envelopes(results, &cases, &outputs)?,
            cases,
            outputs,
        })
    }
}

impl Governed {
    /// Whether a case gives one of a channel's peaks. Only in a transient is the smallest value a peak.
    pub(super) fn is_governed_by(&self, case: usize, channel: usize) -> bool {
        let [of_max, of_min] = self.cases[channel];
        of_max == Some(case) || (self.kind == CaseKind::Transient && of_min == Some(case))
    }
}
