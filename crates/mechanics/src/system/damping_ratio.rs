//! The damping that each system mode ends up with, and what its components asked for.
//!
//! With `B` all the dampers, and `phi` a mode of unit mass,
//!
//! ```text
//! ratio = phi' B phi / (2 w) + the system's ratio + (alpha / w + beta w) / 2
//! ```
//!
//! A component's ratio damps only its own modes. A system mode that bends it mostly through its
//! boundary hardly works those dampers. What was asked is the components' ratios, each weighted by
//! its share of the mode's strain energy.

use super::check::{Finding, Severity, rounded};
use super::{PartId, System};
use crate::linalg::{Basis, SparseMatrix};
use crate::model::Ratios;
use crate::reduction::hertz;
use crate::{Remedy, Setting, text};

/// A mode with less than this fraction of what was asked is warned of.
const SHORTFALL: f64 = 0.2;
/// Parts with less than this share of a mode's strain energy have no say in its damping.
const MIN_SHARE: f64 = 0.1;
/// Strain energy below this share of the mode's is that of parts which move as rigid bodies.
const UNSTRAINED: f64 = 1e-6;
/// A mode that falls short by this factor has only round-off for damping.
const UNDAMPED: f64 = 1e6;
/// Dense modes are multiplied this many at a time, so that they are never all held twice.
const PANEL: usize = 512;

impl System {
    /// Each mode's fraction of critical damping in a transient, rigid modes first, as NaN.
    #[doc(hidden)]
    pub fn damping_ratios(&self) -> Vec<f64> {
        [vec![f64::NAN; self.rigid_modes()], self.elastic_ratios(false)].concat()
    }

    /// Hysteretic damping counts as its loss `in_sweeps`, and else as its viscous equivalent.
    fn elastic_ratios(&self, in_sweeps: bool) -> Vec<f64> {
        let (eigenvalues, damping) = (&self.modes.eigenvalues, &self.damping);
        let viscous = self.dampers.viscous.plus(1.0, &self.joint_damping());
        let all = Vec::from_iter(0..eigenvalues.len());
        let rates = self.in_modes(&all, &viscous);
        let losses = self.in_modes(&all, if in_sweeps { &self.dampers.loss } else { &self.dampers.equivalent });
        let own = damping.ratios_of(eigenvalues, eigenvalues.len()).unwrap_or_else(|_| vec![0.0; eigenvalues.len()]);
        let ratio = |(mode, k): (usize, &f64)| {
            let omega = k.sqrt();
            let rate = rates[mode] + losses[mode] / if in_sweeps { omega } else { 1.0 };
            own[mode] + (rate.max(0.0) + damping.alpha + damping.beta * k) / (2.0 * omega)
        };
        eigenvalues.iter().enumerate().map(ratio).collect()
    }

    /// `phi' matrix phi` of some elastic modes, for a matrix over the stacked coordinates.
    fn in_modes(&self, modes: &[usize], matrix: &SparseMatrix) -> Vec<f64> {
        let mut sums = vec![0.0; modes.len()];
        if matrix.nonzeros() == 0 {
            return sums;
        }
        match &self.modes.shapes {
            Basis::Sparse(shapes) => {
                let shapes = self.free.mul_sparse(&shapes.select_columns(modes.iter().copied()));
                let forces = matrix.mul_sparse(&shapes);
                shapes.entries().for_each(|(row, j, x)| sums[j] += x * forces.get(row, j));
            }
            Basis::Dense(shapes) => {
                let matrix = matrix.congruence(&self.free);
                for (modes, sums) in modes.chunks(PANEL).zip(sums.chunks_mut(PANEL)) {
                    let shapes = shapes.select_columns(modes);
                    let forces = matrix.tr_mul(&shapes);
                    sums.iter_mut().enumerate().for_each(|(j, sum)| *sum = shapes.column(j).dot(&forces.column(j)));
                }
            }
        }
        sums
    }

    /// The ratio that a part asks for at an eigenvalue. It asks for none above the modes that it keeps.
    fn asked_of(&self, id: PartId, eigenvalue: f64) -> f64 {
        let (damping, reduced) = (&self.assembly.part(id).damping, &self.reduced[id.0]);
        let (own, Some(&last)) = (&reduced.eigenvalues, reduced.eigenvalues.last()) else { return 0.0 };
        let is_delivered = reduced.component.superelement || reduced.component.extras.modal_springs.is_some();
        if (is_delivered || reduced.has_residual()) && eigenvalue > last {
            return 0.0;
        }
        if let Some(Ratios::PerMode(ratios)) = &damping.ratios {
            // Of the two own modes around it, the less damped.
            let above = own.partition_point(|&k| k < eigenvalue);
            let around = ratios.iter().take(own.len().min(above + 1)).skip(above.saturating_sub(1));
            return around.copied().reduce(f64::min).unwrap_or(0.0);
        }
        damping.ratios_of(&[eigenvalue], 1).map_or(0.0, |ratios| ratios[0])
    }

    /// The lowest mode, if any, that falls far short of the damping that its components asked for.
    #[doc(hidden)]
    pub fn lost_damping(&self, in_sweeps: bool, frequency_unit: &str) -> Option<Finding> {
        let asking: Vec<PartId> =
            self.part_ids().filter(|&id| self.assembly.part(id).damping.ratios.is_some()).collect();
        if asking.is_empty() {
            return None;
        }
        let (eigenvalues, ratios) = (&self.modes.eigenvalues, self.elastic_ratios(in_sweeps));
        let most_asked =
            |mode: usize| asking.iter().map(|&id| self.asked_of(id, eigenvalues[mode])).fold(0.0, f64::max);
        let suspects: Vec<usize> =
            (0..ratios.len()).filter(|&mode| ratios[mode] < SHORTFALL * most_asked(mode)).collect();
        if suspects.is_empty() {
            return None;
        }

        let of_part = |&id: &PartId| {
            let range = self.range(id);
            self.in_modes(&suspects, &self.stiffness.map(|row, _, k| if range.contains(&row) { k } else { 0.0 }))
        };
        let energies: Vec<Vec<f64>> = asking.iter().map(of_part).collect();
        // A joint without a damper asks for nothing, so the components speak for its energy too.
        let bare =
            self.assembly.links.iter().map(|link| link.rates.filter(|r| r.damping == 0.0).map_or(0.0, |r| r.stiffness));
        let bare = SparseMatrix::from_diagonal(&Vec::from_iter(bare)).congruence(&self.stretch.transpose());
        let in_bare_joints = self.in_modes(&suspects, &bare);
        let shortfall = |(suspect, &mode): (usize, &usize)| {
            let total = eigenvalues[mode] - in_bare_joints[suspect];
            let terms = asking
                .iter()
                .zip(&energies)
                .map(|(&id, energy)| (id, energy[suspect] / total, self.asked_of(id, eigenvalues[mode])));
            let terms: Vec<(PartId, f64, f64)> = terms.filter(|term| term.2 > 0.0).collect();
            let (share, asked) =
                terms.iter().fold((0.0, 0.0), |sums, term| (sums.0 + term.1, sums.1 + term.1 * term.2));
            let chief = terms.iter().max_by(|a, b| (a.1 * a.2).total_cmp(&(b.1 * b.2)))?.0;
            let is_short =
                total > UNSTRAINED * eigenvalues[mode] && share > MIN_SHARE && ratios[mode] < SHORTFALL * asked;
            is_short.then_some((mode, asked, chief))
        };
        let short: Vec<(usize, f64, PartId)> = suspects.iter().enumerate().filter_map(shortfall).collect();
        let &(mode, asked, chief) = short.first()?;

        let times = asked / ratios[mode];
        let message = format!(
            "mode {}, at {} {frequency_unit}, ends up with {} % of critical damping where its components ask for {} %, \
             so its resonance is {}{}",
            self.rigid_modes() + mode + 1,
            rounded(hertz(eigenvalues[mode])),
            rounded(100.0 * ratios[mode]),
            rounded(100.0 * asked),
            if times < UNDAMPED { format!("{times:.0} times as high") } else { "undamped".to_owned() },
            if short.len() > 1 { format!(" (and {} more get under a fifth)", short.len() - 1) } else { String::new() }
        );
        let advice = text![
            "the ",
            Setting::Damping,
            format!(
                " of component {} acts only on its own modes, not on the motion of its boundary or on joints; \
                 ",
                self.assembly.part(chief).name
            ),
            Remedy::DampTheSystem
        ];
        Some(Severity::Warning.finding("damping", "system", message, advice))
    }
}
