//! The one error type, and the list that collects warnings.
//!
//! This crate is a part of `modeweld`, and makes no promise of its own: any release may change any of it.

use std::fmt;
use std::path::Path;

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
    message: String,
    excerpt: Option<String>,
    help: Option<String>,
}

impl Error {
    fn new(kind: ErrorKind, message: String) -> Self {
        Self(Box::new(Details { kind, message, excerpt: None, help: None }))
    }

    #[doc(hidden)]
    pub fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message.into())
    }

    #[doc(hidden)]
    pub fn failure(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Failure, message.into())
    }

    /// Adds the likely fix.
    #[doc(hidden)]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Adds advice after any that is there.
    #[doc(hidden)]
    pub fn more_help(mut self, more: impl fmt::Display) -> Self {
        let earlier = self.0.help.take().map_or_else(String::new, |help| help + "\n  help: ");
        self.help(format!("{earlier}{more}"))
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
        match best {
            Some(best) if likeness(best) >= 0.5 => self.help(format!("did you mean `{}`?", best.as_ref())),
            Some(_) if choices.len() <= 40 => {
                let names: Vec<String> = choices.iter().map(|c| format!("`{}`", c.as_ref())).collect();
                self.help(format!("the choices are {}", names.join(", ")))
            }
            _ => self,
        }
    }

    /// Puts the place in front of the message: "component arm: ...".
    #[doc(hidden)]
    pub fn within(mut self, place: impl fmt::Display) -> Self {
        self.0.message = format!("{place}: {}", self.0.message);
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

/// Things that a user should know about a result. The library collects them and never prints.
#[derive(Clone, Debug, Default)]
pub struct Warnings(indexmap::IndexSet<String>);

impl Warnings {
    /// An empty list.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a warning, unless the same one is there.
    #[doc(hidden)]
    pub fn push(&mut self, warning: impl Into<String>) {
        self.0.insert(warning.into());
    }

    #[doc(hidden)]
    pub fn extend(&mut self, others: &Warnings) {
        self.0.extend(others.0.iter().cloned());
    }

    /// Adds the warnings of one part of the work, each with that place in front.
    #[doc(hidden)]
    pub fn absorb(&mut self, place: impl fmt::Display, others: &Warnings) {
        self.0.extend(others.iter().map(|warning| format!("{place}: {warning}")));
    }

    /// The warnings, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// Lets a caller's sink report its own failures.
impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::failure(error.to_string())
    }
}
