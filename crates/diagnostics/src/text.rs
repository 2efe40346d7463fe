//! The words of a message, some of which a front end may replace by its own.

use std::fmt;
use std::ops::{Deref, Range};

use super::{Remedy, Setting};

/// A part of a message whose best wording depends on how the user gave the input.
#[derive(Clone, Debug, PartialEq)]
pub enum Phrase {
    Remedy(Remedy),
    Setting(Setting),
}

/// A front end's words for each phrase.
pub type Wording = fn(&Phrase) -> String;

/// A message in plain words, which remembers the phrases that are in it. [`text!`](crate::text!) builds one.
///
/// Formatting it into a `String` forgets them, so join texts with [`Self::then`] or the macro.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Text {
    words: String,
    /// In order, each with its bytes in `words`.
    phrases: Vec<(Range<usize>, Phrase)>,
}

/// Joins strings, remedies, settings and other texts into a [`Text`].
#[macro_export]
macro_rules! text {
    ($($piece:expr),+ $(,)?) => {
        $crate::Text::default()$(.then($piece))+
    };
}

impl Text {
    pub fn then(mut self, more: impl Into<Self>) -> Self {
        let (more, offset) = (more.into(), self.words.len());
        self.words += &more.words;
        self.phrases.extend(more.phrases.into_iter().map(|(at, phrase)| (at.start + offset..at.end + offset, phrase)));
        self
    }

    /// With the place in front: "component arm: ...".
    pub fn within(&self, place: impl fmt::Display) -> Self {
        Self::from(format!("{place}: ")).then(self)
    }

    /// Undoes [`Self::within`], if it starts with that place.
    pub fn without(&self, place: &str) -> Self {
        let Some(words) = self.words.strip_prefix(&format!("{place}: ")) else { return self.clone() };
        let cut = self.words.len() - words.len();
        let moved =
            |(at, phrase): &(Range<usize>, Phrase)| Some((at.start.checked_sub(cut)?..at.end - cut, phrase.clone()));
        Self { words: words.to_owned(), phrases: self.phrases.iter().filter_map(moved).collect() }
    }

    /// With each phrase in a front end's words, for good.
    pub fn worded(&self, wording: Wording) -> Self {
        let mut words = self.words.clone();
        for (at, phrase) in self.phrases.iter().rev() {
            words.replace_range(at.clone(), &wording(phrase));
        }
        words.into()
    }

    fn of(words: String, phrase: Phrase) -> Self {
        Self { phrases: vec![(0..words.len(), phrase)], words }
    }
}

impl From<Remedy> for Text {
    fn from(remedy: Remedy) -> Self {
        Self::of(remedy.plain(), Phrase::Remedy(remedy))
    }
}

impl From<Setting> for Text {
    fn from(setting: Setting) -> Self {
        Self::of(setting.plain(), Phrase::Setting(setting))
    }
}

impl From<String> for Text {
    fn from(words: String) -> Self {
        Self { words, phrases: Vec::new() }
    }
}

impl From<&str> for Text {
    fn from(words: &str) -> Self {
        words.to_owned().into()
    }
}

impl From<&String> for Text {
    fn from(words: &String) -> Self {
        words.clone().into()
    }
}

impl From<&Text> for Text {
    fn from(text: &Text) -> Self {
        text.clone()
    }
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.words
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.words)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_phrases_are_reworded_wherever_they_have_moved() {
        let text = Text::from(Setting::TimeStep).then(" is not the time step; ").then(Remedy::Lengthen { beyond: 2.5 });
        let text = text.within("case ü").within("job").without("job").without("elsewhere");
        assert_eq!(&*text, "case ü: the time step is not the time step; lengthen the run beyond 2.5");
        let worded = text.worded(|phrase| match phrase {
            Phrase::Remedy(Remedy::Lengthen { beyond }) => format!("T > {beyond}"),
            _ => "h".to_owned(),
        });
        assert_eq!(&*worded.worded(|_| unreachable!()), "case ü: h is not the time step; T > 2.5");
    }
}
