//! The JSON Schema of the job file, derived from the types that read it.

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;

use super::spec::JobSpec;
use super::yaml::as_read;

/// In draft 7, the newest that every YAML editor knows.
pub(crate) fn schema() -> serde_json::Value {
    let settings = SchemaSettings::draft07().with_transform(RecursiveTransform(as_read));
    let mut schema = settings.into_generator().into_root_schema_for::<JobSpec>();
    schema.insert("title".into(), "modeweld job".into());
    schema.into()
}
