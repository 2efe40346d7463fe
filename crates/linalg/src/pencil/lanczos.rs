//! The lowest modes of a large pencil, by block Lanczos iteration with thick restarts.
//!
//! The iteration runs on `C = G^-1 P' M P G^-T`, the shift-invert operator in energy coordinates.
//! There the inner product is the ordinary one, so a singular mass needs no purification. Modes are
//! locked pass by pass, and each pass starts afresh in what they leave. That finds roots of any
//! multiplicity, and high modes accurately beside very low ones. The negative pivots of
//! `K - shift M` then prove that none is missing.

use super::block::Block;
use super::elastic::Elastic;
use super::graded::{Inertia, RESOLVED, Spectrum};
use crate::dense::{self, Matrix};
use crate::orthonormal::{Orthonormal, Starts};
use crate::{Code, Result};

/// A mode has converged when its residual is this fraction of its `1 / lambda`.
const TOLERANCE: f64 = 1e-10;

/// Modes found beyond the wanted ones, to show a gap even after a double root.
const EXTRA: usize = 2;

/// The narrowest relative gap in which a count is trusted.
const NARROWEST_GAP: f64 = 1e-6;

const MAX_STEPS: usize = 1000;

/// A start vector with less than this left outside the basis has lost half its digits, and is left out.
const DEPENDENT_START: f64 = 1e-8;

/// A Ritz value this far below zero, as a share of the largest, is beyond round-off: the mass may be indefinite.
const NEGATIVE_RITZ: f64 = 1e-8;

/// A number of modes known to lie below a shift.
#[derive(Clone, Copy)]
pub(super) struct Count {
    pub(super) shift: f64,
    pub(super) modes: usize,
}

/// At least the lowest `wanted` modes and one more, or else all that there are. If there is a
/// `known` count, also all the modes below its shift.
pub fn lowest(block: &Block, wanted: usize, known: Option<Count>) -> Result<Spectrum> {
    let mut lanczos = Lanczos::new(block);
    let (mut proof, mut failures) = (known, 0);
    loop {
        let wanted = known.map_or(wanted, |known| wanted.max(lanczos.found_below(known.shift)));
        if lanczos.inertias.len() <= wanted && !lanczos.is_exhausted {
            lanczos.pass(wanted + EXTRA - lanczos.inertias.len(), false)?;
            continue;
        }
        if let Some(Count { shift, modes }) = proof {
            let found = lanczos.found_below(shift);
            if found == modes {
                return Ok(lanczos.into_spectrum());
            }
            if found < modes && !lanczos.is_exhausted {
                lanczos.pass((modes - found).min(wanted + 1), true)?;
                if lanczos.found_below(shift) > found {
                    // If very many are missing, a lower shift may do with fewer of them.
                    proof = proof.filter(|_| modes - found <= wanted + 1);
                    continue;
                }
            }
            failures += 1;
        }
        let Some(shift) = lanczos.shift_after(wanted, failures) else { return Ok(lanczos.into_spectrum()) };
        if failures > 3 {
            return Err(Code::NoConvergence
                .failure(format!(
                    "the eigensolver could not prove that it found every mode below {:.6e} Hz",
                    shift.sqrt() / std::f64::consts::TAU
                ))
                .help("the matrices may be too ill-conditioned; try a different number of modes"));
        }
        proof = block.count_below(shift).map(|modes| Count { shift, modes });
        failures += usize::from(proof.is_none());
    }
}

struct Lanczos<'a> {
    elastic: Elastic<'a>,
    inertia: Inertia<'a>,
    live: Vec<usize>,
    starts: Starts,
    /// The locked modes, followed during a pass by its Krylov vectors.
    basis: Orthonormal,
    /// The `1 / lambda` and the shapes of the locked modes.
    inertias: Vec<f64>,
    shapes: Vec<f64>,
    /// Whether all that is left has no mass.
    is_exhausted: bool,
}

/// The eigenpairs of C projected on the Krylov vectors, largest first.
struct Ritz {
    values: Vec<f64>,
    weights: Matrix,
}

impl Ritz {
    fn of(projected: &Matrix) -> Result<Self> {
        let (mut values, weights) = dense::symmetric_eigen(projected)?;
        values.reverse();
        let reversed: Vec<usize> = (0..values.len()).rev().collect();
        Ok(Self { values, weights: weights.select_columns(&reversed) })
    }

    /// How many of the values stand clear of the round-off of the largest.
    fn resolved(&self) -> usize {
        self.values.partition_point(|&value| value > 0.0 && value >= RESOLVED * self.values[0])
    }

    /// How many of the first have converged, given how the last block couples to the next.
    fn converged(&self, coupling: &Matrix) -> usize {
        let last_rows = self.weights.rows_range(self.values.len() - coupling.ncols()..).into_owned();
        let residuals = dense::mul(coupling, &last_rows);
        (0..self.resolved()).take_while(|&c| residuals.column(c).norm() <= TOLERANCE * self.values[c]).count()
    }
}

impl<'a> Lanczos<'a> {
    fn new(block: &'a Block) -> Self {
        let (elastic, inertia) = (block.elastic(), block.inertia());
        Self {
            live: elastic.solver.live(),
            starts: Starts::new(),
            basis: Orthonormal::new(elastic.solver.order()),
            inertias: Vec::new(),
            shapes: Vec::new(),
            is_exhausted: inertia.most_modes == 0,
            elastic,
            inertia,
        }
    }

    fn found_below(&self, shift: f64) -> usize {
        self.inertias.iter().filter(|&&inertia| inertia * shift > 1.0).count()
    }

    /// A shift at which a count vouches for the lowest `wanted` modes; another one for each `attempt`.
    fn shift_after(&self, wanted: usize, attempt: usize) -> Option<f64> {
        let mut roots: Vec<f64> = self.inertias.iter().map(|inertia| inertia.recip()).collect();
        roots.sort_by(f64::total_cmp);
        let last = *roots.last().filter(|_| wanted > 0)?;
        roots.extend(self.is_exhausted.then_some(4.0 * last));
        let first = wanted.min(self.inertias.len()) - 1;
        // Not a round fraction: regular models have substructures whose roots lie at such points.
        let fraction = (0.47 + 0.29 * attempt as f64) % 0.8;
        let gaps = roots[first..].windows(2).take(2 * EXTRA).map(|pair| (pair[1] / pair[0] - 1.0, pair[0]));
        match gaps.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((gap, root)) if gap > NARROWEST_GAP => Some(root * (1.0 + fraction * gap.min(1.0))),
            // The last wanted root repeats, and any copies will do: it is enough that none is missing below.
            _ => Some(roots[first] * (1.0 - NARROWEST_GAP * fraction * 10_f64.powi(attempt as i32))),
        }
    }

    /// Locks up to about `target` more modes, and at least one unless there are none.
    fn pass(&mut self, target: usize, are_repeated: bool) -> Result<()> {
        let (order, locked) = (self.elastic.solver.order(), self.inertias.len());
        let target = target.min(self.inertia.most_modes - locked);
        let width = if are_repeated { target.next_multiple_of(8).min(64) } else { 8 * (1 + target / 150).min(4) };
        let capacity = 3 * target + 12 * width;
        self.basis.extend(&self.starts.take(order, &self.live, width), DEPENDENT_START);
        // The lower triangle of C projected on the Krylov vectors that it has been applied to.
        let mut projected = dense::zeros(0, 0);
        let (mut largest, mut next_check) = (0.0_f64, 0);
        for _ in 0..MAX_STEPS {
            let (done, size) = (projected.nrows(), self.basis.count() - locked);
            if size == 0 {
                self.is_exhausted = true;
                return Ok(());
            }
            let motions = self.elastic.motions(self.basis.tail(locked + done));
            let mut image = self.elastic.coordinates(self.inertia.mass.tr_mul(&motions));
            let shares = self.basis.remove_from(&mut image);
            projected.resize_mut(size, size, 0.0);
            projected.rows_range_mut(done..).tr_copy_from(&shares.rows_range(locked..));
            largest = largest.max(shares.rows_range(locked..).amax());
            self.basis.extend_by_remainder(image.clone(), 4.0 * f64::EPSILON * largest);
            let next = self.basis.tail(locked + size);

            let is_full = size + next.ncols() > capacity;
            if size < next_check && !is_full && !next.is_empty() {
                continue;
            }
            // A check costs the cube of the size, and soon more than the steps that it might save.
            next_check = size + size / if size < 400 { 16 } else { 6 };
            let ritz = Ritz::of(&projected)?;
            let converged = ritz.converged(&dense::tr_mul(&next, &image));
            if converged >= target.min(ritz.resolved()) || is_full && self.is_void(&ritz) {
                return self.lock(&ritz, converged);
            }
            if is_full {
                let kept = target + 3 * width;
                let vectors = self.basis.combine(locked, &ritz.weights.columns(0, kept).into_owned());
                self.basis.replace_tail(locked, &vectors);
                self.basis.replace_tail(locked + kept, &next);
                projected = Matrix::from_partial_diagonal(kept, kept, &ritz.values[..kept]);
                next_check = 0;
            }
        }
        Err(Code::NoConvergence
            .failure(format!("the eigensolver did not converge in {MAX_STEPS} steps"))
            .help("the frequencies may be very closely spaced; try a different number of modes"))
    }

    /// The motions of unit strain energy for some columns of Ritz weights.
    fn motions(&self, ritz: &Ritz, first: usize, count: usize) -> (Matrix, Matrix) {
        let vectors = self.basis.combine(self.inertias.len(), &ritz.weights.columns(first, count).into_owned());
        (self.elastic.motions(vectors.clone()), vectors)
    }

    /// Whether even the best Ritz vector has only round-off for mass, on which nothing converges.
    fn is_void(&self, ritz: &Ritz) -> bool {
        let motion = self.motions(ritz, 0, 1).0;
        !self.inertia.has_mass(self.inertia.mass.dense_congruence(&motion)[0], motion.as_slice())
    }

    fn lock(&mut self, ritz: &Ritz, converged: usize) -> Result<()> {
        let (locked, last) = (self.inertias.len(), ritz.values.len() - 1);
        self.inertia.softest = self.inertia.softest.max(ritz.values[0]);
        if ritz.values[last] < -NEGATIVE_RITZ * self.inertia.softest {
            self.inertia.check_sign(
                ritz.values[last],
                self.motions(ritz, last, 1).0.as_slice(),
                self.inertia.softest,
            )?;
        }
        let (motions, vectors) = self.motions(ritz, 0, converged.min(self.inertia.most_modes - locked));
        let forces = self.inertia.mass.tr_mul(&motions);
        for (x, force) in motions.column_iter().zip(forces.column_iter()) {
            let inertia = x.dot(&force);
            if !self.inertia.has_mass(inertia, x.as_slice()) {
                break;
            }
            self.inertias.push(inertia);
            self.shapes.extend(x.iter().map(|value| value / inertia.sqrt()));
        }
        let added = self.inertias.len() - locked;
        self.basis.replace_tail(locked, &vectors.resize_horizontally(added, 0.0));
        self.is_exhausted = added == 0 || self.inertias.len() == self.inertia.most_modes;
        Ok(())
    }

    fn into_spectrum(self) -> Spectrum {
        let order = self.elastic.solver.order();
        let shapes = Matrix::from_vec(order, self.inertias.len(), self.shapes);
        let mut spectrum = Spectrum::sorted(&self.inertias, shapes, dense::zeros(order, 0));
        self.inertia.separate(&spectrum.eigenvalues, &mut spectrum.shapes);
        spectrum
    }
}
