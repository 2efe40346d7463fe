//! The one policy on round-off: how much of each matrix is rounding error, from its own digits.
//!
//! Every test has the same form. A motion `x` meets no stiffness, mass or damping if `x' A x` is within the sum of
//! `bound_j x_j^2`. The round-off of a row follows that row's own diagonal, so a huge entry blinds no test elsewhere.

use super::contrast::LostSpring;
use super::{Component, Direction};
use crate::Warning;
use crate::linalg::{MASSLESS, SparseMatrix};

/// The strain that rigid motion may meet in an assembled matrix, from its elements' own round-off.
pub(super) const ASSEMBLED: f64 = 1e-10;

/// The same in a matrix that was condensed, which is a difference of much larger terms.
const CONDENSED: f64 = 1e-8;

/// On a determinate boundary all the stiffness is round-off. It is allowed this much of the lowest mode's `w^2`.
const BELOW_THE_MODES: f64 = 1e-7;

/// The same for the elements that are built in.
const BUILT_IN: f64 = 1e-13;

/// The entries of a row add up to a few times its diagonal, and each is rounded.
const ROW_SUM: f64 = 4.0;

/// A recovery matrix from a condensation cancels rigid motion to this fraction of its terms.
const CONDENSED_RECOVERY: f64 = 1e-6;

/// However ill-conditioned the stiffness, a channel that is this much of its terms is a real one.
const COARSEST_RECOVERY: f64 = 1e-4;

/// How far a component's matrices can be trusted. All sizes are relative.
#[derive(Clone, Debug)]
pub struct RoundOff {
    /// The rounding that each matrix showed as it was read; 0 at full precision.
    pub(crate) stiffness: f64,
    pub(crate) mass: f64,
    pub(crate) damping: f64,
    /// The round-off of the stiffness as it is now, which after cleaning holds none of that rounding.
    pub arithmetic: f64,
    /// The strain, on the same scale, between its rigid motions and those of a component that it is joined to.
    pub(crate) mismatch: f64,
    /// A `w^2` that gives a scale to rows whose own stiffness is nothing but round-off.
    pub(super) floor: f64,
    /// The error in the shapes of its rigid motions, as the stiffness gives them.
    pub(crate) rigid_motion: f64,
    /// Whether its matrices were assembled here, from elements.
    pub is_built_in: bool,
    /// Elements that were too soft to leave a trace in the assembled stiffness.
    pub(super) lost: Vec<LostSpring>,
    /// What to warn of when the component is used.
    pub(crate) doubts: Vec<Warning>,
}

impl RoundOff {
    /// What a matrix that another program assembled is good to, at full precision.
    pub const FOREIGN: f64 = 1e-13;
    /// What a matrix assembled here is good to.
    pub(crate) const OWN: f64 = 4.0 * f64::EPSILON;

    pub(super) fn of(mass: &SparseMatrix, stiffness: &SparseMatrix) -> Self {
        Self {
            stiffness: stiffness.structural_rounding(),
            mass: mass.structural_rounding(),
            arithmetic: Self::FOREIGN,
            is_built_in: false,
            ..Self::built_in(Vec::new())
        }
    }

    pub(super) fn built_in(lost: Vec<LostSpring>) -> Self {
        Self {
            stiffness: 0.0,
            mass: 0.0,
            damping: 0.0,
            arithmetic: Self::OWN,
            mismatch: 0.0,
            floor: 0.0,
            rigid_motion: 0.0,
            is_built_in: true,
            lost,
            doubts: Vec::new(),
        }
    }

    /// That of a reduction of the `source` that is written to a file, at full precision.
    pub(crate) fn of_reduction(source: &Self) -> Self {
        Self { arithmetic: source.whole().max(Self::FOREIGN), is_built_in: false, ..Self::built_in(Vec::new()) }
    }

    /// The share of its diagonal stiffness that a rigid motion of the system may seem to meet.
    pub(crate) fn whole(&self) -> f64 {
        self.arithmetic.max(self.mismatch)
    }

    /// The share of its own diagonal below which a direction has no mass, as the matrix was read.
    pub(super) fn massless(&self) -> f64 {
        MASSLESS.max(self.mass)
    }

    /// The share of a damper's rate that a rigid motion may seem to meet.
    pub(crate) fn undamped(&self) -> f64 {
        Self::FOREIGN.max(ROW_SUM * self.damping).max(self.rigid_motion.powi(2))
    }
}

impl Component {
    /// The round-off in `x' K x` is about the sum of `round_off_bound[j] x[j]^2`.
    pub(crate) fn stiffness_round_off(&self) -> Vec<f64> {
        let mut scales = self.stiffness.diagonal();
        scales.iter_mut().for_each(|k| *k = k.abs());
        for (row, scale) in scales.iter_mut().enumerate().filter(|_| self.round_off.floor > 0.0) {
            *scale += self.round_off.floor * self.mass.get(row, row).abs();
        }
        scales.into_iter().map(|scale| self.round_off.whole() * scale).collect()
    }

    /// Whether another program condensed it, and left the round-off of that in it.
    pub(super) fn is_condensed(&self) -> bool {
        let has_modes = self.has_modal_scalars() && self.dofs.iter().any(|dof| dof.direction == Direction::Scalar);
        (self.superelement || has_modes) && self.extras.rigid_motion.is_none()
    }

    /// `w^2` of the lowest of its modal coordinates, or 0.
    pub(super) fn lowest_modal_root(&self) -> f64 {
        let is_mode = |&row: &usize| self.dofs[row].direction == Direction::Scalar && self.mass.get(row, row) > 0.0;
        let rows = (0..self.dofs.len()).filter(|_| self.has_modal_scalars()).filter(is_mode);
        let roots = rows.map(|row| self.stiffness.get(row, row) / self.mass.get(row, row));
        roots.filter(|&root| root > 0.0).reduce(f64::min).unwrap_or(0.0)
    }

    /// The share of each diagonal stiffness that a rigid motion may meet, in the matrix as it was read.
    pub(super) fn allowed_share(&self) -> f64 {
        match self.round_off.is_built_in {
            true => BUILT_IN,
            false if self.superelement || self.is_condensed() => CONDENSED.max(ROW_SUM * self.round_off.stiffness),
            false => ASSEMBLED.max(ROW_SUM * self.round_off.stiffness),
        }
    }

    /// The most strain that round-off can give a rigid motion `x` is the sum of `allowance[j] x[j]^2`.
    pub(crate) fn strain_allowance(&self) -> Vec<f64> {
        let (share, slow) = (self.allowed_share(), BELOW_THE_MODES * self.lowest_modal_root());
        let rows = self.stiffness.diagonal().into_iter().zip(self.mass.diagonal());
        rows.map(|(k, m)| share * k.abs() + slow * m.abs()).collect()
    }

    /// What that strain is shown as a share of: the diagonal stiffness, and more where that is only round-off.
    pub(crate) fn strain_scales(&self) -> Vec<f64> {
        self.strain_allowance().into_iter().map(|allowance| allowance / self.allowed_share()).collect()
    }

    /// Whether it, and a recovery matrix that is `rounded` so, are both at full precision.
    pub(crate) fn is_exact_with(&self, rounded: f64) -> bool {
        rounded == 0.0 && self.round_off.stiffness == 0.0 && !self.is_condensed()
    }

    /// The share of its terms below which a channel of a recovery matrix, itself `rounded`, cancels a rigid motion.
    /// The arithmetic may have bent that motion by `bent`.
    pub(crate) fn recovery_round_off(&self, rounded: f64, bent: f64) -> f64 {
        let condensed = if self.is_condensed() { CONDENSED_RECOVERY } else { 0.0 };
        let printed = ROW_SUM * rounded.max(self.round_off.stiffness).max(RoundOff::FOREIGN);
        printed.max(condensed).max(self.round_off.rigid_motion).max(bent).min(COARSEST_RECOVERY)
    }
}
