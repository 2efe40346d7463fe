//! Damped directions without mass, against direct solutions of their few equations.

use std::f64::consts::TAU;

use nalgebra::{Complex, Matrix2, Vector2};

use crate::common::{Folder, Matrix, Phasors, assert_close, run};

const METHODS: [&str; 4] = ["craig-bampton", "hurty", "rubin", "macneal"];

fn at_each(hz: &[f64], response: impl Fn(Complex<f64>) -> Complex<f64>) -> Phasors {
    Phasors::from_iterator(hz.len(), 1, hz.iter().map(|hz| response(Complex::new(0.0, TAU * hz))))
}

#[test]
fn an_offset_mass_turns_behind_its_damper() {
    let mass = (Matrix2::new(1.0, 0.3, 0.3, 0.09) * 10.0).map(Complex::from);
    let reaction = at_each(&[5.0, 9.8, 14.8, 25.0], |s| {
        let springs = Matrix2::from_diagonal(&Vector2::new(Complex::from(1e5), 1e4 + 300.0 * s));
        1e5 * ((springs + mass * s * s).try_inverse().unwrap() * mass.column(0))[0]
    });
    for (method, residual) in METHODS.into_iter().flat_map(|method| [(method, "static"), (method, "vectors")]) {
        let results = run(&format!(
            "components:
  box:
    elements:
      nodes: {{1: [0, 0, 0], 2: [0, 0, 0]}}
      directions: [y, rz]
      masses: [{{node: 2, mass: 10, offset: [0.3, 0, 0]}}]
      springs: [{{nodes: [1, 2], stiffness: {{y: 1e5, rz: 1e4}}}}]
      dampers: [{{nodes: [1, 2], damping: {{rz: 300}}}}]
    supports: 1
    reduction: {{method: {method}, modes: all}}
system: {{residual: {residual}}}
outputs: {{base: {{reaction: box.1.y}}}}
cases: {{sine: {{sweep: {{hz: [5, 9.8, 14.8, 25]}}, loads: [{{base_acceleration: box.1.y}}]}}}}"
        ));
        assert_close(method, &results.phasors("sine", "base"), &reaction, 1e-10);
    }
}

#[test]
fn rayleighs_beta_reaches_a_loaded_point_without_mass() {
    let expected = at_each(&[10.0, 100.0], |s| {
        let k = 1e5 * (1.0 + 4e-4 * s);
        1.0 / (2.0 * k - k * k / (k + s * s))
    });
    for (method, (own, system)) in
        METHODS.into_iter().flat_map(|method| [(0.0, 4e-4), (4e-4, 0.0), (1e-4, 3e-4)].map(|betas| (method, betas)))
    {
        let results = run(&format!(
            "components:
  a:
    elements:
      nodes: {{1: [0, 0, 0], 2: [0, 0, 0], 3: [0, 0, 0]}}
      directions: x
      masses: [{{node: 3, mass: 1}}]
      springs: [{{nodes: [1, 2], stiffness: 1e5}}, {{nodes: [2, 3], stiffness: 1e5}}]
    supports: 1
    damping: {{rayleigh: {{beta: {own}}}}}
    reduction: {{method: {method}, modes: all}}
system: {{damping: {{rayleigh: {{beta: {system}}}}}}}
outputs: {{u: {{displacement: a.2.x}}}}
cases: {{sine: {{sweep: {{hz: [10, 100]}}, loads: [{{force: a.2.x}}]}}}}"
        ));
        assert_close(&format!("{method}, {own} and {system}"), &results.phasors("sine", "u"), &expected, 1e-10);
    }
}

/// One mass hangs on 700 springs in series, and on a spring and a dashpot in series. All other points have no mass.
#[test]
fn a_series_damper_lags_among_hundreds_of_damped_points_without_mass() {
    let (count, beta) = (700, 2e-4);
    let mut stiffness = Matrix::zeros(count + 1, count + 1);
    stiffness[(0, 0)] = 7e5;
    for first in 0..count {
        let mut pair = stiffness.view_mut((first, first), (2, 2));
        pair += Matrix::from_row_slice(2, 2, &[1.0, -1.0, -1.0, 1.0]) * if first + 1 < count { 7e5 } else { 3e3 };
    }
    let only = |row: usize, value: f64| {
        Matrix::from_fn(count + 1, count + 1, |i, j| if (i, j) == (row, row) { value } else { 0.0 })
    };
    let expected = at_each(&[2.0, 5.0, 10.0, 30.0], |s| {
        let (spring, dashpot) = (3e3 * (1.0 + beta * s), 300.0 * s);
        1.0 / (1e3 * (1.0 + beta * s) + s * s + spring * dashpot / (spring + dashpot))
    });
    let folder = Folder::new();
    folder.matrix("k.mtx", &stiffness).matrix("m.mtx", &only(count - 1, 1.0));
    for in_matrix in [beta, 0.0] {
        folder.matrix("b.mtx", &(&stiffness * in_matrix + only(count, 300.0)));
        let results = folder.run(&format!(
            "components:
  a:
    matrices: {{mass: m.mtx, stiffness: k.mtx, damping: b.mtx}}
    damping: {{rayleigh: {{beta: {}}}}}
    reduction: {{method: craig-bampton, modes: all}}
outputs: {{u: {{displacement: a.{count}}}}}
cases: {{sine: {{sweep: {{hz: [2, 5, 10, 30]}}, loads: [{{force: a.{count}}}]}}}}",
            beta - in_matrix
        ));
        assert_close("mass", &results.phasors("sine", "u"), &expected, 1e-8);
    }
}
