//! Results in other programs' formats. `docs/export.md` describes them.

mod choice;
mod csv;
mod destination;
mod uff;

pub(crate) use choice::Choice;
pub(crate) use csv::write_csv;
pub(crate) use uff::write_uff;

/// The unit of a stored dataset's column, given the channel's and the axis's; `None` if the channel's is not known.
fn unit_of_part(part: &str, channel: &str, axis: &str) -> Option<String> {
    let time = axis.strip_prefix("1/").unwrap_or("s");
    let grouped =
        |unit: &str| if unit.chars().all(char::is_alphabetic) { unit.to_owned() } else { format!("({unit})") };
    (!channel.is_empty()).then(|| match part {
        "psd" => format!("{}^2/{}", grouped(channel), grouped(axis)),
        "pseudo_velocity" => format!("{} {time}", grouped(channel)),
        "relative_displacement" => format!("{} {time}^2", grouped(channel)),
        _ => channel.to_owned(),
    })
}
