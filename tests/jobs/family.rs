//! The error estimate and `modes: auto`, over a seeded family of structures and loads.
//!
//! The truth is the same job with every mode kept, which other tests show to be the unreduced
//! model. A few seeds run by default; `MODEWELD_SEEDS=2000..2200` runs those instead.

use std::collections::BTreeMap;
use std::fmt::Write;

use nalgebra::Complex;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::common::*;

const METHODS: [&str; 7] = ["craig-bampton", "hurty", "macneal", "rubin", "modal", "guyan", "branch"];
const SHAPES: [&str; 4] = ["beam", "frame", "plate", "bracket"];

/// Two runs of the same model agree to about this.
const ROUND_OFF: f64 = 1e-7;

fn seeds(quick: std::ops::Range<u64>) -> std::ops::Range<u64> {
    let Ok(text) = std::env::var("MODEWELD_SEEDS") else { return quick };
    let (from, to) = text.split_once("..").expect("MODEWELD_SEEDS is a range, as in 2000..2200");
    from.parse().unwrap()..to.parse().unwrap()
}

/// Components `a` and `b`, and the places on them that can be held, loaded and observed.
struct Structure {
    sources: [String; 2],
    /// Nodes of `a` that can be supports.
    root: Vec<usize>,
    nodes: [Vec<usize>; 2],
    translations: &'static [&'static str],
}

fn section(random: &mut ChaCha8Rng) -> String {
    let (width, depth): (f64, f64) = (random.random_range(0.02..0.06), random.random_range(0.02..0.06));
    let (area, iy, iz) = (width * depth, width * depth.powi(3) / 12.0, depth * width.powi(3) / 12.0);
    let (modulus, density) = [(7e10, 2700), (2.1e11, 7850)][random.random_range(0..2)];
    format!(
        "{{youngs_modulus: {modulus:e}, poissons_ratio: 0.3, density: {density}, area: {area:e}, iy: {iy:e}, iz: {iz:e}, \
         torsion_constant: {:e}}}",
        0.7 * (iy + iz)
    )
}

/// Beams end to end: straight and in a plane, or bent about in space.
fn chain(random: &mut ChaCha8Rng, is_frame: bool) -> Structure {
    let counts = [0; 2].map(|_| if is_frame { random.random_range(6..10) } else { random.random_range(10..18) });
    let (mut places, mut step) = (vec![[0.0; 3]], [0.12, 0.0, 0.0]);
    for element in 0..counts[0] + counts[1] {
        if is_frame && element % 3 == 0 {
            step = [random.random_range(0.05..0.25), random.random_range(-0.2..0.2), random.random_range(-0.2..0.2)];
        }
        places.push([0, 1, 2].map(|axis| places[element][axis] + step[axis]));
    }
    let ids = [Vec::from_iter(1..=counts[0] + 1), Vec::from_iter(counts[0] + 1..=places.len())];
    let sources = ids.each_ref().map(|ids| {
        let nodes = Vec::from_iter(ids.iter().map(|id| format!("{id}: {:?}", places[id - 1]))).join(", ");
        let (at, mass) = (ids[random.random_range(1..ids.len())], random.random_range(0.1..6.0));
        let damper = [ids[1], ids[3]];
        format!(
            "elements: {{{}nodes: {{{nodes}}}, beams: [{{nodes: {ids:?}, section: {}, y_axis: [0, 1, {}]}}], \
             masses: [{{node: {at}, mass: {mass}}}]{}}}",
            if is_frame { "" } else { "directions: [x, y, rz], " },
            section(random),
            if is_frame { 0.37 } else { 0.0 },
            if random.random_bool(0.15) {
                format!(", dampers: [{{nodes: {damper:?}, damping: {{y: 300}}}}]")
            } else {
                String::new()
            }
        )
    });
    let translations: &[&str] = if is_frame { &["x", "y", "z"] } else { &["y"] };
    Structure { sources, root: vec![1], nodes: ids.map(|ids| ids[1..].to_vec()), translations }
}

/// Two plates that share an edge of four nodes.
fn plates(random: &mut ChaCha8Rng) -> Structure {
    let (cut, dx, dy) = (random.random_range(4..6), random.random_range(0.06..0.15), random.random_range(0.06..0.15));
    let columns = [0..=cut, cut..=cut + random.random_range(3..6)];
    let sources = columns.clone().map(|columns| {
        let ids = 4 * columns.start() + 1..=4 * columns.end() + 4;
        let node = |id: usize| format!("{id}: [{}, {}, 0]", ((id - 1) / 4) as f64 * dx, ((id - 1) % 4) as f64 * dy);
        let material = format!(
            "thickness: {}, youngs_modulus: 7e10, poissons_ratio: 0.33, density: 2700",
            random.random_range(0.003..0.008)
        );
        let corners = ids.clone().filter(|id| id % 4 != 0 && *id <= 4 * columns.end());
        let plates = corners.map(|id| format!("{{nodes: {:?}, {material}}}", [id, id + 4, id + 5, id + 1]));
        format!(
            "elements: {{directions: [z, rx, ry], nodes: {{{}}}, plates: [{}], masses: [{{node: {}, mass: {}}}]}}",
            Vec::from_iter(ids.clone().map(node)).join(", "),
            Vec::from_iter(plates).join(", "),
            random.random_range(ids),
            random.random_range(0.01..0.5)
        )
    });
    let nodes = columns.map(|columns| Vec::from_iter(4 * columns.start() + 5..=4 * columns.end() + 4));
    Structure { sources, root: vec![1, 2, 3, 4], nodes, translations: &["z"] }
}

/// The CalculiX bracket, whose matrices are clamped already.
fn bracket() -> Structure {
    let sources = ["base", "arm"].map(|name| {
        let path = project("configs/bracket").join(name);
        format!(
            "matrices: {{mass: '{0}.mas', stiffness: '{0}.sti', dofs: '{0}.dof', nodes: '{0}.inp'}}",
            path.display()
        )
    });
    Structure {
        sources,
        root: Vec::new(),
        nodes: [Vec::from_iter(21..45), Vec::from_iter(57..129)],
        translations: &["x", "y", "z"],
    }
}

/// One structure with its damping, loads and outputs.
struct Member {
    folder: Folder,
    shape: &'static str,
    methods: [&'static str; 2],
    /// Each component's entry, but for its reduction.
    entries: [String; 2],
    system: String,
    rest: String,
    /// The frequency that the loads reach, and whether one of them is a step.
    top_hz: f64,
    is_sudden: bool,
    random: ChaCha8Rng,
}

const CASES: [&str; 3] = ["transient", "sweep", "random"];
const OUTPUTS: [&str; 5] = ["displacement", "velocity", "acceleration", "interface_force", "reaction"];

impl Member {
    fn new(seed: u64, with_steps: bool) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let shape = SHAPES[[0, 1, 2, 0, 1, 2, 0, 1, 2, 3][seed as usize % 10]];
        let structure = match shape {
            "plate" => plates(&mut random),
            "bracket" => bracket(),
            _ => chain(&mut random, shape == "frame"),
        };
        let methods = match METHODS[seed as usize % 7] {
            "branch" if ["beam", "frame"].contains(&shape) => ["modal", "branch"],
            "branch" => ["rubin", "craig-bampton"],
            method @ ("guyan" | "modal") => [method, "craig-bampton"],
            method => [method; 2],
        };
        let is_held = !structure.root.is_empty() && random.random_bool(0.65);
        let is_driven = is_held && random.random_bool(0.45);
        let ratio = random.random_range(0.01..0.05);
        let in_parts = shape != "bracket" && methods[0] != "guyan" && random.random_bool(0.25);
        let mut entries = structure
            .sources
            .clone()
            .map(|source| if in_parts { format!("{source}, damping: {{ratio: {ratio}}}") } else { source });
        if is_held {
            write!(entries[0], ", supports: {:?}", structure.root).unwrap();
        }
        let system = format!("damping: {{ratio: {}}}", if in_parts { 0.003 } else { ratio });
        let mut dof = |part: usize| {
            let (nodes, directions) = (&structure.nodes[part], structure.translations);
            let (node, direction) =
                (nodes[random.random_range(0..nodes.len())], directions[random.random_range(0..directions.len())]);
            format!("{}.{node}.{direction}", ["a", "b"][part])
        };
        let drift = if is_held { "relative: true" } else { "rigid_motion: false" };
        let mut rest = "connections: [between: [a, b]]\noutputs:\n  interface_force: {interface_force: b".to_owned();
        rest += if ["plate", "bracket"].contains(&shape) { ", about: [0, 0, 0]}\n" } else { "}\n" };
        for (output, options) in OUTPUTS.iter().zip([drift, drift, "relative: false"]) {
            writeln!(rest, "  {output}: {{{output}: [{}, {}], {options}}}", dof(0), dof(1)).unwrap();
        }
        if is_held {
            rest += "  reaction: {reaction: a.1}\n";
        }
        let driven =
            Vec::from_iter(structure.root.iter().map(|node| format!("a.{node}.{}", structure.translations[0])));
        let loads = [0, 1].map(&mut dof);
        let place = match is_driven {
            true => format!("base_acceleration: [{}]", driven.join(", ")),
            false if random.random_bool(0.3) => format!("force: [{}], scale: [1, -0.6]", loads.join(", ")),
            false => format!("force: {}", loads[random.random_range(0..2)]),
        };
        let mut member = Self {
            folder: Folder::new(),
            shape,
            methods,
            entries,
            system,
            rest,
            top_hz: 0.0,
            is_sudden: false,
            random,
        };
        let hz = member.frequencies(&[]);
        member.add_cases(&place, &hz, with_steps);
        member
    }

    fn add_cases(&mut self, place: &str, hz: &[f64], with_steps: bool) {
        let random = &mut self.random;
        self.top_hz = hz[random.random_range(2..9)] * random.random_range(0.9..1.2);
        let (top, period) = (self.top_hz, 1.0 / self.top_hz);
        let kind = random.random_range(0..if with_steps { 9 } else { 8 });
        self.is_sudden = kind == 8;
        let signal = match kind / 2 {
            0 => format!("half_sine: {{amplitude: 100, duration: {:e}}}", period * random.random_range(1.0..4.0)),
            1 => format!("ramp: {{amplitude: 100, duration: {:e}}}", period * random.random_range(1.0..4.0)),
            2 => format!(
                "chirp: {{amplitude: 100, from_hz: {}, to_hz: {top}, duration: {:e}}}",
                0.1 * top,
                50.0 * period
            ),
            3 => {
                let value =
                    |row: i32| [f64::from(row) * period, f64::from(row % 20 != 0) * random.random_range(-100.0..100.0)];
                format!("table: {:?}", Vec::from_iter((0..=20).map(value)))
            }
            _ => "step: 100".to_owned(),
        };
        let (dt, duration, low) = (period / 20.0, 40.0 * period, 0.4 * hz[0]);
        write!(
            self.rest,
            "cases:
  transient: {{transient: {{dt: {dt:e}, duration: {duration:e}}}, loads: [{{{place}, {signal}}}]}}
  sweep: {{sweep: {{from_hz: {low}, to_hz: {top}, points: 600, spacing: log}}, loads: [{{{place}, amplitude: 100}}]}}
  random: {{random: {{}}, loads: [{{{place}, psd: [[{low}, 1], [{top}, 0.3]]}}]}}
"
        )
        .unwrap();
    }

    /// The job with this choice of modes in both components, and these further system settings.
    fn job(&self, modes: &str, system: &str) -> String {
        let entry = |part: usize| {
            let reduction = match self.methods[part] {
                "guyan" if modes == "modes: all" => "method: none".to_owned(),
                "guyan" if modes != "modes: auto" && !system.is_empty() => "method: guyan".to_owned(),
                "guyan" => format!("method: craig-bampton, {modes}"),
                method => format!("method: {method}, {modes}"),
            };
            format!("  {}: {{{}, reduction: {{{reduction}}}}}\n", ["a", "b"][part], self.entries[part])
        };
        format!("components:\n{}{}system: {{{}{system}}}\n{}", entry(0), entry(1), self.system, self.rest)
    }

    /// The elastic frequencies that `modes` finds with these arguments.
    fn frequencies(&self, arguments: &[&str]) -> Vec<f64> {
        self.folder.write("modes.yaml", self.job("modes: 100000", ""));
        let modes = self.folder.json(&[&["modes", "modes.yaml", "--threads", "1"], arguments].concat());
        numbers(&modes["frequency_hz"]).into_iter().filter(|&hz| hz > 0.0).collect()
    }

    /// The results, and the exit code; `None` if there are no results.
    fn run(&self, job: &str) -> Option<(Results, i32)> {
        let name = (0..).map(|n| format!("results{n}.h5")).find(|name| !self.folder.path(name).exists()).unwrap();
        let Outcome { code, stdout, stderr } =
            self.folder.write("job.yaml", job).command(&["run", "job.yaml", "--threads", "1", "-o", &name]);
        assert!(code.is_some_and(|code| code < 3), "{stderr}\n{job}");
        let file = hdf5::File::open(self.folder.path(&name)).inspect_err(|_| println!("{stderr}")).ok()?;
        Some((Results { file, stdout, stderr }, code?))
    }

    fn truth(&self) -> Results {
        self.run(&self.job("modes: all", "")).unwrap().0
    }

    fn describe(&self, seed: u64) -> String {
        format!(
            "seed {seed} ({}, {}, {:.0} Hz{})",
            self.shape,
            self.methods.join(" + "),
            self.top_hz.floor(),
            if self.is_sudden { ", step" } else { "" }
        )
    }
}

/// One channel in one case.
struct Channel {
    case: &'static str,
    output: &'static str,
    actual: f64,
    estimate: f64,
}

/// The true error of each channel that is not zero, as the program defines it.
fn channels(results: &Results, truth: &Results) -> Vec<Channel> {
    let (mut all, hz) = (Vec::new(), results.vector("cases/sweep/frequency_hz"));
    // The root of the PSD times the width of each point, on a log grid.
    let slope = 0.3_f64.ln() / (hz[hz.len() - 1] / hz[0]).ln();
    let weights: Vec<f64> = hz.iter().map(|hz| hz.powf(0.5 * (1.0 + slope))).collect();
    for (case, output) in CASES.into_iter().flat_map(|case| OUTPUTS.map(|output| (case, output))) {
        let path = format!("cases/{case}/{output}");
        if !results.file.link_exists(&path) {
            continue;
        }
        let read = |results: &Results| match case {
            "transient" => results.history(case, output).map(Complex::from),
            "sweep" => results.phasors(case, output),
            _ => results.phasors("sweep", output).map_with_location(|row, _, value| value * weights[row]),
        };
        let (ours, theirs) = (read(results), read(truth));
        let figures =
            results.file.dataset(&format!("{path}/truncation_error")).map(|figures| figures.read_raw::<f64>().unwrap());
        // With one source of randomness, the response to the root of its PSD is that of a sweep.
        let size = |values: Phasors| if case == "random" { values.norm() } else { values.map(Complex::norm).max() };
        for channel in (0..ours.ncols()).filter(|&channel| theirs.column(channel).camax() > 1e-7 * theirs.camax()) {
            let [size, difference] =
                [ours.columns(channel, 1).into_owned(), ours.columns(channel, 1) - theirs.columns(channel, 1)]
                    .map(size);
            let actual = if size > 1e-7 * difference { difference / size } else { 1.0 };
            all.push(Channel {
                case,
                output,
                actual,
                estimate: figures.as_ref().map_or(f64::NAN, |figures| figures[channel]),
            });
        }
    }
    all
}

/// The share of channels whose true error is at most three times the estimate, and the estimate
/// over the true error at the 1st, 50th and 99th percentile.
fn summary(pairs: &[(f64, f64)]) -> (f64, [f64; 3]) {
    let covered = pairs.iter().filter(|(actual, estimate)| *actual <= 3.0 * estimate + ROUND_OFF).count();
    let mut ratios: Vec<f64> =
        pairs.iter().filter(|pair| pair.0 > ROUND_OFF).map(|(actual, estimate)| estimate / actual).collect();
    ratios.sort_by(f64::total_cmp);
    let at = |percentile: usize| ratios.get(ratios.len() * percentile / 100).copied().unwrap_or(f64::NAN);
    (covered as f64 / pairs.len() as f64, [1, 50, 99].map(at))
}

#[test]
fn two_free_plates_reduced_by_hurty_keep_their_three_rigid_modes() {
    let member = Member::new(1065, false);
    assert_eq!((member.shape, member.methods), ("plate", ["hurty"; 2]));
    let hz = member.truth().hz();
    assert!(hz[..3] == [0.0; 3] && hz[3] > 1.0 && hz.len() == 120, "{hz:?}");
}

#[test]
fn a_damper_that_no_kept_shape_stretches_is_not_taken_for_negative_damping() {
    let member = Member::new(3043, true);
    let job = member.job("cutoff_hz: 1248", ", cutoff_hz: 855");
    assert!(job.contains("method: guyan") && job.contains("damping: {y: 300}") && !job.contains("supports"));
    let [with, without] = [&job, &job.replace("{y: 300}", "{y: 0}")].map(|job| member.run(job).unwrap().0);
    assert_close("a", &with.history("transient", "acceleration"), &without.history("transient", "acceleration"), 1e-9);
}

#[test]
fn auto_hears_the_ringing_just_after_a_corner_of_a_load() {
    // The half sine ends a ninth of a step before a sample, where modes far above its own frequency still ring.
    let member = Member::new(1109, false);
    let (results, code) = member.run(&member.job("modes: auto", ", accuracy: 0.02")).unwrap();
    let worst = channels(&results, &member.truth()).iter().map(|channel| channel.actual).fold(0.0, f64::max);
    assert!(code == 0 && worst <= 0.02, "exit {code}, with an error of {worst}");
}

#[test]
fn the_estimate_matches_the_true_error() {
    let mut groups: BTreeMap<String, Vec<(f64, f64)>> = BTreeMap::new();
    for seed in seeds(0..14) {
        let mut member = Member::new(seed, true);
        let [parts, system] = [1.0..4.0, 1.1..3.0].map(|range| member.top_hz * member.random.random_range(range));
        let cut = ["", ", residual: vectors", ""].map(|residual| format!(", cutoff_hz: {system}{residual}"));
        let cut = cut.get(member.random.random_range(0..4)).map_or("", String::as_str);
        let job = member.job(&format!("cutoff_hz: {parts}"), &format!(", accuracy: 0.9{cut}"));
        let results = member.run(&job).unwrap_or_else(|| panic!("{} did not run", member.describe(seed))).0;
        for Channel { case, output, actual, estimate } in channels(&results, &member.truth()) {
            if actual > 3.0 * estimate + ROUND_OFF || estimate > 10.0 * actual + ROUND_OFF {
                println!("{}: {case} {output} is off by {actual:.2e}, estimated {estimate:.2e}", member.describe(seed));
            }
            let case = if member.is_sudden && case == "transient" { "step" } else { case };
            let names =
                [format!("case {case}"), format!("method {}", METHODS[seed as usize % 7]), format!("output {output}")];
            for name in names.into_iter().chain([format!("shape {}", member.shape), "all".to_owned()]) {
                groups.entry(name).or_default().push((actual, estimate));
            }
        }
    }
    for (name, pairs) in &groups {
        let (covered, ratios) = summary(pairs);
        println!(
            "{name:24} {:5} channels, {:6.2} % within 3 x, estimate / true {ratios:.3?}",
            pairs.len(),
            100.0 * covered
        );
    }
    let (covered, [low, median, high]) = summary(&groups["all"]);
    assert!(covered >= 0.99, "only {covered} of the channels are covered");
    assert!((0.99..=1.01).contains(&median), "the median of estimate over true error is {median}");
    assert!(low >= 0.75 && high <= 1.25, "its 1st and 99th percentiles are {low} and {high}");
    // A bias in one method or one kind of output would not move the median of all.
    for (name, pairs) in &groups {
        let (_, [_, median, _]) = summary(pairs);
        assert!((0.95..=1.05).contains(&median), "{name}: the median of estimate over true error is {median}");
    }
}

#[test]
fn auto_meets_the_request_with_few_modes() {
    let (mut met, mut frugal, mut count) = (0, 0, 0);
    for seed in seeds(0..4) {
        let mut member = Member::new(seed, false);
        let accuracy = [0.02, 0.005, 0.001][member.random.random_range(0..3)];
        let truth = member.truth();
        let worst =
            |results: &Results| channels(results, &truth).iter().map(|channel| channel.actual).fold(0.0, f64::max);
        let job = member.job("modes: auto", &format!(", accuracy: {accuracy}"));
        let (results, code) = member.run(&job).unwrap_or_else(|| panic!("{} did not run", member.describe(seed)));
        let choice: hdf5::types::VarLenUnicode =
            results.file.group("system").unwrap().attr("chosen_modes").unwrap().read_scalar().unwrap();
        let number = |text: &str| text.split(|c: char| !c.is_ascii_digit()).next().unwrap().parse::<usize>().unwrap();
        let chosen: usize = choice.split(", modes: ").skip(1).map(number).sum();

        // The two highest common cut-offs with fewer than half as many modes must fail, even with all system modes.
        let mut hz = ["a", "b"].map(|part| member.frequencies(&["--component", part])).concat();
        hz.sort_by(f64::total_cmp);
        let cutoff = |kept: usize| if kept == 0 { 0.5 * hz[0] } else { hz[kept - 1] * (1.0 + 1e-9) };
        let meets = |&kept: &usize| {
            let job = member.job(&format!("cutoff_hz: {}", cutoff(kept)), "");
            member.run(&job).is_some_and(|(results, _)| worst(&results) <= accuracy)
        };
        let cheaper = (0..chosen.div_ceil(2)).rev().take(2).find(meets);
        let error = worst(&results);
        println!(
            "{}: {chosen} modes, exit {code}, {:.2} of the request {accuracy}, cheaper {cheaper:?}",
            member.describe(seed),
            error / accuracy
        );
        met += usize::from(code == 0 && error <= accuracy);
        frugal += usize::from(cheaper.is_none());
        count += 1;
    }
    println!("of {count} jobs, {met} met the request, and {frugal} took at most twice the modes of a common cut-off");
    assert!(100 * met >= 99 * count && 100 * frugal >= 99 * count);
}
