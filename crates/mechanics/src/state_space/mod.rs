//! The modal-plus-residual state space of a coupled system, for chosen inputs and outputs.
//!
//! In modal coordinates `q`, with inputs `f`,
//!
//! ```text
//! m q'' + c q' + k q = b f        y = C0 q + C1 q' + C2 q'' + D f
//! ```
//!
//! `m` and `k` are diagonal, and `m` is 1, or 0 where a damper acts on something without mass.
//! `c` is kept whole. `D` holds the static flexibility of all that was dropped, in the components
//! and in the system, so the response to a constant load is that of the unreduced model.

mod build;
mod coordinates;
mod coupling;
mod damping;
mod difference;
mod discrete;
mod enriched;
mod first_order;
mod forces;
mod handles;
mod initial;
mod instruments;
mod loads;
mod physical;
mod ports;
mod proper;
mod recovery;
mod residual;
mod steady;
mod terms;

use std::ops::Range;

pub use coupling::Path;
pub(crate) use difference::Difference;
pub use discrete::Hold;
pub(crate) use enriched::Excitation;
pub use first_order::StateMatrices;
pub(crate) use first_order::{FirstOrder, coupled_groups};
pub(crate) use handles::Handle;
pub use handles::{InputId, OutputId, Ports};
pub use initial::{InitialMotion, ModalState};
pub(crate) use physical::{ModalDampers, Physical};
pub use ports::{Input, Output, Residual, RigidPart};
pub(crate) use steady::StaticState;
pub(crate) use terms::Terms;

use crate::linalg::{Basis, Matrix, SparseMatrix, dense};

/// A channel is judged by at least this share of its input's largest, since one that should be zero has no scale.
const SMALL_CHANNEL: f64 = 1e-3;

/// A term in a load's rate below this share of the kept modes' own is the round-off of the residual flexibility.
const NO_RATE_TERM: f64 = 1e-6;

/// What a modal coordinate is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Rigid,
    /// A kept mode, or a residual vector.
    Elastic,
    /// A damped direction without mass: first order, with unit stiffness.
    Lag,
    /// The displacement of driven supports, whose acceleration is an input.
    Base,
}

/// How a sweep differs from a transient when some damping is hysteretic.
#[derive(Clone, Debug)]
pub struct Hysteresis {
    /// `c` without the viscous stand-in, and `C1` likewise.
    pub(crate) viscous: SparseMatrix,
    pub(crate) velocity: Matrix,
    /// `h` in `(k + i h) q`, and the outputs' term `i C q`.
    pub(crate) loss: SparseMatrix,
    pub(crate) loss_output_matrix: Matrix,
}

/// A linear model from inputs to outputs. [`StateSpace::matrices`] gives A, B, C and D.
#[derive(Clone, Debug)]
pub struct StateSpace {
    #[doc(hidden)]
    pub kinds: Vec<Kind>,
    #[doc(hidden)]
    pub stiffness: Vec<f64>,
    pub(crate) damping: SparseMatrix,
    #[doc(hidden)]
    pub hysteresis: Option<Hysteresis>,
    /// `b`: coordinates x inputs.
    pub(crate) load: Matrix,
    /// `C0`, `C1` and `C2`: channels x coordinates.
    pub(crate) output_matrix: [Matrix; 3],
    /// `C1` and `C2` for sweeps, where those for transients had to be made proper.
    #[doc(hidden)]
    pub steady_rates: Option<[Matrix; 2]>,
    /// `D`, and the like factors on `f'` and `f''`, which only a sweep can use.
    #[doc(hidden)]
    pub feedthrough: [Matrix; 3],
    /// (channel, input) where a DOF without mass follows the rate of its load.
    #[doc(hidden)]
    pub improper: Vec<(usize, usize)>,
    /// (twin, lag) for each lag that stands for something with mass, and that a drift drags.
    stand_ins: Vec<(usize, usize)>,
    /// The leading coordinates' shapes, in the system's free coordinates.
    shapes: Basis,
    input_labels: Vec<String>,
    output_labels: Vec<String>,
    /// Where each [`Input`] and each [`Output`] starts, and then the totals.
    input_starts: Vec<usize>,
    output_starts: Vec<usize>,
    /// Those of the [`Ports`] that made it.
    handles: Vec<Handle>,
}

impl StateSpace {
    /// A name for each input column.
    pub fn input_labels(&self) -> &[String] {
        &self.input_labels
    }

    /// A name for each output channel.
    pub fn output_labels(&self) -> &[String] {
        &self.output_labels
    }

    /// The columns of the n-th [`Input`]; `None` if there are fewer.
    pub fn input_columns(&self, input: usize) -> Option<Range<usize>> {
        Some(*self.input_starts.get(input)?..*self.input_starts.get(input + 1)?)
    }

    /// The channels of the n-th [`Output`]; `None` if there are fewer.
    pub fn output_channels(&self, output: usize) -> Option<Range<usize>> {
        Some(*self.output_starts.get(output)?..*self.output_starts.get(output + 1)?)
    }

    pub(crate) fn order(&self) -> usize {
        self.kinds.len()
    }

    #[doc(hidden)]
    pub fn channels(&self) -> usize {
        self.output_labels.len()
    }

    /// Whether an input column is the acceleration of supports.
    pub(crate) fn drives_base(&self, column: usize) -> bool {
        (0..self.order()).any(|j| self.kinds[j] == Kind::Base && self.load[(j, column)] != 0.0)
    }

    /// The (channel, input) pairs in which a sweep's terms in `f'` and `f''` are more than round-off.
    #[doc(hidden)]
    pub fn with_residual_rates(&self) -> impl Iterator<Item = (usize, usize)> {
        let mut deflection = self.load.abs();
        dense::scale_rows(&mut deflection, |j| if self.stiffness[j] > 0.0 { self.stiffness[j].recip() } else { 0.0 });
        let kept = dense::mul(&(self.output_matrix[1].abs() + self.output_matrix[2].abs()), &deflection);
        let dropped = self.feedthrough[1].abs() + self.feedthrough[2].abs();
        let floors = Vec::from_iter(kept.column_iter().map(|column| SMALL_CHANNEL * column.amax()));
        let channels = self.channels();
        let pairs = (0..floors.len()).flat_map(move |input| (0..channels).map(move |channel| (channel, input)));
        pairs.filter(move |&at| dropped[at] > NO_RATE_TERM * kept[at].max(floors[at.1]))
    }
}
