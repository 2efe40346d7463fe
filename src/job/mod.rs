//! A YAML job: read as typed, resolved and checked, then run. `docs/job.md` describes the file.

mod accuracy;
mod cache;
mod check;
mod execute;
mod export;
mod identity;
mod includes;
mod merge;
mod modes;
pub(crate) mod plant;
mod provenance;
mod resolve;
mod resume;
mod run;
pub(crate) mod schema;
mod shard;
mod spec;
mod units;
mod verdict;
mod yaml;

use std::path::{Path, PathBuf};

pub(crate) use accuracy::Verified;
pub(crate) use cache::default_folder as default_cache;
pub(crate) use check::{Checked, CheckedComponent, KeptModes};
pub(crate) use identity::Identity;
pub(crate) use merge::Shards;
pub(crate) use resume::resume_advice;
pub use run::{Progress, RunOptions};
pub(crate) use shard::{Shard, ShardFile};

use crate::archive::{CaseKind, Membership, OutputInfo};
use crate::response::{Joint, Random, ShockSpectrum, Sweep, Tolerance, Transient};
use crate::state_space::{InitialMotion, Input, Output, Residual, StateSpace};
use crate::system::{Assembly, System, SystemOptions};
use crate::{Result, Warnings, formats, wording};
use units::Units;
use yaml::Document;

/// A job whose files have been read and whose names have been checked.
pub struct Job {
    document: Document,
    title: String,
    units: Units,
    files: provenance::Inputs,
    assembly: Assembly,
    options: SystemOptions,
    /// The largest truncation error wanted.
    accuracy: Option<f64>,
    /// The point that effective mass is about.
    origin: [f64; 3],
    ports: Ports,
    outputs: Vec<OutputInfo>,
    /// Each output's shock spectrum, if it has one.
    spectra: Vec<Option<ShockSpectrum>>,
    cases: Vec<Case>,
    /// What reading the job found: things done, and things to beware of.
    notes: Vec<String>,
    warnings: Warnings,
}

/// The inputs of all the cases, and the outputs.
struct Ports {
    inputs: Vec<Input>,
    outputs: Vec<Output>,
    residual: Residual,
    /// Each has an input, and an output after those of the job.
    joints: Vec<Joint>,
}

struct Case {
    name: String,
    analysis: Analysis,
    keeps_histories: bool,
    /// Whether its peaks are to be the true ones between its points.
    refines: bool,
    /// Whether it is a sweep at a few chosen frequencies, and so says nothing of those between.
    dwells: bool,
    /// Uncertainty factors on the static and on the dynamic part.
    factors: [f64; 2],
    membership: Option<Membership>,
    /// The tolerance, for a transient that the exact integrator does not run.
    dopri5: Option<Tolerance>,
}

impl Case {
    fn place(&self) -> String {
        format!("case {}", self.name)
    }
}

enum Analysis {
    /// With the initial displacement and velocity, if they are given.
    Transient(Transient, Option<Box<[InitialMotion; 2]>>),
    Sweep(Sweep),
    /// With the multiple of the RMS that stands as the peak.
    Random(Random, f64),
}

impl Analysis {
    fn kind(&self) -> CaseKind {
        match self {
            Self::Transient(..) => CaseKind::Transient,
            Self::Sweep(_) => CaseKind::Sweep,
            Self::Random(..) => CaseKind::Random,
        }
    }

    /// The number of samples, or for a grid that refines itself a guess at it.
    fn len(&self) -> usize {
        match self {
            Self::Transient(case, _) => case.samples(),
            Self::Sweep(case) => case.hz().len(),
            Self::Random(..) => 1000,
        }
    }
}

impl Job {
    /// Reads a job file and the files that it names. Nothing is solved yet.
    ///
    /// # Errors
    /// At the first mistake, with its line.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::stamped(|| {
            let document = Document { path: path.as_ref().to_owned(), text: formats::read_text(path.as_ref())? };
            let spec = document.parse()?;
            resolve::resolve(document, &spec)
        })
        .map_err(wording::job_error)
    }

    /// Keeps reductions in this folder, so that a later run of this build need not repeat them.
    #[must_use]
    pub fn with_cache(mut self, folder: impl Into<PathBuf>) -> Self {
        self.assembly.cache = cache::Cache::at(folder.into());
        self
    }

    /// Reduces and couples the components, and solves for the system's modes.
    ///
    /// # Errors
    /// As [`Assembly::solve`].
    pub fn system(&self, warnings: &mut Warnings) -> Result<System> {
        self.system_with(&(), warnings).map_err(wording::job_error)
    }

    /// The state space from the distinct loads of all the cases to the job's outputs.
    /// `system` must come from [`Self::system`].
    ///
    /// # Errors
    /// As [`StateSpace::new`].
    pub fn state_space(&self, system: &System, warnings: &mut Warnings) -> Result<StateSpace> {
        warnings.word_by(wording::in_job);
        StateSpace::new(system, &self.ports.inputs, &self.ports.outputs, self.ports.residual, warnings)
            .map_err(wording::job_error)
    }
}
