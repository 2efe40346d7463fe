//! Each channel's peaks in every case, which is all that a case with `keep: peaks` has to plot.

use serde_json::{Value, json};

use super::choice::{Choice, Governed};
use super::store::{Store, cost};
use crate::Result;
use crate::archive::Results;
use crate::cases::CaseKind;
use crate::response::Peaks;

/// What is stored of each case, in this order. A case without the dataset has NaN.
const COLUMNS: [&str; 4] = ["max", "atMax", "min", "atMin"];
const OPTIONAL: [&str; 3] = ["truncation_error", "rms", "crossing_hz"];

pub(super) struct ByCase {
    /// For each envelope: its columns' names, and where each channel's table of cases x columns is.
    pub(super) entries: Vec<Value>,
    /// The number of wanted tables that did not fit.
    pub(super) left_out: usize,
    /// For each case, the largest share of an envelope's peak that it reaches in a wanted channel.
    pub(super) nearness: Vec<f64>,
}

/// The cases that an envelope covers, and the optional datasets that they have.
struct Extent {
    cases: Vec<usize>,
    optional: Vec<&'static str>,
}

impl Extent {
    fn of(results: &Results, choice: &Choice, governed: &Governed) -> Result<Self> {
        let cases = Vec::from_iter((0..choice.cases.len()).filter(|&case| choice.cases[case].kind == governed.kind));
        let (first, output) = (&choice.cases[cases[0]].name, &choice.outputs[governed.output].name);
        let mut optional = Vec::new();
        for name in OPTIONAL {
            optional.extend(results.values(first, output, name)?.map(|_| name));
        }
        Ok(Self { cases, optional })
    }

    fn numbers(&self) -> usize {
        self.cases.len() * (COLUMNS.len() + self.optional.len())
    }
}

/// How many of its wanted channels each envelope has room for. They take turns, so that a wide output
/// does not crowd out a narrow one.
fn shares(wanted: &[usize], costs: &[usize], mut room: usize) -> Vec<usize> {
    let mut shares = vec![0; wanted.len()];
    for turn in 0..wanted.iter().copied().max().unwrap_or(0) {
        for place in (0..wanted.len()).filter(|&place| turn < wanted[place]) {
            if let Some(left) = room.checked_sub(costs[place]) {
                (room, shares[place]) = (left, shares[place] + 1);
            }
        }
    }
    shares
}

/// Uses up to half of the store's room, or all of it if there are no histories.
pub(super) fn gather(results: &Results, choice: &Choice, store: &mut Store) -> Result<ByCase> {
    let extents = choice.envelopes.iter().map(|governed| Extent::of(results, choice, governed));
    let extents = extents.collect::<Result<Vec<_>>>()?;
    let wanted = Vec::from_iter(choice.envelopes.iter().map(|governed| choice.wanted_channels[governed.output].len()));
    let has_histories = choice.wanted_cases.iter().any(|&case| choice.cases[case].samples.is_some());
    let room = if has_histories { store.room() / 2 } else { store.room() };
    let shares = shares(&wanted, &Vec::from_iter(extents.iter().map(|extent| cost(extent.numbers()))), room);
    let mut by_case = ByCase {
        entries: Vec::new(),
        left_out: wanted.iter().sum::<usize>() - shares.iter().sum::<usize>(),
        nearness: vec![0.0; choice.cases.len()],
    };
    for ((governed, extent), share) in choice.envelopes.iter().zip(&extents).zip(shares) {
        let (output, channels) = (&choice.outputs[governed.output], &choice.wanted_channels[governed.output]);
        let mut tables = vec![Vec::new(); share];
        for &case in extent.cases.iter().filter(|_| !channels.is_empty()) {
            let name = &choice.cases[case].name;
            let peaks = results.checked_peaks(Some(name), governed.kind, output)?;
            let nearness = channels.iter().map(|&channel| share_of_envelope(governed, &peaks, channel));
            by_case.nearness[case] = nearness.fold(by_case.nearness[case], f64::max);
            let mut columns = vec![peaks.max, peaks.at_max, peaks.min, peaks.at_min];
            for optional in &extent.optional {
                columns.push(results.values(name, &output.name, optional)?.unwrap_or_default());
            }
            for (table, &channel) in tables.iter_mut().zip(channels) {
                table.extend(columns.iter().map(|column| column.get(channel).copied().unwrap_or(f64::NAN)));
            }
        }
        let places = Vec::from_iter(
            channels.iter().zip(&tables).filter_map(|(&channel, table)| Some([channel, store.add(table)?])),
        );
        by_case.entries.push(json!({"columns": ([&COLUMNS[..], &extent.optional].concat()), "places": places}));
    }
    Ok(by_case)
}

/// NaN for a channel that is zero throughout, which `f64::max` then passes over.
fn share_of_envelope(governed: &Governed, peaks: &Peaks, channel: usize) -> f64 {
    let size = |peaks: &Peaks| match governed.kind {
        CaseKind::Transient => peaks.max[channel].abs().max(peaks.min[channel].abs()),
        _ => peaks.max[channel],
    };
    size(peaks) / size(&governed.envelope.peaks)
}
