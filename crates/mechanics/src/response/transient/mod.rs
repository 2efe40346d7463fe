//! Linear transients, exact for loads that are linear between their own breakpoints.

mod bank;
mod between;
mod case;
mod complex;
mod convolution;
mod exponential;
mod pairs;
pub(super) mod phi;
mod sampler;
mod search;
mod spectra;
mod stepping;
mod transform;

pub use case::{Initial, Transient};

use super::Peaks;
use super::enriched::RunPeaks;
use crate::linalg::Matrix;
use crate::state_space::{FirstOrder, Kind, StateSpace, coupled_groups};
use crate::{Code, Result, Warnings};
use bank::Bank;
use complex::Decomposition;
use exponential::Exponential;
use pairs::Pairs;
use stepping::Stepping;

/// A state space made ready for any number of transients.
///
/// Uncoupled modes are stepped in closed form. Modes that damping couples become complex modes,
/// or if those are ill-conditioned are stepped by the matrix exponential.
pub struct TransientSolver<'a> {
    model: &'a StateSpace,
    banks: Vec<Box<dyn Bank>>,
    /// Channels x inputs.
    feedthrough: Matrix,
}

impl<'a> TransientSolver<'a> {
    /// Decomposes the model.
    ///
    /// # Errors
    /// If its damping makes it unstable.
    pub fn new(model: &'a StateSpace) -> Result<Self> {
        let mut solver = Self { model, banks: Vec::new(), feedthrough: model.feedthrough[0].clone() };
        let (mut alone, mut complex) = (Vec::new(), Vec::new());
        for group in coupled_groups(0..model.order(), &[&model.damping]) {
            if group.len() == 1 && model.kinds[group[0]] != Kind::Lag {
                alone.push(group[0]);
                continue;
            }
            let form = FirstOrder::new(model, &model.damping, &group, &model.load.select_rows(&group), true)?;
            // Driven supports drift without bound, which is a Jordan block.
            let drifts = group.iter().any(|&j| model.kinds[j] == Kind::Base);
            solver.feedthrough +=
                match if drifts { Decomposition::Defective(Box::new(form)) } else { complex::decompose(form)? } {
                    Decomposition::Modes(modes, feedthrough) => {
                        complex.push(*modes);
                        feedthrough
                    }
                    Decomposition::Defective(form) => {
                        let (bank, feedthrough) = Exponential::new(*form);
                        solver.banks.push(Box::new(bank));
                        feedthrough
                    }
                };
        }
        if !alone.is_empty() {
            solver.banks.push(Box::new(Pairs::of_oscillators(model, &alone)));
        }
        if !complex.is_empty() {
            solver.banks.push(Box::new(Pairs::of_poles(model, complex)));
        }
        Ok(solver)
    }

    /// Runs a case. `sink` gets the samples in order, a block at a time: the first one's number,
    /// and a row of all the channels for each. It must not use rayon.
    ///
    /// # Errors
    /// If a load does not suit its input, the response overflows, or the sink fails.
    pub fn run(
        &self,
        case: &Transient,
        sink: &mut (dyn FnMut(usize, &[f64]) -> Result<()> + Send),
        warnings: &mut Warnings,
    ) -> Result<Peaks> {
        Ok(self.run_beside(case, None, sink, warnings)?.baseline)
    }

    /// As [`Self::run`], with a negated enriched model and its own start of the same case.
    pub(crate) fn run_beside(
        &self,
        case: &Transient,
        enriched: Option<(&TransientSolver<'_>, &Transient)>,
        sink: &mut (dyn FnMut(usize, &[f64]) -> Result<()> + Send),
        warnings: &mut Warnings,
    ) -> Result<RunPeaks> {
        warn(self.model, case, warnings)?;
        let enriched = enriched.and_then(|(solver, case)| Stepping::new(solver, case, 0..solver.model.channels()).ok());
        Stepping::new(self, case, 0..self.model.channels())?.run(enriched.as_ref(), sink)
    }

    /// Runs a case and returns its whole history, samples x channels.
    ///
    /// # Errors
    /// As [`Self::run`].
    pub fn history(&self, case: &Transient, warnings: &mut Warnings) -> Result<nalgebra::DMatrix<f64>> {
        let mut values = Vec::new();
        let mut keep = |_: usize, rows: &[f64]| {
            values.extend_from_slice(rows);
            Ok(())
        };
        self.run(case, &mut keep, warnings)?;
        Ok(Matrix::from_row_slice(case.samples(), self.model.channels(), &values))
    }
}

/// Warns of what no transient can get right.
pub(crate) fn warn(model: &StateSpace, case: &Transient, warnings: &mut Warnings) -> Result<()> {
    case.check(warnings)?;
    if model.hysteresis.is_some() {
        warnings.push(Code::DampingApproximated.warning(
            "hysteretic damping has no form in time; its viscous equivalent b = g k / w is used, \
             which is a ratio of g / 2 at each mode's own frequency",
        ));
    }
    let is_loaded = |column: &usize| {
        case.loads.iter().filter_map(|load| model.input_columns(load.input)).any(|c| c.contains(column))
    };
    if let Some(&(channel, _)) = model.improper.iter().find(|entry| is_loaded(&entry.1)) {
        warnings.push(Code::MasslessDofs.warning(format!(
            "{} moves without mass, so its velocity and acceleration follow the rate of the load; \
             a transient leaves that part out",
            model.output_labels()[channel]
        )));
    }
    Ok(())
}
