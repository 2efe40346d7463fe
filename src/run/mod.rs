//! Runs an analysis into a results file: the cache, the provenance, resuming, shards and their merge.

mod cache;
mod identity;
mod includes;
mod merge;
mod provenance;
mod resume;
mod shard;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

pub(crate) use cache::{Cache, default_folder as default_cache};
pub(crate) use identity::Identity;
pub(crate) use merge::Shards;
pub(crate) use provenance::Inputs;
pub(crate) use resume::resume_advice;
pub(crate) use shard::{Shard, ShardFile};

use crate::analysis::{Analysis, ErrorMonitor, ErrorSummary, ModeTable, Progress, UnitNames};
use crate::archive::{Checkpoint, Provenance, Storage, Writer};
use crate::cases::Model;
use crate::system::System;
use crate::{Error, ErrorKind, Result, Warnings};
use shard::Manifest;

/// An analysis, with what a results file is to say of where it came from.
pub(crate) struct Task<'a> {
    pub(crate) analysis: &'a Analysis,
    pub(crate) title: &'a str,
    /// The job's own file, and its text.
    pub(crate) path: &'a Path,
    pub(crate) text: &'a str,
    pub(crate) files: &'a Inputs,
    /// Writes the numbers of modes that were chosen, if any were, as the job would state them.
    pub(crate) chosen_modes: fn(&Analysis, &System) -> Option<String>,
}

/// Where a run writes, and which cases it does.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RunOptions {
    /// The results file; by default the job's path with the extension `.h5`.
    pub output: Option<PathBuf>,
    /// Globs for the names of the cases or families to run; all if there is none.
    pub cases: Vec<String>,
    /// Estimates the truncation error even if the job asks for no `accuracy`.
    pub estimate_error: bool,
    /// Keeps the cases that an interrupted run had finished.
    pub(crate) resume: bool,
    pub(crate) shard: Option<Shard>,
    pub(crate) storage: Storage,
}

/// A run under way.
struct Run<'a> {
    task: &'a Task<'a>,
    options: &'a RunOptions,
    path: &'a Path,
    /// The places of the cases of the whole run, and of those that this shard does.
    all: &'a [usize],
    own: &'a [usize],
    /// Waits for the inputs to be hashed.
    identity: &'a dyn Fn() -> Result<&'a Identity>,
    writer: &'a Writer<'a>,
    progress: &'a dyn Progress,
}

impl Task<'_> {
    /// Runs the cases and writes the results file, whose path is returned.
    pub(crate) fn run(&self, options: &RunOptions, progress: &dyn Progress) -> Result<PathBuf> {
        let (path, all) = (self.output_of(options), self.chosen(&options.cases)?);
        let own = options.shard.map_or_else(|| all.clone(), |shard| self.share(&all, shard));
        self.check_not_an_input(&path)?;
        let [time, frequency, ..] = self.unit_names();
        let writer = Writer::create(&path, &self.analysis.outputs, [time, frequency], options.storage)?;
        let (hashed, mut warnings) = (LazyLock::new(|| self.identity(options)), Warnings::new());
        let written = std::thread::scope(|scope| {
            scope.spawn(|| LazyLock::force(&hashed));
            let identity = &|| hashed.as_ref().map_err(Error::clone);
            let run =
                Run { task: self, options, path: &path, all: &all, own: &own, identity, writer: &writer, progress };
            run.solve(&mut warnings).and_then(|errors| run.summarise(errors, &mut warnings))
        });
        progress.warnings(&warnings);
        let kept = writer.kept_cases();
        let shortfall = written
            .and_then(|shortfall| writer.commit().map(|()| shortfall))
            .map_err(|error| error.worded(self.analysis.wording))
            .map_err(|error| if kept > 0 { error.more_help(resume_advice(kept)) } else { error })?;
        outcome(&path, shortfall).map(|()| path)
    }

    /// Does the work that a cache keeps, so that the shards of a run need not each repeat it.
    pub(crate) fn prepare(&self, progress: &dyn Progress) -> Result<()> {
        let mut warnings = Warnings::new();
        let system = self.analysis.system(progress, &mut warnings);
        let prepared = system.and_then(|system| {
            (!self.analysis.cases.is_empty()).then(|| self.analysis.state_space(&system, &mut warnings)).transpose()
        });
        progress.warnings(&warnings);
        prepared.map(drop)
    }

    /// The results file of a run.
    pub(crate) fn output_of(&self, options: &RunOptions) -> PathBuf {
        let extension = match options.shard {
            Some(Shard { index, count }) => format!("shard-{index}-of-{count}.h5"),
            None => "h5".to_owned(),
        };
        options.output.clone().unwrap_or_else(|| self.path.with_extension(extension))
    }

    pub(crate) fn estimates_error(&self, options: &RunOptions) -> bool {
        options.estimate_error || self.analysis.accuracy.is_some()
    }

    /// Those of time, frequency, mass and length.
    fn unit_names(&self) -> [String; 4] {
        let UnitNames { time, frequency, mass, length } = &self.analysis.units;
        [time, frequency, mass, length].map(String::clone)
    }

    /// The places of the cases whose names, or whose families' names, match.
    pub(crate) fn chosen(&self, globs: &[String]) -> Result<Vec<usize>> {
        let names = self.analysis.cases.iter().map(|case| {
            [&case.name].into_iter().chain(case.membership.iter().map(|membership| &membership.family)).collect()
        });
        crate::globs::matching("case", &names.collect::<Vec<Vec<&String>>>(), globs)
    }
}

/// How a command ends that has written `path`, given what [`ErrorSummary::report`] returned.
fn outcome(path: &Path, shortfall: Option<Error>) -> Result<()> {
    shortfall.map_or(Ok(()), |error| Err(error.within(format_args!("{} is written, but", path.display()))))
}

impl Run<'_> {
    /// Writes the system and the cases. Whatever depends on the set of cases is made from all those
    /// of the run, so that it is the same in every shard and after an interruption.
    fn solve(&self, warnings: &mut Warnings) -> Result<ErrorSummary> {
        let Self { task, writer, progress, .. } = *self;
        let analysis = task.analysis;
        let mut errors = analysis.no_errors();
        let pending = if self.options.resume {
            let checkpoints = resume::checkpoints(self.path, (self.identity)()?)?;
            self.keep_cases()?;
            task.resume(checkpoints, self.own, writer, &mut errors, progress)?
        } else {
            if !Checkpoint::all(self.path).is_empty() {
                progress.note("an interrupted run left finished cases; without `--resume` they are run again");
            }
            self.own.to_vec()
        };
        let system = analysis.system(progress, warnings)?;
        analysis.screen_system(&system, warnings);
        let [_, frequency, mass, length] = &task.unit_names();
        writer.system(&ModeTable::of(&system, analysis.origin), [frequency, mass, length])?;
        (task.chosen_modes)(analysis, &system).map(|text| writer.chosen_modes(&text)).transpose()?;
        if self.own.is_empty() {
            return Ok(errors);
        }
        progress.stage("building the state space", None);
        let model = Model { system: &system, space: &analysis.state_space(&system, warnings)? };
        let monitor = task
            .estimates_error(self.options)
            .then(|| ErrorMonitor::new(analysis, errors.clone(), model, progress, warnings));
        progress.warnings(warnings);
        self.keep_cases()?;
        analysis.execute(&pending, model, monitor.as_ref(), writer, progress).inspect_err(|error| {
            // Whatever mends the input makes it another run.
            if error.kind() == ErrorKind::Input {
                writer.forget_cases();
            }
        })?;
        Ok(monitor.map_or(errors, |monitor| monitor.summary()))
    }

    /// A run of one case ends with that case, so it has nothing to keep.
    fn keep_cases(&self) -> Result<()> {
        if self.own.len() > 1 {
            self.writer.keep_cases(&(self.identity)()?.to_json());
        }
        Ok(())
    }

    /// Writes the rest. Returns the error to end with, once the file has its name, if the accuracy was not met.
    fn summarise(&self, errors: ErrorSummary, warnings: &mut Warnings) -> Result<Option<Error>> {
        let (task, identity) = (self.task, (self.identity)()?);
        let general = warnings.clone();
        let shortfall = errors.report(warnings);
        let names: Vec<&str> = self.own.iter().map(|&index| &task.analysis.cases[index].name[..]).collect();
        let caveat = self.options.shard.map(|shard| {
            let (own, all) = (self.own.len(), self.all.len());
            format!("this is shard {shard}, and its envelopes cover only its {own} of the {all} cases; `modeweld merge` joins the shards")
        });
        caveat.iter().for_each(|caveat| self.progress.note(caveat));
        let provenance = Provenance { title: task.title, text: task.text, files: identity.files.clone() };
        self.writer.summarise(&names, &provenance, caveat.as_deref(), warnings)?;
        if let Some(shard) = self.options.shard {
            let manifest = Manifest {
                identity: identity.clone(),
                outputs: task.analysis.outputs.clone(),
                units: task.unit_names(),
                is_compressed: self.options.storage.is_compressed,
                places: self.own.to_vec(),
                warnings: general.iter().map(str::to_owned).collect(),
                warning_codes: general.code_names().map(str::to_owned).collect(),
                errors,
            };
            self.writer.shard(&shard.to_string(), &serde_json::json!(manifest).to_string())?;
        }
        Ok(shortfall)
    }
}
