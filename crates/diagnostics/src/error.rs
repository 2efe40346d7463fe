//! The one error type.

use std::fmt;
use std::path::Path;

use super::{Code, Text, Wording};

/// The result of anything that can fail in modeweld.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The model, job or file is wrong, and the user can mend it.
    Input,
    /// The input was accepted but the work failed: no convergence, or a full disk.
    Failure,
}

/// What went wrong, where, and if known what to do about it.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    /// `None` until the site or a stage gives one.
    code: Option<Code>,
    message: Text,
    excerpt: Option<String>,
    help: Option<Text>,
}

impl Code {
    /// An error of this code that the user can mend.
    #[doc(hidden)]
    pub fn input(self, message: impl Into<Text>) -> Error {
        Error::input(message).or_code(self)
    }

    /// An error of this code in work that was accepted.
    #[doc(hidden)]
    pub fn failure(self, message: impl Into<Text>) -> Error {
        Error::failure(message).or_code(self)
    }
}

impl Error {
    fn new(kind: ErrorKind, message: Text) -> Self {
        Self(Box::new(Details { kind, code: None, message, excerpt: None, help: None }))
    }

    #[doc(hidden)]
    pub fn input(message: impl Into<Text>) -> Self {
        Self::new(ErrorKind::Input, message.into())
    }

    #[doc(hidden)]
    pub fn failure(message: impl Into<Text>) -> Self {
        Self::new(ErrorKind::Failure, message.into())
    }

    /// Gives a code to an error that has none of its own, as where errors leave a stage of the work.
    #[doc(hidden)]
    pub fn or_code(mut self, code: Code) -> Self {
        self.0.code.get_or_insert(code);
        self
    }

    /// Adds the likely fix.
    #[doc(hidden)]
    pub fn help(mut self, help: impl Into<Text>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Adds advice after any that is there.
    #[doc(hidden)]
    pub fn more_help(mut self, more: impl fmt::Display) -> Self {
        let earlier = self.0.help.take().map_or_else(Text::default, |help| help.then("\n  help: "));
        self.help(earlier.then(more.to_string()))
    }

    /// Adds "did you mean", or else the list of choices if it is short.
    #[doc(hidden)]
    pub fn suggest<S: AsRef<str>>(self, typed: &str, choices: impl IntoIterator<Item = S>) -> Self {
        let choices: Vec<S> = choices.into_iter().collect();
        let typed = typed.to_lowercase();
        let likeness = |choice: &S| {
            let choice = choice.as_ref().to_lowercase();
            let contained = typed.len() > 2 && choice.len() > 2 && (choice.contains(&typed) || typed.contains(&choice));
            strsim::normalized_damerau_levenshtein(&typed, &choice).max(if contained { 0.6 } else { 0.0 })
        };
        let best = choices.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        let error = self.or_code(Code::UnknownName);
        match best {
            Some(best) if likeness(best) >= 0.5 => error.help(format!("did you mean `{}`?", best.as_ref())),
            Some(_) if choices.len() <= 40 => {
                let names: Vec<String> = choices.iter().map(|c| format!("`{}`", c.as_ref())).collect();
                error.help(format!("the choices are {}", names.join(", ")))
            }
            _ => error,
        }
    }

    /// Puts the place in front of the message: "component arm: ...".
    #[doc(hidden)]
    pub fn within(mut self, place: impl fmt::Display) -> Self {
        self.0.message = self.0.message.within(place);
        self
    }

    /// Names the file.
    #[doc(hidden)]
    pub fn in_file(self, file: &Path) -> Self {
        self.within(file.display())
    }

    /// Names the line, counted from 1.
    #[doc(hidden)]
    pub fn on_line(self, line: usize) -> Self {
        self.within(format_args!("line {line}"))
    }

    /// Shows the lines of the job file that led here, unless more exact ones are shown already.
    #[doc(hidden)]
    pub fn with_excerpt(mut self, excerpt: impl FnOnce() -> String) -> Self {
        self.0.excerpt.get_or_insert_with(excerpt);
        self
    }

    /// Puts its remedies and settings in a front end's words.
    #[doc(hidden)]
    pub fn worded(mut self, wording: Wording) -> Self {
        self.0.message = self.0.message.worded(wording);
        self.0.help = self.0.help.map(|help| help.worded(wording));
        self
    }

    /// What is wrong, without the excerpt and the advice.
    #[doc(hidden)]
    pub fn message(&self) -> &Text {
        &self.0.message
    }

    #[doc(hidden)]
    pub fn advice(&self) -> Option<&Text> {
        self.0.help.as_ref()
    }

    /// The kind of trouble, for a program to match.
    pub fn code(&self) -> Code {
        self.0.code.unwrap_or(match self.0.kind {
            ErrorKind::Input => Code::InvalidInput,
            ErrorKind::Failure => Code::Failure,
        })
    }

    /// Whether the input was at fault.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }
}

impl fmt::Display for Details {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        if let Some(excerpt) = &self.excerpt {
            write!(f, "\n{excerpt}")?;
        }
        if let Some(help) = &self.help {
            write!(f, "\n  help: {help}")?;
        }
        Ok(())
    }
}

/// Lets a caller's sink report its own failures.
impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::failure(error.to_string())
    }
}
