//! A run on Slurm: a job that reduces, an array of shards, and a merge. `docs/cluster.md` describes it.

mod folder;
mod plan;
mod script;
mod slurm;

use std::path::Path;

pub(crate) use plan::Plan;
pub(crate) use slurm::{granted_cpus, ranges};

use crate::job::Job;
use crate::run::RunOptions;

/// What the user asked to have run.
pub(crate) struct Request<'a> {
    pub(crate) job: &'a Job,
    /// As typed, so that the results name their inputs as those of a plain run would.
    pub(crate) job_file: &'a Path,
    pub(crate) options: RunOptions,
    pub(crate) tasks: u32,
    /// The CPUs to ask for, for each job.
    pub(crate) threads: Option<u16>,
    pub(crate) uses_cache: bool,
    pub(crate) sbatch: &'a [String],
    pub(crate) is_dry_run: bool,
}

/// One of the three jobs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Step {
    Reduce,
    Cases,
    Merge,
}

impl Step {
    pub(crate) fn name(self) -> &'static str {
        ["reduce", "cases", "merge"][self as usize]
    }
}
