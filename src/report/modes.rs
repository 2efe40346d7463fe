//! Frequencies, damping and effective mass.

use nalgebra::Matrix6;
use serde_json::{Value, json};

use super::text::{number, table};
use crate::analysis::ModeTable;

fn percent(fraction: f64) -> String {
    if fraction.is_nan() { "-".to_owned() } else { format!("{:.1}", 100.0 * fraction.max(0.0)) }
}

/// In per cent, with two digits however small.
fn damping(ratio: f64) -> String {
    match 100.0 * ratio {
        percent if percent.is_nan() => "-".to_owned(),
        0.0 => "0".to_owned(),
        percent if percent < 0.01 => format!("{percent:.1e}"),
        percent => format!("{percent:.3}"),
    }
}

/// The first `limit` modes, and the totals over all of them. `hz` names the unit of frequency.
pub(crate) fn modes_text(modes: &ModeTable, limit: usize, hz: &str) -> String {
    let has_estimate = modes.estimate.iter().any(|estimate| estimate.is_finite());
    let (has_mass, has_total) = (modes.coupling.iter().any(|row| row[0].is_finite()), modes.rigid_mass[0].is_finite());
    let mut header = vec!["mode", hz];
    header.extend(has_estimate.then_some("error"));
    header.extend(modes.damping_ratio.as_ref().map(|_| "damping %"));
    header.extend(match (has_mass, has_total) {
        (true, true) => &["x %", "y %", "z %", "rx %", "ry %", "rz %", "sum x", "sum y", "sum z"][..],
        (true, false) => &["x", "y", "z", "rx", "ry", "rz"],
        _ => &[],
    });
    let (masses, sums) = (modes.effective_mass(), modes.cumulative_fraction());
    let row = |mode: usize| {
        let mut cells = vec![(mode + 1).to_string(), number(modes.frequency_hz[mode])];
        cells.extend(has_estimate.then(|| match (modes.estimate[mode], modes.trusted[mode]) {
            (estimate, true) => format!("{estimate:.1e} "),
            (estimate, false) if estimate.is_finite() => format!("{estimate:.1e}?"),
            _ => "?".to_owned(),
        }));
        cells.extend(modes.damping_ratio.as_ref().map(|ratios| damping(ratios[mode])));
        if has_total {
            cells.extend((0..6).map(|axis| percent(modes.fraction(masses[mode][axis], axis))));
            cells.extend(sums[mode][..3].iter().map(|&sum| percent(sum)));
        } else if has_mass {
            cells.extend(masses[mode].map(number));
        }
        cells
    };
    let count = modes.frequency_hz.len();
    let mut text = table(&header, (0..count.min(limit)).map(row), &[]);
    if count > limit {
        text += &format!(" ... and {} more, up to {} {hz}\n", count - limit, number(modes.frequency_hz[count - 1]));
    }
    if has_estimate {
        text += "\nerror: Hurty's estimate of how much too high the frequency is, relative.\n";
        text += "       ? marks a mode above one that a component left out, where it cannot be trusted.\n";
    }
    if has_mass {
        let [x, y, z] = modes.origin;
        let (total, residual) = (modes.rigid_mass, modes.residual_mass());
        let in_modes: Matrix6<f64> = modes.mass_matrices().sum();
        let row = |(name, mass): (&str, Matrix6<f64>)| {
            // What is left of a difference of equal sums is round-off.
            let cell = |axis: usize| {
                if mass[(axis, axis)].abs() < 1e-10 * total[(axis, axis)] { 0.0 } else { mass[(axis, axis)] }
            };
            std::iter::once(name.to_owned()).chain((0..6).map(cell).map(number)).collect()
        };
        text += &format!("\nMass and inertia about ({x}, {y}, {z})\n");
        text += &table(
            &["", "x", "y", "z", "rx", "ry", "rz"],
            [("total", total), ("in the modes", in_modes), ("residual", residual)].map(row),
            &[0],
        );
    }
    text
}

/// Unknown entries are `null`.
pub(crate) fn modes_json(modes: &ModeTable) -> Value {
    json!({
        "frequency_hz": modes.frequency_hz,
        "damping_ratio": modes.damping_ratio,
        "frequency_error": modes.frequency_error(),
        "frequency_error_unchecked": modes.estimate,
        "origin": modes.origin,
        "participation": Vec::from_iter(modes.coupling.iter().map(|row| row.data.0[0])),
        "effective_mass": modes.effective_mass(),
        "effective_mass_matrix": Vec::from_iter(modes.mass_matrices().map(|matrix| matrix.data.0)),
        "cumulative_mass_fraction": modes.cumulative_fraction(),
        "rigid_mass": modes.rigid_mass.data.0,
        "residual_mass": modes.residual_mass().data.0,
    })
}
