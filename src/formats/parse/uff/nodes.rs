//! Datasets 15 and 2411, the nodes, with 18 and 2420, their coordinate systems.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::Matrix3;

use super::super::geometry::{self, Kind, Nodes, Point, System};
use super::super::text;
use super::Reader;
use crate::{Code, Error, Result, Warnings};

struct Placed {
    id: i64,
    /// The system of the coordinates; none for the part's own.
    definition: Option<i64>,
    /// The system of the DOFs.
    displacement: i64,
    coordinates: Point,
}

#[derive(Default)]
pub(super) struct Geometry {
    nodes: Vec<Placed>,
    systems: BTreeMap<i64, System>,
    /// Whether LMS or Simcenter Testlab wrote the file.
    from_testlab: bool,
    /// Whether that made a difference.
    transposed: bool,
}

fn kind(code: i64) -> Result<Kind> {
    match code {
        0 => Ok(Kind::Rectangular),
        1 => Ok(Kind::Cylindrical),
        2 => Ok(Kind::Spherical),
        _ => Err(Error::input(format!("{code} is not a type of coordinate system"))),
    }
}

impl Geometry {
    /// Dataset 151 names the programs that made the file.
    pub(super) fn read_header(&mut self, reader: &mut Reader<'_>) -> Result<()> {
        while !reader.at_delimiter() {
            let line = reader.line()?.to_lowercase();
            self.from_testlab |= ["lms test.lab", "simcenter testlab"].iter().any(|name| line.starts_with(name));
        }
        Ok(())
    }

    /// Dataset 15 has a line for each node, and 2411 two.
    pub(super) fn read_nodes(&mut self, reader: &mut Reader<'_>, one_line: bool) -> Result<()> {
        while !reader.at_delimiter() {
            let node = if one_line {
                let line = reader.line()?;
                // The colour can touch a negative x.
                let fields: Vec<&str> = text::touching_numbers(&line).collect();
                let [id, definition, displacement, _, x, y, z] = fields[..] else {
                    return Err(Error::input(format!("expected seven numbers, but found {}", text::quoted(&line))));
                };
                Placed {
                    id: text::integer(id)?,
                    definition: Some(text::integer(definition)?),
                    displacement: text::integer(displacement)?,
                    coordinates: Point::new(text::real(x)?, text::real(y)?, text::real(z)?),
                }
            } else {
                let [id, _, displacement] = reader.integers()?;
                Placed { id, definition: None, displacement, coordinates: reader.reals()?.into() }
            };
            self.nodes.push(node);
        }
        Ok(())
    }

    /// Dataset 18: the origin, a point on x and a point in the xz plane, in a system defined earlier.
    pub(super) fn read_systems_by_points(&mut self, reader: &mut Reader<'_>) -> Result<()> {
        while !reader.at_delimiter() {
            let [id, code, reference] = reader.integers()?;
            reader.skip_lines(1)?;
            let numbers: [f64; 9] = reader.reals()?;
            let basic = (reference == 0 || reference == id).then(System::default);
            let undefined =
                || Error::input(format!("system {id} rests on system {reference}, which is not defined above"));
            let reference = self.systems.get(&reference).copied().or(basic).ok_or_else(undefined)?;
            let [origin, on_x, in_xz] =
                [0, 3, 6].map(|at| reference.to_basic(Point::from_row_slice(&numbers[at..at + 3])));
            let (x, z) = geometry::perpendiculars(on_x - origin, in_xz - origin)?;
            let axes = Matrix3::from_columns(&[x, z.cross(&x), z]);
            self.systems.insert(id, System { kind: kind(code)?, origin, axes });
        }
        Ok(())
    }

    /// Dataset 2420: three rows that are the axes, and one that is the origin.
    pub(super) fn read_systems_by_matrix(&mut self, reader: &mut Reader<'_>) -> Result<()> {
        reader.skip_lines(2)?;
        while !reader.at_delimiter() {
            let [id, code] = reader.integers()?;
            reader.skip_lines(1)?;
            let numbers: [f64; 12] = reader.reals()?;
            let mut axes = Matrix3::from_column_slice(&numbers[..9]);
            let is_rotation = (axes.tr_mul(&axes) - Matrix3::identity()).norm() < 1e-2 && axes.determinant() > 0.0;
            if !is_rotation {
                return Err(Error::input(format!(
                    "the axes of system {id} are not a right-handed set of unit vectors"
                )));
            }
            // Testlab puts the axes in the columns: only then do a wing's sensors point along its normal.
            if self.from_testlab {
                self.transposed |= (axes - axes.transpose()).norm() > 1e-6;
                axes.transpose_mut();
            }
            // The axes are often rounded to single precision.
            let (x, y) = geometry::perpendiculars(axes.column(0).into(), axes.column(1).into())?;
            let (origin, axes) = (Point::from_row_slice(&numbers[9..]), Matrix3::from_columns(&[x, y, x.cross(&y)]));
            self.systems.insert(id, System { kind: kind(code)?, origin, axes });
        }
        Ok(())
    }

    pub(super) fn nodes(&self, warnings: &mut Warnings) -> Result<Nodes> {
        let (mut nodes, mut undefined) = (Nodes::new(), BTreeSet::new());
        let mut system = |id: i64| {
            // Programs that have only a global system call it 0 or 1, and do not define it.
            undefined.extend((id > 1 && !self.systems.contains_key(&id)).then_some(id));
            self.systems.get(&id).copied().unwrap_or_default()
        };
        for node in &self.nodes {
            let position = node.definition.map_or(node.coordinates, |id| system(id).to_basic(node.coordinates));
            geometry::define(&mut nodes, node.id, system(node.displacement).node_at(position))?;
        }
        if let Some(id) = undefined.first() {
            warnings.push(
                Code::DataAssumed.warning(format!(
                    "nodes use coordinate system {id}, which is not defined; the global one is taken"
                )),
            );
        }
        if self.transposed {
            warnings.push(Code::DataAssumed.warning(
                "the file is from Testlab, so the nodes' axes are taken from the columns of dataset 2420, not its rows",
            ));
        }
        Ok(nodes)
    }
}
