//! The linear structure as the joints see it.
//!
//! With the joints' forces `f` and stretches `s`, and the inputs `u`,
//!
//! ```text
//! x' = A x + B u - P f        s = C x + D u - G f
//! ```
//!
//! `G` is the residual flexibility between the joints. It is positive semidefinite, and often singular.

use super::Joint;
use super::law::Piece;
use crate::linalg::{Matrix, SparseMatrix, dense};
use crate::state_space::{Kind, StateMatrices, StateSpace};
use crate::{Code, Remedy, Result, text};

/// A residual flexibility below this share of a joint's whole flexibility is round-off.
const MIN_SHARE: f64 = 1e-9;

/// A joint whose stretch is below this share of the largest joint's has only the round-off of the modes.
const NO_STRETCH: f64 = 1e-10;

pub(super) struct Plant {
    /// `A'`, so that a column is a state's rate.
    pub(super) dynamics: SparseMatrix,
    /// `B`, over all of the model's input columns.
    pub(super) load: Matrix,
    /// `P`.
    pub(super) pull: Matrix,
    /// `C` and `D`.
    pub(super) stretch: [Matrix; 2],
    /// `G`.
    pub(super) flexibility: Matrix,
    /// The root of each joint's whole flexibility, which makes joints comparable in any units.
    pub(super) sizes: Vec<f64>,
    /// The channels that the sink gets, as weights on `x`, on the input columns and on `f`.
    pub(super) output_matrix: [Matrix; 3],
    /// Each joint's graph in stretch, and in rate.
    pub(super) graphs: Vec<[Vec<Piece>; 2]>,
    /// The highest circular frequency of the modes.
    pub(super) fastest: f64,
}

/// The one column or channel of a port.
fn single(range: Option<std::ops::Range<usize>>, joint: &Joint) -> Result<usize> {
    range.filter(|range| range.len() == 1).map(|range| range.start).ok_or_else(|| {
        Code::NonlinearJoint
            .input(format!("joint {} needs an input of one column, and outputs of one channel", joint.name))
    })
}

impl Plant {
    pub(super) fn new(model: &StateSpace, joints: &[Joint]) -> Result<Self> {
        let StateMatrices { a, b, mut c, mut d } = model.matrices()?;
        let (mut columns, mut channels) = (Vec::new(), Vec::new());
        for joint in joints {
            columns.push(single(model.input_columns(joint.input), joint)?);
            channels.push(single(model.output_channels(joint.stretch), joint)?);
        }
        let stretch = [c.select_rows(&channels), d.select_rows(&channels)];
        let mut by_force = -d.select_columns(&columns);
        for (index, joint) in joints.iter().enumerate() {
            for (place, &output) in joint.force_outputs.iter().enumerate() {
                let channel = single(model.output_channels(output), joint)?;
                [&mut c, &mut d, &mut by_force].into_iter().for_each(|weights| weights.row_mut(channel).fill(0.0));
                by_force[(channel, index)] = joint.force_scales.get(place).copied().unwrap_or(1.0);
            }
        }
        let shown: Vec<usize> = (0..model.channels()).filter(|channel| !channels.contains(channel)).collect();
        let elastic = (0..model.order()).filter(|&j| model.kinds[j] == Kind::Elastic);
        let graph = |joint: &Joint| [joint.law.elastic.pieces(0.0), joint.law.viscous.pieces(joint.law.friction)];
        let mut plant = Self {
            dynamics: SparseMatrix::from_dense(&a).transpose(),
            pull: b.select_columns(&columns),
            load: b,
            flexibility: dense::symmetrised(stretch[1].select_columns(&columns)),
            stretch,
            sizes: Vec::new(),
            output_matrix: [c, d, by_force].map(|weights| weights.select_rows(&shown)),
            graphs: joints.iter().map(graph).collect(),
            fastest: elastic.map(|j| model.stiffness[j].sqrt()).fold(0.0, f64::max),
        };
        if !joints.is_empty() {
            plant.sizes = (0..joints.len()).map(|joint| plant.size(model, joint)).collect();
            plant.check_sizes(joints)?;
            plant.clear_round_off(model)?;
            plant.check_unique(joints)?;
        }
        Ok(plant)
    }

    pub(super) fn states(&self) -> usize {
        self.load.nrows()
    }

    pub(super) fn joints(&self) -> usize {
        self.graphs.len()
    }

    fn size(&self, model: &StateSpace, joint: usize) -> f64 {
        let (mut flexibility, mut mobility) = (self.flexibility[(joint, joint)].max(0.0), 0.0);
        for (j, kind) in model.kinds.iter().enumerate() {
            let square = self.stretch[0][(joint, j)].powi(2);
            match kind {
                Kind::Elastic | Kind::Lag => flexibility += square / model.stiffness[j],
                Kind::Rigid => mobility += square,
                Kind::Base => {}
            }
        }
        // A joint on a rigid body has no flexibility, so its inertia stands in.
        if self.fastest > 0.0 {
            flexibility += mobility / self.fastest.powi(2);
        }
        [flexibility, mobility].into_iter().find(|&size| size > 0.0).unwrap_or(1.0).sqrt()
    }

    /// Refuses a joint whose stretch is round-off, which would pass for a real constraint.
    fn check_sizes(&self, joints: &[Joint]) -> Result<()> {
        let largest = self.sizes.iter().copied().fold(0.0, f64::max);
        match joints.iter().zip(&self.sizes).find(|entry| *entry.1 < NO_STRETCH * largest) {
            Some((joint, _)) => Err(Code::NonlinearJoint
                .input(format!("joint {}: no kept motion stretches it", joint.name))
                .help(text!["keep more modes, or ", Remedy::UseResidualFlexibility])),
            None => Ok(()),
        }
    }

    /// A matrix between the joints, divided on both sides by their sizes.
    pub(super) fn scaled(&self, matrix: &Matrix) -> Matrix {
        matrix.map_with_location(|i, j, value| value / (self.sizes[i] * self.sizes[j]))
    }

    /// Round-off in `G`, or in a joint's share of a motion without mass, would act as a very stiff spring or damper.
    fn clear_round_off(&mut self, model: &StateSpace) -> Result<()> {
        let scaled = self.scaled(&self.flexibility);
        let flexible: Vec<usize> = (0..self.joints()).filter(|&i| scaled[(i, i)] > MIN_SHARE).collect();
        let (shares, directions) = dense::symmetric_eigen(&scaled.select_rows(&flexible).select_columns(&flexible))?;
        let first = shares.partition_point(|&share| share <= MIN_SHARE);
        let kept = dense::scatter_rows(&directions.columns_range(first..).into_owned(), &flexible, self.joints());
        let (mut stretches, mut forces) = (kept.clone(), kept);
        dense::scale_rows(&mut stretches, |i| self.sizes[i]);
        dense::scale_rows(&mut forces, |i| self.sizes[i].recip());
        self.stretch[1] = &stretches * forces.tr_mul(&self.stretch[1]);
        dense::scale_columns(&mut stretches, |j| shares[first + j].sqrt());
        self.flexibility = &stretches * stretches.transpose();
        for j in (0..model.order()).filter(|&j| model.kinds[j] == Kind::Lag) {
            for (weight, size) in self.stretch[0].column_mut(j).iter_mut().zip(&self.sizes) {
                *weight = if weight.abs() > MIN_SHARE * size { *weight } else { 0.0 };
            }
        }
        Ok(())
    }

    /// Refuses falling laws that leave the force between a joint and a flexibility without mass open.
    fn check_unique(&self, joints: &[Joint]) -> Result<()> {
        let help = text!["keep more modes, or ", Remedy::UseResidualVectors, "; both of the joint's ends need mass"];
        let creep = &self.stretch[0] * &self.pull;
        for (i, joint) in joints.iter().enumerate() {
            let is_massless = self.flexibility[(i, i)] > 0.0 || creep[(i, i)] > 0.0;
            if is_massless && joint.law.viscous.slopes().any(|slope| slope < 0.0) {
                return Err(Code::NonlinearJoint
                    .input(format!(
                        "joint {}: its force falls as its velocity rises, which has no unique solution in series with \
                         the residual flexibility",
                        joint.name
                    ))
                    .help(help));
            }
        }
        let softening = |joint: &Joint| (-joint.law.elastic.slopes().fold(0.0, f64::min)).sqrt();
        let roots: Vec<f64> = joints.iter().map(softening).collect();
        let gain = self.flexibility.map_with_location(|i, j, value| roots[i] * value * roots[j]);
        if dense::symmetric_eigen(&gain)?.0.last().is_some_and(|&gain| gain >= 1.0) {
            return Err(Code::NonlinearJoint.input(format!(
                "joint {}: its force falls with its stretch so steeply that it snaps through the residual flexibility",
                joints[gain.diagonal().imax()].name
            ))
            .help(help));
        }
        Ok(())
    }
}
