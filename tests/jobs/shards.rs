//! `run --shard` and `merge`.

use std::process::Command;

use hdf5::types::VarLenUnicode;

use crate::archive::{CASES, assert_same, beam, beyond_reach, contents, expect, hidden, outcome_of, varied};
use crate::common::*;

/// Runs every shard, and returns their names, the last first.
pub fn shards(folder: &Folder, count: usize, options: &str) -> String {
    let run = |index: usize| {
        expect(folder, &format!("run job.yaml --shard {index}/{count} {options}"), 0, &[]);
        format!("job.shard-{index}-of-{count}.h5 ")
    };
    (1..=count).rev().map(run).collect()
}

fn opened(folder: &Folder, name: &str) -> Results {
    Results { file: hdf5::File::open(folder.path(name)).unwrap(), stdout: String::new(), stderr: String::new() }
}

#[track_caller]
fn assert_merges_as_one_run(folder: &Folder, count: usize, options: &str) -> Results {
    let whole = expect(folder, &format!("run job.yaml {options}"), 0, &[]);
    let merged = expect(folder, &format!("merge {} -o merged.h5", shards(folder, count, options)), 0, &[]);
    assert_same(folder, "merged.h5", "job.h5");
    assert_eq!(merged.stdout.replace("merged.h5", "job.h5"), whole.stdout);
    opened(folder, "merged.h5")
}

#[test]
fn merged_shards_are_the_file_of_one_run() {
    for (count, options) in
        [(1, ""), (3, "--estimate-error"), (2, "--case gust --case twin* --compress --precision single")]
    {
        // A table that ends in a jump is warned of before any case runs.
        let merged = assert_merges_as_one_run(varied().write("ramp.csv", "0, 0\n0.02, 10\n"), count, options);
        assert_eq!(merged.texts("envelope/tip/case_of_max")[1], "twin_b", "a tie goes to the earlier case");
        assert!(
            ["tip/shock_spectrum", "tip/families/gust"]
                .iter()
                .all(|p| merged.file.link_exists(&format!("envelope/{p}")))
        );
        let warnings = merged.texts("job/warnings").concat();
        assert_eq!(warnings.contains("truncation error is above") && warnings.contains("case release"), count == 3);
    }
}

#[test]
fn shards_are_balanced_and_may_outnumber_the_cases() {
    let folder = varied();
    let sizes = |count: usize| {
        let shard = |index: usize| {
            let results = opened(&folder, &format!("job.shard-{index}-of-{count}.h5"));
            let mark = results.file.attr("shard").unwrap().read_scalar::<VarLenUnicode>().unwrap();
            assert_eq!(mark.as_str(), format!("{index}/{count}"));
            assert!(results.texts("job/warnings")[0].contains("cover only"));
            results.texts("job/cases").len()
        };
        Vec::from_iter((1..=count).map(shard))
    };
    shards(&folder, 4, "");
    assert_eq!((sizes(4), CASES), (vec![3, 3, 3, 2], 11));
    assert_merges_as_one_run(&folder, 3, "--case twin* --estimate-error");
    assert_eq!(sizes(3), [1, 1, 0]);
    assert_merges_as_one_run(Folder::new().write("job.yaml", beam("3", 3)), 2, "");
}

#[test]
fn convolved_cases_are_the_same_in_any_shard() {
    let (folder, modes) = (Folder::new(), 150);
    folder.matrix("m.mtx", &Matrix::identity(modes, modes));
    folder.matrix("k.mtx", &Matrix::from_fn(modes, modes, |i, j| if i == j { (1 + i * i) as f64 } else { 0.0 }));
    folder.matrix("in.mtx", &Matrix::from_element(modes, 1, 1.0));
    folder.matrix("out.mtx", &Matrix::from_fn(5, modes, |i, j| ((1 + i * j) as f64).sin()));
    let job = "components: {c: {matrices: {mass: m.mtx, stiffness: k.mtx}}}
system: {damping: {ratio: 0.02}}
outputs: {a: {acceleration: {component: c, matrix: out.mtx}}}
cases:
  c:
    transient: {dt: 0.01, duration: 1}
    keep: peaks
    loads: {force: {component: c, matrix: in.mtx}, table: [[0, 1], [0.5, 2], [1, 0]], scale: {from: -1, to: 2, count: 23}}";
    assert_merges_as_one_run(folder.write("job.yaml", job), 3, "");
    let stored = contents(&folder.path("merged.h5"));
    assert_eq!(stored.values().filter(|value| value.contains("\"convolution\"")).count(), 23);
}

#[test]
fn the_channels_in_doubt_are_ranked_over_all_the_shards() {
    let rest = "system: {accuracy: 1e-5, modes: 9, damping: {ratio: 0.02}}
outputs: {tip: {acceleration: end.3}, joint: {interface_force: end}}
cases:
  slow: {transient: {dt: 1e-3, duration: 0.03}, loads: {force: end.3.y, half_sine: {amplitude: 1, duration: 0.03}}}
  fast: {transient: {dt: 2e-4, duration: 0.006}, loads: {force: end.3.z, half_sine: {amplitude: 1, duration: 0.004}}}
  axial: {sweep: {hz: [30, 200]}, loads: [force: end.3.x, force: end.3.rx]}";
    let merged = assert_merges_as_one_run(Folder::new().write("job.yaml", beam("2", 4) + rest), 3, "");
    let warnings = merged.texts("job/warnings").concat();
    assert!(["in case slow", "in case fast", " more\n"].iter().all(|word| warnings.contains(word)), "{warnings}");
}

#[test]
fn a_merge_ends_with_the_accuracy_that_one_shard_missed() {
    let folder = beyond_reach();
    let whole = expect(&folder, "run job.yaml", 1, &["cannot be met"]);
    expect(&folder, "run job.yaml --shard 1/2 -o a.h5", 1, &["cannot be met"]);
    expect(&folder, "run job.yaml --shard 2/2 -o b.h5", 0, &[]);
    let merged = expect(&folder, "merge b.h5 a.h5 -o merged.h5", 1, &[]);
    assert_eq!(
        merged.stderr.replace("merged.h5", "job.h5").split("error: ").last(),
        whole.stderr.split("error: ").last()
    );
    assert_same(&folder, "merged.h5", "job.h5");
    assert!(contents(&folder.path("merged.h5")).contains_key("/system@chosen_modes"));
}

#[test]
fn missing_repeated_and_foreign_shards_are_refused_by_name() {
    let folder = varied();
    let run = |options: &str| expect(&folder, &format!("run job.yaml --case twin* --case sine {options}"), 0, &[]);
    let refused = |files: &str, words: &[&str]| {
        expect(&folder, &format!("merge {files} -o merged.h5"), 2, words);
        assert!(!folder.path("merged.h5").exists() && hidden(&folder.path(""), "").is_empty());
    };
    for (index, name) in ["a", "b", "c"].into_iter().enumerate() {
        run(&format!("--shard {}/3 -o {name}.h5", index + 1));
    }
    refused("a.h5 c.h5", &["shard 2/3 is missing"]);
    refused("b.h5", &["shards 1/3, 3/3 are missing"]);
    refused("a.h5 b.h5 lost.h5", &["lost.h5 is missing"]);
    refused("a.h5 b.h5 c.h5 ./b.h5", &["shard 2/3 is repeated: b.h5 and ./b.h5"]);
    refused("a.h5 b.h5 ramp.csv", &["ramp.csv", "not a modeweld results file"]);
    for (options, why) in [
        ("", "not a shard"),
        ("--shard 3/4", "number of shards"),
        ("--shard 3/3 --case noise", "`--case`"),
        ("--shard 3/3 --estimate-error", "`--estimate-error`"),
        ("--shard 3/3 --precision single", "`--precision`"),
    ] {
        run(&format!("{options} -o odd.h5"));
        refused("odd.h5 a.h5 b.h5", &["error: odd.h5", why]);
    }
    for (file, more, why) in
        [("ramp.csv", "0.03, 0\n", "the input ramp.csv"), ("job.yaml", "# again\n", "the job file")]
    {
        folder.write(file, std::fs::read_to_string(folder.path(file)).unwrap() + more);
        run("--shard 3/3 -o odd.h5");
        refused("a.h5 odd.h5 b.h5", &["odd.h5 is a shard of another run", why]);
    }
    expect(&folder, "merge a.h5 b.h5 c.h5 -o b.h5", 2, &["b.h5 is one of the shards"]);
    expect(&folder, "merge a.h5 b.h5 c.h5 -o ramp.csv", 2, &["left alone"]);
    for shard in ["0/3", "4/3", "1/0", "3", "a/b"] {
        expect(&folder, &format!("run job.yaml --shard {shard}"), 2, &["I from 1 to N"]);
    }
    // The shards are enough.
    ["job.yaml", "ramp.csv"].iter().for_each(|file| std::fs::remove_file(folder.path(file)).unwrap());
    expect(&folder, "merge a.h5 b.h5 c.h5 -o merged.h5", 0, &[]);
}

#[test]
fn round_off_or_another_path_does_not_make_a_shard_foreign() {
    let folder = varied();
    expect(&folder, "run job.yaml --case twin* --shard 1/2 -o a.h5", 0, &[]);
    let elsewhere = folder.path("job.yaml");
    expect(&folder, &format!("run {} --case twin* --shard 2/2 -o b.h5 --threads 1", elsewhere.display()), 0, &[]);
    let merge_with = |paths: &[&str], factor: f64| {
        let edits: Vec<(&str, Vec<f64>)> =
            paths.iter().map(|&path| (path, opened(&folder, "b.h5").vector(path))).collect();
        for (path, values) in edits {
            overwrite(&folder, "b.h5", path, &Vec::from_iter(values.iter().map(|value| value * factor)));
        }
        expect(&folder, "merge a.h5 b.h5 -o merged.h5", 0, &[]).stderr
    };
    let computed = ["system/frequency_hz", "cases/twin_a/tip/max", "cases/twin_a/tip/shock_spectrum/frequency_hz"];
    let untouched = merge_with(&[], 1.0);
    assert!(untouched.lines().all(|line| line.starts_with("warning: case twin")), "{untouched}");
    assert_eq!(merge_with(&computed, 1.0 + 4e-16), untouched);
    assert!(merge_with(&computed[..1], 1.001).contains("the modes of shard 2/2 differ"));
}

/// Changes a dataset's bytes in place. HDF5's own lock on a file that is open for writing would be
/// inherited by whatever another test is just starting.
fn overwrite(folder: &Folder, file: &str, dataset: &str, values: &[f64]) {
    let offset = opened(folder, file).file.dataset(dataset).unwrap().offset().unwrap();
    let file = std::fs::File::options().write(true).open(folder.path(file)).unwrap();
    std::os::unix::fs::FileExt::write_all_at(&file, bytemuck::cast_slice(values), offset).unwrap();
}

#[test]
#[ignore = "needs h5diff, and MODEWELD_PYTHON with xarray"]
fn h5diff_h5py_and_xarray_find_no_difference() {
    let script = "import h5py, xarray
def scales(name):
    found = {}
    def add(path, item):
        if isinstance(item, h5py.Dataset):
            users = [(item.file[user].name, axis) for user, axis in item.attrs.get('REFERENCE_LIST', [])]
            found[path] = [[scale.name for scale in axis.values()] for axis in item.dims], users
    h5py.File(name).visititems(add)
    return found
assert scales('merged.h5') == scales('job.h5')
merged, whole = (xarray.open_datatree(name, engine='h5netcdf') for name in ('merged.h5', 'job.h5'))
assert merged.identical(whole)
assert not [d for node in xarray.open_datatree('job.shard-1-of-3.h5', engine='h5netcdf').subtree for d in node.dims if 'phony' in d]
print(*merged['cases/cut/tip/values'].dims)";
    for options in ["--estimate-error", "--compress --precision single"] {
        let folder = varied();
        assert_merges_as_one_run(&folder, 3, options);
        let h5diff =
            |other| outcome_of(Command::new("h5diff").args(["-c", "job.h5", other]).current_dir(folder.path("")));
        let same = h5diff("merged.h5");
        assert_eq!(same.code, Some(0), "{}", same.stdout);
        assert_eq!(h5diff("job.shard-1-of-3.h5").code, Some(1));
        let python = std::env::var_os("MODEWELD_PYTHON").expect("MODEWELD_PYTHON names a Python with xarray");
        let read = outcome_of(Command::new(python).args(["-c", script]).current_dir(folder.path("")));
        assert_eq!(read.stdout.trim(), "time channel", "{}", read.stderr);
    }
}
