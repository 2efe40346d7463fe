//! A component restated in other units.
//!
//! With the factors `L`, `M` and `T` on length, mass and time, each matrix row is rescaled as
//! `u = s u_own`, and an energy gains `M L^2 / T^2`:
//!
//! ```text
//! mass_ij *= M L^2 / (s_i s_j)        damping likewise, over T        stiffness likewise, over T^2
//! ```
//!
//! `s` is `L` for a translation and 1 for a rotation. For a modal coordinate it is `L sqrt(M)`,
//! which keeps its modal mass.

use std::sync::Arc;

use super::{Component, Direction, Dof};
use crate::linalg::{SparseMatrix, dense};
use crate::{Code, Result};

/// What a length, a mass and a time are multiplied by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Factors {
    pub length: f64,
    pub mass: f64,
    pub time: f64,
}

/// How a component that stated its own units was converted.
#[derive(Clone, Debug)]
pub struct Conversion {
    pub factors: Factors,
    /// `s` for each matrix row.
    rows: Vec<f64>,
}

impl Conversion {
    /// Rows x channels that read the DOFs in the component's units, made to read the converted ones.
    pub fn output_matrix(&self, weights: &SparseMatrix) -> SparseMatrix {
        weights.map(|row, _, weight| weight / self.rows[row])
    }

    /// Rows x loads in the component's units, as forces on the converted DOFs.
    pub fn forces(&self, loads: &SparseMatrix) -> SparseMatrix {
        let Factors { length, mass, time } = self.factors;
        loads.map(|row, _, force| force * mass * (length / time).powi(2) / self.rows[row])
    }

    /// A mass matrix (`order` 0), a damping matrix (1) or a stiffness matrix (2).
    fn structural(&self, matrix: &SparseMatrix, order: i32) -> SparseMatrix {
        let Factors { length, mass, time } = self.factors;
        let energy = mass * length * length / time.powi(order);
        matrix.map(|i, j, value| value * (energy / (self.rows[i] * self.rows[j])))
    }
}

/// The DOF that a channel of a delivered recovery matrix is, if it is one.
pub fn recovered_dof(matrix: &str, label: &str) -> Option<Dof> {
    label.parse().ok().filter(|dof: &Dof| matrix.eq_ignore_ascii_case("MUG1") && dof.to_string() == label)
}

impl Component {
    /// Whether its scalar rows are modal coordinates, and not translations without a name.
    #[doc(hidden)]
    pub fn has_modal_scalars(&self) -> bool {
        self.extras.modal_springs.is_some() || self.dofs.iter().any(|dof| dof.direction != Direction::Scalar)
    }

    /// The same structure in other units.
    #[doc(hidden)]
    pub fn converted(mut self, factors: Factors) -> Result<Self> {
        let Factors { length, mass, time } = factors;
        let modal = length * mass.sqrt();
        let physical = |dof: &Dof| if dof.direction.axis() >= Some(3) { 1.0 } else { length };
        let scalar = if self.has_modal_scalars() { modal } else { length };
        let of_row = |dof: &Dof| if dof.direction == Direction::Scalar { scalar } else { physical(dof) };
        let rows = self.dofs.iter().map(of_row).collect();
        let conversion = Conversion { factors, rows };
        let s = &conversion.rows;

        for (matrix, order) in [(&mut self.mass, 0), (&mut self.damping, 1), (&mut self.stiffness, 2)] {
            *matrix = Arc::new(conversion.structural(matrix, order));
            if matrix.entries().any(|entry| !entry.2.is_finite()) {
                return Err(Code::Overflow.input("a matrix overflows in the job's units"));
            }
        }
        self.nodes.values_mut().for_each(|node| node.position *= length);
        for (dof, combination) in &mut self.derived {
            combination.iter_mut().for_each(|(row, weight)| *weight *= physical(dof) / s[*row]);
        }
        let mut recoveries = std::mem::take(&mut self.recoveries);
        for (name, recovery) in &mut recoveries {
            let of_dof = |dof: Dof| self.row_of(dof).map_or_else(|| physical(&dof), |row| s[row]);
            let channels: Vec<f64> =
                recovery.labels.iter().map(|label| recovered_dof(name, label).map_or(1.0, of_dof)).collect();
            recovery.weights = conversion.output_matrix(&recovery.weights).map(|_, j, weight| weight * channels[j]);
        }
        self.recoveries = recoveries;

        let extras = &mut self.extras;
        for (matrix, order) in [
            (&mut extras.static_mass, 0),
            (&mut extras.boundary_mass, 0),
            (&mut extras.equivalent_damping, 1),
            (&mut extras.loss, 2),
        ] {
            *matrix = matrix.as_ref().map(|matrix| conversion.structural(matrix, order));
        }
        if let Some(motion) = &mut extras.rigid_motion {
            dense::scale_rows(motion, |row| s[row]);
            dense::scale_columns(motion, |axis| if axis < 3 { length.recip() } else { 1.0 });
        }
        if let Some(springs) = &mut extras.modal_springs {
            springs.eigenvalues.iter_mut().for_each(|eigenvalue| *eigenvalue /= time * time);
            dense::scale_columns(&mut springs.stretch, |row| modal / s[row]);
            dense::scale_columns(&mut springs.motion, |row| modal / s[row]);
        }
        extras.conversion = Some(conversion);
        Ok(self)
    }
}
