//! Hurty's estimate of what the omitted component modes do to each system frequency.
//!
//! With `lambda = 1 / w^2` and unit modal mass, his eq. 26 is
//!
//! ```text
//! d lambda = w^2 S1 / (w^2 + w^4 S2)        relative error of w = d lambda / (2 lambda)
//! ```
//!
//! where `S1` and `S2` are the sums over omitted modes of `reduction::truncation`.

use super::System;
use crate::reduction::OmittedSums;

/// How much too high a system frequency is for want of the components' omitted modes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FrequencyError {
    /// The relative error by Hurty's formula; NaN where it does not apply.
    pub estimate: f64,
    /// Whether the mode lies below every omitted one. Above, the formula means little.
    pub trusted: bool,
}

/// Up to this many DOFs the formula is cheap enough to evaluate even where it is not trusted.
const SMALL: usize = 100;

impl System {
    /// An estimate for each mode, rigid modes first.
    ///
    /// It applies when components are reduced on fixed-interface modes. It knows nothing of what
    /// a delivered superelement left out, and cannot reveal a mode that is missing altogether.
    pub fn frequency_errors(&self) -> Vec<FrequencyError> {
        let (rigid, eigenvalues) = (self.rigid_modes(), &self.modes.eigenvalues);
        let mut errors = vec![FrequencyError { estimate: f64::NAN, trusted: false }; rigid + eigenvalues.len()];
        let limits: Option<Vec<f64>> = self.reduced.iter().map(|part| part.first_omitted()).collect();
        let Some(limits) = limits.filter(|_| self.reduced.iter().any(|part| part.is_reduced())) else { return errors };
        let limit = limits.into_iter().fold(f64::INFINITY, f64::min);
        let trusted = eigenvalues.partition_point(|&eigenvalue| eigenvalue < limit);
        let small = self.reduced.iter().all(|part| part.component.dofs.len() <= SMALL);
        let count = if small { eigenvalues.len() } else { trusted };

        let shapes = self.free.mul(&self.modes.shapes.columns(0..count));
        let mut sums = vec![OmittedSums::default(); count];
        for id in self.part_ids() {
            let (reduced, shapes) = (&self.reduced[id.0], shapes.rows_range(self.range(id)).into_owned());
            let own = reduced.omitted_sums(&shapes, &eigenvalues[..count], &reduced.cache);
            for (sum, own) in sums.iter_mut().zip(own) {
                sum.work += own.work;
                sum.energy += own.energy;
            }
        }
        errors[..rigid].fill(FrequencyError { estimate: 0.0, trusted: true });
        for (mode, OmittedSums { work, energy }) in sums.into_iter().enumerate() {
            let estimate = 0.5 * eigenvalues[mode] * work / (1.0 + eigenvalues[mode] * energy);
            errors[rigid + mode] = FrequencyError { estimate, trusted: mode < trusted && estimate.is_finite() };
        }
        errors
    }
}
