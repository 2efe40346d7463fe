//! A model's damping matrices, and MacNeal's eq. 48 that builds them from modal damping.
//!
//! With `E` the map from the coordinates to the stretch of each unit-mass modal spring,
//!
//! ```text
//! B = E' diag(g w) E        H = E' diag(g w^2) E        g = 2 ratio
//! ```
//!
//! In MacNeal's coordinates `E = [I, 0, -psi]`, which gives his `B_ii`, `B_ib` and `B_bb`. The
//! paper prints `g k` for the viscous coefficient; that is the hysteretic `H`, and used as `B` it
//! would overdamp each mode by a factor `w`.

use crate::linalg::{Basis, Matrix, SparseMatrix};
use crate::model::{Component, Damping};
use crate::{Code, Result, Warnings};

/// Damping over one set of coordinates. Transients use `viscous + equivalent`; sweeps use
/// `i w viscous + i loss`.
#[derive(Clone, Debug)]
pub(crate) struct Dampers {
    pub(crate) viscous: SparseMatrix,
    pub(crate) loss: SparseMatrix,
    pub(crate) equivalent: SparseMatrix,
}

impl Dampers {
    /// A component's own matrices, with the Rayleigh part of `damping` left for later.
    pub(crate) fn of(component: &Component) -> Self {
        let order = component.dofs.len();
        let given = |matrix: &Option<SparseMatrix>| matrix.clone().unwrap_or_else(|| SparseMatrix::zeros(order, order));
        Self {
            viscous: SparseMatrix::clone(&component.damping),
            loss: given(&component.extras.loss),
            equivalent: given(&component.extras.equivalent_damping),
        }
    }

    pub(crate) fn map(&self, change: impl Fn(&SparseMatrix) -> SparseMatrix) -> Self {
        Self { viscous: change(&self.viscous), loss: change(&self.loss), equivalent: change(&self.equivalent) }
    }

    /// The damping of a transient.
    pub(crate) fn in_time(&self) -> SparseMatrix {
        self.viscous.plus(1.0, &self.equivalent)
    }

    pub(crate) fn add_rayleigh(&mut self, damping: &Damping, mass: &SparseMatrix, stiffness: &SparseMatrix) {
        if damping.alpha != 0.0 || damping.beta != 0.0 {
            self.viscous = self.viscous.plus(damping.alpha, mass).plus(damping.beta, stiffness);
        }
    }

    /// Adds a damper to each mode. `motion` is modes x coordinates: the stretch of the modal
    /// springs, or for dampers to ground the motion of the modal masses.
    pub(crate) fn add_modal(
        &mut self,
        damping: &Damping,
        eigenvalues: &[f64],
        motion: Matrix,
        warnings: &mut Warnings,
    ) -> Result<()> {
        if eigenvalues.is_empty() {
            warnings
                .push(Code::Damping.warning("its modal damping does nothing, because it keeps no modes of its own"));
            return Ok(());
        }
        let ratios = damping.ratios_of(eigenvalues, eigenvalues.len())?;
        let motion = Basis::Dense(motion);
        let across = |power: f64| {
            let rates: Vec<f64> =
                ratios.iter().zip(eigenvalues).map(|(ratio, k)| 2.0 * ratio * k.powf(power)).collect();
            motion.congruence(&SparseMatrix::from_diagonal(&rates))
        };
        if damping.hysteretic {
            self.loss = self.loss.plus(1.0, &across(1.0));
            self.equivalent = self.equivalent.plus(1.0, &across(0.5));
        } else {
            self.viscous = self.viscous.plus(1.0, &across(0.5));
        }
        Ok(())
    }
}
