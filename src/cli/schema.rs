//! `modeweld schema`.

use clap::Args;

use super::console::Console;
use crate::{Error, Result};

#[derive(Args)]
pub(super) struct Schema {}

pub(super) fn schema(_: &Schema, _: &Console) -> Result<()> {
    Err(Error::failure("this command is not written yet"))
}
