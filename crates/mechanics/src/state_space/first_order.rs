//! The first-order form `x' = A x + B f`.
//!
//! The states are every coordinate `q`, then the velocity `v` of each that has mass. With 1 for
//! those and 2 for the coordinates without mass,
//!
//! ```text
//! q2' = c22^-1 (b2 f - q2 - c21 v)        v' = b1 f - k q1 - c11 v - c12 q2'
//! ```

use nalgebra::DMatrix;

use super::{Kind, StateSpace};
use crate::linalg::{Matrix, SparseMatrix, dense};
use crate::{Code, Result};

/// `x' = A x + B f` and `y = C x + D f`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StateMatrices {
    /// States x states.
    pub a: DMatrix<f64>,
    /// States x inputs.
    pub b: DMatrix<f64>,
    /// Channels x states.
    pub c: DMatrix<f64>,
    /// Channels x inputs.
    pub d: DMatrix<f64>,
}

/// The first-order form of some of the coordinates.
pub(crate) struct FirstOrder {
    pub(crate) members: Vec<usize>,
    /// Each displacement state is its coordinate times this.
    pub(crate) scales: Vec<f64>,
    /// The members that have a velocity state.
    pub(crate) massive: Vec<usize>,
    pub(crate) a: Matrix,
    pub(crate) b: Matrix,
    /// Channels x states: the outputs' weights on `x`, `x'` and, if any, `x''`.
    on_derivative: Vec<Matrix>,
}

/// The sets of `members` that any of the matrices couples.
pub(crate) fn coupled_groups(members: impl Iterator<Item = usize>, matrices: &[&SparseMatrix]) -> Vec<Vec<usize>> {
    let mut leader: Vec<Option<usize>> = vec![None; matrices[0].ncols()];
    members.for_each(|j| leader[j] = Some(j));
    let root = |leader: &mut [Option<usize>], start: usize| {
        let mut at = start;
        while leader[at]? != at {
            at = leader[at]?;
        }
        leader[start] = Some(at);
        Some(at)
    };
    for (i, j, _) in matrices.iter().flat_map(|matrix| matrix.entries()) {
        if let (Some(a), Some(b)) = (root(&mut leader, i), root(&mut leader, j)) {
            leader[a.max(b)] = Some(a.min(b));
        }
    }
    let mut groups = vec![Vec::new(); leader.len()];
    for j in 0..leader.len() {
        if let Some(first) = root(&mut leader, j) {
            groups[first].push(j);
        }
    }
    groups.retain(|group| !group.is_empty());
    groups
}

impl FirstOrder {
    /// `load` is members x inputs. With `balanced`, displacements are scaled so that all states
    /// weigh alike in energy.
    pub(crate) fn new(
        model: &StateSpace,
        damping: &SparseMatrix,
        members: &[usize],
        load: &Matrix,
        balanced: bool,
    ) -> Result<Self> {
        let count = members.len();
        let (lagging, massive): (Vec<usize>, Vec<usize>) =
            (0..count).partition(|&i| model.kinds[members[i]] == Kind::Lag);
        let c = damping.select(members, members).to_dense();
        let k = |i: usize| model.stiffness[members[i]];
        let rate = |&i: &usize| if k(i) > 0.0 { k(i).sqrt() } else { c[(i, i)] };
        let slowest = massive.iter().map(rate).filter(|&rate| rate > 0.0).reduce(f64::min).unwrap_or(1.0);
        let scale = |i: usize| if k(i) > 0.0 { k(i).sqrt() } else { slowest };
        let scales: Vec<f64> = (0..count).map(|i| if balanced { scale(i) } else { 1.0 }).collect();

        // Each coordinate's force, and then each state's rate, as weights on [x; f].
        let (order, inputs) = (count + massive.len(), load.ncols());
        let mut forces = dense::zeros(count, order + inputs);
        (0..count).for_each(|i| forces[(i, i)] = -k(i) / scales[i]);
        forces.columns_mut(count, massive.len()).copy_from(&-c.select_columns(&massive));
        forces.columns_mut(order, inputs).copy_from(load);
        let mut rates = dense::zeros(order, order + inputs);
        if !lagging.is_empty() {
            let creep = dense::solve(&c.select_rows(&lagging).select_columns(&lagging), &forces.select_rows(&lagging))
                .ok_or_else(|| Code::NoConvergence.failure("the damping of the directions without mass is singular"))?;
            dense::add_mul(&mut forces, -1.0, &c.select_columns(&lagging), &creep);
            lagging.iter().enumerate().for_each(|(row, &i)| rates.set_row(i, &(creep.row(row) * scales[i])));
        }
        for (velocity, &i) in massive.iter().enumerate() {
            rates[(i, count + velocity)] = scales[i];
            rates.set_row(count + velocity, &forces.row(i));
        }

        let mut on_derivative = vec![dense::zeros(model.channels(), order); if lagging.is_empty() { 2 } else { 3 }];
        for (i, &member) in members.iter().enumerate() {
            let weights = |derivative: usize| model.output_matrix[derivative].column(member);
            match massive.binary_search(&i) {
                Ok(velocity) => {
                    on_derivative[0].set_column(i, &(weights(0) / scales[i]));
                    (0..2).for_each(|d| on_derivative[d].set_column(count + velocity, &weights(d + 1)));
                }
                Err(_) => (0..3).for_each(|d| on_derivative[d].set_column(i, &(weights(d) / scales[i]))),
            }
        }
        let (a, b) = (rates.columns(0, order).into_owned(), rates.columns(order, inputs).into_owned());
        Ok(Self { members: members.to_vec(), scales, massive, a, b, on_derivative })
    }

    /// `C V` and this group's share of `D`. `through` gives `W V` of a matrix `W`, and `advance`
    /// multiplies such a product by the dynamics in those coordinates.
    pub(crate) fn outputs(
        &self,
        through: impl Fn(&Matrix) -> Matrix,
        advance: impl Fn(&Matrix) -> Matrix,
    ) -> (Matrix, Matrix) {
        let used = |weights: &Matrix| weights.iter().any(|&weight| weight != 0.0);
        let mut c: Option<Matrix> = None;
        for weights in self.on_derivative.iter().rev() {
            c = match (c, used(weights)) {
                (Some(c), true) => Some(advance(&c) + through(weights)),
                (Some(c), false) => Some(advance(&c)),
                (None, used) => used.then(|| through(weights)),
            };
        }
        let mut d = dense::mul(&self.on_derivative[1], &self.b);
        if let Some(second) = self.on_derivative.get(2) {
            dense::add_mul(&mut d, 1.0, second, &dense::mul(&self.a, &self.b));
        }
        (c.unwrap_or_else(|| through(&self.on_derivative[0])), d)
    }

    /// The order of the slowest motion's rate, in a balanced form.
    pub(crate) fn slowest(&self) -> f64 {
        self.massive.iter().map(|&i| self.scales[i]).reduce(f64::min).unwrap_or_else(|| self.a.amax())
    }

    /// The states for given values and rates of all the model's coordinates.
    pub(crate) fn state(&self, displacement: &[f64], velocity: &[f64]) -> Vec<f64> {
        let scaled = self.members.iter().zip(&self.scales).map(|(&j, scale)| scale * displacement[j]);
        scaled.chain(self.massive.iter().map(|&i| velocity[self.members[i]])).collect()
    }
}

impl StateSpace {
    /// A, B, C and D. The states are the modal coordinates, then the velocities of those with mass.
    ///
    /// Hysteretic damping appears as its viscous equivalent. Velocity and acceleration come from
    /// the modal coordinates alone, since the residual's share would need the load's derivatives.
    ///
    /// # Errors
    /// If the damping of directions without mass is singular.
    pub fn matrices(&self) -> Result<StateMatrices> {
        let form = FirstOrder::new(self, &self.damping, &Vec::from_iter(0..self.order()), &self.load, false)?;
        let (c, d) = form.outputs(Matrix::clone, |weights| dense::mul(weights, &form.a));
        Ok(StateMatrices { a: form.a, b: form.b, c, d: d + &self.feedthrough[0] })
    }

    /// A name for each state of [`Self::matrices`].
    pub fn state_labels(&self) -> Vec<String> {
        let name = |j: usize| match self.kinds[j] {
            Kind::Rigid => format!("rigid {}", j + 1),
            Kind::Elastic => format!("mode {}", j + 1),
            Kind::Lag => format!("lag {}", j + 1),
            Kind::Base => format!("base {}", j + 1),
        };
        let rates = (0..self.order()).filter(|&j| self.kinds[j] != Kind::Lag).map(|j| format!("{} rate", name(j)));
        (0..self.order()).map(name).chain(rates).collect()
    }
}
