//! Tables of numbers as people and spreadsheets save them.
//!
//! The rows of numbers decide the delimiter and the decimal mark, and what stands above them is titles and
//! headings. Where two readings would give different numbers, the table is refused and the error names the
//! key that settles it.

mod cells;
mod dialect;
mod sheet;

use self::cells::{Delimiter, Line};
use self::dialect::Shape;
pub(crate) use self::sheet::Sheet;
use super::text::{self, quoted};
use crate::{Code, Error, Result, Warnings};

/// The decimal mark of a table. The other of the two marks may then group thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Decimal {
    /// `1.5`
    Point,
    /// `1,5`
    Comma,
}

/// What is known of a table beforehand.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Layout {
    pub(crate) decimal: Option<Decimal>,
    pub(crate) delimiter: Option<char>,
    pub(crate) skip_rows: Option<usize>,
    /// Whether one column would be of no use, so that `1,5` alone on a line is two numbers.
    pub(crate) several_columns: bool,
}

const SKIP_HELP: &str = "if the top of the file is not data, pass over it with `skip_rows`";

pub(crate) fn parse(text: &str, layout: &Layout, warnings: &mut Warnings) -> Result<Sheet> {
    let mut layout = *layout;
    let mut lines: Vec<Line<'_>> = Vec::new();
    let mut comments = Vec::new();
    for (number, line) in text::numbered(text).skip(layout.skip_rows.unwrap_or(0)) {
        if let Some(delimiter) = cells::declared_delimiter(line).filter(|_| lines.is_empty()) {
            layout.delimiter.get_or_insert(delimiter);
        } else if let Some(comment) = cells::comment(line) {
            comments.push(Line { number, text: comment });
        } else if !cells::is_blank(line) {
            let unframed = line.trim().strip_prefix('|').and_then(|line| line.strip_suffix('|'));
            lines.push(Line { number, text: cells::without_remark(unframed.unwrap_or(line)) });
        }
    }
    let shape = Shape::of(&lines, &layout)?;
    let (above, rows) = lines.split_at(first_data_row(&lines, &shape, warnings)?);
    if lines.last().is_some_and(|last| text.ends_with(last.text)) {
        text::check_last_number(text)?;
    }
    check_heading_width(above, &shape)?;
    // NumPy and gnuplot put the headings in a comment.
    let commented = comments.iter().rev().filter(|comment| comment.number < rows[0].number).take(2);
    let full = |line: &Line<'_>| cells::headings(line.text, shape.delimiter, shape.width());
    let mut headings: Vec<Vec<String>> = above.iter().rev().take(4).filter_map(full).collect();
    if headings.is_empty() {
        headings = commented.filter_map(full).collect();
    }
    headings.reverse();
    fill(Sheet::with_headings(shape.width(), headings), rows, &shape, &layout)
}

/// Where the titles and headings end. A line that might be data is never passed over in silence.
fn first_data_row(lines: &[Line<'_>], shape: &Shape, warnings: &mut Warnings) -> Result<usize> {
    let split = |line: &Line<'_>| -> Vec<String> { shape.split(line.text).into_iter().map(String::from).collect() };
    let is_data = |cells: &[String]| {
        cells.len() >= shape.width()
            && shape.numeric.iter().zip(cells).all(|(&numeric, c)| !numeric || cells::is_number(c))
    };
    let clean = lines.iter().position(|line| is_data(&split(line))).unwrap_or(lines.len());
    // Whatever stands above a full row of headings is a preamble, such as `Sample rate, 1000`.
    let is_wordy = |cells: &[String]| {
        !cells.iter().any(|cell| cells::is_number(cell) || cells::is_failed_number(cell))
            && !cells.iter().all(|cell| cell.is_empty() || cells::starts_like_number(cell))
    };
    let is_full = |line: &Line<'_>| cells::headings(line.text, shape.delimiter, shape.width()).is_some();
    let headed = lines[..clean].iter().rposition(|line| is_wordy(&split(line)) && is_full(line)).unwrap_or(0);
    for (index, line) in lines[..clean].iter().enumerate() {
        let cells = split(line);
        let words = cells.iter().filter(|cell| !cells::is_number(cell) && cell.contains(char::is_alphabetic)).count();
        let first = cells.first().map_or("", String::as_str);
        let opens_with_word = !first.is_empty() && !cells::starts_like_number(first) && !cells::is_failed_number(first);
        let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
        let numbers = cells.iter().filter(|cell| cells::is_number(cell)).count();
        let is_heading = is_wordy(&cells) || (cells::names_an_axis(first) && numbers < shape.width());
        let is_title = filled != shape.width() && numbers < shape.width() && (opens_with_word || words >= 2);
        if index < headed && opens_with_word {
            continue;
        }
        if !(is_heading || is_title || index < headed) {
            return Ok(index);
        }
        // Above a lone column nothing tells a heading with a digit in it from a mistyped number.
        let mistyped = shape.width() == 1 && index + 1 == clean && line.text.contains(|c: char| c.is_ascii_digit());
        if !is_heading || mistyped {
            warnings.push(Code::DataAssumed.warning(format!(
                "line {}, {}, is taken as a title",
                line.number,
                quoted(line.text)
            )));
        }
    }
    if clean == lines.len() { Err(Error::input("the file holds no rows of numbers")) } else { Ok(clean) }
}

/// More cells than headings is the mark of commas inside numbers.
fn check_heading_width(above: &[Line<'_>], shape: &Shape) -> Result<()> {
    let Some(line) = above.last().filter(|_| shape.delimiter == Delimiter::Mark(',')) else { return Ok(()) };
    let count = shape.split(line.text).len();
    if (2..shape.width()).contains(&count) {
        return Err(Error::input(format!("there are {count} headings, but the rows have {} cells", shape.width()))
            .help("numbers with commas need quotes or another `delimiter`; a title can be passed over with `skip_rows`")
            .on_line(line.number));
    }
    Ok(())
}

fn fill(mut sheet: Sheet, rows: &[Line<'_>], shape: &Shape, layout: &Layout) -> Result<Sheet> {
    let marks = shape.marks(rows, layout)?;
    // For each column, whether any cell is filled, and whether any is meant as a number.
    let mut kinds = vec![(false, false); sheet.width];
    for (index, line) in rows.iter().enumerate() {
        let cells = shape.split(line.text);
        let help =
            if index == 0 { SKIP_HELP } else { "mend the row, or say how to read it with `delimiter` and `decimal`" };
        if cells.len() < sheet.width || cells[sheet.width..].iter().any(|cell| !cell.is_empty()) {
            let cause = if cells.len() < sheet.width { "a cell is missing" } else { "there are too many cells" };
            let (shown, count) = (quoted(line.text), cells.len());
            return Err(Error::input(format!("{cause}: {shown} has {count}, but other rows have {}", sheet.width))
                .help(help)
                .on_line(line.number));
        }
        let fault = |column: usize| {
            let error = match &cells[column] {
                cell if cell.is_empty() => Error::input("the cell is empty").help("fill it in, or remove the row"),
                cell => Error::input(format!("{} is not a finite number", quoted(cell))).help(if index == 0 {
                    "mend the cell, leave its column out with `columns`, or pass over a title with `skip_rows`"
                } else {
                    "mend the cell, leave its column out with `columns`, or set `decimal` to `point` or `comma`"
                }),
            };
            error.within(format_args!("line {}, column {}", line.number, column + 1))
        };
        for ((filled, numbers), cell) in
            kinds.iter_mut().zip(&cells).filter(|((_, numbers), cell)| !numbers && !cell.is_empty())
        {
            *numbers = cells::starts_like_number(cell) || cells::is_failed_number(cell) || cells::is_number(cell);
            *filled = true;
        }
        sheet.push_row(line.number, cells.iter().map(|cell| marks.number(cell)), fault);
    }
    sheet.remarks = (0..sheet.width).filter(|&column| kinds[column] == (true, false)).collect();
    Ok(sheet)
}
