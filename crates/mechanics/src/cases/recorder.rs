//! What takes a case's response as it is computed.

use crate::Result;
use crate::response::Transient;

/// The times or the frequencies of a case's samples.
#[derive(Clone, Copy)]
pub struct Axis<'a> {
    pub count: usize,
    pub value: &'a (dyn Fn(usize) -> f64 + Sync),
}

/// Gets a transient's rows, with the number of the first.
pub(crate) type RowSink<'a> = dyn FnMut(usize, &[f64]) -> Result<()> + Send + 'a;

/// Takes one case's response. Every method does nothing by default.
pub(crate) trait Recorder: Send {
    /// A transient is about to begin, in this modal state.
    fn start(&mut self, _transient: &Transient) -> Result<()> {
        Ok(())
    }

    /// Comes before any rows, with the name of the method that solves the case.
    fn begin(&mut self, _method: &'static str, _axis: Axis<'_>) -> Result<()> {
        Ok(())
    }

    /// Rows of all the channels, in order from sample `first` on. A transient has one part, its values;
    /// a sweep two, the real and the imaginary; a random case one, its PSD.
    fn write(&mut self, _first: usize, _parts: &[&[f64]]) -> Result<()> {
        Ok(())
    }
}

/// Keeps nothing.
impl Recorder for () {}

/// Keeps all the rows.
#[derive(Default)]
pub(crate) struct Histories {
    pub(crate) real: Vec<f64>,
    /// Empty but in a sweep.
    pub(crate) imaginary: Vec<f64>,
}

impl Recorder for Histories {
    fn write(&mut self, _first: usize, parts: &[&[f64]]) -> Result<()> {
        [&mut self.real, &mut self.imaginary]
            .into_iter()
            .zip(parts)
            .for_each(|(all, rows)| all.extend_from_slice(rows));
        Ok(())
    }
}
