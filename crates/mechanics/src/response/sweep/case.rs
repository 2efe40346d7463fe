//! A frequency-response load case.

use std::sync::Arc;

use num_complex::Complex64;

use crate::response::load::Load;
use crate::response::signal::{Rows, Spacing};
use crate::{Error, Result};

const MAX_POINTS: usize = 100_000_000;

/// A frequency within this share of a table's end is on it, since a grid's points carry round-off.
pub(super) const AT_END: f64 = 1e-12;

/// The complex amplitude of a steady load `exp(+i w t)`, which may vary with frequency.
#[derive(Clone, Debug, PartialEq)]
pub struct Harmonic {
    factor: Complex64,
    table: Option<(Arc<Rows>, Spacing)>,
}

impl Harmonic {
    /// The same amplitude at all frequencies. A positive phase leads.
    pub fn new(amplitude: f64, phase_deg: f64) -> Self {
        // Quarter turns are exact, so that a real load has no imaginary round-off.
        let turn = match phase_deg.rem_euclid(360.0) {
            90.0 => Complex64::I,
            180.0 => -Complex64::ONE,
            270.0 => -Complex64::I,
            angle => Complex64::cis(angle.to_radians()),
        };
        Self { factor: amplitude * turn, table: None }
    }

    /// Multiplies by a table against frequency, zero outside its rows. Between rows it is linear,
    /// or with [`Spacing::Log`] straight on log-log axes.
    ///
    /// # Errors
    /// If frequency runs backwards, or a log-log table is not positive.
    pub fn shaped(self, hz: Vec<f64>, values: Vec<f64>, between: Spacing) -> Result<Self> {
        if between == Spacing::Log && hz.iter().chain(&values).any(|&value| value <= 0.0) {
            return Err(Error::input("a log-log table must have positive frequencies and values"));
        }
        Ok(Self { table: Some((Arc::new(Rows::new("frequency", hz, values)?), between)), ..self })
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.table.as_ref().map_or(1, |table| table.0.width)
    }

    /// The frequencies that a table covers.
    pub(crate) fn band(&self) -> Option<(f64, f64)> {
        self.table.as_ref().map(|(rows, _)| (rows.at[0], rows.at[rows.at.len() - 1]))
    }

    /// The frequencies of a table's rows.
    pub(super) fn corners(&self) -> &[f64] {
        self.table.as_ref().map_or(&[], |(rows, _)| &rows.at)
    }

    /// Its largest magnitude.
    pub(crate) fn largest(&self) -> f64 {
        self.factor.norm() * self.table.as_ref().map_or(1.0, |(rows, _)| rows.largest())
    }

    pub(crate) fn at(&self, hz: f64, column: usize) -> Complex64 {
        let (Some((rows, between)), Some((low, high))) = (&self.table, self.band()) else { return self.factor };
        if hz < low * (1.0 - AT_END) || hz > high * (1.0 + AT_END) {
            return Complex64::ZERO;
        }
        let after = rows.at.partition_point(|&row| row <= hz);
        let (from, to) = (after.saturating_sub(1), after.min(rows.at.len() - 1));
        let ((x0, y0), (x1, y1)) = ((rows.at[from], rows.row(from)[column]), (rows.at[to], rows.row(to)[column]));
        self.factor
            * match between {
                _ if from == to => y0,
                Spacing::Linear => y0 + (y1 - y0) * (hz - x0) / (x1 - x0),
                Spacing::Log => y0 * (y1 / y0).powf((hz / x0).ln() / (x1 / x0).ln()),
            }
    }
}

/// Steady loads, and the frequencies at which they act.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sweep {
    hz: Arc<[f64]>,
    /// The loads, which add up.
    pub loads: Vec<Load<Harmonic>>,
}

impl Sweep {
    /// At these frequencies; no loads yet.
    ///
    /// # Errors
    /// If there are none, or one is negative or not finite.
    pub fn at(hz: Vec<f64>) -> Result<Self> {
        match hz.iter().find(|hz| !(0.0..f64::INFINITY).contains(*hz)) {
            Some(bad) => Err(Error::input(format!("a frequency must be zero or positive, not {bad}"))),
            None if hz.is_empty() => Err(Error::input("a sweep needs at least one frequency")),
            None => Ok(Self { hz: hz.into(), loads: Vec::new() }),
        }
    }

    /// At `points` frequencies from `from_hz` to `to_hz`, both included.
    ///
    /// # Errors
    /// If the ends are out of order, there are too few or too many points, or a log sweep starts at 0.
    pub fn between(from_hz: f64, to_hz: f64, points: usize, spacing: Spacing) -> Result<Self> {
        if !(from_hz >= 0.0 && (to_hz > from_hz || (to_hz == from_hz && points == 1))) {
            return Err(Error::input(format!(
                "a sweep must rise from zero or more, not go from {from_hz} to {to_hz} Hz"
            )));
        }
        if !(1 + usize::from(to_hz > from_hz)..=MAX_POINTS).contains(&points) {
            return Err(Error::input(format!("a sweep has from 2 to {MAX_POINTS} points, not {points}")));
        }
        if spacing == Spacing::Log && from_hz == 0.0 {
            return Err(Error::input("a log sweep cannot start at 0 Hz"));
        }
        let intervals = (points - 1) as f64;
        let at = |point: usize| match spacing {
            _ if point + 1 == points => to_hz,
            Spacing::Linear => from_hz + point as f64 * ((to_hz - from_hz) / intervals),
            Spacing::Log => from_hz * (to_hz / from_hz).powf(point as f64 / intervals),
        };
        Self::at((0..points).map(at).collect())
    }

    /// Adds a load.
    #[must_use]
    pub fn with_load(mut self, load: Load<Harmonic>) -> Self {
        self.loads.push(load);
        self
    }

    /// The distance between the frequencies on either side of this one.
    #[doc(hidden)]
    pub fn spacing_at(&self, hz: f64) -> f64 {
        let nearest =
            |side: f64| self.hz.iter().map(|point| side * (point - hz)).filter(|&gap| gap >= 0.0).reduce(f64::min);
        nearest(1.0).unwrap_or(0.0) + nearest(-1.0).unwrap_or(0.0)
    }

    /// The frequencies.
    pub fn hz(&self) -> &[f64] {
        &self.hz
    }
}
