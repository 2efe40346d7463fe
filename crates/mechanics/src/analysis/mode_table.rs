//! A system's modes, with their effective mass.

use nalgebra::{Matrix6, Vector6};

use crate::system::System;

/// A system's modes, as they are stored and shown. Unknown entries are NaN.
#[derive(Clone, Debug)]
pub struct ModeTable {
    pub frequency_hz: Vec<f64>,
    /// From all sources; NaN for a rigid mode. `None` in an older file, and for a component's own modes.
    pub damping_ratio: Option<Vec<f64>>,
    /// Hurty's formula, wherever it was evaluated, and whether it can be trusted there.
    pub estimate: Vec<f64>,
    pub trusted: Vec<bool>,
    pub origin: [f64; 3],
    /// Each mode's elastic-rigid coupling at unit modal mass.
    pub coupling: Vec<Vector6<f64>>,
    pub rigid_mass: Matrix6<f64>,
}

impl ModeTable {
    pub fn of(system: &System, origin: [f64; 3]) -> Self {
        let (errors, mass) = (system.frequency_errors(), system.effective_mass().about(origin));
        Self {
            frequency_hz: system.frequencies_hz(),
            damping_ratio: Some(system.damping_ratios()),
            estimate: errors.iter().map(|error| error.estimate).collect(),
            trusted: errors.iter().map(|error| error.trusted).collect(),
            origin,
            coupling: mass.coupling(),
            rigid_mass: mass.total(),
        }
    }

    /// Hurty's estimate where it can be trusted.
    pub fn frequency_error(&self) -> Vec<f64> {
        self.estimate
            .iter()
            .zip(&self.trusted)
            .map(|(&estimate, &trusted)| if trusted { estimate } else { f64::NAN })
            .collect()
    }

    pub fn mass_matrices(&self) -> impl Iterator<Item = Matrix6<f64>> {
        self.coupling.iter().map(|row| row * row.transpose())
    }

    pub fn effective_mass(&self) -> Vec<[f64; 6]> {
        self.mass_matrices().map(|matrix| matrix.diagonal().into()).collect()
    }

    pub fn residual_mass(&self) -> Matrix6<f64> {
        self.rigid_mass - self.mass_matrices().sum::<Matrix6<f64>>()
    }

    /// The share of the rigid mass in each mode and those before it; 0 in a direction without mass.
    pub fn cumulative_fraction(&self) -> Vec<[f64; 6]> {
        let mut sum = [0.0; 6];
        let add = |mass: [f64; 6]| {
            sum.iter_mut().zip(mass).for_each(|(sum, mass)| *sum += mass);
            std::array::from_fn(|axis| self.fraction(sum[axis], axis))
        };
        self.effective_mass().into_iter().map(add).collect()
    }

    pub fn fraction(&self, mass: f64, axis: usize) -> f64 {
        // A moment of inertia that is round-off beside the others is none.
        let (total, alike) =
            (self.rigid_mass[(axis, axis)], self.rigid_mass.diagonal().fixed_rows::<3>(axis / 3 * 3).amax());
        if total <= 1e-14 * alike { 0.0 } else { mass / total }
    }
}
