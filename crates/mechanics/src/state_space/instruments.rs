//! What an output makes of the response: gravity taken from an acceleration, and a factor on each channel.
//!
//! ```text
//! y = scale (C0 q + C1 q' + C2 q'' + D f - S g)
//! ```
//!
//! `S` is what each channel reads of a unit translation. Gravity is an input, so `-S g` joins `D`:
//! it is part of the static response, in every kind of case.

use super::{Input, Output, Physical, RigidPart, StateSpace};
use crate::Result;
use crate::linalg::{Matrix, SparseMatrix, dense};
use crate::system::{Assembly, Part, Selection, System};

/// A part's rows under unit translations along the system's axes.
fn translations(part: &Part) -> Matrix {
    part.component.rigid_motion(&part.placement, &[0.0; 3].into()).shapes.columns(0, 3).into_owned()
}

impl Selection {
    /// Channels x 3: what they read of unit translations along the system's axes, and the sum of the terms in that.
    #[doc(hidden)]
    pub fn under_translation(&self, assembly: &Assembly) -> [Matrix; 2] {
        let (mut net, mut gross) = (dense::zeros(self.len(), 3), dense::zeros(self.len(), 3));
        for (id, weights) in &self.weights {
            let motion = translations(assembly.part(*id));
            net += weights.tr_mul(&motion);
            gross += weights.map(|_, _, weight| weight.abs()).tr_mul(&motion.abs());
        }
        [net, gross]
    }

    /// Channels x 3: what they read of the rigid modes as those fall in a unit field along each axis.
    fn in_free_fall(&self, system: &System) -> Matrix {
        let rigid = system.free.mul(system.pencil.rigid());
        let mut amplitudes = dense::zeros(rigid.ncols(), 3);
        for id in system.part_ids() {
            let part = system.assembly.part(id);
            let weight = part.component.static_mass().tr_mul(&translations(part));
            amplitudes += dense::tr_mul(&system.expand(id, &rigid), &weight);
        }
        system.project(&self.weights, self.len()).tr_mul(&dense::mul(&rigid, &amplitudes))
    }
}

/// The outputs' settings, over all their channels.
struct Instruments {
    /// The input column of each gravity, and `S g`.
    offsets: Vec<(usize, Matrix)>,
    scales: Vec<f64>,
}

impl Instruments {
    /// `None` if no output has any.
    fn of(system: &System, inputs: &[Input], outputs: &[Output]) -> Result<Option<Self>> {
        if outputs.iter().all(|output| output.sensitivity.is_none() && output.scales.is_empty()) {
            return Ok(None);
        }
        let (mut sensitivities, mut scales) = (Vec::new(), Vec::new());
        for output in outputs {
            let channels = output.labels(&system.assembly)?.len();
            scales.extend((0..channels).map(|channel| output.scale(channel)));
            let sensitivity = match (&output.sensitivity, output.acceleration_term()) {
                // The fall has gone with the rigid motion, and is not to be taken away twice.
                (Some(whole), Some(term)) if output.rigid == RigidPart::None => whole - term.in_free_fall(system),
                (Some(whole), _) => whole.clone(),
                (None, _) => dense::zeros(channels, 3),
            };
            sensitivities.push(sensitivity.transpose());
        }
        let sensitivity = dense::side_by_side(3, &sensitivities);
        let (mut offsets, mut column) = (Vec::new(), 0);
        for input in inputs {
            if let Input::Gravity(field) = input {
                offsets.push((column, sensitivity.tr_mul(&Matrix::from_column_slice(3, 1, field))));
            }
            column += input.labels(&system.assembly)?.len();
        }
        Ok(Some(Self { offsets, scales }))
    }

    fn subtract_gravity(&self, feedthrough: &mut Matrix) {
        for (column, offset) in &self.offsets {
            let mut column = feedthrough.column_mut(*column);
            column -= offset;
        }
    }

    fn scale_rows(&self, matrix: &mut Matrix) {
        dense::scale_rows(matrix, |channel| self.scales[channel]);
    }

    fn scale_columns(&self, matrix: &mut SparseMatrix) {
        *matrix = matrix.map(|_, channel, weight| weight * self.scales[channel]);
    }
}

impl StateSpace {
    /// Applies the outputs' settings to a model that is otherwise complete.
    pub(super) fn instrumented(mut self, system: &System, inputs: &[Input], outputs: &[Output]) -> Result<Self> {
        if let Some(instruments) = Instruments::of(system, inputs, outputs)? {
            instruments.subtract_gravity(&mut self.feedthrough[0]);
            let in_sweeps = self.hysteresis.iter_mut().flat_map(|h| [&mut h.velocity, &mut h.loss_output_matrix]);
            let matrices = self.output_matrix.iter_mut().chain(&mut self.feedthrough).chain(in_sweeps);
            matrices.chain(self.steady_rates.iter_mut().flatten()).for_each(|matrix| instruments.scale_rows(matrix));
        }
        Ok(self)
    }
}

impl Physical {
    /// As [`StateSpace::instrumented`].
    pub(super) fn instrumented(mut self, system: &System, inputs: &[Input], outputs: &[Output]) -> Result<Self> {
        if let Some(instruments) = Instruments::of(system, inputs, outputs)? {
            instruments.subtract_gravity(&mut self.feedthrough);
            instruments.scale_rows(&mut self.feedthrough);
            self.output_matrix.each_mut().into_iter().for_each(|weights| instruments.scale_columns(weights));
        }
        Ok(self)
    }
}
