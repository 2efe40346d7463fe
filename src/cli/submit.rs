//! `modeweld submit`.

use clap::Args;
use serde_json::json;

use super::console::Console;
use super::run::Work;
use crate::Result;
use crate::analysis::Progress;
use crate::cluster::{Plan, Request, Step, ranges};
use crate::job::Job;

#[derive(Args)]
#[command(after_help = "\
Sends three jobs: one reduces the components, an array runs the cases, and the last merges the shards. \
Scripts, logs and shards go to a folder named as the results file, with .slurm added. \
Submit again to redo the tasks that failed. --threads asks Slurm for that many CPUs for each job.

Examples:
  modeweld submit job.yaml --tasks 20
  modeweld submit job.yaml --tasks 20 --threads 8 -- --partition=batch --time=2:00:00
  modeweld submit job.yaml --tasks 20 --dry-run")]
pub(super) struct Submit {
    #[command(flatten)]
    work: Work,
    /// The number of tasks that share the cases
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    tasks: u32,
    /// Print the scripts and the sbatch commands, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Options for sbatch, given to all three jobs
    #[arg(last = true, value_name = "SBATCH_OPTION")]
    sbatch: Vec<String>,
}

pub(super) fn submit(arguments: &Submit, threads: Option<u16>, console: &Console) -> Result<()> {
    console.stage("reading the job", None);
    let request = Request {
        job: &Job::read(&arguments.work.job)?,
        job_file: &arguments.work.job,
        options: arguments.work.options(),
        tasks: arguments.tasks,
        threads,
        uses_cache: console.uses_cache(),
        sbatch: &arguments.sbatch,
        is_dry_run: arguments.dry_run,
    };
    let mut plan = Plan::new(&request, console)?;
    plan.carry_out()?;
    console.print(|| Ok(text(&plan, arguments.dry_run)), || Ok(json(&plan)))
}

fn text(plan: &Plan, is_dry_run: bool) -> String {
    let mut text = String::new();
    for (tasks, state) in [(&plan.done, "Done already"), (&plan.active, "Still queued or running")] {
        if !tasks.is_empty() {
            text += &format!("{}{state}: tasks {}\n", if is_dry_run { "# " } else { "" }, ranges(tasks));
        }
    }
    for batch in &plan.batches {
        let what = match batch.step {
            Step::Reduce => "reduce the components".to_owned(),
            Step::Cases => format!("run tasks {} of {}", ranges(&plan.pending), plan.tasks),
            Step::Merge => "merge the shards".to_owned(),
        };
        text += &match &batch.id {
            Some(id) => format!("Submitted job {id} to {what}\n"),
            None => format!("# To {what}:\n# {}\n{}\n", batch.command, batch.script),
        };
    }
    let (output, folder) = (plan.output.display(), plan.folder.display());
    if plan.is_merged {
        text += &format!("Nothing to submit: {output} is up to date\n");
    } else if plan.batches.is_empty() {
        text += &format!("Nothing to submit: the merge into {output} is queued or running\n");
    } else if !is_dry_run {
        text += &format!("Results will be in {output}, and the logs in {folder}\n");
    }
    text
}

fn json(plan: &Plan) -> serde_json::Value {
    let jobs = plan.batches.iter().map(
        |batch| json!({"step": batch.step.name(), "id": batch.id, "command": batch.command, "script": batch.script}),
    );
    json!({
        "results": plan.output.display().to_string(),
        "folder": plan.folder.display().to_string(),
        "tasks": {"count": plan.tasks, "done": plan.done, "active": plan.active, "submitted": plan.pending},
        "jobs": Vec::from_iter(jobs),
    })
}
