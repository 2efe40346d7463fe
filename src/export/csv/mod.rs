//! A folder of CSV files: the tables of peaks, a file for each output of each case, and an index.

mod curves;
mod folder;
mod names;
mod peaks;
mod table;

use std::path::Path;

use super::Choice;
use super::destination::Destination;
use crate::analysis::Progress;
use crate::{Result, Warnings};
use folder::Folder;

/// Returns the files' paths within the folder.
pub(crate) fn write_csv(
    choice: &Choice<'_>,
    with_curves: bool,
    path: &Path,
    progress: &dyn Progress,
    warnings: &mut Warnings,
) -> Result<Vec<String>> {
    let destination = Destination::new(path, choice.results, folder::files_of_export)?;
    let mut write = || {
        let mut folder = Folder::create(destination.draft())?;
        peaks::write(choice, &mut folder, warnings)?;
        if with_curves {
            choice.warn_of_peaks_only(warnings)?;
            curves::write(choice, &mut folder, progress)?;
        }
        about(choice, &mut folder, warnings)?;
        folder.finish()
    };
    let files = write().map_err(|error| destination.blame(error))?;
    destination.commit().map(|()| files)
}

/// What a table cannot say of itself: where it comes from, and what to beware of.
fn about(choice: &Choice<'_>, folder: &mut Folder, warnings: &Warnings) -> Result<()> {
    folder.add("about.csv", ["about", "", ""], |table| {
        table.text_row(["key", "value"])?;
        table.text_row(["title", &choice.results.title()?])?;
        table.text_row(["results", &choice.results.path.file_name().unwrap_or_default().to_string_lossy()])?;
        table.text_row(["exported_by", concat!("modeweld ", env!("CARGO_PKG_VERSION"))])?;
        table.text_row(["cases", &format!("{} of {}", choice.cases().count(), choice.all_cases.len())])?;
        warnings.iter().try_for_each(|warning| table.text_row(["warning", warning]))
    })
}
