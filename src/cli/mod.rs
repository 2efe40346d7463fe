//! The command line: arguments, progress and exit codes. Not part of the library's API.

mod arguments;
mod check;
mod compare;
mod completions;
mod console;
mod export;
mod init;
mod interrupt;
mod json;
mod merge;
mod modes;
mod reduce;
mod report;
mod run;
mod schema;
mod show;
mod submit;
mod verify;

use std::process::ExitCode;

use clap::Parser;

use crate::{Code, Error, ErrorKind, Result};
use arguments::{Arguments, Command};
use console::Console;

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let arguments = Arguments::try_parse().unwrap_or_else(|error| refuse_usage(&error));
    let console =
        Console::new(arguments.quiet, arguments.json, crate::run::default_cache().filter(|_| !arguments.no_cache));
    let outcome = interrupt::watch(&console).and_then(|()| start_threads(arguments.threads)).and_then(|()| {
        match &arguments.command {
            Command::Run(run) => run::run(run, &console),
            Command::Check(check) => check::check(check, &console),
            Command::Modes(modes) => modes::modes(modes, &console),
            Command::Reduce(reduce) => reduce::reduce(reduce, &console),
            Command::Show(show) => show::show(show, &console),
            Command::Verify(verify) => verify::verify(verify, &console),
            Command::Init(init) => init::init(init, &console),
            Command::Report(report) => report::report(report, &console),
            Command::Compare(compare) => compare::compare(compare, &console),
            Command::Export(export) => export::export(export, &console),
            Command::Merge(merge) => merge::merge(merge, &console),
            Command::Submit(submit) => submit::submit(submit, arguments.threads, &console),
            Command::Schema(schema) => schema::schema(schema, &console),
            Command::Completions(completions) => completions::completions(completions, &console),
        }
    });
    match outcome.and_then(|()| console.finish()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let status = if error.kind() == ErrorKind::Input { 2 } else { 1 };
            console.fail(error);
            ExitCode::from(status)
        }
    }
}

/// Ends as clap does, which is also how help is shown, but first tells a script that asked for JSON.
fn refuse_usage(error: &clap::Error) -> ! {
    if error.use_stderr() && std::env::args_os().any(|argument| argument == "--json") {
        let text = error.to_string();
        let message = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
        let _ = console::print_json(json::Reply::default().failed(&Code::Usage.input(message)));
    }
    error.exit()
}

fn start_threads(count: Option<u16>) -> Result<()> {
    // Not every cluster hides from a job the cores that it was not given.
    let count = count.map(usize::from).or_else(crate::cluster::granted_cpus);
    let builder = rayon::ThreadPoolBuilder::new().num_threads(count.unwrap_or(0)).use_current_thread();
    builder.build_global().map_err(|error| Error::failure(format!("the threads could not be started: {error}")))
}
