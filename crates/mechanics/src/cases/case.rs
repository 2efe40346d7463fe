//! A load case, and what is asked of it.

use std::borrow::Cow;

use super::Loading;
use crate::response::Tolerance;
use crate::state_space::StateSpace;

#[derive(Clone)]
pub struct Case {
    /// No two cases of an analysis share one.
    pub name: String,
    pub loading: Loading,
    pub keeps_histories: bool,
    /// Whether its peaks are to be the true ones between its points.
    pub refines: bool,
    /// Whether it is a sweep at a few chosen frequencies, and so says nothing of those between.
    pub dwells: bool,
    pub uncertainty: Uncertainty,
    pub membership: Option<Membership>,
    /// The tolerance, for a transient that the exact integrator does not run.
    pub dopri5: Option<Tolerance>,
}

impl Case {
    /// How a message names it.
    pub fn place(&self) -> String {
        format!("case {}", self.name)
    }
}

/// Uncertainty factors on the static and on the dynamic part of a response.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Uncertainty {
    pub steady: f64,
    pub dynamic: f64,
}

impl Uncertainty {
    pub const NONE: Self = Self { steady: 1.0, dynamic: 1.0 };

    pub fn applied_to(self, space: &StateSpace) -> Cow<'_, StateSpace> {
        if self == Self::NONE { Cow::Borrowed(space) } else { Cow::Owned(space.factored(self.steady, self.dynamic)) }
    }
}

/// A case's place in a family.
#[derive(Clone, Debug, PartialEq)]
pub struct Membership {
    pub family: String,
    /// The probability and the confidence of the family's tolerance limit.
    pub limit: [f64; 2],
    /// Whether the family is a random sample, or is to be taken as one. Only then is its limit shown.
    pub is_sample: bool,
    /// What this member has for each thing that varies.
    pub parameters: Vec<(String, Parameter)>,
}

/// A number, or a text such as a file's name.
#[derive(Clone, Debug, PartialEq)]
pub enum Parameter {
    Number(f64),
    File(String),
}
