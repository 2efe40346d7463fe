//! Takes the rounding out of the motions that a component's matrices should not feel.
//!
//! A stiffness printed with ten digits holds a free body with false springs, and a printed mass gives a trace of
//! inertia to directions that have none. Both are found once, here, and removed by a change that is within the
//! matrix's own digits. All later stages then see what a file of full precision would have shown them.

use std::sync::Arc;

use super::round_off::ASSEMBLED;
use super::translation::Translations;
use super::{Component, RoundOff};
use crate::linalg::{NullSpace, SoftMotions, dense};
use crate::{Code, Remedy, Result, text};

/// A gap between roots that elastic motions rarely show: a cantilever's first is 39.
const WIDE_GAP: f64 = 100.0;

/// Round-off that is measured in some motions may be this many times larger in others.
const SCATTER: f64 = 30.0;

/// A real stiffness is kept this far above the noise that later stages allow for.
const CLEARANCE: f64 = 1e3;

/// From this rounding on, which is that of seven digits, a soft mount can pass for a mechanism.
const COARSE: f64 = 1e-7;

/// The likely error in a frequency that is worth a warning.
const NOTICEABLE: f64 = 0.01;

/// No rigid motion is taken to be further from its true shape than this.
const WORST_SHAPE: f64 = 1e-2;

/// What is known of a component's rigid motions, apart from its stiffness.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Expected {
    /// How many its geometry gives it.
    pub(crate) by_geometry: usize,
    /// Whether the user says that its stiffness holds it to the ground.
    pub(crate) is_grounded: bool,
    /// Whether the user has counted the system's, and that count if nothing but the components can hold the system.
    pub(crate) is_counted: bool,
    pub(crate) at_most: Option<usize>,
}

impl Component {
    /// The component with exact rigid motions and massless directions; `None` if it has them already.
    /// A matrix that is indefinite beyond its digits is left for the factorisation to refuse.
    pub(crate) fn cleaned(&self, expected: impl FnOnce() -> Expected) -> Result<Option<Self>> {
        if self.round_off.is_built_in || self.extras.rigid_motion.is_some() && self.round_off.stiffness == 0.0 {
            return Ok(None);
        }
        let mut cleaned = self.with_exact_rigid_motions(expected)?;
        if self.round_off.mass > 0.0 {
            let false_mass = NullSpace::of(&self.mass, self.round_off.massless())?.round_off(&self.mass);
            if false_mass.nonzeros() > 0 {
                cleaned.get_or_insert_with(|| self.clone()).mass = Arc::new(self.mass.plus(-1.0, &false_mass));
            }
        }
        Ok(cleaned)
    }

    fn with_exact_rigid_motions(&self, expected: impl FnOnce() -> Expected) -> Result<Option<Self>> {
        let (mut allowance, diagonal) = (self.strain_allowance(), self.stiffness.diagonal());
        let translations = Translations::of(self, &allowance);
        let (suspension, printed) = (&translations.suspension, self.round_off.stiffness);
        let is_suspended = suspension.nonzeros() > 0;
        let free = match printed > 0.0 || is_suspended {
            true => Arc::new(self.stiffness.plus(-1.0, &translations.rounding.plus(1.0, suspension))),
            false => self.stiffness.clone(),
        };
        // The elements' own round-off, which no digit shows.
        let has_geometry = self.own_rigid_motion().known > 0;
        let strains = translations.strains(&free, &diagonal).filter(|&strain| has_geometry && strain <= ASSEMBLED);
        let measured = strains.fold(0.0, f64::max);
        if printed.max(self.round_off.damping) == 0.0
            && !is_suspended
            && !self.is_condensed()
            && measured <= RoundOff::FOREIGN
        {
            return Ok(None);
        }
        for row in (0..diagonal.len()).filter(|&row| diagonal[row] <= 0.0 && self.mass.get(row, row) <= 0.0) {
            allowance[row] = 0.0;
        }
        let Some(soft) = SoftMotions::of(&free, &allowance)? else { return Ok(None) };

        // Roots, and the bounds on their round-off, are in units of the allowance.
        let (expected, share) = (expected(), self.allowed_share());
        let arithmetic = |index: usize| match expected {
            Expected { is_grounded: true, .. } => RoundOff::FOREIGN / share,
            _ if self.is_condensed() && index < expected.by_geometry => 1.0,
            _ => (SCATTER * measured).clamp(RoundOff::FOREIGN, ASSEMBLED) / share,
        };
        let sensitivity = |index: usize| translations.sensitivity(&free, dense::column(&soft.motions, index));
        let rounding = |index: usize| printed * sensitivity(index).0;
        let bounds = (0..soft.roots.len()).map(|index| rounding(index) + arithmetic(index));
        // A negative root proves that the round-off is at least that large.
        let proved = if soft.roots.first().is_some_and(|root| *root < 0.0) { -soft.roots[0] } else { 0.0 };
        let within = soft.roots.iter().zip(bounds).take_while(|&(&root, bound)| root <= bound.max(proved)).count();
        let level = |count: usize| soft.roots[count - 1].max(proved);
        let has_gap = |&count: &usize| soft.roots.get(count).is_none_or(|&next| next >= WIDE_GAP * level(count));
        let sure = within.min(expected.by_geometry);
        let found = (sure + 1..=within).rev().find(has_gap).unwrap_or(sure);
        let count = if expected.at_most.is_some_and(|most| most < found) { 0 } else { found };

        let Some(null) = NullSpace::through(&free, soft.supports(count))? else { return Ok(None) };
        // The noise bends the rigid motions a little, which strains components that are joined redundantly.
        let next = soft.roots.get(count).copied().unwrap_or(f64::INFINITY).max(f64::MIN_POSITIVE);
        let noise = (0..count).map(|index| rounding(index) + SCATTER * soft.roots[index].abs()).fold(0.0, f64::max);
        let softest =
            translations.strains(suspension, &diagonal).filter(|&strain| strain > 0.0).fold(share * next, f64::min);
        let mut cleaned = self.clone();
        let round_off = &mut cleaned.round_off;
        round_off.rigid_motion = (noise / next).min(WORST_SHAPE);
        let geometric = if printed > 0.0 { self.geometric(&null, &allowance, round_off.rigid_motion)? } else { None };
        let (geometric, is_geometric) = geometric.map_or((None, false), |(null, is_whole)| (Some(null), is_whole));
        let exact =
            geometric.as_ref().map_or_else(|| free.plus(-1.0, &null.round_off(&free)), |null| null.imposed_on(&free));
        cleaned.stiffness = Arc::new(exact.plus(1.0, suspension));
        if self.damping.nonzeros() > 0 && count > 0 {
            let noise = Vec::from_iter(self.damping.diagonal().iter().map(|rate| round_off.undamped() * rate.abs()));
            cleaned.damping =
                Arc::new(geometric.unwrap_or(null).within(&self.damping, &noise)?.imposed_on(&self.damping));
        }
        if !is_geometric {
            round_off.mismatch = share * noise * round_off.rigid_motion;
        }
        if count == within {
            round_off.arithmetic = round_off.arithmetic.min(softest / CLEARANCE).max(RoundOff::OWN);
            round_off.mismatch = round_off.mismatch.min(softest / CLEARANCE);
        }
        round_off.floor = if self.is_condensed() && count > 0 { self.lowest_modal_root() } else { 0.0 };

        let doubt = match () {
            _ if expected.is_counted => None,
            _ if count < within => Some((count, "the softest elastic motion is hardly stiffer than round-off")),
            _ if count > sure && printed >= COARSE => Some((count - 1, "its digits are too few to tell a soft spring")),
            _ => None,
        };
        round_off.doubts.extend(doubt.map(|(index, reason)| {
            Code::RigidModes.warning(text![
                format!(
                    "the number of rigid-body modes is in doubt, and is taken as {count}: {reason} (a motion \
                     mainly of {}). Export the matrices with more digits, or ",
                    self.dofs[main_row(&allowance, dense::column(&soft.motions, index))]
                ),
                Remedy::StateRigidModes
            ])
        }));
        // Half the relative error of an eigenvalue is that of its frequency. Rounding errors scatter about evenly.
        let error = if count == within && next.is_finite() { 0.5 * printed * sensitivity(count).1 / next } else { 0.0 };
        if error > NOTICEABLE {
            round_off.doubts.push(Code::RoundOff.warning(format!(
                "its stiffness has only {:.0} digits, which may change its lowest frequencies by about {:.1} %; \
                 export the matrices with more digits",
                (5.0 / printed).log10(),
                100.0 * error
            )));
        }
        Ok(Some(cleaned))
    }
}

/// The row with the largest term in the sum of `weights[j] x[j]^2`.
fn main_row(weights: &[f64], x: &[f64]) -> usize {
    let term = |&j: &usize| weights[j] * x[j] * x[j];
    (0..x.len()).max_by(|a, b| term(a).total_cmp(&term(b))).unwrap_or(0)
}
