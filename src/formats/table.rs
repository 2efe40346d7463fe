//! Load tables: values against time, or against frequency.

use super::Source;
use super::file::{self, Opened};
use super::matrix::{self, Purpose};
use super::parse::record::Record;
use super::parse::table::{self, Sheet};
use super::parse::{Document, at2, uff};
use crate::{Code, Error, Result, Warnings};

/// A column of a table.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Column {
    /// By its heading.
    Name(String),
    /// By its place in the file, counted from 1.
    Number(usize),
}

/// Which table to read, and which of its columns.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct TableRequest {
    pub(crate) source: Source,
    /// The value columns; all but the time, unless given.
    pub(crate) columns: Option<Vec<Column>>,
    /// Unless given, the one headed as time or frequency, or else the first.
    pub(crate) time_column: Option<Column>,
    /// The step from row to row, where there is no time column.
    pub(crate) dt: Option<f64>,
}

/// At least one row of finite values, against a time that never runs backwards.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Table {
    pub(crate) time: Vec<f64>,
    /// Row by row.
    pub(crate) values: Vec<f64>,
    pub(crate) width: usize,
    /// The values' unit, if the file states one for them all.
    pub(crate) unit: Option<String>,
}

pub(crate) fn read_table(request: &TableRequest, warnings: &mut Warnings) -> Result<Table> {
    let source = &request.source;
    file::naming(&source.file, warnings, |warnings| {
        let sheet = match file::open(&source.file)? {
            // A title can make a table look like a deck.
            Opened::Document(Document::Plain(text) | Document::Nastran(text) | Document::Abaqus(text)) => {
                let sheet = table::parse(&text, &source.layout(request.dt.is_none()), warnings)?;
                source.choose("table", vec![sheet], |_| "")?
            }
            Opened::Document(Document::At2(text)) => of_record(vec![at2::parse(&text, warnings)?], request)?,
            Opened::Document(Document::Universal(bytes)) => of_record(uff::parse(&bytes)?.records, request)?,
            other => Sheet::of(matrix::one_of(other, source, Purpose::Rectangular, warnings)?)?,
        };
        select(sheet, request, warnings).map_err(|error| match &source.name {
            Some(name) => error.within(format_args!("`{name}`")),
            None => error,
        })
    })
}

fn of_record(records: Vec<Record>, request: &TableRequest) -> Result<Sheet> {
    let record = request.source.choose("record", records, |record| &record.name)?;
    if record.complex {
        return Err(Error::input(format!("the record `{}` is complex, but a table must be real", record.name)));
    }
    if request.dt.is_some() {
        return Err(Error::input("the record has its own times").help("leave out `dt`"));
    }
    Ok(Sheet::of_record(record))
}

fn select(sheet: Sheet, request: &TableRequest, warnings: &mut Warnings) -> Result<Table> {
    if sheet.height() == 0 {
        return Err(Error::input("the table has no rows"));
    }
    let find = |column: &Column| match *column {
        Column::Name(ref name) => sheet.column(name),
        Column::Number(number) if (1..=sheet.width).contains(&number) => Ok(number - 1),
        Column::Number(number) => {
            Err(Error::input(format!("there is no column {number}: they count from 1 to {}", sheet.width)))
        }
    };
    let time_column = match (&request.time_column, request.dt) {
        (Some(_), Some(_)) => return Err(Error::input("give a time column or `dt`, not both")),
        (Some(column), None) => Some(find(column)?),
        (None, Some(_)) => None,
        (None, None) => Some(time_by_heading(&sheet)),
    };
    let columns: Vec<usize> = match &request.columns {
        Some(columns) => columns.iter().map(find).collect::<Result<_>>()?,
        None => value_columns(&sheet, time_column, warnings)?,
    };

    if columns.is_empty() {
        return Err(Error::input("the table has no column of values beside its time")
            .help("if the only column holds the values, give their time step as `dt`"));
    }
    if let Some(column) = time_column.filter(|column| columns.contains(column)) {
        return Err(Error::input(format!("column {} is both the time and a value", column + 1))
            .help("columns count from 1, the time included; if there is no time column, give the step as `dt`"));
    }
    let time = match time_column {
        Some(column) => times(&sheet, column, warnings)?,
        None => even_times(request.dt.unwrap_or_default(), sheet.height())?,
    };
    let unit = sheet.unit(columns[0]).filter(|&unit| columns.iter().all(|&column| sheet.unit(column) == Some(unit)));
    let unit = unit.map(str::to_owned);
    Ok(Table { time, values: sheet.into_columns(&columns)?, width: columns.len(), unit })
}

/// A `T` beside an ascending first column is a thrust or a torque, not the time.
fn time_by_heading(sheet: &Sheet) -> usize {
    let spelt_out = |axis: usize| sheet.heading(axis).is_some_and(|name| name.len() > 1);
    sheet.axis().filter(|&axis| spelt_out(axis) || sheet.is_indexed() || !ascends(sheet, 0)).unwrap_or(0)
}

fn ascends(sheet: &Sheet, column: usize) -> bool {
    sheet.take(&[column]).is_ok_and(|values| values.is_sorted())
}

/// All but the time, row numbers and remarks.
fn value_columns(sheet: &Sheet, time_column: Option<usize>, warnings: &mut Warnings) -> Result<Vec<usize>> {
    if let Some(axis) = sheet.axis().filter(|&axis| time_column.is_none() && ascends(sheet, axis)) {
        return Err(Error::input(format!("`dt` is given, but column {} is headed as the time", axis + 1))
            .help("leave out `dt`, or choose the values with `columns`"));
    }
    if let Some(column) = sheet.remarks.first() {
        warnings.push(
            Code::DataIgnored
                .warning(format!("columns that hold only words, such as column {}, are left out", column + 1)),
        );
    }
    let is_value = |column: &usize| Some(*column) != time_column && sheet.remarks.binary_search(column).is_err();
    Ok((usize::from(sheet.is_indexed())..sheet.width).filter(is_value).collect())
}

fn even_times(dt: f64, count: usize) -> Result<Vec<f64>> {
    if dt > 0.0 && (dt * count as f64).is_finite() {
        Ok((0..count).map(|k| k as f64 * dt).collect())
    } else {
        Err(Error::input(format!("`dt` is {dt:e}, but must be positive and finite")))
    }
}

fn times(sheet: &Sheet, column: usize, warnings: &mut Warnings) -> Result<Vec<f64>> {
    let time = sheet.take(&[column])?;
    if let Some(row) = time.windows(2).position(|pair| pair[1] < pair[0]) {
        let error =
            Error::input(format!("time (or frequency) runs backwards, from {} to {}", time[row], time[row + 1]))
                .help(format!("column {} must ascend; if the table has no time column, give `dt`", column + 1));
        return Err(sheet.at_row(row + 1, error));
    }
    const SCALED: [&str; 9] = ["ms", "msec", "us", "µs", "μs", "min", "khz", "rad/s", "rpm"];
    if let Some(unit) = sheet.unit(column).filter(|unit| SCALED.contains(&unit.to_lowercase().as_str())) {
        warnings.push(
            Code::Units
                .warning(format!("column {} is headed `{unit}`, but its numbers are used as they stand", column + 1)),
        );
    }
    Ok(time)
}
