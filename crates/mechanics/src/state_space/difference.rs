//! Two models under the same inputs, as one state space whose outputs are their difference.
//!
//! A few *probes* follow the channels. Each is a sum over the second model's coordinates with
//! weights of no pattern, so its peak is about that of the whole motion in an energy norm. By
//! Cauchy and Schwarz, that times a channel's own norm is the most that the channel could show:
//! its *reach*, beside which round-off can be told from a response.

use super::coupling::{Coupling, inverse, row_norms};
use super::ports::Quantity;
use super::{Hysteresis, Kind, ModalState, Output, StateSpace};
use crate::linalg::{Basis, Matrix, SparseMatrix, dense};
use crate::system::Assembly;

/// Strain, drift, velocity and acceleration: the derivative that each probe reads.
const PROBES: [usize; 4] = [0, 0, 1, 2];

/// The share of a DOF's own bound that is trusted: one with next to no mass or stiffness must not make a response look
/// small.
const MIN_NORM: f64 = 1e-3;

/// The difference of two models.
pub(crate) struct Difference {
    pub(crate) model: StateSpace,
    /// Channels x probes: the reach for a unit peak of each probe.
    pub(crate) norms: Matrix,
    /// That of the second model.
    pub(crate) coupling: Coupling,
}

impl StateSpace {
    /// A model with these ports that does not respond.
    pub(crate) fn inert(&self) -> Self {
        let (channels, inputs) = (self.channels(), self.input_labels.len());
        Self {
            kinds: Vec::new(),
            stiffness: Vec::new(),
            damping: SparseMatrix::zeros(0, 0),
            hysteresis: None,
            steady_rates: None,
            load: Matrix::zeros(0, inputs),
            output_matrix: std::array::from_fn(|_| Matrix::zeros(channels, 0)),
            feedthrough: std::array::from_fn(|_| Matrix::zeros(channels, inputs)),
            shapes: Basis::Dense(Matrix::zeros(0, 0)),
            ..self.clone()
        }
    }

    /// The same model with only the diagonal of its damping; `None` if it has no more than that.
    pub(crate) fn uncoupled(&self) -> Option<Self> {
        let losses = self.hysteresis.iter().flat_map(|hysteresis| [&hysteresis.viscous, &hysteresis.loss]);
        let mut entries = losses.chain([&self.damping]).flat_map(SparseMatrix::entries);
        let mut model = entries.any(|(row, column, _)| row != column).then(|| self.clone())?;
        let losses = model.hysteresis.iter_mut().flat_map(|hysteresis| [&mut hysteresis.viscous, &mut hysteresis.loss]);
        losses.chain([&mut model.damping]).for_each(|matrix| *matrix = SparseMatrix::from_diagonal(&matrix.diagonal()));
        Some(model)
    }

    /// What a coordinate weighs in a probe.
    fn weight_in(&self, probe: usize, j: usize) -> f64 {
        // A drift that no channel reads may be unbounded at 0 Hz.
        let is_read = || self.output_matrix[PROBES[probe]].column(j).iter().any(|&weight| weight != 0.0);
        match (probe, self.kinds[j]) {
            (0, _) => self.stiffness[j].sqrt(),
            (_, Kind::Rigid | Kind::Base) => f64::from(is_read()),
            (2 | 3, Kind::Elastic) => 1.0,
            _ => 0.0,
        }
    }

    /// `C1` or `C2` as a sweep reads it.
    fn steady_rate(&self, derivative: usize) -> &Matrix {
        self.steady_rates.as_ref().map_or(&self.output_matrix[derivative], |rates| &rates[derivative - 1])
    }

    fn in_sweeps(&self) -> Hysteresis {
        self.hysteresis.clone().unwrap_or_else(|| Hysteresis {
            viscous: self.damping.clone(),
            velocity: self.steady_rate(1).clone(),
            loss: SparseMatrix::zeros(self.order(), self.order()),
            loss_output_matrix: dense::zeros(self.channels(), self.order()),
        })
    }
}

impl Output {
    /// For a force, a lower bound on each channel's weight on acceleration: from the mass at its own DOFs.
    fn least_inertias(&self, assembly: &Assembly) -> Option<Vec<f64>> {
        let dofs = self.force_dofs(assembly)?;
        let sums = self.resultant(assembly, &dofs).ok()?.unwrap_or_else(|| SparseMatrix::identity(dofs.len()));
        let mut squares = vec![0.0; sums.ncols()];
        for (id, weights) in &assembly.select(&dofs).ok()?.weights {
            for (row, channel, weight) in weights.mul_sparse(&sums).entries() {
                squares[channel] += weight * weight * assembly.part(*id).component.mass.get(row, row).max(0.0);
            }
        }
        // A seismic mass must not make a response look small.
        Some(squares.into_iter().map(|square: f64| 0.1 * square.sqrt()).collect())
    }

    /// A lower bound on each channel's norm, which serves where no mode of either model moves the
    /// channel. For motion it is the root of its flexibility with all other DOFs held.
    fn least_norms(&self, assembly: &Assembly, derivative: usize) -> Vec<f64> {
        let Quantity::Motion(terms) = &self.quantity else {
            return if derivative == 2 { self.least_inertias(assembly).unwrap_or_default() } else { Vec::new() };
        };
        let mut squares = vec![0.0; terms[0].1.len()];
        for (id, weights) in terms.iter().filter(|term| term.0 == derivative).flat_map(|term| &term.1.weights) {
            let component = &assembly.part(*id).component;
            let matrix = if derivative == 0 { &component.stiffness } else { &component.mass };
            for (row, channel, weight) in weights.entries().filter(|entry| matrix.get(entry.0, entry.0) > 0.0) {
                squares[channel] += weight * weight / matrix.get(row, row);
            }
        }
        squares.into_iter().map(|square: f64| MIN_NORM * square.sqrt()).collect()
    }
}

impl Difference {
    /// `plain` less `rich`, which were both built for `outputs` and the same inputs.
    pub(crate) fn new(plain: &StateSpace, rich: &StateSpace, assembly: &Assembly, outputs: &[Output]) -> Self {
        let (channels, first, order) = (plain.channels(), plain.order(), plain.order() + rich.order());
        let rows = channels + PROBES.len();
        let less = |a: &Matrix, b: &Matrix| dense::side_by_side(channels, [a, &-b]).resize_vertically(rows, 0.0);
        let both = |a: &SparseMatrix, b: &SparseMatrix| SparseMatrix::block_diagonal([a, b]);
        let mut output_matrix: [Matrix; 3] =
            std::array::from_fn(|d| less(&plain.output_matrix[d], &rich.output_matrix[d]));
        let mut hysteresis = (plain.hysteresis.is_some() || rich.hysteresis.is_some()).then(|| {
            let (a, b) = (plain.in_sweeps(), rich.in_sweeps());
            Hysteresis {
                viscous: both(&a.viscous, &b.viscous),
                velocity: less(&a.velocity, &b.velocity),
                loss: both(&a.loss, &b.loss),
                loss_output_matrix: less(&a.loss_output_matrix, &b.loss_output_matrix),
            }
        });

        let mut least_norms = dense::zeros(channels, 3);
        for (output, &start) in outputs.iter().zip(&rich.output_starts) {
            for (derivative, mut norms) in least_norms.column_iter_mut().enumerate() {
                let mut least = output.least_norms(assembly, derivative);
                least.iter_mut().enumerate().for_each(|(channel, norm)| *norm *= output.scale(channel).abs());
                norms.rows_mut(start, least.len()).copy_from_slice(&least);
            }
        }
        let mut norms = dense::zeros(channels, PROBES.len());
        for (probe, &derivative) in PROBES.iter().enumerate() {
            let weights: Vec<f64> = (0..rich.order()).map(|j| rich.weight_in(probe, j)).collect();
            let mut dual = rich.output_matrix[derivative].clone();
            dense::scale_columns(&mut dual, |j| inverse(weights[j]));
            let own = row_norms(&dual);
            norms.set_column(probe, &if probe == 1 { own } else { own.sup(&least_norms.column(derivative).into()) });
            for (j, weight) in weights.iter().enumerate().filter(|_| norms.column(probe).amax() > 0.0) {
                output_matrix[derivative][(channels + probe, first + j)] = weight * (1.0 + 2.4 * (j * j) as f64).sin();
            }
        }
        if let Some(hysteresis) = &mut hysteresis {
            hysteresis.velocity.rows_range_mut(channels..).copy_from(&output_matrix[1].rows_range(channels..));
        }

        let steady_rate = |derivative: usize| {
            let mut rate = less(plain.steady_rate(derivative), rich.steady_rate(derivative));
            rate.rows_range_mut(channels..).copy_from(&output_matrix[derivative].rows_range(channels..));
            rate
        };
        let steady_rates =
            (plain.steady_rates.is_some() || rich.steady_rates.is_some()).then(|| [1, 2].map(steady_rate));

        let inputs = plain.input_labels.len();
        let model = StateSpace {
            kinds: [&plain.kinds[..], &rich.kinds].concat(),
            stiffness: [&plain.stiffness[..], &rich.stiffness].concat(),
            damping: both(&plain.damping, &rich.damping),
            hysteresis,
            steady_rates,
            load: dense::side_by_side(inputs, [&plain.load.transpose(), &rich.load.transpose()]).transpose(),
            output_matrix,
            feedthrough: std::array::from_fn(|d| {
                (&plain.feedthrough[d] - &rich.feedthrough[d]).resize_vertically(rows, 0.0)
            }),
            improper: Vec::new(),
            stand_ins: (plain.stand_ins.iter().copied())
                .chain(rich.stand_ins.iter().map(|(twin, lag)| (plain.order() + twin, plain.order() + lag)))
                .collect(),
            shapes: Basis::Dense(Matrix::zeros(0, order)),
            input_labels: plain.input_labels.clone(),
            output_labels: [plain.output_labels.clone(), vec!["probe".to_owned(); PROBES.len()]].concat(),
            input_starts: plain.input_starts.clone(),
            output_starts: plain.output_starts.clone(),
            handles: plain.handles.clone(),
        };
        Self { model, norms, coupling: Coupling::of_inputs(rich, least_norms) }
    }
}

impl ModalState {
    /// The state of a [`Difference`] from those of its two models.
    pub(crate) fn beside(mut self, other: Self) -> Self {
        self.displacement.extend(other.displacement);
        self.velocity.extend(other.velocity);
        self
    }
}
