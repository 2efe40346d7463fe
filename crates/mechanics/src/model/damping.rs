//! Damping that is stated by ratios or coefficients rather than by a matrix.

use std::f64::consts::TAU;

use crate::{Code, Error, Result, Warnings};

/// Each mode's fraction of critical damping.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Ratios {
    /// The same for all modes.
    Uniform(f64),
    /// One for each elastic mode kept, lowest first.
    PerMode(Vec<f64>),
    /// Rows of (hertz, ratio): linear between rows, level beyond them.
    ByFrequency(Vec<(f64, f64)>),
}

/// Modal and Rayleigh damping, of a component or of the system. All sources add up.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Damping {
    /// Damping of each elastic mode. The structural damping factor g is twice the ratio.
    pub ratios: Option<Ratios>,
    /// Makes modal damping a loss `i g k` in sweeps. Transients use `b = g k / w` either way.
    pub hysteretic: bool,
    /// For a component: its modal dampers go to ground, not across the modal springs.
    pub to_ground: bool,
    /// Rayleigh's factor on the mass.
    pub alpha: f64,
    /// Rayleigh's factor on the stiffness.
    pub beta: f64,
}

impl Damping {
    /// The same fraction of critical damping in every elastic mode.
    pub fn ratio(ratio: f64) -> Self {
        Self::modal(Ratios::Uniform(ratio))
    }

    /// Viscous modal damping.
    pub fn modal(ratios: Ratios) -> Self {
        Self { ratios: Some(ratios), ..Self::default() }
    }

    /// `alpha M + beta K`.
    pub fn rayleigh(alpha: f64, beta: f64) -> Self {
        Self { alpha, beta, ..Self::default() }
    }

    /// Refuses impossible values, and warns of unlikely ones.
    #[doc(hidden)]
    pub fn check(&self, warnings: &mut Warnings) -> Result<()> {
        let ratios = match &self.ratios {
            None => Vec::new(),
            Some(Ratios::Uniform(ratio)) => vec![*ratio],
            Some(Ratios::PerMode(ratios)) => ratios.clone(),
            Some(Ratios::ByFrequency(rows)) => {
                if rows.is_empty() || !rows.is_sorted_by(|a, b| a.0 <= b.0) {
                    return Err(Error::input("a damping table needs rows of [hertz, value], in rising frequency"));
                }
                rows.iter().map(|row| row.1).collect()
            }
        };
        if let Some(bad) = ratios.iter().chain([&self.alpha, &self.beta]).find(|v| !(0.0..f64::INFINITY).contains(*v)) {
            return Err(Error::input(format!("damping must be zero or positive, not {bad}")));
        }
        let largest = ratios.iter().fold(0.0_f64, |largest, &ratio| largest.max(ratio));
        if largest >= 0.5 {
            warnings.push(Code::Damping.warning(format!(
                "a damping ratio of {largest} is {} % of critical; if per cent was meant, divide by 100",
                (largest * 1e8).round() / 1e6
            )));
        }
        if self.hysteretic && self.to_ground {
            return Err(Error::input("hysteretic damping acts in the modal springs, so it cannot go to ground"));
        }
        Ok(())
    }

    /// The ratio of each mode. The first `own` are true modes; residual vectors follow them.
    pub(crate) fn ratios_of(&self, eigenvalues: &[f64], own: usize) -> Result<Vec<f64>> {
        Ok(match &self.ratios {
            None => vec![0.0; eigenvalues.len()],
            Some(Ratios::Uniform(ratio)) => vec![*ratio; eigenvalues.len()],
            Some(Ratios::PerMode(ratios)) => {
                if ratios.len() < own.max(1) {
                    let given = ratios.len();
                    return Err(Error::input(format!(
                        "damping lists {given} values, but {own} elastic modes are kept"
                    )));
                }
                (0..eigenvalues.len()).map(|j| ratios[j.min(own.max(1) - 1)]).collect()
            }
            Some(Ratios::ByFrequency(rows)) => eigenvalues.iter().map(|k| interpolate(rows, k.sqrt() / TAU)).collect(),
        })
    }
}

fn interpolate(rows: &[(f64, f64)], x: f64) -> f64 {
    match rows.partition_point(|row| row.0 <= x) {
        0 => rows[0].1,
        after if after == rows.len() => rows[after - 1].1,
        after => {
            let ((x0, y0), (x1, y1)) = (rows[after - 1], rows[after]);
            y0 + (y1 - y0) * (x - x0) / (x1 - x0)
        }
    }
}
