//! The bulk data that names a superelement's rows and places its grids.

use std::collections::BTreeSet;

use nalgebra::Matrix3;

use super::super::parse::nastran::NOTE;
use crate::model::{Component, Direction, Dof};
use crate::{Code, Result};

/// The nearest number that fits sixteen columns, in Nastran's short forms if they hold more digits.
fn real(value: f64) -> String {
    let plain = |decimals: usize| {
        let digits = format!("{value:.decimals$}");
        let digits = digits.trim_end_matches('0');
        if value != 0.0 && value.abs() < 1.0 { digits.replacen("0.", ".", 1) } else { digits.to_owned() }
    };
    let scientific = |decimals: usize| format!("{value:.decimals$e}").replace("e-", "-").replace('e', "+");
    let form: &dyn Fn(usize) -> String =
        if value == 0.0 || (1e-3..1e13).contains(&value.abs()) { &plain } else { &scientific };
    (1..16).rev().map(form).find(|text| text.len() <= 16).unwrap_or_default()
}

/// Appends a card, in small field if all its fields fit and in large field otherwise.
fn card(text: &mut String, name: &str, fields: &[String], large: bool) -> Result<()> {
    if let Some(field) = fields.iter().find(|field| field.len() > 16) {
        return Err(Code::ExportLimit.input(format!("{field} is too long for a field of {name}")));
    }
    let large = large || fields.iter().any(|field| field.len() > 8);
    let (width, star, continuation) = if large { (16, "*", "*") } else { (8, "", "+") };
    for (index, line) in fields.chunks(64 / width).enumerate() {
        let first = if index == 0 { format!("{name}{star}") } else { continuation.to_owned() };
        let fields: String = line.iter().map(|field| format!("{field:>width$}")).collect();
        text.extend([format!("{first:8}{fields}").trim_end(), "\n"]);
    }
    Ok(())
}

/// Pairs of id and components. A pair's components must ascend, so a grid may need several.
fn extrn(dofs: &[Dof]) -> Vec<String> {
    let same_pair =
        |a: &Dof, b: &Dof| a.node == b.node && a.direction < b.direction && b.direction != Direction::Scalar;
    let digit = |dof: &Dof| dof.direction.axis().map_or(0, |axis| axis + 1).to_string();
    dofs.chunk_by(same_pair).flat_map(|pair| [pair[0].node.to_string(), pair.iter().map(digit).collect()]).collect()
}

fn geometry(text: &mut String, component: &Component) -> Result<()> {
    let mut systems = 0;
    for (id, node) in &component.nodes {
        let turned = node.frame != Matrix3::identity();
        if turned {
            systems += 1;
            let (z, x) = (node.frame.column(2), node.frame.column(0));
            let points = [0.0; 3].into_iter().chain(z.iter().chain(&x).copied()).map(real);
            card(
                text,
                "CORD2R",
                &[systems.to_string(), "0".into()].into_iter().chain(points).collect::<Vec<_>>(),
                true,
            )?;
        }
        let [x, y, z] = [0, 1, 2].map(|axis| real(node.position[axis]));
        card(text, "GRID", &[id.to_string(), "0".into(), x, y, z, if turned { systems } else { 0 }.to_string()], true)?;
    }
    let scalars = component.dofs.iter().filter(|dof| dof.direction == Direction::Scalar);
    scalars
        .map(|dof| dof.node.to_string())
        .collect::<Vec<_>>()
        .chunks(8)
        .try_for_each(|ids| card(text, "SPOINT", ids, false))
}

/// The table of a displacement recovery matrix: its size, its columns, and the points in its rows.
fn table(text: &mut String, name: &str, points: &BTreeSet<(i64, bool)>, ncols: usize) -> Result<()> {
    let mut record = |number: &str, words: Vec<String>| {
        let fields = [name.to_owned(), number.to_owned()].into_iter().chain(words).chain(["ENDREC".to_owned()]);
        card(text, "DTI", &fields.collect::<Vec<_>>(), false)
    };
    let words = |words: &[&str]| words.iter().map(|&word| word.to_owned()).collect::<Vec<_>>();
    let (nrows, columns) = ((6 * points.len()).to_string(), ncols.to_string());
    record("0", words(&[&nrows, &columns, "32767", "0", "7", "0", "PHIP", "", "7", "", "", "REAL", "1"]))?;
    record("1", (1..=ncols).flat_map(|column| [column.to_string(), "0.".to_owned()]).collect())?;
    let mut items = words(&["", "", "", "", "", "", "TYPE", "ID", "COMP", "ROW", "TYPE", "ID", "COMP", "ROW"]);
    for (index, &(id, scalar)) in (0..).zip(points) {
        items.extend([1 + i64::from(scalar), id, 6, 6 * index + 1].map(|number| number.to_string()));
    }
    record("2", items)
}

/// `points` are the ids in the displacement recovery matrix, each with whether it is scalar, and `absent`
/// the DOFs there that only fill up a grid's six rows.
pub(super) fn text(
    component: &Component,
    table_name: &str,
    points: &BTreeSet<(i64, bool)>,
    absent: &[Dof],
) -> Result<String> {
    let mut text =
        String::from("$ External superelement, written by modeweld. A grid without a GRID card has no known place.\n");
    let mut notes: Vec<String> = absent.iter().map(|dof| format!("ABSENT {dof}")).collect();
    if component.round_off.arithmetic != crate::model::RoundOff::FOREIGN {
        notes.push(format!("PRECISION {:e}", component.round_off.arithmetic));
    }
    for (name, recovery) in &component.recoveries {
        notes.extend(
            recovery.labels.iter().map(|label| format!("LABEL {name} {}", label.replace(char::is_control, " "))),
        );
    }
    text.extend(notes.iter().flat_map(|note| [NOTE, note, "\n"]));
    geometry(&mut text, component)?;
    if !points.is_empty() {
        table(&mut text, table_name, points, component.dofs.len())?;
    }
    // Last, so that a file that is cut off anywhere lists too few DOFs and is refused.
    card(&mut text, "EXTRN", &extrn(&component.dofs), false)?;
    Ok(text)
}
