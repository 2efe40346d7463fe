//! Keeps reductions, and what their factorisations gave, for later runs.
//!
//! A key is the SHA-256 of all that a result depends on, so nothing found under it can be stale.
//! A stored reduction holds no factorisation; that is made again only if something needs it.

use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::interior::Interior;
use super::reduced::{Coverage, Dropped, ResidualFlexibility};
use super::{Coordinate, Dampers, ReducedComponent, Reduction, Request};
use crate::linalg::{Basis, Matrix, SparseMatrix};
use crate::model::Component;
use crate::{Result, Warnings};

pub type Key = [u8; 32];

/// Smaller components are reduced faster than they are looked up.
const MIN_DOFS: usize = 100;

/// Some matrices, in order, and the warnings that came with them.
#[derive(Default)]
pub struct Record {
    pub dense: Vec<Matrix>,
    pub sparse: Vec<SparseMatrix>,
    pub warnings: Warnings,
}

/// Somewhere to keep records. It may forget any, but must never give back a damaged one.
pub trait ReductionCache: std::fmt::Debug + Send + Sync {
    fn get(&self, key: &Key) -> Option<Record>;
    fn put(&self, key: &Key, dense: &[&Matrix], sparse: &[&SparseMatrix], warnings: &Warnings);
}

/// Where the results that follow from one reduction are kept. The default keeps nothing.
#[derive(Clone, Default)]
pub(crate) struct CacheEntry(Option<(Arc<dyn ReductionCache>, Key)>);

/// A reduced component as parts share it, beside its place in the cache.
#[derive(Clone)]
pub struct ReducedPart {
    reduced: Arc<ReducedComponent>,
    pub(crate) cache: CacheEntry,
    /// Whether the reduction was read rather than computed.
    pub is_from_cache: bool,
}

impl From<ReducedComponent> for ReducedPart {
    fn from(reduced: ReducedComponent) -> Self {
        Self { reduced: Arc::new(reduced), cache: CacheEntry::default(), is_from_cache: false }
    }
}

impl std::ops::Deref for ReducedPart {
    type Target = ReducedComponent;

    fn deref(&self) -> &ReducedComponent {
        &self.reduced
    }
}

fn add(hasher: &mut Sha256, bytes: &[u8]) {
    hasher.update((bytes.len() as u64).to_le_bytes());
    hasher.update(bytes);
}

fn sparse_digest(matrix: &SparseMatrix) -> Key {
    let ((starts, rows, values), mut hasher) = (matrix.raw(), Sha256::new());
    for bytes in [bytemuck::cast_slice(starts), bytemuck::cast_slice(rows), bytemuck::cast_slice(values)] {
        add(&mut hasher, bytes);
    }
    hasher.finalize().into()
}

fn key_of(component: &Component, request: &Request) -> Key {
    // Naming every field makes a new one a compile error here, rather than a stale result.
    let Component {
        mass,
        stiffness,
        damping,
        dofs,
        derived,
        nodes,
        superelement,
        round_off,
        extras,
        rows: _,
        recoveries: _,
    } = component;
    let mut hasher = Sha256::new();
    let (mass, stiffness) = rayon::join(|| sparse_digest(mass), || sparse_digest(stiffness));
    add(&mut hasher, &[mass, stiffness, sparse_digest(damping)].concat());
    // Debug output gives every digit of a float.
    add(
        &mut hasher,
        format!("{request:?}{dofs:?}{derived:?}{nodes:?}{superelement}{round_off:?}{extras:?}").as_bytes(),
    );
    hasher.finalize().into()
}

impl CacheEntry {
    /// A result that depends only on the reduction and on `arguments`.
    pub(super) fn get_or_compute(&self, what: &str, arguments: &[&[f64]], compute: impl FnOnce() -> Matrix) -> Matrix {
        let Some((cache, reduction)) = &self.0 else { return compute() };
        let mut hasher = Sha256::new_with_prefix(reduction);
        add(&mut hasher, what.as_bytes());
        arguments.iter().for_each(|values| add(&mut hasher, bytemuck::cast_slice(values)));
        let key = hasher.finalize().into();
        cache.get(&key).and_then(|mut record| record.dense.pop()).unwrap_or_else(|| {
            let result = compute();
            cache.put(&key, &[&result], &[], &Warnings::new());
            result
        })
    }
}

/// Reduces a component, unless the cache has that reduction.
pub(crate) fn reduce_cached(
    component: &Arc<Component>,
    request: &Request,
    cache: Option<&Arc<dyn ReductionCache>>,
    warnings: &mut Warnings,
) -> Result<ReducedPart> {
    let Some(cache) = cache.filter(|_| request.reduction != Reduction::None && component.dofs.len() >= MIN_DOFS) else {
        return super::reduce(component, request, warnings).map(ReducedPart::from);
    };
    let key = key_of(component, request);
    let restored = cache.get(&key).and_then(|record| restore(component, record, warnings));
    let is_from_cache = restored.is_some();
    let reduced = match restored {
        Some(reduced) => reduced,
        None => {
            let reduced = super::reduce(component, request, warnings)?;
            save(&reduced, cache.as_ref(), &key, warnings);
            reduced
        }
    };
    Ok(ReducedPart { reduced: Arc::new(reduced), cache: CacheEntry(Some((cache.clone(), key))), is_from_cache })
}

fn column(values: impl IntoIterator<Item = f64>) -> Matrix {
    let values = Vec::from_iter(values);
    Matrix::from_vec(values.len(), 1, values)
}

fn save(reduced: &ReducedComponent, cache: &dyn ReductionCache, key: &Key, warnings: &Warnings) {
    let Basis::Dense(basis) = &reduced.basis else { return };
    let indices = |rows: &[usize]| column(rows.iter().map(|&row| row as f64));
    let row_of = |coordinate: &Coordinate| if let Coordinate::Row(row) = coordinate { *row as f64 } else { -1.0 };
    let mut small = vec![column(reduced.coordinates.iter().map(row_of)), indices(&reduced.null_rows)];
    small.extend(
        [&reduced.round_off_bound, &reduced.damping_round_off, &reduced.eigenvalues]
            .map(|values| column(values.iter().copied())),
    );
    small.push(indices(&[reduced.coverage as usize]));
    let mut kept = None;
    if let Dropped::Residual(rest) = &reduced.dropped {
        small.extend([indices(&rest.interior.rows), indices(&[rest.interior.rigid_modes]), column(rest.first_omitted)]);
        kept = Some(&rest.kept);
    }
    let dense: Vec<&Matrix> = [basis].into_iter().chain(&small).chain(kept).collect();
    let Dampers { viscous, loss, equivalent } = &reduced.dampers;
    let sparse = [&reduced.mass, &reduced.stiffness, viscous, loss, equivalent].into_iter().chain(&reduced.static_mass);
    cache.put(key, &dense, &Vec::from_iter(sparse), warnings);
}

fn restore(component: &Arc<Component>, record: Record, warnings: &mut Warnings) -> Option<ReducedComponent> {
    let (mut dense, mut sparse) = (record.dense.into_iter(), record.sparse.into_iter());
    let basis = Basis::Dense(dense.next()?);
    let mut values = || dense.next().map(|matrix| Vec::<f64>::from(matrix.data));
    let indices = |values: Vec<f64>| Vec::from_iter(values.into_iter().map(|row| row as usize));
    let coordinates = values()?
        .into_iter()
        .map(|row| if row < 0.0 { Coordinate::Shape } else { Coordinate::Row(row as usize) })
        .collect();
    let (null_rows, round_off_bound, damping_round_off, eigenvalues) =
        (indices(values()?), values()?, values()?, values()?);
    let code = *indices(values()?).first()?;
    let coverage =
        [Coverage::AsBasis, Coverage::SomeModes, Coverage::AllModes].into_iter().find(|&each| each as usize == code)?;
    let dropped = match values() {
        None => Dropped::NoResidual,
        Some(rows) => {
            let (rigid_modes, first_omitted) = (*indices(values()?).first()?, values()?.first().copied());
            let interior = Arc::new(Interior::deferred(component, indices(rows), rigid_modes));
            Dropped::Residual(Box::new(ResidualFlexibility { interior, kept: dense.next()?, first_omitted }))
        }
    };
    let reduced = ReducedComponent {
        mass: sparse.next()?,
        stiffness: sparse.next()?,
        dampers: Dampers { viscous: sparse.next()?, loss: sparse.next()?, equivalent: sparse.next()? },
        static_mass: sparse.next(),
        component: component.clone(),
        coordinates,
        basis,
        round_off_bound,
        damping_round_off,
        eigenvalues,
        dropped,
        null_rows,
        coverage,
    };
    warnings.extend(&record.warnings);
    Some(reduced)
}
