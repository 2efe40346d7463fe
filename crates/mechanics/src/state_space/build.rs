//! Builds a [`StateSpace`] from a system.

use super::coordinates::{self, Coordinates};
use super::damping::{self, Source};
use super::forces::{Virtual, check_loops, check_penalties, through_joints};
use super::loads::Loads;
use super::ports::Quantity;
use super::residual::{self, Field, InnerModes};
use super::{Hysteresis, Input, Kind, Output, Residual, RigidPart, StateSpace, Terms};
use crate::linalg::{Basis, MASSLESS, Matrix, SparseMatrix, dense};
use crate::system::{Reading, Selection, System};
use crate::{Code, Error, Remedy, Result, Warnings, text};

/// A term in a load's rate counts from this share of the kept modes' own: less would not show in a peak.
const IMPROPER: f64 = 1e-3;

/// A channel below this share of an input's largest holds only round-off.
const SILENT: f64 = 1e-9;

/// The modal coordinates are the system's, then the components' residual vectors and lags, then the bases.
struct Builder<'a> {
    system: &'a System,
    coordinates: Coordinates,
    inner: InnerModes,
    loads: Loads,
    residual: Field,
    /// The rigid modes in stacked coordinates.
    rigid: Matrix,
    kinds: Vec<Kind>,
    sources: [Source; 3],
}

/// One output's rows of the state space.
struct Rows {
    output_matrix: Terms<Matrix>,
    feedthrough: [Matrix; 3],
}

impl StateSpace {
    /// The model of a system from `inputs` to `outputs`.
    ///
    /// # Errors
    /// If an input or output does not suit the system, or the damping is not positive semidefinite.
    pub fn new(
        system: &System,
        inputs: &[Input],
        outputs: &[Output],
        residual: Residual,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let (input_labels, input_starts) = concatenate(inputs.iter().map(|input| input.labels(&system.assembly)))?;
        let (output_labels, output_starts) = concatenate(outputs.iter().map(|output| output.labels(&system.assembly)))?;

        let whole = system.dampers.in_time().plus(1.0, &system.joint_damping()).congruence(&system.free);
        let free_rigid = coordinates::rigid_modes(system, &whole)?;
        let rigid = system.free.mul(&free_rigid);
        let loads = Loads::new(system, inputs, &rigid)?;
        let coordinates = Coordinates::new(system, &free_rigid, &whole, &loads.elastic, residual, warnings)?;
        let (residual, inner) = residual::solve(system, &rigid, &coordinates, &loads, residual)?;
        let bases = loads.base_columns.len();
        let kinds = [coordinates.kinds.clone(), inner.kinds.clone(), vec![Kind::Base; bases]].concat();
        let stiffness = [&coordinates.stiffness[..], &inner.stiffness, &vec![0.0; bases]].concat();
        let sources = damping::sources(system, &kinds, &stiffness)?;
        let builder = Builder { system, coordinates, inner, loads, residual, rigid, kinds, sources };

        let channels = output_labels.len();
        let mut output_matrix: Terms<Matrix> = Terms::from_fn(|| dense::zeros(channels, stiffness.len()));
        let mut feedthrough: [Matrix; 3] = std::array::from_fn(|_| dense::zeros(channels, input_labels.len()));
        for (output, &start) in outputs.iter().zip(&output_starts) {
            let rows = builder.rows(output, warnings)?;
            let pairs = output_matrix
                .each_mut()
                .into_iter()
                .zip(rows.output_matrix.each_ref())
                .chain(feedthrough.iter_mut().zip(&rows.feedthrough));
            for (whole, part) in pairs.filter(|pair| !pair.1.is_empty()) {
                whole.rows_mut(start, part.nrows()).copy_from(part);
            }
        }

        let Terms {
            elastic,
            viscous: velocity,
            inertial,
            equivalent: equivalent_output_matrix,
            loss: loss_output_matrix,
        } = output_matrix;
        let [viscous, equivalent, loss] = &builder.sources;
        let modal = |source: &Source| source.modal(system, &builder.coordinates, &builder.loads.base_shapes);
        let inner_rates =
            [vec![0.0; builder.coordinates.kinds.len()], builder.inner.damping.clone(), vec![0.0; bases]].concat();
        let mut model = Self {
            damping: modal(viscous)?.plus(1.0, &SparseMatrix::from_diagonal(&inner_rates)),
            hysteresis: None,
            steady_rates: None,
            load: builder.load(),
            output_matrix: [elastic, velocity, inertial],
            feedthrough,
            improper: Vec::new(),
            stand_ins: Vec::new(),
            kinds: builder.kinds.clone(),
            stiffness,
            shapes: builder.coordinates.shapes.clone(),
            input_labels,
            output_labels,
            input_starts,
            output_starts,
            handles: Vec::new(),
        };
        if !loss.is_zero() {
            let (viscous, velocity) = (model.damping.clone(), model.output_matrix[1].clone());
            model.damping = viscous.plus(1.0, &modal(equivalent)?);
            model.output_matrix[1] += equivalent_output_matrix;
            model.hysteresis = Some(Hysteresis { viscous, velocity, loss: modal(loss)?, loss_output_matrix });
        }
        for (index, _) in outputs.iter().enumerate().filter(|entry| !matches!(entry.1.quantity, Quantity::Motion(_))) {
            model.clear_drag(index);
        }
        let is_dragged = (builder.first_base()..model.order()).any(|j| model.damping.column(j).len() > 0);
        if is_dragged && (!builder.coordinates.is_complete() || system.reduced.iter().any(|part| part.has_residual())) {
            warnings.push(Code::DampingApproximated.warning(text![
                "the supports' motion works dampers, and the forces of that act on the kept modes alone, with \
                 no residual flexibility; keep enough modes, and ",
                Remedy::KeepDamperNodes
            ]));
        }
        let stand_ins = builder.stand_ins();
        // Residual flexibility has no mass either, but stands for modes that do, and needs no warning.
        if system.reduced.iter().all(|part| part.component.extras.modal_springs.is_none()) {
            let mut parts = system.assembly.parts.iter().zip(&system.reduced);
            let is_whole = builder.coordinates.is_complete()
                && parts.all(|(part, reduced)| reduced.has_all_modes(&part.reduction));
            model.improper = model.rate_dependent(is_whole, &stand_ins);
        }
        let is_motion = |&index: &usize| matches!(outputs[index].quantity, Quantity::Motion(_));
        model.make_proper(
            &Vec::from_iter((0..outputs.len()).filter(is_motion).filter_map(|index| model.output_channels(index))),
            &stand_ins,
        );
        let model = model.instrumented(system, inputs, outputs)?;
        if !model
            .output_matrix
            .iter()
            .chain(&model.feedthrough)
            .chain([&model.load])
            .all(|m| m.iter().all(|v| v.is_finite()))
        {
            return Err(
                Code::Overflow.input("the state space overflows double precision; check the model's values and units")
            );
        }
        Ok(model)
    }

    /// Keeps round-off in a damping matrix, times a growing rigid motion that it does not resist, out of a force
    /// output.
    fn clear_drag(&mut self, output: usize) {
        let channels = self.output_starts[output]..self.output_starts[output + 1];
        let others = self
            .hysteresis
            .iter_mut()
            .flat_map(|h| [(&h.viscous, &mut h.velocity), (&h.loss, &mut h.loss_output_matrix)]);
        for (damping, output_matrix) in others.chain([(&self.damping, &mut self.output_matrix[1])]) {
            for j in (0..self.kinds.len()).filter(|&j| self.kinds[j] == Kind::Rigid && damping.column(j).len() == 0) {
                output_matrix.view_range_mut(channels.clone(), j).fill(0.0);
            }
        }
    }

    /// The (channel, input) pairs in which the rate of the load has a say: through a lag, or if the model `is_whole`,
    /// with no mode dropped, through the feedthrough.
    fn rate_dependent(&self, is_whole: bool, stand_ins: &[usize]) -> Vec<(usize, usize)> {
        if (!is_whole || self.feedthrough[1..].iter().all(|rate| rate.iter().all(|&v| v == 0.0)))
            && !self.kinds.contains(&Kind::Lag)
        {
            return Vec::new();
        }
        let (mut elastic, mut lagging) = (self.load.abs(), self.load.clone());
        // The travel of a slow mode is no measure of the usual rates.
        let mut roots = Vec::from_iter(
            (0..self.kinds.len()).filter(|&j| self.kinds[j] == Kind::Elastic).map(|j| self.stiffness[j]),
        );
        roots.sort_by(f64::total_cmp);
        let median = roots.get(roots.len() / 2).copied().unwrap_or(0.0);
        let floor = |j: usize| if self.kinds[j] == Kind::Elastic { median } else { 0.0 };
        dense::scale_rows(&mut elastic, |j| {
            if self.stiffness[j] > 0.0 { self.stiffness[j].max(floor(j)).recip() } else { 0.0 }
        });
        dense::scale_rows(&mut lagging, |j| f64::from(self.kinds[j] == Kind::Lag && !stand_ins.contains(&j)));
        // A lag passes on the load's rate itself, which may be far above that of any mode.
        let rates = (self.feedthrough[1].abs() + self.feedthrough[2].abs()) * f64::from(is_whole)
            + dense::mul(&self.output_matrix[2], &lagging).abs() * 1e3;
        let usual = dense::mul(&(self.output_matrix[1].abs() + self.output_matrix[2].abs()), &elastic);
        let pairs = (0..rates.ncols()).flat_map(|input| (0..rates.nrows()).map(move |channel| (channel, input)));
        pairs.filter(|&at| rates[at] > IMPROPER * usual[at] && rates[at] > SILENT * usual.column(at.1).max()).collect()
    }
}

fn concatenate(lists: impl Iterator<Item = Result<Vec<String>>>) -> Result<(Vec<String>, Vec<usize>)> {
    let (mut labels, mut starts) = (Vec::new(), vec![0]);
    for list in lists {
        let list = list?;
        if list.is_empty() {
            return Err(Error::input("an input or output selects nothing"));
        }
        labels.extend(list);
        starts.push(labels.len());
    }
    Ok((labels, starts))
}

impl Builder<'_> {
    /// `b`: coordinates x inputs.
    fn load(&self) -> Matrix {
        let own = self.coordinates.shapes.tr_mul(&self.loads.elastic);
        let first_inner = own.nrows();
        let mut load = own.resize_vertically(self.kinds.len(), 0.0);
        load.rows_mut(0, self.rigid.ncols()).copy_from(&self.loads.on_rigid);
        load.rows_mut(first_inner, self.inner.load.nrows()).copy_from(&self.inner.load);
        for (base, &column) in self.loads.base_columns.iter().enumerate() {
            load[(self.first_base() + base, column)] = 1.0;
        }
        load
    }

    /// The lags that have no mass only because a reduction left it out, as at MacNeal's connection points.
    fn stand_ins(&self) -> Vec<usize> {
        let Some(mass) = &self.system.static_mass else { return Vec::new() };
        let Coordinates { shapes, kinds, stiffness, .. } = &self.coordinates;
        let lags = Vec::from_iter((0..kinds.len()).filter(|&j| kinds[j] == Kind::Lag));
        let inertias = mass.dense_congruence(&self.system.free.mul(&shapes.columns(lags.iter().copied()))).diagonal();
        let fastest = (0..kinds.len()).filter(|&j| kinds[j] == Kind::Elastic).map(|j| stiffness[j]).fold(0.0, f64::max);
        let has_mass = |inertia: f64| inertia > 0.0 && (fastest == 0.0 || inertia * fastest > MASSLESS);
        lags.into_iter().zip(inertias.iter()).filter(|entry| has_mass(*entry.1)).map(|entry| entry.0).collect()
    }

    fn first_base(&self) -> usize {
        self.kinds.len() - self.loads.base_columns.len()
    }

    /// Weights on the stacked coordinates, as channels x modal coordinates.
    fn observe(&self, weights: &SparseMatrix) -> Matrix {
        let own = self.coordinates.shapes.observed_by(&self.system.free.transpose().mul_sparse(weights));
        let mut values = own.resize_horizontally(self.kinds.len(), 0.0);
        values.columns_range_mut(self.first_base()..).copy_from(&weights.tr_mul(&self.loads.base_shapes));
        values
    }

    fn rows(&self, output: &Output, warnings: &mut Warnings) -> Result<Rows> {
        let mut rows = Rows {
            output_matrix: Terms::from_fn(|| Matrix::zeros(0, 0)),
            feedthrough: std::array::from_fn(|_| Matrix::zeros(0, 0)),
        };
        let add = |sum: &mut Matrix, term: Matrix| *sum = if sum.is_empty() { term } else { &*sum + term };
        if let Quantity::Motion(terms) = &output.quantity {
            for (order, selection) in terms {
                let (output_matrix, feedthrough) = self.motion(output, *order, selection);
                add(rows.output_matrix.on_derivative(*order), output_matrix);
                add(&mut rows.feedthrough[*order], feedthrough);
            }
        } else {
            let dofs = output.force_dofs(&self.system.assembly).unwrap_or_default();
            let work = Virtual::of(self.system, output, &dofs, warnings)?;
            if output.about.is_none() {
                check_loops(self.system, &work, warnings)?;
            }
            check_penalties(self.system, &work.supports, &self.loads.drives, warnings)?;
            (rows.output_matrix, rows.feedthrough[0]) = self.force(&work)?;
        }
        Ok(rows)
    }

    fn motion(&self, output: &Output, order: usize, selection: &Selection) -> (Matrix, Matrix) {
        let (system, rigid, first_inner) = (self.system, self.rigid.ncols(), self.coordinates.kinds.len());
        let (drifts, bases) = self.loads.drifts(&self.rigid);
        let Reading { weights, is_blind } = system.reading(selection, order, &drifts);
        let mut values = self.observe(&weights);
        values
            .columns_range_mut(first_inner..self.first_base())
            .copy_from(&self.inner.shapes.observed_by(selection, &weights));
        if let Some(mass) = system.static_mass.as_ref().filter(|_| rigid > 0) {
            // Massless residual springs do move mass, so the modes carry a little momentum.
            let momentum = self.coordinates.shapes.tr_mul(&system.free.tr_mul(&mass.tr_mul(&self.rigid)));
            let drift = values.columns(0, rigid) * momentum.rows_range(rigid..).transpose();
            values.columns_range_mut(rigid..first_inner).zip_apply(&drift, |value, drift| *value -= drift);
        }
        for (drift, j) in (0..rigid).chain(bases.iter().map(|base| self.first_base() + base)).enumerate() {
            (0..selection.len())
                .filter(|&channel| is_blind[(channel, drift)])
                .for_each(|channel| values[(channel, j)] = 0.0);
        }
        if output.relative {
            values.columns_range_mut(self.first_base()..).fill(0.0);
        }
        if output.rigid == RigidPart::None || (output.rigid == RigidPart::Acceleration && order < 2) {
            values.columns_mut(0, rigid).fill(0.0);
        }
        (values, self.residual.observed_by(selection, &weights))
    }

    fn force(&self, work: &Virtual) -> Result<(Terms<Matrix>, Matrix)> {
        let (system, rigid) = (self.system, self.rigid.ncols());
        let carried = system.static_shapes(&work.supports);
        let motion = work.motion.plus(1.0, &SparseMatrix::from_dense(&carried));
        let joints = work.joints.plus(1.0, &SparseMatrix::from_dense(&system.joint_springs(&carried).0));

        // A rigid virtual motion, as that of a net force, does no elastic work at all.
        let mut springs = system.stiffness.mul_sparse(&work.motion);
        let round_off_bound = Basis::Sparse(work.motion.clone()).weighted_squares(&system.round_off_bound);
        let energy =
            |channel: usize| work.motion.column(channel).map(|(j, x)| x * springs.get(j, channel)).sum::<f64>();
        let strains =
            Vec::from_iter((0..round_off_bound.len()).map(|channel| energy(channel).abs() > round_off_bound[channel]));
        springs = springs.map(|_, channel, force| if strains[channel] { force } else { 0.0 });
        springs = springs.plus(1.0, &through_joints(system, &work.joints, |rates| rates.stiffness));
        let mut elastic = self.observe(&springs);
        if self.loads.unstrained.contains(&false) {
            // The supports' static shapes are in equilibrium, so they do no elastic work but on each other.
            let mut on_bases = dense::tr_mul(&carried, &system.elastic_forces(&self.loads.base_shapes));
            let is_rigid = system.strain_free(&carried)?;
            dense::scale_rows(&mut on_bases, |channel| f64::from(!is_rigid[channel]));
            elastic.columns_range_mut(self.first_base()..).zip_apply(&on_bases, |force, more| *force += more);
        }
        // Round-off in K times a drift that grows without bound would swamp the force.
        elastic.columns_mut(0, rigid).fill(0.0);
        for (base, _) in self.loads.unstrained.iter().enumerate().filter(|entry| *entry.1) {
            elastic.column_mut(self.first_base() + base).fill(0.0);
        }

        let mut inertial = self.observe(&system.mass.mul_sparse(&motion));
        if system.static_mass.is_some() {
            let steady = self.observe(&system.static_mass().mul_sparse(&motion));
            for j in (0..rigid).chain(self.first_base()..self.kinds.len()) {
                inertial.set_column(j, &steady.column(j));
            }
        }

        let [viscous, equivalent, loss] = self.sources.each_ref().map(|source| {
            let mut weights = source.own.mul_sparse(&motion);
            if source.joints {
                weights = weights.plus(1.0, &through_joints(system, &joints, |rates| rates.damping));
            }
            let mut values = self.observe(&weights);
            for (base, _) in
                source.undamped(system, &self.loads.base_shapes, 0.0).into_iter().enumerate().filter(|entry| entry.1)
            {
                values.column_mut(self.first_base() + base).fill(0.0);
            }
            values
        });
        let feedthrough = springs.tr_mul(&self.residual.stacked) - motion.tr_mul(&self.loads.applied);
        Ok((Terms { elastic, viscous, inertial, equivalent, loss }, feedthrough))
    }
}
