//! Makes the acceleration of lagging coordinates a proper output.
//!
//! A loaded coordinate without mass obeys `c q' + q = b f - ...`, so `q''` holds `b f' / c`, which
//! a state space cannot give. Simply leaving that term out would be wrong by far more than the
//! acceleration itself when `c` is small. So the coordinate gets a twin, `c z' + z = b f`, and
//! transients report `q'' - z''`: the two terms in `f'` cancel, and what is left out is the second
//! derivative of the load's own static deflection, as for any residual flexibility.
//!
//! A lag that stands for a point with mass gets a twin also if a drift drags it. The point would take up the drift's
//! acceleration at once, where the lag needs a moment, so a static start lets the twin make up the difference.

use std::ops::Range;

use super::{Kind, StateSpace};
use crate::linalg::{Matrix, SparseMatrix};

/// A lag shorter than this fraction of the middle mode's time scale adds only round-off to
/// velocity and acceleration, and a spike at each jump of the load.
const BRIEF: f64 = 3e-4;

impl StateSpace {
    /// `motion` lists the channels that read motion rather than force, and `stand_ins` the lags that stand for mass.
    pub(super) fn make_proper(&mut self, motion: &[Range<usize>], stand_ins: &[usize]) {
        let order = self.order();
        let elastic: Vec<usize> = (0..order).filter(|&j| self.kinds[j] == Kind::Elastic).collect();
        let typical = elastic.get(elastic.len() / 2).map_or(f64::INFINITY, |&j| self.stiffness[j].sqrt());
        let lags = (0..order).filter(|&j| self.kinds[j] == Kind::Lag);
        let (brief, mut twins): (Vec<usize>, Vec<usize>) =
            lags.partition(|&j| self.damping.get(j, j) * typical < BRIEF);
        let is_dragged =
            |j: usize| stand_ins.contains(&j) && (0..order).any(|i| self.drifts(i) && self.damping.get(j, i) != 0.0);
        twins.retain(|&j| {
            (self.load.row(j).iter().any(|&load| load != 0.0) || is_dragged(j))
                && self.output_matrix[2].column(j).iter().any(|&weight| weight != 0.0)
        });
        self.stand_ins = (order..).zip(twins.iter().copied()).filter(|&(_, j)| is_dragged(j)).collect();
        if brief.is_empty() && twins.is_empty() {
            return;
        }
        let wider = order + twins.len();
        let widen = |matrix: &mut Matrix| matrix.resize_horizontally_mut(wider, 0.0);
        let rates = SparseMatrix::from_diagonal(&Vec::from_iter(twins.iter().map(|&j| self.damping.get(j, j))));
        self.output_matrix.iter_mut().for_each(widen);
        self.steady_rates = Some([self.output_matrix[1].clone(), self.output_matrix[2].clone()]);
        if let Some(hysteresis) = &mut self.hysteresis {
            [&mut hysteresis.velocity, &mut hysteresis.loss_output_matrix].into_iter().for_each(widen);
            hysteresis.viscous = SparseMatrix::block_diagonal([&hysteresis.viscous, &rates]);
            hysteresis.loss =
                SparseMatrix::block_diagonal([&hysteresis.loss, &SparseMatrix::zeros(twins.len(), twins.len())]);
        }
        self.damping = SparseMatrix::block_diagonal([&self.damping, &rates]);
        self.load = self.load.select_rows(&Vec::from_iter((0..order).chain(twins.iter().copied())));
        self.kinds.resize(wider, Kind::Lag);
        self.stiffness.resize(wider, 1.0);
        for (twin, &j) in (order..).zip(&twins) {
            let weights = -self.output_matrix[2].column(j);
            self.output_matrix[2].set_column(twin, &weights);
        }
        for j in brief {
            self.output_matrix[2].column_mut(j).fill(0.0);
            motion.iter().for_each(|channels| self.output_matrix[1].view_range_mut(channels.clone(), j).fill(0.0));
        }
    }
}
