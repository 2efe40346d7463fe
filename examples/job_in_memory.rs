//! A trade study: one job, varied as text and run into memory. It finds how an isolator's stiffness
//! trades a payload's acceleration against its travel.

use modeweld::job::{Job, RunOptions};

/// A payload of 2 kg on an isolator, under a half-sine shock of its base.
fn job(stiffness: f64) -> String {
    format!(
        "
components:
  payload:
    elements:
      directions: x
      nodes: {{1: [0, 0, 0], 2: [1, 0, 0]}}
      masses: [{{node: 2, mass: 2}}]
      springs: [{{nodes: [1, 2], stiffness: {stiffness}}}]
    supports: 1
outputs:
  shaking: {{acceleration: payload.2.x}}
  travel: {{displacement: payload.2.x, relative: true}}
cases:
  drop:
    transient: {{dt: 0.0001, duration: 0.5}}
    loads: [{{base_acceleration: payload.1.x, half_sine: {{amplitude: 300, duration: 0.011}}}}]
"
    )
}

/// The payload's largest acceleration and travel.
fn peaks(stiffness: f64) -> modeweld::Result<(f64, f64)> {
    let job = Job::from_yaml(&job(stiffness), "isolator.yaml")?;
    let results = job.run_in_memory(&RunOptions::default(), &())?;
    results.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    let case = results.case("drop")?;
    let (shaking, travel) = (case.output("shaking")?, case.output("travel")?);
    Ok((shaking.peaks.max[0], -travel.peaks.min[0]))
}

fn main() -> modeweld::Result<()> {
    for stiffness in [2e3, 8e3, 32e3] {
        let (acceleration, travel) = peaks(stiffness)?;
        println!("{stiffness:>6} N/m: {acceleration:5.1} m/s^2, {:4.1} mm", 1e3 * travel);
    }
    Ok(())
}

/// After a half sine whose frequency is `1 / r` of its own, an oscillator rings at `2 r cos(pi r / 2) / (1 - r^2)` of it.
#[test]
fn the_peaks_are_those_of_the_residual_shock_spectrum() {
    use std::f64::consts::PI;
    let omega = (8e3_f64 / 2.0).sqrt();
    let r = omega * 0.011 / PI;
    let expected = 300.0 * 2.0 * r * (PI * r / 2.0).cos() / (1.0 - r * r);
    let (acceleration, travel) = peaks(8e3).unwrap();
    assert!((acceleration / expected - 1.0).abs() < 1e-4, "{acceleration} {expected}");
    assert!((travel * omega * omega / expected - 1.0).abs() < 1e-4, "{travel}");
}
