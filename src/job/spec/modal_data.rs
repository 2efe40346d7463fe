//! Components known only by their modes.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{Dofs, File, FileSpec, InertiaSpec, NodeSpec};
use crate::job::yaml::{At, Many, Named, Shaped, Short};

/// Numbers written out, as one, a list or rows; or the file that holds them.
pub(crate) type Numbers = At<Shaped<String, Vec<At<Many<f64>>>, FileSpec>>;

/// Measured or imported modes.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
pub(crate) struct ModalDataSpec {
    /// A universal file of modes (dataset 55) and nodes. The other keys add to it, or override it.
    pub(crate) file: Option<File>,
    /// The undamped frequencies.
    pub(crate) frequency_hz: Option<Numbers>,
    /// One modal mass, or one for each mode.
    pub(crate) modal_mass: Option<Numbers>,
    /// One fraction of critical damping, or one for each mode.
    pub(crate) damping_ratio: Option<Numbers>,
    /// The DOFs of the shapes.
    pub(crate) points: Option<At<Dofs>>,
    /// A row for each mode, a column for each point.
    pub(crate) shapes: Option<Numbers>,
    /// The DOFs that were fixed in the modes.
    pub(crate) fixed: Option<At<Dofs>>,
    /// What the supports exert on the component: a row for each mode, a column for each fixed DOF.
    pub(crate) reactions: Option<Numbers>,
    /// Uses only these modes, counted from 1.
    pub(crate) use_modes: Option<At<Many<usize>>>,
    /// Each node's coordinates, by id.
    #[serde(default)]
    pub(crate) nodes: Named<At<Short<NodeSpec>>>,
    /// The static flexibility.
    pub(crate) flexibility: Option<FlexibilitySpec>,
    /// The rigid mass.
    pub(crate) mass: Option<At<f64>>,
    /// Where its centre is.
    pub(crate) centre: Option<At<[f64; 3]>>,
    /// About that centre: three moments, or the tensor.
    pub(crate) inertia: Option<InertiaSpec>,
    /// Says that the modes were taken on supports that are not listed.
    pub(crate) grounded: Option<At<bool>>,
    /// Points x fixed DOFs: the static shapes.
    pub(crate) static_shapes: Option<Numbers>,
    /// The statically condensed stiffness on the fixed DOFs.
    pub(crate) support_stiffness: Option<Numbers>,
    /// The statically condensed mass on the fixed DOFs.
    pub(crate) support_mass: Option<Numbers>,
}

/// Deflections under unit loads.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
pub(crate) struct FlexibilitySpec {
    /// The square matrix.
    pub(crate) matrix: Numbers,
    /// Its DOFs; by default the points. Fixed DOFs among them are released redundant supports.
    pub(crate) dofs: Option<Dofs>,
}

/// A MODSYN branch's summary.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
pub(crate) struct BranchDataSpec {
    /// The id of the attachment node.
    pub(crate) node: i64,
    /// The coordinates of that node, and of any points.
    pub(crate) nodes: Named<At<Short<NodeSpec>>>,
    /// The attachment's directions, for a planar model; all six by default.
    pub(crate) directions: Option<Many<At<String>>>,
    /// The mass.
    pub(crate) mass: f64,
    /// Where its centre is.
    pub(crate) centre: [f64; 3],
    /// Three moments, or the tensor.
    pub(crate) inertia: InertiaSpec,
    /// The point that `inertia` is about.
    pub(crate) inertia_about: Option<InertiaPointSpec>,
    /// The cantilever frequencies.
    pub(crate) frequency_hz: Numbers,
    /// One modal mass, or one for each mode.
    pub(crate) modal_mass: Numbers,
    /// One fraction of critical damping, or one for each mode.
    pub(crate) damping_ratio: Option<Numbers>,
    /// A row for each mode: the forces and moments at the attachment.
    pub(crate) base_forces: Numbers,
    /// What those act on.
    pub(crate) signs: Option<SignsSpec>,
    /// DOFs to load or observe.
    pub(crate) points: Option<At<Dofs>>,
    /// A row for each mode, a column for each point.
    pub(crate) shapes: Option<Numbers>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum InertiaPointSpec {
    /// The centre of mass.
    Centre,
    /// The attachment node.
    Attachment,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum SignsSpec {
    /// Forces and moments both act on the branch.
    Reactions,
    /// Agrawal's: the forces act on the branch, and the moments on the support.
    Modsyn,
}
