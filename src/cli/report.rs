//! `modeweld report`.

use clap::Args;

use super::console::Console;
use crate::{Error, Result};

#[derive(Args)]
pub(super) struct Report {}

pub(super) fn report(_: &Report, _: &Console) -> Result<()> {
    Err(Error::failure("this command is not written yet"))
}
