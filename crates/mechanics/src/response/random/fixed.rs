//! Random response on a fixed grid, good to a few per cent: enough for the size of an error.
//!
//! The difference of two models can be mere round-off, on which a grid would refine itself for ever.

use std::f64::consts::TAU;

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::Random;
use crate::response::{Harmonic, Load, Sweep, SweepSolver};
use crate::state_space::StateSpace;
use crate::{Result, Warnings};

impl Random {
    /// The highest frequency with any power.
    #[doc(hidden)]
    pub fn highest_hz(&self) -> f64 {
        self.corners().last().copied().unwrap_or(0.0)
    }

    /// The integral over the band of `weight(hz)` times the PSD of the input that a load gives, before its
    /// scale. Of several columns, the largest.
    #[doc(hidden)]
    pub fn load_variance(&self, load: usize, weight: impl Fn(f64) -> f64) -> f64 {
        /// Midpoints in each unit of the frequency's logarithm.
        const POINTS: f64 = 20.0;
        let (load, corners) = (&self.loads[load], self.corners());
        let of_column = |root: &Harmonic| {
            let mut sum = 0.0;
            for ends in corners.windows(2) {
                let span = (ends[1] / ends[0]).ln();
                let count = (POINTS * span).ceil();
                for hz in (0..count as usize).map(|point| ends[0] * (span * (point as f64 + 0.5) / count).exp()) {
                    let input = root.at(hz, 0).re * (TAU * hz).powi(load.prescribed.derivatives() as i32);
                    sum += weight(hz) * input * input * hz * span / count;
                }
            }
            sum
        };
        load.excitation.roots.iter().map(of_column).fold(0.0, f64::max)
    }

    /// A sweep under the root of each column of each load's PSD.
    fn sources(&self, model: &StateSpace, hz: &[f64]) -> Result<Vec<Sweep>> {
        let mut sweeps = Vec::new();
        for load in &self.loads {
            let (width, columns) =
                (load.excitation.width(), model.input_columns(load.input).map_or(0, |columns| columns.len()));
            for (column, root) in load.excitation.roots.iter().enumerate() {
                let scale = (0..columns)
                    .map(|at| f64::from(at % width == column) * load.scale[at % load.scale.len()])
                    .collect();
                let source = Load {
                    scale,
                    delay: load.delay,
                    prescribed: load.prescribed,
                    ..Load::new(load.input, root.clone())
                };
                sweeps.push(Sweep::at(hz.to_vec())?.with_load(source));
            }
        }
        Ok(sweeps)
    }

    /// The responses to the [`Self::sources`], one below another, given how to solve a sweep.
    pub(crate) fn responses(
        &self,
        model: &StateSpace,
        hz: &[f64],
        solve: impl Fn(&Sweep) -> Result<DMatrix<Complex64>>,
    ) -> Result<DMatrix<Complex64>> {
        let each = self.sources(model, hz)?.iter().map(solve).collect::<Result<Vec<_>>>()?;
        Ok(DMatrix::from_fn(each.len() * hz.len(), model.channels(), |row, channel| {
            each[row / hz.len()][(row % hz.len(), channel)]
        }))
    }

    /// Each channel's variance by the trapezoid rule, from its [`Self::responses`].
    pub(crate) fn variances(&self, hz: &[f64], responses: &DMatrix<Complex64>) -> Vec<f64> {
        let first_row =
            |load: usize| hz.len() * self.loads[..load].iter().map(|load| load.excitation.width()).sum::<usize>();
        let mut variances = vec![0.0; responses.ncols()];
        for point in 0..hz.len() {
            let weight = 0.5 * (hz[(point + 1).min(hz.len() - 1)] - hz[point.saturating_sub(1)]);
            for row in (point..responses.nrows()).step_by(hz.len()) {
                variances
                    .iter_mut()
                    .zip(responses.row(row).iter())
                    .for_each(|(sum, value)| *sum += weight * value.norm_sqr());
            }
            for cross in &self.cross_spectra {
                let correlation =
                    Some(cross.correlation(self, hz[point])).filter(|value| value.is_finite()).unwrap_or_default();
                let [first, second] = cross.loads.map(|load| responses.row(first_row(load) + point));
                for ((sum, a), b) in variances.iter_mut().zip(first.iter()).zip(second.iter()) {
                    *sum += 2.0 * weight * (correlation * b * a.conj()).re;
                }
            }
        }
        // Loads that cancel leave round-off of either sign.
        variances.into_iter().map(f64::abs).collect()
    }
}

impl SweepSolver<'_> {
    /// Points across each resonance and along the band, with one more between each two.
    pub(crate) fn fixed_grid(&self, case: &Random) -> Result<Vec<f64>> {
        let seeds = self.seeds(case)?;
        Ok(seeds
            .windows(2)
            .flat_map(|ends| [ends[0], 0.5 * (ends[0] + ends[1])])
            .chain(seeds.last().copied())
            .collect())
    }

    /// Each channel's RMS on the [`Self::fixed_grid`].
    pub(crate) fn rough_rms(&self, case: &Random) -> Result<Vec<f64>> {
        self.rough_rms_on(case, &self.fixed_grid(case)?)
    }

    pub(super) fn rough_rms_on(&self, case: &Random, grid: &[f64]) -> Result<Vec<f64>> {
        const BLOCK: usize = 512;
        let mut variances = vec![0.0; self.model.channels()];
        for first in (0..grid.len() - 1).step_by(BLOCK) {
            let hz = &grid[first..grid.len().min(first + BLOCK + 1)];
            let responses = case.responses(self.model, hz, |sweep| self.response(sweep, &mut Warnings::new()))?;
            variances.iter_mut().zip(case.variances(hz, &responses)).for_each(|(sum, more)| *sum += more);
        }
        Ok(variances.into_iter().map(f64::sqrt).collect())
    }
}
