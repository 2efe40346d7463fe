//! Nonlinear joints, and the choice of integrator.

use schemars::JsonSchema;
use serde::Deserialize;

use super::TableSpec;
use crate::job::yaml::{At, Short};

/// A joint whose force is not linear. Its laws add up.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct NonlinearSpec {
    /// Two DOFs; the second may be `ground`. The stretch is the first one's displacement less the second's.
    pub(crate) between: [At<String>; 2],
    /// Free play, and then contact.
    pub(crate) gap: Option<At<GapSpec>>,
    /// Coulomb friction.
    pub(crate) friction: Option<At<Short<FrictionSpec>>>,
    /// Rows of stretch, and the force that resists it.
    pub(crate) force_displacement: Option<TableSpec>,
    /// Rows of the rate of stretch, and the force that resists it.
    pub(crate) force_velocity: Option<TableSpec>,
}

/// A stop on one side, or on both.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct GapSpec {
    /// There is contact while the stretch is below this.
    pub(crate) below: Option<f64>,
    /// There is contact while the stretch is above this.
    pub(crate) above: Option<f64>,
    /// The stiffness in contact.
    pub(crate) stiffness: f64,
}

/// Dry friction.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct FrictionSpec {
    /// The force at which the joint slides.
    pub(crate) force: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum IntegratorSpec {
    /// In closed form; for linear systems, and their default.
    Exact,
    /// Dormand and Prince's adaptive method; the default with nonlinear joints.
    Dopri5,
}
