//! Which components hang together, and whether their joined nodes meet.

use std::collections::BTreeMap;

use super::grounding::expected_motions;
use super::{Finding, Severity, listed, rounded};
use crate::system::connection::COINCIDENT;
use crate::system::{Assembly, PartId, Rates};
use crate::{Remedy, text};

/// The sets of parts that links hold together.
pub(super) fn groups(assembly: &Assembly) -> Vec<Vec<usize>> {
    let mut leaders: Vec<usize> = (0..assembly.parts.len()).collect();
    for link in assembly.links.iter().filter(|link| link.rates != Some(Rates::default())) {
        let (a, b) = (leaders[link.terms[0].part.0], leaders[link.terms[link.terms.len() - 1].part.0]);
        if a != b {
            leaders.iter_mut().filter(|leader| **leader == a.max(b)).for_each(|leader| *leader = a.min(b));
        }
    }
    let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    leaders.into_iter().enumerate().for_each(|(part, leader)| groups.entry(leader).or_default().push(part));
    groups.into_values().collect()
}

/// Finds the components, or sets of them, that nothing joins to the rest.
pub(super) fn islands(assembly: &Assembly, findings: &mut Vec<Finding>) {
    let groups = groups(assembly);
    let largest = groups.iter().map(Vec::len).max().unwrap_or(0);
    let main = groups.iter().position(|group| group.len() == largest && largest > 1);
    for (_, group) in groups.iter().enumerate().filter(|entry| groups.len() > 1 && Some(entry.0) != main) {
        let stands = |&index: &usize| {
            let part = &assembly.parts[index];
            let to_ground = assembly
                .links
                .iter()
                .any(|link| link.terms.iter().all(|term| term.part.0 == index) && link.terms.len() == 1);
            to_ground || part.grounded == Some(true) || !(part.supports.is_empty() && part.clamped.is_empty())
        };
        let names = listed(group.iter().map(|&index| assembly.parts[index].name.clone()));
        let (place, message) = match group.len() {
            1 => (format!("component {names}"), "it is connected to no other component"),
            _ => (format!("components {names}"), "they are not connected to the other components"),
        };
        let (severity, advice) = if group.iter().any(stands) {
            (Severity::Warning, text![Remedy::Connect, ", unless it is meant to stand by itself"])
        } else {
            (Severity::Error, text![Remedy::Connect, "; if it stands by itself, ", Remedy::SupportOrDeclareGrounded])
        };
        findings.push(severity.finding("unconnected", &place, message.to_owned(), advice));
    }
}

/// Finds joints that pass a force across a gap, and so lose its moment.
pub(super) fn gaps(assembly: &Assembly, findings: &mut Vec<Finding>) {
    let mut apart: BTreeMap<(PartId, PartId), BTreeMap<String, f64>> = BTreeMap::new();
    for link in &assembly.links {
        let [first, second, ..] = link.terms[..] else { continue };
        let Some(axis @ 0..3) = first.dof.direction.axis() else { continue };
        let (a, b) = (assembly.part(first.part), assembly.part(second.part));
        let Some((one, other)) = a.node(first.dof.node).zip(b.node(second.dof.node)) else { continue };
        let gap = other.position - one.position;
        let is_sideways = one.frame.column(axis).cross(&gap).norm() > COINCIDENT * gap.norm();
        if is_sideways && assembly.gap((first.part, first.dof.node), (second.part, second.dof.node)).is_some() {
            let names = format!("{}.{} and {}.{}", a.name, first.dof.node, b.name, second.dof.node);
            apart.entry((first.part, second.part)).or_default().insert(names, gap.norm());
        }
    }
    for ((a, b), pairs) in apart {
        let turns = |id: PartId| {
            let component = &assembly.part(id).component;
            let motion = component.own_rigid_motion();
            expected_motions(component, &motion.shapes, motion.known)[3..].contains(&true)
        };
        let mut pairs = Vec::from_iter(pairs);
        pairs.sort_by(|a, b| b.1.total_cmp(&a.1));
        let pairs = listed(pairs.into_iter().map(|(names, gap)| format!("{names} ({} apart)", rounded(gap))));
        // A model that cannot turn has no moments to lose.
        findings.push((if turns(a) && turns(b) { Severity::Error } else { Severity::Note }).finding(
            "coincidence",
            &format!("connection of {} and {}", assembly.part(a).name, assembly.part(b).name),
            format!("joined nodes do not coincide, so the joint passes no moment for the arm between them: {pairs}"),
            text![Remedy::CheckPlacement, ", or bridge the gap with a rigid link"],
        ));
    }
}
