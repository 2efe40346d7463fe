//! `modeweld init`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::console::Console;
use crate::{Code, Error, Result, job};

const SCHEMA: &str = "job.schema.json";

#[derive(Args)]
#[command(after_help = "\
Examples:
  modeweld init demo && modeweld run demo/job.yaml")]
pub(super) struct Init {
    /// The folder to write in
    #[arg(default_value = ".", value_name = "DIR")]
    folder: PathBuf,
}

pub(super) fn init(arguments: &Init, console: &Console) -> Result<()> {
    let files = [
        ("job.yaml", format!("# yaml-language-server: $schema={SCHEMA}\n{}", include_str!("example/job.yaml"))),
        ("thrust.csv", include_str!("example/thrust.csv").to_owned()),
        (SCHEMA, format!("{:#}\n", job::schema::schema())),
    ];
    let paths = files.each_ref().map(|file| arguments.folder.join(file.0));
    if let Some(path) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
        return Err(Code::FileProtected
            .input(format!("{} exists already, so nothing was written", path.display()))
            .help("name a new folder"));
    }
    std::fs::create_dir_all(&arguments.folder)
        .map_err(|error| Code::WriteFailed.input(error.to_string()).in_file(&arguments.folder))?;
    for (path, (_, text)) in paths.iter().zip(files) {
        let written = std::fs::File::create_new(path).and_then(|mut file| file.write_all(text.as_bytes()));
        written.map_err(|error| Error::from(error).in_file(path))?;
    }
    let names = paths.map(|path| path.display().to_string());
    let [job, table, schema] = &names;
    let text = || Ok(format!("Wrote {job}, {table} and, for your editor, {schema}. Next:\n  modeweld run {job}\n"));
    console.print(text, || Ok(serde_json::json!({"files": names})))
}
