//! `modeweld show`.

use std::path::PathBuf;

use clap::Args;

use super::console::Console;
use crate::analysis::Progress;
use crate::archive::{self, Results};
use crate::{Result, Warnings, formats, report};

#[derive(Args)]
#[command(after_help = "\
Examples:
  modeweld show results.h5
  modeweld show results.h5 --all
  modeweld show results.h5 --json
  modeweld show booster.op4")]
pub(super) struct Show {
    /// A results, matrix, record, table or mode file
    file: PathBuf,
    /// Of a results file, print every channel and mode, not just the largest and the lowest
    #[arg(long)]
    all: bool,
}

pub(super) fn show(arguments: &Show, console: &Console) -> Result<()> {
    if Results::is_at(&arguments.file) {
        let results = Results::open(&arguments.file)?;
        return console.print(|| report::archive_text(&results, arguments.all), || report::results_json(&results));
    }
    archive::refuse_newer(&arguments.file)?;
    let mut warnings = Warnings::new();
    let contents = formats::describe(&arguments.file, &mut warnings);
    console.warnings(&warnings);
    let contents = contents?;
    console.print(|| Ok(report::contents_text(&contents)), || Ok(serde_json::json!(contents)))
}
