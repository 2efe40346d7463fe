//! `modeweld compare`.

use clap::Args;

use super::console::Console;
use crate::{Error, Result};

#[derive(Args)]
pub(super) struct Compare {}

pub(super) fn compare(_: &Compare, _: &Console) -> Result<()> {
    Err(Error::failure("this command is not written yet"))
}
