//! Dense products and decompositions: nalgebra's storage with faer's kernels.

use faer::linalg::matmul::matmul;
use faer::linalg::solvers::Solve;
use faer::{Accum, MatMut, MatRef, Par, Side};

use crate::{Code, Result};

/// Sizes within this share of each other are equal: far above an eigenvector's round-off, which must break no tie.
const TIE: f64 = 1e-6;

/// A dense matrix, stored by columns.
pub type Matrix = nalgebra::DMatrix<f64>;

/// A matrix of zeros whose pages cost nothing until they are written.
pub fn zeros(nrows: usize, ncols: usize) -> Matrix {
    Matrix::from_vec(nrows, ncols, vec![0.0; nrows * ncols])
}

#[inline]
pub fn column(matrix: &Matrix, j: usize) -> &[f64] {
    &matrix.as_slice()[j * matrix.nrows()..][..matrix.nrows()]
}

#[inline]
pub fn column_mut(matrix: &mut Matrix, j: usize) -> &mut [f64] {
    let nrows = matrix.nrows();
    &mut matrix.as_mut_slice()[j * nrows..][..nrows]
}

pub(super) fn view(matrix: &Matrix) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(matrix.as_slice(), matrix.nrows(), matrix.ncols())
}

pub(super) fn view_mut(matrix: &mut Matrix) -> MatMut<'_, f64> {
    let (nrows, ncols) = matrix.shape();
    MatMut::from_column_major_slice_mut(matrix.as_mut_slice(), nrows, ncols)
}

pub(super) fn owned(matrix: MatRef<'_, f64>) -> Matrix {
    Matrix::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)])
}

/// All threads, if the work is worth waking them for.
pub(super) fn threads_for(flops: usize) -> Par {
    if flops > 4_000_000 && rayon::current_num_threads() > 1 { Par::rayon(0) } else { Par::Seq }
}

pub(super) fn gemm(out: MatMut<'_, f64>, accum: Accum, a: MatRef<'_, f64>, b: MatRef<'_, f64>, factor: f64, par: Par) {
    matmul(out, accum, a, b, factor, par);
}

pub(super) fn product(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Matrix {
    let mut out = zeros(a.nrows(), b.ncols());
    let par = threads_for(a.nrows() * a.ncols() * b.ncols());
    gemm(view_mut(&mut out), Accum::Replace, a, b, 1.0, par);
    out
}

/// `a * b`.
pub fn mul(a: &Matrix, b: &Matrix) -> Matrix {
    product(view(a), view(b))
}

/// `a' * b`.
pub fn tr_mul(a: &Matrix, b: &Matrix) -> Matrix {
    product(view(a).transpose(), view(b))
}

/// `a * b'`.
pub fn mul_tr(a: &Matrix, b: &Matrix) -> Matrix {
    product(view(a), view(b).transpose())
}

/// `out += factor * a * b`.
pub fn add_mul(out: &mut Matrix, factor: f64, a: &Matrix, b: &Matrix) {
    let par = threads_for(a.len() * b.ncols());
    gemm(view_mut(out), Accum::Add, view(a), view(b), factor, par);
}

/// `out = a * b`, or `out += a * b`, on this thread alone, for `count` columns packed in slices.
pub fn mul_slices(out: &mut [f64], add: bool, a: &Matrix, b: &[f64], count: usize) {
    let out = MatMut::from_column_major_slice_mut(&mut out[..a.nrows() * count], a.nrows(), count);
    let b = MatRef::from_column_major_slice(&b[..a.ncols() * count], a.ncols(), count);
    gemm(out, if add { Accum::Add } else { Accum::Replace }, view(a), b, 1.0, Par::Seq);
}

/// The matrices side by side.
pub fn side_by_side<'a>(nrows: usize, parts: impl IntoIterator<Item = &'a Matrix>) -> Matrix {
    let (mut values, mut ncols) = (Vec::new(), 0);
    for part in parts {
        assert_eq!(part.nrows(), nrows);
        values.extend_from_slice(part.as_slice());
        ncols += part.ncols();
    }
    Matrix::from_vec(nrows, ncols, values)
}

/// A matrix of `nrows` rows, zero but for `rows`, which hold those of `part`.
pub fn scatter_rows(part: &Matrix, rows: &[usize], nrows: usize) -> Matrix {
    let mut whole = zeros(nrows, part.ncols());
    for j in 0..part.ncols() {
        let out = column_mut(&mut whole, j);
        rows.iter().zip(column(part, j)).for_each(|(&i, &value)| out[i] = value);
    }
    whole
}

pub fn scale_rows(matrix: &mut Matrix, factor: impl Fn(usize) -> f64) {
    let factors: Vec<f64> = (0..matrix.nrows()).map(factor).collect();
    for j in 0..matrix.ncols() {
        column_mut(matrix, j).iter_mut().zip(&factors).for_each(|(value, factor)| *value *= factor);
    }
}

pub fn scale_columns(matrix: &mut Matrix, factor: impl Fn(usize) -> f64) {
    for j in 0..matrix.ncols() {
        let factor = factor(j);
        column_mut(matrix, j).iter_mut().for_each(|value| *value *= factor);
    }
}

/// The mean of a square matrix and its transpose.
pub fn symmetrised(mut matrix: Matrix) -> Matrix {
    for j in 0..matrix.ncols() {
        for i in 0..j {
            let mean = 0.5 * (matrix[(i, j)] + matrix[(j, i)]);
            (matrix[(i, j)], matrix[(j, i)]) = (mean, mean);
        }
    }
    matrix
}

/// Eigenvalues, ascending, and orthonormal eigenvectors of a symmetric matrix (its lower triangle).
pub fn symmetric_eigen(matrix: &Matrix) -> Result<(Vec<f64>, Matrix)> {
    let largest = matrix.iter().fold(0.0_f64, |largest, value| largest.max(value.abs()));
    if !matrix.iter().all(|value| value.is_finite()) {
        return Err(Code::Overflow.input("the numbers overflow double precision; check the model's values and units"));
    }
    if largest == 0.0 {
        return Ok((vec![0.0; matrix.nrows()], Matrix::identity(matrix.nrows(), matrix.nrows())));
    }
    // At unit size no threshold inside the solver can depend on the model's units.
    let mut scaled = matrix / largest;
    let (eigen, shift) = match view(&scaled).self_adjoint_eigen(Side::Lower) {
        Ok(eigen) => (eigen, 0.0),
        Err(_) => {
            // Hundreds of eigenvalues that are all round-off never look converged beside one another.
            (0..scaled.nrows()).for_each(|j| scaled[(j, j)] += 1.0);
            let eigen = view(&scaled).self_adjoint_eigen(Side::Lower);
            (eigen.map_err(|_| Code::NoConvergence.failure("the symmetric eigensolver did not converge"))?, 1.0)
        }
    };
    Ok((eigen.S().column_vector().iter().map(|value| (value - shift) * largest).collect(), owned(eigen.U())))
}

/// `a^-1 b` by LU with partial pivoting, or `None` if the result is not finite.
pub fn solve(a: &Matrix, b: &Matrix) -> Option<Matrix> {
    let mut x = b.clone();
    if !x.is_empty() {
        view(a).partial_piv_lu().solve_in_place(view_mut(&mut x));
    }
    x.iter().all(|value| value.is_finite()).then_some(x)
}

/// The first of the sizes that is the largest but for round-off, which then cannot break a tie.
pub(super) fn first_largest(sizes: impl Iterator<Item = f64> + Clone) -> usize {
    let largest = sizes.clone().fold(0.0, f64::max);
    sizes.into_iter().position(|size| size >= (1.0 - TIE) * largest).unwrap_or(0)
}

/// As many rows as there are columns, the most independent ones: Gram-Schmidt on the rows, with pivoting.
pub(super) fn independent_rows(vectors: &Matrix) -> Vec<usize> {
    let mut rows = vectors.transpose();
    let pick = |_| {
        let lengths: Vec<f64> = rows.column_iter().map(|row| row.norm_squared()).collect();
        let best = first_largest(lengths.iter().copied());
        let unit = rows.columns(best, 1) / lengths[best].sqrt();
        let shares = tr_mul(&unit, &rows);
        add_mul(&mut rows, -1.0, &unit, &shares);
        best
    };
    (0..vectors.ncols()).map(pick).collect()
}
