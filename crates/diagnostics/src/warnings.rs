//! The list that collects warnings.

use std::fmt;

use indexmap::IndexMap;

use super::{Code, Text, Wording};

/// One warning, on its way to a list.
#[derive(Clone, Debug, PartialEq)]
pub struct Warning {
    pub code: Code,
    pub text: Text,
}

impl Code {
    /// A warning of this code.
    #[doc(hidden)]
    pub fn warning(self, text: impl Into<Text>) -> Warning {
        Warning { code: self, text: text.into() }
    }
}

/// Things that a user should know about a result. The library collects them and never prints.
#[derive(Clone, Debug, Default)]
pub struct Warnings {
    by_words: IndexMap<String, Warning>,
    wording: Option<Wording>,
}

impl Warnings {
    /// An empty list.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a warning, unless the same one is there.
    #[doc(hidden)]
    pub fn push(&mut self, mut warning: Warning) {
        if let Some(wording) = self.wording {
            warning.text = warning.text.worded(wording);
        }
        self.by_words.entry(warning.text.to_string()).or_insert(warning);
    }

    #[doc(hidden)]
    pub fn extend(&mut self, others: &Warnings) {
        others.by_words.values().for_each(|warning| self.push(warning.clone()));
    }

    /// Adds the warnings of one part of the work, each with that place in front.
    #[doc(hidden)]
    pub fn absorb(&mut self, place: impl fmt::Display, others: &Warnings) {
        others.by_words.values().for_each(|warning| self.push(warning.code.warning(warning.text.within(&place))));
    }

    /// Puts these warnings, and all that are added later, in a front end's words.
    #[doc(hidden)]
    pub fn word_by(&mut self, wording: Wording) {
        let plain = std::mem::replace(self, Self { wording: Some(wording), ..Self::new() });
        self.extend(&plain);
    }

    /// The list that was stored as these texts and names of codes. Older files have no codes.
    #[doc(hidden)]
    pub fn from_stored(texts: &[String], codes: &[String]) -> Self {
        let codes = codes.iter().map(|name| Code::named(name)).chain(std::iter::repeat(Code::Unclassified));
        codes.zip(texts).map(|(code, text)| code.warning(text)).collect()
    }

    /// The names of the codes, in the order of [`Self::iter`].
    #[doc(hidden)]
    pub fn code_names(&self) -> impl Iterator<Item = &'static str> {
        self.coded().map(|(code, _)| code.name())
    }

    /// The warnings, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.by_words.keys().map(String::as_str)
    }

    /// The warnings, oldest first, each with the kind of trouble for a program to match.
    pub fn coded(&self) -> impl Iterator<Item = (Code, &str)> {
        self.by_words.values().map(|warning| (warning.code, &*warning.text))
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.by_words.is_empty()
    }
}

#[doc(hidden)]
impl FromIterator<Warning> for Warnings {
    fn from_iter<I: IntoIterator<Item = Warning>>(warnings: I) -> Self {
        let mut list = Self::new();
        warnings.into_iter().for_each(|warning| list.push(warning));
        list
    }
}
