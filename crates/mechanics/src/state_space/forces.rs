//! Interface forces and reactions, by virtual work.
//!
//! Each is the work that the structure's own `M a + B v + K u - f` does in a static shape. For an interface force that
//! is a constraint mode of the part, with its other connections and its supports still: Craig and Bampton's recovery.
//! For a reaction it is the whole system's shape under a unit motion of the support.
//!
//! Static shapes add up to rigid motions, so a net force is mass times acceleration, whatever the damping. The
//! system's damping, which belongs to no part, reaches the boundary with the inertia that it changes.

use super::ports::{Output, Quantity};
use crate::linalg::{Matrix, SparseMatrix, Triplet, dense};
use crate::model::Dof;
use crate::reduction::hertz;
use crate::system::{PartId, Rates, System};
use crate::{Code, Remedy, Result, Warnings, text};

/// Below this, sums of coordinates depend on each other but for round-off.
const DEPENDENT: f64 = 1e-12;

/// A force is determinate if its part in the redundant directions is below this. Those come from a squared matrix, with
/// half the digits.
const DETERMINATE: f64 = 1e-5;

/// A virtual motion for each channel of a force: one within the parts, plus one of the supports.
pub(super) struct Virtual {
    /// Stacked coordinates x channels.
    pub(super) motion: SparseMatrix,
    /// Links x channels: how much of each joint's force counts.
    pub(super) joints: SparseMatrix,
    /// Supports x channels. The rest of the system follows them in its static shape.
    pub(super) supports: SparseMatrix,
}

impl Virtual {
    pub(super) fn of(
        system: &System,
        output: &Output,
        dofs: &[(PartId, Dof)],
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let mut whole = match output.quantity {
            Quantity::InterfaceForce(part, _) => {
                let all: Vec<(PartId, Dof)> =
                    system.assembly.connected(part).into_iter().map(|dof| (part, dof)).collect();
                let wanted = SparseMatrix::picker(all.len(), dofs.iter().filter_map(|dof| all.binary_search(dof).ok()));
                Self::of_interface(system, part, &all)?.summed(&wanted)
            }
            _ => {
                let is_shared =
                    |dof| system.supports.binary_search(dof).is_ok_and(|at| system.indeterminate.contains(&at));
                if let Some(&(part, dof)) = dofs.iter().find(|dof| output.about.is_none() && is_shared(*dof)) {
                    warnings.push(Code::IndeterminateForce.warning(format!(
                        "the reaction at {} is statically indeterminate, since other supports hold the same rigid body; \
                         only the net force means anything",
                        system.assembly.part(part).label(dof)
                    )));
                }
                Self::of_supports(system, dofs)
            }
        };
        if let Some(sums) = output.resultant(&system.assembly, dofs)? {
            whole = whole.summed(&sums);
        }
        whole.motion = system.relaxed(&whole.motion, warnings)?;
        Ok(whole)
    }

    /// Channels that are sums of these.
    fn summed(&self, sums: &SparseMatrix) -> Self {
        let [motion, joints, supports] = [&self.motion, &self.joints, &self.supports].map(|part| part.mul_sparse(sums));
        Self { motion, joints, supports }
    }

    fn none(system: &System, channels: usize) -> Self {
        let [motion, joints, supports] = [system.stacked(), system.stretch.ncols(), system.supports.len()]
            .map(|rows| SparseMatrix::zeros(rows, channels));
        Self { motion, joints, supports }
    }

    /// A DOF that is no support gets no motion.
    fn of_supports(system: &System, dofs: &[(PartId, Dof)]) -> Self {
        let which = dofs.iter().map(|dof| system.supports.binary_search(dof).ok().map(|support| (support, 1.0)));
        Self { supports: SparseMatrix::from_columns(system.supports.len(), which), ..Self::none(system, dofs.len()) }
    }

    /// `dofs` are all of the part's connected ones.
    fn of_interface(system: &System, part: PartId, dofs: &[(PartId, Dof)]) -> Result<Self> {
        let held = system.held_dofs(part);
        let selection = system.assembly.select(&held)?;
        let sums = system.project(&selection.weights, held.len());
        let (motions, determinate) = unit_motions(&sums, &system.energy)?;
        let wanted = SparseMatrix::picker(held.len(), 0..dofs.len());
        let mut own = Self { motion: motions.mul_sparse(&wanted), ..Self::none(system, dofs.len()) };
        if determinate[..dofs.len()].contains(&false) {
            // The part's own equations give the net forces; the links tell how those are shared out.
            let open = wanted.plus(-1.0, &sums.transpose().mul_sparse(&own.motion));
            let linked = Self::of_links(system, dofs)?.summed(&wanted.transpose());
            own = own.plus(1.0, &linked.plus(1.0, &Self::of_supports(system, &held)).summed(&open));
        }
        // Where a DOF is also a support, the ground's share is not the neighbours'.
        Ok(own.plus(-1.0, &Self::of_supports(system, dofs)))
    }

    fn plus(&self, factor: f64, other: &Self) -> Self {
        Self {
            motion: self.motion.plus(factor, &other.motion),
            joints: self.joints.plus(factor, &other.joints),
            supports: self.supports.plus(factor, &other.supports),
        }
    }

    /// For a part that cannot move its connected DOFs one at a time: the forces in the links.
    fn of_links(system: &System, dofs: &[(PartId, Dof)]) -> Result<Self> {
        let links = &system.assembly.links;
        let ties: Vec<usize> = (0..links.len()).filter(|&link| links[link].rates.is_none()).collect();
        let held = system.project(&system.assembly.select(&system.supports)?.weights, system.supports.len());
        let constraints =
            SparseMatrix::side_by_side(system.stacked(), [&system.stretch.select_columns(ties.iter().copied()), &held]);
        let (motions, determinate) = unit_motions(&constraints, &system.energy)?;
        let (mut of_ties, mut of_joints): (Vec<Triplet>, Vec<Triplet>) = Default::default();
        for (index, link) in links.iter().enumerate() {
            for term in &link.terms {
                let Ok(channel) = dofs.binary_search(&(term.part, term.dof)) else { continue };
                match ties.binary_search(&index) {
                    Ok(tie) if determinate[tie] => of_ties.push((tie as u32, channel as u32, term.weight)),
                    Ok(_) => {
                        let label = system.assembly.part(term.part).label(term.dof);
                        let message = format!("the interface force at {label} is statically indeterminate");
                        return Err(Code::IndeterminateForce.input(message).help(
                            "neither side is flexible between the joined nodes: keep more modes, or join through \
                             springs",
                        ));
                    }
                    Err(_) => of_joints.push((index as u32, channel as u32, term.weight)),
                }
            }
        }
        let motion = motions.mul_sparse(&SparseMatrix::from_triplets(motions.ncols(), dofs.len(), &of_ties));
        let direct = SparseMatrix::from_triplets(links.len(), dofs.len(), &of_joints);
        Ok(Self {
            joints: system.stretch.transpose().mul_sparse(&motion).plus(-1.0, &direct),
            motion,
            ..Self::none(system, dofs.len())
        })
    }
}

/// The weights on the stacked coordinates of the joints' forces, for one of their two rates. `counts` is links x
/// channels.
pub(super) fn through_joints(system: &System, counts: &SparseMatrix, rate: impl Fn(Rates) -> f64) -> SparseMatrix {
    let links = &system.assembly.links;
    system.stretch.mul_sparse(&counts.map(|link, _, weight| weight * links[link].rates.map_or(0.0, &rate)))
}

/// The error in a force, as a share of a mode's inertia, that is worth a warning.
const NOTICEABLE: f64 = 0.01;

/// A mode is slow if its eigenvalue is below this share of a part's own stiffness over its mass.
const SLOW: f64 = 1e-8;

/// Warns where a slow mode carries a rounded part that is joined at several nodes. Its travel is so large beside its
/// strain that the last digits of the geometry load the joints as much as its inertia does.
pub(super) fn check_loops(system: &System, work: &Virtual, warnings: &mut Warnings) -> Result<()> {
    let (Some(&root), moved) = (system.modes.eigenvalues.first(), work.motion.used_rows()) else { return Ok(()) };
    let parts = system.assembly.parts.iter();
    let rounding = parts.map(|part| part.component.round_off.stiffness).fold(0.0, f64::max);
    for id in system.part_ids().filter(|&id| rounding > 0.0 && moved.iter().any(|row| system.range(id).contains(row))) {
        let (part, connected) = (system.assembly.part(id), system.assembly.connected(id));
        if connected.iter().all(|dof| dof.node == connected[0].node) {
            continue;
        }
        let shape = system.expand(id, &system.free.mul(&system.modes.shapes.columns([0])));
        let rows = part.component.selection(&connected)?.used_rows();
        let gross: f64 = rows.iter().map(|&row| part.component.stiffness.get(row, row) * shape[row].powi(2)).sum();
        if root < SLOW * gross && rounding * gross > NOTICEABLE * root {
            warnings.push(Code::RoundOff.warning(format!(
                "component {}: the mode at {:.3e} Hz moves it so far for its load that the round-off of the files may \
                 change how its joined nodes share that load, by up to {:.0} %; take their net force, or \
                 export the matrices and coordinates with more digits",
                part.name,
                hertz(root),
                100.0 * rounding * gross / root
            )));
        }
    }
    Ok(())
}

/// A spring to the ground this many times every coupling in the model is a penalty that marks a clamped DOF; from the
/// second ratio on it is surely one.
const PENALTY: [f64; 2] = [1e3, 1e6];

/// Refuses the reaction at a driven support that the FE program has tied to the ground by a penalty.
pub(super) fn check_penalties(
    system: &System,
    read: &SparseMatrix,
    driven: &SparseMatrix,
    warnings: &mut Warnings,
) -> Result<()> {
    let driven = driven.used_rows();
    let both = Vec::from_iter(read.used_rows().into_iter().filter(|at| driven.binary_search(at).is_ok()));
    for supports in both.chunk_by(|a, b| system.supports[*a].0 == system.supports[*b].0) {
        let part = system.assembly.part(system.supports[supports[0]].0);
        let rows = Vec::from_iter(supports.iter().filter_map(|&at| part.component.row_of(system.supports[at].1)));
        let ratios = rows.iter().zip(part.component.penalties(&rows)).filter(|_| !part.component.round_off.is_built_in);
        let Some((&row, ratio)) = ratios.filter(|entry| entry.1 > PENALTY[0]).max_by(|a, b| a.1.total_cmp(&b.1)) else {
            continue;
        };
        let message = format!(
            "support {} is driven, but has a stiffness of {:e} to the ground, as FE programs mark a clamped DOF \
             (Abaqus writes 1e36); its reaction is the force in that spring",
            part.label(part.component.dofs[row]),
            part.component.stiffness.get(row, row)
        );
        let advice = text!["export the matrices without boundary conditions, and ", Remedy::HoldBySupports];
        if ratio > PENALTY[1] && part.grounded != Some(true) {
            return Err(Code::Grounding.input(message).help(advice));
        }
        warnings.push(Code::Grounding.warning(text![message, "; ", advice]));
    }
    Ok(())
}

/// For each column `c` of `sums`, the cheapest motion with `c' x = 1` and the other sums zero,
/// and whether there is one.
fn unit_motions(sums: &SparseMatrix, energy: &[f64]) -> Result<(SparseMatrix, Vec<bool>)> {
    let (rows, count) = (sums.used_rows(), sums.ncols());
    if rows.len() == count && (0..count).all(|j| sums.column(j).len() == 1) {
        return Ok((sums.map(|_, _, weight| weight.recip()), vec![true; count]));
    }
    // Coordinates with no energy at all come first, but not by so much as to hide the others.
    let least = rows.iter().map(|&row| energy[row]).filter(|&e| e > 0.0).fold(f64::INFINITY, f64::min).min(f64::MAX);
    let ease = |i: usize| energy[rows[i]].max(least).sqrt().recip();
    let mut scaled: Matrix = sums.select_rows(&rows).to_dense();
    dense::scale_rows(&mut scaled, ease);
    let lengths: Vec<f64> = scaled.column_iter().map(|column| column.norm()).collect();
    let to_unit = |j: usize| if lengths[j] > 0.0 { lengths[j].recip() } else { 0.0 };
    dense::scale_columns(&mut scaled, to_unit);
    let (sizes, directions) = dense::symmetric_eigen(&dense::tr_mul(&scaled, &scaled))?;
    let null = sizes.partition_point(|&size| size < DEPENDENT);
    let mut inverse = directions.clone();
    dense::scale_columns(&mut inverse, |j| if j < null { 0.0 } else { sizes[j].recip() });
    let inverse = dense::mul(&scaled, &dense::mul_tr(&inverse, &directions));
    // One step of refinement wins back what squaring the condition number lost.
    let mut motions = 2.0 * &inverse - dense::mul(&inverse, &dense::tr_mul(&scaled, &inverse));
    dense::scale_rows(&mut motions, ease);
    dense::scale_columns(&mut motions, to_unit);
    let determinate = (0..count).map(|j| directions.row(j).columns(0, null).norm() < DETERMINATE).collect();
    let motions =
        SparseMatrix::picker(sums.nrows(), rows.iter().copied()).mul_sparse(&SparseMatrix::from_dense(&motions));
    Ok((motions, determinate))
}
