//! The tables of peaks, of their envelope over the chosen cases, and of the families' statistics.

use indexmap::IndexMap;

use super::folder::Folder;
use super::table::Table;
use crate::analysis::OutputInfo;
use crate::cases::CaseKind;
use crate::export::Choice;
use crate::{Code, Result, Warnings};

/// Datasets by channel that only some cases have.
const EXTRAS: [&str; 3] = ["rms", "crossing_hz", "truncation_error"];

/// A channel's largest or smallest value, where in its case that is, and the case.
#[derive(Clone, Copy)]
struct Extreme<'a>(f64, f64, &'a str);

/// For each kind of case and each output's place, every channel's two extremes.
type Envelopes<'a> = IndexMap<(CaseKind, usize), Vec<[Extreme<'a>; 2]>>;

pub(super) fn write(choice: &Choice<'_>, folder: &mut Folder, warnings: &mut Warnings) -> Result<()> {
    let mut envelopes = Envelopes::new();
    folder.add("peaks.csv", ["peaks", "", ""], |table| peaks(choice, table, &mut envelopes))?;
    folder.add("envelope.csv", ["envelope", "", ""], |table| envelope(choice, table, &envelopes))?;
    if choice.cases().any(|(_, case)| case.family.is_some()) {
        folder
            .add("statistics.csv", ["statistics", "", ""], |table| statistics(choice, table, &envelopes, warnings))?;
    }
    Ok(())
}

/// The cells that say which channel a row is of.
fn channel_cells(kind: CaseKind, output: &OutputInfo, channel: usize) -> [&str; 4] {
    [kind.name(), &output.name, &output.labels[channel], &output.units[channel]]
}

fn check_length(choice: &Choice<'_>, output: &OutputInfo, lists: &[&Vec<f64>]) -> Result<()> {
    if lists.iter().all(|list| list.len() == output.labels.len()) {
        return Ok(());
    }
    let error =
        Code::BadFile.input(format!("the file is damaged: the peaks of {} do not match its channels", output.name));
    Err(error.in_file(&choice.results.path))
}

fn peaks<'a>(choice: &'a Choice<'_>, table: &mut Table, envelopes: &mut Envelopes<'a>) -> Result<()> {
    table
        .texts(["case", "analysis", "output", "channel", "unit", "max", "at_max", "min", "at_min"])?
        .text_row(EXTRAS)?;
    for (_, case) in choice.cases() {
        for (place, output) in choice.outputs() {
            let peaks = choice.results.peaks(&case.name, case.kind, &output.name)?;
            let extras = EXTRAS.iter().map(|name| choice.results.values(&case.name, &output.name, name));
            let extras = extras.collect::<Result<Vec<_>>>()?;
            check_length(choice, output, &Vec::from_iter(extras.iter().flatten().chain([&peaks.max])))?;
            let envelope = envelopes.entry((case.kind, place)).or_default();
            for channel in 0..output.labels.len() {
                let max = Extreme(peaks.max[channel], peaks.at_max[channel], &case.name);
                let min = Extreme(peaks.min[channel], peaks.at_min[channel], &case.name);
                table.texts([&case.name])?.texts(channel_cells(case.kind, output, channel))?;
                table.numbers([max.0, max.1, min.0, min.1])?;
                table.numbers(extras.iter().map(|extra| extra.as_ref().map(|values| values[channel])))?.end_row()?;
                // A tie goes to the earlier case.
                match envelope.get_mut(channel) {
                    Some([high, low]) => {
                        (*high, *low) =
                            (if max.0 > high.0 { max } else { *high }, if min.0 < low.0 { min } else { *low });
                    }
                    None => envelope.push([max, min]),
                }
            }
        }
    }
    Ok(())
}

fn envelope(choice: &Choice<'_>, table: &mut Table, envelopes: &Envelopes<'_>) -> Result<()> {
    table.texts(["analysis", "output", "channel", "unit"])?;
    table.text_row(["max", "at_max", "case_of_max", "min", "at_min", "case_of_min"])?;
    for (&(kind, output), channels) in envelopes {
        for (channel, extremes) in channels.iter().enumerate() {
            table.texts(channel_cells(kind, &choice.all_outputs[output], channel))?;
            for &Extreme(value, at, case) in extremes {
                table.numbers([value, at])?.texts([case])?;
            }
            table.end_row()?;
        }
    }
    Ok(())
}

/// The stored statistics are over a whole family, so they are given only if all of it is chosen.
fn statistics(
    choice: &Choice<'_>,
    table: &mut Table,
    envelopes: &Envelopes<'_>,
    warnings: &mut Warnings,
) -> Result<()> {
    table.texts(["family", "analysis", "output", "channel", "unit", "cases", "probability", "confidence"])?;
    table.texts(["mean_of_max", "deviation_of_max", "limit_of_max"])?;
    table.text_row(["mean_of_min", "deviation_of_min", "limit_of_min"])?;
    for &(kind, output) in envelopes.keys() {
        let output = &choice.all_outputs[output];
        for stored in choice.results.statistics(kind, &output.name)? {
            let chosen = choice.cases().filter(|(_, case)| case.family.as_ref() == Some(&stored.family)).count();
            if chosen as i64 != stored.count {
                if chosen > 0 {
                    warnings.push(Code::PartialResults.warning(format!(
                        "only part of family {} is chosen, so its statistics are left out",
                        stored.family
                    )));
                }
                continue;
            }
            let lists = [0, 1].map(|side| [&stored.mean[side], &stored.deviation[side], &stored.limits[side]]).concat();
            check_length(choice, output, &lists)?;
            for channel in 0..output.labels.len() {
                table
                    .texts([&stored.family])?
                    .texts(channel_cells(kind, output, channel))?
                    .texts([chosen.to_string()])?;
                table.numbers(stored.limit)?.numbers(lists.iter().map(|list| list[channel]))?.end_row()?;
            }
        }
    }
    Ok(())
}
