//! What the inputs ask of the modes that were dropped, in the components and in the system.

use super::loads::Loads;
use super::{InitialMotion, Input};
use crate::Result;
use crate::linalg::{Basis, Krylov, Matrix, SparseMatrix, Weights, dense};
use crate::reduction::{Drive, Massless, damping_for};
use crate::system::{Assembly, PartId, Selection, System};

impl InitialMotion {
    /// The force `M u`, which excites the same modes as this motion; `None` if nothing moves.
    pub(crate) fn as_input(&self, assembly: &Assembly) -> Result<Option<Input>> {
        if *self == Self::default() {
            return Ok(None);
        }
        let momentum = |(index, rows): (usize, Matrix)| {
            (assembly.ids()[index], SparseMatrix::from_dense(&assembly.parts[index].component.mass.tr_mul(&rows)))
        };
        let weights = self.rows(assembly)?.into_iter().enumerate().map(momentum).collect();
        Ok(Some(Input::Force(Selection { weights, labels: vec!["initial motion".to_owned()], rounding: None })))
    }
}

/// Inputs as forces on one system.
pub(crate) struct Excitation<'a> {
    system: &'a System,
    loads: Loads,
    /// `w^2` of the fastest load.
    band: f64,
}

impl<'a> Excitation<'a> {
    pub(crate) fn new(system: &'a System, inputs: &[Input], band: f64) -> Result<Self> {
        Ok(Self { system, loads: Loads::new(system, inputs, &system.free.mul(system.pencil.rigid()))?, band })
    }

    /// The loads on a part, and the shapes in which it moves: the static ones and the lowest modes.
    pub(crate) fn on_part(&self, id: PartId) -> Drive {
        let (system, width) = (self.system, self.system.reduced[id.0].enrichment_width());
        // Modes of one frequency are any mixture of each other, so they must count alike.
        let eigenvalues = &system.modes.eigenvalues;
        let up_to = |count: usize| eigenvalues.get(count).or(eigenvalues.last()).copied().unwrap_or(0.0);
        let count = eigenvalues.partition_point(|&eigenvalue| eigenvalue <= 1.001 * up_to(8 * width));
        let mut modes = system.modes.shapes.columns(0..count);
        dense::scale_columns(&mut modes, |j| 1.0 / (1.0 + (eigenvalues[j] / up_to(width)).sqrt().sqrt()));
        let statics = system.pencil.flexibility(&self.loads.elastic);
        let mut statics = system.free.mul(&statics);
        let inertia = system.mass.tr_mul(&statics);
        for (mut shape, inertia) in statics.column_iter_mut().zip(inertia.column_iter()) {
            let mass = shape.dot(&inertia);
            shape *= if mass > 0.0 { mass.sqrt().recip() } else { 0.0 };
        }
        let motions = dense::side_by_side(system.stacked(), [&statics, &system.free.mul(&modes)]);
        Drive { loads: self.loads.on_part(system, id).1, motions: system.expand(id, &motions), band: self.band }
    }
}

impl System {
    /// Puts Ritz modes on Krylov vectors of the inputs in the place of the dropped modes.
    ///
    /// They hold the whole static response to these inputs, so for them nothing is dropped any
    /// more. The system must not be used with others.
    pub(crate) fn complete_for(&mut self, inputs: &[Input], band: f64) -> Result<()> {
        if self.modes.next.is_none() {
            return Ok(());
        }
        let loads = Excitation::new(self, inputs, band)?.loads.elastic;
        let stiffness = self.stiffness.plus(1.0, &self.joint_stiffness()).congruence(&self.free);
        let mass = self.mass.congruence(&self.free);
        let damping = self.dampers.in_time().plus(1.0, &self.joint_damping()).congruence(&self.free);
        let (shapes, eigenvalues) = (self.modes.shapes.to_dense(), &self.modes.eigenvalues);
        let mut kept = shapes.clone();
        dense::scale_columns(&mut kept, |j| eigenvalues[j].sqrt().recip());

        let width = (eigenvalues.len() / 6).max(12);
        let drag = (damping.nonzeros() > 0).then(|| damping.tr_mul(&kept));
        let mut krylov = Krylov::new(&self.pencil, &stiffness, &mass, kept);
        krylov.add(loads.clone(), Weights::Alike, width)?;
        if let Some(drag) = drag {
            krylov.add(drag, Weights::AsGiven, width / 2)?;
        }
        krylov.deepen(width + 4, 12 * width, band)?;
        krylov.add(loads, Weights::Alike, usize::MAX)?;

        // A Ritz mode that mixes a direction without mass with a trace `e` of one that has some would answer a jump
        // in the load with an inertial force of `1 / e` times that jump. So the two kinds are kept apart.
        let mut vectors = krylov.vectors();
        let round_off_bound = Basis::Sparse(self.free.clone()).weighted_squares(&self.round_off_bound);
        let massless = match Massless::new(&stiffness, &mass, &round_off_bound, &|j| self.name_of(j).to_string())? {
            Some(massless) => massless.take_from(&stiffness, &mut vectors)?,
            None => Matrix::zeros(vectors.nrows(), 0),
        };
        let mut more = self.pencil.residual_modes(&stiffness.tr_mul(&vectors), &self.modes.shapes, eigenvalues)?;
        more.massless = dense::side_by_side(shapes.nrows(), [&more.massless, &massless]);
        more.eigenvalues.splice(0..0, eigenvalues.iter().copied());
        more.shapes = Basis::Dense(dense::side_by_side(shapes.nrows(), [&shapes, &more.shapes.to_dense()]));
        self.damping = damping_for(&self.damping, more.eigenvalues.len());
        self.modes = more;
        Ok(())
    }
}
