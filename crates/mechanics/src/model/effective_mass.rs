//! Levy's elastic-rigid coupling, and the effective mass of each mode.
//!
//! With `R` the six rigid motions about an origin, mode j of modal mass `m_j` has the coupling row
//! `L_j = phi_j' M R` and the effective mass `L_j' L_j / m_j`. From the reactions `Q_j` that the
//! supports exert on the structure, `L_j = -Q_j' R_s / w_j^2` (Levy's eq. 12; his eq. 11 lacks
//! the minus sign).

use nalgebra::{Matrix6, Vector3, Vector6};

use super::Node;

/// How each mode couples with rigid motion about one origin, in the order x y z rx ry rz.
///
/// Entries are NaN where the geometry is unknown: rotations need node coordinates, and
/// translations need DOF names.
#[derive(Clone, Debug)]
pub struct EffectiveMass {
    origin: Vector3<f64>,
    /// `L_j`, for the shape as it was scaled.
    coupling: Vec<Vector6<f64>>,
    modal_mass: Vec<f64>,
    total: Matrix6<f64>,
    /// How many of the six directions are known.
    known: usize,
    total_known: bool,
}

impl EffectiveMass {
    pub(crate) fn new(
        coupling: Vec<Vector6<f64>>,
        modal_mass: Vec<f64>,
        total: Option<Matrix6<f64>>,
        known: usize,
    ) -> Self {
        let (total_known, total) = (total.is_some(), total.unwrap_or_default());
        Self { origin: Vector3::zeros(), coupling, modal_mass, total, known, total_known }
    }

    /// From the support reactions alone, about the basic origin.
    ///
    /// Each mode gives its circular frequency, its modal mass, and at each support the force and
    /// moment on the structure, in that node's frame.
    pub fn from_reactions<'a>(supports: &[Node], modes: impl IntoIterator<Item = (f64, f64, &'a [[f64; 6]])>) -> Self {
        let of_mode = |(omega, modal_mass, reactions): (f64, f64, &[[f64; 6]])| {
            let about_origin = |(node, reaction): (&Node, &[f64; 6])| {
                node.rigid_motion(&Vector3::zeros()).transpose() * Vector6::from(*reaction)
            };
            (-supports.iter().zip(reactions).map(about_origin).sum::<Vector6<f64>>() / (omega * omega), modal_mass)
        };
        let (coupling, modal_mass) = modes.into_iter().map(of_mode).unzip();
        Self::new(coupling, modal_mass, None, 6)
    }

    /// The same about another origin, by Levy's eqs. 16 to 18: no mode is looked at again.
    #[must_use]
    pub fn about(&self, origin: [f64; 3]) -> Self {
        let shift = Node::at(self.origin.into()).rigid_motion(&origin.into());
        Self {
            origin: origin.into(),
            coupling: self.coupling.iter().map(|row| shift.transpose() * row).collect(),
            total: shift.transpose() * self.total * shift,
            ..self.clone()
        }
    }

    fn masked(&self, matrix: Matrix6<f64>) -> Matrix6<f64> {
        matrix.map_with_location(|i, j, value| if i.max(j) < self.known { value } else { f64::NAN })
    }

    /// The point that rotations are about.
    pub fn origin(&self) -> [f64; 3] {
        self.origin.into()
    }

    /// Each mode's elastic-rigid coupling `phi' M R`.
    pub fn coupling(&self) -> Vec<Vector6<f64>> {
        let mask = |row: &Vector6<f64>| row.map_with_location(|i, _, v| if i < self.known { v } else { f64::NAN });
        self.coupling.iter().map(mask).collect()
    }

    /// Each mode's 6 x 6 effective mass.
    pub fn matrices(&self) -> Vec<Matrix6<f64>> {
        self.coupling
            .iter()
            .zip(&self.modal_mass)
            .map(|(row, mass)| self.masked(row * row.transpose() / *mass))
            .collect()
    }

    /// The rigid-body mass matrix; NaN if only reactions were given.
    pub fn total(&self) -> Matrix6<f64> {
        if self.total_known { self.masked(self.total) } else { Matrix6::repeat(f64::NAN) }
    }

    /// The mass that the modes leave over: that of the higher modes, and that on the supports.
    pub fn residual(&self) -> Matrix6<f64> {
        self.total() - self.matrices().iter().sum::<Matrix6<f64>>()
    }

    /// The fraction of the total held by each mode and all before it; 0 in a direction without mass.
    pub fn cumulative_fractions(&self) -> Vec<Vector6<f64>> {
        let total = self.total().diagonal();
        let mut sum = Vector6::zeros();
        let add = |matrix: &Matrix6<f64>| {
            sum += matrix.diagonal();
            sum.zip_map(&total, |sum: f64, total| if total == 0.0 { 0.0 } else { sum / total })
        };
        self.matrices().iter().map(add).collect()
    }
}
