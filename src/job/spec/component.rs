//! A component's entry.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{BranchDataSpec, DampingSpec, ElementsSpec, File, MethodSpec, ModalDataSpec, ModeCount, UnitsSpec};
use crate::job::yaml::{At, Many, Never, Shaped, Short};

/// DOFs as typed: `node`, `node.direction`, or a range of nodes `first..last`.
pub(crate) type Dofs = Many<At<String>>;

/// One source of a model, and what is done with it.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct ComponentSpec {
    /// Source: finite-element matrices.
    pub(crate) matrices: Option<At<MatricesSpec>>,
    /// Source: a model that is reduced already.
    pub(crate) superelement: Option<At<Short<SuperelementSpec>>>,
    /// Source: built-in elements.
    pub(crate) elements: Option<At<ElementsSpec>>,
    /// Source: measured or imported modes.
    pub(crate) modal_data: Option<At<Short<ModalDataSpec>>>,
    /// Source: a MODSYN branch's summary.
    pub(crate) branch_data: Option<At<BranchDataSpec>>,
    /// Source: an earlier component, whose other keys apply unless they are given again.
    pub(crate) same_as: Option<At<String>>,
    /// The units of its source, if they are not the job's.
    pub(crate) units: Option<At<UnitsSpec>>,
    /// For the checks: whether its own stiffness is meant to hold it to the ground.
    pub(crate) grounded: Option<bool>,
    /// DOFs held to the ground, unless a case drives them.
    pub(crate) supports: Option<Dofs>,
    /// DOFs kept physical, besides those that connections use.
    pub(crate) boundary: Option<Dofs>,
    /// How the component is reduced.
    pub(crate) reduction: Option<At<Short<ReductionSpec>>>,
    /// The component's own damping.
    pub(crate) damping: Option<At<Short<DampingSpec>>>,
    /// Where it stands in the system.
    pub(crate) placement: Option<At<PlacementSpec>>,
}

/// Finite-element matrices.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
pub(crate) struct MatricesSpec {
    /// The mass matrix.
    pub(crate) mass: File,
    /// The stiffness matrix.
    pub(crate) stiffness: File,
    /// The viscous damping matrix.
    pub(crate) damping: Option<File>,
    /// One `node.direction` for each row.
    pub(crate) dofs: Option<File>,
    /// Coordinates: a table of id, x, y, z, or the FE deck.
    pub(crate) nodes: Option<File>,
}

/// A reduced model.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
pub(crate) struct SuperelementSpec {
    /// An OP4 or DMIG file, or an HDF5 file from `modeweld reduce`.
    pub(crate) matrices: At<String>,
    /// The bulk data that names the DOFs: .pch or .asm.
    pub(crate) bulk: Option<At<String>>,
}

/// A method of reduction, and the modes that it keeps.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct ReductionSpec {
    /// The method.
    pub(crate) method: MethodSpec,
    /// The number of elastic modes, `all`, or `auto` to meet the system's `accuracy`.
    #[schemars(with = "Option<ModeCount>")]
    pub(crate) modes: Option<At<String>>,
    /// Keeps the modes up to this frequency.
    pub(crate) cutoff_hz: Option<At<f64>>,
    /// Keeps enough modes for this fraction of the mass along x, y and z.
    pub(crate) effective_mass: Option<At<f64>>,
    /// For `macneal`: the connection DOFs that are fixed in the modes.
    pub(crate) fixed: Option<At<Dofs>>,
}

/// Rotations about the component's own origin, then a translation.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct PlacementSpec {
    /// One rotation, or several in turn, each about an axis of the system.
    #[serde(default)]
    pub(crate) rotation: Many<At<RotationSpec>>,
    /// Where the component's origin goes.
    pub(crate) translation: Option<[f64; 3]>,
}

/// `x`, `y`, `z` or a vector.
pub(crate) type AxisSpec = At<Shaped<String, [f64; 3], Never>>;

/// A right-handed rotation.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct RotationSpec {
    /// `x`, `y`, `z` or a vector.
    pub(crate) axis: AxisSpec,
    /// The angle in degrees.
    pub(crate) angle_deg: f64,
}
