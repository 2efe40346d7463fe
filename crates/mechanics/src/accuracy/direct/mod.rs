//! The unreduced assembly, solved in its own DOFs by sparse factorisation. No response here goes
//! through modes; they serve only to state modal damping.

mod radau;
mod stepping;

use std::f64::consts::TAU;

use nalgebra::DMatrix;
use num_complex::Complex64;
use rayon::prelude::*;

use super::Study;
use super::record::Response;
use crate::linalg::{Matrix, SparseLu, SparseMatrix, SparseSum, complex_mul, complex_solve, dense};
use crate::reduction::{ModeChoice, Reduction, damping_for};
use crate::response::Sweep;
use crate::state_space::{ModalDampers, Physical};
use crate::system::{Assembly, PartId, System, SystemOptions};
use crate::{Code, Result, Warnings};

/// Up to this many DOFs, modal damping acts on every mode.
const SMALL: usize = 600;

/// The modes to damp of a model with `order` DOFs, of which a reduction keeps `kept` modes.
fn damped_modes(order: usize, kept: usize) -> ModeChoice {
    if order <= SMALL { ModeChoice::All } else { ModeChoice::Lowest((3 * kept).clamp(100, SMALL)) }
}

/// The unreduced assembly, under the damping that a reduced one would have with all its modes.
pub(super) struct Direct {
    pub(super) system: System,
    equations: Physical,
    matrices: SparseSum,
    /// The equations' `right`, transposed.
    across: DMatrix<Complex64>,
}

/// The factors of `s^2 M + s B + K`, with the modal dampers by Woodbury's identity.
struct Shifted<'a> {
    factors: SparseLu,
    across: &'a DMatrix<Complex64>,
    /// `A^-1 left`, and `(I + D right' A^-1 left)^-1 D`.
    pushed: DMatrix<Complex64>,
    gain: DMatrix<Complex64>,
}

impl Shifted<'_> {
    fn solve(&self, mut loads: DMatrix<Complex64>) -> DMatrix<Complex64> {
        self.factors.solve(&mut loads);
        if !self.gain.is_empty() {
            loads -= complex_mul(&self.pushed, &complex_mul(&self.gain, &complex_mul(self.across, &loads)));
        }
        loads
    }
}

/// For each reduced part with modal damping, the rows that are still in the damped modes.
/// Assemblies that agree in these have the same unreduced model.
pub(super) fn damper_supports(assembly: &Assembly) -> Result<Vec<(PartId, Vec<usize>)>> {
    let is_damped =
        |id: &PartId| assembly.part(*id).reduction != Reduction::None && assembly.part(*id).damping.ratios.is_some();
    let held = |id: PartId| Ok((id, assembly.request(id)?.1.held_in_modes(&assembly.part(id).component)?));
    assembly.ids().iter().copied().filter(is_damped).map(held).collect()
}

fn weighted(weights: &SparseMatrix, values: &DMatrix<Complex64>) -> DMatrix<Complex64> {
    weights
        .tr_mul(&values.map(|value| value.re))
        .zip_map(&weights.tr_mul(&values.map(|value| value.im)), Complex64::new)
}

impl Direct {
    /// Finds at least the lowest `modes`, for comparison.
    pub(super) fn new(study: &Study<'_>, baseline: &System, modes: usize) -> Result<Self> {
        let (mut assembly, unheard) = (baseline.assembly.clone(), &mut Warnings::new());
        for part in assembly.parts.iter_mut().filter(|part| part.reduction != Reduction::None) {
            (part.reduction, part.damping.ratios) = (Reduction::None, None);
        }
        let reduced = assembly.reduce(&|_| {}, unheard)?;
        let order = reduced.iter().map(|part| part.order()).sum();
        let modes = match baseline.damping.ratios {
            Some(_) => damped_modes(order, baseline.modes.eigenvalues.len().max(modes)),
            None => ModeChoice::Lowest(modes),
        };
        let options = SystemOptions { modes, damping: damping_for(&baseline.damping, order), ..study.options.clone() };
        let system = System::couple(&assembly, reduced, &options, unheard)?;

        let (mut motions, mut rates) = (Vec::new(), Vec::new());
        for (id, _) in damper_supports(&baseline.assembly)? {
            let (part, request) = (baseline.assembly.part(id), baseline.assembly.request(id)?.1);
            let choice = damped_modes(part.component.dofs.len(), baseline.reduced[id.0].eigenvalues.len());
            let (eigenvalues, motion) = request.modal_dampers(&part.component, choice)?;
            rates.extend(ModalDampers::rates_of(&part.damping, &eigenvalues)?);
            let own = system.reduced[id.0].basis.tr_mul(&motion);
            motions.push(dense::scatter_rows(&own, &Vec::from_iter(system.range(id)), system.stacked()));
        }
        let dampers = ModalDampers { motion: dense::side_by_side(system.stacked(), &motions), rates };
        let mut equations = Physical::new(&system, &dampers, study.inputs, study.outputs)?;
        if 3 * equations.rates.len() > equations.order() {
            equations.assemble_dampers();
        }
        let matrices = SparseSum::new(equations.order(), &equations.matrices.each_ref())?;
        Ok(Self { across: equations.right.transpose().map(Complex64::from), system, equations, matrices })
    }

    /// The factors on the equations' five matrices for a motion `exp(s t)`.
    fn factors(s: Complex64, is_sweep: bool) -> [Complex64; 5] {
        [Complex64::ONE, s, s * s, s * f64::from(!is_sweep), Complex64::I * f64::from(is_sweep)]
    }

    fn shifted(&self, s: Complex64, is_sweep: bool) -> Result<Shifted<'_>> {
        let weights = Self::factors(s, is_sweep);
        let factors = self.matrices.factorise(&weights)?;
        let (mut pushed, mut gain) = (self.equations.left.map(Complex64::from), DMatrix::zeros(0, 0));
        if !pushed.is_empty() {
            factors.solve(&mut pushed);
            let rate = |rates: &[f64; 3]| weights[1] * rates[0] + weights[3] * rates[1] + weights[4] * rates[2];
            let rates: Vec<Complex64> = self.equations.rates.iter().map(rate).collect();
            let coupling = complex_mul(&self.across, &pushed)
                .map_with_location(|i, j, value| rates[i] * value + f64::from(i == j));
            gain = complex_solve(&coupling, &DMatrix::from_diagonal(&rates.into()))
                .ok_or_else(|| Code::NoConvergence.failure("the unreduced model is singular"))?;
        }
        Ok(Shifted { factors, across: &self.across, pushed, gain })
    }

    /// The channels' steady response to amplitudes of the inputs, which are its columns.
    fn steady(&self, omega: f64, inputs: &DMatrix<Complex64>) -> Result<DMatrix<Complex64>> {
        let (s, equations) = (Complex64::I * omega, &self.equations);
        let motion = self.shifted(s, true)?.solve(equations.load.map(Complex64::from) * inputs);
        let terms = equations.output_matrix.each_ref().into_iter().zip(Self::factors(s, true));
        let direct = equations.feedthrough.map(Complex64::from) * inputs;
        Ok(terms.fold(direct, |sum, (output_matrix, factor)| sum + weighted(output_matrix, &motion) * factor))
    }

    /// A frequency as rad/s. What can drift has no response at 0 Hz, but it has a limit.
    fn omega(&self, hz: f64) -> f64 {
        let drifts = self.system.rigid_modes() + self.equations.base_columns.len() > 0;
        match self.system.modes.eigenvalues.first() {
            Some(lowest) if hz == 0.0 && drifts => 1e-4 * lowest.sqrt(),
            _ => TAU * hz,
        }
    }

    /// `patterns` is inputs x the loads' columns.
    pub(super) fn sweep(&self, case: &Sweep, patterns: &Matrix) -> Result<Response> {
        let patterns = patterns.map(Complex64::from);
        let at = |&hz: &f64| {
            let omega = self.omega(hz);
            let amplitudes = case.loads.iter().flat_map(|load| {
                let turn = (Complex64::I * omega).powi(load.prescribed.derivatives() as i32)
                    * Complex64::cis(-omega * load.delay);
                (0..load.excitation.width()).map(move |column| load.excitation.at(hz, column) * turn)
            });
            self.steady(omega, &(&patterns * DMatrix::from_iterator(patterns.ncols(), 1, amplitudes)))
        };
        let rows = case.hz().par_iter().map(at).collect::<Result<Vec<_>>>()?;
        Ok(Response::from_fn(rows.len(), self.equations.feedthrough.nrows(), |point, channel| rows[point][channel]))
    }
}
