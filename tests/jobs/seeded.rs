//! Seeded random jobs against the dense, full-order oracle in `tests/oracle`.

use std::process::Command;

use crate::common::project;

/// Runs a module from the top of the repository, with one thread a process.
#[track_caller]
fn in_python(module: &str, arguments: &[&str]) {
    let python = std::env::var_os("MODEWELD_PYTHON").expect("MODEWELD_PYTHON names a Python with SciPy and h5py");
    let output = Command::new(python)
        .args(["-B", "-m", module])
        .args(arguments)
        .env("OPENBLAS_NUM_THREADS", "1")
        .current_dir(project(""))
        .output()
        .unwrap();
    print!("{}", String::from_utf8_lossy(&output.stdout));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
#[ignore = "needs MODEWELD_PYTHON, with SciPy"]
fn the_oracle_agrees_with_closed_forms() {
    in_python("tests.oracle.closed_forms", &[]);
}

#[test]
#[ignore = "needs MODEWELD_PYTHON, with SciPy and PyYAML"]
fn the_validation_cases_expect_the_oracles_values() {
    in_python("tests.oracle.validation", &[]);
}

#[test]
#[ignore = "needs MODEWELD_PYTHON, with SciPy and h5py"]
fn random_jobs_agree_with_the_oracle_and_with_newton() {
    in_python("tests.oracle", &[env!("CARGO_BIN_EXE_modeweld"), "0", "400", "--processes", "2"]);
}
