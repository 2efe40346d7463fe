//! The difference between two models' answers, and the error figure that is made of it.

use super::{Loading, Model, Study};
use crate::Result;
use crate::linalg::Matrix;
use crate::state_space::{Difference, Path};

/// A response below this fraction of its channel's reach is round-off.
const ROUND_OFF: f64 = 1e-8;

/// Likewise where the channel ought to be zero: the round-off of a fine mesh, which a resonance magnifies.
const RESONANT_ROUND_OFF: f64 = 1e-4;

/// Unconverged modes put no more than this fraction of its reach into a channel that ought to be zero.
const MOST_LEAKED: f64 = 1e-2;

/// How far apart two models are in one case, by channel.
#[derive(Clone, Debug)]
pub struct Gap {
    /// The size of the difference.
    pub difference: Vec<f64>,
    /// About the most that the channel could show of a motion with this much energy.
    reach: Vec<f64>,
    /// What leads from the case's loads and initial motion to the channel.
    paths: Vec<Path>,
}

impl Gap {
    /// From the sizes of the difference in a case, which those of its probes follow.
    pub(super) fn new(loading: Loading<'_>, rich: Model<'_>, both: &Difference, mut sizes: Vec<f64>) -> Result<Self> {
        let probes = sizes.split_off(rich.space.channels());
        let mut reach: Vec<f64> = (&both.norms * nalgebra::DVector::from_vec(probes)).data.into();
        rich.space.level(&mut reach);
        let mut paths = both.coupling.paths(&loading.patterns(rich.space)?);
        if let Loading::Transient(_, Some(motion)) = loading {
            let released = both.coupling.of_state(rich.space, &rich.state(motion)?).paths(&Matrix::identity(2, 2));
            paths.iter_mut().zip(released).for_each(|(path, released)| *path = released.max(*path));
        }
        Ok(Self { difference: sizes, reach, paths })
    }

    /// Between a model and itself.
    pub(super) fn none(channels: usize) -> Self {
        Self { difference: vec![0.0; channels], reach: vec![0.0; channels], paths: vec![Path::Direct; channels] }
    }

    /// Each channel's error, as a fraction of its size.
    ///
    /// A channel that is zero but for round-off has no size to divide by, so its reach serves. If it
    /// ought to be zero, its error is no more than what it shows; if not, all of its response is missing.
    pub fn figures(&self, sizes: &[f64]) -> Vec<f64> {
        let figure = |(channel, &size): (usize, &f64)| {
            let (difference, reach, noise) = (self.difference[channel], self.reach[channel], self.round_off(channel));
            match self.paths[channel] {
                _ if difference == 0.0 => 0.0,
                _ if size > noise => difference / size,
                _ if difference.is_nan() => f64::NAN,
                Path::None if difference <= MOST_LEAKED * reach => difference.min(size) / reach,
                Path::None | Path::Damping if noise > 0.0 => difference / reach,
                _ if difference <= noise => difference / reach,
                _ => 1.0,
            }
        };
        sizes.iter().enumerate().map(figure).collect()
    }

    /// The size below which a channel counts as zero.
    pub(super) fn round_off(&self, channel: usize) -> f64 {
        self.reach[channel] * if self.paths[channel] == Path::Direct { ROUND_OFF } else { RESONANT_ROUND_OFF }
    }

    /// The same channels with another estimated difference.
    pub(super) fn with(&self, difference: Vec<f64>) -> Self {
        Self { difference, ..self.clone() }
    }

    /// The same channels with their true difference, all of which counts.
    pub(super) fn with_true(&self, difference: Vec<f64>) -> Self {
        let paths = self.paths.iter().map(|&path| path.max(Path::Damping)).collect();
        Self { difference, reach: self.reach.clone(), paths }
    }
}

impl Study<'_> {
    /// The gap between two models in each case. They run as one, so no history is kept.
    pub(super) fn gaps(&self, plain: Model<'_>, rich: Model<'_>) -> Result<Vec<Gap>> {
        let both = Difference::new(plain.space, rich.space, &plain.system.assembly, self.outputs);
        let all = self.sizes_in(&both.model, &|motion| Ok(plain.state(motion)?.beside(rich.state(motion)?)))?;
        self.cases.iter().zip(all).map(|(case, sizes)| Gap::new(case.loading, rich, &both, sizes)).collect()
    }
}
