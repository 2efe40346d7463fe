//! The batch scripts.
//!
//! Slurm and the shell quote by different rules, so nothing of the user's stands in a `#SBATCH` line but
//! plain letters: logs are named relative to the folder, which sbatch is told as an argument. All else
//! is one quoted word of the shell.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::folder::{Folder, REDUCED, shard_name};
use super::{Request, Step};
use crate::Result;

/// What the scripts of one submission share.
pub(super) struct Scripts<'a> {
    request: &'a Request<'a>,
    output: &'a Path,
    folder: &'a Path,
    tasks: u32,
    program: PathBuf,
    directory: PathBuf,
    cache: PathBuf,
}

/// Any text as one word of bash, on one line.
pub(super) fn quoted(word: impl AsRef<OsStr>) -> String {
    let word = word.as_ref();
    let plain = word.to_str().filter(|text| !text.contains(char::is_control));
    plain.and_then(|text| shlex::try_quote(text).ok()).map_or_else(
        || {
            let escape = |&byte: &u8| match byte {
                b'/' | b'.' | b'-' | b'_' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => char::from(byte).to_string(),
                _ => format!("\\x{byte:02x}"),
            };
            format!("$'{}'", String::from_iter(word.as_encoded_bytes().iter().map(escape)))
        },
        Into::into,
    )
}

impl<'a> Scripts<'a> {
    pub(super) fn new(request: &'a Request<'a>, output: &'a Path, folder: &'a Folder, tasks: u32) -> Result<Self> {
        // The default cache is in the user's home, which nodes may not share or have room in.
        let chosen = std::env::var_os("MODEWELD_CACHE_DIR").filter(|path| !path.is_empty());
        let cache = chosen.map_or_else(|| Ok(folder.path.join("cache")), std::path::absolute)?;
        let (program, directory) = (std::env::current_exe()?, std::env::current_dir()?);
        Ok(Self { request, output, folder: &folder.path, tasks, program, directory, cache })
    }

    pub(super) fn of(&self, step: Step) -> String {
        let stem = self.output.file_stem().unwrap_or_default().to_string_lossy();
        let name = stem.replace(|c: char| !c.is_ascii_alphanumeric() && !"-_.".contains(c), "_");
        let log = |task: &str, array: &str, job: &str| match step {
            Step::Cases => format!("task-{task}-{array}.log"),
            _ => format!("{}-{job}.log", step.name()),
        };
        // Slurm gives these a meaning anywhere in a log's whole path, and no escape serves for both.
        let opens_own_log = self.folder.to_string_lossy().contains(['%', '\\']);
        let mut lines = vec![
            "#!/bin/bash".to_owned(),
            format!("#SBATCH --job-name=modeweld-{name:.60}-{}", step.name()),
            format!("#SBATCH --output={}", if opens_own_log { "/dev/null".to_owned() } else { log("%a", "%A", "%j") }),
            "#SBATCH --nodes=1".to_owned(),
            "#SBATCH --ntasks=1".to_owned(),
        ];
        lines.extend(self.request.threads.map(|threads| format!("#SBATCH --cpus-per-task={threads}")));
        lines.extend(["set -eu".to_owned(), format!("folder={}", quoted(self.folder))]);
        if opens_own_log {
            let log = log("${SLURM_ARRAY_TASK_ID}", "${SLURM_ARRAY_JOB_ID}", "${SLURM_JOB_ID}");
            lines.push(format!("exec >>\"$folder/{log}\" 2>&1"));
        }
        lines.push(format!("cd {}", quoted(&self.directory)));
        if step != Step::Merge && self.request.uses_cache {
            lines.extend([
                format!("export MODEWELD_CACHE_DIR={}", quoted(&self.cache)),
                "unset MODEWELD_NO_CACHE".to_owned(),
            ]);
        }
        lines.extend(self.commands(step));
        lines.join("\n") + "\n"
    }

    fn commands(&self, step: Step) -> Vec<String> {
        let (program, job, tasks) = (quoted(&self.program), quoted(self.request.job_file), self.tasks);
        let threads = "--threads \"${SLURM_CPUS_ON_NODE:-${SLURM_CPUS_PER_TASK:-1}}\"";
        let shard = |index: &str| format!("\"$folder/{}\"", shard_name(index, tasks));
        match step {
            Step::Reduce => {
                vec![format!("{program} run --prepare {threads} -- {job}"), format!("touch \"$folder/{REDUCED}\"")]
            }
            Step::Cases => {
                let (index, options) = ("${SLURM_ARRAY_TASK_ID}", self.run_options());
                let share = format!("--shard \"{index}/{tasks}\" --output {}", shard(index));
                vec![format!("exec {program} run --resume {share} {threads}{options} -- {job}")]
            }
            Step::Merge => {
                // The shards may be from a submission that did not ask for this.
                let compress = if self.request.options.storage.is_compressed { " --compress" } else { "" };
                vec![
                    "shards=()".to_owned(),
                    format!("for ((task = 1; task <= {tasks}; task++)); do shards+=({}); done", shard("${task}")),
                    format!(
                        "exec {program} merge {threads}{compress} --output={} \"${{shards[@]}}\"",
                        quoted(self.output)
                    ),
                ]
            }
        }
    }

    /// Each with a space in front.
    fn run_options(&self) -> String {
        let options = &self.request.options;
        let flags = [
            (options.estimate_error, " --estimate-error"),
            (options.storage.is_compressed, " --compress"),
            (options.storage.is_single, " --precision single"),
            (!self.request.uses_cache, " --no-cache"),
        ];
        let cases = options.cases.iter().map(|glob| format!(" --case={}", quoted(glob)));
        cases.chain(flags.iter().filter(|flag| flag.0).map(|flag| flag.1.to_owned())).collect()
    }
}
