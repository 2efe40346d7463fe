//! `submit`: against stand-ins for Slurm's commands, which only take notes, and against Slurm itself.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::archive::{assert_same, beam, expect, hidden, outcome_of, shell, varied, wait_until};
use crate::common::*;

/// A name that a shell, Slurm or a careless script would each make something of.
const AWKWARD: &str = "-a b'\"$(touch pwned)`touch pwned`;%j\\%a*\r\n#SBATCH --hold\n\u{e9}";

/// A folder whose `bin` has the stand-ins. They number jobs from 101, and the file `queue-N` is what squeue says of job N.
fn with_stand_ins(folder: Folder) -> Folder {
    let notes = "cd \"$(dirname \"$0\")/..\"";
    let sbatch = "[ -e refuse ] && [ \"$(wc -l <sent)\" -ge \"$(cat refuse)\" ] && echo 'over the limit' >&2 && exit 1
echo sent >>sent; echo $((100 + $(wc -l <sent)))";
    let squeue = "[ -e down ] && echo 'Unable to contact slurm controller' >&2 && exit 1
for last; do :; done; cat \"queue-${last#--jobs=}\" 2>/dev/null || { echo 'Invalid job id specified' >&2; exit 1; }";
    for (name, body) in [("sbatch", sbatch), ("squeue", squeue), ("scancel", "rm \"queue-$1\"")] {
        folder.write(name, format!("#!/bin/sh\n{notes}\n{body}\n"));
    }
    let installed = shell(&folder, "mkdir bin && cp sbatch squeue scancel bin && chmod +x bin/* && touch sent");
    assert_eq!(installed.code, Some(0));
    folder
}

/// `submit` in a folder with the stand-ins, which come before any real Slurm.
fn submit_with(folder: &Folder, arguments: &[&str]) -> Outcome {
    let path = format!("{}:{}", folder.path("bin").display(), std::env::var("PATH").unwrap());
    outcome_of(submitting(&folder.path(""), arguments).env("PATH", path))
}

fn submitting(directory: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_modeweld"));
    command.args(["submit", "--json"]).args(arguments).current_dir(directory);
    command.env_remove("MODEWELD_NO_CACHE").env_remove("MODEWELD_CACHE_DIR");
    command
}

#[track_caller]
fn sent(outcome: Outcome) -> Value {
    assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    serde_json::from_str(&outcome.stdout).unwrap()
}

/// Each job's step, with the options that tie it to the others.
fn steps(sent: &Value) -> Vec<String> {
    let describe = |job: &Value| {
        let words = shlex::split(job["command"].as_str().unwrap()).unwrap();
        let ties = words.iter().filter_map(|word| word.strip_prefix("--array=").or(word.strip_prefix("--dependency=")));
        Vec::from_iter(job["step"].as_str().into_iter().chain(ties)).join(" ")
    };
    sent["jobs"].as_array().unwrap().iter().map(describe).collect()
}

/// Runs a script that was submitted, from somewhere else, as Slurm would.
fn perform(sent: &Value, step: &str, task: u32) -> Outcome {
    let script = Path::new(sent["folder"].as_str().unwrap()).join(format!("{step}.sh"));
    let mut command = Command::new("bash");
    command.arg(&script).current_dir(script.with_file_name("")).env("MODEWELD_NO_CACHE", "1");
    command.envs(["SLURM_JOB_ID", "SLURM_ARRAY_JOB_ID"].map(|name| (name, sent["jobs"][0]["id"].as_str().unwrap())));
    outcome_of(command.env("SLURM_ARRAY_TASK_ID", task.to_string()).env("SLURM_CPUS_ON_NODE", "2"))
}

#[test]
fn a_dry_run_prints_the_scripts_and_changes_nothing() {
    let folder = with_stand_ins(varied());
    let listing = || shell(&folder, "find . -ls").stdout;
    let before = listing();
    let text = shell(
        &folder,
        "PATH=$PWD/bin:$PATH MODEWELD_NO_CACHE= \"$0\" submit job.yaml --tasks 40 --threads 8 --dry-run -- -p big",
    );
    assert!(text.code == Some(0) && text.stderr.contains("only 11 of the 40"), "{}", text.stderr);
    for (words, count) in [("#!/bin/bash", 3), ("--cpus-per-task=8", 3), (" -p big ", 3), ("--array=1-11", 1)] {
        assert_eq!(text.stdout.matches(words).count(), count, "{words} in:\n{}", text.stdout);
    }
    assert_eq!(listing(), before);
}

#[test]
fn submitting_again_sends_only_what_is_neither_done_nor_queued() {
    let folder = with_stand_ins(varied());
    let submit = || submit_with(&folder, &["job.yaml", "--tasks", "4"]);
    let first = sent(submit());
    assert_eq!(steps(&first), ["reduce", "cases 1-4 afterok:101", "merge afterany:102"]);
    folder.write("queue-101", "N/A|RUNNING\n").write("queue-103", "N/A|PENDING\n");
    folder.write("queue-102", "1|PENDING\n2|PENDING\n3|PENDING\n4|PENDING\n");
    assert!(steps(&sent(submit())).is_empty());

    // 1 is done, 2 and 4 have failed, and 3 is still going.
    assert_eq!([perform(&first, "reduce", 0).code, perform(&first, "cases", 1).code], [Some(0); 2]);
    folder.write("queue-101", "").write("queue-102", "3|RUNNING\n4|COMPLETING\n");
    let second = sent(submit());
    assert_eq!(steps(&second), ["cases 2,4", "merge afterany:102:104"]);
    assert_eq!(second["tasks"], json!({"count": 4, "done": [1], "active": [3], "submitted": [2, 4]}));
    assert!(!folder.path("queue-103").exists(), "the first merge would not wait for the new tasks");

    let blind = submit_with(folder.write("down", ""), &["job.yaml", "--tasks", "4"]);
    assert!(blind.code == Some(1) && blind.stderr.contains("Unable to contact"), "{}", blind.stderr);
    assert_eq!(shell(&folder, "rm down queue-*; wc -l <sent").stdout.trim(), "5");

    assert!((2..=4).all(|task| perform(&second, "cases", task).code == Some(0)));
    assert_eq!(steps(&sent(submit())), ["merge"]);
    assert_eq!(perform(&second, "merge", 0).code, Some(0));
    assert!(steps(&sent(submit())).is_empty());
    expect(&folder, "run job.yaml -o whole.h5", 0, &[]);
    assert_same(&folder, "job.h5", "whole.h5");
    expect(&folder, "run job.yaml --case sine", 0, &[]);
    assert_eq!(steps(&sent(submit())), ["merge"]);
}

#[test]
fn a_changed_job_is_done_again_whole_and_no_old_shard_is_merged() {
    let folder = with_stand_ins(varied());
    let submit = || submit_with(&folder, &["job.yaml", "--tasks", "1", "--case", "twin*"]);
    let first = sent(submit());
    assert_eq!([perform(&first, "reduce", 0).code, perform(&first, "cases", 1).code], [Some(0); 2]);
    folder.write("ramp.csv", "0, 0\n0.02, 20\n").write("queue-103", "N/A|PENDING\n");
    let refusal = submit();
    assert!(refusal.code == Some(2) && refusal.stderr.contains("ramp.csv") && refusal.stderr.contains("scancel 103"));

    folder.write("queue-103", "");
    let second = sent(submit());
    assert_eq!(steps(&second), ["reduce", "cases 1 afterok:104", "merge afterany:105"]);
    let merge = perform(&second, "merge", 0);
    assert!(merge.code == Some(2) && merge.stderr.contains("shard-1-of-1.h5 is missing"), "{}", merge.stderr);
}

#[test]
fn a_submission_that_sbatch_cuts_short_is_completed_by_the_next() {
    let folder = with_stand_ins(varied());
    let cut = submit_with(folder.write("refuse", "1"), &["job.yaml", "--tasks", "2"]);
    assert!(
        cut.code == Some(1) && cut.stderr.contains("over the limit") && cut.stderr.contains("101"),
        "{}",
        cut.stderr
    );
    let rest =
        submit_with(folder.write("refuse", "9").write("queue-101", "N/A|PENDING\n"), &["job.yaml", "--tasks", "2"]);
    assert_eq!(steps(&sent(rest)), ["cases 1-2 afterok:101", "merge afterany:102"]);
}

#[test]
fn mistakes_are_refused_before_anything_is_sent() {
    let folder = with_stand_ins(varied());
    for (more, word) in [
        ("--tasks 0", "--tasks"),
        ("--tasks 2 --case nothing", "no case matches"),
        ("--tasks 2 -o ramp.csv", "is an input"),
        ("--tasks 2 -o sent", "left alone"),
        ("--tasks 2 -o no/such.h5", "cannot make the folder"),
        ("--tasks 2 -- --arr=1-9", "`--array`"),
        ("--tasks 2 -- -d afterok:1", "`--dependency`"),
        ("--tasks 2 -- batch", "not an option of sbatch"),
    ] {
        let outcome = submit_with(&folder, &Vec::from_iter(["job.yaml"].into_iter().chain(more.split(' '))));
        assert!(outcome.code == Some(2) && outcome.stderr.contains(word), "{more}: {}", outcome.stderr);
    }
    assert!(std::fs::read(folder.path("sent")).unwrap().is_empty() && !folder.path("job.h5.slurm").exists());
}

/// Writes a job in a folder of awkward name, with an awkward name, title and case, whose parts the cache keeps.
/// Returns that folder and the arguments that run it in single precision.
fn awkward_job(folder: &Folder) -> (PathBuf, Vec<String>) {
    let (directory, case) = (folder.path(AWKWARD), "-it's $(touch pwned) \"%a\"");
    let cases = json!({case: {
        "transient": {"dt": 0.001, "duration": 0.01},
        "loads": {"force": "end.3.y", "half_sine": {"amplitude": 1, "duration": 0.1}, "scale": {"values": [1, 2, 3, 4]}},
    }, "other": {"sweep": {"hz": 1}, "loads": {"force": "end.3.y"}}});
    let job = format!(
        "{}title: {}\noutputs: {{u: {{displacement: end.3.y}}}}\ncases: {cases}\n",
        beam("2", 17),
        json!(AWKWARD)
    );
    std::fs::create_dir(&directory).unwrap();
    std::fs::write(directory.join(format!("{AWKWARD}.yaml")), job).unwrap();
    let arguments =
        vec![format!("./{AWKWARD}.yaml"), format!("--case={case}"), "--precision=single".into(), "--compress".into()];
    let mut run = Command::new(env!("CARGO_BIN_EXE_modeweld"));
    let whole = outcome_of(
        run.args(["run", "--no-cache", "--threads=2", "-o", "../whole.h5"]).args(&arguments).current_dir(&directory),
    );
    assert_eq!(whole.code, Some(0), "{}", whole.stderr);
    (directory, arguments)
}

#[track_caller]
fn assert_awkward_job_is_done(folder: &Folder) {
    assert_same(folder, &format!("{AWKWARD}/{AWKWARD}.h5"), "whole.h5");
    assert_eq!(shell(folder, "find . -name pwned").stdout, "");
}

#[test]
fn names_stay_text_in_the_scripts() {
    let folder = with_stand_ins(Folder::new());
    let (directory, arguments) = awkward_job(&folder);
    let path = format!("{}:{}", folder.path("bin").display(), std::env::var("PATH").unwrap());
    let sent = sent(outcome_of(submitting(&directory, &["--tasks", "2"]).args(arguments).env("PATH", path)));
    for job in sent["jobs"].as_array().unwrap() {
        let script = job["script"].as_str().unwrap();
        assert_eq!(script.lines().filter(|line| line.starts_with("#SBATCH")).count(), 4, "{script}");
    }
    for (step, task) in [("reduce", 0), ("cases", 1), ("cases", 2), ("merge", 0)] {
        assert_eq!(perform(&sent, step, task).code, Some(0), "{step}");
    }
    assert_eq!(log(&sent, "task-2", 0).matches("from the cache").count(), 2);
    assert_awkward_job_is_done(&folder);
}

/// A real Slurm of this test's own, which ends when this is dropped.
struct Cluster {
    script: Child,
    configuration: String,
}

impl Cluster {
    fn start() -> Self {
        let mut script = Command::new(project("scripts/local-slurm"));
        script.args(["sh", "-c", "echo \"$SLURM_CONF\"; cat"]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut script = script.spawn().unwrap();
        let configuration = BufReader::new(script.stdout.as_mut().unwrap()).lines().next();
        Self { script, configuration: configuration.expect("the cluster did not start").unwrap() }
    }

    fn call(&self, command: &mut Command) -> Outcome {
        outcome_of(command.env("SLURM_CONF", &self.configuration))
    }

    fn queue(&self) -> String {
        let listing = self.call(Command::new("squeue").args(["--noheader", "--array", "--format=%K"]));
        assert_eq!(listing.code, Some(0), "{}", listing.stderr);
        Vec::from_iter(std::collections::BTreeSet::from_iter(listing.stdout.lines())).join(" ")
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        // This closes its standard input.
        let _ = self.script.wait();
    }
}

fn log(sent: &Value, name: &str, job: usize) -> String {
    let id = sent["jobs"][job]["id"].as_str().unwrap();
    std::fs::read_to_string(Path::new(sent["folder"].as_str().unwrap()).join(format!("{name}-{id}.log"))).unwrap()
}

#[test]
#[ignore = "needs Slurm"]
fn on_slurm_a_killed_task_is_redone_alone() {
    let folder = Folder::new();
    let (cluster, (directory, arguments)) = (Cluster::start(), awkward_job(&folder));
    // The first time, task 2 finds a full pipe for its log, so it stops at its first note and waits to be killed.
    let pid = folder.path("pid");
    let gate = format!(
        "if [[ ${{SLURM_ARRAY_TASK_ID:-}} == 2 && ! -e {pid:?} ]]; then
  echo $$ >{pid:?}; log=task-2-$SLURM_ARRAY_JOB_ID.log; mkfifo $log; exec 9<>$log
  dd if=/dev/zero of=$log bs=1 oflag=nonblock 2>/dev/null || true
fi"
    );
    let gate = format!("--export=ALL,BASH_ENV={}", folder.write("gate", gate).path("gate").display());
    let submit = || {
        let mut command = submitting(&directory, &["--tasks", "3", "--threads", "2"]);
        sent(cluster.call(command.args(&arguments).args(["--", &gate, &format!("--comment={AWKWARD}")])))
    };
    let first = submit();
    let shards = PathBuf::from(first["folder"].as_str().unwrap());
    wait_until("only task 2 and the merge are left", || cluster.queue() == "2 N/A");
    wait_until("task 2 is at work", || !hidden(&shards, ".partial").is_empty());
    let pid = std::fs::read_to_string(pid).unwrap();
    let arguments = std::fs::read_to_string(format!("/proc/{}/cmdline", pid.trim())).unwrap();
    assert!(arguments.contains("--threads\x002\0"), "{arguments}");
    let meanwhile = submit();
    assert_eq!((&meanwhile["tasks"]["active"], &meanwhile["jobs"]), (&json!([2]), &json!([])));

    assert_eq!(shell(&folder, &format!("kill -9 {pid}")).code, Some(0));
    wait_until("the queue is empty", || cluster.queue().is_empty());
    assert!(log(&first, "merge", 2).contains("shard-2-of-3.h5 is missing"));
    assert_eq!(log(&first, "task-3", 1).matches("from the cache").count(), 2);

    let second = submit();
    assert_eq!(second["tasks"], json!({"count": 3, "done": [1, 3], "active": [], "submitted": [2]}));
    wait_until("the queue is empty again", || cluster.queue().is_empty());
    assert_awkward_job_is_done(&folder);
    assert!(hidden(&shards, "").is_empty() && submit()["jobs"] == json!([]));
}

#[test]
#[ignore = "needs Slurm"]
fn on_slurm_nothing_hangs_when_the_reduction_fails() {
    let folder = varied();
    let cluster = Cluster::start();
    let first = sent(cluster.call(&mut submitting(&folder.path(""), &["job.yaml", "--tasks", "2", "--", "--hold"])));
    std::fs::remove_file(folder.path("ramp.csv")).unwrap();
    let ids = Vec::from_iter(first["jobs"].as_array().unwrap().iter().map(|job| job["id"].as_str().unwrap()));
    assert_eq!(cluster.call(Command::new("scontrol").args(["release", &ids.join(",")])).code, Some(0));
    wait_until("the queue is empty", || cluster.queue().is_empty());
    assert!(log(&first, "reduce", 0).contains("ramp.csv") && log(&first, "merge", 2).contains("are missing"));
}
