//! `modeweld check`: sound models pass, and each seeded fault is caught and named.

use std::f64::consts::TAU;

use serde_json::Value;

use crate::common::*;

/// The JSON of a check, whose exit code must agree with it.
#[track_caller]
fn check(folder: &Folder, job: &str) -> Value {
    let outcome = folder.write("job.yaml", job).command(&["check", "job.yaml", "--json"]);
    let report: Value = serde_json::from_str(&outcome.stdout).unwrap_or_else(|_| panic!("{}", outcome.stderr));
    assert_eq!(outcome.code, Some(i32::from(report["passed"] == false)));
    assert_eq!(report["passed"], findings(&report).all(|finding| finding["severity"] != "error"));
    assert!(findings(&report).all(|finding| finding["code"] != "unclassified"), "{:#}", report["findings"]);
    report
}

fn findings(report: &Value) -> impl Iterator<Item = &Value> {
    report["findings"].as_array().unwrap().iter()
}

#[track_caller]
fn assert_sound(report: &Value) {
    assert!(findings(report).all(|finding| finding["severity"] == "note"), "{:#}", report["findings"]);
}

#[track_caller]
fn assert_finds(report: &Value, severity: &str, check: &str, words: &[&str]) {
    let fits = |finding: &Value| {
        (finding["severity"] == severity && finding["check"] == check && finding["advice"] != "")
            && words.iter().all(|word| finding.to_string().contains(word))
    };
    assert!(findings(report).any(fits), "no {severity} of {check} with {words:?} in {:#}", report["findings"]);
}

/// A folder with the files of the CalculiX bracket, and its job.
pub fn bracket() -> (Folder, String) {
    let folder = Folder::new();
    for entry in std::fs::read_dir(project("configs/bracket")).unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), folder.path(entry.file_name().to_str().unwrap())).unwrap();
    }
    (folder, std::fs::read_to_string(project("configs/bracket.yaml")).unwrap().replace("bracket/", ""))
}

/// Rewrites each entry of a CalculiX matrix.
pub fn rewrite(folder: &Folder, name: &str, change: impl Fn(usize, usize, f64) -> f64) {
    let line = |line: &str| {
        let cells = Vec::from_iter(line.split_whitespace());
        let (i, j) = (cells[0].parse().unwrap(), cells[1].parse().unwrap());
        format!("{i} {j} {:e}\n", change(i, j, cells[2].parse().unwrap()))
    };
    folder.write(name, std::fs::read_to_string(folder.path(name)).unwrap().lines().map(line).collect::<String>());
}

fn row_of(folder: &Folder, dof: &str) -> usize {
    1 + std::fs::read_to_string(folder.path("arm.dof")).unwrap().lines().position(|line| line.trim() == dof).unwrap()
}

/// The arm alone.
const ARM: &str = "components: {arm: {matrices: {mass: arm.mas, stiffness: arm.sti, dofs: arm.dof, nodes: arm.inp}}}\n";

/// A steel beam of 2 x 3 cm, from node 1 at `from` to node 2 a metre farther along x.
fn beam(name: &str, from: f64, more: &str) -> String {
    format!(
        "  {name}:
    elements:
      nodes: {{1: [{from}, 0, 0], 2: [{}, 0, 0]}}
      beams: {{nodes: [1, 2], divisions: 4, section: {{youngs_modulus: 2e11, poissons_ratio: 0.3, density: 8000,
               area: 6e-4, iy: 2e-8, iz: 4.5e-8, torsion_constant: 4.7e-8}}}}
    {more}\n",
        from + 1.0
    )
}

#[test]
fn the_ready_jobs_and_the_example_pass_without_a_warning() {
    let folder = Folder::new();
    folder.command(&["init", "demo"]);
    let jobs = std::fs::read_dir(project("configs")).unwrap().map(|entry| entry.unwrap().path());
    let jobs = Vec::from_iter(jobs.filter(|path| path.extension().is_some_and(|extension| extension == "yaml")));
    assert!(jobs.len() >= 2);
    for job in jobs.iter().chain([&folder.path("demo/job.yaml")]) {
        let outcome = folder.command(&["check", job.to_str().unwrap(), "--strict"]);
        assert_eq!(outcome.code, Some(0), "{}\n{}{}", job.display(), outcome.stdout, outcome.stderr);
        assert!(outcome.stdout.contains("PASS: 0 errors, 0 warnings"));
    }
}

#[test]
#[ignore = "needs MODEWELD_DATA"]
fn the_nastran_components_pass_with_nastrans_masses() {
    let (folder, mass) = (data("nastran-cb"), &expected("nastran-cb")["nastran"]["mass"]);
    let entry = |name| {
        format!("{name}: {{superelement: {{matrices: {0}/{name}.op4, bulk: {0}/{name}.pch}}}}", folder.display())
    };
    let job = format!(
        "components: {{{}, {}}}\nconnections: [between: [outboard, inboard]]",
        entry("outboard"),
        entry("inboard")
    );
    let report = check(&Folder::new(), &job);
    assert_sound(&report);
    let components = &report["components"];
    for (name, own) in
        [("outboard", &components["outboard"]), ("inboard", &components["inboard"]), ("system", &report["system"])]
    {
        assert_each(name, &[own["mass"].as_f64().unwrap()], &[mass[name].as_f64().unwrap()], 1e-6);
        assert_eq!([&own["rigid_modes_from_geometry"], &own["rigid_modes_from_stiffness"]], [6, 6]);
    }
    let diagonal = Vec::from_iter((0..6).map(|j| report["system"]["rigid_mass"][j][j].as_f64().unwrap()));
    assert_each("inertia", &diagonal, &numbers(&mass["system_rigid_body_diagonal_about_basic_origin"]), 1e-6);
}

#[test]
fn mass_properties_are_the_closed_forms_wherever_the_component_is_placed() {
    let job = "components:
  pair:
    elements:
      nodes: {1: [0, 0, 0], 2: [4, 2, 0]}
      masses: [{node: 1, mass: 3, inertia: [1, 1, 1]}, {node: 2, mass: 1}]
      rigid_links: {from: 1, to: 2}
    placement: {rotation: {axis: z, angle_deg: 90}, translation: [10, 0, 5]}
system: {origin: [1, 2, 3]}";
    let report = check(&Folder::new(), job);
    assert_sound(&report);
    let pair = &report["components"]["pair"];
    assert_each("mass", &[pair["mass"].as_f64().unwrap()], &[4.0], 1e-12);
    assert_each("centre", &numbers(&pair["centre_of_gravity"]), &[9.5, 1.0, 5.0], 1e-12);
    // The reduced mass is 3/4, at a separation of (-2, 4, 0).
    let inertia = Vec::from_iter((0..3).flat_map(|i| numbers(&pair["inertia"][i])));
    assert_close("inertia", &column(&inertia), &column(&[13.0, 6.0, 0.0, 6.0, 4.0, 0.0, 0.0, 0.0, 16.0]), 1e-12);
}

#[test]
fn a_clamped_model_passes_unless_it_is_said_to_be_free() {
    let (folder, job) = bracket();
    let report = check(&folder, &job);
    assert_finds(&report, "note", "grounding", &["component base"]);
    assert_eq!(report["components"]["arm"]["rigid_modes_from_stiffness"], 6);
    assert_eq!(report["components"]["base"]["rigid_modes_from_stiffness"], 0);
    assert_finds(
        &check(&folder, &job.replace("  base:\n", "  base:\n    grounded: false\n")),
        "error",
        "grounding",
        &["base."],
    );
    let unplaced =
        job.replace(", nodes: base.inp", "").replace(", nodes: arm.inp", "").replace(", about: [320, 15, 10]", "");
    assert_sound(&check(&folder, &unplaced));
}

#[test]
fn a_pinned_model_passes_if_its_deck_shows_the_pin() {
    let (folder, _) = bracket();
    // Node 45 has the first three rows.
    for name in ["arm.sti", "arm.mas"] {
        let shifted = |line: &str| {
            let cells = Vec::from_iter(line.split_whitespace());
            let [i, j] = [0, 1].map(|at| cells[at].parse::<usize>().unwrap());
            (i > 3).then(|| format!("{} {} {}\n", i - 3, j - 3, cells[2]))
        };
        folder.write(
            name,
            std::fs::read_to_string(folder.path(name)).unwrap().lines().filter_map(shifted).collect::<String>(),
        );
    }
    let dofs = std::fs::read_to_string(folder.path("arm.dof")).unwrap();
    let report = check(folder.write("arm.dof", Vec::from_iter(dofs.lines().skip(3)).join("\n")), ARM);
    assert_sound(&report);
    assert_finds(&report, "note", "grounding", &["resists 3 of its 6"]);
}

#[test]
fn a_spring_to_ground_is_named_with_its_force() {
    for spring in [1e4, 1.0] {
        let (folder, job) = bracket();
        let row = row_of(&folder, "119.3");
        rewrite(&folder, "arm.sti", |i, j, k| if (i, j) == (row, row) { k + spring } else { k });
        let report = check(&folder, &job);
        assert_finds(&report, "error", "grounding", &["component arm", "arm.119.z"]);
        let worst = &report["components"]["arm"]["grounding_forces"][0];
        assert_eq!([&worst["dof"], &worst["motion"]], ["arm.119.z", "z"]);
        assert_each("force", &[worst["force"].as_f64().unwrap()], &[spring], 1e-6);
        assert!(folder.run(&job).stderr.contains("warning: component arm: it is grounded"));
        // The spring moves the modes, and the cases were not set up for those.
        let model = job.split("cases:").next().unwrap();
        assert_sound(&check(&folder, &model.replace("  arm:\n", "  arm:\n    grounded: true\n")));
    }
}

#[test]
fn a_wrong_coordinate_is_named() {
    let (folder, job) = bracket();
    let deck = std::fs::read_to_string(folder.path("arm.inp")).unwrap();
    folder.write("arm.inp", deck.replace("74, 480.0, 15.0, 0.0", "74, 480.0, 15.0, 5.0"));
    assert_finds(&check(&folder, &job), "error", "rigid_modes", &["component arm", "at arm.74."]);
}

#[test]
fn matrices_printed_with_few_digits_are_not_called_grounded() {
    for digits in [6, 8, 10] {
        let (folder, job) = bracket();
        rewrite(&folder, "arm.sti", |_, _, k| format!("{k:.*e}", digits - 1).parse().unwrap());
        let report = check(&folder, &job);
        assert_eq!(report["passed"], true, "{digits} digits: {:#}", report["findings"]);
        assert_eq!(report["components"]["arm"]["rigid_modes_from_geometry"], 6);
    }
}

#[test]
fn an_indefinite_matrix_is_named_and_the_rest_is_still_checked() {
    for (file, name) in [("arm.sti", "stiffness"), ("arm.mas", "mass")] {
        let (folder, job) = bracket();
        let row = row_of(&folder, "74.2");
        rewrite(&folder, file, |i, j, value| if (i, j) == (row, row) { 0.01 * value } else { value });
        let report = check(&folder, &job);
        assert_finds(&report, "error", "definiteness", &["component arm", name, "arm.74.y"]);
        assert_finds(&report, "note", "grounding", &["component base"]);
        assert!(report["system"]["mass"].as_f64().unwrap() > 0.0);
    }
}

#[test]
fn an_unsymmetric_matrix_is_bad_input() {
    let folder = Folder::new();
    folder
        .matrix("m.mtx", &Matrix::identity(2, 2))
        .matrix("k.mtx", &Matrix::from_row_slice(2, 2, &[2.0, -1.0, -0.5, 2.0]));
    let outcome = folder
        .write("j.yaml", "components: {a: {matrices: {mass: m.mtx, stiffness: k.mtx}}}")
        .command(&["check", "j.yaml"]);
    assert_eq!(outcome.code, Some(2));
    assert!(outcome.stderr.contains("not symmetric"));
}

#[test]
fn null_and_massless_dofs_are_named_in_matrices_without_names() {
    let folder = Folder::new();
    let stiffness = Matrix::from_row_slice(2, 2, &[2.0, -1.0, -1.0, 1.0]);
    let job = "components: {a: {matrices: {mass: m.mtx, stiffness: k.mtx}}}";
    folder.matrix("m.mtx", &Matrix::from_diagonal(&[0.0, 1.0].to_vec().into())).matrix("k.mtx", &stiffness);
    let report = check(&folder, job);
    assert_sound(&report);
    assert_finds(&report, "note", "massless_dofs", &["a.1"]);
    assert!(report["components"]["a"]["mass"].is_null());
    folder.matrix("m.mtx", &Matrix::identity(2, 2).resize(3, 3, 0.0)).matrix("k.mtx", &stiffness.resize(3, 3, 0.0));
    assert_finds(&check(&folder, job), "warning", "null_dofs", &["a.3"]);
    assert_eq!(folder.command(&["check", "job.yaml", "--strict"]).code, Some(1));
}

#[test]
fn a_hinge_is_a_mechanism_unless_the_job_counts_it() {
    let job = |supports: &str| {
        format!(
            "components:\n{}{}connections: [{{between: [a.2, b.1], rigid: [x, y, z, rx, ry]}}]\n",
            beam("a", 0.0, supports),
            beam("b", 1.0, "")
        )
    };
    let folder = Folder::new();
    assert_finds(&check(&folder, &job("supports: 1")), "error", "mechanism", &["system", "b.2.y"]);
    assert_sound(&check(&folder, &(job("supports: 1") + "system: {rigid_modes: 1}")));
    let report = check(&folder, &job(""));
    assert_eq!(
        [&report["system"]["rigid_modes_from_geometry"], &report["system"]["rigid_modes_from_stiffness"]],
        [6, 7]
    );
    assert!(folder.run(&job("")).stderr.contains("a mechanism"));
}

#[test]
fn a_massless_mechanism_leaves_the_components_checked() {
    let job = "components:
  a:
    elements:
      directions: x
      nodes: {1: [0, 0, 0], 2: [1, 0, 0], 3: [2, 0, 0]}
      masses: {node: 1, mass: 7}
      springs: {nodes: [2, 3], stiffness: 5}";
    let report = check(&Folder::new(), job);
    assert_finds(&report, "error", "solution", &["mechanism without mass"]);
    assert_finds(&report, "warning", "mechanism", &["component a"]);
    assert_eq!(report["components"]["a"]["mass"], 7.0);
}

#[test]
fn joined_nodes_apart_and_a_component_joined_to_nothing_are_named() {
    let (folder, pair) = (Folder::new(), |from| format!("components:\n{}{}", beam("a", 0.0, ""), beam("b", from, "")));
    let joined = "connections: [between: [a.2, b.1]]";
    assert_sound(&check(&folder, &(pair(1.0) + joined)));
    assert_finds(&check(&folder, &(pair(1.05) + joined)), "error", "coincidence", &["a.2 and b.1 (0.05 apart)"]);
    let job = pair(1.0) + &beam("stray", 2.0, "") + joined;
    let report = check(&folder, &job);
    assert_finds(&report, "error", "unconnected", &["component stray"]);
    assert_eq!(findings(&report).filter(|finding| finding["check"] == "unconnected").count(), 1);
    assert!(folder.run(&job).stderr.contains("component stray: it is connected to no other"));
}

#[test]
fn a_component_in_other_units_is_suspected() {
    // Kilograms with millinewtons; kilograms for tonnes; weight for mass.
    for (mass, stiffness) in [(1e3, 1e3), (1e3, 1.0), (9810.0, 1.0), (1e-3, 1e-3)] {
        let (folder, job) = bracket();
        rewrite(&folder, "arm.mas", |_, _, m| mass * m);
        rewrite(&folder, "arm.sti", |_, _, k| stiffness * k);
        assert_finds(&check(&folder, &job), "error", "units", &["base and arm", "times the mass"]);
        assert!(folder.run(&job).stderr.contains("their units may differ"));
    }
}

#[test]
fn loads_above_the_kept_modes_are_named() {
    let job = |case: &str| {
        let components = beam("a", 0.0, "supports: 1");
        format!(
            "components:\n{components}system: {{modes: 2}}\noutputs: {{u: {{displacement: a.2.z}}}}\ncases: {{fast: {case}}}"
        )
    };
    let sine = |hz: u32| {
        job(&format!(
            "{{transient: {{dt: 5e-5, duration: 0.2}}, loads: {{force: a.2.z, sine: {{amplitude: 1, hz: {hz}}}}}}}"
        ))
    };
    let folder = Folder::new();
    // The third mode is at 101 Hz.
    assert_sound(&check(&folder, &sine(20)));
    assert_eq!(folder.run(&sine(20)).stderr, "");
    assert_finds(&check(&folder, &sine(90)), "warning", "load_content", &["case fast", "load 1"]);
    assert_finds(&check(&folder, &sine(400)), "error", "load_content", &["case fast", "101."]);
    assert!(folder.run(&sine(400)).stderr.contains("where the kept modes of the system end"));
    let sweep = job("{sweep: {hz: [10, 300]}, loads: {force: a.2.z}}");
    assert_finds(&check(&folder, &sweep), "error", "load_content", &["300 Hz"]);
}

#[test]
fn a_coarse_step_is_measured_against_the_true_peak() {
    // Under a step, u = 1 - cos(2 pi t) peaks at 2; samples at thirds of a cycle reach 1.5.
    let job = |dt: f64| {
        oscillator(1.0 / (TAU * TAU), 1.0, 0.0).replace("  v: {velocity: m.1.x}\n", "")
            + &format!("cases: {{c: {{transient: {{dt: {dt}, duration: 4}}, loads: {{force: m.1.x, step: 1}}}}}}")
    };
    let folder = Folder::new();
    assert_sound(&check(&folder, &job(0.05)));
    assert_finds(&check(&folder, &job(1.0 / 3.0)), "warning", "time_step", &["m.1.x of output u", "only 1.5 at"]);
    assert_finds(&check(&folder, &job(1.0)), "error", "time_step", &["case c", "100 % less"]);
    assert!(folder.run(&job(1.0)).stderr.contains("reaches 2 between samples"));
    let ringing = job(1.0).replace("step: 1", "sine: {amplitude: 1, hz: 1.1}");
    assert!(folder.run(&ringing).stderr.contains("`dt` is too coarse"));
}

#[test]
fn round_off_that_spoils_a_frequency_is_named() {
    let job = |stiff: f64| {
        format!(
            "components:
  a:
    elements:
      directions: x
      nodes: {{1: [0, 0, 0], 2: [1, 0, 0]}}
      masses: {{node: [1, 2], mass: 1}}
      springs: [{{nodes: 1, stiffness: 1}}, {{nodes: [1, 2], stiffness: {stiff:e}}}]"
        )
    };
    let folder = Folder::new();
    assert_sound(&check(&folder, &job(1e9)));
    assert_finds(&check(&folder, &job(2e13)), "warning", "round_off", &["ill-conditioned", "mode 1"]);
    assert!(folder.run(&job(2e13)).stderr.contains("ill-conditioned"));
}

#[test]
fn positive_round_off_in_the_rigid_modes_is_suspected() {
    let (folder, _) = bracket();
    rewrite(&folder, "arm.sti", |i, j, k| if i == j { k * (1.0 + 3e-11) } else { k });
    assert_finds(&check(&folder, ARM), "warning", "round_off", &["lowest 6 elastic modes", "rigid_modes: 6"]);
    assert!(folder.run(ARM).stderr.contains("round-off of rigid-body modes"));
    assert_eq!(folder.run(&format!("{ARM}system: {{rigid_modes: 6}}")).stderr, "");
}

#[test]
fn modal_data_and_planar_models_pass() {
    let folder = Folder::new();
    let modes = "components: {a: {modal_data: {frequency_hz: [3, 9], modal_mass: 2, points: [1.z, 2.z], shapes: [[1, 2], [2, -1]], grounded: true}}}";
    assert_sound(&check(&folder, modes));
    for directions in ["x", "y", "[y, rz]", "[x, y, rz]", "[z, rx, ry]", "rx"] {
        let planar =
            beam("a", 2.0, "").replace("    elements:\n", &format!("    elements:\n      directions: {directions}\n"));
        assert_sound(&check(&folder, &format!("components:\n{planar}")));
    }
}
