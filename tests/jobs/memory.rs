//! Jobs run from a string into memory, through the library.

use modeweld::job::{Job, Results, RunOptions};
use modeweld::{ErrorKind, Result};

use crate::common::{Folder, assert_close, column, oscillator};

const MASS: f64 = 2.0;
const STIFFNESS: f64 = 800.0;

/// A truncated cantilever, with every kind of case and of result, and a load from a file.
const CANTILEVER: &str = "
components:
  arm:
    elements:
      nodes: {1: [0, 0, 0], 2: [2, 0, 0]}
      beams:
        - nodes: [1, 2]
          divisions: 8
          section: {youngs_modulus: 7.0e10, poissons_ratio: 0.3, density: 2700,
                    area: 0.001, iy: 1.0e-6, iz: 2.0e-6, torsion_constant: 2.0e-6}
    supports: 1
system: {modes: 4, damping: {ratio: 0.02}}
outputs:
  tip: {displacement: [arm.2.y, arm.2.z]}
  shaking: {acceleration: [arm.2.y, arm.2.z, arm.2.ry], shock_spectrum: {hz: [10, 30]}}
cases:
  push:
    transient: {dt: 0.002, duration: 0.3}
    loads: [{force: arm.2.z, table: push.csv}]
  tap:
    transient: {dt: 0.002, duration: 0.3, refine: true}
    keep: peaks
    uncertainty: {dynamic: 1.25}
    loads: [{force: arm.2.y, half_sine: {amplitude: 50, duration: 0.01}}]
  sine:
    sweep: {from_hz: 5, to_hz: 100, points: 30}
    loads: [{force: arm.2.z, amplitude: 10}]
  noise:
    random: {}
    loads: [{force: arm.2.y, psd: [[5, 1], [100, 1]]}]
";

fn in_memory(job: &str, options: &RunOptions) -> Result<Results> {
    Job::from_yaml(job, "unsaved.yaml")?.run_in_memory(options, &())
}

fn steps() -> String {
    oscillator(MASS, STIFFNESS, 0.0)
        + "cases:
  up: {transient: {dt: 0.001, duration: 0.2}, loads: [{force: m.1.x, step: 10}]}
  down: {transient: {dt: 0.001, duration: 0.2}, loads: [{force: m.1.x, step: -4}]}
"
}

#[test]
fn a_step_on_an_oscillator_has_its_closed_form() {
    let (results, omega) = (in_memory(&steps(), &RunOptions::default()).unwrap(), (STIFFNESS / MASS).sqrt());
    assert!((results.frequencies_hz[0] * std::f64::consts::TAU / omega - 1.0).abs() < 1e-12);
    let case = results.case("up").unwrap();
    assert_eq!(case.axis.len(), 201);
    let expected = column(&case.axis).map(|t| 10.0 / STIFFNESS * (1.0 - (omega * t).cos()));
    assert_close("u", case.output("u").unwrap().values.as_ref().unwrap(), &expected, 1e-12);

    let envelope = results.envelope("u").unwrap();
    assert_eq!([&envelope.case_of_max[0], &envelope.case_of_min[0]], ["up", "down"]);
    assert!((envelope.peaks.min[0] * STIFFNESS / -8.0 - 1.0).abs() < 1e-5);
}

#[test]
fn memory_holds_the_bits_of_the_results_file() {
    let (folder, mut options) = (Folder::new(), RunOptions::default());
    folder.write("push.csv", "0,0\n0.05,100\n0.3,100\n").write("job.yaml", CANTILEVER);
    options.estimate_error = true;
    let memory = Job::from_yaml(CANTILEVER, folder.path("unsaved.yaml")).unwrap().run_in_memory(&options, &()).unwrap();
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2, "a run into memory writes no file");
    let file = folder.run_file("job.yaml", &["--estimate-error"]);

    assert_eq!(memory.frequencies_hz, file.hz());
    assert_eq!(Vec::from_iter(memory.warnings.iter()), file.texts("job/warnings"));
    assert_eq!(Vec::from_iter(memory.cases.iter().map(|case| case.name.clone())), file.texts("job/cases"));
    for case in &memory.cases {
        let stored = |path: &str| {
            let path = format!("cases/{}/{path}", case.name);
            file.file.dataset(&path).is_ok().then(|| file.vector(&path))
        };
        assert_eq!(case.axis, stored("time").or_else(|| stored("frequency_hz")).unwrap_or_default());
        for output in &case.outputs {
            let stored = |name: &str| stored(&format!("{}/{name}", output.name));
            let by_rows = |matrix: &crate::common::Matrix| matrix.transpose().as_slice().to_vec();
            let (peaks, shock) = (&output.peaks, output.shock_spectrum.as_ref());
            let axis = if stored("time_of_max").is_some() { "time" } else { "frequency" };
            for (name, ours) in [
                ("max", Some(peaks.max.clone())),
                ("min", Some(peaks.min.clone())),
                (&format!("{axis}_of_max"), Some(peaks.at_max.clone())),
                (&format!("{axis}_of_min"), Some(peaks.at_min.clone())),
                ("values", output.values.as_ref().map(by_rows)),
                ("real", output.phasors.as_ref().map(|phasors| by_rows(&phasors.map(|z| z.re)))),
                ("imag", output.phasors.as_ref().map(|phasors| by_rows(&phasors.map(|z| z.im)))),
                ("psd", output.psd.as_ref().map(by_rows)),
                ("rms", output.rms.clone()),
                ("crossing_hz", output.crossing_hz.clone()),
                ("truncation_error", output.truncation_error.clone()),
                ("shock_spectrum/max", shock.map(|shock| by_rows(&shock.max))),
                ("shock_spectrum/frequency_hz", output.shock_hz.clone()),
            ] {
                assert_eq!(ours, stored(name), "{name} of {} in {}", output.name, case.name);
            }
        }
    }
    let envelope = memory.envelope("shaking").unwrap();
    assert_eq!(envelope.peaks.max, file.vector("envelope/shaking/max"));
    assert_eq!(envelope.case_of_min, file.texts("envelope/shaking/case_of_min"));
}

#[test]
fn only_the_chosen_cases_are_run_and_a_wrong_name_is_an_input_error() {
    let mut options = RunOptions::default();
    options.cases = vec!["d*".to_owned()];
    let results = in_memory(&steps(), &options).unwrap();
    assert_eq!(results.cases.len(), 1);
    for error in [results.case("up").unwrap_err(), results.envelope("w").unwrap_err()] {
        assert_eq!(error.kind(), ErrorKind::Input, "{error}");
    }
}

#[test]
fn a_mistake_in_the_text_is_shown_under_the_name_that_it_was_given() {
    let error = in_memory(&steps().replace("duration", "durration"), &RunOptions::default()).unwrap_err();
    assert!(error.to_string().contains("unsaved.yaml:"), "{error}");
}
