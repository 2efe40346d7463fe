//! A component's share of Hurty's estimate of the error in a system frequency (his eq. 26).
//!
//! For a system mode `x` at `w`, let `h = (M T x)_i`, and `c_j = (phi_j' h)^2` for each
//! fixed-interface mode j that was left out. The estimate needs
//!
//! ```text
//! sum c_j / (w_j^2 - w^2) = h' y      sum c_j w_j^2 / (w_j^2 - w^2)^2 = y' K y      (K - w^2 M) y = h
//! ```
//!
//! Conjugate gradients with the residual flexibility as preconditioner give `y`, and so the sums
//! over all omitted modes, without computing any of them.

use nalgebra::{DVector, DVectorView};
use rayon::prelude::*;

use super::reduced::{Coverage, Dropped, ResidualFlexibility};
use super::{CacheEntry, ReducedComponent};
use crate::linalg::{Matrix, dense};

/// Beside a mode's own strain energy, a share below this is round-off: that of a shape good to twelve digits.
const NO_ENERGY: f64 = 1e-24;

/// The two sums over the omitted modes, for one system mode.
#[derive(Clone, Copy, Default)]
pub(crate) struct OmittedSums {
    /// `h' y`.
    pub(crate) work: f64,
    /// `y' K y`.
    pub(crate) energy: f64,
}

impl ReducedComponent {
    /// `w^2` of the first fixed-interface mode left out: infinite if the basis is complete, and
    /// `None` if it is not one of fixed-interface modes.
    pub(crate) fn first_omitted(&self) -> Option<f64> {
        match &self.dropped {
            Dropped::Nothing => Some(f64::INFINITY),
            Dropped::NoResidual => None,
            Dropped::Residual(_) if !self.has_residual() => Some(f64::INFINITY),
            Dropped::Residual(rest) => rest.first_omitted,
        }
    }

    /// Whether a reduction was made at all.
    pub(crate) fn is_reduced(&self) -> bool {
        !matches!(self.dropped, Dropped::Nothing)
    }

    /// Whether more modes could change anything.
    pub(crate) fn is_truncated(&self) -> bool {
        match self.dropped {
            Dropped::Nothing => false,
            Dropped::NoResidual => true,
            Dropped::Residual(_) => self.coverage == Coverage::SomeModes || self.has_residual(),
        }
    }

    /// The two sums for each system mode; NaN where they do not converge.
    pub(crate) fn omitted_sums(&self, shapes: &Matrix, eigenvalues: &[f64], cache: &CacheEntry) -> Vec<OmittedSums> {
        match &self.dropped {
            Dropped::Residual(rest) if self.first_omitted() != Some(f64::INFINITY) => {
                let sums = cache.get_or_compute("omitted sums", &[shapes.as_slice(), eigenvalues], || {
                    let inertia = self.component.mass.tr_mul(&self.basis.mul(shapes));
                    let sums = solve(rest, inertia.select_rows(&rest.interior.rows), eigenvalues);
                    Matrix::from_iterator(2, sums.len(), sums.into_iter().flat_map(|sums| [sums.work, sums.energy]))
                });
                sums.column_iter().map(|pair| OmittedSums { work: pair[0], energy: pair[1] }).collect()
            }
            Dropped::Nothing | Dropped::NoResidual | Dropped::Residual(_) => {
                vec![OmittedSums::default(); eigenvalues.len()]
            }
        }
    }
}

/// The iteration for one system mode.
struct Search {
    mode: usize,
    residual: DVector<f64>,
    /// The direction and the solution, each followed by K times it. As the preconditioner is the
    /// inverse of K, that comes from the residuals without a product.
    direction: [DVector<f64>; 2],
    solution: [DVector<f64>; 2],
    /// `h' y`, and the last `r' z`.
    work: f64,
    size: f64,
}

impl Search {
    /// Takes the preconditioned residual. Returns the two sums, if they have converged.
    fn turn(&mut self, step: DVectorView<'_, f64>, eigenvalue: f64) -> Option<OmittedSums> {
        /// The formula that the sums go into is itself good only to about 1 %.
        const TOLERANCE: f64 = 1e-4;
        let size = step.dot(&self.residual);
        if size <= TOLERANCE * self.work.abs() || size * eigenvalue <= NO_ENERGY {
            return Some(OmittedSums {
                work: self.work + size.max(0.0),
                energy: self.solution[0].dot(&self.solution[1]),
            });
        }
        self.direction[0].axpy(1.0, &step, size / self.size);
        self.direction[1].axpy(1.0, &self.residual, size / self.size);
        self.size = size;
        None
    }

    /// Takes M times the direction.
    fn advance(&mut self, inertial: DVectorView<'_, f64>, eigenvalue: f64) {
        let [direction, elastic] = &self.direction;
        let length = self.size / (direction.dot(elastic) - eigenvalue * direction.dot(&inertial));
        self.work += length * self.size;
        self.solution[0].axpy(length, direction, 1.0);
        self.solution[1].axpy(length, elastic, 1.0);
        self.residual.axpy(-length, elastic, 1.0);
        self.residual.axpy(length * eigenvalue, &inertial, 1.0);
    }
}

fn solve(rest: &ResidualFlexibility, inertia: Matrix, eigenvalues: &[f64]) -> Vec<OmittedSums> {
    const MAX_STEPS: usize = 100;
    let (order, springs) = (inertia.nrows(), rest.springs());
    let inertia = rest.uncarried(&springs, inertia);
    let zeros = || [DVector::zeros(order), DVector::zeros(order)];
    let start = |mode: usize| {
        let residual = DVector::from_column_slice(dense::column(&inertia, mode));
        Search { mode, residual, direction: zeros(), solution: zeros(), work: 0.0, size: f64::INFINITY }
    };
    let mut searches: Vec<Search> = (0..eigenvalues.len()).into_par_iter().map(start).collect();
    drop(inertia);
    let gather = |searches: &[Search], part: fn(&Search) -> &DVector<f64>| {
        Matrix::from_vec(
            order,
            searches.len(),
            Vec::from_iter(searches.iter().map(|search| part(search).as_slice())).concat(),
        )
    };
    let mut sums = vec![OmittedSums { work: f64::NAN, energy: f64::NAN }; eigenvalues.len()];
    for _ in 0..MAX_STEPS {
        let steps = rest.flexibility(&springs, gather(&searches, |search| &search.residual));
        let turn = |(j, search): (usize, &mut Search)| search.turn(steps.column(j), eigenvalues[search.mode]);
        let mut found = searches.par_iter_mut().enumerate().map(turn).collect::<Vec<_>>().into_iter();
        searches.retain(|search| found.next().flatten().map(|found| sums[search.mode] = found).is_none());
        if searches.is_empty() {
            break;
        }
        let inertial = rest.interior.mass.tr_mul(&gather(&searches, |search| &search.direction[0]));
        let advance = |(j, search): (usize, &mut Search)| search.advance(inertial.column(j), eigenvalues[search.mode]);
        searches.par_iter_mut().enumerate().for_each(advance);
    }
    sums
}
