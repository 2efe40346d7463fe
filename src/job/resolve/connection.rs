//! The job's connections.

use std::collections::BTreeMap;

use super::{Blame, Resolver, names};
use crate::job::spec::{ConnectionSpec, PairingSpec};
use crate::job::yaml::At;
use crate::model::{Direction, Dof, NodeId};
use crate::system::{Joint, Matching, PartId};
use crate::{Error, Result};

/// One side of a connection.
#[derive(Clone, Copy)]
enum End {
    Ground,
    Part(PartId),
    Node(PartId, NodeId),
    Dof(PartId, Dof),
}

impl Resolver<'_> {
    pub(super) fn connection(&mut self, spec: &At<ConnectionSpec>) -> Result<()> {
        let [first, second] = &spec.between;
        let mut flexible: BTreeMap<Direction, (f64, f64)> = BTreeMap::new();
        for (direction, rate) in spec.stiffness.as_ref().map_or(Ok(Vec::new()), |rates| self.rates(rates))? {
            flexible.entry(direction).or_default().0 = rate;
        }
        for (direction, rate) in spec.damping.as_ref().map_or(Ok(Vec::new()), |rates| self.rates(rates))? {
            flexible.entry(direction).or_default().1 = rate;
        }
        let rigid = self.direction_list(spec.rigid.as_deref().unwrap_or_default())?;
        let joint = Joint::flexible(flexible.iter().map(|(&direction, &(k, c))| (direction, k, c)))
            .rigid_in(rigid.iter().copied());

        let ends = match (self.end(first)?, self.end(second)?) {
            (End::Ground, other) => (other, End::Ground),
            ends => ends,
        };
        let is_whole = matches!(ends, (End::Part(_), End::Part(_)));
        if !is_whole && (spec.nodes.is_some() || spec.by.is_some() || spec.tolerance.is_some()) {
            return self.refuse(
                spec,
                Error::input("`nodes`, `by` and `tolerance` are for a connection between whole components"),
            );
        }
        let as_dof = |end: End| match end {
            End::Dof(part, dof) => Some((part, dof)),
            End::Node(part, node) => Some((part, Dof::scalar(node.0))),
            _ => None,
        };
        let joined = match (ends, as_dof(ends.0)) {
            ((End::Part(a), End::Part(b)), _) => {
                let matching = self.matching(spec, a)?;
                let unnamed = [a, b]
                    .map(|id| self.assembly.part(id))
                    .into_iter()
                    .find(|part| !part.component.has_modal_scalars());
                let hint =
                    unnamed.map(|part| format!("component {}: {}", part.name, names::unnamed_rows(&part.component)));
                let count = self.assembly.connect(a, b, &matching, &joint);
                let count = count.map_err(|error| hint.into_iter().fold(error, Error::more_help)).at(self, first)?;
                let plural = if count == 1 { "" } else { "s" };
                self.notes.push(format!("joined {count} node{plural} between {} and {}", **first, **second));
                Ok(())
            }
            ((End::Node(a, one), End::Node(b, other)), _) => {
                self.assembly.connect_nodes((a, one), Some((b, other)), &joint)
            }
            ((End::Node(a, one), End::Ground), _) => self.assembly.connect_nodes((a, one), None, &joint),
            ((_, End::Part(_)), _) | (_, None) => {
                Err(Error::input("a connection joins two components, two nodes or two DOFs"))
            }
            (_, Some(_)) if flexible.len() > 1 || !rigid.is_empty() => {
                Err(Error::input("between two DOFs, a rate is one number"))
            }
            ((_, other), Some(dof)) => self.assembly.connect_dofs(dof, as_dof(other), flexible.into_values().next()),
        };
        joined.at(self, first)
    }

    fn end(&self, text: &At<String>) -> Result<End> {
        if text.eq_ignore_ascii_case("ground") && self.part_named(text).is_err() {
            return Ok(End::Ground);
        }
        let (part, Some(rest)) = self.part_of(text)? else { return Ok(End::Part(self.part_of(text)?.0)) };
        let dof: Dof = rest.parse().at(self, text)?;
        self.dofs(std::slice::from_ref(text))?;
        Ok(if rest.contains('.') { End::Dof(part, dof) } else { End::Node(part, dof.node) })
    }

    fn matching(&self, spec: &At<ConnectionSpec>, part: PartId) -> Result<Matching> {
        let by_position = spec.by.as_ref().is_some_and(|by| **by == PairingSpec::Position);
        match (&spec.nodes, &spec.tolerance) {
            (None, Some(tolerance)) if by_position && **tolerance >= 0.0 => Ok(Matching::Position(Some(**tolerance))),
            (_, Some(tolerance)) => {
                self.refuse(tolerance, Error::input("`tolerance` is a distance, and goes with `by: position` alone"))
            }
            (None, None) => Ok(if by_position { Matching::Position(None) } else { Matching::SharedIds }),
            (Some(_), None) if by_position => {
                self.refuse(spec, Error::input("give `nodes` or `by: position`, not both"))
            }
            (Some(list), None) => {
                let ids =
                    |text: &At<String>| match names::nodes(&self.assembly.part(part).component, text).at(self, text)? {
                        (ids, None) => Ok(ids),
                        _ => self.refuse(
                            text,
                            Error::input("`nodes` lists node ids, without directions")
                                .help("`rigid: [x, y]` limits the directions"),
                        ),
                    };
                Ok(Matching::Ids(list.iter().map(ids).collect::<Result<Vec<_>>>()?.concat()))
            }
        }
    }
}
