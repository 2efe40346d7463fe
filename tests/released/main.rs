//! What was released at commit 768db23 still works: its API, commands, job keys, jobs and results.
//!
//! | Here | What it is |
//! |---|---|
//! | `api/` | Every public item |
//! | `commands.txt` | Command lines that between them use every command, flag and listed value |
//! | `jobs/` | The release's `configs/`, and the example that its `init` wrote |
//! | `wrote/` | What the release's binary wrote, as lines of `path: word word ...` |
//!
//! These are a record. When a test fails, mend the program, and leave them as they are.

mod api;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// How far a peak may move, as a share of the largest in its dataset: room for another machine's round-off.
const PEAK_TOLERANCE: f64 = 1e-6;

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Runs a command line that must succeed, and returns what it printed.
#[track_caller]
fn modeweld(folder: &Path, line: &str) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_modeweld"))
        .args(["--threads", "1"])
        .args(line.split(' '))
        .current_dir(folder)
        .env("MODEWELD_CACHE_DIR", folder.join("cache"))
        .output()
        .unwrap();
    assert!(output.status.success(), "modeweld {line}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

/// A scratch folder with the released jobs. The bracket's matrices are large, so they are those in `configs/`.
fn released_jobs() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    copy_folder(&project("tests/released/jobs"), folder.path());
    copy_folder(&project("configs/bracket"), &folder.path().join("bracket"));
    folder
}

/// The paths of a file in `wrote/`, each with its words.
fn record(name: &str) -> Vec<(String, Vec<String>)> {
    let text = fs::read_to_string(project("tests/released/wrote").join(name)).unwrap();
    let lines = text.lines().map(|line| line.split_once(": ").unwrap());
    lines.map(|(path, words)| (path.to_owned(), words.split(' ').map(str::to_owned).collect())).collect()
}

/// `a{08..10}b` stands for `a08b`, `a09b` and `a10b`.
fn expand(path: &str) -> Vec<String> {
    let Some((before, rest)) = path.split_once('{') else { return vec![path.to_owned()] };
    let (range, after) = rest.split_once('}').unwrap();
    let (first, last) = range.split_once("..").unwrap();
    let (numbers, width) = (first.parse::<u32>().unwrap()..=last.parse().unwrap(), first.len());
    numbers.map(|number| format!("{before}{number:0width$}{after}")).collect()
}

/// A word is a dataset of the group, `dataset@attribute`, or the group's own `@attribute`.
fn assert_paths(results: &hdf5::File, job: &str) {
    for (groups, words) in record(&format!("{job}.paths")) {
        for path in expand(&groups) {
            let group = results.group(&path).unwrap_or_else(|_| panic!("no group {path}"));
            for word in &words {
                let mut names = word.split('@');
                let attributes = match names.next().unwrap() {
                    "" => group.attr_names(),
                    name => group.dataset(name).unwrap_or_else(|_| panic!("no dataset {name} in {path}")).attr_names(),
                };
                let attributes = attributes.unwrap();
                assert!(names.all(|name| attributes.iter().any(|found| found == name)), "no {word} in {path}");
            }
        }
    }
}

/// The record has the frequencies and each case's peaks. It leaves out reactions and interface forces: these jobs all
/// have `system: {damping}`, whose force the release missed (see `CHANGELOG.md`).
fn assert_peaks(results: &hdf5::File, job: &str) {
    for (path, words) in record(&format!("{job}.peaks")) {
        let released: Vec<f64> = words.iter().map(|word| word.parse().unwrap()).collect();
        let found: Vec<f64> = results.dataset(&path).unwrap().read_raw().unwrap();
        assert_eq!(found.len(), released.len(), "{path}");
        // A minimum may be round-off beside its maximum, or the reverse.
        let opposite = [("/min", "/max"), ("/max", "/min")]
            .iter()
            .find_map(|(this, other)| Some(format!("{}{other}", path.strip_suffix(this)?)))
            .map_or(Vec::new(), |other| results.dataset(&other).unwrap().read_raw().unwrap());
        let largest = released.iter().chain(&opposite).fold(0.0, |largest: f64, value| largest.max(value.abs()));
        for (found, released) in found.iter().zip(&released) {
            assert!((found - released).abs() <= PEAK_TOLERANCE * largest, "{path}: {found:e}, not {released:e}");
        }
    }
}

macro_rules! jobs {
    ($($job:ident),+) => {
        mod writes_the_released_paths_and_peaks {
            $(#[test]
            fn $job() {
                super::assert_job(stringify!($job));
            })+
        }
    };
}

jobs!(base_drive, bracket, families, gravity, job, liftoff, nonlinear, random, shock);

fn assert_job(job: &str) {
    let folder = released_jobs();
    modeweld(folder.path(), &format!("run {job}.yaml"));
    let results = hdf5::File::open(folder.path().join(format!("{job}.h5"))).unwrap();
    assert_paths(&results, job);
    assert_peaks(&results, job);
}

#[test]
fn every_released_command_and_flag_works() {
    let (jobs, empty) = (released_jobs(), tempfile::tempdir().unwrap());
    for line in include_str!("commands.txt").lines() {
        modeweld(if line.starts_with("init") { empty.path() } else { jobs.path() }, line);
    }
}

/// Gathers the path of each key and `=word` that a schema allows. A list adds nothing to a path, and a name that the
/// user chooses adds `*`, so the names of the schema's definitions are free to change.
fn gather_keys(root: &Value, schema: &Value, path: &str, keys: &mut BTreeSet<String>) {
    if let Some(list) = schema.as_array() {
        return list.iter().for_each(|schema| gather_keys(root, schema, path, keys));
    }
    for (keyword, value) in schema.as_object().into_iter().flatten() {
        match keyword.as_str() {
            "$ref" => gather_keys(root, root.pointer(&value.as_str().unwrap()[1..]).unwrap(), path, keys),
            "anyOf" | "oneOf" | "allOf" | "items" => gather_keys(root, value, path, keys),
            "additionalProperties" => gather_keys(root, value, &format!("{path}/*"), keys),
            "patternProperties" => {
                for schema in value.as_object().unwrap().values() {
                    gather_keys(root, schema, &format!("{path}/*"), keys);
                }
            }
            "properties" => {
                for (key, schema) in value.as_object().unwrap() {
                    keys.insert(format!("{path}/{key}"));
                    gather_keys(root, schema, &format!("{path}/{key}"), keys);
                }
            }
            "enum" | "const" => {
                let words = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
                keys.extend(words.iter().filter_map(Value::as_str).map(|word| format!("{path}/={word}")));
            }
            _ => {}
        }
    }
}

#[test]
fn every_released_key_is_in_the_schema() {
    let schema: Value = serde_json::from_str(&modeweld(tempfile::tempdir().unwrap().path(), "schema")).unwrap();
    let mut keys = BTreeSet::new();
    gather_keys(&schema, &schema, "", &mut keys);
    let mut lost = Vec::new();
    for (path, words) in record("schema.keys") {
        let released = words.iter().map(|word| format!("{}/{word}", path.trim_end_matches('/')));
        lost.extend(released.filter(|key| !keys.contains(key)));
    }
    assert!(lost.is_empty(), "the schema has lost {lost:#?}");
}
