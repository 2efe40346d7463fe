//! Weighted sums of DOFs: what a load acts on, or an output reads.

use std::collections::BTreeMap;

use super::{Assembly, PartId};
use crate::linalg::{SparseMatrix, Triplet};
use crate::model::Dof;
use crate::{Error, Result};

/// One or more weighted sums of DOFs: the channels of an output, or the patterns of a force.
#[derive(Clone, Debug, PartialEq)]
pub struct Selection {
    /// For each part that is used, its matrix rows x the channels.
    #[doc(hidden)]
    pub weights: Vec<(PartId, SparseMatrix)>,
    #[doc(hidden)]
    pub labels: Vec<String>,
    /// For sums of DOFs, the relative rounding that their weights were printed with; `None` for single DOFs.
    #[doc(hidden)]
    pub rounding: Option<f64>,
}

impl Selection {
    /// A name for each channel.
    pub fn labels(&self) -> &[String] {
        &self.labels
    }

    #[doc(hidden)]
    #[expect(clippy::len_without_is_empty, reason = "not a part of the released API")]
    #[doc(hidden)]
    pub fn len(&self) -> usize {
        self.labels.len()
    }

    pub(crate) fn parts(&self) -> impl Iterator<Item = PartId> {
        self.weights.iter().map(|entry| entry.0)
    }

    /// Channels that are sums of these: `mix` is old channels x new.
    #[doc(hidden)]
    pub fn mixed(&self, mix: &SparseMatrix, labels: Vec<String>) -> Self {
        Self {
            weights: self.weights.iter().map(|(part, weights)| (*part, weights.mul_sparse(mix))).collect(),
            labels,
            rounding: self.rounding.or((0..mix.ncols()).any(|j| mix.column(j).len() > 1).then_some(0.0)),
        }
    }
}

impl Assembly {
    /// One channel for each DOF.
    ///
    /// # Errors
    /// If a DOF does not exist, or its part is of another assembly.
    pub fn select(&self, dofs: &[(PartId, Dof)]) -> Result<Selection> {
        self.check_ids(dofs.iter().map(|entry| entry.0))?;
        let mut entries: BTreeMap<PartId, Vec<Triplet>> = BTreeMap::new();
        for (channel, &(id, dof)) in dofs.iter().enumerate() {
            let part = self.part(id);
            let rows = part
                .component
                .combination(dof)
                .map_err(|error| error.within(format_args!("component {}", part.name)))?;
            entries
                .entry(id)
                .or_default()
                .extend(rows.into_iter().map(|(row, weight)| (row as u32, channel as u32, weight)));
        }
        let matrix = |(id, entries): (PartId, Vec<Triplet>)| {
            (id, SparseMatrix::from_triplets(self.part(id).component.dofs.len(), dofs.len(), &entries))
        };
        Ok(Selection {
            weights: entries.into_iter().map(matrix).collect(),
            labels: dofs.iter().map(|&(id, dof)| self.part(id).label(dof)).collect(),
            rounding: None,
        })
    }

    /// One channel for each column of `weights`, whose rows are the part's DOFs as they were read.
    ///
    /// # Errors
    /// If the number of rows is not the number of DOFs, or the part is of another assembly.
    pub fn select_weighted(&self, id: PartId, weights: SparseMatrix) -> Result<Selection> {
        self.check_ids([id])?;
        let part = self.part(id);
        let (given, count) = (weights.nrows(), part.component.dofs.len());
        if given != count {
            return Err(Error::input(format!(
                "the matrix is over {given} DOFs, but component {} has {count}",
                part.name
            )));
        }
        let labels = (1..=weights.ncols()).map(|channel| format!("{}[{channel}]", part.name)).collect();
        Ok(Selection { rounding: Some(weights.weights_rounding()), weights: vec![(id, weights)], labels })
    }
}
