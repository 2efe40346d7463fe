//! The elastic modes of a pencil: each uncoupled block by the route that suits it, then merged.

use std::ops::Range;

use rayon::prelude::*;

use super::block::Block;
use super::graded::Spectrum;
use super::lanczos::{self, Count};
use super::{Modes, Pencil, Wanted, dominant};
use crate::dense::{self, Matrix};
use crate::{Basis, SparseMatrix};
use crate::{Code, ErrorKind, Remedy, Result, Warnings, text};

/// Up to this order a block is solved whole, however few modes are wanted.
const SMALL_ORDER: usize = 300;

/// Up to this order a block is solved whole if all its modes are among the lowest that are wanted.
const MODEST_ORDER: usize = 2_000;

/// The largest block that is solved whole.
const LARGEST_DENSE: usize = 20_000;

/// Iteration pays if there are this many DOFs for each wanted mode.
const DOFS_PER_MODE: usize = 8;

/// An eigenvalue this close above a limit is on it.
const ON_THE_LIMIT: f64 = 1e-10;

/// How far above a limit the pivots are counted. A shift too near a root gives no count, so the next is tried.
const SHIFT_MARGINS: [f64; 3] = [1e-7, 1e-5, 1e-3];

/// The modes of a run of blocks, with rows in pivot order.
struct Part {
    pivots: Range<usize>,
    spectrum: Spectrum,
    /// Whether its shapes and massless directions span every elastic motion.
    is_whole: bool,
}

impl Pencil {
    /// The elastic modes. In each shape the DOF with the most kinetic energy is positive.
    pub fn modes(&self, wanted: Wanted, _warnings: &mut Warnings) -> Result<Modes> {
        let wanted = match wanted {
            Wanted::Below(limit) if limit > f64::MAX.sqrt() => Wanted::All,
            Wanted::Below(limit) if limit > 0.0 => Wanted::Below(limit * (1.0 + ON_THE_LIMIT)),
            Wanted::Below(_) => Wanted::Lowest(0),
            other => other,
        };
        let parts = self.parts(wanted)?;
        let modes_of =
            |p: usize| parts[p].spectrum.eigenvalues.iter().enumerate().map(move |(c, &value)| (value, p, c));
        let mut found: Vec<(f64, usize, usize)> = (0..parts.len()).flat_map(modes_of).collect();
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        if found.iter().any(|mode| !mode.0.is_normal()) {
            return Err(
                Code::Overflow.input("the frequencies overflow double precision; check the model's values and units")
            );
        }
        let count = match wanted {
            Wanted::All => found.len(),
            Wanted::Lowest(count) => count.min(found.len()),
            Wanted::Below(limit) => found.partition_point(|mode| mode.0 <= limit),
        };
        let unlisted = parts.iter().any(|part| !part.is_whole).then_some(f64::INFINITY);
        let next = found.get(count).map(|mode| mode.0).or(unlisted);

        let kept = found[..count].iter().map(|&(_, p, c)| (&parts[p], dense::column(&parts[p].spectrum.shapes, c)));
        let kept: Vec<(&Part, &[f64])> = kept.collect();
        let stored: usize = kept.iter().map(|(part, _)| part.pivots.len()).sum();
        let shapes = if 4 * stored < count * self.rigid.nrows() {
            let columns = kept.iter().map(|&(part, x)| self.oriented(part, x));
            Basis::Sparse(SparseMatrix::from_columns(self.rigid.nrows(), columns))
        } else {
            Basis::Dense(self.expanded(&kept))
        };
        let mut massless = Vec::new();
        for part in parts.iter().filter(|_| next.is_none()) {
            let directions = &part.spectrum.massless;
            massless.extend((0..directions.ncols()).map(|c| (part, dense::column(directions, c))));
        }
        let eigenvalues = found[..count].iter().map(|mode| mode.0).collect();
        Ok(Modes { eigenvalues, shapes, next, massless: self.expanded(&massless) })
    }

    /// Solves the small blocks whole, and iterates on the large ones together.
    fn parts(&self, wanted: Wanted) -> Result<Vec<Part>> {
        let blocks = &self.factor.layout.blocks;
        let order = self.rigid.nrows();
        let below = match wanted {
            Wanted::Below(limit) if blocks.last().is_some_and(|block| block.len() > SMALL_ORDER) => {
                Some(self.pivots_just_above(limit)?)
            }
            _ => None,
        };
        let count_in = |pivots: &Range<usize>| match (wanted, &below) {
            (Wanted::Lowest(count), _) => count.min(self.most_modes_in(pivots)),
            (_, Some((_, negative))) => self.count_in(negative, pivots),
            _ => self.most_modes_in(pivots),
        };
        let is_for_iteration = |pivots: &Range<usize>| {
            let smallest = match wanted {
                Wanted::All => LARGEST_DENSE,
                _ if count_in(pivots) == self.most_modes_in(pivots) => MODEST_ORDER,
                _ => SMALL_ORDER,
            };
            pivots.len() > smallest && DOFS_PER_MODE * count_in(pivots) <= pivots.len()
        };
        let whole = blocks.iter().rposition(|block| !is_for_iteration(block)).map_or(0, |last| last + 1);
        if let Some(block) = blocks[..whole].last().filter(|block| block.len() > LARGEST_DENSE) {
            return Err(Code::TooLarge.input(format!(
                "{} modes of {} coupled DOFs are too many to find: above {LARGEST_DENSE} DOFs only the lowest can be",
                count_in(block),
                block.len()
            ))
            .help(text!["reduce the components, or ", Remedy::FewerModes]));
        }
        let mut parts = self.solved_whole(&blocks[..whole])?;
        if let Some(pivots) = blocks.get(whole).map(|first| first.start..order) {
            let count = count_in(&pivots);
            let known = below.as_ref().map(|&(shift, _)| Count { shift, modes: count });
            match lanczos::lowest(&Block::new(self, pivots.clone()), count, known) {
                Ok(spectrum) => parts.push(Part { pivots, spectrum, is_whole: false }),
                // Hundreds of nearly equal roots, as of a long beam on an elastic bed, defeat the iteration.
                Err(error) if error.kind() == ErrorKind::Failure && blocks[blocks.len() - 1].len() <= LARGEST_DENSE => {
                    parts.extend(self.solved_whole(&blocks[whole..])?);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(parts)
    }

    fn solved_whole(&self, blocks: &[Range<usize>]) -> Result<Vec<Part>> {
        let solve = |pivots: &Range<usize>| {
            Ok(Part { spectrum: self.whole_spectrum(pivots)?, pivots: pivots.clone(), is_whole: true })
        };
        // Collected in order first, so that the error is the same in every run.
        blocks.par_iter().map(solve).collect::<Vec<_>>().into_iter().collect()
    }

    /// A shift a little above the limit, and the negative pivots there.
    fn pivots_just_above(&self, limit: f64) -> Result<(f64, Vec<usize>)> {
        for shift in SHIFT_MARGINS.map(|margin| limit * (1.0 + margin)) {
            if let Some(negative) = self.pivots_below(shift) {
                return Ok((shift, negative));
            }
        }
        Err(Code::NoConvergence
            .failure("the modes below the cut-off frequency could not be counted")
            .help("try a different cut-off, or a number of modes"))
    }

    fn whole_spectrum(&self, pivots: &Range<usize>) -> Result<Spectrum> {
        let dof = self.factor.layout.dofs[pivots.start];
        let (stiffness, mass) = (self.stiffness.get(dof, dof), self.diagonals.mass[dof]);
        if pivots.len() == 1 && mass > 0.0 && self.rigid_modes_in(pivots).is_empty() {
            let shapes = Matrix::from_element(1, 1, mass.sqrt().recip());
            return Ok(Spectrum { eigenvalues: vec![stiffness / mass], shapes, massless: dense::zeros(1, 0) });
        }
        Block::new(self, pivots.clone()).whole_spectrum()
    }

    /// The entries of one of a part's vectors by ascending DOF, with the conventional sign.
    fn oriented(&self, part: &Part, x: &[f64]) -> Vec<(usize, f64)> {
        let dofs = &self.factor.layout.dofs[part.pivots.clone()];
        let mut entries: Vec<(usize, f64)> = dofs.iter().copied().zip(x.iter().copied()).collect();
        entries.sort_unstable_by_key(|entry| entry.0);
        let (masses, x): (Vec<f64>, Vec<f64>) = entries.iter().map(|&(dof, x)| (self.diagonals.mass[dof], x)).unzip();
        let sign = x[dominant(&masses, &x)].signum();
        entries.into_iter().map(|(dof, value)| (dof, sign * value)).collect()
    }

    /// Vectors of parts as columns over all DOFs.
    fn expanded(&self, vectors: &[(&Part, &[f64])]) -> Matrix {
        let mut all = dense::zeros(self.rigid.nrows(), vectors.len());
        for (c, (part, x)) in vectors.iter().enumerate() {
            let column = dense::column_mut(&mut all, c);
            self.factor.layout.dofs[part.pivots.clone()].iter().zip(*x).for_each(|(&dof, &value)| column[dof] = value);
        }
        self.orient(&mut all);
        all
    }

    /// Gives each column the conventional sign.
    pub(super) fn orient(&self, shapes: &mut Matrix) {
        for c in 0..shapes.ncols() {
            let x = dense::column_mut(shapes, c);
            if x[dominant(&self.diagonals.mass, x)] < 0.0 {
                x.iter_mut().for_each(|value| *value = 0.0 - *value);
            }
        }
    }
}
