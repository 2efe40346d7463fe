//! The scatter of the peaks over a family of cases, and its normal tolerance limit.
//!
//! `mean + k deviation` exceeds the fraction P of a normal population with confidence C when
//! `sqrt(n) k` is the C quantile of the noncentral t distribution with `n - 1` degrees of freedom
//! and noncentrality `sqrt(n) z_P`.

use crate::cases::Membership;
use crate::response::Peaks;

/// Running means and sums of squared deviations (Welford), of the maxima and of the minima.
pub struct Scatter {
    count: usize,
    limit: [f64; 2],
    is_sample: bool,
    means: [Vec<f64>; 2],
    squares: [Vec<f64>; 2],
}

/// One family's statistics for one output: of the maxima, then of the minima.
pub struct Statistics {
    pub family: String,
    pub count: i64,
    /// As [`Membership::limit`].
    pub limit: [f64; 2],
    /// The deviations between the mean and the tolerance limit.
    pub factor: f64,
    /// As [`Membership::is_sample`].
    pub is_sample: bool,
    pub mean: [Vec<f64>; 2],
    pub deviation: [Vec<f64>; 2],
    pub limits: [Vec<f64>; 2],
}

impl Scatter {
    pub fn new(channels: usize, &Membership { limit, is_sample, .. }: &Membership) -> Self {
        let zeros = [vec![0.0; channels], vec![0.0; channels]];
        Self { count: 0, limit, is_sample, means: zeros.clone(), squares: zeros }
    }

    pub fn add(&mut self, peaks: &Peaks) {
        self.count += 1;
        for (side, values) in [&peaks.max, &peaks.min].into_iter().enumerate() {
            for ((mean, squares), value) in self.means[side].iter_mut().zip(&mut self.squares[side]).zip(values) {
                let before = value - *mean;
                *mean += before / self.count as f64;
                *squares += before * (value - *mean);
            }
        }
    }

    /// `None` for one case, which has no scatter.
    pub fn statistics(self, family: String) -> Option<Statistics> {
        let Self { count, limit, is_sample, means: mean, squares } = self;
        let factor = (count > 1).then(|| tolerance_factor(count, limit))?;
        let deviation =
            squares.map(|side| Vec::from_iter(side.iter().map(|squares| (squares / (count - 1) as f64).sqrt())));
        let limits = [(0, 1.0), (1, -1.0)].map(|(side, sign)| {
            mean[side].iter().zip(&deviation[side]).map(|(mean, deviation)| mean + sign * factor * deviation).collect()
        });
        Some(Statistics { family, count: count as i64, limit, factor, is_sample, mean, deviation, limits })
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
