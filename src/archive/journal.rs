//! A file of entries that only grows, each after its length and its CRC-32.
//!
//! Whenever its writer dies, the entries before the first that is cut off or damaged are sound.
//! Only the build that wrote a journal reads past its first entry, so the layout needs no version.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

const LEAD: usize = 12;

pub(super) struct Journal {
    /// The first entry. It is written with the second, so that a journal of no use is empty.
    header: Vec<u8>,
    /// The length of the whole entries.
    length: Mutex<u64>,
}

fn checksum(bytes: &[u8]) -> [u8; 4] {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum().to_le_bytes()
}

fn framed(entry: &[u8]) -> Vec<u8> {
    [&(entry.len() as u64).to_le_bytes()[..], &checksum(entry), entry].concat()
}

impl Journal {
    pub(super) fn new(header: &str) -> Self {
        Self { header: framed(header.as_bytes()), length: Mutex::new(0) }
    }

    /// An entry that fails is written over by the next.
    pub(super) fn append(&self, mut file: &File, entry: &Encoder) -> io::Result<()> {
        let mut bytes = framed(&entry.0);
        let mut length = self.length.lock().unwrap_or_else(PoisonError::into_inner);
        if *length == 0 {
            bytes = [&self.header[..], &bytes].concat();
        }
        file.seek(SeekFrom::Start(*length))?;
        file.write_all(&bytes)?;
        *length += bytes.len() as u64;
        Ok(())
    }
}

/// The sound entries of a journal, one at a time, starting with its header.
pub(super) fn entries(mut file: &File) -> impl Iterator<Item = Vec<u8>> {
    let mut reader = file.rewind().ok().map(|()| BufReader::new(file));
    let next = move || {
        let (reader, mut lead, mut entry) = (reader.as_mut()?, [0; LEAD], Vec::new());
        reader.read_exact(&mut lead).ok()?;
        let length = u64::from_le_bytes(*lead.first_chunk()?);
        reader.take(length).read_to_end(&mut entry).ok()?;
        (length > 0 && entry.len() as u64 == length && lead.ends_with(&checksum(&entry))).then_some(entry)
    };
    std::iter::from_fn(next).fuse()
}

/// Builds an entry.
#[derive(Default)]
pub(super) struct Encoder(Vec<u8>);

impl Encoder {
    pub(super) fn count(&mut self, count: u64) -> &mut Self {
        self.0.extend_from_slice(&count.to_le_bytes());
        self
    }

    fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.count(bytes.len() as u64).0.extend_from_slice(bytes);
        self
    }

    pub(super) fn text(&mut self, text: &str) -> &mut Self {
        self.bytes(text.as_bytes())
    }

    pub(super) fn numbers(&mut self, numbers: &[f64]) -> &mut Self {
        self.bytes(bytemuck::cast_slice(numbers))
    }

    pub(super) fn list<T>(
        &mut self,
        items: &[T],
        each: impl for<'e> Fn(&'e mut Self, &T) -> &'e mut Self,
    ) -> &mut Self {
        items.iter().fold(self.count(items.len() as u64), each)
    }
}

/// Takes an entry apart, in the order in which an [`Encoder`] built it.
pub(super) struct Decoder<'a>(pub(super) &'a [u8]);

impl Decoder<'_> {
    pub(super) fn count(&mut self) -> Option<u64> {
        Some(u64::from_le_bytes(self.0.split_off(..8)?.try_into().ok()?))
    }

    fn bytes(&mut self) -> Option<&[u8]> {
        let length = self.count()? as usize;
        self.0.split_off(..length)
    }

    pub(super) fn text(&mut self) -> Option<String> {
        String::from_utf8(self.bytes()?.to_vec()).ok()
    }

    pub(super) fn numbers(&mut self) -> Option<Vec<f64>> {
        Some(self.bytes()?.as_chunks().0.iter().map(|&bytes| f64::from_ne_bytes(bytes)).collect())
    }

    pub(super) fn list<T>(&mut self, each: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.count()?).map(|_| each(self)).collect()
    }
}
