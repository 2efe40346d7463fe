//! `modeweld export`, and the files as other programs read them.

mod plant;
mod tables;

use std::process::Command;

use crate::common::*;

/// Runs one function of a module in `tests/readers`, in a scratch folder.
#[track_caller]
pub fn in_python(module: &str, function: &str) {
    let python =
        std::env::var_os("MODEWELD_PYTHON").expect("MODEWELD_PYTHON names a Python with scripts/requirements.txt");
    let folder = Folder::new();
    let output = Command::new(python)
        .args(["-B", "-c", &format!("import {module}; {module}.{function}()")])
        .env("PYTHONPATH", std::env::join_paths(["tests/readers", "examples"].map(project)).unwrap())
        .env("MODEWELD", env!("CARGO_BIN_EXE_modeweld"))
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    print!("{}", String::from_utf8_lossy(&output.stdout));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

/// Checks that an export is refused as bad input, in these words, and leaves no scratch files.
#[track_caller]
fn assert_refused(folder: &Folder, arguments: &str, words: &str) {
    let outcome = folder.command(&Vec::from_iter(["export"].into_iter().chain(arguments.split(' '))));
    assert!(outcome.code == Some(2) && outcome.stderr.contains(words), "{arguments}: {}", outcome.stderr);
    let mut names = std::fs::read_dir(folder.path("")).unwrap().map(|entry| entry.unwrap().file_name());
    assert!(!names.any(|name| name.to_string_lossy().starts_with('.')));
}

#[track_caller]
fn export(folder: &Folder, arguments: &str) -> serde_json::Value {
    folder.json(&Vec::from_iter(["export"].into_iter().chain(arguments.split(' '))))
}

macro_rules! with_readers {
    ($($name:ident: $module:ident.$function:ident,)*) => {$(
        #[test]
        #[ignore = "needs MODEWELD_PYTHON, h5dump and Octave"]
        fn $name() {
            in_python(stringify!($module), stringify!($function));
        }
    )*};
}

with_readers! {
    control_follows_a_free_structure: with_control.free_free,
    control_needs_no_rates_with_residual_vectors: with_control.residual_vectors,
    control_follows_coupled_damping: with_control.coupled_damping,
    control_follows_base_drive_and_gravity: with_control.base_drive,
    control_follows_dofs_without_mass: with_control.massless,
    control_follows_hysteretic_damping_in_time: with_control.hysteretic,
    control_follows_uncertainty_factors: with_control.uncertainty,
    control_closes_the_loop_of_a_joint: with_control.nonlinear_joint,
    python_reads_every_bit_from_csv: with_csv.every_number,
    a_compressed_shard_in_single_precision_is_exported_with_warnings: with_csv.small_shard,
    odd_names_stay_text_in_csv: with_csv.odd_text,
    pyuff_reads_every_kind_of_function: with_pyuff.every_function,
    pyuff_reads_what_was_stored_in_single_precision: with_pyuff.small_file,
    odd_names_do_not_break_uff: with_pyuff.odd_text,
    extreme_numbers_keep_to_their_columns: with_pyuff.extreme_numbers,
    xarray_names_every_axis_that_h5py_finds: with_hdf5.named_axes,
    h5dump_reads_both_formats: with_hdf5.h5dump,
    the_python_loaders_work: with_hdf5.python_loaders,
    the_octave_loaders_work: with_hdf5.octave_loaders,
    the_loaders_undo_the_transposition_of_h5read: with_hdf5.loaders_through_h5read,
}
