use std::f64::consts::{PI, TAU};

use nalgebra::{DMatrix, Matrix3, Matrix6, Rotation3, Vector3};

use super::*;
use crate::model::Direction::{Rx, Ry, Rz, X, Y, Z};
use crate::model::{Component, Dof};

fn with_nodes(positions: &[[f64; 3]]) -> Elements {
    let mut elements = Elements::new();
    positions.iter().zip(1..).for_each(|(&position, id)| elements.node(id, Node::at(position)).unwrap());
    elements
}

fn section() -> Section {
    Section::new(200.0, 80.0, 3.0, 0.5, 0.7, 0.9, 1.3)
}

fn beam(from: i64, to: i64, divisions: usize) -> Beam {
    Beam { divisions, ..Beam::new(NodeId(from), NodeId(to), section()) }
}

fn plate(corners: [i64; 4], divisions: [usize; 2]) -> Plate {
    Plate { divisions, ..Plate::new(corners.map(NodeId), 0.1, 1000.0, 0.3, 2.0) }
}

fn tilt() -> Matrix3<f64> {
    Rotation3::from_euler_angles(0.3, -0.8, 1.9).into_inner()
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * expected.abs(), "{found} is not {expected}");
}

/// The rows of a component that are not `held`.
fn free_rows(component: &Component, held: impl Fn(Dof, Vector3<f64>) -> bool) -> Vec<usize> {
    let dofs = component.dofs.iter().enumerate();
    dofs.filter(|(_, dof)| !held(**dof, component.nodes[&dof.node].position)).map(|(row, _)| row).collect()
}

/// The flexibility at a node's DOFs, with node 1 clamped.
fn flexibility(component: &Component, node: i64) -> DMatrix<f64> {
    let free = free_rows(component, |dof, _| dof.node.0 == 1);
    let loads = component.selection(&component.dofs_of(NodeId(node))).unwrap().select_rows(&free).to_dense();
    loads.transpose() * component.stiffness.select(&free, &free).to_dense().cholesky().unwrap().solve(&loads)
}

/// Circular frequencies, ascending. It solves for 1/w^2, so the mass can be singular.
fn frequencies(component: &Component, held: impl Fn(Dof, Vector3<f64>) -> bool) -> Vec<f64> {
    let free = free_rows(component, held);
    let factor = component.stiffness.select(&free, &free).to_dense().cholesky().unwrap().l();
    let half = factor.solve_lower_triangular(&component.mass.select(&free, &free).to_dense()).unwrap();
    let roots = factor.solve_lower_triangular(&half.transpose()).unwrap().symmetric_eigenvalues();
    let mut found: Vec<f64> = roots.iter().filter(|&&root| root > 0.0).map(|root| root.sqrt().recip()).collect();
    found.sort_by(f64::total_cmp);
    found
}

fn rigid_motions(component: &Component) -> DMatrix<f64> {
    DMatrix::from_fn(component.dofs.len(), 6, |row, motion| {
        let dof = component.dofs[row];
        component.nodes[&dof.node].rigid_motion(&Vector3::zeros())[(dof.direction as usize, motion)]
    })
}

fn rigid_mass(component: &Component) -> DMatrix<f64> {
    let rigid = rigid_motions(component);
    rigid.transpose() * component.mass.to_dense() * rigid
}

#[test]
fn a_skew_cantilever_has_the_handbook_flexibility() {
    let length = 2.0_f64;
    for (shear_areas, divisions) in [(None, 1), (None, 5), (Some([2.0, 2.5]), 1), (Some([2.0, 2.5]), 4)] {
        let mut elements = with_nodes(&[[0.0; 3]]);
        elements.node(2, Node::at((tilt().column(0) * length).into()).with_frame(tilt())).unwrap();
        let y_axis = Some(tilt() * Vector3::new(5.0, 2.0, 0.0));
        elements.beam(Beam { y_axis, section: Section { shear_areas, ..section() }, ..beam(1, 2, divisions) }).unwrap();

        let shear = shear_areas.map_or([0.0; 2], |areas| areas.map(|area| length / (80.0 * area)));
        let mut expected = Matrix6::zeros();
        (expected[(0, 0)], expected[(3, 3)]) = (length / 600.0, length / 72.0);
        for (v, r, ei, sign) in [(1, 5, 140.0, 1.0), (2, 4, 100.0, -1.0)] {
            expected[(v, v)] = length.powi(3) / (3.0 * ei) + shear[v - 1];
            expected[(r, r)] = length / ei;
            expected[(v, r)] = sign * length * length / (2.0 * ei);
            expected[(r, v)] = expected[(v, r)];
        }
        assert!((flexibility(&elements.build().unwrap(), 2) - expected).amax() < 1e-12 * expected.amax());
    }
}

#[test]
fn a_beam_along_y_has_its_local_y_along_x() {
    let mut elements = with_nodes(&[[0.0; 3], [0.0, 1.0, 0.0]]);
    elements.beam(beam(1, 2, 1)).unwrap();
    assert_close(flexibility(&elements.build().unwrap(), 2)[(0, 0)], 1.0 / (3.0 * 140.0), 1e-13);
}

#[test]
fn a_cantilever_converges_on_its_exact_frequencies() {
    let bending = 1.875_104_068_711_961_f64.powi(2) / 1.3_f64.sqrt();
    let cases: [(&[Direction], f64); 4] = [
        (&[X], 0.5 * PI * (600.0_f64 / 1.3).sqrt()),
        (&[Rx], 0.5 * PI * (72.0_f64 / (1.3 * 1.2 / 3.0)).sqrt()),
        (&[Y, Rz], bending * 140_f64.sqrt()),
        (&[Ry, Z], bending * 100_f64.sqrt()),
    ];
    for (directions, exact) in cases {
        let error = |mass: MassForm, divisions: usize| {
            let mut elements = with_nodes(&[[0.0; 3], [1.0, 0.0, 0.0]]);
            elements.beam(Beam { mass, ..beam(1, 2, divisions) }).unwrap();
            elements.directions(directions);
            frequencies(&elements.build().unwrap(), |dof, _| dof.node.0 == 1)[0] / exact - 1.0
        };
        assert!((0.0..3e-4).contains(&error(MassForm::Consistent, 20)));
        assert!((-2e-3..0.0).contains(&error(MassForm::Lumped, 20)));
        let gain = if directions.len() == 2 { 16.0 } else { 4.0 };
        assert_close(error(MassForm::Consistent, 10) / error(MassForm::Consistent, 20), gain, 0.02);
        assert_close(error(MassForm::Lumped, 10) / error(MassForm::Lumped, 20), 4.0, 0.02);
    }
}

#[test]
fn a_stubby_pinned_beam_has_timoshenkos_frequency() {
    let mut elements = with_nodes(&[[0.0; 3], [4.0, 0.0, 0.0]]);
    elements.beam(Beam { section: Section { shear_areas: Some([2.0, 2.5]), ..section() }, ..beam(1, 2, 60) }).unwrap();
    elements.directions(&[Y, Rz]);
    let found = frequencies(&elements.build().unwrap(), |dof, _| dof.node.0 > 0 && dof.direction == Y)[0];
    // (GAs k^2 - m w^2)(EI k^2 + GAs - j w^2) = (GAs k)^2
    let (k2, gas, ei, m, j) = ((PI / 4.0).powi(2), 160.0, 140.0, 1.3, 1.3 * 0.7 / 3.0);
    let (a, b, c) = (m * j, m * (ei * k2 + gas) + j * gas * k2, gas * ei * k2 * k2);
    assert_close(found, ((b - (b * b - 4.0 * a * c).sqrt()) / (2.0 * a)).sqrt(), 1e-4);
}

#[test]
fn agrawals_cantilever_has_its_published_frequencies() {
    let mut elements = with_nodes(&[[0.0; 3], [4.0, 0.0, 0.0]]);
    let section = Section::new(1e7, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0);
    elements.beam(Beam { section, first_node: Some(NodeId(3)), ..beam(1, 2, 4) }).unwrap();
    for node in 2..=5 {
        elements.mass(PointMass { inertia: Matrix3::identity(), ..PointMass::new(NodeId(node), 1.0) }).unwrap();
    }
    elements.directions(&[Y, Rz]);
    let component = elements.build().unwrap();
    assert_eq!(component.nodes[&NodeId(3)].position.x, 1.0);
    for (found, hz) in frequencies(&component, |dof, _| dof.node.0 == 1).iter().zip([79.45, 341.77, 683.13, 919.86]) {
        assert_close(found / TAU, hz, 2e-4);
    }
}

#[test]
fn rigid_motion_strains_nothing_and_nothing_else_is_free() {
    // The third corner is a little out of true.
    let places =
        [[0., 0., 0.], [2., 0., 0.], [2.00002, 1., 0.00003], [0., 1., 0.], [3., 2., 1.], [4., 1., 2.], [5., 3., 1.]];
    let mut elements = Elements::new();
    for (place, id) in places.into_iter().zip(1..) {
        let frame = Rotation3::from_euler_angles(id as f64, 0.4, -0.2 * id as f64).into_inner();
        elements.node(id, Node::at((tilt() * Vector3::from(place)).into()).with_frame(frame)).unwrap();
    }
    elements.plate(plate([1, 2, 3, 4], [3, 2])).unwrap();
    elements.beam(beam(3, 5, 2)).unwrap();
    elements.rigid_link(NodeId(5), NodeId(6)).unwrap();
    let joint = Connector::new(NodeId(6), Some(NodeId(7)), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    elements.spring(joint.clone()).unwrap();
    elements.damper(joint).unwrap();
    let component = elements.build().unwrap();

    let rigid = rigid_motions(&component);
    for matrix in [component.stiffness(), component.damping()] {
        assert!((matrix.to_dense() * &rigid).amax() < 1e-14 * matrix.to_dense().amax() * rigid.amax());
        assert_eq!(&matrix.transpose(), matrix);
    }
    let roots = component.stiffness.to_dense().symmetric_eigenvalues();
    assert_eq!(roots.iter().filter(|&&root| root < 1e-12 * roots.max()).count(), 6);
    let followed = component.selection(&Dof::all(6)).unwrap().to_dense().transpose() * rigid;
    assert!((followed - component.nodes[&NodeId(6)].rigid_motion(&Vector3::zeros())).amax() < 1e-14);
}

#[test]
fn an_offset_mass_on_a_chain_of_links_obeys_the_parallel_axis_theorem() {
    let mut elements = with_nodes(&[[1.0, 2.0, 3.0], [0.0, 1.0, 0.0]]);
    elements.node(3, Node::at([-1.0, 0.5, 2.0]).with_frame(tilt())).unwrap();
    elements.rigid_link(NodeId(2), NodeId(1)).unwrap();
    elements.rigid_link(NodeId(3), NodeId(2)).unwrap();
    let inertia = Matrix3::new(0.2, -0.03, 0.01, -0.03, 0.3, -0.02, 0.01, -0.02, 0.25);
    elements
        .mass(PointMass { inertia, offset: Vector3::new(0.5, 0.0, -1.0), ..PointMass::new(NodeId(1), 4.0) })
        .unwrap();
    elements.beam(Beam { section: Section { mass_per_length: 0.0, ..section() }, ..beam(1, 2, 1) }).unwrap();
    let component = elements.build().unwrap();
    assert_eq!(component.dofs(), Dof::all(3));
    assert_eq!(component.stiffness.nonzeros(), 0);

    let (mass, centre) = (rigid_mass(&component), Vector3::<f64>::new(1.5, 2.0, 2.0));
    let moved: Matrix3<f64> =
        inertia + 4.0 * (Matrix3::identity() * centre.norm_squared() - centre * centre.transpose());
    assert!((mass.view((0, 0), (3, 3)) - Matrix3::from_diagonal_element(4.0)).amax() < 1e-13);
    assert!((mass.view((3, 0), (3, 3)) - 4.0 * centre.cross_matrix()).amax() < 1e-13);
    assert!((mass.view((3, 3), (3, 3)) - moved).amax() < 1e-13);
}

#[test]
fn springs_without_arms_resist_rotation_and_agree_where_there_is_none() {
    let stiffness = |rigid_arms: bool, directions: &[Direction]| {
        let mut elements = with_nodes(&[[0.0; 3], [2.0, 0.0, 0.0]]);
        let rates = [3.0, 5.0, 0.0, 0.0, 0.0, 0.0];
        elements.spring(Connector { rigid_arms, ..Connector::new(NodeId(1), Some(NodeId(2)), rates) }).unwrap();
        elements.directions(directions);
        elements.build().unwrap().stiffness.to_dense()
    };
    let squared = |stretch: [f64; 4]| DMatrix::from_fn(4, 4, |i, j| 5.0 * stretch[i] * stretch[j]);
    assert_eq!(stiffness(false, &[Y, Rz]), squared([-1.0, 0.0, 1.0, 0.0]));
    assert_eq!(stiffness(true, &[Y, Rz]), squared([-1.0, -1.0, 1.0, -1.0]));
    assert_eq!(stiffness(true, &[X, Y, Z]), stiffness(false, &[X, Y, Z]));
}

#[test]
fn a_direction_without_stiffness_is_exactly_empty_in_a_rotated_frame() {
    let mut elements = with_nodes(&[[0.0; 3]]);
    elements.node(2, Node::at((tilt().column(0) * 3.0).into()).with_frame(tilt())).unwrap();
    elements.beam(Beam { section: Section::new(6.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0), ..beam(1, 2, 1) }).unwrap();
    let diagonal = elements.build().unwrap().stiffness.diagonal();
    assert_close(diagonal[6], 2.0, 1e-14);
    assert_eq!(diagonal[7..], [0.0; 5]);
}

#[test]
fn craig_and_bamptons_plate_has_its_frequencies_whole_or_in_two_parts() {
    let hz = [29.1625, 44.0765, 82.7834, 152.4043, 176.7425, 198.7183, 246.4774, 272.2866, 334.4574, 413.0171];
    let whole = vec![([1, 2, 3, 4], [6, 12])];
    for parts in [whole, vec![([1, 2, 5, 6], [6, 8]), ([5, 3, 4, 6], [4, 6])]] {
        let mut elements = with_nodes(&[[0., 0., 0.], [12., 0., 0.], [12., 24., 0.], [0., 24., 0.]]);
        if parts.len() == 2 {
            elements.node(5, Node::at([12.0, 16.0, 0.0])).unwrap();
            elements.node(6, Node::at([0.0, 16.0, 0.0])).unwrap();
        }
        for (corners, divisions) in parts {
            let sheet = Plate::new(corners.map(NodeId), 0.125, 10.5e6, 0.33, 0.101 / 386.4);
            elements.plate(Plate { divisions, mass: MassForm::Lumped, ..sheet }).unwrap();
        }
        elements.directions(&[Z, Rx, Ry]);
        let component = elements.build().unwrap();
        assert_eq!((component.dofs.len(), component.nodes.len()), (3 * 91, 91));
        for (found, hz) in frequencies(&component, |_, position| position.x == 0.0).iter().zip(hz) {
            assert_close(found / TAU, hz, 1e-5);
        }
    }
}

#[test]
fn a_simply_supported_plate_converges_on_naviers_frequency() {
    let exact = PI * PI * (1.0 / 4.0 + 1.0) * (1000.0 * 0.001 / (12.0 * 0.91) / 0.2_f64).sqrt();
    let [coarse, fine] = [5, 10].map(|n| {
        let mut elements = with_nodes(&[[0., 0., 0.], [2., 0., 0.], [2., 1., 0.], [0., 1., 0.]]);
        elements.plate(plate([1, 2, 3, 4], [n, n])).unwrap();
        elements.directions(&[Z, Rx, Ry]);
        let held = |dof: Dof, at: Vector3<f64>| {
            (at.x % 2.0 == 0.0 && dof.direction != Ry) || (at.y % 1.0 == 0.0 && dof.direction != Rx)
        };
        frequencies(&elements.build().unwrap(), held)[0]
    });
    assert_close(fine, exact, 1e-2);
    // Richardson's extrapolation of an error in h^2.
    assert_close((4.0 * fine - coarse) / 3.0, exact, 5e-4);
}

#[test]
fn a_plate_has_the_mass_and_membrane_energy_of_the_continuum() {
    let mut elements = with_nodes(&[[0., 0., 0.], [2., 0., 0.], [2., 1., 0.], [0., 1., 0.]]);
    elements.plate(plate([2, 3, 4, 1], [2, 3])).unwrap();
    let component = elements.build().unwrap();
    let mass = rigid_mass(&component);
    for (axis, expected) in [0.4, 0.4, 0.4, 0.4 / 3.0, 1.6 / 3.0, 2.0 / 3.0].into_iter().enumerate() {
        assert_close(mass[(axis, axis)], expected, 1e-13);
    }
    // Strains of 1 along x and 2 along y, and a shear of 3.
    let gradient = Matrix3::new(1.0, 1.5, 0.0, 1.5, 2.0, 0.0, 0.0, 0.0, 0.0);
    let motion = DMatrix::from_fn(component.dofs.len(), 1, |row, _| {
        let dof = component.dofs[row];
        (gradient * component.nodes[&dof.node].position).get(dof.direction as usize).copied().unwrap_or(0.0)
    });
    let expected = 2.0 * 100.0 / 0.91 * (1.0 + 4.0 + 2.0 * 0.3 * 2.0 + 0.35 * 9.0);
    assert_close(motion.dot(&(component.stiffness.to_dense() * &motion)), expected, 1e-13);
}

#[test]
fn meshes_are_welded_where_they_meet_and_nowhere_else() {
    let square = [[0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 1., 0.]];
    let strip = || with_nodes(&[&square[..], &[[2., 0., 0.], [2., 1., 0.]]].concat());
    let node_count = |elements: &Elements| elements.build().unwrap().dofs.len() / 6;

    // One beam along two plates, added before them; a number of its own stays in use.
    let mut stiffened = strip();
    stiffened.beam(Beam { first_node: Some(NodeId(10)), ..beam(5, 1, 6) }).unwrap();
    stiffened.plate(plate([1, 2, 3, 4], [3, 3])).unwrap();
    stiffened.plate(plate([3, 2, 5, 6], [3, 3])).unwrap();
    assert_eq!(node_count(&stiffened), 7 * 4);
    let component = stiffened.build().unwrap();
    assert_eq!(component.selection(&Dof::all(12)).unwrap(), component.selection(&Dof::all(2)).unwrap());

    let mut braces = with_nodes(&square);
    braces.beam(beam(1, 3, 2)).unwrap();
    braces.beam(beam(2, 4, 2)).unwrap();
    assert_eq!(braces.build().unwrap().nodes.keys().map(|id| id.0).collect::<Vec<_>>(), [-2, -1, 1, 2, 3, 4]);

    let mut hinge = strip();
    hinge.node(7, Node::at(square[1])).unwrap();
    hinge.node(8, Node::at(square[2])).unwrap();
    hinge.plate(plate([1, 2, 3, 4], [2, 2])).unwrap();
    hinge.plate(plate([7, 5, 6, 8], [2, 2])).unwrap();
    assert_eq!(node_count(&hinge), 18);

    let mut post = with_nodes(&[&square[..], &[[0.5, 0.5, 0.], [0.5, 0.5, 1.]]].concat());
    post.plate(Plate { first_node: Some(NodeId(10)), ..plate([1, 2, 3, 4], [2, 2]) }).unwrap();
    post.beam(beam(5, 6, 1)).unwrap();
    assert_eq!(node_count(&post), 10);
    post.spring(Connector::new(NodeId(5), Some(NodeId(12)), [1.0; 6])).unwrap();
    assert_eq!(node_count(&post), 11);
}

#[test]
fn bad_input_is_refused_by_its_cause_and_changes_nothing() {
    let mut e = with_nodes(&[[0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 1., 0.], [0., 0., 0.], [2., 1., 0.]]);
    e.plate(plate([1, 2, 3, 4], [2, 2])).unwrap();
    e.rigid_link(NodeId(2), NodeId(6)).unwrap();
    e.rigid_link(NodeId(6), NodeId(5)).unwrap();
    let before = format!("{e:?}");
    let body = |inertia: Matrix3<f64>| PointMass { inertia, ..PointMass::new(NodeId(1), 1.0) };
    let refusals = [
        (e.node(1, Node::at([0.0; 3])), "node 1 already"),
        (e.node(-9, Node::at([0.0; 3])), "negative"),
        (e.node(9, Node::at([f64::NAN; 3])), "not finite"),
        (e.node(9, Node::at([0.0; 3]).with_frame(-Matrix3::identity())), "not a rotation"),
        (e.mass(PointMass::new(NodeId(7), 1.0)), "no node 7"),
        (e.mass(PointMass::new(NodeId(1), -1.0)), "`mass`"),
        (e.mass(body(Matrix3::new(1., 0.5, 0., 0., 1., 0., 0., 0., 1.))), "not symmetric"),
        (e.mass(body(Matrix3::new(1., 2., 0., 2., 1., 0., 0., 0., 1.))), "negative about"),
        (e.spring(Connector::new(NodeId(1), Some(NodeId(1)), [1.0; 6])), "both ends"),
        (e.damper(Connector::new(NodeId(1), None, [f64::INFINITY; 6])), "damping.x"),
        (e.rigid_link(NodeId(1), NodeId(6)), "follows node 2"),
        (e.rigid_link(NodeId(5), NodeId(2)), "loop"),
        (e.beam(beam(1, 5, 1)), "length 0"),
        (e.beam(beam(1, 3, 0)), "`divisions`"),
        (e.beam(beam(1, 3, usize::MAX)), "`divisions`"),
        (e.beam(beam(2, 1, 3)), "2 in an earlier plate"),
        (e.beam(Beam { y_axis: Some(Vector3::new(2.0, 2.0, 0.0)), ..beam(1, 3, 1) }), "`y_axis`"),
        (e.beam(Beam { y_axis: Some(Vector3::zeros()), ..beam(1, 3, 1) }), "`y_axis`"),
        (e.beam(Beam { first_node: Some(NodeId(0)), ..beam(1, 3, 3) }), "node 1 already"),
        (e.beam(Beam { first_node: Some(NodeId(i64::MAX)), ..beam(1, 3, 3) }), "too large"),
        (e.beam(Beam { section: Section { area: 0.0, ..section() }, ..beam(1, 3, 1) }), "polar inertia"),
        (e.plate(plate([1, 2, 4, 3], [1, 1])), "rectangle"),
        (e.plate(plate([1, 2, 6, 3], [1, 1])), "rectangle"),
        (e.plate(plate([1, 1, 1, 1], [1, 1])), "rectangle"),
        (e.plate(plate([1, 2, 3, 4], [1000, 1000])), "1000000 elements"),
        (e.plate(Plate { poissons_ratio: 0.6, ..plate([1, 2, 3, 4], [2, 2]) }), "`poissons_ratio`"),
    ];
    for (result, cause) in refusals {
        let message = result.expect_err(cause).to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert_eq!(format!("{e:?}"), before);
    e.directions(&[]);
    assert!(e.build().is_err());
}
