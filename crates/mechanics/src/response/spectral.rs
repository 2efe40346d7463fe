//! Complex modes of a state matrix.

use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::linalg::{Matrix, dense, general_eigen};

/// Round-off may be amplified this much by going through complex modes. Beyond it the matrix is
/// treated as defective.
pub(super) const WORST_CONDITION: f64 = 1e5;

/// Eigenvalues, with conjugates adjacent, and eigenvectors of unit length; `None` on failure.
///
/// `slowest` is the order of the smallest eigenvalue that matters.
pub(super) fn complex_modes(a: &Matrix, slowest: f64) -> Option<(Vec<Complex64>, DMatrix<Complex64>)> {
    let fastest = a.amax();
    let (values, mut vectors) = if fastest <= 1e6 * slowest {
        general_eigen(a).ok()?
    } else {
        // Errors go with the largest eigenvalue. Inverting about the middle of so wide a spectrum
        // shares them between its two ends.
        let (shift, identity) = ((fastest * slowest).sqrt(), Matrix::identity(a.nrows(), a.nrows()));
        let (values, vectors) = general_eigen(&dense::solve(&(a / shift - &identity), &identity)?).ok()?;
        (values.into_iter().map(|value| shift * (1.0 + value.inv())).collect(), vectors)
    };
    normalise(&mut vectors);
    values.iter().all(|value| value.is_finite()).then_some((values, vectors))
}

pub(super) fn normalise(vectors: &mut DMatrix<Complex64>) {
    for mut vector in vectors.column_iter_mut() {
        let length = vector.norm();
        vector.unscale_mut(length);
    }
}
