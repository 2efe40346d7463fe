//! No reduction: the matrix rows are the coordinates.

use std::sync::Arc;

use super::interior::Interior;
use super::reduced::{Coverage, Dropped, damping_round_off};
use super::{
    Constructor, Coordinate, Dampers, Interface, Method, ModeChoice, ReducedComponent, Reduction, Request, union,
};
use crate::linalg::{Basis, Matrix, SparseMatrix};
use crate::model::{Component, Direction};
use crate::{Result, Warnings};

pub(super) static METHOD: Method = Method {
    name: "none",
    summary: "Every DOF is kept.",
    constructor: Constructor::Plain(|| Reduction::None),
    interface: Interface::Fixed,
    exported_as: None,
    reduce,
};

fn reduce(
    component: &Arc<Component>,
    request: &Request,
    _: ModeChoice,
    warnings: &mut Warnings,
) -> Result<ReducedComponent> {
    let order = component.dofs.len();
    let rows: Vec<usize> = (0..order).filter(|row| request.clamped.binary_search(row).is_err()).collect();
    let part = |matrix: &SparseMatrix| if rows.len() == order { matrix.clone() } else { matrix.select(&rows, &rows) };
    let basis = Basis::Sparse(SparseMatrix::picker(order, rows.iter().copied()));
    let mut reduced = ReducedComponent {
        component: component.clone(),
        coordinates: rows.iter().map(|&row| Coordinate::Row(row)).collect(),
        mass: part(&component.mass),
        stiffness: part(&component.stiffness),
        dampers: Dampers::of(component).map(part),
        round_off_bound: basis.weighted_squares(&component.stiffness_round_off()),
        damping_round_off: damping_round_off(component, request, &basis),
        static_mass: component.extras.static_mass.as_ref().map(part),
        eigenvalues: Vec::new(),
        dropped: Dropped::Nothing,
        null_rows: Vec::new(),
        coverage: Coverage::AsBasis,
        basis,
    };
    if let Some(springs) = &component.extras.modal_springs {
        if rows.iter().any(|&row| component.dofs[row].direction != Direction::Scalar) {
            springs.caveats.iter().for_each(|caveat| warnings.push(caveat.clone()));
        }
        reduced.eigenvalues.clone_from(&springs.eigenvalues);
        reduced.dampers.add_rayleigh(&request.damping, &reduced.mass, &reduced.stiffness);
        if request.damping.ratios.is_some() {
            let motion = if request.damping.to_ground { &springs.motion } else { &springs.stretch };
            reduced.dampers.add_modal(
                &request.damping,
                &springs.eigenvalues,
                motion.select_columns(&rows),
                warnings,
            )?;
        }
        return Ok(reduced);
    }
    let mut modes = Matrix::zeros(order, 0);
    if request.damping.ratios.is_some() {
        // Modal damping needs modal springs: those of all the modes with the boundary fixed.
        let mut held = union(&request.boundary(), &request.clamped);
        if component.superelement {
            let grids: Vec<usize> =
                (0..order).filter(|&row| component.dofs[row].direction != Direction::Scalar).collect();
            held = union(&held, &grids);
        }
        let interior = Interior::new(component, &held, warnings)?;
        let all = interior.modes(component, ModeChoice::All, warnings)?;
        modes = interior.whole(&all.shapes.to_dense());
        reduced.eigenvalues = all.eigenvalues;
    }
    reduced.damp(request, &modes, warnings)?;
    Ok(reduced)
}
