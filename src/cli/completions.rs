//! `modeweld completions`.

use clap::Args;

use super::console::Console;
use crate::{Error, Result};

#[derive(Args)]
pub(super) struct Completions {}

pub(super) fn completions(_: &Completions, _: &Console) -> Result<()> {
    Err(Error::failure("this command is not written yet"))
}
