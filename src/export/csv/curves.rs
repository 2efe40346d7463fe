//! Histories, sweeps, PSDs and shock spectra: a row for each sample.

use ndarray::Array2;

use super::folder::Folder;
use super::names::stems;
use super::table::Table;
use crate::analysis::{OutputInfo, Progress};
use crate::archive::reader::{Axis, Curves, ShockSpectra};
use crate::cases::CaseKind;
use crate::export::{Choice, unit_of_part};
use crate::{Code, Result};

/// One output's largest `maximax` so far, and its frequencies with their heading.
struct ShockEnvelope {
    heading: Vec<String>,
    hz: Vec<f64>,
    largest: Array2<f64>,
}

pub(super) fn write(choice: &Choice<'_>, folder: &mut Folder, progress: &dyn Progress) -> Result<()> {
    let cases = stems(choice.all_cases.iter().map(|case| &case.name));
    let outputs = stems(choice.all_outputs.iter().map(|output| &output.name));
    progress.stage("writing CSV", Some((choice.cases().count() * choice.outputs().count()) as u64));
    for (own, output) in choice.outputs() {
        let mut envelope = None;
        for (place, case) in choice.cases() {
            let stem = format!("cases/{}/{}", cases[place], outputs[own]);
            if let Some(stored) = choice.results.histories(&case.name, case.kind, output)? {
                let axis = if case.kind == CaseKind::Transient { "time" } else { "frequency" };
                folder.add(&format!("{stem}.csv"), [case.kind.name(), &case.name, &output.name], |table| {
                    table.text_row(heading(axis, &stored.axis, &stored.parts, output))?;
                    rows(table, &stored.axis, &stored.parts)
                })?;
            }
            if let Some(stored) = choice.results.shock_spectra(&case.name, output)? {
                folder.add(&format!("{stem}.shock.csv"), [&content(&stored), &case.name, &output.name], |table| {
                    table.text_row(heading("frequency", &stored.axis, &stored.parts, output))?;
                    rows(table, &stored.axis, &stored.parts)
                })?;
                envelope = Some((content(&stored), widened(envelope.map(|(_, so_far)| so_far), &stored, output)?));
            }
            progress.advance(1);
        }
        if let Some((content, ShockEnvelope { heading, hz, largest })) = envelope {
            folder.add(&format!("envelope/{}.shock.csv", outputs[own]), [&content, "", &output.name], |table| {
                table.text_row(heading)?;
                let mut rows = hz.iter().zip(largest.rows());
                rows.try_for_each(|(&hz, row)| table.numbers([hz])?.numbers(row.iter().copied())?.end_row())
            })?;
        }
    }
    Ok(())
}

fn content(spectra: &ShockSpectra<'_>) -> String {
    format!("shock spectrum, ratio {}", spectra.ratio)
}

fn widened(so_far: Option<ShockEnvelope>, stored: &ShockSpectra<'_>, output: &OutputInfo) -> Result<ShockEnvelope> {
    let (maximax, hz) = (&stored.parts[0], stored.axis.all()?);
    let mut largest = maximax.read(0..maximax.rows, 0..maximax.channels)?;
    match so_far {
        Some(so_far) if so_far.hz == hz => largest.zip_mut_with(&so_far.largest, |new, old| *new = new.max(*old)),
        Some(_) => {
            return Err(
                Code::ExportLimit.input(format!("the shock spectra of {} differ in their frequencies", output.name))
            );
        }
        None => {}
    }
    Ok(ShockEnvelope { heading: heading("frequency", &stored.axis, &stored.parts[..1], output), hz, largest })
}

/// Each channel's parts stand side by side, as `label part [unit]`.
fn heading(name: &str, axis: &Axis<'_>, parts: &[Curves<'_>], output: &OutputInfo) -> Vec<String> {
    let mut cells = vec![format!("{name} [{}]", axis.unit)];
    for (label, unit) in output.labels.iter().zip(&output.units) {
        cells.extend(parts.iter().map(|part| {
            let name = if part.name == "values" { label.clone() } else { format!("{label} {}", part.name) };
            unit_of_part(part.name, unit, &axis.unit).map_or(name.clone(), |unit| format!("{name} [{unit}]"))
        }));
    }
    cells
}

fn rows(table: &mut Table, axis: &Axis<'_>, parts: &[Curves<'_>]) -> Result<()> {
    let channels = parts[0].channels;
    for rows in parts[0].row_blocks() {
        let blocks = parts.iter().map(|part| part.read(rows.clone(), 0..channels)).collect::<Result<Vec<_>>>()?;
        for (row, at) in axis.read(rows)?.into_iter().enumerate() {
            let values = (0..channels).flat_map(|channel| blocks.iter().map(move |block| block[(row, channel)]));
            table.numbers([at])?.numbers(values)?.end_row()?;
        }
    }
    Ok(())
}
