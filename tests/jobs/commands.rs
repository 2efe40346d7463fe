//! The commands, and the file that `run` leaves.

use crate::common::*;

#[test]
fn the_example_from_init_runs_without_a_warning() {
    let folder = Folder::new();
    assert_eq!(folder.command(&["init", "demo"]).code, Some(0));
    let run = folder.command(&["run", "demo/job.yaml"]);
    assert_eq!((run.code, run.stderr.trim()), (Some(0), "joined 1 node between booster and payload"));
    assert!(run.stdout.contains("payload.2.ry") && folder.path("demo/job.h5").exists(), "{}", run.stdout);
    let modes = folder.json(&["modes", "demo/job.yaml"]);
    assert_each(
        "mass",
        &numbers(&modes["rigid_mass"][0])[..1],
        &[12.0 * 600.0 + 400.0 + 350.0 + 1.5 * 2800.0 * 0.002],
        1e-12,
    );
    assert_eq!(folder.command(&["init", "demo"]).code, Some(2));
}

#[test]
fn every_job_in_configs_runs() {
    let paths = std::fs::read_dir(project("configs")).unwrap().map(|entry| entry.unwrap().path());
    let jobs: Vec<_> = paths.filter(|path| path.extension().is_some_and(|extension| extension == "yaml")).collect();
    assert!(jobs.len() >= 2);
    for job in jobs {
        let results = Folder::new().run_file(job.to_str().unwrap(), &[]);
        assert!(!results.stderr.contains("warning"), "{}: {}", job.display(), results.stderr);
        assert!(results.stdout.contains("channel"), "{}", job.display());
    }
}

fn three_cases() -> String {
    let case = |rest: &str| format!("{{transient: {{dt: 0.25, duration: 2}}, {rest}}}");
    let cases = [
        case("loads: {force: m.1, step: 2}"),
        case("keep: peaks, loads: {force: m.1, step: -3, delay: 0.5}"),
        case("loads: {force: m.1, step: 2}"),
    ];
    let stiffness = std::f64::consts::PI.powi(2);
    format!(
        "{}title: Three\nunits: {{length: mm, mass: t}}\ncases: {{up: {}, down: {}, again: {}}}",
        oscillator(1.0, stiffness, 0.0),
        cases[0],
        cases[1],
        cases[2]
    )
}

#[test]
fn the_envelope_names_the_governing_case_and_time() {
    let results = run(&three_cases());
    let stiffness = std::f64::consts::PI.powi(2);
    for (name, value) in
        [("max", 4.0 / stiffness), ("min", -6.0 / stiffness), ("time_of_max", 1.0), ("time_of_min", 1.5)]
    {
        assert_each(name, &results.vector(&format!("envelope/u/{name}")), &[value], 1e-13);
    }
    assert_eq!([results.texts("envelope/u/case_of_max"), results.texts("envelope/u/case_of_min")], [["up"], ["down"]]);
    assert!(!results.file.link_exists("cases/down/u/values"));
    let text = |location: &hdf5::Location, name: &str| {
        location.attr(name).unwrap().read_scalar::<hdf5::types::VarLenUnicode>().unwrap().to_string()
    };
    assert_eq!([text(&results.file, "format"), text(&results.file, "title")], ["modeweld-results", "Three"]);
    assert_eq!(text(&results.file.dataset("cases/up/a/values").unwrap(), "units"), "mm/s^2");
    assert_eq!(results.texts("job/text"), [three_cases()]);
}

#[test]
fn a_glob_picks_cases_and_json_gives_their_peaks() {
    let folder = Folder::new();
    let printed = folder.write("job.yaml", three_cases()).json(&["run", "job.yaml", "--case", "*n"]);
    assert_eq!(Vec::from_iter(printed["cases"].as_object().unwrap().keys()), ["down", "again"]);
    assert_eq!(printed["envelope"]["u"]["case_of_max"][0], "again");
    let missing = folder.command(&["run", "job.yaml", "--case", "dwon"]);
    assert!(missing.code == Some(2) && missing.stderr.contains("did you mean `down`"), "{}", missing.stderr);
}

#[test]
fn only_a_finished_run_replaces_a_result_and_nothing_else_is_replaced() {
    let folder = Folder::new();
    folder.write("job.yaml", three_cases()).write("notes.h5", "mine");
    assert_eq!(folder.command(&["run", "job.yaml", "-o", "notes.h5"]).code, Some(2));
    assert_eq!(std::fs::read(folder.path("notes.h5")).unwrap(), b"mine");
    for _ in 0..2 {
        let quiet = folder.command(&["run", "job.yaml", "--quiet"]);
        assert_eq!((quiet.code, quiet.stdout + &quiet.stderr), (Some(0), String::new()));
    }
    let earlier = std::fs::read(folder.path("job.h5")).unwrap();
    let failed = folder
        .write("job.yaml", three_cases().replace("step: 2", "step: 1e308, scale: 1e10"))
        .command(&["run", "job.yaml"]);
    assert!(failed.code == Some(2) && failed.stderr.contains("overflows"), "{}", failed.stderr);
    assert_eq!(std::fs::read(folder.path("job.h5")).unwrap(), earlier);
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 3);
}

/// The digest is that of `sha256sum`.
#[test]
fn input_files_are_recorded_by_their_hash() {
    let folder = Folder::new();
    let job = oscillator(1.0, 1.0, 0.0)
        + "cases: {c: {transient: {dt: 1, duration: 1}, loads: {force: m.1, table: load.txt}}}";
    let results = folder.write("load.txt", "0 0\n1 1\n").run(&job);
    assert_eq!(
        [results.texts("job/input_file"), results.texts("job/input_sha256")],
        [["load.txt"], ["e9773184bb7fcf10ba52af4729535cff0c4de9694d1364832dfc88ca3423d323"]]
    );
}
