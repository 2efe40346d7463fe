//! The state space at a fixed step `h`, exact for inputs that are held in a stated way between samples.
//!
//! Over a step, with `E = exp(A h) - I`, and `S` and `R` the responses to a unit step and a unit ramp,
//!
//! ```text
//! x[k+1] = (I + E) x[k] + S u[k] + R (u[k+1] - u[k])
//! ```
//!
//! A zero-order hold has no last term. A first-order hold takes it into the state `z = x - R u`:
//!
//! ```text
//! z[k+1] = (I + E) z[k] + (S + E R) u[k]        y[k] = C z[k] + (D + C R) u[k]
//! ```

use super::{FirstOrder, Kind, StateMatrices, StateSpace, coupled_groups};
use crate::linalg::{Matrix, dense};
use crate::{Code, Result};

/// The norm of `A h` from which the step is doubled, and the terms that then reach round-off.
const SHORT: f64 = 0.25;
const TERMS: u32 = 14;

/// What the inputs do between two samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hold {
    /// They keep their values.
    Zero,
    /// They are straight, as a transient's tables are.
    First,
}

/// `E`, `S` and `R`. Leaving `I` out of `E` keeps slow motion accurate through the doublings.
fn over_a_step(a: &Matrix, b: &Matrix, h: f64) -> [Matrix; 3] {
    let norm = a.column_iter().map(|column| column.lp_norm(1)).fold(0.0, f64::max);
    let doublings = (norm * h / SHORT).log2().ceil().clamp(0.0, 1000.0) as i32;
    let short = h / 2.0_f64.powi(doublings);
    let (a, b, identity) = (a * short, b * short, Matrix::identity(a.nrows(), a.nrows()));
    // The sums of a^m / (m + 2)! and of a^m / (m + 1)!, by Horner's rule.
    let second =
        (3..=TERMS).rev().fold(identity.clone(), |sum, m| &identity + dense::mul(&a, &sum) / f64::from(m)) / 2.0;
    let first = identity + dense::mul(&a, &second);
    let start = [dense::mul(&a, &first), dense::mul(&first, &b), dense::mul(&second, &b)];
    (0..doublings).fold(start, |[e, s, r], _| {
        [2.0 * &e + dense::mul(&e, &e), 2.0 * &s + dense::mul(&e, &s), (dense::mul(&e, &r) + s) / 2.0 + r]
    })
}

impl StateSpace {
    /// The discrete form of [`Self::matrices`], and the `R` in `x = z + R u`, which is zero for a zero-order hold.
    #[doc(hidden)]
    pub fn discrete(&self, h: f64, hold: Hold) -> Result<(StateMatrices, Matrix)> {
        let StateMatrices { mut a, mut b, c, mut d } = self.matrices()?;
        let mut offset = dense::zeros(b.nrows(), b.ncols());
        let with_mass = Vec::from_iter((0..self.order()).filter(|&j| self.kinds[j] != Kind::Lag));
        // A is zero outside the blocks of these groups, and so is its exponential.
        for group in coupled_groups(0..self.order(), &[&self.damping]) {
            let form = FirstOrder::new(self, &self.damping, &group, &self.load.select_rows(&group), true)?;
            let rates =
                form.massive.iter().map(|&i| (self.order() + with_mass.partition_point(|&j| j < group[i]), 1.0));
            let states = Vec::from_iter(group.iter().copied().zip(form.scales.iter().copied()).chain(rates));
            let [e, s, r] = over_a_step(&form.a, &form.b, h);
            let r = if hold == Hold::First { r } else { dense::zeros(r.nrows(), r.ncols()) };
            let driven = s + dense::mul(&e, &r);
            for (i, &(row, scale)) in states.iter().enumerate() {
                for (j, &(column, other)) in states.iter().enumerate() {
                    a[(row, column)] = f64::from(i == j) + e[(i, j)] * other / scale;
                }
                b.set_row(row, &(driven.row(i) / scale));
                offset.set_row(row, &(r.row(i) / scale));
            }
        }
        dense::add_mul(&mut d, 1.0, &c, &offset);
        if !a.iter().chain(&b).chain(&d).all(|value| value.is_finite()) {
            return Err(Code::Overflow.input(format!("at a step of {h:e} the state space overflows double precision")));
        }
        Ok((StateMatrices { a, b, c, d }, offset))
    }
}
