//! Columns of numbers with their headings.

use super::super::record::Record;
use super::super::stored::Stored;
use super::super::text::quoted;
use crate::{Error, Result};

/// A table in which a faulty cell matters only if its column is used.
#[derive(Debug)]
pub(crate) struct Sheet {
    pub(crate) width: usize,
    /// The columns that hold only words, ascending.
    pub(crate) remarks: Vec<usize>,
    /// Row by row; NaN where a cell is faulty.
    values: Vec<f64>,
    /// Rows of names and units, from the top.
    headings: Vec<Vec<String>>,
    /// Each row's line, if the table is text.
    lines: Vec<usize>,
    /// Each column's first faulty cell, and its line.
    faults: Vec<Option<(usize, Error)>>,
}

/// The name and the unit in `Force (N)` or `Force [N]`.
fn name_and_unit(heading: &str) -> (&str, Option<&str>) {
    let inner = |(open, close): (char, char)| heading.strip_suffix(close)?.split_once(open);
    let found = [('[', ']'), ('(', ')')].into_iter().find_map(inner);
    found.map_or((heading, None), |(name, unit)| (name.trim(), Some(unit.trim())))
}

impl Sheet {
    pub(super) fn with_headings(width: usize, headings: Vec<Vec<String>>) -> Self {
        Self { width, remarks: Vec::new(), values: Vec::new(), headings, lines: Vec::new(), faults: vec![None; width] }
    }

    pub(crate) fn of(matrix: Stored) -> Result<Self> {
        Ok(Self { width: matrix.ncols, values: matrix.into_rows()?, ..Self::with_headings(0, Vec::new()) })
    }

    pub(crate) fn of_record(record: Record) -> Self {
        let units = [record.abscissa_unit, record.unit].map(|unit| format!("[{}]", unit.unwrap_or_default()));
        let values = record.abscissa.iter().zip(&record.values).flat_map(|(&x, &y)| [x, y]).collect();
        Self { values, ..Self::with_headings(2, vec![vec!["time".to_owned(), record.name], units.into()]) }
    }

    pub(super) fn push_row(
        &mut self,
        line: usize,
        cells: impl Iterator<Item = Option<f64>>,
        fault: impl Fn(usize) -> Error,
    ) {
        self.lines.push(line);
        for (column, cell) in cells.take(self.width).enumerate() {
            self.values.push(cell.unwrap_or(f64::NAN));
            if cell.is_none() {
                self.faults[column].get_or_insert_with(|| (line, fault(column)));
            }
        }
    }

    pub(crate) fn height(&self) -> usize {
        self.values.len().checked_div(self.width).unwrap_or(0)
    }

    /// Whether a column holds no numbers at all.
    pub(crate) fn is_text(&self, column: usize) -> bool {
        self.values.iter().skip(column).step_by(self.width).all(|value| value.is_nan())
    }

    /// The values of some columns, row by row.
    pub(crate) fn take(&self, columns: &[usize]) -> Result<Vec<f64>> {
        self.check(columns)?;
        let mut taken = Vec::with_capacity(self.height() * columns.len());
        for row in self.values.chunks_exact(self.width.max(1)) {
            taken.extend(columns.iter().map(|&column| row[column]));
        }
        Ok(taken)
    }

    /// As [`Self::take`], without holding a long table twice.
    pub(crate) fn into_columns(mut self, columns: &[usize]) -> Result<Vec<f64>> {
        const LONG: usize = 1 << 18;
        if self.values.len() < LONG || columns.len() > self.width {
            return self.take(columns);
        }
        self.check(columns)?;
        let (height, mut row) = (self.height(), Vec::new());
        for index in 0..height {
            row.clear();
            row.extend(columns.iter().map(|&column| self.values[index * self.width + column]));
            self.values[index * columns.len()..][..columns.len()].copy_from_slice(&row);
        }
        self.values.truncate(height * columns.len());
        self.values.shrink_to_fit();
        Ok(self.values)
    }

    /// The first fault in these columns.
    fn check(&self, columns: &[usize]) -> Result<()> {
        let faults = columns.iter().filter_map(|&column| self.faults.get(column)?.as_ref());
        faults.min_by_key(|fault| fault.0).map_or(Ok(()), |(_, error)| Err(error.clone()))
    }

    pub(crate) fn into_matrix(self) -> Result<Stored> {
        Stored::dense(self.height(), self.width, self.take(&(0..self.width).collect::<Vec<_>>())?)
    }

    /// Names the line or row, counted from 0 here, that an error is about.
    pub(crate) fn at_row(&self, row: usize, error: Error) -> Error {
        match self.lines.get(row) {
            Some(&line) => error.on_line(line),
            None => error.within(format_args!("row {}", row + 1)),
        }
    }

    /// Names are above units, so they are in the last row but one if there are several.
    pub(crate) fn heading(&self, column: usize) -> Option<&str> {
        let row = self.headings.get(self.headings.len().saturating_sub(2))?;
        Some(name_and_unit(&row[column]).0).filter(|name| !name.is_empty())
    }

    /// The one column that is headed as time or frequency, if there is just one.
    pub(crate) fn axis(&self) -> Option<usize> {
        let is_axis = |name: &str| super::cells::AXES.iter().any(|axis| axis.eq_ignore_ascii_case(name));
        let mut found = (0..self.width).filter(|&column| self.heading(column).is_some_and(is_axis));
        found.next().filter(|_| found.next().is_none())
    }

    /// Whether the first column is the row numbers that pandas and R write, under no heading.
    pub(crate) fn is_indexed(&self) -> bool {
        let column = || self.values.iter().step_by(self.width);
        self.axis().is_some() && self.heading(0).is_none() && column().zip(column().skip(1)).all(|(a, b)| b - a == 1.0)
    }

    pub(crate) fn unit(&self, column: usize) -> Option<&str> {
        let last = self.headings.last()?;
        let bracketed = self.headings.iter().rev().find_map(|row| name_and_unit(&row[column]).1);
        // A row of units shows by its first, which is of time or frequency.
        const FIRST: [&str; 9] = ["s", "sec", "secs", "seconds", "ms", "us", "µs", "min", "hz"];
        let is_units = self.headings.len() > 1 && FIRST.iter().any(|unit| unit.eq_ignore_ascii_case(&last[0]));
        bracketed.or(is_units.then_some(&last[column])).filter(|unit| !unit.is_empty())
    }

    /// The column of this heading: as written, or else in any case, or else without its unit.
    pub(crate) fn column(&self, name: &str) -> Result<usize> {
        let folded = |text: &str| text.to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ");
        let wanted = folded(name);
        let tests: [&dyn Fn(&str) -> bool; 3] =
            [&|heading| heading == name, &|heading| folded(heading) == wanted, &|heading| {
                folded(name_and_unit(heading).0) == wanted
            }];
        for test in tests {
            let mut found = (0..self.width).filter(|&column| self.headings.iter().any(|row| test(&row[column])));
            match (found.next(), found.next()) {
                (Some(only), None) => return Ok(only),
                (Some(first), Some(second)) => {
                    let (name, first, second) = (quoted(name), first + 1, second + 1);
                    return Err(Error::input(format!("columns {first} and {second} are both headed {name}"))
                        .help("choose the column by its number"));
                }
                _ => {}
            }
        }
        let error = Error::input(format!("there is no column {}", quoted(name)));
        if self.headings.is_empty() {
            return Err(error.help("the table has no row with a heading for each column; choose columns by number"));
        }
        Err(error.suggest(name, (0..self.width.min(1000)).filter_map(|column| self.heading(column))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_table_gives_its_columns_in_any_order() {
        let values = Vec::from_iter((0..300_000).map(f64::from));
        let sheet = Sheet::of(Stored::dense(100_000, 3, values).unwrap()).unwrap();
        let expected = (0..100_000).flat_map(|row| [3 * row + 2, 3 * row]).map(f64::from);
        assert!(sheet.into_columns(&[2, 0]).unwrap().into_iter().eq(expected));
    }
}
