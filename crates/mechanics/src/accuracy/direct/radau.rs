//! The three-stage Radau IIA method: order 5, L-stable, and sound where DOFs have no mass.
//!
//! Its stages obey `Z = z0 + h A Z'`. Along each eigenvector of `A`, with `s = 1 / (h mu)`, they
//! part into one solve of the size of the structure:
//!
//! ```text
//! (s^2 M + s B + K) V = s (s M v0 - K y0 + g)        Y = y0 + V / s        Y'' = s (V - v0)
//! ```
//!
//! The load of a stage is not a sample but a weighted mean over the step, so no pulse is skipped.

use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::linalg::{Matrix, complex_solve, general_eigen};
use crate::response::{Load, Signal};
use crate::{Code, Result};

const ROOT_6: f64 = 2.449_489_742_783_178;

/// The stages' places in a step, and their weights.
const NODES: [f64; 3] = [(4.0 - ROOT_6) / 10.0, (4.0 + ROOT_6) / 10.0, 1.0];
const WEIGHTS: [f64; 3] = [(16.0 - ROOT_6) / 36.0, (16.0 + ROOT_6) / 36.0, 1.0 / 9.0];

/// Gauss's four points on -1..1, by their positive halves, with their weights.
const GAUSS: [(f64, f64); 2] =
    [(0.339_981_043_584_856_3, 0.652_145_154_862_546_1), (0.861_136_311_594_052_6, 0.347_854_845_137_453_9)];

/// One of the separate solves: the real one, or one that stands for the complex pair.
pub(super) struct Pole {
    /// `s h`.
    pub(super) rate: Complex64,
    /// What each stage's load adds to `g`.
    pub(super) from_stages: [Complex64; 3],
    /// The end of the step is the real part of the sum of the solutions, each times this.
    pub(super) weight: Complex64,
}

/// The quadratic that is 1 at a stage and 0 at the others: its value and its slope at `x`.
fn lagrange(stage: usize, x: f64) -> [f64; 2] {
    let (own, a, b) = (NODES[stage], NODES[(stage + 1) % 3], NODES[(stage + 2) % 3]);
    [(x - a) * (x - b), 2.0 * x - a - b].map(|value| value / ((own - a) * (own - b)))
}

/// Places and weights for an integral from `from` to `to`.
fn quadrature(from: f64, to: f64) -> impl Iterator<Item = (f64, f64)> {
    let half = 0.5 * (to - from);
    GAUSS.into_iter().flat_map(move |(x, weight)| [-x, x].map(|x| (from + half * (1.0 + x), half * weight)))
}

pub(super) fn poles() -> Result<Vec<Pole>> {
    let a = Matrix::from_fn(3, 3, |i, j| quadrature(0.0, NODES[i]).map(|(x, weight)| weight * lagrange(j, x)[0]).sum());
    let (values, vectors) = general_eigen(&a)?;
    let inverse = complex_solve(&vectors, &DMatrix::identity(3, 3))
        .ok_or_else(|| Code::NoConvergence.failure("the integrator's stages could not be separated"))?;
    let pole = |k: usize| {
        let sum = inverse.row(k).sum();
        Pole {
            rate: values[k].inv(),
            from_stages: std::array::from_fn(|stage| inverse[(k, stage)] / sum),
            weight: vectors[(2, k)] * sum * if values[k].im > 0.0 { 2.0 } else { 1.0 },
        }
    };
    Ok((0..3).filter(|&k| values[k].im >= 0.0).map(pole).collect())
}

/// One load, followed forward in time.
pub(super) struct Follower<'a> {
    load: &'a Load<Signal>,
    /// The first of its columns among those of all the loads.
    first: usize,
    breakpoints: Vec<f64>,
    segment: usize,
    /// A breakpoint this close to a time is at it.
    slack: f64,
}

impl<'a> Follower<'a> {
    pub(super) fn new(load: &'a Load<Signal>, first: usize, start: f64, slack: f64) -> Self {
        let mut follower = Self { load, first, breakpoints: load.breakpoints(), segment: 0, slack };
        while follower.next_by(start).is_some() {
            follower.segment += 1;
        }
        follower
    }

    /// The next breakpoint, if it has been passed by this time.
    fn next_by(&self, time: f64) -> Option<f64> {
        let lingers = self.load.lingers() && self.segment + 1 == self.breakpoints.len();
        self.breakpoints
            .get(self.segment)
            .copied()
            .filter(|&next| next <= time + if lingers { -self.slack } else { self.slack })
    }

    /// The input, or for moving supports its first or second `integral`.
    fn value(&self, segment: usize, time: f64, integral: usize, column: usize) -> f64 {
        let derivative = self.load.prescribed.derivatives().checked_sub(integral);
        derivative.map_or(0.0, |derivative| self.load.value(segment, time, derivative, column))
    }

    /// Writes its rows of columns x 3: the input, and the prescribed velocity and displacement.
    pub(super) fn sample(&self, time: f64, values: &mut Matrix) {
        for column in 0..self.load.excitation.width() {
            (0..3).for_each(|integral| {
                values[(self.first + column, integral)] = self.value(self.segment, time, integral, column)
            });
        }
    }

    /// Goes through one step, and adds to its rows of `stages`, which is columns x 3.
    pub(super) fn step(&mut self, start: f64, h: f64, stages: &mut Matrix) {
        let mut from = 0.0;
        loop {
            let next = self.next_by(start + h);
            let to = next.map_or(1.0, |next| ((next - start) / h).clamp(from, 1.0));
            for (column, stage) in
                (0..self.load.excitation.width()).flat_map(|column| (0..3).map(move |stage| (column, stage)))
            {
                let term =
                    |(x, weight)| weight * lagrange(stage, x)[0] * self.value(self.segment, start + x * h, 0, column);
                let mut mean: f64 = quadrature(from, to).map(term).sum();
                if let Some(time) = next {
                    // A corner or a jump in prescribed motion is an impulse, or the derivative of one.
                    let jump = |integral| {
                        self.value(self.segment + 1, time, integral, column)
                            - self.value(self.segment, time, integral, column)
                    };
                    let [value, slope] = lagrange(stage, to);
                    mean += value * jump(1) / h - slope * jump(2) / (h * h);
                }
                stages[(self.first + column, stage)] += mean / WEIGHTS[stage];
            }
            if next.is_none() {
                return;
            }
            (self.segment, from) = (self.segment + 1, to);
        }
    }
}
