//! Tells when the files of mass and stiffness have changed places.
//!
//! There are two signs. A translation strains nothing, so the rows of a stiffness sum to zero away
//! from the supports, and those of a mass do not. And the frequencies turn into their reciprocals.

use super::Resolver;
use crate::linalg::SparseMatrix;
use crate::model::Component;
use crate::reduction::hertz;
use crate::system::check::rounded;
use crate::{Code, Result};

/// The rows that are looked at; more would tell nothing new.
const SAMPLED_ROWS: usize = 200;
/// A sum below this fraction of its terms has cancelled. It allows for six printed digits.
const CANCELLED: f64 = 1e-4;
/// No structure has nearly all its DOFs this slow, each with the others held; in hertz.
const SLOWEST: f64 = 0.03;
/// The share of the DOFs that "nearly all" means.
const NEARLY_ALL: f64 = 0.9;
/// Fewer DOFs than this may show either sign by design: an inerter, or one slow mode.
const FEWEST_ROWS: usize = 3;

impl Resolver<'_> {
    /// Refuses a component, in the job's units, that shows both signs, and warns of one.
    pub(super) fn check_not_swapped(&mut self, component: &Component) -> Result<()> {
        let (mass, stiffness, order) = (&*component.mass, &*component.stiffness, component.dofs.len());
        let is_named = component.has_modal_scalars();
        let translates = |row: usize| {
            let dof = component.dofs[row];
            !is_named || dof.node.0 >= 0 && matches!(dof.direction.axis(), Some(0..3))
        };
        let sampled = || (0..order).step_by((order / SAMPLED_ROWS) | 1);

        let share_cancelled = |matrix: &SparseMatrix| {
            let sums = |row: usize| {
                let terms = matrix.column(row).filter(|entry| translates(entry.0));
                terms.fold((0.0, 0.0), |(net, gross): (f64, f64), (_, value)| (net + value, gross + value.abs()))
            };
            let rows = Vec::from_iter(sampled().filter(|&row| translates(row)).map(sums).filter(|sums| sums.1 > 0.0));
            rows.iter().filter(|(net, gross)| net.abs() < CANCELLED * gross).count() as f64 / rows.len().max(1) as f64
        };
        let is_massless = share_cancelled(mass) > 0.5 && share_cancelled(stiffness) < 0.5;

        let own_hz =
            |row: usize| Some(stiffness.get(row, row) / mass.get(row, row)).filter(|k| k.is_normal() && *k > 0.0);
        let mut own_hz: Vec<f64> = sampled().filter_map(own_hz).map(hertz).collect();
        own_hz.sort_by(f64::total_cmp);
        let fast = own_hz.get((NEARLY_ALL * own_hz.len() as f64) as usize).copied();
        let slow = fast.filter(|&hz| hz < SLOWEST && self.units.time() == "s");

        let signs = [
            is_massless.then(|| "the rows of `mass` sum to zero, as a stiffness's do".to_owned()),
            slow.map(|hz| format!("nearly every DOF, with the others held, is slower than {} Hz", rounded(hz))),
        ];
        let signs: Vec<String> = signs.into_iter().flatten().collect();
        let (what, advice) = ("mass and stiffness look swapped", "exchange the two under `matrices`");
        match &signs[..] {
            [one, other] => return Err(Code::Units.input(format!("{what}: {one}, and {other}")).help(advice)),
            [sign] if order >= FEWEST_ROWS => {
                self.warnings.push(Code::Units.warning(format!("{what}: {sign}; {advice}, or else check their units")));
            }
            _ => {}
        }
        Ok(())
    }
}
