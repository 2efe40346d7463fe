//! `modeweld verify`.

use std::path::PathBuf;

use clap::Args;

use super::console::Console;
use crate::analysis::Progress;
use crate::job::{Job, chosen_modes};
use crate::{Code, Result, Warnings, report};

#[derive(Args)]
#[command(after_help = "\
Examples:
  modeweld verify job.yaml
  modeweld verify job.yaml --case 'gust*' --methods")]
pub(super) struct Verify {
    /// The job file
    job: PathBuf,
    /// Also try every method of synthesis, with the job's numbers of modes
    #[arg(long)]
    methods: bool,
    /// Verify only the cases whose names match; may be repeated
    #[arg(long, value_name = "GLOB")]
    case: Vec<String>,
}

pub(super) fn verify(arguments: &Verify, console: &Console) -> Result<()> {
    console.stage("reading the job", None);
    let (job, mut warnings) = (Job::read(&arguments.job)?, Warnings::new());
    let chosen = job.task().chosen(&arguments.case)?;
    let verified = job.analysis.verify(&chosen, arguments.methods, console, &mut warnings);
    console.warnings(&warnings);
    let verified = verified?;
    let choice = chosen_modes(&job.analysis, &verified.system);
    console.print(
        || Ok(report::verification_text(&verified, choice.as_deref())),
        || Ok(report::verification_json(&verified, choice.as_deref())),
    )?;
    match verified.accuracy.and_then(|accuracy| Some((accuracy, verified.verification.case_beyond(accuracy)?))) {
        Some((accuracy, case)) => Err(Code::TruncationError
            .failure(format!("in case {case} the true error is above the job's accuracy, {accuracy}"))),
        None => Ok(()),
    }
}
