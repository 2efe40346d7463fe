//! Shock spectra, within an output's group.

use hdf5::{Dataset, Group};

use super::h5;
use crate::linalg::Matrix;
use crate::response::{ShockPeaks, ShockSpectrum};

const GROUP: &str = "shock_spectrum";

/// Writes matrices of frequencies x channels in a new group, with their own axis.
fn write_group(
    parent: &Group,
    (hz, hz_unit, ratio): (&[f64], &str, f64),
    channel: &Dataset,
    matrices: &[(&str, &[f64], &str)],
) -> hdf5::Result<()> {
    let group = parent.create_group(GROUP)?;
    h5::set_attribute(&group, "ratio", &ratio)?;
    let axis = h5::axis(&group, "frequency_hz", hz, Some(hz_unit))?;
    (matrices.iter())
        .try_for_each(|&(name, values, unit)| h5::array(&group, name, &[&axis, channel], values, Some(unit)).map(drop))
}

/// One output's shock spectrum in one case, as it is stored.
pub(super) struct Shock {
    pub(super) output: usize,
    pub(super) ratio: f64,
    pub(super) hz: Vec<f64>,
    /// Those that [`MATRICES`] names, each frequencies x channels by rows.
    pub(super) matrices: Vec<Vec<f64>>,
}

pub(super) const MATRICES: [&str; 5] = ["maximax", "max", "min", "pseudo_velocity", "relative_displacement"];

impl Shock {
    pub(super) fn new(output: usize, spectrum: &ShockSpectrum, peaks: &ShockPeaks) -> Self {
        let velocity =
            peaks.relative_displacement.map_with_location(|i, _, z| z * std::f64::consts::TAU * spectrum.hz()[i]);
        let matrices = [&peaks.max.sup(&-&peaks.min), &peaks.max, &peaks.min, &velocity, &peaks.relative_displacement];
        let matrices = matrices.iter().map(|matrix| matrix.transpose().data.into()).collect();
        Self { output, ratio: spectrum.ratio(), hz: spectrum.hz().to_vec(), matrices }
    }

    /// `parent` is the output's group; `None` if it has no spectrum.
    pub(super) fn read(parent: &Group, output: usize) -> hdf5::Result<Option<Self>> {
        if !parent.link_exists(GROUP) {
            return Ok(None);
        }
        let group = parent.group(GROUP)?;
        let matrices = MATRICES.iter().map(|name| h5::read(&group, name)).collect::<hdf5::Result<_>>()?;
        let (ratio, hz) = (group.attr("ratio")?.read_scalar()?, h5::read(&group, "frequency_hz")?);
        Ok(Some(Self { output, ratio, hz, matrices }))
    }

    /// The units are those of the channels, of time and of frequency.
    pub(super) fn write(&self, parent: &Group, channel: &Dataset, [unit, time, hz]: [&str; 3]) -> hdf5::Result<()> {
        let units = [unit, unit, unit, &format!("({unit}) {time}"), &format!("({unit}) {time}^2")];
        let named = MATRICES.into_iter().zip(&self.matrices).zip(units);
        let matrices = Vec::from_iter(named.map(|((name, values), unit)| (name, &values[..], unit)));
        write_group(parent, (&self.hz, hz, self.ratio), channel, &matrices)
    }
}

/// Whether two axes are the same but for round-off, as those of cases that ran on different nodes are.
fn is_alike(first: &[f64], second: &[f64]) -> bool {
    first.len() == second.len() && first.iter().zip(second).all(|(a, b)| (a - b).abs() <= 1e-12 * a.abs())
}

/// The largest `maximax` over cases.
#[derive(Default)]
pub(super) struct ShockEnvelope(Option<(Vec<f64>, String, f64, Matrix)>);

impl ShockEnvelope {
    /// Takes in an output's group of one case.
    pub(super) fn add(&mut self, output: &Group, channels: usize) -> hdf5::Result<()> {
        if !output.link_exists(GROUP) {
            return Ok(());
        }
        let group = output.group(GROUP)?;
        let (hz, values): (Vec<f64>, Vec<f64>) = (h5::read(&group, "frequency_hz")?, h5::read(&group, "maximax")?);
        if values.len() != hz.len() * channels || self.0.as_ref().is_some_and(|known| !is_alike(&known.0, &hz)) {
            return Err(format!("{} does not match the other cases", group.name()).into());
        }
        let values = Matrix::from_row_slice(hz.len(), channels, &values);
        match &mut self.0 {
            Some((.., largest)) => *largest = largest.sup(&values),
            None => {
                self.0 = Some((
                    hz,
                    h5::text(&*group.dataset("frequency_hz")?, "units")?,
                    group.attr("ratio")?.read_scalar()?,
                    values,
                ))
            }
        }
        Ok(())
    }

    pub(super) fn write(&self, parent: &Group, channel: &Dataset, unit: &str) -> hdf5::Result<()> {
        self.0.iter().try_for_each(|(hz, hz_unit, ratio, largest)| {
            write_group(parent, (hz, hz_unit, *ratio), channel, &[("maximax", largest.transpose().as_slice(), unit)])
        })
    }
}
