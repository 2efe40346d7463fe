//! `modeweld merge`.

use clap::Args;

use super::console::Console;
use crate::{Error, Result};

#[derive(Args)]
pub(super) struct Merge {}

pub(super) fn merge(_: &Merge, _: &Console) -> Result<()> {
    Err(Error::failure("this command is not written yet"))
}
