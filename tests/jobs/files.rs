//! Files through the binary: HDF5 in, `show`, what other programs make of the results, absurd sizes,
//! provenance, and the files of earlier and later versions.

use std::process::Command;

use crate::archive::{contents, expect, shell};
use crate::common::*;

#[test]
fn matrices_selections_and_tables_come_from_hdf5_as_h5py_shows_them() {
    let folder = Folder::new();
    let file = hdf5::File::create(folder.path("data.h5")).unwrap();
    let datasets: [(&str, [usize; 2], &[f64]); 5] = [
        ("m", [2, 2], &[2.0, 0.0, 0.0, 4.0]),
        ("k", [2, 2], &[0.0; 4]),
        ("pattern", [2, 1], &[2.0, 8.0]),
        ("recovery", [3, 2], &[1.0, 0.0, 0.0, 1.0, 1.0, 10.0]),
        ("load", [2, 2], &[0.0, 1.0, 1.0, 3.0]),
    ];
    for (name, shape, values) in datasets {
        file.new_dataset::<f64>().shape(shape).create(name).unwrap().write_raw(values).unwrap();
    }
    file.close().unwrap();
    let results = folder.run(
        "components: {c: {matrices: {mass: {file: data.h5, name: m}, stiffness: {file: data.h5, name: k}}}}
outputs: {a: {acceleration: {component: c, matrix: {file: data.h5, name: recovery}}}}
cases: {c: {transient: {dt: 1, duration: 1}, loads: {force: {component: c, matrix: {file: data.h5, name: pattern}}, table: {file: data.h5, name: load}}}}",
    );
    assert_each("accelerations", &results.vector("cases/c/a/values"), &[1.0, 2.0, 21.0, 3.0, 6.0, 63.0], 1e-14);
}

#[test]
fn show_describes_a_matrix_and_a_result() {
    let folder = Folder::new();
    let matrix =
        &folder.matrix("k.mtx", &Matrix::from_row_slice(1, 2, &[3.0, 4.0])).json(&["show", "k.mtx"])["matrices"][0];
    assert_eq!(
        [&matrix["rows"], &matrix["columns"], &matrix["norm"]].map(|value| value.as_f64().unwrap()),
        [1.0, 2.0, 5.0]
    );
    let results = folder.run_file(project("configs/bracket.yaml").to_str().unwrap(), &[]);
    let shown = folder.command(&["show", "results0.h5"]).stdout;
    assert!(
        shown.starts_with(results.stdout.split("Results are in").next().unwrap()) && shown.contains("53.0093"),
        "{shown}"
    );
}

#[test]
fn absurd_sizes_are_refused_within_four_gigabytes() {
    let folder = Folder::new();
    folder.write("huge.mtx", "%%MatrixMarket matrix coordinate real symmetric\n9000000000 9000000000 1\n1 1 1\n");
    let case = |case: &str| format!("{}cases: {{c: {{{case}}}}}", oscillator(1.0, 1.0, 0.0));
    for job in [
        "components: {c: {matrices: {mass: huge.mtx, stiffness: huge.mtx}}}".to_owned(),
        case("transient: {dt: 1e-15, duration: 1}"),
        case("transient: {dt: 1, duration: 100}, loads: {force: m.1, sine: {amplitude: 1, hz: 1e12}}"),
        case("sweep: {from_hz: 1, to_hz: 2, points: 9000000000}"),
        case(
            "sweep: {hz: 1}, monte_carlo: {draws: 9000000000, seed: 1}, loads: {force: m.1, scale: {uniform: [0, 1]}}",
        ),
    ] {
        let capped = ["-c", "ulimit -v 4000000; exec \"$0\" run job.yaml --threads 2", env!("CARGO_BIN_EXE_modeweld")];
        let output =
            Command::new("sh").args(capped).current_dir(folder.write("job.yaml", &job).path("")).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{job}\n{}", String::from_utf8_lossy(&output.stderr));
    }
}

#[test]
#[ignore = "needs MODEWELD_PYTHON, with xarray"]
fn xarray_shows_named_axes() {
    let folder = Folder::new();
    let spectrum = "  a: {acceleration: m.1.x, shock_spectrum: {hz: [0.1]}}";
    folder.run(&format!(
        "{}cases:
  t: {{transient: {{dt: 1, duration: 2}}, loads: {{force: m.1, step: 1, scale: {{values: [1, 2]}}}}}}
  s: {{sweep: {{hz: 2}}, loads: {{force: m.1}}}}
  r: {{random: {{}}, loads: {{force: m.1, psd: [[1, 1], [2, 1]]}}}}",
        oscillator(1.0, 1.0, 0.1).replace("  a: {acceleration: m.1.x}", spectrum)
    ));
    let script = "import xarray
tree = xarray.open_datatree('results0.h5', engine='h5netcdf')
assert not [d for node in tree.subtree for d in node.dims if 'phony' in d]
paths = 'cases/t-1/u/values cases/s/u/imag cases/r/u/psd cases/t-2/a/shock_spectrum/max envelope/u/families/t/limit_of_max system/effective_mass'
print(*(','.join(tree[path].dims) for path in paths.split()))";
    let python = std::env::var_os("MODEWELD_PYTHON").expect("MODEWELD_PYTHON names a Python with xarray");
    let output = Command::new(python).args(["-c", script]).current_dir(folder.path("")).output().unwrap();
    let axes = "time,channel frequency_hz,channel frequency_hz,channel frequency_hz,channel channel mode,direction";
    assert_eq!(String::from_utf8_lossy(&output.stdout).trim(), axes, "{}", String::from_utf8_lossy(&output.stderr));
}

/// A copy of `tests/fixtures`.
fn fixtures() -> Folder {
    let folder = Folder::new();
    for name in ["chain.yaml", "push.csv", "results-v1.h5", "component-v1.h5"] {
        folder.write(name, std::fs::read(project("tests/fixtures").join(name)).unwrap());
    }
    folder
}

/// Those of three unit masses on springs of 100 and of 400, fixed at one end.
fn chain_hz() -> Vec<f64> {
    let hz = |root: f64| [1.0, 3.0, 5.0].map(|j| root * (j * std::f64::consts::PI / 14.0).sin() / std::f64::consts::PI);
    let mut all = [hz(10.0), hz(20.0)].concat();
    all.sort_by(f64::total_cmp);
    all
}

#[test]
fn a_results_file_of_version_1_opens_whole_and_todays_has_all_that_it_has() {
    let folder = fixtures();
    let shown = folder.json(&["show", "results-v1.h5"]);
    assert_each("frequencies", &numbers(&shown["system"]["frequency_hz"]), &chain_hz(), 1e-12);
    // A sudden force on a unit mass, and one far above every mode.
    let (envelope, family) = (&shown["envelope"]["end"], &shown["envelope"]["end"]["families"]["push"]);
    let at_start = |case: &str, channel: usize| shown["cases"][case]["end"]["max"][channel].as_f64().unwrap();
    assert_each(
        "peaks",
        &[at_start("push-1", 0), at_start("push-2", 0), at_start("twist", 1)],
        &[2.0, 6.0, 5.0],
        1e-12,
    );
    assert_eq!(envelope["case_of_max"], serde_json::json!(["push-2", "twist"]));
    let scatter = ["mean_of_max", "deviation_of_max"].map(|name| numbers(&family[name])[0]);
    assert_each("scatter", &scatter, &[4.0, 8.0_f64.sqrt()], 1e-12);
    assert_each("sweep", &numbers(&shown["sweep_envelope"]["end"]["max"])[..1], &[7.0], 1e-5);
    assert_each("RMS", &numbers(&shown["cases"]["noise"]["end"]["rms"])[..1], &[1.0], 1e-2);
    assert!(shown["chosen_modes"].as_str().unwrap().contains("modes: 6") && shown["warnings"][0].is_string());
    expect(&folder, "show results-v1.h5", 0, &[]);
    expect(&folder, "export results-v1.h5 --format csv", 0, &[]);

    let (old, new) = (contents(&folder.path("results-v1.h5")), folder.run_file("chain.yaml", &[]));
    let today = contents(&folder.path("results0.h5"));
    // An axis lists the datasets that use it, and there may be more of those today.
    for (path, stored) in old.iter().filter(|entry| !entry.0.ends_with("@REFERENCE_LIST")) {
        let type_of = |text: &String| text.split(' ').next().map(str::to_owned);
        assert_eq!(today.get(path).map(type_of), Some(type_of(stored)), "{path}");
        assert!(!path.ends_with("@units") || today[path] == *stored, "{path}");
    }
    let old =
        Results { file: hdf5::File::open(folder.path("results-v1.h5")).unwrap(), stdout: "".into(), stderr: "".into() };
    for path in ["push-2/end/values", "sine/end/real", "sine/end/imag"] {
        assert_close(path, &old.matrix(&format!("cases/{path}")), &new.matrix(&format!("cases/{path}")), 1e-9);
    }
    // That file's spectra stop with the run, and the ring-down can only add to them.
    let [stopped, whole] = [&old, &new].map(|file| file.matrix("cases/twist/end/shock_spectrum/maximax"));
    assert!(stopped.iter().zip(&whole).all(|(stopped, whole)| *stopped <= whole + 1e-9));
    assert_eq!(old.texts("job/input_sha256"), new.texts("job/input_sha256"));
}

const RECEIVER: &str = "components: {c: {superelement: {matrices: component-v1.h5}}}
outputs: {u: {displacement: c.3.x}}
cases: {slow: {sweep: {hz: 1e-7}, loads: {force: c.3.x, amplitude: 100}}}";

#[test]
fn a_component_file_of_version_1_opens_whole() {
    let folder = fixtures();
    assert!(contents(&folder.path("component-v1.h5"))["/@format_version"].ends_with("[1]"));
    let results = folder.run(RECEIVER);
    assert_each("frequencies", &results.hz(), &chain_hz(), 1e-10);
    assert_each("three springs in series", &results.vector("cases/slow/u/real"), &[3.0], 1e-10);
}

#[test]
fn a_newer_version_is_refused_by_name() {
    let folder = fixtures();
    folder.write("receiver.yaml", RECEIVER);
    for name in ["results-v1.h5", "component-v1.h5"] {
        // Through a copy, since the lock on a file open for writing may pass to another test's child.
        let draft = folder.write("draft", std::fs::read(folder.path(name)).unwrap()).path("draft");
        hdf5::File::open_rw(&draft).unwrap().attr("format_version").unwrap().write_scalar(&2_i64).unwrap();
        folder.write(name, std::fs::read(&draft).unwrap());
        std::fs::remove_file(draft).unwrap();
    }
    let of_results = [
        "show",
        "report",
        "compare results-v1.h5",
        "merge -o merged.h5",
        "export --format csv",
        "export --format uff",
        "export --format state-space",
    ];
    for command in of_results {
        expect(&folder, &format!("{command} results-v1.h5"), 2, &["results-v1.h5", "format version 2"]);
    }
    expect(&folder, "show component-v1.h5", 2, &["component-v1.h5", "format version 2"]);
    for command in ["run", "check", "modes", "verify", "reduce --component c -o c.h5", "submit --tasks 1 --dry-run"] {
        expect(&folder, &format!("{command} receiver.yaml"), 2, &["component-v1.h5", "format version 2"]);
    }
}

#[test]
fn every_input_is_hashed_with_the_files_that_it_includes() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("parts")).unwrap();
    let dmig = |name: &str| format!("DMIG,{name},0,6,2\nDMIG,{name},1,1,,1,1,1.0\n");
    let files = [
        ("model.pch", format!("{}include 'parts/\n  k.pch'\n$ INCLUDE 'unread.pch'\n", dmig("MAA"))),
        ("parts/k.pch", "INCLUDE 'deeper.pch'\n".to_owned()),
        ("parts/deeper.pch", dmig("KAA")),
        ("mesh.inp", "*HEADING\n*Include, input=parts/mesh.inp\n".to_owned()),
        ("parts/mesh.inp", "*NODE,\n INPUT=\"nodes.txt\"\n".to_owned()),
        ("nodes.txt", "1, 0., 0., 0.\n".to_owned()),
        ("load.csv", "0, 0\n1, 0\n".to_owned()),
    ];
    files.iter().fold(folder.write("unread.pch", ""), |folder, (name, text)| folder.write(name, text));
    let job = "components:
  c: {matrices: {mass: {file: model.pch, name: MAA}, stiffness: {file: model.pch, name: KAA}, nodes: mesh.inp}}
outputs: {u: {displacement: c.1.x}}
cases: {c: {transient: {dt: 1, duration: 1}, loads: {force: c.1.x, table: load.csv}}}";
    let results = folder.run(job);
    let stored = results.texts("job/input_sha256").into_iter().zip(results.texts("job/input_file"));
    let mut stored = Vec::from_iter(stored.map(|(hash, name)| format!("{hash}  {name}")));
    let names = files.map(|file| file.0).join(" ");
    let expected = shell(&folder, &format!("sha256sum {names} 2>/dev/null || shasum -a 256 {names}")).stdout;
    let mut expected = Vec::from_iter(expected.lines());
    stored.sort();
    expected.sort();
    assert_eq!(stored, expected);
    assert_eq!(results.texts("job/text"), [job]);
}

#[test]
fn an_input_that_changes_after_it_is_read_is_not_hashed_as_if_it_had_been_read() {
    let folder = fixtures();
    let (job, path) = (modeweld::job::Job::read(folder.path("chain.yaml")).unwrap(), folder.path("push.csv"));
    let written = path.metadata().unwrap().modified().unwrap();
    // Of the same length and with the old date, as some tools that copy leave it.
    std::fs::rename(folder.write("new.csv", "0, 3\n0.5, 3\n").path("new.csv"), &path).unwrap();
    std::fs::File::open(&path).unwrap().set_modified(written).unwrap();
    let error = job.run(&Default::default(), &()).unwrap_err().to_string();
    assert!(error.contains("push.csv changed") && !folder.path("chain.h5").exists(), "{error}");
}
