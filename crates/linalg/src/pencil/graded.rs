//! The modes within the span of K-orthonormal motions X: the eigenpairs of `X' M X`.
//!
//! Its eigenvalues, `1 / lambda`, come with an error of round-off times the largest. So only the
//! top few decades are accepted; M is projected afresh on the remaining motions, and so on down.

use super::elastic::remove;
use super::screen::indefinite_mass;
use super::{dominant, quantile, weighted_square};
use crate::Result;
use crate::SparseMatrix;
use crate::dense::{self, Matrix};

/// The range of eigenvalues that one projection resolves to about eleven digits.
pub(super) const RESOLVED: f64 = 1e-5;

/// A motion has no mass if `x' M x` is below this fraction of the sum of `M_jj x_j^2`.
pub const MASSLESS: f64 = 1e-12;

/// Up to this fraction a negative `x' M x` is round-off too, as of a mass in single precision.
const CANCELLED_NEGATIVE: f64 = 1e-6;

/// Round-off leaves a trace of the lowest mode in every motion, with up to this share of its mass.
const CONTAMINATION: f64 = 1e-26;

/// A negative inertia within this share of a mode's usual one changes no result, so it is no ground for refusal.
const NEGLIGIBLE_INERTIA: f64 = 1e-8;

/// Modes, ascending, and the directions without mass.
pub(super) struct Spectrum {
    pub(super) eigenvalues: Vec<f64>,
    /// M-orthonormal.
    pub(super) shapes: Matrix,
    /// K-orthonormal.
    pub(super) massless: Matrix,
}

/// A mass matrix, with what it takes to tell mass from round-off.
pub(super) struct Inertia<'a> {
    pub(super) mass: &'a SparseMatrix,
    pub(super) diagonal: &'a [f64],
    /// A bound on the number of modes, from the number of rows with mass.
    pub(super) most_modes: usize,
    /// The largest `1 / lambda` of the modes that are known already.
    pub(super) softest: f64,
    pub(super) name_of: Box<dyn Fn(usize) -> String + 'a>,
}

impl Inertia<'_> {
    /// Whether a motion of unit strain energy, whose `x' M x` is `inertia`, is a mode.
    pub(super) fn has_mass(&self, inertia: f64, x: &[f64]) -> bool {
        inertia > (MASSLESS * weighted_square(self.diagonal, x)).max(CONTAMINATION * self.softest)
    }

    /// Refuses an `x' M x` that is negative beyond round-off, and beside the `typical` one of a mode.
    pub(super) fn check_sign(&self, inertia: f64, x: &[f64], typical: f64) -> Result<()> {
        if -inertia > (CANCELLED_NEGATIVE * weighted_square(self.diagonal, x)).max(NEGLIGIBLE_INERTIA * typical) {
            return Err(indefinite_mass(&(self.name_of)(dominant(self.diagonal, x))));
        }
        Ok(())
    }

    pub(super) fn diagonalise(mut self, mut rest: Matrix) -> Result<Spectrum> {
        let nrows = rest.nrows();
        let (mut inertias, mut shapes) = (Vec::new(), Vec::new());
        let (mut voids, mut massless) = (Vec::new(), Vec::new());
        while rest.ncols() > 0 {
            let (values, rotation) = dense::symmetric_eigen(&self.mass.dense_congruence(&rest))?;
            let motions = dense::mul(&std::mem::take(&mut rest), &rotation);
            let largest = values[values.len() - 1].max(-values[0]);
            self.softest = self.softest.max(largest);
            let is_last = largest <= CONTAMINATION * self.softest || self.most_modes == 0;
            let (mut level, mut unresolved) = (Vec::new(), Vec::new());
            for (c, &value) in values.iter().enumerate().rev() {
                let x = dense::column(&motions, c);
                if value.abs() < RESOLVED * largest && !is_last {
                    unresolved.push(c);
                } else if self.most_modes > 0 && self.has_mass(value, x) {
                    self.most_modes -= 1;
                    inertias.push(value);
                    level.push(c);
                } else {
                    voids.push(value);
                    massless.extend_from_slice(x);
                }
            }
            let mut modes = motions.select_columns(&level);
            dense::scale_columns(&mut modes, |c| values[level[c]].sqrt().recip());
            rest = motions.select_columns(&unresolved);
            if !rest.is_empty() {
                // A trace of a low mode that is nothing in energy can be much of a high mode's mass.
                let shares = dense::tr_mul(&modes, &self.mass.tr_mul(&rest));
                dense::add_mul(&mut rest, -1.0, &modes, &shares);
            }
            shapes.push(modes);
        }
        let massless = Matrix::from_vec(nrows, voids.len(), massless);
        if !inertias.is_empty() {
            let typical = quantile(inertias.iter().copied(), 0.5);
            for (c, &inertia) in voids.iter().enumerate() {
                self.check_sign(inertia, dense::column(&massless, c), typical)?;
            }
        }
        Ok(Spectrum::sorted(&inertias, dense::side_by_side(nrows, &shapes), massless))
    }

    /// Makes each of some ascending modes M-orthogonal to those that are far below it.
    pub(super) fn separate(&self, eigenvalues: &[f64], shapes: &mut Matrix) {
        let mut first = 0;
        while first < eigenvalues.len() {
            let end = eigenvalues.partition_point(|&eigenvalue| eigenvalue * RESOLVED <= eigenvalues[first]);
            if end < eigenvalues.len() {
                let low = shapes.columns_range(first..end).into_owned();
                let mut high = shapes.columns_range(end..).into_owned();
                remove(&mut high, &low, &self.mass.tr_mul(&low));
                shapes.columns_range_mut(end..).copy_from(&high);
            }
            first = end;
        }
    }
}

impl Spectrum {
    /// From the `1 / lambda` of modes in any order.
    pub(super) fn sorted(inertias: &[f64], shapes: Matrix, massless: Matrix) -> Self {
        let mut order: Vec<usize> = (0..inertias.len()).collect();
        order.sort_by(|&a, &b| inertias[b].total_cmp(&inertias[a]));
        let shapes = if order.is_sorted() { shapes } else { shapes.select_columns(&order) };
        Self { eigenvalues: order.iter().map(|&c| inertias[c].recip()).collect(), shapes, massless }
    }
}
