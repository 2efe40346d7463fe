//! Peaks that a case's points, its modes or its length may miss: the warnings, and `refine`.

use std::f64::consts::{PI, TAU};

use nalgebra::Complex;

use crate::common::*;

/// A unit mass at this frequency and damping ratio, with outputs `u`, `v` and `a`, in a case `c`.
fn single(hz: f64, ratio: f64, case: &str) -> String {
    format!("{}cases: {{c: {{{case}}}}}", oscillator(1.0, (TAU * hz).powi(2), 2.0 * ratio * TAU * hz))
}

/// The same with only `u`.
fn displacement(hz: f64, ratio: f64, case: &str) -> String {
    single(hz, ratio, case).replace("  v: {velocity: m.1.x}\n  a: {acceleration: m.1.x}\n", "")
}

/// The number that follows some words.
#[track_caller]
pub fn number_after(text: &str, words: &str) -> f64 {
    let rest = text.split_once(words).unwrap_or_else(|| panic!("no `{words}` in: {text}")).1;
    rest.split([' ', ',', ';', ':', '\n']).next().unwrap().parse().unwrap()
}

/// The largest value of a function among a million points, and its place.
fn largest(from: f64, to: f64, of: impl Fn(f64) -> f64) -> [f64; 2] {
    let places = (0..=1_000_000).map(|point| from + (to - from) * f64::from(point) / 1e6);
    places.map(|at| [of(at), at]).max_by(|a, b| a[0].total_cmp(&b[0])).unwrap()
}

/// The first and largest displacement of a unit mass under a unit step, and its time.
fn overshoot(hz: f64, ratio: f64) -> [f64; 2] {
    let root = (1.0 - ratio * ratio).sqrt();
    [(1.0 + (-PI * ratio / root).exp()) / (TAU * hz).powi(2), 0.5 / (hz * root)]
}

fn peak(results: &Results, path: &str, place: &str) -> [f64; 2] {
    let (group, side) = path.rsplit_once('/').unwrap();
    [results.vector(path)[0], results.vector(&format!("{group}/{place}_of_{side}"))[0]]
}

#[test]
fn a_pulse_between_coarse_samples_is_warned_of_and_either_remedy_finds_it() {
    let job = |times: &str| {
        let load = "{force: m.1.x, half_sine: {amplitude: 1, duration: 0.01}}";
        displacement(10.0, 0.2, &format!("transient: {{{times}, duration: 0.9}}, loads: {load}"))
    };
    // After the pulse, Duhamel's integral is one complex number.
    let (pole, rate) = (TAU * 10.0 * Complex::new(-0.2, 0.96_f64.sqrt()), PI / 0.01);
    let impulse = rate * (1.0 + (-pole * 0.01).exp()) / (pole * pole + rate * rate);
    let exact = largest(0.01, 0.1, |t| (impulse * (pole * t).exp()).im / pole.im);

    let coarse = run(&job("dt: 0.045"));
    assert_each("the size", &[number_after(&coarse.stderr, "reaches ")], &exact[..1], 2e-3);
    assert!(coarse.stderr.contains("(48 % less); add `refine: true`"), "{}", coarse.stderr);
    let finer = run(&job(&format!("dt: {}", number_after(&coarse.stderr, "a `dt` of "))));
    assert_each("with the dt advised", &finer.vector("cases/c/u/max"), &exact[..1], 0.01);
    let refined = run(&job("dt: 0.045, refine: true"));
    assert_each("refined", &peak(&refined, "cases/c/u/max", "time"), &exact, 1e-3);
    assert_eq!((&finer.stderr[..], &refined.stderr[..]), ("", ""));
    assert_eq!(refined.history("c", "u"), coarse.history("c", "u"));
    assert_eq!(refined.vector("envelope/u/max"), refined.vector("cases/c/u/max"));
}

#[test]
fn ringing_that_the_samples_alias_is_found_by_either_integrator() {
    // Each dt is a whole number of cycles, so that the samples show no swing at all.
    for (cycles, integrator) in [(1.0, "exact"), (8.0, "exact"), (64.0, "exact"), (1.0, "dopri5"), (8.0, "dopri5")] {
        let (ratio, [top, time]) = (0.01, overshoot(50.0, 0.01));
        let job = |refine: bool| {
            let dt = cycles * 2.0 * time;
            let times = format!("dt: {dt}, duration: {}, refine: {refine}, integrator: {integrator}", 4.0 * dt);
            displacement(50.0, ratio, &format!("transient: {{{times}}}, keep: peaks, loads: {{force: m.1.x, step: 1}}"))
        };
        assert_each(integrator, &[number_after(&run(&job(false)).stderr, "reaches ")], &[top], 2e-3);
        assert_each(integrator, &peak(&run(&job(true)), "cases/c/u/max", "time"), &[top, time], 1e-3);
    }
}

#[test]
fn a_spike_and_the_brink_of_a_jump_between_samples_are_peaks() {
    // So heavy a mass has no time to move, and its acceleration is the force.
    for table in ["[[0.503, 0], [0.5031, 7], [0.5033, 0]]", "[[0.1, 0], [0.5031, 7], [0.5031, 0], [1, 0]]"] {
        for integrator in ["exact", "dopri5"] {
            let times = format!("dt: 0.1, duration: 1, refine: true, integrator: {integrator}");
            let case = format!("transient: {{{times}}}, loads: {{force: m.1.x, table: {table}}}");
            let results = run(&single(1e-3, 0.0, &case));
            assert_each(table, &peak(&results, "cases/c/a/max", "time"), &[7.0, 0.5031], 1e-4);
        }
    }
}

/// Eighty unit masses, the first at `hz` and the others slower, under 40 scaled steps.
fn campaign(hz: f64, times: &str) -> String {
    let list = |entry: &dyn Fn(u32) -> String| Vec::from_iter((1..=80).map(entry)).join(", ");
    let stiffness = |node: u32| (TAU * if node == 1 { hz } else { 0.1 * f64::from(node) }).powi(2);
    format!(
        "components:
  m:
    elements: {{directions: x, nodes: {{{}}}, masses: [{}], springs: [{}]}}
system: {{damping: {{ratio: 0.05}}}}
outputs: {{u: {{displacement: m.1.x}}}}
cases:
  c:
    transient: {{{times}}}
    keep: peaks
    loads: {{force: m.1.x, step: 1, scale: {{from: 1, to: 2, count: 40}}}}",
        list(&|node| format!("{node}: [{node}, 0, 0]")),
        list(&|node| format!("{{node: {node}, mass: 1}}")),
        list(&|node| format!("{{nodes: {node}, stiffness: {}}}", stiffness(node))),
    )
}

#[test]
fn each_case_of_a_convolved_campaign_is_judged_and_refined_alike_in_shards() {
    // Five samples a cycle are judged by their curvature; one a cycle has to be searched.
    for (hz, words) in [(20.0, "may reach about "), (100.0, "reaches ")] {
        let (folder, [top, _]) = (Folder::new(), overshoot(hz, 0.05));
        let whole = folder.run(&campaign(hz, "dt: 0.01, duration: 20"));
        let method = whole.file.group("cases/c-01").unwrap().attr("method").unwrap();
        assert_eq!(method.read_scalar::<hdf5::types::VarLenUnicode>().unwrap().as_str(), "convolution");
        let warnings = whole.texts("job/warnings");
        assert_eq!(warnings.len(), 40);
        assert_each(words, &[number_after(&warnings[0], words)], &[top], 0.02);
        for shard in ["1/2", "2/2"] {
            assert_eq!(folder.command(&["run", "job.yaml", "--shard", shard]).code, Some(0));
        }
        let merged = folder.command(&["merge", "job.shard-1-of-2.h5", "job.shard-2-of-2.h5", "-o", "merged.h5"]);
        assert!(warnings.iter().all(|warning| merged.stderr.contains(warning)), "{}", merged.stderr);

        let refined = run(&campaign(hz, "dt: 0.01, duration: 20, refine: true"));
        assert_each("envelope", &refined.vector("envelope/u/max"), &[2.0 * top], 1e-3);
        assert_eq!(refined.stderr, "");
    }
    assert_eq!(run(&campaign(2.0, "dt: 0.01, duration: 20")).stderr, "");
}

#[test]
fn a_sweep_that_steps_over_a_resonance_is_warned_of_and_refined() {
    let (hz, ratio) = (37.3, 0.004_f64);
    let job = |grid: &str| displacement(hz, ratio, &format!("sweep: {{{grid}}}, loads: {{force: m.1.x}}"));
    let top = 1.0 / ((TAU * hz).powi(2) * 2.0 * ratio * (1.0 - ratio * ratio).sqrt());
    let coarse = run(&job("from_hz: 5, to_hz: 100, points: 96"));
    assert_each("the size", &[number_after(&coarse.stderr, "reaches ")], &[top], 5e-3);
    let points = (95.0 / number_after(&coarse.stderr, "more `points`: ")).ceil();
    let finer = run(&job(&format!("from_hz: 5, to_hz: 100, points: {points}")));
    assert_each("with the spacing advised", &finer.vector("cases/c/u/max"), &[top], 0.01);
    let refined = run(&job("from_hz: 5, to_hz: 100, points: 96, refine: true"));
    let exact = [top, hz * (1.0 - 2.0 * ratio * ratio).sqrt()];
    assert_each("refined", &peak(&refined, "cases/c/u/max", "frequency"), &exact, 1e-4);
    assert_eq!(refined.phasors("c", "u"), coarse.phasors("c", "u"));
    assert_eq!(refined.vector("sweep_envelope/u/max"), refined.vector("cases/c/u/max"));
    assert_eq!([finer.stderr, refined.stderr, run(&job("hz: [10, 50]")).stderr].concat(), "");

    let undamped =
        displacement(hz, 0.0, "sweep: {from_hz: 5, to_hz: 100, points: 96, refine: true}, loads: {force: m.1.x}");
    assert!(run(&undamped).stderr.contains("a mode without damping at 37.3 "));
}

#[test]
fn a_tuned_absorber_has_its_true_peak_and_antiresonance() {
    let results = run("components:
  m:
    elements:
      directions: x
      nodes: {1: [0, 0, 0], 2: [1, 0, 0]}
      masses: [{node: 1, mass: 1}, {node: 2, mass: 0.1}]
      springs: [{nodes: 1, stiffness: 1e4}, {nodes: [1, 2], stiffness: 900}]
      dampers: {nodes: [1, 2], damping: 0.02}
outputs: {u: {displacement: m.1.x}}
cases: {c: {sweep: {from_hz: 5, to_hz: 30, points: 6, refine: true}, loads: {force: m.1.x}}}");
    let gain = |hz: f64| {
        let (square, link) = ((TAU * hz).powi(2), Complex::new(900.0, 0.02 * TAU * hz));
        (1e4 - square + link - link * link / (link - 0.1 * square)).inv().norm()
    };
    assert_each("max", &peak(&results, "cases/c/u/max", "frequency"), &largest(5.0, 30.0, gain), 1e-4);
    let [least, at] = largest(5.0, 30.0, |hz| -gain(hz));
    assert_each("min", &peak(&results, "cases/c/u/min", "frequency"), &[-least, at], 1e-4);
}

#[test]
#[ignore = "needs MODEWELD_DATA"]
fn a_spacecrafts_sine_test_of_100_points_is_told_its_loss_and_its_psd_the_end_of_its_modes() {
    let job = |grid: &str| {
        format!(
            "components:
  sc:
    superelement: {{matrices: {0}/inboard.op4, bulk: {0}/inboard.pch}}
    supports: [3, 11, 19, 27]
system: {{damping: {{ratio: 0.02}}}}
outputs: {{base: {{reaction: sc, about: [600, 150, 150]}}}}
cases:
  sine:
    sweep: {{from_hz: 5, to_hz: 100, spacing: log, {grid}}}
    loads: {{base_acceleration: {{along: y}}, table: [[5, 0.5], [10, 1.25], [100, 1.25]], interpolation: log}}
  random:
    random: {{}}
    loads: {{base_acceleration: {{along: y}}, psd: [[20, 0.026], [50, 0.16], [800, 0.16], [2000, 0.026]]}}",
            data("nastran-cb").display()
        )
    };
    let said = run(&job("points: 100")).stderr;
    assert!(said.contains("(35 % less)") && said.contains("case random: the loads reach 2000"), "{said}");
    let [refined, fine] = ["points: 100, refine: true", "points: 20000"].map(|grid| run(&job(grid)));
    assert_each("max", &refined.vector("cases/sine/base/max"), &fine.vector("cases/sine/base/max"), 1e-4);
}

/// Unit masses at 10 and 100 Hz with 5 % damping, the second of which is dropped, and that one's displacement.
fn truncated(case: &str) -> String {
    format!(
        "components:
  m:
    elements:
      directions: x
      nodes: {{1: [0, 0, 0], 2: [1, 0, 0]}}
      masses: [{{node: 1, mass: 1}}, {{node: 2, mass: 1}}]
      springs: [{{nodes: 1, stiffness: {}}}, {{nodes: 2, stiffness: {}}}]
system: {{modes: 1, damping: {{ratio: 0.05}}}}
outputs: {{u: {{displacement: m.2.x}}}}
cases: {{c: {{{case}}}}}",
        (TAU * 10.0).powi(2),
        (TAU * 100.0).powi(2)
    )
}

#[test]
fn what_the_cut_off_costs_is_measured_in_each_kind_of_case_by_run_and_check() {
    let steady = (TAU * 100.0).powi(-2);
    let gain = |hz: f64| steady / Complex::new(1.0 - (hz / 100.0).powi(2), 0.1 * hz / 100.0).norm();
    let variance: f64 = (0..100_000).map(|point| gain(20.0 + (f64::from(point) + 0.5) * 2.8e-3).powi(2) * 2.8e-3).sum();
    let cases = [
        ("transient: {dt: 1e-4, duration: 0.1}, loads: {force: m.2.x, step: 1}", overshoot(100.0, 0.05)[0]),
        ("sweep: {from_hz: 20, to_hz: 30, points: 50}, loads: {force: m.2.x}", gain(30.0)),
        ("random: {}, loads: {force: m.2.x, psd: [[20, 1], [300, 1]]}", variance.sqrt()),
    ];
    for (case, exact) in cases {
        let folder = Folder::new();
        let said = folder.run(&truncated(case)).stderr;
        assert_each(case, &[number_after(&said, "but about ")], &[exact], 2e-3);
        let checked = folder.command(&["check", "job.yaml", "--json"]).stdout;
        let checked: serde_json::Value = serde_json::from_str(&checked).unwrap();
        let found = checked["findings"].as_array().unwrap().iter().find(|finding| finding["check"] == "load_content");
        assert!(said.contains(found.unwrap()["message"].as_str().unwrap()) && said.contains("`cutoff_hz`"), "{said}");
    }
    // At an eighth of its frequency the mode's flexibility is right to 1.6 %.
    assert_eq!(run(&truncated("sweep: {from_hz: 11, to_hz: 12.5, points: 50}, loads: {force: m.2.x}")).stderr, "");
}

#[test]
fn a_sampled_displacement_is_told_the_acceleration_that_it_lacks() {
    let (folder, omega) = (Folder::new(), 6.0 * PI);
    let row = |sample: u32| f64::from(sample) * 0.002;
    folder.write(
        "g.csv",
        String::from_iter((0..1000).map(row).map(|t| format!("{t},{:e}\n", 0.01 * (1.0 - (omega * t).cos())))),
    );
    let job = |output: &str, table: &str| {
        format!(
            "components:
  a:
    elements:
      directions: x
      nodes: {{1: [0, 0, 0], 2: [1, 0, 0]}}
      masses: [{{node: 1, mass: 50}}, {{node: 2, mass: 10}}]
      springs: {{nodes: [1, 2], stiffness: 631654.7}}
      dampers: {{nodes: [1, 2], damping: 251.3}}
    supports: 1
outputs: {{y: {{{output}}}}}
cases: {{c: {{transient: {{dt: 0.0005, duration: 1.9}}, loads: {{base_displacement: a.1.x, table: {table}}}}}}}"
        )
    };
    for (output, mass) in [("acceleration: a.1.x", 1.0), ("reaction: a", 50.0)] {
        let said = folder.run(&job(output, "g.csv")).stderr;
        assert_each("acceleration", &[number_after(&said, "up to ")], &[0.01 * omega * omega], 1e-3);
        assert_each(output, &[number_after(&said, "off by ")], &[mass * 0.01 * omega * omega], 0.02);
        assert!(said.contains("`base_acceleration`"));
    }
    assert_eq!(folder.run(&job("displacement: a.2.x", "g.csv")).stderr, "");
    assert_eq!(folder.run(&job("acceleration: a.1.x", "[[0, 0], [1, 0.01], [2, 0]]")).stderr, "");
}

#[test]
fn a_run_that_ends_before_its_load_peaks_is_told_how_long_to_be() {
    let said = |signal: &str| {
        run(&displacement(
            1.0,
            0.05,
            &format!("transient: {{dt: 0.001, duration: 1}}, loads: {{force: m.1.x, {signal}}}"),
        ))
        .stderr
    };
    for (signal, share, time) in [
        ("table: [[0, 0], [20, -5], [50, 0]]", 5.0, 20.0),
        ("ramp: {amplitude: 3, duration: 2}, delay: 0.5", 25.0, 2.5),
        ("half_sine: {amplitude: 3, duration: 6}", 50.0, 3.0),
        ("sine: {amplitude: 3, hz: 0.125}", 71.0, 2.0),
    ] {
        let said = said(signal);
        assert_eq!([number_after(&said, "sees only "), number_after(&said, "`duration` beyond ")], [share, time]);
    }
    for signal in ["table: [[0, 0], [0.5, 5], [50, 0]]", "sine: {amplitude: 3, hz: 2.1}", "step: 1"] {
        assert_eq!(said(signal), "");
    }
}

#[test]
fn a_channel_far_below_the_largest_of_its_output_is_judged_too() {
    let said = |modes: &str, case: &str| {
        let job = truncated(case).replace("displacement: m.2.x", "displacement: [m.1.x, m.2.x]");
        run(&job.replace("modes: 1", modes).replace("FORCE", "force: [m.1.x, m.2.x], scale: [1, 1e-3]")).stderr
    };
    let steady = 1e-3 * (TAU * 100.0).powi(-2);
    let gain = |hz: f64| steady / Complex::new(1.0 - (hz / 100.0).powi(2), 0.1 * hz / 100.0).norm();
    let variance: f64 = (0..100_000).map(|point| gain(20.0 + (f64::from(point) + 0.5) * 2.8e-3).powi(2) * 2.8e-3).sum();
    let step = "transient: {dt: 0.002, duration: 0.2}, loads: {FORCE, step: 1}";
    for (modes, case, words, exact) in [
        ("modes: all", step, "m.2.x of output u reaches ", 1e-3 * overshoot(100.0, 0.05)[0]),
        ("modes: all", "sweep: {from_hz: 30, to_hz: 300, points: 10}, loads: {FORCE}", "reaches ", gain(99.75)),
        ("modes: 1", "random: {}, loads: {FORCE, psd: [[20, 1], [300, 1]]}", "but about ", variance.sqrt()),
    ] {
        assert_each(case, &[number_after(&said(modes, case), words)], &[exact], 5e-3);
    }
}

#[test]
fn a_run_that_ends_before_a_chirp_or_a_late_pulse_has_done_its_worst_is_told_what_comes() {
    let job = |hz: f64, duration: f64, signal: &str| {
        displacement(
            hz,
            0.02,
            &format!("transient: {{dt: 0.001, duration: {duration}}}, loads: {{force: m.1.x, {signal}}}"),
        )
    };
    // Duhamel's integral, by the midpoint rule.
    let pole = TAU * 2.0 * Complex::new(-0.02, 0.9996_f64.sqrt());
    let worst = |force: &dyn Fn(f64) -> f64| {
        let (h, mut state) = (1e-4, Complex::new(0.0, 0.0));
        let mut step = |at: u32| {
            state = state * (pole * h).exp() + (pole * 0.5 * h).exp() * h * force((f64::from(at) + 0.5) * h);
            (state.im / pole.im).abs()
        };
        (0..200_000).map(&mut step).fold(0.0, f64::max)
    };
    let chirp = worst(&|t| (TAU * (0.5 * t + 0.1125 * t * t)).sin());
    let pulse = worst(&|t| if t < 0.01 { (PI * t / 0.01).sin() } else { 0.0 });
    for (signal, exact) in [
        ("chirp: {amplitude: 1, from_hz: 0.5, to_hz: 5, duration: 20}", chirp),
        ("half_sine: {amplitude: 1, duration: 0.01}, delay: 0.95", pulse),
    ] {
        let said = run(&job(2.0, 1.0, signal)).stderr;
        assert_each(signal, &[number_after(&said, "goes on to ")], &[exact], 2e-3);
        let longer = run(&job(2.0, number_after(&said, "`duration` beyond ").ceil(), signal));
        assert_each(signal, &[longer.history("c", "u").amax()], &[exact], 1e-3);
        assert_eq!(longer.stderr, "");
    }
    // Neither a resonance under an endless sine nor a free body would ever be done, and a record's end is no load.
    for (hz, signal) in
        [(2.0, "sine: {amplitude: 1, hz: 2}"), (0.0, "table: [[0, 1], [5, 1]]"), (2.5, "table: [[0, 1], [1, 1]]")]
    {
        assert_eq!(run(&job(hz, 1.0, signal)).stderr, "");
    }
}

/// A 5 kg payload on a spring of this stiffness, on 1,000 kg at 10 Hz that is pushed by `load`.
fn payload(stiffness: f64, system: &str, output: &str, run: &str, load: &str) -> String {
    format!(
        "components:
  s:
    elements:
      directions: x
      nodes: {{1: [0, 0, 0], 2: [1, 0, 0], 3: [2, 0, 0]}}
      masses: [{{node: 2, mass: 1000}}, {{node: 3, mass: 5}}]
      springs: [{{nodes: [1, 2], stiffness: 4e6}}, {{nodes: [2, 3], stiffness: {stiffness}}}]
    supports: 1
system: {{damping: {{ratio: 0.01}}, {system}}}
outputs: {{p: {{acceleration: s.3.x, {output}}}}}
cases: {{c: {{transient: {{{run}}}, loads: [{{force: s.2.x, {load}}}]}}}}"
    )
}

/// SciPy's integration gives a peak of 148.3 at t = 0.62.
#[test]
fn a_run_that_ends_before_a_tuned_payloads_first_beat_is_warned_of() {
    let pulse = "half_sine: {amplitude: 10000, duration: 0.05}";
    let told = |duration: f64| run(&payload(2e4, "", "", &format!("dt: 0.001, duration: {duration}"), pulse)).stderr;
    for duration in [0.1, 0.18, 0.3] {
        assert_each("the later peak", &[number_after(&told(duration), "goes on to ")], &[148.3], 1e-3);
    }
    assert!(!told(0.7).contains("warning"));
}

#[test]
fn a_shock_spectrum_that_reaches_a_dropped_mode_is_warned_of() {
    let chirp = "chirp: {amplitude: 300, from_hz: 90, to_hz: 110, duration: 1}";
    let told = |top: f64| {
        let spectrum = format!("shock_spectrum: {{from_hz: 5, to_hz: {top}}}");
        run(&payload(2e6, "cutoff_hz: 60", &spectrum, "dt: 0.0002, duration: 3", chirp)).stderr
    };
    let (reaching, below) = (told(200.0), told(40.0));
    assert!(reaching.contains("the system lacks its modes from 100.9 Hz on"), "{reaching}");
    assert!(!below.contains("lacks its modes"), "{below}");
}

#[test]
fn a_chirp_of_whole_cycles_is_no_jump() {
    let chirp = "chirp: {amplitude: 300, from_hz: 20, to_hz: 30, duration: 4}, delay: 0.5";
    let told = run(&payload(2e6, "cutoff_hz: 60", "", "dt: 0.0005, duration: 6", chirp)).stderr;
    assert!(told.contains("with more modes") && !told.contains("rise time"), "{told}");
}
