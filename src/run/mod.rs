//! Runs a job into a results file.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use super::accuracy::Judge;
use super::execute::Destination;
use super::shard::Manifest;
use super::verdict::{self, Verdict};
use super::{Identity, Job, Shard, resume, resume_advice};
use crate::archive::{Checkpoint, ModeTable, Provenance, Storage, Writer};
use crate::system::System;
use crate::{Error, ErrorKind, Result, Warnings, wording};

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
    job: &'a Job,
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

impl Job {
    /// Runs the cases and writes the results file, whose path is returned.
    ///
    /// # Errors
    /// If the model cannot be solved or the file cannot be written. An earlier file is then unharmed,
    /// and the finished cases stay in hidden files beside it for `modeweld run --resume`.
    pub fn run(&self, options: &RunOptions, progress: &dyn Progress) -> Result<PathBuf> {
        let (path, all) = (self.output_of(options), self.chosen(&options.cases)?);
        let own = options.shard.map_or_else(|| all.clone(), |shard| self.share(&all, shard));
        self.check_not_an_input(&path)?;
        let [time, frequency, ..] = self.unit_names();
        let writer = Writer::create(&path, &self.outputs, [time, frequency], options.storage)?;
        let (hashed, mut warnings) = (LazyLock::new(|| self.identity(options)), Warnings::new());
        let written = std::thread::scope(|scope| {
            scope.spawn(|| LazyLock::force(&hashed));
            let identity = &|| hashed.as_ref().map_err(Error::clone);
            let run =
                Run { job: self, options, path: &path, all: &all, own: &own, identity, writer: &writer, progress };
            run.solve(&mut warnings).and_then(|verdict| run.summarise(verdict, &mut warnings))
        });
        progress.warnings(&warnings);
        let kept = writer.kept_cases();
        let shortfall = written
            .and_then(|shortfall| writer.commit().map(|()| shortfall))
            .map_err(wording::job_error)
            .map_err(|error| if kept > 0 { error.more_help(resume_advice(kept)) } else { error })?;
        verdict::outcome(&path, shortfall).map(|()| path)
    }

    /// Does the work that a cache keeps, so that the shards of a run need not each repeat it.
    pub(crate) fn prepare(&self, progress: &dyn Progress) -> Result<()> {
        let mut warnings = Warnings::new();
        let system = self.system_with(progress, &mut warnings);
        let prepared = system
            .and_then(|system| (!self.cases.is_empty()).then(|| self.state_space(&system, &mut warnings)).transpose());
        progress.warnings(&warnings);
        prepared.map(drop)
    }

    /// The results file of a run.
    pub(crate) fn output_of(&self, options: &RunOptions) -> PathBuf {
        let extension = match options.shard {
            Some(Shard { index, count }) => format!("shard-{index}-of-{count}.h5"),
            None => "h5".to_owned(),
        };
        options.output.clone().unwrap_or_else(|| self.document.path.with_extension(extension))
    }

    pub(super) fn estimates_error(&self, options: &RunOptions) -> bool {
        options.estimate_error || self.accuracy.is_some()
    }

    /// Those of time, frequency, mass and length.
    fn unit_names(&self) -> [String; 4] {
        [self.units.time(), &self.units.frequency(), self.units.mass(), self.units.length()].map(str::to_owned)
    }

    /// The places of the cases whose names, or whose families' names, match.
    pub(crate) fn chosen(&self, globs: &[String]) -> Result<Vec<usize>> {
        let names = self.cases.iter().map(|case| {
            [&case.name].into_iter().chain(case.membership.iter().map(|membership| &membership.family)).collect()
        });
        crate::globs::matching("case", &names.collect::<Vec<Vec<&String>>>(), globs)
    }

    /// As [`Self::system`], telling of each stage.
    pub(crate) fn system_with(&self, progress: &dyn Progress, warnings: &mut Warnings) -> Result<System> {
        self.notes.iter().for_each(|note| progress.note(note));
        warnings.word_by(wording::in_job);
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
}

impl Run<'_> {
    /// Writes the system and the cases. Whatever depends on the set of cases is made from all those
    /// of the run, so that it is the same in every shard and after an interruption.
    fn solve(&self, warnings: &mut Warnings) -> Result<Verdict> {
        let Self { job, writer, progress, .. } = *self;
        let mut verdict = Judge::blank_verdict(job);
        let pending = if self.options.resume {
            let checkpoints = resume::checkpoints(self.path, (self.identity)()?)?;
            self.keep_cases()?;
            job.resume(checkpoints, self.own, writer, &mut verdict, progress)?
        } else {
            if !Checkpoint::all(self.path).is_empty() {
                progress.note("an interrupted run left finished cases; without `--resume` they are run again");
            }
            self.own.to_vec()
        };
        let system = job.system_with(progress, warnings)?;
        job.screen_system(&system, warnings);
        let [_, frequency, mass, length] = &job.unit_names();
        writer.system(&ModeTable::of(&system, job.origin), [frequency, mass, length])?;
        job.choice(&system).map(|text| writer.chosen_modes(&text)).transpose()?;
        if self.own.is_empty() {
            return Ok(verdict);
        }
        progress.stage("building the state space", None);
        let model = job.state_space(&system, warnings)?;
        let judge = job.estimates_error(self.options).then(|| {
            progress.stage("estimating the truncation error", None);
            Judge::new(job, verdict.clone(), (&system, &model), warnings)
        });
        progress.warnings(warnings);
        self.keep_cases()?;
        job.execute(&pending, &system, &model, judge.as_ref(), Destination::File(writer), progress).inspect_err(
            |error| {
                // Whatever mends the input makes it another run.
                if error.kind() == ErrorKind::Input {
                    writer.forget_cases();
                }
            },
        )?;
        Ok(judge.map_or(verdict, |judge| judge.verdict()))
    }

    /// A run of one case ends with that case, so it has nothing to keep.
    fn keep_cases(&self) -> Result<()> {
        if self.own.len() > 1 {
            self.writer.keep_cases(&(self.identity)()?.to_json());
        }
        Ok(())
    }

    /// Writes the rest. Returns the error to end with, once the file has its name, if the accuracy was not met.
    fn summarise(&self, verdict: Verdict, warnings: &mut Warnings) -> Result<Option<Error>> {
        let (job, identity) = (self.job, (self.identity)()?);
        let general = warnings.clone();
        let shortfall = verdict.pronounce(warnings);
        let names: Vec<&str> = self.own.iter().map(|&index| &job.cases[index].name[..]).collect();
        let caveat = self.options.shard.map(|shard| {
            let (own, all) = (self.own.len(), self.all.len());
            format!("this is shard {shard}, and its envelopes cover only its {own} of the {all} cases; `modeweld merge` joins the shards")
        });
        caveat.iter().for_each(|caveat| self.progress.note(caveat));
        let provenance = Provenance { title: &job.title, text: &job.document.text, files: identity.files.clone() };
        self.writer.summarise(&names, &provenance, caveat.as_deref(), warnings)?;
        if let Some(shard) = self.options.shard {
            let manifest = Manifest {
                identity: identity.clone(),
                outputs: job.outputs.clone(),
                units: job.unit_names(),
                is_compressed: self.options.storage.is_compressed,
                places: self.own.to_vec(),
                warnings: general.iter().map(str::to_owned).collect(),
                warning_codes: general.code_names().map(str::to_owned).collect(),
                verdict,
            };
            self.writer.shard(&shard.to_string(), &serde_json::json!(manifest).to_string())?;
        }
        Ok(shortfall)
    }
}
