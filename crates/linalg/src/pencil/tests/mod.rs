//! Structures with known answers, and the identities that every result must satisfy.

mod counting;
mod flexibility;
mod spectra;

use std::f64::consts::{PI, TAU};

use super::*;
use crate::dense;

const BUILT_IN: f64 = 4.0 * f64::EPSILON;
const FROM_FILE: f64 = 1e-13;

/// A stiffness and a mass matrix.
#[derive(Clone)]
struct Model {
    k: SparseMatrix,
    m: SparseMatrix,
}

impl Model {
    fn diagonal(k: &[f64], m: &[f64]) -> Self {
        Self { k: SparseMatrix::from_diagonal(k), m: SparseMatrix::from_diagonal(m) }
    }

    /// Masses with springs (i, j, stiffness); a spring from a mass to itself goes to the ground.
    fn springs(masses: &[f64], springs: impl IntoIterator<Item = (usize, usize, f64)>) -> Self {
        let entries = |(i, j, k): (usize, usize, f64)| {
            [(i, i, k), (j, j, k), (i, j, -k), (j, i, -k)].into_iter().take(if i == j { 1 } else { 4 })
        };
        let k = SparseMatrix::from_entries(masses.len(), masses.len(), springs.into_iter().flat_map(entries)).unwrap();
        Self { k, m: SparseMatrix::from_diagonal(masses) }
    }

    /// Masses in a row on unit springs, the first with a spring of `ground` to the ground.
    fn chain(masses: &[f64], ground: f64) -> Self {
        Self::springs(masses, (1..masses.len()).map(|i| (i - 1, i, 1.0)).chain([(0, 0, ground)]))
    }

    /// A free cubic lattice of unit masses, with `spring(mass, axis)` to each next neighbour.
    fn lattice(side: usize, spring: impl Fn(usize, usize) -> f64) -> Self {
        let links =
            (0..side.pow(3)).flat_map(|i| [1, side, side * side].into_iter().enumerate().map(move |step| (i, step)));
        let links = links.filter(|&(i, (_, step))| i / step % side + 1 < side);
        Self::springs(&vec![1.0; side.pow(3)], links.map(|(i, (axis, step))| (i, i + step, spring(i, axis))))
    }

    /// A free Euler-Bernoulli beam with unit length, stiffness and consistent mass.
    fn beam(elements: usize) -> Self {
        let h = 1.0 / elements as f64;
        let assemble = |factor: f64, table: [[f64; 4]; 4]| {
            let entry = |e: usize, i: usize, j: usize| {
                (2 * e + i, 2 * e + j, factor * table[i][j] * h.powi((i % 2 + j % 2) as i32))
            };
            let entries = (0..elements).flat_map(|e| (0..16).map(move |at| entry(e, at / 4, at % 4)));
            SparseMatrix::from_entries(2 * elements + 2, 2 * elements + 2, entries).unwrap()
        };
        let k = [[12., 6., -12., 6.], [6., 4., -6., 2.], [-12., -6., 12., -6.], [6., 2., -6., 4.]];
        let m = [[156., 22., 54., -13.], [22., 4., 13., -3.], [54., 13., 156., -22.], [-13., -3., -22., 4.]];
        Self { k: assemble(h.powi(-3), k), m: assemble(h / 420.0, m) }
    }

    fn cantilever(elements: usize) -> Self {
        let (Self { k, m }, free) = (Self::beam(elements), (2..2 * elements + 2).collect::<Vec<_>>());
        Self { k: k.select(&free, &free), m: m.select(&free, &free) }
    }

    fn beside(&self, other: &Self) -> Self {
        Self {
            k: SparseMatrix::block_diagonal([&self.k, &other.k]),
            m: SparseMatrix::block_diagonal([&self.m, &other.m]),
        }
    }

    /// The same structure in other coordinates.
    fn transformed(&self, basis: &SparseMatrix) -> Self {
        let congruence = |matrix: &SparseMatrix| SparseMatrix::from_dense(&matrix.dense_congruence(&basis.to_dense()));
        Self { k: congruence(&self.k), m: congruence(&self.m) }
    }

    fn order(&self) -> usize {
        self.k.nrows()
    }

    fn try_pencil(&self, precision: f64, rigid_modes: Option<usize>) -> Result<(Pencil, String)> {
        let round_off_bound: Vec<f64> = self.k.diagonal().iter().map(|k| precision * k).collect();
        let (stiffness, mass) = (Arc::new(self.k.clone()), Arc::new(self.m.clone()));
        let input = PencilInput {
            stiffness,
            mass,
            round_off_bound: &round_off_bound,
            rigid_modes,
            name_of: &|j| format!("<{j}>"),
        };
        let mut warnings = Warnings::new();
        warnings.word_by(|phrase| format!("{phrase:?}"));
        Ok((Pencil::new(input, &mut warnings)?, warnings.iter().collect()))
    }

    /// The pencil, which must come without a warning.
    fn pencil(&self) -> Pencil {
        let (pencil, warnings) = self.try_pencil(BUILT_IN, None).unwrap();
        assert_eq!(warnings, "");
        pencil
    }

    /// The modes, once they have been checked against their definition.
    fn modes(&self, wanted: Wanted, tolerance: f64) -> Modes {
        let pencil = self.pencil();
        let modes = pencil.modes(wanted, &mut Warnings::new()).unwrap();
        let shapes = modes.shapes.to_dense();
        let all = dense::side_by_side(self.order(), [pencil.rigid(), &shapes]);
        assert_identity(&self.m.dense_congruence(&all), tolerance);
        let mut unit_energy = shapes;
        dense::scale_columns(&mut unit_energy, |c| modes.eigenvalues[c].sqrt().recip());
        let elastic = dense::side_by_side(self.order(), [&unit_energy, &modes.massless]);
        assert_identity(&self.k.dense_congruence(&elastic), tolerance);
        assert!(modes.eigenvalues.is_sorted());
        if modes.next.is_none() {
            assert_eq!(all.ncols() + modes.massless.ncols() + pencil.null_dofs().len(), self.order());
        }
        modes
    }
}

#[track_caller]
fn assert_identity(matrix: &Matrix, tolerance: f64) {
    let error = (matrix - Matrix::identity(matrix.nrows(), matrix.ncols())).norm();
    assert!(error <= tolerance, "{error:e} from the identity");
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= tolerance * expected.abs(), "value {index}: {found:e}, not {expected:e}");
    }
}

/// The lowest eigenvalues of a grounded chain of unit masses.
fn chain_roots(masses: usize, count: usize) -> Vec<f64> {
    (0..count).map(|j| (2.0 * (PI * (2 * j + 1) as f64 / (4 * masses + 2) as f64).sin()).powi(2)).collect()
}

/// Irregular numbers in 1..2 that fill all their digits.
fn irregular(index: usize) -> f64 {
    1.0 + ((index + 2) as f64 * 7.3).sqrt().fract()
}
