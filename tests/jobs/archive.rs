//! Runs that are interrupted, resumed, short of room or side by side; and the means to compare two files.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use hdf5::types::{TypeDescriptor, VarLenUnicode};

use crate::common::*;

/// A clamped beam in two halves, which has its tip at `end.3`.
pub fn beam(modes: &str, divisions: usize) -> String {
    let half = |first: usize| {
        let section = "{youngs_modulus: 7e10, poissons_ratio: 0.3, density: 2700, area: 7e-4, iy: 3e-8, iz: 4e-8, torsion_constant: 6e-8}";
        let (second, reduction) = (first + 1, format!("{{method: craig-bampton, modes: {modes}}}"));
        let nodes = format!("{{{first}: [{first}, 0, 0], {second}: [{second}, 0, 0]}}");
        let beams = format!("[{{nodes: [{first}, {second}], section: {section}, divisions: {divisions}}}]");
        format!("elements: {{nodes: {nodes}, beams: {beams}}}, reduction: {reduction}")
    };
    format!(
        "components:\n  root: {{{}, supports: 1}}\n  end: {{{}}}\nconnections: [between: [root, end]]\n",
        half(1),
        half(2)
    )
}

/// The number of cases in [`varied`].
pub const CASES: usize = 11;

/// Writes `job.yaml`, with every kind of case and of group. Its cases differ in pace, tie, and warn.
pub fn varied() -> Folder {
    let rest = "title: Every kind of case
units: {length: m, mass: kg, time: s}
system: {damping: {ratio: 0.02}}
outputs:
  tip: {acceleration: [end.3.y, end.3.z], shock_spectrum: {hz: [10, 20, 40]}}
  joint: {interface_force: end, only: [end.2.y, end.2.rz]}
cases:
  twin_b: {transient: {dt: 1e-3, duration: 0.04}, loads: {force: end.3.z, half_sine: {amplitude: 90, duration: 0.02}}}
  twin_a: {transient: {dt: 1e-3, duration: 0.04}, loads: {force: end.3.z, half_sine: {amplitude: 90, duration: 0.02}}}
  cut: {transient: {dt: 5e-4, duration: 0.03}, loads: {force: end.3.y, table: ramp.csv}}
  gust:
    transient: {dt: 2e-3, duration: 0.04}
    keep: peaks
    uncertainty: {static: 1, dynamic: 1.25}
    monte_carlo: {draws: 5, seed: 1}
    loads: {force: end.3.y, half_sine: {amplitude: 10, duration: 0.03}, scale: {normal: [1, 0.2]}}
  release: {transient: {dt: 1e-3, duration: 0.02}, initial: {velocity: {end.3.y: 0.01}}}
  sine: {sweep: {from_hz: 2, to_hz: 60, points: 12}, loads: {force: end.3.y, amplitude: 10}}
  noise: {random: {}, loads: {force: end.3.y, psd: [[20, 1], [25, 1]]}}
";
    let folder = Folder::new();
    folder.write("job.yaml", beam("3", 3) + rest).write("ramp.csv", "0, 0\n0.02, 10\n0.025, 0\n");
    folder
}

/// A job whose accuracy is missed in `kick` alone, which is the first of its three cases.
pub fn beyond_reach() -> Folder {
    let rest = "system: {accuracy: 0.005, damping: {ratio: 0.02}}
outputs: {tip: {acceleration: end.3.y}}
cases:
  kick: {transient: {dt: 2e-4, duration: 0.004}, loads: {force: end.3.y, step: 10}}
  sway: {sweep: {hz: [1, 2]}, loads: {force: end.3.y, scale: {values: [1, 2]}}}
";
    let folder = Folder::new();
    folder.write("job.yaml", beam("auto", 16) + rest);
    folder
}

/// The type, shape and bits of every dataset and attribute, by path.
pub fn contents(path: &Path) -> BTreeMap<String, String> {
    fn describe(container: &hdf5::Container) -> String {
        let kind = container.dtype().unwrap().to_descriptor().unwrap();
        let values = match kind {
            _ if container.size() == 0 => String::new(),
            TypeDescriptor::Float(_) => {
                format!("{:x?}", Vec::from_iter(container.read_raw::<f64>().unwrap().iter().map(|x| x.to_bits())))
            }
            TypeDescriptor::Integer(_) => format!("{:?}", container.read_raw::<i64>().unwrap()),
            TypeDescriptor::FixedAscii(_) => {
                format!("{:?}", container.read_raw::<hdf5::types::FixedAscii<64>>().unwrap())
            }
            _ => format!("{:?}", container.read_raw::<VarLenUnicode>().unwrap()),
        };
        format!("{kind} {:?} {values}", container.shape())
    }
    fn attributes(of: &hdf5::Location, all: &mut BTreeMap<String, String>) {
        for name in of.attr_names().unwrap() {
            let attribute = of.attr(&name).unwrap();
            // These hold addresses. Where they lead is left to the tests with h5py and h5diff.
            let text = if name.ends_with("_LIST") { format!("{:?}", attribute.shape()) } else { describe(&attribute) };
            all.insert(format!("{}@{name}", of.name()), text);
        }
    }
    let (mut all, mut groups) = (BTreeMap::new(), vec![hdf5::File::open(path).unwrap().as_group().unwrap()]);
    while let Some(group) = groups.pop() {
        all.insert(group.name(), String::new());
        attributes(&group, &mut all);
        for dataset in group.datasets().unwrap() {
            all.insert(dataset.name(), format!("{} {:?}", describe(&dataset), dataset.filters()));
            attributes(&dataset, &mut all);
        }
        groups.extend(group.groups().unwrap());
    }
    all
}

#[track_caller]
pub fn assert_same(folder: &Folder, ours: &str, theirs: &str) {
    let [ours, theirs] = [ours, theirs].map(|name| contents(&folder.path(name)));
    for path in ours.keys().chain(theirs.keys()) {
        assert_eq!(ours.get(path), theirs.get(path), "{path}");
    }
}

/// Runs a command, whose words are parted by spaces, and checks its exit code and its complaints.
#[track_caller]
pub fn expect(folder: &Folder, command: &str, code: i32, words: &[&str]) -> Outcome {
    let outcome = folder.command(&Vec::from_iter(command.split_whitespace()));
    assert_eq!(outcome.code, Some(code), "{command}\n{}", outcome.stderr);
    for word in words {
        assert!(outcome.stderr.contains(word), "{command}: no `{word}` in:\n{}", outcome.stderr);
    }
    outcome
}

/// Polls for an event. The limit only keeps a broken test from hanging.
#[track_caller]
pub fn wait_until(what: &str, mut has_happened: impl FnMut() -> bool) {
    let start = Instant::now();
    while !has_happened() {
        assert!(start.elapsed() < Duration::from_secs(100), "still waiting until {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// The hidden files in a folder whose names end so.
pub fn hidden(folder: &Path, end: &str) -> Vec<PathBuf> {
    let is_wanted = |name: &str| name.starts_with('.') && name.ends_with(end);
    let entries = std::fs::read_dir(folder).unwrap().map(Result::unwrap);
    entries.filter(|entry| is_wanted(&entry.file_name().to_string_lossy())).map(|entry| entry.path()).collect()
}

/// Where each whole entry of a journal lies, after its length and checksum. The first is no case.
fn entries(journal: &[u8]) -> Vec<std::ops::Range<usize>> {
    let after = |start: usize| {
        let length = u64::from_le_bytes(*journal.get(start..)?.first_chunk()?) as usize;
        Some(start + 12..start + 12 + length).filter(|entry| entry.end <= journal.len())
    };
    std::iter::successors(after(0), |entry| after(entry.end)).collect()
}

/// A run that is killed at the latest when this is dropped.
struct Running {
    child: Child,
    /// The other end of its standard error.
    complaints: UnixStream,
}

impl Running {
    /// If `is_held`, its standard error is full, so it stops at its first warning. The warnings of
    /// cases come after the last case and before the file is named, so it cannot outrun the test.
    fn start(folder: &Folder, command: &str, is_held: bool) -> Self {
        let (complaints, mut stderr) = UnixStream::pair().unwrap();
        stderr.set_nonblocking(true).unwrap();
        while is_held && stderr.write(b"\n").is_ok() {}
        stderr.set_nonblocking(false).unwrap();
        let child = Command::new(env!("CARGO_BIN_EXE_modeweld"))
            .args(command.split_whitespace().chain(["--threads", "1", "--no-cache"]).chain(is_held.then_some("-q")))
            .current_dir(folder.path(""))
            .stdout(Stdio::null())
            .stderr(OwnedFd::from(stderr))
            .spawn();
        Self { child: child.unwrap(), complaints }
    }

    /// Waits until some journal has this many cases, and returns it.
    fn wait_for_cases(&mut self, folder: &Folder, count: usize) -> PathBuf {
        let has_enough = |path: &PathBuf| entries(&std::fs::read(path).unwrap_or_default()).len() > count;
        let find = || hidden(&folder.path(""), ".journal").into_iter().find(has_enough);
        wait_until("the cases are done", || {
            assert!(self.child.try_wait().unwrap().is_none(), "the run ended");
            find().is_some()
        });
        find().unwrap()
    }

    fn rest_of_stderr(&self) -> String {
        std::io::read_to_string(&self.complaints).unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Leaves what a `kill -9` leaves in the midst of noting the case after the first `count`. Returns the journal.
fn killed_after(folder: &Folder, command: &str, count: usize) -> PathBuf {
    let journal = Running::start(folder, command, true).wait_for_cases(folder, count + 1);
    let bytes = std::fs::read(&journal).unwrap();
    std::fs::write(&journal, &bytes[..entries(&bytes)[count + 1].end - 5]).unwrap();
    journal
}

fn change(path: &Path, edit: impl FnOnce(&mut [u8])) {
    let mut bytes = std::fs::read(path).unwrap();
    edit(&mut bytes);
    std::fs::write(path, bytes).unwrap();
}

fn find(bytes: &[u8], wanted: &[u8]) -> usize {
    bytes.windows(wanted.len()).position(|window| window == wanted).unwrap()
}

#[test]
fn a_killed_run_resumes_to_the_same_file_without_its_hdf5_structure() {
    for (options, count) in [("", 4), ("--estimate-error", CASES - 1), ("--compress --precision single", 6)] {
        let (folder, command) = (varied(), format!("run job.yaml {options}"));
        expect(&folder, &format!("{command} -o whole.h5"), 0, &[]);
        expect(&folder, "run job.yaml --case sine", 0, &[]);
        let earlier = std::fs::read(folder.path("job.h5")).unwrap();

        let journal = killed_after(&folder, &command, count);
        assert!(std::fs::read(folder.path("job.h5")).unwrap() == earlier);
        change(&journal.with_extension("partial"), |bytes| bytes[..48].fill(0));
        expect(&folder, &format!("{command} --resume"), 0, &[&format!("kept {count} of {CASES} cases")]);
        assert_same(&folder, "job.h5", "whole.h5");
        assert!(hidden(&folder.path(""), "").is_empty());
    }
}

#[test]
fn a_kept_case_is_not_computed_again() {
    let folder = varied();
    change(&killed_after(&folder, "run job.yaml", 2), |bytes| {
        let entry = entries(bytes)[1].clone();
        let method = find(bytes, b"stepping");
        bytes[method..method + 8].copy_from_slice(b"recalled");
        let mut checksum = flate2::Crc::new();
        checksum.update(&bytes[entry.clone()]);
        bytes[entry.start - 4..entry.start].copy_from_slice(&checksum.sum().to_le_bytes());
    });
    expect(&folder, "run job.yaml --resume", 0, &["kept 2 of"]);
    let stored = contents(&folder.path("job.h5"));
    assert!(stored["/cases/twin_b@method"].contains("recalled") && stored["/cases/twin_a@method"].contains("stepping"));
}

#[test]
fn damaged_cases_are_run_again() {
    let folder = varied();
    let whole = folder.run_file("job.yaml", &[]);
    let history = whole.vector("cases/cut/joint/values");
    let one_bit_of_a_history = |journal: &Path| {
        change(&journal.with_extension("partial"), |bytes| bytes[find(bytes, bytemuck::cast_slice(&history)) + 99] ^= 1)
    };
    let one_bit_of_an_entry = |journal: &Path| change(journal, |bytes| bytes[entries(bytes)[3].start + 200] ^= 1);
    let every_history = |journal: &Path| std::fs::remove_file(journal.with_extension("partial")).unwrap();
    let damages: [&dyn Fn(&Path); 3] = [&one_bit_of_a_history, &one_bit_of_an_entry, &every_history];
    for (damage, kept) in damages.into_iter().zip(["kept 3 of", "kept 2 of", "kept 0 of"]) {
        damage(&killed_after(&folder, "run job.yaml", 4));
        expect(&folder, "run job.yaml --resume", 0, &[kept]);
        assert_same(&folder, "job.h5", "results0.h5");
    }
}

#[test]
fn a_resumed_run_can_be_killed_and_resumed() {
    let folder = varied();
    expect(&folder, "run job.yaml -o whole.h5 --resume", 0, &["nothing to resume"]);
    killed_after(&folder, "run job.yaml", 3);
    killed_after(&folder, "run job.yaml --resume --compress", 7);
    expect(&folder, "run job.yaml --resume", 0, &["kept 7 of"]);
    assert_same(&folder, "job.h5", "whole.h5");
    assert!(hidden(&folder.path(""), "").is_empty());
}

#[test]
fn resume_refuses_any_change_and_loses_nothing() {
    let folder = varied();
    killed_after(&folder, "run job.yaml", 3);
    for (options, why) in [
        ("--case twin*", "`--case`"),
        ("--estimate-error", "`--estimate-error`"),
        ("--precision single", "`--precision`"),
        ("--shard 1/1 -o job.h5", "`--shard`"),
    ] {
        expect(&folder, &format!("run job.yaml --resume {options}"), 2, &["cannot resume job.h5", why]);
    }
    for (file, from, to, why) in
        [("job.yaml", "0.02}}", "0.03}}", "the job file"), ("ramp.csv", "10", "11", "ramp.csv")]
    {
        let text = std::fs::read_to_string(folder.path(file)).unwrap();
        expect(folder.write(file, text.replace(from, to)), "run job.yaml --resume", 2, &[why]);
        folder.write(file, text);
    }
    // A copy made here would be open for writing in whatever another test is just starting.
    let other_build = "cp \"$0\" other && echo >>other && exec ./other run job.yaml --resume";
    let refusal = shell(&folder, other_build);
    assert!(refusal.code == Some(2) && refusal.stderr.contains("another build"), "{}", refusal.stderr);

    assert!(!folder.path("job.h5").exists());
    expect(&folder, "run job.yaml --resume", 0, &["kept 3 of"]);
}

#[test]
fn a_plain_run_clears_away_what_a_killed_one_left() {
    let folder = varied();
    killed_after(&folder, "run job.yaml", 3);
    folder.write(".job.h5.notes.journal", "not ours");
    expect(&folder, "run job.yaml --case sine", 0, &["without `--resume`"]);
    assert_eq!(hidden(&folder.path(""), ""), [folder.path(".job.h5.notes.journal")]);
}

#[test]
fn a_resumed_run_still_misses_the_accuracy_that_a_kept_case_missed() {
    let folder = beyond_reach();
    // The last bits of the enriched model depend on the number of threads.
    expect(&folder, "run job.yaml -o whole.h5 --threads 1", 1, &["cannot be met", "kick"]);
    killed_after(&folder, "run job.yaml", 1);
    expect(&folder, "run job.yaml --resume --threads 1", 1, &["kept 1 of 3", "cannot be met", "kick"]);
    assert_same(&folder, "job.h5", "whole.h5");
}

#[test]
fn two_runs_to_one_output_leave_each_other_alone() {
    let folder = varied();
    expect(&folder, "run job.yaml -o whole.h5", 0, &[]);
    expect(&folder, "run job.yaml -o twins.h5 --case twin*", 0, &[]);
    for is_killed in [false, true] {
        let mut first = Running::start(&folder, "run job.yaml", true);
        first.wait_for_cases(&folder, CASES);
        expect(&folder, "run job.yaml --case twin* --resume", 0, &["nothing to resume"]);
        assert_same(&folder, "job.h5", "twins.h5");
        if is_killed {
            drop(first);
            expect(&folder, "run job.yaml --resume", 0, &[&format!("kept {CASES} of")]);
        } else {
            let said = first.rest_of_stderr();
            assert!(first.child.wait().unwrap().success(), "{}", said.trim());
        }
        assert_same(&folder, "job.h5", "whole.h5");
        assert!(hidden(&folder.path(""), "").is_empty());
    }
}

#[test]
fn ctrl_c_and_sigterm_say_what_is_kept() {
    let quick = "quick: {transient: {dt: 1, duration: 9}, loads: {force: m.1, step: 1, scale: {values: [1, 2]}}}";
    let endless = "endless: {transient: {dt: 1, duration: 9e8}, keep: peaks, loads: {force: m.1, step: 1, scale: {from: 1, to: 2, count: 500}}}";
    for (name, number) in [("INT", 2), ("TERM", 15)] {
        let folder = Folder::new();
        folder.write("job.yaml", format!("{}cases:\n  {quick}\n  {endless}", oscillator(1.0, 0.01, 0.0)));
        expect(&folder, "run job.yaml --case quick", 0, &[]);
        let earlier = std::fs::read(folder.path("job.h5")).unwrap();
        let interrupt = |mut run: Running| {
            assert!(shell(&folder, &format!("kill -{name} {}", run.child.id())).code == Some(0));
            assert_eq!(run.child.wait().unwrap().signal(), Some(number));
            assert!(std::fs::read(folder.path("job.h5")).unwrap() == earlier);
            run.rest_of_stderr()
        };

        let run = Running::start(&folder, "run job.yaml --case endless-001", false);
        wait_until("the run has begun", || !hidden(&folder.path(""), ".partial").is_empty());
        let said = interrupt(run);
        assert!(said.contains("interrupted") && said.contains("job.h5 was not written"), "{said}");
        assert!(!said.contains("--resume") && hidden(&folder.path(""), "").is_empty(), "{said}");

        let mut run = Running::start(&folder, "run job.yaml", false);
        run.wait_for_cases(&folder, 2);
        let said = interrupt(run);
        assert!(said.contains("kept; run the same command with `--resume`"), "{said}");
        let resumed = Running::start(&folder, "run job.yaml --resume", false);
        let note = BufReader::new(&resumed.complaints).lines().next().unwrap().unwrap();
        assert!(note.starts_with("resuming: kept") && !note.contains("kept 0") && !note.contains("kept 1 "), "{note}");
    }
}

/// Runs a line of the shell, in which `$0` is the program.
pub fn shell(folder: &Folder, line: &str) -> Outcome {
    let mut command = Command::new("sh");
    command.args(["-c", line, env!("CARGO_BIN_EXE_modeweld")]).env("MODEWELD_NO_CACHE", "1");
    outcome_of(command.current_dir(folder.path("")))
}

pub fn outcome_of(command: &mut Command) -> Outcome {
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Outcome { code: output.status.code(), stdout, stderr }
}

#[test]
fn running_out_of_room_at_any_point_harms_nothing_and_can_be_resumed() {
    let cases = "cases: {c: {transient: {dt: 0.1, duration: 300}, loads: {force: m.1, step: 1, scale: {values: [1, 2, 3, 4]}}}}";
    for options in ["", "--compress"] {
        let (folder, mut resumed) = (Folder::new(), 0);
        let command = format!("run job.yaml --threads 1 {options}");
        expect(folder.write("job.yaml", oscillator(1.0, 1.0, 0.01) + cases), &command, 0, &[]);
        let earlier = std::fs::read(folder.path("job.h5")).unwrap();
        folder.write("whole.h5", &earlier);
        for eighths in 0..=8 {
            // In blocks of 512 bytes; the last limit is only just too small.
            let limit = (earlier.len() - 1) * eighths / 8 / 512;
            let before = std::fs::read(folder.path("job.h5")).unwrap();
            let Outcome { code, stderr, .. } = shell(&folder, &format!("ulimit -f {limit}; exec \"$0\" {command}"));
            assert!(code == Some(1) && stderr.contains("job.h5: File too large"), "{limit}: {code:?} {stderr}");
            assert!(std::fs::read(folder.path("job.h5")).unwrap() == before);
            let is_kept = stderr.contains("`--resume`");
            assert_eq!(is_kept, !hidden(&folder.path(""), "").is_empty());
            if is_kept {
                let kept = stderr.split("help: ").last().unwrap().split(' ').next().unwrap();
                expect(&folder, &format!("{command} --resume"), 0, &[&format!("kept {kept} of 4")]);
                assert_same(&folder, "job.h5", "whole.h5");
                resumed += 1;
            }
        }
        assert!(resumed >= 4);
    }
}
