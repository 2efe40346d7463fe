//! Node coordinates, from a table or an FE deck.

use std::collections::BTreeSet;
use std::path::Path;

use super::Source;
use super::file::{self, Opened};
use super::matrix::{self, Purpose};
use super::parse::abaqus::AbaqusDeck;
use super::parse::geometry::{self, Nodes};
use super::parse::nastran::Bulk;
use super::parse::table::{self, Sheet};
use super::parse::{Document, uff};
use crate::model::{Component, Direction, Node, NodeId};
use crate::{Code, Error, Result, Warnings};

pub(super) fn read(source: &Source, warnings: &mut Warnings) -> Result<Nodes> {
    file::naming(&source.file, warnings, |warnings| {
        let nodes = match file::open(&source.file)? {
            Opened::Document(Document::Nastran(text)) => file::read_deck::<Bulk>(&source.file, &text)?.nodes()?,
            Opened::Document(Document::Abaqus(text)) => {
                file::read_deck::<AbaqusDeck>(&source.file, &text)?.nodes(warnings)
            }
            Opened::Document(Document::Universal(bytes)) => uff::parse(&bytes)?.nodes(warnings)?,
            Opened::Document(Document::Plain(text)) => {
                from_sheet(&table::parse(&text, &source.layout(true), warnings)?)?
            }
            other => from_sheet(&Sheet::of(matrix::one_of(other, source, Purpose::Rectangular, warnings)?)?)?,
        };
        if nodes.is_empty() { Err(Error::input("the file defines no nodes")) } else { Ok(nodes) }
    })
}

fn from_sheet(sheet: &Sheet) -> Result<Nodes> {
    if sheet.width < 4 {
        return Err(Error::input(format!("the table has {} columns, but needs four: id, x, y, z", sheet.width)));
    }
    let named = |names: &[&str]| names.iter().find_map(|name| sheet.column(name).ok());
    let columns = match [named(&["x"]), named(&["y"]), named(&["z"])] {
        [Some(x), Some(y), Some(z)] => {
            let first_other = (0..4).find(|column| ![x, y, z].contains(column)).unwrap_or(0);
            [named(&["id", "node", "grid"]).unwrap_or(first_other), x, y, z]
        }
        _ if sheet.width == 4 => [0, 1, 2, 3],
        _ => {
            return Err(Error::input(format!("the table has {} columns, but needs four: id, x, y, z", sheet.width))
                .help("or name them `id`, `x`, `y` and `z` in a header row"));
        }
    };
    // Ansys lists a node's rotated frame as these angles.
    for column in ["thxy", "thyz", "thzx"].into_iter().filter_map(|name| sheet.column(name).ok()) {
        if let Some(row) = sheet.take(&[column])?.iter().position(|&angle| angle != 0.0) {
            return Err(sheet.at_row(row, Error::input("the node's frame is rotated, which a table cannot convey")));
        }
    }
    let mut nodes = Nodes::new();
    for (row, cells) in sheet.take(&columns)?.chunks_exact(4).enumerate() {
        let added = if cells[0].fract() == 0.0 && cells[0].abs() < 1e15 {
            geometry::define(&mut nodes, cells[0] as i64, Node::at([cells[1], cells[2], cells[3]]))
        } else {
            Err(Error::input(format!("{} is not a node number", cells[0])))
        };
        added.map_err(|error| sheet.at_row(row, error))?;
    }
    Ok(nodes)
}

/// Warns of nodes that have spatial DOFs but no coordinates. Internal nodes never have any.
pub(super) fn warn_of_missing(component: &Component, nodes: &Nodes, file: &Path, warnings: &mut Warnings) {
    let spatial = || component.dofs.iter().filter(|dof| dof.direction != Direction::Scalar).map(|dof| dof.node);
    let missing: BTreeSet<NodeId> = spatial().filter(|node| node.0 >= 0 && !nodes.contains_key(node)).collect();
    if let Some(first) = missing.first() {
        warnings.push(Code::MissingGeometry.warning(format!(
            "{}: no coordinates for {} of the component's nodes, such as {first}; their DOFs are taken along the basic axes",
            file.display(),
            missing.len()
        )));
    } else if spatial().next().is_none() && !nodes.is_empty() {
        warnings.push(Code::MissingGeometry.warning(format!(
            "{}: the coordinates are of no use, as the matrix rows have no directions; add a `dofs` file",
            file.display()
        )));
    }
}
