//! The rigid motions of a component known by its modes: those that its fixed DOFs carry, and
//! those that they leave free.

use nalgebra::{Matrix6, Vector3};

use super::{Dof, ModalData, Node};
use crate::linalg::{Matrix, dense};
use crate::{Code, Remedy, Result, text};

/// With coordinates scaled to the component's size, less than this is no motion.
const STILL: f64 = 1e-7;

pub(super) struct RigidFrame {
    /// Picks the determinate set r from the fixed DOFs: the first that are independent, but for
    /// those that the flexibility releases.
    pub(super) determinate: Matrix,
    /// The points and the fixed DOFs under a unit motion of each of r, and the mass that r feels.
    pub(super) carried_points: Matrix,
    pub(super) carried_fixed: Matrix,
    pub(super) carried_mass: Option<Matrix>,
    /// Points x the rigid modes left free, at unit modal mass.
    pub(super) free_shapes: Matrix,
    /// The fixed DOFs and those modes under unit rigid motions about the origin; no columns if unknown.
    pub(super) coordinates: Matrix,
}

/// The data's DOFs under six rigid motions of like size, about the middle of its nodes.
struct Geometry {
    points: Matrix,
    fixed: Matrix,
    /// From these six motions to those about the origin.
    to_origin: Matrix,
    size: f64,
}

impl Geometry {
    /// Fails with a DOF that has no place or direction.
    fn of(data: &ModalData) -> std::result::Result<Self, Dof> {
        let place = |dof: &Dof| data.nodes.get(&dof.node).zip(dof.direction.axis()).ok_or(*dof);
        let all: Vec<(&Node, usize)> =
            data.fixed.iter().chain(&data.points).map(place).collect::<std::result::Result<_, _>>()?;
        let middle = all.iter().map(|entry| entry.0.position).sum::<Vector3<f64>>() / all.len() as f64;
        let size = all.iter().map(|entry| (entry.0.position - middle).norm()).fold(0.0, f64::max);
        let size = if size > 1e-12 * middle.norm() { size } else { 1.0 };
        let scaled =
            |motion: Matrix6<f64>| Matrix::from_fn(6, 6, |i, j| motion[(i, j)] / if j < 3 { 1.0 } else { size });
        let rows = Matrix::from_fn(all.len(), 6, |i, j| scaled(all[i].0.rigid_motion(&middle))[(all[i].1, j)]);
        let (fixed, points) =
            (rows.rows(0, data.fixed.len()).into_owned(), rows.rows_range(data.fixed.len()..).into_owned());
        Ok(Self { points, fixed, to_origin: scaled(Node::at([0.0; 3]).rigid_motion(&middle)), size })
    }

    /// Channels of motion made comparable: a rotation counts times the size.
    fn levelled(&self, dofs: &[Dof], motion: &Matrix) -> Matrix {
        motion.map_with_location(|i, _, x| if dofs[i].direction.axis() >= Some(3) { x * self.size } else { x })
    }
}

/// The eigenvectors of a semidefinite matrix below and above a threshold, and the eigenvalues above.
fn split(matrix: &Matrix, threshold: f64) -> Result<(Matrix, Matrix, Vec<f64>)> {
    let (values, vectors) = dense::symmetric_eigen(matrix)?;
    let first = values.partition_point(|&value| value <= threshold);
    Ok((vectors.columns(0, first).into_owned(), vectors.columns_range(first..).into_owned(), values[first..].to_vec()))
}

impl RigidFrame {
    /// `listed` holds the shapes of the modes that the data give at 0 Hz.
    pub(super) fn new(data: &ModalData, listed: Matrix) -> Result<Self> {
        let geometry = Geometry::of(data);
        if data.fixed.is_empty() && data.rigid_mass.is_none() {
            return Self::as_listed(data, listed, geometry.ok());
        }
        let geometry = geometry.map_err(|dof| {
            Code::MissingGeometry
                .input(format!(
                    "fixed DOFs and mass properties need the position and direction of every DOF, and {dof} lacks them"
                ))
                .help(Remedy::GiveCoordinates)
        })?;
        let mass = data.rigid_mass.map(|mass| {
            geometry.to_origin.tr_mul(&Matrix::from_column_slice(6, 6, mass.as_slice())) * &geometry.to_origin
        });
        let (chosen, spanned) = determinate_set(data, &geometry)?;
        let (left, ..) = split(&(&spanned * spanned.transpose()), 0.5)?;
        let is_seen = |motions: &Matrix| {
            geometry.levelled(&data.points, &(&geometry.points * motions)).iter().any(|x| x.abs() > STILL)
        };

        let mut free = Matrix::zeros(6, 0);
        let mut massless = left.clone();
        if let Some(mass) = &mass {
            if dense::symmetric_eigen(mass)?.0[0] < -1e-9 * mass.trace() {
                return Err(Code::ModalData
                    .input("the mass properties are not those of a body: the mass or an inertia is negative"));
            }
            let (light, heavy, masses) = split(&(left.tr_mul(mass) * &left), 1e-12 * mass.trace())?;
            (massless, free) = (&left * light, (&left * heavy).map_with_location(|_, j, x| x / masses[j].sqrt()));
        }
        if is_seen(&massless) || (mass.is_none() && listed.ncols() > 0) {
            return Err(Code::ModalData
                .input("the fixed DOFs leave the points a rigid motion whose mass is not known")
                .help(text![Remedy::GiveMassProperties, ", or list all the DOFs that were fixed"]));
        }

        let on_r = geometry.fixed.select_rows(&chosen);
        let inverse = dense::solve(&(&on_r * &spanned), &Matrix::identity(chosen.len(), chosen.len()));
        let mut carried =
            &spanned * inverse.ok_or_else(|| Code::ModalData.failure("the determinate supports are singular"))?;
        let mut amplitudes = Matrix::zeros(0, 6);
        if let Some(mass) = &mass {
            carried -= &free * (free.tr_mul(mass) * &carried);
            // A free motion that no point shares in, such as one out of a planar model's plane, has no effect.
            let seen = geometry.levelled(&data.points, &(&geometry.points * &free)) * mass.trace().sqrt();
            free *= split(&seen.tr_mul(&seen), (STILL * STILL).max(1e-14 * seen.norm_squared()))?.1;
            amplitudes = free.tr_mul(mass);
        }
        let from_origin = geometry
            .to_origin
            .clone()
            .try_inverse()
            .ok_or_else(|| Code::Overflow.input("the node coordinates overflow"))?;
        let coordinates =
            dense::side_by_side(6, [&geometry.fixed.transpose(), &amplitudes.transpose()]).tr_mul(&from_origin);
        Ok(Self {
            determinate: Matrix::identity(data.fixed.len(), data.fixed.len()).select_rows(&chosen),
            carried_points: &geometry.points * &carried,
            carried_fixed: &geometry.fixed * &carried,
            carried_mass: mass.map(|mass| carried.tr_mul(&mass) * &carried),
            free_shapes: &geometry.points * free,
            coordinates,
        })
    }

    /// With nothing fixed and no mass properties, the rigid modes are those listed. Their
    /// amplitudes in a rigid motion are known if they can make up every motion that the points show.
    fn as_listed(data: &ModalData, listed: Matrix, geometry: Option<Geometry>) -> Result<Self> {
        let mut coordinates = Matrix::zeros(listed.ncols(), 0);
        if let Some(geometry) = geometry.filter(|_| listed.ncols() > 0) {
            let (shapes, wanted) =
                (geometry.levelled(&data.points, &listed), geometry.levelled(&data.points, &geometry.points));
            let fit = shapes.tr_mul(&shapes).cholesky().map(|normal| normal.solve(&shapes.tr_mul(&wanted)));
            let fit = fit.filter(|fit| (&shapes * fit - &wanted).amax() < 1e-3).zip(geometry.to_origin.try_inverse());
            coordinates = fit.map_or(coordinates, |(fit, from_origin)| fit * from_origin);
        }
        let none = Matrix::zeros(0, 0);
        Ok(Self {
            determinate: none.clone(),
            carried_points: Matrix::zeros(data.points.len(), 0),
            carried_fixed: none.clone(),
            carried_mass: Some(none),
            free_shapes: listed,
            coordinates,
        })
    }
}

/// The determinate set, and an orthonormal basis of the motions that it holds.
fn determinate_set(data: &ModalData, geometry: &Geometry) -> Result<(Vec<usize>, Matrix)> {
    let is_released = |&row: &usize| data.flexibility.as_ref().is_some_and(|given| given.0.contains(&data.fixed[row]));
    let (released, held): (Vec<usize>, Vec<usize>) = (0..data.fixed.len()).partition(is_released);
    let (mut chosen, mut spanned) = (Vec::new(), Matrix::zeros(6, 0));
    for row in held.into_iter().chain(released) {
        let own = geometry.fixed.rows(row, 1).transpose().normalize();
        let new = &own - &spanned * spanned.tr_mul(&own);
        if new.norm() > 1e-5 {
            if is_released(&row) {
                let message = format!(
                    "the flexibility releases DOF {}, but the other fixed DOFs do not make it redundant",
                    data.fixed[row]
                );
                return Err(Code::ModalData.input(message));
            }
            chosen.push(row);
            spanned = dense::side_by_side(6, [&spanned, &new.normalize()]);
        }
    }
    Ok((chosen, spanned))
}
