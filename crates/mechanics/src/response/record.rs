//! What a sampled record of the supports' displacement does to the outputs.
//!
//! A table is straight between its rows, so its acceleration is an impulse `a h` at each row, where
//! the motion that was recorded had `a` all along the spacing `h`. An output that follows the
//! acceleration at once lacks that part. A mode gets the same momentum, but with a ripple of
//! `(w h)^2 / 12 + c h / 2` of its static response, and for a fast mode `w h`.

use super::load::mixing;
use super::signal::{Rows, Shape};
use super::{Load, Prescribed, ResponseBounds, Signal, Transient};
use crate::Result;
use crate::linalg::dense;
use crate::state_space::Kind;

/// A table with fewer corners than this within the run is taken to mean them.
const MIN_CORNERS: usize = 8;
/// A smaller change of slope, as a share of the slope, is the round-off of a straight line.
const STRAIGHT: f64 = 1e-9;

/// One column of a load that is a sampled record.
pub struct SampledRecord {
    /// The load's place in its case.
    pub load: usize,
    /// The largest acceleration that the record implies, with the load's scale.
    pub acceleration: f64,
    /// About how far each channel can be from its response to the smooth motion.
    pub errors: Vec<f64>,
}

impl ResponseBounds<'_> {
    pub fn sampled_records(&self, case: &Transient) -> Result<Vec<SampledRecord>> {
        let (model, mut records) = (self.model, Vec::new());
        for (index, load) in case.loads.iter().enumerate() {
            let (Prescribed::Displacement, Shape::Table { rows, .. }) = (load.prescribed, &load.excitation.0) else {
                continue;
            };
            let mix = mixing(model, std::slice::from_ref(load), Signal::width)?;
            let (modal, direct) = (dense::mul(&model.load, &mix), dense::mul(self.direct(), &mix));
            for column in 0..rows.width {
                let Some((acceleration, h)) = implied_acceleration(case, load, rows, column) else { continue };
                let mut errors: Vec<f64> = direct.column(column).iter().map(|gain| gain.abs()).collect();
                for j in (0..model.order()).filter(|&j| model.kinds[j] == Kind::Elastic) {
                    let (k, angle) = (model.stiffness[j], model.stiffness[j].sqrt() * h);
                    let ripple = (angle * angle / 12.0 + 0.5 * model.damping.get(j, j) * h).min(angle);
                    for (channel, error) in errors.iter_mut().enumerate() {
                        let gain = model.output_matrix[0][(channel, j)] / k - model.output_matrix[2][(channel, j)];
                        *error += (gain * modal[(j, column)]).abs() * ripple;
                    }
                }
                errors.iter_mut().for_each(|error| *error *= acceleration);
                records.push(SampledRecord {
                    load: index,
                    acceleration: acceleration * mix.column(column).amax(),
                    errors,
                });
            }
        }
        Ok(records)
    }
}

/// The largest second difference within the run and the spacing there, if the column is a record.
fn implied_acceleration(case: &Transient, load: &Load<Signal>, rows: &Rows, column: usize) -> Option<(f64, f64)> {
    let (times, run) = (&rows.at, case.time(0) - load.delay..=case.time(case.samples() - 1) - load.delay);
    let slope = |row: usize| (rows.row(row + 1)[column] - rows.row(row)[column]) / (times[row + 1] - times[row]);
    let corner = |row: usize| {
        let (change, spacing) = ((slope(row) - slope(row - 1)).abs(), 0.5 * (times[row + 1] - times[row - 1]));
        (change.is_finite() && change > STRAIGHT * slope(row).abs()).then_some((change / spacing, spacing))
    };
    let corners = Vec::from_iter((1..times.len() - 1).filter(|&row| run.contains(&times[row])).filter_map(corner));
    corners.iter().copied().max_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| corners.len() >= MIN_CORNERS)
}
