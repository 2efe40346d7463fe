//! The motions of a reduced component that strain nothing.

use std::sync::Arc;

use super::ReducedComponent;
use crate::linalg::{Basis, Matrix, Pencil, PencilInput, SparseMatrix, dense};
use crate::{Result, Warnings};

/// Strain-free motions, each a unit motion of one coordinate of a statically determinate set.
pub(crate) struct RigidMotions {
    pub(crate) determinate: Vec<usize>,
    /// Coordinates x motions.
    pub(crate) shapes: Matrix,
    /// How far the round-off of the stiffness can bend them: that round-off over the softest elastic stiffness.
    pub(crate) error: f64,
}

impl ReducedComponent {
    /// Those of the first `count` coordinates.
    pub(crate) fn rigid_motions(&self, count: usize, warnings: &mut Warnings) -> Result<RigidMotions> {
        let boundary: Vec<usize> = (0..count).collect();
        // Any definite mass will do to find a null space; this one does not depend on the units.
        let weights = Vec::from_iter(
            self.round_off_bound[..count]
                .iter()
                .map(|&round_off_bound| if round_off_bound > 0.0 { round_off_bound } else { 1.0 }),
        );
        let mass = Arc::new(SparseMatrix::from_diagonal(&weights));
        let input = PencilInput {
            stiffness: Arc::new(self.stiffness.select(&boundary, &boundary)),
            mass: mass.clone(),
            round_off_bound: &self.round_off_bound[..count],
            rigid_modes: None,
            name_of: &|j| self.name_of(j),
        };
        let pencil = Pencil::new(input, warnings)?;
        let mut shapes = pencil.rigid().clone();
        let mut determinate = Vec::new();
        for mode in 0..shapes.ncols() {
            let size = |&j: &usize| shapes[(j, mode)].abs() * weights[j].sqrt();
            let pivot = (0..count).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or_default();
            let unit = shapes.column(mode) / shapes[(pivot, mode)];
            shapes -= &unit * shapes.row(pivot).into_owned();
            shapes.set_column(mode, &unit);
            determinate.push(pivot);
        }

        // Two steps of inverse iteration, from an irregular start, give the order of the softest root.
        let start = Matrix::from_fn(count, 1, |j, _| (1.0 + j as f64).sqrt().sin() * weights[j].sqrt());
        let first = pencil.flexibility(&start);
        let second = pencil.flexibility(&mass.tr_mul(&first));
        let size = |x: &Matrix| dense::tr_mul(x, &mass.tr_mul(x))[0].sqrt();
        let mut error = if size(&first) > 0.0 { size(&second) / size(&first) } else { 0.0 };
        if let Some(lowest) = self.eigenvalues.first().filter(|_| self.is_reduced() && count == self.order()) {
            // The interior was solved with the same round-off, which its modes no longer show.
            let round_off_bound =
                Basis::Dense(self.basis.mul(&shapes)).weighted_squares(&self.component.stiffness_round_off());
            let inertias = self.mass.dense_congruence(&shapes).diagonal();
            let bent = round_off_bound
                .iter()
                .zip(&inertias)
                .filter(|motion| *motion.1 > 0.0)
                .map(|(round_off_bound, m)| round_off_bound / (lowest * m));
            error = bent.fold(error, f64::max);
        }
        Ok(RigidMotions { determinate, shapes, error })
    }
}
