//! A serde deserializer over the tree.

use std::fmt;

use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, Visitor};

use super::tree::{Node, Place, Value};
use crate::formats::parse_number;
use crate::{Code, Error};

pub(super) fn read<T: DeserializeOwned>(root: &Node) -> Result<T, (Error, Option<Place>)> {
    Reader::of(root).seeded(std::marker::PhantomData).map_err(|fault| (fault.0, fault.1))
}

/// An error, with the place of the innermost value that it passed through.
#[derive(Debug)]
struct Fault(Error, Option<Place>);

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Fault {}

impl de::Error for Fault {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self(Error::input(message.to_string()), None)
    }

    fn missing_field(field: &'static str) -> Self {
        Self::custom(format_args!("`{field}` is missing"))
    }

    fn duplicate_field(field: &'static str) -> Self {
        Self::custom(format_args!("`{field}` is given twice"))
    }
}

/// The keyword that `typed` spells, whatever its letter case and its dashes.
fn keyword(typed: &str, known: &'static [&'static str]) -> Option<&'static str> {
    let plain = |c: char| if c == '-' || c == ' ' { '_' } else { c.to_ascii_lowercase() };
    known.iter().copied().find(|word| word.chars().map(plain).eq(typed.chars().map(plain)))
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    node: &'a Node,
    /// Whether a value that is no mapping stands for a structure's first field.
    short: bool,
}

impl<'a> Reader<'a> {
    fn of(node: &'a Node) -> Self {
        Self { node, short: false }
    }

    fn seeded<'de, S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Fault> {
        seed.deserialize(self).map_err(|Fault(error, place)| Fault(error, place.or(Some(self.node.place))))
    }

    fn found(self) -> String {
        match &self.node.value {
            Value::Null => "nothing".to_owned(),
            Value::List(_) => "a list".to_owned(),
            Value::Map(_) => "a mapping".to_owned(),
            _ => format!("`{}`", self.text().unwrap_or_default()),
        }
    }

    fn expected(self, what: impl fmt::Display) -> Fault {
        Fault(Error::input(format!("expected {what}, but found {}", self.found())), None)
    }

    fn text(self) -> Option<String> {
        match &self.node.value {
            Value::Bool(value) => Some(value.to_string()),
            Value::Integer(value) => Some(value.to_string()),
            Value::Real(value) => Some(format!("{value:?}")),
            Value::Text(text) => Some(text.clone()),
            _ => None,
        }
    }

    fn number(self) -> Result<f64, Fault> {
        match &self.node.value {
            Value::Integer(value) => Ok(*value as f64),
            Value::Real(value) => Ok(*value),
            Value::Text(text) => parse_number(text).ok_or_else(|| match self.expected("a finite number") {
                Fault(error, _) if parse_number(&text.replace(',', ".")).is_some() => {
                    Fault(error.help("write a decimal point"), None)
                }
                fault => fault,
            }),
            _ => Err(self.expected("a number")),
        }
    }

    fn integer(self) -> Result<i64, Fault> {
        match (&self.node.value, self.number()) {
            (Value::Integer(value), _) => Ok(*value),
            (_, Ok(value)) if value.fract() == 0.0 && value.abs() < 9e15 => Ok(value as i64),
            _ => Err(self.expected("a whole number")),
        }
    }
}

impl<'de> Deserializer<'de> for Reader<'_> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_string(self.text().ok_or_else(|| self.expected("a word or a name"))?)
    }

    serde::forward_to_deserialize_any! { i8 i16 i32 u8 u16 f32 char str string bytes byte_buf unit unit_struct identifier ignored_any }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match keyword(&self.text().unwrap_or_default(), &["true", "yes", "false", "no"]) {
            Some(word) => visitor.visit_bool(matches!(word, "true" | "yes")),
            None => Err(self.expected("`true` or `false`")),
        }
    }

    fn deserialize_i64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_i64(self.integer()?)
    }

    fn deserialize_u32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.deserialize_u64(visitor)
    }

    fn deserialize_u64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_u64(self.integer()?.try_into().map_err(|_| self.expected("zero or more"))?)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_f64(self.number()?)
    }

    /// A key with nothing after it is more likely a slip than a wish for the default.
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Result<V::Value, Fault> {
        match (name, &self.node.value) {
            ("$Short", _) => visitor.visit_newtype_struct(Self { short: true, ..self }),
            ("$Many", Value::List(_) | Value::Null) => visitor.visit_newtype_struct(self),
            ("$Many", _) => {
                visitor.visit_newtype_struct(de::value::SeqAccessDeserializer::new(Items([self].into_iter())))
            }
            _ => visitor.visit_newtype_struct(self),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match &self.node.value {
            Value::List(items) => visitor.visit_seq(Items(items.iter().map(Reader::of))),
            Value::Null => visitor.visit_seq(Items(std::iter::empty())),
            _ => Err(self.expected("a list")),
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Fault> {
        match &self.node.value {
            Value::List(items) if items.len() == length => self.deserialize_seq(visitor),
            Value::List(items) => {
                Err(de::Error::custom(format_args!("expected a list of {length}, but it has {}", items.len())))
            }
            _ => Err(self.expected(format_args!("a list of {length}"))),
        }
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        if name != "$At" {
            return self.deserialize_tuple(length, visitor);
        }
        let place = self.node.place;
        let [line, column] = [place.line, place.column].map(|at| Node { value: Value::Integer(at.into()), place });
        visitor.visit_seq(Items([Reader::of(&line), Reader::of(&column), self].into_iter()))
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match &self.node.value {
            Value::Map(entries) => visitor.visit_map(Entries { rest: entries, fields: None, value: None }),
            Value::Null => visitor.visit_map(Entries { rest: &[], fields: None, value: None }),
            _ => Err(self.expected("a mapping of `name: value`")),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        let only;
        let rest = match &self.node.value {
            Value::Map(entries) => &entries[..],
            Value::Null => &[],
            _ if self.short => {
                only = [(Node { value: Value::Text(fields[0].to_owned()), place: self.node.place }, self.node.clone())];
                &only
            }
            _ => return Err(self.expected(format_args!("a mapping with keys among `{}`", fields.join("`, `")))),
        };
        visitor.visit_map(Entries { rest, fields: Some(fields), value: None })
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        let variant = match (name, &self.node.value) {
            ("$Never", _) => return Err(de::Error::custom(format_args!("{} cannot stand here", self.found()))),
            ("$Shaped", Value::List(_)) => "List",
            ("$Shaped", Value::Map(_)) => "Map",
            ("$Shaped", _) => "Scalar",
            _ => {
                let typed =
                    self.text().ok_or_else(|| self.expected(format_args!("one of `{}`", variants.join("`, `"))))?;
                let unknown =
                    || Fault(Error::input(format!("`{typed}` is not a choice here")).suggest(&typed, variants), None);
                keyword(&typed, variants).ok_or_else(unknown)?
            }
        };
        visitor.visit_enum(Variant(variant, self))
    }
}

struct Items<I>(I);

impl<'de, 'a, I: Iterator<Item = Reader<'a>>> de::SeqAccess<'de> for Items<I> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Fault> {
        self.0.next().map(|item| item.seeded(seed)).transpose()
    }
}

struct Entries<'a> {
    rest: &'a [(Node, Node)],
    /// The keys allowed, if they are keywords rather than the user's names.
    fields: Option<&'static [&'static str]>,
    value: Option<&'a Node>,
}

impl<'de> de::MapAccess<'de> for Entries<'_> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Fault> {
        let Some(((key, value), rest)) = self.rest.split_first() else { return Ok(None) };
        (self.rest, self.value) = (rest, Some(value));
        let Some(fields) = self.fields else { return Reader::of(key).seeded(seed).map(Some) };
        let typed = Reader::of(key).text().unwrap_or_default();
        let unknown = || {
            let error = Code::UnknownKey.input(format!("unknown key `{typed}`"));
            let error = match (parse_number(&typed), typed.split_once(':')) {
                (Some(_), _) => error.help("a comma ends a value here; write a decimal point"),
                (_, Some((key, value))) => error.help(format!("did you mean `{key}: {value}`, with a space?")),
                _ => error.suggest(&typed, fields),
            };
            Fault(error, Some(key.place))
        };
        seed.deserialize(StrDeserializer::new(keyword(&typed, fields).ok_or_else(unknown)?)).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Fault> {
        Reader::of(self.value.take().ok_or_else(|| <Fault as de::Error>::custom("a key has no value"))?).seeded(seed)
    }
}

struct Variant<'a>(&'static str, Reader<'a>);

impl<'de> de::EnumAccess<'de> for Variant<'_> {
    type Error = Fault;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Fault> {
        Ok((seed.deserialize(StrDeserializer::<Fault>::new(self.0))?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_> {
    type Error = Fault;

    fn unit_variant(self) -> Result<(), Fault> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Fault> {
        self.1.seeded(seed)
    }

    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Fault> {
        self.1.deserialize_tuple(length, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: &'static [&'static str], visitor: V) -> Result<V::Value, Fault> {
        self.1.deserialize_struct("", fields, visitor)
    }
}
