//! Stationary random response: `S_y = H S_f H*`, on a grid that refines itself.
//!
//! The grid starts from the tables' rows and from points across each resonance. An interval is
//! halved until, for every channel, the trapezoid over it agrees with that over its two halves.
//! Simpson's rule then gives the variance. A channel that is only round-off asks for no points.

mod case;
mod fixed;

use std::f64::consts::TAU;

use nalgebra::DMatrix;

pub use case::{CrossSpectrum, Psd, Random};

use super::{Load, ResponseBounds, Sweep, SweepSolver};
use crate::linalg::{Matrix, dense};
use crate::state_space::Kind;
use crate::{Code, Remedy, Result, Warnings};

/// The disagreement allowed in an interval, as a fraction of its share of the variance.
/// Simpson's rule is far better than the trapezoid that this judges.
const TOLERANCE: f64 = 1e-3;
const MAX_HALVINGS: usize = 24;
/// An RMS below this share of its channel's bound is lost in the round-off of the sums over the modes.
const ROUND_OFF: f64 = 1e-10;
/// Likewise a variance below this share of what correlated loads would give if they did not cancel.
const CANCELLED: f64 = 1e-9;
/// The seeds lie across every resonance, so a grid that grows to this many times their number follows round-off.
const MAX_GROWTH: usize = 500;
/// The most values, frequencies x channels, that a case may hold.
const MAX_VALUES: usize = 400_000_000;

/// A PSD may jump at a row, so each side of it gets a point this share of the frequency away.
const BESIDE: f64 = 1e-9;

/// Points within this share of each other are one. It is below [`BESIDE`], so both sides of a jump stay.
const SAME_POINT: f64 = 1e-10;

/// A modal load below this share of the input's largest is the round-off of a node of the mode.
const UNLOADED: f64 = 1e-10;

/// A mode with a lower damping ratio has none: its peak would be narrower than the grid can resolve.
const UNDAMPED: f64 = 1e-9;

/// Loads that cancel leave round-off of either sign, so this share of their squares keeps the PSD positive.
const CROSS_ROUND_OFF: f64 = 1e-14;

/// The response to random loads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RandomResponse {
    /// The frequencies, rising.
    pub hz: Vec<f64>,
    /// The one-sided PSD per hertz, channels x frequencies.
    pub psd: DMatrix<f64>,
    /// Each channel's root mean square.
    pub rms: Vec<f64>,
    /// Each channel's expected rate of upward zero crossings.
    pub crossing_hz: Vec<f64>,
}

/// The PSD at some frequencies, in the order in which they were computed.
struct Points {
    hz: Vec<f64>,
    values: Vec<f64>,
    channels: usize,
}

impl Points {
    fn at(&self, point: usize) -> &[f64] {
        &self.values[point * self.channels..][..self.channels]
    }

    /// Each channel's integral of `weight(hz)` times the PSD, over intervals of three even points.
    fn simpson<'a>(&self, intervals: impl Iterator<Item = &'a [usize; 3]>, weight: impl Fn(f64) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.channels];
        for interval in intervals {
            for (&point, share) in interval.iter().zip([1.0, 4.0, 1.0]) {
                let factor = share * (self.hz[interval[2]] - self.hz[interval[0]]) / 6.0 * weight(self.hz[point]);
                sums.iter_mut().zip(self.at(point)).for_each(|(sum, value)| *sum += factor * value);
            }
        }
        sums
    }
}

impl SweepSolver<'_> {
    /// The response to random loads, with the RMS good to 0.1 %.
    ///
    /// # Errors
    /// If a load does not suit its input, the cross-spectra are impossible, or a mode in the band has no damping.
    pub fn random(&self, case: &Random, warnings: &mut Warnings) -> Result<RandomResponse> {
        case.check()?;
        let mut points = Points { hz: Vec::new(), values: Vec::new(), channels: self.model.channels() };
        self.evaluate(case, &self.seeds(case)?, &mut points)?;
        let floors = self.variance_floors(case, &points.hz)?;
        let most_points = (MAX_VALUES / points.channels.max(40)).min(MAX_GROWTH * points.hz.len().max(100));
        let mut open: Vec<[usize; 2]> = (1..points.hz.len()).map(|point| [point - 1, point]).collect();
        let mut settled: Vec<[usize; 3]> = Vec::new();
        for halvings in 1.. {
            let first = points.hz.len();
            self.evaluate(
                case,
                &Vec::from_iter(open.iter().map(|ends| 0.5 * (points.hz[ends[0]] + points.hz[ends[1]]))),
                &mut points,
            )?;
            let halved: Vec<[usize; 3]> =
                open.iter().enumerate().map(|(index, ends)| [ends[0], first + index, ends[1]]).collect();
            let mut variance = points.simpson(settled.iter().chain(&halved), |_| 1.0);
            variance.iter_mut().zip(&floors).for_each(|(variance, floor)| *variance = variance.max(*floor));
            let count = (settled.len() + halved.len()) as f64;
            let is_smooth = |&[from, middle, to]: &[usize; 3]| {
                let width = points.hz[to] - points.hz[from];
                let values = points.at(from).iter().zip(points.at(middle)).zip(points.at(to)).zip(&variance);
                values.into_iter().all(|(((a, m), b), total)| {
                    0.25 * width * (a + b - 2.0 * m).abs() <= TOLERANCE * (width * m + total / count)
                })
            };
            let (smooth, rough): (Vec<_>, Vec<_>) = halved.into_iter().partition(is_smooth);
            settled.extend(smooth);
            let gives_up = halvings == MAX_HALVINGS || points.hz.len() + 2 * rough.len() > most_points;
            if let Some(interval) = rough.first().filter(|_| gives_up) {
                warnings.push(Code::FrequencyStep.warning(format!(
                    "the PSD is not resolved near {:.6} Hz, so the RMS may be off by more than 0.1 %",
                    points.hz[interval[1]]
                )));
            }
            if rough.is_empty() || gives_up {
                settled.extend(rough);
                break;
            }
            open = rough.iter().flat_map(|&[from, middle, to]| [[from, middle], [middle, to]]).collect();
        }

        let (variance, moment) =
            (points.simpson(settled.iter(), |_| 1.0), points.simpson(settled.iter(), |hz| hz * hz));
        let mut order: Vec<usize> = (0..points.hz.len()).collect();
        order.sort_by(|&a, &b| points.hz[a].total_cmp(&points.hz[b]));
        Ok(RandomResponse {
            hz: order.iter().map(|&point| points.hz[point]).collect(),
            psd: Matrix::from_iterator(
                points.channels,
                order.len(),
                order.iter().flat_map(|&point| points.at(point)).copied(),
            ),
            crossing_hz: moment
                .iter()
                .zip(&variance)
                .map(|(moment, &variance)| if variance > 0.0 { (moment / variance).sqrt() } else { 0.0 })
                .collect(),
            rms: variance.into_iter().map(f64::sqrt).collect(),
        })
    }

    /// Each channel's variance below which it is round-off.
    fn variance_floors(&self, case: &Random, seeds: &[f64]) -> Result<Vec<f64>> {
        let bounds = ResponseBounds::new(self.model).of_random(case)?;
        let mut floors: Vec<f64> = bounds.into_iter().map(|bound| (ROUND_OFF * bound).powi(2)).collect();
        if !case.cross_spectra.is_empty() {
            let apart = self.rough_rms_on(&Random { cross_spectra: Vec::new(), ..case.clone() }, seeds)?;
            floors.iter_mut().zip(apart).for_each(|(floor, rms)| *floor += CANCELLED * rms * rms);
        }
        Ok(floors)
    }

    /// The tables' rows, twenty points a decade, and points across each resonance.
    fn seeds(&self, case: &Random) -> Result<Vec<f64>> {
        let corners = case.corners();
        let (low, high) = (corners[0], corners[corners.len() - 1]);
        let mut seeds: Vec<f64> = corners.iter().flat_map(|hz| [hz * (1.0 - BESIDE), hz * (1.0 + BESIDE)]).collect();
        seeds.extend((1..).map(|step| low * 10.0_f64.powf(f64::from(step) / 20.0)).take_while(|&hz| hz < high));
        let [stiffness, _, viscous, loss] = &self.diagonal;
        let columns = || case.loads.iter().filter_map(|load| self.model.input_columns(load.input)).flatten();
        for j in (0..stiffness.len()).filter(|&j| self.model.kinds[j] == Kind::Elastic) {
            let omega = stiffness[j].sqrt();
            let (hz, ratio) = (omega / TAU, 0.5 * (viscous[j] / omega + loss[j] / stiffness[j]));
            let is_loaded = columns()
                .any(|column| self.model.load[(j, column)].abs() > UNLOADED * self.model.load.column(column).amax());
            if ratio < UNDAMPED && is_loaded && (low..=high).contains(&hz) {
                return Err(Code::UnboundedResponse
                    .input(format!("the mode at {hz:.6} Hz has no damping, so its random response is unbounded"))
                    .help(Remedy::AddDamping));
            }
            seeds.extend(
                [-3.0, -1.0, 0.0, 1.0, 3.0]
                    .map(|widths| hz * (1.0 + widths * ratio))
                    .into_iter()
                    .filter(|_| ratio >= UNDAMPED),
            );
        }
        seeds.retain(|&hz| hz > low * (1.0 + 2.0 * BESIDE) && hz < high * (1.0 - 2.0 * BESIDE));
        seeds.extend([low, high]);
        seeds.sort_by(f64::total_cmp);
        seeds.dedup_by(|a, b| *a - *b < SAME_POINT * *b);
        Ok(seeds)
    }

    fn evaluate(&self, case: &Random, hz: &[f64], points: &mut Points) -> Result<()> {
        for hz in hz.chunks((4_000_000 / points.channels.max(1)).clamp(64, 20_000)) {
            let mut psd = dense::zeros(points.channels, hz.len());
            // The response to the root of each load's PSD, where a cross-spectrum needs it.
            let mut correlated = vec![None; case.loads.len()];
            for (index, load) in case.loads.iter().enumerate() {
                let (width, columns) =
                    (load.excitation.width(), self.model.input_columns(load.input).map_or(0, |columns| columns.len()));
                load.check_width(width, columns)?;
                for (column, root) in load.excitation.roots.iter().enumerate() {
                    let scale = (0..columns)
                        .map(|at| f64::from(at % width == column) * load.scale[at % load.scale.len()])
                        .collect();
                    let source = Load {
                        input: load.input,
                        excitation: root.clone(),
                        scale,
                        delay: load.delay,
                        prescribed: load.prescribed,
                        handle: load.handle,
                    };
                    let response =
                        self.response(&Sweep::at(hz.to_vec())?.with_load(source), &mut Warnings::new())?.transpose();
                    psd.zip_apply(&response, |sum, value| *sum += value.norm_sqr());
                    correlated[index] =
                        case.cross_spectra.iter().any(|cross| cross.loads.contains(&index)).then_some(response);
                }
            }
            for cross in &case.cross_spectra {
                let [Some(first), Some(second)] = cross.loads.map(|load| correlated[load].as_ref()) else { continue };
                for (point, mut sums) in psd.column_iter_mut().enumerate() {
                    let correlation =
                        Some(cross.correlation(case, hz[point])).filter(|value| value.is_finite()).unwrap_or_default();
                    sums.zip_zip_apply(&first.column(point), &second.column(point), |sum, a, b| {
                        *sum += 2.0 * (correlation * b * a.conj()).re + CROSS_ROUND_OFF * (a.norm_sqr() + b.norm_sqr());
                    });
                }
            }
            points.hz.extend(hz);
            points.values.extend(psd.iter().map(|value| value.max(0.0)));
        }
        Ok(())
    }
}
