//! Files with few digits, penalties and slow modes, against Newton's law and closed forms.

use std::f64::consts::TAU;

use crate::common::{Folder, Matrix, assert_close, assert_each, column, data, run};

/// A uniform beam in bending, with unequal elements.
const LENGTH: f64 = 1.0;
const MASS: f64 = 7.7;
const BENDING: f64 = 330_000.0;

fn position(node: usize, elements: usize) -> f64 {
    let even = node as f64 / elements as f64;
    ((LENGTH * (even + 0.05 * (TAU * even).sin())) * 1e4).round() / 1e4
}

/// Euler and Bernoulli's stiffness and consistent mass, over y and rz of each node.
fn beam(elements: usize) -> [Matrix; 2] {
    let mut whole = [(); 2].map(|()| Matrix::zeros(2 * elements + 2, 2 * elements + 2));
    let stiffness = [[12., 6., -12., 6.], [6., 4., -6., 2.], [-12., -6., 12., -6.], [6., 2., -6., 4.]];
    let mass = [[156., 22., 54., -13.], [22., 4., 13., -3.], [54., 13., 156., -22.], [-13., -3., -22., 4.]];
    for e in 0..elements {
        let h = position(e + 1, elements) - position(e, elements);
        for (i, j) in (0..16).map(|at| (at / 4, at % 4)) {
            let lever = h.powi((i % 2 + j % 2) as i32);
            whole[0][(2 * e + i, 2 * e + j)] += BENDING / h.powi(3) * stiffness[i][j] * lever;
            whole[1][(2 * e + i, 2 * e + j)] += MASS / LENGTH * h / 420.0 * mass[i][j] * lever;
        }
    }
    whole
}

fn printed(matrix: &Matrix, digits: usize) -> Matrix {
    matrix.map(|value| format!("{value:.*e}", digits - 1).parse().unwrap())
}

/// A folder with k.mtx, m.mtx, dofs.txt and nodes.csv.
fn exported([stiffness, mass]: &[Matrix; 2], digits: usize) -> Folder {
    let (folder, elements) = (Folder::new(), stiffness.nrows() / 2 - 1);
    let dofs: Vec<String> = (1..=elements + 1).map(|node| format!("{node}.y\n{node}.rz\n")).collect();
    let nodes: Vec<String> = (0..=elements).map(|n| format!("{},{},0,0\n", n + 1, position(n, elements))).collect();
    folder.matrix("k.mtx", &printed(stiffness, digits)).matrix("m.mtx", &printed(mass, digits));
    folder.write("dofs.txt", dofs.concat()).write("nodes.csv", nodes.concat());
    folder
}

const NAMED: &str = "matrices: {mass: m.mtx, stiffness: k.mtx, dofs: dofs.txt, nodes: nodes.csv}";
const METHODS: [&str; 4] =
    ["none", "{method: craig-bampton, modes: 4}", "{method: hurty, modes: 4}", "{method: rubin, modes: 4}"];

#[track_caller]
fn assert_quiet(stderr: &str) {
    assert!(["rigid-body", "round-off", "digits"].iter().all(|word| !stderr.contains(word)), "{stderr}");
}

#[test]
fn a_base_that_accelerates_for_long_feels_mass_times_acceleration() {
    for (digits, method) in (8..=11).flat_map(|digits| METHODS.map(|method| (digits, method))) {
        let results = exported(&beam(9), digits).run(&format!(
            "components: {{a: {{{NAMED}, supports: 1, reduction: {method}, damping: {{rayleigh: {{beta: 1e-4}}}}}}}}
outputs: {{shear: {{reaction: a.1.y}}}}
cases:
  long: {{transient: {{dt: 1, duration: 1000}}, initial: static, loads: [{{base_acceleration: {{along: y}}, step: 20}}]}}
  slow: {{sweep: {{hz: [0.001, 0.2]}}, loads: [{{base_acceleration: {{along: y}}}}]}}"
        ));
        let what = format!("{digits} digits, {method}");
        assert_close(&what, &results.history("long", "shear"), &results.sampled("long", |_| 20.0 * MASS), 1e-5);
        assert_each(&what, &results.vector("cases/slow/shear/real"), &[MASS; 2], 1e-5);
        assert_quiet(&results.stderr);
    }
}

#[test]
fn a_free_body_finds_its_rigid_modes_and_falls_without_drag() {
    let free_free = 22.373_285 / TAU * (BENDING / MASS / LENGTH.powi(3)).sqrt();
    for (digits, method) in (8..=11).flat_map(|digits| METHODS.map(|method| (digits, method))) {
        let [stiffness, mass] = beam(30);
        let folder = exported(&[stiffness.clone(), mass], digits);
        folder.matrix("b.mtx", &printed(&(stiffness * 7e-5 / 3.0), digits));
        let source = NAMED.replace("dofs:", "damping: b.mtx, dofs:");
        let results = folder.run(&format!(
            "components: {{a: {{{source}, reduction: {method}, damping: {{rayleigh: {{beta: 1.3e-4}}}}}}}}
outputs: {{a: {{acceleration: a.5.y}}}}
cases: {{fall: {{transient: {{dt: 1, duration: 1000}}, loads: [{{gravity: [0, 10, 0]}}]}}}}"
        ));
        let what = format!("{digits} digits, {method}");
        assert_each(&what, &results.hz()[..3], &[0.0, 0.0, free_free], 1e-4);
        assert_close(&what, &results.history("fall", "a"), &results.sampled("fall", |_| 10.0), 1e-4);
        assert_quiet(&results.stderr);
    }
}

#[test]
fn rigid_modes_are_found_without_names_or_coordinates() {
    for digits in 8..=11 {
        for source in [NAMED.replace(", nodes: nodes.csv", ""), "matrices: {mass: m.mtx, stiffness: k.mtx}".to_owned()]
        {
            let results = exported(&beam(12), digits).run(&format!("components: {{a: {{{source}}}}}"));
            assert_eq!(results.hz().iter().filter(|&&hz| hz == 0.0).count(), 2, "{digits} digits, {source}");
            assert_quiet(&results.stderr);
        }
    }
}

#[test]
fn a_slow_mode_on_a_joint_stays_elastic() {
    let spring = MASS * (TAU * 0.002).powi(2);
    for (digits, method) in [9, 10, 17].into_iter().flat_map(|digits| METHODS.map(|method| (digits, method))) {
        let results = exported(&beam(4), digits).run(&format!(
            "components: {{a: {{{NAMED}, reduction: {method}}}}}
connections: [{{between: [a.3.y, ground], stiffness: {spring:e}}}]"
        ));
        // The noise of double precision is 2e-16 of 4e9, beside a spring of 1e-3.
        assert_each(&format!("{digits} digits, {method}"), &results.hz()[..2], &[0.0, 0.002], 1e-3);
    }
}

#[test]
fn a_soft_spring_that_shows_in_its_own_row_is_no_rounding() {
    // With ten digits the row is good to 0.1 N/m, while the whole beam is allowed about 500 N/m.
    let [mut stiffness, mass] = beam(20);
    stiffness[(20, 20)] += 1000.0;
    let results = exported(&[stiffness, mass], 10).run(&format!("components: {{a: {{{NAMED}}}}}"));
    assert_each("bounce", &results.hz()[..2], &[0.0, (1000.0 / MASS).sqrt() / TAU], 1e-2);
}

#[test]
fn a_slow_mode_between_stiff_bodies_stays_elastic() {
    let (stiff, soft) = (1e8 / 3.0, 2.0 * (TAU * 0.002).powi(2) / 2.0);
    let mut stiffness = Matrix::zeros(4, 4);
    for (first, k) in [stiff, soft, 0.7 * stiff].into_iter().enumerate() {
        let mut pair = stiffness.view_mut((first, first), (2, 2));
        pair += Matrix::from_row_slice(2, 2, &[k, -k, -k, k]);
    }
    let folder = Folder::new();
    folder.matrix("k.mtx", &printed(&stiffness, 10)).matrix("m.mtx", &Matrix::identity(4, 4));
    let results = folder.run("components: {a: {matrices: {mass: m.mtx, stiffness: k.mtx}}}");
    assert_each("slow mode", &results.hz()[..2], &[0.0, 0.002], 1e-3);
}

/// A beam of 0.1 m elements whose entries are round numbers of six digits, and exact.
fn round_beam(elements: usize) -> Folder {
    let (rigidity, mut stiffness) = (1_749_300.0, Matrix::zeros(2 * elements + 2, 2 * elements + 2));
    let element = [12e3, 600., -12e3, 600., 600., 40., -600., 20., -12e3, -600., 12e3, -600., 600., 20., -600., 40.];
    for first in 0..elements {
        let mut own = stiffness.view_mut((2 * first, 2 * first), (4, 4));
        own += Matrix::from_row_slice(4, 4, &element) * rigidity;
    }
    stiffness[(1, 1)] += 1e4;
    let folder = exported(&[stiffness, Matrix::identity(2 * elements + 2, 2 * elements + 2)], 10);
    folder
        .write("nodes.csv", String::from_iter((0..=elements).map(|n| format!("{},{},0,0\n", n + 1, n as f64 / 10.0))));
    folder
}

#[test]
fn round_numbers_that_are_exact_lose_no_stiffness() {
    let bending = 5.0_f64.powi(3) / (3.0 * 1_749_300.0);
    for (supports, sag) in [("1", bending), ("1.y", bending + 25.0 / 1e4)] {
        let results = round_beam(50).run(&format!(
            "components: {{a: {{{NAMED}, supports: {supports}, grounded: true}}}}
outputs: {{tip: {{displacement: a.51.y}}}}
cases: {{c: {{sweep: {{hz: [0]}}, loads: [{{force: a.51.y}}]}}}}"
        ));
        assert_each(supports, &results.vector("cases/c/tip/real"), &[sag], 1e-6);
        assert_quiet(&results.stderr);
    }
}

#[test]
fn rounding_shows_in_the_rows_after_the_matrix_was_scaled() {
    let [stiffness, mass] = beam(30);
    let results = exported(&[printed(&(stiffness / 175.126_835), 8) * 175.126_835, mass], 17).run(&format!(
        "components: {{a: {{{NAMED}, supports: 1}}}}
outputs: {{shear: {{reaction: a.1.y}}}}
cases: {{long: {{transient: {{dt: 1, duration: 100}}, initial: static, loads: [{{base_acceleration: {{along: y}}, step: 20}}]}}}}"
    ));
    assert_close("shear", &results.history("long", "shear"), &results.sampled("long", |_| 20.0 * MASS), 1e-5);
}

#[test]
fn a_force_matrix_reads_no_drift() {
    let matrices = beam(9);
    for digits in [8, 10] {
        let folder = exported(&matrices, digits);
        // The elastic force at the first node, which at a free end balances its load and its inertia.
        folder.matrix("ltm.mtx", &printed(&matrices[0].rows(0, 1).into_owned(), digits));
        let results = folder.run(&format!(
            "components: {{a: {{{NAMED}}}}}
outputs:
  end: {{displacement: {{component: a, matrix: ltm.mtx}}}}
  tip: {{displacement: a.10.y}}
cases: {{push: {{transient: {{dt: 10, duration: 1000}}, initial: static, loads: [{{force: [a.1.y, a.10.y], step: 77}}]}}}}"
        ));
        let inertia: f64 = matrices[1].row(0).iter().step_by(2).sum::<f64>() * 20.0;
        assert_close("end", &results.history("push", "end"), &results.sampled("push", |_| 77.0 - inertia), 1e-4);
        assert_close("tip", &results.history("push", "tip"), &results.sampled("push", |t| 10.0 * t * t), 1e-5);
    }
}

#[test]
fn a_printed_offset_mass_gains_no_false_mode() {
    for digits in 8..=11 {
        let arm = (digits as f64).sqrt() / 7.0;
        let mass = Matrix::from_row_slice(2, 2, &[1.0, arm, arm, arm * arm]) * (10.0 / 3.0);
        let folder = Folder::new();
        folder
            .matrix("m.mtx", &printed(&mass, digits))
            .matrix("k.mtx", &Matrix::from_diagonal(&[1e5, 1e4].to_vec().into()));
        let flexibility = 1e-5 + arm * arm * 1e-4;
        let hz = folder.run("components: {a: {matrices: {mass: m.mtx, stiffness: k.mtx}}}").hz();
        assert_each("the one mode", &hz, &[(0.3 / flexibility).sqrt() / TAU], 1e-6);
    }
}

#[test]
fn a_penalty_on_a_driven_support_is_named() {
    let [mut stiffness, mass] = beam(8);
    (stiffness[(0, 0)], stiffness[(1, 1)]) = (1e36, 1e36);
    let folder = exported(&[stiffness, mass], 16);
    let job = |load: &str| {
        format!(
            "components: {{a: {{{NAMED}, supports: 1}}}}
outputs: {{root: {{reaction: a.1.y}}}}
cases: {{c: {{sweep: {{hz: [0]}}, loads: [{{{load}}}]}}}}"
        )
    };
    folder.refuses(&job("base_acceleration: {along: y}"), &["a.1.y", "1e36", "without boundary conditions"]);
    assert_each("weight", &folder.run(&job("gravity: [0, -10, 0]")).vector("cases/c/root/real"), &[10.0 * MASS], 1e-9);
}

#[test]
fn a_penalty_hides_no_asymmetry() {
    let job = "components: {a: {matrices: {mass: m.mtx, stiffness: k.mtx}}}";
    let folder = Folder::new();
    let with = |penalty: f64| {
        let stiffness = Matrix::from_row_slice(3, 3, &[1e4, 5e3, 0.0, -5e3, 1e4, 0.0, 0.0, 0.0, penalty]);
        folder.matrix("m.mtx", &Matrix::identity(3, 3)).matrix("k.mtx", &stiffness)
    };
    for penalty in [1e17, 1e20, 1e36] {
        with(penalty).refuses(job, &["not symmetric"]);
    }
    assert!(with(1e20 / 3.0).run(job).stderr.contains("not symmetric"));
}

#[test]
fn a_spring_that_is_lost_beside_a_stiff_one_is_warned_of() {
    let built_in = |soft: &str, supports: &str| {
        format!(
            "components: {{a: {{elements: {{directions: x, nodes: {{1: [0, 0, 0], 2: [1, 0, 0], 3: [2, 0, 0]}},
  masses: [{{node: [1, 2, 3], mass: 25}}], springs: [{{nodes: {soft}, stiffness: 2000}}, {{nodes: [2, 3], stiffness: 1e20}}]}},
  supports: {supports}}}}}"
        )
    };
    let folder = Folder::new();
    let stiffness = Matrix::from_row_slice(3, 3, &[2e3, -2e3, 0.0, -2e3, 1e20, -1e20, 0.0, -1e20, 1e20]);
    folder.matrix("k.mtx", &stiffness).matrix("m.mtx", &Matrix::identity(3, 3));
    let from_file = "components: {a: {matrices: {mass: m.mtx, stiffness: k.mtx}, supports: 1}}".to_owned();
    for job in [built_in("[1, 2]", "1"), built_in("2", "1"), from_file] {
        let stderr = folder.run(&job).stderr;
        assert!(stderr.contains("a stiffness of 2000 at a.2") && stderr.contains("rigid link"), "{job}\n{stderr}");
    }
}

#[test]
fn a_rigid_adapter_is_exported_without_damping() {
    let folder = Folder::new();
    folder.write(
        "job.yaml",
        "components:
  a:
    elements:
      nodes: {1: [0, 0, 0], 2: [0.3, 0.7, 0]}
      directions: [x, y, rz]
      masses: [{node: 2, mass: 1, inertia: [1, 1, 1]}]
      springs: [{nodes: [1, 2], stiffness: {x: 1.1e6, y: 2.3e6, rz: 7e5}}]
    damping: {rayleigh: {beta: 1e-4}}
    boundary: 1
    reduction: guyan",
    );
    folder.json(&["reduce", "job.yaml", "--component", "a", "-o", "a.h5"]);
    let damping: Vec<f64> =
        hdf5::File::open(folder.path("a.h5")).unwrap().dataset("damping").unwrap().read_raw().unwrap();
    assert!(damping.iter().all(|&rate| rate == 0.0), "{damping:?}");
}

#[test]
fn residual_vectors_make_no_mode_of_round_off() {
    let results = run("components:
  rod:
    elements:
      nodes: {1: [0, 0, 0], 2: [0.5, 0, 0], 3: [1, 0, 0]}
      directions: [x, y, rz]
      beams: [{nodes: [1, 2, 3], mass: lumped, section: {youngs_modulus: 7e10, poissons_ratio: 0.3, density: 2700,
                                                         area: 1e-3, iy: 1e-6, iz: 1e-6, torsion_constant: 2e-6}}]
    supports: 1
    reduction: {method: craig-bampton, modes: all}
system: {residual: vectors}
outputs: {tip: {acceleration: rod.3.x}}
cases: {sine: {sweep: {hz: [1200, 2000]}, loads: [{base_acceleration: rod.1.x}]}}");
    // Masses m and m / 2 on two springs k: the tip moves 1 / (1 - 2 r + r^2 / 2) times the base, with r = w^2 m / k.
    let gain = |hz: f64| {
        let r = (TAU * hz).powi(2) * 1.35 / 1.4e8;
        1.0 / (1.0 - 2.0 * r + 0.5 * r * r)
    };
    assert_each("tip", &results.vector("cases/sine/tip/real"), &[gain(1200.0), gain(2000.0)], 1e-9);
}

#[test]
#[ignore = "needs MODEWELD_DATA"]
fn nastrans_free_models_have_their_rigid_modes() {
    let folder = data("../faults/numbers/free-model-without-rigid-modes");
    let results = Folder::new().run_file(folder.join("job.yaml").to_str().unwrap(), &[]);
    let nastran = [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 11.301_236, 16.914_821, 19.794_003, 23.070_288];
    assert_each("superelement", &results.hz()[..10], &nastran, 1e-6);
    assert_quiet(&results.stderr);

    let results = run(&format!("components: {{a: {{superelement: {:?}}}}}", folder.join("dmig.pch")));
    assert_each("DMIG", &results.hz()[..4], &[0.0, 0.0, 21.140_57, 21.355_69], 1e-6);
    assert_quiet(&results.stderr);

    let (matrices, bulk) = (folder.join("se.op4"), folder.join("se.asm"));
    Folder::new().refuses(
        &format!("components: {{a: {{superelement: {{matrices: {matrices:?}, bulk: {bulk:?}}}}}}}"),
        &[".pch"],
    );
}

#[test]
#[ignore = "needs MODEWELD_DATA"]
fn nastrans_element_forces_read_no_drift() {
    let job = data("../faults/numbers/drift-in-element-forces/axial.yaml");
    let results = Folder::new().run_file(job.to_str().unwrap(), &[]);
    let forces = results.history("meco", "bars");
    assert_close("steady bar", &forces.columns(1, 1).into_owned(), &column(&vec![-11_997.0; forces.nrows()]), 1e-4);
}
