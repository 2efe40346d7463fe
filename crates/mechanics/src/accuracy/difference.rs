//! The difference between two models' answers, and the relative error that is made of it.

use super::Study;
use crate::cases::{Loading, Model, Runner};
use crate::linalg::Matrix;
use crate::state_space::{Difference, Path};
use crate::{Result, Warnings};

/// A response below this fraction of its channel's bound is round-off.
const ROUND_OFF: f64 = 1e-8;

/// Likewise where the channel ought to be zero: the round-off of a fine mesh, which a resonance magnifies.
const RESONANT_ROUND_OFF: f64 = 1e-4;

/// Unconverged modes put no more than this fraction of its bound into a channel that ought to be zero.
const MAX_LEAKED: f64 = 1e-2;

/// How far apart two models are in one case, by channel.
#[derive(Clone, Debug)]
pub(crate) struct ResponseDifference {
    /// The size of the difference.
    pub(crate) by_channel: Vec<f64>,
    /// The response bound: about the most that the channel could show of a motion with this much energy.
    bound: Vec<f64>,
    /// What leads from the case's loads and initial motion to the channel.
    paths: Vec<Path>,
}

impl ResponseDifference {
    /// From the sizes of the difference in a case, which those of its probes follow.
    pub(super) fn new(loading: &Loading, enriched: Model<'_>, both: &Difference, mut sizes: Vec<f64>) -> Result<Self> {
        let probes = sizes.split_off(enriched.space.channels());
        let mut bound: Vec<f64> = (&both.norms * nalgebra::DVector::from_vec(probes)).data.into();
        enriched.space.level(&mut bound);
        let mut paths = both.coupling.paths(&loading.patterns(enriched.space)?);
        if let Loading::Transient { start: Some(start), .. } = loading {
            let released = both
                .coupling
                .of_state(enriched.space, &enriched.state(start, &mut Warnings::new())?)
                .paths(&Matrix::identity(2, 2));
            paths.iter_mut().zip(released).for_each(|(path, released)| *path = released.max(*path));
        }
        Ok(Self { by_channel: sizes, bound, paths })
    }

    /// Between a model and itself.
    pub(super) fn none(channels: usize) -> Self {
        Self { by_channel: vec![0.0; channels], bound: vec![0.0; channels], paths: vec![Path::Direct; channels] }
    }

    /// Each channel's error, as a fraction of its size.
    ///
    /// A channel that is zero but for round-off has no size to divide by, so its bound serves. If it
    /// ought to be zero, its error is no more than what it shows; if not, all of its response is missing.
    pub(crate) fn relative_errors(&self, sizes: &[f64]) -> Vec<f64> {
        let error = |(channel, &size): (usize, &f64)| {
            let (difference, bound, round_off) =
                (self.by_channel[channel], self.bound[channel], self.round_off(channel));
            match self.paths[channel] {
                _ if difference == 0.0 => 0.0,
                _ if size > round_off => difference / size,
                _ if difference.is_nan() => f64::NAN,
                Path::None if difference <= MAX_LEAKED * bound => difference.min(size) / bound,
                Path::None | Path::Damping if round_off > 0.0 => difference / bound,
                _ if difference <= round_off => difference / bound,
                _ => 1.0,
            }
        };
        sizes.iter().enumerate().map(error).collect()
    }

    /// The size below which a channel counts as zero.
    pub(super) fn round_off(&self, channel: usize) -> f64 {
        self.bound[channel] * if self.paths[channel] == Path::Direct { ROUND_OFF } else { RESONANT_ROUND_OFF }
    }

    /// The same channels with another estimated difference.
    pub(super) fn with(&self, difference: Vec<f64>) -> Self {
        Self { by_channel: difference, ..self.clone() }
    }

    /// The same channels with their true difference, all of which counts.
    pub(super) fn with_true(&self, difference: Vec<f64>) -> Self {
        let paths = self.paths.iter().map(|&path| path.max(Path::Damping)).collect();
        Self { by_channel: difference, bound: self.bound.clone(), paths }
    }
}

impl Study<'_> {
    /// The difference between two models in each case. They run as one, so no history is kept.
    pub(super) fn differences(&self, baseline: Model<'_>, enriched: Model<'_>) -> Result<Vec<ResponseDifference>> {
        let both = Difference::new(baseline.space, enriched.space, &baseline.system.assembly, self.outputs);
        let all = self.sizes_by(Runner { space: &both.model, subtracted: Some(enriched), ..Runner::on(baseline) })?;
        self.cases
            .iter()
            .zip(all)
            .map(|(case, sizes)| ResponseDifference::new(&case.loading, enriched, &both, sizes))
            .collect()
    }
}
