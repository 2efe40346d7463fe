//! Whether a load can move a channel at all, which symmetry may forbid.
//!
//! A response in time cannot tell. Where frequencies are repeated, Krylov vectors magnify round-off
//! until the last, unconverged modes are mixtures of both symmetries, and those ring in every channel.
//! The transfer function at a real `s` has no resonance, and the vectors match it almost exactly:
//!
//! ```text
//! A = k + s^2 m        y(s) = (C0 + s C1 + s^2 C2) A^-1 b f + D f
//! ```
//!
//! It is compared with its bound by Cauchy and Schwarz. Damping is tried apart, to first order.

use nalgebra::DVector;

use super::{Kind, ModalState, StateSpace};
use crate::linalg::{Matrix, dense};

/// A response below this share of its bound is round-off.
const UNCOUPLED: f64 = 1e-5;

/// No channel's scale is taken as less than this fraction of the largest in its output.
const MIN_SCALE: f64 = 1e-3;

/// What leads from a load to a channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Path {
    None,
    /// At most the damping.
    Damping,
    Direct,
}

/// The response at one `s`.
struct Trial {
    /// Channels x causes, through each path.
    responses: [(Path, Matrix); 2],
    /// Coordinates x causes: `A^-1/2 b`.
    strains: Matrix,
    /// The most that each channel could show of a unit strain.
    bounds: DVector<f64>,
}

/// How some causes of motion reach a model's channels.
pub(crate) struct Coupling {
    trials: Vec<Trial>,
    /// Channels x derivatives: the least norm of each of `C0`, `C1` and `C2`, where no mode moves the channel.
    least_norms: Matrix,
}

impl StateSpace {
    /// Raises each channel's scale to a small fraction of the largest in its output.
    pub(crate) fn level(&self, scales: &mut [f64]) {
        for channels in (0..).map_while(|output| self.output_channels(output)) {
            let least = MIN_SCALE * scales[channels.clone()].iter().copied().fold(0.0, f64::max);
            scales[channels].iter_mut().for_each(|scale| *scale = scale.max(least));
        }
    }

    /// `C0 + s C1 + s^2 C2`. In a force, `C1` is that of modal damping, which the vectors do not match.
    fn output_matrix_at(&self, s: f64) -> Matrix {
        let mut output_matrix = &self.output_matrix[0] + &self.output_matrix[2] * (s * s);
        for (channel, _) in row_norms(&output_matrix).iter().enumerate().filter(|row| *row.1 == 0.0) {
            output_matrix.set_row(channel, &(self.output_matrix[1].row(channel) * s));
        }
        output_matrix
    }
}

impl Coupling {
    /// The causes are the model's inputs.
    pub(super) fn of_inputs(model: &StateSpace, least_norms: Matrix) -> Self {
        Self::new(model, &model.load, &model.feedthrough[0], least_norms)
    }

    /// For the same model, with an initial displacement and an initial velocity as the causes.
    pub(crate) fn of_state(&self, model: &StateSpace, state: &ModalState) -> Self {
        let load = Matrix::from_fn(model.order(), 2, |j, which| [&state.displacement, &state.velocity][which][j]);
        Self::new(model, &load, &Matrix::zeros(model.channels(), 2), self.least_norms.clone())
    }

    fn new(model: &StateSpace, load: &Matrix, feedthrough: &Matrix, least_norms: Matrix) -> Self {
        let elastic = (0..model.order()).filter(|&j| model.kinds[j] == Kind::Elastic);
        let mut squares = Vec::from_iter(elastic.map(|j| model.stiffness[j]).filter(|&square| square > 0.0));
        squares.sort_by(f64::total_cmp);
        // The first frequency, and one that weighs the higher modes but is still among the converged.
        let rates = [0, squares.len() / 3].map(|at| squares.get(at).map_or(1.0, |square| square.sqrt()));

        let mut trials = Vec::new();
        for s in rates {
            let inertia = |j: usize| if model.kinds[j] == Kind::Lag { 0.0 } else { s * s };
            let softness = |j: usize| inverse((model.stiffness[j] + inertia(j)).sqrt());
            let mut seen = model.output_matrix_at(s);
            dense::scale_columns(&mut seen, softness);
            let mut bounds = row_norms(&seen).sup(&(&least_norms * DVector::from_vec(vec![1.0, 1.0, s])));
            model.level(bounds.as_mut_slice());
            let mut strains = load.clone();
            dense::scale_rows(&mut strains, softness);

            let mut motions = strains.clone();
            dense::scale_rows(&mut motions, softness);
            let mut drag = model.damping.mul(&motions) * s;
            if let Some(hysteresis) = &model.hysteresis {
                drag += hysteresis.loss.mul(&motions);
            }
            dense::scale_rows(&mut drag, softness);

            let (direct, dragged) = (dense::mul(&seen, &strains) + feedthrough, dense::mul(&seen, &drag));
            trials.push(Trial { responses: [(Path::Direct, direct), (Path::Damping, dragged)], strains, bounds });
        }
        Self { trials, least_norms }
    }

    /// For each channel, the strongest path from any of the `patterns` (causes x patterns).
    pub(crate) fn paths(&self, patterns: &Matrix) -> Vec<Path> {
        let mut paths = vec![Path::None; self.least_norms.nrows()];
        for trial in &self.trials {
            let strains = dense::mul(&trial.strains, patterns);
            let round_off_bounds = Vec::from_iter(strains.column_iter().map(|strain| UNCOUPLED * strain.norm()));
            for (through, responses) in &trial.responses {
                for (responses, round_off_bound) in dense::mul(responses, patterns).column_iter().zip(&round_off_bounds)
                {
                    for ((path, response), bound) in paths.iter_mut().zip(&responses).zip(&trial.bounds) {
                        *path = if response.abs() <= round_off_bound * bound { *path } else { (*through).max(*path) };
                    }
                }
            }
        }
        paths
    }
}

pub(super) fn inverse(size: f64) -> f64 {
    if size > 0.0 { size.recip() } else { 0.0 }
}

pub(super) fn row_norms(matrix: &Matrix) -> DVector<f64> {
    matrix.component_mul(matrix).column_sum().map(f64::sqrt)
}
