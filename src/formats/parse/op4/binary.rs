//! Binary OP4: Fortran records, each between two copies of its length in bytes.

use super::super::stored::Stored;
use super::super::text;
use super::{Builder, Header, unpack};
use crate::{Code, Error, Result, Warnings};

#[derive(Clone, Copy)]
struct Encoding {
    big_endian: bool,
    /// Bytes in a record's length.
    marker: usize,
    /// Bytes in an integer.
    word: usize,
}

impl Encoding {
    /// A header is six words long, and so its length tells the byte order and the size of a word.
    fn of(bytes: &[u8]) -> Option<Self> {
        let sizes = [(4, 4), (4, 8), (8, 4), (8, 8)].into_iter();
        let all = sizes.flat_map(|(marker, word)| [false, true].map(|big_endian| Self { big_endian, marker, word }));
        let mut fitting = all.filter(|encoding| bytes.starts_with(&encoding.header_marker()));
        fitting.clone().find(|encoding| encoding.record(bytes).is_some()).or_else(|| fitting.next())
    }

    fn header_marker(self) -> Vec<u8> {
        let mut marker = vec![0; self.marker];
        marker[if self.big_endian { self.marker - 1 } else { 0 }] = 6 * self.word as u8;
        marker
    }

    fn bits(self, bytes: &[u8]) -> u64 {
        let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        if self.big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rfold(0, push) }
    }

    /// The first `N` integers, and what follows them.
    fn integers<const N: usize>(self, bytes: &[u8]) -> Option<([i64; N], &[u8])> {
        let (words, rest) = bytes.split_at_checked(N * self.word)?;
        let signed = |bits: u64| if self.word == 4 { i64::from(bits as i32) } else { bits as i64 };
        Some((std::array::from_fn(|k| signed(self.bits(&words[k * self.word..][..self.word]))), rest))
    }

    /// The first record's content, and what follows the record.
    fn record(self, bytes: &[u8]) -> Option<(&[u8], &[u8])> {
        let (opening, rest) = bytes.split_at_checked(self.marker)?;
        let (content, rest) = rest.split_at_checked(usize::try_from(self.bits(opening)).ok()?)?;
        Some((content, rest.strip_prefix(opening)?))
    }

    fn header(self, record: &[u8]) -> Option<Header> {
        let (numbers, name) = self.integers(record).filter(|_| record.len() == 6 * self.word)?;
        // A word holds four characters, and blanks after them if it is longer.
        let padded = self.word == 8 && name[4..8].iter().all(|byte| b" \0".contains(byte));
        let name = if padded { [&name[..4], &name[8..]].concat() } else { name.to_vec() };
        Header::new(numbers, &text::decode_line(&name))
    }

    fn add_run(self, matrix: &mut Builder<'_>, row: i64, bytes: &[u8]) -> Result<()> {
        // With 64-bit words even single precision takes eight bytes.
        let size = if matrix.header.is_double() { 8 } else { self.word };
        if !bytes.len().is_multiple_of(size) {
            return Err(Error::input(format!("{} bytes are not a whole number of values", bytes.len())));
        }
        let value = |bits: u64| if size == 8 { f64::from_bits(bits) } else { f32::from_bits(bits as u32).into() };
        matrix.add(row, &bytes.chunks_exact(size).map(|bytes| value(self.bits(bytes))).collect::<Vec<_>>())
    }

    /// Adds a column's record. False if it is the closing one.
    fn add_column(self, matrix: &mut Builder<'_>, record: &[u8]) -> Result<bool> {
        let short = || Error::input("a record is shorter than its content says");
        let ([column, row, _], mut rest) = self.integers(record).ok_or_else(short)?;
        if !matrix.start(column)? {
            return Ok(false);
        }
        if row != 0 {
            return self.add_run(matrix, row, rest).map(|()| true);
        }
        while !rest.is_empty() {
            let string = if matrix.header.is_bigmat() {
                self.integers(rest)
            } else {
                self.integers(rest).map(|([packed], rest)| (unpack(packed), rest))
            };
            let ([words, row], values) = string.ok_or_else(short)?;
            let length = usize::try_from(words).ok().and_then(|words| words.checked_sub(1)?.checked_mul(self.word));
            let run;
            (run, rest) = length.and_then(|length| values.split_at_checked(length)).ok_or_else(short)?;
            self.add_run(matrix, row, run)?;
        }
        Ok(true)
    }

    /// Reads the columns after a header. On an error `rest` starts at the faulty record.
    fn matrix(self, header: &Header, rest: &mut &[u8]) -> Result<Stored> {
        let mut matrix = Builder::new(header)?;
        loop {
            let broken = || Error::input("the file is cut off or damaged: a record is not whole");
            let (record, after) = self.record(rest).ok_or_else(broken)?;
            let more = self.add_column(&mut matrix, record)?;
            *rest = after;
            if !more {
                return matrix.finish();
            }
        }
    }
}

pub(crate) fn recognise(bytes: &[u8]) -> bool {
    Encoding::of(bytes).is_some()
}

pub(crate) fn parse(bytes: &[u8], warnings: &mut Warnings) -> Result<Vec<Stored>> {
    let encoding = Encoding::of(bytes).ok_or_else(|| Error::input("the file is not binary OP4"))?;
    let (mut matrices, mut rest, mut skipping) = (Vec::new(), bytes, false);
    while !rest.is_empty() {
        let offset = bytes.len() - rest.len();
        let Some((record, after)) = encoding.record(rest) else {
            let marker = encoding.header_marker();
            let like_header = rest.starts_with(&marker) || marker.starts_with(rest);
            if matrices.is_empty() || (like_header && rest.len() < 6 * encoding.word + 2 * encoding.marker) {
                return Err(Error::input(format!(
                    "byte {offset}: the file is cut off or damaged in a matrix's header"
                )));
            }
            warnings.push(
                Code::DataIgnored.warning(format!(
                    "the {} bytes from offset {offset} on cannot be read, and are ignored",
                    rest.len()
                )),
            );
            break;
        };
        rest = after;
        let header = encoding.header(record);
        if let Some(header) = &header {
            let matrix = encoding.matrix(header, &mut rest);
            let place = format!("matrix `{}`, byte {}", header.name, bytes.len() - rest.len());
            matrices.push(matrix.map_err(|error| error.within(place))?);
        } else if !skipping {
            warnings.push(
                Code::DataIgnored
                    .warning(format!("the record at byte offset {offset} is not a matrix, and is ignored")),
            );
        }
        skipping = header.is_none();
    }
    if matrices.is_empty() {
        return Err(Error::input("byte 0: the first record is not the header of an OP4 matrix"));
    }
    Ok(matrices)
}
