//! The usual size of each state, which its error is measured against, whatever the units.
//!
//! Modal velocities, and displacements times their frequencies, are roots of energies and share
//! one size: the largest so far. Each driven support has a size of its own.

use super::plant::Plant;
use crate::state_space::{Kind, StateSpace};

/// Rigid motion can dwarf the vibration, so it counts for only this much.
const RIGID_WEIGHT: f64 = 1e-3;

/// Below any real motion, but not zero, since states are divided by their scales.
const MIN_SIZE: f64 = 1e-100;

struct Entry {
    group: usize,
    /// The state's scale when its group has size 1.
    unit: f64,
    /// How much of a say it has in that size.
    weight: f64,
}

#[derive(Clone)]
pub(super) struct Sizes(Vec<f64>);

pub(super) struct Scales(Vec<Entry>);

impl Scales {
    /// Also returns the sizes before anything has moved.
    pub(super) fn new(model: &StateSpace, plant: &Plant, dt: f64) -> (Self, Sizes) {
        let group = |j: usize| if model.kinds[j] == Kind::Base { model.order() - j } else { 0 };
        let displacement = |j: usize| match model.kinds[j] {
            Kind::Elastic | Kind::Lag => Entry { group: 0, unit: model.stiffness[j].sqrt().recip(), weight: 1.0 },
            Kind::Rigid | Kind::Base => Entry { group: group(j), unit: dt, weight: 0.0 },
        };
        let velocity = |j: usize| {
            let weight = if model.kinds[j] == Kind::Rigid { RIGID_WEIGHT } else { 1.0 };
            (model.kinds[j] != Kind::Lag).then(|| Entry { group: group(j), unit: 1.0, weight })
        };
        let slip = |joint: usize| {
            let flexibility = plant.flexibility[(joint, joint)];
            Entry {
                group: 0,
                unit: if flexibility > 0.0 { flexibility.sqrt() } else { plant.sizes[joint] },
                weight: 0.0,
            }
        };
        let modes = || 0..model.order();
        let entries =
            modes().map(displacement).chain(modes().filter_map(velocity)).chain((0..plant.joints()).map(slip));
        (Self(entries.collect()), Sizes(vec![MIN_SIZE; 1 + modes().map(group).max().unwrap_or(0)]))
    }

    /// Takes in values of the states.
    pub(super) fn grow(&self, sizes: &mut Sizes, states: impl Iterator<Item = f64>) {
        for (entry, state) in self.0.iter().zip(states) {
            sizes.0[entry.group] = sizes.0[entry.group].max(entry.weight * state.abs() / entry.unit);
        }
    }

    /// Takes in changes that are about to come, in which rigid motion counts in full.
    pub(super) fn allow(&self, sizes: &mut Sizes, changes: impl Iterator<Item = f64>) {
        for (entry, change) in self.0.iter().zip(changes) {
            sizes.0[entry.group] = sizes.0[entry.group].max(change.abs() / entry.unit);
        }
    }

    pub(super) fn of(&self, sizes: &Sizes) -> Vec<f64> {
        self.0.iter().map(|entry| entry.unit * sizes.0[entry.group]).collect()
    }
}
