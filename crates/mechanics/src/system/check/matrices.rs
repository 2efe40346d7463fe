//! One component's matrices: empty rows, definiteness, and the motions that take no strain.

use std::sync::Arc;

use super::grounding::Grounding;
use super::{Finding, PartSummary, RigidModes, Severity, counted, largest, listed, median, rounded};
use crate::linalg::{Matrix, Pencil, PencilInput, SparseMatrix, dense, negative_motion};
use crate::model::Node;
use crate::system::Part;
use crate::{Remedy, Result, Warnings, text};

/// A rigid mode from geometry and one from stiffness agree within this, for unit motion.
const AGREEMENT: f64 = 1e-3;

/// Any diagonal may be off by this share of the largest entry, from the sums that assembled the matrix.
const OF_LARGEST: f64 = 1e-14;

/// And by this share of itself, which covers a row of entries that were printed with six digits.
const OF_OWN: f64 = 1e-5;

/// And by this share of what is usual for its stiffness, in case the entry is itself only round-off.
const OF_USUAL: f64 = 1e-7;

/// Each DOF gets this share of the mass that is usual for its stiffness, so that mechanisms without mass show too.
const TOKEN_MASS: f64 = 1e-3;

/// `is_counted` says that the user stated the number of the system's rigid modes.
pub(super) fn check(part: &Part, is_counted: bool, findings: &mut Vec<Finding>) -> PartSummary {
    let (null_dofs, massless_dofs) = empty_rows(part, findings);
    for (name, matrix) in [("mass", &part.component.mass), ("damping", &part.component.damping)] {
        let found = definiteness(part, name, matrix);
        findings.extend(found.unwrap_or_else(|error| Some(Finding::of_error("definiteness", &part.place(), &error))));
    }
    let grounding = Grounding::of(part);
    let null_space = NullSpace::of(part, grounding.as_ref(), is_counted);
    let null_space = null_space.map_err(|e| findings.push(Finding::of_error("definiteness", &part.place(), &e))).ok();
    let rigid_mode_error = match (&grounding, &null_space) {
        (Some(grounding), Some(null_space)) => compare(part, grounding, null_space, findings),
        (Some(grounding), None) => {
            findings.extend(grounding.finding());
            None
        }
        (None, _) => {
            findings.extend(without_directions(part, null_space.as_ref()));
            None
        }
    };
    if grounding.as_ref().is_some_and(|grounding| grounding.held.is_empty()) {
        findings.extend(unequal_masses(part));
    }
    PartSummary {
        dofs: part.component.dofs.len(),
        null_dofs,
        massless_dofs,
        rigid_modes: RigidModes {
            geometry: grounding.as_ref().map(|grounding| grounding.all_free),
            stiffness: null_space.map(|null_space| null_space.shapes.ncols()),
        },
        rigid_mode_error,
        grounding: grounding.as_ref().map_or([f64::NAN; 6], Grounding::ratios),
        grounded_dofs: grounding.as_ref().map(Grounding::worst_dofs).unwrap_or_default(),
    }
}

/// Counts the DOFs with neither mass nor stiffness, and those with stiffness alone.
fn empty_rows(part: &Part, findings: &mut Vec<Finding>) -> (usize, usize) {
    let component = &part.component;
    let (mass, stiffness) = (component.mass.diagonal(), component.stiffness.diagonal());
    let (null, massless): (Vec<usize>, Vec<usize>) =
        (0..mass.len()).filter(|&row| mass[row] <= 0.0).partition(|&row| stiffness[row] == 0.0);
    let names = |rows: &[usize]| listed(rows.iter().map(|&row| part.label(component.dofs[row])));
    if !null.is_empty() {
        // Unused rotations and unused modal coordinates are usual.
        let is_usual = |&row: &usize| component.dofs[row].direction.axis().map_or(component.superelement, |a| a >= 3);
        let severity = if part.is_built_in() || null.iter().all(is_usual) { Severity::Note } else { Severity::Warning };
        findings.push(severity.finding(
            "null_dofs",
            &part.place(),
            format!("{} with neither mass nor stiffness: {}", counted(null.len(), "null DOF"), names(&null)),
            "unless a connection moves them they stay at zero and take no load; if they should move, look for a missing element",
        ));
    }
    // The residual flexibility of a component known by its modes is massless by design.
    if !massless.is_empty() && component.extras.modal_springs.is_none() {
        findings.push(Severity::Note.finding(
            "massless_dofs",
            &part.place(),
            format!("{}: {}", counted(massless.len(), "massless DOF"), names(&massless)),
            "they follow their neighbours statically; if they should have mass, look for a missing density",
        ));
    }
    (null.len(), massless.len())
}

/// The usual ratio of a matrix's diagonal to that of the stiffness.
fn usual_ratio(diagonal: &[f64], stiffness: &[f64]) -> Option<f64> {
    median(diagonal.iter().zip(stiffness).filter(|(own, k)| **own > 0.0 && **k > 0.0).map(|(own, k)| own / k))
}

fn definiteness(part: &Part, name: &str, matrix: &SparseMatrix) -> Result<Option<Finding>> {
    if matrix.entries().all(|(i, j, value)| i == j && value >= 0.0) {
        return Ok(None);
    }
    let (diagonal, stiffness) = (matrix.diagonal(), part.component.stiffness.diagonal());
    let ratio = usual_ratio(&diagonal, &stiffness).unwrap_or(0.0);
    let floor = OF_LARGEST * matrix.entries().map(|entry| entry.2.abs()).fold(0.0, f64::max);
    // An entry that is round-off has no scale of its own, so it is judged by the stiffness beside it.
    let slack = diagonal.iter().zip(&stiffness).map(|(own, k)| OF_OWN * own.abs() + OF_USUAL * ratio * k.abs() + floor);
    let slack = Vec::from_iter(slack);
    Ok(negative_motion(matrix, &slack)?.map(|motion| {
        let mut shares = Vec::from_iter(motion.iter().zip(&slack).map(|(x, slack)| x.abs() * slack.sqrt()));
        // A diagonal that is too small hardly counts in the motion, but shows beside the rest of its row.
        let coupling =
            |&i: &usize| matrix.column(i).map(|(j, value)| value * value / (slack[i] * slack[j])).sum::<f64>();
        if let Some(weakest) =
            (0..shares.len()).filter(|&i| shares[i] > 0.0).max_by(|a, b| coupling(a).total_cmp(&coupling(b)))
        {
            shares[weakest] = shares.iter().copied().fold(0.0, f64::max);
        }
        let dof = moving(part, &shares);
        Severity::Error.finding(
            "definiteness",
            &part.place(),
            format!("the {name} matrix is not positive semidefinite: it is negative for a motion mainly of {dof}"),
            "look for a negative value, or a triangle that is missing or counted twice",
        )
    }))
}

/// The motions of the free component that take no strain.
struct NullSpace {
    /// Orthonormal in the weights.
    shapes: Matrix,
    /// A mass for each DOF, so that a massless mechanism is one like any other.
    weights: Vec<f64>,
}

impl NullSpace {
    fn of(part: &Part, grounding: Option<&Grounding>, is_counted: bool) -> Result<Self> {
        let component = &part.component;
        let (mass, stiffness) = (component.mass.diagonal(), component.stiffness.diagonal());
        let ratio = TOKEN_MASS * usual_ratio(&mass, &stiffness).unwrap_or(1.0);
        let weights: Vec<f64> = mass.iter().zip(&stiffness).map(|(m, k)| m.max(0.0) + ratio * k.abs()).collect();
        let solve = |rigid_modes: Option<usize>, doubts: &mut Warnings| {
            let input = PencilInput {
                stiffness: component.stiffness.clone(),
                mass: Arc::new(SparseMatrix::from_diagonal(&weights)),
                round_off_bound: &component.stiffness_round_off(),
                rigid_modes,
                name_of: &|row| part.label(component.dofs[row]),
            };
            Pencil::new(input, doubts).map(|pencil| pencil.rigid().clone())
        };
        let found = solve(None, &mut Warnings::new());
        // Round-off beyond the usual is known for what it is if it lies in the rigid motions of the geometry.
        let free = grounding.map_or(if is_counted { 6 } else { 0 }, |grounding| grounding.all_free);
        let shapes = found.or_else(|error| {
            let mut doubts = Warnings::new();
            let retried = (free > 0).then(|| solve(Some(free), &mut doubts).ok()).flatten();
            retried.filter(|_| doubts.is_empty()).ok_or(error)
        })?;
        Ok(Self { shapes, weights })
    }

    /// The part of each motion that lies outside the null space.
    fn misfit(&self, motions: &Matrix) -> Matrix {
        let mut weighted = motions.clone();
        dense::scale_rows(&mut weighted, |row| self.weights[row]);
        motions - dense::mul(&self.shapes, &dense::tr_mul(&self.shapes, &weighted))
    }

    /// The motions in the null space that are farthest from the given ones.
    fn besides(&self, motions: &Matrix, count: usize) -> Matrix {
        let mut weighted = motions.clone();
        dense::scale_rows(&mut weighted, |row| self.weights[row]);
        let shares = dense::tr_mul(&self.shapes, &weighted);
        let turn = dense::symmetric_eigen(&dense::mul_tr(&shares, &shares)).map(|eigen| eigen.1);
        turn.map_or_else(|_| self.shapes.clone(), |turn| dense::mul(&self.shapes, &turn.columns(0, count).into_owned()))
    }
}

/// Each row's largest motion; a rotation counts times the radius, and a modal coordinate not at all.
fn amplitudes(part: &Part, motions: &Matrix, radius: f64) -> Vec<f64> {
    let scalar = f64::from(!part.component.has_modal_scalars());
    let lever =
        |row: usize| part.component.dofs[row].direction.axis().map_or(scalar, |a| if a < 3 { 1.0 } else { radius });
    (0..motions.nrows()).map(|row| lever(row) * motions.row(row).iter().fold(0.0, |top, x| x.abs().max(top))).collect()
}

fn moving(part: &Part, amplitudes: &[f64]) -> String {
    listed(largest(amplitudes, 0.5).into_iter().take(4).map(|row| part.label(part.component.dofs[row])))
}

/// Compares the rigid modes from geometry and from stiffness, and returns their largest difference.
fn compare(part: &Part, grounding: &Grounding, null: &NullSpace, findings: &mut Vec<Finding>) -> Option<f64> {
    let (place, found, free) = (part.place(), null.shapes.ncols(), grounding.all_free);
    let (held, expected) = (grounding.held.ncols(), grounding.held.ncols() + grounding.free.ncols());
    let is_whole = grounding.known == 6 && found == expected && expected >= 3 && held > 0;
    let mut motions =
        if is_whole { dense::side_by_side(6, [&grounding.free, &grounding.held]) } else { grounding.free.clone() };
    motions.column_iter_mut().for_each(|mut motion| motion.unscale_mut(motion.norm()));
    let misfit = amplitudes(part, &null.misfit(&dense::mul(&grounding.shapes, &motions)), grounding.radius);
    let error = misfit.iter().copied().fold(0.0, f64::max);

    if is_whole && part.grounded != Some(true) {
        findings.push((if error > AGREEMENT { Severity::Error } else { Severity::Note }).finding(
            "rigid_modes",
            &place,
            format!(
                "the rigid-body modes from its stiffness are not those from its geometry, which meet grounding forces: \
                 for a unit motion they differ by up to {}, at {}",
                rounded(error),
                moving(part, &misfit)
            ),
            "check those nodes' coordinates and output frames, the unit of the coordinates, and the order of the DOF list",
        ));
        return Some(error);
    }
    findings.extend(grounding.finding());
    // Without coordinates, up to three of the motions may be rotations.
    let unseen = if grounding.known < 6 { 3 } else { 0 };
    if found > free + unseen && part.component.extras.modal_springs.is_none() {
        let extra = null.besides(&dense::mul(&grounding.shapes, &motions), found - motions.ncols());
        findings.push(Severity::Warning.finding(
            "mechanism",
            &place,
            format!(
                "by itself it has {} besides its rigid motions, moving mainly {}",
                counted(found - free - unseen, "mechanism"),
                moving(part, &amplitudes(part, &extra, grounding.radius))
            ),
            "look for a hinge or a missing element; it does no harm if supports or connections hold it",
        ));
    } else if found < grounding.free.ncols() {
        findings.push(Severity::Warning.finding(
            "rigid_modes",
            &place,
            format!(
                "its geometry gives {}, but its stiffness only {found}: the others meet a very small stiffness",
                counted(grounding.free.ncols(), "rigid-body mode")
            ),
            text![
                "look for a soft spring to ground; if it is round-off, export more digits, or ",
                Remedy::StateRigidModes
            ],
        ));
    } else if found > 0 && free == 0 && part.grounded != Some(true) && !part.is_built_in() {
        findings.push(Severity::Warning.finding(
            "grounding",
            &place,
            format!("it cannot translate, yet has {} without strain, as if it were pinned", counted(found, "motion")),
            text![Remedy::GiveCoordinates, " to have its rotations checked; if it is meant, ", Remedy::DeclareGrounded],
        ));
    }
    (!motions.is_empty() && found >= motions.ncols()).then_some(error)
}

/// What can be said of matrices without DOF names.
fn without_directions(part: &Part, null: Option<&NullSpace>) -> Option<Finding> {
    let null = null.filter(|_| part.component.extras.modal_springs.is_none())?;
    let (place, found) = (part.place(), null.shapes.ncols());
    Some(match found {
        0 if part.grounded == Some(false) => Severity::Error.finding(
            "grounding",
            &place,
            "it is grounded: its stiffness has no rigid-body mode".to_owned(),
            text![
                "look for a spring to ground, or a constraint left in the FE model; ",
                Remedy::GiveDirectionsToLocate
            ],
        ),
        0..=6 => Severity::Note.finding(
            "rigid_modes",
            &place,
            "its rows have no directions, so its mass properties and grounding are not known".to_owned(),
            text![Remedy::GiveGeometry, " to have them checked"],
        ),
        _ => Severity::Warning.finding(
            "mechanism",
            &place,
            format!(
                "by itself it has {found} motions without strain, so at least {}, moving mainly {}",
                counted(found - 6, "mechanism"),
                moving(part, &amplitudes(part, &null.shapes, 1.0))
            ),
            "look for a hinge or a missing element; it does no harm if supports or connections hold it",
        ),
    })
}

/// A free body has the same mass in every direction.
fn unequal_masses(part: &Part) -> Option<Finding> {
    let own = Part { placement: Node::at([0.0; 3]), ..part.clone() };
    let masses = super::MassProperties::of(std::slice::from_ref(&own), [0.0; 3]).mass_by_axis();
    let present = || masses.into_iter().filter(|&mass| mass > 0.0);
    let (least, most) = (present().reduce(f64::min)?, present().reduce(f64::max)?);
    (most > 1.001 * least).then(|| {
        Severity::Warning.finding(
            "mass",
            &part.place(),
            format!("its mass differs along x, y and z: {}", masses.map(rounded).join(", ")),
            "check the nodes' output frames and the order of the DOF list, unless it has masses that act in one direction",
        )
    })
}
