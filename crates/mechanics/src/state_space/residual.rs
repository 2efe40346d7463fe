//! The static displacement that the modal coordinates leave out.
//!
//! With `P = I - M R R'` the inertia relief of the unreduced model, `T` the components' bases,
//! `G` the flexibility of the dropped system modes and `G_c` that of the dropped component modes,
//!
//! ```text
//! u = P' (T G T' + G_c) P f
//! ```

use super::coordinates::Coordinates;
use super::loads::Loads;
use super::{Kind, Residual};
use crate::Result;
use crate::linalg::{Basis, MASSLESS, Matrix, SparseMatrix, dense};
use crate::system::{PartId, Selection, System};

/// Displacements that need not lie in the components' bases.
pub(super) struct Field {
    /// Stacked coordinates x shapes.
    pub(super) stacked: Matrix,
    /// What is to be added to a part's own rows, for the listed shapes.
    inner: Vec<(PartId, Vec<usize>, Matrix)>,
}

impl Field {
    /// Shapes whose rigid part is taken out, as `P'` does.
    fn relieved(
        system: &System,
        rigid: &Matrix,
        mut stacked: Matrix,
        inner: Vec<(PartId, Vec<usize>, Matrix)>,
    ) -> Self {
        if rigid.ncols() > 0 {
            let mut momentum = dense::tr_mul(&system.static_mass().tr_mul(rigid), &stacked);
            for (id, columns, shapes) in &inner {
                let inertia = system.assembly.part(*id).component.static_mass().tr_mul(&system.expand(*id, rigid));
                add_to_columns(&mut momentum, columns, &dense::tr_mul(&inertia, shapes));
            }
            dense::add_mul(&mut stacked, -1.0, rigid, &momentum);
        }
        Self { stacked, inner }
    }

    /// Channels x shapes. `weights` is the selection in stacked coordinates.
    pub(super) fn observed_by(&self, selection: &Selection, weights: &SparseMatrix) -> Matrix {
        let mut values = weights.tr_mul(&self.stacked);
        for (id, columns, shapes) in &self.inner {
            if let Some((_, rows)) = selection.weights.iter().find(|entry| entry.0 == *id) {
                add_to_columns(&mut values, columns, &rows.tr_mul(shapes));
            }
        }
        values
    }
}

fn add_to_columns(whole: &mut Matrix, columns: &[usize], part: &Matrix) {
    for (&column, values) in columns.iter().zip(part.column_iter()) {
        whole.column_mut(column).axpy(1.0, &values, 1.0);
    }
}

/// Residual vectors and lagging directions inside the components. They load nothing else, and nothing else loads them.
pub(super) struct InnerModes {
    pub(super) shapes: Field,
    pub(super) kinds: Vec<Kind>,
    pub(super) stiffness: Vec<f64>,
    /// Each one's damping rate from its own component.
    pub(super) damping: Vec<f64>,
    /// Modes x inputs.
    pub(super) load: Matrix,
}

/// The feedthrough shape of each input, and the components' residual vectors if those are wanted.
pub(super) fn solve(
    system: &System,
    rigid: &Matrix,
    coordinates: &Coordinates,
    loads: &Loads,
    residual: Residual,
) -> Result<(Field, InnerModes)> {
    let (mut inner, mut vectors) = (Vec::new(), Vec::new());
    let (mut kinds, mut stiffness, mut damping, mut load) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for id in system.part_ids().filter(|id| residual != Residual::None && system.reduced[id.0].has_residual()) {
        let (columns, forces) = loads.on_part(system, id);
        let (reduced, part) = (&system.reduced[id.0], system.assembly.part(id));
        let Some(mut shapes) = reduced.residual(&forces, &reduced.cache) else { continue };
        let mut add = |kind: Kind, modes: Matrix, springs: Vec<f64>, rates: Vec<f64>, own_loads: &Matrix| {
            load.push(dense::scatter_rows(&own_loads.transpose(), &columns, loads.count()));
            vectors.push((id, (kinds.len()..kinds.len() + springs.len()).collect(), modes));
            kinds.resize(kinds.len() + springs.len(), kind);
            stiffness.extend(springs);
            damping.extend(rates);
        };
        let is_damped = part.damping.beta + system.damping.beta > 0.0 || part.component.damping.nonzeros() > 0;
        // Where system modes are dropped, all that lies beyond them is static.
        if is_damped && (coordinates.is_complete() || residual == Residual::Vectors) {
            let mut lags = reduced.residual_lags(&forces, &part.damping)?;
            let instant = lags.lags.partition_point(|lag| lag + system.damping.beta <= coordinates.shortest_lag);
            (lags.shapes, lags.lags) =
                (lags.shapes.columns_range(instant..).into_owned(), lags.lags.split_off(instant));
            let own_loads = lags.take_from(&mut shapes, &forces);
            add(Kind::Lag, lags.shapes, vec![1.0; lags.lags.len()], lags.lags, &own_loads);
        }
        if residual == Residual::Vectors {
            let (eigenvalues, modes) = ritz(system, id, &reduced.residual_span(shapes.clone(), &forces)?)?;
            let own_loads = dense::tr_mul(&modes, &forces);
            let mut deflection = own_loads.clone();
            dense::scale_rows(&mut deflection, |j| eigenvalues[j].recip());
            dense::add_mul(&mut shapes, -1.0, &modes, &deflection);
            let rates = own_damping(system, id, &eigenvalues, &modes)?;
            add(Kind::Elastic, modes, eigenvalues, rates, &own_loads);
        }
        inner.push((id, columns, shapes));
    }
    let stacked = match residual {
        Residual::None => dense::zeros(system.stacked(), loads.count()),
        _ => system.free.mul(&coordinates.flexibility(system, &loads.elastic)),
    };
    let shapes = Field::relieved(system, rigid, dense::zeros(system.stacked(), stiffness.len()), vectors);
    let load = dense::side_by_side(loads.count(), &load).transpose();
    Ok((Field::relieved(system, rigid, stacked, inner), InnerModes { shapes, kinds, stiffness, damping, load }))
}

/// The modes of a component within a K-orthonormal `basis`, leaving out directions without mass.
fn ritz(system: &System, id: PartId, basis: &Matrix) -> Result<(Vec<f64>, Matrix)> {
    let component = &system.assembly.part(id).component;
    let (masses, directions) = dense::symmetric_eigen(&component.mass.dense_congruence(basis))?;
    let mut modes = dense::mul(basis, &directions);
    let round_off_bound = Basis::Dense(modes.clone()).weighted_squares(&component.mass.diagonal());
    let slowest = system.modes.eigenvalues.last().map_or(0.0, |k| k.recip()).max(masses.last().copied().unwrap_or(0.0));
    // Where there is no mode to compare with, a trace of motion at a mass is still no mode.
    let rows = component.mass.diagonal().into_iter().zip(component.stiffness.diagonal());
    let slowest = slowest.max(MASSLESS * rows.filter(|row| row.1 > 0.0).map(|(m, k)| m / k).fold(0.0, f64::max));
    let kept: Vec<usize> =
        (0..masses.len()).rev().filter(|&j| masses[j] > MASSLESS * round_off_bound[j].max(slowest)).collect();
    modes = modes.select_columns(&kept);
    dense::scale_columns(&mut modes, |j| masses[kept[j]].sqrt().recip());
    Ok((kept.iter().map(|&j| masses[j].recip()).collect(), modes))
}

/// The damping that a component would give further modes of its own.
fn own_damping(system: &System, id: PartId, eigenvalues: &[f64], modes: &Matrix) -> Result<Vec<f64>> {
    let (part, kept) = (system.assembly.part(id), &system.reduced[id.0].eigenvalues);
    let ratios = part.damping.ratios_of(&[kept, eigenvalues].concat(), kept.len())?;
    let matrix = part.component.damping.dense_congruence(modes);
    let rate = |(j, k): (usize, &f64)| {
        2.0 * ratios[kept.len() + j] * k.sqrt() + part.damping.alpha + part.damping.beta * k + matrix[(j, j)].max(0.0)
    };
    Ok(eigenvalues.iter().enumerate().map(rate).collect())
}
