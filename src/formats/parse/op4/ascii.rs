//! Text OP4: integers eight columns wide, and values in the Fortran format that the header names.

use super::super::stored::Stored;
use super::super::text::{self, columns};
use super::{Builder, Header, unpack};
use crate::{Code, Error, Result, Warnings};

/// How many values stand on a line, and how wide each is.
#[derive(Clone, Copy)]
struct Format {
    per_line: usize,
    width: usize,
}

impl Format {
    /// From the likes of `1P,3E23.16`.
    fn parse(text: &str) -> Option<Self> {
        let text = text.trim_end_matches("|I16").trim_matches([' ', '(', ')']).to_ascii_uppercase();
        if text.is_empty() {
            return Some(Self { per_line: 5, width: 16 });
        }
        let descriptor = text.rsplit(['P', ',']).next()?;
        let (per_line, rest) = descriptor.trim().split_once(['E', 'D', 'G', 'F'])?;
        let per_line = if per_line.is_empty() { 1 } else { per_line.parse().ok().filter(|&count| count > 0)? };
        Some(Self { per_line, width: rest.split('.').next()?.parse().ok()? })
    }
}

fn header(line: &str) -> Option<(Header, Format)> {
    // Sizes of eight digits and a sign get sixteen columns.
    [[8, 8, 8, 8], [16, 16, 8, 8], [16, 16, 16, 16]].into_iter().find_map(|widths| {
        let (mut numbers, mut at) = ([0; 4], 0);
        for (number, width) in numbers.iter_mut().zip(widths) {
            *number = line.get(at..at + width)?.trim_start().parse().ok()?;
            at += width;
        }
        let (name, format) = (columns(line, at, 8), columns(line, at + 8, usize::MAX));
        // Otherwise a table of integers would pass.
        let marked = !format.is_empty() || name.starts_with(|c: char| c.is_ascii_alphabetic());
        Header::new(numbers, name).zip(Format::parse(format)).filter(|_| marked)
    })
}

struct Lines<'a> {
    rest: std::str::Lines<'a>,
    /// The number of the line last taken.
    number: usize,
}

impl<'a> Lines<'a> {
    fn next(&mut self) -> Result<&'a str> {
        loop {
            let line = self.rest.next().ok_or_else(|| text::cut_off("before the matrix's closing record"))?;
            self.number += 1;
            if !line.trim().is_empty() {
                return Ok(line);
            }
        }
    }

    fn integers<const N: usize>(&mut self) -> Result<[i64; N]> {
        let mut numbers = [0; N];
        for (number, field) in numbers.iter_mut().zip(text::fortran_fields(self.next()?, 8, N)?) {
            *number = text::integer(field)?;
        }
        Ok(numbers)
    }

    fn values(&mut self, count: i64, format: Format) -> Result<Vec<f64>> {
        let count = usize::try_from(count).map_err(|_| Error::input(format!("a run cannot hold {count} values")))?;
        let mut values = Vec::new();
        while values.len() < count {
            for field in text::fortran_fields(self.next()?, format.width, format.per_line.min(count - values.len()))? {
                values.push(text::real(field)?);
            }
        }
        Ok(values)
    }

    fn matrix(&mut self, header: &Header, format: Format) -> Result<Stored> {
        let mut matrix = Builder::new(header)?;
        loop {
            let [column, row, mut words] = self.integers()?;
            if !matrix.start(column)? {
                // One dummy value follows, whatever the count says.
                self.next()?;
                return matrix.finish();
            }
            if row != 0 {
                matrix.add(row, &self.values(words, format)?)?;
                continue;
            }
            // In a sparse column the counts are of 32-bit words, string headers included.
            while words > 0 {
                let [length, row] =
                    if header.is_bigmat() { self.integers()? } else { unpack(self.integers::<1>()?[0]) };
                let left = words - i64::from(header.is_bigmat());
                if !(1..=left).contains(&length) {
                    return Err(Error::input(format!("a string of {length} words does not fit the column's {left}")));
                }
                words = left - length;
                matrix.add(row, &self.values((length - 1) / if header.is_double() { 2 } else { 1 }, format)?)?;
            }
        }
    }
}

pub(crate) fn recognise(text: &str) -> bool {
    text.lines().find(|line| !line.trim().is_empty()).and_then(header).is_some()
}

pub(crate) fn parse(text: &str, warnings: &mut Warnings) -> Result<Vec<Stored>> {
    let mut lines = Lines { rest: text.lines(), number: 0 };
    let (mut matrices, mut skipping) = (Vec::new(), false);
    while let Ok(line) = lines.next() {
        let (found, number) = (header(line), lines.number);
        let offset = line.as_ptr().addr() - text.as_ptr().addr();
        if let Some((header, format)) = &found {
            let matrix = lines.matrix(header, *format);
            let place = format!("matrix `{}`, line {}", header.name, lines.number);
            matrices.push(matrix.map_err(|error| error.within(place))?);
        } else if !skipping && offset + line.len() == text.len() && text::integer(columns(line, 0, 8)).is_ok() {
            return Err(text::cut_off("inside a matrix's header").on_line(number));
        } else if !skipping {
            warnings.push(
                Code::DataIgnored
                    .warning(format!("line {number}, at offset {offset}, does not start a matrix, and is ignored")),
            );
        }
        skipping = found.is_none();
    }
    Ok(matrices)
}
