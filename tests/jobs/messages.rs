//! The codes of errors and warnings, and the words of their advice.

use std::path::{Path, PathBuf};

use modeweld::job::{Job, RunOptions};
use modeweld::response::Transient;
use modeweld::{Code, Warnings};
use serde_json::{Value, json};

use crate::archive::{expect, varied};
use crate::common::*;
use crate::shards::shards;

/// A beam that is large enough for the cache, with a mass that its reduction warns of.
const LARGE_MASS: &str = "components:
  a:
    elements:
      nodes: {1: [0, 0, 0], 2: [1, 0, 0], 3: [2, 0, 0]}
      beams:
        - nodes: [1, 2, 3]
          divisions: 15
          section: {youngs_modulus: 7e10, poissons_ratio: 0.3, density: 2800, area: 1e-3, iy: 1e-6, iz: 2e-6,
                    torsion_constant: 1e-6}
      masses: {node: 2, mass: 1e9}
    supports: 1
    reduction: {method: craig-bampton, modes: 4}
";

const UNDAMPED_RANDOM: &str = "cases: {c: {random: {}, loads: {force: m.1.x, psd: [[0.1, 1], [10, 1]]}}}";

/// The one object that a command prints.
#[track_caller]
fn reply(folder: &Folder, command: &str, exit_code: i32) -> Value {
    serde_json::from_str(&expect(folder, &format!("{command} --json"), exit_code, &[]).stdout).unwrap()
}

/// The code of the warning that has these words.
#[track_caller]
fn code_of<'a>(reply: &'a Value, words: &str) -> &'a Value {
    let [texts, codes] = ["warnings", "warning_codes"].map(|key| reply[key].as_array().unwrap());
    assert_eq!(texts.len(), codes.len());
    let place = texts.iter().position(|text| text.as_str().unwrap().contains(words));
    &codes[place.unwrap_or_else(|| panic!("no `{words}` in {texts:#?}"))]
}

#[test]
fn the_page_lists_every_code_with_its_meaning_and_remedy() {
    let page = std::fs::read_to_string(project("docs/messages.md")).unwrap();
    let rows = page.split_once("## The codes").unwrap().1.lines().filter(|line| line.starts_with("| `"));
    let listed = rows.map(|row| {
        let cells = Vec::from_iter(row.trim_matches('|').split('|').map(str::trim));
        assert!(cells.len() == 3 && !cells.contains(&""), "{row}");
        cells[0].trim_matches('`')
    });
    assert_eq!(Vec::from_iter(listed), Vec::from_iter(Code::ALL.iter().map(|code| code.name())));
}

#[test]
fn a_failing_command_prints_its_code() {
    let (folder, sound) = (Folder::new(), oscillator(1.0, 4.0, 0.0));
    folder.write("torn.mtx", "%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 1\n");
    let matrices = |file: &str| format!("components: {{a: {{matrices: {{mass: {file}, stiffness: {file}}}}}}}");
    for (job, code) in [
        ("components: [".to_owned(), "job-syntax"),
        (sound.replace("outputs", "outptus"), "unknown-key"),
        (sound.replace("velocity: m.1", "velocity: n.1"), "unknown-name"),
        (sound.replace("mass: 1e0", "mass: -1"), "invalid-element"),
        (sound.clone() + "cases: {c: {transient: {dt: 2, duration: 1}}}", "invalid-input"),
        (sound.clone() + UNDAMPED_RANDOM, "unbounded-response"),
        (matrices("absent.mtx"), "file-not-found"),
        (matrices("torn.mtx"), "bad-file"),
    ] {
        let error = &reply(folder.write("job.yaml", &job), "run job.yaml", 2)["error"];
        assert!(error["code"] == code && error["kind"] == "input", "{error}, not {code}");
        let plain = expect(&folder, "run job.yaml", 2, &[error["message"].as_str().unwrap()]);
        assert!(plain.stdout.is_empty() && plain.stderr.contains(error["help"].as_str().unwrap_or_default()));
    }
    assert_eq!(reply(&folder, "run job.yaml --fast", 2)["error"]["code"], "usage");
    assert_eq!(
        reply(folder.write("job.yaml", sound), "run job.yaml -o torn.mtx", 2)["error"]["code"],
        "file-protected"
    );
}

#[test]
fn a_command_that_fails_after_its_result_prints_one_object() {
    let folder = Folder::new();
    let checked = reply(folder.write("job.yaml", oscillator(1.0, 4.0, 0.0) + UNDAMPED_RANDOM), "check job.yaml", 1);
    assert_eq!([&checked["error"]["code"], &checked["error"]["kind"]], ["check-failed", "failure"]);
    let finding = &checked["findings"][0];
    assert_eq!([&finding["check"], &finding["code"]], ["solution", "unbounded-response"]);
    assert!(finding["advice"].as_str().unwrap().contains("`damping: {ratio: 0.01}`"), "{finding}");
}

#[test]
fn warnings_keep_their_codes_and_words_in_the_cache() {
    let folder = Folder::new();
    let fresh = reply(folder.write("job.yaml", LARGE_MASS), "modes job.yaml", 0);
    assert_eq!(code_of(&fresh, "put that node in `boundary`"), "mass");
    let cached = expect(&folder, "modes job.yaml --json", 0, &["from the cache"]).stdout;
    assert_eq!(serde_json::from_str::<Value>(&cached).unwrap(), fresh);
}

#[test]
fn warnings_keep_their_codes_through_shards_and_exports() {
    let folder = varied();
    let names = shards(folder.write("ramp.csv", "0, 0\n0.02, 10\n"), 2, "--estimate-error");
    assert_eq!(code_of(&reply(&folder, "show job.shard-1-of-2.h5", 0), "cover only"), "partial-results");
    let merged = reply(&folder, &format!("merge {names} -o merged.h5"), 0);
    for reply in [merged, reply(&folder, "export merged.h5 --format csv", 0)] {
        assert_eq!(code_of(&reply, "`after: hold`"), "load-jump");
        assert_eq!(code_of(&reply, "case release: the initial velocity"), "initial-state");
        assert_eq!(code_of(&reply, "truncation error is above"), "truncation-error");
        assert!(!reply["warning_codes"].as_array().unwrap().contains(&json!("unclassified")), "{reply}");
    }
}

#[test]
fn a_file_without_codes_keeps_its_warnings() {
    let folder = Folder::new();
    expect(folder.write("job.yaml", LARGE_MASS), "run job.yaml", 0, &[]);
    // Another test's child process may inherit an open file, so only a copy is opened here.
    std::fs::copy(folder.path("job.h5"), folder.path("open.h5")).unwrap();
    hdf5::File::open_rw(folder.path("open.h5")).unwrap().unlink("job/warning_codes").unwrap();
    std::fs::copy(folder.path("open.h5"), folder.path("old.h5")).unwrap();
    assert_eq!(code_of(&reply(&folder, "show old.h5", 0), "ten million"), "unclassified");
}

#[test]
fn a_job_is_advised_in_its_keys_and_the_bare_library_in_plain_words() {
    let folder = Folder::new();
    let read = |job: &str| Job::read(folder.write("job.yaml", job).path("job.yaml"));
    let bare = Transient::new(0.0, 2.0, 1.0).unwrap_err();
    assert_eq!(bare.to_string(), "the time step, 2, is longer than the duration, 1");
    let job = oscillator(1.0, 4.0, 0.0);
    let error = read(&format!("{job}cases: {{c: {{transient: {{dt: 2, duration: 1}}}}}}")).err().unwrap();
    assert!(error.to_string().contains("`dt`, 2, is longer") && error.code() == bare.code(), "{error}");

    let error = read(&(job + UNDAMPED_RANDOM)).unwrap().run(&RunOptions::default(), &()).unwrap_err();
    assert!(error.to_string().contains("`damping: {ratio: 0.01}`") && error.code() == Code::UnboundedResponse);

    let mut warnings = Warnings::new();
    read(LARGE_MASS).unwrap().system(&mut warnings).unwrap();
    assert!(warnings.coded().any(|(code, text)| code == Code::Mass && text.contains("`boundary`")), "{warnings:?}");
}

fn sources(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        _ if path.file_stem().unwrap() == "tests" => Vec::new(),
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().filter(|extension| *extension == "rs").map(|_| path.to_owned())),
    }
}

/// Keys, flags and commands are always written in backticks, and outside comments only a string can hold one.
#[test]
fn the_inner_crates_name_no_key_flag_or_command() {
    let read = |path: &PathBuf| std::fs::read_to_string(path).unwrap();
    // Elements and modal data are structs that a caller fills in. A message about one may name its public fields.
    let structs = ["elements", "modal_data.rs"].map(|name| sources(&project("crates/mechanics/src/model").join(name)));
    let mut named = Vec::new();
    for path in sources(&project("crates")) {
        let own = String::from_iter(structs.iter().filter(|files| files.contains(&path)).flatten().map(read));
        let is_own = |name: &str| own.contains(&format!("pub {name}:")) || own.contains(&format!("pub fn {name}("));
        // What the user typed, quoted back.
        let is_value = |name: &str| name.starts_with('{') && name.ends_with('}') && !name.contains(' ');
        for line in read(&path).lines().filter(|line| !line.trim_start().starts_with("//")) {
            let mut quoted = line.split('`').skip(1).step_by(2);
            if quoted.any(|name| !is_own(name) && !is_value(name)) || line.contains(" --") {
                named.push(format!("{}: {}", path.display(), line.trim()));
            }
        }
    }
    assert!(named.is_empty(), "these need a `Remedy` or a `Setting`: {named:#?}");
}
