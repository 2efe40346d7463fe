//! A component made of built-in elements.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{AxisSpec, Rates};
use crate::job::yaml::{At, Many, Named, Never, Shaped, Short};

/// Nodes, and the elements between them.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
pub(crate) struct ElementsSpec {
    /// Each node's coordinates, by id.
    pub(crate) nodes: Named<At<Short<NodeSpec>>>,
    /// Keeps only these directions, for a planar or one-dimensional model.
    pub(crate) directions: Option<Many<At<String>>>,
    /// Beam sections, by name.
    #[serde(default)]
    pub(crate) sections: Named<At<SectionSpec>>,
    /// Beams.
    #[serde(default)]
    pub(crate) beams: Many<At<BeamSpec>>,
    /// Rectangular thin plates.
    #[serde(default)]
    pub(crate) plates: Many<At<PlateSpec>>,
    /// Point masses.
    #[serde(default)]
    pub(crate) masses: Many<At<MassSpec>>,
    /// Springs.
    #[serde(default)]
    pub(crate) springs: Many<At<SpringSpec>>,
    /// Viscous dampers.
    #[serde(default)]
    pub(crate) dampers: Many<At<DamperSpec>>,
    /// Rigid links.
    #[serde(default)]
    pub(crate) rigid_links: Many<At<RigidLinkSpec>>,
}

/// A node.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
pub(crate) struct NodeSpec {
    /// Its coordinates.
    pub(crate) at: [f64; 3],
    /// The direction of its x DOF, if that is not the basic x.
    pub(crate) x_axis: Option<AxisSpec>,
    /// With `x_axis`: a vector in its x-y plane.
    pub(crate) y_axis: Option<AxisSpec>,
}

/// A beam's material and cross-section.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
pub(crate) struct SectionSpec {
    /// Young's modulus.
    pub(crate) youngs_modulus: f64,
    /// The shear modulus; or give `poissons_ratio`.
    pub(crate) shear_modulus: Option<f64>,
    /// Poisson's ratio.
    pub(crate) poissons_ratio: Option<f64>,
    /// Mass per volume.
    pub(crate) density: Option<f64>,
    /// Mass per length, added to that from `density`.
    pub(crate) mass_per_length: Option<f64>,
    /// The area.
    pub(crate) area: f64,
    /// The second moment of area about the local y axis.
    pub(crate) iy: f64,
    /// The second moment of area about the local z axis.
    pub(crate) iz: f64,
    /// The torsion constant J.
    pub(crate) torsion_constant: f64,
    /// Mass moment of inertia about the beam's axis, per length.
    pub(crate) polar_inertia_per_length: Option<f64>,
    /// The shear areas along local y and z, for a Timoshenko beam.
    pub(crate) shear_areas: Option<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum MassFormSpec {
    /// From the element's shape functions.
    Consistent,
    /// At the nodes.
    Lumped,
}

/// A beam, or a chain of them.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
pub(crate) struct BeamSpec {
    /// Two or more nodes, joined in turn.
    pub(crate) nodes: Vec<i64>,
    /// The name of a section, or one written out.
    pub(crate) section: At<Shaped<String, Never, SectionSpec>>,
    /// A vector in the local x-y plane.
    pub(crate) y_axis: Option<AxisSpec>,
    /// Elements between each two nodes.
    pub(crate) divisions: Option<usize>,
    /// The id of the first node that `divisions` makes.
    pub(crate) first_node: Option<i64>,
    /// The form of the mass matrix.
    pub(crate) mass: Option<MassFormSpec>,
}

/// A rectangular thin plate.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
pub(crate) struct PlateSpec {
    /// The corners, in order around it.
    pub(crate) nodes: [i64; 4],
    /// The thickness.
    pub(crate) thickness: f64,
    /// Young's modulus.
    pub(crate) youngs_modulus: f64,
    /// Poisson's ratio.
    pub(crate) poissons_ratio: f64,
    /// Mass per volume.
    pub(crate) density: f64,
    /// Elements along the first and the second edge.
    pub(crate) divisions: Option<[usize; 2]>,
    /// The id of the first node that `divisions` makes.
    pub(crate) first_node: Option<i64>,
    /// The form of the mass matrix.
    pub(crate) mass: Option<MassFormSpec>,
}

/// Three moments of inertia, or the 3 x 3 tensor.
pub(crate) type InertiaSpec = At<[Shaped<f64, [f64; 3], Never>; 3]>;

/// A rigid mass at each of some nodes.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
pub(crate) struct MassSpec {
    /// A node, or a list of them.
    pub(crate) node: Many<i64>,
    /// The mass.
    pub(crate) mass: f64,
    /// About its own centre: three moments, or the tensor.
    pub(crate) inertia: Option<InertiaSpec>,
    /// From the node to its centre.
    pub(crate) offset: Option<[f64; 3]>,
}

/// A spring.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
pub(crate) struct SpringSpec {
    /// Two nodes, or one for a spring to ground.
    pub(crate) nodes: Many<i64>,
    /// By direction, in the basic axes.
    pub(crate) stiffness: Rates,
    /// Whether it sits midway on rigid arms (default), or acts on the plain difference of the DOFs.
    pub(crate) rigid_arms: Option<bool>,
}

/// A viscous damper.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
pub(crate) struct DamperSpec {
    /// Two nodes, or one for a damper to ground.
    pub(crate) nodes: Many<i64>,
    /// By direction, in the basic axes.
    pub(crate) damping: Rates,
    /// As for a spring.
    pub(crate) rigid_arms: Option<bool>,
}

/// Nodes that follow one node rigidly.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
pub(crate) struct RigidLinkSpec {
    /// The node that leads.
    pub(crate) from: i64,
    /// The nodes that follow.
    pub(crate) to: Many<i64>,
}
