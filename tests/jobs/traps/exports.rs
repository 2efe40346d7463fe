//! Matrices as FE programs write them: internal nodes, clamped rows, and files that are mixed up.
//!
//! CalculiX 2.20 wrote `tests/fixtures/c3d8i` from the decks there. Each is a steel bar of three
//! bricks, 0.3 x 0.03 x 0.02: `free`, `second` (its continuation), and `bent` (distorted, and clamped).

use super::{assert_no_warning, assert_warns};
use crate::common::*;

const BAR_MASS: f64 = 7800.0 * 0.3 * 0.03 * 0.02;

/// The `matrices` of a bar, with these of its files.
fn bar(name: &str, keys: &[(&str, &str)]) -> String {
    let path = project("tests/fixtures/c3d8i").join(name);
    let files = keys.iter().map(|(key, extension)| format!("{key}: {}.{extension}", path.display()));
    format!("matrices: {{{}}}", Vec::from_iter(files).join(", "))
}

const FILES: [(&str, &str); 4] = [("mass", "mas"), ("stiffness", "sti"), ("dofs", "dof"), ("nodes", "inp")];

const WEIGHT: &str =
    "cases: {c: {transient: {dt: 0.0001, duration: 0.0002}, initial: static, loads: {gravity: [0, 0, -9.81]}}}";

/// The sags are NumPy's `solve(K, M g)` on the same files, with `g` on nodes 1 to 16 alone.
#[test]
fn the_internal_nodes_of_incompatible_mode_bricks_weigh_nothing() {
    for files in [&FILES[..], &FILES[..3]] {
        let results = run(&format!(
            "components: {{a: {{{}, supports: 1..4}}}}
outputs: {{tip: {{displacement: a.13.z}}, root: {{reaction: a.1..4.z}}}}\n{WEIGHT}",
            bar("free", files)
        ));
        assert_each("mass", &results.vector("system/rigid_mass")[..1], &[BAR_MASS], 1e-12);
        assert_each("weight", &[results.history("c", "root").row(0).sum()], &[9.81 * BAR_MASS], 1e-8);
        assert_each("sag", &results.vector("cases/c/tip/min"), &[-1.028339082e-5], 1e-8);
        assert_no_warning(&results, "component a");

        let clamped = run(&format!(
            "components: {{a: {{{}}}}}\noutputs: {{tip: {{displacement: a.13.z}}}}\n{WEIGHT}",
            bar("bent", files)
        ));
        assert_each("clamped in its deck", &clamped.vector("cases/c/tip/min"), &[-6.906401035e-6], 1e-8);
    }
}

#[test]
fn internal_nodes_are_not_joined_to_the_nodes_that_have_their_numbers() {
    let [a, b] = ["free", "second"].map(|name| bar(name, &FILES[..3]));
    let results = run(&format!("components: {{a: {{{a}}}, b: {{{b}}}}}\nconnections: [between: [a, b]]"));
    assert!(results.stderr.contains("joined 4 nodes"), "{}", results.stderr);
    assert_each("mass", &results.vector("system/rigid_mass")[..1], &[2.0 * BAR_MASS], 1e-12);
}

/// A free bar of eight springs of 1000 along x, with a unit mass at each node; `clamp` changes its matrices.
fn rod(clamp: impl Fn(&mut Matrix, &mut Matrix)) -> Folder {
    let stretch = Matrix::from_fn(8, 9, |i, j| f64::from(j == i + 1) - f64::from(j == i));
    let (mut mass, mut stiffness) = (Matrix::identity(9, 9), stretch.tr_mul(&stretch) * 1000.0);
    clamp(&mut mass, &mut stiffness);
    let folder = Folder::new();
    let dofs: String = (1..=9).map(|node| format!("{node}.x\n")).collect();
    folder.matrix("m.mtx", &mass).matrix("k.mtx", &stiffness).write("rows.txt", dofs);
    folder
}

fn cut_loose(diagonal: f64) -> impl Fn(&mut Matrix, &mut Matrix) {
    move |mass, stiffness| {
        for matrix in [mass, stiffness] {
            matrix.row_mut(0).fill(0.0);
            matrix.column_mut(0).fill(0.0);
            matrix[(0, 0)] = diagonal;
        }
    }
}

fn driven(keys: &str, drive: &str) -> String {
    format!(
        "components: {{a: {{matrices: {{mass: m.mtx, stiffness: k.mtx, dofs: rows.txt}}, {keys}}}}}
outputs: {{a: {{acceleration: [a.1, a.9]}}}}
cases: {{c: {{sweep: {{hz: 0.1}}, loads: {{base_acceleration: {drive}}}}}}}"
    )
}

#[test]
fn a_drive_of_rows_that_were_cut_loose_is_refused_or_warned_of() {
    let zeroed = rod(cut_loose(0.0));
    for drive in ["{along: x}", "a.1.x"] {
        zeroed.refuses(&driven("supports: 1", drive), &["moves nothing", "a.1.x", "without its boundary conditions"]);
    }
    let unnamed = driven("supports: 1", "a.1").replace(", dofs: rows.txt", "");
    zeroed.refuses(&unnamed.replace("[a.1, a.9]", "a.9"), &["moves nothing"]);
    assert_warns(&zeroed.run(&unnamed), &["moves nothing but the support itself"]);
    // One end is driven as it should be, and the other stays behind.
    assert_warns(&zeroed.run(&driven("supports: [1, 9]", "{along: x}")), &["hold a.2.x to a ground", "grounded: true"]);
    assert_no_warning(&zeroed.run(&driven("supports: 9, grounded: true", "{along: x}")), "ground");

    let unit = rod(cut_loose(1.0));
    assert_warns(&unit.run(&driven("supports: 1", "a.1.x")), &["a.2.x", "clamped in its deck"]);
    assert_warns(&unit.run(&unnamed), &["moves no other DOF"]);
    assert_no_warning(&rod(|_, _| ()).run(&driven("supports: 1", "{along: x}")), "ground");
}

#[test]
fn a_support_with_only_its_own_mass_or_only_a_joint_can_be_driven() {
    let job = |base: &str, more: &str| {
        format!(
            "components:
  base: {{elements: {{nodes: {{1: [0, 0, 0]}}, directions: x, masses: [{{node: 1, mass: {base}}}]}}, supports: 1}}
  box: {{elements: {{nodes: {{2: [0, 0, 0]}}, directions: x, masses: [{{node: 2, mass: 2}}]}}}}
{more}
outputs: {{foot: {{reaction: base}}}}
cases: {{c: {{transient: {{dt: 0.01, duration: 0.01}}, initial: static, loads: {{base_acceleration: base.1, step: 1}}}}}}"
        )
    };
    let joint = "connections: [{between: [base.1, box.2], stiffness: {x: 100}}]";
    for (base, more, force) in [("3", "", 3.0), ("0", joint, 2.0)] {
        let results = run(&job(base, more));
        assert_each(base, &results.vector("cases/c/foot/max"), &[force], 1e-12);
        assert_no_warning(&results, "drive");
    }
}

#[test]
fn a_base_drive_of_a_model_clamped_in_its_deck_says_what_to_do_and_that_works() {
    let job = |name: &str, keys: &str, load: &str| {
        format!(
            "components: {{a: {{{}, {keys}}}}}
outputs: {{tip: {{acceleration: a.13.z, accelerometer: true}}}}
cases: {{c: {{sweep: {{hz: 100}}, loads: {{{load}}}}}}}",
            bar(name, &FILES)
        )
    };
    for (keys, drive) in
        [("supports: 1..4", "{along: z}"), ("supports: 1", "a"), ("", "{along: z}"), ("", "a.1.z"), ("", "a")]
    {
        let words = ["without its boundary conditions", "`gravity"];
        Folder::new().refuses(&job("bent", keys, &format!("base_acceleration: {drive}")), &words);
    }
    assert_warns(&run(&job("bent", "supports: 5..8", "base_acceleration: {along: z}")), &["clamped in its deck"]);
    let [base, gravity] =
        ["base_acceleration: {along: z}", "gravity: [0, 0, -1]"].map(|load| run(&job("free", "supports: 1..4", load)));
    assert_close("the two ways", &gravity.phasors("c", "tip"), &base.phasors("c", "tip"), 1e-8);
    assert_no_warning(&base, "clamped");
    assert_no_warning(
        &run(&job("free", "supports: 1..4", "base_acceleration: {around: y, through: [1, 2, 3]}")),
        "clamped",
    );
}

#[test]
fn swapped_mass_and_stiffness_are_told() {
    let swapped = [("mass", "sti"), ("stiffness", "mas"), FILES[2]];
    for (name, files) in [("free", &swapped[..]), ("bent", &swapped[..])] {
        let outcome = Folder::new()
            .write("job.yaml", format!("components: {{a: {{{}}}}}", bar(name, files)))
            .command(&["modes", "job.yaml"]);
        assert!(outcome.stderr.contains("look swapped") && outcome.stderr.contains("exchange"), "{}", outcome.stderr);
    }
    let job = "components: {a: {matrices: {mass: k.mtx, stiffness: m.mtx}, supports: 1}}";
    rod(|_, _| ()).refuses(job, &["look swapped", "exchange"]);
    assert_warns(&rod(|mass, _| *mass *= 1e3).run(job), &["look swapped", "sum to zero"]);
}

#[test]
fn a_missing_list_of_dofs_is_told_however_it_shows() {
    let a = bar("free", &FILES[..2]);
    assert_warns(&run(&format!("components: {{a: {{{a}, supports: 1..4}}}}")), &["means that row", "dofs: free.dof"]);
    for job in [
        format!("components: {{a: {{{a}, supports: 1.xyz}}}}"),
        format!("components: {{a: {{{a}, supports: 101..104}}}}"),
        format!("components: {{a: {{{a}}}}}\noutputs: {{u: {{displacement: a.13.z}}}}"),
        format!("components: {{a: {{{a}}}}}\noutputs: {{u: {{displacement: a.119}}}}"),
        format!("components: {{a: {{{a}}}, b: {{same_as: a}}}}\nconnections: [between: [a, b]]"),
    ] {
        Folder::new().refuses(&job, &["add `dofs` to its `matrices`"]);
    }
}
