//! The exported state space, against closed forms.

use hdf5::types::VarLenUnicode;

use super::{assert_refused, export};
use crate::common::*;

/// A mass of 2 on a spring of 50 and a damper of 4. The fixture was exported from this job.
fn pushed_mass() -> String {
    oscillator(2.0, 50.0, 4.0)
        + "title: One mass\nunits: {length: m, mass: kg}
cases: {push: {transient: {dt: 0.1, duration: 1}, loads: {force: m.1.x, table: push.csv}}}\n"
}

fn with_pushed_mass() -> Folder {
    let folder = Folder::new();
    folder.write("push.csv", "0,0\n1,1\n").write("job.yaml", pushed_mass());
    folder
}

fn open(path: std::path::PathBuf) -> Results {
    Results { file: hdf5::File::open(path).unwrap(), stdout: String::new(), stderr: String::new() }
}

/// Each object's path, shape and attributes' names.
fn layout(group: &hdf5::Group) -> Vec<(String, Vec<usize>, Vec<String>)> {
    let own = (group.name(), Vec::new(), group.attr_names().unwrap());
    let datasets =
        group.datasets().unwrap().into_iter().map(|set| (set.name(), set.shape(), set.attr_names().unwrap()));
    [own].into_iter().chain(datasets).chain(group.groups().unwrap().iter().flat_map(layout)).collect()
}

#[test]
fn a_fresh_file_holds_all_that_the_fixture_of_version_1_does() {
    let folder = with_pushed_mass();
    export(&folder, "job.yaml --format state-space");
    let files = [project("tests/readers/state-space-1.h5"), folder.path("job-state-space.h5")].map(open);
    let fresh = layout(&files[1].file);
    for (path, shape, attributes) in layout(&files[0].file) {
        let now = fresh.iter().find(|entry| entry.0 == path).unwrap_or_else(|| panic!("{path} is gone"));
        assert!(now.1 == shape && attributes.iter().all(|name| now.2.contains(name)), "{path}");
    }
    for plant in files {
        let text = |name: &str| plant.file.attr(name).unwrap().read_scalar::<VarLenUnicode>().unwrap().to_string();
        assert_eq!(["format", "hold", "title"].map(text), ["modeweld-state-space", "none", "One mass"]);
        assert_eq!(plant.file.attr("format_version").unwrap().read_scalar::<i64>().unwrap(), 1);
        assert_eq!(plant.texts("output"), ["u/m.1.x", "v/m.1.x", "a/m.1.x"]);
        assert_eq!([plant.texts("input_units"), plant.texts("output_units")].concat(), ["N", "m", "m/s", "m/s^2"]);
        let [a, b, c, d] = ["A", "B", "C", "D"].map(|name| plant.matrix(name));
        assert_close("A", &a, &Matrix::from_row_slice(2, 2, &[0.0, 1.0, -25.0, -2.0]), 1e-14);
        // At s = 3 the receptance is 1 / (2 * 9 + 4 * 3 + 50).
        let response = c * (Matrix::identity(2, 2) * 3.0 - a).try_inverse().unwrap() * b + d;
        assert_close("response", &response, &(column(&[1.0, 3.0, 9.0]) / 80.0), 1e-14);
    }
}

/// A step is exact under a zero-order hold and a ramp under a first-order one, whether the step is
/// a millionth of a period or a thousand periods.
#[test]
fn the_discrete_model_gives_the_closed_forms_at_any_step() {
    let folder = Folder::new();
    folder.write("job.yaml", oscillator(1.0, 4.0, 0.0) + "cases: {c: {sweep: {hz: 1}, loads: {force: m.1}}}");
    let step: fn(f64) -> f64 = |t| 0.5 * t.sin().powi(2);
    let ramp: fn(f64) -> f64 =
        |t| if t < 1e-3 { t.powi(3) / 6.0 - t.powi(5) / 30.0 } else { (t - (2.0 * t).sin() / 2.0) / 4.0 };
    for dt in [3e-6, 0.1, 3000.0] {
        for (hold, power, exact) in [("zero", 0, step), ("first", 1, ramp)] {
            export(&folder, &format!("job.yaml --format state-space --only u --dt {dt} --hold {hold}"));
            let plant = open(folder.path("job-state-space.h5"));
            let [a, b, c, d] = ["A", "B", "C", "D"].map(|name| plant.matrix(name));
            let (times, mut state) = (Matrix::from_fn(20, 1, |k, _| k as f64 * dt), Matrix::zeros(2, 1));
            let ours = times.map(|t| {
                let output = (&c * &state + &d * t.powi(power))[0];
                state = &a * &state + &b * t.powi(power);
                output
            });
            assert_close(&format!("{hold} at {dt}"), &ours, &times.map(exact), 1e-10);
        }
    }
}

#[test]
fn results_give_the_state_space_only_while_their_job_and_its_inputs_are_unchanged() {
    let folder = with_pushed_mass();
    std::fs::create_dir(folder.path("far")).unwrap();
    for name in ["other.h5", "job.h5", "far/job.h5"] {
        folder.json(&["run", "job.yaml", "-o", name]);
    }
    assert_eq!(export(&folder, "other.h5 --format state-space")["inputs"][0], "m.1.x");
    assert_refused(&folder, "far/job.h5 --format state-space", "say where it is with `--job`");
    assert_eq!(export(&folder, "far/job.h5 --format state-space --job job.yaml")["states"], 2);

    let stored = hdf5::File::open_rw(folder.path("other.h5")).unwrap();
    stored.dataset("system/frequency_hz").unwrap().write_raw(&[0.8]).unwrap();
    stored.close().unwrap();
    assert_refused(&folder, "other.h5 --format state-space", "now gives mode 1 at 0.7957");
    folder.write("push.csv", "0,0\n1,2\n");
    assert_refused(&folder, "job.h5 --format state-space", "input push.csv has changed");
    folder.write("job.yaml", pushed_mass().replace("5e1", "6e1"));
    assert_refused(&folder, "job.h5 --format state-space", "job.yaml is not the job that made job.h5");
    assert_refused(&folder, "far/job.h5 --format state-space --job job.yaml", "has changed since");
    assert!(!folder.path("job-state-space.h5").exists());
}

#[test]
fn inputs_are_the_distinct_loads_of_the_chosen_cases() {
    let folder = Folder::new();
    let beam = std::fs::read_to_string(project("tests/readers/every_kind.yaml")).unwrap();
    let cases = "cases:
  a: {sweep: {hz: 1}, loads: [{force: [arm.3.z, arm.3.ry]}, {force: arm.3.z}], uncertainty: {dynamic: 2}}
  b: {sweep: {hz: 1}, loads: [{base_acceleration: {around: y, through: [1, 0, 0]}}, {base_displacement: {around: y, through: [2, 0, 0]}}]}";
    folder.write("job.yaml", beam.split("cases:").next().unwrap().to_owned() + cases);
    let said = export(&folder, "job.yaml --format state-space -o all.h5");
    let warnings = said["warnings"].to_string();
    assert!(warnings.contains("`uncertainty` of case a") && warnings.contains("is their acceleration"), "{warnings}");
    let (all, base) = (open(folder.path("all.h5")), "base acceleration arm.1.z and 1 more");
    assert_eq!(all.texts("input"), ["arm.3.z", "arm.3.ry", base, &format!("{base} #2")]);
    assert_eq!(all.texts("input_units"), ["N", "N mm", "rad/s^2", "rad/s^2"]);
    assert_eq!(all.texts("input_source")[3], "case b, load 2");

    export(&folder, "job.yaml --format state-space --case b --only sag -o some.h5");
    let some = open(folder.path("some.h5"));
    assert_eq!(
        (some.matrix("B"), some.matrix("C")),
        (all.matrix("B").columns(2, 2).into(), all.matrix("C").rows(3, 1).into())
    );
    assert_refused(&folder, "job.yaml --format state-space --uncertainty", "cases a and b differ");
}

#[test]
fn a_spring_without_mass_is_all_feedthrough() {
    let folder = Folder::new();
    let job =
        "components: {m: {elements: {directions: x, nodes: {1: [0, 0, 0], 2: [1, 0, 0]}, masses: {node: 2, mass: 1},
  springs: [{nodes: 1, stiffness: 4}, {nodes: 2, stiffness: 1}]}}}
system: {modes: 0}
outputs: {u: {displacement: m.1.x}}
cases: {c: {sweep: {hz: 1}, loads: {force: m.1}}}";
    folder.write("job.yaml", job);
    for timing in ["", " --dt 1 --hold first"] {
        assert_eq!(export(&folder, &format!("job.yaml --format state-space{timing}"))["states"], 0);
        assert_each("D", &open(folder.path("job-state-space.h5")).vector("D"), &[0.25], 1e-14);
    }
}

#[test]
fn a_state_space_that_cannot_be_made_is_refused() {
    let folder = with_pushed_mass();
    folder.write("bare.yaml", oscillator(1.0, 1.0, 0.0)).json(&["run", "job.yaml"]);
    for (arguments, words) in [
        ("bare.yaml --format state-space", "name the inputs in a case"),
        ("job.yaml --format state-space --dt 0.1", "--hold"),
        ("job.yaml --format state-space --dt -1 --hold zero", "a positive number"),
        ("job.yaml --format state-space --only x*", "no output matches"),
        ("job.yaml --format state-space --peaks", "`--peaks` goes with `--format csv`"),
        ("job.yaml --format state-space -o push.csv", "is an input of the job"),
        ("job.yaml --format state-space -o job.yaml", "left alone"),
        ("job.h5 --format state-space -o job.h5", "left alone"),
        ("none.h5 --format state-space", "there is no file none.h5"),
    ] {
        assert_refused(&folder, arguments, words);
    }
}
