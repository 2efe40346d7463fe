//! Every plotted number, as little-endian `f64` in one run of base64, within a limit of size.

use std::collections::HashMap;

use base64::Engine;

/// What one entry of an index into the store takes in the page's JSON, at most.
pub(super) const ENTRY_BYTES: usize = 96;

pub(super) struct Store {
    bytes: Vec<u8>,
    /// The bytes of the page that are still free.
    room: usize,
    /// Where each axis is; most cases share theirs.
    axes: HashMap<Vec<u64>, usize>,
}

/// The bytes of the page that this many numbers take, with their entry.
pub(super) fn cost(numbers: usize) -> usize {
    (32 * numbers).div_ceil(3) + ENTRY_BYTES
}

impl Store {
    pub(super) fn new(room: usize) -> Self {
        Self { bytes: Vec::new(), room, axes: HashMap::new() }
    }

    pub(super) fn room(&self) -> usize {
        self.room
    }

    fn append(&mut self, numbers: &[f64]) -> usize {
        let place = self.bytes.len() / 8;
        self.bytes.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
        place
    }

    /// The place of the first number; `None` if they do not fit.
    pub(super) fn add(&mut self, numbers: &[f64]) -> Option<usize> {
        self.room = self.room.checked_sub(cost(numbers.len()))?;
        Some(self.append(numbers))
    }

    /// The places of a curve's axis and of its values; `None` if they do not both fit.
    pub(super) fn add_curve(&mut self, axis: &[f64], values: &[f64]) -> Option<[usize; 2]> {
        let key = Vec::from_iter(axis.iter().map(|x| x.to_bits()));
        let known = self.axes.get(&key).copied();
        self.room = self.room.checked_sub(cost(values.len() + if known.is_some() { 0 } else { axis.len() }))?;
        let place = known.unwrap_or_else(|| self.append(axis));
        self.axes.insert(key, place);
        Some([place, self.append(values)])
    }

    pub(super) fn encoded(&self) -> String {
        base64::engine::general_purpose::STANDARD.encode(&self.bytes)
    }
}
