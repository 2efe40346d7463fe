//! Finds the regime that holds at an instant, by moving the first joint that is off its piece to
//! the next piece until none is (Murty's least-index rule).

use super::equations::{Equations, weigh};
use super::regime::{Guard, RATE, Regime, STRETCH};
use crate::linalg::dense;
use crate::{Code, Remedy, Result, text};

/// A stretch has jumped if it differs from the slip state by this share of the size of its terms.
const JUMP: f64 = 1e-10;

impl Regime {
    /// Brings the slip states up to the stretches.
    pub(super) fn remember(&self, equations: &Equations<'_>, z: &mut [f64]) {
        let stretches: Vec<f64> = (0..self.pieces.len()).map(|joint| weigh(&self.motion[STRETCH], joint, z)).collect();
        z[equations.slip(0)..equations.order()].copy_from_slice(&stretches);
    }

    /// Changes to the regime that holds from now on. The slip states are the stretches just before.
    pub(super) fn settle(&mut self, equations: &Equations<'_>, z: &mut [f64], scales: &[f64]) -> Result<()> {
        // A jump in the load can make a joint slide at once; what it does next is a second question.
        self.pivot(equations, z, scales)?;
        self.remember(equations, z);
        self.pivot(equations, z, scales)
    }

    fn pivot(&mut self, equations: &Equations<'_>, z: &mut [f64], scales: &[f64]) -> Result<()> {
        let pieces: usize = equations.plant.graphs.iter().flatten().map(Vec::len).sum();
        for _ in 0..100 + 10 * pieces * self.pieces.len() {
            if self.resting > 0 && !(0..self.resting).any(|guard| self.is_broken(guard, z, scales)) {
                self.arrest(equations, z);
            }
            let is_off = |&index: &usize| {
                let Guard { joint, graph, upwards } = self.guards[index];
                match self.jump(equations, joint, z, scales).filter(|_| graph == RATE) {
                    Some(jump) => upwards == (jump > 0.0),
                    None => self.is_broken(index, z, scales),
                }
            };
            let Some(index) = (0..self.guards.len()).find(is_off) else { return Ok(()) };
            let Guard { joint, graph, upwards } = self.guards[index];
            if graph == RATE && !self.is_held[joint] && self.jump(equations, joint, z, scales).is_none() {
                z[equations.slip(joint)] = weigh(&self.motion[STRETCH], joint, z);
            }
            let mut pieces = self.pieces.clone();
            pieces[joint][graph] = if upwards { pieces[joint][graph] + 1 } else { pieces[joint][graph] - 1 };
            *self = Self::new(equations, pieces)?;
        }
        Err(Code::NonlinearJoint
            .failure("no state of contact, sticking and sliding suits all the nonlinear joints")
            .help(text!["put laws that act between the same DOFs in one joint, or ", Remedy::UseResidualVectors]))
    }

    /// How far a sliding joint moves in no time, against the residual flexibility alone.
    fn jump(&self, equations: &Equations<'_>, joint: usize, z: &[f64], scales: &[f64]) -> Option<f64> {
        if self.is_held[joint] || equations.plant.flexibility[(joint, joint)] == 0.0 {
            return None;
        }
        let weights = dense::column(&self.motion[STRETCH], joint).iter().zip(z).enumerate();
        let size: f64 = weights.map(|(i, (weight, z))| weight.abs() * (z.abs() + scales.get(i).unwrap_or(&0.0))).sum();
        Some(weigh(&self.motion[STRETCH], joint, z) - z[equations.slip(joint)]).filter(|jump| jump.abs() > JUMP * size)
    }
}
