//! Damping in modal coordinates. Coupling is dropped only where it is round-off.

use super::Kind;
use super::coordinates::Coordinates;
use crate::linalg::{Basis, Matrix, SparseMatrix, Triplet, dense};
use crate::model::RoundOff;
use crate::reduction::{Dampers, damping_for};
use crate::system::System;
use crate::{Code, Result};

/// Coupling below this fraction of the two modes' own damping is round-off.
const UNCOUPLED: f64 = 1e-9;

/// A modal damping term below this share of its scale is the round-off of the projection on the modes.
const NO_RATE: f64 = 1e-14;

/// A rate this far below zero, as a share of the largest, is more than the rounding of a damping matrix explains.
const NEGATIVE_RATE: f64 = 1e-7;

/// One kind of damping: viscous, hysteretic, or the viscous equivalent of that.
pub struct Source {
    /// The parts' own matrix, stacked.
    pub(super) own: SparseMatrix,
    /// Whether the joints' dampers belong to it.
    pub(super) joints: bool,
    /// What the system's damping adds to each modal coordinate.
    system: Vec<f64>,
    /// The round-off in `x' B x` is about the sum of `round_off_bound[j] x[j]^2`, over the stacked coordinates.
    round_off_bound: Vec<f64>,
}

/// The viscous, the equivalent and the hysteretic source.
pub(super) fn sources(system: &System, kinds: &[Kind], stiffness: &[f64]) -> Result<[Source; 3]> {
    let damping = &system.damping;
    let elastic: Vec<usize> = (0..kinds.len()).filter(|&j| kinds[j] == Kind::Elastic).collect();
    let eigenvalues: Vec<f64> = elastic.iter().map(|&j| stiffness[j]).collect();
    let mut modal = vec![0.0; kinds.len()];
    for (&j, ratio) in elastic.iter().zip(damping.ratios_of(&eigenvalues, system.modes.eigenvalues.len())?) {
        modal[j] = 2.0 * ratio * stiffness[j].sqrt();
    }
    let (as_loss, as_viscous) = (f64::from(damping.hysteretic), f64::from(!damping.hysteretic));
    let viscous = |j: usize| {
        let has_mass = f64::from(matches!(kinds[j], Kind::Rigid | Kind::Elastic));
        as_viscous * modal[j] + damping.alpha * has_mass + damping.beta * stiffness[j]
    };
    let each = |rate: &dyn Fn(usize) -> f64| (0..kinds.len()).map(rate).collect();
    let Dampers { viscous: own, loss, equivalent } = system.dampers.clone();
    let mut viscous_round_off = round_off_bound(system, &own, 1.0)?;
    let of_joints = system.joint_damping().diagonal().into_iter().map(|rate| system.joint_damping_round_off() * rate);
    viscous_round_off.iter_mut().zip(of_joints).for_each(|(round_off_bound, more)| *round_off_bound += more);
    let (equivalent_round_off, loss_round_off) =
        (round_off_bound(system, &equivalent, 1.0)?, round_off_bound(system, &loss, 0.0)?);
    let as_hysteresis = |j: usize| as_loss * modal[j] * stiffness[j].sqrt();
    Ok([
        Source { own, joints: true, system: each(&viscous), round_off_bound: viscous_round_off },
        Source {
            own: equivalent,
            joints: false,
            system: each(&|j| as_loss * modal[j]),
            round_off_bound: equivalent_round_off,
        },
        Source { own: loss, joints: false, system: each(&as_hysteresis), round_off_bound: loss_round_off },
    ])
}

/// The round-off of the parts' `own` matrix. A modal damper is its spring times `2 ratio / w^power`,
/// and so is its round-off.
fn round_off_bound(system: &System, own: &SparseMatrix, power: f64) -> Result<Vec<f64>> {
    let mut round_off_bound = Vec::from_iter(own.diagonal().iter().map(|rate| RoundOff::FOREIGN * rate.abs()));
    for (id, reduced) in system.part_ids().zip(&system.reduced) {
        let (damping, eigenvalues) = (&system.assembly.part(id).damping, &reduced.eigenvalues);
        let ratios = damping_for(damping, eigenvalues.len()).ratios_of(eigenvalues, eigenvalues.len())?;
        let modal =
            ratios.iter().zip(eigenvalues).map(|(ratio, k)| 2.0 * ratio / k.powf(0.5 * power)).fold(0.0, f64::max);
        for (j, round_off_bound) in round_off_bound[system.range(id)].iter_mut().enumerate() {
            *round_off_bound += reduced.damping_round_off[j] + modal * reduced.round_off_bound[j];
        }
    }
    Ok(round_off_bound)
}

impl Source {
    pub(super) fn is_zero(&self) -> bool {
        self.own.nonzeros() == 0 && self.system.iter().all(|&rate| rate == 0.0)
    }

    fn whole(&self, system: &System) -> SparseMatrix {
        if self.joints { self.own.plus(1.0, &system.joint_damping()) } else { self.own.clone() }
    }

    /// For each motion in stacked coordinates, whether its damping is only round-off: beside the
    /// terms that cancel in it, or beside the `largest` modal rate.
    pub(super) fn undamped(&self, system: &System, motions: &Matrix, largest: f64) -> Vec<bool> {
        let whole = self.whole(system);
        let round_off_bound = Basis::Dense(motions.clone()).weighted_squares(&self.round_off_bound);
        let (forces, inertia) = (whole.tr_mul(motions), system.static_mass().tr_mul(motions));
        let work = |forces: &Matrix, j: usize| motions.column(j).dot(&forces.column(j));
        (0..motions.ncols())
            .map(|j| work(&forces, j).abs() <= round_off_bound[j] + NO_RATE * largest * work(&inertia, j))
            .collect()
    }

    /// The matrix over all modal coordinates, of which the base shapes are the last.
    ///
    /// A base coordinate's row is empty: its motion is prescribed.
    pub(super) fn modal(
        &self,
        system: &System,
        coordinates: &Coordinates,
        base_shapes: &Matrix,
    ) -> Result<SparseMatrix> {
        let order = self.system.len();
        let added = SparseMatrix::from_diagonal(&self.system);
        let whole = self.whole(system);
        if whole.nonzeros() == 0 {
            return Ok(added);
        }
        let Coordinates { shapes, kinds, stiffness, .. } = coordinates;
        let modal = shapes.congruence(&whole.congruence(&system.free));
        let rates = modal.diagonal();
        let largest =
            (0..rates.len()).filter(|&j| kinds[j] != Kind::Lag).fold(0.0_f64, |largest, j| largest.max(rates[j]));

        let free_running = self.undamped(system, &system.free.mul(&shapes.columns(0..system.rigid_modes())), largest);
        let is_free = |j: usize| free_running.get(j) == Some(&true);
        // Where no mode stretches a damper, even the largest rate is round-off.
        let is_real = |&j: &usize| !self.undamped(system, &system.free.mul(&shapes.columns([j])), largest)[0];
        let mut negative = (0..rates.len()).filter(|&j| kinds[j] != Kind::Lag && rates[j] < -NEGATIVE_RATE * largest);
        if let Some(j) = negative.find(is_real) {
            return Err(Code::Definiteness
                .input(format!("the damping matrix feeds energy into mode {}", j + 1))
                .help("damping must be positive semidefinite; check its signs"));
        }

        let own_rate = |j: usize| (rates[j].max(0.0) + self.system[j]).sqrt();
        let matters = |&(i, j, value): &(usize, usize, f64)| match (kinds[i], kinds[j]) {
            _ if is_free(i) || is_free(j) => false,
            _ if i == j => value > 0.0,
            (Kind::Elastic, Kind::Elastic) if value.abs() <= NO_RATE * (stiffness[i] * stiffness[j]).powf(0.25) => {
                false
            }
            _ => value.abs() > UNCOUPLED * own_rate(i) * own_rate(j),
        };
        let mut entries: Vec<Triplet> =
            modal.entries().filter(matters).map(|(i, j, v)| (i as u32, j as u32, v)).collect();
        let dragged = shapes.tr_mul(&system.free.tr_mul(&whole.tr_mul(base_shapes)));
        let first_base = order - base_shapes.ncols();
        for (base, _) in self.undamped(system, base_shapes, largest).into_iter().enumerate().filter(|entry| !entry.1) {
            let column = dense::column(&dragged, base).iter().enumerate().filter(|entry| !is_free(entry.0));
            entries.extend(column.map(|(i, &value)| (i as u32, (first_base + base) as u32, value)));
        }
        Ok(SparseMatrix::from_triplets(order, order, &entries).plus(1.0, &added))
    }
}
