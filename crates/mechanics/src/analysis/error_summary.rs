//! What is said of a run's truncation errors, in a form that shards can store and a merge can join.

use std::cmp::Reverse;
use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use crate::{Code, Error, Warnings};

/// The most channels that a message names.
pub(super) const MAX_NAMED: usize = 8;

/// The channels whose error exceeds a limit in some cases. Floats are held as their bits, which JSON does not round.
/// The names that are stored are part of the format of a shard.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ErrorSummary {
    limit: u64,
    /// Whether the modes were chosen to stay within the limit.
    is_binding: bool,
    /// One for each such channel, the worst first.
    #[serde(rename = "doubts")]
    pub(super) exceedances: Vec<Exceedance>,
}

/// A channel's worst case.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Exceedance {
    #[serde(rename = "figure")]
    error: u64,
    pub(super) channel: usize,
    /// The case's place in the analysis.
    pub(super) case: usize,
    /// For the first [`MAX_NAMED`], which include those that are first among all the shards:
    /// the line that tells of it, and what to do.
    pub(super) line: String,
    pub(super) advice: String,
}

impl Exceedance {
    pub(super) fn error(&self) -> f64 {
        f64::from_bits(self.error)
    }
}

impl ErrorSummary {
    pub(super) fn new(limit: f64, is_binding: bool) -> Self {
        Self { limit: limit.to_bits(), is_binding, exceedances: Vec::new() }
    }

    /// Takes in each channel's relative error in a case.
    pub fn add(&mut self, case: usize, errors: &[f64]) {
        let limit = f64::from_bits(self.limit);
        let exceedance = |(channel, error): (usize, &f64)| Exceedance {
            error: error.to_bits(),
            channel,
            case,
            line: String::new(),
            advice: String::new(),
        };
        self.take(errors.iter().enumerate().filter(|entry| *entry.1 > limit).map(exceedance));
    }

    /// The summary over the cases of both.
    pub fn join(mut self, other: Self) -> Self {
        self.take(other.exceedances.into_iter());
        self
    }

    /// The outcome does not depend on the order in which cases come.
    fn take(&mut self, exceedances: impl Iterator<Item = Exceedance>) {
        let mut seen = HashSet::new();
        self.exceedances.extend(exceedances);
        // Positive floats are in the order of their bits.
        self.exceedances
            .sort_by_key(|exceedance| (Reverse(exceedance.error), exceedance.channel, Reverse(exceedance.case)));
        self.exceedances.retain(|exceedance| seen.insert(exceedance.channel));
    }

    /// Warns of the channels that exceed the limit. If the modes were chosen to avoid that, returns it as the
    /// error with which the run is to end.
    pub fn report(&self, warnings: &mut Warnings) -> Option<Error> {
        let (Exceedance { line, advice, .. }, count) = (self.exceedances.first()?, self.exceedances.len());
        let mut lines: Vec<String> =
            self.exceedances.iter().take(MAX_NAMED).map(|exceedance| exceedance.line.clone()).collect();
        lines.extend((count > MAX_NAMED).then(|| format!("and {} more", count - MAX_NAMED)));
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
