//! `modeweld submit`.

use clap::Args;

use super::console::Console;
use crate::{Error, Result};

#[derive(Args)]
pub(super) struct Submit {}

pub(super) fn submit(_: &Submit, _: &Console) -> Result<()> {
    Err(Error::failure("this command is not written yet"))
}
