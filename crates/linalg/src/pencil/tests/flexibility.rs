//! Static responses and residual modes.

use super::*;

#[test]
fn a_grounded_chain_has_the_flexibility_of_springs_in_series() {
    let order = 300;
    let pencil = Model::chain(&vec![1.0; order], 1.0).pencil();
    let expected = Matrix::from_fn(order, order, |i, j| (i.min(j) + 1) as f64);
    let error = (pencil.flexibility_of_sparse(&SparseMatrix::identity(order)) - &expected).amax();
    assert!(error <= f64::EPSILON * (order * order) as f64 * expected.amax());
    assert_eq!(pencil.work(), Work { factorisations: 1, solves: 8 + order });
}

#[test]
fn a_model_large_enough_to_share_between_threads_is_in_equilibrium() {
    let mut model = Model::lattice(24, |i, axis| irregular(3 * i + axis));
    model.k = model.k.plus(1.0, &SparseMatrix::identity(model.order()));
    let pencil = model.pencil();
    let layout = &pencil.factor.layout;
    let nodes = layout.supernodes(&(0..model.order()));
    assert!(layout.tree.fork(&nodes).is_some());
    // The natural order would fill a band of 24 x 24.
    assert!(2 * layout.tree.entries(nodes) < 24 * 24 * model.order());
    for count in [3, 40] {
        let loads = SparseMatrix::picker(model.order(), (0..count).map(|c| 331 * c));
        for response in [pencil.flexibility_of_sparse(&loads), pencil.flexibility(&loads.to_dense())] {
            assert!((model.k.mul(&response) - loads.to_dense()).amax() <= 100.0 * f64::EPSILON);
        }
    }
}

#[test]
fn a_free_beam_has_the_flexibility_of_inertia_relief() {
    // The integral of the squared bending moment x (1 - x)^2, less what cubic elements miss of it.
    let model = Model::beam(60);
    let tip = model.pencil().flexibility(&SparseMatrix::picker(model.order(), [0]).to_dense())[0];
    assert_close(&[tip], &[1.0 / 105.0], 1e-7);
}

#[test]
fn kept_and_residual_modes_give_the_whole_static_response() {
    let mut lumped = Model::beam(20);
    lumped.m = lumped.m.map(|i, j, mass| if i == j && i % 2 == 0 { mass } else { 0.0 });
    // Four of the loads differ. With one mode left, the two on masses have the same residual.
    let (consistent, lumped) = (&Model::beam(20), &lumped);
    for (model, kept, rank) in
        [(consistent, 0, 4), (consistent, 5, 4), (consistent, 38, 2), (lumped, 4, 4), (lumped, 18, 3)]
    {
        let pencil = model.pencil();
        let loads = SparseMatrix::picker(model.order(), [0, 7, 40, 7, 21]).to_dense();
        let modes = pencil.modes(Wanted::Lowest(kept), &mut Warnings::new()).unwrap();
        let residual = pencil.residual_modes(&loads, &modes.shapes, &modes.eigenvalues).unwrap();
        assert_eq!(residual.eigenvalues.len() + residual.massless.ncols(), rank);

        let mut shapes = dense::side_by_side(model.order(), [&modes.shapes.to_dense(), &residual.shapes.to_dense()]);
        assert_identity(
            &model.m.dense_congruence(&dense::side_by_side(model.order(), [pencil.rigid(), &shapes])),
            1e-10,
        );
        let eigenvalues = [modes.eigenvalues, residual.eigenvalues].concat();
        dense::scale_columns(&mut shapes, |c| eigenvalues[c].sqrt().recip());
        let all = dense::side_by_side(model.order(), [&shapes, &residual.massless]);
        assert_identity(&model.k.dense_congruence(&all), 1e-10);
        let expected = pencil.flexibility(&loads);
        assert!((dense::mul(&all, &dense::tr_mul(&all, &loads)) - &expected).amax() <= 1e-10 * expected.amax());
    }
}

#[test]
fn loads_that_the_kept_modes_balance_leave_no_residual_modes() {
    let model = Model::beam(20);
    let pencil = model.pencil();
    let modes = pencil.modes(Wanted::Lowest(3), &mut Warnings::new()).unwrap();
    let motions = [pencil.rigid(), &modes.shapes.to_dense(), &dense::zeros(model.order(), 1)];
    let loads = model.m.mul(&dense::side_by_side(model.order(), motions));
    let residual = pencil.residual_modes(&loads, &modes.shapes, &modes.eigenvalues).unwrap();
    assert_eq!((residual.eigenvalues.len(), residual.massless.ncols()), (0, 0));
}
