//! `reduce` writes a component that another job reads back with the same results.

use crate::calculix::bracket;
use crate::common::*;
use crate::structures::*;

/// Exports the named components, and compares the job that reads them with the job that made them.
#[track_caller]
fn assert_round_trip(folder: &Folder, job: &str, names: [&str; 2], tolerance: f64) {
    let original = folder.write("source.yaml", job).run_file("source.yaml", &[]);
    for extension in ["h5", "op4"] {
        let entry = |name: &str| {
            let outcome =
                folder.command(&["reduce", "source.yaml", "--component", name, "-o", &format!("{name}.{extension}")]);
            assert_eq!(outcome.code, Some(0), "{}\n{job}", outcome.stderr);
            format!("  {name}: {{{}}}\n", outcome.stdout.lines().nth(1).unwrap())
        };
        let rest = &job[job.find("connections").unwrap()..];
        let received =
            folder.run(&format!("components:\n{}{}", names.map(entry).concat(), rest.replace("weights.mtx", "MAT1")));
        let is_news = |warning: &String| {
            !original.stderr.contains(warning)
                && !warning.contains("no coordinates")
                && !warning.contains("the loads reach")
        };
        assert!(!received.texts("job/warnings").iter().any(is_news), "{}", received.stderr);
        assert_each(job, &received.hz(), &original.hz(), tolerance);
        for output in original.texts("job/outputs") {
            let what = format!("{output} by {extension} in {job}");
            assert_close(&what, &received.history("pulse", &output), &original.history("pulse", &output), tolerance);
            assert_close(&what, &received.phasors("sweep", &output), &original.phasors("sweep", &output), tolerance);
        }
    }
}

#[test]
fn every_method_comes_back_with_the_same_results() {
    for seed in 0..4 {
        let (structure, folder) =
            (Structure::new(500 + seed, Features { dampers: seed < 2, ..Features::of(seed) }), Folder::new());
        folder.matrix("weights.mtx", &Matrix::from_fn(2, 13, |i, j| (1 + i * j) as f64));
        let (reaction, drive) = match structure.features.supported {
            true => (", r: {reaction: a}", ", {base_acceleration: a.1, SIGNAL}"),
            false => ("", ""),
        };
        for method in ["craig-bampton", "hurty", "rubin", "macneal", "macneal, fixed: 11", "modal"] {
            let settings =
                format!("reduction: {{modes: 3, method: {method}}}, damping: {{g: 0.04, hysteretic: {}}}", seed == 1);
            let loads = format!("[{{force: [a.5, b.18], SIGNAL}}, {{gravity: [2, 0, 0], SIGNAL}}{drive}]");
            let job = structure.job(&folder, [&settings; 2])
                + &format!(
                    "system: {{damping: {{ratio: 0.01}}}}
outputs: {{u: {{displacement: [a.3, b.18, b.11]}}, m: {{acceleration: {{component: b, matrix: weights.mtx}}}}, f: {{interface_force: b}}{reaction}}}
cases:
  pulse: {{transient: {{dt: 0.01, duration: 1}}, loads: {}}}
  sweep: {{sweep: {{hz: [0.5, 4, 30]}}, loads: {}}}",
                    loads.replace("SIGNAL", "half_sine: {amplitude: 1, duration: 0.2}"),
                    loads.replace("SIGNAL", "amplitude: 1")
                );
            assert_round_trip(&folder, &job, ["a", "b"], 1e-8);
        }
    }
}

#[test]
fn the_bracket_comes_back_with_the_same_results() {
    let job = bracket("{method: craig-bampton, modes: 6}")
        + "system: {modes: 10, damping: {ratio: 0.02}}
outputs: {u: {displacement: [arm.119, base.23]}, f: {interface_force: arm}}
cases:
  pulse: {transient: {dt: 0.0005, duration: 0.05}, loads: [{force: arm.119.z, step: 100}, gravity: [0, 9810, 0]]}
  sweep: {sweep: {hz: [0, 60, 500]}, loads: {force: base.23.y}}";
    assert_round_trip(&Folder::new(), &job, ["base", "arm"], 1e-7);
}

#[test]
fn a_file_that_modeweld_did_not_write_is_left_alone() {
    let folder = Folder::new();
    folder.write("job.yaml", bracket("guyan")).write("theirs.op4", "theirs").write("theirs.h5", "theirs");
    for name in ["theirs.op4", "theirs.h5"] {
        assert_eq!(folder.command(&["reduce", "job.yaml", "--component", "arm", "-o", name]).code, Some(2));
        assert_eq!(std::fs::read(folder.path(name)).unwrap(), b"theirs");
    }
}

#[test]
fn the_receiver_can_drive_supports_that_the_sender_held_still() {
    let (structure, folder) = (Structure::new(11, Features::of(0)), Folder::new());
    let job = structure.job(&folder, ["reduction: {method: craig-bampton, modes: 2}"; 2]);
    let drive = "outputs: {u: {displacement: a.5}}\ncases: {c: {sweep: {hz: [0.1, 3]}, loads: {base_acceleration: {along: x}}}}";
    let original = folder.run(&format!("{job}{drive}"));
    folder.write("still.yaml", &job).json(&[
        "reduce",
        "still.yaml",
        "--component",
        "a",
        "--recover",
        "5",
        "-o",
        "a.h5",
    ]);
    let theirs = job.lines().map(|line| if line.starts_with("  a:") { "  a: {superelement: a.h5}" } else { line });
    let received = folder.run(&format!("{}\n{drive}", Vec::from_iter(theirs).join("\n")));
    assert_close("u", &received.phasors("c", "u"), &original.phasors("c", "u"), 1e-9);
}

/// The delivered residual shapes have no mass, and a step must not kick them as if they had a trace of it.
#[test]
fn the_error_of_a_cut_off_among_superelements_is_estimated_under_a_step() {
    let rest = "connections: [between: [base, arm]]
system: {modes: 10, damping: {ratio: 0.02}}
outputs: {u: {displacement: [arm.119, base.23]}, f: {interface_force: arm}}
cases: {pulse: {transient: {dt: 0.0005, duration: 0.05}, loads: [{force: arm.119.z, step: 100}, gravity: [0, 9810, 0]]}}";
    let (folder, sender) = (Folder::new(), bracket("{method: craig-bampton, modes: 6}"));
    folder.write("source.yaml", format!("{}{rest}", &sender[..sender.find("connections").unwrap()]));
    for name in ["base", "arm"] {
        folder.json(&["reduce", "source.yaml", "--component", name, "-o", &format!("{name}.h5")]);
    }
    let job = format!("components: {{base: {{superelement: base.h5}}, arm: {{superelement: arm.h5}}}}\n{rest}");
    let cut = folder.write("cut.yaml", &job).run_file("cut.yaml", &["--estimate-error"]);
    let whole = folder.run(&job.replace("modes: 10", "modes: all")).history("pulse", "f");
    let gaps = cut.history("pulse", "f") - &whole;
    let exact = Vec::from_iter((0..whole.ncols()).map(|at| gaps.column(at).amax() / whole.column(at).amax()));
    assert_each("error", &cut.vector("cases/pulse/f/truncation_error"), &exact, 0.1);
}
