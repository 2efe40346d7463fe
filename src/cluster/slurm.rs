//! Slurm's commands. Each is started without a shell, so its arguments stay text.

use std::ffi::OsString;
use std::process::{Command, Stdio};

use serde::{Deserialize, Serialize};

use crate::{Code, Result};

/// The options of sbatch that a submission sets itself or cannot work with, and their short forms.
const RESERVED: [(&str, Option<&str>); 5] = [
    ("--array", Some("-a")),
    ("--dependency", Some("-d")),
    ("--chdir", Some("-D")),
    ("--wrap", None),
    ("--test-only", None),
];

/// A job that Slurm accepted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct JobId {
    pub(super) number: String,
    /// Known only where a site has several.
    cluster: Option<String>,
}

/// The CPUs that Slurm has given this process's job on this node, if it is in one.
pub(crate) fn granted_cpus() -> Option<usize> {
    let count = |name| std::env::var(name).ok()?.parse().ok().filter(|&count| count > 0);
    ["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"].into_iter().find_map(count)
}

/// Ascending numbers as Slurm writes them: `1-3,7`.
pub(crate) fn ranges(numbers: &[u32]) -> String {
    let range = |run: &[u32]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    Vec::from_iter(numbers.chunk_by(|a, b| a + 1 == *b).map(range)).join(",")
}

pub(super) fn check_options(options: &[String]) -> Result<()> {
    if let Some(word) = options.first().filter(|word| !word.starts_with('-')) {
        return Err(Code::Usage
            .input(format!("`{word}` is not an option of sbatch"))
            .help("after `--`, write options such as `--partition=batch`"));
    }
    for option in options {
        let name = option.split('=').next().unwrap_or_default();
        // sbatch takes the start of a long option for the whole.
        let fits = |(long, short): &&(&str, Option<&str>)| {
            (name.len() > 3 && long.starts_with(name)) || short.is_some_and(|short| option.starts_with(short))
        };
        if let Some((long, _)) = RESERVED.iter().find(fits) {
            return Err(
                Code::Slurm.input(format!("`{option}` cannot be passed to sbatch: `submit` decides `{long}` itself"))
            );
        }
    }
    Ok(())
}

/// What a command printed, or else what it complained of.
fn call(program: &str, arguments: &[OsString]) -> Result<Result<String, String>> {
    let mut command = Command::new(program);
    // A user's own filters would hide jobs, or ask before cancelling one.
    let filters = std::env::vars_os().map(|variable| variable.0);
    for name in filters.filter(|name| ["SQUEUE_", "SCANCEL_"].iter().any(|own| name.to_string_lossy().starts_with(own)))
    {
        command.env_remove(name);
    }
    let output = command.args(arguments).stdin(Stdio::null()).output().map_err(|error| {
        Code::Slurm
            .failure(format!("{program} could not be started: {error}"))
            .help("submit on a machine that has Slurm's commands; `--dry-run` prints the scripts anywhere")
    })?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_owned();
    Ok(if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) })
}

/// The arguments must include `--parsable`.
pub(super) fn sbatch(arguments: &[OsString]) -> Result<JobId> {
    let answer = call("sbatch", arguments)?.map_err(|why| Code::Slurm.failure(format!("sbatch refused it: {why}")))?;
    let id = |line: &str| {
        let (number, cluster) = line.split_once(';').map_or((line, None), |(number, name)| (number, Some(name)));
        number.parse::<u64>().ok().map(|_| JobId { number: number.to_owned(), cluster: cluster.map(str::to_owned) })
    };
    answer
        .lines()
        .rev()
        .find_map(id)
        .ok_or_else(|| Code::Slurm.failure(format!("sbatch gave no job's number, but `{answer}`")))
}

impl JobId {
    fn call(&self, program: &str, arguments: &[&str]) -> Result<Result<String, String>> {
        let cluster = self.cluster.iter().map(|name| format!("--clusters={name}").into());
        call(program, &Vec::from_iter(cluster.chain(arguments.iter().map(OsString::from))))
    }

    /// An entry for each part that is queued or running: a task's index, or `None` if it is no array.
    pub(super) fn active(&self) -> Result<Vec<Option<u32>>> {
        let jobs = format!("--jobs={}", self.number);
        let listing = match self.call("squeue", &["--noheader", "--all", "--array", "--format=%K|%T", &jobs])? {
            // Slurm forgets a job some minutes after its end.
            Err(why) if why.contains("Invalid job id") => String::new(),
            Err(why) => {
                return Err(
                    Code::Slurm.failure(format!("squeue cannot tell whether job {} has ended: {why}", self.number))
                );
            }
            Ok(listing) => listing,
        };
        // One that is completing has ended, or has been told to.
        let rows = listing.lines().filter_map(|line| line.trim().split_once('|')).filter(|row| row.1 != "COMPLETING");
        Ok(rows.map(|(index, _)| index.parse().ok()).collect())
    }

    pub(super) fn cancel(&self) -> Result<()> {
        match self.call("scancel", &[&self.number])? {
            Err(why) if !self.active()?.is_empty() => {
                Err(Code::Slurm.failure(format!("scancel could not cancel job {}: {why}", self.number)))
            }
            _ => Ok(()),
        }
    }
}
