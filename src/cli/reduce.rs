//! `modeweld reduce`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::console::Console;
use crate::analysis::Progress;
use crate::{Code, Result, Warnings, archive};

#[derive(Args)]
#[command(after_help = "\
Examples:
  modeweld reduce job.yaml --component payload -o payload.h5
  modeweld reduce job.yaml --component payload --recover 119,120.z -o payload.op4")]
pub(super) struct Reduce {
    /// The job file
    job: PathBuf,
    /// The component to reduce
    #[arg(long, value_name = "NAME")]
    component: String,
    /// The file to write: HDF5, or with the extension .op4 Nastran's matrices and a .pch beside them
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// More nodes or DOFs to load and observe, besides those that the job does
    #[arg(long, value_name = "DOFS", value_delimiter = ',')]
    recover: Vec<String>,
}

/// Only a pair that this command wrote is ever replaced.
fn check_replaceable(op4: &Path, bulk: &Path) -> Result<()> {
    let is_ours =
        || std::fs::read(bulk).is_ok_and(|text| text.starts_with(b"$ External superelement, written by modeweld"));
    match [op4, bulk].into_iter().find(|path| path.symlink_metadata().is_ok()) {
        Some(path) if !is_ours() => Err(Code::FileProtected
            .input(format!("{} exists and modeweld did not write it, so it is left alone", path.display()))),
        _ => Ok(()),
    }
}

pub(super) fn reduce(arguments: &Reduce, console: &Console) -> Result<()> {
    let (job, mut warnings) = (console.read_job(&arguments.job)?, Warnings::new());
    let output = &arguments.output;
    let bulk = output
        .extension()
        .filter(|extension| extension.eq_ignore_ascii_case("op4"))
        .map(|_| output.with_extension("pch"));
    job.task().check_not_an_input(output)?;
    bulk.as_ref().map(|bulk| check_replaceable(output, bulk)).transpose()?;
    console.stage(&format!("reducing {}", arguments.component), None);
    let component = job.reduced_component(&arguments.component, &arguments.recover, &mut warnings);
    console.warnings(&warnings);
    let component = component?;

    let (rows, recovered) = (component.dofs.len(), component.derived.len());
    let first_label = |(name, recovery): (&String, &crate::model::Recovery)| {
        (name.clone(), recovery.labels.first().cloned().unwrap_or_default())
    };
    let matrices: Vec<(String, String)> = component.recoveries.iter().map(first_label).collect();
    match &bulk {
        Some(bulk) => archive::write_nastran(component, output, bulk)?,
        None => archive::write_hdf5(component, output)?,
    }
    let files: Vec<String> = [output].into_iter().chain(&bulk).map(|path| path.display().to_string()).collect();
    let text = || {
        let entry = ["matrices", "bulk"]
            .iter()
            .zip(&files)
            .map(|(key, file)| format!("{key}: {file}"))
            .collect::<Vec<_>>()
            .join(", ");
        let named: String = matrices
            .iter()
            .map(|(name, label)| format!("`matrix: {name}` gives {label} and the channels after it.\n"))
            .collect();
        Ok(format!(
            "Wrote {rows} coordinates and {recovered} recovered DOFs. Another job reads them by\n  superelement: {{{entry}}}\n{named}"
        ))
    };
    let names = Vec::from_iter(matrices.iter().map(|entry| &entry.0));
    console.print(text, || {
        Ok(serde_json::json!({"files": files, "coordinates": rows, "recovered": recovered, "matrices": names}))
    })
}
