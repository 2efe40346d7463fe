//! `modeweld::model`.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::str::FromStr;

use modeweld::linalg::SparseMatrix;
use modeweld::model::{
    Beam, Component, Connector, Damping, Direction, Dof, EffectiveMass, Elements, MassForm, ModalData, Node, NodeId,
    Plate, PointMass, Ratios, Section,
};
use modeweld::nalgebra::{DMatrix, Matrix3, Matrix6, Vector3, Vector6};
use modeweld::{Error, Result, Warnings};

use super::Auto;

fn component() {
    implements!(Component: Clone + Debug + Auto);
    let _: fn(SparseMatrix, SparseMatrix) -> Result<Component> = Component::new;
    let _: fn(SparseMatrix, SparseMatrix, Vec<Dof>) -> Result<Component> = Component::with_dofs;
    let _: fn(Component, SparseMatrix) -> Result<Component> = Component::with_damping;
    let _: fn(&Component) -> &[Dof] = Component::dofs;
    let _: fn(&Component) -> &SparseMatrix = Component::mass;
    let _: fn(&Component) -> &SparseMatrix = Component::stiffness;
    let _: fn(&Component) -> &SparseMatrix = Component::damping;
    let _: fn(&Component, NodeId) -> Vec<Dof> = Component::dofs_of;
    fn with_nodes(this: Component, nodes: impl IntoIterator<Item = (NodeId, Node)>) -> Component {
        Component::with_nodes(this, nodes)
    }
}

fn damping(value: Damping) {
    implements!(Damping: Clone + Debug + Default + PartialEq + Auto);
    let Damping { ratios, hysteretic, to_ground, alpha, beta, .. } = value;
    typed!(ratios as Option<Ratios>, hysteretic as bool, to_ground as bool, alpha as f64, beta as f64);
    let _: fn(f64) -> Damping = Damping::ratio;
    let _: fn(Ratios) -> Damping = Damping::modal;
    let _: fn(f64, f64) -> Damping = Damping::rayleigh;
}

fn ratios(value: Ratios) {
    implements!(Ratios: Clone + Debug + PartialEq + Auto);
    match value {
        Ratios::Uniform(inner) => typed!(inner as f64),
        Ratios::PerMode(inner) => typed!(inner as Vec<f64>),
        Ratios::ByFrequency(inner) => typed!(inner as Vec<(f64, f64)>),
        _ => {}
    }
}

fn direction(value: Direction) {
    implements!(Direction: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Display + FromStr<Err = Error> + Auto);
    match value {
        Direction::X => {}
        Direction::Y => {}
        Direction::Z => {}
        Direction::Rx => {}
        Direction::Ry => {}
        Direction::Rz => {}
        Direction::Scalar => {}
        _ => {}
    }
    let _: [Direction; 6] = Direction::SPATIAL;
    let _: fn(i64) -> Option<Direction> = Direction::from_number;
}

fn dof(value: Dof) {
    implements!(Dof: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Display + FromStr<Err = Error> + Auto);
    let Dof { node, direction } = value;
    typed!(node as NodeId, direction as Direction);
    let _: fn(i64, Direction) -> Dof = Dof::new;
    let _: fn(i64) -> Dof = Dof::scalar;
    let _: fn(i64) -> [Dof; 6] = Dof::all;
}

fn node_id(value: NodeId) {
    implements!(NodeId: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Display + FromStr<Err = Error> + Auto);
    let NodeId(inner) = value;
    typed!(inner as i64);
}

fn effective_mass() {
    implements!(EffectiveMass: Clone + Debug + Auto);
    let _: fn(&EffectiveMass, [f64; 3]) -> EffectiveMass = EffectiveMass::about;
    let _: fn(&EffectiveMass) -> [f64; 3] = EffectiveMass::origin;
    let _: fn(&EffectiveMass) -> Vec<Vector6<f64>> = EffectiveMass::coupling;
    let _: fn(&EffectiveMass) -> Vec<Matrix6<f64>> = EffectiveMass::matrices;
    let _: fn(&EffectiveMass) -> Matrix6<f64> = EffectiveMass::total;
    let _: fn(&EffectiveMass) -> Matrix6<f64> = EffectiveMass::residual;
    let _: fn(&EffectiveMass) -> Vec<Vector6<f64>> = EffectiveMass::cumulative_fractions;
    fn from_reactions<'a>(
        supports: &[Node],
        modes: impl IntoIterator<Item = (f64, f64, &'a [[f64; 6]])>,
    ) -> EffectiveMass {
        EffectiveMass::from_reactions(supports, modes)
    }
}

fn beam(value: Beam) {
    implements!(Beam: Clone + Debug + Auto);
    let Beam { from, to, section, y_axis, divisions, mass, first_node, .. } = value;
    typed!(
        from as NodeId,
        to as NodeId,
        section as Section,
        y_axis as Option<Vector3<f64>>,
        divisions as usize,
        mass as MassForm,
        first_node as Option<NodeId>
    );
    let _: fn(NodeId, NodeId, Section) -> Beam = Beam::new;
}

fn connector(value: Connector) {
    implements!(Connector: Clone + Debug + Auto);
    let Connector { from, to, rates, rigid_arms, .. } = value;
    typed!(from as NodeId, to as Option<NodeId>, rates as [f64; 6], rigid_arms as bool);
    let _: fn(NodeId, Option<NodeId>, [f64; 6]) -> Connector = Connector::new;
}

fn elements() {
    implements!(Elements: Clone + Debug + Default + Auto);
    let _: fn(&Elements) -> Result<Component> = Elements::build;
    let _: fn(&mut Elements, Beam) -> Result<()> = Elements::beam;
    let _: fn(&mut Elements, Connector) -> Result<()> = Elements::spring;
    let _: fn(&mut Elements, Connector) -> Result<()> = Elements::damper;
    let _: fn(&mut Elements, NodeId, NodeId) -> Result<()> = Elements::rigid_link;
    let _: fn(&mut Elements, PointMass) -> Result<()> = Elements::mass;
    let _: fn(&mut Elements, Plate) -> Result<()> = Elements::plate;
    let _: fn() -> Elements = Elements::new;
    let _: fn(&mut Elements, i64, Node) -> Result<()> = Elements::node;
    let _: fn(&mut Elements, &[Direction]) = Elements::directions;
}

fn mass_form(value: MassForm) {
    implements!(MassForm: Clone + Copy + Debug + Default + PartialEq + Eq + Auto);
    match value {
        MassForm::Consistent => {}
        MassForm::Lumped => {}
        _ => {}
    }
}

fn plate(value: Plate) {
    implements!(Plate: Clone + Debug + Auto);
    let Plate { corners, thickness, youngs_modulus, poissons_ratio, density, mass, divisions, first_node, .. } = value;
    typed!(
        corners as [NodeId; 4],
        thickness as f64,
        youngs_modulus as f64,
        poissons_ratio as f64,
        density as f64,
        mass as MassForm,
        divisions as [usize; 2],
        first_node as Option<NodeId>
    );
    let _: fn([NodeId; 4], f64, f64, f64, f64) -> Plate = Plate::new;
}

fn point_mass(value: PointMass) {
    implements!(PointMass: Clone + Debug + Auto);
    let PointMass { node, mass, inertia, offset, .. } = value;
    typed!(node as NodeId, mass as f64, inertia as Matrix3<f64>, offset as Vector3<f64>);
    let _: fn(NodeId, f64) -> PointMass = PointMass::new;
}

fn section(value: Section) {
    implements!(Section: Clone + Debug + Auto);
    let Section {
        youngs_modulus,
        shear_modulus,
        area,
        iy,
        iz,
        torsion_constant,
        mass_per_length,
        polar_inertia_per_length,
        shear_areas,
        ..
    } = value;
    typed!(
        youngs_modulus as f64,
        shear_modulus as f64,
        area as f64,
        iy as f64,
        iz as f64,
        torsion_constant as f64,
        mass_per_length as f64,
        polar_inertia_per_length as Option<f64>,
        shear_areas as Option<[f64; 2]>
    );
    let _: fn(f64, f64, f64, f64, f64, f64, f64) -> Section = Section::new;
}

fn modal_data(value: ModalData) {
    implements!(ModalData: Clone + Debug + Default + Auto);
    let ModalData {
        frequency_hz,
        modal_mass,
        damping_ratio,
        points,
        shapes,
        fixed,
        reactions,
        nodes,
        flexibility,
        rigid_mass,
        static_shapes,
        support_stiffness,
        support_mass,
        ..
    } = value;
    typed!(
        frequency_hz as Vec<f64>,
        modal_mass as Vec<f64>,
        damping_ratio as Vec<f64>,
        points as Vec<Dof>,
        shapes as DMatrix<f64>,
        fixed as Vec<Dof>,
        reactions as DMatrix<f64>,
        nodes as BTreeMap<NodeId, Node>,
        flexibility as Option<(Vec<Dof>, DMatrix<f64>)>,
        rigid_mass as Option<Matrix6<f64>>,
        static_shapes as Option<DMatrix<f64>>,
        support_stiffness as Option<DMatrix<f64>>,
        support_mass as Option<DMatrix<f64>>
    );
    let _: fn(Vec<f64>) -> ModalData = ModalData::new;
    let _: fn(f64, [f64; 3], Matrix3<f64>) -> Matrix6<f64> = ModalData::rigid_body;
    let _: fn(&ModalData, &mut Warnings) -> Result<Component> = ModalData::build;
}

fn node(value: Node) {
    implements!(Node: Clone + Copy + Debug + PartialEq + Auto);
    let Node { position, frame, .. } = value;
    typed!(position as Vector3<f64>, frame as Matrix3<f64>);
    let _: fn([f64; 3]) -> Node = Node::at;
    let _: fn(Node, Matrix3<f64>) -> Node = Node::with_frame;
}
