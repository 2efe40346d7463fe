//! The system's modes: mechanisms, round-off, and how high they reach.

use super::grounding::roots;
use super::{Finding, RigidModes, Severity, counted, largest, listed, rounded};
use crate::linalg::{Basis, Matrix, dense};
use crate::model::{Direction, RoundOff};
use crate::reduction::{ReducedPart, hertz};
use crate::system::{Part, System};
use crate::{Remedy, text};

/// How many of the lowest elastic modes are looked at for round-off.
const LOWEST: usize = 8;
/// The errors in a frequency that are worth a warning, and that fail the check.
const DOUBTFUL: f64 = 0.005;
const SPOILT: f64 = 0.1;

/// A rigid-body motion lies among the rigid modes if they miss less than this of its mass: geometry is rounded.
const NEARLY_WHOLE: f64 = 1e-4;

/// A modal amplitude is no length, so it is weighted to be named only if no physical DOF moves.
const MODAL_WEIGHT: f64 = 1e-30;

/// Tells the rigid-body modes from the mechanisms. A mode at unit mass is a rigid motion of the
/// whole if its effective mass is all of the rigid mass in that motion.
pub(super) fn mechanisms(system: &System, is_counted: bool, findings: &mut Vec<Finding>) -> RigidModes {
    let found = system.rigid_modes();
    let Some((geometry, known, besides)) = rigid_motions(system) else {
        return RigidModes { geometry: None, stiffness: Some(found) };
    };
    let counts = RigidModes { geometry: (known > 0).then_some(geometry), stiffness: Some(found) };
    let extra = found.saturating_sub(geometry + 6 - known);
    if extra > 0 {
        let message = format!(
            "it has {} without strain, of which {} no rigid motion of the whole: a mechanism, moving mainly {}",
            counted(found, "motion"),
            if extra == 1 { "1 is".to_owned() } else { format!("{extra} are") },
            moving(system, &besides)
        );
        let advice = text![
            "look for a hinge, a joint that lacks a direction, a missing connection or wrong coordinates; \
             if it is meant, ",
            Remedy::AcceptRigidModes { count: found }
        ];
        let severity = if is_counted { Severity::Note } else { Severity::Error };
        findings.push(severity.finding("mechanism", "system", message, advice));
    }
    counts
}

/// How many rigid modes are motions of the geometry, how many such motions are known, and the other modes.
fn rigid_motions(system: &System) -> Option<(usize, usize, Matrix)> {
    let (rigid, inertia) = (system.pencil.rigid(), system.rigid_inertia());
    let is_partial = system.assembly.parts.iter().any(|part| part.component.extras.mass_is_partial);
    let known = if is_partial { 0 } else { inertia.known };
    if known == 0 || rigid.ncols() == 0 {
        return Some((0, known, rigid.clone()));
    }
    let coupling = dense::tr_mul(rigid, &inertia.forces.columns(0, known).into_owned());
    let total = Matrix::from_fn(known, known, |i, j| inertia.total[(i, j)]);
    let (shares, motions) = roots(&coupling.tr_mul(&coupling), &total)?;
    let first = shares.partition_point(|&share| share < 1.0 - NEARLY_WHOLE);
    let whole = coupling * motions.columns_range(first..);
    let besides = rigid - dense::mul_tr(&dense::mul(rigid, &whole), &whole);
    Some((shares.len() - first, known, besides))
}

/// The DOFs that move most in some motions of the free coordinates.
fn moving(system: &System, motions: &Matrix) -> String {
    // An uneven sum of them shows every part that moves, at the cost of one.
    let blend = Matrix::from_fn(motions.ncols(), 1, |j, _| 1.0 + (1.0 + j as f64).sqrt().fract());
    let stacked = system.free.mul(&dense::mul(motions, &blend));
    let radius = system.assembly.parts.iter().map(Part::size).fold(0.0, f64::max);
    let (mut sizes, mut rows) = (Vec::new(), Vec::new());
    for id in system.part_ids() {
        let part = system.assembly.part(id);
        let scalar = if part.component.has_modal_scalars() { MODAL_WEIGHT } else { 1.0 };
        let turn = if radius > 0.0 { 0.1 * radius } else { 1.0 };
        for (dof, x) in part.component.dofs.iter().zip(system.expand(id, &stacked).iter()) {
            sizes.push(x.abs() * dof.direction.axis().map_or(scalar, |axis| if axis < 3 { 1.0 } else { turn }));
            rows.push((part, *dof));
        }
    }
    listed(largest(&sizes, 0.3).into_iter().take(4).map(|at| rows[at].0.label(rows[at].1)))
}

/// Weighs the lowest eigenvalues against the round-off of their strain energy, `sum bound_j x_j^2`.
pub(super) fn round_off(system: &System, is_counted: bool, findings: &mut Vec<Finding>) {
    let eigenvalues = &system.modes.eigenvalues;
    let shapes = system.free.mul(&system.modes.shapes.columns(0..eigenvalues.len().min(LOWEST)));
    // A mismatch between the parts' rigid motions can only make a mode out of those, which is judged below.
    let mut rows = system.round_off_bound.clone();
    for (id, part) in system.part_ids().zip(&system.assembly.parts) {
        let round_off = &part.component.round_off;
        rows[system.range(id)]
            .iter_mut()
            .for_each(|round_off_bound| *round_off_bound *= round_off.arithmetic / round_off.whole());
    }
    let mut round_off_bound = Basis::Dense(shapes.clone()).weighted_squares(&rows);
    if let Ok(joints) = system.joint_strain(&shapes) {
        // Where the joints hold nearly all the energy, the rest is the round-off itself.
        for (mode, round_off_bound) in
            round_off_bound.iter_mut().enumerate().filter(|(j, _)| joints.energy[(*j, *j)] > 0.5 * eigenvalues[*j])
        {
            *round_off_bound = round_off_bound.min(joints.round_off_bound[(mode, mode)]);
        }
    }
    let errors: Vec<f64> =
        round_off_bound.iter().zip(eigenvalues).map(|(round_off_bound, root)| 0.5 * round_off_bound / root).collect();
    let rigid = system.rigid_modes();
    if let Some(count) = false_elastic(system, &shapes, &errors).filter(|_| !is_counted) {
        let message = format!(
            "its lowest {}, up to {} Hz, may be only the round-off of rigid-body modes",
            counted(count, "elastic mode"),
            rounded(hertz(eigenvalues[count - 1]))
        );
        let advice = Remedy::ChooseRigidModes { if_free: rigid + count, if_held: rigid };
        return findings.push(Severity::Warning.finding("round_off", "system", message, advice));
    }
    let Some(&mode) = largest(&errors, 0.0).first().filter(|&&mode| errors[mode] > DOUBTFUL) else { return };
    let terms: Vec<f64> = dense::column(&shapes, mode).iter().zip(&rows).map(|(x, n)| n * x * x).collect();
    let worst = largest(&terms, 0.0)[0];
    let name = |id| {
        let range = system.range(id);
        let own = || system.reduced[id.0].name_of(worst - range.start);
        range.contains(&worst).then(|| format!("{}.{}", system.assembly.part(id).name, own()))
    };
    let message = format!(
        "the stiffness is ill-conditioned: round-off may change mode {}, at {} Hz, by {} %. Most of it is near {}",
        rigid + mode + 1,
        rounded(hertz(eigenvalues[mode])),
        rounded((1e3 * errors[mode]).round() / 10.0),
        system.part_ids().find_map(name).unwrap_or_default()
    );
    let severity = if errors[mode] > SPOILT { Severity::Error } else { Severity::Warning };
    let advice = "replace very stiff springs or very short elements by rigid links, or use a coarser mesh";
    findings.push(severity.finding("round_off", "system", message, advice));
}

/// A rigid mode may be only the loss of a spring beside a far stiffer one.
pub(super) fn lost_spring(system: &System) -> Option<Finding> {
    /// A row moves in a mode if it has this much of the component's largest motion.
    const MOVES: f64 = 1e-3;
    let rigid = system.free.mul(system.pencil.rigid());
    let of_part = |id| {
        let part = system.assembly.part(id);
        let mut springs = part.component.lost_springs();
        springs.retain(|spring| part.component.dofs[spring.row].direction.axis() < Some(3));
        let shapes = (!springs.is_empty()).then(|| system.expand(id, &rigid))?;
        let moves = |row: usize| shapes.column_iter().any(|shape| shape[row].abs() > MOVES * shape.amax());
        let spring = springs.into_iter().find(|spring| moves(spring.row))?;
        let stiffest = part.component.stiffness.get(spring.row, spring.row);
        let message = format!(
            "a stiffness of {} at {} is lost in the round-off of {} there, so its {} may be false",
            rounded(spring.share * stiffest),
            part.label(part.component.dofs[spring.row]),
            rounded(stiffest),
            counted(rigid.ncols(), "rigid-body mode")
        );
        let advice = Remedy::ReplaceStiffSpring;
        Some(Severity::Warning.finding("round_off", "system", message, advice))
    };
    system.part_ids().filter(|_| rigid.ncols() > 0).find_map(of_part)
}

/// How many of the lowest modes look like rigid ones: far below the rest, and with a stiffness
/// that the job neither types nor vouches for, and no more than a few printed digits leave over.
fn false_elastic(system: &System, shapes: &Matrix, errors: &[f64]) -> Option<usize> {
    let (eigenvalues, rigid) = (&system.modes.eigenvalues, system.rigid_modes());
    let gap =
        |count: usize| eigenvalues.get(count).copied().or(system.modes.next).unwrap_or(0.0) / eigenvalues[count - 1];
    let cancels = |error: &f64| 2.0 * error / RoundOff::FOREIGN > 1e6;
    let is_suspect = |&count: &usize| {
        let gap = gap(count);
        gap.is_finite() && (gap > 1e3 && errors[..count].iter().all(cancels) || gap > 1e7 && rigid + count == 6)
    };
    let count = (1..=errors.len().min(6_usize.saturating_sub(rigid))).rev().find(is_suspect)?;
    let mut typed = system.joint_stiffness().tr_mul(shapes);
    let own = system.stiffness.tr_mul(shapes);
    for id in system.part_ids() {
        let part = system.assembly.part(id);
        if part.is_built_in() || part.component.extras.modal_springs.is_some() || part.grounded == Some(true) {
            let mut rows = typed.rows_range_mut(system.range(id));
            rows += own.rows_range(system.range(id));
        }
    }
    (0..count).all(|j| typed.column(j).dot(&shapes.column(j)) < 0.5 * eigenvalues[j]).then_some(count)
}

impl System {
    /// The frequency from which modes are missing, and whose they are; `None` if none are.
    #[doc(hidden)]
    pub fn reach_hz(&self) -> Option<(f64, String)> {
        self.reach(true, true)
    }

    /// The same, among the models that came with their truncation made.
    #[doc(hidden)]
    pub fn delivered_reach_hz(&self) -> Option<(f64, String)> {
        self.reach(false, true)
    }

    /// The same, among the modes that were dropped here.
    #[doc(hidden)]
    pub fn own_reach_hz(&self) -> Option<(f64, String)> {
        self.reach(true, false)
    }

    fn reach(&self, with_own: bool, with_delivered: bool) -> Option<(f64, String)> {
        let of_part = |(part, reduced): (&Part, &ReducedPart)| {
            let component = &part.component;
            let is_mode = |&row: &usize| component.dofs[row].direction == Direction::Scalar;
            let root = |row: usize| component.stiffness.get(row, row) / component.mass.get(row, row);
            // Of a delivered model only the highest mode that it holds is known.
            let modes = (0..component.dofs.len()).filter(|_| component.superelement).filter(is_mode).map(root);
            let delivered = modes
                .filter(|x| x.is_normal())
                .reduce(f64::max)
                .filter(|_| with_delivered && component.has_modal_scalars());
            let omitted = reduced.first_omitted().or(reduced.eigenvalues.last().copied()).filter(|_| with_own);
            Some((omitted.into_iter().chain(delivered).reduce(f64::min)?, part.place()))
        };
        let parts = self.assembly.parts.iter().zip(&self.reduced).filter_map(of_part);
        let all =
            self.modes.next.filter(|_| with_own).map(|next| (next, "the system".to_owned())).into_iter().chain(parts);
        let (root, whose) = all.filter(|entry| entry.0 > 0.0).min_by(|a, b| a.0.total_cmp(&b.0))?;
        root.is_finite().then(|| (hertz(root), whose))
    }
}
