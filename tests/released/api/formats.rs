//! `modeweld::formats`.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::path::{Path, PathBuf};

use modeweld::formats::{
    Decimal, MatrixFiles, Source, read_component, read_matrix, read_superelement, write_op4, write_superelement,
};
use modeweld::linalg::SparseMatrix;
use modeweld::model::Component;
use modeweld::{Result, Warnings};

use super::Auto;

fn functions() {
    let _: fn(&MatrixFiles, &mut Warnings) -> Result<Component> = read_component;
    let _: fn(&Source, &mut Warnings) -> Result<SparseMatrix> = read_matrix;
    let _: fn(&Path, &Path, &mut Warnings) -> Result<Component> = read_superelement;
    let _: fn(&Path, &[(&str, &SparseMatrix)]) -> Result<()> = write_op4;
    let _: fn(&Component, &Path, &Path) -> Result<()> = write_superelement;
}

fn matrix_files(value: MatrixFiles) {
    implements!(MatrixFiles: Clone + Debug + PartialEq + Eq + Hash + Auto);
    let MatrixFiles { mass, stiffness, damping, dofs, nodes, .. } = value;
    typed!(
        mass as Source,
        stiffness as Source,
        damping as Option<Source>,
        dofs as Option<Source>,
        nodes as Option<Source>
    );
    fn new(mass: impl Into<Source>, stiffness: impl Into<Source>) -> MatrixFiles {
        MatrixFiles::new(mass, stiffness)
    }
}

fn decimal(value: Decimal) {
    implements!(Decimal: Clone + Copy + Debug + PartialEq + Eq + Hash + Auto);
    match value {
        Decimal::Point => {}
        Decimal::Comma => {}
    }
}

fn source(value: Source) {
    implements!(Source: Clone + Debug + Default + PartialEq + Eq + Hash + Display + Auto);
    implements!(Source: for<'a> From<&'a str> + From<PathBuf> + for<'a> From<&'a Path>);
    let Source { file, name, occurrence, decimal, delimiter, skip_rows, .. } = value;
    typed!(
        file as PathBuf,
        name as Option<String>,
        occurrence as Option<usize>,
        decimal as Option<Decimal>,
        delimiter as Option<char>,
        skip_rows as Option<usize>
    );
    fn new(file: impl Into<PathBuf>) -> Source {
        Source::new(file)
    }
    fn named(this: Source, name: impl Into<String>) -> Source {
        Source::named(this, name)
    }
}
