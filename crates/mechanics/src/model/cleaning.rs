//! Takes the rounding out of the motions that a component's matrices should not feel.
//!
//! A stiffness printed with ten digits holds a free body with false springs, and a printed mass gives a trace of
//! inertia to directions that have none. Both are found once, here, and removed by a change that is within the
//! matrix's own digits. All later stages then see what a file of full precision would have shown them.

use std::borrow::Cow;
use std::sync::Arc;

use super::evidence::{COARSE, Evidence};
use super::rigid_count::RigidCount;
use super::round_off::ASSEMBLED;
use super::translation::Translations;
use super::{Component, RoundOff};
use crate::linalg::{NullSpace, SoftMotions, SparseMatrix, dense};
use crate::{Code, Remedy, Result, Warning, text};

/// Round-off that is measured in some motions may be this many times larger in others.
const SCATTER: f64 = 30.0;

/// A real stiffness is kept this far above the round-off that later stages allow for.
const CLEARANCE: f64 = 1e3;

/// The likely error in a frequency that is worth a warning.
const NOTICEABLE: f64 = 0.01;

/// No rigid motion is taken to be further from its true shape than this.
const WORST_SHAPE: f64 = 1e-2;

/// So many of the softest elastic motions are looked at for that error: a beam bends in two planes.
const WATCHED: usize = 2;

/// What the user says of a component's rigid motions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stated {
    /// Whether its stiffness holds it to the ground.
    pub(crate) is_grounded: Option<bool>,
    /// Whether the system's are counted, and that count if nothing but this component can hold the system.
    pub(crate) is_counted: bool,
    pub(crate) at_most: Option<usize>,
}

/// A stiffness without its springs to the ground, and its softest motions.
struct FreeBody<'a> {
    stiffness: &'a SparseMatrix,
    translations: &'a Translations,
    allowance: &'a [f64],
    soft: SoftMotions,
    printed: f64,
}

impl FreeBody<'_> {
    /// What rounding adds to a root: at most, and as is likely.
    fn rounding(&self, index: usize) -> (f64, f64) {
        if self.printed == 0.0 {
            return (0.0, 0.0);
        }
        let (most, likely) = self.translations.sensitivity(self.stiffness, dense::column(&self.soft.motions, index));
        (self.printed * most, self.printed * likely)
    }
}

impl Component {
    /// The component with exact rigid motions and massless directions; `None` if it has them already.
    /// A matrix that is indefinite beyond its digits is left for the factorisation to refuse.
    ///
    /// `by_energy` counts the rigid motions of its geometry that meet no more than its strain allowance.
    pub(crate) fn cleaned(&self, stated: Stated, by_energy: impl FnOnce() -> usize) -> Result<Option<Self>> {
        if self.round_off.is_built_in || self.extras.rigid_motion.is_some() && self.round_off.stiffness == 0.0 {
            return Ok(None);
        }
        let mut cleaned = Cow::Borrowed(self);
        if !self.is_condensed() {
            let printed = self.round_off.stiffness;
            let rounding = Evidence::of(self, &self.stiffness).rounding(printed, stated.is_grounded == Some(false));
            if rounding != printed {
                cleaned.to_mut().round_off.stiffness = rounding;
            }
        }
        if let Some(exact) = cleaned.with_exact_rigid_motions(stated, by_energy)? {
            cleaned = Cow::Owned(exact);
        }
        if self.round_off.mass > 0.0 {
            let false_mass = NullSpace::of(&self.mass, self.round_off.massless())?.round_off(&self.mass);
            if false_mass.nonzeros() > 0 {
                cleaned.to_mut().mass = Arc::new(self.mass.plus(-1.0, &false_mass));
            }
        }
        Ok(if let Cow::Owned(cleaned) = cleaned { Some(cleaned) } else { None })
    }

    fn with_exact_rigid_motions(&self, stated: Stated, by_energy: impl FnOnce() -> usize) -> Result<Option<Self>> {
        let (mut allowance, diagonal) = (self.strain_allowance(), self.stiffness.diagonal());
        let is_grounded = stated.is_grounded == Some(true);
        let translations = Translations::of(self, &allowance, is_grounded);
        let (suspension, printed) = (&translations.suspension, self.round_off.stiffness);
        let is_changed = printed > 0.0 || suspension.nonzeros() > 0;
        let free = match is_changed {
            true => Arc::new(self.stiffness.plus(-1.0, &translations.rounding.plus(1.0, suspension))),
            false => self.stiffness.clone(),
        };
        // The elements' own round-off, which no digit shows.
        let has_geometry = self.own_rigid_motion().known > 0;
        let strains = translations.strains(&free, &diagonal).filter(|&strain| has_geometry && strain <= ASSEMBLED);
        let measured = strains.fold(0.0, f64::max);
        if !is_changed && self.round_off.damping == 0.0 && !self.is_condensed() && measured <= RoundOff::FOREIGN {
            return Ok(None);
        }
        for row in (0..diagonal.len()).filter(|&row| diagonal[row] <= 0.0 && self.mass.get(row, row) <= 0.0) {
            allowance[row] = 0.0;
        }
        let Some(soft) = SoftMotions::of(&free, &allowance)? else { return Ok(None) };
        let body = FreeBody { stiffness: &free, translations: &translations, allowance: &allowance, soft, printed };

        let by_geometry =
            if self.is_condensed() { by_energy() } else { Evidence::of(self, &free).free_motions(printed)? };
        let arithmetic = |index: usize| match () {
            _ if is_grounded => RoundOff::FOREIGN / self.allowed_share(),
            _ if self.is_condensed() && index < by_geometry => 1.0,
            _ => (SCATTER * measured).clamp(RoundOff::FOREIGN, ASSEMBLED) / self.allowed_share(),
        };
        let mut rigid =
            RigidCount::of(&body.soft.roots, |index| body.rounding(index).0 + arithmetic(index), by_geometry);
        if suspension.nonzeros() > 0 && body.soft.roots[0] < -SCATTER * (body.rounding(0).0 + arithmetic(0)) {
            // Without those forces the body is not semidefinite, so they were no springs to the ground.
            return Ok(None);
        }
        if stated.at_most.is_some_and(|most| most < rigid.count) {
            rigid.count = 0;
        }
        let Some(mut cleaned) = self.without_strain(&body, rigid)? else { return Ok(None) };
        cleaned.round_off.doubts.extend(self.doubt_on_count(&body, rigid).filter(|_| !stated.is_counted));
        cleaned
            .round_off
            .doubts
            .extend(doubt_on_frequencies(&body, rigid).filter(|_| stated.is_counted || rigid.count == rigid.within));
        if translations.is_spread && stated.is_grounded.is_none() && !stated.is_counted {
            cleaned.round_off.doubts.push(Code::Grounding.warning(text![
                format!(
                    "most of its nodes are held by very soft springs to the ground, of {:.3e} in all, which are kept; ",
                    suspension.diagonal().iter().sum::<f64>()
                ),
                Remedy::DeclareGrounded,
                " if they are meant, or ",
                Remedy::DeclareFree,
                " if they are only the rounding of the stiffness"
            ]));
        }
        Ok(Some(cleaned))
    }

    /// The component in which the `rigid` motions of its `body` meet no force; `None` if the rest is not definite.
    fn without_strain(&self, body: &FreeBody<'_>, rigid: RigidCount) -> Result<Option<Self>> {
        let (FreeBody { stiffness, soft, translations, .. }, RigidCount { count, .. }) = (body, rigid);
        let Some(null) = NullSpace::through(stiffness, soft.supports(count))? else { return Ok(None) };
        let next = soft.roots.get(count).copied().unwrap_or(f64::INFINITY).max(f64::MIN_POSITIVE);
        let round_off_bound =
            (0..count).map(|index| body.rounding(index).0 + SCATTER * soft.roots[index].abs()).fold(0.0, f64::max);
        // Forces that do no work in a rigid motion bend it too.
        let round_off_bound =
            if count > 0 { round_off_bound.max(0.1 * body.printed / self.allowed_share()) } else { 0.0 };
        let mut cleaned = self.clone();
        let round_off = &mut cleaned.round_off;
        round_off.rigid_motion = (round_off_bound / next).min(WORST_SHAPE);

        let geometric = match body.printed > 0.0 {
            true => self.geometric(&null, body.allowance, round_off.rigid_motion)?,
            false => None,
        };
        let exact = match &geometric {
            Some((null, _)) => null.imposed_on(stiffness),
            None => stiffness.plus(-1.0, &null.round_off(stiffness)),
        };
        cleaned.stiffness = Arc::new(exact.plus(1.0, &translations.suspension));
        let (null, is_geometric) = geometric.unwrap_or((null, false));
        if self.damping.nonzeros() > 0 && count > 0 {
            let round_off_bound =
                Vec::from_iter(self.damping.diagonal().iter().map(|rate| round_off.undamped() * rate.abs()));
            cleaned.damping = Arc::new(null.within(&self.damping, &round_off_bound)?.imposed_on(&self.damping));
        }

        // Rigid motions that the round-off has bent strain components that are joined redundantly.
        round_off.mismatch =
            if is_geometric { 0.0 } else { self.allowed_share() * round_off_bound * round_off.rigid_motion };
        if count == rigid.within {
            let springs = translations.strains(&translations.suspension, &self.stiffness.diagonal());
            let softest = springs.filter(|&strain| strain > 0.0).fold(self.allowed_share() * next, f64::min);
            round_off.arithmetic = round_off.arithmetic.min(softest / CLEARANCE).max(RoundOff::OWN);
            round_off.mismatch = round_off.mismatch.min(softest / CLEARANCE);
        }
        round_off.floor = if self.is_condensed() && count > 0 { self.lowest_modal_root() } else { 0.0 };
        Ok(Some(cleaned))
    }

    fn doubt_on_count(&self, body: &FreeBody<'_>, rigid: RigidCount) -> Option<Warning> {
        let RigidCount { count, within, sure, is_clear } = rigid;
        let is_coarse = body.printed >= COARSE && (count > sure || count > 0 && body.translations.may_be_springs);
        let (index, reason) = match () {
            _ if count < within => (count, "the softest elastic motion is hardly stiffer than round-off"),
            _ if is_coarse || !is_clear => (count - 1, "its digits are too few to tell a soft spring from round-off"),
            _ => return None,
        };
        Some(Code::RigidModes.warning(text![format!(
            "the number of rigid-body modes is in doubt, and is taken as {count}: {reason} (a motion mainly of {}). \
             Export the matrices with more digits, or ",
            self.dofs[main_row(body.allowance, dense::column(&body.soft.motions, index))]
        ), Remedy::StateRigidModes]))
    }
}

fn doubt_on_frequencies(body: &FreeBody<'_>, rigid: RigidCount) -> Option<Warning> {
    let elastic = (rigid.count..body.soft.roots.len()).take(WATCHED);
    // The relative error of a frequency is half that of its root.
    let error = elastic.map(|index| 0.5 * body.rounding(index).1 / body.soft.roots[index].abs()).fold(0.0, f64::max);
    (error > NOTICEABLE).then(|| {
        Code::RoundOff.warning(format!(
            "its stiffness has only {:.0} digits, whose round-off may change its lowest frequencies by about {:.1} %; \
             export the matrices with more digits",
            (5.0 / body.printed).log10(),
            100.0 * error
        ))
    })
}

/// The row with the largest term in the sum of `weights[j] x[j]^2`.
fn main_row(weights: &[f64], x: &[f64]) -> usize {
    let term = |&j: &usize| weights[j] * x[j] * x[j];
    (0..x.len()).max_by(|a, b| term(a).total_cmp(&term(b))).unwrap_or(0)
}
