//! All the tables of a results file.

use super::modes::modes_text;
use super::peaks::{frequency_unit, peaks_text};
use super::text::{MOST_ROWS, leading, number, table};
use crate::Result;
use crate::analysis::OutputInfo;
use crate::archive::Results;

const MOST_MODES: usize = 30;

/// The peaks, the shock spectra, the modes, what produced them, and the warnings. Without `all`, long
/// tables show only the largest channels and the lowest modes.
pub(crate) fn archive_text(results: &Results, all: bool) -> Result<String> {
    let (most_rows, most_modes) = if all { (usize::MAX, usize::MAX) } else { (MOST_ROWS, MOST_MODES) };
    let (outputs, modes, origin) = (results.outputs()?, results.modes()?, results.origin()?);
    let mut text = peaks_text(results, most_rows)?;
    for output in &outputs {
        text += &shock_text(results, output, most_rows)?;
    }
    text += &format!("\n{}", modes_text(&modes, most_modes, &frequency_unit(results)?));
    if modes.frequency_hz.len() > most_modes || outputs.iter().any(|output| output.labels.len() > most_rows) {
        text += "\n`--all` prints every channel and mode.\n";
    }
    text += &format!("\nWritten by modeweld {}\n", origin.program_version.replace(char::is_control, " "));
    if !origin.inputs.is_empty() {
        text += &table(&["input", "SHA-256"], origin.inputs.into_iter().map(|(name, hash)| vec![name, hash]), &[0, 1]);
    }
    for warning in results.warnings()?.iter() {
        text += &format!("warning: {}\n", warning.replace(|c: char| c.is_control() && c != '\n', " "));
    }
    Ok(text)
}

/// The top of each channel's enveloped shock spectrum; nothing if the output has none.
fn shock_text(results: &Results, output: &OutputInfo, most: usize) -> Result<String> {
    let Some(spectra) = results.shock_envelope(output)? else { return Ok(String::new()) };
    let (hz, count) = (spectra.axis.all()?, output.labels.len());
    let maximax = spectra.parts[0].read(0..hz.len(), 0..count)?;
    let top = |channel: usize| {
        let points = maximax.column(channel).into_iter().copied().zip(hz.iter().copied());
        points
            .reduce(|top, point| if point.0 > top.0 || point.0.is_nan() { point } else { top })
            .unwrap_or((f64::NAN, f64::NAN))
    };
    let tops = Vec::from_iter((0..count).map(top));
    let row = |i: usize| vec![output.labels[i].clone(), output.units[i].clone(), number(tops[i].0), number(tops[i].1)];
    let rows = leading(count, most, |channel| tops[channel].0.abs()).into_iter().map(row);
    let more = if count > most { format!(", the {most} largest of {count} channels") } else { String::new() };
    Ok(format!(
        "\n{}: top of the shock spectrum over the cases, at Q = {}{more}\n{}",
        output.name,
        (0.5 / spectra.ratio) as f32,
        table(&["channel", "unit", "maximax", &frequency_unit(results)?], rows, &[0, 1])
    ))
}
