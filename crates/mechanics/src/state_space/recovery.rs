//! The static shapes that carry forces to the boundary, found for `verify` without the state space's code.
//!
//! The state space eliminates constraints and factorises what is left. Here they stay, with Lagrange multipliers:
//!
//! ```text
//! [K, C; C', 0] [x; forces] = [0; motions]
//! ```
//!
//! K may be singular and the constraints C redundant, so a regularised matrix is factorised, and its error is iterated
//! away. Regularising with the mass leaves no momentum in a mechanism, as inertia relief does.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::forces::Virtual;
use super::ports::{Output, Quantity};
use crate::linalg::{Matrix, SparseMatrix, SparseSum};
use crate::model::Dof;
use crate::system::{PartId, Rates, System};
use crate::{Result, Warnings};

/// The mass is added times this fraction of the lowest eigenvalue, and each constraint gives by this fraction of the
/// flexibility at its own DOFs. Each pass gains about as many digits.
const MASS_SHARE: f64 = 1e-4;
const GIVE: f64 = 1e-8;
const PASSES: usize = 6;

/// Constraints that are missed by more than this cannot be met one at a time.
const MISSED: f64 = 1e-6;

/// Stacked coordinates x channels, and links x channels: how much of each joint's force counts.
pub struct Recovery {
    pub(super) motion: SparseMatrix,
    joints: SparseMatrix,
}

/// The shapes of least energy with `constraints' x = motions`, and whether they meet that.
fn least_energy(
    [stiffness, mass]: [&SparseMatrix; 2],
    constraints: &SparseMatrix,
    motions: &Matrix,
    lowest: f64,
) -> Result<(Matrix, bool)> {
    let (order, count) = (stiffness.nrows(), constraints.ncols());
    let mut soft = mass.map(|_, _, m| MASS_SHARE * lowest * m);
    let diagonal = stiffness.plus(1.0, &soft).diagonal();
    // A DOF with neither stiffness nor mass can go wherever its constraints take it.
    let least = diagonal.iter().copied().filter(|&k| k > 0.0).fold(f64::MAX, f64::min);
    soft = soft.plus(
        1.0,
        &SparseMatrix::from_diagonal(&Vec::from_iter(diagonal.iter().map(|&k| if k > 0.0 { 0.0 } else { least }))),
    );
    let give = |j: usize| match constraints.column(j).map(|(i, c)| c * c / diagonal[i].max(least)).sum::<f64>() {
        0.0 => -1.0,
        flexibility => -GIVE * flexibility,
    };
    let across = constraints.entries().flat_map(|(i, j, c)| [(i, order + j, c), (order + j, i, c)]);
    let exact = SparseMatrix::from_entries(order + count, order + count, stiffness.entries().chain(across))?;
    let added =
        SparseMatrix::block_diagonal([&soft, &SparseMatrix::from_diagonal(&Vec::from_iter((0..count).map(give)))]);
    let factors = SparseSum::new(order + count, &[&exact.plus(1.0, &added)])?.factorise(&[Complex64::ONE])?;

    let mut wanted = Matrix::zeros(order + count, motions.ncols());
    wanted.rows_mut(order, count).copy_from(motions);
    let mut solution = Matrix::zeros(order + count, motions.ncols());
    for _ in 0..PASSES {
        let mut change: DMatrix<Complex64> = (&wanted - exact.tr_mul(&solution)).map(Complex64::from);
        factors.solve(&mut change);
        solution += change.map(|value| value.re);
    }
    let shapes = solution.rows(0, order).into_owned();
    let is_met = (constraints.tr_mul(&shapes) - motions).amax() <= MISSED * motions.amax();
    Ok((shapes, is_met))
}

impl Recovery {
    /// `system` is unreduced.
    pub(super) fn of(system: &System, output: &Output) -> Result<Self> {
        let dofs = output.force_dofs(&system.assembly).unwrap_or_default();
        let sums = output.resultant(&system.assembly, &dofs)?.unwrap_or_else(|| SparseMatrix::identity(dofs.len()));
        let lowest = system.modes.eigenvalues.first().copied().unwrap_or(1.0);
        let rows = |dofs: &[(PartId, Dof)]| {
            Ok::<_, crate::Error>(system.project(&system.assembly.select(dofs)?.weights, dofs.len()))
        };
        let motions_of = |held: &[(PartId, Dof)]| {
            let places = dofs.iter().map(|dof| held.iter().position(|known| known == dof).map(|at| (at, 1.0)));
            SparseMatrix::from_columns(held.len(), places).mul_sparse(&sums).to_dense()
        };

        // What the ground exerts: the whole structure follows its supports.
        let links = &system.assembly.links;
        let mut carried = Matrix::zeros(system.stacked(), sums.ncols());
        let of_supports = motions_of(&system.supports);
        if of_supports.iter().any(|&motion| motion != 0.0) {
            let ties = system.stretch.select_columns((0..links.len()).filter(|&link| links[link].rates.is_none()));
            let constraints = SparseMatrix::side_by_side(system.stacked(), [&rows(&system.supports)?, &ties]);
            let stiffness = system.stiffness.plus(1.0, &system.joint_stiffness());
            let motions = of_supports.resize_vertically(constraints.ncols(), 0.0);
            match least_energy([&stiffness, &system.mass], &constraints, &motions, lowest)? {
                (shapes, true) => carried = shapes,
                (_, false) => return Self::shared_out(system, output, &dofs),
            }
        }
        let stretches = SparseMatrix::from_dense(&system.stretch.tr_mul(&carried));
        let Quantity::InterfaceForce(part, _) = output.quantity else {
            return Ok(Self { motion: SparseMatrix::from_dense(&carried), joints: stretches });
        };

        // What the neighbours exert: all that holds the part, less the ground's share.
        let (held, own) = (system.held_dofs(part), Vec::from_iter(system.range(part)));
        let reduced = &system.reduced[part.0];
        match least_energy(
            [&reduced.stiffness, &reduced.mass],
            &rows(&held)?.select_rows(&own),
            &motions_of(&held),
            lowest,
        )? {
            (shapes, true) => {
                let motion = crate::linalg::dense::scatter_rows(&shapes, &own, system.stacked()) - carried;
                Ok(Self { motion: SparseMatrix::from_dense(&motion), joints: stretches.map(|_, _, stretch| -stretch) })
            }
            (_, false) => Self::shared_out(system, output, &dofs),
        }
    }

    /// Between DOFs that cannot move one at a time, no equation shares a force out: only the state space's convention.
    fn shared_out(system: &System, output: &Output, dofs: &[(PartId, Dof)]) -> Result<Self> {
        let work = Virtual::of(system, output, dofs, &mut Warnings::new())?;
        let carried = SparseMatrix::from_dense(&system.static_shapes(&work.supports));
        let joints = work.joints.plus(1.0, &system.stretch.transpose().mul_sparse(&carried));
        Ok(Self { motion: work.motion.plus(1.0, &carried), joints })
    }

    /// The weights on the stacked coordinates of the joints' forces, for one of their two rates.
    pub(super) fn joint_forces(&self, system: &System, rate: impl Fn(Rates) -> f64) -> SparseMatrix {
        let rates = Vec::from_iter(system.assembly.links.iter().map(|link| link.rates.map_or(0.0, &rate)));
        system.stretch.mul_sparse(&SparseMatrix::from_diagonal(&rates).mul_sparse(&self.joints))
    }
}
