//! Components that state their own units.

use super::{Blame, Resolver};
use crate::job::spec::{ComponentSpec, SelectionSpec, UnitsSpec};
use crate::job::units::Units;
use crate::job::yaml::{At, Shaped};
use crate::linalg::SparseMatrix;
use crate::model::{Component, recovered_dof};
use crate::system::Selection;
use crate::{Code, Result};

impl Resolver<'_> {
    pub(super) fn stated_units(&self, spec: &At<UnitsSpec>) -> Result<Units> {
        let name = |unit: &Option<At<String>>| unit.as_ref().map(|name| name.to_string());
        Units::new([&spec.length, &spec.mass, &spec.time, &spec.force].map(name)).at(self, spec)
    }

    /// Reads a component, in the job's units.
    pub(super) fn read_converted(&mut self, name: &str, spec: &ComponentSpec) -> Result<Component> {
        let Some(stated) = &spec.units else { return self.read(spec) };
        let own = self.stated_units(stated)?;
        if !own.is_complete() {
            return self
                .refuse(stated, Code::Units.input("a component's `units` need `length`, and `mass` or `force`"));
        }
        if !self.units.is_complete() {
            let error = Code::Units
                .input("it states its units, but the job does not say what to convert them to")
                .help("add a line such as `units: {length: m, mass: kg, time: s}` at the top of the job");
            return self.refuse(stated, error);
        }
        let factors = own.factors_to(&self.units).at(self, stated)?;
        let component = self.read(spec)?.converted(factors).at(self, stated)?;
        if [factors.length, factors.mass, factors.time] != [1.0; 3] {
            let names = |units: &Units| [units.length(), units.mass(), units.time()].join(", ");
            let rows = if component.has_modal_scalars() {
                ""
            } else {
                "; its rows have no directions, and are taken as translations"
            };
            self.notes.push(format!("converted {name} from {} to {}{rows}", names(&own), names(&self.units)));
        }
        Ok(component)
    }

    /// A matrix that reads velocities (`order` 1) or accelerations (2) expects them in its
    /// component's own unit of time.
    pub(super) fn in_own_time(&self, spec: &SelectionSpec, selection: Selection, order: usize) -> Result<Selection> {
        let Shaped::Map(spec) = &**spec else { return Ok(selection) };
        let extras = &self.assembly.part(self.part_named(&spec.component)?).component.extras;
        let factor = extras.conversion.as_ref().map_or(1.0, |conversion| conversion.factors.time.powi(order as i32));
        if factor == 1.0 {
            return Ok(selection);
        }
        let of_channel = |label: &String| {
            let dof = label.split_once('.').and_then(|(_, label)| recovered_dof(&spec.matrix.file, label));
            if dof.is_some() { 1.0 } else { factor }
        };
        let factors: Vec<f64> = selection.labels.iter().map(of_channel).collect();
        Ok(selection.mixed(&SparseMatrix::from_diagonal(&factors), selection.labels.clone()))
    }
}

/// A selection matrix from a file, over the component's DOFs after their conversion.
pub(super) fn selection_weights(component: &Component, weights: SparseMatrix, is_output: bool) -> SparseMatrix {
    match &component.extras.conversion {
        // One of the wrong size is refused when it is used.
        Some(_) if weights.nrows() != component.dofs.len() => weights,
        Some(conversion) if is_output => conversion.output_matrix(&weights),
        Some(conversion) => conversion.forces(&weights),
        None => weights,
    }
}
