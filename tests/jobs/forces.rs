//! Reactions and interface forces against Newton's law and statics, and the drag of steady motion.

use std::f64::consts::TAU;

use nalgebra::Complex;

use crate::common::{Folder, Phasors, assert_close, assert_each, column, run};

const METHODS: [&str; 6] = [
    "none",
    "{method: craig-bampton, modes: all}",
    "{method: hurty, modes: all}",
    "{method: rubin, modes: all}",
    "{method: macneal, modes: all}",
    "{method: modal, modes: all}",
];

/// A 20 kg box on a 10 Hz isolator, on a deck of 1 kg.
fn isolator(method: &str, damping: &str) -> String {
    format!(
        "components:
  deck: {{elements: {{nodes: {{1: [0, 0, 0]}}, directions: x, masses: [{{node: 1, mass: 0.5}}]}}, supports: 1}}
  box:
    elements:
      nodes: {{1: [0, 0, 0], 2: [0, 0, 0]}}
      directions: x
      masses: [{{node: 1, mass: 0.5}}, {{node: 2, mass: 20}}]
      springs: [{{nodes: [1, 2], stiffness: {:e}}}]
    reduction: {method}
connections: [{{between: [deck.1, box.1]}}]
system: {{damping: {damping}}}
outputs: {{force: {{interface_force: box}}, base: {{reaction: deck}}}}
cases: {{sine: {{sweep: {{hz: [10, 30, 100, 300]}}, loads: [{{base_acceleration: deck.1.x}}]}}}}",
        20.0 * (TAU * 10.0).powi(2)
    )
}

#[test]
fn forces_are_mass_times_acceleration_under_system_damping() {
    let (alpha, beta) = (0.1 * TAU * 10.0, 0.1 / (TAU * 10.0));
    let dampings = [
        "{ratio: 0.05}".to_owned(),
        format!("{{rayleigh: {{alpha: {alpha}}}}}"),
        format!("{{rayleigh: {{beta: {beta}}}}}"),
    ];
    let transmitted = Phasors::from_iterator(
        4,
        1,
        [1.0, 3.0, 10.0, 30.0].map(|r| Complex::new(1.0, 0.1 * r) / Complex::new(1.0 - r * r, 0.1 * r)),
    );
    for (method, damping) in
        METHODS.into_iter().flat_map(|method| dampings.iter().map(move |damping| (method, damping)))
    {
        let results = run(&isolator(method, damping));
        for (output, rigid_mass) in [("force", 0.5), ("base", 1.0)] {
            let newton = transmitted.map(|gain| 20.0 * gain + rigid_mass);
            assert_close(&format!("{output}, {method}, {damping}"), &results.phasors("sine", output), &newton, 1e-10);
        }
    }
}

#[test]
fn verify_recovers_the_same_forces_by_multipliers() {
    let folder = Folder::new();
    folder.write("job.yaml", isolator(METHODS[2], "{ratio: 0.05}"));
    let report = folder.json(&["verify", "job.yaml"]).to_string();
    let errors: Vec<f64> = report
        .split("\"true_error\":")
        .skip(1)
        .filter_map(|rest| rest.trim_start_matches('[').split([',', '}', ']']).next()?.parse().ok())
        .collect();
    assert!(errors.len() >= 2 && errors.iter().all(|error| error.abs() < 1e-9), "{report}");
}

#[test]
fn a_reaction_does_not_depend_on_the_order_of_a_connection() {
    for between in ["[a.1, b.1]", "[b.1, a.1]"] {
        let results = run(&format!(
            "components:
  a:
    elements: {{nodes: {{1: [0, 0, 0]}}, directions: [x, y], masses: [{{node: 1, mass: 1}}], springs: [{{nodes: 1, stiffness: {{x: 1e4}}}}]}}
    supports: 1.y
  b:
    elements: {{nodes: {{1: [0, 0, 0]}}, directions: [x, y], masses: [{{node: 1, mass: 1}}]}}
    placement: {{rotation: {{axis: z, angle_deg: 20}}}}
connections: [{{between: {between}}}]
system: {{damping: {{ratio: 0.02}}}}
outputs: {{held: {{reaction: a}}}}
cases: {{sine: {{sweep: {{hz: [11.253953951963826]}}, loads: [{{force: a.1.x}}]}}}}"
        ));
        assert!(results.phasors("sine", "held").camax() < 1e-12);
    }
}

#[test]
fn the_weight_of_a_hurty_beam_reaches_its_support() {
    for [x, y, z] in [[1.0, 2.0, 3.0], [0.3, -1.1, 0.7], [2.0, 0.1, -0.4], [-0.9, 0.8, 1.3_f64]] {
        for modes in ["2", "all"] {
            let results = run(&format!(
                "components:
  foot: {{elements: {{nodes: {{1: [0, 0, 0]}}, masses: [{{node: 1, mass: 1, inertia: [1, 1, 1]}}]}}, supports: 1}}
  beam:
    elements:
      nodes: {{1: [0, 0, 0], 2: [{x}, {y}, {z}]}}
      beams: [{{nodes: [1, 2], divisions: 2, section: {{youngs_modulus: 7e10, poissons_ratio: 0.3, density: 2700,
                                                      area: 1e-3, iy: 1e-6, iz: 2e-6, torsion_constant: 2e-6}}}}]
    reduction: {{method: hurty, modes: {modes}}}
  tip: {{elements: {{nodes: {{2: [{x}, {y}, {z}]}}, masses: [{{node: 2, mass: 5, inertia: [1, 1, 1]}}]}}}}
connections: [{{between: [foot, beam]}}, {{between: [beam, tip]}}]
outputs: {{base: {{reaction: foot}}}}
cases: {{weight: {{sweep: {{hz: [0]}}, loads: [{{gravity: [0, -10, 0]}}]}}}}"
            ));
            let beam = 27.0 * (x * x + y * y + z * z).sqrt();
            let statics = [0.0, 60.0 + beam, 0.0, -(50.0 + 0.5 * beam) * z, 0.0, (50.0 + 0.5 * beam) * x];
            assert_close("reaction", &column(&results.vector("cases/weight/base/real")), &column(&statics), 1e-9);
        }
    }
}

/// A mass on a spring to a support, with a damper of 10 to the ground.
const DRAGGED: &str = "components:
  box:
    elements:
      nodes: {1: [0, 0, 0], 2: [0, 0, 0]}
      directions: x
      masses: [{node: 2, mass: 1}]
      springs: [{nodes: [1, 2], stiffness: 1e4}]
      dampers: [{nodes: 2, damping: 10}]
    supports: 1
outputs: {base: {reaction: box}, sway: {displacement: box.2.x, relative: true}}
";

#[test]
fn a_static_start_holds_the_drag_of_moving_supports() {
    let open_gap = "nonlinear: {stop: {between: [box.2.x, box.1.x], gap: {above: 1, stiffness: 1}}}";
    let factors = ", uncertainty: {static: 1, dynamic: 2}";
    for (joint, integrator, more) in
        [("", "", ""), ("", "", factors), ("", ", integrator: dopri5", ""), (open_gap, "", "")]
    {
        let results = run(&format!(
            "{DRAGGED}{joint}
cases: {{c: {{transient: {{dt: 0.005, duration: 0.1{integrator}}}, initial: static, loads: [{{base_velocity: box.1.x, step: 1}}]{more}}}}}"
        ));
        assert_close("reaction", &results.history("c", "base"), &results.sampled("c", |_| 10.0), 1e-7);
        assert_close("sway", &results.history("c", "sway"), &results.sampled("c", |_| -1e-3), 1e-7);
    }
}

#[test]
fn drag_at_0_hz_is_refused_unless_it_has_a_limit() {
    let job = DRAGGED.replace("base: {reaction: box}, ", "");
    let case = |load: &str| format!("cases: {{c: {{sweep: {{hz: [0, 1]}}, loads: [{{{load}: box.1.x}}]}}}}");
    Folder::new().refuses(&(job.clone() + &case("base_acceleration")), &["0 Hz", "box.2.x", "start above"]);
    assert_each("sway", &run(&(job + &case("base_velocity"))).vector("cases/c/sway/real")[..1], &[-1e-3], 1e-12);
}

#[test]
fn uncertainty_factors_keep_forces_equal_and_opposite_under_drag() {
    for method in METHODS {
        let results = run(&format!(
            "components:
  a:
    elements: &body
      nodes: {{1: [0, 0, 0], 2: [0, 0, 0]}}
      directions: x
      masses: [{{node: [1, 2], mass: 1}}]
      springs: [{{nodes: [1, 2], stiffness: 1e4}}]
    damping: {{rayleigh: {{alpha: 5}}}}
    reduction: {method}
  b: {{elements: *body}}
connections: [{{between: [a.1, b.1]}}]
outputs: {{on_a: {{interface_force: a}}, on_b: {{interface_force: b}}}}
cases:
  push:
    transient: {{dt: 0.01, duration: 20}}
    uncertainty: {{static: 1.1, dynamic: 1.5}}
    loads: [{{force: b.2.x, ramp: {{amplitude: 100, duration: 1}}}}]"
        ));
        let on_a = results.history("push", "on_a");
        assert_close(method, &-results.history("push", "on_b"), &on_a, 1e-9);
        // At its terminal velocity the whole push goes into the drag on a, and all of it is static.
        assert_each(method, &[on_a[on_a.len() - 1]], &[110.0], 1e-8);
    }
}
