//! The large datasets, which are written by rows as they are computed, and how they are stored.
//!
//! A journal holds no copy of a history, only where its bytes lie in the HDF5 file and their
//! checksum. So it can be read back without HDF5, from a file whose structure is not to be trusted.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use flate2::Crc;
use flate2::read::ZlibDecoder;
use hdf5::{Dataset, Group, H5Type};
use ndarray::ArrayView2;

use super::journal::{Decoder, Encoder};

/// The values of a compressed chunk, and of a block that is copied. A chunk fits HDF5's cache of 1 MiB.
const BLOCK_VALUES: usize = 1 << 16;

/// Fewer values than this wait for more, since each write has a cost of its own.
const LEAST_WRITTEN: usize = 1 << 14;

/// Higher levels of deflate take longer and gain next to nothing on floats.
const DEFLATE_LEVEL: u8 = 1;

/// How histories are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Storage {
    pub(crate) is_compressed: bool,
    pub(crate) is_single: bool,
}

/// An axis, or rows of channels, being written.
pub(super) struct History {
    pub(super) dataset: Dataset,
    pub(super) rows: usize,
    width: usize,
    is_axis: bool,
    storage: Storage,
    /// Of the values as stored, if a journal wants it.
    checksum: Option<Crc>,
    /// Each channel's largest magnitude before rounding; kept only in single precision.
    pub(super) largest: Vec<f64>,
    /// The latest rows, until there are enough to write or the last has come.
    waiting: Vec<f64>,
}

/// Where a finished history lies in its file.
pub(super) struct Placement {
    rows: usize,
    width: usize,
    storage: Storage,
    checksum: u32,
    /// The address of each chunk, or of the whole.
    addresses: Vec<u64>,
}

fn block_rows(rows: usize, width: usize) -> usize {
    (BLOCK_VALUES / width.max(1)).min(rows).max(1)
}

impl History {
    /// `shape` is the number of rows and, unless this is an axis, of channels.
    pub(super) fn create(
        group: &Group,
        name: &str,
        shape: &[usize],
        mut storage: Storage,
        is_journaled: bool,
    ) -> hdf5::Result<Self> {
        let (rows, width) = (shape[0], shape.get(1).copied().unwrap_or(1));
        let mut builder = if storage.is_single { group.new_dataset::<f32>() } else { group.new_dataset::<f64>() };
        storage.is_compressed &= rows * width > 0;
        if storage.is_compressed {
            builder = builder.chunk(&[block_rows(rows, width), width][..shape.len()]).shuffle().deflate(DEFLATE_LEVEL);
        }
        let (dataset, checksum) = (builder.shape(shape).create(name)?, is_journaled.then(Crc::new));
        let largest = vec![0.0; if storage.is_single { width } else { 0 }];
        Ok(Self { dataset, rows, width, is_axis: shape.len() == 1, storage, checksum, largest, waiting: Vec::new() })
    }

    /// Stores whole rows from row `first` on. They must come in order.
    pub(super) fn write(&mut self, first: usize, values: &[f64]) -> hdf5::Result<()> {
        if values.is_empty() {
            return Ok(());
        }
        if self.waiting.is_empty() && values.len() >= LEAST_WRITTEN {
            return self.write_now(first, values);
        }
        self.waiting.extend_from_slice(values);
        let end = first + values.len() / self.width;
        if self.waiting.len() < LEAST_WRITTEN && end < self.rows {
            return Ok(());
        }
        let waiting = std::mem::take(&mut self.waiting);
        self.write_now(end - waiting.len() / self.width, &waiting)
    }

    fn write_now(&mut self, first: usize, values: &[f64]) -> hdf5::Result<()> {
        if !self.storage.is_single {
            return self.store(first, values);
        }
        for row in values.chunks_exact(self.width) {
            self.largest.iter_mut().zip(row).for_each(|(largest, value)| *largest = largest.max(value.abs()));
        }
        self.store(first, &Vec::from_iter(values.iter().map(|&value| value as f32)))
    }

    fn store<T: H5Type + bytemuck::Pod>(&mut self, first: usize, values: &[T]) -> hdf5::Result<()> {
        self.checksum.iter_mut().for_each(|checksum| checksum.update(bytemuck::cast_slice(values)));
        match values.len().checked_div(self.width).unwrap_or(0) {
            0 => Ok(()),
            count if self.is_axis => self.dataset.write_slice(values, first..first + count),
            count => {
                let rows = ArrayView2::from_shape((count, self.width), values)?;
                self.dataset.write_slice(rows, (first..first + count, ..))
            }
        }
    }

    /// The blocks in which to copy another history of this size: each one's rows.
    pub(super) fn blocks(&self) -> impl Iterator<Item = std::ops::Range<usize>> + use<> {
        let (rows, each) = (self.rows, block_rows(self.rows, self.width));
        (0..rows).step_by(each).map(move |first| first..rows.min(first + each))
    }

    /// Sees all of it into the file.
    pub(super) fn finish(&mut self) -> hdf5::Result<Placement> {
        if self.storage.is_compressed {
            // Left to the dataset's drop, a failure to write the last chunk would go unnoticed.
            self.dataset.flush()?;
        }
        // A chunk without an address only makes its case run again.
        let chunk = |index| self.dataset.chunk_info(index).map(|chunk| chunk.addr);
        let addresses = match (&self.checksum, self.storage.is_compressed) {
            (None, _) => Vec::new(),
            (_, true) => (0..self.blocks().count()).map_while(chunk).collect(),
            (_, false) => self.dataset.offset().into_iter().collect(),
        };
        let checksum = self.checksum.as_ref().map_or(0, Crc::sum);
        Ok(Placement { rows: self.rows, width: self.width, storage: self.storage, checksum, addresses })
    }
}

impl Placement {
    /// Hands `take` the first row and the values of each block, and says whether the checksum held.
    pub(super) fn read<E>(&self, file: &File, mut take: impl FnMut(usize, &[f64]) -> Result<(), E>) -> Result<bool, E> {
        let (each, mut checksum) = (block_rows(self.rows, self.width), Crc::new());
        for first in (0..self.rows).step_by(each).filter(|_| self.width > 0) {
            let Ok(bytes) = self.block(file, first, each) else { return Ok(false) };
            checksum.update(&bytes);
            let values: Vec<f64> = if self.storage.is_single {
                bytes.as_chunks().0.iter().map(|&bytes| f32::from_ne_bytes(bytes).into()).collect()
            } else {
                bytes.as_chunks().0.iter().map(|&bytes| f64::from_ne_bytes(bytes)).collect()
            };
            take(first, &values)?;
        }
        Ok(checksum.sum() == self.checksum)
    }

    /// The bytes of the values in at most `each` rows from `first` on.
    fn block(&self, mut file: &File, first: usize, each: usize) -> io::Result<Vec<u8>> {
        let size = if self.storage.is_single { size_of::<f32>() } else { size_of::<f64>() };
        let (index, skipped) = if self.storage.is_compressed { (first / each, 0) } else { (0, first) };
        let address = self.addresses.get(index).ok_or(io::ErrorKind::NotFound)?;
        file.seek(SeekFrom::Start(address + (skipped * self.width * size) as u64))?;
        let mut bytes = vec![0; each.min(self.rows - first) * self.width * size];
        if self.storage.is_compressed {
            // A chunk is always whole, and holds the first byte of every value, then the second, and so on.
            let mut shuffled = vec![0; each * self.width * size];
            ZlibDecoder::new(file).read_exact(&mut shuffled)?;
            for (byte, plane) in shuffled.chunks_exact(each * self.width).enumerate() {
                bytes.chunks_exact_mut(size).zip(plane).for_each(|(value, &from)| value[byte] = from);
            }
        } else {
            file.read_exact(&mut bytes)?;
        }
        Ok(bytes)
    }

    pub(super) fn encode<'e>(&self, out: &'e mut Encoder) -> &'e mut Encoder {
        out.count(self.rows as u64).count(self.width as u64).count(self.checksum.into());
        out.count(self.storage.is_compressed.into()).count(self.storage.is_single.into());
        out.list(&self.addresses, |out, &address| out.count(address))
    }

    pub(super) fn decode(from: &mut Decoder<'_>) -> Option<Self> {
        Some(Self {
            rows: from.count()? as usize,
            width: from.count()? as usize,
            checksum: from.count()? as u32,
            storage: Storage { is_compressed: from.count()? > 0, is_single: from.count()? > 0 },
            addresses: from.list(Decoder::count)?,
        })
    }
}
