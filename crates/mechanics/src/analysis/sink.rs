//! Where an analysis sends its results, and news of its progress.

use super::check::Ranked;
use crate::cases::{Axis, Case};
use crate::response::{Peaks, RandomResponse, ShockPeaks, ShockSpectrum};
use crate::{Result, Warnings};

/// Takes the results of cases, which come from several threads and in any order.
pub trait Sink: Sync {
    /// A case is about to be computed.
    fn begin(&self, header: &CaseHeader<'_>) -> Result<Box<dyn CaseSink + '_>>;
}

/// Takes the results of one case.
pub trait CaseSink: Send {
    /// Rows of all the channels, in order from sample `first` on, if the case keeps its histories. A transient has
    /// one part, its values; a sweep two, the real and the imaginary; a random case one, its PSD.
    fn write(&mut self, first: usize, parts: &[&[f64]]) -> Result<()>;

    fn finish(self: Box<Self>, summary: CaseSummary<'_>) -> Result<()>;
}

/// What is known of a case before it runs.
pub struct CaseHeader<'a> {
    pub case: &'a Case,
    /// How the response is computed.
    pub method: &'static str,
    /// `None` if only peaks are kept.
    pub axis: Option<Axis<'a>>,
}

/// All of a case's results but its histories. The lists run over the channels of all the outputs.
pub struct CaseSummary<'a> {
    pub case: &'a Case,
    pub peaks: Peaks,
    pub random: Option<RandomResponse>,
    pub spectra: Vec<OutputSpectrum<'a>>,
    /// As a fraction of each peak, if it was estimated.
    pub truncation_error: Option<Vec<f64>>,
    /// From solving it, from the checks of its peaks, and from the estimate.
    pub(super) solver_warnings: Warnings,
    pub(super) findings: Vec<Ranked>,
    pub(super) estimate_warnings: Warnings,
}

/// One output's shock response spectrum in one case.
pub struct OutputSpectrum<'a> {
    /// The output's place.
    pub output: usize,
    pub spectrum: &'a ShockSpectrum,
    pub peaks: ShockPeaks,
}

impl CaseSummary<'_> {
    /// All that is to be said of the case.
    pub fn warnings(&self) -> Warnings {
        let mut warnings = self.solver_warnings.clone();
        for (_, finding) in &self.findings {
            warnings.push(finding.warning());
        }
        warnings.extend(&self.estimate_warnings);
        warnings
    }
}

/// Is told how a run is going. Every method does nothing by default.
pub trait Progress: Sync {
    /// A stage begins; it has this many samples to compute, if that is known.
    fn stage(&self, _name: &str, _samples: Option<u64>) {}
    /// This many more samples are done.
    fn advance(&self, _samples: u64) {}
    /// Something was done that a user may want to check.
    fn note(&self, _note: &str) {}
    /// The warnings so far. The list only grows.
    fn warnings(&self, _warnings: &Warnings) {}
}

/// Is told nothing.
impl Progress for () {}
