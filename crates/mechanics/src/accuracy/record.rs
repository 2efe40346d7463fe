//! Whole responses, held in memory to be compared.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::{Loading, Model, Study, started};
use crate::response::{SweepSolver, TransientSolver};
use crate::{Result, Warnings};

/// Samples x channels. A transient's are real; a random case's are those of each of its sources in turn.
pub(super) type Response = DMatrix<Complex64>;

impl Loading<'_> {
    /// The size of each channel of a response; NaN if it holds one. `grid` is a random case's frequencies.
    pub(super) fn sizes(&self, grid: &[f64], response: &Response) -> Vec<f64> {
        let larger = |most: f64, value: &Complex64| {
            if most.is_nan() || most >= value.norm_sqr() { most } else { value.norm_sqr() }
        };
        let squares = match self {
            Self::Random(case) => case.variances(grid, response),
            _ => response.column_iter().map(|values| values.iter().fold(0.0, larger)).collect(),
        };
        squares.into_iter().map(f64::sqrt).collect()
    }

    /// The rows of its response.
    pub(super) fn samples(&self, grid: &[f64]) -> usize {
        match self {
            Self::Transient(case, _) => case.samples(),
            Self::Sweep(case) => case.hz().len(),
            Self::Random(case) => grid.len() * case.loads.iter().map(|load| load.excitation.width()).sum::<usize>(),
        }
    }
}

impl Study<'_> {
    /// For each random case, frequencies that resolve the resonances of a model; for others, none.
    pub(super) fn grids(&self, model: Model<'_>) -> Result<Vec<Vec<f64>>> {
        let solver = SweepSolver::new(model.space);
        let grid = |loading| if let Loading::Random(case) = loading { solver.fixed_grid(case) } else { Ok(Vec::new()) };
        self.cases.iter().map(|case| grid(case.loading)).collect()
    }

    /// Each case's response, without uncertainty factors.
    pub(super) fn responses<'g>(
        &self,
        model: Model<'_>,
        grids: impl IntoIterator<Item = &'g Vec<f64>>,
    ) -> Result<Vec<Response>> {
        let (sweeper, mut stepper, mut responses) = (SweepSolver::new(model.space), None, Vec::new());
        let sweep = |case: &_| sweeper.response(case, &mut Warnings::new());
        for (case, grid) in self.cases.iter().zip(grids) {
            responses.push(match case.loading {
                Loading::Transient(case, motion) => {
                    let solver = stepper.take().map_or_else(|| TransientSolver::new(model.space), Ok)?;
                    let case = started(case, motion, &|motion| model.state(motion))?;
                    stepper.insert(solver).history(&case, &mut Warnings::new())?.map(Complex64::from)
                }
                Loading::Sweep(case) => sweep(case)?,
                Loading::Random(case) => case.responses(model.space, grid, sweep)?,
            });
        }
        Ok(responses)
    }
}
