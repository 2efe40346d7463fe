//! A reduced component as a model of its own, for another team.
//!
//! The rows are the reduction's coordinates, and then residual shapes `U` with unit stiffness and
//! no mass, which keep the statics exact for the loads named at export:
//!
//! ```text
//! u = T x + U y        K = diag(K_r, I)        M = diag(M_r, 0)
//! ```
//!
//! The first of `U` have no mass in the component either, and keep their damping. The others stand for modes, and
//! show that by their static mass.

use std::collections::BTreeSet;

use super::residual::Lags;
use super::rigid::RigidMotions;
use super::span::remove;
use super::{CacheEntry, Coordinate, ReducedComponent, Request};
use crate::linalg::{Basis, Matrix, NullSpace, SparseMatrix, dense};
use crate::model::{Component, Dof, Recovery, RoundOff};
use crate::{Result, Warnings};

/// With a unit diagonal, an eigenvalue below this is the eigensolver's round-off of zero.
const SINGULAR: f64 = 1e-13;

/// What the receiver of a reduced component is to be able to do with it.
pub(crate) struct Wishes {
    /// DOFs to load and to observe.
    pub(crate) dofs: BTreeSet<Dof>,
    /// Load patterns and recovery matrices over the component's rows, by name.
    pub(crate) matrices: Vec<(String, Recovery)>,
    /// DOFs that connections use.
    pub(crate) connected: Vec<Dof>,
    /// Supports that are coordinates, and those that the reduction removed.
    pub(crate) supports: Vec<Dof>,
    pub(crate) clamped: Vec<Dof>,
    /// Whether the system's supports may move.
    pub(crate) base_drive: bool,
}

impl ReducedComponent {
    /// The residual shapes for the wished loads, for weight, and for the inertia of moving with the boundary.
    fn residual_shapes(
        &self,
        wishes: &Wishes,
        request: &Request,
        cache: &CacheEntry,
        warnings: &mut Warnings,
    ) -> Result<(Lags, Matrix)> {
        let (component, order) = (&self.component, self.component.dofs.len());
        let none = || (Lags { shapes: Matrix::zeros(order, 0), lags: Vec::new() }, Matrix::zeros(order, 0));
        if !self.has_residual() {
            return Ok(none());
        }
        let rigid = component.own_rigid_motion();
        let is_carried = |&j: &usize| wishes.base_drive && self.coordinates[j] != Coordinate::Shape;
        let motions = [
            rigid.shapes.columns(0, rigid.known).into_owned(),
            self.basis.mul(&self.rigid_motions(self.order(), warnings)?.shapes),
            self.basis.columns((0..self.order()).filter(is_carried)),
        ];
        let points = component.selection(&Vec::from_iter(wishes.dofs.iter().copied()))?;
        let forces =
            SparseMatrix::side_by_side(order, wishes.matrices.iter().map(|entry| &entry.1.weights).chain([&points]));
        let loads = dense::side_by_side(
            order,
            [&forces.to_dense(), &component.static_mass().tr_mul(&dense::side_by_side(order, &motions))],
        );
        let Some(mut shapes) = self.residual(&loads, cache) else { return Ok(none()) };
        let lags = self.residual_lags(&loads, &request.damping)?;
        remove(&component.stiffness, &lags.shapes, &mut shapes);
        Ok((lags, self.residual_span(shapes, &loads)?))
    }

    /// `request` is the one that made this reduction.
    pub(crate) fn export(
        &self,
        wishes: &Wishes,
        request: &Request,
        cache: &CacheEntry,
        warnings: &mut Warnings,
    ) -> Result<Component> {
        let source = &self.component;
        let (Lags { shapes: massless, mut lags }, for_modes) =
            self.residual_shapes(wishes, request, cache, warnings)?;
        let residual = dense::side_by_side(source.dofs.len(), [&massless, &for_modes]);
        let (extra, basis) = (residual.ncols(), self.basis.between(&Matrix::zeros(residual.nrows(), 0), &residual));
        let padded = |matrix: &SparseMatrix| SparseMatrix::block_diagonal([matrix, &SparseMatrix::zeros(extra, extra)]);
        let given = |matrix: &SparseMatrix| (matrix.nonzeros() > 0).then(|| padded(matrix));

        let highest = source.dofs.iter().chain(source.derived.keys()).map(|dof| dof.node.0).fold(0, i64::max);
        let mut fresh = (highest / 1_000_000 + 1) * 1_000_000;
        let name = |j: usize| match self.coordinates.get(j) {
            Some(Coordinate::Row(row)) if source.dofs[*row].node.0 > 0 => source.dofs[*row],
            _ => {
                fresh += 1;
                Dof::scalar(fresh)
            }
        };
        // The receiver cannot tell the reduction's round-off from a real force, having no sight of what cancelled.
        let RigidMotions { determinate, shapes, .. } = self.rigid_motions(self.order(), warnings)?;
        let rigid = NullSpace { dependent: determinate, vectors: SparseMatrix::from_dense(&shapes) };
        let stiffness = rigid.imposed_on(&self.stiffness);
        let stiffness = SparseMatrix::block_diagonal([&stiffness, &SparseMatrix::identity(extra)]);
        let component = Component::with_dofs(padded(&self.mass), stiffness, (0..basis.ncols()).map(name).collect())?;
        lags.resize(extra, 0.0);
        let damping = self.damping_without_round_off(&rigid)?;
        let mut component =
            component.with_damping(SparseMatrix::block_diagonal([&damping, &SparseMatrix::from_diagonal(&lags)]))?;
        component.round_off = RoundOff::of_reduction(&source.round_off);
        component.superelement = true;

        let named = wishes.dofs.iter().chain(&wishes.connected).chain(&wishes.supports).chain(&wishes.clamped);
        let derived: Vec<Dof> = named.copied().filter(|&dof| component.row_of(dof).is_none()).collect();
        let weights = basis.project(&source.selection(&derived)?);
        component.derived = derived.iter().enumerate().map(|(j, &dof)| (dof, weights.column(j).collect())).collect();
        let nodes =
            component.dofs.iter().chain(&derived).filter_map(|dof| Some((dof.node, *source.nodes.get(&dof.node)?)));
        component.nodes = nodes.collect();
        for (name, recovery) in source.recoveries.iter().chain(wishes.matrices.iter().map(|entry| (&entry.0, &entry.1)))
        {
            component.recoveries.insert(
                name.clone(),
                Recovery { weights: basis.project(&recovery.weights), labels: recovery.labels.clone() },
            );
        }

        let has_mass = |j: usize| !(self.order()..self.order() + massless.ncols()).contains(&j);
        let static_mass =
            basis.congruence(source.static_mass()).map(|i, j, m| if has_mass(i) && has_mass(j) { m } else { 0.0 });
        let rigid = source.own_rigid_motion();
        if rigid.known > 0 {
            // Rigid motion need not lie in the basis; its projection by mass has the same weight.
            let nodal = |j: usize, axis: usize| match self.coordinates.get(j) {
                Some(Coordinate::Row(row)) => rigid.shapes[(*row, axis)],
                _ => 0.0,
            };
            let motion = Matrix::from_fn(basis.ncols(), 6, nodal);
            let missing = basis.tr_mul(&source.static_mass().tr_mul(&(&rigid.shapes - basis.mul(&motion))));
            component.extras.rigid_motion = Some(motion + solve_semidefinite(&static_mass.to_dense(), missing)?);
        }
        let extras = &mut component.extras;
        extras.static_mass = (extra > 0 || self.static_mass.is_some()).then_some(static_mass);
        (extras.loss, extras.equivalent_damping) = (given(&self.dampers.loss), given(&self.dampers.equivalent));
        extras.boundary_mass = self.boundary_mass(request).as_ref().map(padded);
        extras.supports.clone_from(&wishes.supports);
        extras.interface = derived.iter().filter(|dof| wishes.connected.contains(dof)).map(|dof| dof.node).collect();
        Ok(component)
    }

    /// `basis_b' (M basis)_b` over the boundary rows b, which the file's layout has; `None` if there is no interior.
    fn boundary_mass(&self, request: &Request) -> Option<SparseMatrix> {
        if !self.is_reduced() {
            return self.component.extras.boundary_mass.as_ref().map(|mass| self.basis.congruence(mass));
        }
        let on_boundary = SparseMatrix::picker(self.component.dofs.len(), request.boundary());
        let inertia = self.basis.observed_by(&self.component.mass.mul_sparse(&on_boundary));
        Some(self.basis.project(&on_boundary).mul_sparse(&SparseMatrix::from_dense(&inertia)))
    }

    /// The viscous damping, with none left where it is only round-off.
    fn damping_without_round_off(&self, rigid: &NullSpace) -> Result<SparseMatrix> {
        let undamped = rigid.within(&self.dampers.viscous, &self.damping_round_off)?;
        let mut round_off_bound = self.damping_round_off.clone();
        let of_motions = Basis::Sparse(undamped.vectors.clone()).weighted_squares(&round_off_bound);
        undamped.dependent.iter().zip(of_motions).for_each(|(&row, whole)| round_off_bound[row] = whole);
        Ok(undamped
            .imposed_on(&self.dampers.viscous.without_round_off(&self.damping_round_off))
            .without_round_off(&round_off_bound))
    }
}

/// A solution of `matrix x = right`, which is consistent.
fn solve_semidefinite(matrix: &Matrix, mut right: Matrix) -> Result<Matrix> {
    let scale = |i: usize| if matrix[(i, i)] > 0.0 { matrix[(i, i)].sqrt().recip() } else { 0.0 };
    let (values, vectors) =
        dense::symmetric_eigen(&matrix.map_with_location(|i, j, value| value * scale(i) * scale(j)))?;
    dense::scale_rows(&mut right, scale);
    let mut amounts = dense::tr_mul(&vectors, &right);
    dense::scale_rows(&mut amounts, |j| if values[j] > SINGULAR { values[j].recip() } else { 0.0 });
    let mut solution = dense::mul(&vectors, &amounts);
    dense::scale_rows(&mut solution, scale);
    Ok(solution)
}
