//! What the reader accepts, in the terms of JSON Schema.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde_json::{Value, json};

use super::{At, Many, Never, Shaped, Short};

/// YAML 1.1 takes `1e6` for text, and no YAML knows Fortran's `1.0D6` or Nastran's `1.0+6`.
const NUMBER: &str = r"^[+-]?(([0-9]+\.?[0-9]*|\.[0-9]+)([EeDdQq][+-]?[0-9]+)?|([0-9]+\.[0-9]*|\.[0-9]+)[+-][0-9]+)$";
const WHOLE_NUMBER: &str = r"[0-9]+(\.0*|(\.[0-9]*)?[Ee]\+?[0-9]+)?$";

/// A wrapper's schema stands in place, with no definition of its own.
macro_rules! in_place {
    ($name:ident $(<$($parameter:ident),+>)?, |$generator:pat_param| $schema:expr) => {
        impl$(<$($parameter: JsonSchema),+>)? JsonSchema for $name$(<$($parameter),+>)? {
            fn inline_schema() -> bool {
                true
            }

            fn schema_name() -> Cow<'static, str> {
                std::any::type_name::<Self>().into()
            }

            fn json_schema($generator: &mut SchemaGenerator) -> Schema {
                $schema
            }
        }
    };
}

in_place!(At<T>, |generator| generator.subschema_for::<T>());
in_place!(Never, |_| false.into());
in_place!(Many<T>, |generator| any_of([generator.subschema_for::<T>(), generator.subschema_for::<Vec<T>>()]));
in_place!(Shaped<S, L, M>, |generator| {
    any_of([generator.subschema_for::<S>(), generator.subschema_for::<L>(), generator.subschema_for::<M>()])
});
in_place!(Short<T>, |generator| {
    let whole = T::json_schema(generator);
    let first = whole.get("properties").and_then(Value::as_object).and_then(|keys| keys.values().next());
    any_of([json_schema!({"allOf": [first], "not": {"type": "object"}}), generator.subschema_for::<T>()])
});

fn any_of<const N: usize>(choices: [Schema; N]) -> Schema {
    json_schema!({"anyOf": Vec::from_iter(choices.into_iter().filter(|choice| choice.as_bool() != Some(false)))})
}

/// Turns one level of a schema that was derived for serde's ways into one for the reader's.
pub(crate) fn as_read(schema: &mut Schema) {
    let Some(schema) = schema.as_object_mut() else { return };
    // An optional key may be left out, but not left empty.
    for (key, nothing) in [("anyOf", json!({"type": "null"})), ("type", json!("null")), ("enum", Value::Null)] {
        if let Some(Value::Array(choices)) = schema.get_mut(key) {
            choices.retain(|choice| *choice != nothing);
        }
    }
    schema.retain(|key, _| key != "format");
    if schema.contains_key("properties") {
        schema.insert("additionalProperties".into(), false.into());
    }
    if let Some(truth) = schema.get("const").and_then(Value::as_str).and_then(|word| word.parse::<bool>().ok()) {
        schema.extend([("const".into(), truth.into()), ("type".into(), "boolean".into())]);
    }
    let has = |key: &str| schema.contains_key(key);
    let kind = schema.get("type").map(|kind| kind.get(0).unwrap_or(kind)).and_then(Value::as_str);
    let (kinds, pattern) = match kind {
        Some("number") => (json!(["number", "string"]), Some((NUMBER.to_owned(), "Expected a number."))),
        Some("integer") => {
            let sign = if has("minimum") { r"^\+?" } else { "^[+-]?" };
            (json!(["integer", "string"]), Some((format!("{sign}{WHOLE_NUMBER}"), "Expected a whole number.")))
        }
        // YAML takes the DOF `11.3` for a number.
        Some("string") if !has("const") && !has("enum") => (json!(["string", "number", "boolean"]), None),
        Some("object") if !has("required") => (json!(["object", "null"]), None),
        Some("array") if !has("minItems") => (json!(["array", "null"]), None),
        Some(kind) => (kind.into(), None),
        None => return,
    };
    schema.insert("type".into(), kinds);
    if let Some((pattern, message)) = pattern {
        schema.extend([("pattern".into(), pattern.into()), ("patternErrorMessage".into(), message.into())]);
    }
}
