//! A model and its cases in, results to a [`Sink`].
//!
//! An [`Analysis`] is plain data, however it was made, and holds one model. A job of several models
//! is several of them, writing to one sink.

mod check;
mod envelope;
mod error_monitor;
mod error_summary;
mod execute;
mod memory;
mod mode_table;
mod modes;
mod results;
mod sink;
mod statistics;
mod truncation;
mod verify;

pub use check::{Checked, CheckedComponent, KeptModes};
pub use envelope::Envelope;
pub use error_monitor::ErrorMonitor;
pub use error_summary::ErrorSummary;
pub use mode_table::ModeTable;
pub use results::{CaseResults, OutputResults, Results};
pub use sink::{CaseHeader, CaseSink, CaseSummary, Progress, Sink};
pub use statistics::{Scatter, Statistics};
pub use verify::Verified;

use crate::cases::Case;
use crate::response::{Joint, ShockSpectrum};
use crate::state_space::{Input, Output, Residual, StateSpace};
use crate::system::{Assembly, System, SystemOptions};
use crate::{Result, Warnings, Wording};

/// A structure, its load cases and the outputs wanted, all checked.
pub struct Analysis {
    pub assembly: Assembly,
    pub options: SystemOptions,
    /// The largest truncation error wanted.
    pub accuracy: Option<f64>,
    /// The point that effective mass is about.
    pub origin: [f64; 3],
    pub ports: Ports,
    pub outputs: Vec<OutputInfo>,
    /// Each output's shock spectrum, if it has one.
    pub spectra: Vec<Option<ShockSpectrum>>,
    pub cases: Vec<Case>,
    pub units: UnitNames,
    /// What putting it together found: things done, and things to beware of.
    pub notes: Vec<String>,
    pub warnings: Warnings,
    /// Puts remedies and settings in the words of whatever the user wrote.
    pub wording: Wording,
}

/// The inputs of all the cases, and the outputs.
pub struct Ports {
    pub inputs: Vec<Input>,
    pub outputs: Vec<Output>,
    pub residual: Residual,
    /// Each has an input, and an output after those of the analysis.
    pub joints: Vec<Joint>,
}

/// The names of an output and of its channels.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct OutputInfo {
    pub name: String,
    pub labels: Vec<String>,
    /// Each channel's unit; empty where it is not known.
    pub units: Vec<String>,
}

/// What results and messages call the units.
pub struct UnitNames {
    pub time: String,
    pub frequency: String,
    pub mass: String,
    pub length: String,
}

impl OutputInfo {
    /// The distinct units of the channels, in order.
    pub fn unit(&self) -> String {
        let distinct: indexmap::IndexSet<&str> =
            self.units.iter().map(|unit| if unit.is_empty() { "unknown" } else { unit }).collect();
        Vec::from_iter(distinct).join(", ")
    }
}

impl Analysis {
    /// Reduces and couples the components, and solves for the system's modes.
    pub fn system(&self, progress: &dyn Progress, warnings: &mut Warnings) -> Result<System> {
        self.notes.iter().for_each(|note| progress.note(note));
        warnings.word_by(self.wording);
        warnings.extend(&self.warnings);
        self.screen_model(warnings);
        progress.warnings(warnings);
        if let Some(system) = self.chosen_system(progress, warnings)? {
            return Ok(system);
        }
        let reduced = self.assembly.reduce(&|stage| progress.stage(stage, None), warnings)?;
        for (part, _) in self.assembly.parts.iter().zip(&reduced).filter(|entry| entry.1.is_from_cache) {
            progress.note(&format!("took the reduction of {} from the cache", part.name));
        }
        progress.stage("solving the system's modes", None);
        System::couple(&self.assembly, reduced, &self.options, warnings)
    }

    /// The state space from the distinct loads of all the cases to the outputs.
    pub fn state_space(&self, system: &System, warnings: &mut Warnings) -> Result<StateSpace> {
        warnings.word_by(self.wording);
        StateSpace::new(system, &self.ports.inputs, &self.ports.outputs, self.ports.residual, warnings)
    }

    /// The cases at these places.
    pub fn cases_at(&self, places: &[usize]) -> Vec<&Case> {
        places.iter().map(|&place| &self.cases[place]).collect()
    }

    /// The channels that are results. A model with nonlinear joints has more, for the joints' own use.
    fn channel_count(&self) -> usize {
        self.outputs.iter().map(|output| output.labels.len()).sum()
    }
}
