//! A YAML job: read as typed, resolved and checked, then run into a results file or into memory.
//! `docs/job.md` describes the file.

mod auto_modes;
mod export;
pub(crate) mod plant;
mod resolve;
pub(crate) mod schema;
mod spec;
mod units;
mod yaml;

use std::path::{Path, PathBuf};

pub(crate) use auto_modes::chosen_modes;

use crate::analysis::Analysis;
pub use crate::analysis::{CaseResults, Envelope, OutputResults, Progress, Results};
pub use crate::run::RunOptions;
use crate::run::{Cache, Inputs, Task};
use crate::state_space::StateSpace;
use crate::system::System;
use crate::wording::job_error;
use crate::{Result, Warnings, formats};
use units::Units;
use yaml::Document;

/// A job whose files have been read and whose names have been checked.
pub struct Job {
    document: Document,
    title: String,
    units: Units,
    files: Inputs,
    pub(crate) analysis: Analysis,
}

impl Job {
    /// Reads a job file and the files that it names. Nothing is solved yet.
    ///
    /// ```
    /// let job = modeweld::job::Job::read("src/cli/example/job.yaml")?;
    /// # Ok::<(), modeweld::Error>(())
    /// ```
    ///
    /// # Errors
    /// At the first mistake, with its line.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Inputs::stamped(|| Self::resolve(formats::read_text(path)?, path), |job| &mut job.files).map_err(job_error)
    }

    /// Reads a job from its text, as if that were in a file at `path`, which need not exist. Messages
    /// name that path, and the job's own files are found beside it. [`Self::run_in_memory`] has an example.
    ///
    /// # Errors
    /// As [`Self::read`].
    pub fn from_yaml(text: &str, path: impl AsRef<Path>) -> Result<Self> {
        Inputs::stamped(|| Self::resolve(text.to_owned(), path.as_ref()), |job| &mut job.files).map_err(job_error)
    }

    fn resolve(text: String, path: &Path) -> Result<Self> {
        let document = Document { path: path.to_owned(), text };
        let spec = document.parse()?;
        resolve::resolve(document, &spec)
    }

    /// Keeps reductions in this folder, so that a later run of this build need not repeat them.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// let job = modeweld::job::Job::read("src/cli/example/job.yaml")?.with_cache(folder.path());
    /// job.system(&mut modeweld::Warnings::new())?;
    /// # Ok::<(), modeweld::Error>(())
    /// ```
    #[must_use]
    pub fn with_cache(mut self, folder: impl Into<PathBuf>) -> Self {
        self.analysis.assembly.cache = Cache::at(folder.into());
        self
    }

    /// Reduces and couples the components, and solves for the system's modes.
    ///
    /// ```
    /// let job = modeweld::job::Job::read("src/cli/example/job.yaml")?;
    /// let system = job.system(&mut modeweld::Warnings::new())?;
    /// assert!(system.frequencies_hz().is_sorted());
    /// # Ok::<(), modeweld::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Assembly::solve`](crate::system::Assembly::solve).
    pub fn system(&self, warnings: &mut Warnings) -> Result<System> {
        self.analysis.system(&(), warnings).map_err(job_error)
    }

    /// The state space from the distinct loads of all the cases to the job's outputs.
    /// `system` must come from [`Self::system`].
    ///
    /// ```
    /// let (job, mut warnings) = (modeweld::job::Job::read("src/cli/example/job.yaml")?, modeweld::Warnings::new());
    /// let system = job.system(&mut warnings)?;
    /// let plant = job.state_space(&system, &mut warnings)?.matrices()?;
    /// assert_eq!(plant.a.nrows(), plant.b.nrows());
    /// # Ok::<(), modeweld::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`StateSpace::new`].
    pub fn state_space(&self, system: &System, warnings: &mut Warnings) -> Result<StateSpace> {
        self.analysis.state_space(system, warnings).map_err(job_error)
    }

    /// Runs the cases and writes the results file, whose path is returned.
    ///
    /// ```
    /// use modeweld::job::{Job, RunOptions};
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// let mut options = RunOptions::default();
    /// options.output = Some(folder.path().join("results.h5"));
    /// let written = Job::read("src/cli/example/job.yaml")?.run(&options, &())?;
    /// assert!(written.exists());
    /// # Ok::<(), modeweld::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the model cannot be solved or the file cannot be written. An earlier file is then unharmed,
    /// and the finished cases stay in hidden files beside it for `modeweld run --resume`.
    pub fn run(&self, options: &RunOptions, progress: &dyn Progress) -> Result<PathBuf> {
        self.task().run(options, progress)
    }

    /// Runs the cases and returns their results. No results file is written, so [`RunOptions::output`] is not used.
    ///
    /// A force that is suddenly applied to a mass on a spring moves it twice as far as it would if applied slowly:
    ///
    /// ```
    /// use modeweld::job::{Job, RunOptions};
    ///
    /// let text = "
    /// components:
    ///   oscillator:
    ///     elements:
    ///       directions: x
    ///       nodes: {1: [0, 0, 0]}
    ///       masses: [{node: 1, mass: 2}]
    ///       springs: [{nodes: 1, stiffness: 800}]
    /// outputs:
    ///   motion: {displacement: oscillator.1.x}
    /// cases:
    ///   step:
    ///     transient: {dt: 0.0005, duration: 0.2}
    ///     loads: [{force: oscillator.1.x, step: 10}]
    /// ";
    /// let results = Job::from_yaml(text, "oscillator.yaml")?.run_in_memory(&RunOptions::default(), &())?;
    /// let motion = results.case("step")?.output("motion")?;
    /// assert!((motion.peaks.max[0] - 2.0 * 10.0 / 800.0).abs() < 1e-6);
    /// # Ok::<(), modeweld::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the model cannot be solved, a history does not fit in memory, or `modes: auto` cannot meet the `accuracy`.
    pub fn run_in_memory(&self, options: &RunOptions, progress: &dyn Progress) -> Result<Results> {
        let task = self.task();
        self.analysis
            .run_in_memory(&task.chosen(&options.cases)?, task.estimates_error(options), progress)
            .map_err(job_error)
    }

    pub(crate) fn task(&self) -> Task<'_> {
        let Self { document: Document { path, text }, title, files, analysis, .. } = self;
        Task { analysis, title, path, text, files, chosen_modes }
    }
}
