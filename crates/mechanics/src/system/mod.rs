//! Components coupled into one structure, and that structure's modes.

mod assembly;
pub mod check;
mod cleaning;
mod connection;
mod constraints;
mod coupled;
mod damping_ratio;
mod drift;
mod frequency_error;
mod mass;
mod part;
mod selection;
mod statics;
mod strain;
mod superelement;
mod tag;

pub use assembly::Assembly;
pub use connection::{Joint, Matching};
pub(crate) use connection::{Link, Rates};
pub use coupled::{System, SystemOptions};
pub use drift::Reading;
pub use frequency_error::FrequencyError;
pub use part::{Part, PartId};
pub use selection::Selection;
pub(crate) use tag::Tag;
