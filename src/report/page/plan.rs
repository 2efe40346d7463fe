//! Which curves go into the page first, and how far they are thinned.

use super::choice::Choice;
use super::store::cost;
use super::thin::{FEWEST_POINTS, run_length};
use crate::Result;
use crate::archive::reader::ShockSpectra;
use crate::archive::{Layout, Results};
use crate::cases::CaseKind;

/// What is plotted of an output.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    /// A case's histories, sweeps or PSDs.
    Response(usize),
    /// A case's shock spectra, or with `None` their envelope.
    Shock(Option<usize>),
}

/// Curves that are read together.
pub(super) struct Batch {
    pub(super) source: Source,
    pub(super) output: usize,
    /// Ascending, and never empty.
    pub(super) channels: Vec<usize>,
    samples: usize,
    /// The number of values in each sample.
    parts: usize,
}

impl Batch {
    /// Shock spectra are short, and have five parts with peaks of their own, so they stay whole.
    pub(super) fn run_length(&self, points: usize) -> usize {
        if matches!(self.source, Source::Response(_)) { run_length(self.samples, points) } else { 1 }
    }

    /// The bytes that one curve takes, if a whole one shares its axis.
    pub(super) fn cost_of_one(&self, points: usize) -> usize {
        cost(if self.run_length(points) == 1 { self.samples * self.parts } else { points * (self.parts + 1) })
    }
}

/// The wanted curves: those that govern an envelope, and the others, nearest to an envelope first.
pub(super) fn batches(results: &Results, choice: &Choice, nearness: &[f64]) -> Result<[Vec<Batch>; 2]> {
    let (mut governing, mut others, mut spectra) = (Vec::new(), Vec::new(), Vec::new());
    for (output, (info, channels)) in choice.outputs.iter().zip(&choice.wanted_channels).enumerate() {
        let frequencies = results.shock_envelope(info)?.map(|envelope| envelope.axis.len());
        spectra.push(frequencies);
        let envelope =
            |samples| Batch { source: Source::Shock(None), output, channels: channels.clone(), samples, parts: 1 };
        governing.extend(frequencies.filter(|_| !channels.is_empty()).map(envelope));
    }
    let mut cases = choice.wanted_cases.clone();
    cases.sort_by(|&a, &b| nearness[b].total_cmp(&nearness[a]));
    for case in cases {
        let (kind, samples) = (choice.cases[case].kind, choice.cases[case].samples);
        for governed in choice.envelopes.iter().filter(|governed| governed.kind == kind) {
            let output = governed.output;
            let shock = spectra[output].filter(|_| kind == CaseKind::Transient);
            let sources = [
                samples.map(|samples| (Source::Response(case), samples, kind.parts().len())),
                shock.map(|samples| (Source::Shock(Some(case)), samples, ShockSpectra::PARTS.len())),
            ];
            for (source, samples, parts) in sources.into_iter().flatten() {
                let (own, rest): (Vec<usize>, Vec<usize>) =
                    choice.wanted_channels[output].iter().partition(|&&channel| governed.is_governed_by(case, channel));
                for (list, channels) in [(&mut governing, own), (&mut others, rest)] {
                    list.extend((!channels.is_empty()).then_some(Batch { source, output, channels, samples, parts }));
                }
            }
        }
    }
    Ok([governing, others])
}

/// The most points, up to `most`, at which all of these curves fit in `room`; failing that, the fewest.
pub(super) fn points_that_fit<'a>(batches: impl Iterator<Item = &'a Batch> + Clone, most: usize, room: usize) -> usize {
    let bytes = |points| batches.clone().map(|batch| batch.channels.len() * batch.cost_of_one(points)).sum::<usize>();
    let mut ladder =
        std::iter::successors(Some(most), |points| Some(points * 3 / 4).filter(|&points| points > FEWEST_POINTS));
    // The rest is for the shared axes.
    ladder.find(|&points| bytes(points) <= room / 20 * 19).unwrap_or(FEWEST_POINTS)
}
