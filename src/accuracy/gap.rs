//! The difference between two models' answers, and the error figure that is made of it.

use super::{Loading, Model, Study};
use crate::Result;
use crate::state_space::{Difference, StateSpace};

/// A response below this fraction of its channel's reach is round-off.
const ROUND_OFF: f64 = 1e-8;

/// Likewise for a static response, which has been through more solutions.
const UNCOUPLED: f64 = 1e-6;

/// No channel's reach is taken as less than this fraction of the largest in its output.
const LEAST_REACH: f64 = 1e-3;

/// How far apart two models are in one case, by channel.
#[derive(Clone, Debug)]
pub(crate) struct Gap {
    /// The size of the difference.
    pub(crate) difference: Vec<f64>,
    /// About the most that the channel could show of a motion with this much energy.
    reach: Vec<f64>,
    /// Whether none of the case's loads has any static effect on the channel.
    uncoupled: Vec<bool>,
}

impl Gap {
    /// From the sizes of the difference in a case, which those of its probes follow.
    pub(super) fn new(
        loading: Loading<'_>,
        plain: &StateSpace,
        both: &Difference,
        mut sizes: Vec<f64>,
    ) -> Result<Self> {
        let probes = sizes.split_off(plain.channels());
        let mut reach: Vec<f64> = (&both.norms * nalgebra::DVector::from_vec(probes)).data.into();
        for channels in (0..).map_while(|output| plain.output_channels(output)) {
            let least = LEAST_REACH * reach[channels.clone()].iter().copied().fold(0.0, f64::max);
            reach[channels].iter_mut().for_each(|reach| *reach = reach.max(least));
        }
        let is_released = matches!(loading, Loading::Transient(_, Some(_)));
        let coupling = both.static_coupling(&loading.patterns(plain)?);
        let uncoupled = coupling.into_iter().map(|coupling| coupling <= UNCOUPLED && !is_released).collect();
        Ok(Self { difference: sizes, reach, uncoupled })
    }

    /// Between a model and itself.
    pub(super) fn none(channels: usize) -> Self {
        Self { difference: vec![0.0; channels], reach: vec![0.0; channels], uncoupled: vec![false; channels] }
    }

    /// Each channel's error, as a fraction of its size.
    ///
    /// A channel that is zero but for round-off has no size to divide by. If it ought to be zero
    /// the difference is divided by its reach; if not, all of its response is missing.
    pub(crate) fn figures(&self, sizes: &[f64]) -> Vec<f64> {
        let figure = |(channel, &size): (usize, &f64)| match (self.difference[channel], self.round_off(channel)) {
            (0.0, _) => 0.0,
            (difference, noise) if size > noise => difference / size,
            (difference, noise) if difference <= noise || (self.uncoupled[channel] && noise > 0.0) => {
                difference / self.reach[channel]
            }
            (difference, _) if difference.is_nan() => f64::NAN,
            _ => 1.0,
        };
        sizes.iter().enumerate().map(figure).collect()
    }

    /// The size below which a channel counts as zero.
    pub(super) fn round_off(&self, channel: usize) -> f64 {
        ROUND_OFF * self.reach[channel]
    }

    /// The same channels with another difference.
    pub(super) fn with(&self, difference: Vec<f64>) -> Self {
        Self { difference, ..self.clone() }
    }
}

impl Study<'_> {
    /// The gap between two models in each case. They run as one, so no history is kept.
    pub(super) fn gaps(&self, plain: Model<'_>, rich: Model<'_>) -> Result<Vec<Gap>> {
        let both = Difference::new(plain.space, rich.space, &plain.system.assembly, self.outputs);
        let all = self.sizes_in(&both.model, &|motion| Ok(plain.state(motion)?.beside(rich.state(motion)?)))?;
        self.cases.iter().zip(all).map(|(case, sizes)| Gap::new(case.loading, plain.space, &both, sizes)).collect()
    }
}
