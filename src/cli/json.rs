//! The one object that a command prints with `--json`: its result, its warnings and its error.

use serde_json::{Value, json};

use crate::{Error, ErrorKind, Warnings};

/// What a command has had to say so far.
#[derive(Default)]
pub(super) struct Reply {
    pub(super) result: Option<Value>,
    /// `None` for a command that never warns.
    pub(super) warnings: Option<Warnings>,
}

impl Reply {
    /// The result, if there is one. Unless it lists warnings of its own, it gets those of the command.
    pub(super) fn done(&mut self) -> Option<Value> {
        let mut whole = self.result.take()?;
        if let Some(warnings) = self.warnings.as_ref().filter(|_| whole.get("warnings").is_none()) {
            whole["warnings"] = warnings.iter().collect();
            whole["warning_codes"] = warnings.code_names().collect();
        }
        Some(whole)
    }

    /// The error, beside any result.
    pub(super) fn failed(&mut self, error: &Error) -> Option<Value> {
        self.result.get_or_insert_with(|| json!({}))["error"] = json!({
            "code": error.code().name(),
            "kind": if error.kind() == ErrorKind::Input { "input" } else { "failure" },
            "message": error.message().to_string(),
            "help": error.advice().map(ToString::to_string),
        });
        self.done()
    }
}
