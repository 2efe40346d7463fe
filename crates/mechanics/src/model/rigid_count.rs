//! How many of a component's softest motions are rigid, and how sure that is.
//!
//! Roots, and the bounds on their round-off, are in units of the component's strain allowance.

/// A gap between roots that elastic motions rarely show: a cantilever's first is 39.
const WIDE_GAP: f64 = 100.0;

/// A gap that leaves no doubt.
const CLEAR_GAP: f64 = 1e3;

/// The motions that are taken as rigid.
#[derive(Clone, Copy)]
pub(super) struct RigidCount {
    pub(super) count: usize,
    /// How many are within their round-off, and how many of those the geometry vouches for.
    pub(super) within: usize,
    pub(super) sure: usize,
    /// Whether the next root is far above them.
    pub(super) is_clear: bool,
}

impl RigidCount {
    /// `roots` ascend, and `bound` gives the most that rounding can make of each.
    pub(super) fn of(roots: &[f64], bound: impl Fn(usize) -> f64, by_geometry: usize) -> Self {
        // A negative root proves that the round-off is at least that large.
        let proved = roots.first().map_or(0.0, |lowest| -lowest.min(0.0));
        let within =
            (0..roots.len()).take_while(|&index| roots[index] <= proved || roots[index] <= bound(index)).count();
        let has_gap =
            |count: usize, gap: f64| roots.get(count).is_none_or(|&next| next >= gap * roots[count - 1].max(proved));
        let sure = within.min(by_geometry);
        let count = (sure + 1..=within).rev().find(|&count| has_gap(count, WIDE_GAP)).unwrap_or(sure);
        Self { count, within, sure, is_clear: count == sure || has_gap(count, CLEAR_GAP) }
    }
}
