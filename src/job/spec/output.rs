//! Outputs, and the selections that outputs and loads share.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{Dofs, File};
use crate::job::yaml::{At, Many, Shaped};

/// A DOF, a list of DOFs, or a matrix.
pub(crate) type SelectionSpec = At<Shaped<At<String>, Vec<At<String>>, MatrixSelectionSpec>>;

/// Weighted sums of a component's DOFs.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
pub(crate) struct MatrixSelectionSpec {
    /// The component.
    pub(crate) component: At<String>,
    /// Channels x DOFs for an output, DOFs x loads for a force. For a superelement, also just the
    /// name of one of its own matrices.
    pub(crate) matrix: File,
    /// For an output: only these rows, from 1.
    pub(crate) rows: Option<At<Many<usize>>>,
    /// For a force: only these columns, from 1.
    pub(crate) columns: Option<At<Many<usize>>>,
}

/// What is computed in every case.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct OutputSpec {
    /// Displacement. It is summed with `velocity` and `acceleration`, if those are given.
    pub(crate) displacement: Option<SelectionSpec>,
    /// Velocity.
    pub(crate) velocity: Option<SelectionSpec>,
    /// Acceleration.
    pub(crate) acceleration: Option<SelectionSpec>,
    /// What its neighbours exert on this component.
    pub(crate) interface_force: Option<At<String>>,
    /// With `interface_force`: just these of its connected DOFs.
    pub(crate) only: Option<At<Dofs>>,
    /// What the supports exert at these DOFs, or at all of a component's.
    pub(crate) reaction: Option<At<Dofs>>,
    /// The force in this nonlinear joint.
    pub(crate) joint_force: Option<At<String>>,
    /// The stretch of this nonlinear joint.
    pub(crate) joint_stretch: Option<At<String>>,
    /// For a force: the net force and moment about this point.
    pub(crate) about: Option<[f64; 3]>,
    /// Motion relative to the moving supports.
    pub(crate) relative: Option<bool>,
    /// Acceleration less gravity, as an instrument or an acceleration matrix needs it.
    pub(crate) accelerometer: Option<At<bool>>,
    /// How much of a free structure's rigid motion is included.
    pub(crate) rigid_motion: Option<RigidMotionSpec>,
    /// In each transient: the shock response spectrum of every channel.
    pub(crate) shock_spectrum: Option<At<ShockSpec>>,
    /// A name for each channel.
    pub(crate) labels: Option<At<Many<String>>>,
    /// The channels' unit, such as `g`, `mm` or `kN`. DOFs are converted to it; for a matrix it is a label.
    pub(crate) units: Option<String>,
    /// One factor on all the channels, or one for each.
    pub(crate) scale: Option<At<Many<f64>>>,
}

/// The oscillators of a shock response spectrum.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct ShockSpec {
    /// The first frequency.
    pub(crate) from_hz: Option<f64>,
    /// The last frequency.
    pub(crate) to_hz: Option<f64>,
    /// How many there are, in equal ratios; by default twelve an octave.
    pub(crate) points: Option<usize>,
    /// The frequencies themselves.
    pub(crate) hz: Option<Many<f64>>,
    /// The fraction of critical damping; 0.05 by default.
    pub(crate) ratio: Option<f64>,
    /// The quality factor, which is 1 / (2 ratio).
    pub(crate) q: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum RigidMotionSpec {
    /// All of it.
    True,
    /// None of it.
    False,
    /// Its acceleration, but not the drift in displacement and velocity.
    Acceleration,
}
