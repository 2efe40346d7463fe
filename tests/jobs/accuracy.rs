//! The truncation error, `modes: auto` and `verify`.

use serde_json::Value;

use crate::common::*;
use crate::structures::{Features, Structure};

/// A round bar in two halves along (2, 3, 6) / 7, clamped at node 1, with its tip at node 3.
fn bar(reductions: [&str; 2], divisions: usize, rest: &str) -> String {
    let section = "{youngs_modulus: 7e10, poissons_ratio: 0.3, density: 2700, area: 7e-4, iy: 4e-8, iz: 4e-8, torsion_constant: 8e-8}";
    let node = |id: usize| {
        let place = [0.2, 0.3, 0.6].map(|step| step * (id - 1) as f64);
        format!("{id}: {{at: {place:?}, x_axis: [2, 3, 6], y_axis: [3, -2, 0]}}")
    };
    let half = |id: usize| {
        let beam = format!("{{nodes: [{id}, {}], section: {section}, divisions: {divisions}}}", id + 1);
        format!(
            "elements: {{nodes: {{{}, {}}}, beams: [{beam}]}}, reduction: {{{}}}",
            node(id),
            node(id + 1),
            reductions[id - 1]
        )
    };
    format!(
        "components:\n  root: {{{}, supports: 1}}\n  end: {{{}}}\nconnections: [between: [root, end]]\n{rest}",
        half(1),
        half(2)
    )
}

const PULSE: &str = "outputs: {tip: {acceleration: end.3.y}, joint: {interface_force: end, only: [end.2.y, end.2.rz]}}
cases:
  pulse: {transient: {dt: 2e-4, duration: 0.05}, loads: {force: end.3.y, half_sine: {amplitude: 10, duration: 0.01}}}
  sine: {sweep: {from_hz: 5, to_hz: 400, points: 100}, loads: {force: end.3.y, amplitude: 10}}";

const ALL: &str = "method: craig-bampton, modes: all";
const AUTO: &str = "method: craig-bampton, modes: auto";

fn true_error(results: &Results, truth: &Results, case: &str) -> f64 {
    match case {
        "pulse" => error(&truth.history(case, "tip"), &results.history(case, "tip")),
        _ => {
            let (ours, theirs) = (results.phasors(case, "tip"), truth.phasors(case, "tip"));
            (&ours - theirs).map(|value| value.norm()).max() / ours.map(|value| value.norm()).max()
        }
    }
}

#[test]
fn the_figure_is_the_difference_from_the_whole_model_and_changes_no_result() {
    let rest = format!("system: {{damping: {{ratio: 0.02}}}}\n{PULSE}");
    let (folder, truth) = (Folder::new(), run(&bar([ALL; 2], 8, &rest)));
    let plain = folder.run(&bar(["method: craig-bampton, modes: 2", "method: rubin, modes: 2"], 8, &rest));
    let judged = folder.run_file("job.yaml", &["--estimate-error"]);
    assert!(!plain.file.link_exists("cases/pulse/tip/truncation_error") && !plain.stdout.contains("error"));
    assert!(judged.stdout.contains("error") && judged.stdout.contains('%'));
    assert_eq!(plain.history("pulse", "tip"), judged.history("pulse", "tip"));
    for case in ["pulse", "sine"] {
        assert_each(
            case,
            &judged.vector(&format!("cases/{case}/tip/truncation_error")),
            &[true_error(&plain, &truth, case)],
            0.1,
        );
    }
}

#[test]
fn the_warning_names_the_channel_and_the_place_to_blame() {
    let [few, many] = [0, 30].map(|modes| format!("method: craig-bampton, modes: {modes}"));
    let settings = [
        ([&few, &many], 40, "component root"),
        ([&many, &few], 40, "component end"),
        ([&many, &many], 4, "system cut-off"),
    ];
    for (reductions, modes, culprit) in settings {
        let rest = format!("system: {{accuracy: 0.001, modes: {modes}, damping: {{ratio: 0.02}}}}\n{PULSE}");
        let said = run(&bar(reductions.map(String::as_str), 8, &rest)).stderr;
        let line = said.lines().find(|line| line.contains("tip end.3.y")).unwrap_or_else(|| panic!("{said}"));
        assert!(line.contains(culprit), "{said}");
    }
}

/// A long beam with `modes` of its own, and a stiff stub that is never to blame.
fn beam_and_stub(modes: usize, rest: &str) -> Results {
    let section = "{youngs_modulus: 7e10, poissons_ratio: 0.3, density: 2700, area: 1e-3, iy: 1e-6, iz: 1e-6, torsion_constant: 2e-6}";
    run(&format!(
        "components:
  beam:
    elements: {{directions: [y, rz], nodes: {{1: [0, 0, 0], 2: [4, 0, 0]}}, beams: [{{nodes: [1, 2], section: {section}, divisions: 20, first_node: 101}}]}}
    supports: 1
    reduction: {{method: craig-bampton, modes: {modes}}}
  stub:
    elements: {{directions: [y, rz], nodes: {{2: [4, 0, 0], 3: [4.3, 0, 0]}}, beams: [{{nodes: [2, 3], section: {section}, divisions: 10}}]}}
    reduction: {{method: craig-bampton, modes: 8}}
connections: [between: [beam, stub]]
outputs: {{a: {{acceleration: beam.105.y}}}}
{rest}"
    ))
}

#[test]
fn a_mode_that_both_a_component_and_the_system_lack_is_blamed_on_both() {
    let said = |modes: usize, system: usize| {
        let rest = format!(
            "system: {{accuracy: 0.01, modes: {system}, damping: {{ratio: 0.02}}}}
cases: {{c: {{sweep: {{from_hz: 5, to_hz: 300, points: 400}}, loads: {{force: beam.105.y}}}}}}"
        );
        beam_and_stub(modes, &rest).stderr
    };
    assert!(said(3, 4).contains("keep more modes of beam and more system modes"), "{}", said(3, 4));
    assert!(said(12, 4).contains("truncation error") && said(3, 12).contains("truncation error"));
    assert!(!said(12, 12).contains("truncation error"));
}

#[test]
fn the_blame_holds_where_damping_couples_the_modes() {
    let [few, many] = [1, 30].map(|modes| format!("method: craig-bampton, modes: {modes}}}, damping: {{ratio: 0.02"));
    for (reductions, culprit) in [([&few, &many], "component root"), ([&many, &few], "component end")] {
        let rest = format!("system: {{accuracy: 0.001, damping: {{ratio: 0.02}}}}\n{PULSE}");
        let said = run(&bar(reductions.map(String::as_str), 8, &rest)).stderr;
        assert!(said.lines().any(|line| line.contains("tip end.3.y") && line.contains(culprit)), "{said}");
    }
}

#[test]
fn the_blame_finds_a_brief_error_in_a_long_run() {
    let rest = "system: {accuracy: 0.01, damping: {ratio: 0.02}}
cases: {c: {transient: {dt: 0.001, duration: 130}, keep: peaks, loads: {force: beam.105.y, table: [[0, 0], [0.001, 1], [0.002, 0]]}}}";
    let said = beam_and_stub(10, rest).stderr;
    assert!(said.contains("component beam") && !said.contains("component stub"), "{said}");
}

#[test]
fn a_channel_that_is_zero_by_symmetry_raises_no_alarm_but_one_that_is_missed_does() {
    let job = |loads: &str| {
        let rest = format!(
            "system: {{accuracy: 0.001, modes: 6, damping: {{ratio: 0.02}}}}
outputs: {{side: {{acceleration: end.3.z}}, along: {{acceleration: end.3.x}}, twist: {{displacement: end.3.rx}},
  joint: {{interface_force: end, only: [end.2.z, end.2.ry]}}}}
cases:
  pulse: {{transient: {{dt: 2e-4, duration: 0.05}}, loads: {{force: {loads}, half_sine: {{amplitude: 10, duration: 0.01}}}}}}
  sine: {{sweep: {{from_hz: 5, to_hz: 100, points: 50}}, loads: {{force: end.3.y, amplitude: 10}}}}"
        );
        run(&bar(["method: craig-bampton, modes: 4"; 2], 8, &rest))
    };
    let results = job("end.3.y");
    assert!(!results.stderr.contains("truncation"), "{}", results.stderr);
    // No axial mode is kept, so the model gives no axial acceleration at all.
    let results = job("[end.3.y, end.3.x]");
    assert!(results.vector("cases/pulse/along/truncation_error")[0] >= 1.0);
    assert!(results.vector("cases/pulse/side/truncation_error")[0] < 1e-6);
    assert!(results.stderr.contains("along end.3.x") && !results.stderr.contains("side end.3.z"), "{}", results.stderr);
}

#[test]
fn symmetry_raises_no_alarm_on_a_fine_mesh_or_with_coupled_damping() {
    let rest = "system: {accuracy: 1e-4, modes: 6, damping: {ratio: 0.02}}
outputs: {tip: {acceleration: end.3.y}, side: {acceleration: end.3.z}, sway: {displacement: end.3.z},
  shear: {interface_force: end, only: [end.2.z]}, pull: {interface_force: end, only: [end.2.x]}}
cases:
  pulse: {transient: {dt: 2e-4, duration: 0.05}, loads: {force: end.3.y, half_sine: {amplitude: 10, duration: 0.01}}}
  sine: {sweep: {from_hz: 5, to_hz: 100, points: 50}, loads: {force: end.3.y, amplitude: 10}}";
    for (divisions, damping) in [(30, ""), (60, ""), (30, "}, damping: {ratio: 0.02")] {
        let reduction = format!("method: craig-bampton, modes: 4{damping}");
        let said = run(&bar([&reduction; 2], divisions, rest)).stderr;
        assert!(said.contains("truncation error is above 0.01 % of the peak in 1 channel:\n  tip "), "{said}");
    }
}

#[test]
fn symmetry_raises_no_alarm_in_a_displacement_after_a_release() {
    let rest = "system: {accuracy: 1e-4, modes: 6, damping: {ratio: 0.02}}
outputs: {tip: {displacement: end.3.y}, sway: {displacement: end.3.z}}
cases: {kick: {transient: {dt: 2e-4, duration: 0.05}, initial: {velocity: {root: [3, -2, 0], end: [3, -2, 0]}}}}";
    let said = run(&bar(["method: craig-bampton, modes: 4"; 2], 30, rest)).stderr;
    assert!(said.contains("in 1 channel:\n  tip "), "{said}");
}

#[test]
fn a_channel_that_only_a_damper_moves_is_not_taken_for_zero() {
    // The dashpot alone leads from the soft spring to the stiff one, whose mode is dropped.
    let folder = Folder::new();
    folder.matrix("m.mtx", &Matrix::identity(2, 2)).matrix("k.mtx", &nalgebra::dmatrix![1e2, 0.0; 0.0, 1e4]);
    folder.matrix("b.mtx", &nalgebra::dmatrix![1.0, -1.0; -1.0, 1.0]).write("dofs.txt", "1 1\n2 1\n");
    let results = folder.run(
        "components: {a: {matrices: {mass: m.mtx, stiffness: k.mtx, damping: b.mtx, dofs: dofs.txt}}}
system: {accuracy: 0.001, modes: 1}
outputs: {stiff: {acceleration: a.2.x}}
cases: {c: {sweep: {from_hz: 1, to_hz: 3, points: 20}, loads: {force: a.1.x}}}",
    );
    assert!(results.stderr.contains("stiff a.2.x"), "{}", results.stderr);
}

#[test]
fn what_cannot_be_judged_is_not_a_number() {
    let job = "components:
  tested: {modal_data: {frequency_hz: [10, 35], modal_mass: [1, 2], points: [1.x], shapes: [[1], [0.5]], grounded: true}}
system: {accuracy: 0.01, damping: {ratio: 0.02}}
outputs: {u: {displacement: tested.1.x}}
cases: {sine: {sweep: {hz: [5, 20]}, loads: {force: tested.1.x, amplitude: 1}}}";
    let results = run(job);
    assert!(results.vector("cases/sine/u/truncation_error")[0].is_nan());
    assert!(results.stderr.contains("leaves out component tested"), "{}", results.stderr);
    let results = run(&job.replace("accuracy:", "modes: 1, accuracy:"));
    assert!(results.vector("cases/sine/u/truncation_error")[0] > 1e-4 && results.stderr.contains("leaves out"));
}

#[test]
fn the_chosen_modes_meet_the_request_and_can_be_pasted() {
    let cases = PULSE.replace("points: 100", "points: 100, refine: true");
    let rest = |system: &str| format!("system: {{{system}damping: {{ratio: 0.02}}}}\n{cases}");
    let (chosen, truth) = (run(&bar([AUTO; 2], 8, &rest("accuracy: 0.005, "))), run(&bar([ALL; 2], 8, &rest(""))));
    assert!(["pulse", "sine"].iter().all(|case| true_error(&chosen, &truth, case) <= 0.005));
    assert!(chosen.hz().len() < truth.hz().len() / 2 && !chosen.stderr.contains("warning"), "{}", chosen.stderr);
    let between = |from: &str, to: char| {
        Vec::from_iter(chosen.stdout.split(from).skip(1).map(|text| text.split(to).next().unwrap()))
    };
    let (parts, system) = (between("reduction: {", '}'), between("system:\n  ", '#')[0]);
    let pasted = run(&bar([parts[0], parts[1]], 8, &rest(&format!("{system}, "))));
    assert_close("pasted", &pasted.history("pulse", "tip"), &chosen.history("pulse", "tip"), 1e-8);
}

#[test]
fn a_request_that_cannot_be_met_fails_with_the_results_kept() {
    let rest = "system: {accuracy: 0.005, damping: {ratio: 0.02}}
outputs: {tip: {acceleration: end.3.y}}
cases: {kick: {transient: {dt: 2e-4, duration: 0.01}, loads: {force: end.3.y, step: 10}}}";
    let folder = Folder::new();
    let outcome = folder.write("job.yaml", bar([AUTO; 2], 40, rest)).command(&["run", "job.yaml"]);
    assert_eq!(outcome.code, Some(1), "{}", outcome.stderr);
    assert!(
        ["cannot be met", "tip end.3.y", "kick", "jumps"].iter().all(|word| outcome.stderr.contains(word)),
        "{}",
        outcome.stderr
    );
    assert!(hdf5::File::open(folder.path("job.h5")).unwrap().link_exists("cases/kick/tip/values"));
}

#[test]
fn a_request_that_makes_no_sense_is_refused() {
    let folder = Folder::new();
    folder.refuses(&bar([AUTO; 2], 2, PULSE), &["auto", "accuracy"]);
    folder.refuses(&bar([AUTO; 2], 2, "system: {accuracy: 0.01}"), &["auto", "outputs"]);
    folder.refuses(&bar([ALL; 2], 2, "system: {accuracy: 5}"), &["fraction", "0.005"]);
}

/// Every channel's value of one figure that `verify` gives for a case.
fn verified(report: &Value, case: &str, figure: &str) -> Vec<f64> {
    report["cases"][case].as_object().unwrap().values().flat_map(|output| numbers(&output[figure])).collect()
}

#[test]
fn the_direct_solution_is_the_modal_one_when_no_mode_is_dropped() {
    let dampings = [
        "ratio: 0.03",
        "ratio: 0.02, hysteretic: true",
        "rayleigh: {alpha: 0.5, beta: 1e-4}",
        "ratio: 0.02, dampers: ground",
    ];
    for seed in 0..8 {
        let (folder, features) = (Folder::new(), Features::of(seed));
        let method = ["craig-bampton", "rubin", "hurty"][seed as usize % 3];
        let settings =
            format!("reduction: {{method: {method}, modes: all}}, damping: {{{}}}", dampings[seed as usize / 2]);
        let mut job = Structure::new(seed, features).job(&folder, [&settings; 2]);
        job += "system: {damping: {ratio: 0.01, rayleigh: {alpha: 0.1, beta: 0}}}
outputs:
  u: {displacement: [a.4, b.15], rigid_motion: false}
  a: {acceleration: [a.6, b.19], velocity: [a.3, b.18]}
  joint: {interface_force: b}
cases:
  table: {transient: {dt: 0.01, duration: 0.6}, loads: {force: a.6, table: [[0, 1], [0.033, 2], [0.2, -1], [0.2, 3], [0.4, 1]]}}
  settled: {transient: {dt: 0.01, duration: 0.6}, initial: static, loads: [{force: b.15, step: 2}, {force: a.4, sine: {amplitude: 1, hz: 9}}]}
  released: {transient: {dt: 0.01, duration: 0.6}, initial: {displacement: {a.4: 0.01}, velocity: {b.18: 1}}}
  sine: {sweep: {from_hz: 1, to_hz: 40, points: 30}, loads: {force: [a.4, b.16], amplitude: [1, 2], phase_deg: 30}}
  noise:
    random: {cross_spectra: [{loads: [1, 2], coherence: 0.6, phase_deg: 40}]}
    loads: [{force: a.4, psd: [[2, 1], [30, 1]]}, {force: b.16, psd: [[2, 3], [30, 1]]}]
";
        if features.supported {
            job += "  shaken: {transient: {dt: 0.01, duration: 0.6}, loads: {base_acceleration: a.1, half_sine: {amplitude: 5, duration: 0.125}}}
  moved: {transient: {dt: 0.01, duration: 0.6}, loads: {base_velocity: a.1, ramp: {amplitude: 1, duration: 0.105}}}
  swayed: {sweep: {hz: [2, 11]}, loads: {base_displacement: a.1, amplitude: 1}}";
        }
        let report = folder.write("job.yaml", job).json(&["verify", "job.yaml"]);
        let rms = folder.run_file("job.yaml", &["--case", "noise"]).vector("cases/noise/u/rms");
        assert_each("rms", &numbers(&report["cases"]["noise"]["u"]["rms"]), &rms, 0.1);
        for case in report["cases"].as_object().unwrap().keys() {
            let worst = verified(&report, case, "true_error").into_iter().fold(0.0, f64::max);
            assert!(worst < 1e-4, "seed {seed}, case {case}: {}", report["cases"][case]);
        }
        assert!(numbers(&report["modes"]["mac"]).iter().all(|mac| (mac - 1.0).abs() < 1e-8));
    }
}

#[test]
fn verify_finds_the_true_error_of_each_method() {
    // With 55 divisions there are too many DOFs to damp every mode.
    for (divisions, cases) in [(6, "*"), (55, "sine")] {
        let rest = format!("system: {{damping: {{ratio: 0.02}}}}\n{}", PULSE.replace("points: 100", "points: 20"));
        let (folder, truth) = (Folder::new(), run(&bar(["method: none"; 2], divisions, &rest)));
        let plain = folder.run(&bar(["method: craig-bampton, modes: 2"; 2], divisions, &rest));
        let report = folder.json(&["verify", "job.yaml", "--methods", "--case", cases]);
        let mut worst = 0.0_f64;
        for case in report["cases"].as_object().unwrap().keys() {
            assert_each(
                case,
                &numbers(&report["cases"][case]["tip"]["true_error"]),
                &[true_error(&plain, &truth, case)],
                0.05,
            );
            worst = verified(&report, case, "true_error").into_iter().fold(worst, f64::max);
        }
        let hz = numbers(&report["modes"]["unreduced_frequency_hz"]);
        assert_each("modes", &hz, &truth.hz()[..hz.len()], 1e-7);
        let of =
            |name: &str| report["methods"].as_array().unwrap().iter().find(|trial| trial["method"] == name).unwrap();
        let errors = ["craig-bampton", "hurty", "guyan"].map(|name| of(name)["true_error"].as_f64().unwrap());
        assert_each("the same space", &errors[..2], &[worst; 2], 1e-4);
        assert!(errors[2] > worst && of("guyan")["coordinates"] == 6 && of("branch")["refused"].is_string());
    }
}
