//! A reduced component as Nastran's EXTSEOUT delivers it: matrices, and bulk data that names their rows.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::component::{self, Listing, Part};
use super::file::{self, Opened};
use super::matrix::{self, Purpose};
use super::parse::nastran::{Bulk, Item};
use super::parse::stored::Stored;
use super::source::listed;
use super::{Source, hdf5, nodes};
use crate::linalg::SparseMatrix;
use crate::model::{Component, Dof, Recovery};
use crate::{Code, Error, Result, Warnings};

/// Where the derived DOFs are written if a component has a recovery matrix `MUG1` of its own.
pub(super) const SPARE_MATRIX: &str = "MDERIVED";
/// This program's names for a component's further square matrices: hysteretic damping, its viscous
/// equivalent, static mass and boundary mass.
pub(super) const EXTRA_MATRICES: [&str; 4] = ["MWLOSS", "MWEQUIV", "MWSTATIC", "MWBOUND"];
/// This program's name for the six rigid motions of the rows, one in each row of the matrix.
pub(super) const RIGID_MATRIX: &str = "MWRIGID";

/// Whether a name is that of the matrix with this letter: `K` is `KXX` or `KAA`, also with `X` or digits after it.
fn is_named(name: &str, letter: &str) -> bool {
    let suffix = ["XX", "AA"].iter().find_map(|set| name.strip_prefix(letter)?.strip_prefix(set));
    suffix.is_some_and(|suffix| suffix == "X" || suffix.bytes().all(|byte| byte.is_ascii_digit()))
}

/// Whether a name is that of a matrix with a column for each load, not for each DOF.
fn is_load(name: &str) -> bool {
    const LOADS: [&str; 13] =
        ["PX", "PA", "PAX", "VA", "VAX", "RVA", "RVAX", "GPXX", "GDXX", "MUG1O", "MEF1O", "MES1O", "MEE1O"];
    LOADS.contains(&name.trim_end_matches(|c: char| c.is_ascii_digit()))
}

/// Whether a matrix of this name would be read back as a recovery matrix of the same name.
pub(super) fn is_recovery_name(name: &str) -> bool {
    let taken = [SPARE_MATRIX, RIGID_MATRIX].contains(&name)
        || EXTRA_MATRICES.contains(&name)
        || is_load(name)
        || ["M", "K", "B", "K4"].iter().any(|letter| is_named(name, letter));
    !taken && !name.contains(char::is_lowercase)
}

/// Reads a superelement: its matrices from OP4 or DMIG, and its DOFs, grids and recovery tables from the
/// `.pch` or `.asm` file. The two paths may be the same.
///
/// # Errors
/// If a file is missing or damaged, lacks the mass or stiffness, or does not fit the other.
pub fn read_superelement(matrices: &Path, bulk: &Path, warnings: &mut Warnings) -> Result<Component> {
    let text = file::read_text(bulk)?;
    let in_bulk = |error: Error| error.or_code(Code::BadFile).in_file(bulk);
    let cards = file::read_deck::<Bulk>(bulk, &text).map_err(in_bulk)?;
    let (parts, others) = file::naming(matrices, warnings, |warnings| sorted_out(matrices, warnings))?;

    let named = parts.iter().all(|part| part.stored.column_names.is_some());
    let dofs = file::naming(bulk, warnings, |warnings| match cards.boundary(warnings)? {
        None if !named => Err(Code::BadFile
            .input("no EXTRN or SECONCT card names the rows of the matrices")
            .help("`bulk` must be the .pch or .asm file that EXTSEOUT wrote")),
        dofs => Ok(dofs),
    })?;
    let listing = dofs.map(|dofs| Listing { dofs, place: bulk.display().to_string() });
    let listed = listing.as_ref().map(|listing| listing.dofs.len());
    let is_misnamed = !cards.has_extrn() && listed.is_some_and(|count| count != parts[0].stored.nrows);
    let component = component::assemble(parts, listing, warnings).map_err(|error| match is_misnamed {
        true => error.help(
            "SECONCT does not say which DOFs of a grid are on the boundary, so six were assumed; \
             give the .pch file as `bulk`, whose EXTRN card does",
        ),
        false => error,
    })?;

    let nodes = cards.nodes().map_err(in_bulk)?;
    nodes::warn_of_missing(&component, &nodes, bulk, warnings);
    let mut component = component.with_nodes(nodes);
    component.superelement = true;
    component.round_off.arithmetic = cards.notes.precision.unwrap_or(component.round_off.arithmetic);
    let mut recoveries = recoveries(others, &component, warnings).map_err(|error| error.in_file(matrices))?;
    take_extras(&mut component, &mut recoveries).map_err(|error| error.in_file(matrices))?;
    for (name, weights) in recoveries {
        add_recovery(&mut component, name, weights, &cards).map_err(in_bulk)?;
    }
    Ok(component)
}

/// The mass, stiffness and damping, and all the other matrices.
fn sorted_out(path: &Path, warnings: &mut Warnings) -> Result<(Vec<Part>, Vec<Stored>)> {
    let mut all = match file::open(path)? {
        Opened::Hdf5 => hdf5::read_all(path)?.collect::<Result<_>>()?,
        Opened::Document(document) => matrix::all_of(document, &Source::new(path), Purpose::Structural, warnings)?,
    };
    all.iter_mut().for_each(|stored| stored.name.make_ascii_uppercase());
    let held = listed(&all.iter().map(|stored| stored.name.as_str()).collect::<Vec<_>>());
    let mut take = |letter: &str| -> Result<Option<Stored>> {
        let mut found: Vec<Stored> = all.extract_if(.., |stored| is_named(&stored.name, letter)).collect();
        found.sort_by_key(is_placeholder);
        if found.get(1).is_some_and(|second| !is_placeholder(second)) {
            return Err(Code::BadFile
                .input(format!("the file holds both `{}` and `{}`", found[0].name, found[1].name))
                .help("a superelement's file must hold one model; or choose the matrices by name, under `matrices`"));
        }
        Ok(found.into_iter().next())
    };
    let part = |role, stored: Stored| -> Result<Part> {
        stored.check_real()?;
        Ok(Part { role, place: format!("{} ({})", path.display(), stored.name), stored })
    };
    let mut parts = Vec::new();
    for (role, letter) in [("mass", "M"), ("stiffness", "K")] {
        let missing =
            || Code::BadFile.input(format!("there is no {role}, {letter}XX or {letter}AA; the file holds {held}"));
        parts.push(part(role, take(letter)?.ok_or_else(missing)?)?);
    }
    if let Some(damping) = take("B")?.filter(|stored| !is_placeholder(stored)) {
        parts.push(part("damping", damping)?);
    }
    if let Some(Stored { name, .. }) = take("K4")?.filter(|stored| !stored.is_null()) {
        warnings.push(
            Code::DataIgnored.warning(format!(
                "the structural damping `{name}` is not used; give the component a `damping` instead"
            )),
        );
    }
    all.retain(|stored| !is_placeholder(stored) && !is_load(&stored.name));
    Ok((parts, all))
}

/// Nastran writes a null 1 x 1 matrix in place of one that it does not have.
fn is_placeholder(stored: &Stored) -> bool {
    stored.nrows <= 1 && stored.ncols <= 1 && stored.is_null()
}

/// The matrices that act on the component's DOFs, as matrix rows x channels.
fn recoveries(
    others: Vec<Stored>,
    component: &Component,
    warnings: &mut Warnings,
) -> Result<BTreeMap<String, SparseMatrix>> {
    let (mut found, mut repeated) = (BTreeMap::new(), BTreeSet::new());
    for stored in others {
        let mut name = stored.name.clone();
        if stored.row_names.is_some() {
            // DMIG holds the transposes, as MUG1T and so on.
            let Some(stem) = name.strip_suffix('T') else { continue };
            name = stem.to_owned();
        } else if stored.ncols != component.dofs.len() && !["MUG1", "MEF1", "MES1"].contains(&name.as_str()) {
            continue;
        }
        if stored.check_real().is_ok() {
            let weights = matrix::selection(stored, component, true).map_err(|error| error.within(&name))?;
            if found.insert(name.clone(), weights).is_some() {
                repeated.insert(name);
            }
        }
    }
    for name in repeated {
        warnings.push(
            Code::DataIgnored
                .warning(format!("`{name}` occurs more than once, so it is not among the recovery matrices")),
        );
        found.remove(&name);
    }
    Ok(found)
}

fn take_extras(component: &mut Component, found: &mut BTreeMap<String, SparseMatrix>) -> Result<()> {
    let mut take = |name: &str, nrows: usize| match found.remove(name) {
        Some(transpose) if transpose.ncols() != nrows => {
            Err(Code::BadFile.input(format!("`{name}` has {} rows, but needs {nrows}", transpose.ncols())))
        }
        transpose => Ok(transpose),
    };
    let extras = &mut component.extras;
    let places = [&mut extras.loss, &mut extras.equivalent_damping, &mut extras.static_mass, &mut extras.boundary_mass];
    for (name, place) in EXTRA_MATRICES.into_iter().zip(places) {
        *place = take(name, component.dofs.len())?.map(|transpose| transpose.transpose());
    }
    extras.rigid_motion = take(RIGID_MATRIX, 6)?.map(|motions| motions.to_dense());
    Ok(())
}

fn add_recovery(component: &mut Component, name: String, weights: SparseMatrix, cards: &Bulk) -> Result<()> {
    let channels = weights.ncols();
    let mut labels: Vec<String> = (1..=channels).map(|row| format!("{name}.{row}")).collect();
    let holds_dofs = name == "MUG1" || name == SPARE_MATRIX;
    let table = name.strip_prefix('M').map(|stem| format!("T{stem}")).unwrap_or_default();
    for Item { kind, id, rows } in cards.items(&table, channels)? {
        for (place, row) in rows.enumerate() {
            if !holds_dofs {
                labels[row] = row_label(&name, kind, id, place);
                continue;
            }
            // A scalar point takes six rows, like a grid, and uses the first.
            let dof = if kind == 2 { (place == 0).then(|| Dof::scalar(id)) } else { Dof::all(id).get(place).copied() };
            labels[row] = dof.map_or_else(|| format!("{id}.unused{}", place + 1), |dof| dof.to_string());
            if let Some(dof) = dof.filter(|&dof| component.row_of(dof).is_none() && !cards.notes.absent.contains(&dof))
            {
                component.derived.insert(dof, weights.column(row).collect());
            }
        }
    }
    if let Some(noted) = cards.notes.labels.get(&name).filter(|noted| noted.len() == channels) {
        labels.clone_from(noted);
    }
    if name != SPARE_MATRIX {
        component.recoveries.insert(name, Recovery { weights, labels });
    }
    Ok(())
}

/// `element.quantity` where the rows of that element type are known, and else `element.row`.
fn row_label(matrix: &str, element_type: i64, id: i64, place: usize) -> String {
    let quantities: &[&str] = match (matrix, element_type) {
        // CROD, CTUBE, CONROD
        ("MEF1", 1 | 3 | 10) => &["axial", "torque"],
        // CELAS1 to CELAS4
        ("MEF1", 11..=14) => &["force"],
        // CQUAD4, CTRIA3
        ("MEF1", 33 | 74) => &["fx", "fy", "fxy", "mx", "my", "mxy", "qx", "qy"],
        // CBAR
        ("MEF1", 34) => &["moment_a1", "moment_a2", "moment_b1", "moment_b2", "shear_1", "shear_2", "axial", "torque"],
        ("MES1", 34) => &["a_c", "a_d", "a_e", "a_f", "axial", "b_c", "b_d", "b_e", "b_f"],
        // CBUSH
        ("MEF1", 102) => &["fx", "fy", "fz", "mx", "my", "mz"],
        _ => &[],
    };
    quantities.get(place).map_or_else(|| format!("{id}.{}", place + 1), |quantity| format!("{id}.{quantity}"))
}
