//! A reduced component in a file: HDF5, or OP4 with bulk data. `docs/exchange.md` gives the layout.

use std::path::Path;

use hdf5::Group;
use nalgebra::Matrix3;

use super::h5;
use super::staged::{Staged, format_of};
use crate::linalg::{Matrix, SparseMatrix};
use crate::model::{Component, Dof, Node, NodeId, Recovery};
use crate::{Code, Error, Result, Warnings, formats};

pub(super) const FORMAT: &str = "modeweld-component";
pub(super) const FORMAT_VERSION: i64 = 1;

/// In OP4, lists of DOFs travel as the row names of recovery matrices.
const SUPPORTS: &str = "MWSUPP";
const INTERFACE: &str = "MWJOIN";

/// The further square matrices, by their names in HDF5.
fn squares(component: &mut Component) -> [(&'static str, &mut Option<SparseMatrix>); 4] {
    let extras = &mut component.extras;
    [
        ("loss", &mut extras.loss),
        ("equivalent_damping", &mut extras.equivalent_damping),
        ("static_mass", &mut extras.static_mass),
        ("boundary_mass", &mut extras.boundary_mass),
    ]
}

fn interface_dofs(component: &Component) -> Vec<Dof> {
    component.derived.keys().filter(|dof| component.extras.interface.contains(&dof.node)).copied().collect()
}

/// Writes OP4 and bulk data that [`read_component`] reads back whole.
pub(crate) fn write_nastran(mut component: Component, op4: &Path, bulk: &Path) -> Result<()> {
    for (name, dofs) in [(SUPPORTS, component.extras.supports.clone()), (INTERFACE, interface_dofs(&component))] {
        if !dofs.is_empty() {
            let recovery =
                Recovery { weights: component.selection(&dofs)?, labels: dofs.iter().map(Dof::to_string).collect() };
            component.recoveries.insert(name.to_owned(), recovery);
        }
    }
    formats::write_superelement(&component, op4, bulk)
}

pub(crate) fn write_hdf5(mut component: Component, path: &Path) -> Result<()> {
    let staged = Staged::create(path, FORMAT, FORMAT_VERSION)?;
    write(&staged.file, &mut component).map_err(|error| staged.failed(error))?;
    staged.commit()
}

fn write(file: &Group, component: &mut Component) -> hdf5::Result<()> {
    let names = |dofs: &[Dof]| h5::texts(dofs.iter().map(Dof::to_string));
    let (row, column) =
        (h5::axis(file, "dof", &names(&component.dofs), None)?, h5::axis(file, "dof2", &names(&component.dofs), None)?);
    let square = |name: &str, matrix: &SparseMatrix| {
        h5::array(file, name, &[&row, &column], matrix.transpose().to_dense().as_slice(), None)
    };
    for (name, matrix) in
        [("mass", &component.mass), ("stiffness", &component.stiffness), ("damping", &component.damping)]
    {
        square(name, matrix)?;
    }
    for (name, matrix) in squares(component) {
        matrix.as_ref().map(|matrix| square(name, matrix)).transpose()?;
    }
    let (axis, axis2) = (
        h5::axis(file, "axis", &h5::texts(["x", "y", "z"]), None)?,
        h5::axis(file, "own_axis", &h5::texts(["x", "y", "z"]), None)?,
    );
    let node = h5::axis(file, "node", &Vec::from_iter(component.nodes.keys().map(|id| id.0)), None)?;
    h5::array(
        file,
        "position",
        &[&node, &axis],
        &Vec::from_iter(component.nodes.values().flat_map(|node| node.position.data.0[0])),
        None,
    )?;
    h5::array(
        file,
        "frame",
        &[&node, &axis2, &axis],
        &Vec::from_iter(component.nodes.values().flat_map(|node| node.frame.data.0).flatten()),
        None,
    )?;
    if let Some(motion) = &component.extras.rigid_motion {
        let direction = h5::axis(file, "direction", &h5::texts(["x", "y", "z", "rx", "ry", "rz"]), None)?;
        h5::array(file, "rigid_motion", &[&direction, &row], motion.as_slice(), None)?;
    }
    h5::axis(file, "supports", &names(&component.extras.supports), None)?;
    h5::axis(file, "interface", &names(&interface_dofs(component)), None)?;

    let weights = |group: Group, labels: &[String], weights: &SparseMatrix| {
        let channel = h5::axis(&group, "channel", &h5::texts(labels), None)?;
        h5::array(&group, "weights", &[&channel, &row], weights.to_dense().as_slice(), None).map(drop)
    };
    let derived = SparseMatrix::from_columns(component.dofs.len(), component.derived.values().cloned());
    weights(file.create_group("recovered")?, &Vec::from_iter(component.derived.keys().map(Dof::to_string)), &derived)?;
    let all = file.create_group("matrices")?;
    component
        .recoveries
        .iter()
        .try_for_each(|(name, recovery)| weights(all.create_group(name)?, &recovery.labels, &recovery.weights))
}

/// Reads a superelement: this program's HDF5, or Nastran's matrices with their bulk data.
pub(crate) fn read_component(matrices: &Path, bulk: Option<&Path>, warnings: &mut Warnings) -> Result<Component> {
    if format_of(matrices).as_deref() == Some(FORMAT) {
        return read(matrices).map_err(|error| error.in_file(matrices));
    }
    let beside = matrices.with_extension("pch");
    let mut component =
        formats::read_superelement(matrices, bulk.unwrap_or(matrices), warnings).map_err(|error| match bulk {
            None if beside.is_file() => error.help(format!("did you mean to give `bulk: {}`?", beside.display())),
            _ => error,
        })?;
    let mut take =
        |name: &str| parsed(component.recoveries.remove(name).map(|recovery| recovery.labels).unwrap_or_default());
    let (supports, interface) = (take(SUPPORTS)?, take(INTERFACE)?);
    (component.extras.supports, component.extras.interface) =
        (supports, interface.iter().map(|dof| dof.node).collect());
    Ok(component)
}

fn parsed(names: Vec<String>) -> Result<Vec<Dof>> {
    names.iter().map(|name| name.parse()).collect()
}

fn read(path: &Path) -> Result<Component> {
    let damaged = |error: hdf5::Error| Code::BadFile.input(format!("the file is damaged: {error}"));
    let file = hdf5::File::open(path).map_err(damaged)?;
    super::staged::check_version(&file, FORMAT_VERSION)?;
    let texts = |name: &str| h5::read_texts(&file, name).map_err(damaged);
    // As h5py shows it, a dataset is the transpose of this matrix.
    let matrix = |name: &str, nrows: usize, ncols: usize| {
        let size = file.dataset(name).map_err(damaged)?.size();
        let values = if Some(size) == nrows.checked_mul(ncols) {
            h5::read::<f64>(&file, name).map_err(damaged)?
        } else {
            vec![f64::NAN]
        };
        if values.iter().all(|value| value.is_finite()) {
            Ok(Matrix::from_vec(nrows, ncols, values))
        } else {
            Err(Code::BadFile.input(format!("`{name}` is not {ncols} x {nrows} finite numbers")))
        }
    };
    let dofs = parsed(texts("dof")?)?;
    let order = dofs.len();
    let square = |name: &str| Ok::<_, Error>(SparseMatrix::from_dense(&matrix(name, order, order)?).transpose());
    let mut component =
        Component::with_dofs(square("mass")?, square("stiffness")?, dofs)?.with_damping(square("damping")?)?;
    component.superelement = true;
    for (name, place) in squares(&mut component) {
        *place = file.link_exists(name).then(|| square(name)).transpose()?;
    }
    let ids: Vec<i64> = h5::read(&file, "node").map_err(damaged)?;
    let (positions, frames) = (matrix("position", 3, ids.len())?, matrix("frame", 9, ids.len())?);
    for (j, id) in ids.into_iter().enumerate() {
        let node = Node::at(std::array::from_fn(|axis| positions[(axis, j)]));
        component.nodes.insert(NodeId(id), node.with_frame(Matrix3::from_iterator(frames.column(j).iter().copied())));
    }
    component.extras.rigid_motion =
        file.link_exists("rigid_motion").then(|| matrix("rigid_motion", order, 6)).transpose()?;
    component.extras.supports = parsed(texts("supports")?)?;
    component.extras.interface = parsed(texts("interface")?)?.iter().map(|dof| dof.node).collect();

    let recovery = |group: &str| {
        let labels = texts(&format!("{group}/channel"))?;
        Ok::<_, Error>(Recovery {
            weights: SparseMatrix::from_dense(&matrix(&format!("{group}/weights"), order, labels.len())?),
            labels,
        })
    };
    let Recovery { weights, labels } = recovery("recovered")?;
    component.derived =
        parsed(labels)?.into_iter().enumerate().map(|(j, dof)| (dof, weights.column(j).collect())).collect();
    for name in file.group("matrices").and_then(|group| group.member_names()).map_err(damaged)? {
        component.recoveries.insert(name.clone(), recovery(&format!("matrices/{name}"))?);
    }
    Ok(component)
}
