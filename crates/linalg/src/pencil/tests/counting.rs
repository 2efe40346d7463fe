//! The number of rigid modes, and the models that are refused.

use super::*;

/// The number of rigid modes, and whether it came with a warning that names the override.
fn count(model: &Model, precision: f64, told: Option<usize>) -> (usize, bool) {
    let (pencil, warnings) = model.try_pencil(precision, told).unwrap();
    assert!(warnings.is_empty() || warnings.contains("RigidModes"), "{warnings}");
    (pencil.rigid().ncols(), !warnings.is_empty())
}

#[track_caller]
fn assert_refused(model: &Model, told: Option<usize>, words: &[&str]) {
    let error = model.try_pencil(FROM_FILE, told).err().expect("the model is accepted");
    assert_eq!(error.kind(), crate::ErrorKind::Input);
    assert!(words.iter().all(|word| error.to_string().contains(word)), "{error}");
}

#[test]
fn low_frequencies_are_not_rigid_modes() {
    let root = |hz: f64| (TAU * hz).powi(2);
    for precision in [BUILT_IN, FROM_FILE] {
        assert_eq!(count(&Model::springs(&[1.0, 1.0], [(0, 1, root(0.005) / 2.0)]), precision, None), (1, false));
        assert_eq!(count(&Model::diagonal(&[root(0.005), root(1e5)], &[1.0, 1.0]), precision, None), (0, false));
        assert_eq!(count(&Model::springs(&[1.0, 1.0], [(0, 1, 1e10), (0, 0, 1.0)]), precision, None), (0, false));
    }
}

#[test]
fn a_fine_beam_is_not_taken_for_a_mechanism() {
    assert_eq!(Model::cantilever(2000).pencil().work().factorisations, 1);
    assert_eq!(count(&Model::cantilever(2000), BUILT_IN, None), (0, false));
    assert_eq!(count(&Model::cantilever(2000), FROM_FILE, None), (0, true));
    assert_eq!(count(&Model::beam(2000), BUILT_IN, None), (2, false));
    assert_eq!(count(&Model::beam(1000), FROM_FILE, None), (2, false));
}

#[test]
fn rigid_modes_are_free_of_force_and_as_many_as_there_are() {
    let model = (0..30).map(|extra| Model::beam(3 + extra)).reduce(|a, b| a.beside(&b)).unwrap();
    let pencil = model.pencil();
    let rigid = pencil.rigid();
    assert_eq!(rigid.ncols(), 60);
    assert_identity(&model.m.dense_congruence(rigid), 1e-13);
    let gross = model.k.map(|_, _, value| value.abs()).mul(&rigid.abs());
    assert!(model.k.mul(rigid).amax() <= 100.0 * f64::EPSILON * gross.amax());
}

#[test]
fn round_off_rows_of_a_delivered_model_are_rigid() {
    assert_eq!(count(&Model::diagonal(&[1e-9, -3e-10, 4e2, 9e3], &[1.0; 4]), FROM_FILE, None), (2, false));
    let mut model = Model::diagonal(&[1e-9, 2e-9, 0.0, 4e2, 9e3], &[1.0; 5]);
    let coupling = [(0, 1, 5e-9), (1, 0, 5e-9), (2, 3, 1e-9), (3, 2, 1e-9)];
    model.k = model.k.plus(1.0, &SparseMatrix::from_entries(5, 5, coupling).unwrap());
    assert_eq!(count(&model, FROM_FILE, None), (3, false));
}

#[test]
fn the_users_count_takes_the_lowest_frequencies() {
    let model = Model::diagonal(&[4e2, 1e-9, 9e3, 3e-10], &[1.0; 4]);
    let (pencil, warnings) = model.try_pencil(FROM_FILE, Some(2)).unwrap();
    assert_eq!(pencil.modes(Wanted::All, &mut Warnings::new()).unwrap().eigenvalues, [4e2, 9e3]);
    assert_eq!(warnings, "");
}

#[test]
fn a_count_that_cannot_be_right_is_not_silent() {
    for order in [5, 200] {
        let free = Model::chain(&vec![1.0; order], 0.0);
        assert_refused(&free, Some(0), &["too few"]);
        assert_refused(&free, Some(order + 1), &["too many"]);
        assert_eq!(count(&free, FROM_FILE, Some(3)), (3, true));
    }
}

#[test]
fn dofs_with_neither_stiffness_nor_mass_are_left_out() {
    let model = Model::springs(&[1.0, 0.0, 1.0, 2.0], [(0, 2, 3.0)]);
    assert_eq!((model.pencil().null_dofs(), model.pencil().rigid().ncols()), (&[1][..], 2));
    assert_close(&model.modes(Wanted::All, 1e-14).eigenvalues, &[6.0], 1e-14);
    assert_eq!(model.pencil().flexibility(&Matrix::from_element(4, 1, 1.0))[1], 0.0);
}

#[test]
fn indefinite_matrices_are_refused_by_name() {
    assert_refused(&Model::diagonal(&[1.0, -0.5, 3.0], &[1.0; 3]), None, &["stiffness matrix", "<1>"]);
    assert_refused(&Model::chain(&[1.0, 1.0, -0.1], 1.0), None, &["mass matrix", "<2>"]);
    for order in [10, 500] {
        let springs =
            (1..order).map(|i| (i - 1, i, 1.0)).chain((0..order).map(|i| (i, i, if i == 7 { -1.3 } else { 0.5 })));
        assert_refused(&Model::springs(&vec![1.0; order], springs), None, &["stiffness matrix", "<7>"]);
    }
}

#[test]
fn a_mechanism_without_mass_is_refused_by_name() {
    assert_refused(&Model::springs(&[1.0, 0.0, 0.0], [(0, 0, 1.0), (1, 2, 1.0)]), None, &["without mass", "<1>"]);
    // A free beam can turn about its only mass.
    let mut model = Model::beam(7);
    model.m = model.m.map(|i, j, _| f64::from(i == 6 && j == 6));
    assert_refused(&model, None, &["without mass"]);
}

#[test]
fn a_massless_twist_is_found_though_round_off_mixes_it_with_bending() {
    // A beam and a shaft on the same nodes, in axes that are turned about the deflection.
    let elements = 1000;
    let (nodes, turn) = (elements + 1, 0.7_f64);
    let model = Model::beam(elements).beside(&Model::chain(&vec![0.0; nodes], 0.0));
    let entries = (0..nodes).flat_map(|node| {
        let (deflection, slope, twist) = (2 * node, 2 * node + 1, 2 * nodes + node);
        let (sin, cos) = turn.sin_cos();
        [
            (deflection, deflection, 1.0),
            (slope, slope, cos),
            (slope, twist, sin),
            (twist, slope, -sin),
            (twist, twist, cos),
        ]
    });
    let axes = SparseMatrix::from_entries(3 * nodes, 3 * nodes, entries).unwrap();
    let k = model.k.map(|i, _, value| if i < 2 * nodes { value } else { value * elements as f64 }).congruence(&axes);
    let with_twist = |inertia: f64| {
        let m = (0..3 * nodes).map(|j| if j < 2 * nodes && j % 2 == 0 { 1.0 } else { inertia });
        Model { k: k.clone(), m: SparseMatrix::from_diagonal(&m.collect::<Vec<_>>()) }
    };
    assert_refused(&with_twist(0.0), None, &["without mass"]);
    assert_eq!(count(&with_twist(1e-8), FROM_FILE, None), (3, false));
}
