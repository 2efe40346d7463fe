//! The static displacement that a reduction's basis cannot represent, and shapes that span it.

use super::reduced::Dropped;
use super::span::{orthonormal, remove};
use super::{CacheEntry, ModeChoice, ReducedComponent, Reduction};
use crate::Result;
use crate::linalg::{Basis, Matrix, SparseMatrix, dense};
use crate::model::Damping;

/// A coordinate whose mass is less than its static mass by this share stands for modes that were left out.
const MISSING_MASS: f64 = 1e-6;

/// K-orthonormal shapes without mass, over all rows, each of which obeys `lag q' + q = shape' f`.
pub(crate) struct Lags {
    pub(crate) shapes: Matrix,
    /// From the component's own damping.
    pub(crate) lags: Vec<f64>,
}

impl ReducedComponent {
    /// Whether [`Self::residual`] can be anything but zero.
    pub(crate) fn has_residual(&self) -> bool {
        matches!(&self.dropped, Dropped::Residual(rest)
            if rest.kept.ncols() + rest.interior.rigid_modes + self.null_rows.len() < rest.interior.rows.len())
    }

    /// Whether all that it lacks, having been made by `reduction`, are directions without mass.
    pub(crate) fn has_all_modes(&self, reduction: &Reduction) -> bool {
        let lacks_mass = |whole: &SparseMatrix| {
            let missing = whole.plus(-1.0, &self.mass).diagonal();
            missing.iter().zip(whole.diagonal()).any(|(missing, mass)| *missing > MISSING_MASS * mass)
        };
        match reduction.modes() {
            Some(ModeChoice::All) => true,
            _ if self.static_mass.as_ref().is_some_and(lacks_mass) => false,
            _ => !self.has_residual() || self.first_omitted() == Some(f64::INFINITY),
        }
    }

    /// The static displacement under `loads` that the basis cannot represent, over all rows.
    pub(crate) fn residual(&self, loads: &Matrix, cache: &CacheEntry) -> Option<Matrix> {
        let Dropped::Residual(rest) = &self.dropped else { return None };
        let loads = loads.select_rows(&rest.interior.rows);
        let solve = || {
            cache.get_or_compute("residual", &[loads.as_slice()], || rest.flexibility(&rest.springs(), loads.clone()))
        };
        (self.has_residual() && loads.iter().any(|&f| f != 0.0)).then(|| rest.interior.whole(&solve()))
    }

    /// The coordinates of a delivered model that are its sender's residual shapes for modes: they are
    /// coupled to nothing, and have only static mass.
    pub(crate) fn residual_coordinates(&self) -> Vec<usize> {
        let Some(static_mass) = self.static_mass.as_ref().filter(|_| self.component.superelement && !self.is_reduced())
        else {
            return Vec::new();
        };
        let is_residual = |&j: &usize| {
            self.mass.column(j).len() == 0 && self.stiffness.column(j).len() == 1 && static_mass.get(j, j) > 0.0
        };
        (0..self.order()).filter(is_residual).collect()
    }

    /// K-orthonormal shapes that span `residual`, which is what is left of the deflection under `loads`.
    pub(crate) fn residual_span(&self, residual: Matrix, loads: &Matrix) -> Result<Matrix> {
        let stiffness = &self.component.stiffness;
        let mut flexibility = vec![0.0; stiffness.nrows()];
        let mut energies = vec![0.0; loads.ncols()];
        if let Dropped::Residual(rest) = &self.dropped {
            let springs = rest.interior.rows.iter().map(|&row| (row, stiffness.get(row, row)));
            springs.filter(|spring| spring.1 > 0.0).for_each(|(row, k)| flexibility[row] = k.recip());
            let kept = dense::tr_mul(&rest.kept, &loads.select_rows(&rest.interior.rows));
            energies = kept.column_iter().map(|amplitudes| amplitudes.norm_squared()).collect();
        }
        // A load that inertia balances has no energy in the kept shapes, but its terms have a size.
        let terms = Basis::Dense(loads.clone()).weighted_squares(&flexibility);
        energies.iter_mut().zip(terms).for_each(|(energy, terms)| *energy += terms);
        orthonormal(stiffness, residual, &energies)
    }

    /// The directions without mass that `loads` deflect and that the basis lacks, under the stated `damping`.
    pub(crate) fn residual_lags(&self, loads: &Matrix, damping: &Damping) -> Result<Lags> {
        let none = Lags { shapes: Matrix::zeros(loads.nrows(), 0), lags: Vec::new() };
        let Dropped::Residual(rest) = &self.dropped else { return Ok(none) };
        let Some(massless) = rest.interior.massless(&self.component)? else { return Ok(none) };
        let stiffness = &rest.interior.stiffness;
        let mut shapes = massless.deflection(&loads.select_rows(&rest.interior.rows));
        let energies = stiffness.dense_congruence(&shapes).diagonal();
        remove(stiffness, &rest.kept, &mut shapes);
        let shapes = rest.interior.whole(&orthonormal(stiffness, shapes, energies.as_slice())?);
        let own = super::Dampers::of(&self.component).in_time();
        let (lags, turn) = dense::symmetric_eigen(&own.dense_congruence(&shapes))?;
        Ok(Lags {
            shapes: dense::mul(&shapes, &turn),
            lags: lags.iter().map(|lag| lag.max(0.0) + damping.beta).collect(),
        })
    }
}

impl Lags {
    /// Takes out of `residual` what these shapes hold of the deflection under `loads`, and returns their own loads.
    pub(crate) fn take_from(&self, residual: &mut Matrix, loads: &Matrix) -> Matrix {
        let own = dense::tr_mul(&self.shapes, loads);
        dense::add_mul(residual, -1.0, &self.shapes, &own);
        own
    }
}
