//! The null space of a sparse semidefinite matrix, and the nearby matrix that has it exactly.
//!
//! With a set r of dependent rows, one for each null vector, and the others o,
//!
//! ```text
//! Z = [-A_oo^-1 A_or; I]        A_exact = A - [0, 0; 0, Z' A Z]        A_exact Z = 0
//! ```

use super::dense::{self, Matrix};
use super::factor::Layout;
use super::{SparseMatrix, Triplet};
use crate::Result;

/// Up to this order an uncoupled block is decomposed whole; a larger one is judged by its pivots.
const DENSE_BLOCK: usize = 300;

/// Pivots tell less sharply than eigenvalues, so they get this much more room.
const PIVOT_MARGIN: f64 = 10.0;

/// An entry of a null vector below this fraction of its largest, on the scale of the diagonal, is round-off.
const NEGLIGIBLE: f64 = 1e-14;

/// Null vectors of a large block are solved for so many at a time.
const PANEL: usize = 64;

type Vector = Vec<(usize, f64)>;

/// Null vectors, each with 1 in its own dependent row and 0 in the others'.
pub struct NullSpace {
    pub dependent: Vec<usize>,
    /// Z.
    pub vectors: SparseMatrix,
}

impl NullSpace {
    /// The motions whose energy is within `precision` of the sum of `A_jj x_j^2`. Empty rows are among them.
    pub fn of(matrix: &SparseMatrix, precision: f64) -> Result<Self> {
        let diagonal = matrix.diagonal();
        let empty = (0..diagonal.len()).filter(|&j| diagonal[j] <= 0.0);
        let mut found: Vec<(usize, Vector)> = empty.map(|j| (j, vec![(j, 1.0)])).collect();
        let mut large = Vec::new();
        for block in blocks(matrix, &diagonal) {
            match block.len() {
                1 => {}
                ..=DENSE_BLOCK => found.extend(in_small_block(matrix, &block, precision)?),
                _ => large.extend(block),
            }
        }
        if !large.is_empty() {
            large.sort_unstable();
            let part = matrix.select(&large, &large);
            let (layout, own) = (Layout::new(&part, &part)?, SparseMatrix::from_diagonal(&part.diagonal()));
            let terms = [(1.0, &part), (-PIVOT_MARGIN * precision, &own)];
            let pivots = layout.negative_pivots(&terms, &vec![false; large.len()]).unwrap_or_default();
            if let Some(null) = Self::through(&part, pivots.into_iter().map(|pivot| layout.dofs[pivot]).collect())? {
                // A motion of negative energy is a fault in the matrix, not round-off.
                let energies = part.congruence(&null.vectors).diagonal();
                let gross = own.congruence(&null.vectors).diagonal();
                let is_null = |&c: &usize| energies[c].abs() <= PIVOT_MARGIN * precision * gross[c];
                let whole = |c: usize| null.vectors.column(c).map(|(i, x)| (large[i], x)).collect();
                found.extend((0..gross.len()).filter(is_null).map(|c| (large[null.dependent[c]], whole(c))));
            }
        }
        let (dependent, vectors): (Vec<usize>, Vec<Vector>) = found.into_iter().unzip();
        Ok(Self { dependent, vectors: SparseMatrix::from_columns(diagonal.len(), vectors) })
    }

    /// The null space that has these dependent rows; `None` if the rest of the matrix is not definite.
    pub fn through(matrix: &SparseMatrix, dependent: Vec<usize>) -> Result<Option<Self>> {
        let diagonal = matrix.diagonal();
        let mut vectors: Vec<Vector> = Vec::new();
        if !dependent.is_empty() {
            let mut held = Vec::from_iter(diagonal.iter().map(|&value| value <= 0.0));
            dependent.iter().for_each(|&row| held[row] = true);
            let factor = Layout::new(matrix, matrix)?.factorise(&[(1.0, matrix)], &held)?;
            if !factor.is_definite() {
                return Ok(None);
            }
            for rows in dependent.chunks(PANEL) {
                let pulls = matrix.select_columns(rows.iter().copied()).map(|_, _, value| -value);
                let mut motions = factor.solver().solve_sparse(&pulls);
                for (c, &row) in rows.iter().enumerate() {
                    motions[(row, c)] = 1.0;
                    vectors.push(pruned(dense::column(&motions, c), |i| diagonal[i], row));
                }
            }
        }
        Ok(Some(Self { dependent, vectors: SparseMatrix::from_columns(diagonal.len(), vectors) }))
    }

    /// Those of these vectors, or sums of them, whose energy in `matrix` is within the sum of
    /// `round_off_bound[j] x[j]^2`.
    pub fn within(&self, matrix: &SparseMatrix, round_off_bound: &[f64]) -> Result<Self> {
        let mut vectors = self.vectors.to_dense();
        let sizes = SparseMatrix::from_diagonal(round_off_bound).dense_congruence(&vectors);
        let scale = |c: usize| if sizes[(c, c)] > 0.0 { sizes[(c, c)].sqrt().recip() } else { 1.0 };
        dense::scale_columns(&mut vectors, scale);
        let (energies, turn) = dense::symmetric_eigen(&matrix.dense_congruence(&vectors))?;
        let turned = dense::mul(&vectors, &turn);
        let allowed = SparseMatrix::from_diagonal(round_off_bound).dense_congruence(&turned);
        // Where the bounds differ widely, a small eigenvalue is lost beside the large ones; its vector's energy is not.
        let direct = matrix.dense_congruence(&turned);
        let is_null = |&c: &usize| energies[c].abs().max(direct[(c, c)].abs()) <= allowed[(c, c)];
        let turn = turn.select_columns(&Vec::from_iter((0..energies.len()).filter(is_null)));
        let dependent = Vec::from_iter(dense::independent_rows(&turn).into_iter().map(|c| self.dependent[c]));
        let sums = dense::mul(&vectors, &turn);
        Ok(match dense::solve(&sums.select_rows(&dependent).transpose(), &sums.transpose()) {
            Some(units) => Self { vectors: SparseMatrix::from_dense(&units.transpose()), dependent },
            None => Self { vectors: SparseMatrix::zeros(round_off_bound.len(), 0), dependent: Vec::new() },
        })
    }

    /// The matrix that has these null vectors, and is as `matrix` while the dependent rows are held.
    pub fn imposed_on(&self, matrix: &SparseMatrix) -> SparseMatrix {
        let column = |j: usize| match self.dependent.iter().position(|&row| row == j) {
            Some(c) => self
                .vectors
                .column(c)
                .filter(|entry| !self.dependent.contains(&entry.0))
                .map(|(i, x)| (i, -x))
                .collect(),
            None => vec![(j, 1.0)],
        };
        matrix.congruence(&SparseMatrix::from_columns(matrix.nrows(), (0..matrix.ncols()).map(column))).symmetrised()
    }

    /// What to take from the matrix for these to be null vectors exactly.
    pub fn round_off(&self, matrix: &SparseMatrix) -> SparseMatrix {
        let energies = matrix.congruence(&self.vectors);
        let place = |c: usize| self.dependent[c] as u32;
        let halves =
            |(i, j, value): (usize, usize, f64)| [(place(i), place(j), 0.5 * value), (place(j), place(i), 0.5 * value)];
        let entries: Vec<Triplet> = energies.entries().flat_map(halves).collect();
        SparseMatrix::from_triplets(matrix.nrows(), matrix.nrows(), &entries)
    }
}

/// The entries of a null vector that are more than round-off, and that of its `own` row.
fn pruned(x: &[f64], diagonal: impl Fn(usize) -> f64, own: usize) -> Vector {
    let size = |i: usize| x[i].abs() * diagonal(i).abs().sqrt();
    let floor = NEGLIGIBLE * (0..x.len()).map(size).fold(0.0, f64::max);
    (0..x.len()).filter(|&i| i == own || size(i) > floor).map(|i| (i, x[i])).collect()
}

/// The uncoupled sets of the rows that have a positive diagonal.
fn blocks(matrix: &SparseMatrix, diagonal: &[f64]) -> Vec<Vec<usize>> {
    let mut is_open = Vec::from_iter(diagonal.iter().map(|&value| value > 0.0));
    let mut blocks = Vec::new();
    for first in 0..diagonal.len() {
        let (mut block, mut next) = (Vec::from_iter(std::mem::take(&mut is_open[first]).then_some(first)), 0);
        while let Some(&row) = block.get(next) {
            block.extend(matrix.column(row).map(|entry| entry.0).filter(|&i| std::mem::take(&mut is_open[i])));
            next += 1;
        }
        blocks.extend((!block.is_empty()).then_some(block));
    }
    blocks
}

fn in_small_block(matrix: &SparseMatrix, rows: &[usize], precision: f64) -> Result<Vec<(usize, Vector)>> {
    let (order, scales) = (rows.len(), Vec::from_iter(rows.iter().map(|&row| matrix.get(row, row).sqrt().recip())));
    let scaled = Matrix::from_fn(order, order, |i, j| matrix.get(rows[i], rows[j]) * scales[i] * scales[j]);
    let (roots, vectors) = dense::symmetric_eigen(&scaled)?;
    let round_off_bound = precision * roots[order - 1];
    let count = if roots[0] < -round_off_bound { 0 } else { roots.partition_point(|&root| root <= round_off_bound) };
    if count == 0 {
        return Ok(Vec::new());
    }
    let dependent = dense::independent_rows(&vectors.columns(0, count).into_owned());
    let others = Vec::from_iter((0..order).filter(|i| !dependent.contains(i)));
    let on_others = scaled.select_rows(&others);
    let Some(motions) = dense::solve(&on_others.select_columns(&others), &-on_others.select_columns(&dependent)) else {
        return Ok(Vec::new());
    };
    let mut motions = dense::scatter_rows(&motions, &others, order);
    let vector = |(c, &own): (usize, &usize)| {
        motions[(own, c)] = 1.0;
        let entries = pruned(dense::column(&motions, c), |_| 1.0, own).into_iter();
        (rows[own], entries.map(|(i, x)| (rows[i], x * scales[i] / scales[own])).collect())
    };
    Ok(dependent.iter().enumerate().map(vector).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A mass halfway between each pair of neighbours: the zigzag moves none of them.
    fn midpoint_masses(order: usize, digits: usize) -> SparseMatrix {
        let mass = |e: usize| 1.0 + (e as f64).sin().powi(2);
        let entries = (1..order).flat_map(|e| (0..4).map(move |at| (e - at / 2, e - at % 2, mass(e))));
        let whole = SparseMatrix::from_entries(order, order, entries).unwrap();
        whole.map(|_, _, value| format!("{value:.*e}", digits - 1).parse().unwrap())
    }

    #[test]
    fn a_definite_matrix_has_no_null_vector_however_its_bounds_are_graded() {
        let entries = [15.7809, -10.5645, 11.4546, -10.5645, 36.8145, 3.0462, 11.4546, 3.0462, 19.2418];
        let matrix = SparseMatrix::from_dense(&Matrix::from_row_slice(3, 3, &entries));
        let all = NullSpace { vectors: SparseMatrix::identity(3), dependent: vec![0, 1, 2] };
        for (small, large) in (12..48).flat_map(|power| [0.0, 1e-12].map(|large| (0.1_f64.powi(power), large))) {
            let found = all.within(&matrix, &[small, large, small]).unwrap();
            assert!(found.dependent.is_empty(), "{small:e}, {large:e}");
        }
    }

    #[test]
    fn a_null_vector_is_found_in_a_block_of_any_size_and_made_exact() {
        for order in [5, 2 * DENSE_BLOCK] {
            let mass = midpoint_masses(order, 10);
            let null = NullSpace::of(&mass, 5e-10).unwrap();
            let z = null.vectors.to_dense();
            assert_eq!(z.ncols(), 1);
            assert!((1..order).all(|i| (z[i] + z[i - 1]).abs() < 1e-6));
            assert!(mass.mul(&z).amax() > 1e-11);
            assert!(mass.plus(-1.0, &null.round_off(&mass)).mul(&z).amax() < 1e-13);
        }
    }
}
