//! The result of every reduction.

use std::sync::Arc;

use super::interior::Interior;
use super::{Dampers, Request, massless};
use crate::linalg::{Basis, MASSLESS, Matrix, SparseMatrix, dense};
use crate::model::Component;
use crate::{Error, Result, Warnings};

/// What one coordinate of a reduced component is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coordinate {
    /// The motion of this row of the component.
    Row(usize),
    /// The amplitude of a shape.
    Shape,
}

/// A component in coordinates `x`, with `u = basis x + residual(f)`.
///
/// Nothing that follows the reduction asks which method made it.
pub struct ReducedComponent {
    pub(crate) component: Arc<Component>,
    pub(crate) coordinates: Vec<Coordinate>,
    pub(crate) basis: Basis,
    pub(crate) mass: SparseMatrix,
    pub(crate) stiffness: SparseMatrix,
    pub(crate) dampers: Dampers,
    /// The round-off in `x' K x` is about the sum of `round_off_bound[j] x[j]^2`.
    pub(crate) round_off_bound: Vec<f64>,
    /// Likewise in `x' B x`, for the component's own matrix and Rayleigh's `beta K`.
    pub(crate) damping_round_off: Vec<f64>,
    /// `basis' M basis`, where `mass` is less than that.
    pub(crate) static_mass: Option<SparseMatrix>,
    /// `w^2` of the component's own elastic modes that were kept.
    pub eigenvalues: Vec<f64>,
    pub(super) dropped: Dropped,
    /// Rows with neither mass nor stiffness that no coordinate stands for.
    pub(crate) null_rows: Vec<usize>,
    pub(super) coverage: Coverage,
}

/// How much of the component's dynamics a reduction holds, where the span of its basis does not tell.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Coverage {
    /// The span tells.
    AsBasis,
    /// The mass or the damping is that of only some modes, even if the basis is complete.
    SomeModes,
    /// Every mode with its own mass, even if the basis is not complete.
    AllModes,
}

/// What a reduction left out.
pub(super) enum Dropped {
    Nothing,
    /// Modes, and their flexibility with them.
    NoResidual,
    /// Modes, whose flexibility is kept.
    Residual(Box<ResidualFlexibility>),
}

/// The part of the interior, boundary fixed, that is K-orthogonal to the basis.
pub(super) struct ResidualFlexibility {
    pub(super) interior: Arc<Interior>,
    /// The interior vectors of the basis, K-orthonormal.
    pub(super) kept: Matrix,
    /// If they are fixed-interface modes, the eigenvalue of the first left out (infinite if none is).
    pub(super) first_omitted: Option<f64>,
}

impl ResidualFlexibility {
    /// `K_ii V`.
    pub(super) fn springs(&self) -> Matrix {
        self.interior.stiffness.tr_mul(&self.kept)
    }

    /// The part of `loads` that does no work on the kept vectors.
    pub(super) fn uncarried(&self, springs: &Matrix, mut loads: Matrix) -> Matrix {
        let carried = dense::tr_mul(&self.kept, &loads);
        dense::add_mul(&mut loads, -1.0, springs, &carried);
        loads
    }

    /// `(K_ii^-1 - V V') loads`, without forming the difference of two large terms.
    pub(super) fn flexibility(&self, springs: &Matrix, loads: Matrix) -> Matrix {
        let mut shapes = self.interior.pencil.flexibility(&self.uncarried(springs, loads));
        let leak = dense::tr_mul(springs, &shapes);
        dense::add_mul(&mut shapes, -1.0, &self.kept, &leak);
        shapes
    }
}

/// What a Ritz basis is made of, over the interior's rows.
pub(super) struct RitzShapes<'a> {
    /// The rows that stay physical, and the interior's static motion under each.
    pub(super) boundary: &'a [usize],
    pub(super) statics: Matrix,
    /// K-orthogonal shapes with the boundary fixed, and the stiffness of each.
    pub(super) vectors: &'a Matrix,
    pub(super) energies: &'a [f64],
}

impl ReducedComponent {
    /// The Ritz reduction on the constraint modes of `boundary`, the interior's rigid modes, and
    /// the K-orthogonal interior `vectors` of stiffness `energies`.
    ///
    /// ```text
    /// T = [I, 0; -K_ii^-1 K_ib, V]      K = diag(K_bb + K_bi T_ib, V' K V)      M = T' M T
    /// ```
    pub(super) fn on_interior(
        component: &Arc<Component>,
        request: &Request,
        interior: Arc<Interior>,
        RitzShapes { boundary, statics, vectors, energies }: RitzShapes<'_>,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let mut kept = vectors.clone();
        dense::scale_columns(&mut kept, |j| energies[j].sqrt().recip());
        let (inner, rigid) = (interior.rows.len(), interior.pencil.rigid());
        let others =
            || interior.constraint_modes(statics.clone(), boundary, &dense::side_by_side(inner, [rigid, vectors]));
        let fastest = energies.last().map_or(0.0, |energy| energy.sqrt());
        let lagging = massless::lagging(component, &interior, others, fastest, warnings)?;
        let kept = dense::side_by_side(inner, [&kept, &lagging]);
        let shapes =
            interior.constraint_modes(statics, boundary, &dense::side_by_side(inner, [rigid, vectors, &lagging]));

        let order = shapes.ncols();
        let forces = component.stiffness.select_columns(boundary.iter().copied()).tr_mul(&shapes);
        let condensed = SparseMatrix::from_dense(&dense::symmetrised(forces.columns(0, boundary.len()).into_owned()));
        let springs = [&vec![0.0; rigid.ncols()], energies, &vec![1.0; lagging.ncols()]].concat();
        let stiffness = SparseMatrix::block_diagonal([&condensed, &SparseMatrix::from_diagonal(&springs)]);

        let basis = Basis::Dense(shapes);
        let mut round_off_bound = basis.weighted_squares(&component.stiffness_round_off());
        // A shape's stiffness is known by itself, not as a difference.
        round_off_bound[boundary.len()..]
            .iter_mut()
            .zip(&springs)
            .for_each(|(round_off_bound, k)| *round_off_bound = f64::EPSILON * k);
        let own = Dampers::of(component);
        let rows = boundary.iter().map(|&row| Coordinate::Row(row));
        Ok(Self {
            coordinates: rows.chain(std::iter::repeat(Coordinate::Shape)).take(order).collect(),
            mass: reduced_mass(component, &basis),
            stiffness,
            dampers: own.map(|matrix| basis.congruence(matrix)),
            round_off_bound,
            damping_round_off: damping_round_off(component, request, &basis),
            static_mass: component.extras.static_mass.as_ref().map(|mass| basis.congruence(mass)),
            eigenvalues: Vec::new(),
            null_rows: interior.null_rows().collect(),
            dropped: Dropped::Residual(Box::new(ResidualFlexibility { interior, kept, first_omitted: None })),
            component: component.clone(),
            coverage: Coverage::AsBasis,
            basis,
        })
    }

    /// Adds the damping that the request states, given the component's own `modes` (whole rows).
    pub(super) fn damp(&mut self, request: &Request, modes: &Matrix, warnings: &mut Warnings) -> Result<()> {
        let damping = &request.damping;
        self.dampers.add_rayleigh(damping, &self.mass, &self.stiffness);
        if damping.ratios.is_none() {
            return Ok(());
        }
        // A modal mass moves by phi' M u, and its spring stretches by phi' K u / w^2.
        let matrix = if damping.to_ground { &self.component.mass } else { &self.component.stiffness };
        let mut motion = self.basis.tr_mul(&matrix.tr_mul(modes)).transpose();
        if !damping.to_ground {
            dense::scale_rows(&mut motion, |j| self.eigenvalues[j].recip());
        }
        self.dampers.add_modal(damping, &self.eigenvalues, motion, warnings)
    }

    pub(crate) fn order(&self) -> usize {
        self.coordinates.len()
    }

    /// A coordinate's name, for messages.
    pub(crate) fn name_of(&self, coordinate: usize) -> String {
        match self.coordinates[coordinate] {
            Coordinate::Row(row) => self.component.dofs[row].to_string(),
            Coordinate::Shape => format!("coordinate {}", coordinate + 1),
        }
    }

    /// Refuses a load that nothing would resist.
    pub(crate) fn check_loads(&self, loads: &SparseMatrix) -> Result<()> {
        match loads.entries().find(|entry| self.null_rows.contains(&entry.0)) {
            Some((row, ..)) => Err(Error::input(format!(
                "DOF {} is loaded, but has neither mass nor stiffness",
                self.component.dofs[row]
            ))),
            None => Ok(()),
        }
    }
}

/// `basis' M basis`, in which a shape whose inertia has cancelled has none.
pub(super) fn reduced_mass(component: &Component, basis: &Basis) -> SparseMatrix {
    let round_off_bound = Vec::from_iter(component.mass.diagonal().iter().map(|mass| MASSLESS * mass.abs()));
    basis.congruence(&component.mass).without_round_off(&basis.weighted_squares(&round_off_bound))
}

pub(super) fn damping_round_off(component: &Component, request: &Request, basis: &Basis) -> Vec<f64> {
    let own = Dampers::of(component).in_time();
    if own.nonzeros() == 0 && request.damping.beta == 0.0 {
        return vec![0.0; basis.ncols()];
    }
    let (share, rows) =
        (component.round_off.undamped(), own.diagonal().into_iter().zip(component.stiffness_round_off()));
    basis.weighted_squares(&Vec::from_iter(
        rows.map(|(b, round_off_bound)| share * b.abs() + request.damping.beta * round_off_bound),
    ))
}
