//! The motions of a stiffness matrix whose strain may be only round-off.

use super::search::{Need, Search};
use crate::Result;
use crate::SparseMatrix;
use crate::dense::{self, Matrix};
use crate::factor::Layout;

/// The shifts, in units of the allowance, beyond which a matrix is not semidefinite within its round-off.
const SHIFTS: [f64; 2] = [4.0, 100.0];

/// A root this far above the allowance needs no converging to be known as elastic.
const SURELY_ELASTIC: f64 = 1e3;

/// The search stops widening at this many roots.
const MAX_ROOTS: usize = 128;

/// The lowest roots of `K x = root diag(allowance) x`: all those within the allowance, and the next.
pub struct SoftMotions {
    /// Ascending.
    pub roots: Vec<f64>,
    /// Orthonormal in the allowance.
    pub motions: Matrix,
    scaled: Matrix,
}

impl SoftMotions {
    /// Rows with no allowance stay still. `None` if the matrix is clearly indefinite.
    pub fn of(stiffness: &SparseMatrix, allowance: &[f64]) -> Result<Option<Self>> {
        let held = Vec::from_iter(allowance.iter().map(|&allowance| allowance <= 0.0));
        let search = Search::new(stiffness, allowance, &held);
        let need = |roots: &[f64]| match roots {
            [lowest, ..] if *lowest > SURELY_ELASTIC => Need::Nothing,
            [.., high, _] if *high < 1.0 && roots.len() < MAX_ROOTS => Need::Width,
            _ => Need::Convergence,
        };
        let softest = match search.directly() {
            Some(softest) => softest?,
            None => match search.shifted(&Layout::new(stiffness, stiffness)?, &SHIFTS)? {
                Ok(factor) => search.iterate(&factor, &need)?,
                Err(_) => return Ok(None),
            },
        };
        let mut motions = softest.vectors.clone();
        dense::scale_rows(&mut motions, |j| if held[j] { 0.0 } else { allowance[j].sqrt().recip() });
        let is_semidefinite = softest.roots.first().is_none_or(|&lowest| lowest > -SHIFTS[1]);
        Ok(is_semidefinite.then_some(Self { roots: softest.roots, motions, scaled: softest.vectors }))
    }

    /// A statically determinate set of rows for the first `count` motions.
    pub fn supports(&self, count: usize) -> Vec<usize> {
        dense::independent_rows(&self.scaled.columns(0, count).into_owned())
    }
}
