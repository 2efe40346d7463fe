//! `modeweld schema`.

use clap::Args;

use super::console::Console;
use crate::{Result, job};

#[derive(Args)]
#[command(after_help = "\
Examples:
  modeweld schema > job.schema.json

An editor with the YAML language server then completes a job whose first line is
  # yaml-language-server: $schema=job.schema.json")]
pub(super) struct Schema {}

pub(super) fn schema(_: &Schema, console: &Console) -> Result<()> {
    let schema = job::schema::schema();
    console.print(|| Ok(format!("{schema:#}\n")), || Ok(schema.clone()))
}
