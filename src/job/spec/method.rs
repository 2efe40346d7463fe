//! A method of reduction, by its name in the table of methods.

use std::borrow::Cow;
use std::sync::LazyLock;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{self, Deserialize, Deserializer, EnumAccess, VariantAccess, Visitor};

use crate::reduction::{METHODS, Method};

static NAMES: LazyLock<Vec<&str>> = LazyLock::new(|| METHODS.iter().map(|method| method.name).collect());

#[derive(Clone, Copy, Debug)]
pub(crate) struct MethodSpec(pub(crate) &'static Method);

/// Read as an enum is, so that the reader forgives the same spellings and makes the same suggestions.
impl<'de> Deserialize<'de> for MethodSpec {
    fn deserialize<D: Deserializer<'de>>(reader: D) -> Result<Self, D::Error> {
        reader.deserialize_enum("MethodSpec", &NAMES, ByName)
    }
}

struct ByName;

impl<'de> Visitor<'de> for ByName {
    type Value = MethodSpec;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("a method of reduction")
    }

    fn visit_enum<A: EnumAccess<'de>>(self, choice: A) -> Result<MethodSpec, A::Error> {
        let (name, rest) = choice.variant::<String>()?;
        rest.unit_variant()?;
        let method = METHODS.iter().find(|method| method.name == name);
        method.map(|method| MethodSpec(method)).ok_or_else(|| de::Error::unknown_variant(&name, &NAMES))
    }
}

impl JsonSchema for MethodSpec {
    fn schema_name() -> Cow<'static, str> {
        "MethodSpec".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let choice =
            |method: &&Method| json_schema!({"type": "string", "const": method.name, "description": method.summary});
        json_schema!({"oneOf": Vec::from_iter(METHODS.iter().map(choice))})
    }
}
