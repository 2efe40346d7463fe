//! Exact steps of one oscillator, and of one pole, under a polynomial load.
//!
//! For `q'' + c q' + k q = p`, let `g_0` be the impulse response and `g_j` its j-fold integral.
//! Over a step `h`, the load `(t/h)^j` from rest gives `q = j! g_(j+1) / h^j` and
//! `q' = j! g_j / h^j`. With `z1`, `z2` the roots of `z^2 + c h z + k h^2`, the scaled integral
//! `G_j = g_j / h^(j+1)` is the divided difference of `phi_j(z) = sum z^m / (m + j)!` at the roots.
//! Three forms cover rigid, underdamped, critical and overdamped modes without cancellation.

use num_complex::Complex64;

use crate::response::wave::TERMS;

/// Below this size of root, power series are used.
const SMALL: f64 = 2.0;
/// Enough for `2^m / m!` to fall below round-off.
const SERIES: usize = 26;

/// The series stops at a term below this, which no longer changes a sum near 1.
const LAST_TERM: f64 = 1e-18;

const INVERSE_FACTORIALS: [f64; SERIES + TERMS + 3] = {
    let mut table = [1.0; SERIES + TERMS + 3];
    let mut m = 1;
    while m < table.len() {
        table[m] = table[m - 1] / m as f64;
        m += 1;
    }
    table
};

/// `x(h) = transition x(0) + sum loads[j] p_j`, for the two states `x` and the load `sum p_j (t/h)^j`.
pub(crate) struct ExactStep {
    pub(crate) transition: [[f64; 2]; 2],
    pub(crate) loads: [[f64; 2]; TERMS],
}

/// `phi_0(z)` to `phi_last(z)`.
fn phi(z: Complex64, last: usize) -> [Complex64; TERMS + 1] {
    let mut values = [Complex64::ZERO; TERMS + 1];
    if z.norm_sqr() < SMALL * SMALL {
        values[last] = (0..SERIES).rev().fold(Complex64::ZERO, |sum, m| sum * z + INVERSE_FACTORIALS[m + last]);
        (0..last).rev().for_each(|j| values[j] = values[j + 1] * z + INVERSE_FACTORIALS[j]);
    } else {
        values[0] = z.exp();
        (0..last).for_each(|j| values[j + 1] = (values[j] - INVERSE_FACTORIALS[j]) / z);
    }
    values
}

/// The step of `z' = pole z + p`, whose states are the real and imaginary parts of `z`.
/// Each of `loads` is a complex factor.
pub(super) fn pole(pole: Complex64, h: f64, terms: usize) -> ExactStep {
    let values = phi(pole * h, terms);
    let load = |j: usize| values[j + 1] * (h / INVERSE_FACTORIALS[j]);
    let Complex64 { re, im } = values[0];
    ExactStep { transition: [[re, -im], [im, re]], loads: std::array::from_fn(|j| [load(j).re, load(j).im]) }
}

/// The step of `q'' + c q' + k q = p`, whose states are `q` and `q'`.
pub(crate) fn oscillator(k: f64, c: f64, h: f64, terms: usize) -> ExactStep {
    let (sum, product) = (c * h, k * h * h);
    let spread = 0.25 * sum * sum - product;
    let larger = if spread > 0.0 { 0.5 * sum + spread.sqrt() } else { product.sqrt() };
    let mut g = [0.0; TERMS + 1];
    // The displacement and the velocity after the step, each from a unit start of its own.
    let (stays, keeps);
    if larger < SMALL {
        let (mut before, mut power) = (0.0, 1.0);
        let mut bound = 1.0;
        for m in 0..SERIES {
            (0..=terms).for_each(|j| g[j] += power * INVERSE_FACTORIALS[m + j + 1]);
            (before, power) = (power, -sum * power - product * before);
            bound *= larger / (m + 1) as f64;
            if bound < LAST_TERM {
                break;
            }
        }
        stays = 1.0 - product * g[1];
        keeps = stays - sum * g[0];
    } else if spread > 0.0 && product / larger < 0.5 * SMALL {
        // One root is small and one is not, so their difference is safe to divide by.
        let (slow, fast) = (-product / larger, -larger);
        let (at_slow, at_fast) = (phi(slow.into(), terms), phi(fast.into(), terms));
        (0..=terms).for_each(|j| g[j] = (at_slow[j].re - at_fast[j].re) / (slow - fast));
        (stays, keeps) = (at_slow[0].re - slow * g[0], at_fast[0].re + slow * g[0]);
    } else {
        // Neither root is small, so integrating the equation of motion upwards is stable.
        let root = spread.abs().sqrt();
        if spread > 0.0 {
            let slow = -product / larger;
            g[0] = slow.exp() * -(-2.0 * root).exp_m1() / (2.0 * root);
            (stays, keeps) = (slow.exp() - slow * g[0], (-larger).exp() + slow * g[0]);
        } else {
            let (decay, (sine, cosine)) = ((-0.5 * sum).exp(), root.sin_cos());
            g[0] = decay * if root > 0.0 { sine / root } else { 1.0 };
            (stays, keeps) = (decay * cosine + 0.5 * sum * g[0], decay * cosine - 0.5 * sum * g[0]);
        }
        g[1] = (1.0 - stays) / product;
        (2..=terms).for_each(|j| g[j] = (INVERSE_FACTORIALS[j - 1] - g[j - 2] - sum * g[j - 1]) / product);
    }
    let load = |j: usize| [h * h * g[j + 1] / INVERSE_FACTORIALS[j], h * g[j] / INVERSE_FACTORIALS[j]];
    ExactStep { transition: [[stays, h * g[0]], [-k * h * g[0], keeps]], loads: std::array::from_fn(load) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::DMatrix;

    /// nalgebra's Padé exponential of the oscillator, with the load's derivatives as more states.
    #[test]
    fn every_branch_equals_the_matrix_exponential() {
        for omega in [0.0, 1e-9, 1e-3, 0.7, 1.999, 2.001, 9.0, 40.0] {
            for ratio in [0.0, 0.02, 0.999_999, 1.0, 1.000_001, 1.3, 4.0] {
                for extra in [0.0, 1e-7, 1.5, 30.0] {
                    let (k, c) = (omega * omega, 2.0 * ratio * omega + extra);
                    let mut a = DMatrix::<f64>::zeros(2 + TERMS, 2 + TERMS);
                    (a[(0, 1)], a[(1, 0)], a[(1, 1)], a[(1, 2)]) = (1.0, -k, -c, 1.0);
                    (1..TERMS).for_each(|j| a[(j + 1, j + 2)] = j as f64);
                    let (exact, step) = (a.exp(), oscillator(k, c, 1.0, TERMS));
                    for row in 0..2 {
                        let ours = step.transition[row].into_iter().chain(step.loads.iter().map(|load| load[row]));
                        for (column, value) in ours.enumerate() {
                            // The upward recurrence multiplies round-off by up to j!.
                            let allowed = 1e-12 * (1.0 + omega) / INVERSE_FACTORIALS[column.saturating_sub(4)];
                            assert!(
                                (value - exact[(row, column)]).abs() < allowed,
                                "k {k}, c {c}, entry {row} {column}"
                            );
                        }
                    }
                }
            }
        }
    }
}
