//! Residual modes: a basis for the static response that a set of kept modes leaves out.
//!
//! With the kept modes `phi`, that response to a load f is `Z (f - M phi phi' f)`. Taking the modes
//! out of the load, rather than out of the response, avoids a difference of nearly equal numbers.

use super::graded::Inertia;
use super::{Modes, Pencil, weighted_square};
use crate::Basis;
use crate::Result;
use crate::dense::{self, Matrix};
use crate::orthonormal::Orthonormal;

/// What is left of a load's response is round-off below this fraction of the whole, in the energy norm.
const NEGLIGIBLE: f64 = 1e-10;

/// Traces of the kept modes up to this size cost no energy at working precision, since the loss is their square.
const LEAK: f64 = 1e-8;

/// What inertia relief leaves of a load that it balances entirely: some hundreds of roundings.
const BALANCED: f64 = 1e-13;

impl Pencil {
    /// Modes that span the residual static response to `loads`, K- and M-orthogonal to the `kept`
    /// modes, the rigid ones and one another. `next` is `None`.
    pub fn residual_modes(&self, loads: &Matrix, kept: &Basis, kept_eigenvalues: &[f64]) -> Result<Modes> {
        let elastic = self.elastic();
        let mut motions = elastic.motions(self.residual_coordinates(loads, kept, kept_eigenvalues));

        // Normalising has magnified the traces of the kept modes. Taking a share c of one out of
        // K-orthonormal motions lowers their energy by lambda c^2, and needs no product with K.
        let mut traces = self.deflate(&mut motions, kept);
        dense::scale_rows(&mut traces, |mode| kept_eigenvalues[mode].max(0.0).sqrt());
        if traces.norm() > LEAK {
            let (lost, directions) = dense::symmetric_eigen(&dense::tr_mul(&traces, &traces))?;
            let mut weights = directions.resize_horizontally(lost.partition_point(|&lost| lost < 0.9), 0.0);
            dense::scale_columns(&mut weights, |c| (1.0 - lost[c]).sqrt().recip());
            motions = dense::mul(&motions, &weights);
        }
        self.deflate(&mut motions, kept);
        elastic.centre(&mut motions);

        let elastic_roots = kept_eigenvalues.iter().filter(|&&eigenvalue| eigenvalue > 0.0);
        let inertia = Inertia {
            mass: &self.mass,
            diagonal: &self.diagonals.mass,
            most_modes: self.most_modes_in(&(0..loads.nrows())).saturating_sub(elastic_roots.clone().count()),
            softest: elastic_roots.map(|eigenvalue| eigenvalue.recip()).fold(0.0, f64::max),
            name_of: Box::new(|dof| self.names[dof].clone()),
        };
        let mut spectrum = inertia.diagonalise(motions)?;
        self.deflate(&mut spectrum.shapes, kept);
        elastic.centre(&mut spectrum.shapes);
        self.orient(&mut spectrum.shapes);
        let (eigenvalues, massless) = (spectrum.eigenvalues, spectrum.massless);
        Ok(Modes { eigenvalues, shapes: Basis::Dense(spectrum.shapes), next: None, massless })
    }

    /// An orthonormal basis of the residual responses, in energy coordinates.
    fn residual_coordinates(&self, loads: &Matrix, kept: &Basis, kept_eigenvalues: &[f64]) -> Matrix {
        let elastic = self.elastic();
        let reciprocal = |&value: &f64| if value > 0.0 { value.recip() } else { 0.0 };
        let mut rest = loads.clone();
        elastic.relieve(&mut rest);

        // A load that rigid inertia balances entirely leaves only round-off, with no energy to compare with.
        let held = self.diagonals.held(&self.supports);
        let stiffnesses = self.diagonals.stiffness.iter().zip(held);
        let weights: Vec<f64> = stiffnesses.map(|(value, held)| if held { 0.0 } else { reciprocal(value) }).collect();
        let size = |loads: &Matrix, c: usize| weighted_square(&weights, dense::column(loads, c)).sqrt();
        let is_elastic: Vec<bool> = (0..loads.ncols()).map(|c| size(&rest, c) > BALANCED * size(loads, c)).collect();

        let modal = kept.tr_mul(&rest);
        rest -= self.mass.tr_mul(&kept.mul(&modal));
        let mut coordinates = elastic.coordinates(rest);
        let flexibilities: Vec<f64> = kept_eigenvalues.iter().map(reciprocal).collect();
        let energy =
            |c| coordinates.column(c).norm_squared() + weighted_square(&flexibilities, dense::column(&modal, c));
        let energies: Vec<f64> = (0..loads.ncols()).map(energy).collect();
        dense::scale_columns(&mut coordinates, |c| if is_elastic[c] { reciprocal(&energies[c]).sqrt() } else { 0.0 });
        let mut basis = Orthonormal::new(loads.nrows());
        basis.extend(&coordinates, NEGLIGIBLE);
        basis.tail(0)
    }

    /// Makes the motions M-orthogonal to the kept modes, and returns how much of each there was.
    fn deflate(&self, motions: &mut Matrix, kept: &Basis) -> Matrix {
        let shares = kept.tr_mul(&self.mass.tr_mul(motions));
        *motions -= kept.mul(&shares);
        shares
    }
}
