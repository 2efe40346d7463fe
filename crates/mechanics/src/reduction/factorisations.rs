//! Keeps a component's factorisations and modes, for reductions that differ only in their number of modes.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::ModeChoice;
use super::choice::repeats;
use super::interior::Interior;
use crate::linalg::{Basis, Matrix, Modes};
use crate::model::Component;
use crate::{Result, Warnings};

/// What has been worked out for one component. The default keeps nothing.
#[derive(Clone, Default)]
pub(crate) struct FactorisationCache(Option<Arc<Mutex<Vec<Entry>>>>);

struct Entry {
    held: Vec<usize>,
    interior: Arc<Interior>,
    warnings: Warnings,
    modes: Option<Modes>,
}

/// A factorisation cache changes no result, so it makes no two requests differ.
impl PartialEq for FactorisationCache {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl std::fmt::Debug for FactorisationCache {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("FactorisationCache")
    }
}

impl FactorisationCache {
    /// A factorisation cache that keeps what it is asked for.
    pub(crate) fn keeping() -> Self {
        Self(Some(Arc::default()))
    }

    fn entries(&self) -> Option<MutexGuard<'_, Vec<Entry>>> {
        self.0.as_ref().map(|entries| entries.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// As [`Interior::new`].
    pub(super) fn interior(
        &self,
        component: &Component,
        held: &[usize],
        warnings: &mut Warnings,
    ) -> Result<Arc<Interior>> {
        if let Some(entry) = self.entries().as_ref().and_then(|all| all.iter().find(|entry| entry.held == held)) {
            warnings.extend(&entry.warnings);
            return Ok(entry.interior.clone());
        }
        let mut own = Warnings::new();
        let interior = Interior::new(component, held, &mut own).map(Arc::new);
        warnings.extend(&own);
        if let (Some(mut entries), Ok(interior)) = (self.entries(), &interior) {
            entries.push(Entry { held: held.to_vec(), interior: interior.clone(), warnings: own, modes: None });
        }
        interior
    }

    /// As [`Interior::modes`].
    pub(super) fn modes(
        &self,
        interior: &Arc<Interior>,
        component: &Component,
        choice: ModeChoice,
        warnings: &mut Warnings,
    ) -> Result<Modes> {
        let is_this = |entry: &Entry| Arc::ptr_eq(&entry.interior, interior);
        if let (Some(entries), ModeChoice::Lowest(count)) = (self.entries(), choice)
            && let Some(known) = entries.iter().find(|entry| is_this(entry)).and_then(|entry| entry.modes.as_ref())
            && count <= known.eigenvalues.len()
        {
            return Ok(lowest(known, count));
        }
        let modes = interior.modes(component, choice, warnings)?;
        if let Some(entry) = self.entries().as_mut().and_then(|all| all.iter_mut().find(|entry| is_this(entry))) {
            entry.modes = Some(modes.clone());
        }
        Ok(modes)
    }
}

/// The lowest `count` of some modes.
pub fn lowest(modes: &Modes, count: usize) -> Modes {
    let Some(&next) = modes.eigenvalues.get(count) else { return modes.clone() };
    Modes {
        eigenvalues: modes.eigenvalues[..count].to_vec(),
        shapes: Basis::Dense(modes.shapes.columns(0..count)),
        next: Some(next),
        massless: Matrix::zeros(modes.shapes.nrows(), 0),
    }
}

/// The numbers of these modes, from 1 up, that part no two of the same frequency.
pub(crate) fn whole_counts(eigenvalues: &[f64], next: Option<f64>) -> Vec<usize> {
    let is_whole = |&count: &usize| {
        eigenvalues.get(count).copied().or(next).is_none_or(|after| !repeats(eigenvalues[count - 1], after))
    };
    (1..=eigenvalues.len()).filter(is_whole).collect()
}
