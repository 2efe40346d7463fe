//! A component from its matrix files.

use std::collections::HashMap;
use std::path::Path;

use rayon::prelude::*;

use super::matrix::{self, Purpose};
use super::parse::dofs::{self, DofList};
use super::parse::limits;
use super::parse::stored::{Size, Stored};
use super::{Source, file, internal_nodes, nodes};
use crate::linalg::SparseMatrix;
use crate::model::{Component, Dof};
use crate::{Code, Result, Warnings};

/// The files that an FE program wrote for one component.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct MatrixFiles {
    /// The mass matrix.
    pub mass: Source,
    /// The stiffness matrix.
    pub stiffness: Source,
    /// The viscous damping matrix.
    pub damping: Option<Source>,
    /// The name of each row: one `node.direction` a line, or an Ansys mapping file.
    pub dofs: Option<Source>,
    /// The nodes' coordinates: a table of id, x, y, z, or the FE deck.
    pub nodes: Option<Source>,
}

impl MatrixFiles {
    /// Mass and stiffness alone.
    pub fn new(mass: impl Into<Source>, stiffness: impl Into<Source>) -> Self {
        Self { mass: mass.into(), stiffness: stiffness.into(), damping: None, dofs: None, nodes: None }
    }
}

/// The mass, stiffness or damping, as its file holds it.
pub(super) struct Part {
    pub(super) role: &'static str,
    /// The file, for messages.
    pub(super) place: String,
    pub(super) stored: Stored,
}

/// The names of a component's rows, and the file that lists them.
pub(super) struct Listing {
    pub(super) dofs: Vec<Dof>,
    pub(super) place: String,
}

/// Reads a component. Matrices that name their DOFs are aligned by name.
///
/// # Errors
/// If a file is missing, damaged or ambiguous, the sizes disagree, or a matrix is not symmetric.
pub fn read_component(files: &MatrixFiles, warnings: &mut Warnings) -> Result<Component> {
    let mut sources = vec![("mass", &files.mass), ("stiffness", &files.stiffness)];
    sources.extend(files.damping.iter().map(|source| ("damping", source)));
    let load = |&(role, source): &(&'static str, &Source)| {
        let mut own = Warnings::new();
        let stored = matrix::load(source, Purpose::Structural, &mut own)?;
        Ok((Part { role, place: source.to_string(), stored }, own))
    };
    let mut parts = Vec::new();
    for loaded in sources.par_iter().map(load).collect::<Vec<Result<_>>>() {
        let (part, own) = loaded?;
        warnings.extend(&own);
        parts.push(part);
    }
    let listing = files.dofs.as_ref().map(|source| read_listing(source, largest_order(&parts))).transpose()?;
    let is_listed = listing.is_some() && parts.iter().all(|part| part.stored.column_names.is_none());
    let mut component = assemble(parts, listing, warnings)?;
    if is_listed {
        component = internal_nodes::set_apart(component);
    } else if !component.has_modal_scalars() {
        warn_of_unused_listing(&files.stiffness.file, warnings);
    }
    let Some(source) = &files.nodes else { return Ok(component) };
    let nodes = nodes::read(source, warnings)?;
    nodes::warn_of_missing(&component, &nodes, &source.file, warnings);
    Ok(component.with_nodes(nodes))
}

/// CalculiX and Ansys write the names of the rows in a file beside the matrices.
fn warn_of_unused_listing(stiffness: &Path, warnings: &mut Warnings) {
    let beside = ["dof", "mapping"].map(|extension| stiffness.with_extension(extension));
    let is_calculix = stiffness.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("sti"));
    if let Some(listing) = beside.iter().find(|path| path.is_file()).or(is_calculix.then_some(&beside[0])) {
        warnings.push(Code::MissingGeometry.warning(format!(
            "without `dofs`, a number in the job means that row of the matrices, not that node of the FE model; \
             add `dofs: {}`, which the FE program writes beside them",
            listing.file_name().unwrap_or_default().to_string_lossy()
        )));
    }
}

fn largest_order(parts: &[Part]) -> usize {
    parts.iter().map(|part| part.stored.nrows).max().unwrap_or(0)
}

fn read_listing(source: &Source, order: usize) -> Result<Listing> {
    let text = file::read_text(&source.file)?;
    let dofs = dofs::parse(&text, source.skip_rows.unwrap_or(0)).and_then(|list| DofList::for_order(list, order));
    Ok(Listing {
        dofs: dofs.map_err(|error| error.or_code(Code::BadFile).in_file(&source.file))?,
        place: source.file.display().to_string(),
    })
}

/// Puts mass, stiffness and perhaps damping, in that order, over one list of DOFs.
pub(super) fn assemble(parts: Vec<Part>, listing: Option<Listing>, warnings: &mut Warnings) -> Result<Component> {
    for Part { role, place, stored } in &parts {
        let named = stored.row_names.is_some() && stored.column_names.is_some();
        if stored.nrows != stored.ncols && !named {
            return Err(Code::BadFile.input(format!("{place}: {role} is {}, but must be square", stored.shape())));
        }
    }
    let entries = parts.iter().map(|part| part.stored.count()).sum();
    let dofs = match listing {
        Some(Listing { dofs, place }) => {
            check_sizes(&parts, dofs.len(), &format!("{place} lists {} DOFs", dofs.len()), warnings)?;
            dofs
        }
        None if parts.iter().any(|part| part.stored.column_names.is_some()) => union_of_names(&parts)?,
        None => {
            let leader = parts.iter().max_by_key(|part| (part.stored.size == Size::Stated, part.stored.nrows));
            let Part { role, place, stored } = leader.unwrap_or(&parts[0]);
            limits::check_filled(stored.nrows, "DOFs", entries).map_err(|error| error.within(place))?;
            check_sizes(&parts, stored.nrows, &format!("{role} is {} in {place}", stored.shape()), warnings)?;
            (1..=stored.nrows as i64).map(Dof::scalar).collect()
        }
    };
    let mut places: Vec<String> = parts.iter().map(|part| part.place.clone()).collect();
    places.dedup();
    let matrices: Vec<Result<SparseMatrix>> = parts.into_par_iter().map(|part| aligned(part, &dofs)).collect();
    let mut matrices = matrices.into_iter();
    let mut next = || matrices.next().transpose();
    let (Some(mass), Some(stiffness), damping) = (next()?, next()?, next()?) else {
        return Err(Code::BadFile.input("a component needs a mass and a stiffness matrix"));
    };
    let component = Component::with_dofs(mass, stiffness, dofs);
    damping
        .into_iter()
        .fold(component, |component, damping| component?.with_damping(damping))
        .map_err(|error| error.within(places.join(", ")))
}

/// Checks each matrix without DOF names against the component's order. `reason` says where that is from.
fn check_sizes(parts: &[Part], order: usize, reason: &str, warnings: &mut Warnings) -> Result<()> {
    let unnamed: Vec<&Part> = parts.iter().filter(|part| part.stored.column_names.is_none()).collect();
    let reached = unnamed.iter().any(|part| part.stored.nrows == order) || unnamed.len() < parts.len();
    for Part { role, place, stored } in unnamed.into_iter().filter(|part| part.stored.nrows != order) {
        let mismatch = format!("{place}: {role} is {}, but {reason}", stored.shape());
        if stored.size != Size::AtLeast || stored.nrows > order || !reached {
            return Err(Code::BadFile.input(mismatch).help("the files must be whole, and come from one run"));
        }
        if *role == "stiffness" {
            warnings.push(
                Code::DataAssumed
                    .warning(format!("{mismatch}; the last DOFs get no stiffness, so check that the file is whole")),
            );
        }
    }
    Ok(())
}

fn union_of_names(parts: &[Part]) -> Result<Vec<Dof>> {
    let mut dofs = Vec::new();
    for Part { role, place, stored } in parts {
        let (Some(rows), Some(columns)) = (&stored.row_names, &stored.column_names) else {
            return Err(Code::BadFile
                .input(format!("{place}: {role} does not name its DOFs, but another matrix does"))
                .help("list its rows in a `dofs` file"));
        };
        dofs.extend(rows.iter().chain(columns));
    }
    dofs.sort_unstable();
    dofs.dedup();
    Ok(dofs)
}

fn aligned(Part { role, place, mut stored }: Part, dofs: &[Dof]) -> Result<SparseMatrix> {
    match (stored.row_names.take(), stored.column_names.take()) {
        (Some(rows), Some(columns)) => {
            let row_of: HashMap<Dof, u32> = dofs.iter().copied().zip(0..).collect();
            let find = |dof: &Dof| {
                let missing =
                    || Code::BadFile.input(format!("{place}: {role} has DOF {dof}, which the list of DOFs lacks"));
                row_of.get(dof).copied().ok_or_else(missing)
            };
            let rows: Vec<u32> = rows.iter().map(find).collect::<Result<_>>()?;
            let columns: Vec<u32> = columns.iter().map(find).collect::<Result<_>>()?;
            stored.renumber(&rows, &columns);
        }
        (Some(_), None) => {
            return Err(Code::BadFile
                .input(format!("{place}: {role} names its rows but only numbers its columns"))
                .help("a DMIG mass, stiffness or damping must have form 1 or 6"));
        }
        _ => {}
    }
    matrix::sparse(Stored { nrows: dofs.len(), ncols: dofs.len(), ..stored }).map_err(|error| error.within(place))
}
