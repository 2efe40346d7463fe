//! `modeweld::system`.

use std::fmt::Debug;
use std::hash::Hash;
use std::sync::Arc;

use modeweld::linalg::SparseMatrix;
use modeweld::model::{Component, Damping, Direction, Dof, EffectiveMass, NodeId};
use modeweld::nalgebra::{DMatrix, Rotation3};
use modeweld::reduction::{ModeChoice, Reduction};
use modeweld::system::{Assembly, FrequencyError, Joint, Matching, Part, PartId, Selection, System, SystemOptions};
use modeweld::{Result, Warnings};

use super::Auto;

fn assembly() {
    implements!(Assembly: Send + Sync + Unpin + Clone + Debug + Default);
    let _: fn() -> Assembly = Assembly::new;
    let _: fn(&mut Assembly, Part) -> Result<PartId> = Assembly::add;
    let _: fn(&mut Assembly, PartId, PartId, &Matching, &Joint) -> Result<usize> = Assembly::connect;
    let _: fn(&mut Assembly, (PartId, NodeId), Option<(PartId, NodeId)>, &Joint) -> Result<()> =
        Assembly::connect_nodes;
    let _: fn(&mut Assembly, (PartId, Dof), Option<(PartId, Dof)>, Option<(f64, f64)>) -> Result<()> =
        Assembly::connect_dofs;
    let _: fn(&Assembly, &SystemOptions, &mut Warnings) -> Result<System> = Assembly::solve;
    let _: fn(&Assembly, &[(PartId, Dof)]) -> Result<Selection> = Assembly::select;
    let _: fn(&Assembly, PartId, SparseMatrix) -> Result<Selection> = Assembly::select_weighted;
}

fn joint() {
    implements!(Joint: Clone + Debug + Default + PartialEq + Auto);
    let _: fn() -> Joint = Joint::rigid;
    fn flexible(directions: impl IntoIterator<Item = (Direction, f64, f64)>) -> Joint {
        Joint::flexible(directions)
    }
    fn rigid_in(this: Joint, directions: impl IntoIterator<Item = Direction>) -> Joint {
        Joint::rigid_in(this, directions)
    }
}

fn matching(value: Matching) {
    implements!(Matching: Clone + Debug + PartialEq + Auto);
    match value {
        Matching::SharedIds => {}
        Matching::Ids(inner) => typed!(inner as Vec<NodeId>),
        Matching::Position(inner) => typed!(inner as Option<f64>),
        _ => {}
    }
}

fn system() {
    implements!(System: Send + Sync + Unpin);
    let _: fn(&System) -> usize = System::coordinates;
    let _: fn(&System) -> usize = System::rigid_modes;
    let _: fn(&System) -> Vec<f64> = System::frequencies_hz;
    let _: fn(&System, PartId) -> Vec<f64> = System::part_frequencies_hz;
    let _: fn(&System, &Selection) -> DMatrix<f64> = System::mode_shapes;
    let _: fn(&System) -> Vec<FrequencyError> = System::frequency_errors;
    let _: fn(&System) -> EffectiveMass = System::effective_mass;
}

fn system_options(value: SystemOptions) {
    implements!(SystemOptions: Clone + Debug + Default + PartialEq + Auto);
    let SystemOptions { modes, damping, rigid_modes, .. } = value;
    typed!(modes as ModeChoice, damping as Damping, rigid_modes as Option<usize>);
}

fn frequency_error(value: FrequencyError) {
    implements!(FrequencyError: Clone + Copy + Debug + PartialEq + Auto);
    let FrequencyError { estimate, trusted, .. } = value;
    typed!(estimate as f64, trusted as bool);
}

fn part() {
    implements!(Part: Clone + Debug + Auto);
    let _: fn(Part, Reduction) -> Part = Part::reduced;
    let _: fn(Part, Damping) -> Part = Part::damped;
    let _: fn(Part, Rotation3<f64>, [f64; 3]) -> Part = Part::placed;
    fn new(name: impl Into<String>, component: impl Into<Arc<Component>>) -> Part {
        Part::new(name, component)
    }
    fn supported(this: Part, dofs: impl IntoIterator<Item = Dof>) -> Part {
        Part::supported(this, dofs)
    }
    fn clamped(this: Part, dofs: impl IntoIterator<Item = Dof>) -> Part {
        Part::clamped(this, dofs)
    }
    fn boundary(this: Part, dofs: impl IntoIterator<Item = Dof>) -> Part {
        Part::boundary(this, dofs)
    }
}

fn part_id() {
    implements!(PartId: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Auto);
}

fn selection() {
    implements!(Selection: Clone + Debug + PartialEq + Auto);
    let _: fn(&Selection) -> &[String] = Selection::labels;
}
