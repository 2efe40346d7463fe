//! Tables go to standard output; progress, notes and warnings to standard error.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::json::Reply;
use crate::analysis::Progress;
use crate::job::Job;
use crate::{Code, Error, Result, Warnings, wording};

/// The results file keeps them all.
const MOST_WARNINGS: usize = 40;

#[derive(Clone)]
pub(super) struct Console {
    quiet: bool,
    json: bool,
    cache: Option<PathBuf>,
    /// Drawn only on a terminal.
    bar: ProgressBar,
    warned: Arc<AtomicUsize>,
    reply: Arc<Mutex<Reply>>,
}

impl Console {
    pub(super) fn new(quiet: bool, json: bool, cache: Option<PathBuf>) -> Self {
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::new_spinner() };
        Self { quiet, json, cache, bar, warned: Arc::default(), reply: Arc::default() }
    }

    /// Reads a job, to be run with the cache that the user chose.
    pub(super) fn read_job(&self, path: &Path) -> Result<Job> {
        self.stage("reading the job", None);
        Ok(self.cache.iter().fold(Job::read(path)?, Job::with_cache))
    }

    pub(super) fn uses_cache(&self) -> bool {
        self.cache.is_some()
    }

    fn say(&self, line: std::fmt::Arguments<'_>) {
        // With standard error closed there is nowhere to complain.
        let _ = self.bar.suspend(|| writeln!(std::io::stderr(), "{line}"));
    }

    fn reply(&self) -> MutexGuard<'_, Reply> {
        self.reply.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Ends a command that has succeeded.
    pub(super) fn finish(&self) -> Result<()> {
        print_json(self.reply().done())
    }

    /// Ends a command that has failed.
    pub(super) fn fail(&self, error: Error) {
        let error = wording::job_error(error);
        self.bar.finish_and_clear();
        if self.json {
            // The error is told on standard error all the same.
            let _ = print_json(self.reply().failed(&error));
        }
        self.say(format_args!("error: {error}"));
    }

    /// Prints a command's result in the form asked for. JSON waits for the end of the command, which may yet fail.
    pub(super) fn print(
        &self,
        text: impl FnOnce() -> Result<String>,
        json: impl FnOnce() -> Result<serde_json::Value>,
    ) -> Result<()> {
        self.bar.finish_and_clear();
        match (self.json, self.quiet) {
            (true, _) => json().map(|result| self.reply().result = Some(result)),
            (false, false) => write_out(&text()?),
            (false, true) => Ok(()),
        }
    }
}

pub(super) fn print_json(value: Option<serde_json::Value>) -> Result<()> {
    value.map_or(Ok(()), |value| write_out(&format!("{value}\n")))
}

fn write_out(text: &str) -> Result<()> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Code::WriteFailed.failure(error.to_string())),
        _ => Ok(()),
    }
}

impl Progress for Console {
    fn stage(&self, name: &str, samples: Option<u64>) {
        if self.bar.is_hidden() {
            return;
        }
        let template = if samples.is_some() {
            "{spinner} {msg} [{bar:30}] {percent}%, {eta} left"
        } else {
            "{spinner} {msg} ({elapsed})"
        };
        self.bar.set_style(
            ProgressStyle::with_template(template)
                .unwrap_or_else(|_| ProgressStyle::default_spinner())
                .progress_chars("=> "),
        );
        self.bar.set_length(samples.unwrap_or(0));
        self.bar.reset();
        self.bar.set_message(name.to_owned());
        self.bar.enable_steady_tick(Duration::from_millis(120));
    }

    fn advance(&self, samples: u64) {
        self.bar.inc(samples);
    }

    fn note(&self, note: &str) {
        if !self.quiet {
            self.say(format_args!("{note}"));
        }
    }

    fn warnings(&self, warnings: &Warnings) {
        let mut warnings = warnings.clone();
        warnings.word_by(wording::in_job);
        let count = warnings.iter().count();
        let shown = self.warned.swap(count, Ordering::Relaxed).min(count);
        warnings
            .iter()
            .skip(shown)
            .take(MOST_WARNINGS)
            .for_each(|warning| self.say(format_args!("warning: {warning}")));
        if count - shown > MOST_WARNINGS {
            self.say(format_args!(
                "warning: ... and {} more; the results file lists them all",
                count - shown - MOST_WARNINGS
            ));
        }
        self.reply().warnings = Some(warnings);
    }
}
