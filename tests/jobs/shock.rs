//! Shock response spectra, and earthquakes.

use std::f64::consts::TAU;

use crate::common::*;

/// A shaker whose table is the output `name`, with the given spectrum.
fn shaker(spectra: &[(&str, String)], case: &str) -> String {
    let outputs: String = spectra
        .iter()
        .map(|(name, spectrum)| format!("  {name}: {{acceleration: s.1, shock_spectrum: {{{spectrum}}}}}\n"))
        .collect();
    let table = "{elements: {directions: x, nodes: {1: [0, 0, 0]}, masses: {node: 1, mass: 1}}, supports: 1}";
    format!("components: {{s: {table}}}\noutputs:\n{outputs}cases: {{c: {{{case}}}}}")
}

/// pyYeti 1.4.7 `srs.srs` at Q = 10.
#[test]
fn spectra_are_pyyetis_with_or_without_histories() {
    let reference: [(&str, [f64; 5]); 4] = [
        ("maximax", [3.928284986, 17.64026892, 49.55570064, 31.28959249, 33.55130488]),
        ("max", [3.928284986, 17.64026892, 40.73846398, 31.28959249, 33.55130488]),
        ("min", [3.356599501, 12.09580918, 49.55570064, 19.15228679, 16.90775969].map(|size: f64| -size)),
        (
            "relative_displacement",
            [0.0009900757671, 0.0001465517674, 4.882156375e-05, 3.441212487e-06, 1.326354155e-06],
        ),
    ];
    // The pulse comes late, so that it straddles two of the integrator's blocks.
    let load =
        "{base_acceleration: s.1, table: [[0, 0], [0.002, 30], [0.005, -12], [0.011, 7], [0.02, 0]], delay: 0.815}";
    for keep in ["histories", "peaks"] {
        let case = format!("transient: {{dt: 1e-4, duration: 0.915}}, keep: {keep}, loads: {load}");
        let results = run(&shaker(&[("a", "hz: [10, 55, 160, 480, 800], q: 10".to_owned())], &case));
        for (name, values) in reference {
            assert_each(name, &results.vector(&format!("cases/c/a/shock_spectrum/{name}")), &values, 1e-8);
        }
        assert_each("envelope", &results.vector("envelope/a/shock_spectrum/maximax"), &reference[0].1, 1e-8);
    }
}

/// Chopra, Dynamics of Structures (1995), section 6.4: period, damping and peak in inches.
#[test]
#[ignore = "needs MODEWELD_DATA"]
fn el_centro_gives_chopras_peaks_as_oscillators_and_as_a_spectrum() {
    let case = format!(
        "transient: {{dt: 0.02, duration: 31.16}}, loads: {{base_acceleration: s.1, scale: 386.09, table: {}}}",
        data("records/elCentro.txt").display()
    );
    for (period, ratio, peak) in
        [(0.5, 0.02, "2.67"), (1.0, 0.02, "5.97"), (2.0, 0.02, "7.47"), (2.0, 0.0, "9.91"), (2.0, 0.05, "5.37")]
    {
        let spectrum = run(&shaker(&[("a", format!("hz: {}, ratio: {ratio}", 1.0 / period))], &case));
        assert_eq!(format!("{:.2}", spectrum.vector("cases/c/a/shock_spectrum/relative_displacement")[0]), peak);
        let oscillator = run(&format!(
            "components:
  s:
    elements: {{directions: x, nodes: {{1: [0, 0, 0], 2: [1, 0, 0]}}, masses: {{node: 2, mass: 1}}, springs: {{nodes: [1, 2], stiffness: {}}}}}
    supports: 1
system: {{damping: {{ratio: {ratio}}}}}
outputs: {{z: {{displacement: s.2, relative: true}}}}
cases: {{c: {{{case}}}}}",
            (TAU / period).powi(2)
        ));
        assert_eq!(format!("{:.2}", oscillator.history("c", "z").amax()), peak);
    }
}

/// SciPy's `lsim`, run on through the free ring-down.
#[test]
fn a_run_that_ends_soon_after_the_shock_has_the_spectrum_of_a_long_one() {
    let load = "{base_acceleration: s.1, half_sine: {amplitude: 500, duration: 0.006}}";
    let [short, long] = [0.02, 1.2].map(|duration| {
        let case = format!("transient: {{dt: 2e-5, duration: {duration}}}, keep: peaks, loads: {load}");
        run(&shaker(&[("a", "hz: [2, 5, 20], q: 10".to_owned()), ("b", "hz: [2, 5], ratio: 1".to_owned())], &case))
    });
    assert_each("maximax", &short.vector("cases/c/a/shock_spectrum/maximax"), &[22.35, 55.83, 220.5], 3e-4);
    for (output, name) in
        ["a", "b"].into_iter().flat_map(|output| ["max", "min", "relative_displacement"].map(|name| (output, name)))
    {
        let path = format!("cases/c/{output}/shock_spectrum/{name}");
        assert_each(&path, &short.vector(&path), &long.vector(&path), 1e-6);
    }
}

#[test]
fn a_steady_acceleration_is_its_own_spectrum_after_a_static_start_and_overshoots_from_rest() {
    let spectrum = |initial: &str, name: &str| {
        let case = format!(
            "transient: {{dt: 0.001, duration: 0.01}}, initial: {initial}, loads: {{base_acceleration: s.1, step: 40}}"
        );
        run(&shaker(&[("a", "hz: 2, q: 10".to_owned())], &case)).vector(&format!("cases/c/a/shock_spectrum/{name}"))
    };
    let (steady, root) = (40.0 / (2.0 * TAU).powi(2), (1.0 - 0.05_f64.powi(2)).sqrt());
    for (name, exact) in [("maximax", 40.0), ("min", 40.0), ("relative_displacement", steady)] {
        assert_each(name, &spectrum("static", name), &[exact], 1e-12);
    }
    // The run is over long before the first swing, which the held value brings about.
    let overshoot = |angle: f64| 1.0 + (-0.05 * angle / root).exp();
    assert_each("z", &spectrum("rest", "relative_displacement"), &[steady * overshoot(0.5 * TAU)], 1e-10);
    assert_each("a", &spectrum("rest", "maximax"), &[40.0 * overshoot(0.5 * TAU - 2.0 * 0.05_f64.asin())], 1e-10);
}
