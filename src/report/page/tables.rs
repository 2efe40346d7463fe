//! The page's tables, as JSON. What is not a finite number becomes `null`, which the page calls unknown.

use serde_json::{Value, json};

use super::choice::{Choice, Governed};
use crate::Result;
use crate::analysis::{OutputInfo, Statistics};
use crate::archive::Results;
use crate::archive::reader::StoredCase;
use crate::cases::{CaseKind, Parameter};
use crate::report::accuracy::envelope_errors;
use crate::report::peaks::governing_rms;
use crate::report::text::number;

pub(super) fn tables(results: &Results, choice: &Choice) -> Result<Value> {
    let origin = results.origin()?;
    let outputs =
        choice.outputs.iter().zip(&choice.wanted_channels).map(|(info, wanted)| output(results, info, wanted));
    let envelopes = choice.envelopes.iter().map(|governed| envelope(results, choice, governed));
    let is_wanted = |case: usize| choice.wanted_cases.binary_search(&case).is_ok();
    Ok(json!({
        "title": results.title()?,
        "file": results.path.file_name().unwrap_or_default().to_string_lossy(),
        "programVersion": origin.program_version,
        "jobText": origin.job_text,
        "inputs": origin.inputs,
        "chosenModes": results.chosen_modes()?,
        "warnings": Vec::from_iter(results.warnings()?.iter()),
        "modes": modes(results)?,
        "cases": Vec::from_iter(choice.cases.iter().enumerate().map(|(place, own)| case(own, is_wanted(place)))),
        "outputs": outputs.collect::<Result<Vec<_>>>()?,
        "envelopes": envelopes.collect::<Result<Vec<_>>>()?,
    }))
}

fn modes(results: &Results) -> Result<Value> {
    let modes = results.modes()?;
    let masses = modes.effective_mass();
    let fractions = masses.iter().map(|mass| std::array::from_fn::<_, 6, _>(|axis| modes.fraction(mass[axis], axis)));
    Ok(json!({
        "frequencyUnit": results.system_unit("frequency_hz")?,
        "massUnits": results.system_unit("rigid_mass")?,
        "frequency": modes.frequency_hz,
        "damping": modes.damping_ratio,
        "estimate": modes.estimate,
        "trusted": modes.trusted,
        "origin": modes.origin,
        "mass": masses,
        "fraction": Vec::from_iter(fractions),
        "total": modes.rigid_mass.diagonal().as_slice(),
        "residual": modes.residual_mass().diagonal().as_slice(),
    }))
}

/// A list, not an object: there may be very many.
fn case(case: &StoredCase, is_wanted: bool) -> Value {
    let value = |(name, value): &(String, Parameter)| match value {
        Parameter::Number(value) => format!("{name} = {}", number(*value)),
        Parameter::File(file) => format!("{name} = {file}"),
    };
    let values = Vec::from_iter(case.parameters.iter().map(value)).join(", ");
    json!([case.name, case.kind.name(), case.method, case.family, values, case.samples, case.sigma, is_wanted])
}

fn output(results: &Results, output: &OutputInfo, wanted: &[usize]) -> Result<Value> {
    Ok(json!({
        "name": output.name,
        "labels": output.labels,
        "units": output.units,
        "wanted": wanted,
        "shockRatio": results.shock_envelope(output)?.map(|envelope| envelope.ratio),
    }))
}

fn envelope(results: &Results, choice: &Choice, governed: &Governed) -> Result<Value> {
    let Governed { kind, output, envelope, cases } = governed;
    let (info, peaks) = (&choice.outputs[*output], &envelope.peaks);
    let family = |Statistics { family, count, limit, is_sample, mean, deviation, limits, .. }| {
        let (level, limits) = is_sample.then_some((limit, limits)).unzip();
        json!({"name": family, "count": count, "level": level, "mean": mean, "deviation": deviation, "limit": limits})
    };
    Ok(json!({
        "kind": kind.name(),
        "output": output,
        "axisUnit": results.axis_unit(*kind, &info.name)?,
        "max": peaks.max,
        "atMax": peaks.at_max,
        "min": peaks.min,
        "atMin": peaks.at_min,
        "cases": cases,
        "errors": envelope_errors(results, info, envelope, *kind == CaseKind::Transient)?,
        "rms": (*kind == CaseKind::Random).then(|| governing_rms(results, info, &envelope.case_of_max)).transpose()?,
        "families": Vec::from_iter(results.statistics(*kind, &info.name)?.into_iter().map(family)),
    }))
}
