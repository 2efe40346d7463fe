//! Load cases.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{AxisSpec, Dofs, FileSpec, SelectionSpec};
use crate::job::yaml::{At, Many, Named, Never, Shaped, Short};

/// One analysis, and its loads.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct CaseSpec {
    /// A response in time.
    pub(crate) transient: Option<At<TransientSpec>>,
    /// A steady response at each of some frequencies.
    pub(crate) sweep: Option<At<SweepSpec>>,
    /// The stationary response to loads given as PSDs.
    pub(crate) random: Option<At<RandomSpec>>,
    /// The loads, which add up.
    #[serde(default)]
    pub(crate) loads: Many<At<LoadSpec>>,
    /// The state at the start of a transient.
    pub(crate) initial: Option<At<Shaped<InitialWord, Never, InitialSpec>>>,
    /// As in `transient`.
    pub(crate) integrator: Option<At<super::IntegratorSpec>>,
    /// What is stored.
    pub(crate) keep: Option<KeepSpec>,
    /// Factors on the static and the dynamic part of the response.
    pub(crate) uncertainty: Option<At<UncertaintySpec>>,
    /// Makes a family of random draws of the values that are `uniform` or `normal`.
    pub(crate) monte_carlo: Option<At<MonteCarloSpec>>,
    /// For a family: its tolerance limit; P99/90 by default.
    pub(crate) statistics: Option<At<StatisticsSpec>>,
}

/// The band of a random case, and how its loads are correlated.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct RandomSpec {
    /// The lowest frequency; by default that of the PSDs.
    pub(crate) from_hz: Option<f64>,
    /// The highest frequency; by default that of the PSDs.
    pub(crate) to_hz: Option<f64>,
    /// The multiple of the RMS that stands as the peak; 3 by default.
    pub(crate) sigma: Option<f64>,
    /// Correlations between loads; there are none but these.
    #[serde(default)]
    pub(crate) cross_spectra: Many<At<CrossSpec>>,
}

/// How two loads are correlated.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct CrossSpec {
    /// Their places in `loads`, from 1.
    pub(crate) loads: [usize; 2],
    /// A constant coherence, from 0 to 1.
    pub(crate) coherence: Option<f64>,
    /// With `coherence`: by how much the second leads the first.
    pub(crate) phase_deg: Option<f64>,
    /// Rows of frequency, magnitude and that phase in degrees.
    pub(crate) table: Option<TableSpec>,
}

/// Seeded random draws.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct MonteCarloSpec {
    /// How many.
    pub(crate) draws: usize,
    /// The same seed gives the same draws.
    pub(crate) seed: u64,
}

/// A one-sided normal tolerance limit.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct StatisticsSpec {
    /// The fraction of the population that is to lie within it.
    pub(crate) probability: f64,
    /// The confidence that it does.
    pub(crate) confidence: f64,
}

/// A number, one for each force, or a value that varies over a family.
pub(crate) type Variable = At<Shaped<f64, Vec<f64>, VariationSpec>>;

/// A value that varies over a family of cases.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct VariationSpec {
    /// Each of these in turn.
    pub(crate) values: Option<Vec<f64>>,
    /// The first of evenly spaced values.
    pub(crate) from: Option<f64>,
    /// The last of them.
    pub(crate) to: Option<f64>,
    /// How many they are.
    pub(crate) count: Option<usize>,
    /// Drawn between these two.
    pub(crate) uniform: Option<[f64; 2]>,
    /// Drawn with this mean and standard deviation.
    pub(crate) normal: Option<[f64; 2]>,
    /// Makes later values of the same name follow this one.
    pub(crate) name: Option<String>,
}

/// Samples from `start` to `start + duration`, both included.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct TransientSpec {
    /// The time between samples.
    pub(crate) dt: f64,
    /// The length of the run.
    pub(crate) duration: f64,
    /// The time of the first sample.
    pub(crate) start: Option<f64>,
    /// Makes `max` and `min` the true peaks between the samples, to 0.1 %.
    pub(crate) refine: Option<bool>,
    /// How the equations are integrated.
    pub(crate) integrator: Option<At<super::IntegratorSpec>>,
    /// For `dopri5`: the error allowed in one step, as a fraction of the motion.
    pub(crate) tolerance: Option<At<f64>>,
}

/// A range of frequencies, or a list.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct SweepSpec {
    /// The first frequency.
    pub(crate) from_hz: Option<f64>,
    /// The last frequency.
    pub(crate) to_hz: Option<f64>,
    /// How many there are.
    pub(crate) points: Option<usize>,
    /// How they are spread.
    pub(crate) spacing: Option<SpacingSpec>,
    /// The frequencies themselves.
    pub(crate) hz: Option<Many<f64>>,
    /// Makes `max` and `min` the true peaks between the frequencies, to 0.1 %.
    pub(crate) refine: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum SpacingSpec {
    /// In equal steps.
    Linear,
    /// In equal ratios.
    Log,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum InitialWord {
    /// Still and unstrained.
    Rest,
    /// In equilibrium under the first load.
    Static,
}

/// Values by DOF; under a component's name, its rigid motion as 3 or 6 numbers.
pub(crate) type MotionSpec = Named<At<Many<f64>>>;

/// A given state.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct InitialSpec {
    /// Displacements.
    #[serde(default)]
    pub(crate) displacement: MotionSpec,
    /// Velocities.
    #[serde(default)]
    pub(crate) velocity: MotionSpec,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum KeepSpec {
    /// Every sample, and the peaks.
    Histories,
    /// The peaks alone.
    Peaks,
}

/// Uncertainty factors; each is 1 by default.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct UncertaintySpec {
    /// On the response to the load applied slowly.
    #[serde(rename = "static")]
    pub(crate) steady: Option<f64>,
    /// On the rest.
    pub(crate) dynamic: Option<f64>,
}

/// Supports that move together: DOFs, or all of them as one rigid body.
pub(crate) type BaseSpec = At<Shaped<At<String>, Vec<At<String>>, RigidBaseSpec>>;

/// Supports moving as a rigid body, whatever their frames.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct RigidBaseSpec {
    /// A translation along this axis of the system.
    pub(crate) along: Option<AxisSpec>,
    /// A rotation about this axis.
    pub(crate) around: Option<AxisSpec>,
    /// A point on that axis.
    pub(crate) through: Option<[f64; 3]>,
    /// Which supports; all by default.
    pub(crate) supports: Option<Dofs>,
}

/// A path, a mapping that says more, or the rows themselves.
pub(crate) type TableSpec = At<Shaped<Short<FileSpec>, Vec<At<Vec<f64>>>, FileSpec>>;

/// Where a load acts, and how it varies.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct LoadSpec {
    /// A force or moment at each DOF, or each column of a matrix.
    pub(crate) force: Option<SelectionSpec>,
    /// A uniform field of acceleration.
    pub(crate) gravity: Option<[f64; 3]>,
    /// The acceleration of supports.
    pub(crate) base_acceleration: Option<BaseSpec>,
    /// The velocity of supports.
    pub(crate) base_velocity: Option<BaseSpec>,
    /// The displacement of supports.
    pub(crate) base_displacement: Option<BaseSpec>,
    /// Time, or in a sweep frequency, and then a column for each force.
    pub(crate) table: Option<TableSpec>,
    /// In a random case: frequency, and then the PSD of each force.
    pub(crate) psd: Option<TableSpec>,
    /// What a table does after its last row.
    pub(crate) after: Option<At<AfterSpec>>,
    /// In a sweep: `log` makes a table straight on log-log axes.
    pub(crate) interpolation: Option<At<SpacingSpec>>,
    /// A value from time 0 on.
    pub(crate) step: Option<At<Short<StepSpec>>>,
    /// A straight rise to a value.
    pub(crate) ramp: Option<At<RampSpec>>,
    /// One arch of a sine.
    pub(crate) half_sine: Option<At<HalfSineSpec>>,
    /// A sine.
    pub(crate) sine: Option<At<SineSpec>>,
    /// A sine whose frequency changes.
    pub(crate) chirp: Option<At<ChirpSpec>>,
    /// In a sweep: one amplitude, or one for each force.
    pub(crate) amplitude: Option<At<Many<f64>>>,
    /// In a sweep: the phase lead in degrees.
    pub(crate) phase_deg: Option<At<f64>>,
    /// One factor, or one for each force.
    pub(crate) scale: Option<Variable>,
    /// How much later it all happens.
    pub(crate) delay: Option<Variable>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum AfterSpec {
    /// The load ends.
    Zero,
    /// The last value stays.
    Hold,
}

/// A step at time 0.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct StepSpec {
    /// Its height.
    pub(crate) amplitude: f64,
}

/// A rise from time 0.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct RampSpec {
    /// The value reached, and then kept.
    pub(crate) amplitude: f64,
    /// The time taken.
    pub(crate) duration: f64,
}

/// A pulse from time 0.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct HalfSineSpec {
    /// Its height.
    pub(crate) amplitude: f64,
    /// Its length.
    pub(crate) duration: f64,
}

/// A sine from time 0.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct SineSpec {
    /// Its amplitude.
    pub(crate) amplitude: f64,
    /// Its frequency.
    pub(crate) hz: f64,
    /// Its phase at time 0, in degrees.
    pub(crate) phase_deg: Option<f64>,
    /// Its length; endless by default.
    pub(crate) duration: Option<f64>,
}

/// A swept sine from time 0.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct ChirpSpec {
    /// Its amplitude.
    pub(crate) amplitude: f64,
    /// The first frequency.
    pub(crate) from_hz: f64,
    /// The last frequency.
    pub(crate) to_hz: f64,
    /// Its length.
    pub(crate) duration: f64,
    /// How the frequency changes with time.
    pub(crate) spacing: Option<SpacingSpec>,
}
