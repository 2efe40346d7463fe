//! Whole responses, held in memory to be compared.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::Study;
use crate::cases::{Histories, Loading, Model, Runner};
use crate::response::SweepSolver;
use crate::{Result, Warnings};

/// Samples x channels. A transient's are real; a random case's are those of each of its sources in turn.
pub(super) type Response = DMatrix<Complex64>;

impl Loading {
    /// The size of each channel of a response; NaN if it holds one. `grid` is a random case's frequencies.
    pub(super) fn sizes(&self, grid: &[f64], response: &Response) -> Vec<f64> {
        let larger = |most: f64, value: &Complex64| {
            if most.is_nan() || most >= value.norm_sqr() { most } else { value.norm_sqr() }
        };
        let squares = match self {
            Self::Random { random: case, .. } => case.variances(grid, response),
            _ => response.column_iter().map(|values| values.iter().fold(0.0, larger)).collect(),
        };
        squares.into_iter().map(f64::sqrt).collect()
    }

    /// The rows of its response.
    pub(super) fn samples(&self, grid: &[f64]) -> usize {
        match self {
            Self::Transient { transient: case, .. } => case.samples(),
            Self::Sweep(case) => case.hz().len(),
            Self::Random { random: case, .. } => {
                grid.len() * case.loads.iter().map(|load| load.excitation.width()).sum::<usize>()
            }
        }
    }
}

impl Study<'_> {
    /// For each random case, frequencies that resolve the resonances of a model; for others, none.
    pub(super) fn grids(&self, model: Model<'_>) -> Result<Vec<Vec<f64>>> {
        let solver = SweepSolver::new(model.space);
        let grid = |loading: &Loading| {
            if let Loading::Random { random: case, .. } = loading { solver.fixed_grid(case) } else { Ok(Vec::new()) }
        };
        self.cases.iter().map(|case| grid(&case.loading)).collect()
    }

    /// Each case's response. That of a random case is on its own one of the `grids`.
    pub(super) fn responses<'g>(
        &self,
        model: Model<'_>,
        grids: impl IntoIterator<Item = &'g Vec<f64>>,
    ) -> Result<Vec<Response>> {
        let grids = Vec::from_iter(grids);
        Runner::on(model).run(&self.cases, |turn| {
            if let Loading::Random { random: case, .. } = &turn.case.loading {
                let solver = turn.sweep_solver()?;
                return case.responses(model.space, grids[turn.index], |sweep: &_| {
                    solver.response(sweep, &mut Warnings::new())
                });
            }
            let (mut histories, channels) = (Histories::default(), model.space.channels());
            turn.solve(&mut histories, &mut Warnings::new())?;
            let value =
                |at: usize| Complex64::new(histories.real[at], histories.imaginary.get(at).map_or(0.0, |im| *im));
            Ok(Response::from_fn(turn.case.loading.points(), channels, |row, channel| value(row * channels + channel)))
        })
    }
}
