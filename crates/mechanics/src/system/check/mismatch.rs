//! Signs that two joined components are in different units.
//!
//! Where two meshes meet, their elements are of like size, so the diagonal masses at the joined
//! DOFs differ by little more than the densities do. A factor of hundreds is a unit.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::Vector3;

use super::{Finding, MassProperties, Severity, median, rounded};
use crate::linalg::SparseMatrix;
use crate::model::{Dof, NodeId};
use crate::system::{Assembly, Part, PartId};
use crate::{Remedy, text};

/// Ratios that no pair of materials explains where meshes meet, and that are rare at any other joint.
const BETWEEN_MESHES: f64 = 50.0;
const ELSEWHERE: f64 = 300.0;
/// A ratio of mass per size cubed beyond that of a block of lead to a wire frame.
const DENSITIES: f64 = 1e8;

/// A ratio of lengths within this of a step between units is that step: geometry seldom comes so near by chance.
const SAME_STEP: f64 = 1e-3;

pub(super) fn check(assembly: &Assembly, findings: &mut Vec<Finding>) {
    let mut joined: BTreeMap<(PartId, PartId), Vec<(Dof, Dof)>> = BTreeMap::new();
    for link in &assembly.links {
        let Some(other) = link.terms[1..].iter().max_by(|a, b| a.weight.abs().total_cmp(&b.weight.abs())) else {
            continue;
        };
        let own = link.terms[0];
        let (a, b) = if own.part < other.part { (own, *other) } else { (*other, own) };
        if a.part != b.part && [a, b].iter().all(|term| term.dof.direction.axis() < Some(3)) {
            joined.entry((a.part, b.part)).or_default().push((a.dof, b.dof));
        }
    }
    for ((a, b), dofs) in joined {
        let (a, b) = (assembly.part(a), assembly.part(b));
        let nodes: BTreeSet<(NodeId, NodeId)> = dofs.iter().map(|(one, other)| (one.node, other.node)).collect();
        let is_stated = [a, b].iter().all(|part| part.component.extras.conversion.is_some());
        let found = spans(a, b, &nodes).or_else(|| diagonals(a, b, &dofs, nodes.len())).or_else(|| densities(a, b));
        if let Some((severity, evidence)) = found {
            let (severity, advice) = match severity {
                Severity::Error if is_stated => (Severity::Warning, Remedy::CheckStatedUnits.into()),
                _ if is_stated => (Severity::Note, Remedy::CheckStatedUnits.into()),
                _ => (severity, text![Remedy::StateUnits, "; a mass matrix in units of weight must be divided by g"]),
            };
            let place = format!("connection of {} and {}", a.name, b.name);
            findings.push(severity.finding("units", &place, format!("their units may differ: {evidence}"), advice));
        }
    }
}

/// A ratio in words, from the side that has more.
fn times(ratio: f64, what: &str, a: &Part, b: &Part) -> String {
    let (more, less) = if ratio >= 1.0 { (a, b) } else { (b, a) };
    format!("{} has {} times the {what} of {}", more.name, rounded(size(ratio)), less.name)
}

fn size(ratio: f64) -> f64 {
    ratio.max(ratio.recip())
}

/// The joined nodes must span the same distance on both sides.
fn spans(a: &Part, b: &Part, nodes: &BTreeSet<(NodeId, NodeId)>) -> Option<(Severity, String)> {
    let place = |&(one, other): &(NodeId, NodeId)| Some([a.node(one)?.position, b.node(other)?.position]);
    let places: Vec<[Vector3<f64>; 2]> = nodes.iter().filter_map(place).collect();
    let span = |side: usize| places.iter().map(|pair| (pair[side] - places[0][side]).norm()).fold(0.0, f64::max);
    let ratio = span(0) / span(1);
    // The steps between the known units of length; any other ratio is geometry.
    let steps = [2.54, 10.0, 12.0, 25.4, 30.48, 1.0 / 0.3048, 1.0 / 0.0254, 100.0, 304.8, 1e3, 1e6];
    let is_step = steps.iter().any(|step| (size(ratio) / step - 1.0).abs() < SAME_STEP);
    let severity = if [a, b].iter().all(|part| part.is_built_in()) { Severity::Warning } else { Severity::Error };
    is_step.then(|| (severity, times(ratio, "distance between the joined nodes", a, b)))
}

fn diagonals(a: &Part, b: &Part, dofs: &[(Dof, Dof)], nodes: usize) -> Option<(Severity, String)> {
    if a.is_built_in() && b.is_built_in() {
        return None;
    }
    let (first, second) = (&a.component, &b.component);
    let rows = || dofs.iter().filter_map(|&(one, other)| first.row_of(one).zip(second.row_of(other)));
    let ratio = |one: &SparseMatrix, other: &SparseMatrix| {
        let ratios = rows().map(|(i, j)| one.get(i, i) / other.get(j, j));
        median(ratios.filter(|ratio| ratio.is_normal() && *ratio > 0.0)).unwrap_or(1.0)
    };
    let is_reduced = [first, second].iter().any(|side| side.superelement || side.extras.modal_springs.is_some());
    // On a determinate boundary a reduced model's stiffness is only round-off.
    let stiffness = if is_reduced && nodes < 3 { 1.0 } else { ratio(&first.stiffness, &second.stiffness) };
    let mass = ratio(&first.mass, &second.mass);
    // A finer mesh has more stiffness but less mass; a change of units moves both the same way.
    let both = |limit: f64| mass.min(stiffness) > limit || mass.max(stiffness) < limit.recip();
    let either = |limit: f64| size(mass).max(size(stiffness)) > limit;
    let is_mesh = nodes >= 3 && !is_reduced && !a.is_built_in() && !b.is_built_in();
    let is_mass_alone = size(mass) > BETWEEN_MESHES && size(stiffness) < size(mass).sqrt();
    let severity = match nodes {
        _ if is_mesh && (both(BETWEEN_MESHES) || is_mass_alone) => Severity::Error,
        3.. if both(ELSEWHERE) => Severity::Error,
        3.. if either(if is_mesh { BETWEEN_MESHES } else { ELSEWHERE }) => Severity::Warning,
        _ if both(ELSEWHERE) => Severity::Warning,
        _ => return None,
    };
    let (mass, stiffness) = (times(mass, "mass", a, b), times(stiffness, "stiffness", a, b));
    Some((severity, format!("at the joined DOFs {mass}, and {stiffness}")))
}

/// A model in millimetres looks a thousand times larger than its neighbour, but no heavier.
fn densities(a: &Part, b: &Part) -> Option<(Severity, String)> {
    if [a, b].iter().any(|part| part.component.nodes.len() < 4 || part.size() == 0.0)
        || size(a.size() / b.size()) < 30.0
    {
        return None;
    }
    let mass = |part: &Part| MassProperties::of(std::slice::from_ref(part), [0.0; 3]).mass();
    let (sizes, masses) = (a.size() / b.size(), mass(a) / mass(b));
    (masses.is_normal() && size(masses / sizes.powi(3)) > DENSITIES)
        .then(|| (Severity::Warning, format!("{}, and {}", times(sizes, "size", a, b), times(masses, "mass", a, b))))
}
