//! A random-vibration load case.

use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::linalg::dense;
use crate::response::signal::Rows;
use crate::response::{Harmonic, Load, Spacing};
use crate::{Error, Result};

/// Spectra may jump at a row, so a band is tested this share of its width inside each end.
const INSIDE: f64 = 1e-6;

/// Fully coherent loads give an eigenvalue of zero, which tables of six digits can take this far below.
const OVER_COHERENT: f64 = 1e-6;

/// One-sided power spectral densities, per hertz: straight on log-log axes between rows, and zero
/// outside them. The columns are independent of each other.
#[derive(Clone, Debug, PartialEq)]
pub struct Psd {
    /// The square root of each column, which is as straight on those axes.
    pub(super) roots: Vec<Harmonic>,
    pub(super) hz: Vec<f64>,
}

impl Psd {
    /// `values` holds the rows one after another.
    ///
    /// # Errors
    /// If there are not two rows of rising frequency, or a number is not positive.
    pub fn new(hz: Vec<f64>, values: Vec<f64>) -> Result<Self> {
        let rows = Rows::new("frequency", hz, values)?;
        if rows.at[0] == rows.at[rows.at.len() - 1] {
            return Err(Error::input("a PSD needs at least two frequencies"));
        }
        if let Some(row) =
            (0..rows.at.len()).find(|&row| rows.at[row] <= 0.0 || rows.row(row).iter().any(|&value| value <= 0.0))
        {
            return Err(Error::input(format!(
                "row {} of the PSD is not positive, so it has no place on log-log axes",
                row + 1
            ))
            .help("a PSD is zero outside its rows: leave out those at 0 Hz or with no power"));
        }
        let root = |column: usize| {
            Harmonic::new(1.0, 0.0).shaped(
                rows.at.clone(),
                (0..rows.at.len()).map(|row| rows.row(row)[column].sqrt()).collect(),
                Spacing::Log,
            )
        };
        Ok(Self { roots: (0..rows.width).map(root).collect::<Result<_>>()?, hz: rows.at })
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.roots.len()
    }
}

/// How two loads of one column each are correlated.
#[derive(Clone, Debug)]
pub struct CrossSpectrum {
    pub(super) loads: [usize; 2],
    /// The cross-spectrum's magnitude, or else its ratio to the root of the two PSDs' product.
    magnitude: Harmonic,
    is_ratio: bool,
    /// By how many degrees the second load leads the first.
    phase: Harmonic,
    pub(super) hz: Vec<f64>,
}

impl CrossSpectrum {
    /// A constant coherence, from 0 to 1, with the second load leading the first by `phase_deg`.
    /// `loads` are places in the case's list.
    ///
    /// # Errors
    /// If the coherence is out of range.
    pub fn coherent(loads: [usize; 2], coherence: f64, phase_deg: f64) -> Result<Self> {
        if !(0.0..=1.0).contains(&coherence) {
            return Err(Error::input(format!("a coherence is from 0 to 1, not {coherence}")));
        }
        Ok(Self {
            loads,
            magnitude: Harmonic::new(coherence.sqrt(), 0.0),
            is_ratio: true,
            phase: Harmonic::new(phase_deg, 0.0),
            hz: Vec::new(),
        })
    }

    /// A table, before the loads' scales: the magnitude is straight on log-log axes, and the phase linear.
    ///
    /// # Errors
    /// If frequency runs backwards, or a magnitude is not positive.
    pub fn tabulated(loads: [usize; 2], hz: Vec<f64>, magnitude: Vec<f64>, phase_deg: Vec<f64>) -> Result<Self> {
        let table = |values: Vec<f64>, between: Spacing| Harmonic::new(1.0, 0.0).shaped(hz.clone(), values, between);
        Ok(Self {
            loads,
            magnitude: table(magnitude, Spacing::Log)?,
            is_ratio: false,
            phase: table(phase_deg, Spacing::Linear)?,
            hz,
        })
    }

    /// `E[x2 conj(x1)]` over the root of the two PSDs' product.
    pub(super) fn correlation(&self, case: &Random, hz: f64) -> Complex64 {
        let size = self.magnitude.at(hz, 0).re;
        let roots: f64 = self.loads.iter().map(|&load| case.loads[load].excitation.roots[0].at(hz, 0).re).product();
        Complex64::from_polar(
            if self.is_ratio || size == 0.0 { size } else { size / roots },
            self.phase.at(hz, 0).re.to_radians(),
        )
    }
}

/// Stationary random loads. They are uncorrelated, but for the cross-spectra given.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Random {
    /// The loads. A `scale` multiplies the load, and so its PSD by the square.
    pub loads: Vec<Load<Psd>>,
    /// Correlations between them.
    pub cross_spectra: Vec<CrossSpectrum>,
    /// Counts no frequency below this.
    pub from_hz: Option<f64>,
    /// Counts no frequency above this.
    pub to_hz: Option<f64>,
}

impl Random {
    /// Adds a load.
    #[must_use]
    pub fn with_load(mut self, load: Load<Psd>) -> Self {
        self.loads.push(load);
        self
    }

    /// The frequencies at which a table has a row, from one end of the band to the other.
    pub(super) fn corners(&self) -> Vec<f64> {
        let own = || self.loads.iter().flat_map(|load| load.excitation.hz.iter().copied());
        let low = own().fold(f64::INFINITY, f64::min).max(self.from_hz.unwrap_or(0.0));
        let high = own().fold(0.0, f64::max).min(self.to_hz.unwrap_or(f64::INFINITY));
        let all = own().chain(self.cross_spectra.iter().flat_map(|cross| cross.hz.iter().copied())).chain([low, high]);
        let mut corners: Vec<f64> = all.filter(|hz| (low..=high).contains(hz)).collect();
        corners.sort_by(f64::total_cmp);
        corners.dedup();
        corners
    }

    /// Refuses an empty band, and correlations that no loads could have.
    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
        let corners = self.corners();
        if corners.len() < 2 {
            return Err(Error::input("no load has any power in the band of the random case"));
        }
        let mut pairs = std::collections::BTreeSet::new();
        for &CrossSpectrum { loads: [a, b], .. } in &self.cross_spectra {
            let is_single = |load: usize| self.loads.get(load).is_some_and(|load| load.excitation.width() == 1);
            if a == b || !is_single(a) || !is_single(b) || !pairs.insert((a.min(b), a.max(b))) {
                return Err(Error::input(
                    "a cross-spectrum joins two different loads of the case, each with one PSD column, and only once",
                ));
            }
        }
        let count = self.loads.len();
        let near_ends = corners
            .windows(2)
            .flat_map(|ends| [INSIDE, 0.5, 1.0 - INSIDE].map(|share| ends[0] + share * (ends[1] - ends[0])));
        for hz in near_ends.filter(|_| !pairs.is_empty()) {
            // A Hermitian matrix is semidefinite if this real form of it is.
            let mut real = DMatrix::identity(2 * count, 2 * count);
            for cross in &self.cross_spectra {
                let (value, [a, b]) = (cross.correlation(self, hz), cross.loads);
                for (i, j, entry) in [
                    (b, a, value.re),
                    (count + b, count + a, value.re),
                    (count + b, a, value.im),
                    (b, count + a, -value.im),
                ] {
                    (real[(i, j)], real[(j, i)]) = (entry, entry);
                }
            }
            if real.iter().any(|entry| !entry.is_finite()) || dense::symmetric_eigen(&real)?.0[0] < -OVER_COHERENT {
                return Err(Error::input(format!("at {hz:.5} Hz the cross-spectra are larger than the PSDs allow"))
                    .help(
                        "no coherence can exceed 1, and those among three or more loads must agree with each other",
                    ));
            }
        }
        Ok(())
    }
}
