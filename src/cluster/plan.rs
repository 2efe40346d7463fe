//! Decides which jobs a submission still needs, and sends them.
//!
//! A task is done if its shard is there and is of this run, and active if Slurm says so. All others
//! are pending, whatever became of them. The merge waits for the tasks to end in any way, so it never
//! hangs: it runs, and names the shards that are missing.

use std::ffi::OsString;
use std::path::PathBuf;

use super::folder::{Folder, REDUCED, Record};
use super::script::{Scripts, quoted};
use super::slurm::{self, JobId, ranges};
use super::{Request, Step};
use crate::analysis::Progress;
use crate::archive::{Checkpoint, Writer};
use crate::run::{Identity, Shard, ShardFile, Shards};
use crate::{Code, Error, Result};

/// A submission: what is there already, and the jobs that do the rest.
pub(crate) struct Plan<'a> {
    request: &'a Request<'a>,
    pub(crate) output: PathBuf,
    pub(crate) folder: PathBuf,
    pub(crate) tasks: u32,
    pub(crate) done: Vec<u32>,
    pub(crate) active: Vec<u32>,
    pub(crate) pending: Vec<u32>,
    /// Whether the results are there, and of these shards.
    pub(crate) is_merged: bool,
    /// Filled by [`Self::carry_out`].
    pub(crate) batches: Vec<Batch>,
    files: Folder,
    /// This run, with those of its jobs that are queued or running.
    record: Record,
    /// The run that the folder was used for before, if that was another.
    superseded: Option<Identity>,
}

/// A job as it is given to sbatch.
pub(crate) struct Batch {
    pub(crate) step: Step,
    /// The call of sbatch, as a line of the shell.
    pub(crate) command: String,
    pub(crate) script: String,
    /// `None` in a dry run.
    pub(crate) id: Option<String>,
}

impl<'a> Plan<'a> {
    pub(crate) fn new(request: &'a Request<'a>, progress: &dyn Progress) -> Result<Self> {
        let Request { job, options, .. } = request;
        slurm::check_options(request.sbatch)?;
        let (output, cases) = (job.task().output_of(options), job.task().chosen(&options.cases)?.len());
        job.task().check_not_an_input(&output)?;
        Writer::check_path(&output)?;
        let tasks = request.tasks.min(u32::try_from(cases).unwrap_or(u32::MAX)).max(1);
        if tasks < request.tasks {
            progress.note(&format!("the cases are enough for only {tasks} of the {} tasks", request.tasks));
        }
        let identity = job.task().identity(options)?.of_shard(Shard { index: 1, count: tasks });
        let files = Folder::of(&output)?;
        let files = if request.is_dry_run { files } else { files.claim()? };
        let mut plan = Self {
            request,
            output,
            folder: files.path.clone(),
            tasks,
            done: Vec::new(),
            active: Vec::new(),
            pending: Vec::new(),
            is_merged: false,
            batches: Vec::new(),
            files,
            record: Record { identity, jobs: Vec::new() },
            superseded: None,
        };
        // The queue comes first: a task that ends in between is then seen in one or the other.
        plan.look_at_queue(progress)?;
        plan.look_at_shards(progress)?;
        Ok(plan)
    }

    fn look_at_queue(&mut self, progress: &dyn Progress) -> Result<()> {
        let Some(earlier) = self.files.record()? else { return Ok(()) };
        for (step, id) in earlier.jobs {
            let parts = id.active()?;
            self.active.extend(parts.iter().flatten().filter(|_| step == Step::Cases));
            self.record.jobs.extend((!parts.is_empty()).then_some((step, id)));
        }
        self.active.sort_unstable();
        self.active.dedup();
        let Some(why) = self.record.identity.difference(&earlier.identity) else { return Ok(()) };
        if !self.record.jobs.is_empty() {
            let jobs = Vec::from_iter(self.record.jobs.iter().map(|job| &job.1.number[..])).join(" ");
            let output = self.output.display();
            return Err(Code::Slurm
                .input(format!("another run is still queued or running for {output}: {why}"))
                .help(format!("wait for it, or end it with `scancel {jobs}`, and submit again")));
        }
        progress.note(&format!("all the tasks are run again, since {why}"));
        self.superseded = Some(earlier.identity);
        Ok(())
    }

    fn look_at_shards(&mut self, progress: &dyn Progress) -> Result<()> {
        let idle = (1..=self.tasks).filter(|task| self.active.binary_search(task).is_err());
        (self.done, self.pending) = idle.partition(|&task| {
            let (path, identity) = self.shard(task);
            ShardFile::read(&path).is_ok_and(|file| file.is_of(&identity))
        });
        if self.done.len() == self.tasks as usize {
            let shards = Shards::gather(&Vec::from_iter(self.done.iter().map(|&task| self.shard(task).0)))?;
            self.is_merged = shards.are_merged_in(&self.output);
            if self.is_merged {
                shards.repeat_outcome(&self.output, progress)?;
            }
        }
        Ok(())
    }

    /// A task's file, and the identity that it should have.
    fn shard(&self, index: u32) -> (PathBuf, Identity) {
        let shard = Shard { index, count: self.tasks };
        (self.files.shard(shard), self.record.identity.of_shard(shard))
    }

    /// The numbers of the jobs of a step that are queued or running.
    fn queued(&self, step: Step) -> Vec<String> {
        self.record.jobs.iter().filter(|job| job.0 == step).map(|job| job.1.number.clone()).collect()
    }

    /// Sends the jobs, or in a dry run only writes them up.
    pub(crate) fn carry_out(&mut self) -> Result<()> {
        if self.is_merged || (self.pending.is_empty() && !self.queued(Step::Merge).is_empty()) {
            return Ok(());
        }
        if !self.request.is_dry_run {
            self.clear_the_way()?;
        }
        let mut tasks = self.queued(Step::Cases);
        if !self.pending.is_empty() {
            let (mut reduce, mut options) =
                (self.queued(Step::Reduce), vec![format!("--array={}", ranges(&self.pending))]);
            let is_reduced = self.superseded.is_none() && self.folder.join(REDUCED).exists();
            if self.request.uses_cache && reduce.is_empty() && !is_reduced {
                reduce.push(self.send(Step::Reduce, Vec::new())?);
            }
            options.extend(dependency("afterok", &reduce));
            tasks.push(self.send(Step::Cases, options)?);
        }
        self.send(Step::Merge, dependency("afterany", &tasks)).map(drop)
    }

    /// Removes what would be taken for the work of the pending tasks, or would stop them.
    fn clear_the_way(&mut self) -> Result<()> {
        // A merge that is queued would not wait for the new tasks.
        let merges = self.record.jobs.extract_if(.., |job| job.0 == Step::Merge);
        merges.map(|job| job.1).collect::<Vec<JobId>>().iter().try_for_each(JobId::cancel)?;
        if let Some(count) = self.superseded.as_ref().and_then(Identity::shard_count) {
            self.files.remove(&self.folder.join(REDUCED))?;
            for path in
                (1..=count).filter(|_| count != self.tasks).map(|index| self.files.shard(Shard { index, count }))
            {
                self.files.remove(&path)?;
                Checkpoint::all(&path).into_iter().for_each(Checkpoint::discard);
            }
        }
        for (path, identity) in self.pending.iter().map(|&task| self.shard(task)) {
            self.files.remove(&path)?;
            let is_stale = |checkpoint: &Checkpoint| identity.difference_from_checkpoint(&checkpoint.header).is_some();
            Checkpoint::all(&path).into_iter().filter(is_stale).for_each(Checkpoint::discard);
        }
        self.files.save(&self.record)
    }

    /// Returns the job's number, or in a dry run a name for it.
    fn send(&mut self, step: Step, options: Vec<String>) -> Result<String> {
        let (script, path) =
            (Scripts::new(self.request, &self.output, &self.files, self.tasks)?.of(step), self.files.script(step));
        let mut arguments: Vec<OsString> = vec!["--parsable".into(), "--chdir".into(), self.folder.clone().into()];
        arguments.extend(options.iter().chain(self.request.sbatch).map(OsString::from));
        arguments.push(path.clone().into());
        let command = format!("sbatch {}", Vec::from_iter(arguments.iter().map(quoted)).join(" "));
        let mut id = None;
        if !self.request.is_dry_run {
            self.files.write(&path, &script)?;
            let sent = slurm::sbatch(&arguments).map_err(|error| self.not_sent(step, error))?;
            id = Some(sent.number.clone());
            self.record.jobs.push((step, sent));
            self.files.save(&self.record)?;
        }
        self.batches.push(Batch { step, command, script, id: id.clone() });
        Ok(id.unwrap_or_else(|| format!("{}_JOB", step.name().to_uppercase())))
    }

    fn not_sent(&self, step: Step, error: Error) -> Error {
        let error = error.within(format_args!("the job for the step `{}` was not submitted", step.name()));
        match Vec::from_iter(self.record.jobs.iter().map(|job| &job.1.number[..])).join(", ") {
            jobs if jobs.is_empty() => error,
            jobs => {
                error.more_help(format_args!("submitting again sends what is missing; in the queue so far: {jobs}"))
            }
        }
    }
}

/// The options that make a job wait for others, and leave the queue if it never can start.
fn dependency(kind: &str, jobs: &[String]) -> Vec<String> {
    if jobs.is_empty() {
        return Vec::new();
    }
    vec![format!("--dependency={kind}:{}", jobs.join(":")), "--kill-on-invalid-dep=yes".to_owned()]
}
