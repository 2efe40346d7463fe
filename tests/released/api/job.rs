//! `modeweld::job`.

use std::fmt::Debug;
use std::path::{Path, PathBuf};

use modeweld::job::{Job, Progress, RunOptions};
use modeweld::model::Component;
use modeweld::state_space::StateSpace;
use modeweld::system::System;
use modeweld::{Result, Warnings};

use super::Auto;

fn run_options(value: RunOptions) {
    implements!(RunOptions: Clone + Debug + Default + Auto);
    let RunOptions { output, cases, estimate_error, .. } = value;
    typed!(output as Option<PathBuf>, cases as Vec<String>, estimate_error as bool);
}

fn job() {
    implements!(Job: Send + Sync + Unpin);
    let _: fn(&Job, &str, &[String], &mut Warnings) -> Result<Component> = Job::reduced_component;
    let _: fn(&Job, &RunOptions, &dyn Progress) -> Result<PathBuf> = Job::run;
    let _: fn(&Job, &mut Warnings) -> Result<System> = Job::system;
    let _: fn(&Job, &System, &mut Warnings) -> Result<StateSpace> = Job::state_space;
    fn read(path: impl AsRef<Path>) -> Result<Job> {
        Job::read(path)
    }
    fn with_cache(this: Job, folder: impl Into<PathBuf>) -> Job {
        Job::with_cache(this, folder)
    }
}

/// Every method has a default.
struct Silent;

impl Progress for Silent {}

struct Watcher;

impl Progress for Watcher {
    fn stage(&self, _name: &str, _samples: Option<u64>) {}
    fn advance(&self, _samples: u64) {}
    fn note(&self, _note: &str) {}
    fn warnings(&self, _warnings: &Warnings) {}
}

fn progress() {
    implements!(&'static dyn Progress: Sync);
    implements!((): Progress);
}
