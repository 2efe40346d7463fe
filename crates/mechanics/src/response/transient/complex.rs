//! Coupled damping, taken apart into complex modes.
//!
//! A conjugate pair `s +- i w` with vector `a + i b` contributes `x = a y1 + b y2`, and
//! `z = y1 + i y2` obeys `z' = (s - i w) z + p`. All the arithmetic stays real.

use num_complex::Complex64;

use super::pairs::ComplexModes;
use crate::linalg::{Matrix, dense};
use crate::response::spectral::{WORST_CONDITION, complex_modes};
use crate::state_space::FirstOrder;
use crate::{Code, Result};

/// A pole grows if its real part is above this share of its size. Less can be the round-off of an undamped one.
const UNSTABLE: f64 = 1e-6;

pub(super) enum Decomposition {
    /// The modes, and the group's share of the feedthrough.
    Modes(Box<ComplexModes>, Matrix),
    /// The state matrix is defective, or nearly so.
    Defective(Box<FirstOrder>),
}

pub(super) fn decompose(form: FirstOrder) -> Result<Decomposition> {
    let order = form.a.nrows();
    let slowest = form.slowest();
    let Some((values, vectors)) = complex_modes(&form.a, slowest) else {
        return Ok(Decomposition::Defective(Box::new(form)));
    };
    if let Some(pole) = values.iter().find(|pole| pole.re > UNSTABLE * (pole.norm() + slowest)) {
        return Err(Code::Definiteness
            .input(format!("the damped system is unstable: it has the pole {pole:.4e}"))
            .help("damping must be positive semidefinite; check the signs in the damping matrix"));
    }

    // Each pole with the columns of `real` that hold its two parts.
    let mut poles: Vec<(Complex64, usize, Option<usize>)> = Vec::new();
    let mut real = dense::zeros(order, order);
    let mut j = 0;
    while j < order {
        let second = (values[j].im != 0.0 && j + 1 < order).then_some(j + 1);
        real.set_column(j, &vectors.column(j).map(|entry| entry.re));
        second.inspect(|&second| real.set_column(second, &vectors.column(j).map(|entry| entry.im)));
        poles.push((Complex64::new(values[j].re.min(0.0), -values[j].im), j, second));
        j += 1 + usize::from(second.is_some());
    }
    let inverse = dense::solve(&real, &Matrix::identity(order, order));
    let Some(inverse) = inverse.filter(|inverse| inverse.amax() < WORST_CONDITION) else {
        return Ok(Decomposition::Defective(Box::new(form)));
    };

    let advance = |weights: &Matrix| {
        let mut product = weights.clone();
        for &(pole, first, second) in &poles {
            product.column_mut(first).scale_mut(pole.re);
            if let Some(second) = second {
                product.column_mut(first).axpy(pole.im, &weights.column(second), 1.0);
                product.column_mut(second).axpy(-pole.im, &weights.column(first), pole.re);
            }
        }
        product
    };
    let (output_matrix, feedthrough) = form.outputs(|weights| dense::mul(weights, &real), advance);
    let columns =
        [poles.iter().map(|pole| Some(pole.1)).collect::<Vec<_>>(), poles.iter().map(|pole| pole.2).collect()];
    let modes = ComplexModes {
        from_states: columns
            .each_ref()
            .map(|at| Matrix::from_fn(poles.len(), order, |i, j| at[i].map_or(0.0, |row| inverse[(row, j)]))),
        output_matrix: columns.each_ref().map(|at| {
            Matrix::from_fn(output_matrix.nrows(), poles.len(), |i, j| at[j].map_or(0.0, |at| output_matrix[(i, at)]))
        }),
        poles: poles.into_iter().map(|pole| pole.0).collect(),
        form,
    };
    Ok(Decomposition::Modes(Box::new(modes), feedthrough))
}
