//! Numbers and tables for a terminal.

use comfy_table::{CellAlignment, Table, presets};

use crate::archive::Results;
use crate::{Code, Result, Warnings};

/// A table of more channels than this shows only the leading ones, unless all are asked for.
pub(super) const MOST_ROWS: usize = 24;

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The `most` largest of `count` items, in their own order.
pub(super) fn leading(count: usize, most: usize, size: impl Fn(usize) -> f64) -> Vec<usize> {
    let mut places = Vec::from_iter(0..count);
    places.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
    places.truncate(most);
    places.sort_unstable();
    places
}

/// What a reader of a file's peaks, and perhaps of its histories too, must be told.
pub(super) fn caveats(results: &Results, with_histories: bool) -> Result<Warnings> {
    let shard = results.shard()?.map(|shard| {
        let shard = shard.replace(char::is_control, " ");
        Code::PartialResults.warning(format!(
            "this file is only shard {shard} of a run, and its envelopes cover only its own cases; see `modeweld merge`"
        ))
    });
    let single = with_histories && results.is_single_precision()?;
    Ok(shard
        .into_iter()
        .chain(single.then(|| Code::SinglePrecision.warning("the histories are stored in single precision")))
        .collect())
}

/// Six significant digits, plain where that is short; a dash for what is unknown.
pub(crate) fn number(value: f64) -> String {
    match value.abs() {
        size if size.is_nan() => "-".to_owned(),
        0.0 => "0".to_owned(),
        size if (1e-3..1e7).contains(&size) => format!("{value:.*}", (5 - size.log10().floor() as i32).max(0) as usize),
        _ => format!("{value:.5e}"),
    }
}

/// A table without borders. Columns are set right, but for those in `left`.
pub(crate) fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>, left: &[usize]) -> String {
    let mut table = Table::new();
    table.load_style(presets::NOTHING).set_header(header);
    // A label from a file must not be able to send commands to the terminal.
    table.add_rows(
        rows.into_iter().map(|row| Vec::from_iter(row.iter().map(|cell| cell.replace(char::is_control, " ")))),
    );
    for (_, column) in table.column_iter_mut().enumerate().filter(|entry| !left.contains(&entry.0)) {
        column.set_cell_alignment(CellAlignment::Right);
    }
    table.trim_fmt() + "\n"
}
