//! Base drives that cannot move the structure as they are meant to.
//!
//! A model that was clamped in its FE deck comes without the clamped rows, or with zeros or a bare
//! diagonal in them. What was beside the clamp is then held to a ground that no load can drive.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::{Vector3, Vector6};

use super::Resolver;
use crate::linalg::{Matrix, SparseMatrix};
use crate::model::{Direction, Dof};
use crate::system::check::listed;
use crate::system::{Part, PartId};
use crate::{Code, Result};

/// What to do about a base drive of a model that was clamped in its deck.
pub(super) const UNCLAMP: &str = "export the model without its boundary conditions, and list those nodes in `supports`; \
    or keep it clamped, and give the base's acceleration as the signal of `gravity: [-1, 0, 0]` (for a drive along x): \
    motion is then relative to the base, and `accelerometer: true` makes an acceleration absolute";

/// A row is held to the ground if rigid motion leaves this much of its forces, far beyond any rounding.
const UNBALANCED: f64 = 1e-3;
/// A diagonal this many times the rest of its row is a penalty that marks a support.
const PENALTY: f64 = 1e6;
/// A row with less than this fraction of the usual stiffness holds only round-off.
const SLACK: f64 = 1e-8;

/// Translations along the system's axes, and rotations about a point.
pub(super) struct BaseMotion {
    pub(super) motion: Vector6<f64>,
    pub(super) pivot: Vector3<f64>,
}

/// What a driven DOF is attached to, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Attachment {
    Nothing,
    /// A spring to the ground, and perhaps a mass.
    Ground,
    /// Other DOFs, or just a mass or a damper of its own.
    Structure,
}

impl Resolver<'_> {
    /// Refuses a drive that moves nothing, and warns of one that pulls against a hidden clamp.
    /// `rigid` is its motion, if it is that of a rigid base.
    pub(super) fn check_drive(&mut self, driven: &[(PartId, Dof, f64)], rigid: Option<BaseMotion>) -> Result<()> {
        let mut connected = BTreeMap::new();
        let mut attachment = |&(id, dof, _): &(PartId, Dof, f64)| {
            let connected = connected.entry(id).or_insert_with(|| self.connected_rows(id));
            attachment(self.assembly.part(id), dof, connected)
        };
        let attachments: Vec<Attachment> = driven.iter().map(&mut attachment).collect();
        let named = |wanted: &dyn Fn(Dof, Attachment) -> bool| {
            let found = driven.iter().zip(&attachments).filter(|(entry, how)| wanted(entry.1, **how));
            listed(found.map(|(entry, _)| self.assembly.part(entry.0).label(entry.1)))
        };
        let motion = rigid.or_else(|| self.motion_of(driven.first()?));
        let held = motion.and_then(|motion| self.assembly.parts.iter().find_map(|part| held_dofs(part, &motion)));
        if attachments.iter().all(|&how| how == Attachment::Nothing) {
            let bare = format!("there is no mass, stiffness, damping or connection at {}", named(&|_, _| true));
            // A bare support is a way to see the drive's own signal, or its shock spectrum.
            if held.is_none() && driven.iter().any(|entry| self.observed.contains(&(entry.0, entry.1))) {
                self.warnings
                    .push(Code::BaseDrive.warning(format!("the drive moves nothing but the support itself: {bare}")));
                return Ok(());
            }
            let help =
                format!("drive a DOF that carries the structure. If the FE program zeroed its clamped rows, {UNCLAMP}");
            return Err(Code::BaseDrive.input(format!("the driven support moves nothing: {bare}")).help(help));
        }
        // Rotations without stiffness are usual, and where rows have directions the stiffness has told already.
        let idle = named(&|dof, how| how < Attachment::Structure && dof.direction == Direction::Scalar);
        if let Some(held) = held {
            self.warnings.push(Code::Grounding.warning(format!(
                "the matrices hold {held} to a ground that stays still while the supports move, as when a model was \
                 clamped in its deck; if that is meant, say `grounded: true`. Otherwise {UNCLAMP}"
            )));
        } else if !idle.is_empty() {
            self.warnings.push(Code::BaseDrive.warning(format!(
                "the drive at {idle} moves no other DOF; if the FE program cut the clamped rows loose, \
                 export the model without its boundary conditions"
            )));
        }
        Ok(())
    }

    /// The rows of a part that connections and nonlinear joints act on.
    fn connected_rows(&self, id: PartId) -> BTreeSet<usize> {
        let linear = self.assembly.part(id).component.selection(&self.assembly.connected(id));
        let nonlinear = self.joints.iter().flat_map(|joint| &joint.stretch.weights).filter(|entry| entry.0 == id);
        linear.iter().chain(nonlinear.map(|entry| &entry.1)).flat_map(SparseMatrix::used_rows).collect()
    }

    /// The rigid motion that moves a DOF's node in just that direction.
    fn motion_of(&self, &(id, dof, _): &(PartId, Dof, f64)) -> Option<BaseMotion> {
        let (part, axis) = (self.assembly.part(id), dof.direction.axis()?);
        let mut motion = Vector6::zeros();
        motion.fixed_rows_mut::<3>(axis / 3 * 3).copy_from(&part.frame(dof.node).column(axis % 3));
        Some(BaseMotion { motion, pivot: part.node(dof.node).map_or_else(Vector3::zeros, |node| node.position) })
    }
}

fn attachment(part: &Part, dof: Dof, connected: &BTreeSet<usize>) -> Attachment {
    let component = &part.component;
    let extras = [&component.extras.loss, &component.extras.static_mass].into_iter().flatten();
    let matrices = [&*component.mass, &*component.stiffness, &*component.damping].into_iter().chain(extras);
    let of_row = |(row, _): (usize, f64)| {
        let entries = || matrices.clone().flat_map(|matrix| matrix.column(row)).filter(|entry| entry.1 != 0.0);
        if connected.contains(&row) || entries().any(|entry| entry.0 != row) {
            Attachment::Structure
        } else if component.stiffness.get(row, row) != 0.0 && component.dofs.len() > 1 {
            Attachment::Ground
        } else if entries().next().is_some() {
            Attachment::Structure
        } else {
            Attachment::Nothing
        }
    };
    component.combination(dof).into_iter().flatten().map(of_row).max().unwrap_or(Attachment::Nothing)
}

/// The DOFs at which matrices from a file resist a rigid motion, if there are any.
fn held_dofs(part: &Part, BaseMotion { motion, pivot }: &BaseMotion) -> Option<String> {
    let component = &part.component;
    // The stiffness of a reduced model's boundary, or of a single node, may be all round-off.
    let is_mesh = !component.superelement && component.extras.rigid_motion.is_none() && component.dofs.len() > 6;
    let is_mesh = is_mesh && component.dofs.iter().all(|dof| dof.direction != Direction::Scalar);
    if !is_mesh || part.is_built_in() || part.grounded == Some(true) {
        return None;
    }
    let rigid = component.rigid_motion(&part.placement, pivot);
    if motion.iter().skip(rigid.known).any(|&amount| amount != 0.0) {
        return None;
    }
    let shape = rigid.shapes * Matrix::from_column_slice(6, 1, motion.as_slice());
    let (stiffness, mut diagonal) = (&component.stiffness, component.stiffness.diagonal());
    let middle = diagonal.len() / 2;
    let usual = *diagonal.select_nth_unstable_by(middle, f64::total_cmp).1;
    // A row's forces are judged beside those of the largest motion of each kind, since its own may be none.
    let turns = |row: usize| usize::from(component.dofs[row].direction.axis() >= Some(3));
    let mut largest = [0.0_f64; 2];
    shape.iter().enumerate().for_each(|(row, x)| largest[turns(row)] = largest[turns(row)].max(x.abs()));
    let is_held = |&row: &usize| {
        let sums = |(net, gross), (j, k): (usize, f64)| (net + k * shape[j], gross + k.abs() * largest[turns(j)]);
        let (net, gross): (f64, f64) = stiffness.column(row).fold((0.0, 0.0), sums);
        let own = stiffness.get(row, row);
        let is_marked = || {
            let is_penalty = stiffness.column(row).all(|(j, k)| j == row || PENALTY * k.abs() < own);
            is_penalty && part.supports.binary_search(&component.dofs[row]).is_ok()
        };
        own > SLACK * usual && net.abs() > UNBALANCED * gross && turns(row) == 0 && !is_marked()
    };
    let held = listed((0..shape.len()).filter(is_held).map(|row| part.label(component.dofs[row])));
    // What is left of a motion across a planar model's plane is round-off.
    (!held.is_empty() && largest[0] > SLACK * motion.amax()).then_some(held)
}
