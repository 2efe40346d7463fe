//! CSV and UFF: what is chosen, long histories, and what may be replaced.

use super::{assert_refused, export};
use crate::common::*;

fn with_results() -> Folder {
    let folder = Folder::new();
    folder.json(&["run", project("tests/readers/every_kind.yaml").to_str().unwrap(), "-o", "job.h5"]);
    folder
}

fn read(folder: &Folder, name: &str) -> String {
    std::fs::read_to_string(folder.path(name)).unwrap()
}

#[test]
fn the_envelope_is_over_the_chosen_cases() {
    let folder = with_results();
    let said = export(&folder, "job.h5 --format csv --case knock-[13] --only sag");
    let curves = &said["files"].as_array().unwrap()[4..6];
    assert_eq!(curves, ["cases/knock-1/sag.csv", "cases/knock-3/sag.csv"]);
    assert!(said["warnings"].to_string().contains("only part of family knock"));
    // Over all the cases, knock-2 governs both ways.
    let envelope = read(&folder, "job-csv/envelope.csv");
    assert_eq!((envelope.lines().count(), envelope.matches("knock-1").count()), (2, 2), "{envelope}");
    assert_eq!(read(&folder, "job-csv/statistics.csv").lines().count(), 1);

    export(&folder, "job.h5 --format csv --case knock --peaks");
    assert_eq!(read(&folder, "job-csv/statistics.csv").lines().count(), 1 + 10);
    assert!(!folder.path("job-csv/cases").exists());
    assert_eq!(export(&folder, "job.h5 --format uff --case even --only t*")["functions"], 3);
}

/// The histories are longer than a block, and come back through the readers of load tables.
#[test]
fn long_histories_come_back_as_loads() {
    const CHANNELS: usize = 301;
    let folder = Folder::new();
    let wide = format!("u: {{displacement: [{}]}}", ["m.1.x"; CHANNELS].join(", "));
    let job = oscillator(1.0, 4.0, 0.0).replace("u: {displacement: m.1.x}", &wide);
    let times = "transient: {dt: 0.01, duration: 35.02}";
    folder
        .write("job.yaml", format!("{job}cases: {{c: {{{times}, loads: {{force: m.1, step: 2}}}}}}"))
        .json(&["run", "job.yaml"]);
    export(&folder, "job.h5 --format csv --only u");
    export(&folder, "job.h5 --format uff --only u");
    let tables = ["file: job-csv/cases/c/u.csv, columns: 302", "file: job.uff, name: c/u/m.1.x, occurrence: 301"];
    for table in tables {
        let load = format!("cases: {{c: {{{times}, loads: {{force: m.1, table: {{{table}}}}}}}}}");
        let results = folder.write("next.yaml", oscillator(1.0, 0.0, 0.0) + &load).run_file("next.yaml", &[]);
        assert_close(table, &results.history("c", "a"), &results.sampled("c", |t| t.sin().powi(2)), 1e-11);
    }
}

#[test]
fn only_an_untouched_export_is_replaced() {
    let folder = with_results();
    for format in ["csv", "uff"] {
        export(&folder, &format!("job.h5 --format {format}"));
        export(&folder, &format!("job.h5 --format {format} --only sag"));
        assert_refused(&folder, &format!("job.h5 --format {format} -o job.h5"), "left alone");
        assert_refused(&folder, &format!("job.h5 --format {format} -o ."), "left alone");
        assert_refused(&folder, &format!("job.h5 --format {format} -o no/such"), "cannot write no/such");
    }
    assert_refused(&folder, "job.h5 --format csv -o job.uff", "left alone");
    assert_refused(&folder, "job.h5 --format uff -o job-csv", "left alone");

    folder.write("job-csv/cases/notes.txt", "mine");
    assert_refused(&folder, "job.h5 --format csv", "left alone");
    std::fs::remove_file(folder.path("job-csv/cases/notes.txt")).unwrap();
    let measured = std::fs::read_to_string(project("tests/formats/samples/force.uff")).unwrap();
    for (name, format, more) in [("job-csv/peaks.csv", "csv", "mine\n"), ("job.uff", "uff", &measured)] {
        let edited = read(&folder, name) + more;
        assert_refused(folder.write(name, &edited), &format!("job.h5 --format {format}"), "left alone");
        assert_eq!(read(&folder, name), edited);
    }
}

#[test]
fn an_export_that_the_job_reads_is_not_replaced() {
    let folder = with_results();
    export(&folder, "job.h5 --format uff --case knock-1 --only sag -o load.uff");
    export(&folder, "job.h5 --format csv --case knock-1 --only sag -o loads");
    let loads = "[{force: m.1, table: load.uff}, {force: m.1, table: loads/cases/knock-1/sag.csv}]";
    let case = format!("cases: {{c: {{transient: {{dt: 0.01, duration: 0.02}}, loads: {loads}}}}}");
    folder.write("next.yaml", oscillator(1.0, 1.0, 0.0) + &case).json(&["run", "next.yaml"]);
    assert_refused(&folder, "next.h5 --format uff -o load.uff", "an input of the job");
    assert_refused(&folder, "next.h5 --format csv -o loads", "an input of the job");
}

#[test]
fn an_export_that_fails_midway_leaves_the_earlier_one() {
    let folder = with_results();
    let names = [("csv", "job-csv/index.csv"), ("uff", "job.uff")];
    let earlier = names.map(|(format, name)| {
        export(&folder, &format!("job.h5 --format {format}"));
        read(&folder, name)
    });
    hdf5::File::open_rw(folder.path("job.h5")).unwrap().unlink("cases/noise/root/psd").unwrap();
    for ((format, name), earlier) in names.into_iter().zip(earlier) {
        assert_refused(&folder, &format!("job.h5 --format {format}"), "damaged");
        assert_eq!(read(&folder, name), earlier);
    }
}

#[test]
fn what_cannot_be_exported_is_refused() {
    let folder = with_results();
    folder.write("bare.yaml", oscillator(1.0, 1.0, 0.0)).json(&["run", "bare.yaml"]);
    for (arguments, words) in [
        ("job.h5 --format csv --case noies", "did you mean `noise`"),
        ("job.h5 --format uff --only tpi", "no output matches `tpi`"),
        ("job.h5 --format uff --case brief --only sag", "kept only their peaks"),
        ("job.h5 --format csv --dt 1 --hold zero", "`--dt` goes with `--format state-space`"),
        ("bare.yaml --format csv", "run the job"),
        ("bare.h5 --format csv", "nothing to export"),
    ] {
        assert_refused(&folder, arguments, words);
    }
    assert!(!folder.path("job.uff").exists() && !folder.path("job-csv").exists());
}
