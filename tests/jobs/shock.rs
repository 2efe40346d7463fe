//! Shock response spectra, and earthquakes.

use std::f64::consts::TAU;

use nalgebra::{Complex, Vector4};

use crate::common::*;
use crate::peaks::number_after;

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

/// A unit mass at node 2 on a mount, whose foot at node 1 is driven, and the spectra of some `channels`.
fn mounted([hz, ratio]: [f64; 2], channels: &str, oscillators: &[f64], case: &str) -> Results {
    run(&format!(
        "components:
  s:
    elements: {{directions: x, nodes: {{1: [0, 0, 0], 2: [1, 0, 0]}}, masses: [{{node: 1, mass: 1}}, {{node: 2, mass: 1}}], springs: {{nodes: [1, 2], stiffness: {}}}}}
    supports: 1
system: {{damping: {{ratio: {ratio}}}}}
outputs: {{a: {{acceleration: {channels}, shock_spectrum: {{hz: {oscillators:?}}}}}}}
cases: {{c: {{{case}}}}}",
        (TAU * hz).powi(2)
    ))
}

fn maximax(results: &Results) -> Vec<f64> {
    results.vector("cases/c/a/shock_spectrum/maximax")
}

/// The largest acceleration within a second of an oscillator at Q = 10, on a mount or on the base itself, by Runge-Kutta.
fn integrated(mount: Option<[f64; 2]>, hz: f64, base: impl Fn(f64) -> f64) -> f64 {
    let felt = |[hz, ratio]: [f64; 2], z: f64, v: f64| -TAU * hz * (TAU * hz * z + 2.0 * ratio * v);
    let rate = |t: f64, x: Vector4<f64>| {
        let channel = mount.map_or(base(t), |mount| felt(mount, x[0], x[1]));
        Vector4::new(x[1], channel - base(t), x[3], felt([hz, 0.05], x[2], x[3]) - channel)
    };
    let (h, mut x, mut largest) = (2e-6, Vector4::zeros(), 0.0_f64);
    for t in (0..500_000).map(|step| f64::from(step) * h) {
        let first = rate(t, x);
        let second = rate(t + 0.5 * h, x + first * (0.5 * h));
        let third = rate(t + 0.5 * h, x + second * (0.5 * h));
        x += (first + (second + third) * 2.0 + rate(t + h, x + third * h)) * (h / 6.0);
        largest = largest.max(felt([hz, 0.05], x[2], x[3]).abs());
    }
    largest
}

fn half_sine(duration: f64) -> impl Fn(f64) -> f64 + Copy {
    move |t| if t < duration { 1000.0 * (0.5 * TAU * t / duration).sin() } else { 0.0 }
}

/// Asserts that the warning with these `words` gives the `exact` value at the frequency that it names.
#[track_caller]
fn assert_told(results: &Results, words: &str, exact: impl Fn(f64) -> f64) {
    let said = results.stderr.lines().find(|line| line.contains(words)).unwrap_or_else(|| panic!("{}", results.stderr));
    assert_each(said, &[number_after(said, "but about ")], &[exact(number_after(said, "output a at "))], 0.01);
}

#[test]
fn a_spectrum_that_its_samples_alias_or_blunt_is_warned_of_and_refined() {
    for (mount, pulse, hz) in
        [([950.0, 0.01], 0.0005, &[10.0, 25.0, 50.0, 100.0][..]), ([100.0, 0.01], 0.005, &[100.0])]
    {
        let exact = |hz: f64| integrated(Some(mount), hz, half_sine(pulse));
        for integrator in ["exact", "dopri5"] {
            let [plain, refined] = [false, true].map(|refine| {
                let times = format!("dt: 0.001, duration: 1.5, refine: {refine}, integrator: {integrator}");
                let load = format!("{{base_acceleration: s.1, half_sine: {{amplitude: 1000, duration: {pulse}}}}}");
                mounted(mount, "s.2", hz, &format!("transient: {{{times}}}, loads: {load}"))
            });
            assert_told(&plain, "too coarse: the shock spectrum", exact);
            assert_each(integrator, &maximax(&refined), &Vec::from_iter(hz.iter().map(|&hz| exact(hz))), 2e-3);
            assert_eq!(refined.stderr, "");
        }
    }
}

#[test]
fn a_channel_that_is_held_before_it_has_settled_is_warned_of() {
    let (mount, hz) = ([200.0, 0.01], [5.0, 10.0, 20.0]);
    let results = |channel: &str, duration: f64, signal: &str| {
        let case =
            format!("transient: {{dt: 2e-5, duration: {duration}}}, loads: {{base_acceleration: s.1, {signal}}}");
        mounted(mount, channel, &hz, &case)
    };
    let (sawtooth, pulse) = ("table: [[0, 0], [0.011, 196]]", "half_sine: {amplitude: 1000, duration: 0.002}");
    let rising = |t: f64| if t < 0.011 { 196.0 * t / 0.011 } else { 0.0 };
    assert_told(&results("s.1", 0.011, sawtooth), "holds the last sample", |hz| integrated(None, hz, rising));
    let exact = |hz: f64| integrated(Some(mount), hz, half_sine(0.002));
    assert_told(&results("s.2", 0.1, pulse), "holds the last sample", exact);
    assert_each("settled", &maximax(&results("s.2", 1.0, pulse)), &hz.map(exact), 1e-3);
    let ramp = "ramp: {amplitude: 50, duration: 0.002}";
    for (channel, duration, signal) in
        [("s.2", 1.0, pulse), ("s.1", 0.002, pulse), ("s.2", 1.0, ramp), ("s.1", 0.01, ramp)]
    {
        assert_eq!(results(channel, duration, signal).stderr, "", "{signal}");
    }
}

#[test]
fn impulses_of_prescribed_motion_are_in_the_spectrum_of_the_base() {
    let results = |times: &str, load: &str| {
        mounted([10.0, 0.05], "s.1", &[10.0], &format!("transient: {{duration: 0.5, {times}}}, loads: {{{load}}}"))
    };
    // The acceleration that follows a unit step in the base's velocity.
    let pole = TAU * 10.0 * Complex::new(-0.05, 0.9975_f64.sqrt());
    let after_step = |t: f64| if t < 0.0 { 0.0 } else { -(pole * pole * (pole * t).exp()).im / pole.im };
    let largest = |of: &dyn Fn(f64) -> f64| (0..200_000).map(|at| of(f64::from(at) * 1e-6).abs()).fold(0.0, f64::max);
    let triangle = |t: f64| after_step(t) - 2.0 * after_step(t - 0.02) + after_step(t - 0.04);
    // A half-sine is a sine and the same again, later.
    let rate = Complex::new(0.0, 0.5 * TAU / 0.01);
    let under_sine = |t: f64| {
        let term = |p: Complex<f64>| p.powi(3) * (p * t).exp() / (p * p - rate * rate);
        let forced = (pole.norm_sqr() - 2.0 * pole.re * rate) / ((rate - pole) * (rate - pole.conj()));
        let free = -(term(pole) * pole).im / pole.im * rate.im;
        if t < 0.0 { 0.0 } else { 0.01 * (free + (forced * rate * rate * (rate * t).exp()).im) }
    };
    for (load, exact) in [
        ("base_velocity: s.1, step: 1", largest(&after_step)),
        ("base_velocity: s.1, step: 1, scale: -2, delay: 0.01234", 2.0 * largest(&after_step)),
        ("base_displacement: s.1, table: [[0, 0], [0.02, 0.02], [0.04, 0]], delay: 0.01", largest(&triangle)),
        (
            "base_displacement: s.1, half_sine: {amplitude: 0.01, duration: 0.01}, delay: 0.01",
            largest(&|t| under_sine(t) + under_sine(t - 0.01)),
        ),
    ] {
        for times in ["dt: 1e-5", "dt: 0.00625, refine: true", "dt: 1e-5, integrator: dopri5"] {
            let results = results(times, load);
            assert_each(&format!("{load}, {times}"), &maximax(&results), &[exact], 3e-3);
            assert_eq!(results.stderr, "");
        }
    }
    let said = results("dt: 1e-4", "base_displacement: s.1, step: 0.01, delay: 0.1").stderr;
    assert!(said.contains("displacement jumps by 0.01 at t = 0.1") && said.contains("rise time"), "{said}");
}
