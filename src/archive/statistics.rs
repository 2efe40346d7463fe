//! The scatter of the peaks over a family of cases, and its normal tolerance limit.
//!
//! `mean + k deviation` exceeds the fraction P of a normal population with confidence C when
//! `sqrt(n) k` is the C quantile of the noncentral t distribution with `n - 1` degrees of freedom
//! and noncentrality `sqrt(n) z_P`.

use hdf5::{Dataset, Group};

use super::h5;
use crate::response::Peaks;

/// The attribute of a member, and of its family's statistics, that says that they are no random sample.
pub(super) const CHOSEN_VALUES: &str = "chosen_values";

fn is_sample(group: &Group) -> hdf5::Result<bool> {
    Ok(!group.attr_names()?.iter().any(|name| name == CHOSEN_VALUES))
}

/// A case's place in a family.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Membership {
    pub(crate) family: String,
    /// The probability and the confidence of the family's tolerance limit.
    pub(crate) limit: [f64; 2],
    /// Whether the family is a random sample, or is to be taken as one. Only then is its limit shown.
    pub(crate) is_sample: bool,
    /// What this member has for each thing that varies.
    pub(crate) parameters: Vec<(String, Parameter)>,
}

/// A number, or a text such as a file's name.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Parameter {
    Number(f64),
    File(String),
}

impl Membership {
    /// The attributes of the member's group.
    pub(super) fn attributes(&self) -> impl Iterator<Item = (String, Parameter)> {
        let [probability, confidence] = self.limit.map(Parameter::Number);
        let family = Parameter::File(self.family.clone());
        let own = [("family", family), ("probability", probability), ("confidence", confidence)];
        let chosen = (!self.is_sample).then_some((CHOSEN_VALUES, Parameter::Number(1.0)));
        own.into_iter()
            .chain(chosen)
            .map(|(name, value)| (name.to_owned(), value))
            .chain(self.parameters.iter().cloned())
    }

    /// A stored case's family, if it has one, without its values.
    pub(super) fn read(case: &Group) -> hdf5::Result<Option<Self>> {
        if !case.attr_names()?.iter().any(|name| name == "family") {
            return Ok(None);
        }
        Ok(Some(Self {
            family: h5::text(case, "family")?,
            limit: [case.attr("probability")?.read_scalar()?, case.attr("confidence")?.read_scalar()?],
            is_sample: is_sample(case)?,
            parameters: Vec::new(),
        }))
    }
}

/// Running means and sums of squared deviations (Welford), of the maxima and of the minima.
pub(super) struct Scatter {
    count: usize,
    limit: [f64; 2],
    is_sample: bool,
    means: [Vec<f64>; 2],
    squares: [Vec<f64>; 2],
}

/// One family's statistics for one output, as stored: of the maxima, then of the minima.
pub(crate) struct Statistics {
    pub(crate) family: String,
    pub(crate) count: i64,
    pub(crate) limit: [f64; 2],
    /// As [`Membership::is_sample`].
    pub(crate) is_sample: bool,
    pub(crate) mean: [Vec<f64>; 2],
    pub(crate) deviation: [Vec<f64>; 2],
    pub(crate) limits: [Vec<f64>; 2],
}

impl Scatter {
    pub(super) fn new(channels: usize, &Membership { limit, is_sample, .. }: &Membership) -> Self {
        let zeros = [vec![0.0; channels], vec![0.0; channels]];
        Self { count: 0, limit, is_sample, means: zeros.clone(), squares: zeros }
    }

    pub(super) fn add(&mut self, peaks: &Peaks) {
        self.count += 1;
        for (side, values) in [&peaks.max, &peaks.min].into_iter().enumerate() {
            for ((mean, squares), value) in self.means[side].iter_mut().zip(&mut self.squares[side]).zip(values) {
                let before = value - *mean;
                *mean += before / self.count as f64;
                *squares += before * (value - *mean);
            }
        }
    }

    /// One case has no scatter, so nothing is written for it.
    pub(super) fn write(&self, parent: &Group, family: &str, channel: &Dataset, unit: &str) -> hdf5::Result<()> {
        if self.count < 2 {
            return Ok(());
        }
        let (group, factor) =
            (parent.create_group(&format!("families/{family}"))?, tolerance_factor(self.count, self.limit));
        h5::set_attribute(&group, "cases", &(self.count as i64))?;
        for (name, value) in [("probability", self.limit[0]), ("confidence", self.limit[1]), ("factor", factor)] {
            h5::set_attribute(&group, name, &value)?;
        }
        if !self.is_sample {
            h5::set_attribute(&group, CHOSEN_VALUES, &1.0)?;
        }
        for (side, (name, sign)) in [("max", 1.0), ("min", -1.0)].into_iter().enumerate() {
            let deviation: Vec<f64> =
                self.squares[side].iter().map(|squares| (squares / (self.count - 1) as f64).sqrt()).collect();
            let limit: Vec<f64> = self.means[side]
                .iter()
                .zip(&deviation)
                .map(|(mean, deviation)| mean + sign * factor * deviation)
                .collect();
            for (what, values) in [("mean", &self.means[side]), ("deviation", &deviation), ("limit", &limit)] {
                h5::array(&group, &format!("{what}_of_{name}"), &[channel], values, Some(unit))?;
            }
        }
        Ok(())
    }
}

impl Statistics {
    /// All that an output's envelope holds.
    pub(super) fn read_all(envelope: &Group) -> hdf5::Result<Vec<Self>> {
        let names =
            if envelope.link_exists("families") { envelope.group("families")?.member_names()? } else { Vec::new() };
        let read = |family: String| {
            let group = envelope.group(&format!("families/{family}"))?;
            let both = |what: &str| {
                Ok::<_, hdf5::Error>([
                    h5::read(&group, &format!("{what}_of_max"))?,
                    h5::read(&group, &format!("{what}_of_min"))?,
                ])
            };
            let limit = [group.attr("probability")?.read_scalar()?, group.attr("confidence")?.read_scalar()?];
            Ok(Self {
                count: group.attr("cases")?.read_scalar()?,
                limit,
                is_sample: is_sample(&group)?,
                mean: both("mean")?,
                deviation: both("deviation")?,
                limits: both("limit")?,
                family,
            })
        };
        names.into_iter().map(read).collect()
    }
}

fn normal_cdf(x: f64) -> f64 {
    0.5 * libm::erfc(-x / std::f64::consts::SQRT_2)
}

/// Where a rising function reaches `level`.
fn solve(rising: impl Fn(f64) -> f64, level: f64) -> f64 {
    // Halving in asinh(x) covers every size of root alike.
    let (mut low, mut high) = (-30.0_f64, 30.0_f64);
    for _ in 0..56 {
        let middle = 0.5 * (low + high);
        if rising(middle.sinh()) < level { low = middle } else { high = middle }
    }
    low.sinh()
}

/// The one-sided normal tolerance factor for `count` samples.
fn tolerance_factor(count: usize, [probability, confidence]: [f64; 2]) -> f64 {
    const POINTS: i32 = 2000;
    let (z, n, freedom) = (solve(normal_cdf, probability), count as f64, (count - 1) as f64);
    // The sample deviation s, over the population's, has the density exp(freedom (u - s^2 / 2)) in u = ln s.
    let (below, above) = (7.0 / freedom.sqrt() + 30.0 / freedom, (1.0 + 7.0 / freedom.sqrt()).ln());
    let point = |step: i32| {
        let u = -below + (below + above) * f64::from(step) / f64::from(POINTS);
        (u.exp(), (freedom * (u - 0.5 * (2.0 * u).exp_m1())).exp())
    };
    let points: Vec<(f64, f64)> = (0..=POINTS).map(point).collect();
    let total: f64 = points.iter().map(|point| point.1).sum();
    solve(
        |k| points.iter().map(|(s, weight)| weight * normal_cdf(n.sqrt() * (k * s - z))).sum::<f64>() / total,
        confidence,
    )
}

#[cfg(test)]
mod tests {
    /// `scipy.stats.nct.ppf(C, n - 1, norm.ppf(P) * sqrt(n)) / sqrt(n)`.
    #[test]
    fn tolerance_factors_are_scipys() {
        for (count, limit, factor) in [
            (2, [0.99, 0.9], 18.50007758189),
            (5, [0.95, 0.5], 1.77928271609),
            (30, [0.99, 0.9], 2.88372468546),
            (200, [0.99865, 0.5], 3.00478336273),
            (10000, [0.99, 0.9], 2.35126226298),
        ] {
            let ours = super::tolerance_factor(count, limit);
            assert!((ours / factor - 1.0).abs() < 1e-9, "{count} {limit:?}: {ours}");
        }
    }
}
