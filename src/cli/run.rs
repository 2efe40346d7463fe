//! `modeweld run`.

use std::path::PathBuf;

use clap::Args;

use super::console::Console;
use crate::archive::Results;
use crate::job::RunOptions;
use crate::{Result, report};

#[derive(Args)]
pub(super) struct Run {
    /// The job file
    job: PathBuf,
    /// The results file [default: the job's name, with .h5]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Run only the cases whose names match; may be repeated
    #[arg(long, value_name = "GLOB")]
    case: Vec<String>,
    /// Estimate each channel's truncation error, as `system: {accuracy}` does
    #[arg(long)]
    estimate_error: bool,
}

pub(super) fn run(arguments: &Run, console: &Console) -> Result<()> {
    let job = console.read_job(&arguments.job)?;
    let path = job.run(
        &RunOptions {
            output: arguments.output.clone(),
            cases: arguments.case.clone(),
            estimate_error: arguments.estimate_error,
        },
        console,
    )?;
    console.print(
        || Ok(format!("{}\nResults are in {}\n", report::results_text(&Results::open(&path)?)?, path.display())),
        || report::results_json(&Results::open(&path)?),
    )
}
