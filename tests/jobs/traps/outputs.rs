//! `accelerometer`, `units` and `scale`.

use super::{assert_no_warning, assert_warns};
use crate::common::*;

const G: f64 = 9.806_65;

/// A mass of 2 on springs of 200 along x and 800 along y, turned so that its x is the system's y.
const TURNED: &str = "units: {length: m, mass: kg}
components:
  a:
    elements:
      nodes: {1: [0, 0, 0], 2: [0, 0, 0]}
      directions: [x, y]
      masses: [{node: 2, mass: 2}]
      springs: [{nodes: [1, 2], stiffness: {x: 200, y: 800}}]
    supports: 1
    placement: {rotation: {axis: z, angle_deg: 90}}
";

fn first(results: &Results, case: &str, output: &str) -> Vec<f64> {
    results.history(case, output).row(0).iter().copied().collect()
}

fn unit(results: &Results, path: &str) -> String {
    let attribute = results.file.dataset(path).unwrap().attr("units").unwrap();
    attribute.read_scalar::<hdf5::types::VarLenUnicode>().unwrap().to_string()
}

#[test]
fn an_accelerometer_reads_the_spring_force_over_the_mass_in_every_kind_of_case() {
    let folder = Folder::new();
    let results = folder.run(&format!(
        "{TURNED}outputs:
  felt: {{acceleration: a.2, accelerometer: true}}
  plain: {{acceleration: a.2.x}}
  sum: {{acceleration: a.2.x, displacement: a.2.x, accelerometer: true, scale: 3}}
cases:
  drop: {{transient: {{dt: 0.01, duration: 1}}, loads: {{gravity: [0, -5, 0]}}}}
  held: {{transient: {{dt: 0.01, duration: 0.1}}, initial: static, loads: {{gravity: [3, -5, 0]}}}}
  factored: {{transient: {{dt: 0.01, duration: 1}}, uncertainty: {{static: 1.1, dynamic: 1.5}}, loads: {{gravity: [0, -5, 0]}}}}
  sine: {{sweep: {{hz: 1}}, loads: {{gravity: [0, -5, 0]}}}}"
    ));
    let along_x = |case: &str| results.history(case, "felt").columns(0, 1).into_owned();
    assert_close("drop", &along_x("drop"), &results.sampled("drop", |t| 5.0 * (1.0 - (10.0 * t).cos())), 1e-12);
    assert_close(
        "plain",
        &results.history("drop", "plain"),
        &results.sampled("drop", |t| -5.0 * (10.0 * t).cos()),
        1e-12,
    );
    assert_each("held", &first(&results, "held", "felt"), &[5.0, 3.0], 1e-12);
    assert_each("sum", &first(&results, "held", "sum"), &[3.0 * (5.0 - 0.05)], 1e-12);
    let factored = results.sampled("factored", |t| 5.0 * (1.1 - 1.5 * (10.0 * t).cos()));
    assert_close("factored", &along_x("factored"), &factored, 1e-12);
    let gain = 100.0 / (100.0 - std::f64::consts::TAU.powi(2));
    assert_each("sine", &results.vector("cases/sine/felt/real")[..1], &[5.0 * gain], 1e-12);

    let report = folder.json(&["verify", "job.yaml", "--case", "drop", "--case", "sine"]);
    for (case, output) in [("drop", "felt"), ("drop", "sum"), ("sine", "felt"), ("sine", "sum")] {
        assert!(numbers(&report["cases"][case][output]["true_error"])[0] < 1e-4, "{report}");
    }

    folder.json(&["export", "job.yaml", "--format", "state-space", "--case", "held", "--only", "felt"]);
    let file = hdf5::File::open(folder.path("job-state-space.h5")).unwrap();
    let plant = Results { file, stdout: String::new(), stderr: String::new() };
    let [a, b, c, d] = ["A", "B", "C", "D"].map(|name| plant.matrix(name));
    assert_close("steady gain", &(d - c * a.try_inverse().unwrap() * b), &column(&[5.0, 3.0]), 1e-12);
}

#[test]
fn an_accelerometer_under_random_gravity_has_the_rms_of_the_same_base_drive() {
    let results = run(&format!(
        "{TURNED}system: {{damping: 0.05}}
outputs: {{felt: {{acceleration: a.2.x, accelerometer: true, units: g}}}}
cases: {{noise: {{random: {{}}, loads: {{gravity: [0, -1, 0], psd: [[1e-4, 2], [1e4, 2]]}}}}}}"
    ));
    // The integral of the transmissibility squared is pi f (1 + 4 z^2) / (4 z).
    let variance: f64 = 2.0 * 5.0 * (1.0 + 0.01) / 0.2;
    assert_each("rms", &results.vector("cases/noise/felt/rms"), &[variance.sqrt() / G], 1e-3);
}

#[test]
fn an_accelerometer_in_free_fall_reads_nothing() {
    let results = run(&format!(
        "{}outputs:
  whole: {{acceleration: a.2, accelerometer: true}}
  elastic: {{acceleration: a.2, accelerometer: true, rigid_motion: false}}
cases: {{fall: {{transient: {{dt: 0.01, duration: 0.1}}, loads: {{gravity: [3, -5, 0]}}}}}}",
        TURNED.replace("    supports: 1\n", "").replace("masses: [", "masses: [{node: 1, mass: 1}, ")
    ));
    assert!(["whole", "elastic"].iter().all(|output| results.history("fall", output).amax() < 1e-12));
}

#[test]
fn an_acceleration_matrix_under_gravity_is_warned_of_until_the_job_says_which_it_means() {
    let folder = Folder::new();
    folder.matrix("inertia.mtx", &Matrix::from_row_slice(1, 4, &[0.0, 0.0, 2.0, 0.0]));
    folder.matrix("stretch.mtx", &Matrix::from_row_slice(1, 4, &[-1.0, 0.0, 1.0, 0.0]));
    let job = |matrix: &str, key: &str| {
        folder.run(&format!(
            "{TURNED}outputs: {{f: {{acceleration: {{component: a, matrix: {matrix}.mtx}}, {key}}}}}
cases: {{held: {{transient: {{dt: 0.01, duration: 0.1}}, initial: static, loads: {{gravity: [0, -5, 0]}}}}}}"
        ))
    };
    assert_warns(&job("inertia", ""), &["output f", "weight: 10 in", "accelerometer: true"]);
    let mended = job("inertia", "accelerometer: true");
    assert_each("weight", &first(&mended, "held", "f"), &[10.0], 1e-12);
    for quiet in [mended, job("inertia", "accelerometer: false"), job("stretch", "")] {
        assert_no_warning(&quiet, "accelerometer");
    }
    folder.refuses(&format!("{TURNED}outputs: {{u: {{displacement: a.2, accelerometer: true}}}}"), &["goes with"]);
}

#[test]
#[ignore = "needs MODEWELD_DATA"]
fn a_nastran_models_load_factor_is_one_under_gravity_as_on_an_accelerating_base() {
    let source = data("../faults/numbers/gravity-in-acceleration-matrices");
    let folder = Folder::new();
    assert_warns(&folder.run_file(source.join("job.yaml").to_str().unwrap(), &[]), &["output ltm", "accelerometer"]);
    for name in ["sc.op4", "sc.dof"] {
        folder.write(name, std::fs::read(source.join(name)).unwrap());
    }
    let job = std::fs::read_to_string(source.join("job.yaml")).unwrap();
    let job = job.replace("../../../data/nastran-cb", data("nastran-cb").to_str().unwrap());
    let results = folder
        .run(&job.replace("  ltm:\n", "  ltm:\n    accelerometer: true\n").replace("units: g", "accelerometer: true"));
    for case in ["gravity", "frame"] {
        assert_each(case, &first(&results, case, "cglf"), &[1.0], 1e-5);
        assert_each(case, &[column(&first(&results, case, "ltm")).amax()], &[4136.56], 2e-6);
    }
}

#[test]
fn units_and_scale_reach_histories_spectra_envelopes_and_exports() {
    let folder = Folder::new();
    let results = folder.run(&format!(
        "{TURNED}outputs:
  plain: {{acceleration: a.1.x, shock_spectrum: {{hz: 2}}}}
  in_g: {{acceleration: a.1.x, units: g, shock_spectrum: {{hz: 2}}}}
  sag: {{displacement: [a.2.x, a.2.x], relative: true, units: mm, scale: [1, -2]}}
  foot: {{reaction: a.1.x, units: kN}}
cases: {{steady: {{transient: {{dt: 0.001, duration: 1}}, initial: static, loads: {{base_acceleration: a.1.x, step: 40}}}}}}"
    ));
    for (output, name, values) in
        [("in_g", "g", &[40.0 / G][..]), ("sag", "mm", &[-400.0, 800.0]), ("foot", "kN", &[0.08])]
    {
        assert_each(output, &first(&results, "steady", output), values, 1e-12);
        assert_each(output, &results.vector(&format!("envelope/{output}/max")), values, 1e-9);
        assert_eq!(unit(&results, &format!("cases/steady/{output}/values")), name);
    }
    let spectrum = |output: &str| results.vector(&format!("envelope/{output}/shock_spectrum/maximax"));
    assert_each("spectrum", &spectrum("in_g"), &[spectrum("plain")[0] / G], 1e-12);
    assert_no_warning(&results, "units");
    folder.json(&["export", "results0.h5", "--format", "csv"]);
    let table = std::fs::read_to_string(folder.path("results0-csv/cases/steady/in_g.csv")).unwrap();
    assert!(table.contains("[g]") && table.contains(",4.0788"), "{table}");
    folder.refuses(
        &format!("{TURNED}outputs: {{u: {{displacement: a.2, scale: [1, 2, 3]}}}}"),
        &["3 factors", "2 channels"],
    );
}

/// A unit mass and inertia on unit springs, under a unit force and moment: every reading is of size 1.
#[test]
fn a_unit_converts_the_channels_of_its_kind_and_is_otherwise_a_label() {
    const LBF: f64 = 4.448_221_615_260_5;
    let si = "units: {length: m, mass: kg}";
    let (motion, force) = (|key: &str| format!("{key}: [a.2.x, a.2.rx]"), "reaction: a".to_owned());
    let (u, a) = (motion("displacement"), motion("acceleration"));
    for (units, output, keys, sizes, warning) in [
        (si, &a, "units: in/s²", [1.0 / 0.0254, 1.0], ""),
        (si, &a, "units: mm s^-2", [1e3, 1.0], ""),
        (si, &a, "units: deg/s/s", [1.0, 1.0_f64.to_degrees()], ""),
        (si, &force, "units: kNm", [1.0, 1e-3], ""),
        (si, &force, "units: in-lbf", [1.0, 1.0 / (0.0254 * LBF)], ""),
        ("units: {length: mm, mass: kg, time: ms}", &a, "units: G", [1e3 / G, 1.0], ""),
        ("units: {length: mm, mass: kg}", &force, "units: N", [1e-3, 1.0], ""),
        ("units: {length: in, force: lbf}", &force, "units: kN", [1e-3 * LBF, 1.0], ""),
        (si, &u, "units: MPa, scale: 7", [7.0, 7.0], ""),
        (si, &u, "units: mm, scale: 1000", [1e6, 1e3], "applies that factor again"),
        (si, &u, "units: furlong", [1.0, 1.0], "not a known unit"),
        (si, &u, "units: g", [1.0, 1.0], "still in m;"),
        ("units: {length: m}", &force, "units: kN", [1.0, 1.0], "do not say"),
        ("", &a, "units: g", [1.0, 1.0], "only a label"),
        ("", &u, "units: mm", [1.0, 1.0], ""),
    ] {
        let results = run(&format!(
            "{units}
components:
  a:
    elements:
      nodes: {{1: [0, 0, 0], 2: [0, 0, 0]}}
      directions: [x, rx]
      masses: [{{node: 2, mass: 1, inertia: [1, 1, 1]}}]
      springs: [{{nodes: [1, 2], stiffness: {{x: 1, rx: 1}}}}]
    supports: 1
outputs: {{y: {{{output}, {keys}}}}}
cases: {{c: {{transient: {{dt: 0.01, duration: 0.01}}, initial: {}, loads: {{force: a.2, step: 1}}}}}}",
            if *output == a { "rest" } else { "static" }
        ));
        assert_each(keys, &Vec::from_iter(first(&results, "c", "y").into_iter().map(f64::abs)), &sizes, 1e-12);
        if warning.is_empty() { assert_no_warning(&results, "`units") } else { assert_warns(&results, &[warning]) }
    }
}

#[test]
fn a_nonlinear_joints_force_and_stretch_are_converted_too() {
    let folder = Folder::new();
    let results = folder.run(&format!(
        "{TURNED}nonlinear: {{stop: {{between: [a.2.x, a.1.x], gap: {{above: 0.01, stiffness: 800}}}}}}
outputs: {{f: {{joint_force: stop}}, kilo: {{joint_force: stop, units: kN, scale: 2}}, s: {{joint_stretch: stop, units: mm}}}}
cases: {{c: {{transient: {{dt: 0.01, duration: 0.01}}, initial: static, loads: {{force: a.2.x, step: 12}}}}}}"
    ));
    // 200 u + 800 (u - 0.01) = 12.
    assert_each("joint", &["f", "kilo", "s"].map(|name| first(&results, "c", name)[0]), &[8.0, 0.016, 20.0], 1e-8);
    folder.json(&["export", "job.yaml", "--format", "state-space", "--only", "kilo"]);
    let direct = hdf5::File::open(folder.path("job-state-space.h5")).unwrap().dataset("D").unwrap();
    assert_eq!(direct.read_raw::<f64>().unwrap()[..2], [0.0, 0.002]);
}
