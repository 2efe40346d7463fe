//! The modal coordinates that are shapes of the coupled system: rigid modes, kept modes,
//! residual vectors, and damped directions without mass (MacNeal's connection points, or the
//! node between a spring and a damper).

use super::{Kind, Residual};
use crate::linalg::{Basis, Matrix, SparseMatrix, dense};
use crate::reduction::hertz;
use crate::system::System;
use crate::{Code, Remedy, Result, Warnings, text};

/// A lag shorter than this fraction of the fastest mode's time scale is taken as none.
const INSTANT: f64 = 1e-9;

/// A mode's damping rate counts as at least this share of its `w`: one that dampers hardly touch has none to overstate.
const MIN_RATE: f64 = 1e-4;

/// The dropped modes' give under a mode's damper forces matters from this share, well below what is known of damping.
const OVERSTATED: f64 = 1e-3;

/// A lag below this share of the longest is the eigensolver's round-off of zero.
const NO_LAG: f64 = 1e-12;

pub(super) struct Coordinates {
    /// Free coordinates x modal coordinates, in the order of `kinds`.
    pub(super) shapes: Basis,
    pub(super) kinds: Vec<Kind>,
    pub(super) stiffness: Vec<f64>,
    /// When every mode with mass is kept: the undamped directions without mass, K-orthonormal.
    instant: Option<Matrix>,
    /// A direction without mass that lags by no more than this follows its load at once.
    pub(super) shortest_lag: f64,
}

/// The rigid modes, turned so that damping to ground acts on as few of them as it can.
pub(super) fn rigid_modes(system: &System, damping: &SparseMatrix) -> Result<Matrix> {
    let rigid = system.pencil.rigid();
    if let Some(&null) = system.pencil.null_dofs().iter().find(|&&j| damping.get(j, j) > 0.0) {
        return Err(Code::MasslessDofs
            .input(format!("DOF {} has a damper, but no mass or stiffness", system.name_of(null)))
            .help("give it a mass or a spring, or merge dampers in series into one"));
    }
    if damping.nonzeros() == 0 || rigid.ncols() < 2 {
        return Ok(rigid.clone());
    }
    Ok(dense::mul(rigid, &dense::symmetric_eigen(&damping.dense_congruence(rigid))?.1))
}

impl Coordinates {
    /// `damping` and `loads` are over the free coordinates.
    pub(super) fn new(
        system: &System,
        rigid: &Matrix,
        damping: &SparseMatrix,
        loads: &Matrix,
        residual: Residual,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let (modes, order) = (&system.modes, system.coordinates());
        let none = Matrix::zeros(order, 0);
        let (mut stiffness, mut vectors, mut massless) =
            (modes.eigenvalues.clone(), none.clone(), modes.massless.clone());
        if modes.next.is_some() && residual != Residual::None {
            let (forces, worst) = damper_forces(system, damping);
            if residual == Residual::Vectors {
                let loads = dense::side_by_side(order, [loads, &forces]);
                let extra = system.pencil.residual_modes(&loads, &modes.shapes, &modes.eigenvalues)?;
                stiffness.extend(extra.eigenvalues);
                (vectors, massless) = (extra.shapes.to_dense(), extra.massless);
            } else if let Some((mode, share)) = worst.filter(|worst| worst.1 > 0.1) {
                warnings.push(Code::DampingApproximated.warning(text![
                    format!(
                        "dampers are stiff beside the flexibility of the dropped system modes (by {share:.2} in the \
                         mode at {:.4} Hz), so the damping is overstated; ",
                        hertz(modes.eigenvalues[mode])
                    ),
                    Remedy::UseResidualVectors,
                    ", or keep more modes"
                ]));
            }
        }
        let fastest = stiffness.iter().fold(0.0_f64, |fastest, k| fastest.max(k.sqrt()));
        let shortest_lag = if fastest > 0.0 { INSTANT / fastest } else { 0.0 };
        let (instant, lagging) = split_massless(system, massless, damping, shortest_lag)?;
        let counts = [(Kind::Rigid, rigid.ncols()), (Kind::Elastic, stiffness.len()), (Kind::Lag, lagging.ncols())];
        Ok(Self {
            shapes: modes.shapes.between(rigid, &dense::side_by_side(order, [&vectors, &lagging])),
            kinds: counts.into_iter().flat_map(|(kind, count)| std::iter::repeat_n(kind, count)).collect(),
            stiffness: [vec![0.0; rigid.ncols()], stiffness, vec![1.0; lagging.ncols()]].concat(),
            instant: modes.next.is_none().then_some(instant),
            shortest_lag,
        })
    }

    /// Whether all that [`Self::flexibility`] holds is directions without mass.
    pub(super) fn is_complete(&self) -> bool {
        self.instant.is_some()
    }

    /// The static displacement under balanced `loads` that these coordinates leave out.
    pub(super) fn flexibility(&self, system: &System, loads: &Matrix) -> Matrix {
        match &self.instant {
            Some(instant) => dense::mul(instant, &dense::tr_mul(instant, loads)),
            None => {
                // Residual vectors are no eigenvectors, so their share can only be subtracted.
                let first_extra = system.rigid_modes() + system.modes.eigenvalues.len();
                let mut amplitudes = self.shapes.tr_mul(loads);
                dense::scale_rows(&mut amplitudes, |j| if j < first_extra { 0.0 } else { self.stiffness[j].recip() });
                dropped_flexibility(system, loads) - self.shapes.mul(&amplitudes)
            }
        }
    }
}

/// The static displacement in the system modes that were not kept.
fn dropped_flexibility(system: &System, loads: &Matrix) -> Matrix {
    let modal = |forces: &Matrix| system.modes.shapes.mul(&system.modes.shapes.tr_mul(forces));
    let inertia = |shapes: &Matrix| system.free.tr_mul(&system.mass.tr_mul(&system.free.mul(shapes)));
    let shapes = system.pencil.flexibility(&(loads - inertia(&modal(loads))));
    &shapes - modal(&inertia(&shapes))
}

/// The damping forces of those kept modes that bend the dropped ones, and the worst such mode.
///
/// A damper `c` pushes against the dropped flexibility `g` at its ends. Leaving `g` out is
/// harmless while `w c g` is small, and that is the measure returned.
fn damper_forces(system: &System, damping: &SparseMatrix) -> (Matrix, Option<(usize, f64)>) {
    let modes = &system.modes;
    if damping.nonzeros() == 0 {
        return (Matrix::zeros(system.coordinates(), 0), None);
    }
    let shapes = modes.shapes.to_dense();
    let forces = damping.tr_mul(&shapes);
    let give = dropped_flexibility(system, &forces);
    let share = |j: usize| {
        let (omega, rate) = (modes.eigenvalues[j].sqrt(), shapes.column(j).dot(&forces.column(j)));
        (j, omega * give.column(j).dot(&forces.column(j)) / rate.max(MIN_RATE * omega))
    };
    let shares: Vec<(usize, f64)> = (0..shapes.ncols()).map(share).filter(|entry| entry.1 > OVERSTATED).collect();
    let columns: Vec<usize> = shares.iter().map(|entry| entry.0).collect();
    (forces.select_columns(&columns), shares.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)))
}

/// Splits K-orthonormal directions without mass into the undamped and the damped.
fn split_massless(
    system: &System,
    massless: Matrix,
    damping: &SparseMatrix,
    shortest: f64,
) -> Result<(Matrix, Matrix)> {
    let (none, beta) = (Matrix::zeros(massless.nrows(), 0), system.damping.beta);
    if massless.ncols() == 0 || (damping.nonzeros() == 0 && beta == 0.0) {
        return Ok((massless, none));
    }
    // A delivered residual shape stands for modes, and is as static here as it was for its sender.
    let stand_ins = system.part_ids().flat_map(|id| {
        system.reduced[id.0].residual_coordinates().into_iter().map(move |j| system.range(id).start + j)
    });
    let (stand_ins, stiffness) = (Vec::from_iter(stand_ins), system.stiffness.diagonal());
    let mut standing = system.free.select_rows(&stand_ins).mul(&massless);
    dense::scale_rows(&mut standing, |j| stiffness[stand_ins[j]].sqrt());
    let own = Matrix::identity(massless.ncols(), massless.ncols()) - dense::tr_mul(&standing, &standing);
    let (lags, directions) = dense::symmetric_eigen(&(damping.dense_congruence(&massless) + own * beta))?;
    let shortest = shortest.max(NO_LAG * lags.last().map_or(0.0, |lag| lag.max(beta)));
    let turned = dense::mul(&massless, &directions);
    // The rounding of a damping matrix is no lag.
    let round_off_bound = Vec::from_iter(system.reduced.iter().flat_map(|part| part.damping_round_off.iter().copied()));
    let round_off_bound = Basis::Dense(system.free.mul(&turned)).weighted_squares(&round_off_bound);
    let (instant, lagging): (Vec<usize>, Vec<usize>) =
        (0..lags.len()).partition(|&j| lags[j] <= shortest.max(round_off_bound[j]));
    Ok((turned.select_columns(&instant), turned.select_columns(&lagging)))
}
