//! The parts of a structure and the links between them, before any heavy work.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Link, Part, PartId, Tag};
use crate::model::Dof;
use crate::reduction::{self, ReducedPart, Reduction, ReductionCache, Request};
use crate::{Error, Result, Warnings};

/// Parts and their connections. [`Assembly::solve`] turns it into a [`System`](super::System).
#[derive(Clone, Debug, Default)]
pub struct Assembly {
    #[doc(hidden)]
    pub parts: Vec<Part>,
    ids: Vec<PartId>,
    pub(crate) links: Vec<Link>,
    /// Where reductions are kept between runs.
    #[doc(hidden)]
    pub cache: Option<Arc<dyn ReductionCache>>,
    /// What adding parts and connections found.
    #[doc(hidden)]
    pub warnings: Warnings,
}

impl Assembly {
    /// An empty assembly.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a part.
    ///
    /// # Errors
    /// If its name is taken, or it names a DOF that its component lacks.
    pub fn add(&mut self, mut part: Part) -> Result<PartId> {
        if self.parts.iter().any(|other| other.name == part.name) {
            return Err(Error::input(format!("there are two components named `{}`", part.name)));
        }
        let place = format!("component {}", part.name);
        for dofs in [&part.supports, &part.clamped, &part.boundary, part.reduction.fixed()] {
            part.component.selection(dofs).map_err(|error| error.within(&place))?;
        }
        let mut own = Warnings::new();
        part.damping.check(&mut own).map_err(|error| error.within(&place))?;
        self.warnings.absorb(&place, &own);
        for dofs in [&mut part.supports, &mut part.clamped] {
            dofs.sort_unstable();
            dofs.dedup();
        }
        let id = PartId(self.parts.len(), Tag::fresh());
        self.parts.push(part);
        self.ids.push(id);
        Ok(id)
    }

    /// The id of each part, in order.
    #[doc(hidden)]
    pub fn ids(&self) -> &[PartId] {
        &self.ids
    }

    /// The part with this name.
    pub fn part_id(&self, name: &str) -> Option<PartId> {
        self.parts.iter().position(|part| part.name == name).map(|index| self.ids[index])
    }

    /// Refuses ids that another assembly gave. Whatever takes ids from a caller starts with this.
    pub(crate) fn check_ids(&self, ids: impl IntoIterator<Item = PartId>) -> Result<()> {
        if ids.into_iter().all(|id| self.ids.get(id.0) == Some(&id)) {
            return Ok(());
        }
        Err(Error::input("the part belongs to another assembly")
            .help("use the id that this assembly gave for the part, and selections made from that"))
    }

    #[doc(hidden)]
    pub fn part(&self, id: PartId) -> &Part {
        &self.parts[id.0]
    }

    /// The DOFs of a part that connections use, in order.
    #[doc(hidden)]
    pub fn connected(&self, id: PartId) -> Vec<Dof> {
        let terms = self.links.iter().flat_map(|link| &link.terms);
        Vec::from_iter(terms.filter(|term| term.part == id).map(|term| term.dof).collect::<BTreeSet<_>>())
    }

    /// The supports of a part that stay coordinates, and what its reduction must do.
    #[doc(hidden)]
    pub fn request(&self, id: PartId) -> Result<(Vec<Dof>, Request)> {
        let part = self.part(id);
        let rows = |dofs: &[Dof]| part.component.selection(dofs).map(|selection| selection.used_rows());
        let mut connected = rows(&[self.connected(id), part.boundary.clone()].concat())?;
        let mut used = rows(&part.supports)?;
        used.extend(&connected);
        used.sort_unstable();
        // Only a row that nothing else refers to can simply be removed.
        let removable = |dof: &Dof| part.component.row_of(*dof).is_some_and(|row| used.binary_search(&row).is_err());
        let (clamped, mut supports): (Vec<Dof>, Vec<Dof>) = part.clamped.iter().copied().partition(removable);
        supports.extend(&part.supports);
        supports.sort_unstable();
        supports.dedup();
        let (clamped, mut supported) = (rows(&clamped)?, rows(&supports)?);
        supported.retain(|row| clamped.binary_search(row).is_err());
        if part.reduction == Reduction::None && part.damping.ratios.is_none() {
            // Nothing depends on them, and without them copies of a component can share one result.
            connected.clear();
        }
        let (reduction, damping) = (part.reduction.clone(), part.damping.clone());
        Ok((supports, Request { reduction, damping, connected, supported, clamped, ..Request::default() }))
    }

    /// Reduces each part; parts that ask the same of one component share the result.
    #[doc(hidden)]
    pub fn reduce(&self, stage: &dyn Fn(&str), warnings: &mut Warnings) -> Result<Vec<ReducedPart>> {
        let mut done: Vec<(Request, ReducedPart)> = Vec::new();
        for (&id, part) in self.ids.iter().zip(&self.parts) {
            let (_, request) = self.request(id)?;
            let twin = done
                .iter()
                .find(|(other, reduced)| *other == request && Arc::ptr_eq(&reduced.component, &part.component));
            let reduced = match twin {
                Some((_, reduced)) => reduced.clone(),
                None => {
                    stage(&format!("reducing {}", part.name));
                    reduce_part(part, &request, self.cache.as_ref(), warnings)?
                }
            };
            done.push((request, reduced));
        }
        Ok(done.into_iter().map(|(_, reduced)| reduced).collect())
    }
}

pub(super) fn reduce_part(
    part: &Part,
    request: &Request,
    cache: Option<&Arc<dyn ReductionCache>>,
    warnings: &mut Warnings,
) -> Result<ReducedPart> {
    let place = format!("component {}", part.name);
    let mut own = Warnings::new();
    let reduced = reduction::reduce_cached(&part.component, request, cache, &mut own);
    warnings.absorb(&place, &own);
    reduced.map_err(|error| error.within(&place))
}
