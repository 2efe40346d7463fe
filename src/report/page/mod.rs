//! The report: one HTML page that needs nothing outside itself.
//!
//! The page holds its tables as JSON, and every plotted number in one [`store::Store`], of which its
//! script decodes only what is on show. The tables are always whole. What is left of the page's size
//! goes first to the peaks by case, then to the governing curves, then to the others.

mod by_case;
mod choice;
mod curves;
mod destination;
mod html;
mod plan;
mod store;
mod tables;
mod thin;

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::text::{caveats, counted};
use crate::archive::Results;
use crate::{Code, Result, Warnings};
use choice::Choice;
use curves::Tally;
use destination::Destination;
use store::Store;
pub(crate) use thin::FEWEST_POINTS;

/// Room for the notices, and for the keys around the parts.
const SPARE_BYTES: usize = 4096;

/// What a page is to hold.
pub(crate) struct PageOptions<'a> {
    /// Globs for the cases or families whose curves are wanted; all if there is none.
    pub(crate) cases: &'a [String],
    /// Globs for the outputs or channels that are to be plotted; all if there is none.
    pub(crate) channels: &'a [String],
    pub(crate) most_bytes: usize,
    /// The most points that a thinned curve has.
    pub(crate) most_points: usize,
}

/// What went into a page.
pub(crate) struct Page {
    path: PathBuf,
    bytes: usize,
    curves: Tally,
    /// What a reader must know of the page; it says the same at its top.
    pub(crate) notices: Warnings,
}

/// Writes the page whole, or leaves `path` as it was.
pub(crate) fn write_page(results: &Results, path: &Path, options: &PageOptions<'_>) -> Result<Page> {
    let destination = Destination::open(path)?;
    let choice = Choice::new(results, options)?;
    let (title, mut data) = (results.title()?, tables::tables(results, &choice)?);
    let frame = html::Frame::new(&title)?;
    let fixed = frame.bytes() + html::script_json(&data).len() + SPARE_BYTES;
    let mut store = Store::new(options.most_bytes.saturating_sub(fixed));
    let by_case = by_case::gather(results, &choice, &mut store)?;
    let (entries, curves) = curves::gather(results, &choice, &by_case.nearness, options.most_points, &mut store)?;

    let mut notices = caveats(results, true)?;
    let (limit, remedy) =
        (megabytes(options.most_bytes), "choose with `--case` and `--channel`, or raise `--max-size`");
    if fixed > options.most_bytes {
        notices.push(Code::ExportLimit.warning(format!(
            "the tables and the plotting library alone take {}, more than {limit}",
            megabytes(fixed)
        )));
    }
    if curves.left_out > 0 {
        let governing = match curves.governing_left_out {
            0 => "every governing curve is kept".to_owned(),
            count => format!("{count} of those govern an envelope"),
        };
        let (count, all) = (curves.left_out, counted(curves.left_out + curves.kept, "curve"));
        notices.push(
            Code::ExportLimit.warning(format!(
                "to stay within {limit}, the page leaves out {count} of {all} ({governing}); {remedy}"
            )),
        );
    }
    if by_case.left_out > 0 {
        let channels = counted(by_case.left_out, "envelope row");
        notices.push(
            Code::ExportLimit.warning(format!(
                "to stay within {limit}, the page leaves out the peaks by case of {channels}; {remedy}"
            )),
        );
    }
    data["notices"] = Vec::from_iter(notices.iter()).into();
    data["filters"] = json!({"cases": options.cases, "channels": options.channels});
    (data["byCase"], data["curves"]) = (by_case.entries.into(), entries.into());
    let text = frame.around(&data, &store.encoded());
    destination.write(text.as_bytes())?;
    Ok(Page { path: path.to_owned(), bytes: text.len(), curves, notices })
}

fn megabytes(bytes: usize) -> String {
    format!("{:.1} MB", bytes as f64 / 1e6)
}

impl Page {
    pub(crate) fn text(&self) -> String {
        let Tally { kept, thinned, .. } = self.curves;
        let thinned = if thinned > 0 { format!(", {thinned} thinned with their peaks kept") } else { String::new() };
        format!(
            "The report is in {} ({}; {}{thinned})\n",
            self.path.display(),
            megabytes(self.bytes),
            counted(kept, "curve")
        )
    }

    pub(crate) fn json(&self) -> Value {
        json!({
            "report": self.path.display().to_string(),
            "bytes": self.bytes,
            "curves": self.curves.kept,
            "curves_thinned": self.curves.thinned,
            "curves_left_out": self.curves.left_out,
            "warnings": Vec::from_iter(self.notices.iter()),
            "warning_codes": Vec::from_iter(self.notices.code_names()),
        })
    }
}
