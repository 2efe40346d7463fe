//! Measured modes from a universal file, made real.
//!
//! A complex shape psi is turned by the angle `theta = arg(sum psi^2) / 2`, which leaves the least in its
//! imaginary part, and that part is dropped. Turning the shape turns its modal mass by `2 theta`; the
//! magnitude is kept, and the phase that is left tells how far the mode is from a real one.

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::Source;
use super::file::{self, Opened};
use super::parse::Document;
use super::parse::uff::{self, Shape, Universal};
use crate::linalg::Matrix;
use crate::model::{Dof, Node, NodeId};
use crate::{Code, Error, Result, Warnings};

/// Real modes, in the order of the file.
#[derive(Clone, Debug)]
pub(crate) struct MeasuredModes {
    /// Ascending; each along an axis of its node's frame.
    pub(crate) dofs: Vec<Dof>,
    pub(crate) nodes: BTreeMap<NodeId, Node>,
    /// Undamped.
    pub(crate) frequency_hz: Vec<f64>,
    /// For the shapes as they are here; none where the file gives no scale.
    pub(crate) modal_mass: Vec<Option<f64>>,
    pub(crate) damping_ratio: Vec<f64>,
    /// DOFs x modes.
    pub(crate) shapes: Matrix,
}

pub(crate) fn read_modes(source: &Source, warnings: &mut Warnings) -> Result<MeasuredModes> {
    file::naming(&source.file, warnings, |warnings| match file::open(&source.file)? {
        Opened::Document(Document::Universal(bytes)) => modes(uff::parse(&bytes)?, warnings),
        _ => Err(Error::input("the file is not a universal file (UFF)")),
    })
}

fn modes(file: Universal, warnings: &mut Warnings) -> Result<MeasuredModes> {
    let nodes = file.nodes(warnings)?;
    if let Some(units) = file.units.filter(|units| !units.is_si) {
        warnings.push(
            Code::Units.warning(format!("the file has {}; its numbers are used as they stand", units.description)),
        );
    }
    let mut shapes = file.shapes;
    // Of a conjugate pair one is enough.
    let upper: Vec<f64> = shapes.iter().filter(|shape| !shape.conjugate).map(|shape| shape.frequency_hz).collect();
    shapes.retain(|shape| !shape.conjugate || !upper.iter().any(|hz| (hz - shape.frequency_hz).abs() <= 1e-5 * hz));
    let dofs = common_dofs(&shapes, warnings)?;

    let (mut values, mut modal_mass, mut damping_ratio) = (Vec::new(), Vec::new(), Vec::new());
    let (mut scatters, mut out_of_phase) = (Vec::new(), Vec::new());
    for (number, shape) in (1..).zip(&shapes) {
        let (hz, ratio) = (shape.frequency_hz, shape.damping_ratio + shape.hysteretic / 2.0);
        let psi: Vec<Complex64> = dofs.iter().map(|dof| shape.values[dof]).collect();
        let whole: f64 = psi.iter().map(Complex64::norm_sqr).sum();
        if hz < 0.0 || !(0.0..f64::INFINITY).contains(&ratio) || !whole.is_normal() {
            return Err(Error::input(format!(
                "mode {number} has frequency {hz} Hz, damping ratio {ratio} and a shape of size {:e}",
                whole.sqrt()
            ))
            .help("neither of the first two may be negative, nor the shape null"));
        }
        let turn = Complex64::cis(-psi.iter().map(|value| value * value).sum::<Complex64>().arg() / 2.0);
        values.extend(psi.iter().map(|value| (value * turn).re));
        if shape.is_complex() {
            let dropped: f64 = psi.iter().map(|value| (value * turn).im.powi(2)).sum();
            scatters.push(format!("{:.1} (mode {number})", (dropped / whole).sqrt().asin().to_degrees()));
        }
        let mass = shape.modal_mass.map(|mass| mass * turn * turn);
        if let Some(phase) = mass.map(|mass| mass.arg().to_degrees()).filter(|phase| phase.abs() > 45.0) {
            out_of_phase.push(format!("{phase:.0} (mode {number})"));
        }
        if shape.hysteretic != 0.0 {
            warnings
                .push(Code::DampingApproximated.warning("hysteretic damping g is taken as the viscous ratio g / 2"));
        }
        modal_mass.push(mass.map(Complex64::norm));
        damping_ratio.push(ratio);
    }
    if !scatters.is_empty() {
        warnings.push(Code::DataAssumed.warning(format!(
            "complex modes are made real: each is turned to its best-fitting phase and its imaginary part dropped; \
             the phase scatter in degrees is {}",
            scatters.join(", ")
        )));
    }
    if !out_of_phase.is_empty() {
        warnings.push(Code::DataAssumed.warning(format!(
            "a modal mass should be real and positive, but has a phase in degrees of {}; its magnitude is used",
            out_of_phase.join(", ")
        )));
    }
    let frequency_hz = shapes.iter().map(|shape| shape.frequency_hz).collect();
    let shapes = Matrix::from_vec(dofs.len(), shapes.len(), values);
    Ok(MeasuredModes { dofs, nodes, frequency_hz, modal_mass, damping_ratio, shapes })
}

/// A DOF that one mode lacks was not measured in it, which is not the same as zero.
fn common_dofs(shapes: &[Shape], warnings: &mut Warnings) -> Result<Vec<Dof>> {
    let first = shapes.first().ok_or_else(|| Error::input("the file holds no mode shapes (dataset 55)"))?;
    let in_all = |dof: &Dof| shapes.iter().all(|shape| shape.values.contains_key(dof));
    let dofs: Vec<Dof> = first.values.keys().copied().filter(in_all).collect();
    if dofs.is_empty() {
        return Err(Error::input("no DOF has a value in every mode"));
    }
    if let Some(dof) = shapes.iter().flat_map(|shape| shape.values.keys()).find(|dof| dofs.binary_search(dof).is_err())
    {
        warnings.push(Code::DataIgnored.warning(format!("DOFs that some modes lack, such as {dof}, are left out")));
    }
    Ok(dofs)
}
