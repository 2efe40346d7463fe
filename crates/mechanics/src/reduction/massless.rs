//! The directions of a component's interior that have no mass: the null space `Z` of its mass matrix.
//!
//! They are K-orthogonal to every mode and constraint mode, and change no frequency. Without damping they follow
//! their load at once, `u = Z (Z' K Z)^-1 Z' f`, as part of the residual flexibility. With damping they lag, and need
//! coordinates of their own: a spring and a damper in series would otherwise act as the damper alone.

use std::sync::Arc;

use super::Dampers;
use super::interior::Interior;
use super::span::{NO_SHARE, orthonormal, remove};
use crate::linalg::{Basis, MASSLESS, Matrix, NullSpace, Pencil, PencilInput, SparseMatrix, dense};
use crate::model::Component;
use crate::{Code, Remedy, Result, Warnings, text};

/// A force that is this small beside its terms has cancelled.
const CANCELLED: f64 = 1e-10;

/// A shape lay wholly in these directions if the rest has under this share of its energy: a Gram matrix resolves no
/// less.
const NOTHING_LEFT: f64 = 1e-12;

/// Up to this many damped directions each get a coordinate. Of more, only those that the basis drives do.
const ALL_OF_THEM: usize = 600;

/// Each round of those matches one more power of the frequency in the dampers' force.
const ROUNDS: usize = 6;

/// A lag that is this fraction of a mode's time scale is worth a warning if it is not followed exactly.
const NOTICEABLE: f64 = 0.3;

/// `Z`, and the factors of `Z' K Z`.
pub(crate) struct Massless {
    directions: SparseMatrix,
    pencil: Pencil,
}

impl Massless {
    /// `None` if every direction of the interior has mass.
    pub(super) fn of(component: &Component, interior: &Interior) -> Result<Option<Self>> {
        let round_off_bound = component.stiffness_round_off();
        let round_off_bound = Vec::from_iter(interior.rows.iter().map(|&row| round_off_bound[row]));
        let name_of = |row: usize| component.dofs[interior.rows[row]].to_string();
        Self::new(&interior.stiffness, &interior.mass, &round_off_bound, &name_of)
    }

    /// The same for any matrices, given the `round_off_bound` of each row's stiffness, and its name.
    pub(crate) fn new(
        stiffness: &SparseMatrix,
        mass: &SparseMatrix,
        round_off_bound: &[f64],
        name_of: &(dyn Fn(usize) -> String + Sync),
    ) -> Result<Option<Self>> {
        let directions = NullSpace::of(mass, MASSLESS)?.vectors;
        let count = directions.ncols();
        if count == 0 {
            return Ok(None);
        }
        let input = PencilInput {
            stiffness: Arc::new(stiffness.congruence(&directions).symmetrised()),
            mass: Arc::new(SparseMatrix::zeros(count, count)),
            round_off_bound: &Basis::Sparse(directions.clone()).weighted_squares(round_off_bound),
            rigid_modes: None,
            name_of: &|j| name_of(directions.column(j).next().map_or(0, |entry| entry.0)),
        };
        let pencil = Pencil::new(input, &mut Warnings::new())?;
        Ok(Some(Self { directions, pencil }))
    }

    /// `Z' loads`, without what has cancelled to within `round_off_bound` of the `terms` that made the loads.
    fn felt(&self, loads: &Matrix, terms: &Matrix, round_off_bound: f64) -> Matrix {
        let terms = self.directions.abs().tr_mul(terms);
        self.directions
            .tr_mul(loads)
            .zip_map(&terms, |force, terms| if force.abs() > round_off_bound * terms { force } else { 0.0 })
    }

    /// The static displacement in these directions.
    pub(super) fn deflection(&self, loads: &Matrix) -> Matrix {
        self.directions.mul(&self.pencil.flexibility(&self.felt(loads, &loads.abs(), CANCELLED)))
    }

    /// Takes these directions out of K-orthonormal `shapes`, and returns a K-orthonormal basis of what was taken.
    pub(crate) fn take_from(&self, stiffness: &SparseMatrix, shapes: &mut Matrix) -> Result<Matrix> {
        let felt = self.felt(&stiffness.tr_mul(shapes), &stiffness.abs().tr_mul(&shapes.abs()), CANCELLED);
        if felt.iter().all(|&force| force == 0.0) {
            return Ok(Matrix::zeros(shapes.nrows(), 0));
        }
        let without = |shapes: &Matrix| {
            shapes - self.directions.mul(&self.pencil.flexibility(&self.directions.tr_mul(&stiffness.tr_mul(shapes))))
        };
        let rest = without(shapes);
        let (energies, combinations) = dense::symmetric_eigen(&stiffness.dense_congruence(&rest))?;
        let kept = Vec::from_iter((0..energies.len()).filter(|&j| energies[j] > NOTHING_LEFT));
        *shapes = without(&dense::mul(&rest, &combinations.select_columns(&kept)));
        self.spanning(&felt)
    }

    /// K-orthonormal shapes that span the deflections under loads on `Z`.
    fn spanning(&self, felt: &Matrix) -> Result<Matrix> {
        let none = Basis::Dense(Matrix::zeros(felt.nrows(), 0));
        Ok(self.directions.mul(&self.pencil.residual_modes(felt, &none, &[])?.massless))
    }
}

/// K-orthonormal interior shapes for the directions without mass that the component's damping matrix acts on.
///
/// `basis` gives the reduction's other shapes, over all rows, and `fastest` is its highest `w`.
pub(super) fn lagging(
    component: &Component,
    interior: &Interior,
    basis: impl FnOnce() -> Matrix,
    fastest: f64,
    warnings: &mut Warnings,
) -> Result<Matrix> {
    let none = Matrix::zeros(interior.rows.len(), 0);
    let damping = Dampers::of(component).in_time().select_rows(&interior.rows);
    let Some(massless) = (if damping.nonzeros() > 0 { interior.massless(component)? } else { None }) else {
        return Ok(none);
    };
    let damped = massless.directions.transpose().mul_sparse(&damping).used_rows();
    if damped.len() <= ALL_OF_THEM {
        return massless.spanning(&SparseMatrix::picker(massless.directions.ncols(), damped).to_dense());
    }
    let round_off_bound = CANCELLED.max(component.round_off.undamped()).max(4.0 * component.round_off.stiffness);
    let (mut driving, mut shapes) = (basis(), none);
    for _ in 0..ROUNDS {
        let felt = massless.felt(&damping.mul(&driving), &damping.abs().mul(&driving.abs()), round_off_bound);
        let mut new = massless.directions.mul(&massless.pencil.flexibility(&felt));
        let energies =
            interior.stiffness.dense_congruence(&new).diagonal() * (round_off_bound * round_off_bound / NO_SHARE);
        remove(&interior.stiffness, &shapes, &mut new);
        let new = orthonormal(&interior.stiffness, new, energies.as_slice())?;
        if new.ncols() == 0 {
            return Ok(shapes);
        }
        (driving, shapes) = (interior.whole(&new), dense::side_by_side(new.nrows(), [&shapes, &new]));
    }
    let whole = interior.whole(&shapes);
    let longest =
        dense::symmetric_eigen(&dense::tr_mul(&shapes, &damping.mul(&whole)))?.0.last().copied().unwrap_or(0.0);
    if longest * fastest > NOTICEABLE {
        warnings.push(Code::DampingApproximated.warning(text![
            format!(
                "dampers act on {} directions without mass, which {} shapes stand for; that is exact only \
                 well below {:.4} Hz. ",
                damped.len(),
                shapes.ncols(),
                1.0 / (std::f64::consts::TAU * longest)
            ),
            Remedy::KeepStrongestDamperNodes,
            ", or give them mass"
        ]));
    }
    Ok(shapes)
}
