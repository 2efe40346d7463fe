//! How large each channel could be, known before a case is run: the scale of its round-off.
//!
//! A load `p` on the modes, applied slowly, gives mode j a displacement `p_j / w_j^2`, and applied
//! suddenly an acceleration `p_j`. By Cauchy and Schwarz a channel then shows no more than about
//!
//! ```text
//! |p| (|C0 / w^2| + |C1 / w| + |C2|) + |D f|
//! ```
//!
//! however the load is shared among the modes. So a channel that is zero by symmetry or by
//! cancellation has a bound of the size that it would otherwise have.

use std::f64::consts::TAU;
use std::sync::OnceLock;

use super::load::mixing;
use super::{Harmonic, Initial, Load, Psd, Random, Signal, Sweep, Tolerance, Transient};
use crate::Result;
use crate::linalg::{Matrix, dense};
use crate::state_space::{Kind, StateSpace};

/// The bounds of one model's channels.
pub struct ResponseBounds<'a> {
    pub(super) model: &'a StateSpace,
    /// Each channel's bound for `|p| = 1`.
    gains: Vec<f64>,
    direct: OnceLock<Matrix>,
}

impl<'a> ResponseBounds<'a> {
    pub fn new(model: &'a StateSpace) -> Self {
        Self { model, gains: gains(model, |j| model.stiffness[j]), direct: OnceLock::new() }
    }

    /// The share of each channel's bound that an integrator's error may fill. It errs in every mode by
    /// its tolerance of the largest displacement, which is the softest mode's.
    pub fn integration_round_off(&self, tolerance: Tolerance) -> impl Iterator<Item = f64> {
        /// A step's error adds up over the steps in which a fast mode rings.
        const ACCUMULATED: f64 = 30.0;
        let (model, error) = (self.model, ACCUMULATED * tolerance.fraction());
        let elastic = (0..model.order()).filter(|&j| model.kinds[j] == Kind::Elastic);
        let softest = elastic.map(|j| model.stiffness[j]).fold(f64::INFINITY, f64::min);
        let noisy = gains(model, |_| softest).into_iter().zip(&self.gains);
        noisy.map(move |(noisy, &gain)| if gain > 0.0 { error * noisy / gain } else { 0.0 })
    }

    /// Channels x inputs: what follows an input at once, `D + C2 b`.
    pub(super) fn direct(&self) -> &Matrix {
        // Found outside `get_or_init`: a thread that waits in there could be handed another case by rayon.
        self.direct.get().unwrap_or_else(|| {
            let direct = &self.model.feedthrough[0] + dense::mul(&self.model.output_matrix[2], &self.model.load);
            self.direct.get_or_init(|| direct)
        })
    }

    pub fn of_transient(&self, case: &Transient) -> Result<Vec<f64>> {
        let mut bounds = self.of_loads(&case.loads, Signal::width, |load| case.loads[load].amplitude())?;
        if let Initial::State(state) = &case.initial {
            let motions = self.model.stiffness.iter().zip(&state.displacement).zip(&state.velocity);
            let force = motions.map(|((k, q), v)| k * (k * q * q + v * v)).sum::<f64>().sqrt();
            bounds.iter_mut().zip(&self.gains).for_each(|(bound, gain)| *bound += gain * force);
        }
        Ok(bounds)
    }

    pub fn of_sweep(&self, case: &Sweep) -> Result<Vec<f64>> {
        let omega = TAU * case.hz().iter().copied().fold(0.0, f64::max);
        let amplitude =
            |load: &Load<Harmonic>| load.excitation.largest() * omega.powi(load.prescribed.derivatives() as i32);
        self.of_loads(&case.loads, Harmonic::width, |load| amplitude(&case.loads[load]))
    }

    /// Of the RMS.
    pub fn of_random(&self, case: &Random) -> Result<Vec<f64>> {
        self.of_loads(&case.loads, Psd::width, |load| case.load_variance(load, |_| 1.0).sqrt())
    }

    fn of_loads<E>(&self, loads: &[Load<E>], width: fn(&E) -> usize, size: impl Fn(usize) -> f64) -> Result<Vec<f64>> {
        let (model, mut mix) = (self.model, mixing(self.model, loads, width)?);
        let sizes =
            loads.iter().enumerate().flat_map(|(at, load)| std::iter::repeat_n(size(at), width(&load.excitation)));
        mix.column_iter_mut().zip(sizes).for_each(|(mut column, size)| column *= size);
        let mut modal = dense::mul(&model.load, &mix);
        dense::scale_rows(&mut modal, |j| f64::from(model.kinds[j] != Kind::Lag));
        let (force, direct) = (modal.norm(), dense::mul(&model.feedthrough[0], &mix));
        Ok(self.gains.iter().zip(direct.row_iter()).map(|(gain, direct)| gain * force + direct.norm()).collect())
    }
}

/// Each channel's bound for `|p| = 1`, if mode j deflects by `p_j / stiffness(j)`.
fn gains(model: &StateSpace, stiffness: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut squares = vec![0.0; model.channels()];
    for (derivative, output_matrix) in model.output_matrix.iter().enumerate() {
        for (j, kind) in model.kinds.iter().enumerate() {
            let weight = match kind {
                Kind::Elastic => model.stiffness[j].powi(derivative as i32) / stiffness(j).powi(2),
                Kind::Rigid | Kind::Base if derivative == 2 => 1.0,
                Kind::Rigid | Kind::Base | Kind::Lag => continue,
            };
            squares.iter_mut().zip(dense::column(output_matrix, j)).for_each(|(sum, c)| *sum += weight * c * c);
        }
    }
    squares.into_iter().map(f64::sqrt).collect()
}

impl StateSpace {
    /// About the arithmetic of one sample of a transient, or one point of a sweep.
    #[doc(hidden)]
    pub fn work_per_sample(&self) -> f64 {
        // Stepping a mode costs as much as recovering 32 channels from it, and modes go in strips of 16.
        (2 * (self.order() + 16) * (self.channels() + 32)) as f64
    }
}
