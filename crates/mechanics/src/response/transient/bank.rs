//! What the integrator needs of a set of states, whatever their dynamics.

use std::ops::Range;

use crate::linalg::Matrix;
use crate::response::output_matrix::OutputMatrix;
use crate::state_space::StaticState;

/// Some of a model's states.
pub(super) trait Bank: Send + Sync {
    /// The states for given values and rates of the model's coordinates.
    fn state(&self, displacement: &[f64], velocity: &[f64]) -> Vec<f64>;

    /// The states at a static start under these `inputs`.
    fn settled(&self, start: &StaticState, _inputs: &[f64]) -> Vec<f64> {
        self.state(&start.displacement, &start.velocity)
    }

    /// What is recorded at each sample, and how the outputs follow from it.
    fn output_matrices(&self) -> Vec<&OutputMatrix>;

    /// Readies the bank for steps of `h` under the input columns mixed by `mix`.
    fn discretise(&self, h: f64, mix: &Matrix) -> Box<dyn Stepper + '_>;
}

/// A run of steps.
pub(super) struct Block<'a> {
    pub(super) steps: usize,
    /// What [`Stepper::project`] made of the `steps + 1` samples.
    pub(super) forces: &'a [f64],
    /// States x steps: the response to each step's deviation, if there is any.
    pub(super) extra: Option<&'a [f64]>,
    /// The states are recorded before step `first`, and every `stride` steps after it.
    pub(super) first: usize,
    pub(super) stride: usize,
}

/// A bank with its step and its loads fixed.
pub(super) trait Stepper: Send + Sync {
    fn order(&self) -> usize;

    /// The forces on the states of `count` samples of the loads.
    fn project(&self, samples: &[f64], count: usize, forces: &mut Vec<f64>);

    /// Steps through a block, filling one history for each of the bank's output matrices.
    fn run(&self, block: &Block<'_>, state: &mut [f64], histories: &mut [Vec<f64>]);

    /// Advances `state` by `length` steps, at most one, under a polynomial in the given load columns.
    fn span(&self, length: f64, columns: Range<usize>, series: &Matrix, state: &mut [f64]);

    /// Adds the response to an impulse and to its derivative (columns x 2).
    fn kick(&self, columns: Range<usize>, amounts: &Matrix, state: &mut [f64]);
}
