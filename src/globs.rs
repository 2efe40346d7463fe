//! Choosing cases, outputs and channels by name.

use indexmap::IndexSet;

use crate::analysis::OutputInfo;
use crate::{Error, Result};

/// The places of the items that have a name which is, or matches, one of the globs; all if there is none.
pub(crate) fn matching(what: &str, names: &[Vec<impl AsRef<str>>], globs: &[String]) -> Result<Vec<usize>> {
    let mut places = Vec::from_iter(0..if globs.is_empty() { names.len() } else { 0 });
    for typed in globs {
        let glob = globset::Glob::new(typed).ok().map(|glob| glob.compile_matcher());
        let fits = |name: &str| name == typed || glob.as_ref().is_some_and(|glob| glob.is_match(name));
        let before = places.len();
        places.extend((0..names.len()).filter(|&place| names[place].iter().any(|name| fits(name.as_ref()))));
        if places.len() == before {
            let known: IndexSet<&str> = names.iter().flatten().map(AsRef::as_ref).collect();
            return Err(Error::input(format!("no {what} matches `{typed}`")).suggest(typed, known));
        }
    }
    places.sort_unstable();
    places.dedup();
    Ok(places)
}

/// The places of the outputs whose names match; all if there is no glob.
pub(crate) fn chosen_outputs(outputs: &[OutputInfo], globs: &[String]) -> Result<Vec<usize>> {
    matching("output", &Vec::from_iter(outputs.iter().map(|output| vec![&output.name[..]])), globs)
}
