//! Two EXTSEOUT superelements, against Nastran's own answers and pyYeti's.

use crate::common::*;

/// pyYeti 1.4.7 `ode.SolveUnc.fsolve`: the axial force in the outboard's bar 2 at each frequency of the reference's
/// sweep, from modes 7 to 54 only.
const ELASTIC_BAR_FORCE: [[f64; 2]; 8] = [
    [1.074418093e-01, -1.649468352e-04],
    [5.695994033e-02, 1.860318376e-02],
    [1.641458350e-02, -2.286486203e+00],
    [-4.397625496e-02, 4.474642132e-03],
    [-9.172788267e-01, 8.120762263e-01],
    [-2.355650245e-02, -2.049954518e-02],
    [2.703732779e-01, -1.053164667e-02],
    [1.679626250e-01, -2.021082059e-01],
];

fn components(bulk: &str) -> String {
    let folder = data("nastran-cb");
    let entry = |name: &str| {
        format!("  {name}: {{superelement: {{matrices: {0}/{name}.op4, bulk: {0}/{name}.{bulk}}}}}\n", folder.display())
    };
    format!("components:\n{}{}connections: [between: [outboard, inboard]]\n", entry("outboard"), entry("inboard"))
}

#[test]
#[ignore = "needs MODEWELD_DATA"]
fn frequencies_and_mass_are_nastrans() {
    let nastran = &expected("nastran-cb")["nastran"];
    for bulk in ["pch", "asm"] {
        let results = run(&components(bulk));
        assert_eq!(results.stderr.trim(), "joined 4 nodes between outboard and inboard");
        assert_eq!(results.hz()[..6], [0.0; 6]);
        assert_each(bulk, &results.hz()[6..], &numbers(&nastran["system_frequencies_hz"])[6..], 1e-6);
        let mass = numbers(&nastran["mass"]["system_rigid_body_diagonal_about_basic_origin"]);
        assert_each(bulk, results.matrix("system/effective_mass").row_sum().as_slice(), &mass, 1e-6);
    }
}

#[test]
#[ignore = "needs MODEWELD_DATA"]
fn the_response_at_2_hz_is_nastrans() {
    let reference = &expected("nastran-cb")["nastran"]["frequency_response"]["displacement"];
    let of_part = |(part, grids): (&String, &serde_json::Value)| {
        Vec::from_iter(
            grids.as_object().unwrap().iter().map(|(grid, values)| (format!("{part}.{grid}"), numbers(values))),
        )
    };
    let grids: Vec<(String, Vec<f64>)> = reference.as_object().unwrap().iter().flat_map(of_part).collect();
    let outputs: String = grids.iter().map(|(grid, _)| format!("  {grid}: {{displacement: {grid}}}\n")).collect();
    let results = run(&format!(
        "{}outputs:\n{outputs}cases: {{c: {{sweep: {{hz: 2}}, loads: {{force: outboard.11.1}}}}}}",
        components("pch")
    ));
    assert_eq!(grids.len(), 12);
    for (grid, values) in grids {
        assert_each(&grid, &results.vector(&format!("cases/c/{grid}/real")), &values, 1e-5);
    }
}

#[test]
#[ignore = "needs MODEWELD_DATA"]
fn the_damped_transient_and_sweep_are_pyyetis() {
    let pyyeti = &expected("nastran-cb")["pyyeti"];
    let axial = format!(
        "{{component: outboard, matrix: {{file: {}, name: MEF1}}, rows: 15}}",
        data("nastran-cb/outboard.op4").display()
    );
    let outputs = [
        ("disp grid 3 comp 2", "displacement: outboard.3.2".to_owned()),
        ("accel grid 11 comp 1", "acceleration: inboard.11.x".to_owned()),
        ("accel grid 27 comp 3", "acceleration: outboard.27.z".to_owned()),
        ("disp outboard grid 45 comp 3 (MUG1 row 27)", "displacement: outboard.45.3".to_owned()),
        (
            "accel outboard grid 45 comp 1 (MUG1 row 25)",
            "acceleration: {component: outboard, matrix: MUG1, rows: 25}".to_owned(),
        ),
        ("accel inboard grid 16 comp 3 (MUG1 row 21)", "acceleration: inboard.16.3".to_owned()),
        ("force outboard CBAR 2 axial (MEF1 row 15)", format!("displacement: {axial}")),
        (
            "force outboard CBAR 2 axial (MEF1 row 15), from modes 7-54 only",
            format!("displacement: {axial}, rigid_motion: false"),
        ),
        (
            "force inboard CBAR 97 moment A plane 1 (MEF1 row 9)",
            "displacement: {component: inboard, matrix: MEF1, rows: 9}".to_owned(),
        ),
        ("interface force on outboard grid 3 comp 1", "interface_force: outboard, only: outboard.3.x".to_owned()),
        ("interface force on outboard grid 19 comp 2", "interface_force: outboard, only: outboard.19.y".to_owned()),
    ];
    let (transient, mut sweep) = (&pyyeti["transient"], pyyeti["frequency_response"].clone());
    sweep["values"]["force outboard CBAR 2 axial (MEF1 row 15), from modes 7-54 only"] =
        serde_json::json!(ELASTIC_BAR_FORCE);
    let table = |load: usize| {
        let (time, force) = (numbers(&transient["loads"][load]["time"]), numbers(&transient["loads"][load]["force"]));
        format!("{:?}", Vec::from_iter(time.into_iter().zip(force).map(<[f64; 2]>::from)))
    };
    let results = run(&format!(
        "{}system: {{damping: {{ratio: 0.02}}}}
outputs:
{}cases:
  transient:
    transient: {{dt: 0.001, duration: 2}}
    loads: [{{force: outboard.11.1, table: {}}}, {{force: inboard.16.3, table: {}}}]
  sweep: {{sweep: {{hz: {}}}, loads: {{force: outboard.11.1, amplitude: 1}}}}",
        components("pch"),
        outputs.iter().map(|(name, entry)| format!("  '{name}': {{{entry}}}\n")).collect::<String>(),
        table(0),
        table(1),
        sweep["frequencies_hz"]
    ));
    assert_eq!(transient["values"].as_object().unwrap().len(), outputs.len());
    // With all modes, pyYeti's bar force holds the drift times the rounding of the matrix: 0.1 % of the peak.
    let without_drift = |case: &serde_json::Value, name: &str| {
        let elastic = &case["values"][format!("{name}, from modes 7-54 only")];
        if elastic.is_null() { &case["values"][name] } else { elastic }.clone()
    };
    for name in transient["values"].as_object().unwrap().keys() {
        assert_transient(&results, name, &numbers(&transient["times"]), &without_drift(transient, name), 1e-5);
    }
    for name in sweep["values"].as_object().unwrap().keys() {
        assert_sweep(&results, name, &without_drift(&sweep, name), 1e-5);
    }
}
