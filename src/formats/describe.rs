//! What a file holds, in brief.

use std::path::Path;

use serde::Serialize;

use super::file::{self, Opened};
use super::parse::abaqus::AbaqusDeck;
use super::parse::nastran::Bulk;
use super::parse::record::Record;
use super::parse::stored::Stored;
use super::parse::table::{self, Sheet};
use super::parse::{Document, at2, dofs, triplets, uff};
use super::{Source, hdf5};
use crate::{Code, Result, Warnings};

/// A summary of a file.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Contents {
    pub(crate) format: &'static str,
    pub(crate) matrices: Vec<MatrixSummary>,
    pub(crate) records: Vec<RecordSummary>,
    pub(crate) modes: Vec<ModeSummary>,
    /// How many nodes have coordinates.
    pub(crate) nodes: usize,
    /// How many DOFs a list of DOFs names.
    pub(crate) dofs: usize,
    /// The system of units that the file states.
    pub(crate) units: Option<String>,
}

/// A matrix, with both triangles counted if it is symmetric.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct MatrixSummary {
    pub(crate) name: String,
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    pub(crate) nonzeros: usize,
    /// Frobenius.
    pub(crate) norm: f64,
    pub(crate) complex: bool,
}

/// A function of time or frequency.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct RecordSummary {
    pub(crate) name: String,
    pub(crate) points: usize,
    /// None if the points are unevenly spaced.
    pub(crate) step: Option<f64>,
    /// The value of largest size, with its sign.
    pub(crate) peak: f64,
    pub(crate) unit: Option<String>,
}

/// A measured mode.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct ModeSummary {
    /// Undamped.
    pub(crate) frequency_hz: f64,
    pub(crate) damping_ratio: f64,
    pub(crate) nodes: usize,
    pub(crate) complex: bool,
}

pub(crate) fn describe(path: &Path, warnings: &mut Warnings) -> Result<Contents> {
    file::naming(path, warnings, |warnings| match file::open(path)? {
        Opened::Hdf5 => {
            let mut contents = Contents { format: "HDF5", ..Contents::default() };
            for dataset in hdf5::read_all(path)? {
                match dataset {
                    Ok(stored) => contents.add_matrices([stored], path),
                    Err(error) => warnings.push(Code::BadFile.warning(error.to_string())),
                }
            }
            Ok(contents)
        }
        Opened::Document(document) => summarise(document, path, warnings),
    })
}

fn summarise(document: Document, path: &Path, warnings: &mut Warnings) -> Result<Contents> {
    let mut contents = Contents { format: document.format(), ..Contents::default() };
    let layout = Source::new(path).layout(true);
    match document {
        Document::Nastran(text) => {
            let bulk = file::read_deck::<Bulk>(path, &text)?;
            contents.nodes = bulk.nodes()?.len();
            contents.add_matrices(bulk.matrices()?, path);
        }
        Document::Abaqus(text) => contents.nodes = file::read_deck::<AbaqusDeck>(path, &text)?.nodes(warnings).len(),
        Document::At2(text) => contents.add_measured(at2::parse(&text, warnings)?),
        Document::Universal(bytes) => {
            let file = uff::parse(&bytes)?;
            contents.nodes = file.nodes(warnings)?.len();
            contents.units = file.units.map(|units| units.description);
            contents.modes.extend(file.shapes.iter().map(|shape| ModeSummary {
                frequency_hz: shape.frequency_hz,
                damping_ratio: shape.damping_ratio,
                nodes: shape.nodes,
                complex: shape.is_complex(),
            }));
            file.records.into_iter().for_each(|record| contents.add_measured(record));
        }
        Document::Plain(text) if triplets::recognise(&text) => {
            contents.format = "matrix entries (CalculiX, Abaqus)";
            contents.add_matrices([triplets::parse(&text)?], path);
        }
        Document::Plain(text) => match dofs::count_if_listed(&text) {
            Some(count) => (contents.format, contents.dofs) = ("list of DOFs", count),
            None => contents.add_sheet(&table::parse(&text, &layout, warnings)?, path)?,
        },
        other => contents.add_matrices(other.matrices(&layout, true, warnings)?, path),
    }
    Ok(contents)
}

impl Contents {
    fn add_matrices(&mut self, matrices: impl IntoIterator<Item = Stored>, path: &Path) {
        for stored in matrices {
            let stem = || path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            let name = if stored.name.is_empty() { stem() } else { stored.name.clone() };
            let (rows, columns, complex) = (stored.nrows, stored.ncols, stored.imaginary.is_some());
            let (nonzeros, norm) = stored.nonzeros_and_norm();
            self.matrices.push(MatrixSummary { name, rows, columns, nonzeros, norm, complex });
        }
    }

    /// A text table may be meant as a matrix or, if its first column ascends, as records.
    fn add_sheet(&mut self, sheet: &Sheet, path: &Path) -> Result<()> {
        let columns: Vec<usize> = (0..sheet.width).filter(|&column| !sheet.is_text(column)).collect();
        self.add_matrices([Stored::dense(sheet.height(), columns.len(), sheet.take(&columns)?)?], path);
        let Some((&first, others)) = columns.split_first() else { return Ok(()) };
        let time = sheet.take(&[first])?;
        if time.is_sorted() {
            for &column in others {
                let name = sheet.heading(column).map_or_else(|| format!("column {}", column + 1), str::to_owned);
                self.add_record(name, &time, &sheet.take(&[column])?, sheet.unit(column));
            }
        }
        Ok(())
    }

    fn add_measured(&mut self, record: Record) {
        self.add_record(record.name, &record.abscissa, &record.values, record.unit.as_deref());
    }

    fn add_record(&mut self, name: String, time: &[f64], values: &[f64], unit: Option<&str>) {
        let mean = time.first().zip(time.last()).map(|(first, last)| (last - first) / (time.len() - 1) as f64);
        let even = |step: &f64| *step > 0.0 && time.windows(2).all(|t| (t[1] - t[0] - step).abs() <= 1e-3 * step);
        let peak = values.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
        let unit = unit.map(str::to_owned);
        self.records.push(RecordSummary { name, points: time.len(), step: mean.filter(even), peak, unit });
    }
}
