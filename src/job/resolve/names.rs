//! Components, nodes, DOFs and axes, from their names.

use std::collections::BTreeSet;

use nalgebra::Vector3;

use super::drive::UNCLAMP;
use super::{Blame, Resolver};
use crate::job::spec::{AxisSpec, Rates};
use crate::job::yaml::{At, Shaped};
use crate::model::{Component, Direction, Dof, NodeId};
use crate::system::PartId;
use crate::{Code, Error, Result};

/// One direction, or several run together: `123`, `xyz`.
pub(super) fn directions(text: &str) -> Result<Vec<Direction>> {
    let each: Result<Vec<Direction>> = text.chars().map(|c| c.to_string().parse()).collect();
    match text.parse() {
        Ok(direction) => Ok(vec![direction]),
        Err(error) => each.ok().filter(|each| !each.is_empty() && !each.contains(&Direction::Scalar)).ok_or(error),
    }
}

/// The nodes of `first..last` that exist, or the one node; and the rest of the text after a dot.
pub(super) fn nodes<'t>(component: &Component, text: &'t str) -> Result<(Vec<NodeId>, Option<&'t str>)> {
    let split = |text: &'t str| text.split_once('.').map_or((text, None), |(node, rest)| (node, Some(rest)));
    let Some((first, rest)) = text.split_once("..") else {
        let (node, rest) = split(text);
        return Ok((vec![node.parse()?], rest));
    };
    let (last, rest) = split(rest);
    let range = first.parse::<NodeId>()?..=last.parse()?;
    let all = component.dofs.iter().chain(component.derived.keys()).map(|dof| dof.node);
    let found: BTreeSet<NodeId> = all.filter(|node| range.contains(node)).collect();
    if found.is_empty() {
        let error = Code::UnknownName.input(format!("there are no nodes from {first} to {last}"));
        return Err(if component.has_modal_scalars() { error } else { error.help(unnamed_rows(component)) });
    }
    Ok((found.into_iter().collect(), rest))
}

/// `node`, `node.direction` or a range, as DOFs that exist.
pub(in crate::job) fn own_dofs(component: &Component, text: &str) -> Result<Vec<Dof>> {
    let (nodes, rest) = nodes(component, text)?;
    let directions = rest.map(directions).transpose()?;
    let mut dofs = Vec::new();
    for node in nodes {
        let has = component.dofs_of(node);
        let wanted = directions
            .as_ref()
            .map_or_else(|| has.clone(), |each| each.iter().map(|&direction| Dof { node, direction }).collect());
        if let Some(&missing) =
            wanted.iter().find(|dof| !has.contains(dof)).or(has.is_empty().then_some(&Dof::scalar(node.0)))
        {
            return Err(explained(component, missing));
        }
        dofs.extend(wanted);
    }
    Ok(dofs)
}

/// What to do about a component whose rows have no names.
pub(super) fn unnamed_rows(component: &Component) -> String {
    format!(
        "without `dofs`, its rows are just the scalar points 1 to {}. To name nodes and directions, add `dofs` to its \
         `matrices`: the .dof file of CalculiX, the .mapping file of Ansys, or a `node.direction` a line",
        component.dofs.len()
    )
}

/// The error for a DOF that a component lacks, with the likeliest reason.
fn explained(component: &Component, dof: Dof) -> Error {
    let error = component.missing(dof);
    let is_numbered = component.dofs.iter().zip(1..).all(|(own, row)| *own == Dof::scalar(row));
    if is_numbered && !component.has_modal_scalars() {
        error.more_help(unnamed_rows(component))
    } else if dof.node.0 > 0
        && component.dofs_of(dof.node).is_empty()
        && !component.dofs_of(NodeId(-dof.node.0)).is_empty()
    {
        error.more_help(format!("an element's internal node has a negative number here, as {}", -dof.node.0))
    } else {
        error
    }
}

/// Adds to the error for a support that is not in the matrices, which is how a clamp in the deck shows.
pub(super) fn as_clamped(component: &Component, error: Error) -> Error {
    let is_mesh = component.has_modal_scalars() && !component.round_off.is_built_in;
    if !is_mesh || component.extras.modal_springs.is_some() {
        return error;
    }
    error.more_help(format!(
        "what was clamped in the FE deck is held already, and needs no `supports`. To drive it, {UNCLAMP}"
    ))
}

impl Resolver<'_> {
    pub(super) fn part_named(&self, name: &str) -> Result<PartId> {
        let names = || self.assembly.parts.iter().map(|part| &part.name);
        let unknown = || match name.parse::<i64>() {
            Ok(_) => Code::UnknownName
                .input(format!("there is no component `{name}`"))
                .help("outside a component's own entry, write `component.node.direction`"),
            Err(_) => Code::UnknownName.input(format!("there is no component `{name}`")).suggest(name, names()),
        };
        self.assembly.part_id(name).ok_or_else(unknown)
    }

    /// The component of `component` or `component.rest`, and the rest.
    pub(super) fn part_of<'t>(&self, text: &'t At<String>) -> Result<(PartId, Option<&'t str>)> {
        let (name, rest) = text.split_once('.').map_or((text.as_str(), None), |(name, rest)| (name, Some(rest)));
        Ok((self.part_named(name).at(self, text)?, rest))
    }

    /// DOFs inside a component's own entry.
    pub(super) fn local_dofs(&self, component: &Component, list: &[At<String>]) -> Result<Vec<Dof>> {
        let each = list.iter().map(|text| own_dofs(component, text).at(self, text));
        Ok(each.collect::<Result<Vec<_>>>()?.concat())
    }

    /// DOFs written `component.node.direction`.
    pub(super) fn dofs(&self, list: &[At<String>]) -> Result<Vec<(PartId, Dof)>> {
        let mut dofs = Vec::new();
        for text in list {
            let (id, Some(rest)) = self.part_of(text)? else {
                return self.refuse(
                    text,
                    Error::input(format!("`{}` is a component, not a DOF", **text))
                        .help("write `component.node.direction`"),
                );
            };
            let part = self.assembly.part(id);
            let own = own_dofs(&part.component, rest).map_err(|error| error.within(format_args!("`{}`", **text)));
            dofs.extend(own.at(self, text)?.into_iter().map(|dof| (id, dof)));
        }
        Ok(dofs)
    }

    /// Supports: a component means all of its supports, and a node those that it has.
    pub(super) fn supports(&self, list: &[At<String>]) -> Result<Vec<(PartId, Dof)>> {
        let mut dofs = Vec::new();
        for text in list {
            let (id, rest) = self.part_of(text)?;
            let part = self.assembly.part(id);
            let mut named = match rest {
                None => part.supports.iter().map(|&dof| (id, dof)).collect(),
                Some(_) => self.dofs(std::slice::from_ref(text)).map_err(|error| as_clamped(&part.component, error))?,
            };
            let is_support = |entry: &(PartId, Dof)| part.supports.binary_search(&entry.1).is_ok();
            if rest.is_some_and(|rest| !rest.replace("..", "").contains('.')) {
                named.retain(is_support);
            }
            if named.is_empty() || !named.iter().all(is_support) {
                let error = Code::BaseDrive.input(format!("`{}` is not a support", **text));
                let error = error.help(format!("list it in the `supports` of component {}", part.name));
                return self
                    .refuse(text, if part.supports.is_empty() { as_clamped(&part.component, error) } else { error });
            }
            dofs.extend(named);
        }
        Ok(dofs)
    }

    pub(super) fn direction_list(&self, list: &[At<String>]) -> Result<Vec<Direction>> {
        Ok(list.iter().map(|text| directions(text).at(self, text)).collect::<Result<Vec<_>>>()?.concat())
    }

    /// Rates by direction. A bare number has no direction.
    pub(super) fn rates(&self, rates: &Rates) -> Result<Vec<(Direction, f64)>> {
        let mut found = Vec::new();
        match &**rates {
            Shaped::Scalar(rate) => found.push((Direction::Scalar, *rate)),
            Shaped::List(six) => found.extend(Direction::SPATIAL.into_iter().zip(*six)),
            Shaped::Map(named) => {
                for (name, &rate) in named {
                    found.extend(directions(name).at(self, name)?.into_iter().map(|direction| (direction, rate)));
                }
            }
        }
        if found.is_empty() || found.iter().map(|entry| entry.0).collect::<BTreeSet<_>>().len() < found.len() {
            return self.refuse(rates, Error::input("give each direction once, as in `{x: 1e6, y: 2e6}`"));
        }
        Ok(found)
    }

    /// A unit vector.
    pub(super) fn axis(&self, axis: &AxisSpec) -> Result<Vector3<f64>> {
        let vector = match &**axis {
            Shaped::Scalar(name) => {
                let (sign, name) = name.strip_prefix('-').map_or((1.0, name.as_str()), |name| (-1.0, name));
                ["x", "y", "z"].map(|known| sign * f64::from(name.eq_ignore_ascii_case(known)))
            }
            Shaped::List(vector) => *vector,
            Shaped::Map(never) => match *never {},
        };
        let unit = Vector3::from(vector).try_normalize(0.0).filter(|unit| unit.norm() > 0.5);
        unit.ok_or_else(|| Error::input("an axis is x, y, z, or a vector that is not zero")).at(self, axis)
    }

    /// Refuses a name that the results file, or a DOF's name, could not hold.
    pub(super) fn check_name(&self, name: &At<String>, what: &str, reserved: &[&str]) -> Result<()> {
        let forbidden = |c: char| c == '/' || c.is_control() || (c == '.' && what == "component");
        let why = if let Some(c) = name.chars().find(|&c| forbidden(c)) {
            format!("it holds {c:?}")
        } else if name.trim().is_empty() || name.len() > 255 {
            "it is empty, or longer than 255 bytes".to_owned()
        } else if reserved.iter().chain(&[".", ".."]).any(|word| *word == name.as_str()) {
            "that name has a meaning of its own".to_owned()
        } else {
            return Ok(());
        };
        self.refuse(
            name,
            Error::input(format!(
                "{:?} cannot name a{} {what}: {why}",
                **name,
                if what == "output" { "n" } else { "" }
            )),
        )
    }
}
