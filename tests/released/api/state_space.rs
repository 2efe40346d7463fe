//! `modeweld::state_space`.

use std::fmt::Debug;
use std::ops::Range;

use modeweld::model::Dof;
use modeweld::nalgebra::DMatrix;
use modeweld::state_space::{InitialMotion, Input, ModalState, Output, Residual, RigidPart, StateMatrices, StateSpace};
use modeweld::system::{PartId, Selection, System};
use modeweld::{Result, Warnings};

use super::Auto;

fn state_matrices(value: StateMatrices) {
    implements!(StateMatrices: Clone + Debug + Auto);
    let StateMatrices { a, b, c, d, .. } = value;
    typed!(a as DMatrix<f64>, b as DMatrix<f64>, c as DMatrix<f64>, d as DMatrix<f64>);
}

fn initial_motion(value: InitialMotion) {
    implements!(InitialMotion: Clone + Debug + Default + PartialEq + Auto);
    let InitialMotion { dofs, parts, .. } = value;
    typed!(dofs as Vec<(PartId, Dof, f64)>, parts as Vec<(PartId, [f64; 6])>);
}

fn modal_state() {
    implements!(ModalState: Clone + Debug + PartialEq + Auto);
}

fn input(value: Input) {
    implements!(Input: Clone + Debug + PartialEq + Auto);
    match value {
        Input::Force(inner) => typed!(inner as Selection),
        Input::Gravity(inner) => typed!(inner as [f64; 3]),
        Input::Base(inner) => typed!(inner as Vec<(PartId, Dof, f64)>),
        _ => {}
    }
}

fn output() {
    implements!(Output: Clone + Debug + PartialEq + Auto);
    let _: fn(Selection) -> Output = Output::displacement;
    let _: fn(Selection) -> Output = Output::velocity;
    let _: fn(Selection) -> Output = Output::acceleration;
    let _: fn(PartId) -> Output = Output::interface_force;
    let _: fn(PartId, Vec<Dof>) -> Output = Output::interface_force_at;
    let _: fn(Vec<(PartId, Dof)>) -> Output = Output::reaction;
    let _: fn(Output, Output) -> Result<Output> = Output::plus;
    let _: fn(Output) -> Output = Output::relative;
    let _: fn(Output, RigidPart) -> Output = Output::with_rigid;
    let _: fn(Output, [f64; 3]) -> Output = Output::net_about;
}

fn residual(value: Residual) {
    implements!(Residual: Clone + Copy + Debug + Default + PartialEq + Eq + Auto);
    match value {
        Residual::Static => {}
        Residual::Vectors => {}
        Residual::None => {}
        _ => {}
    }
}

fn rigid_part(value: RigidPart) {
    implements!(RigidPart: Clone + Copy + Debug + Default + PartialEq + Eq + Auto);
    match value {
        RigidPart::All => {}
        RigidPart::Acceleration => {}
        RigidPart::None => {}
        _ => {}
    }
}

fn state_space() {
    implements!(StateSpace: Clone + Debug + Auto);
    let _: fn(&System, &[Input], &[Output], Residual, &mut Warnings) -> Result<StateSpace> = StateSpace::new;
    let _: fn(&StateSpace) -> Result<StateMatrices> = StateSpace::matrices;
    let _: fn(&StateSpace) -> Vec<String> = StateSpace::state_labels;
    let _: fn(&StateSpace, &System, &InitialMotion, &InitialMotion, &mut Warnings) -> Result<ModalState> =
        StateSpace::modal_state;
    let _: fn(&StateSpace) -> &[String] = StateSpace::input_labels;
    let _: fn(&StateSpace) -> &[String] = StateSpace::output_labels;
    let _: fn(&StateSpace, usize) -> Option<Range<usize>> = StateSpace::input_columns;
    let _: fn(&StateSpace, usize) -> Option<Range<usize>> = StateSpace::output_channels;
    let _: fn(&StateSpace, f64, f64) -> StateSpace = StateSpace::factored;
}
