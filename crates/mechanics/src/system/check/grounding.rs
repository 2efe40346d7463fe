//! Grounding: the strain that a component's rigid motions `R`, taken from its geometry, meet.
//!
//! A rigid motion is held if `x' K x` exceeds its round-off, `sum allowance_j x_j^2`. That takes
//! one product `K R`, and no factorisation. Energy is the measure because rounded coordinates
//! enter it squared.

use std::collections::BTreeSet;

use nalgebra::Vector3;

use super::{Finding, Severity, counted, largest, listed, median, rounded};
use crate::linalg::{Matrix, dense};
use crate::model::{Component, Direction, Dof, Node};
use crate::system::Part;
use crate::{Remedy, text};

pub(super) const MOTIONS: [&str; 6] = ["x", "y", "z", "rx", "ry", "rz"];

/// Grounding forces up to this share of their terms are no sign of a fault, even beside rows that have none.
const QUIET: f64 = 1e-11;
/// The relative rounding of six printed digits, in coordinates or in a matrix.
const SIX_DIGITS: f64 = 1e-5;

/// Nodes within this share of their distance from the origin are one point, but for their last digits.
const NO_SIZE: f64 = 1e-9;

/// A DOF that moves less than this in a unit rigid motion sees only the rounding of a right angle.
const STILL: f64 = 1e-9;

/// With a unit diagonal, a direction below this is taken as null: scaling it up would leave under six digits.
const SINGULAR: f64 = 1e-10;

/// What is left of a lever arm of zero, which must not pass for a motion.
const NO_ARM: f64 = 1e-12;

/// This share of the usual stiffness is allowed to every row, so that a mass without stiffness counts as free.
const MIN_ALLOWANCE: f64 = 1e-20;

/// A free motion leaves a direction still if it has less than this share in it: coordinates hold five or six digits.
const UNMOVED: f64 = 1e-4;

/// A motion is restrained if its square in the held directions is above this: the square of [`UNMOVED`].
const RESTRAINED: f64 = 1e-8;

/// A unit translation within this of the free motions is one of them, since those are found from rounded data.
const IN_SPAN: f64 = 1e-3;

/// A component's rigid motions, and what resists them.
pub(super) struct Grounding<'a> {
    part: &'a Part,
    /// 3 without coordinates, else 6.
    pub(super) known: usize,
    centre: Vector3<f64>,
    /// The distance from the centre at which the rotations below give unit motion.
    pub(super) radius: f64,
    /// Rows x 6, zero on null DOFs; and K times that.
    pub(super) shapes: Matrix,
    forces: Matrix,
    stiffness: Vec<f64>,
    /// The motions that the kept directions can follow without strain.
    pub(super) expected: [bool; 6],
    /// Six x the combinations of those that are held, and that are free.
    pub(super) held: Matrix,
    pub(super) free: Matrix,
    /// The number of free motions, expected or not.
    pub(super) all_free: usize,
}

/// The middle of the nodes that have rows, and the distance to the farthest.
fn extent(component: &Component) -> (Vector3<f64>, f64) {
    let placed = component.dofs.iter().chain(component.derived.keys());
    let positions: Vec<Vector3<f64>> =
        placed.filter_map(|dof| Some(component.nodes.get(&dof.node)?.position)).collect();
    let centre = positions.iter().sum::<Vector3<f64>>() / positions.len().max(1) as f64;
    let radius = positions.iter().map(|position| (position - centre).norm()).fold(0.0, f64::max);
    (centre, if radius > NO_SIZE * centre.norm() { radius } else { 0.0 })
}

/// The rigid motions that a model with only some directions must be free in. A chain of springs
/// along y, say, has no way to turn about z.
pub(super) fn expected_motions(component: &Component, shapes: &Matrix, known: usize) -> [bool; 6] {
    let moves = |motion: usize| {
        let is_alike = |dof: &Dof| dof.direction.axis().is_none_or(|axis| axis / 3 == motion / 3);
        let mut rows = component.dofs.iter().zip(dense::column(shapes, motion));
        motion < known && rows.any(|(dof, x)| is_alike(dof) && x.abs() > STILL)
    };
    let has: [bool; 6] = std::array::from_fn(moves);
    let (centre, radius) = extent(component);
    let is_flat = |axis: usize| {
        let positions = component.dofs.iter().filter_map(|dof| component.nodes.get(&dof.node));
        positions.map(|node| node.position[axis] - centre[axis]).all(|off| off.abs() <= SIX_DIGITS * radius)
    };
    std::array::from_fn(|motion| {
        let (a, b) = ((motion + 1) % 3, (motion + 2) % 3);
        match motion {
            0..3 => has[motion],
            _ => known == 6 && (has[a] && has[b] || has[motion] && (has[a] || is_flat(b)) && (has[b] || is_flat(a))),
        }
    })
}

/// The roots of `a x = root b x` over the range of a semidefinite `b`, ascending, with `x' b x = 1`.
pub(super) fn roots(a: &Matrix, b: &Matrix) -> Option<(Vec<f64>, Matrix)> {
    let scale = |j: usize| if b[(j, j)] > 0.0 { b[(j, j)].sqrt().recip() } else { 0.0 };
    let (sizes, vectors) = dense::symmetric_eigen(&b.map_with_location(|i, j, x| x * scale(i) * scale(j))).ok()?;
    let first = sizes.partition_point(|&size| size < SINGULAR);
    let basis = Matrix::from_fn(b.nrows(), sizes.len() - first, |i, j| {
        scale(i) * vectors[(i, first + j)] / sizes[first + j].sqrt()
    });
    if basis.is_empty() {
        return Some((Vec::new(), basis));
    }
    let (roots, turn) = dense::symmetric_eigen(&(basis.tr_mul(a) * &basis)).ok()?;
    Some((roots, basis * turn))
}

impl<'a> Grounding<'a> {
    /// `None` if the rows have no directions, or stand for modes that were given without their supports.
    pub(super) fn of(part: &'a Part) -> Option<Self> {
        let component = &**part.as_read();
        let (centre, radius) = extent(component);
        let motion = component.rigid_motion(&Node::at([0.0; 3]), &centre);
        let (known, mut shapes) = (motion.known, motion.shapes);
        if known == 0 {
            return None;
        }
        let (stiffness, mass) = (component.stiffness.diagonal(), component.mass.diagonal());
        dense::scale_rows(&mut shapes, |row| f64::from(stiffness[row] != 0.0 || mass[row] != 0.0));
        let expected = expected_motions(component, &shapes, known);
        let radius = if radius > 0.0 { radius } else { 1.0 };
        dense::scale_columns(&mut shapes, |j| if j < 3 { 1.0 } else { f64::from(j < known) / radius });
        shapes.apply(|x| *x = if (*x * radius.max(1.0)).abs() < NO_ARM { 0.0 } else { *x });
        let forces = component.stiffness.tr_mul(&shapes);

        let allowed = part.component.strain_allowance();
        let tiny = MIN_ALLOWANCE * median(stiffness.iter().copied().filter(|&k| k > 0.0)).unwrap_or(1.0);
        let mut weighted = shapes.clone();
        dense::scale_rows(&mut weighted, |row| allowed[row] + tiny);
        let (energy, mut allowance) = (dense::tr_mul(&shapes, &forces), dense::tr_mul(&shapes, &weighted));
        let independent = allowance.clone();
        if !part.is_built_in() {
            let blur = (SIX_DIGITS * (1.0 + centre.norm() / radius)).powi(2);
            let along = (0..mass.len()).filter(|&row| matches!(component.dofs[row].direction.axis(), Some(0..3)));
            let blurred = blur * along.map(|row| stiffness[row].abs()).sum::<f64>();
            (3..known).for_each(|j| allowance[(j, j)] += blurred);
        }
        let split = |among: [bool; 6]| {
            let masked = independent.map_with_location(|i, j, x| if among[i] && among[j] { x } else { 0.0 });
            let span = roots(&masked, &masked)?.1;
            if span.is_empty() {
                return Some((span.clone(), span));
            }
            let (roots, vectors) = roots(&(span.tr_mul(&energy) * &span), &(span.tr_mul(&allowance) * &span))?;
            let (held, free): (Vec<usize>, Vec<usize>) = (0..roots.len()).partition(|&j| roots[j].abs() > 1.0);
            let motions = span * vectors;
            Some((motions.select_columns(&held), motions.select_columns(&free)))
        };
        let ((held, free), all_free) = (split(expected)?, split([true; 6])?.1.ncols());
        Some(Self { part, known, centre, radius, shapes, forces, stiffness, expected, held, free, all_free })
    }

    /// Each motion's strain energy, over that with each DOF's own stiffness to ground.
    pub(super) fn ratios(&self) -> [f64; 6] {
        let scales = self.part.as_read().strain_scales();
        std::array::from_fn(|j| {
            let x = self.shapes.column(j);
            let gross: f64 = x.iter().zip(&scales).map(|(x, scale)| scale * x * x).sum();
            if self.expected[j] && gross > 0.0 { x.dot(&self.forces.column(j)) / gross } else { f64::NAN }
        })
    }

    /// The expected motion that loads a row most. A translation comes first, as the plainer evidence.
    fn worst_motion(&self, row: usize) -> usize {
        let size = |j: &usize| self.forces[(row, *j)].abs() * if *j < 3 { 1.0 } else { 0.5 };
        (0..6).filter(|&j| self.expected[j]).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(0)
    }

    /// The DOFs with the largest forces under a unit rigid motion: name, motion and force.
    pub(super) fn worst_dofs(&self) -> Vec<(String, &'static str, f64)> {
        if self.held.is_empty() {
            return Vec::new();
        }
        let size = |(row, k): (usize, &f64)| {
            if *k == 0.0 { 0.0 } else { self.forces[(row, self.worst_motion(row))].abs() / k.abs().sqrt() }
        };
        let entry = |row: usize| {
            let motion = self.worst_motion(row);
            let force = self.forces[(row, motion)] * if motion < 3 { 1.0 } else { self.radius };
            (self.part.label(self.part.component.dofs[row]), MOTIONS[motion], force)
        };
        let sizes: Vec<f64> = self.stiffness.iter().enumerate().map(size).collect();
        largest(&sizes, 0.02).into_iter().take(5).map(entry).collect()
    }

    /// Whether the forces are too large for rounded entries, or stand out from those on other rows.
    fn is_beyond_rounding(&self) -> bool {
        let matrix = &self.part.as_read().stiffness;
        let of_row = |row: usize| {
            let motion = self.worst_motion(row);
            let gross: f64 = matrix.column(row).map(|(j, k)| (k * self.shapes[(j, motion)]).abs()).sum();
            (gross > 0.0).then(|| self.forces[(row, motion)].abs() / gross)
        };
        let ratios: Vec<f64> = (0..self.stiffness.len()).filter_map(of_row).collect();
        let worst = ratios.iter().copied().fold(0.0, f64::max);
        worst > SIX_DIGITS || worst > 1e3 * median(ratios).unwrap_or(0.0).max(QUIET)
    }

    /// Whether DOFs that the FE program left out of the matrices account for all the held motions.
    fn is_held_by_absent_dofs(&self) -> bool {
        let component = &*self.part.component;
        let kept: BTreeSet<Direction> = component.dofs.iter().map(|dof| dof.direction).collect();
        let with_rows = component.dofs.iter().filter(|dof| dof.direction.axis().is_some() && dof.node.0 >= 0);
        let mut nodes: BTreeSet<_> = with_rows.map(|dof| dof.node).collect();
        nodes.extend(component.nodes.keys().filter(|_| !component.superelement));
        let mut restraint = Matrix::zeros(6, 6);
        for id in nodes {
            let node = component.nodes.get(&id).copied().unwrap_or(Node::at(self.centre.into()));
            let motion = node.rigid_motion(&self.centre);
            let has = component.dofs_of(id);
            let is_absent = |&axis: &usize| {
                let direction = Direction::SPATIAL[axis];
                // Solids have no rotations to clamp, and a node of another model has no DOFs at all.
                let turns = has.iter().any(|dof| dof.direction.axis() >= Some(3));
                kept.contains(&direction) && (axis < 3 || turns) && !has.contains(&Dof { node: id, direction })
            };
            let absent: Vec<usize> = (0..6).filter(is_absent).collect();
            let rows = Matrix::from_fn(absent.len(), 6, |i, j| {
                motion[(absent[i], j)] / if absent[i] < 3 && j >= 3 { self.radius } else { 1.0 }
            });
            if self.free.column_iter().all(|free| (&rows * free).norm() <= UNMOVED * free.norm()) {
                restraint += rows.tr_mul(&rows);
            }
        }
        let on_held = self.held.tr_mul(&restraint) * &self.held;
        roots(&on_held, &self.held.tr_mul(&self.held))
            .is_some_and(|(roots, _)| roots.iter().all(|&root| root > RESTRAINED))
    }

    /// Whether any translation meets more than round-off.
    fn resists_translation(&self) -> bool {
        let span = |j: usize| {
            let unit = Matrix::from_fn(6, 1, |i, _| f64::from(i == j));
            let fit = dense::solve(&self.free.tr_mul(&self.free), &self.free.tr_mul(&unit));
            fit.is_some_and(|fit| (&self.free * fit - unit).norm() < IN_SPAN)
        };
        self.free.is_empty() || !(0..3).filter(|&j| self.expected[j]).all(span)
    }

    /// What to say of the held motions, if there are any.
    pub(super) fn finding(&self) -> Option<Finding> {
        let (held, all) = (self.held.ncols(), self.held.ncols() + self.free.ncols());
        if held == 0 {
            return None;
        }
        let forces = |(dof, motion, force): (String, &str, f64)| format!("{dof} ({} under {motion})", rounded(force));
        let message = format!(
            "it is grounded: its stiffness resists {held} of its {}. The largest forces for a unit motion are at {}",
            counted(all, "rigid motion"),
            listed(self.worst_dofs().into_iter().map(forces))
        );
        let (severity, advice) = match self.part.grounded {
            Some(true) => (Severity::Note, "it is declared grounded, so this is meant".into()),
            None if held == all
                || self.is_held_by_absent_dofs()
                || self.part.is_built_in() && self.resists_translation() =>
            {
                (
                    Severity::Note,
                    text![
                        "this is taken as meant: a model that was clamped, or has springs to ground. If it should be \
                         free, ",
                        Remedy::DeclareFree
                    ],
                )
            }
            None if !self.is_beyond_rounding() => {
                (Severity::Warning, "this may be the rounding of the matrix; export it with more digits".into())
            }
            _ if self.resists_translation() => (
                Severity::Error,
                text![
                    "look there for a spring to ground, a constraint left in the FE model, or a wrong output \
                     frame; if it is meant, ",
                    Remedy::DeclareGrounded
                ],
            ),
            _ => (
                Severity::Error,
                text![
                    "look there for wrong node coordinates, or a spring between nodes that do not coincide; if it \
                     is meant, ",
                    Remedy::DeclareGrounded
                ],
            ),
        };
        Some(severity.finding("grounding", &self.part.place(), message, advice))
    }
}
