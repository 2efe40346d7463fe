//! PEER strong-motion records (AT2, VT2, DT2): three lines of titles, a line with the number of points
//! and the time step, then the values, several to a line.

use super::record::Record;
use super::text;
use crate::{Code, Error, Result, Warnings};

/// The line of sizes and its number.
fn sizes_line(text: &str) -> Option<(usize, String)> {
    let mut capitals = text::numbered(text).take(12).map(|(number, line)| (number, line.to_ascii_uppercase()));
    capitals
        .find(|(_, line)| line.contains("NPTS") && line.contains("DT") && line.contains(|c: char| c.is_ascii_digit()))
}

pub(super) fn recognise(text: &str) -> bool {
    // In a comment the same words are only a remark above a table.
    sizes_line(text).is_some_and(|(_, line)| !line.trim_start().starts_with(['#', '%', '!']))
}

/// From `NPTS= 1999, DT= .0100 SEC`, or the older `1999 0.0100 NPTS, DT`.
fn sizes(line: &str) -> Result<(usize, f64)> {
    let words: Vec<&str> = line.split([' ', '\t', ',', '=', ':']).filter(|word| !word.is_empty()).collect();
    let word = |key: &str, place: usize| {
        let after_key = words.iter().position(|&word| word == key).map_or(usize::MAX, |at| at + 1);
        let keyed = words.first().is_some_and(|first| text::parse_number(first).is_none());
        words.get(if keyed { after_key } else { place }).map_or("", |word| word.trim_end_matches(['S', 'E', 'C']))
    };
    let (count, dt) = (text::integer(word("NPTS", 0))?, text::real(word("DT", 1))?);
    if count < 1 || dt <= 0.0 || !(dt * count as f64).is_finite() {
        return Err(Error::input(format!("NPTS is {count} and DT is {dt:e}, but both must be positive")));
    }
    Ok((count as usize, dt))
}

pub(crate) fn parse(text: &str, warnings: &mut Warnings) -> Result<Record> {
    let (at, line) = sizes_line(text).ok_or_else(|| Error::input("no line gives NPTS and DT"))?;
    let (count, dt) = sizes(&line).map_err(|error| error.on_line(at))?;
    let mut values = Vec::new();
    let mut last_line = 0;
    for (number, line) in text::numbered(text).skip(at).filter(|(_, line)| !line.trim().is_empty()) {
        for field in text::touching_numbers(line) {
            values.push(text::real(field).map_err(|error| error.on_line(number))?);
            last_line = if values.len() == count { number } else { last_line };
        }
        // The last line may be filled up with zeros. Whole lines more mean that the header is wrong.
        if values.len() > count && number > last_line {
            return Err(Error::input(format!("NPTS is {count}, but more values follow")).on_line(number));
        }
    }
    if values.len() < count {
        return Err(text::cut_off(format_args!(
            "after {} of the {count} values that line {at} announces",
            values.len()
        )));
    }
    if values.len() == count {
        text::check_last_number(text)?;
    }
    if values.drain(count..).any(|padding| padding != 0.0) {
        warnings.push(
            Code::DataIgnored
                .warning(format!("line {last_line}: NPTS is {count}, so the values after that many are ignored")),
        );
    }
    let titles: Vec<&str> = text.lines().take(at - 1).map(str::trim).collect();
    let unit = titles.iter().find_map(|title| {
        let title = title.to_lowercase();
        Some(title.split_once("units of ")?.1.split_whitespace().next()?.trim_end_matches(['.', ',']).to_owned())
    });
    Ok(Record {
        name: titles.get(1).copied().unwrap_or_default().to_owned(),
        abscissa: (0..count).map(|k| k as f64 * dt).collect(),
        values,
        complex: false,
        abscissa_unit: None,
        unit,
    })
}
