//! Nastran files for other teams: OP4 matrices, and a superelement as EXTSEOUT would deliver it.

mod bulk;
mod op4;

use std::collections::BTreeSet;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::superelement::{EXTRA_MATRICES, RIGID_MATRIX, SPARE_MATRIX, is_recovery_name};
use crate::linalg::SparseMatrix;
use crate::model::{Component, Direction, Dof};
use crate::{Code, Result};

/// Writes a file that appears under its name only when it is whole.
fn write_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let whole = || {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Unlike the crate's own temporary files, one made this way has the usual permissions.
        let file = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
        let mut out = BufWriter::new(file);
        write(&mut out)?;
        out.into_inner()?.persist(path)?;
        io::Result::Ok(())
    };
    whole().map_err(|error| Code::WriteFailed.failure(format!("cannot be written: {error}")).in_file(path))
}

/// Writes matrices as binary OP4 in double precision.
///
/// # Errors
/// If a name is not one to eight letters, digits and underscores, or the file cannot be written.
pub fn write_op4(path: &Path, matrices: &[(&str, &SparseMatrix)]) -> Result<()> {
    matrices.iter().try_for_each(|(name, matrix)| op4::check(name, matrix)).map_err(|error| error.in_file(path))?;
    write_file(path, |out| matrices.iter().try_for_each(|(name, matrix)| op4::write(out, name, matrix)))
}

/// Writes a component so that [`read_superelement`](super::read_superelement) gives it back: the matrices
/// exactly, and the nodes to the fourteen or so digits of a large field.
///
/// # Errors
/// If a recovery matrix has a name that OP4 cannot hold, or a file cannot be written.
pub fn write_superelement(component: &Component, op4: &Path, bulk: &Path) -> Result<()> {
    let mut matrices = vec![("KXX", &*component.stiffness), ("MXX", &*component.mass)];
    if component.damping.nonzeros() > 0 {
        matrices.push(("BXX", &*component.damping));
    }
    let extras = &component.extras;
    let squares = [&extras.loss, &extras.equivalent_damping, &extras.static_mass, &extras.boundary_mass];
    matrices
        .extend(EXTRA_MATRICES.into_iter().zip(squares).filter_map(|(name, matrix)| Some((name, matrix.as_ref()?))));
    let rigid_motion = extras.rigid_motion.as_ref().map(|motions| SparseMatrix::from_dense(motions).transpose());
    matrices.extend(rigid_motion.iter().map(|motions| (RIGID_MATRIX, motions)));
    if let Some(name) = component.recoveries.keys().find(|name| !is_recovery_name(name)) {
        return Err(Code::ExportLimit
            .input(format!("a recovery matrix cannot be called `{name}` in a superelement"))
            .help("use up to eight capitals and digits, and none of Nastran's names for other matrices"));
    }
    let recoveries: Vec<(&str, SparseMatrix)> =
        component.recoveries.iter().map(|(name, recovery)| (name.as_str(), recovery.weights.transpose())).collect();
    matrices.extend(recoveries.iter().map(|(name, matrix)| (*name, matrix)));

    // Each grid or scalar point takes six rows.
    let points: BTreeSet<(i64, bool)> =
        component.derived.keys().map(|dof| (dof.node.0, dof.direction == Direction::Scalar)).collect();
    let six = |&(id, scalar): &(i64, bool)| match scalar {
        true => [Some(Dof::scalar(id)), None, None, None, None, None],
        false => Dof::all(id).map(Some),
    };
    let rows: Vec<Option<Dof>> = points.iter().flat_map(six).collect();
    let weights = rows.iter().map(|dof| dof.and_then(|dof| component.combination(dof).ok()).unwrap_or_default());
    let displacements = SparseMatrix::from_columns(component.dofs.len(), weights).transpose();
    let name = if component.recoveries.contains_key("MUG1") { SPARE_MATRIX } else { "MUG1" };
    if !points.is_empty() {
        matrices.push((name, &displacements));
    }
    let absent: Vec<Dof> =
        rows.into_iter().flatten().filter(|dof| !component.dofs_of(dof.node).contains(dof)).collect();

    let text =
        bulk::text(component, &name.replacen('M', "T", 1), &points, &absent).map_err(|error| error.in_file(bulk))?;
    write_op4(op4, &matrices)?;
    write_file(bulk, |out| out.write_all(text.as_bytes()))
}
