//! The damping that each system mode ends up with.

use super::{assert_no_warning, assert_warns};
use crate::common::*;

#[test]
fn a_modes_damping_ratio_adds_up_every_source_and_survives_a_merge() {
    // Two masses of 2, free, with 100 between them: w = 10, and a damper c between them gives c / 20.
    let job = "components:
  a:
    elements:
      nodes: {1: [0, 0, 0], 2: [0, 0, 0]}
      directions: x
      masses: [{node: 1, mass: 2}, {node: 2, mass: 2}]
      springs: [{nodes: [1, 2], stiffness: 60}]
      dampers: [{nodes: [1, 2], damping: 0.2}]
    damping: {rayleigh: {alpha: 0.4, beta: 0.01}}
connections: [{between: [a.1, a.2], stiffness: {x: 40}, damping: {x: 0.8}}]
system: {damping: {ratio: 0.003, hysteretic: true, rayleigh: {alpha: 0.01, beta: 0.00002}}}
outputs: {u: {displacement: a.1}}
cases: {c: {sweep: {hz: 1}, loads: {force: a.1, scale: {values: [1, 2]}}}}";
    let ratio = (0.2 + 0.01 * 60.0 + 0.8) / 20.0 + 0.4 / 20.0 + 0.003 + 0.01 / 20.0 + 0.00002 * 5.0;
    let folder = Folder::new();
    let stored = folder.run(job).vector("system/damping_ratio");
    assert!(stored[0].is_nan());
    assert_each("stored", &stored[1..], &[ratio], 1e-12);
    for shard in ["1/2", "2/2"] {
        folder.json(&["run", "job.yaml", "--shard", shard]);
    }
    let merged = folder.json(&["merge", "job.shard-1-of-2.h5", "job.shard-2-of-2.h5", "-o", "merged.h5"]);
    for shown in [&folder.json(&["modes", "job.yaml"]), &merged["system"]] {
        assert_eq!(shown["damping_ratio"], serde_json::json!([null, stored[1]]));
    }
    let table = folder.command(&["modes", "job.yaml"]).stdout;
    assert!(table.contains("damping %") && table.contains("10.360"), "{table}");
}

/// A cantilever with 2 % damping, and a gram on its tip.
fn cantilever(keys: &str, more: &str) -> Results {
    run(&format!(
        "components:
  beam:
    elements:
      nodes: {{1: [0, 0, 0], 2: [1, 0, 0]}}
      directions: [y, rz]
      beams: [{{nodes: [1, 2], divisions: 6, section: {{youngs_modulus: 7e10, poissons_ratio: 0.3, density: 2700,
                                                      area: 1e-3, iy: 1e-6, iz: 1e-6, torsion_constant: 2e-6}}}}]
    supports: 1
    damping: {{ratio: 0.02}}
    {keys}
  gram: {{elements: {{nodes: {{2: [1, 0, 0]}}, directions: [y, rz], masses: [{{node: 2, mass: 0.001}}]}}}}
connections: [{{between: [beam, gram]}}]
{more}"
    ))
}

#[test]
fn a_component_ratio_that_a_connection_defeats_is_warned_of() {
    let sweep = "outputs: {tip: {acceleration: beam.2.y}}
cases: {sine: {sweep: {from_hz: 89.9, to_hz: 90.2, points: 3001}, loads: {base_acceleration: beam.1.y}}}";
    for reduction in ["", "reduction: {method: craig-bampton, modes: 4}"] {
        let results = cantilever(reduction, "");
        assert_warns(&results, &["mode 1,", "ask for 2 %", "times as high", "component beam", "system: {damping}"]);
        assert!(results.vector("system/damping_ratio")[0] < 1e-4);
    }
    // A cantilever's first mode moves its tip by 1.566 times the base, and Q times that at resonance.
    let results = cantilever("", sweep);
    let (ratio, peak) = (results.vector("system/damping_ratio")[0], results.vector("cases/sine/tip/max")[0]);
    assert_each("resonance", &[peak], &[1.566 / (2.0 * ratio)], 2e-3);

    let free_interface = cantilever("reduction: {method: rubin, modes: all}", "");
    assert_each("Rubin", &free_interface.vector("system/damping_ratio")[..1], &[0.02], 2e-3);
    for quiet in [free_interface, cantilever("", "system: {damping: 0.02}")] {
        assert_no_warning(&quiet, "critical damping");
    }
}

#[test]
fn results_from_before_the_damping_ratio_still_show_and_report() {
    let (folder, old) = (Folder::new(), project("tests/fixtures/results-v1.h5"));
    assert!(folder.json(&["show", old.to_str().unwrap()])["system"]["damping_ratio"].is_null());
    assert!(!folder.command(&["show", old.to_str().unwrap()]).stdout.contains("damping %"));
    folder.json(&["report", old.to_str().unwrap(), "-o", "old.html"]);
}
