//! `modeweld run`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::console::Console;
use crate::archive::{Results, Storage};
use crate::run::{RunOptions, Shard};
use crate::{Result, report};

#[derive(Args)]
#[command(after_help = "\
Examples:
  modeweld run job.yaml                             # writes job.h5
  modeweld run job.yaml --case 'gust*' -o gusts.h5
  modeweld run job.yaml --resume                    # goes on after an interruption
  modeweld run job.yaml --shard 2/8                 # writes job.shard-2-of-8.h5, to be merged
  modeweld run job.yaml --compress --precision single")]
pub(super) struct Run {
    #[command(flatten)]
    work: Work,
    /// Keep the cases that an interrupted run had finished, and do the rest
    #[arg(long)]
    resume: bool,
    /// Do only the Ith of N shares of the cases, counted from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Only fill the cache, as the first job of `submit` does
    #[arg(long, hide = true)]
    prepare: bool,
}

/// What is to be computed and stored, here or on a cluster.
#[derive(Args)]
pub(super) struct Work {
    /// The job file
    pub(super) job: PathBuf,
    /// The results file [default: the job's name, with .h5]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Run only the cases whose names match; may be repeated
    #[arg(long, value_name = "GLOB")]
    case: Vec<String>,
    /// Estimate each channel's truncation error, as `system: {accuracy}` does
    #[arg(long)]
    estimate_error: bool,
    #[command(flatten)]
    storing: Storing,
}

#[derive(Args)]
pub(super) struct Storing {
    /// Compress the histories, without loss
    #[arg(long)]
    compress: bool,
    /// The precision of the stored histories; peaks are always double
    #[arg(long)]
    pub(super) precision: Option<Precision>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Precision {
    Double,
    Single,
}

impl Storing {
    pub(super) fn storage(&self) -> Storage {
        Storage { is_compressed: self.compress, is_single: self.precision == Some(Precision::Single) }
    }
}

impl Work {
    pub(super) fn options(&self) -> RunOptions {
        RunOptions {
            output: self.output.clone(),
            cases: self.case.clone(),
            estimate_error: self.estimate_error,
            storage: self.storing.storage(),
            ..RunOptions::default()
        }
    }
}

pub(super) fn run(arguments: &Run, console: &Console) -> Result<()> {
    let job = console.read_job(&arguments.work.job)?;
    if arguments.prepare {
        return job.task().prepare(console);
    }
    let options = RunOptions { resume: arguments.resume, shard: arguments.shard, ..arguments.work.options() };
    print_results(&job.run(&options, console)?, console)
}

pub(super) fn print_results(path: &Path, console: &Console) -> Result<()> {
    console.print(
        || Ok(format!("{}\nResults are in {}\n", report::results_text(&Results::open(path)?)?, path.display())),
        || report::results_json(&Results::open(path)?),
    )
}
