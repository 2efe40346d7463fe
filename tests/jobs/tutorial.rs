//! The manual's examples, run as they are written. `docs/contributing.md` gives the conventions.

use std::path::Path;
use std::process::Command;

use crate::common::*;
use crate::manual::{Piece, pages, pieces};

/// Starts a YAML example that belongs in a job file, and is followed by the file's name.
const PUT_IN: &str = "# Put in ";

/// A scratch folder with what a reader has at the top of the repository.
fn workplace() -> Folder {
    let folder = Folder::new();
    for name in ["configs", "examples"] {
        copy_folder(&project(name), &folder.path(name));
    }
    folder
}

fn copy_folder(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()));
        } else {
            std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

fn top_level_key(line: &str) -> Option<&str> {
    line.split_once(':').map(|(key, _)| key).filter(|key| key.starts_with(char::is_alphabetic))
}

/// Puts an example in the job that it names, in place of the same top-level keys. Returns that name.
fn put<'a>(folder: &Folder, example: &'a str) -> Option<&'a str> {
    let (name, entries) = example.strip_prefix(PUT_IN)?.split_once('\n')?;
    let replaced = Vec::from_iter(entries.lines().filter_map(top_level_key));
    let (mut job, mut is_kept) = (String::new(), true);
    for line in std::fs::read_to_string(folder.path(name)).unwrap_or_default().split_inclusive('\n') {
        is_kept = top_level_key(line).map_or(is_kept, |key| !replaced.contains(&key));
        job.extend(is_kept.then_some(line));
    }
    folder.write(name, job + entries);
    Some(name)
}

/// Runs a command of modeweld, which must succeed without a warning, and returns what it printed.
fn call(folder: &Folder, page: &Path, command: &str) -> String {
    let words = Vec::from_iter(command.split_whitespace());
    assert_eq!(words[0], "modeweld", "{page:?}");
    let Outcome { code, stdout, stderr } = folder.command(&words[1..]);
    assert!(code == Some(0) && !stderr.contains("warning"), "{page:?}: {command}: {stderr}");
    stdout + &stderr
}

fn call_python(folder: &Folder, script: &str) -> String {
    let python = std::env::var_os("MODEWELD_PYTHON").expect("MODEWELD_PYTHON names a Python with python-control");
    let output = Command::new(python).args(["-B", "-c", script]).current_dir(folder.path("")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The words of a text between single spaces, so that neither a table's padding nor part of a number matters.
fn spaced(text: &str) -> String {
    format!(" {} ", Vec::from_iter(text.split_whitespace()).join(" "))
}

/// Follows a page from top to bottom, and returns how many quoted figures and lines it found in what was printed.
fn follow(folder: &Folder, page: &Path, with_python: bool) -> usize {
    let text = std::fs::read_to_string(page).unwrap();
    // `None` after a script that was passed over, whose figures cannot be checked.
    let (mut printed, mut found) = (Some(String::new()), 0);
    for Piece { language, text } in pieces(&text) {
        let mut quoted = Vec::new();
        match language {
            Some("yaml") => _ = put(folder, text),
            Some("sh") => printed = Some(text.lines().map(|command| call(folder, page, command)).collect()),
            Some("python") => printed = with_python.then(|| call_python(folder, text)),
            Some("text") => quoted.extend(text.lines()),
            Some(_) => {}
            None => quoted.extend(text.split('`').skip(1).step_by(2).filter(|code| is_figure(code))),
        }
        let Some(printed) = &printed else { continue };
        for figure in quoted {
            assert!(spaced(printed).contains(&spaced(figure)), "{page:?}: no `{figure}` in:\n{printed}");
            found += 1;
        }
    }
    found
}

fn is_figure(code: &str) -> bool {
    code.contains(char::is_numeric) && code.trim_end_matches(" %").parse::<f64>().is_ok()
}

#[test]
fn the_tutorial_leads_to_a_report_and_prints_what_it_says() {
    let folder = Folder::new();
    copy_folder(&project("configs/bracket"), &folder.path(""));
    assert_eq!(follow(&folder, &project("docs/tutorial.md"), false), 4);
    assert!(folder.path("job.html").is_file() && folder.path("job-csv/peaks.csv").is_file());
}

#[test]
fn the_guides_run_and_print_what_they_say() {
    for page in pages("docs/guides") {
        let has_commands = std::fs::read_to_string(&page).unwrap().contains("```sh");
        assert_eq!(follow(&workplace(), &page, false) > 0, has_commands, "{page:?} quotes no figure");
    }
}

#[test]
#[ignore = "needs MODEWELD_PYTHON, with python-control"]
fn the_plant_guides_loop_has_the_damping_that_it_says() {
    let page = project("docs/guides/plant.md");
    assert!(follow(&workplace(), &page, true) > follow(&workplace(), &page, false));
}

#[test]
fn the_library_guides_code_is_that_of_the_examples() {
    let paths = std::fs::read_dir(project("examples")).unwrap().map(|entry| entry.unwrap().path());
    let programs = paths.filter(|path| path.extension().is_some_and(|extension| extension == "rs"));
    let programs = spaced(&String::from_iter(programs.map(|path| std::fs::read_to_string(path).unwrap())));
    let page = std::fs::read_to_string(project("docs/guides/library.md")).unwrap();
    let excerpts = Vec::from_iter(pieces(&page).filter(|piece| piece.language == Some("rust")));
    assert!(!excerpts.is_empty());
    for Piece { text, .. } in excerpts {
        assert!(programs.contains(&spaced(text)), "no program in examples/ has:\n{text}");
    }
}

#[test]
fn the_reference_pages_examples_run_without_warnings() {
    let mut count = 0;
    for page in pages("docs").into_iter().filter(|page| !page.ends_with("tutorial.md")) {
        let text = std::fs::read_to_string(&page).unwrap();
        for example in pieces(&text).filter(|piece| piece.text.starts_with(PUT_IN)) {
            let folder = workplace();
            call(&folder, &page, &format!("modeweld run {}", put(&folder, example.text).unwrap()));
            count += 1;
        }
    }
    assert!(count > 10, "only {count} examples were found");
}
