//! A system's equations in its own coordinates, with no modes: what `verify` solves.
//!
//! The unknowns are the free coordinates `y`, taken relative to the static shapes `S` of the driven
//! supports, and then those supports' motions `s`:
//!
//! ```text
//! M y'' + B y' + K y = f - M S s'' - B S s'        s'' = the input
//! ```
//!
//! Modal damping has no sparse matrix. It is a sum of dampers, `left diag(rate) right'`.

use super::loads::Loads;
use super::ports::Quantity;
use super::recovery::Recovery;
use super::{InitialMotion, Input, Output, RigidPart, Terms};
use crate::Result;
use crate::linalg::{Matrix, SparseMatrix, dense};
use crate::model::Damping;
use crate::reduction::damping_for;
use crate::system::{Reading, System};

/// The modal dampers of components.
pub(crate) struct ModalDampers {
    /// Stacked coordinates x dampers: the motion across each.
    pub(crate) motion: Matrix,
    /// Each one's viscous rate, the viscous stand-in for its loss, and its loss.
    pub(crate) rates: Vec<[f64; 3]>,
}

impl ModalDampers {
    /// The rates for modes of unit mass.
    pub(crate) fn rates_of(damping: &Damping, eigenvalues: &[f64]) -> Result<Vec<[f64; 3]>> {
        let ratios = damping_for(damping, eigenvalues.len()).ratios_of(eigenvalues, eigenvalues.len())?;
        let rates = |(ratio, k): (f64, &f64)| match 2.0 * ratio * k.sqrt() {
            rate if damping.hysteretic => [0.0, rate, rate * k.sqrt()],
            rate => [rate, 0.0, 0.0],
        };
        Ok(ratios.into_iter().zip(eigenvalues).map(rates).collect())
    }
}

/// The equations.
pub(crate) struct Physical {
    pub(crate) matrices: Terms<SparseMatrix>,
    /// Unknowns x dampers, and the dampers' rates as in [`ModalDampers`].
    pub(crate) left: Matrix,
    pub(crate) right: Matrix,
    pub(crate) rates: Vec<[f64; 3]>,
    /// Unknowns x inputs: the load, and the displacement and acceleration once it has settled.
    pub(crate) load: Matrix,
    pub(crate) settled: [Matrix; 2],
    /// Unknowns x inputs: the deflection under the drag of supports at unit velocity.
    pub(crate) dragged: Matrix,
    /// The input column of each of the last unknowns.
    pub(crate) base_columns: Vec<usize>,
    /// Unknowns x channels.
    pub(crate) output_matrix: Terms<SparseMatrix>,
    /// Channels x inputs.
    pub(crate) feedthrough: Matrix,
}

impl Physical {
    /// The system's own modal damping goes on the modes that it has kept.
    pub(crate) fn new(system: &System, dampers: &ModalDampers, inputs: &[Input], outputs: &[Output]) -> Result<Self> {
        let rigid = system.pencil.rigid();
        let loads = Loads::new(system, inputs, &system.free.mul(rigid))?;
        let (free, bases) = (system.coordinates(), loads.base_columns.len());
        let order = free + bases;
        let beside = |shapes: &SparseMatrix| SparseMatrix::side_by_side(system.stacked(), [&system.free, shapes]);
        let all = beside(&SparseMatrix::from_dense(&loads.base_shapes));
        let elastic = beside(&SparseMatrix::zeros(system.stacked(), bases));
        let project = |matrix: &SparseMatrix, on: &SparseMatrix| elastic.transpose().mul_sparse(&matrix.mul_sparse(on));
        let padded = |matrix: Matrix| matrix.resize_vertically(order, 0.0);

        let stiffness = system.stiffness.plus(1.0, &system.joint_stiffness()).congruence(&elastic);
        let own_mass = system.mass.congruence(&elastic);
        let unit = |rows: &dyn Fn(usize) -> bool| {
            SparseMatrix::from_diagonal(&Vec::from_iter((0..order).map(|j| f64::from(rows(j)))))
        };
        let carried = project(system.static_mass(), &all.plus(-1.0, &elastic));
        let viscous = project(&system.dampers.viscous.plus(1.0, &system.joint_damping()), &all);
        let matrices = Terms {
            elastic: stiffness.plus(1.0, &unit(&|j| system.pencil.null_dofs().binary_search(&j).is_ok())),
            viscous: viscous.plus(system.damping.alpha, &own_mass).plus(system.damping.beta, &stiffness),
            inertial: own_mass.plus(1.0, &carried).plus(1.0, &unit(&|j| j >= free)),
            equivalent: project(&system.dampers.equivalent, &all),
            loss: project(&system.dampers.loss, &all),
        };

        let damped = if system.damping.ratios.is_some() { system.modes.eigenvalues.len() } else { 0 };
        let momenta = own_mass.tr_mul(&padded(system.modes.shapes.columns(0..damped)));
        let across = all.tr_mul(&dampers.motion);
        let rates = ModalDampers::rates_of(&system.damping, &system.modes.eigenvalues[..damped])?;

        let (mut load, mut steady) = (elastic.tr_mul(&loads.applied), padded(dense::mul(rigid, &loads.on_rigid)));
        for (base, &column) in loads.base_columns.iter().enumerate() {
            (load[(free + base, column)], steady[(free + base, column)]) = (1.0, 1.0);
        }

        let ((drifts, drifting_bases), rigid) = (loads.drifts(&system.free.mul(rigid)), padded(rigid.clone()));
        let rigid_momenta = own_mass.tr_mul(&rigid);
        let without_rigid = |weights: SparseMatrix| {
            weights.plus(-1.0, &SparseMatrix::from_dense(&dense::mul_tr(&rigid_momenta, &weights.tr_mul(&rigid))))
        };
        let unstrained = &loads.unstrained;
        let (mut output_matrix, mut feedthrough): (Terms<Vec<SparseMatrix>>, Vec<Matrix>) = Default::default();
        for output in outputs {
            let channels = output.labels(&system.assembly)?.len();
            let mut own: Terms<SparseMatrix> = Terms::from_fn(|| SparseMatrix::zeros(order, channels));
            if let Quantity::Motion(terms) = &output.quantity {
                for (derivative, selection) in terms {
                    let on = if output.relative { &elastic } else { &all };
                    let Reading { weights: stacked, is_blind } = system.reading(selection, *derivative, &drifts);
                    let mut weights = on.transpose().mul_sparse(&stacked);
                    if is_blind.iter().any(|&is_blind| is_blind) {
                        let leak =
                            stacked.tr_mul(&drifts).zip_map(&is_blind, |read, is_blind| read * f64::from(is_blind));
                        let of_bases = drifting_bases.iter().map(|base| free + base);
                        let of_bases = SparseMatrix::picker(order, of_bases).to_dense() * f64::from(!output.relative);
                        let leak = dense::mul_tr(&dense::side_by_side(order, [&rigid_momenta, &of_bases]), &leak);
                        weights = weights.plus(-1.0, &SparseMatrix::from_dense(&leak));
                    }
                    let drifts =
                        output.rigid == RigidPart::All || (output.rigid, *derivative) == (RigidPart::Acceleration, 2);
                    let term = own.on_derivative(*derivative);
                    *term = term.plus(1.0, &if drifts { weights } else { without_rigid(weights) });
                }
                feedthrough.push(dense::zeros(loads.count(), channels));
            } else {
                let work = Recovery::of(system, output)?;
                let dampers_of = &system.dampers;
                let stacked = Terms {
                    elastic: &system.stiffness,
                    viscous: &dampers_of.viscous,
                    inertial: &system.mass,
                    equivalent: &dampers_of.equivalent,
                    loss: &dampers_of.loss,
                };
                let mut forces = stacked.map(|matrix| matrix.mul_sparse(&work.motion));
                forces.elastic = forces.elastic.plus(1.0, &work.joint_forces(system, |rates| rates.stiffness));
                forces.viscous = forces.viscous.plus(1.0, &work.joint_forces(system, |rates| rates.damping));
                own = forces.map(|forces| all.transpose().mul_sparse(&forces));
                // Round-off in K times a drift that grows without bound would swamp the force.
                own.elastic =
                    without_rigid(own.elastic.map(|i, _, k| if i >= free && unstrained[i - free] { 0.0 } else { k }));
                let missing = system.static_mass().plus(-1.0, &system.mass).mul_sparse(&work.motion);
                own.inertial = own.inertial.plus(1.0, &all.plus(-1.0, &elastic).transpose().mul_sparse(&missing));
                for (kind, term) in own.damping_mut().into_iter().enumerate() {
                    let mut stretch = work.motion.tr_mul(&dampers.motion);
                    dense::scale_columns(&mut stretch, |j| dampers.rates[j][kind]);
                    *term = term.plus(1.0, &SparseMatrix::from_dense(&dense::mul_tr(&across, &stretch)));
                }
                feedthrough.push(-work.motion.tr_mul(&loads.applied).transpose());
            }
            output_matrix.each_mut().into_iter().zip(own.each_ref()).for_each(|(list, own)| list.push(own.clone()));
        }
        let left = dense::side_by_side(order, [&elastic.tr_mul(&dampers.motion), &momenta]);
        let mut drag = matrices.viscous.plus(1.0, &matrices.equivalent).select_columns(free..order).to_dense();
        let mut pulls = across.rows_range(free..).transpose();
        dense::scale_rows(&mut pulls, |j| dampers.rates[j][0] + dampers.rates[j][1]);
        drag += left.columns(0, pulls.nrows()) * pulls;
        let dragged = -system.pencil.flexibility(&drag.rows(0, free).into_owned());
        let dragged = dense::scatter_rows(&dragged.transpose(), &loads.base_columns, loads.count()).transpose();
        Self {
            matrices,
            dragged: padded(dragged),
            left,
            right: dense::side_by_side(order, [&across, &momenta]),
            rates: [&dampers.rates[..], &rates].concat(),
            load,
            settled: [padded(system.pencil.flexibility(&loads.elastic)), steady],
            output_matrix: output_matrix.map(|list| SparseMatrix::side_by_side(order, &list)),
            feedthrough: dense::side_by_side(loads.count(), &feedthrough).transpose(),
            base_columns: loads.base_columns,
        }
        .instrumented(system, inputs, outputs)
    }

    /// Adds the dampers into the matrices, which makes them full.
    pub(crate) fn assemble_dampers(&mut self) {
        for (kind, term) in self.matrices.damping_mut().into_iter().enumerate() {
            let mut forces = self.left.clone();
            dense::scale_columns(&mut forces, |j| self.rates[j][kind]);
            *term = term.plus(1.0, &SparseMatrix::from_dense(&dense::mul_tr(&forces, &self.right)));
        }
        (self.left, self.right) = (Matrix::zeros(self.order(), 0), Matrix::zeros(self.order(), 0));
        self.rates.clear();
    }

    pub(crate) fn order(&self) -> usize {
        self.load.nrows()
    }

    /// `M u` for an initial motion of the `system` that these equations are of.
    pub(crate) fn momentum(&self, system: &System, motion: &InitialMotion) -> Result<Matrix> {
        let Some(Input::Force(selection)) = motion.as_input(&system.assembly)? else {
            return Ok(dense::zeros(self.order(), 1));
        };
        Ok(system.free.tr_mul(&system.project(&selection.weights, 1).to_dense()).resize_vertically(self.order(), 0.0))
    }
}
