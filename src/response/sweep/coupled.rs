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
}

/// A group under given load patterns.
pub(super) struct Loaded<'a> {
    pub(super) group: &'a Group,
    modes: Option<&'a PartialFractions>,
    /// The patterns on the modes if there are modes, else on the members.
    patterns: ComplexMatrix,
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
        Loaded {
            group: self,
            patterns: modes.map_or_else(|| patterns.clone(), |modes| complex_mul(&modes.participation, &patterns)),
            modes,
        }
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
        });
        Some((poles, modes))
    }
}

impl Loaded<'_> {
    /// Members x frequencies, given the patterns' amplitudes at each; NaN at a resonance without damping.
    pub(super) fn solve(&self, omegas: &[f64], amplitudes: &ComplexMatrix) -> ComplexMatrix {
        let mut forces = complex_mul(&self.patterns, amplitudes);
        for (mut column, &omega) in forces.column_iter_mut().zip(omegas) {
            if let Some(modes) = self.modes {
                column.iter_mut().zip(&modes.poles).for_each(|(force, pole)| *force /= Complex64::I * omega - pole);
                continue;
            }
            let Group { stiffness, viscous, mass, .. } = self.group;
            let mut dynamic = stiffness.zip_map(viscous, |k, c| k + Complex64::new(0.0, omega * c));
            mass.iter().enumerate().for_each(|(i, m)| dynamic[(i, i)].re -= omega * omega * m);
            match complex_solve(&dynamic, &ComplexMatrix::from_column_slice(mass.len(), 1, column.as_slice())) {
                Some(motion) => column.copy_from(&motion.column(0)),
                None => column.fill(f64::NAN.into()),
            }
        }
        self.modes.map_or_else(|| forces.clone(), |modes| complex_mul(&modes.shapes, &forces))
    }
}
