//! `modeweld compare`.

use serde_json::Value;

use crate::common::{Folder, assert_each, numbers, oscillator};
use crate::report::edit;

/// A folder with `old.h5` and `new.h5`.
fn cycles(old: &str, new: &str) -> Folder {
    let folder = Folder::new();
    for (name, job) in [("old.yaml", old), ("new.yaml", new)] {
        folder.write(name, job).json(&["run", name]);
    }
    folder
}

/// The exit code, the JSON, and the warnings.
fn compare(folder: &Folder, options: &[&str]) -> (i32, Value, String) {
    let outcome = folder.command(&[&["compare", "old.h5", "new.h5", "--json"], options].concat());
    (outcome.code.unwrap(), serde_json::from_str(&outcome.stdout).expect(&outcome.stderr), outcome.stderr)
}

/// Two cases that hold a unit spring at these forces, so that the displacement is the force.
fn held(first: f64, second: f64) -> String {
    let case = |force| {
        format!("{{transient: {{dt: 1, duration: 2}}, initial: static, loads: {{force: m.1.x, step: {force}}}}}")
    };
    let model = oscillator(1.0, 1.0, 0.1).replace("  v: {velocity: m.1.x}\n  a: {acceleration: m.1.x}\n", "");
    format!("{model}cases:\n  first: {}\n  second: {}\n", case(first), case(second))
}

#[test]
fn changes_are_relative_to_the_old_peak_in_cases_and_in_the_envelope() {
    let folder = cycles(&held(10.0, -4.0), &held(-5.0, 11.0));
    let (code, json, warnings) = compare(&folder, &[]);
    assert_eq!((code, &warnings[..], &json["passed"]), (0, "", &Value::Null));
    let changes = |entry: &Value| [numbers(&entry["change_of_max"]), numbers(&entry["change_of_min"])].concat();
    assert_each("envelope", &changes(&json["envelope"]["u"]), &[0.1, -0.25], 1e-12);
    assert_each("first", &changes(&json["cases"]["first"]["u"]), &[-1.5; 2], 1e-12);
    assert_each("second", &changes(&json["cases"]["second"]["u"]), &[3.75; 2], 1e-12);
    assert_eq!(json["largest"]["case"], "second");
    let text = folder.command(&["compare", "old.h5", "new.h5"]).stdout;
    let row = Vec::from_iter(text.lines().find(|line| line.contains(" max ")).unwrap().split_whitespace()).join(" ");
    assert_eq!(row, "m.1.x length max 10.0000 11.0000 +10.00 % first -> second");
}

#[test]
fn a_case_that_does_not_govern_still_trips_the_threshold_by_falling() {
    let third = |force| {
        format!(
            "{}  third: {{sweep: {{hz: [0.1, 1]}}, loads: {{force: m.1.x, amplitude: {force}}}}}\n",
            held(9.0, -9.0)
        )
    };
    let fourth = "  fourth: {sweep: {hz: 0.1}, loads: {force: m.1.x, amplitude: 5}}";
    let folder = cycles(&(third(1.0) + fourth), &(third(0.96) + fourth));
    for (threshold, code) in [("0.039", 1), ("3.9%", 1), ("0.041", 0), ("4.1 %", 0)] {
        let (found, json, _) = compare(&folder, &["--threshold", threshold]);
        assert_eq!((found, &json["passed"], &json["above_threshold"]), (code, &(code == 0).into(), &code.into()));
    }
    assert!(compare(&folder, &["--threshold", "3"]).2.contains("a threshold of 3 is 300 %"));
    for bad in ["--threshold=-1", "--threshold=nan", "--floor=0"] {
        assert_eq!(folder.command(&["compare", "old.h5", "new.h5", bad]).code, Some(2));
    }
    assert_eq!(folder.command(&["compare", "old.h5", "new.yaml"]).code, Some(2));
}

#[test]
fn round_off_in_a_zero_channel_is_no_change_but_a_small_peak_has_its_own() {
    let job = held(1.0, 2.0)
        .replace("u: {displacement: m.1.x}", "u: {displacement: [m.1.x, m.1.x]}\n  w: {displacement: m.1.x}");
    let folder = cycles(&job, &job);
    for (old, new, change) in
        [(1e-16, -3e-15, 0.0), (0.0, 2e-14, 0.0), (1e-7, 2e-7, 1.0), (0.0, 1e-6, 1e4), (1e-6, 0.0, -1.0)]
    {
        for (file, value) in [("old.h5", old), ("new.h5", new)] {
            edit(&folder, file, |file| {
                file.dataset("cases/first/u/min")?.write_raw(&[1.0, value])?;
                // An output that is zero throughout takes its scale from another of the same unit.
                file.dataset("cases/first/w/max")?.write_raw(&[value])?;
                file.dataset("cases/first/w/min")?.write_raw(&[0.0])
            });
        }
        let (code, json, _) = compare(&folder, &["--threshold", "0"]);
        let case = &json["cases"]["first"];
        let found = [numbers(&case["u"]["change_of_min"]), numbers(&case["w"]["change_of_max"])].concat();
        assert_each("changes", &found, &[0.0, change, change], 1e-12);
        assert_eq!(code, i32::from(change != 0.0));
    }
    assert_eq!(compare(&folder, &["--threshold", "0", "--floor", "1e-5"]).0, 0);
}

#[test]
fn cases_outputs_and_channels_are_matched_by_name_not_by_place() {
    let model = "components:
  m:
    elements:
      directions: x
      nodes: {1: [0, 0, 0], 2: [1, 0, 0]}
      masses: [{node: 1, mass: 1}, {node: 2, mass: 2}]
      springs: [{nodes: 1, stiffness: 5}, {nodes: [1, 2], stiffness: 3}]\n";
    let [a, b] = [1, 2]
        .map(|node| format!("c{node}: {{transient: {{dt: 0.5, duration: 4}}, loads: {{force: m.{node}.x, step: 1}}}}"));
    let old = format!(
        "{model}outputs: {{u: {{displacement: [m.1.x, m.2.x, m.1.x]}}, v: {{velocity: m.1.x}}}}\ncases: {{{a}, {b}}}"
    );
    let new = format!(
        "{model}outputs: {{v: {{velocity: m.1.x}}, u: {{displacement: [m.2.x, m.1.x, m.1.x]}}}}\ncases: {{{b}, {a}}}"
    );
    let (code, json, warnings) = compare(&cycles(&old, &new), &["--threshold", "0"]);
    assert_eq!((code, &warnings[..]), (0, ""));
    assert_eq!(numbers(&json["cases"]["c2"]["u"]["change_of_max"]), [0.0; 3]);
}

#[test]
fn what_cannot_be_compared_is_named_and_fails_any_threshold() {
    let old = held(3.0, 2.0);
    let check = |folder: &Folder, cause: &str, words: &str| {
        let (code, json, warnings) = compare(folder, &["--threshold", "900%"]);
        assert!(code == 1 && warnings.contains(words) && json["mismatches"][0]["cause"] == cause, "{warnings}");
        let quiet = folder.command(&["compare", "old.h5", "new.h5", "--quiet"]);
        assert!(quiet.code == Some(0) && quiet.stderr.contains(words), "{}", quiet.stderr);
        json
    };
    let sweep = old.split("  second").next().unwrap().to_owned() + "  second: {sweep: {hz: 1}, loads: {force: m.1.x}}";
    for (new, cause, words) in [
        (old.replace("second", "third"), "only_in_old", "case second is only in old.h5"),
        (old.replace("cases:", "  v: {velocity: m.1.x}\ncases:"), "only_in_new", "output v is only in new.h5"),
        (
            old.replace("m.1.x}\n", "m.1.x, labels: [tip]}\n"),
            "only_in_old",
            "channel tip of output u is only in new.h5",
        ),
        (sweep, "analysis", "case second was a transient case and is a sweep case"),
    ] {
        check(&cycles(&old, &new), cause, words);
    }
    let json = check(&cycles(&old, &format!("units: {{length: mm}}\n{old}")), "units", "was in length and is in mm");
    assert!(json["envelope"]["u"]["change_of_max"][0].is_null());

    let folder = cycles(&old, &old);
    for (file, words) in [("new.h5", "was 3.00000 and is NaN"), ("old.h5", "was NaN and is NaN")] {
        edit(&folder, file, |file| file.dataset("cases/first/u/min")?.write_raw(&[f64::NAN]));
        check(&folder, "not_finite", &format!("the min of m.1.x in output u, in case first {words}"));
    }
    let bare = oscillator(1.0, 1.0, 0.1);
    check(&cycles(&bare, &bare), "nothing_in_common", "no peak in common");
}

#[test]
fn a_shard_is_told() {
    let folder = cycles(&held(1.0, 2.0), &held(1.0, 2.0));
    folder.json(&["run", "new.yaml", "-o", "new.h5", "--shard", "2/8"]);
    assert!(compare(&folder, &[]).2.contains("new.h5: this file is only shard 2/8"));
}
