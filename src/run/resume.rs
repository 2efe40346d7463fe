//! Takes over the cases that an interrupted run had finished.

use std::collections::HashMap;
use std::path::Path;

use super::{Identity, Task};
use crate::analysis::{ErrorSummary, Progress};
use crate::archive::{Checkpoint, Writer};
use crate::{Code, Result};

/// What to tell of a run that ends early with this many cases finished.
pub(crate) fn resume_advice(kept: usize) -> String {
    let cases = if kept == 1 { "1 finished case is".to_owned() } else { format!("{kept} finished cases are") };
    format!("{cases} kept; run the same command with `--resume` to do the rest")
}

/// The checkpoints beside `path` that this run can go on from. It is refused if there are only others.
pub(super) fn checkpoints(path: &Path, identity: &Identity) -> Result<Vec<Checkpoint>> {
    let (mut own, mut obstacle) = (Checkpoint::all(path), None);
    own.retain(|checkpoint| {
        identity.difference_from_checkpoint(&checkpoint.header).map(|why| obstacle = Some(why)).is_none()
    });
    match obstacle {
        Some(why) if own.is_empty() => Err(Code::CannotResume
            .input(format!("cannot resume {} from the run that was interrupted: {why}", path.display()))
            .help("undo the change, or leave out `--resume` to start again")),
        _ => Ok(own),
    }
}

impl Task<'_> {
    /// Copies the finished cases to `writer`, adds them to `summary`, and returns the rest of `own`.
    pub(super) fn resume(
        &self,
        checkpoints: Vec<Checkpoint>,
        own: &[usize],
        writer: &Writer<'_>,
        summary: &mut ErrorSummary,
        progress: &dyn Progress,
    ) -> Result<Vec<usize>> {
        if checkpoints.is_empty() {
            progress.note("there is nothing to resume, so all the cases are run");
            return Ok(own.to_vec());
        }
        progress.stage("copying the finished cases", None);
        let mut pending: HashMap<&str, usize> =
            own.iter().map(|&index| (&self.analysis.cases[index].name[..], index)).collect();
        for checkpoint in checkpoints {
            writer.adopt(checkpoint, |name, errors| {
                pending.remove(name).zip(errors).into_iter().for_each(|(case, errors)| summary.add(case, errors));
            })?;
        }
        progress.note(&format!("resuming: kept {} of {} cases", own.len() - pending.len(), own.len()));
        Ok(own.iter().copied().filter(|&index| pending.contains_key(&self.analysis.cases[index].name[..])).collect())
    }
}
