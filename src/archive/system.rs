//! `/system`: the modes.

use hdf5::Group;
use nalgebra::{Matrix6, Vector6};

use super::h5;
use crate::model::Direction;
use crate::system::System;

/// A system's modes, as they are stored and shown. Unknown entries are NaN.
#[derive(Clone, Debug)]
pub(crate) struct ModeTable {
    pub(crate) frequency_hz: Vec<f64>,
    /// From all sources; NaN for a rigid mode. `None` in an older file, and for a component's own modes.
    pub(crate) damping_ratio: Option<Vec<f64>>,
    /// Hurty's formula, wherever it was evaluated, and whether it can be trusted there.
    pub(crate) estimate: Vec<f64>,
    pub(crate) trusted: Vec<bool>,
    pub(crate) origin: [f64; 3],
    /// Each mode's elastic-rigid coupling at unit modal mass.
    pub(crate) coupling: Vec<Vector6<f64>>,
    pub(crate) rigid_mass: Matrix6<f64>,
}

impl ModeTable {
    pub(crate) fn of(system: &System, origin: [f64; 3]) -> Self {
        let (errors, mass) = (system.frequency_errors(), system.effective_mass().about(origin));
        Self {
            frequency_hz: system.frequencies_hz(),
            damping_ratio: Some(system.damping_ratios()),
            estimate: errors.iter().map(|error| error.estimate).collect(),
            trusted: errors.iter().map(|error| error.trusted).collect(),
            origin,
            coupling: mass.coupling(),
            rigid_mass: mass.total(),
        }
    }

    /// Hurty's estimate where it can be trusted.
    pub(crate) fn frequency_error(&self) -> Vec<f64> {
        self.estimate
            .iter()
            .zip(&self.trusted)
            .map(|(&estimate, &trusted)| if trusted { estimate } else { f64::NAN })
            .collect()
    }

    pub(crate) fn mass_matrices(&self) -> impl Iterator<Item = Matrix6<f64>> {
        self.coupling.iter().map(|row| row * row.transpose())
    }

    pub(crate) fn effective_mass(&self) -> Vec<[f64; 6]> {
        self.mass_matrices().map(|matrix| matrix.diagonal().into()).collect()
    }

    pub(crate) fn residual_mass(&self) -> Matrix6<f64> {
        self.rigid_mass - self.mass_matrices().sum::<Matrix6<f64>>()
    }

    /// The share of the rigid mass in each mode and those before it; 0 in a direction without mass.
    pub(crate) fn cumulative_fraction(&self) -> Vec<[f64; 6]> {
        let mut sum = [0.0; 6];
        let add = |mass: [f64; 6]| {
            sum.iter_mut().zip(mass).for_each(|(sum, mass)| *sum += mass);
            std::array::from_fn(|axis| self.fraction(sum[axis], axis))
        };
        self.effective_mass().into_iter().map(add).collect()
    }

    pub(crate) fn fraction(&self, mass: f64, axis: usize) -> f64 {
        // A moment of inertia that is round-off beside the others is none.
        let (total, alike) =
            (self.rigid_mass[(axis, axis)], self.rigid_mass.diagonal().fixed_rows::<3>(axis / 3 * 3).amax());
        if total <= 1e-14 * alike { 0.0 } else { mass / total }
    }

    pub(super) fn read(group: &Group) -> hdf5::Result<Self> {
        let (frequency_hz, origin): (Vec<f64>, Vec<f64>) =
            (h5::read(group, "frequency_hz")?, group.attr("origin")?.read_raw()?);
        let sized = |name: &str, length: usize| match h5::read::<f64>(group, name)? {
            values if values.len() == length => Ok(values),
            _ => Err(hdf5::Error::from(format!("`{name}` has the wrong size"))),
        };
        let count = frequency_hz.len();
        Ok(Self {
            damping_ratio: group.link_exists("damping_ratio").then(|| sized("damping_ratio", count)).transpose()?,
            estimate: sized("frequency_error_unchecked", count)?,
            trusted: sized("frequency_error", count)?.iter().map(|error| error.is_finite()).collect(),
            origin: origin.try_into().map_err(|_| "`origin` has the wrong size")?,
            coupling: sized("participation", 6 * count)?.chunks(6).map(Vector6::from_column_slice).collect(),
            rigid_mass: Matrix6::from_column_slice(&sized("rigid_mass", 36)?),
            frequency_hz,
        })
    }

    /// `units` names those of frequency, mass and length.
    pub(super) fn write(&self, group: &Group, [frequency, mass, length]: [&str; 3]) -> hdf5::Result<()> {
        let mode = h5::axis(group, "mode", &Vec::from_iter(1..=self.frequency_hz.len() as i64), None)?;
        let names = h5::texts(Direction::SPATIAL.map(|direction| direction.to_string()));
        let (row, column) = (h5::axis(group, "direction", &names, None)?, h5::axis(group, "direction2", &names, None)?);
        group.new_attr_builder().with_data(&self.origin[..]).create("origin")?;
        let mass = format!("{mass}, {mass} {length}^2");
        let matrices: Vec<f64> = self.mass_matrices().flat_map(|matrix| matrix.data.0).flatten().collect();
        let coupling: Vec<f64> = self.coupling.iter().flatten().copied().collect();
        h5::array(group, "frequency_hz", &[&mode], &self.frequency_hz, Some(frequency))?;
        if let Some(ratios) = &self.damping_ratio {
            h5::array(group, "damping_ratio", &[&mode], ratios, Some("1"))?;
        }
        h5::array(group, "frequency_error", &[&mode], &self.frequency_error(), Some("1"))?;
        h5::array(group, "frequency_error_unchecked", &[&mode], &self.estimate, Some("1"))?;
        h5::array(group, "participation", &[&mode, &row], &coupling, Some(&format!("sqrt({mass})")))?;
        h5::array(group, "effective_mass", &[&mode, &row], self.effective_mass().as_flattened(), Some(&mass))?;
        h5::array(
            group,
            "cumulative_mass_fraction",
            &[&mode, &row],
            self.cumulative_fraction().as_flattened(),
            Some("1"),
        )?;
        h5::array(group, "effective_mass_matrix", &[&mode, &row, &column], &matrices, Some(&mass))?;
        h5::array(group, "rigid_mass", &[&row, &column], self.rigid_mass.as_slice(), Some(&mass))?;
        h5::array(group, "residual_mass", &[&row, &column], self.residual_mass().as_slice(), Some(&mass)).map(drop)
    }
}
