//! The arguments, as typed.

use clap::{Parser, Subcommand};

/// Couples reduced structural models, and computes their response to loads.
#[derive(Parser)]
#[command(
    name = "modeweld",
    version,
    after_help = "\
Examples:
  modeweld init demo && modeweld run demo/job.yaml
  modeweld check job.yaml
  modeweld run job.yaml --case 'gust*' -o gusts.h5
  modeweld export gusts.h5 --format csv

`modeweld COMMAND --help` has examples of each command.
Exit codes: 0 done, 1 a run or a check failed, 2 bad usage or input."
)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Command,
    /// Print only warnings and errors
    #[arg(long, short, global = true, help_heading = "Common options")]
    pub(super) quiet: bool,
    /// Print JSON in place of tables
    #[arg(long, global = true, help_heading = "Common options")]
    pub(super) json: bool,
    /// Neither read nor write the cache of reductions
    #[arg(long, global = true, help_heading = "Common options")]
    pub(super) no_cache: bool,
    /// The number of threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), help_heading = "Common options")]
    pub(super) threads: Option<u16>,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Run a job's cases, write the results to HDF5, and print the peaks
    Run(super::run::Run),
    /// Check the model and its cases for faults, and print the mass properties
    Check(super::check::Check),
    /// Print frequencies and effective mass
    Modes(super::modes::Modes),
    /// Write a reduced component, for another team
    Reduce(super::reduce::Reduce),
    /// Say what a results, matrix or record file holds
    Show(super::show::Show),
    /// Write a page of tables and plots from a results file
    Report(super::report::Report),
    /// Print the change in each peak between two results files
    Compare(super::compare::Compare),
    /// Write results as CSV or UFF 58, or a job's state space
    Export(super::export::Export),
    /// Join the shards of a run into one results file
    Merge(super::merge::Merge),
    /// Run a job on Slurm, as a job array
    Submit(super::submit::Submit),
    /// Solve the unreduced model too, and print the true error beside the estimate
    Verify(super::verify::Verify),
    /// Write a commented example job with its data
    Init(super::init::Init),
    /// Print the JSON Schema of the job file
    Schema(super::schema::Schema),
    /// Print a shell's completion script
    Completions(super::completions::Completions),
}
