//! `modeweld modes`.

use std::path::PathBuf;

use clap::Args;

use super::console::Console;
use crate::analysis::Progress;
use crate::{Result, Warnings, report};

#[derive(Args)]
#[command(after_help = "\
Examples:
  modeweld modes job.yaml
  modeweld modes job.yaml --component payload --origin 0,0,-50")]
pub(super) struct Modes {
    /// The job file
    job: PathBuf,
    /// Show this component's own modes, not the system's
    #[arg(long, value_name = "NAME")]
    component: Option<String>,
    /// The point that effective mass is about [default: the job's `system.origin`]
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    origin: Option<[f64; 3]>,
    /// The most modes to list in the table
    #[arg(long, value_name = "N", default_value_t = 100)]
    limit: usize,
}

pub(super) fn modes(arguments: &Modes, console: &Console) -> Result<()> {
    let (job, mut warnings) = (console.read_job(&arguments.job)?, Warnings::new());
    let modes = match &arguments.component {
        Some(name) => job.analysis.component_modes(name, arguments.origin, &mut warnings),
        None => job.analysis.system_modes(arguments.origin, console, &mut warnings),
    };
    console.warnings(&warnings);
    let modes = modes?;
    console.print(
        || Ok(report::modes_text(&modes, arguments.limit, &job.analysis.units.frequency)),
        || Ok(report::modes_json(&modes)),
    )
}

fn point(text: &str) -> Result<[f64; 3], &'static str> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|number| crate::formats::parse_number(number.trim())).collect();
    numbers.and_then(|numbers| numbers.try_into().ok()).ok_or("expected three numbers, as in 0,0,-50")
}
