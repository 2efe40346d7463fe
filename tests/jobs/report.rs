//! `modeweld report`, and `show` of a results file. The checks in a browser are in tests/browser.

use std::process::Command;

use crate::common::{Folder, Matrix, oscillator, project};

const PUSH: &str = "cases:\n  push: {transient: {dt: 0.1, duration: 10}, loads: {force: m.1.x, step: 1}}\n";

const EVERY_KIND: &str = "units: {length: m, mass: kg}
components:
  mast:
    elements:
      nodes: {1: [0, 0, 0], 2: [0, 0, 1]}
      beams:
        - nodes: [1, 2]
          divisions: 2
          section: {youngs_modulus: 7e10, poissons_ratio: 0.3, density: 2700, area: 1e-3, iy: 1e-6, iz: 2e-6, torsion_constant: 2e-6}
      masses: [{node: 2, mass: 6, offset: [0.1, 0, 0]}]
    supports: 1
system: {damping: {ratio: 0.03}}
outputs:
  a: {acceleration: [mast.2.x, mast.2.z], shock_spectrum: {from_hz: 10, to_hz: 400, points: 9}}
  foot: {reaction: [mast.1.x, mast.1.ry]}
cases:
  bump: {transient: {dt: 0.001, duration: 0.2}, loads: {force: mast.2.x, half_sine: {amplitude: 90, duration: 0.01}}}
  gust:
    transient: {dt: 0.001, duration: 0.2}
    keep: peaks
    loads: {force: mast.2.x, table: gust.csv, scale: {values: [1, -2, 3]}}
  sine: {sweep: {from_hz: 5, to_hz: 900, points: 70}, loads: {force: mast.2.x}}
  noise: {random: {}, loads: {force: mast.2.x, psd: [[5, 1], [100, 2]]}}
";

/// A folder with the job's `results.h5`.
fn solved(job: &str) -> Folder {
    let folder = Folder::new();
    folder.write("gust.csv", "0, 0\n0.05, 100\n0.1, 0\n").write("results.yaml", job).json(&["run", "results.yaml"]);
    folder
}

/// Changes a results file. That is done on a copy, whose lock a command that another test starts may inherit.
pub fn edit(folder: &Folder, file: &str, change: impl FnOnce(&hdf5::File) -> hdf5::Result<()>) {
    let copy = tempfile::NamedTempFile::new().unwrap();
    std::fs::copy(folder.path(file), copy.path()).unwrap();
    hdf5::File::open_rw(copy.path()).and_then(|open| change(&open).and_then(|()| open.close())).unwrap();
    std::fs::copy(copy.path(), folder.path(file)).unwrap();
}

fn pushed() -> Folder {
    solved(&(oscillator(1.0, 4.0, 0.1) + PUSH))
}

fn campaign(cases: usize) -> Folder {
    solved(&format!(
        "{}cases:
  gust:
    transient: {{dt: 0.02, duration: 12}}
    loads: {{force: m.1.x, step: 1, scale: {{from: 1, to: 2, count: {cases}}}}}",
        oscillator(1.0, 4.0, 0.1)
    ))
}

/// Writes the report, and runs a script of tests/browser on it.
#[track_caller]
fn browse(folder: &Folder, options: &[&str], script: &str) {
    folder.json(&[&["report", "results.h5"], options].concat());
    let python = std::env::var_os("MODEWELD_PYTHON").expect("MODEWELD_PYTHON names a Python with playwright");
    let mut command = Command::new(python);
    command.arg("-B").arg(project("tests/browser").join(script)).arg(env!("CARGO_BIN_EXE_modeweld"));
    let output = command.current_dir(folder.path("")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[track_caller]
fn assert_refused(folder: &Folder, arguments: &[&str], words: &str) {
    let outcome = folder.command(arguments);
    assert!(outcome.code == Some(2) && outcome.stderr.contains(words), "{:?}: {}", outcome.code, outcome.stderr);
}

#[test]
fn a_report_replaces_only_a_report() {
    let folder = pushed();
    folder
        .write("notes.html", "<!DOCTYPE html>\n<p>Mine, and longer than a report's first two lines</p>")
        .write("empty", "");
    for name in ["notes.html", "empty", "results.h5", "results.yaml"] {
        let before = std::fs::read(folder.path(name)).unwrap();
        assert_refused(&folder, &["report", "results.h5", "-o", name], "is not a modeweld report");
        assert_eq!(std::fs::read(folder.path(name)).unwrap(), before);
    }
    assert_eq!(folder.json(&["report", "results.h5"])["curves"], 3);
    let page = folder.json(&["report", "results.h5", "--channel", "u"]);
    assert_eq!(page["curves"], 1);
    assert_eq!(page["bytes"], folder.path("results.html").metadata().unwrap().len());
}

#[test]
fn a_page_that_cannot_be_written_whole_leaves_the_earlier_one() {
    let folder = pushed();
    folder.json(&["report", "results.h5"]);
    let state = || (std::fs::read(folder.path("results.html")).unwrap(), folder.path("").read_dir().unwrap().count());
    let before = state();
    let limited = "trap '' XFSZ; ulimit -f 1000; exec \"$0\" report results.h5 --channel u";
    let mut shell = Command::new("sh");
    let output =
        shell.args(["-c", limited, env!("CARGO_BIN_EXE_modeweld")]).current_dir(folder.path("")).output().unwrap();
    assert_eq!(output.status.code(), Some(1), "{}", String::from_utf8_lossy(&output.stderr));
    assert!(state() == before);
}

#[test]
fn bad_input_is_named_and_writes_no_page() {
    let folder = pushed();
    assert_refused(&folder, &["report", "absent.h5"], "cannot read absent.h5");
    assert_refused(&folder, &["report", "results.yaml"], "results.yaml: it is not a modeweld results file");
    assert_refused(&folder, &["report", "results.h5", "--case", "psuh"], "did you mean `push`?");
    assert_refused(&folder, &["report", "results.h5", "--channel", "w/*"], "no output or channel matches `w/*`");
    assert_refused(&folder, &["report", "results.h5", "-o", "absent/page.html"], "cannot write absent/page.html");
    edit(&folder, "results.h5", |file| {
        file.unlink("cases/push/v/values")?;
        file.new_dataset::<f64>().shape((5, 1)).create("cases/push/v/values").map(drop)
    });
    assert_refused(&folder, &["report", "results.h5"], "/cases/push/v/values is [5, 1], but there are 101 samples");
    assert!(!folder.path("results.html").exists());
}

#[test]
fn a_page_keeps_within_its_size_by_thinning_and_then_by_leaving_out() {
    let folder = campaign(120);
    let page = |options: &[&str]| folder.json(&[&["report", "results.h5"], options].concat());
    let counts = |page: &serde_json::Value| {
        ["curves", "curves_thinned", "curves_left_out"].map(|key| page[key].as_u64().unwrap())
    };
    assert_eq!(counts(&page(&[])), [360, 0, 0]);
    assert_eq!(counts(&page(&["--case", "gust-00?", "--case", "gust-001", "--channel", "[uv]/m.*"])), [18, 0, 0]);
    assert_eq!(counts(&page(&["--case", "gust", "--points", "250"])), [360, 360, 0]);
    let small = page(&["--max-size", "5"]);
    let [kept, _, left_out] = counts(&small);
    assert!(kept > 6 && left_out > 0 && kept + left_out == 360, "{small}");
    assert!((4_900_000..=5_000_000).contains(&small["bytes"].as_u64().unwrap()), "{small}");
    let said = folder.command(&["report", "results.h5", "--max-size", "5", "--quiet"]).stderr;
    assert!(said.contains(&format!("leaves out {left_out} of 360 curves (every governing curve is kept)")), "{said}");
}

#[test]
fn a_shard_and_single_precision_are_told() {
    let folder = pushed();
    assert!(!folder.command(&["show", "results.h5"]).stdout.contains("shard"));
    folder.json(&["run", "results.yaml", "-o", "results.h5", "--shard", "1/8", "--precision", "single", "--compress"]);
    for said in [folder.command(&["show", "results.h5"]).stdout, folder.command(&["report", "results.h5"]).stderr] {
        assert!(said.contains("only shard 1/8") && said.contains("single precision"), "{said}");
    }
    assert_eq!(folder.json(&["show", "results.h5"])["shard"], "1/8");
}

#[test]
fn show_gives_the_top_of_a_shock_spectrum_and_with_all_every_channel() {
    // A free unit mass under a step has a constant acceleration of 1, which an oscillator overshoots.
    let outputs = format!("a: {{acceleration: [{}], shock_spectrum: {{hz: 1, q: 10}}}}", ["m.1.x"; 25].join(", "));
    let folder = solved(&format!(
        "components: {{m: {{elements: {{directions: x, nodes: {{1: [0, 0, 0]}}, masses: [{{node: 1, mass: 1}}]}}}}}}
outputs: {{{outputs}}}
cases: {{push: {{transient: {{dt: 0.001, duration: 1}}, loads: {{force: m.1.x, step: 1}}}}}}"
    ));
    let overshoot =
        1.0 + (-0.05 * (std::f64::consts::PI - 2.0 * 0.05_f64.asin()) / (1.0 - 0.05_f64.powi(2)).sqrt()).exp();
    for (options, rows) in [(&[][..], 24), (&["--all"], 25)] {
        let shown = folder.command(&[&["show", "results.h5"], options].concat()).stdout;
        let (peaks, spectra) = shown.split_once("top of the shock spectrum over the cases, at Q = 10").unwrap();
        assert_eq!([peaks, spectra].map(|table| table.matches("m.1.x").count()), [rows; 2]);
        let top: f64 = spectra.lines().nth(2).unwrap().split_whitespace().nth(2).unwrap().parse().unwrap();
        assert!((top - overshoot).abs() < 2e-3, "{top}, not {overshoot}");
    }
}

#[test]
fn show_names_the_unit_of_frequency_when_time_is_not_in_seconds() {
    let shown =
        solved(&format!("units: {{time: ms}}\n{}", oscillator(1.0, 4.0, 0.1))).command(&["show", "results.h5"]).stdout;
    assert!(shown.contains("0.318310 1/ms") && !shown.contains("Hz"), "{shown}");
}

#[test]
#[ignore = "needs MODEWELD_PYTHON, with playwright and h5py, and chromium"]
fn plots_and_tables_in_a_browser_are_what_h5py_reads() {
    browse(&solved(EVERY_KIND), &[], "every_kind.py");
}

#[test]
#[ignore = "needs MODEWELD_PYTHON, with playwright and h5py, and chromium"]
fn thinning_loses_no_spike_of_one_sample() {
    // Longer than one block of reading. The force shows at once in the acceleration.
    let cases = "cases:
  long:
    transient: {dt: 1, duration: 1100000}
    loads: {force: m.1.x, table: [[70000, 0], [70001, 5], [70002, 0], [1048575, 0], [1048576, -3], [1048577, 0]]}
  fine: {sweep: {from_hz: 0.00001, to_hz: 0.001, points: 9001}, loads: {force: m.1.x}}";
    browse(&solved(&(oscillator(1.0, 1e-6, 1e-5) + cases)), &["--points", "500", "--channel", "a"], "thinned.py");
}

#[test]
#[ignore = "needs MODEWELD_PYTHON, with playwright and h5py, and chromium"]
fn a_thousand_cases_keep_their_peaks_and_their_governing_curves() {
    browse(&campaign(1000), &["--max-size", "6"], "campaign.py");
}

#[test]
#[ignore = "needs MODEWELD_PYTHON, with playwright and h5py, and chromium"]
fn names_that_look_like_markup_stay_text() {
    let model = oscillator(1.0, 4.0, 0.1);
    let rest = r#"title: '</title></script><!--<script><img src=x onerror=alert(1)> &amp; "Δ" {numbers}'
outputs:
  <i>out:
    displacement: [m.1.x, m.1.x, m.1.x]
    labels: ['</script><b>x</b><br>&lt;', '$\alpha^2$', '<a href="page.html">%{x}</a> 5 %']
    units: <sup>2</sup>
cases:
  '<b>%{y} $a$ &gt; <extra>': {transient: {dt: 0.2, duration: 2}, loads: {force: m.1.x, step: 1}}
  __proto__: {transient: {dt: 0.2, duration: 2}, loads: {force: m.1.x, step: 2}}"#;
    browse(&solved(&format!("{}{rest}", model.split("outputs:").next().unwrap())), &[], "markup.py");
}

#[test]
#[ignore = "needs MODEWELD_PYTHON, with playwright and h5py, and chromium"]
fn what_is_not_a_number_shows_as_unknown() {
    browse(&pushed(), &[], "unknown.py");
}

#[test]
#[ignore = "needs MODEWELD_PYTHON, with playwright and h5py, and chromium"]
fn a_model_without_cases_or_geometry_has_a_page() {
    let folder = Folder::new();
    folder.matrix("m.mtx", &Matrix::from_element(1, 1, 2.0)).matrix("k.mtx", &Matrix::from_element(1, 1, 8.0));
    folder
        .write("results.yaml", "components: {m: {matrices: {mass: m.mtx, stiffness: k.mtx}}}")
        .json(&["run", "results.yaml"]);
    browse(&folder, &[], "modes_only.py");
}
