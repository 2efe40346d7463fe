//! A family of cases: what marks its members, and its statistics within an envelope.

use hdf5::{Dataset, Group};

use super::h5;
use crate::analysis::Statistics;
use crate::cases::{Membership, Parameter};

/// The attribute of a member, and of its family's statistics, that says that they are no random sample.
pub(super) const CHOSEN_VALUES: &str = "chosen_values";

fn is_sample(group: &Group) -> hdf5::Result<bool> {
    Ok(!group.attr_names()?.iter().any(|name| name == CHOSEN_VALUES))
}

/// The attributes of the member's group.
pub(super) fn attributes(member: &Membership) -> impl Iterator<Item = (String, Parameter)> {
    let [probability, confidence] = member.limit.map(Parameter::Number);
    let family = Parameter::File(member.family.clone());
    let own = [("family", family), ("probability", probability), ("confidence", confidence)];
    let chosen = (!member.is_sample).then_some((CHOSEN_VALUES, Parameter::Number(1.0)));
    own.into_iter().chain(chosen).map(|(name, value)| (name.to_owned(), value)).chain(member.parameters.iter().cloned())
}

/// A stored case's family, if it has one, without its values.
pub(super) fn read_membership(case: &Group) -> hdf5::Result<Option<Membership>> {
    if !case.attr_names()?.iter().any(|name| name == "family") {
        return Ok(None);
    }
    Ok(Some(Membership {
        family: h5::text(case, "family")?,
        limit: [case.attr("probability")?.read_scalar()?, case.attr("confidence")?.read_scalar()?],
        is_sample: is_sample(case)?,
        parameters: Vec::new(),
    }))
}

pub(super) fn write(statistics: &Statistics, parent: &Group, channel: &Dataset, unit: &str) -> hdf5::Result<()> {
    let Statistics { family, count, limit, factor, is_sample, mean, deviation, limits } = statistics;
    let group = parent.create_group(&format!("families/{family}"))?;
    h5::set_attribute(&group, "cases", count)?;
    for (name, value) in [("probability", limit[0]), ("confidence", limit[1]), ("factor", *factor)] {
        h5::set_attribute(&group, name, &value)?;
    }
    if !is_sample {
        h5::set_attribute(&group, CHOSEN_VALUES, &1.0)?;
    }
    for (side, name) in ["max", "min"].into_iter().enumerate() {
        for (what, values) in [("mean", mean), ("deviation", deviation), ("limit", limits)] {
            h5::array(&group, &format!("{what}_of_{name}"), &[channel], &values[side], Some(unit))?;
        }
    }
    Ok(())
}

/// All that an output's envelope holds.
pub(super) fn read_all(envelope: &Group) -> hdf5::Result<Vec<Statistics>> {
    let names = if envelope.link_exists("families") { envelope.group("families")?.member_names()? } else { Vec::new() };
    let read = |family: String| {
        let group = envelope.group(&format!("families/{family}"))?;
        let both = |what: &str| {
            Ok::<_, hdf5::Error>([
                h5::read(&group, &format!("{what}_of_max"))?,
                h5::read(&group, &format!("{what}_of_min"))?,
            ])
        };
        let limit = [group.attr("probability")?.read_scalar()?, group.attr("confidence")?.read_scalar()?];
        Ok(Statistics {
            count: group.attr("cases")?.read_scalar()?,
            limit,
            factor: group.attr("factor")?.read_scalar()?,
            is_sample: is_sample(&group)?,
            mean: both("mean")?,
            deviation: both("deviation")?,
            limits: both("limit")?,
            family,
        })
    };
    names.into_iter().map(read).collect()
}
