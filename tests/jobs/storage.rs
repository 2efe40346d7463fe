//! `--compress` and `--precision single`.

use hdf5::filters::Filter;

use crate::archive::{assert_same, contents, expect, hidden, varied};
use crate::common::*;
use crate::shards::shards;

fn is_history(path: &str) -> bool {
    ["/values", "/real", "/imag", "/psd"].iter().any(|name| path.ends_with(name))
}

#[test]
fn single_precision_rounds_the_histories_and_nothing_else() {
    let folder = varied();
    let (double, single) = (folder.run_file("job.yaml", &[]), folder.run_file("job.yaml", &["--precision", "single"]));
    let [plain, mut rounded] = ["results0.h5", "results1.h5"].map(|name| contents(&folder.path(name)));
    assert!(rounded.remove("/@precision").unwrap().contains("\"single\""));
    assert!(plain.keys().eq(rounded.keys()) && plain.keys().filter(|path| is_history(path)).count() == 14);
    for (path, stored) in &rounded {
        if is_history(path) {
            assert_eq!(single.file.dataset(path).unwrap().dtype().unwrap().size(), 4);
            assert_eq!(single.vector(path), Vec::from_iter(double.vector(path).iter().map(|&x| f64::from(x as f32))));
        } else {
            assert_eq!(*stored, plain[path], "{path}");
        }
    }
}

#[test]
fn compression_changes_no_bit_over_many_chunks() {
    let folder = Folder::new();
    let cases = "  all: {displacement: [m.1.x, m.1.x, m.1.x]}
cases: {c: {transient: {dt: 0.001, duration: 70}, loads: {force: m.1, step: 1, scale: {values: [1, 2]}}}}";
    let plain = folder.run(&(oscillator(1.0, 1.0, 0.1) + cases));
    let packed = folder.run_file("job.yaml", &["--compress"]);
    for path in ["cases/c-2/time", "cases/c-2/u/values", "cases/c-1/all/values"] {
        let dataset = packed.file.dataset(path).unwrap();
        assert!(
            matches!(dataset.filters()[..], [Filter::Shuffle, Filter::Deflate(_)]) && dataset.num_chunks() > Some(1)
        );
        assert!(packed.vector(path) == plain.vector(path), "{path}");
    }
    assert!(packed.file.size() < plain.file.size() * 9 / 10);

    // Such a history is also found again after an interruption, and carried through a merge.
    let limit = packed.file.size() * 3 / 4 / 512;
    let cut =
        crate::archive::shell(&folder, &format!("ulimit -f {limit}; exec \"$0\" run job.yaml --compress --threads 1"));
    assert_eq!(cut.code, Some(1), "{}", cut.stderr);
    expect(&folder, "run job.yaml --compress --resume", 0, &["kept 1 of 2"]);
    assert_same(&folder, "job.h5", "results1.h5");
    expect(&folder, &format!("merge {} -o job.h5", shards(&folder, 2, "--compress")), 0, &[]);
    assert_same(&folder, "job.h5", "results1.h5");
}

fn scaled(scales: &str) -> Folder {
    let folder = Folder::new();
    let loads = format!("{{force: m.1, table: [[0, 0], [1, 1], [2, 0]], scale: {{values: [{scales}]}}}}");
    let cases = format!("cases: {{c: {{transient: {{dt: 1, duration: 300}}, loads: {loads}}}}}");
    folder.write("job.yaml", oscillator(1.0, 1.0, 1.0) + &cases);
    folder
}

#[test]
fn a_value_too_large_for_single_precision_is_refused() {
    let folder = scaled("1, 1e40");
    let words = ["case c-2", "m.1.x of output u", "single precision ends at"];
    expect(&folder, "run job.yaml --precision single", 2, &words);
    expect(&folder, &format!("merge {} -o job.h5 --precision single", shards(&folder, 2, "")), 2, &words);
    assert!(!folder.path("job.h5").exists() && hidden(&folder.path(""), "").is_empty());
}

#[test]
fn a_channel_too_small_for_single_precision_is_warned_of_and_a_decay_is_not() {
    let folder = scaled("1, 1e-50, 1e-40, 0");
    let results = folder.run_file("job.yaml", &["--precision", "single"]);
    let warned = |case: &str| results.stderr.contains(&format!("case {case}: output u: 1 of the channels"));
    assert_eq!(["c-1", "c-2", "c-3", "c-4"].map(warned), [false, true, true, false], "{}", results.stderr);
    assert_eq!(results.vector("cases/c-1/u/values").last(), Some(&0.0));
    assert!(results.vector("cases/c-2/u/max")[0] > 1e-51);

    // A merge says it once, whether the shards were rounded or it rounds them.
    for (of_shards, of_merge) in [("--precision single", ""), ("", "--precision single")] {
        expect(&folder, &format!("merge {} -o job.h5 {of_merge}", shards(&folder, 2, of_shards)), 0, &[]);
        assert_same(&folder, "job.h5", "results0.h5");
    }
}

#[test]
fn a_merge_can_shrink_shards_but_not_give_digits_back() {
    let (folder, small) = (varied(), "--compress --precision single");
    expect(&folder, &format!("run job.yaml {small}"), 0, &[]);
    expect(&folder, &format!("merge {} -o merged.h5 {small}", shards(&folder, 2, "")), 0, &[]);
    assert_same(&folder, "merged.h5", "job.h5");
    let files = shards(&folder, 1, small);
    expect(&folder, &format!("merge {files} -o merged.h5 --precision double"), 2, &["shards are in single precision"]);
}
