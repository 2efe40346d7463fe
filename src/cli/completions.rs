//! `modeweld completions`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::arguments::Arguments;
use super::console::Console;
use crate::Result;

#[derive(Args)]
#[command(after_help = "\
Examples:
  modeweld completions bash > ~/.local/share/bash-completion/completions/modeweld
  modeweld completions zsh > ~/.zfunc/_modeweld
  modeweld completions fish > ~/.config/fish/completions/modeweld.fish")]
pub(super) struct Completions {
    /// The shell
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub(super) fn completions(arguments: &Completions, console: &Console) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Arguments::command(), "modeweld", &mut script);
    let script = String::from_utf8_lossy(&script);
    console.print(|| Ok(script.to_string()), || Ok(serde_json::json!({"script": script})))
}
