//! Random vibration.

use std::f64::consts::{PI, TAU};

use crate::common::*;
use crate::oracle::unit;
use crate::structures::*;

const WHITE: &str = "[[1e-7, 1], [1e7, 1]]";

#[test]
fn one_oscillator_under_white_noise_has_the_closed_form_rms() {
    for ratio in [0.0005, 0.005, 0.3] {
        let (omega, mass) = (TAU * 37.3, 2.0);
        let (k, c) = (mass * omega * omega, 2.0 * ratio * mass * omega);
        let results = run(&format!(
            "{}cases: {{c: {{random: {{}}, loads: {{force: m.1, psd: {WHITE}, scale: 3}}}}}}",
            oscillator(mass, k, c)
        ));
        let rms = (9.0 / (4.0 * k * c)).sqrt();
        assert_each("u", &results.vector("cases/c/u/rms"), &[rms], 1e-5);
        assert_each("v", &results.vector("cases/c/v/rms"), &[omega * rms], 1e-5);
        assert_each("peak", &results.vector("random_envelope/u/max"), &[3.0 * rms], 1e-5);
        assert_each("crossings", &results.vector("cases/c/u/crossing_hz"), &[37.3], 1e-4);
        let (hz, psd) = (results.vector("cases/c/frequency_hz"), results.vector("cases/c/u/psd"));
        let exact: Vec<f64> =
            hz.iter().map(|hz| 9.0 / ((k - mass * (TAU * hz).powi(2)).powi(2) + (c * TAU * hz).powi(2))).collect();
        assert_each("PSD", &psd, &exact, 1e-9);
        let trapezoid: f64 = (1..hz.len()).map(|i| 0.5 * (psd[i] + psd[i - 1]) * (hz[i] - hz[i - 1])).sum();
        assert_each("the stored grid", &[trapezoid.sqrt()], &[rms], 1e-3);
    }
}

#[test]
fn a_base_psd_is_straight_on_log_axes_and_drives_by_transmissibility() {
    let results = run("components:
  m:
    elements: {directions: x, nodes: {1: [0, 0, 0], 2: [1, 0, 0]}, masses: {node: 2, mass: 1}, springs: {nodes: [1, 2], stiffness: 1e6}}
    supports: 1
system: {damping: {ratio: 0.005}}
outputs: {a: {acceleration: [m.1, m.2]}}
cases:
  shaped: {random: {}, loads: [{base_acceleration: m.1, psd: [[20, 0.01], [80, 0.04], [350, 0.04]]}, {base_acceleration: m.1, psd: [[100, 2], [200, 2]]}]}
  white: {random: {}, loads: {base_acceleration: m.1, psd: [[1e-5, 1], [1e8, 1]]}}");
    assert_each("input", &results.vector("cases/shaped/a/rms")[..1], &[f64::sqrt(1.5 + 10.8 + 200.0)], 1e-7);
    // Miles's equation, with the damper's own force.
    assert_each(
        "response",
        &results.vector("cases/white/a/rms")[1..],
        &[(PI / 2.0 * 1e3 / TAU * 100.0 * (1.0 + 1e-4)).sqrt()],
        1e-5,
    );
}

/// `A P + P A' + B (G / 2) B' = 0` for one-sided white PSDs `G`, solved by Kronecker products.
#[test]
fn correlated_loads_on_a_structure_give_the_lyapunov_solution() {
    let (structure, folder) = (Structure::new(9, Features { supported: true, ..Features::default() }), Folder::new());
    let (mut model, free) = (structure.whole().only(&structure.free()), structure.free());
    model.damping = model.modal_damping(|omega| 0.01 * omega);
    model.damping[(13, 13)] += 5.0;
    let inverse = model.mass.clone().try_inverse().unwrap();
    let (mut a, mut b) = (Matrix::zeros(40, 40), Matrix::zeros(40, 2));
    a.view_mut((0, 20), (20, 20)).fill_with_identity();
    a.view_mut((20, 0), (20, 20)).copy_from(&(-&inverse * &model.stiffness));
    a.view_mut((20, 20), (20, 20)).copy_from(&(-&inverse * &model.damping));
    b.rows_mut(20, 20).copy_from(&(&inverse * Matrix::from_columns(&[unit(20, 3).column(0), unit(20, 16).column(0)])));
    let identity = Matrix::identity(40, 40);
    let lyapunov = (identity.kronecker(&a) + a.kronecker(&identity)).lu();

    let job = structure.job(&folder, ["reduction: {method: rubin, modes: all}"; 2]);
    let loads = format!("loads: [{{force: a.5, psd: {WHITE}}}, {{force: b.18, psd: {WHITE}, scale: 2}}]");
    let results = folder.run(&format!(
        "{}system: {{damping: {{ratio: 0.005}}}}
outputs: {{u: {{displacement: {EVERY_DOF}}}}}
cases:
  apart: {{random: {{}}, {loads}}}
  columns: {{random: {{}}, loads: {{force: [a.5, b.18], psd: [[1e-7, 1, 4], [1e7, 1, 4]]}}}}
  together: {{random: {{}}, loads: {{force: [a.5, b.18], psd: {WHITE}, scale: [1, 2]}}}}
  opposed: {{random: {{cross_spectra: {{loads: [1, 2], coherence: 0.49, phase_deg: 180}}}}, {loads}}}
  tabulated: {{random: {{cross_spectra: {{loads: [2, 1], table: [[1e-7, 0.3, 0], [1e7, 0.3, 0]]}}}}, {loads}}}",
        job.replace("[between: [a, b]]", "[between: [a, b], {between: [b.15, ground], damping: 5}]")
    ));
    for (case, cross) in [("apart", 0.0), ("columns", 0.0), ("together", 2.0), ("opposed", -1.4), ("tabulated", 0.6)] {
        let forcing = -0.5 * &b * Matrix::from_row_slice(2, 2, &[1.0, cross, cross, 4.0]) * b.transpose();
        let covariance = lyapunov.solve(&column(forcing.as_slice())).unwrap();
        let rms = spread(&Matrix::from_fn(1, 20, |_, i| covariance[41 * i].sqrt()), &free);
        assert_each(case, &results.vector(&format!("cases/{case}/u/rms")), rms.as_slice(), 1e-4);
    }
}

/// A delay of a quarter of a period cancels a lead of 90 degrees there, and doubles a lag.
#[test]
fn the_phase_of_a_cross_spectrum_is_the_second_loads_lead() {
    let case = |phase: i32| {
        let psd = "psd: [[0.99999, 1], [1.00001, 1]]";
        format!(
            "{{random: {{cross_spectra: {{loads: [1, 2], coherence: 1, phase_deg: {phase}}}}}, loads: [{{force: m.1, {psd}}}, {{force: m.1, {psd}, delay: 0.25}}]}}"
        )
    };
    let results = run(&format!("{}cases: {{lead: {}, lag: {}}}", oscillator(1.0, 0.0, 0.0), case(90), case(-90)));
    assert_each("in step", &results.vector("cases/lead/a/rms"), &[f64::sqrt(4.0 * 2e-5)], 1e-8);
    assert!(results.vector("cases/lag/a/rms")[0] < 1e-7);
}

#[test]
fn what_has_no_finite_answer_is_refused() {
    let (folder, psd) = (Folder::new(), "{force: m.1, psd: [[0.01, 1], [9, 1]]}");
    folder.refuses(
        &format!("{}cases: {{c: {{random: {{}}, loads: {psd}}}}}", oscillator(1.0, 1.0, 0.0)),
        &["no damping"],
    );
    let cross = "cross_spectra: {loads: [1, 2], table: [[0.01, 2, 0], [9, 2, 0]]}";
    folder.refuses(
        &format!("{}cases: {{c: {{random: {{{cross}}}, loads: [{psd}, {psd}]}}}}", oscillator(1.0, 1.0, 1.0)),
        &["larger than the PSDs allow"],
    );
}

#[test]
fn a_channel_of_round_off_asks_for_no_frequencies() {
    // Both masses are pushed in proportion, so the spring carries nothing; and two loads in antiphase cancel.
    let psd = "psd: [[20, 1], [2000, 1]]";
    let results = run(&format!(
        "components:
  a: {{elements: {{nodes: {{1: [0, 0, 0]}}, directions: x, masses: {{node: 1, mass: 1.3}}}}}}
  b: {{elements: {{nodes: {{1: [0, 0, 0]}}, directions: x, masses: {{node: 1, mass: 2.9}}}}}}
connections: {{between: [a.1, b.1], stiffness: {{x: 1e5}}, damping: {{x: 10}}}}
outputs: {{joint: {{interface_force: a}}}}
cases:
  even: {{random: {{}}, loads: {{gravity: [1, 0, 0], {psd}}}}}
  opposed:
    random: {{cross_spectra: {{loads: [1, 2], coherence: 1, phase_deg: 180}}}}
    loads: [{{force: b.1.x, {psd}}}, {{force: b.1.x, {psd}}}]"
    ));
    for (case, most) in [("even", 1e-11), ("opposed", 1e-4)] {
        assert!(results.vector(&format!("cases/{case}/frequency_hz")).len() < 300);
        assert!(results.vector(&format!("cases/{case}/joint/rms"))[0] < most);
    }
    assert_eq!(results.stderr, "");
}

#[test]
fn a_psd_far_above_a_masts_modes_is_told_the_rms_that_more_modes_give() {
    let job = std::fs::read_to_string(project("configs/random.yaml")).unwrap();
    let said = run(&job.replace("cutoff_hz: 4000", "cutoff_hz: 100")).stderr;
    let words = "the RMS of mast.3.z of output camera is 14.77, but about 44.6";
    assert!(said.contains("case qualification: the loads reach 2000 Hz") && said.contains(words), "{said}");
}
