//! The steady response of modal coordinates that damping couples:
//! `(k + i h + i w c - w^2 m) q = p`.

use std::sync::OnceLock;

use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::linalg::{Matrix, SparseMatrix, complex_eigen, complex_mul, complex_solve, dense};
use crate::response::spectral::{WORST_CONDITION, complex_modes, normalise};
use crate::state_space::{FirstOrder, Kind, StateSpace};

type ComplexMatrix = DMatrix<Complex64>;

/// With fewer frequencies than this, factorising at each is cheaper than finding complex modes.
const FEW: usize = 40;

/// From this ratio of the fastest rate to the slowest, a solution by complex modes is refined, twice.
const WIDE: f64 = 1e6;
const REFINEMENTS: usize = 2;

pub(super) struct Group {
    pub(super) members: Vec<usize>,
    stiffness: ComplexMatrix,
    viscous: Matrix,
    mass: Vec<f64>,
    /// The poles, and the complex modes unless they are ill-conditioned.
    modes: OnceLock<(Vec<Complex64>, Option<PartialFractions>)>,
}

/// `q = shapes diag(1 / (i w - poles)) participation p`.
struct PartialFractions {
    poles: Vec<Complex64>,
    shapes: ComplexMatrix,
    participation: ComplexMatrix,
    /// Whether the poles span so wide a range that the round-off of the fastest shows in the slowest.
    is_wide: bool,
}

/// A group under given load patterns.
pub(super) struct Loaded<'a> {
    pub(super) group: &'a Group,
    modes: Option<&'a PartialFractions>,
    /// The patterns on the members, and on the modes if there are modes.
    patterns: ComplexMatrix,
    on_modes: ComplexMatrix,
}

impl Group {
    pub(super) fn new(model: &StateSpace, viscous: &SparseMatrix, loss: &SparseMatrix, members: Vec<usize>) -> Self {
        let mut stiffness = loss.select(&members, &members).to_dense().map(|h| Complex64::new(0.0, h));
        members.iter().enumerate().for_each(|(i, &j)| stiffness[(i, i)].re = model.stiffness[j]);
        let mass = members.iter().map(|&j| f64::from(model.kinds[j] != Kind::Lag)).collect();
        Self {
            viscous: viscous.select(&members, &members).to_dense(),
            members,
            stiffness,
            mass,
            modes: OnceLock::new(),
        }
    }

    /// Readies the group for `points` frequencies under `patterns`, members x columns.
    pub(super) fn loaded(
        &self,
        model: &StateSpace,
        viscous: &SparseMatrix,
        patterns: &Matrix,
        points: usize,
    ) -> Loaded<'_> {
        let modes = (points >= FEW).then(|| self.modes(model, viscous).1.as_ref()).flatten();
        let patterns = patterns.map(Complex64::from);
        let on_modes =
            modes.map_or_else(|| ComplexMatrix::zeros(0, 0), |modes| complex_mul(&modes.participation, &patterns));
        Loaded { group: self, patterns, on_modes, modes }
    }

    /// `(k + i h + i w c - w^2 m) q`, with a column for each frequency.
    fn forces(&self, omegas: &[f64], motions: &ComplexMatrix) -> ComplexMatrix {
        let drag = complex_mul(&self.viscous.map(Complex64::from), motions);
        complex_mul(&self.stiffness, motions).map_with_location(|i, j, spring| {
            spring + omegas[j] * (Complex64::I * drag[(i, j)] - omegas[j] * self.mass[i] * motions[(i, j)])
        })
    }

    /// The roots in `i w`; none if they cannot be found.
    pub(super) fn poles(&self, model: &StateSpace, viscous: &SparseMatrix) -> &[Complex64] {
        &self.modes(model, viscous).0
    }

    fn modes(&self, model: &StateSpace, viscous: &SparseMatrix) -> &(Vec<Complex64>, Option<PartialFractions>) {
        // Found outside `get_or_init`: a thread that waits in there could be handed another case by rayon.
        self.modes.get().unwrap_or_else(|| {
            let found = self.decompose(model, viscous).unwrap_or_default();
            self.modes.get_or_init(|| found)
        })
    }

    fn decompose(
        &self,
        model: &StateSpace,
        viscous: &SparseMatrix,
    ) -> Option<(Vec<Complex64>, Option<PartialFractions>)> {
        let count = self.members.len();
        let is_hysteretic = self.stiffness.iter().any(|k| k.im != 0.0);
        if is_hysteretic && self.mass.contains(&0.0) {
            // That has no first-order form, but the viscous equivalent has nearly its poles.
            let form = FirstOrder::new(model, &model.damping, &self.members, &Matrix::zeros(count, 1), true).ok()?;
            return Some((complex_modes(&form.a, form.slowest())?.0, None));
        }
        let form = FirstOrder::new(model, viscous, &self.members, &Matrix::identity(count, count), true).ok()?;
        let (poles, vectors) = if is_hysteretic {
            let mut loss = dense::mul(&form.b, &self.stiffness.map(|k| k.im));
            dense::scale_columns(&mut loss, |j| form.scales[j].recip());
            let a = form.a.zip_map(&loss.resize_horizontally(form.a.ncols(), 0.0), |a, h| Complex64::new(a, -h));
            let (poles, mut vectors) = complex_eigen(&a).ok()?;
            normalise(&mut vectors);
            (poles, vectors)
        } else {
            complex_modes(&form.a, form.slowest())?
        };
        let inverse = complex_solve(&vectors, &ComplexMatrix::identity(poles.len(), poles.len()));
        let inverse = inverse.filter(|inverse| inverse.iter().all(|entry| entry.norm() < WORST_CONDITION));
        let modes = inverse.map(|inverse| PartialFractions {
            shapes: vectors.rows(0, count).map_with_location(|i, _, entry| entry / form.scales[i]),
            participation: complex_mul(&inverse, &form.b.map(Complex64::from)),
            poles: poles.clone(),
            is_wide: form.a.amax() > WIDE * form.slowest(),
        });
        Some((poles, modes))
    }
}

impl PartialFractions {
    /// The members' motion under forces on the modes, with a column for each frequency.
    fn motions(&self, omegas: &[f64], mut forces: ComplexMatrix) -> ComplexMatrix {
        for (mut column, &omega) in forces.column_iter_mut().zip(omegas) {
            column.iter_mut().zip(&self.poles).for_each(|(force, pole)| *force /= Complex64::I * omega - pole);
        }
        complex_mul(&self.shapes, &forces)
    }
}

impl Loaded<'_> {
    /// Members x frequencies, given the patterns' amplitudes at each; NaN at a resonance without damping.
    pub(super) fn solve(&self, omegas: &[f64], amplitudes: &ComplexMatrix) -> ComplexMatrix {
        if let Some(modes) = self.modes {
            let mut motions = modes.motions(omegas, complex_mul(&self.on_modes, amplitudes));
            for _ in (0..REFINEMENTS).filter(|_| modes.is_wide) {
                let missing = complex_mul(&self.patterns, amplitudes) - self.group.forces(omegas, &motions);
                motions += modes.motions(omegas, complex_mul(&modes.participation, &missing));
            }
            return motions;
        }
        let mut forces = complex_mul(&self.patterns, amplitudes);
        for (mut column, &omega) in forces.column_iter_mut().zip(omegas) {
            let Group { stiffness, viscous, mass, .. } = self.group;
            let mut dynamic = stiffness.zip_map(viscous, |k, c| k + Complex64::new(0.0, omega * c));
            mass.iter().enumerate().for_each(|(i, m)| dynamic[(i, i)].re -= omega * omega * m);
            match complex_solve(&dynamic, &ComplexMatrix::from_column_slice(mass.len(), 1, column.as_slice())) {
                Some(motion) => column.copy_from(&motion.column(0)),
                None => column.fill(f64::NAN.into()),
            }
        }
        forces
    }
}
