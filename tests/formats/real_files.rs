//! Matrices from other programs, against the figures in each folder's expected.json.

use std::path::PathBuf;

use modeweld::Warnings;
use modeweld::formats::{MatrixFiles, Source, read_component, read_matrix, read_superelement};
use modeweld::linalg::SparseMatrix;
use modeweld::model::{Direction, Dof};
use serde_json::Value;

fn data(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("MODEWELD_DATA").expect("MODEWELD_DATA is not set")).join(name)
}

fn expected(folder: &str) -> Value {
    serde_json::from_slice(&std::fs::read(data(folder).join("expected.json")).unwrap()).unwrap()
}

#[track_caller]
fn assert_checksums(matrix: &SparseMatrix, expected: &Value) {
    let norm = matrix.entries().map(|entry| entry.2 * entry.2).sum::<f64>().sqrt();
    let sum: f64 = matrix.entries().map(|entry| entry.2).sum();
    let trace: f64 = matrix.entries().filter(|entry| entry.0 == entry.1).map(|entry| entry.2).sum();
    assert!(expected["frobenius"].is_number());
    for (key, value) in [("frobenius", norm), ("sum", sum), ("trace", trace), ("order", matrix.nrows() as f64)] {
        if let Some(wanted) = expected[key].as_f64() {
            assert!((value - wanted).abs() <= 1e-10 * wanted.abs().max(norm), "{key} is {value}, not {wanted}");
        }
    }
}

#[test]
#[ignore = "needs MODEWELD_DATA"]
fn exported_matrices_have_their_checksums() {
    let models = [
        ("matrix-market", "bcsstk01+bcsstm01", "bcsstm01.mtx", "bcsstk01.mtx"),
        ("matrix-market", "bcsstk01+bcsstm01", "bcsstm01-integer.mtx", "bcsstk01.mtx"),
        ("matrix-market", "bcsstk13+bcsstm13", "bcsstm13.mtx", "bcsstk13.mtx"),
        ("abaqus", "rotorDiscTest", "rotorDiscTestMASS1.mtx", "rotorDiscTestSTIF1.mtx"),
        ("abaqus", "beam-b33", "beam-b33/model_MASS1.mtx", "beam-b33/model_STIF1.mtx"),
        ("ansys", "rotorAnsys", "rotorAnsysMassMatrixSparse.txt", "rotorAnsysStiffnessMatrixSparse.txt"),
        ("ansys", "beam-hb", "beam-hb/MMatrix.matrix", "beam-hb/KMatrix.matrix"),
    ];
    for (folder, key, mass, stiffness) in models {
        let mut warnings = Warnings::new();
        let files = MatrixFiles::new(data(folder).join(mass), data(folder).join(stiffness));
        let component = read_component(&files, &mut warnings).unwrap();
        assert_checksums(component.mass(), &expected(folder)[key]["M"]);
        assert_checksums(component.stiffness(), &expected(folder)[key]["K"]);
        // Only that beam has a file of DOF names beside it, which is not given here.
        let codes = Vec::from_iter(warnings.coded().map(|(code, _)| code));
        assert_eq!(
            codes,
            Vec::from_iter((key == "beam-hb").then_some(modeweld::Code::MissingGeometry)),
            "{warnings:?}"
        );
    }
}

#[test]
#[ignore = "needs MODEWELD_DATA"]
fn the_ansys_beam_bends_as_expected_at_the_node_that_the_mapping_names() {
    let file = |name: &str| data("ansys/beam-hb").join(name);
    let mut files = MatrixFiles::new(file("MMatrix.matrix"), file("KMatrix.matrix"));
    (files.damping, files.dofs) = (Some(file("CMatrix.matrix").into()), Some(file("KMatrix.mapping").into()));
    let (beam, expected) = (read_component(&files, &mut Warnings::new()).unwrap(), &expected("ansys")["beam-hb"]);
    assert_checksums(beam.damping(), &expected["C"]);
    let row = beam.dofs().iter().position(|&dof| dof == Dof::new(51, Direction::Y)).unwrap();
    let flexibility = beam.stiffness().to_dense().cholesky().unwrap().inverse()[(row, row)];
    assert!((flexibility / expected["scipy_static_node_51_UY_per_unit_force"].as_f64().unwrap() - 1.0).abs() < 1e-7);
}

#[test]
#[ignore = "needs MODEWELD_DATA"]
fn each_real_op4_matrix_has_its_entry_in_the_right_place() {
    let mut count = 0;
    for (file, listing) in expected("op4")["files"].as_object().unwrap() {
        for wanted in listing["matrices"].as_array().unwrap().iter().filter(|m| m["type"].as_u64() <= Some(2)) {
            let source = Source::new(data("op4").join(file)).named(wanted["name"].as_str().unwrap());
            let matrix = read_matrix(&source, &mut Warnings::new()).unwrap();
            assert_checksums(&matrix, wanted);
            let entry = &wanted["entry"];
            if let Some(value) = entry["value"].as_f64() {
                let found = matrix.entries().find(|e| entry["row"] == e.0 + 1 && entry["column"] == e.1 + 1).unwrap();
                assert!((found.2 / value - 1.0).abs() < 1e-10, "{source}");
                count += 1;
            }
        }
    }
    assert!(count >= 13);
}

#[test]
#[ignore = "needs MODEWELD_DATA"]
fn a_punch_file_of_dmig_is_a_superelement_by_itself() {
    let (file, expected) = (data("dmig/dmig.pch"), expected("dmig"));
    let chain = read_superelement(&file, &file, &mut Warnings::new()).unwrap();
    for (matrix, name) in [(chain.stiffness(), "KAAX"), (chain.mass(), "MAAX"), (chain.damping(), "BAAX")] {
        assert_checksums(matrix, &expected["matrices"][name]);
    }
    let grids = expected["dof"].as_array().unwrap().iter().map(|dof| Dof::new(dof[0].as_i64().unwrap(), Direction::X));
    assert_eq!(chain.dofs(), grids.collect::<Vec<_>>());
    let damped: Vec<i64> = chain.damping().entries().filter(|e| e.0 == e.1).map(|e| chain.dofs()[e.0].node.0).collect();
    assert_eq!(damped, [101, 102, 301, 302]);
}
