//! The job file as typed: no file is opened and no name is looked up here.
//!
//! The JSON Schema is derived from these types, so their doc comments are what an editor shows.

mod case;
mod component;
mod elements;
mod method;
mod modal_data;
mod nonlinear;
mod output;

use schemars::JsonSchema;
use serde::Deserialize;

pub(crate) use case::*;
pub(crate) use component::*;
pub(crate) use elements::*;
pub(crate) use method::MethodSpec;
pub(crate) use modal_data::*;
pub(crate) use nonlinear::*;
pub(crate) use output::*;

use super::yaml::{At, Many, Named, Never, Shaped, Short};

/// A structure in parts, its load cases, and what to compute in each.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct JobSpec {
    /// Stored with the results.
    pub(crate) title: Option<String>,
    /// The units that the numbers are in.
    pub(crate) units: Option<At<UnitsSpec>>,
    /// The parts of the structure, by name.
    pub(crate) components: At<Named<At<ComponentSpec>>>,
    /// How they are joined.
    #[serde(default)]
    pub(crate) connections: Many<At<ConnectionSpec>>,
    /// Gaps, friction and tabulated joints, by name.
    #[serde(default)]
    pub(crate) nonlinear: Named<At<NonlinearSpec>>,
    /// What to keep of the coupled system, and its damping.
    #[serde(default)]
    pub(crate) system: At<SystemSpec>,
    /// What to compute in every case, by name.
    #[serde(default)]
    pub(crate) outputs: Named<At<OutputSpec>>,
    /// The load cases, by name.
    #[serde(default)]
    pub(crate) cases: Named<At<CaseSpec>>,
}

/// A consistent set of units.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
pub(crate) struct UnitsSpec {
    /// Such as m, mm or in.
    pub(crate) length: Option<At<String>>,
    /// Such as kg, t or slinch.
    pub(crate) mass: Option<At<String>>,
    /// Such as s.
    pub(crate) time: Option<At<String>>,
    /// In place of `mass`: such as N or lbf.
    pub(crate) force: Option<At<String>>,
}

/// A file, and what to take from it.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
pub(crate) struct FileSpec {
    /// The path, relative to the job file.
    pub(crate) file: String,
    /// The matrix, dataset or record, in a file that holds several.
    pub(crate) name: Option<String>,
    /// Which of those with that name, from 1.
    pub(crate) occurrence: Option<usize>,
    /// The decimal mark of a text table.
    pub(crate) decimal: Option<DecimalSpec>,
    /// The character between a text table's cells.
    pub(crate) delimiter: Option<String>,
    /// Lines to pass over at the top of a text table.
    pub(crate) skip_rows: Option<usize>,
    /// For a load table: the columns of values, by name or by number from 1.
    pub(crate) columns: Option<Many<String>>,
    /// For a load table: the column of times, if it is not the first.
    pub(crate) time_column: Option<String>,
    /// For a load table without a column of times: the time between rows.
    pub(crate) dt: Option<f64>,
}

/// A path, or a mapping that says more.
pub(crate) type File = At<Short<FileSpec>>;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum DecimalSpec {
    /// As in 1.5.
    Point,
    /// As in 1,5.
    Comma,
}

/// A rate for a joint: one number, six, or a mapping from directions.
pub(crate) type Rates = At<Shaped<f64, [f64; 6], Named<f64>>>;

/// A connection between two components, two nodes or two DOFs.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub(crate) struct ConnectionSpec {
    /// `[a, b]`, `[a.11, b.1]` or `[a.11.x, b.1.y]`. The second may be `ground`.
    pub(crate) between: [At<String>; 2],
    /// Between components: only these shared node ids.
    pub(crate) nodes: Option<Many<At<String>>>,
    /// Between components: how nodes are paired.
    pub(crate) by: Option<At<PairingSpec>>,
    /// With `by: position`: how far apart two nodes may be.
    pub(crate) tolerance: Option<At<f64>>,
    /// Springs, in just these directions.
    pub(crate) stiffness: Option<Rates>,
    /// Viscous dampers, in just these directions.
    pub(crate) damping: Option<Rates>,
    /// Directions that are joined rigidly, when not all are.
    pub(crate) rigid: Option<Many<At<String>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum PairingSpec {
    /// The nodes that have the same id in both.
    Id,
    /// The nodes at the same place.
    Position,
}

/// What the schema allows for `modes`, which is read as text.
pub(crate) struct ModeCount;

impl JsonSchema for ModeCount {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "ModeCount".into()
    }

    fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        schemars::json_schema!({"anyOf": [generator.subschema_for::<usize>(), {"enum": ["all", "auto"]}]})
    }
}

/// The coupled system.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
pub(crate) struct SystemSpec {
    /// The number of elastic modes kept, `all`, or `auto` to meet `accuracy`.
    #[schemars(with = "Option<ModeCount>")]
    pub(crate) modes: Option<At<String>>,
    /// Keeps the modes up to this frequency.
    pub(crate) cutoff_hz: Option<At<f64>>,
    /// Keeps enough modes for this fraction of the mass along x, y and z.
    pub(crate) effective_mass: Option<At<f64>>,
    /// The largest truncation error wanted, as a fraction of each channel's peak.
    pub(crate) accuracy: Option<At<f64>>,
    /// What stands for the dropped modes.
    pub(crate) residual: Option<ResidualSpec>,
    /// The number of rigid modes, for matrices printed with few digits.
    pub(crate) rigid_modes: Option<usize>,
    /// Damping of the system's modes.
    pub(crate) damping: Option<At<Short<DampingSpec>>>,
    /// The point that effective mass is taken about.
    pub(crate) origin: Option<[f64; 3]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ResidualSpec {
    /// Their flexibility, as feedthrough.
    Static,
    /// Extra modes with their flexibility.
    Vectors,
    /// Nothing.
    None,
}

/// One value for all modes, a list of one for each, or rows of [hertz, value].
pub(crate) type PerMode = At<Shaped<f64, Vec<Shaped<f64, [f64; 2], Never>>, Never>>;

/// Modal and Rayleigh damping.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
pub(crate) struct DampingSpec {
    /// The fraction of critical damping: one value, one for each mode, or rows of [hertz, ratio].
    pub(crate) ratio: Option<PerMode>,
    /// The structural damping factor, which is twice the ratio; in the same forms.
    pub(crate) g: Option<PerMode>,
    /// In sweeps, a loss `i g k` in place of viscous damping.
    pub(crate) hysteretic: Option<bool>,
    /// For a component: where its modal dampers go.
    pub(crate) dampers: Option<DampersSpec>,
    /// `alpha M + beta K`.
    pub(crate) rayleigh: Option<At<RayleighSpec>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum DampersSpec {
    /// Across the modal springs.
    Across,
    /// From the modal masses to the ground.
    Ground,
}

/// The two factors, or the ratio that they are to give at two frequencies.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
pub(crate) struct RayleighSpec {
    /// The factor on the mass.
    pub(crate) alpha: Option<f64>,
    /// The factor on the stiffness.
    pub(crate) beta: Option<f64>,
    /// The fraction of critical damping at both of `hz`.
    pub(crate) ratio: Option<f64>,
    /// Two frequencies.
    pub(crate) hz: Option<[f64; 2]>,
}
