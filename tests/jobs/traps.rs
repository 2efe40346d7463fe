//! Mistakes that are easy to make. Each gives the right number, a warning with its remedy, or a refusal.

mod damping;
mod exports;
mod outputs;

use crate::common::*;

#[track_caller]
fn assert_warns(results: &Results, words: &[&str]) {
    let warnings = results.texts("job/warnings");
    let has_all = |warning: &String| words.iter().all(|word| warning.contains(word));
    assert!(warnings.iter().any(has_all), "no warning with {words:?} in {warnings:#?}");
}

#[track_caller]
fn assert_no_warning(results: &Results, word: &str) {
    let warnings = results.texts("job/warnings");
    assert!(!warnings.iter().any(|warning| warning.contains(word)), "{warnings:#?}");
}

#[test]
fn chosen_values_get_no_tolerance_limit_unless_it_is_asked_for() {
    let signs = "loads: {force: m.1.x, step: 1, scale: {values: [1, -1]}}";
    let draws = "monte_carlo: {draws: 3, seed: 1}, loads: {force: m.1.x, step: 1, scale: {normal: [1, 0.1]}}";
    for (keys, has_limit) in [
        (signs.to_owned(), false),
        (signs.replace("values: [1, -1]", "from: 1, to: 2, count: 3"), false),
        (draws.replace("step: 1", "step: 1, delay: {values: [0, 0.1]}"), false),
        (format!("statistics: {{probability: 0.99, confidence: 0.9}}, {signs}"), true),
        (draws.to_owned(), true),
    ] {
        let folder = Folder::new();
        let job =
            format!("{}cases: {{f: {{transient: {{dt: 0.01, duration: 1}}, {keys}}}}}", oscillator(1.0, 4.0, 0.1));
        let results = folder.run(&job);
        assert_eq!(results.stdout.contains("P99/90"), has_limit, "{keys}");
        assert!(results.stdout.contains("mean max"));
        assert_eq!(results.vector("envelope/u/families/f/limit_of_max").len(), 1);

        for shard in ["1/2", "2/2"] {
            folder.json(&["run", "job.yaml", "--shard", shard]);
        }
        let merged = folder.json(&["merge", "job.shard-1-of-2.h5", "job.shard-2-of-2.h5", "-o", "merged.h5"]);
        assert_eq!(merged["envelope"]["u"]["families"]["f"]["limit_of_max"].is_array(), has_limit, "{keys}");
        folder.json(&["report", "merged.h5"]);
        let page = std::fs::read_to_string(folder.path("merged.html")).unwrap();
        assert_eq!(page.contains("\"level\":[0.99,0.9]"), has_limit, "{keys}");
    }
}
