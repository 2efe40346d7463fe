//! `modeweld report`.

use std::path::PathBuf;

use clap::Args;
use clap::builder::RangedU64ValueParser;

use super::console::Console;
use crate::Result;
use crate::analysis::Progress;
use crate::archive::Results;
use crate::report::{FEWEST_POINTS, PageOptions, write_page};

#[derive(Args)]
#[command(after_help = "\
The page works offline. Its tables always cover the whole file; `--case` and `--channel` choose what is plotted.

Examples:
  modeweld report results.h5 -o report.html
  modeweld report results.h5 --case 'gust*' --channel 'bus/*.z'
  modeweld report results.h5 --case ignition --points 100000 --max-size 50")]
pub(super) struct Report {
    /// The results file
    results: PathBuf,
    /// The page [default: the results file's name, with .html]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Plot only the cases or families whose names match; may be repeated
    #[arg(long, value_name = "GLOB")]
    case: Vec<String>,
    /// Plot only the channels that match, as OUTPUT, LABEL or OUTPUT/LABEL; may be repeated
    #[arg(long, value_name = "GLOB")]
    channel: Vec<String>,
    /// Thin curves further, and then leave some out, to keep the page within this size
    // A browser holds no text much longer than 500 MB.
    #[arg(long, value_name = "MB", default_value_t = 20, value_parser = RangedU64ValueParser::<usize>::new().range(5..=400))]
    max_size: usize,
    /// Thin a curve of over twice this many samples to at most this many, keeping its peaks
    #[arg(long, value_name = "N", default_value_t = 8000, value_parser = RangedU64ValueParser::<usize>::new().range(FEWEST_POINTS as u64..=1_000_000))]
    points: usize,
}

pub(super) fn report(arguments: &Report, console: &Console) -> Result<()> {
    let Report { results, output, case, channel, max_size, points } = arguments;
    console.stage("writing the report", None);
    let options =
        PageOptions { cases: case, channels: channel, most_bytes: max_size * 1_000_000, most_points: *points };
    let path = output.clone().unwrap_or_else(|| results.with_extension("html"));
    let page = write_page(&Results::open(results)?, &path, &options)?;
    console.warnings(&page.notices);
    console.print(|| Ok(page.text()), || Ok(page.json()))
}
