//! Every kind of damping, against direct solutions.

use std::f64::consts::TAU;

use nalgebra::Complex;

use crate::common::*;
use crate::oracle::{Model, interpolate, unit};
use crate::structures::*;

const PULSE: [[f64; 2]; 4] = [[0.0, 0.0], [0.013, 50.0], [0.067, -20.0], [0.1, 0.0]];

/// Runs a pulse whose corners lie between samples, and a sweep long enough to use complex modes.
#[track_caller]
fn assert_responds_as(folder: &Folder, job: &str, (dof, row): (&str, usize), every: &str, full: &Model) {
    let results = folder.run(&format!(
        "{job}outputs: {{u: {{displacement: {every}}}, a: {{acceleration: {every}}}}}
cases:
  sweep: {{sweep: {{from_hz: 0.2, to_hz: 70, points: 60}}, loads: {{force: {dof}}}}}
  pulse: {{transient: {{dt: 0.02, duration: 1}}, loads: {{force: {dof}, table: {PULSE:?}}}}}"
    ));
    let force = unit(full.mass.nrows(), row);
    assert_close(
        job,
        &results.phasors("sweep", "u"),
        &full.sweep(&force, &results.vector("cases/sweep/frequency_hz")),
        1e-9,
    );
    let fine = Matrix::from_fn(1001, 1, |k, _| interpolate(&PULSE, 0.001 * k as f64)) * force.transpose();
    let [u, _, a] =
        full.transient(&fine, 0.001, None).map(|motion| motion.select_rows(&Vec::from_iter((0..=1000).step_by(20))));
    assert_close(job, &results.history("pulse", "u"), &u, 1e-9);
    assert_close(job, &results.history("pulse", "a"), &a, 1e-9);
}

#[test]
fn modal_tabulated_and_rayleigh_damping_add_to_the_matrices() {
    let (structure, folder) = (Structure::new(1, Features { dampers: true, ..Features::default() }), Folder::new());
    let whole = structure.whole();
    let table = |omega: f64| 2.0 * omega * (0.01 + 0.04 * ((omega / TAU - 5.0) / 15.0).clamp(0.0, 1.0));
    let (low, high) = (TAU * 2.0, TAU * 30.0);
    let of_b = 0.4 * &structure.parts[1].mass + 2e-4 * &structure.parts[1].stiffness;
    for (own, system, added) in [
        ("", "g: 0.06", whole.modal_damping(|omega| 0.06 * omega)),
        ("", "ratio: [[5, 0.01], [20, 0.05]]", whole.modal_damping(table)),
        (
            "",
            "rayleigh: {alpha: 0.3, beta: 1e-4}, ratio: 0.01",
            0.3 * &whole.mass + 1e-4 * &whole.stiffness + whole.modal_damping(|w| 0.02 * w),
        ),
        (
            "",
            "rayleigh: {ratio: 0.02, hz: [2, 30]}",
            0.04 / (low + high) * (low * high * &whole.mass + &whole.stiffness),
        ),
        ("damping: {rayleigh: {alpha: 0.4, beta: 2e-4}}", "ratio: 0", of_b),
    ] {
        let job = structure.job(&folder, ["", own]) + &format!("system: {{damping: {{{system}}}}}\n");
        assert_responds_as(
            &folder,
            &job,
            ("a.5", 4),
            EVERY_DOF,
            &Model { damping: &whole.damping + added, ..whole.clone() },
        );
    }
}

#[test]
fn a_damper_to_ground_stays_coupled_with_the_rigid_motion() {
    let (structure, folder) = (Structure::new(2, Features::default()), Folder::new());
    let mut full = structure.whole();
    full.damping[(14, 14)] += 60.0;
    let job = structure
        .job(&folder, [""; 2])
        .replace("[between: [a, b]]", "[between: [a, b], {between: [b.15, ground], damping: {x: 60}}]");
    assert_responds_as(&folder, &job, ("a.5", 4), EVERY_DOF, &full);
}

/// `det(s^2 + B s + K) = (s^2 + 10 s + 100)^2`: a double pair of poles with one vector each.
#[test]
fn a_defective_state_matrix_is_integrated_exactly() {
    // With K = diag(80, 125): b11 + b22 = 20, 125 b11 + 80 b22 = 2000, and b11 b22 - b12^2 = 95.
    let (b11, b22) = (400.0 / 45.0, 500.0 / 45.0);
    let b12 = f64::sqrt(b11 * b22 - 95.0);
    let full = Model {
        mass: Matrix::identity(2, 2),
        damping: Matrix::from_row_slice(2, 2, &[b11, b12, b12, b22]),
        stiffness: Matrix::from_row_slice(2, 2, &[80.0, 0.0, 0.0, 125.0]),
    };
    let folder = Folder::new();
    folder.matrix("m", &full.mass).matrix("b", &full.damping).matrix("k", &full.stiffness);
    assert_responds_as(
        &folder,
        "components: {c: {matrices: {mass: m, damping: b, stiffness: k}}}\n",
        ("c.1", 0),
        "[c.1, c.2]",
        &full,
    );
}

/// A mass on a spring, beside a spring and a damper in series: three states, one of first order.
#[test]
fn a_damper_on_a_node_without_mass_lags() {
    let (m, k, series, c) = (2.0, 300.0, 900.0, 40.0);
    for reduction in ["none", "{method: craig-bampton, modes: 1}"] {
        let results = run(&format!(
            "components:
  s:
    elements:
      directions: x
      nodes: {{1: [0, 0, 0], 2: [1, 0, 0]}}
      masses: {{node: 1, mass: {m}}}
      springs: [{{nodes: 1, stiffness: {k}}}, {{nodes: [1, 2], stiffness: {series}}}]
      dampers: {{nodes: 2, damping: {c}}}
    reduction: {reduction}
outputs: {{u: {{displacement: [s.1, s.2]}}, v: {{velocity: s.2}}}}
cases: {{c: {{transient: {{dt: 0.05, duration: 1}}, loads: {{force: s.2, step: 1}}}}}}"
        ));
        // The states are u1, u2, v1 and the load.
        let rows = [
            [0.0, 0.0, 1.0, 0.0],
            [series / c, -series / c, 0.0, 1.0 / c],
            [-(k + series) / m, series / m, 0.0, 0.0],
            [0.0; 4],
        ];
        let a = Matrix::from_row_slice(4, 4, rows.as_flattened());
        let states = Matrix::from_fn(21, 4, |sample, state| (&a * 0.05 * sample as f64).exp()[(state, 3)]);
        assert_close(reduction, &results.history("c", "u"), &states.columns(0, 2).into_owned(), 1e-11);
        assert_close(reduction, &results.history("c", "v"), &(states * a.rows(1, 1).transpose()), 1e-11);
    }
}

/// Dampers make MacNeal's massless residual springs lag, by a millisecond or far less. A transient's
/// acceleration must still lack only the residual's own share, as it does without dampers.
#[test]
fn a_brief_lag_does_not_inflate_accelerations() {
    let left_out = |share: f64| {
        let (mut structure, folder) = (Structure::new(6, Features::of(4)), Folder::new());
        structure.parts.iter_mut().for_each(|part| part.damping *= share);
        let results = folder.run(&format!(
            "{}system: {{damping: {{ratio: 0.2}}}}
outputs: {{a: {{acceleration: [a.5, a.11]}}}}
cases:
  steady: {{sweep: {{hz: 1}}, loads: {{force: a.5}}}}
  sine: {{transient: {{dt: 0.25, duration: 20.25}}, loads: {{force: a.5, sine: {{amplitude: 1, hz: 1}}}}}}",
            structure.job(&folder, ["reduction: {method: macneal, modes: 9}"; 2])
        ));
        let steady = results.phasors("steady", "a");
        results.history("sine", "a").rows(80, 2)
            - Matrix::from_fn(2, 2, |k, i| if k == 0 { steady[i].im } else { steady[i].re })
    };
    for share in [1.0, 1e-2, 1e-4, 1e-7] {
        // A lag of 10 ms would turn that share by 0.06 radians.
        assert_close(&format!("dampers times {share}"), &left_out(share), &left_out(0.0), 0.06);
    }
}

/// The dampers of eq. 48, built here from the component's own fixed-interface modes.
#[test]
fn component_damping_goes_across_the_modal_springs_or_to_ground_or_is_hysteretic() {
    let (structure, folder) = (Structure::new(3, Features::default()), Folder::new());
    let (whole, b, inner) = (structure.whole(), &structure.parts[1], Vec::from_iter(12..ORDER));
    let (eigenvalues, shapes) = b.only(&inner).modes();
    let phi = spread(&shapes.transpose(), &inner);
    let (stretch, motion) =
        ((&phi * &b.stiffness).map_with_location(|j, _, force| force / eigenvalues[j]), &phi * &b.mass);
    let across = |of: &Matrix, power: f64| {
        of.transpose() * of.map_with_location(|j, _, x| x * 0.08 * eigenvalues[j].powf(power))
    };
    for reduction in ["none", "{method: craig-bampton, modes: all}", "{method: macneal, modes: all, fixed: 10..12}"] {
        let job =
            |damping: &str| structure.job(&folder, ["", &format!("reduction: {reduction}, damping: {{{damping}}}")]);
        for (damping, matrix) in
            [("ratio: 0.04", across(&stretch, 0.5)), ("g: 0.08, dampers: ground", across(&motion, 0.5))]
        {
            assert_responds_as(
                &folder,
                &job(damping),
                ("a.5", 4),
                EVERY_DOF,
                &Model { damping: matrix, ..whole.clone() },
            );
        }
        for points in [5, 60] {
            let results = folder.run(&format!(
                "{}outputs: {{u: {{displacement: {EVERY_DOF}}}, joint: {{interface_force: b}}}}
cases:
  sweep: {{sweep: {{from_hz: 1, to_hz: 50, points: {points}}}, loads: {{force: a.5}}}}
  step: {{transient: {{dt: 0.01, duration: 1}}, loads: {{force: a.5, step: 1}}}}",
                job("g: 0.08, hysteretic: true")
            ));
            let loss = across(&stretch, 1.0).map(|h| Complex::new(0.0, h));
            for (point, hz) in results.vector("cases/sweep/frequency_hz").into_iter().enumerate() {
                let u = (whole.dynamic(hz) + &loss).lu().solve(&unit(ORDER, 4).map(Complex::from)).unwrap().transpose();
                let joint = (&u * (b.dynamic(hz) + &loss)).select_columns(&SHARED);
                assert_close(reduction, &results.phasors("sweep", "u").rows(point, 1).into_owned(), &u, 1e-9);
                assert_close(reduction, &results.phasors("sweep", "joint").rows(point, 1).into_owned(), &joint, 1e-8);
            }
            let viscous = Model { damping: across(&stretch, 0.5), ..whole.clone() };
            let [u, ..] = viscous.transient(&(Matrix::repeat(101, 1, 1.0) * unit(ORDER, 4).transpose()), 0.01, None);
            assert_close(reduction, &results.history("step", "u"), &u, 1e-9);
            assert!(results.stderr.contains("viscous equivalent b = g k / w"), "{}", results.stderr);
        }
    }
}

#[test]
fn residual_vectors_let_a_stiff_damper_yield() {
    let (structure, folder) = (Structure::new(4, Features { supported: true, ..Features::default() }), Folder::new());
    let mut full = structure.whole();
    full.damping[(14, 14)] += 3000.0;
    let exact = spread(&full.only(&structure.free()).sweep(&unit(20, 3), &[1.0, 2.0, 3.0]), &structure.free());
    let job = structure
        .job(&folder, [""; 2])
        .replace("[between: [a, b]]", "[between: [a, b], {between: [b.15, ground], damping: 3000}]");
    let rest = format!(
        "outputs: {{u: {{displacement: {EVERY_DOF}}}}}\ncases: {{c: {{sweep: {{hz: [1, 2, 3]}}, loads: {{force: a.5}}}}}}"
    );
    let [plain, enriched] = ["static", "vectors"]
        .map(|residual| folder.run(&format!("{job}system: {{modes: 4, residual: {residual}}}\n{rest}")));
    assert!(plain.stderr.contains("residual: vectors") && !enriched.stderr.contains("warning"), "{}", plain.stderr);
    assert!(error(&enriched.phasors("c", "u"), &exact) < 0.02 * error(&plain.phasors("c", "u"), &exact));
}

#[test]
fn repeated_frequencies_with_coupled_damping_respond_as_distinct_ones_do() {
    // A skew bar bends in y alike, whatever its stiffness in z. With `iy` equal to `iz`, every frequency is double.
    let bar = |iy: f64| {
        let section = format!(
            "{{youngs_modulus: 7e10, poissons_ratio: 0.3, density: 2700, area: 7e-4, iy: {iy:e}, iz: 4e-8, torsion_constant: 8e-8}}"
        );
        let axes = "x_axis: [2, 3, 6], y_axis: [3, -2, 0]";
        run(&format!(
            "components:
  bar:
    elements:
      nodes: {{1: {{at: [0, 0, 0], {axes}}}, 2: {{at: [0.4, 0.6, 1.2], {axes}}}}}
      beams: [{{nodes: [1, 2], section: {section}, divisions: 8, y_axis: [3, -2, 0]}}]
    supports: 1
    reduction: {{method: craig-bampton, modes: all}}
    boundary: 2
    damping: {{ratio: 0.02}}
system: {{damping: {{ratio: 0.02}}}}
outputs: {{tip: {{acceleration: [bar.2.y, bar.2.z]}}}}
cases:
  sweep: {{sweep: {{from_hz: 5, to_hz: 400, points: 60}}, loads: {{force: bar.2.y}}}}
  pulse: {{transient: {{dt: 0.001, duration: 0.2}}, loads: {{force: bar.2.y, table: {PULSE:?}}}}}"
        ))
    };
    let (round, oval) = (bar(4e-8), bar(7e-8));
    assert_close("sweep", &round.phasors("sweep", "tip"), &oval.phasors("sweep", "tip"), 1e-9);
    assert_close("pulse", &round.history("pulse", "tip"), &oval.history("pulse", "tip"), 1e-9);
}
