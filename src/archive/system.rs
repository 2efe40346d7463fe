//! `/system`: the modes.

use hdf5::Group;
use nalgebra::{Matrix6, Vector6};

use super::h5;
use crate::analysis::ModeTable;
use crate::model::Direction;

pub(super) fn read(group: &Group) -> hdf5::Result<ModeTable> {
    let (frequency_hz, origin): (Vec<f64>, Vec<f64>) =
        (h5::read(group, "frequency_hz")?, group.attr("origin")?.read_raw()?);
    let sized = |name: &str, length: usize| match h5::read::<f64>(group, name)? {
        values if values.len() == length => Ok(values),
        _ => Err(hdf5::Error::from(format!("`{name}` has the wrong size"))),
    };
    let count = frequency_hz.len();
    Ok(ModeTable {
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
pub(super) fn write(modes: &ModeTable, group: &Group, [frequency, mass, length]: [&str; 3]) -> hdf5::Result<()> {
    let mode = h5::axis(group, "mode", &Vec::from_iter(1..=modes.frequency_hz.len() as i64), None)?;
    let names = h5::texts(Direction::SPATIAL.map(|direction| direction.to_string()));
    let (row, column) = (h5::axis(group, "direction", &names, None)?, h5::axis(group, "direction2", &names, None)?);
    group.new_attr_builder().with_data(&modes.origin[..]).create("origin")?;
    let mass = format!("{mass}, {mass} {length}^2");
    let matrices: Vec<f64> = modes.mass_matrices().flat_map(|matrix| matrix.data.0).flatten().collect();
    let coupling: Vec<f64> = modes.coupling.iter().flatten().copied().collect();
    h5::array(group, "frequency_hz", &[&mode], &modes.frequency_hz, Some(frequency))?;
    if let Some(ratios) = &modes.damping_ratio {
        h5::array(group, "damping_ratio", &[&mode], ratios, Some("1"))?;
    }
    h5::array(group, "frequency_error", &[&mode], &modes.frequency_error(), Some("1"))?;
    h5::array(group, "frequency_error_unchecked", &[&mode], &modes.estimate, Some("1"))?;
    h5::array(group, "participation", &[&mode, &row], &coupling, Some(&format!("sqrt({mass})")))?;
    h5::array(group, "effective_mass", &[&mode, &row], modes.effective_mass().as_flattened(), Some(&mass))?;
    h5::array(
        group,
        "cumulative_mass_fraction",
        &[&mode, &row],
        modes.cumulative_fraction().as_flattened(),
        Some("1"),
    )?;
    h5::array(group, "effective_mass_matrix", &[&mode, &row, &column], &matrices, Some(&mass))?;
    h5::array(group, "rigid_mass", &[&row, &column], modes.rigid_mass.as_slice(), Some(&mass))?;
    h5::array(group, "residual_mass", &[&row, &column], modes.residual_mass().as_slice(), Some(&mass)).map(drop)
}
