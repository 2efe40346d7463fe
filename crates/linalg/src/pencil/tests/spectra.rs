//! Elastic modes by the dense and the Lanczos route.

use super::*;

#[test]
fn a_chain_has_its_closed_form_modes_by_either_route() {
    for (masses, wanted, count) in [(1, Wanted::All, 1), (40, Wanted::Lowest(99), 40), (5000, Wanted::Lowest(25), 25)] {
        // The condition number of K is about the square of the order.
        let tolerance = 1e-13 + 4.0 * f64::EPSILON * (masses * masses) as f64;
        let modes = Model::chain(&vec![1.0; masses], 1.0).modes(wanted, tolerance);
        assert_close(&modes.eigenvalues, &chain_roots(masses, count), tolerance);
        assert_eq!(modes.next.is_none(), count == masses);
    }
}

#[test]
fn nothing_has_no_modes() {
    let modes = Model::diagonal(&[], &[]).modes(Wanted::All, 0.0);
    assert_eq!((modes.eigenvalues.len(), modes.next), (0, None));
}

#[test]
fn a_limit_on_a_root_includes_it_and_names_the_next() {
    for masses in [30, 900] {
        let (model, roots) = (Model::chain(&vec![1.0; masses], 1.0), chain_roots(masses, 8));
        for (wanted, count) in
            [(Wanted::Below(roots[6]), 7), (Wanted::Below(0.5 * roots[0]), 0), (Wanted::Lowest(0), 0)]
        {
            let modes = model.modes(wanted, 1e-9);
            assert_close(&modes.eigenvalues, &roots[..count], 1e-9);
            assert_close(&[modes.next.unwrap()], &[roots[count]], 1e-9);
        }
    }
}

#[test]
fn a_free_beam_has_the_published_frequencies() {
    let expected = [4.730040744862704, 7.853204624095838, 10.995607838001671].map(|root: f64| root.powi(4));
    for elements in [100, 200] {
        // Cubic elements err by (beta h)^4 / 720.
        let tolerance = 1.5 * expected[2] / 720.0 / f64::from(elements).powi(4);
        let modes = Model::beam(elements as usize).modes(Wanted::Lowest(3), 1e-7);
        assert_close(&modes.eigenvalues, &expected, tolerance);
    }
}

#[test]
fn lanczos_finds_every_copy_of_the_repeated_roots_of_a_free_lattice() {
    let side = 12;
    let along = |j: usize| (2.0 * (PI * (j % side) as f64 / (2 * side) as f64).sin()).powi(2);
    let mut roots: Vec<f64> = (1..side.pow(3)).map(|i| along(i) + along(i / side) + along(i / side / side)).collect();
    roots.sort_by(f64::total_cmp);
    for count in [1, 13, 60] {
        let modes = Model::lattice(side, |_, _| 1.0).modes(Wanted::Lowest(count), 1e-10);
        assert_close(&modes.eigenvalues, &roots[..count], 1e-12);
        assert_close(&[modes.next.unwrap()], &[roots[count]], 1e-12);
    }
}

#[test]
fn lanczos_finds_a_root_that_repeats_more_often_than_its_block_is_wide() {
    // With the hub still, each of 21 arms is a grounded chain: its roots come 20 times.
    let (arms, length) = (21, 30);
    let springs = (1..=arms * length).map(|i| (if i % length == 1 { 0 } else { i - 1 }, i, 1.0));
    let model = Model::springs(&vec![1.0; arms * length + 1], springs);
    let root = chain_roots(length, 1)[0];
    for (wanted, count) in [(Wanted::Lowest(12), 12), (Wanted::Lowest(20), 20), (Wanted::Below(1.5 * root), 20)] {
        assert_close(&model.modes(wanted, 1e-9).eigenvalues, &vec![root; count], 1e-11);
    }
    assert_close(&model.modes(Wanted::Lowest(22), 1e-9).eigenvalues[..20], &[root; 20], 1e-11);
}

#[test]
fn a_few_copies_of_a_root_that_is_every_root_are_enough() {
    let k = Model::chain(&[1.0; 2500], 1.0).k;
    let pencil = Model { m: k.map(|_, _, value| value / 4.0), k }.pencil();
    let modes = pencil.modes(Wanted::Lowest(5), &mut Warnings::new()).unwrap();
    assert_close(&modes.eigenvalues, &[4.0; 5], 1e-9);
    assert!(pencil.work().solves < 200, "{:?}", pencil.work());
}

#[test]
fn the_crowded_roots_of_a_chain_on_an_elastic_bed_are_found() {
    let mut model = Model::chain(&[1.0; 600], 1.0);
    model.k = model.k.plus(10.0, &model.m);
    let expected: Vec<f64> = chain_roots(600, 5).iter().map(|root| root + 10.0).collect();
    assert_close(&model.modes(Wanted::Lowest(5), 1e-9).eigenvalues, &expected, 1e-13);
}

#[test]
fn lanczos_agrees_with_the_dense_route_for_singular_mass() {
    let mut model = Model::lattice(8, |i, axis| irregular(3 * i + axis));
    model.m = model.m.map(|i, _, _| if i % 3 == 0 { 0.0 } else { irregular(i) });
    let (few, all) = (model.modes(Wanted::Lowest(20), 1e-10), model.modes(Wanted::All, 1e-10));
    assert_eq!(all.massless.ncols(), 171);
    assert_close(&few.eigenvalues, &all.eigenvalues[..20], 1e-12);
    // The residual over a relative gap of about 0.01; the signs agree too.
    assert!((few.shapes.to_dense() - all.shapes.columns(0..20)).amax() < 1e-8);
}

#[test]
fn a_few_masses_on_a_large_model_exhaust_the_iteration() {
    // Three masses, a thousand unit springs apart.
    let masses: Vec<f64> = (1..=3000).map(|i| f64::from(i % 1000 == 0)).collect();
    let mut model = Model::chain(&masses, 1.0);
    let expected: Vec<f64> = chain_roots(3, 3).iter().map(|root| root / 1000.0).collect();
    let modes = model.modes(Wanted::Lowest(10), 1e-8);
    assert_close(&modes.eigenvalues, &expected, 1e-8);
    assert_eq!(modes.next, Some(f64::INFINITY));

    // One mass that rides on the mean of the last three DOFs: M has rank one, but three rows.
    model.m =
        SparseMatrix::from_entries(3000, 3000, (0..9).map(|at| (2997 + at / 3, 2997 + at % 3, 1.0 / 9.0))).unwrap();
    let flexibility = 2998.0 + 4.0 / 9.0 + 1.0 / 9.0;
    assert_close(&model.modes(Wanted::Lowest(10), 1e-8).eigenvalues, &[1.0 / flexibility], 1e-8);
}

#[test]
fn directions_without_mass_need_not_be_single_dofs() {
    let mixing = Matrix::from_fn(6, 6, |i, j| irregular(6 * i + j) + if i == j { 3.0 } else { 0.0 });
    let model = Model::chain(&[0.0, 1.0, 0.0, 1.0, 0.0, 1.0], 1.0).transformed(&SparseMatrix::from_dense(&mixing));
    let modes = model.modes(Wanted::All, 1e-12);
    assert_close(&modes.eigenvalues, &chain_roots(3, 3).iter().map(|root| root / 2.0).collect::<Vec<_>>(), 1e-12);
    assert_eq!(modes.massless.ncols(), 3);
}

#[test]
fn one_hertz_and_a_hundred_kilohertz_are_both_accurate() {
    let (soft, stiff, light) = (TAU * TAU, TAU * TAU, 1e-10);
    let modes = Model::springs(&[1.0, light], [(0, 0, soft), (0, 1, stiff)]).modes(Wanted::All, 1e-13);
    let (sum, product) = (soft + stiff + stiff / light, soft * stiff / light);
    let high = 0.5 * (sum + (sum * sum - 4.0 * product).sqrt());
    assert_close(&modes.eigenvalues, &[product / high, high], 1e-13);
}

#[test]
fn a_very_low_mode_does_not_spoil_the_others() {
    // The huge first mass is a ground for the rest, but for a part in 1e13.
    for masses in [50, 1000] {
        let mut model = Model::chain(&vec![1.0; masses + 1], 1.0);
        model.m = model.m.map(|i, _, mass| if i == 0 { 1e16 } else { mass });
        let expected = [vec![1e-16], chain_roots(masses, 30)].concat();
        assert_close(&model.modes(Wanted::Lowest(31), 1e-9).eigenvalues, &expected, 1e-10);
    }
}

#[test]
fn units_change_nothing() {
    for (elements, wanted) in [(12, Wanted::All), (160, Wanted::Lowest(6))] {
        let model = Model::beam(elements);
        // Powers of four round nothing, even under a square root.
        let unit = |j: usize| 4_f64.powi(if j.is_multiple_of(2) { -15 } else { 11 });
        let convert =
            |matrix: &SparseMatrix, power| matrix.map(|i, j, value| value * unit(i) * unit(j) * 4_f64.powi(power));
        let scaled = Model { k: convert(&model.k, 20), m: convert(&model.m, -10) };
        let (before, after) = (model.modes(wanted, 1e-7), scaled.modes(wanted, 1e-7));
        let eigenvalues: Vec<f64> = after.eigenvalues.iter().map(|value| value / 4_f64.powi(30)).collect();
        assert_close(&eigenvalues, &before.eigenvalues, 1e-13);
        let mut shapes = after.shapes.to_dense();
        dense::scale_rows(&mut shapes, |j| unit(j) * 4_f64.powi(-5));
        assert!((&shapes - before.shapes.to_dense()).norm() <= 1e-10 * shapes.norm());
    }
}

#[test]
fn a_modal_model_has_sparse_shapes_and_costs_few_solves() {
    let roots: Vec<f64> = (0..2000).map(|j| f64::from(1999 - j)).collect();
    let pencil = Model::diagonal(&roots, &[4.0; 2000]).pencil();
    let modes = pencil.modes(Wanted::All, &mut Warnings::new()).unwrap();
    assert_close(&modes.eigenvalues, &(1..2000).map(|j| f64::from(j) / 4.0).collect::<Vec<_>>(), 0.0);
    assert!(matches!(&modes.shapes, Basis::Sparse(shapes) if shapes.nonzeros() == 1999 && shapes.get(1998, 0) == 0.5));
    assert_eq!(pencil.work(), Work { factorisations: 1, solves: 9 });
}

#[test]
fn blocks_of_any_size_are_merged_in_order() {
    let sizes = [700, 3, 500, 100];
    let model = sizes.map(|size| Model::chain(&vec![1.0; size], 1.0)).into_iter().reduce(|a, b| a.beside(&b)).unwrap();
    let mut roots: Vec<f64> = sizes.iter().flat_map(|&size| chain_roots(size, size)).collect();
    roots.sort_by(f64::total_cmp);
    for wanted in [Wanted::Lowest(30), Wanted::Below(0.5 * (roots[29] + roots[30]))] {
        assert_close(&model.modes(wanted, 1e-9).eigenvalues, &roots[..30], 1e-10);
    }
}

#[test]
fn the_lowest_modes_cost_one_more_factorisation() {
    let mut model = Model::lattice(12, |i, axis| irregular(3 * i + axis));
    model.k = model.k.plus(1.0, &SparseMatrix::identity(model.order()).map(|i, _, _| f64::from(i < 144)));
    for wanted in [Wanted::Lowest(20), Wanted::Below(0.9)] {
        let pencil = model.pencil();
        assert_eq!(pencil.work(), Work { factorisations: 1, solves: 8 });
        assert!(pencil.modes(wanted, &mut Warnings::new()).unwrap().eigenvalues.len() > 10);
        assert!(pencil.work().factorisations == 2 && pencil.work().solves < 300, "{:?}", pencil.work());
    }
}

#[test]
fn all_modes_of_a_huge_model_are_refused() {
    let error = Model::chain(&vec![1.0; 20_001], 1.0).pencil().modes(Wanted::All, &mut Warnings::new()).unwrap_err();
    assert!(error.to_string().contains("ask for fewer modes"), "{error}");
}

#[test]
fn a_mass_that_is_indefinite_beyond_its_minors_is_refused() {
    for order in [3, 400] {
        let mut model = Model::chain(&vec![1e-3; order], 1.0);
        let entries = (0..9).map(|at| (order - 1 - at / 3, order - 1 - at % 3, if at % 4 == 0 { 1.0 } else { -0.9 }));
        model.m = model.m.plus(1.0, &SparseMatrix::from_entries(order, order, entries).unwrap());
        let error = model.pencil().modes(Wanted::Lowest(2), &mut Warnings::new()).unwrap_err();
        assert!(error.to_string().contains("mass matrix is not positive semidefinite"), "{error}");
    }
}
