//! What a structure is made of: degrees of freedom, nodes and components.

mod cleaning;
mod component;
mod contrast;
mod conversion;
mod damping;
mod dof;
mod effective_mass;
mod elements;
mod evidence;
mod geometric;
mod modal_data;
mod node;
mod rigid;
mod rigid_count;
mod rigid_frame;
mod round_off;
mod symmetry;
mod translation;

pub(crate) use cleaning::Stated;
pub use component::Component;
pub use component::Recovery;
pub use conversion::{Factors, recovered_dof};
pub use damping::{Damping, Ratios};
pub use dof::{Direction, Dof, NodeId};
pub use effective_mass::EffectiveMass;
pub use elements::{Beam, Connector, Elements, MassForm, Plate, PointMass, Section};
pub use modal_data::ModalData;
pub use node::Node;
pub use round_off::RoundOff;
