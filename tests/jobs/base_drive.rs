//! Moving supports, gravity, initial conditions and uncertainty factors.

use std::f64::consts::TAU;

use nalgebra::Complex;

use crate::common::*;
use crate::oracle::{interpolate, unit};
use crate::structures::*;

/// pyYeti 1.4.7 `cb.cbtf` with 2 % on the q-set, at 1, 6.13, 23, 71 and 150 Hz: the forces at 3.x,
/// 11.x and 19.rz and the acceleration of 16.y, under a unit base acceleration along basic y,
/// and then under one of 3.x alone.
#[rustfmt::skip]
const CBTF: [[[f64; 2]; 5]; 8] = [
    [[1.648067987e+00, -2.616095852e-04], [1.372413464e+00, -3.567288586e+01], [9.307952019e-02, -1.790765815e-02], [-1.074228628e+00, -3.725306051e+00], [-2.705584789e-02, -7.759622639e-03]],
    [[4.433475450e-01, -3.056070745e-05], [4.472497753e-01, -4.167005167e+00], [2.759237359e-01, -2.301162909e-03], [-9.513430715e-01, -3.020489220e+00], [8.594465909e-02, -4.250144184e-03]],
    [[-4.950701463e+01, 8.102674460e-03], [-3.811862679e+01, 1.104754581e+03], [-1.260316887e+00, 5.531689210e-01], [2.612117381e+01, 9.947624818e+01], [1.503365213e+00, 2.109649113e-01]],
    [[1.042310299e+00, -2.843158374e-04], [8.287401344e-01, -3.878433257e+01], [-7.327470469e-01, -1.824149874e-02], [3.706652575e+00, 1.167338784e+01], [9.899734935e-02, 1.380246529e-02]],
    [[-1.101117232e+04, -1.119424974e-03], [-2.875320449e+02, -1.526686980e+02], [-2.103088193e+01, -7.561221431e-02], [-2.472027865e+00, -2.361276172e+00], [-4.685922865e-01, -1.846890262e-02]],
    [[-3.987571419e+04, 1.037015233e-04], [-1.062121505e+03, 1.414526898e+01], [-7.574471198e+01, 8.072146933e-03], [-8.625334207e+00, 3.003099657e-01], [-1.783018732e+00, 2.261850512e-02]],
    [[2.251879156e+04, 5.361559011e-02], [3.390477893e+02, 7.312455471e+03], [6.216123553e+01, 3.605629888e+00], [2.292361012e+01, 9.796692042e+01], [2.527395680e+00, 5.377844352e-01]],
    [[3.247471068e+00, -6.085253879e-04], [2.602111504e+00, -8.298670418e+01], [-4.399903818e-01, -3.664018013e-02], [1.005492454e+00, 3.585772435e+00], [7.447507648e-02, -3.762207307e-03]],
];

#[test]
#[ignore = "needs MODEWELD_DATA"]
fn the_nastran_inboard_component_on_a_shaker_is_pyyetis() {
    let sweep = "sweep: {hz: [1, 6.13, 23, 71, 150]}";
    let results = run(&format!(
        "components:
  c:
    superelement: {{matrices: {0}.op4, bulk: {0}.pch}}
    supports: [3, 11, 19, 27]
    damping: {{ratio: 0.02}}
outputs: {{r: {{reaction: [c.3.x, c.11.x, c.19.rz]}}, a: {{acceleration: c.16.y}}, net: {{reaction: c, about: [0, 0, 0]}}}}
cases:
  rigid: {{{sweep}, loads: {{base_acceleration: {{along: y}}}}}}
  listed: {{{sweep}, loads: {{base_acceleration: [c.3.y, c.11.x, c.19.y, c.27.y]}}}}
  one: {{{sweep}, loads: {{base_acceleration: c.3.x}}}}
  slow: {{sweep: {{hz: 0}}, loads: {{base_acceleration: {{along: y}}}}}}",
        data("nastran-cb").join("inboard").display()
    ));
    for (case, first) in [("rigid", 0), ("listed", 0), ("one", 4)] {
        for (row, (output, channel)) in [("r", 0), ("r", 1), ("r", 2), ("a", 0)].into_iter().enumerate() {
            for (ours, [re, im]) in results.phasors(case, output).column(channel).iter().zip(CBTF[first + row]) {
                assert!(
                    (ours - Complex::new(re, im)).norm() < 1e-6 * re.hypot(im),
                    "{case}, row {row}: {ours}, not {re} + {im} i"
                );
            }
        }
    }
    assert_each("apparent mass", &results.vector("cases/slow/net/real")[1..2], &[1.755052], 1e-6);
}

const SHAKE: [[f64; 2]; 4] = [[0.0, 0.0], [0.05, 4.0], [0.12, -3.0], [0.2, 0.0]];

/// Two supports move differently. The reference solves for the motion relative to their static shape.
#[test]
fn supports_driven_differently_give_the_direct_solution_by_every_method() {
    for seed in [0, 4] {
        let (structure, folder) = (Structure::new(600 + seed, Features::of(seed)), Folder::new());
        let (whole, free, held) = (structure.whole(), structure.free(), [0, ORDER - 1]);
        let mut fixed = whole.only(&free);
        fixed.damping += fixed.modal_damping(|omega| 0.06 * omega);
        let moved = unit(ORDER, 0) - 0.4 * unit(ORDER, ORDER - 1);
        let pull = (&whole.stiffness * &moved).select_rows(&free);
        let shape = moved.transpose() - spread(&fixed.stiffness.clone().lu().solve(&pull).unwrap().transpose(), &free);
        let on_free = |matrix: &Matrix| (&shape * matrix).select_columns(&free);
        // The ground is one more row: a unit mass, whose force is its acceleration.
        let mut full = fixed.map(|matrix| matrix.clone().resize(21, 21, 0.0));
        full.mass[(20, 20)] = 1.0;
        full.mass.view_mut((0, 20), (20, 1)).copy_from(&on_free(&whole.mass).transpose());
        full.damping.view_mut((0, 20), (20, 1)).copy_from(&on_free(&whole.damping).transpose());
        let absolute =
            |motion: &Matrix| spread(&motion.columns(0, 20).into_owned(), &free) + motion.column(20) * &shape;
        let forces = Matrix::from_fn(101, 21, |k, j| f64::from(j == 20) * interpolate(&SHAKE, 0.01 * k as f64));
        let relative = full.transient(&forces, 0.01, None);
        let [u, v, a] = relative.each_ref().map(absolute);
        // The structure's own forces, carried to the supports by their static shapes.
        let own = &a * &whole.mass + &v * &whole.damping + &u * &whole.stiffness;
        let pulls = whole.stiffness.select_rows(&free).select_columns(&held);
        let reaction =
            own.select_columns(&held) - own.select_columns(&free) * fixed.stiffness.clone().lu().solve(&pulls).unwrap();
        let steady = full.sweep(&unit(21, 20), &[2.0, 9.0]);

        for method in ["craig-bampton", "hurty", "macneal", "rubin", "modal"] {
            let reduction = format!("reduction: {{method: {method}, modes: all}}");
            let loads = |kind: &str, rest: &str| {
                format!("loads: [{{{kind}: a.1, {rest}}}, {{{kind}: b.22.x, scale: -0.4, {rest}}}]")
            };
            let results = folder.run(&format!(
                "{}system: {{damping: {{ratio: 0.03}}}}
outputs: {{u: {{displacement: {EVERY_DOF}}}, a: {{acceleration: {EVERY_DOF}}}, z: {{displacement: {EVERY_DOF}, relative: true}}, r: {{reaction: [a, b]}}}}
cases:
  shake: {{transient: {{dt: 0.01, duration: 1}}, {}}}
  by_a: {{sweep: {{hz: [2, 9]}}, {}}}
  by_u: {{sweep: {{hz: [2, 9]}}, {}}}",
                structure.job(&folder, [&reduction; 2]),
                loads("base_acceleration", &format!("table: {SHAKE:?}")),
                loads("base_acceleration", "amplitude: 1"),
                loads("base_displacement", "amplitude: 1")
            ));
            let z = spread(&relative[0].columns(0, 20).into_owned(), &free);
            for (name, exact) in [("u", &u), ("a", &a), ("z", &z), ("r", &reaction)] {
                assert_close(&format!("seed {seed}, {method}, {name}"), &results.history("shake", name), exact, 1e-8);
            }
            let z = spread(&steady.columns(0, 20).into_owned(), &free);
            assert_close(method, &results.phasors("by_a", "z"), &z, 1e-8);
            assert_close(
                method,
                &results.phasors("by_u", "z"),
                &z.map_with_location(|i, _, z| -z * (TAU * [2.0, 9.0][i]).powi(2)),
                1e-8,
            );
        }
    }
}

const ON_A_BASE: &str = "components:
  m:
    elements:
      directions: x
      nodes: {1: [0, 0, 0], 2: [1, 0, 0]}
      masses: {node: 2, mass: 1}
      springs: {nodes: [1, 2], stiffness: 100}
      dampers: {nodes: [1, 2], damping: DAMPING}
    supports: 1
outputs: {u: {displacement: m.2}, base: {displacement: m.1}}
";

#[test]
fn prescribed_velocity_and_displacement_may_have_corners_and_jumps() {
    let case = |load: &str| format!("{{transient: {{dt: 0.1, duration: 2}}, loads: {{{load}}}}}");
    let cases = [
        ("jump", case("base_displacement: m.1, step: 1, delay: 0.25")),
        ("corner", case("base_displacement: m.1, table: [[0.25, 0], [2, 1.75]]")),
        ("speed", case("base_velocity: m.1, step: 1, delay: 0.25")),
        ("wave", case("base_displacement: m.1, sine: {amplitude: 1, hz: 1}")),
        ("carried", case("base_velocity: m.1, step: 1").replace("loads", "initial: static, loads")),
    ];
    let cases: String = cases.iter().map(|(name, case)| format!("  {name}: {case}\n")).collect();
    for c in [0.0, 3.0] {
        let results = run(&format!("{}cases:\n{cases}", ON_A_BASE.replace("DAMPING", &c.to_string())));
        let damped = f64::sqrt(100.0 - 0.25 * c * c);
        let ringing = |t: f64| (-0.5 * c * t).exp() * (damped * t).sin() / damped;
        let rate = |t: f64| (-0.5 * c * t).exp() * (damped * t).cos() - 0.5 * c * ringing(t);
        let from = |of: &dyn Fn(f64) -> f64| results.sampled("jump", |t| if t > 0.25 { of(t - 0.25) } else { 0.0 });
        assert_close("jump", &results.history("jump", "u"), &from(&|t| 1.0 - rate(t)), 1e-12);
        for name in ["corner", "speed"] {
            assert_close(name, &results.history(name, "u"), &from(&|t| t - ringing(t)), 1e-12);
            assert_close(name, &results.history(name, "base"), &from(&|t| t), 1e-12);
        }
        assert_close("carried", &results.history("carried", "u"), &results.sampled("jump", |t| t), 1e-12);
        let gain = Complex::new(100.0, TAU * c) / Complex::new(100.0 - TAU * TAU, TAU * c);
        let settling = |t: f64| gain.im * (rate(t) + c * ringing(t)) + TAU * gain.re * ringing(t);
        assert_close(
            "wave",
            &results.history("wave", "u"),
            &results.sampled("wave", |t| (gain * Complex::cis(TAU * t)).im - settling(t)),
            1e-7,
        );
    }
}

#[test]
fn a_given_state_rings_as_the_direct_solution() {
    let (structure, folder) = (Structure::new(8, Features::of(5)), Folder::new());
    let start = 0.1 * unit(2 * ORDER, 3) + 0.2 * unit(2 * ORDER, 10) + 3.0 * unit(2 * ORDER, ORDER + 17);
    let [u, ..] = structure.whole().transient(&Matrix::zeros(51, ORDER), 0.01, Some(&start));
    for method in ["craig-bampton", "macneal"] {
        let results = folder.run(&format!(
            "{}outputs: {{u: {{displacement: {EVERY_DOF}}}}}
cases:
  given: {{transient: {{dt: 0.01, duration: 0.5, refine: true}}, initial: {{displacement: {{a.4: 0.1, b.11.x: 0.2}}, velocity: {{b.18: 3}}}}}}
  thrown: {{transient: {{dt: 0.01, duration: 0.5}}, initial: {{velocity: {{a: [2, 0, 0], b: [2, 0, 0]}}}}}}",
            structure.job(&folder, [&format!("reduction: {{method: {method}, modes: all}}"); 2])
        ));
        assert_close(method, &results.history("given", "u"), &u, 1e-8);
        assert_close(
            method,
            &results.history("thrown", "u"),
            &Matrix::from_fn(51, ORDER, |k, _| 0.02 * k as f64),
            1e-9,
        );
        assert!(!results.stderr.contains("warning"), "{}", results.stderr);
    }
}

#[test]
fn uncertainty_factors_act_on_the_static_and_the_dynamic_part_apart() {
    let case = |kind: &str, load: &str| {
        format!("{{{kind}, uncertainty: {{static: 1.1, dynamic: 1.5}}, loads: {{force: m.1, {load}}}}}")
    };
    let results = run(&format!(
        "{}cases: {{step: {}, sine: {}}}",
        oscillator(1.0, 100.0, 0.0),
        case("transient: {dt: 0.05, duration: 1}", "step: 100"),
        case("sweep: {hz: 1}", "amplitude: 100")
    ));
    assert_close("u", &results.history("step", "u"), &results.sampled("step", |t| 1.1 - 1.5 * (10.0 * t).cos()), 1e-13);
    assert_close("a", &results.history("step", "a"), &results.sampled("step", |t| 150.0 * (10.0 * t).cos()), 1e-13);
    assert_each(
        "sweep",
        &results.vector("cases/sine/u/real"),
        &[1.1 + 1.5 * (100.0 / (100.0 - TAU * TAU) - 1.0)],
        1e-13,
    );
}

#[test]
fn a_static_start_includes_the_drag_of_a_damper_to_ground() {
    let job = ON_A_BASE.replace("{nodes: [1, 2], damping: DAMPING}", "{nodes: 2, damping: 5}");
    let results = run(&(job
        + "cases: {c: {transient: {dt: 0.1, duration: 1}, initial: static, loads: {base_velocity: m.1, step: 1}}}"));
    assert_close("u", &results.history("c", "u"), &results.sampled("c", |t| t - 0.05), 1e-12);
}

/// No kept mode of the main structure moves its tip along the beam, so that DOF moves with the support alone.
#[test]
fn reactions_of_a_modal_component_without_axial_modes_carry_the_whole_mass() {
    let section = "{youngs_modulus: 7e10, poissons_ratio: 0.3, mass_per_length: 2, area: 1e-3, iy: 1e-7, iz: 1e-7, torsion_constant: 1e-7}";
    let beam = |nodes: &str, ends: &str| {
        format!(
            "elements: {{directions: [x, y, rz], nodes: {{{nodes}}}, beams: {{nodes: {ends}, divisions: 9, section: {section}}}}}"
        )
    };
    let results = run(&format!(
        "components:
  a: {{{}, supports: 1, reduction: {{method: modal, modes: 3}}}}
  b: {{{}, reduction: {{method: branch, modes: 3}}}}
connections: [between: [a, b]]
outputs: {{r: {{reaction: a.1}}}}
cases: {{c: {{sweep: {{hz: 0}}, loads: [base_acceleration: a.1.x, base_acceleration: a.1.y]}}}}",
        beam("1: [0, 0, 0], 2: [2, 0, 0]", "[1, 2]"),
        beam("2: [2, 0, 0], 3: [3, 0, 0]", "[2, 3]")
    ));
    assert_each("reactions", &results.vector("cases/c/r/real"), &[6.0, 6.0, 9.0], 1e-8);
}
