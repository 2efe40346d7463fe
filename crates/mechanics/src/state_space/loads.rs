//! Inputs as forces on the system.
//!
//! Driven supports carry the structure along in its static shape `S`, and the rest of the motion
//! answers the inertia load `-M S a`. A free structure accelerates, and its elastic motion answers
//! the load less that inertia.

use super::Input;
use crate::linalg::{Matrix, SparseMatrix, dense};
use crate::model::Dof;
use crate::system::{PartId, System};
use crate::{Code, Error, Result};

/// Tied supports move alike if they agree to this share, which allows for weights typed with six or seven digits.
const COMPATIBLE: f64 = 1e-6;

/// The input columns, as forces.
pub(super) struct Loads {
    /// Stacked coordinates x inputs: forces applied to the structure.
    pub(super) applied: Matrix,
    /// The same over each part's own rows.
    applied_rows: Vec<SparseMatrix>,
    /// Stacked coordinates x base inputs: the static shapes `S`.
    pub(super) base_shapes: Matrix,
    /// Whether each is a rigid motion, and supports x base inputs: the motion that is given.
    pub(super) unstrained: Vec<bool>,
    pub(super) drives: SparseMatrix,
    /// The input column of each.
    pub(super) base_columns: Vec<usize>,
    /// Stacked coordinates x inputs: the acceleration of supports and rigid modes under a steady unit input.
    carried: Matrix,
    /// Rigid modes x inputs.
    pub(super) on_rigid: Matrix,
    /// Free coordinates x inputs: what the elastic motion answers.
    pub(super) elastic: Matrix,
}

impl Loads {
    /// `rigid` holds the rigid modes in stacked coordinates.
    pub(super) fn new(system: &System, inputs: &[Input], rigid: &Matrix) -> Result<Self> {
        let mut columns: Vec<Vec<Vec<(usize, f64)>>> = vec![Vec::new(); system.reduced.len()];
        let (mut count, mut base_columns, mut drives) = (0, Vec::new(), Vec::new());
        for input in inputs {
            match input {
                Input::Force(selection) => {
                    for (id, weights) in &selection.weights {
                        let place = format_args!("component {}", system.assembly.part(*id).name);
                        system.reduced[id.0].check_loads(weights).map_err(|error| error.within(place))?;
                        columns[id.0].extend((0..weights.ncols()).map(|j| weights.column(j).collect()));
                    }
                    count += selection.len() - 1;
                }
                Input::Gravity(field) => {
                    for (part, columns) in system.assembly.parts.iter().zip(&mut columns) {
                        let motion = part.component.rigid_motion(&part.placement, &[0.0; 3].into()).shapes;
                        let along = motion.columns(0, 3) * Matrix::from_column_slice(3, 1, field);
                        columns.push(part.component.static_mass().tr_mul(&along).iter().copied().enumerate().collect());
                    }
                }
                Input::Base(dofs) => {
                    base_columns.push(count);
                    drives.push(support_motion(system, dofs)?);
                }
            }
            count += 1;
            columns.iter_mut().for_each(|columns| columns.resize(count, Vec::new()));
        }
        let matrix = |(id, columns): (PartId, _)| {
            (id, SparseMatrix::from_columns(system.assembly.part(id).component.dofs.len(), columns))
        };
        let by_part: Vec<(PartId, SparseMatrix)> = system.part_ids().zip(columns).map(matrix).collect();
        let applied = system.project(&by_part, count).to_dense();
        let on_free = system.free.tr_mul(&applied);
        if let Some(&null) = system.pencil.null_dofs().iter().find(|&&j| on_free.row(j).iter().any(|&f| f != 0.0)) {
            return Err(Error::input(format!(
                "DOF {} is loaded, but has neither mass nor stiffness",
                system.name_of(null)
            )));
        }

        let drives = SparseMatrix::from_columns(system.supports.len(), drives);
        let base_shapes = system.static_shapes(&drives);
        let unstrained = system.strain_free(&base_shapes)?;
        let on_rigid = dense::tr_mul(rigid, &applied);
        let mut carried = dense::mul(rigid, &on_rigid);
        for (shape, &column) in base_shapes.column_iter().zip(&base_columns) {
            carried.set_column(column, &shape);
        }
        let elastic = on_free - system.free.tr_mul(&system.static_mass().tr_mul(&carried));
        let applied_rows = by_part.into_iter().map(|(_, rows)| rows).collect();
        Ok(Self { applied, applied_rows, base_shapes, unstrained, drives, base_columns, carried, on_rigid, elastic })
    }

    pub(super) fn count(&self) -> usize {
        self.applied.ncols()
    }

    /// The motions that strain nothing and can grow without bound: the `rigid` modes, then the rigid base shapes.
    /// Also which base each of the latter is.
    pub(super) fn drifts(&self, rigid: &Matrix) -> (Matrix, Vec<usize>) {
        let bases = Vec::from_iter((0..self.unstrained.len()).filter(|&base| self.unstrained[base]));
        (dense::side_by_side(rigid.nrows(), [rigid, &self.base_shapes.select_columns(&bases)]), bases)
    }

    /// The input columns that strain a part's interior, and those loads over its own rows.
    pub(super) fn on_part(&self, system: &System, id: PartId) -> (Vec<usize>, Matrix) {
        let (applied, carried) = (&self.applied_rows[id.0], self.carried.rows_range(system.range(id)));
        let accelerates = |j: usize| carried.column(j).iter().any(|&a| a != 0.0);
        let columns: Vec<usize> =
            (0..self.count()).filter(|&j| applied.column(j).len() > 0 || accelerates(j)).collect();
        let mut loads = applied.select_columns(columns.iter().copied()).to_dense();
        if columns.iter().any(|&j| accelerates(j)) {
            let acceleration = system.expand(id, &self.carried.select_columns(&columns));
            loads -= system.assembly.part(id).component.static_mass().tr_mul(&acceleration);
        }
        (columns, loads)
    }
}

/// The motion of each of the system's supports for a unit input.
fn support_motion(system: &System, dofs: &[(PartId, Dof, f64)]) -> Result<Vec<(usize, f64)>> {
    let mut motion = vec![0.0; system.supports.len()];
    for &(part, dof, weight) in dofs {
        if let Ok(support) = system.supports.binary_search(&(part, dof)) {
            motion[support] = weight;
        }
    }
    for relation in 0..system.relations.ncols() {
        let terms = system.relations.column(relation);
        let (sum, size) =
            terms.clone().fold((0.0, 0.0), |(sum, size), (i, w)| (sum + w * motion[i], size + (w * motion[i]).abs()));
        if f64::abs(sum) > COMPATIBLE * size {
            let label = |(i, _): (usize, f64)| system.assembly.part(system.supports[i].0).label(system.supports[i].1);
            let names: Vec<String> = terms.map(label).collect();
            return Err(Code::BaseDrive
                .input(format!("supports {} are rigidly joined, but are not driven alike", names.join(", ")))
                .help("drive them together, or support that point in one component only"));
        }
    }
    Ok(motion.into_iter().enumerate().collect())
}
