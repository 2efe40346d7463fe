//! Checks that a structural matrix is symmetric and has no negative diagonal, but for its round-off.

use super::{Direction, Dof};
use crate::linalg::SparseMatrix;
use crate::{Code, Error, Remedy, Result, Warning, text};

/// The asymmetry that any matrix may have: that of single precision, or of seven printed digits.
const ROUNDING: f64 = 1e-6;

/// A reduced model's rigid-body terms are round-off of either sign, with no scale of their own. They may be
/// this much of the largest diagonal entry on the diagonal, and differ by this much across it.
const NEGATIVE: f64 = 1e-10;
const UNSCALED: f64 = 1e-13;

/// A diagonal entry this close to a number of two digits was typed, as a penalty is, and was not computed.
const TYPED: f64 = 1e-6;

/// A matrix whose two triangles were averaged.
pub(super) struct Symmetric {
    pub(super) matrix: SparseMatrix,
    /// A warning, if that changed rows that may be more than round-off.
    pub(super) doubt: Option<Warning>,
}

/// The largest diagonal entry that round-off can have come from.
fn computed_scale(diagonal: &[f64]) -> f64 {
    let is_typed = |value: f64| {
        let leading = value / 10_f64.powf(value.log10().floor() - 1.0);
        (leading - leading.round()).abs() <= TYPED * leading
    };
    diagonal.iter().fold(0.0, |largest, &value| if value > largest && !is_typed(value) { value } else { largest })
}

/// Checks a structural matrix whose entries are `rounded`, and averages away asymmetry that is only round-off.
pub(super) fn symmetric(name: &str, matrix: SparseMatrix, rounded: f64, dofs: &[Dof]) -> Result<Symmetric> {
    if (matrix.nrows(), matrix.ncols()) != (dofs.len(), dofs.len()) {
        let (nrows, ncols, count) = (matrix.nrows(), matrix.ncols(), dofs.len());
        return Err(Error::input(format!("{name} is {nrows} x {ncols}, but there are {count} DOFs")));
    }
    if let Some((i, j, value)) = matrix.entries().find(|entry| !entry.2.is_finite()) {
        return Err(Error::input(format!("{name} holds {value} at DOFs {} and {}", dofs[i], dofs[j])));
    }
    let diagonal = matrix.diagonal();
    let (largest, computed) = (diagonal.iter().copied().fold(0.0, f64::max), computed_scale(&diagonal));
    // What passes here beside a penalty is judged again, row by row, when the matrix is factorised.
    if let Some(i) = diagonal.iter().position(|&value| value < -NEGATIVE * largest) {
        return Err(Code::Definiteness
            .input(format!("{name} is negative, {:e}, on the diagonal at DOF {}", diagonal[i], dofs[i]))
            .help(format!("{name} must be positive semidefinite; check the sign, and the export")));
    }
    let transpose = matrix.transpose();
    if transpose == matrix {
        return Ok(Symmetric { matrix, doubt: None });
    }
    let describe = |(i, j, _): (usize, usize, f64)| {
        format!(
            "{name} is not symmetric: {:e} in row {}, column {} (DOFs {} and {}), but {:e} across the diagonal",
            matrix.get(i, j),
            i + 1,
            j + 1,
            dofs[i],
            dofs[j],
            matrix.get(j, i)
        )
    };
    let allowed =
        |i: usize, j: usize| ROUNDING.max(2.0 * rounded) * diagonal[i].abs().sqrt() * diagonal[j].abs().sqrt();
    let difference = matrix.plus(-1.0, &transpose);
    let beyond = || difference.entries().filter(|&(i, j, value)| value.abs() > allowed(i, j));
    // Only a row of real size beside it, or a computed one anywhere, can have left round-off in an entry.
    let scale = |i: usize, j: usize| computed.max(diagonal[i]).max(diagonal[j]);
    if let Some(entry) = beyond().find(|&(i, j, value)| value.abs() > UNSCALED * scale(i, j)) {
        let triangular = matrix.entries().all(|e| e.0 >= e.1) || matrix.entries().all(|e| e.0 <= e.1);
        return Err(Code::AsymmetricMatrix.input(describe(entry)).help(if triangular {
            "the file holds one triangle but does not say that it is symmetric; export it as symmetric, or whole"
        } else {
            "gyroscopic and follower terms are not supported; export the symmetric part"
        }));
    }
    // Round-off is usual on the boundary of a reduced model, and shows itself by a negative diagonal.
    let is_scalar = |dof: &Dof| dof.direction == Direction::Scalar;
    let is_usual =
        dofs.iter().any(is_scalar) && !dofs.iter().all(is_scalar) || diagonal.iter().any(|&value| value < 0.0);
    let is_own = |&(i, j, value): &(usize, usize, f64)| {
        diagonal[i].min(diagonal[j]) > 0.0 && value.abs() > ROUNDING * diagonal[i].max(diagonal[j])
    };
    let doubt = beyond().filter(|_| !is_usual).find(is_own).map(|entry| {
        Code::AsymmetricMatrix.warning(text![
            format!(
                "{}. That is taken as round-off of its largest entry, {computed:e}, and averaged; if that \
                 entry is a penalty, export the symmetric part, or ",
                describe(entry)
            ),
            Remedy::ReplacePenalty
        ])
    });
    Ok(Symmetric { matrix: matrix.symmetrised(), doubt })
}
