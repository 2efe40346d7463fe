//! The static part of a response: the one definition behind a static start and uncertainty factors.
//!
//! Rigid modes and supports *drift*, at the velocity `v`. The other coordinates are at rest under the present load
//! and under the drag of that drift:
//!
//! ```text
//! k q = b f - c v
//! ```

use super::{Kind, StateSpace};
use crate::linalg::{Matrix, SparseMatrix, dense};

/// The coordinates at a static start.
pub(crate) struct StaticState {
    pub(crate) displacement: Vec<f64>,
    pub(crate) velocity: Vec<f64>,
    /// Of those with mass.
    pub(crate) acceleration: Vec<f64>,
}

impl StateSpace {
    pub(super) fn drifts(&self, j: usize) -> bool {
        matches!(self.kinds[j], Kind::Rigid | Kind::Base)
    }

    /// `k^-1 forces`, and zero for the coordinates that drift.
    pub(crate) fn deflection(&self, mut forces: Matrix) -> Matrix {
        dense::scale_rows(&mut forces, |j| if self.drifts(j) { 0.0 } else { self.stiffness[j].recip() });
        forces
    }

    /// The state in equilibrium, moving with the supports. The three columns of `inputs` are
    /// the inputs and their first and second integrals.
    pub(crate) fn static_state(&self, inputs: &Matrix) -> StaticState {
        let modal = dense::mul(&self.load, inputs);
        let of_bases = |integral: usize| {
            Matrix::from_fn(
                self.order(),
                1,
                |j, _| if self.kinds[j] == Kind::Base { modal[(j, integral)] } else { 0.0 },
            )
        };
        let mut velocity = of_bases(1);
        let forces = modal.columns(0, 1) - self.damping.mul(&velocity);
        let acceleration = forces.map_with_location(|j, _, force| if self.drifts(j) { force } else { 0.0 });
        let mut displacement = self.deflection(forces) + of_bases(2);
        let growth = self.damping.mul(&acceleration);
        for &(twin, lag) in &self.stand_ins {
            displacement[twin] -= self.damping.get(lag, lag) * growth[lag];
            velocity[twin] = growth[lag];
        }
        let [displacement, velocity, acceleration] =
            [displacement, velocity, acceleration].map(|values| values.data.into());
        StaticState { displacement, velocity, acceleration }
    }

    /// The same model with uncertainty factors: `y = steady * y_static + dynamic * (y - y_static)`.
    ///
    /// The static part is the response to the present load applied slowly, with inertia relief.
    /// It includes all rigid motion, that of the supports, and the deflection under their drag.
    #[must_use]
    pub fn factored(&self, steady: f64, dynamic: f64) -> Self {
        let mut model = self.clone();
        let extra = model.hysteresis.iter_mut().flat_map(|h| [&mut h.velocity, &mut h.loss_output_matrix]);
        for output_matrix in model.output_matrix.iter_mut().chain(extra).chain(model.steady_rates.iter_mut().flatten())
        {
            dense::scale_columns(output_matrix, |j| if self.drifts(j) { steady } else { dynamic });
        }
        model.feedthrough[0] *= steady;
        dense::add_mul(
            &mut model.feedthrough[0],
            steady - dynamic,
            &self.output_matrix[0],
            &self.deflection(self.load.clone()),
        );
        model.feedthrough[1..].iter_mut().for_each(|rate| *rate *= dynamic);

        let drag = self.static_drag(&self.damping) * (steady - dynamic);
        model.steady_rates.iter_mut().for_each(|rates| rates[0] += &drag);
        model.output_matrix[1] += drag;
        if let Some(hysteresis) = &mut model.hysteresis {
            hysteresis.velocity += self.static_drag(&hysteresis.viscous) * (steady - dynamic);
            hysteresis.loss_output_matrix += self.static_drag(&hysteresis.loss) * (steady - dynamic);
        }
        model
    }

    /// Channels x coordinates: what `damping` moves from the dynamic part of the outputs to the static, per velocity.
    ///
    /// The deflection under the drift's drag is static. The rigid acceleration that the other coordinates' drag
    /// causes is not. With both, each part is in equilibrium by itself.
    fn static_drag(&self, damping: &SparseMatrix) -> Matrix {
        let springs =
            damping.map(|i, j, c| if self.drifts(j) && !self.drifts(i) { -c / self.stiffness[i] } else { 0.0 });
        let inertia = damping.map(|i, j, c| if self.kinds[i] == Kind::Rigid && !self.drifts(j) { c } else { 0.0 });
        (springs.tr_mul(&self.output_matrix[0].transpose()) + inertia.tr_mul(&self.output_matrix[2].transpose()))
            .transpose()
    }
}
