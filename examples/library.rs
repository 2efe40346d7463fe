//! A camera on a mast, from the library alone: reduce, couple, take the state space, run a pulse.
//!
//! `cargo run --release --example library`

use modeweld::model::{Beam, Damping, Direction, Dof, Elements, Node, NodeId, PointMass, Section};
use modeweld::reduction::{ModeChoice, Reduction};
use modeweld::response::{Load, Signal, Transient, TransientSolver};
use modeweld::state_space::{Input, InputId, Output, Ports, Residual, StateSpace};
use modeweld::system::{Assembly, Joint, Matching, Part, SystemOptions};
use modeweld::{Result, Warnings};

const BENDING_STIFFNESS: f64 = 7e10 * 1.2e-6;

fn state_space(warnings: &mut Warnings) -> Result<(StateSpace, InputId)> {
    let mut mast = Elements::new();
    mast.node(1, Node::at([0.0, 0.0, 0.0]))?;
    mast.node(2, Node::at([0.0, 0.0, 2.0]))?;
    let mut beam = Beam::new(NodeId(1), NodeId(2), Section::new(7e10, 2.6e10, 1e-3, 1.2e-6, 1.2e-6, 2e-6, 2.7));
    beam.divisions = 20;
    mast.beam(beam)?;

    let mut camera = Elements::new();
    camera.node(2, Node::at([0.0, 0.0, 2.0]))?;
    camera.mass(PointMass::new(NodeId(2), 6.0))?;

    let mut assembly = Assembly::new();
    let reduction = Reduction::CraigBampton(ModeChoice::Lowest(6));
    let mast = assembly.add(Part::new("mast", mast.build()?).clamped(Dof::all(1)).reduced(reduction))?;
    let camera = assembly.add(Part::new("camera", camera.build()?))?;
    assembly.connect(mast, camera, &Matching::SharedIds, &Joint::rigid())?;

    let reduced = assembly.reduced_component(mast, &[], &[], warnings)?;
    println!("the mast as a superelement has {} DOFs", reduced.dofs().len());

    let mut options = SystemOptions::default();
    options.modes = ModeChoice::Lowest(4);
    options.damping = Damping::ratio(0.02);
    let system = assembly.solve(&options, warnings)?;
    println!("frequencies: {:.2?} Hz", system.frequencies_hz());

    let tip = assembly.select(&[(camera, Dof::new(2, Direction::X))])?;
    let mut ports = Ports::new();
    let push = ports.input(Input::Force(tip.clone()));
    ports.output(Output::displacement(tip));
    Ok((ports.state_space(&system, Residual::Static, warnings)?, push))
}

/// `D - C A^-1 B`: the deflection under a unit load.
fn static_gain(model: &StateSpace) -> Result<f64> {
    let matrices = model.matrices()?;
    let steady = matrices.a.lu().solve(&matrices.b).expect("a supported structure has no pole at zero");
    Ok((matrices.d - matrices.c * steady)[(0, 0)])
}

fn main() -> Result<()> {
    let mut warnings = Warnings::new();
    let (model, push) = state_space(&mut warnings)?;
    println!("static gain: {:.6e} m/N; L^3 / 3 EI is {:.6e}", static_gain(&model)?, 8.0 / (3.0 * BENDING_STIFFNESS));

    let pulse = Transient::new(0.0, 0.001, 1.0)?.with_load(Load::on(push, Signal::half_sine(100.0, 0.05)?));
    // The sink gets the history a block at a time; here only the peaks are wanted.
    let peaks = TransientSolver::new(&model)?.run(&pulse, &mut |_, _| Ok(()), &mut warnings)?;
    println!("peak: {:.3} mm at {:.3} s", 1e3 * peaks.max[0], peaks.at_max[0]);
    warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(())
}

#[test]
fn four_modes_and_the_residual_give_the_cantilevers_flexibility() -> Result<()> {
    let gain = static_gain(&state_space(&mut Warnings::new())?.0)?;
    assert!((gain * 3.0 * BENDING_STIFFNESS / 8.0 - 1.0).abs() < 1e-9, "{gain}");
    main()
}
