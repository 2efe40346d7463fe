//! The names of the groups and datasets of each kind of case.

use hdf5::Group;

use super::h5;
use crate::cases::CaseKind;

/// How a kind of case is stored.
pub(crate) trait Layout: Sized {
    /// The kind of a stored case.
    fn of(case: &Group) -> hdf5::Result<Self>;
    fn axis(self) -> &'static str;
    /// The datasets that hold the whole response.
    fn parts(self) -> &'static [&'static str];
    /// The datasets that say where the largest and the smallest value occur.
    fn places(self) -> [&'static str; 2];
    /// The group of the envelope over cases of this kind.
    fn envelope(self) -> &'static str;
}

impl Layout for CaseKind {
    fn of(case: &Group) -> hdf5::Result<Self> {
        let name = h5::text(case, "analysis")?;
        let known = Self::ALL.into_iter().find(|kind| kind.name() == name);
        known.ok_or_else(|| format!("unknown analysis `{name}`").into())
    }

    fn axis(self) -> &'static str {
        if self == Self::Transient { "time" } else { "frequency_hz" }
    }

    fn parts(self) -> &'static [&'static str] {
        match self {
            Self::Transient => &["values"],
            Self::Sweep => &["real", "imag"],
            Self::Random => &["psd"],
        }
    }

    fn places(self) -> [&'static str; 2] {
        if self == Self::Transient { ["time_of_max", "time_of_min"] } else { ["frequency_of_max", "frequency_of_min"] }
    }

    fn envelope(self) -> &'static str {
        match self {
            Self::Transient => "envelope",
            Self::Sweep => "sweep_envelope",
            Self::Random => "random_envelope",
        }
    }
}
