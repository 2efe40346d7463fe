//! The results of a run, held in memory.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::Envelope;
use crate::cases::CaseKind;
use crate::response::{Peaks, ShockPeaks};
use crate::{Code, Error, Result, Warnings};

/// The results of a run, held in memory. The numbers are those of the results file, to the last bit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Results {
    /// The system's natural frequencies, rigid modes first.
    pub frequencies_hz: Vec<f64>,
    /// The cases that were run, in the job's order.
    pub cases: Vec<CaseResults>,
    /// Those of the model, and of every case.
    pub warnings: Warnings,
}

/// One case's results.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CaseResults {
    /// The case's name.
    pub name: String,
    /// The time or the frequency of each row of the histories. It is empty if only peaks are kept.
    pub axis: Vec<f64>,
    /// In the job's order.
    pub outputs: Vec<OutputResults>,
    pub(super) kind: CaseKind,
}

/// One output in one case. A history is samples x channels, and is `None` if only peaks are kept.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OutputResults {
    /// The output's name.
    pub name: String,
    /// Each channel's name.
    pub labels: Vec<String>,
    /// Each channel's unit; empty where it is not known.
    pub units: Vec<String>,
    /// Each channel's extremes. In a random case they are multiples of the RMS.
    pub peaks: Peaks,
    /// A transient's history.
    pub values: Option<DMatrix<f64>>,
    /// A sweep's history: the complex amplitudes.
    pub phasors: Option<DMatrix<Complex64>>,
    /// A random case's history: the one-sided PSD per hertz.
    pub psd: Option<DMatrix<f64>>,
    /// In a random case, each channel's root mean square.
    pub rms: Option<Vec<f64>>,
    /// In a random case, each channel's expected rate of upward zero crossings.
    pub crossing_hz: Option<Vec<f64>>,
    /// In a transient, the shock response spectrum, if the output asks for one.
    pub shock_spectrum: Option<ShockPeaks>,
    /// The frequencies of that spectrum's rows.
    pub shock_hz: Option<Vec<f64>>,
    /// Each channel's truncation error as a fraction of its peak, if that was estimated.
    pub truncation_error: Option<Vec<f64>>,
}

fn named<'a, T>(what: &str, name: &str, all: &'a [T], name_of: fn(&T) -> &String) -> Result<&'a T> {
    let unknown =
        || Code::UnknownName.input(format!("there is no {what} `{name}`")).suggest(name, all.iter().map(name_of));
    all.iter().find(|one| name_of(one) == name).ok_or_else(unknown)
}

impl Results {
    /// The case with this name.
    ///
    /// # Errors
    /// If no such case was run.
    pub fn case(&self, name: &str) -> Result<&CaseResults> {
        named("case", name, &self.cases, |case| &case.name)
    }

    /// An output's extremes over all the transients, with the case that governs each.
    ///
    /// # Errors
    /// If there is no such output, or no transient was run.
    pub fn envelope(&self, output: &str) -> Result<Envelope> {
        let mut envelope = None;
        for case in self.cases.iter().filter(|case| case.kind == CaseKind::Transient) {
            let peaks = &case.output(output)?.peaks;
            envelope.get_or_insert_with(|| Envelope::new(peaks.max.len())).add(&case.name, peaks);
        }
        envelope.ok_or_else(|| Error::input("an envelope is over transients, and none was run"))
    }
}

impl CaseResults {
    /// The output with this name.
    ///
    /// # Errors
    /// If there is none.
    pub fn output(&self, name: &str) -> Result<&OutputResults> {
        named("output", name, &self.outputs, |output| &output.name)
    }
}
