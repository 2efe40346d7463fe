//! `modeweld merge`.

use std::path::PathBuf;

use clap::Args;

use super::console::Console;
use super::run::{Precision, Storing, print_results};
use crate::run::Shards;
use crate::{Code, Result};

#[derive(Args)]
#[command(after_help = "\
The result is compressed, or in single precision, if the shards are.

Examples:
  modeweld run job.yaml --shard 1/2
  modeweld run job.yaml --shard 2/2
  modeweld merge job.shard-*.h5 -o job.h5
  modeweld merge job.shard-*.h5 -o small.h5 --compress --precision single")]
pub(super) struct Merge {
    /// All the shards of one run, in any order
    #[arg(required = true, value_name = "FILE")]
    shards: Vec<PathBuf>,
    /// The results file
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    storing: Storing,
}

pub(super) fn merge(arguments: &Merge, console: &Console) -> Result<()> {
    let shards = Shards::gather(&arguments.shards)?;
    if shards.are_single() && arguments.storing.precision == Some(Precision::Double) {
        return Err(
            Code::SinglePrecision.input("the shards are in single precision, so the result cannot be in double")
        );
    }
    shards.merge(&arguments.output, arguments.storing.storage(), console)?;
    print_results(&arguments.output, console)
}
