//! How many rigid modes there are, and which DOFs would hold them.
//!
//! The evidence is the lowest roots of `K x = root diag(round_off_bound) x`: a motion's stiffness in units of
//! its own round-off, which involves neither the mass nor the units. Rigid modes are a group of
//! roots of about one or less, of either sign, with a wide gap after it. A negative root proves that
//! the round-off is at least that large.

use std::sync::Arc;

use super::screen::{COARSEST, Diagonals, indefinite_stiffness};
use super::search::{Need, Search, Softest};
use super::{PencilInput, quantile};
use crate::dense;
use crate::factor::{Factor, Layout};
use crate::{Code, Error, ErrorKind, Remedy, Result, Setting, Text, Warnings, text};

/// A root up to this size is within the stated bound, and can be round-off.
const WITHIN_ROUND_OFF: f64 = 2.0;

/// Roots within this factor of one another are of like size.
const LIKE_SIZE: f64 = 30.0;

/// A gap that elastic roots rarely show: a cantilever's first is 39.
const WIDE_GAP: f64 = 100.0;

/// How far the user's count may exceed the one found.
const MAX_EXTRA_MODES: usize = 200;

/// A root that happens to be far below its round-off bound counts as this, so as not to widen the gap after it.
const MIN_LEVEL: f64 = 1e-3;

/// The determinate supports, and the factors of K with them held.
pub(super) fn determinate_supports(
    input: &PencilInput,
    diagonals: &Diagonals,
    layout: &Arc<Layout>,
    warnings: &mut Warnings,
) -> Result<(Vec<usize>, Factor)> {
    let loose = &diagonals.loose_dofs;
    let counter = Counter { input, diagonals, layout, held: diagonals.held(loose) };
    let mut plain = Some(layout.factorise(&[(1.0, &input.stiffness)], &counter.held)?).filter(Factor::is_definite);
    let further = match (counter.by_round_off(plain.as_ref()), input.rigid_modes) {
        (Ok(found), None) => {
            found.doubt.into_iter().for_each(|doubt| warnings.push(Code::RigidModes.warning(doubt)));
            found.supports
        }
        (Ok(found), Some(count)) if count == loose.len() + found.supports.len() => found.supports,
        (Ok(found), Some(count)) => counter.as_told(count, Some(&found), warnings)?,
        (Err(error), Some(count)) if error.kind() == ErrorKind::Input && count > loose.len() => {
            counter.as_told(count, None, warnings)?
        }
        (Err(error), _) => return Err(error),
    };
    let supports = [loose.as_slice(), &further].concat();
    plain.take_if(|_| !further.is_empty());
    let factor = match plain {
        Some(factor) => factor,
        None => layout.factorise(&[(1.0, &input.stiffness)], &diagonals.held(&supports))?,
    };
    match (factor.not_positive.first().map(|&pivot| (input.name_of)(layout.dofs[pivot])), input.rigid_modes) {
        (None, _) => Ok((supports, factor)),
        (Some(place), Some(count)) => Err(too_few(count, &place)),
        (Some(place), None) => Err(indefinite_stiffness(&place)),
    }
}

fn too_few(count: usize, place: &str) -> Error {
    Code::RigidModes
        .input(text![
            Setting::RigidModes { count },
            format!(" is too few: with that many held, {place} still has no stiffness")
        ])
        .help("raise the count, or leave it out to have it found")
}

struct Counter<'a> {
    input: &'a PencilInput<'a>,
    diagonals: &'a Diagonals,
    layout: &'a Arc<Layout>,
    /// The null and the loose DOFs.
    held: Vec<bool>,
}

/// Supports besides the loose DOFs, and a warning if their number is in doubt.
struct Found {
    supports: Vec<usize>,
    doubt: Option<Text>,
}

impl Counter<'_> {
    /// The count that the roots suggest. `plain` holds the factors of K, if it is definite.
    fn by_round_off(&self, plain: Option<&Factor>) -> Result<Found> {
        let Diagonals { round_off_bound, stiffness, .. } = self.diagonals;
        let live = (0..round_off_bound.len()).filter(|&j| !self.held[j]);
        // The root of a motion that is as stiff as the diagonal.
        let full = quantile(live.map(|j| stiffness[j] / round_off_bound[j]), 0.5);
        let search = Search::new(&self.input.stiffness, round_off_bound, &self.held);
        let need = |roots: &[f64]| {
            let (lowest, highest) = (roots[0], roots[roots.len().saturating_sub(2)]);
            let (sure, possible) = (LIKE_SIZE * WITHIN_ROUND_OFF.max(-lowest), -WIDE_GAP * lowest);
            if plain.is_some() && lowest > 1e3 * sure.max(possible) {
                Need::Nothing
            } else if highest < sure && -lowest < COARSEST * full || highest < possible && roots.len() < 32 {
                Need::Width
            } else {
                Need::Convergence
            }
        };
        let softest = match (search.directly(), plain) {
            (Some(softest), _) => softest?,
            (None, Some(factor)) => search.iterate(factor, &need)?,
            (None, None) => search.iterate(&self.shifted(&search, COARSEST * full)?, &need)?,
        };
        let verdict = Verdict::on(&softest.roots, plain.is_some());
        if let Some(&lowest) = softest.roots.first().filter(|&&lowest| lowest < -LIKE_SIZE) {
            let z = dense::column(&softest.vectors, 0);
            let full: f64 =
                (0..z.len()).filter(|&j| z[j] != 0.0).map(|j| z[j] * z[j] * stiffness[j] / round_off_bound[j]).sum();
            if -lowest > COARSEST * full || verdict.gap < 10.0 {
                return Err(indefinite_stiffness(&(self.input.name_of)(softest.main_dof(0))));
            }
        }
        let doubt = verdict.doubt.map(|(index, reason)| {
            text![
                format!(
                    "the number of rigid-body modes is in doubt, and is taken as {}: {reason} (a motion mainly of \
                     {}). Export the matrices with more digits, or ",
                    self.diagonals.loose_dofs.len() + verdict.count,
                    (self.input.name_of)(softest.main_dof(index))
                ),
                Remedy::StateRigidModes
            ]
        });
        Ok(Found { supports: softest.supports(verdict.count), doubt })
    }

    /// The factors for the smallest shift up to about `limit` that makes K definite.
    fn shifted(&self, search: &Search, limit: f64) -> Result<Factor> {
        let next = |&shift: &f64| (shift < limit).then_some(LIKE_SIZE * shift);
        let shifts: Vec<f64> = std::iter::successors(Some(2.0 * WITHIN_ROUND_OFF), next).collect();
        search.shifted(self.layout, &shifts)?.map_err(|dof| indefinite_stiffness(&(self.input.name_of)(dof)))
    }

    /// Supports for the `count` motions of lowest frequency, where that is not the number `found`.
    fn as_told(&self, count: usize, found: Option<&Found>, warnings: &mut Warnings) -> Result<Vec<usize>> {
        let Diagonals { round_off_bound, mass, loose_dofs, null_dofs, .. } = self.diagonals;
        let name_of = self.input.name_of;
        let further = count.checked_sub(loose_dofs.len()).ok_or_else(|| too_few(count, &name_of(loose_dofs[count])))?;
        let likely = loose_dofs.len() + found.map_or(0, |found| found.supports.len());
        if count > (mass.len() - null_dofs.len()).min(likely + MAX_EXTRA_MODES) {
            return Err(Code::RigidModes.input(text![
                Setting::RigidModes { count },
                format!(
                    " is too many: the model has {} DOFs, and its stiffness shows {likely} rigid-body modes",
                    mass.len() - null_dofs.len()
                )
            ]));
        }
        if count < likely && found.is_some_and(|found| found.doubt.is_none()) {
            warnings.push(Code::RigidModes.warning(text![
                Setting::RigidModes { count },
                format!(
                    " is fewer than the {likely} motions whose stiffness is only round-off: the lowest \
                     frequencies and all static deflections may be meaningless"
                )
            ]));
        }
        if further == 0 {
            return Ok(Vec::new());
        }
        // Weighting by mass ranks the rows that have no scale of their own too.
        let massive = (0..mass.len()).filter(|&j| mass[j] > 0.0 && !self.held[j]);
        let per_mass = quantile(massive.map(|j| round_off_bound[j] / mass[j]), 0.9);
        let weights: Vec<f64> =
            round_off_bound.iter().zip(mass).map(|(round_off_bound, mass)| round_off_bound + per_mass * mass).collect();
        let search = Search::new(&self.input.stiffness, &weights, &self.held);
        let need = |roots: &[f64]| if roots.len() < further + 2 { Need::Width } else { Need::Convergence };
        let softest: Softest = match search.directly() {
            Some(softest) => softest?,
            None => search.iterate(&self.shifted(&search, COARSEST / f64::EPSILON)?, &need)?,
        };
        let (first, last) = (softest.roots[0], softest.roots[further - 1]);
        if count > likely && softest.roots.get(further).is_none_or(|&next| next < WIDE_GAP * last.max(-first)) {
            warnings.push(Code::RigidModes.warning(text![
                Setting::RigidModes { count },
                format!(
                    " discards stiffness that looks real, in a motion mainly of {}: no gap parts these modes from \
                     the elastic ones, and the results are wrong unless it is round-off",
                    name_of(softest.main_dof(if -first > last { 0 } else { further - 1 }))
                )
            ]));
        }
        Ok(softest.supports(further))
    }
}

/// The likeliest number of rigid modes among some roots.
struct Verdict {
    count: usize,
    /// The next root over the largest rigid one.
    gap: f64,
    /// The root that casts doubt on the count, and why.
    doubt: Option<(usize, &'static str)>,
}

impl Verdict {
    fn on(roots: &[f64], is_definite: bool) -> Self {
        let Some(&lowest) = roots.first() else { return Self { count: 0, gap: f64::INFINITY, doubt: None } };
        let level = |count: usize| roots[count - 1].max(-lowest).max(MIN_LEVEL);
        let gap = |count: usize| roots.get(count).map_or(f64::INFINITY, |next| next / level(count));
        let up_to = |limit: f64| roots.partition_point(|&root| root <= limit);
        let widest = |limit: f64| (1..=up_to(limit)).max_by(|&a, &b| gap(a).total_cmp(&gap(b)));

        let within = WITHIN_ROUND_OFF.max(-lowest);
        let plausible = if lowest <= WITHIN_ROUND_OFF { LIKE_SIZE * lowest.abs() } else { 0.0 }.max(within);
        let plausible = plausible.max(-WIDE_GAP * lowest);
        let wide = (1..=up_to(plausible)).rev().find(|&count| gap(count) >= WIDE_GAP);
        let count = wide.or_else(|| widest(plausible).filter(|_| !is_definite)).unwrap_or(0);

        let next = roots.get(count).copied().unwrap_or(f64::INFINITY);
        let is_group_above = (count + 1..=up_to(LIKE_SIZE * within)).any(|count| gap(count) >= WIDE_GAP * WIDE_GAP);
        let doubt = if count > 0 && level(count) > 5.0 * WITHIN_ROUND_OFF {
            Some((count - 1, "their stiffness is small, but more than the round-off of full precision"))
        } else if count > 0 && (gap(count) < WIDE_GAP || lowest > 0.05 && gap(count) < 1e4 || lowest > 0.5) {
            Some((count - 1, "their stiffness is within round-off, but not by a wide margin"))
        } else if next < WITHIN_ROUND_OFF || is_group_above {
            Some((count, "the softest elastic motion is hardly stiffer than round-off"))
        } else {
            None
        };
        Self { count, gap: if count > 0 { gap(count) } else { 0.0 }, doubt }
    }
}
