//! Truncation errors: beside the peaks, and from `verify`.

use std::collections::HashMap;

use serde_json::{Map, Value, json};

use super::text::{number, table};
use crate::accuracy::{CaseErrors, MethodResult, MethodTrial, ModePair};
use crate::analysis::{Envelope, OutputInfo, Verified};
use crate::archive::Results;
use crate::{Result, wording};

/// A table shows this many modes, and this many channels of a case.
const MOST_ROWS: usize = 24;

/// A fraction to two digits, in per cent; a dash for what is unknown.
pub(super) fn percent(fraction: f64) -> String {
    match (100.0 * fraction).abs() {
        size if size.is_nan() => "-".to_owned(),
        0.0 => "0 %".to_owned(),
        size if (1e-4..1e5).contains(&size) => {
            format!("{:.*} %", (1 - size.log10().floor() as i32).max(0) as usize, 100.0 * fraction)
        }
        _ => format!("{:.1e} %", 100.0 * fraction),
    }
}

/// For each channel, the larger figure of the cases that give its two extremes; `None` if there are no figures.
pub(super) fn envelope_errors(
    results: &Results,
    output: &OutputInfo,
    envelope: &Envelope,
    with_min: bool,
) -> Result<Option<Vec<f64>>> {
    let mut by_case: HashMap<&str, Vec<f64>> = HashMap::new();
    let mut errors = Vec::new();
    for (channel, (of_max, of_min)) in envelope.case_of_max.iter().zip(&envelope.case_of_min).enumerate() {
        let mut worst = 0.0_f64;
        for case in [of_max, if with_min { of_min } else { of_max }] {
            if !by_case.contains_key(&case[..]) {
                let Some(figures) = results.values(case, &output.name, "truncation_error")? else { return Ok(None) };
                by_case.insert(case, figures);
            }
            let figure = by_case[&case[..]].get(channel).copied().unwrap_or(f64::NAN);
            worst = if figure.is_nan() || figure > worst { figure } else { worst };
        }
        errors.push(worst);
    }
    Ok(Some(errors))
}

/// What `modes: auto` chose, under a heading.
pub(super) fn choice_text(choice: Option<&str>) -> String {
    choice.map_or_else(String::new, |choice| format!("\nThe modes chosen, to paste into the job:\n{choice}"))
}

fn modes_text(modes: &[ModePair]) -> String {
    let row = |mode: &ModePair| {
        let errors = [mode.hz / mode.true_hz - 1.0, mode.estimate].map(percent);
        [&[mode.number.to_string(), number(mode.hz), number(mode.true_hz)][..], &errors, &[format!("{:.4}", mode.mac)]]
            .concat()
    };
    let more = if modes.len() > MOST_ROWS { format!(", the lowest {MOST_ROWS}") } else { String::new() };
    let header = ["mode", "Hz", "unreduced Hz", "true error", "estimate", "MAC"];
    format!("\nelastic modes{more}\n{}", table(&header, modes.iter().take(MOST_ROWS).map(row), &[]))
}

fn case_text(case: &CaseErrors, outputs: &[OutputInfo]) -> String {
    let names: Vec<[&String; 2]> =
        outputs.iter().flat_map(|output| output.labels.iter().map(move |label| [&output.name, label])).collect();
    let mut shown: Vec<usize> = (0..names.len()).collect();
    shown.sort_by(|&a, &b| case.actual[b].total_cmp(&case.actual[a]));
    shown.truncate(MOST_ROWS);
    shown.sort_unstable();
    let row = |&i: &usize| {
        let figures = [case.actual[i], case.estimated[i]].into_iter().chain(case.step.iter().map(|step| step[i]));
        names[i].into_iter().cloned().chain([number(case.sizes[i])]).chain(figures.map(percent)).collect()
    };
    let header = ["output", "channel", case.measure, "true error", "estimate", "step"];
    let more = if names.len() > MOST_ROWS {
        format!(", the {MOST_ROWS} worst of {} channels", names.len())
    } else {
        String::new()
    };
    let header = &header[..5 + usize::from(case.step.is_some())];
    format!("\ncase {}{more}\n{}", case.name, table(header, shown.iter().map(row), &[0, 1]))
}

fn methods_text(methods: &[MethodTrial]) -> String {
    let row = |trial: &MethodTrial| {
        let MethodResult { coordinates, error, seconds } = trial.outcome.as_ref().ok()?;
        Some(vec![trial.method.to_owned(), coordinates.to_string(), percent(*error), format!("{seconds:.3}")])
    };
    let refusal = |trial: &MethodTrial| {
        let reason = trial.outcome.as_ref().err()?.to_string();
        Some(format!("{} does not apply: {}\n", trial.method, reason.lines().next().unwrap_or_default()))
    };
    let rows = table(&["method", "coordinates", "largest true error", "seconds"], methods.iter().filter_map(row), &[0]);
    format!(
        "\nmethods, each with the job's numbers of modes\n{rows}{}",
        String::from_iter(methods.iter().filter_map(refusal))
    )
}

pub(crate) fn verification_text(verified: &Verified<'_>, choice: Option<&str>) -> String {
    let found = &verified.verification;
    let mut text = format!("{} coordinates reduced, {} unreduced\n", found.coordinates[0], found.coordinates[1]);
    text += &choice_text(choice);
    text += &modes_text(&found.modes);
    found.cases.iter().for_each(|case| text += &case_text(case, verified.outputs));
    if !found.methods.is_empty() {
        text += &methods_text(&found.methods);
    }
    text
}

pub(crate) fn verification_json(verified: &Verified<'_>, choice: Option<&str>) -> Value {
    let found = &verified.verification;
    let case = |case: &CaseErrors| {
        let mut first = 0;
        let output = |output: &OutputInfo| {
            let own = first..first + output.labels.len();
            first = own.end;
            let entry = json!({
                "channel": output.labels,
                case.measure: case.sizes[own.clone()],
                "true_error": case.actual[own.clone()],
                "truncation_error": case.estimated[own.clone()],
                "step_error": case.step.as_ref().map(|step| &step[own]),
            });
            (output.name.clone(), entry)
        };
        (case.name.clone(), Value::from(Map::from_iter(verified.outputs.iter().map(output))))
    };
    let method = |trial: &MethodTrial| match &trial.outcome {
        Ok(MethodResult { coordinates, error, seconds }) => {
            json!({"method": trial.method, "coordinates": coordinates, "true_error": error, "seconds": seconds})
        }
        Err(error) => {
            let refused = wording::job_error(error.clone()).to_string();
            json!({"method": trial.method, "refused": refused, "code": error.code().name()})
        }
    };
    let each = |of: fn(&ModePair) -> f64| Vec::from_iter(found.modes.iter().map(of));
    json!({
        "coordinates": found.coordinates[0],
        "unreduced_coordinates": found.coordinates[1],
        "chosen_modes": choice,
        "modes": {
            "mode": Vec::from_iter(found.modes.iter().map(|mode| mode.number)),
            "frequency_hz": each(|mode| mode.hz),
            "unreduced_frequency_hz": each(|mode| mode.true_hz),
            "frequency_error": each(|mode| mode.estimate),
            "mac": each(|mode| mode.mac),
        },
        "cases": Map::from_iter(found.cases.iter().map(case)),
        "methods": Vec::from_iter(found.methods.iter().map(method)),
    })
}
