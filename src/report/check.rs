//! What the checks measured and found.

use serde_json::{Map, Value, json};

use super::text::{number, table};
use crate::analysis::{Checked, CheckedComponent, KeptModes};
use crate::system::check::{Finding, MassProperties, Severity};

const WIDTH: usize = 110;

fn count(value: Option<usize>) -> String {
    value.map_or("-".to_owned(), |value| value.to_string())
}

fn small(value: f64) -> String {
    if value.is_nan() { "-".to_owned() } else { format!("{value:.1e}") }
}

/// Beside the largest of its kind, round-off is shown as zero.
fn cleaned(values: &[f64], scale: f64) -> Vec<String> {
    values.iter().map(|&value| number(if value.abs() < 1e-9 * scale { 0.0 } else { value })).collect()
}

fn matrices(checked: &Checked) -> String {
    let row = |component: &CheckedComponent| {
        let summary = &component.summary;
        let mut cells = vec![component.name.clone()];
        cells.extend([summary.dofs, summary.null_dofs, summary.massless_dofs].map(|value| value.to_string()));
        cells.extend([summary.rigid_modes.geometry, summary.rigid_modes.stiffness].map(count));
        cells.push(small(summary.rigid_mode_error.unwrap_or(f64::NAN)));
        cells.push(small(summary.grounding.iter().map(|ratio| ratio.abs()).fold(f64::NAN, f64::max)));
        cells
    };
    let system = checked.system.iter().map(|system| {
        let counts = [Some(system.coordinates), None, None, system.rigid_modes.geometry, system.rigid_modes.stiffness];
        ["system".to_owned()].into_iter().chain(counts.map(count)).chain([f64::NAN; 2].map(small)).collect()
    });
    let header = ["", "DOFs", "null", "massless", "rigid: geometry", "stiffness", "difference", "grounding"];
    "Matrices (all symmetric) and rigid-body modes\n".to_owned()
        + &table(&header, checked.components.iter().map(row).chain(system), &[0])
}

fn masses(checked: &Checked) -> String {
    let row = |(name, mass): (&str, &MassProperties)| {
        let (centre, inertia) = (mass.centre(), mass.inertia());
        let largest = inertia.diagonal().iter().copied().fold(0.0, f64::max);
        let reach = centre.iter().fold((largest / mass.mass()).sqrt(), |reach, x| x.abs().max(reach));
        let moments = [(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)].map(|at| inertia[at]);
        [vec![name.to_owned(), number(mass.mass())], cleaned(&centre, reach), cleaned(&moments, largest)].concat()
    };
    let components = checked.components.iter().map(|component| (&component.name[..], &component.mass));
    let header = ["", "mass", "cg x", "cg y", "cg z", "Ixx", "Iyy", "Izz", "Ixy", "Ixz", "Iyz"];
    let [length, mass, _] = &checked.units;
    let units = if length == "length" { String::new() } else { format!(" ({mass}, {length})") };
    format!("\nMass, centre of gravity, and the inertia tensor about it{units}\n")
        + &table(&header, components.chain([("system", &checked.mass)]).map(row), &[0])
}

fn modes(checked: &Checked) -> String {
    let row = |(name, modes): (&str, &KeptModes)| {
        let mut cells = vec![name.to_owned(), modes.elastic_hz.len().to_string()];
        cells.extend([modes.elastic_hz.first(), modes.elastic_hz.last()].map(|hz| number(*hz.unwrap_or(&f64::NAN))));
        let percent =
            |share: f64| if share.is_nan() { "-".to_owned() } else { format!("{:.1}", 100.0 * share.max(0.0)) };
        cells.extend(modes.captured.map(percent));
        cells
    };
    let components = checked.components.iter().filter_map(|own| Some((&own.name[..], own.modes.as_ref()?)));
    let rows: Vec<_> =
        components.chain(checked.system.iter().map(|system| ("system", &system.modes))).map(row).collect();
    if rows.is_empty() {
        return String::new();
    }
    let (from, to) = (format!("from {}", checked.units[2]), format!("to {}", checked.units[2]));
    "\nKept modes, and the effective mass that they capture\n".to_owned()
        + &table(&["", "elastic", &from, &to, "x %", "y %", "z %", "rx %", "ry %", "rz %"], rows, &[0])
}

/// Indented lines that fit a terminal.
fn wrapped(text: &str) -> String {
    let mut lines = vec![String::from(" ")];
    for word in text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty()) {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < WIDTH => *line += &format!(" {word}"),
            _ => lines.push(format!("  {word}")),
        }
    }
    lines.join("\n") + "\n"
}

pub(crate) fn check_text(checked: &Checked, passed: bool) -> String {
    let mut text = matrices(checked) + &masses(checked) + &modes(checked);
    for Finding { severity, check, place, message, advice, .. } in &checked.findings {
        text += &format!("\n{} [{check}] {}\n", severity.name(), place.replace(char::is_control, " "));
        text += &wrapped(message);
        if !advice.is_empty() {
            text += &wrapped(&format!("help: {advice}"));
        }
    }
    let tally = [Severity::Error, Severity::Warning, Severity::Note].map(|severity| match checked.count(severity) {
        1 => format!("1 {}", severity.name()),
        count => format!("{count} {}s", severity.name()),
    });
    text + &format!("\n{}: {}\n", if passed { "PASS" } else { "FAIL" }, tally.join(", "))
}

/// The keys that a component and the system share, and then `own`.
fn entry(mass: &MassProperties, modes: Option<&KeptModes>, own: Value) -> Value {
    let mut entry = json!({
        "mass": mass.mass(),
        "mass_by_axis": mass.mass_by_axis(),
        "centre_of_gravity": mass.centre(),
        "inertia": mass.inertia().data.0,
        "rigid_mass": mass.matrix.data.0,
        "elastic_frequency_hz": modes.map(|modes| &modes.elastic_hz),
        "effective_mass_fraction": modes.map(|modes| modes.captured),
    });
    own.as_object().into_iter().flatten().for_each(|(key, value)| entry[key] = value.clone());
    entry
}

/// Unknown entries are `null`.
pub(crate) fn check_json(checked: &Checked, passed: bool) -> Value {
    let component = |CheckedComponent { name, summary, mass, modes }: &CheckedComponent| {
        let force = |(dof, motion, force): &(String, &str, f64)| json!({"dof": dof, "motion": motion, "force": force});
        let own = json!({
            "dofs": summary.dofs,
            "null_dofs": summary.null_dofs,
            "massless_dofs": summary.massless_dofs,
            "rigid_modes_from_geometry": summary.rigid_modes.geometry,
            "rigid_modes_from_stiffness": summary.rigid_modes.stiffness,
            "rigid_mode_difference": summary.rigid_mode_error,
            "grounding": summary.grounding,
            "grounding_forces": Vec::from_iter(summary.grounded_dofs.iter().map(force)),
        });
        (name.clone(), entry(mass, modes.as_ref(), own))
    };
    let finding = |Finding { severity, check, code, place, message, advice }: &Finding| {
        json!({
            "severity": severity.name(),
            "check": check,
            "code": code.name(),
            "place": place,
            "message": **message,
            "advice": **advice,
        })
    };
    let system = checked.system.as_ref();
    let own = json!({
        "coordinates": system.map(|system| system.coordinates),
        "rigid_modes_from_geometry": system.and_then(|system| system.rigid_modes.geometry),
        "rigid_modes_from_stiffness": system.and_then(|system| system.rigid_modes.stiffness),
    });
    json!({
        "passed": passed,
        "findings": Vec::from_iter(checked.findings.iter().map(finding)),
        "origin": checked.origin,
        "components": Map::from_iter(checked.components.iter().map(component)),
        "system": entry(&checked.mass, system.map(|system| &system.modes), own),
    })
}
