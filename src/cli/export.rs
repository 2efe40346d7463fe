//! `modeweld export`.

use clap::Args;

use super::console::Console;
use crate::{Error, Result};

#[derive(Args)]
pub(super) struct Export {}

pub(super) fn export(_: &Export, _: &Console) -> Result<()> {
    Err(Error::failure("this command is not written yet"))
}
