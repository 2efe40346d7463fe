//! The library without a job: handles for parts and ports, and a part reduced for another team.

use modeweld::linalg::SparseMatrix;
use modeweld::model::{Component, Dof, NodeId};
use modeweld::reduction::{ModeChoice, Reduction};
use modeweld::response::{self, Harmonic, JointLaw, Load, NonlinearSolver, ShockSpectrum, Sweep, SweepSolver};
use modeweld::state_space::{InitialMotion, Input, Output, Ports, Residual, StateSpace};
use modeweld::system::{Assembly, Joint, Matching, Part, PartId, System};
use modeweld::{ErrorKind, Result, Warnings};

const SPRING: f64 = 100.0;

/// Unit masses at the points 1 to 6, on springs from the ground to the first and from each to the next.
fn chain(name: &str) -> Part {
    let between = |i| [(i, i, SPRING), (i + 1, i + 1, SPRING), (i, i + 1, -SPRING), (i + 1, i, -SPRING)];
    let stiffness = SparseMatrix::from_entries(6, 6, (0..5).flat_map(between).chain([(0, 0, SPRING)])).unwrap();
    let mass = SparseMatrix::from_entries(6, 6, (0..6).map(|i| (i, i, 1.0))).unwrap();
    Part::new(name, Component::new(mass, stiffness).unwrap())
}

fn alone(part: Part) -> (Assembly, PartId, System) {
    let mut assembly = Assembly::new();
    let id = assembly.add(part).unwrap();
    let system = assembly.solve(&Default::default(), &mut Warnings::new()).unwrap();
    (assembly, id, system)
}

#[track_caller]
fn assert_foreign<T>(result: Result<T>) {
    let error = result.err().expect("a foreign handle was taken");
    assert!(error.kind() == ErrorKind::Input && error.to_string().contains("belongs to another"), "{error}");
}

#[test]
fn a_part_of_another_assembly_is_refused_everywhere() -> Result<()> {
    let (mut assembly, own, system) = alone(chain("a").supported([Dof::scalar(1)]));
    let (mut other, in_range, _) = alone(chain("a").supported([Dof::scalar(1)]));
    let (dof, warnings) = (Dof::scalar(1), &mut Warnings::new());
    for id in [in_range, other.add(chain("b"))?] {
        let selection = other.select(&[(id, dof)])?;
        assert_foreign(assembly.select(&[(id, dof)]));
        assert_foreign(assembly.select_weighted(id, SparseMatrix::from_entries(6, 1, [(0, 0, 1.0)])?));
        assert_foreign(assembly.connect(own, id, &Matching::SharedIds, &Joint::rigid()));
        assert_foreign(assembly.connect_nodes((own, NodeId(2)), Some((id, NodeId(3))), &Joint::rigid()));
        assert_foreign(assembly.connect_dofs((id, dof), None, None));
        assert_foreign(assembly.reduced_component(id, &[], &[], warnings));
        assert_foreign(assembly.reduced_component(own, &[], std::slice::from_ref(&selection), warnings));
        assert_foreign(system.try_part_frequencies_hz(id));
        assert_foreign(system.try_mode_shapes(&selection));
        assert!(system.part_frequencies_hz(id).is_empty() && system.mode_shapes(&selection)[0].is_nan());
        for input in [Input::Force(selection.clone()), Input::Base(vec![(id, dof, 1.0)])] {
            assert_foreign(StateSpace::new(&system, &[input], &[], Residual::Static, warnings));
        }
        for output in [Output::velocity(selection), Output::interface_force(id), Output::reaction(vec![(id, dof)])] {
            assert_foreign(StateSpace::new(&system, &[], &[output], Residual::Static, warnings));
        }
        let mut motion = InitialMotion::default();
        motion.dofs.push((id, Dof::scalar(2), 1.0));
        let model = StateSpace::new(&system, &[], &[], Residual::Static, warnings)?;
        assert_foreign(model.modal_state(&system, &motion, &InitialMotion::default(), warnings));
    }
    Ok(())
}

#[test]
fn a_clone_shares_only_the_parts_that_it_was_cloned_with() -> Result<()> {
    let (mut assembly, shared, system) = alone(chain("a"));
    let mut clone = assembly.clone();
    let (_, later) = (assembly.add(chain("b"))?, clone.add(chain("b"))?);
    clone.select(&[(shared, Dof::scalar(1))])?;
    assert_foreign(assembly.select(&[(later, Dof::scalar(1))]));
    assert_eq!((system.part_id("a"), system.part_id("b")), (Some(shared), None));
    Ok(())
}

#[test]
fn ports_name_their_own_columns_and_channels_and_no_other_models() -> Result<()> {
    let (assembly, id, system) = alone(chain("a"));
    let at = |points: &[i64]| assembly.select(&Vec::from_iter(points.iter().map(|&point| (id, Dof::scalar(point)))));
    let (mut ports, warnings) = (Ports::new(), &mut Warnings::new());
    ports.input(Input::Force(at(&[1, 2])?));
    ports.output(Output::displacement(at(&[1, 2, 3])?));
    let (push, tip) = (ports.input(Input::Force(at(&[4])?)), ports.output(Output::displacement(at(&[6])?)));
    let model = ports.state_space(&system, Residual::Static, warnings)?;
    assert_eq!((model.columns_of(push)?, model.channels_of(tip)?), (2..3, 3..4));
    let steady = |input| Sweep::at(vec![0.0]).unwrap().with_load(Load::on(input, Harmonic::new(SPRING, 0.0)));
    // Four springs stretch by 1 each.
    assert!((SweepSolver::new(&model).response(&steady(push), warnings)?[(0, 3)].re - 4.0).abs() < 1e-10);

    let mut others = Ports::new();
    let (input, output) = (others.input(Input::Force(at(&[4])?)), others.output(Output::displacement(at(&[4])?)));
    assert_foreign(model.columns_of(input));
    assert_foreign(model.channels_of(output));
    assert_foreign(model.channels_of(ports.output(Output::velocity(at(&[1])?))));
    assert_foreign(SweepSolver::new(&model).response(&steady(input), warnings));
    let joint = response::Joint::on("j", JointLaw::friction(1.0)?, push, tip);
    NonlinearSolver::new(&model, std::slice::from_ref(&joint))?;
    assert_foreign(NonlinearSolver::new(&model, &[joint.with_force_in(output)]));
    Ok(())
}

#[test]
fn a_part_reduced_without_a_job_keeps_the_statics_of_what_was_asked_for() -> Result<()> {
    let (one, inner, warnings) = (ModeChoice::Lowest(1), Dof::scalar(3), &mut Warnings::new());
    for reduction in [Reduction::Guyan, Reduction::CraigBampton(one), Reduction::Hurty(one), Reduction::Rubin(one)] {
        let (assembly, id, _) = alone(chain("a").boundary([Dof::scalar(6)]).reduced(reduction));
        let stretch = assembly.select_weighted(id, SparseMatrix::from_entries(6, 1, [(0, 0, -1.0), (1, 0, 1.0)])?)?;
        let reduced = assembly.reduced_component(id, &[inner], &[stretch], warnings)?;
        assert_eq!(Vec::from_iter(reduced.recoveries.keys()), ["MAT1"]);
        let weights = reduced.recoveries["MAT1"].weights.clone();

        let (assembly, id, system) = alone(Part::new("delivered", reduced));
        let at = assembly.select(&[(id, inner)])?;
        let outputs = [at.clone(), assembly.select_weighted(id, weights)?].map(Output::displacement);
        let model = StateSpace::new(&system, &[Input::Force(at)], &outputs, Residual::Static, warnings)?;
        let steady = Sweep::at(vec![0.0])?.with_load(Load::new(0, Harmonic::new(SPRING, 0.0)));
        let response = SweepSolver::new(&model).response(&steady, warnings)?;
        // Three springs stretch by 1 each.
        assert!((response[0].re - 3.0).abs() < 1e-9 && (response[1].re - 1.0).abs() < 1e-9, "{response}");
    }
    let (assembly, id, _) = alone(chain("a"));
    assert!(assembly.reduced_component(id, &[], &[], warnings).is_err());
    Ok(())
}

#[test]
fn a_shock_recorder_refuses_a_block_that_lacks_its_channels() -> Result<()> {
    let mut recorder = ShockSpectrum::new(vec![10.0], 0.0)?.recorder(0.001, 1..3);
    for (values, width) in [(6, 2), (6, 0), (7, 3)] {
        assert!(recorder.try_feed(&vec![9.0; values], width).is_err(), "{values} by {width}");
    }
    // A step doubles, and the refused blocks have left no trace.
    recorder.try_feed(&[], 3)?;
    recorder.try_feed(&[1.0; 300], 3)?;
    assert!(recorder.peaks().max.iter().all(|peak| (peak - 2.0).abs() < 1e-9));
    recorder.feed(&[1.0; 6], 2);
    recorder.feed(&[1.0; 6], 3);
    assert!(recorder.peaks().max.iter().all(|peak| peak.is_nan()));
    Ok(())
}
