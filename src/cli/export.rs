//! `modeweld export`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint};
use serde_json::{Value, json};

use super::console::Console;
use crate::analysis::Progress;
use crate::archive::Results;
use crate::archive::plant::Port;
use crate::export::{Choice, write_csv, write_uff};
use crate::job::Job;
use crate::job::plant::PlantRequest;
use crate::state_space::Hold;
use crate::{Code, Result, Warnings};

#[derive(Args)]
#[command(after_help = "\
Examples:
  modeweld export job.h5 --format csv
  modeweld export job.h5 --format csv --peaks -o tables
  modeweld export job.h5 --format uff --case 'gust*' --only tip -o gusts.uff
  modeweld export job.yaml --format state-space -o plant.h5
  modeweld export job.h5 --format state-space --job model/job.yaml --dt 0.001 --hold zero")]
pub(super) struct Export {
    /// A results file; for the state space, that or a job file
    #[arg(value_name = "RESULTS")]
    source: PathBuf,
    /// What to write
    #[arg(long, ignore_case = true)]
    format: Format,
    /// Where to write [default: the source's name, ending in -csv, .uff or -state-space.h5]
    #[arg(long, short, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Only the cases or families whose names match; may be repeated. Their loads are a state space's inputs
    #[arg(long, value_name = "GLOB")]
    case: Vec<String>,
    /// Only the job's outputs whose names match; may be repeated
    #[arg(long, value_name = "GLOB")]
    only: Vec<String>,
    /// Only the tables of peaks, envelopes and statistics
    #[arg(long, help_heading = "CSV")]
    peaks: bool,
    /// The job that made the results [default: the one beside them]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "State space")]
    job: Option<PathBuf>,
    /// Make it discrete, at this step
    #[arg(long, value_name = "STEP", value_parser = step, requires = "hold", allow_negative_numbers = true, help_heading = "State space")]
    dt: Option<f64>,
    /// What the inputs do between samples
    #[arg(long, requires = "dt", ignore_case = true, help_heading = "State space")]
    hold: Option<HoldOrder>,
    /// Apply the cases' uncertainty factors, which must be the same for all
    #[arg(long, help_heading = "State space")]
    uncertainty: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// A folder of tables
    Csv,
    /// A universal file of datasets 58
    Uff,
    /// A, B, C and D in HDF5
    StateSpace,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum HoldOrder {
    /// They keep their values, as a digital controller's commands do
    Zero,
    /// They are straight, as in a transient of `run`
    First,
}

fn step(text: &str) -> Result<f64, &'static str> {
    crate::formats::parse_number(text).filter(|&step| step > 0.0).ok_or("expected a positive number")
}

impl Export {
    /// An option that did nothing would leave its user believing that it had.
    fn check_options(&self) -> Result<()> {
        let (csv, state_space) = ((Format::Csv, "csv"), (Format::StateSpace, "state-space"));
        let options = [
            ("peaks", self.peaks, csv),
            ("job", self.job.is_some(), state_space),
            ("dt", self.dt.is_some(), state_space),
            ("uncertainty", self.uncertainty, state_space),
        ];
        match options.into_iter().find(|&(_, is_given, (format, _))| is_given && format != self.format) {
            Some((option, _, (_, format))) => {
                Err(Code::Usage.input(format!("`--{option}` goes with `--format {format}`")))
            }
            None => Ok(()),
        }
    }

    fn destination(&self) -> PathBuf {
        self.output.clone().unwrap_or_else(|| {
            let mut name = self.source.file_stem().unwrap_or_default().to_owned();
            name.push(["-csv", ".uff", "-state-space.h5"][self.format as usize]);
            self.source.with_file_name(name)
        })
    }
}

pub(super) fn export(arguments: &Export, console: &Console) -> Result<()> {
    arguments.check_options()?;
    if !arguments.source.exists() {
        return Err(Code::FileNotFound.input(format!("there is no file {}", arguments.source.display())));
    }
    let (path, mut warnings) = (arguments.destination(), Warnings::new());
    let write = if arguments.format == Format::StateSpace { state_space } else { results };
    let written = write(arguments, &path, console, &mut warnings);
    console.warnings(&warnings);
    let (what, mut facts) = written?;
    facts["path"] = path.display().to_string().into();

    console.print(|| Ok(format!("Wrote {}: {what}\n", path.display())), || Ok(facts))
}

/// Returns what was written, in words and as JSON.
fn results(arguments: &Export, path: &Path, console: &Console, warnings: &mut Warnings) -> Result<(String, Value)> {
    let results = Results::open(&arguments.source).map_err(|error| match arguments.source.extension() {
        Some(end) if end == "yaml" || end == "yml" => error.help("run the job, and export its results"),
        _ => error,
    })?;
    let choice = Choice::new(&results, &arguments.case, &arguments.only, warnings)?;
    if arguments.format == Format::Csv {
        let files = write_csv(&choice, !arguments.peaks, path, console, warnings)?;
        return Ok((format!("{} files, which index.csv lists", files.len()), json!({"files": files})));
    }
    let functions = write_uff(&choice, path, console, warnings)?;
    Ok((format!("{functions} function{}", if functions == 1 { "" } else { "s" }), json!({"functions": functions})))
}

/// Returns what was written, in words and as JSON.
fn state_space(arguments: &Export, path: &Path, console: &Console, warnings: &mut Warnings) -> Result<(String, Value)> {
    let is_results = arguments.job.is_some() || hdf5::File::open(&arguments.source).is_ok();
    let results = is_results.then(|| Results::open(&arguments.source)).transpose()?;
    let found = results.as_ref().map(|results| Job::find_for(results, arguments.job.as_deref())).transpose()?;
    let job = console.read_job(found.as_ref().unwrap_or(&arguments.source))?;
    let hold = if arguments.hold == Some(HoldOrder::First) { (Hold::First, "first") } else { (Hold::Zero, "zero") };
    let request = PlantRequest {
        cases: &arguments.case,
        outputs: &arguments.only,
        sampling: arguments.dt.map(|dt| (dt, hold.0)),
        uncertainty: arguments.uncertainty,
        results: results.as_ref(),
    };
    let plant = job.write_plant(&request, path, console, warnings)?;

    let timing = arguments.dt.map_or("continuous".to_owned(), |dt| {
        format!("at a step of {dt} {} with a {}-order hold", plant.time_unit, hold.1)
    });
    let (inputs, outputs) = (names(&plant.inputs), names(&plant.outputs));
    let what =
        format!("{} states, {timing}\n  inputs:  {}\n  outputs: {}", plant.states.len(), few(&inputs), few(&outputs));
    Ok((what, json!({"states": plant.states.len(), "inputs": inputs, "outputs": outputs})))
}

fn names(ports: &[Port]) -> Vec<&str> {
    ports.iter().map(|port| &port.name[..]).collect()
}

fn few(names: &[&str]) -> String {
    const SHOWN: usize = 8;
    let shown = names[..names.len().min(SHOWN)].join(", ").replace(char::is_control, " ");
    if names.len() > SHOWN { format!("{shown} and {} more", names.len() - SHOWN) } else { shown }
}
