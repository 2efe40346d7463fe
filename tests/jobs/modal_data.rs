//! Components known only by their modes. The data come from the oracle; the answers from the
//! matrices that the data describe.

use std::f64::consts::TAU;

use modeweld::model::{EffectiveMass, Node};
use nalgebra::Complex;

use crate::chain::{Chain, rows};
use crate::common::{
    Folder, Matrix, Phasors, Results, assert_close, assert_each, column, data, expected, project, run,
};

const ARM: Chain =
    Chain(&[[5.0, -2.0, 1.0], [6.0, -2.0, 1.2], [7.0, -1.5, 1.0], [7.5, -0.5, 1.5], [8.0, -0.5, 2.5]], 1.5);
/// The rows of node 5, which are the points.
const TIP: [usize; 6] = [24, 25, 26, 27, 28, 29];
const CLAMPED: &[usize] = &[0, 1, 2, 3, 4, 5];
/// Node 3 is a redundant support.
const PROPPED: &[usize] = &[0, 1, 2, 3, 4, 5, 12, 13, 14];

fn names(rows: &[usize]) -> String {
    format!("{:?}", Vec::from_iter(rows.iter().map(|row| format!("{}.{}", row / 6 + 1, row % 6 + 1))))
}

fn others(fixed: &[usize]) -> Vec<usize> {
    (0..30).filter(|row| !fixed.contains(row)).collect()
}

/// The arm's modes with some rows fixed, each at a scale of its own, with a row for each mode.
struct Modes {
    fixed: Vec<usize>,
    hz: Matrix,
    modal_mass: Matrix,
    shapes: Matrix,
    reactions: Matrix,
}

impl Modes {
    /// `wanted` counts the rigid modes too.
    fn new(fixed: &[usize], wanted: std::ops::Range<usize>) -> Self {
        let (whole, free, wanted) = (ARM.model(), others(fixed), Vec::from_iter(wanted));
        let (model, scale) = (whole.only(&free), |mode: usize| 0.7 * mode as f64 - 1.0);
        let own = model.modes().1.select_columns(&wanted).map_with_location(|_, j, x| x * scale(j));
        let shapes = Matrix::identity(30, 30).select_columns(&free) * own;
        Self {
            fixed: fixed.to_vec(),
            hz: column(&model.hz()).select_rows(&wanted),
            modal_mass: Matrix::from_fn(wanted.len(), 1, |mode, _| scale(mode).powi(2)),
            reactions: (&whole.stiffness * &shapes).select_rows(fixed).transpose(),
            shapes: shapes.select_rows(&TIP).transpose(),
        }
    }

    /// The keys, with each matrix as `write` gives it.
    fn keys_by(&self, write: impl Fn(&str, &Matrix) -> String) -> String {
        let mut given = vec![("frequency_hz", &self.hz), ("modal_mass", &self.modal_mass), ("shapes", &self.shapes)];
        let mut keys = format!("{}, points: 5", ARM.nodes());
        if !self.fixed.is_empty() {
            keys += &format!(", fixed: {}", names(&self.fixed));
            given.push(("reactions", &self.reactions));
        }
        given.into_iter().fold(keys, |keys, (key, matrix)| format!("{keys}, {key}: {}", write(key, matrix)))
    }

    fn keys(&self) -> String {
        self.keys_by(|_, matrix| rows(matrix))
    }
}

/// The `flexibility` key over the rows `at`, with inertia relief if `held` leaves rigid modes.
fn flexibility(held: &[usize], at: &[usize]) -> String {
    let loads = Matrix::identity(30, 30).select_rows(&others(held)).select_columns(at);
    let matrix = loads.transpose() * ARM.model().only(&others(held)).statics(&loads).0;
    format!("flexibility: {{dofs: {}, matrix: {}}}", names(at), rows(&matrix))
}

/// All the DOFs under a unit motion of each fixed one.
fn static_shapes(fixed: &[usize]) -> Matrix {
    let (whole, free, identity) = (ARM.model(), others(fixed), Matrix::identity(30, 30));
    let inner = whole.only(&free).statics(&whole.stiffness.select_rows(&free).select_columns(fixed)).0;
    identity.select_columns(fixed) - identity.select_columns(&free) * inner
}

/// The arm between springs to the ground at its fixed rows and a sprung body at its tip.
fn system(arm: &str, fixed: &[usize], load: &str) -> String {
    let ground = |&row: &usize| {
        format!("  - {{between: [arm.{}, ground], stiffness: {{{}: {}}}}}\n", row / 6 + 1, row % 6 + 1, 900 + 50 * row)
    };
    format!(
        "components:
  arm: {{{arm}}}
  body:
    elements:
      nodes: {{5: [8, -0.5, 2.5]}}
      masses: [{{node: 5, mass: 0.8, inertia: [0.1, 0.2, 0.15]}}]
      springs: [{{nodes: 5, stiffness: [30, 20, 50, 8, 9, 10]}}]
      dampers: [{{nodes: 5, damping: {{y: 0.3}}}}]
connections:
  - between: [arm, body]
{}outputs:
  u: {{displacement: arm.5}}
  a: {{acceleration: arm.5}}
  f: {{interface_force: arm}}
cases:
  pulse: {{transient: {{dt: 0.01, duration: 2, refine: true}}, loads: [{{{load}, half_sine: {{amplitude: 1, duration: 0.3}}}}]}}
  shake: {{sweep: {{hz: [0, 0.2, 0.5, 1.1, 3]}}, loads: [{{{load}, amplitude: 1}}]}}
",
        fixed.iter().map(ground).collect::<String>()
    )
}

const PUSH: &str = "force: [arm.5.y, arm.5.rx]";

#[track_caller]
fn assert_same(what: &str, ours: &Results, theirs: &Results, tolerance: f64) {
    assert_each(what, &ours.hz(), &theirs.hz(), tolerance);
    for output in ["u", "a", "f"] {
        let what = format!("{what}, output {output}");
        assert_close(&what, &ours.history("pulse", output), &theirs.history("pulse", output), tolerance);
        assert_close(&what, &ours.phasors("shake", output), &theirs.phasors("shake", output), tolerance);
    }
}

/// The arm from its elements, by MacNeal's method with five modes.
fn macneal(fixed: &[usize], more: &str) -> Results {
    let arm = format!("{}, reduction: {{method: macneal, modes: 5, fixed: {}}}, {more}", ARM.elements(), names(fixed));
    run(&system(&arm, fixed, PUSH))
}

fn from_data(keys: &[String], fixed: &[usize], more: &str) -> Results {
    run(&system(&format!("modal_data: {{{}}}, {more}", keys.join(", ")), fixed, PUSH))
}

fn clamped_keys() -> Vec<String> {
    vec![Modes::new(CLAMPED, 0..5).keys(), flexibility(CLAMPED, &TIP), ARM.mass_properties(None)]
}

#[test]
fn modes_in_yaml_or_tables_give_macneals_element() {
    let theirs = macneal(CLAMPED, "");
    let ours = from_data(&clamped_keys(), CLAMPED, "");
    assert_same("YAML", &ours, &theirs, 1e-8);
    // The arm's beats outlast the run, which is no matter of its data.
    let mut warnings = ours.stderr.lines().filter(|line| line.contains("warning"));
    assert!(warnings.all(|line| line.contains("before the response peaks")), "{}", ours.stderr);

    let folder = Folder::new();
    let keys = Modes::new(CLAMPED, 0..8).keys_by(|key, matrix| {
        folder.write(&format!("{key}.csv"), rows(matrix).replace("], ", "\n").replace(['[', ']'], "") + "\n");
        format!("{key}.csv")
    });
    let arm = format!("modal_data: {{{keys}, use_modes: [1, 2, 3, 4, 5], {}}}", clamped_keys()[1..].join(", "));
    assert_same("tables", &folder.run(&system(&arm, CLAMPED, PUSH)), &theirs, 1e-8);
}

#[test]
fn both_forms_of_the_flexibility_serve_redundant_supports() {
    let (whole, shapes, theirs) = (ARM.model(), static_shapes(PROPPED), macneal(PROPPED, ""));
    let condensed = whole.map(|matrix| shapes.transpose() * matrix * &shapes);
    let common = format!("{}, support_mass: {}", Modes::new(PROPPED, 0..5).keys(), rows(&condensed.mass));
    let released = [common.clone(), flexibility(CLAMPED, &[&TIP[..3], &PROPPED[6..], &TIP[3..]].concat())];
    assert_same("eq. 25", &from_data(&released, PROPPED, ""), &theirs, 1e-8);
    let mut held = vec![common, flexibility(PROPPED, &TIP)];
    assert!(from_data(&held, PROPPED, "").stderr.contains("stiffness between them is not given"));
    held.push(format!("static_shapes: {}", rows(&shapes.select_rows(&TIP))));
    held.push(format!("support_stiffness: {}", rows(&condensed.stiffness)));
    assert_same("eq. 28", &from_data(&held, PROPPED, ""), &theirs, 1e-8);
}

#[test]
fn rigid_modes_come_from_the_mass_properties_or_as_listed() {
    // Free; on a ball joint; on a hinge through two ball joints; sliding.
    for (fixed, rigid) in [(&[][..], 6), (&[0, 1, 2], 3), (&[0, 1, 2, 13, 14], 1), (&[2, 3, 4, 5], 2)] {
        let theirs = macneal(fixed, "");
        for first in [0, rigid] {
            let keys =
                [Modes::new(fixed, first..rigid + 5).keys(), flexibility(fixed, &TIP), ARM.mass_properties(None)];
            assert_same(&format!("{fixed:?} from mode {first}"), &from_data(&keys, fixed, ""), &theirs, 1e-7);
        }
    }
    let listed = [Modes::new(&[], 0..11).keys(), flexibility(&[], &TIP)];
    assert_same("as listed", &from_data(&listed, &[], ""), &macneal(&[], ""), 1e-7);
}

#[test]
fn every_kind_of_damping_is_that_of_macneals_element() {
    let ratios = "[0.01, 0.05, 0.02, 0.08, 0.03]";
    let keys = [clamped_keys(), vec![format!("damping_ratio: {ratios}")]].concat();
    let theirs = macneal(CLAMPED, &format!("damping: {{ratio: {ratios}}}"));
    assert_same("in the data", &from_data(&keys, CLAMPED, ""), &theirs, 1e-8);
    for damping in [&format!("ratio: {ratios}"), "g: 0.06, hysteretic: true", "g: 0.06, dampers: ground"] {
        let more = format!("damping: {{{damping}}}");
        assert_same(damping, &from_data(&clamped_keys(), CLAMPED, &more), &macneal(CLAMPED, &more), 1e-8);
    }
}

#[test]
fn a_hysteretic_mode_follows_its_closed_form() {
    let results = run("components:
  c:
    modal_data: {grounded: true, frequency_hz: 2, modal_mass: 3, points: 1.x, shapes: 0.5, flexibility: {matrix: 0.001}}
    damping: {g: 0.1, hysteretic: true}
outputs: {u: {displacement: c.1.x}}
cases:
  shake: {sweep: {hz: [0.5, 2, 5]}, loads: [{force: c.1.x, amplitude: 1}]}
  step: {transient: {dt: 0.1, duration: 1}, loads: [{force: c.1.x, step: 1}]}
");
    let modal = 0.25 / (3.0 * (2.0 * TAU).powi(2));
    let exact = |hz: f64| modal / Complex::new(1.0 - hz * hz / 4.0, 0.1) + 0.001 - modal;
    assert_close(
        "sweep",
        &results.phasors("shake", "u"),
        &Phasors::from_vec(3, 1, [0.5, 2.0, 5.0].map(exact).into()),
        1e-12,
    );
    assert!(results.stderr.contains("viscous"), "{}", results.stderr);
}

#[test]
fn with_all_modes_gravity_and_interface_forces_are_the_full_models() {
    let gravity = "gravity: [1, -2, -9.8]";
    for (fixed, rigid) in [(CLAMPED, 0), (&[], 6), (&[0, 1, 2], 3)] {
        let keys =
            [Modes::new(fixed, rigid..30 - fixed.len()).keys(), flexibility(fixed, &TIP), ARM.mass_properties(None)];
        let ours = run(&system(&format!("modal_data: {{{}}}", keys.join(", ")), fixed, gravity));
        assert_same(&format!("{fixed:?}"), &ours, &run(&system(&ARM.elements(), fixed, gravity)), 1e-7);
    }
}

#[test]
fn with_few_modes_the_supports_carry_the_whole_weight_and_follow_base_motion() {
    let job = |arm: &str| {
        run(&format!(
            "components:
  arm: {{{arm}, supports: 1, damping: 0.03, placement: {{rotation: {{axis: [1, 2, 3], angle_deg: 40}}, translation: [1, 0, 2]}}}}
outputs:
  r: {{reaction: arm.1, about: [0, 0, 0]}}
cases:
  weight: {{sweep: {{hz: 0}}, loads: [{{gravity: [1, -2, -9.8], amplitude: 1}}]}}
  shake: {{sweep: {{hz: [0.1, 0.4, 1]}}, loads: [{{base_acceleration: {{along: y}}, amplitude: 1}}]}}
"
        ))
    };
    let ours = job(&format!("modal_data: {{{}}}", clamped_keys().join(", ")));
    let theirs = job(&format!("{}, reduction: {{method: macneal, modes: 5}}", ARM.elements()));
    assert_each("weight", &ours.vector("cases/weight/r/real")[..3], &[-7.5, 15.0, 73.5], 1e-10);
    for case in ["weight", "shake"] {
        assert_close(case, &ours.phasors(case, "r"), &theirs.phasors(case, "r"), 1e-8);
    }
    let mass = "system/effective_mass";
    assert_close(mass, &ours.matrix(mass), &theirs.matrix(mass), 1e-8);
}

/// Datasets 15 and 55, with node 5 alone. Their fields hold six digits.
fn universal(modes: &Modes, ratio: f64) -> String {
    let reals = |values: &[f64]| values.iter().map(|value| format!("{value:13.5E}")).collect::<String>();
    let integers = |values: &[usize]| values.iter().map(|value| format!("{value:10}")).collect::<String>();
    let mut text = format!("    -1\n    15\n{}{}\n    -1\n", integers(&[5, 0, 0, 1]), reals(&ARM.0[4]));
    for (mode, shape) in modes.shapes.row_iter().enumerate() {
        let lines = [
            integers(&[1, 2, 3, 8, 2, 6]),
            integers(&[2, 4, 1, mode + 1]),
            reals(&[modes.hz[mode], modes.modal_mass[mode], ratio, 0.0]),
            integers(&[5]),
            reals(shape.transpose().as_slice()),
        ];
        text += &format!("    -1\n    55\n{}{}\n    -1\n", "NONE\n".repeat(5), lines.join("\n"));
    }
    text
}

#[test]
fn a_free_free_test_comes_from_a_universal_file() {
    let (folder, mut modes) = (Folder::new(), Modes::new(&[], 6..11));
    folder.write("test.unv", universal(&modes, 0.02));
    let rest = format!("{}, {}", flexibility(&[], &TIP), ARM.mass_properties(None));
    let ours = folder.run(&system(&format!("modal_data: {{file: test.unv, {rest}}}"), &[], PUSH));
    assert_each("frequencies", &ours.hz()[..10], &macneal(&[], "").hz()[..10], 1e-4);
    // The residual flexibility is a difference that magnifies the file's rounding: round alike.
    for matrix in [&mut modes.hz, &mut modes.modal_mass, &mut modes.shapes] {
        matrix.apply(|value| *value = format!("{value:.5E}").parse().unwrap());
    }
    assert_same("UFF", &ours, &from_data(&[modes.keys(), rest], &[], "damping: 0.02"), 1e-9);
}

#[test]
#[ignore = "needs MODEWELD_DATA"]
fn a_ground_vibration_test_keeps_its_frequencies_and_damping() {
    let reference = expected("uff");
    let modes = reference["xhale-gvt.unv"]["modes"].as_array().unwrap();
    let of = |key: &str| Vec::from_iter(modes.iter().map(|mode| mode[key].as_f64().unwrap()));
    let (file, hz) = (data("uff/xhale-gvt.unv"), of("undamped_frequency_hz"));
    let job = |keys: &str| {
        format!(
            "components: {{wing: {{modal_data: {{file: {file:?}, {keys}}}}}}}
outputs: {{u: {{displacement: wing.29.z}}}}
cases: {{shake: {{sweep: {{hz: [0, {}]}}, loads: [{{force: wing.29.z, amplitude: 1}}]}}}}",
            hz[3]
        )
    };
    let whole = run(&job("grounded: true"));
    assert_each("frequencies", &whole.hz(), &hz, 1e-9);
    assert!(whole.stderr.contains("complex modes are made real"), "{}", whole.stderr);
    // One mode's amplification at resonance is 1 / (2 ratio).
    let one = run(&job("grounded: true, use_modes: 4")).phasors("shake", "u");
    assert_each("damping", &[0.5 * one[0].norm() / one[1].norm()], &of("damping_in_title")[3..4], 1e-4);
}

#[test]
fn a_branchs_summary_gives_the_branch_in_either_sign_convention() {
    let job = |arm: &str| {
        system(arm, CLAMPED, PUSH).replace("  - between: [arm, body]\n", "").replace("arm.5.rx", "body.5.y")
    };
    // With no system-level residual, neither has the flexibility of the modes left out.
    let job = |arm: &str| job(arm) + "system: {residual: none}\n";
    let theirs = run(&job(&format!("{}, reduction: {{method: branch, modes: 5}}, damping: 0.03", ARM.elements())));
    let modes = Modes::new(CLAMPED, 0..5);
    let summary = |forces: &Matrix, more: &str| {
        job(&format!(
            "branch_data: {{node: 1, {}, frequency_hz: {}, modal_mass: {}, damping_ratio: 0.03, base_forces: {}, \
             points: 5, shapes: {}, {more}}}",
            ARM.nodes(),
            rows(&modes.hz),
            rows(&modes.modal_mass),
            rows(forces),
            rows(&modes.shapes)
        ))
    };
    let (central, attached) = (ARM.mass_properties(None), ARM.mass_properties(Some(ARM.0[0])));
    assert_same("reactions", &run(&summary(&modes.reactions, &central)), &theirs, 1e-8);
    let mixed = modes.reactions.map_with_location(|_, j, force| if j < 3 { force } else { -force });
    let more = format!("signs: modsyn, inertia_about: attachment, {attached}");
    assert_same("MODSYN's signs", &run(&summary(&mixed, &more)), &theirs, 1e-8);
    Folder::new().refuses(&summary(&mixed, &central), &["exceeds the rigid mass", "signs"]);
}

#[test]
fn data_that_are_incomplete_or_contradictory_are_refused() {
    let modes = "frequency_hz: [2, 5], modal_mass: 1";
    let point = format!("{modes}, points: 2.x, shapes: [1, -1]");
    let placed = "nodes: {1: [0, 0, 0], 2: [1, 0, 0]}";
    let held = format!("{point}, {placed}, fixed: 1.x, reactions: [-100, 300]");
    let body = |mass: f64| format!("mass: {mass}, centre: [0.5, 0, 0], inertia: [1, 1, 1]");
    for (keys, words) in [
        ("modal_mass: 1".to_owned(), "need `frequency_hz`"),
        ("frequency_hz: 2, points: 1.x, shapes: 1".to_owned(), "modal masses are not known"),
        (modes.to_owned(), "need `points` or `fixed`"),
        (point.replace("[2, 5]", "[2, -5]"), "mode 2 has the frequency -5"),
        (point.replace("mass: 1", "mass: [1, 0]"), "mode 2 has the modal mass 0"),
        (point.replace("mass: 1", "mass: [1, 2, 3]"), "2 modes, but 3 values"),
        (point.replace("[1, -1]", "[[1, 2], [3, 4]]"), "found 2 x 2"),
        (point.replace("[1, -1]", "[[1, 2], [3]]"), "this row has 1 numbers"),
        (format!("{modes}, points: 2.x"), "go together"),
        (format!("{point}, damping_ratio: -0.1"), "damping -0.1"),
        (format!("{point}, use_modes: 3"), "from 1 to 2"),
        (format!("{point}, mass: 3"), "go together"),
        (format!("{point}, {}", body(3.0)), "give `nodes`"),
        (format!("{point}, {placed}, {}", body(-3.0)), "not those of a body"),
        (format!("{point}, flexibility: {{dofs: 3.x, matrix: 1}}"), "neither a point nor fixed"),
        (format!("{point}, flexibility: {{matrix: [[1, 0], [0, 1]]}}"), "must cover 1 DOFs"),
        (format!("{held}, grounded: true"), "`grounded` component"),
        (held.replace("1.x", "2.x"), "listed twice"),
        (held.replace("2.x", "2.y"), "whose mass is not known"),
        (format!("{held}, {}", body(0.1)), "exceeds the rigid mass"),
        (format!("{held}, flexibility: {{dofs: [1.x, 2.x], matrix: [[1, 1], [1, 2]]}}"), "do not make it redundant"),
        (format!("{held}, flexibility: {{dofs: [1.x, 2.x], matrix: [[1, 0], [1, 2]]}}"), "not symmetric"),
    ] {
        Folder::new().refuses(&format!("components: {{c: {{modal_data: {{{keys}}}}}}}"), &[words]);
    }
    let reduced = format!("components: {{c: {{modal_data: {{{held}}}, reduction: {{method: rubin, modes: 1}}}}}}");
    Folder::new().refuses(&reduced, &["takes no `reduction`"]);
}

#[test]
fn doubtful_data_are_warned_of() {
    let point = "frequency_hz: 2, modal_mass: 1, points: 2.x, shapes: 1";
    for (more, words) in
        [("", "acts as if held to the ground"), ("grounded: true, flexibility: {matrix: 1e-4}", "more flexible than")]
    {
        let said = run(&format!("components: {{c: {{modal_data: {{{point}, {more}}}}}}}")).stderr;
        assert!(said.contains(words), "{said}");
    }
}

#[test]
fn reactions_of_the_wrong_sign_are_warned_of() {
    let mut modes = Modes::new(CLAMPED, 0..5);
    modes.reactions *= -1.0;
    assert!(from_data(&[modes.keys(), ARM.mass_properties(None)], CLAMPED, "").stderr.contains("wrong sign"));
}

#[test]
fn the_library_finds_effective_mass_from_reactions_about_any_origin() {
    let (modes, origin) = (Modes::new(PROPPED, 0..21), [3.0, -7.0, 11.0]);
    let padded = modes.reactions.clone().resize_horizontally(12, 0.0);
    let forces: Vec<[[f64; 6]; 2]> =
        padded.row_iter().map(|row| [0, 6].map(|first| std::array::from_fn(|i| row[first + i]))).collect();
    let each = forces.iter().enumerate().map(|(j, forces)| (TAU * modes.hz[j], modes.modal_mass[j], &forces[..]));
    let ours = EffectiveMass::from_reactions(&[Node::at(ARM.0[0]), Node::at(ARM.0[2])], each).about(origin);
    let job =
        format!("components: {{arm: {{{}, supports: [1, 3.xyz]}}}}\nsystem: {{origin: {origin:?}}}", ARM.elements());
    let from_shapes = column(&run(&job).vector("system/effective_mass_matrix"));
    let from_reactions = Vec::from_iter(ours.matrices().iter().flatten().copied());
    assert_close("effective mass", &column(&from_reactions), &from_shapes, 1e-9);
}

#[test]
fn the_manuals_examples_run_without_warnings() {
    let page = std::fs::read_to_string(project("docs/methods.md")).unwrap();
    let jobs: Vec<&str> = page.split("```yaml\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert_eq!(jobs.len(), 2);
    for job in jobs {
        let said = run(job).stderr;
        assert!(!said.contains("warning"), "{said}");
    }
}
