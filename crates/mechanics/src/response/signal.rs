//! Functions of time.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use super::wave::Wave;
use crate::{Error, Result};

/// A value below this share of a signal's largest is zero, as a sine is after whole cycles but for round-off.
pub(super) const NO_VALUE: f64 = 1e-9;

/// How frequencies are spread between two ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spacing {
    /// In equal steps.
    #[default]
    Linear,
    /// In equal ratios.
    Log,
}

/// Rows of values against a time or a frequency that never falls.
#[derive(Debug, PartialEq)]
pub(super) struct Rows {
    pub(super) at: Vec<f64>,
    values: Vec<f64>,
    pub(super) width: usize,
}

impl Rows {
    /// `name` says what the first column is.
    pub(super) fn new(name: &str, at: Vec<f64>, values: Vec<f64>) -> Result<Self> {
        if at.is_empty() || values.is_empty() || !values.len().is_multiple_of(at.len()) {
            return Err(Error::input(format!("a table needs rows of a {name} and at least one value")));
        }
        let width = values.len() / at.len();
        let bad = |row: &usize| {
            !(at[*row].is_finite() && values[row * width..][..width].iter().all(|value| value.is_finite()))
        };
        if let Some(row) = (0..at.len()).find(bad) {
            return Err(Error::input(format!("row {} of the table is not finite", row + 1)));
        }
        if let Some(row) = (1..at.len()).find(|&row| at[row] < at[row - 1]) {
            return Err(Error::input(format!(
                "{name} runs backwards in row {}: {} after {}",
                row + 1,
                at[row],
                at[row - 1]
            )));
        }
        Ok(Self { at, values, width })
    }

    pub(super) fn largest(&self) -> f64 {
        // Eight running maxima, so that the loop is vectorised.
        let mut largest = [0.0; 8];
        for values in self.values.chunks(largest.len()) {
            for (largest, value) in largest.iter_mut().zip(values) {
                *largest = if value.abs() > *largest { value.abs() } else { *largest };
            }
        }
        largest.into_iter().fold(0.0, f64::max)
    }

    pub(super) fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.width..][..self.width]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Shape {
    /// Linear between rows. Beyond each end the table is zero, or holds its value.
    Table {
        rows: Arc<Rows>,
        hold_before: bool,
        hold_after: bool,
    },
    Wave(Wave),
}

/// A function of time, with one column or several.
///
/// Tables are integrated exactly. Waves are followed to 1e-7 of their amplitude, whatever the
/// output step.
#[derive(Clone, Debug, PartialEq)]
pub struct Signal(pub(super) Shape);

fn positive(name: &str, value: f64) -> Result<f64> {
    if value > 0.0 && value.is_finite() {
        Ok(value)
    } else {
        Err(Error::input(format!("{name} must be positive, not {value}")))
    }
}

impl Signal {
    /// Linear between rows and zero outside them; a repeated time is a jump. `values` holds the rows one after another.
    ///
    /// # Errors
    /// If time runs backwards, a number is not finite, or the rows are ragged.
    pub fn table(time: Vec<f64>, values: Vec<f64>) -> Result<Self> {
        Ok(Self(Shape::Table {
            rows: Arc::new(Rows::new("time", time, values)?),
            hold_before: false,
            hold_after: false,
        }))
    }

    /// Makes a table keep its last value.
    #[must_use]
    pub fn held(mut self) -> Self {
        if let Shape::Table { hold_after, .. } = &mut self.0 {
            *hold_after = true;
        }
        self
    }

    /// The same value at all times.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn constant(value: f64) -> Result<Self> {
        Ok(Self(Shape::Table {
            rows: Arc::new(Rows::new("time", vec![0.0], vec![value])?),
            hold_before: true,
            hold_after: true,
        }))
    }

    /// Zero before time 0, and `amplitude` from then on.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn step(amplitude: f64) -> Result<Self> {
        Ok(Self::table(vec![0.0], vec![amplitude])?.held())
    }

    /// Rises from zero at time 0 to `amplitude` at time `rise`, and stays there.
    ///
    /// # Errors
    /// If `rise` is not positive.
    pub fn ramp(amplitude: f64, rise: f64) -> Result<Self> {
        Ok(Self::table(vec![0.0, positive("the rise time", rise)?], vec![0.0, amplitude])?.held())
    }

    /// One arch of a sine, from time 0.
    ///
    /// # Errors
    /// If `duration` is not positive.
    pub fn half_sine(amplitude: f64, duration: f64) -> Result<Self> {
        Self::sine(amplitude, 0.5 / positive("the duration", duration)?, 0.0, Some(duration))
    }

    /// `amplitude sin(2 pi hz t + phase)` from time 0, for a duration or for ever.
    ///
    /// # Errors
    /// If the frequency or the duration is not positive.
    pub fn sine(amplitude: f64, hz: f64, phase_deg: f64, duration: Option<f64>) -> Result<Self> {
        let duration = duration.map_or(Ok(f64::INFINITY), |duration| positive("the duration", duration))?;
        let (omega, phase) = (TAU * positive("the frequency", hz)?, phase_deg * PI / 180.0);
        Ok(Self(Shape::Wave(Wave { amplitude, phase, omega, growth: 0.0, slope: 0.0, duration })))
    }

    /// A sine from time 0 whose frequency goes from `from_hz` to `to_hz`.
    ///
    /// # Errors
    /// If the duration or a frequency is not positive; a linear chirp may start or end at 0 Hz.
    pub fn chirp(amplitude: f64, from_hz: f64, to_hz: f64, duration: f64, spacing: Spacing) -> Result<Self> {
        positive("the duration", duration)?;
        positive("the higher frequency", from_hz.max(to_hz))?;
        if spacing == Spacing::Log || from_hz.min(to_hz) != 0.0 {
            positive("the lower frequency", from_hz.min(to_hz))?;
        }
        let (growth, slope) = match spacing {
            Spacing::Linear => (0.0, TAU * (to_hz - from_hz) / duration),
            Spacing::Log => ((to_hz / from_hz).ln() / duration, 0.0),
        };
        Ok(Self(Shape::Wave(Wave { amplitude, phase: 0.0, omega: TAU * from_hz, growth, slope, duration })))
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        match &self.0 {
            Shape::Table { rows, .. } => rows.width,
            Shape::Wave(_) => 1,
        }
    }

    /// The times at which a table jumps from or to the zero outside it: at its start, and its end.
    pub(crate) fn open_ends(&self) -> [Option<f64>; 2] {
        let Shape::Table { rows, hold_after, .. } = &self.0 else { return [None; 2] };
        let last = rows.at.len() - 1;
        let is_zero = |row: usize| {
            let largest = |column: usize| (0..=last).fold(0.0_f64, |largest, i| largest.max(rows.row(i)[column].abs()));
            rows.row(row)
                .iter()
                .enumerate()
                .all(|(column, value)| *value == 0.0 || value.abs() <= NO_VALUE * largest(column))
        };
        let is_step = last == 0 && *hold_after;
        [(!is_step && !is_zero(0)).then(|| rows.at[0]), (!hold_after && !is_zero(last)).then(|| rows.at[last])]
    }

    /// The times between which the signal is smooth.
    pub(crate) fn breakpoints(&self) -> std::borrow::Cow<'_, [f64]> {
        match &self.0 {
            Shape::Table { rows, .. } => rows.at[..].into(),
            Shape::Wave(wave) => [0.0, wave.duration].into_iter().filter(|t| t.is_finite()).collect(),
        }
    }
}
