//! What must hold for any structure, on seeded random ones.

use std::f64::consts::TAU;

use nalgebra::Complex;

use crate::common::*;
use crate::oracle::{interpolate, unit};
use crate::structures::*;

const HZ: [f64; 5] = [0.3, 2.0, 7.7, 19.0, 60.0];
const PULSE: [[f64; 2]; 4] = [[0.0, 0.0], [0.02, 50.0], [0.06, -20.0], [0.1, 0.0]];

/// Every method that starts from matrices and has a residual, with `modes` modes.
fn methods(modes: &str) -> Vec<[String; 2]> {
    let method = |name: &str| format!("reduction: {{method: {name}, modes: {modes}}}");
    let hybrid = format!("reduction: {{method: macneal, modes: {modes}, fixed: [10, 12]}}");
    let mut pairs: Vec<[String; 2]> =
        ["craig-bampton", "hurty", "rubin", "macneal"].map(|name| [method(name), method(name)]).into();
    pairs.extend([
        [hybrid.clone(), hybrid.clone()],
        [method("rubin"), hybrid],
        [String::new(), method("craig-bampton")],
    ]);
    pairs
}

fn refs(settings: &[String; 2]) -> [&str; 2] {
    settings.each_ref().map(String::as_str)
}

#[test]
fn with_all_modes_every_method_equals_the_full_model() {
    for seed in 0..16 {
        let (structure, folder) = (Structure::new(seed, Features::of(seed)), Folder::new());
        let (free, Features { massless, dampers, .. }) = (structure.free(), structure.features);
        let mut full = structure.whole().only(&free);
        full.damping += full.modal_damping(|omega| 0.04 * omega);
        let force = (unit(ORDER, 4) - 0.5 * unit(ORDER, 17)).select_rows(&free);
        let steady = spread(&full.sweep(&force, &HZ), &free);
        // Craig and Bampton's recovery: the part's own forces, carried to the interface by its constraint modes.
        let stiffness = &structure.parts[1].stiffness;
        let inner =
            Vec::from_iter(free.iter().copied().filter(|row| stiffness[(*row, *row)] > 0.0 && !SHARED.contains(row)));
        let on_inner = stiffness.select_rows(&inner);
        let statics = on_inner.select_columns(&inner).lu().solve(&on_inner.select_columns(&SHARED)).unwrap();
        let constraint_modes =
            (Matrix::identity(ORDER, ORDER).select_rows(&SHARED) - spread(&statics.transpose(), &inner)).transpose();
        let exerted = |point: usize, j: usize| {
            let own = steady.row(point) * structure.parts[1].dynamic(HZ[point])
                + unit(ORDER, 17).transpose().map(|x| (0.5 * x).into());
            (own * constraint_modes.map(nalgebra::Complex::from))[j]
        };

        let modal = ["reduction: {method: modal, modes: all}"; 2].map(String::from);
        let mut all = [methods("all"), vec![Default::default()]].concat();
        // Without a residual, plain modes cannot reach a DOF that has no mass.
        all.extend((!massless).then_some(modal));
        for settings in all {
            let what = format!("seed {seed}, {settings:?}");
            let results = folder.run(&format!(
                "{}system: {{damping: {{ratio: 0.02}}}}
outputs:
  u: {{displacement: {EVERY_DOF}}}
  v: {{velocity: {EVERY_DOF}}}
  a: {{acceleration: {EVERY_DOF}}}
  joint: {{interface_force: b}}
cases:
  sweep: {{sweep: {{hz: {HZ:?}}}, loads: {{force: [a.5, b.18], amplitude: [1, -0.5]}}}}
  pulse: {{transient: {{dt: 0.01, duration: 1}}, loads: {{force: [a.5, b.18], scale: [1, -0.5], table: {PULSE:?}}}}}",
                structure.job(&folder, refs(&settings))
            ));
            assert_each(&what, &results.hz(), &full.hz(), 1e-9);
            assert_close(&what, &results.phasors("sweep", "u"), &steady, 1e-8);
            assert_close(
                &what,
                &results.phasors("sweep", "a"),
                &steady.map_with_location(|i, _, u| -u * (TAU * HZ[i]).powi(2)),
                1e-8,
            );
            assert_close(&what, &results.phasors("sweep", "joint"), &Phasors::from_fn(HZ.len(), 3, exerted), 1e-8);
            if !massless {
                let forces = results.sampled("pulse", |t| interpolate(&PULSE, t)) * force.transpose();
                let [u, v, a] = full.transient(&forces, 0.01, None).map(|motion| spread(&motion, &free));
                let b = &structure.parts[1];
                let applied = results.sampled("pulse", |t| -0.5 * interpolate(&PULSE, t)) * unit(ORDER, 17).transpose();
                let joint = (&a * &b.mass + &v * &b.damping + &u * &b.stiffness - applied) * &constraint_modes;
                for (name, exact) in [("u", u), ("v", v), ("a", a), ("joint", joint)] {
                    assert_close(
                        &format!("{what}, {name}, dampers {dampers}"),
                        &results.history("pulse", name),
                        &exact,
                        1e-8,
                    );
                }
            }
        }
    }
}

#[test]
fn statics_are_exact_with_one_mode_at_each_level() {
    for seed in 0..8 {
        let (structure, folder) =
            (Structure::new(100 + seed, Features { dampers: false, ..Features::of(seed) }), Folder::new());
        let (free, whole) = (structure.free(), structure.whole());
        let applied = 3.0 * unit(ORDER, 16) + &structure.parts[1].mass * Matrix::repeat(ORDER, 1, 0.7);
        let force = unit(ORDER, 4) + &structure.parts[0].mass * Matrix::repeat(ORDER, 1, 0.7) + &applied;
        let (u, a) = whole.only(&free).statics(&force.select_rows(&free));
        let (u, a) = (spread(&u.transpose(), &free), spread(&a.transpose(), &free));
        let joint = (&a * &structure.parts[1].mass + &u * &structure.parts[1].stiffness - applied.transpose())
            .select_columns(&SHARED);
        for settings in [methods("1"), vec![["reduction: guyan"; 2].map(String::from)]].concat() {
            let residual = if seed < 4 { "static" } else { "vectors" };
            let results = folder.run(&format!(
                "{}system: {{modes: 1, residual: {residual}}}
outputs:
  u: {{displacement: {EVERY_DOF}, rigid_motion: false}}
  joint: {{interface_force: b}}
cases:
  sweep: {{sweep: {{hz: 0}}, loads: [{{force: [a.5, b.17], amplitude: [1, 3]}}, gravity: [0.7, 0, 0]]}}
  held: {{transient: {{dt: 1, duration: 1}}, initial: static, loads: [{{force: [a.5, b.17], step: 1, scale: [1, 3]}}, gravity: [0.7, 0, 0]]}}",
                structure.job(&folder, refs(&settings))
            ));
            let what = format!("seed {seed}, {settings:?}");
            for (name, exact) in [("u", &u), ("joint", &joint)] {
                assert_close(&what, &results.phasors("sweep", name), &exact.map(Complex::from), 1e-9);
                assert_close(&what, &results.history("held", name).rows(1, 1).into_owned(), exact, 1e-9);
            }
        }
    }
}

#[test]
fn a_truncated_model_is_reciprocal() {
    for seed in 0..8 {
        let (structure, folder) = (Structure::new(200 + seed, Features::of(seed)), Folder::new());
        for (settings, residual) in methods("2").into_iter().zip(["static", "none", "vectors"].into_iter().cycle()) {
            let results = folder.run(&format!(
                "{}system: {{modes: 4, residual: {residual}, damping: {{ratio: 0.01}}}}
outputs: {{u: {{displacement: [a.5, b.18, b.15]}}}}
cases:
  from0: {{sweep: {{hz: {HZ:?}}}, loads: {{force: a.5}}}}
  from1: {{sweep: {{hz: {HZ:?}}}, loads: {{force: b.18}}}}
  from2: {{sweep: {{hz: {HZ:?}}}, loads: {{force: b.15}}}}",
                structure.job(&folder, refs(&settings))
            ));
            let transfer =
                |from: usize, to: usize| results.phasors(&format!("from{from}"), "u").columns(to, 1).into_owned();
            for (i, j) in [(0, 1), (0, 2), (1, 2)] {
                assert_close(&format!("seed {seed}, {settings:?}, {residual}"), &transfer(i, j), &transfer(j, i), 1e-9);
            }
        }
    }
}

#[test]
fn a_change_of_units_changes_nothing() {
    for (seed, [mass, length, time]) in
        (0..8).zip([[1e-9, 1e3, 1.0], [1e12, 1e-6, 1e3], [1.0, 1.0, 1e-6]].into_iter().cycle())
    {
        for settings in methods("3") {
            let in_units = |mass: f64, length: f64, time: f64| {
                let (mut structure, folder) = (Structure::new(300 + seed, Features::of(seed)), Folder::new());
                for part in &mut structure.parts {
                    (part.mass, part.damping, part.stiffness) =
                        (&part.mass * mass, &part.damping * (mass / time), &part.stiffness * (mass / time / time));
                }
                let force = mass * length / time / time;
                let results = folder.run(&format!(
                    "{}system: {{modes: 5, damping: {{ratio: 0.01}}}}
outputs: {{u: {{displacement: {EVERY_DOF}}}, joint: {{interface_force: a}}}}
cases:
  pulse: {{transient: {{dt: {:e}, duration: {time:e}}}, loads: {{force: a.6, half_sine: {{amplitude: {force:e}, duration: {:e}}}}}}}",
                    structure.job(&folder, refs(&settings)),
                    0.01 * time,
                    0.123 * time
                ));
                [
                    column(&results.hz()) * time,
                    results.history("pulse", "u") / length,
                    results.history("pulse", "joint") / force,
                ]
            };
            for (scaled, plain) in in_units(mass, length, time).iter().zip(in_units(1.0, 1.0, 1.0)) {
                assert_close(&format!("seed {seed}, {settings:?}"), scaled, &plain, 1e-8);
            }
        }
    }
}

#[test]
fn a_free_structure_gains_the_momentum_of_the_impulse() {
    for seed in 0..4 {
        let (structure, folder) = (Structure::new(400 + seed, Features::of(2 * seed + 1)), Folder::new());
        let masses = structure.whole().mass * Matrix::repeat(ORDER, 1, 1.0);
        for (settings, residual) in methods("2").into_iter().zip(["static", "vectors", "none"].into_iter().cycle()) {
            let results = folder.run(&format!(
                "{}system: {{modes: 3, residual: {residual}, damping: {{ratio: 0.03}}}}
outputs: {{v: {{velocity: {EVERY_DOF}}}}}
cases:
  kick: {{transient: {{dt: 0.25, duration: 50}}, loads: [{{force: a.3, table: {PULSE:?}}}, {{force: b.19, half_sine: {{amplitude: 9, duration: 0.2}}}}]}}",
                structure.job(&folder, refs(&settings))
            ));
            let impulse = 0.5 + 0.6 - 0.4 + 9.0 * 0.2 * 2.0 / std::f64::consts::PI;
            let momentum = results.history("kick", "v") * &masses;
            assert_close(
                &format!("seed {seed}, {settings:?}"),
                &momentum,
                &results.sampled("kick", |t| impulse * f64::from(t > 0.0)),
                1e-8,
            );
        }
    }
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let (structure, folder) = (Structure::new(7, Features::of(4)), Folder::new());
    let job = structure.job(&folder, ["reduction: {method: craig-bampton, modes: 4}", ""])
        + "outputs: {a: {acceleration: [a.3, b.20]}}
cases: {long: {transient: {dt: 0.001, duration: 60}, loads: {force: a.4, chirp: {amplitude: 1, from_hz: 1, to_hz: 90, duration: 55}}}}";
    let [one, five] =
        ["1", "5"].map(|threads| folder.write("job.yaml", &job).run_file("job.yaml", &["--threads", threads]));
    assert_eq!(one.history("long", "a"), five.history("long", "a"));
    assert_eq!(one.vector("cases/long/a/time_of_max"), five.vector("cases/long/a/time_of_max"));
}
