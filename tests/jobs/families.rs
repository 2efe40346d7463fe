//! Families of cases, their statistics, and the convolution that runs large ones.

use rand::{RngExt, SeedableRng};

use crate::common::*;

/// A free unit mass, whose acceleration is its load.
fn family(rest: &str) -> String {
    format!("{}cases:\n  f: {{transient: {{dt: 0.5, duration: 2}}, {rest}}}\n", oscillator(1.0, 0.0, 0.0))
}

fn attribute(results: &Results, path: &str, name: &str) -> f64 {
    results.file.group(path).unwrap().attr(name).unwrap().read_scalar().unwrap()
}

#[test]
fn a_glob_and_a_grid_give_a_case_for_each_combination() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("gusts")).unwrap();
    folder
        .write("gusts/calm.csv", "0,0\n0.5,1\n1,0\n")
        .write("gusts/rough.csv", "0,0\n0.5,5\n1,0\n")
        .write("gusts/notes.txt", "none");
    let results = folder.run(&family(
        "loads: {force: m.1, table: 'gusts/*.csv', scale: {values: [2, -1]}, delay: {from: 0, to: 1, count: 3}}",
    ));
    let names = results.texts("job/cases");
    assert_eq!((names.len(), &names[0][..], &names[11][..]), (12, "f-calm-1-1", "f-rough-2-3"));
    assert_eq!(results.vector("cases/f-rough-2-2/a/values"), [0.0, 0.0, -5.0, 0.0, 0.0]);
    assert_eq!(
        [results.texts("envelope/a/case_of_max"), results.texts("envelope/a/case_of_min")],
        [["f-rough-1-1"], ["f-rough-2-1"]]
    );
    assert_eq!(results.texts("job/input_file"), ["gusts/calm.csv", "gusts/rough.csv"]);
    // The maxima are 2, 0, 10 and 0, three times each.
    assert_each("mean", &results.vector("envelope/a/families/f/mean_of_max"), &[3.0], 1e-14);
    assert_each(
        "deviation",
        &results.vector("envelope/a/families/f/deviation_of_max"),
        &[f64::sqrt(204.0 / 11.0)],
        1e-14,
    );
    folder.refuses(&family("loads: {force: m.1, table: 'gust/*.csv'}"), &["no file matches"]);
}

#[test]
fn each_draw_is_reproducible_alone_and_the_limit_is_p99_90() {
    let job = |draws: usize, seed: u64| {
        family(&format!(
            "monte_carlo: {{draws: {draws}, seed: {seed}}}, loads: {{force: m.1, step: 1, scale: {{normal: [10, 2]}}, delay: {{uniform: [0, 1]}}}}"
        ))
    };
    let folder = Folder::new();
    let (many, few, other) = (folder.run(&job(1000, 7)), folder.run(&job(30, 7)), folder.run(&job(30, 8)));
    let alone = folder.write("job.yaml", job(1000, 7)).run_file("job.yaml", &["--case", "f-0017"]);
    assert_eq!(alone.texts("job/cases"), ["f-0017"]);
    for results in [&few, &alone] {
        assert_eq!(results.history("f-0017", "u"), many.history("f-0017", "u"));
    }
    assert_ne!(other.history("f-0017", "u"), many.history("f-0017", "u"));
    assert_eq!(many.vector("cases/f-0017/a/max"), [attribute(&many, "cases/f-0017", "load1_scale")]);

    // Four standard errors of a thousand draws.
    let stored = |results: &Results, name: &str| results.vector(&format!("envelope/a/families/f/{name}_of_max"))[0];
    assert!((stored(&many, "mean") - 10.0).abs() < 0.26 && (stored(&many, "deviation") - 2.0).abs() < 0.18);
    let delays =
        column(&Vec::from_iter((1..=1000).map(|draw| attribute(&many, &format!("cases/f-{draw:04}"), "load1_delay"))));
    assert!(delays.min() > 0.0 && delays.max() < 1.0 && (delays.mean() - 0.5).abs() < 0.037);
    // Owen's one-sided factor for 30 samples is 2.884.
    assert_each("limit", &[(stored(&few, "limit") - stored(&few, "mean")) / stored(&few, "deviation")], &[2.884], 2e-4);
    assert!(few.stdout.contains("P99/90"), "{}", few.stdout);
}

#[test]
fn loads_that_name_one_variable_share_its_value() {
    let load = "{force: m.1, step: 1, scale: {uniform: [1, 2], name: thrust}}";
    let results = run(&family(&format!("monte_carlo: {{draws: 2, seed: 1}}, loads: [{load}, {load}]")));
    assert_eq!(results.vector("cases/f-0002/a/max"), [2.0 * attribute(&results, "cases/f-0002", "load1_scale")]);
}

/// Peaks alone are convolved, and histories are stepped.
#[test]
fn convolution_and_stepping_agree() {
    let (folder, mut random) = (Folder::new(), rand_chacha::ChaCha8Rng::seed_from_u64(3));
    let mut noise = |rows: usize, columns: usize| Matrix::from_fn(rows, columns, |_, _| random.random_range(-1.0..1.0));
    // A rigid mode, coupled damping, an odd number of channels, and neighbours of very different size.
    let (modes, damper) = (400, noise(6, 1).resize(400, 1, 0.0));
    folder
        .matrix("m", &Matrix::identity(modes, modes))
        .matrix("k", &Matrix::from_fn(modes, modes, |i, j| f64::from(i == j) * (3.0 * i as f64).powi(2)));
    folder.matrix("b", &(&damper * damper.transpose())).matrix("pattern", &noise(modes, 2));
    folder.matrix("recovery", &noise(41, modes).map_with_location(|i, _, x| x * [1.0, 1e-9, 0.0, 1e6][i % 4]));
    for index in 0..11 {
        let rows =
            noise(300, 2).insert_column(0, 0.0).map_with_location(|k, j, x| if j == 0 { 0.002 * k as f64 } else { x });
        let lines = Vec::from_iter(rows.row_iter().map(|row| format!("{} {} {}\n", row[0], row[1], row[2])));
        folder.write(&format!("load{index:02}.txt"), lines.concat());
        folder.write(&format!("from_zero{index:02}.txt"), format!("0 0 0\n{}", lines[1..].concat()));
    }
    let job = |keep: &str| {
        format!(
            "components: {{c: {{matrices: {{mass: m, damping: b, stiffness: k}}}}}}
system: {{accuracy: 0.9, modes: 390, damping: {{ratio: 0.01}}}}
outputs: {{u: {{displacement: {{component: c, matrix: recovery}}}}, a: {{acceleration: {{component: c, matrix: recovery, rows: [1, 2]}}}}}}
cases:
  f: {{transient: {{dt: 0.002, duration: 0.598}}, keep: {keep}, loads: {{force: {{component: c, matrix: pattern}}, table: load*.txt, scale: {{values: [1, -2, 3]}}}}}}
  z: {{transient: {{dt: 0.002, duration: 0.5}}, keep: {keep}, loads: {{force: {{component: c, matrix: pattern}}, table: from_zero*.txt, scale: {{values: [1, -2, 3]}}}}}}
  between: {{transient: {{dt: 0.002, duration: 0.598}}, keep: {keep}, loads: {{force: {{component: c, matrix: pattern}}, table: load00.txt, delay: 0.0007}}}}"
        )
    };
    let [convolved, stepped] = ["peaks", "histories"].map(|keep| folder.run(&job(keep)));
    // With so few cases, the truncation error is stepped too.
    let few = folder.run(&job("peaks").replace("*.txt", "00.txt"));
    let errors =
        |results: &Results| results.vector(&format!("cases/{}/a/truncation_error", results.texts("job/cases")[0]));
    assert_each("truncation error", &errors(&convolved), &errors(&few), 1e-9);
    for case in convolved.texts("job/cases") {
        let method = convolved
            .file
            .group(&format!("cases/{case}"))
            .unwrap()
            .attr("method")
            .unwrap()
            .read_scalar::<hdf5::types::VarLenUnicode>()
            .unwrap();
        assert_eq!(method.as_str(), if case == "between" { "stepping" } else { "convolution" });
        for output in ["u", "a"] {
            let both = |name: &str| {
                [&convolved, &stepped].map(|results| results.vector(&format!("cases/{case}/{output}/{name}")))
            };
            for name in ["max", "min"] {
                assert_each(&case, &both(name)[0], &both(name)[1], 1e-10);
                assert_eq!(both(&format!("time_of_{name}"))[0], both(&format!("time_of_{name}"))[1], "{case}");
            }
        }
    }
}
