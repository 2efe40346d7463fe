//! Unsymmetric and complex dense matrices: `A V = V diag(values)`, products and solutions.

use faer::linalg::matmul::matmul;
use faer::linalg::solvers::{Eigen, Solve};
use faer::{Accum, MatMut, MatRef};
use nalgebra::DMatrix;
use num_complex::Complex64;

use super::dense::{self, Matrix};
use crate::{Code, Result};

type ComplexMatrix = DMatrix<Complex64>;

type Eigenpairs = (Vec<Complex64>, ComplexMatrix);

/// The largest `|A v - lambda v|` of a unit eigenvector, over the Frobenius norm of `A`.
const MAX_RESIDUAL: f64 = 64.0 * f64::EPSILON;

fn view(matrix: &ComplexMatrix) -> MatRef<'_, Complex64> {
    MatRef::from_column_major_slice(matrix.as_slice(), matrix.nrows(), matrix.ncols())
}

fn view_mut(matrix: &mut ComplexMatrix) -> MatMut<'_, Complex64> {
    let (nrows, ncols) = matrix.shape();
    MatMut::from_column_major_slice_mut(matrix.as_mut_slice(), nrows, ncols)
}

/// `a * b`.
pub fn complex_mul(a: &ComplexMatrix, b: &ComplexMatrix) -> ComplexMatrix {
    let mut out = ComplexMatrix::zeros(a.nrows(), b.ncols());
    let par = dense::threads_for(4 * a.len() * b.ncols());
    matmul(view_mut(&mut out), Accum::Replace, view(a), view(b), Complex64::ONE, par);
    out
}

/// `a^-1 b` by LU with partial pivoting, or `None` if the result is not finite.
pub fn complex_solve(a: &ComplexMatrix, b: &ComplexMatrix) -> Option<ComplexMatrix> {
    let mut x = b.clone();
    if !x.is_empty() {
        view(a).partial_piv_lu().solve_in_place(view_mut(&mut x));
    }
    x.iter().all(|value| value.is_finite()).then_some(x)
}

/// Eigenvalues and unit eigenvectors of a real matrix. Conjugate pairs are adjacent, with the
/// positive imaginary part first; a real eigenvalue and its vector have no imaginary part at all.
pub fn general_eigen(matrix: &Matrix) -> Result<Eigenpairs> {
    let order = matrix.nrows();
    let Some(balance) = Balance::of(matrix.abs())? else { return Ok(of_zero(order)) };
    let balanced = Matrix::from_fn(order, order, |i, j| matrix[(i, j)] * balance.factor(i, j));
    // faer's real solver gives wrong vectors, and no error, where complex pairs are nearly repeated, as in
    // any symmetric structure. Its complex solver is sound, but several times slower.
    let solvers = [in_real_arithmetic, in_complex_arithmetic];
    let is_sound = |pairs: &Eigenpairs| holds(&real_image(&balanced, pairs), pairs, balanced.norm());
    balance.undo(solvers.iter().find_map(|solve| solve(&balanced).filter(is_sound)))
}

/// Eigenvalues and unit eigenvectors of a complex matrix.
pub fn complex_eigen(matrix: &ComplexMatrix) -> Result<Eigenpairs> {
    let order = matrix.nrows();
    let Some(balance) = Balance::of(matrix.map(Complex64::norm))? else { return Ok(of_zero(order)) };
    let balanced = ComplexMatrix::from_fn(order, order, |i, j| matrix[(i, j)] * balance.factor(i, j));
    let pairs = Eigen::new(view(&balanced)).ok().map(owned);
    balance.undo(pairs.filter(|pairs| holds(&complex_mul(&balanced, &pairs.1), pairs, balanced.norm())))
}

fn of_zero(order: usize) -> Eigenpairs {
    (vec![Complex64::ZERO; order], ComplexMatrix::identity(order, order))
}

fn owned(eigen: Eigen<f64>) -> Eigenpairs {
    let order = eigen.U().nrows();
    let values = eigen.S().column_vector().iter().copied().collect();
    (values, ComplexMatrix::from_fn(order, order, |i, j| eigen.U()[(i, j)]))
}

fn in_real_arithmetic(matrix: &Matrix) -> Option<Eigenpairs> {
    let (mut values, mut vectors) = owned(Eigen::new_from_real(dense::view(matrix)).ok()?);
    let mut j = 0;
    while j + 1 < values.len() {
        if values[j].im < 0.0 {
            values.swap(j, j + 1);
            vectors.swap_columns(j, j + 1);
        }
        j += if values[j].im == 0.0 { 1 } else { 2 };
    }
    Some((values, vectors))
}

/// The roots above the real axis stand for their conjugates too, and those on it are made real.
fn in_complex_arithmetic(matrix: &Matrix) -> Option<Eigenpairs> {
    let (roots, shapes) = owned(Eigen::new(view(&matrix.map(Complex64::from))).ok()?);
    let axis = MAX_RESIDUAL * matrix.norm();
    let (mut values, mut vectors) = (Vec::new(), Vec::new());
    for (root, shape) in roots.into_iter().zip(shapes.column_iter()) {
        if root.im > axis {
            values.extend([root, root.conj()]);
            vectors.extend([shape.into_owned(), shape.conjugate()]);
        } else if root.im >= -axis {
            let largest = shape[shape.icamax()];
            values.push(root.re.into());
            vectors.push(shape.map(|entry| (entry / largest).re.into()));
        }
    }
    (values.len() == matrix.nrows()).then(|| (values, ComplexMatrix::from_columns(&vectors)))
}

/// `A V`, by one real product: a conjugate pair has only two real columns between its vectors.
fn real_image(matrix: &Matrix, (values, vectors): &Eigenpairs) -> ComplexMatrix {
    let parts = vectors.map_with_location(|_, j, entry| if values[j].im < 0.0 { -entry.im } else { entry.re });
    let image = dense::mul(matrix, &parts);
    image.map_with_location(|i, j, part| match values[j].im {
        ..0.0 => Complex64::new(image[(i, j - 1)], -part),
        0.0 => part.into(),
        _ => Complex64::new(part, image.get((i, j + 1)).copied().unwrap_or(f64::NAN)),
    })
}

/// Whether `image`, which is `A V`, is `V diag(values)` but for round-off.
fn holds(image: &ComplexMatrix, (values, vectors): &Eigenpairs, norm: f64) -> bool {
    let is_eigenvector = |(j, &value): (usize, &Complex64)| {
        let vector = vectors.column(j);
        let residual = (image.column(j) - vector * value).norm() / vector.norm();
        residual <= MAX_RESIDUAL * norm
    };
    values.iter().enumerate().all(is_eigenvector)
}

/// `S^-1 A S / size` has rows as large as its columns (Parlett and Reinsch), and entries up to one.
/// All factors are powers of two, so nothing is rounded.
struct Balance {
    scales: Vec<f64>,
    size: f64,
}

impl Balance {
    const MAX_SWEEPS: usize = 20;

    /// From the magnitudes of the entries; `None` if they are all zero.
    fn of(mut sizes: Matrix) -> Result<Option<Self>> {
        if !sizes.iter().all(|size| size.is_finite()) {
            return Err(
                Code::Overflow.input("the numbers overflow double precision; check the model's values and units")
            );
        }
        let power_of_two = |value: f64| value.log2().round().exp2();
        let mut scales = vec![1.0; sizes.nrows()];
        for _ in 0..Self::MAX_SWEEPS {
            let mut is_settled = true;
            for (j, scale) in scales.iter_mut().enumerate() {
                // Counting the diagonal keeps a nearly triangular matrix from being scaled without end.
                let (column, row) = (sizes.column(j).sum(), sizes.row(j).sum());
                let factor = power_of_two((row / column).sqrt());
                if factor.is_normal() && column * factor + row / factor < 0.9 * (column + row) {
                    sizes.column_mut(j).scale_mut(factor);
                    sizes.row_mut(j).unscale_mut(factor);
                    *scale *= factor;
                    is_settled = false;
                }
            }
            if is_settled {
                break;
            }
        }
        let largest = sizes.iter().copied().fold(0.0, f64::max);
        Ok((largest > 0.0).then(|| Self { scales, size: power_of_two(largest) }))
    }

    fn factor(&self, i: usize, j: usize) -> f64 {
        self.scales[j] / self.scales[i] / self.size
    }

    fn undo(&self, pairs: Option<Eigenpairs>) -> Result<Eigenpairs> {
        let (values, mut vectors) =
            pairs.ok_or_else(|| Code::NoConvergence.failure("the unsymmetric eigensolver did not converge"))?;
        for mut vector in vectors.column_iter_mut() {
            vector.iter_mut().zip(&self.scales).for_each(|(entry, scale)| *entry *= scale);
            vector.normalize_mut();
        }
        Ok((values.into_iter().map(|value| value * self.size).collect(), vectors))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scattered(order: usize) -> Matrix {
        Matrix::from_fn(order, order, |i, j| (((i * order + j + 2) as f64).sqrt() * 97.0).fract() - 0.5)
    }

    fn assert_eigenpairs(matrix: &ComplexMatrix, (values, vectors): &Eigenpairs) {
        let scaled = ComplexMatrix::from_fn(values.len(), values.len(), |i, j| vectors[(i, j)] * values[j]);
        let tolerance = 20.0 * values.len() as f64 * f64::EPSILON * matrix.norm();
        assert!((complex_mul(matrix, vectors) - scaled).norm() <= tolerance);
        assert!((values.iter().sum::<Complex64>() - matrix.trace()).norm() <= tolerance);
    }

    #[test]
    fn real_matrices_have_real_roots_and_adjacent_conjugates() {
        for order in [0, 1, 2, 7, 150] {
            let matrix = scattered(order);
            let eigen = general_eigen(&matrix).unwrap();
            assert_eigenpairs(&matrix.map(Complex64::from), &eigen);
            let (values, vectors) = eigen;
            for (j, value) in values.iter().enumerate() {
                let partner = j.wrapping_add_signed(isize::from(value.im > 0.0) - isize::from(value.im < 0.0));
                assert_eq!(
                    (value.conj(), vectors.column(j).conjugate()),
                    (values[partner], vectors.column(partner).into())
                );
            }
        }
    }

    #[test]
    fn repeated_roots_have_true_and_independent_vectors() {
        for half in [2, 7, 40] {
            let turn = scattered(2 * half).qr().q();
            let matrix = &turn * Matrix::identity(2, 2).kronecker(&scattered(half)) * turn.transpose();
            let eigen = general_eigen(&matrix).unwrap();
            assert_eigenpairs(&matrix.map(Complex64::from), &eigen);
            assert!(eigen.1.singular_values().min() > 1e-6);
        }
    }

    #[test]
    fn an_oscillator_in_unbalanced_states_has_its_closed_form_pole() {
        let (omega, ratio) = (1e9, 0.02_f64);
        let (values, _) = general_eigen(&nalgebra::dmatrix![0.0, 1.0; -omega * omega, -2.0 * ratio * omega]).unwrap();
        let pole = omega * Complex64::new(-ratio, (1.0 - ratio * ratio).sqrt());
        assert!((values[0] - pole).norm() <= 8.0 * f64::EPSILON * omega);
    }

    #[test]
    fn complex_matrices_are_diagonalised() {
        let matrix = scattered(30).zip_map(&scattered(30).transpose(), |re, im| Complex64::new(re, im * im));
        assert_eigenpairs(&matrix, &complex_eigen(&matrix).unwrap());
    }

    #[test]
    fn solutions_satisfy_their_equations_or_are_refused() {
        let (a, b) = (scattered(20), scattered(20).columns(3, 2).into_owned());
        assert!((dense::solve(&a, &b).unwrap() - Matrix::identity(20, 20).columns(3, 2)).norm() < 1e-12);
        assert_eq!(dense::solve(&Matrix::zeros(20, 20), &b), None);
        let (a, b) = (a.map(|value| Complex64::new(value, value * value)), b.map(Complex64::from));
        assert!((complex_mul(&a, &complex_solve(&a, &b).unwrap()) - &b).norm() < 1e-12);
        assert_eq!(complex_solve(&ComplexMatrix::zeros(20, 20), &b), None);
    }
}
