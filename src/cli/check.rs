//! `modeweld check`.

use std::path::PathBuf;

use clap::Args;

use super::console::Console;
use crate::system::check::Severity;
use crate::{Code, Result, report};

#[derive(Args)]
#[command(after_help = "\
Examples:
  modeweld check job.yaml
  modeweld check job.yaml --strict --json")]
pub(super) struct Check {
    /// The job file
    job: PathBuf,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
}

pub(super) fn check(arguments: &Check, console: &Console) -> Result<()> {
    let checked = console.read_job(&arguments.job)?.analysis.check(console);
    let least = if arguments.strict { Severity::Warning } else { Severity::Error };
    let failed = checked.findings.iter().filter(|finding| finding.severity <= least);
    let failed = Vec::from_iter(failed.map(|finding| format!("{} ({})", finding.check, finding.place)));
    let passed = failed.is_empty();
    console.print(|| Ok(report::check_text(&checked, passed)), || Ok(report::check_json(&checked, passed)))?;
    if passed { Ok(()) } else { Err(Code::CheckFailed.failure(format!("the check failed: {}", failed.join(", ")))) }
}
