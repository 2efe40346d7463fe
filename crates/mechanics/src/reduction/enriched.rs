//! A reduced component with more of its interior, to measure what the reduction lost.
//!
//! The omitted modes are driven by the loads on the interior, less the inertia `M T x''` of the
//! motion that the basis `T` does hold. Krylov vectors `W` of those forces are added:
//!
//! ```text
//! T+ = [T, W]        K+ = diag(K, I)        M+ = T+' M T+
//! ```
//!
//! The mass is the consistent one, whatever the method made of it. Modal damping is that which the
//! method would give with all its modes kept, so the dampers of the kept modes do not change.

use std::sync::Arc;

use super::interior::Interior;
use super::reduced::{Dropped, ResidualFlexibility, damping_round_off, reduced_mass};
use super::{Coordinate, Dampers, ModeChoice, ReducedComponent, Request, rubin};
use crate::linalg::{Basis, Krylov, Matrix, Pencil, PencilInput, SparseMatrix, Wanted, Weights, dense};
use crate::model::{Component, Damping, Ratios};
use crate::{Result, Warnings};

/// What drives a component's omitted modes, over all its rows.
pub(crate) struct Drive {
    /// Forces, in any units.
    pub(crate) loads: Matrix,
    /// Shapes whose inertia counts, each by its size.
    pub(crate) motions: Matrix,
    /// `w^2` of the fastest load.
    pub(crate) band: f64,
}

/// The same damping for `count` modes: a list of ratios goes on with its last.
pub(crate) fn damping_for(damping: &Damping, count: usize) -> Damping {
    let mut damping = damping.clone();
    if let Some(Ratios::PerMode(ratios)) = &mut damping.ratios
        && let Some(&last) = ratios.last()
    {
        ratios.resize(count.max(ratios.len()), last);
    }
    damping
}

impl Request {
    /// `w^2` of some of the method's own modes, and rows x modes: the motion across each one's damper.
    pub(crate) fn modal_dampers(&self, component: &Component, choice: ModeChoice) -> Result<(Vec<f64>, Matrix)> {
        let unheard = &mut Warnings::new();
        let interior = Interior::released(component, &self.held_in_modes(component)?, |held| {
            Interior::new(component, held, unheard)
        })?;
        let modes = interior.modes(component, choice, unheard)?;
        let shapes = interior.whole(&modes.shapes.to_dense());
        let mut motion = if self.damping.to_ground { &component.mass } else { &component.stiffness }.tr_mul(&shapes);
        dense::scale_columns(&mut motion, |j| if self.damping.to_ground { 1.0 } else { modes.eigenvalues[j].recip() });
        Ok((modes.eigenvalues, motion))
    }
}

impl ReducedComponent {
    /// The number of directions that are followed of each kind of force.
    pub(crate) fn enrichment_width(&self) -> usize {
        (self.eigenvalues.len() / 12).max(12)
    }

    /// This component, which `request` made, with Krylov vectors added. `None` if it was not reduced.
    pub(crate) fn enriched(&self, request: &Request, drive: &Drive) -> Result<Option<Self>> {
        let kept = self.eigenvalues.len();
        let rest = match &self.dropped {
            Dropped::Nothing => return Ok(None),
            Dropped::Residual(rest) => rest,
            // Rubin's basis is the same modes and the flexibility at the connections that they lack.
            Dropped::NoResidual => {
                let whole = rubin::reduce(&self.component, request, ModeChoice::Lowest(kept), &mut Warnings::new())?;
                return whole.enriched(request, drive);
            }
        };
        let (interior, width) = (&rest.interior, self.enrichment_width());
        let mut krylov = Krylov::new(&interior.pencil, &interior.stiffness, &interior.mass, rest.kept.clone());
        if self.has_residual() {
            krylov.add(drive.loads.select_rows(&interior.rows), Weights::Alike, width)?;
            let inertia = self.component.mass.tr_mul(&drive.motions);
            krylov.add(inertia.select_rows(&interior.rows), Weights::AsGiven, width)?;
            krylov.deepen(width + 4, 12 * width, drive.band)?;
        }
        let mut richer = self.with_vectors(request, rest, &krylov.vectors());
        richer.damp_all_modes(request, &interior.rows)?;
        Ok(Some(richer))
    }

    /// Undamped but for the component's own matrix. `vectors` are K-orthonormal to the basis.
    fn with_vectors(&self, request: &Request, rest: &ResidualFlexibility, vectors: &Matrix) -> Self {
        let (component, added) = (&self.component, vectors.ncols());
        let (rows, whole) = (component.dofs.len(), rest.interior.whole(vectors));
        let basis = self.basis.between(&Matrix::zeros(rows, 0), &whole);
        let kept = dense::side_by_side(vectors.nrows(), [&rest.kept, vectors]);
        Self {
            component: component.clone(),
            coordinates: [self.coordinates.clone(), vec![Coordinate::Shape; added]].concat(),
            mass: reduced_mass(component, &basis),
            stiffness: SparseMatrix::block_diagonal([&self.stiffness, &SparseMatrix::identity(added)]),
            dampers: Dampers::of(component).map(|matrix| basis.congruence(matrix)),
            round_off_bound: [self.round_off_bound.clone(), vec![f64::EPSILON; added]].concat(),
            damping_round_off: damping_round_off(component, request, &basis),
            static_mass: component.extras.static_mass.as_ref().map(|mass| basis.congruence(mass)),
            eigenvalues: self.eigenvalues.clone(),
            dropped: Dropped::Residual(Box::new(ResidualFlexibility {
                interior: rest.interior.clone(),
                kept,
                first_omitted: None,
            })),
            null_rows: self.null_rows.clone(),
            coverage: self.coverage,
            basis,
        }
    }

    /// Adds the stated damping, on all the modes of the method's kind that the basis holds.
    fn damp_all_modes(&mut self, request: &Request, interior: &[usize]) -> Result<()> {
        let (unheard, rows) = (&mut Warnings::new(), self.component.dofs.len());
        let mut shapes = Matrix::zeros(rows, 0);
        if request.damping.ratios.is_some() {
            // The first coordinates belong to the boundary rows, in order.
            let held = request.held_in_modes(&self.component)?;
            let is_outside = |set: &[usize], row: &usize| set.binary_search(row).is_err();
            let boundary: Vec<usize> =
                (0..rows).filter(|row| is_outside(interior, row) && is_outside(&request.clamped, row)).collect();
            let free: Vec<usize> =
                (0..self.order()).filter(|&j| boundary.get(j).is_none_or(|row| is_outside(&held, row))).collect();
            let input = PencilInput {
                stiffness: Arc::new(self.stiffness.select(&free, &free)),
                mass: Arc::new(self.mass.select(&free, &free)),
                round_off_bound: &Vec::from_iter(free.iter().map(|&j| self.round_off_bound[j])),
                rigid_modes: None,
                name_of: &|j| self.name_of(free[j]),
            };
            let modes = Pencil::new(input, unheard)?.modes(Wanted::All, unheard)?;
            shapes = Basis::Dense(self.basis.columns(free)).mul(&modes.shapes.to_dense());
            self.eigenvalues = modes.eigenvalues;
        }
        let request = Request { damping: damping_for(&request.damping, shapes.ncols()), ..request.clone() };
        self.damp(&request, &shapes, unheard)
    }
}
