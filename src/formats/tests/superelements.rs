use nalgebra::{Rotation3, Vector3, dmatrix};
use proptest::prelude::*;

use super::{assert_refused, assert_warned, sample, seeded, with_file};
use crate::formats::{MatrixFiles, read_component, read_selection, read_superelement, write_op4, write_superelement};
use crate::linalg::{Matrix, SparseMatrix};
use crate::model::{Component, Direction, Dof, Node, NodeId, Recovery};
use crate::{Result, Warnings};

#[track_caller]
pub(super) fn assert_reads_back(component: &Component) {
    let folder = tempfile::tempdir().unwrap();
    let (op4, bulk) = (folder.path().join("part.op4"), folder.path().join("part.pch"));
    write_superelement(component, &op4, &bulk).unwrap();
    let back = read_superelement(&op4, &bulk, &mut Warnings::new()).unwrap();
    assert_eq!(
        (&back.dofs, &back.derived, back.round_off.arithmetic),
        (&component.dofs, &component.derived, component.round_off.arithmetic)
    );
    assert_eq!(
        (back.mass(), back.stiffness(), back.damping()),
        (component.mass(), component.stiffness(), component.damping())
    );
    assert_eq!(format!("{:?}", back.extras), format!("{:?}", component.extras));
    for (name, Recovery { weights, labels }) in &component.recoveries {
        assert_eq!((&back.recoveries[name].weights, &back.recoveries[name].labels), (weights, labels));
    }
    assert!(back.nodes.keys().eq(component.nodes.keys()));
    // A large field holds thirteen digits or more of all but the smallest numbers.
    for (ours, theirs) in back.nodes.values().zip(component.nodes.values()) {
        assert!((ours.position - theirs.position).norm() <= 1e-12 * theirs.position.norm());
        assert!((ours.frame - theirs.frame).norm() < 1e-13);
    }
}

fn dof() -> impl Strategy<Value = Dof> {
    let node = prop_oneof![-1..4_i64, Just(123_456_789_012)];
    (node, 0..7_i64).prop_map(|(node, number)| Dof::new(node, Direction::from_number(number).unwrap()))
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_written_superelement_reads_back_the_same(
        mut dofs in prop::collection::btree_set(dof(), 3..14).prop_map(Vec::from_iter).prop_shuffle(),
        values in prop::collection::vec(-1e3..1e3_f64, 144),
        (damped, recovery) in (any::<bool>(), prop::sample::select(vec!["MUG1", "LOADS"])),
    ) {
        let inner = dofs.split_off(dofs.len().div_ceil(2));
        let order = dofs.len();
        let random = |nrows: usize, ncols: usize, skip: usize| Matrix::from_column_slice(nrows, ncols, &values[skip..][..nrows * ncols]);
        let definite = |skip: usize| SparseMatrix::from_dense(&random(order, order, skip).tr_mul(&random(order, order, skip)));
        let turn = Rotation3::new(Vector3::from_row_slice(&values[..3]));
        let nodes = [(1, Node::at([values[3], 0.0, values[4]]).with_frame(turn.into_inner())), (2, Node::at([0.0; 3]))];
        let mut component = Component::with_dofs(definite(0), definite(9), dofs).unwrap();
        component = component.with_nodes(nodes.map(|(id, node)| (NodeId(id), node)));
        if damped {
            component = component.with_damping(definite(20)).unwrap();
            (component.extras.loss, component.extras.static_mass) = (Some(definite(30)), Some(definite(40)));
            (component.extras.rigid_motion, component.round_off.arithmetic) = (Some(random(order, 6, 50)), 1e-9);
        }
        component.derived.extend(inner.into_iter().zip(&values).map(|(dof, &weight)| (dof, vec![(0, weight), (1, 1.0)])));
        let weights = SparseMatrix::from_dense(&random(order, 2, 60));
        component.recoveries.insert(recovery.into(), Recovery { weights, labels: vec!["bolt 1, $shear".into(), "é".into()] });
        assert_reads_back(&component);
    }
}

/// Grid 5, then one mode, with grid 8 recovered.
fn read(bulk: &str, warnings: &mut Warnings) -> Result<Component> {
    with_file(bulk, |bulk| {
        let (unit, null) = (SparseMatrix::identity(7), SparseMatrix::zeros(1, 1));
        let recovery = SparseMatrix::from_dense(&Matrix::from_fn(12, 7, |i, j| if j == 6 { i as f64 } else { 0.0 }));
        let op4 = bulk.with_extension("op4");
        write_op4(
            &op4,
            &[("KAA", &unit), ("MAA", &unit), ("BXX1", &null), ("K4XX", &unit), ("MUG1", &recovery), ("PX", &unit)],
        )?;
        read_superelement(&op4, bulk, warnings)
    })
}

#[test]
fn extrn_or_seconct_orders_the_rows_and_tug1_names_the_inner_grids() {
    let mut warnings = Warnings::new();
    let table = "DTI,TUG1,2\n,TYPE,ID,COMP,ROW\n,1,5,6,1,1,8,6,7\n,ENDREC\n";
    let punched = read(&format!("GRID,5\nEXTRN,5,123456,101,0\n{table}"), &mut warnings).unwrap();
    assert_eq!(punched.dofs, [&Dof::all(5)[..], &[Dof::scalar(101)]].concat());
    assert!(punched.derived.keys().eq(&Dof::all(8)));
    assert_eq!(punched.derived[&Dof::new(8, Direction::Z)], [(6, 8.0)]);
    assert!(punched.recoveries.keys().eq(["MUG1"]) && punched.superelement && punched.damping.nonzeros() == 0);
    assert_warned(&warnings, "`K4XX` is not used");

    let assembly = read("GRID,5\nSECONCT,1,0,,NO\n,5,5,101,THRU,101,101,THRU,101\n", &mut warnings).unwrap();
    assert_eq!((&assembly.dofs, assembly.derived.len()), (&punched.dofs, 0));

    assert_refused(read("EXTRN,5,123456\n", &mut warnings), &["mass is 7 x 7", "lists 6 DOFs"]);
    assert_refused(read("GRID,5\n", &mut warnings), &["no EXTRN or SECONCT"]);
    assert_refused(read("EXTRN,1,0,THRU,9000000000\n", &mut warnings), &["limit"]);
    let rest = |table: String| format!("EXTRN,1,0,THRU,7\n{table}");
    assert_refused(read(&rest(table.replace(",ENDREC", "")), &mut warnings), &["TUG1", "cut off"]);
    assert_refused(read(&rest(table.replace(",7\n", ",13\n")), &mut warnings), &["18 rows", "has 12"]);
}

#[test]
fn a_selection_is_matrix_rows_by_channels_whichever_way_it_is_stored() {
    let component = read_component(&MatrixFiles::new(sample("k.pch"), sample("k.pch")), &mut Warnings::new()).unwrap();
    let select = |text: &str, transposed: bool| {
        with_file(text, |path| {
            Ok(read_selection(&path.into(), &component, transposed, &mut Warnings::new())?.to_dense())
        })
    };
    let expected = dmatrix![1.0, 2.0; 1.0, 2.0; 3.0, 4.0];
    assert_eq!(select("1 1 3\n2 2 4\n", true).unwrap(), expected);
    assert_eq!(select("1 2\n1 2\n3 4\n", false).unwrap(), expected);
    assert_refused(select("1 2\n1 2\n3 4\n", true), &["3 x 2", "3 DOFs", "transpose would fit"]);
    assert_eq!(
        select("DMIG,P,0,9,2,,,,2\nDMIG,P,2,0,,7,5,8.\n", false).unwrap(),
        dmatrix![0.0, 0.0; 0.0, 8.0; 0.0, 0.0]
    );
    assert_refused(select("DMIG,P,0,9,2,,,,1\nDMIG,P,1,0,,7,2,8.\n", false), &["no DOF 7.y"]);
}
