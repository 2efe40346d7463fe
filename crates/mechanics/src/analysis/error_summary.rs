//! What is said of a run's truncation errors, in a form that shards can store and a merge can join.

use std::cmp::Reverse;
use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use crate::{Code, Error, Warnings};

/// The most channels that a message names.
pub(super) const MOST_NAMED: usize = 8;

/// The channels in doubt over some cases. Floats are held as their bits, which JSON does not round.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Verdict {
    limit: u64,
    /// Whether the modes were chosen to stay within the limit.
    is_binding: bool,
    /// One for each such channel, the worst first.
    pub(super) doubts: Vec<Doubt>,
}

/// A channel's worst case.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Doubt {
    figure: u64,
    pub(super) channel: usize,
    /// The case's place in the job.
    pub(super) case: usize,
    /// For the first [`MOST_NAMED`], which include those that are first among all the shards:
    /// the line that tells of it, and what to do.
    pub(super) line: String,
    pub(super) advice: String,
}

impl Doubt {
    pub(super) fn figure(&self) -> f64 {
        f64::from_bits(self.figure)
    }
}

impl Verdict {
    pub(super) fn new(limit: f64, is_binding: bool) -> Self {
        Self { limit: limit.to_bits(), is_binding, doubts: Vec::new() }
    }

    /// Takes in each channel's figure in a case.
    pub(super) fn add(&mut self, case: usize, figures: &[f64]) {
        let limit = f64::from_bits(self.limit);
        let doubt = |(channel, figure): (usize, &f64)| Doubt {
            figure: figure.to_bits(),
            channel,
            case,
            line: String::new(),
            advice: String::new(),
        };
        self.take(figures.iter().enumerate().filter(|entry| *entry.1 > limit).map(doubt));
    }

    /// The verdict over the cases of both.
    pub(super) fn join(mut self, other: Self) -> Self {
        self.take(other.doubts.into_iter());
        self
    }

    /// The outcome does not depend on the order in which cases come.
    fn take(&mut self, doubts: impl Iterator<Item = Doubt>) {
        let mut seen = HashSet::new();
        self.doubts.extend(doubts);
        // Positive floats are in the order of their bits.
        self.doubts.sort_by_key(|doubt| (Reverse(doubt.figure), doubt.channel, Reverse(doubt.case)));
        self.doubts.retain(|doubt| seen.insert(doubt.channel));
    }

    /// Warns of the channels in doubt. If the modes were chosen to avoid that, returns it as the
    /// error with which the run is to end.
    pub(super) fn pronounce(&self, warnings: &mut Warnings) -> Option<Error> {
        let (Doubt { line, advice, .. }, count) = (self.doubts.first()?, self.doubts.len());
        let mut lines: Vec<String> = self.doubts.iter().take(MOST_NAMED).map(|doubt| doubt.line.clone()).collect();
        lines.extend((count > MOST_NAMED).then(|| format!("and {} more", count - MOST_NAMED)));
        let what = format!("{count} channel{}:\n  {}", if count == 1 { "" } else { "s" }, lines.join("\n  "));
        let limit = f64::from_bits(self.limit);
        let asked = (limit * 1e11).round() / 1e9;
        warnings.push(
            Code::TruncationError
                .warning(format!("the truncation error is above {asked} % of the peak in {what}\n  {advice}")),
        );
        self.is_binding.then(|| {
            Code::TruncationError.failure(format!("the accuracy of {limit} cannot be met in {line}")).help(advice)
        })
    }
}

/// How a command ends that has written `path`, given what [`Verdict::pronounce`] returned.
pub(super) fn outcome(path: &std::path::Path, shortfall: Option<Error>) -> crate::Result<()> {
    shortfall.map_or(Ok(()), |error| Err(error.within(format_args!("{} is written, but", path.display()))))
}
