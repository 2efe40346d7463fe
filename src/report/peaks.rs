//! The peaks in a results file.

use std::collections::hash_map::{Entry, HashMap};

use serde_json::{Map, Value, json};

use super::accuracy::{choice_text, envelope_errors, percent};
use super::text::{MOST_ROWS, caveats, counted, leading, number, table};
use crate::Result;
use crate::analysis::{Envelope, OutputInfo, Statistics};
use crate::archive::{Layout, Results};
use crate::cases::CaseKind;
use crate::response::Peaks;

/// The model in a line, and the envelope of each output.
pub(crate) fn results_text(results: &Results) -> Result<String> {
    peaks_text(results, MOST_ROWS)
}

/// As [`results_text`], with up to `most` channels of each output.
pub(super) fn peaks_text(results: &Results, most: usize) -> Result<String> {
    let (title, hz, cases) = (results.title()?, results.frequencies_hz()?, results.cases()?);
    let mut text = if title.is_empty() { String::new() } else { title.replace(char::is_control, " ") + "\n" };
    let rigid = hz.iter().filter(|&&hz| hz == 0.0).count();
    text += &format!("{}, {}", counted(rigid, "rigid mode"), counted(hz.len() - rigid, "elastic mode"));
    if let Some((first, last)) = hz.get(rigid).zip(hz.last()) {
        text += &format!(" from {} to {} {}", number(*first), number(*last), frequency_unit(results)?);
    }
    text += &format!("; {}\n", counted(cases.len(), "case"));
    text.extend(caveats(results, true)?.iter().map(|caveat| format!("Note: {caveat}\n")));
    text += &choice_text(results.chosen_modes()?.as_deref());
    let outputs = results.outputs()?;
    for kind in CaseKind::ALL {
        for output in &outputs {
            if let Some(envelope) = results.envelope(kind, &output.name)? {
                let shown = largest(output, &envelope, most);
                text += &envelope_text(results, output, kind, &envelope, &shown)?;
                text.extend(
                    results
                        .statistics(kind, &output.name)?
                        .iter()
                        .map(|family| statistics_text(output, family, &shown)),
                );
            }
        }
    }
    Ok(text)
}

/// The channels to show, in order. Sizes in different units say nothing of each other, so each is
/// taken as a share of the largest in its own unit. One that is not a number always shows.
fn largest(
    output: &OutputInfo,
    Envelope { peaks, case_of_max, case_of_min, .. }: &Envelope,
    most: usize,
) -> Vec<usize> {
    let count = [output.labels.len(), peaks.max.len(), case_of_max.len(), case_of_min.len()].into_iter().min();
    let size = |channel: usize| peaks.max[channel].abs().max(peaks.min[channel].abs());
    let mut scales: HashMap<&str, f64> = HashMap::new();
    for (channel, unit) in output.units.iter().enumerate().take(count.unwrap_or(0)) {
        let scale = scales.entry(unit).or_insert(f64::MIN_POSITIVE);
        *scale = scale.max(size(channel));
    }
    leading(count.unwrap_or(0), most, |channel| match peaks.max[channel] - peaks.min[channel] {
        range if range.is_finite() => size(channel) / scales[&output.units[channel][..]],
        _ => f64::INFINITY,
    })
}

/// Each channel's RMS in the random case that governs it.
pub(super) fn governing_rms(results: &Results, output: &OutputInfo, cases: &[String]) -> Result<Vec<f64>> {
    let mut by_case = HashMap::new();
    for case in cases {
        if let Entry::Vacant(entry) = by_case.entry(case) {
            entry.insert(results.values(case, &output.name, "rms")?.unwrap_or_default());
        }
    }
    Ok(cases
        .iter()
        .enumerate()
        .map(|(channel, case)| by_case[case].get(channel).copied().unwrap_or(f64::NAN))
        .collect())
}

pub(super) fn frequency_unit(results: &Results) -> Result<String> {
    Ok(results.system_unit("frequency_hz")?.replace(char::is_control, " "))
}

fn cell(values: &[f64], channel: usize) -> String {
    number(values.get(channel).copied().unwrap_or(f64::NAN))
}

fn envelope_text(
    results: &Results,
    output: &OutputInfo,
    kind: CaseKind,
    envelope: &Envelope,
    shown: &[usize],
) -> Result<String> {
    let Envelope { peaks, case_of_max, case_of_min, .. } = envelope;
    let hz = &frequency_unit(results)?[..];
    let (what, header) = match kind {
        CaseKind::Transient => {
            ("peaks in time", &["channel", "unit", "max", "time", "case", "min", "time", "case"][..])
        }
        CaseKind::Sweep => ("largest amplitude in sweeps", &["channel", "unit", "max", hz, "case"][..]),
        CaseKind::Random => ("random response", &["channel", "unit", "peak", hz, "case", "RMS"][..]),
    };
    let errors = envelope_errors(results, output, envelope, kind == CaseKind::Transient)?;
    let header = &[header, if errors.is_some() { &["error"] } else { &[] }].concat();
    let rms = if kind == CaseKind::Random { governing_rms(results, output, case_of_max)? } else { Vec::new() };
    let row = |&i: &usize| {
        let mut cells = vec![
            output.labels[i].clone(),
            output.units[i].clone(),
            number(peaks.max[i]),
            number(peaks.at_max[i]),
            case_of_max[i].clone(),
        ];
        match kind {
            CaseKind::Transient => {
                cells.extend([number(peaks.min[i]), number(peaks.at_min[i]), case_of_min[i].clone()])
            }
            CaseKind::Random => cells.push(cell(&rms, i)),
            CaseKind::Sweep => {}
        }
        cells.extend(errors.iter().filter_map(|errors| errors.get(i)).map(|&error| percent(error)));
        cells
    };
    let count = output.labels.len();
    let more =
        if count > shown.len() { format!(", the {} largest of {count} channels", shown.len()) } else { String::new() };
    Ok(format!("\n{}: {what}{more}\n{}", output.name, table(header, shown.iter().map(row), &[0, 1, 4, 7])))
}

fn statistics_text(output: &OutputInfo, statistics: &Statistics, shown: &[usize]) -> String {
    let Statistics { family, count, limit, is_sample, mean, deviation, limits, .. } = statistics;
    let [probability, confidence] = limit.map(|share| (share * 1e8).round() / 1e6);
    let name = format!("P{probability}/{confidence}");
    let columns = if *is_sample { 3 } else { 2 };
    let row = |&i: &usize| {
        let side = |side: usize| [mean, deviation, limits].map(|values| cell(&values[side], i));
        [&[output.labels[i].clone()][..], &side(0)[..columns], &side(1)[..columns]].concat()
    };
    let [upper, lower] = ["mean max", "mean min"].map(|mean| [mean, "deviation", &name]);
    let header = [&["channel"][..], &upper[..columns], &lower[..columns]].concat();
    format!("\n{}: over the {count} cases of {family}\n{}", output.name, table(&header, shown.iter().map(row), &[0]))
}

fn peaks_json(output: &OutputInfo, kind: CaseKind, peaks: &Peaks) -> Value {
    let [at_max, at_min] = kind.places();
    json!({"channel": output.labels, "units": output.units, "max": peaks.max, "min": peaks.min, at_max: peaks.at_max, at_min: peaks.at_min})
}

/// Every case's peaks and the envelopes, under the names that they have in the file.
pub(crate) fn results_json(results: &Results) -> Result<Value> {
    let (outputs, warnings) = (results.outputs()?, results.warnings()?);
    let mut whole = json!({
        "results": results.path.display().to_string(),
        "title": results.title()?,
        "shard": results.shard()?,
        "precision": if results.is_single_precision()? { "single" } else { "double" },
        "system": {"frequency_hz": results.frequencies_hz()?, "damping_ratio": results.damping_ratios()?},
        "chosen_modes": results.chosen_modes()?,
        "warnings": Vec::from_iter(warnings.iter()),
        "warning_codes": Vec::from_iter(warnings.code_names()),
        "cases": {},
    });
    for case in results.cases()? {
        let kind = results.kind_of(&case)?;
        let each = |output: &OutputInfo| {
            let mut entry = peaks_json(output, kind, &results.peaks(&case, kind, &output.name)?);
            for name in ["rms", "crossing_hz", "truncation_error"] {
                results.values(&case, &output.name, name)?.into_iter().for_each(|values| entry[name] = values.into());
            }
            Ok((output.name.clone(), entry))
        };
        whole["cases"][&case] = outputs.iter().map(each).collect::<Result<Map<_, _>>>()?.into();
    }
    for (kind, output) in CaseKind::ALL.into_iter().flat_map(|kind| outputs.iter().map(move |output| (kind, output))) {
        if let Some(envelope) = results.envelope(kind, &output.name)? {
            let mut entry = peaks_json(output, kind, &envelope.peaks);
            (entry["case_of_max"], entry["case_of_min"]) = (envelope.case_of_max.into(), envelope.case_of_min.into());
            for family in results.statistics(kind, &output.name)? {
                let own = &mut entry["families"][&family.family];
                *own = json!({"cases": family.count});
                if family.is_sample {
                    [own["probability"], own["confidence"]] = family.limit.map(Value::from);
                }
                let limits = family.is_sample.then_some(("limit", family.limits));
                for (what, [max, min]) in
                    [("mean", family.mean), ("deviation", family.deviation)].into_iter().chain(limits)
                {
                    (own[format!("{what}_of_max")], own[format!("{what}_of_min")]) = (max.into(), min.into());
                }
            }
            whole[kind.envelope()][&output.name] = entry;
        }
    }
    Ok(whole)
}
