//! Selections: what an output reads, or a force acts on.

use super::{Blame, Resolver};
use crate::formats::{self, Source};
use crate::job::spec::{MatrixSelectionSpec, SelectionSpec};
use crate::job::yaml::Shaped;
use crate::linalg::SparseMatrix;
use crate::model::Dof;
use crate::system::{PartId, Selection};
use crate::{Error, Result};

/// The DOF of each channel.
type Channels = Vec<(PartId, Dof)>;

impl Resolver<'_> {
    /// A selection, and its channels' DOFs unless it is a matrix.
    pub(super) fn selection(&mut self, spec: &SelectionSpec, is_output: bool) -> Result<(Selection, Option<Channels>)> {
        let dofs = match &**spec {
            Shaped::Scalar(one) => self.dofs(std::slice::from_ref(one))?,
            Shaped::List(list) => self.dofs(list)?,
            Shaped::Map(matrix) => return Ok((self.matrix_selection(matrix, is_output)?, None)),
        };
        if dofs.is_empty() {
            return self.refuse(spec, Error::input("the list of DOFs is empty"));
        }
        Ok((self.assembly.select(&dofs).at(self, spec)?, Some(dofs)))
    }

    fn matrix_selection(&mut self, spec: &MatrixSelectionSpec, is_output: bool) -> Result<Selection> {
        let id = self.part_named(&spec.component).at(self, &spec.component)?;
        let whole = self.whole_matrix(id, spec, is_output)?;
        let (picked, other, keys) = if is_output {
            (&spec.rows, &spec.columns, "an output picks `rows`")
        } else {
            (&spec.columns, &spec.rows, "a force picks `columns`")
        };
        if let Some(other) = other {
            return self.refuse(other, Error::input(format!("{keys} of its matrix")));
        }
        let Some(picked) = picked else { return Ok(whole) };
        if picked.is_empty() || picked.iter().any(|number| !(1..=whole.len()).contains(number)) {
            return self.refuse(picked, Error::input(format!("{keys} from 1 to {}", whole.len())));
        }
        let labels = picked.iter().map(|number| whole.labels[number - 1].clone()).collect();
        Ok(whole.mixed(&SparseMatrix::picker(whole.len(), picked.iter().map(|number| number - 1)), labels))
    }

    fn whole_matrix(&mut self, id: PartId, spec: &MatrixSelectionSpec, is_output: bool) -> Result<Selection> {
        let component = self.assembly.part(id).component.clone();
        let delivered = |name: &str| {
            component.recoveries.iter().find(|entry| entry.0.eq_ignore_ascii_case(name)).map(|entry| entry.1)
        };
        let labelled = |labels: &[String]| -> Vec<String> {
            labels.iter().map(|label| format!("{}.{label}", *spec.component)).collect()
        };
        if let Some(recovery) =
            delivered(&spec.matrix.file).filter(|_| !self.document.resolve(&spec.matrix.file).is_file())
        {
            let selection = self.assembly.select_weighted(id, recovery.weights.clone())?;
            return Ok(Selection { labels: labelled(&recovery.labels), ..selection });
        }
        let source: Source = self.source(&spec.matrix).map_err(|error| match component.superelement {
            true if !spec.matrix.file.contains('.') => {
                let names = Vec::from_iter(component.recoveries.keys().map(String::as_str)).join(", ");
                let has = if names.is_empty() { "none" } else { &names };
                error.help(format!("nor has the superelement a recovery matrix of that name; it has {has}"))
            }
            _ => error,
        })?;
        let key = (id, source, is_output);
        if let Some(known) = self.matrices.get(&key) {
            return Ok(known.clone());
        }
        let weights =
            formats::read_selection(&key.1, &component, is_output, &mut self.warnings).at(self, &spec.matrix)?;
        let rounding = Some(weights.weights_rounding());
        let weights = super::conversion::selection_weights(&component, weights, is_output);
        let stem = || key.1.file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let name = key.1.name.clone().unwrap_or_else(stem);
        let labels = match delivered(&name).filter(|recovery| recovery.weights == weights) {
            Some(recovery) => labelled(&recovery.labels),
            None => labelled(&Vec::from_iter((1..=weights.ncols()).map(|channel| format!("{name}[{channel}]")))),
        };
        if labels.is_empty() {
            return self.refuse(&spec.matrix, Error::input("the matrix is empty"));
        }
        let selection =
            Selection { labels, rounding, ..self.assembly.select_weighted(id, weights).at(self, &spec.matrix)? };
        Ok(self.matrices.entry(key).or_insert(selection).clone())
    }
}
