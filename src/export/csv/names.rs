//! File names for cases and outputs.

use std::collections::HashMap;

const LONGEST: usize = 80;

/// Windows takes these for devices, whatever their extension.
fn is_device(stem: &str) -> bool {
    let numbered =
        |port: &str| stem.strip_prefix(port).is_some_and(|rest| rest.len() == 1 && rest.parse::<u8>().is_ok());
    ["con", "prn", "aux", "nul"].contains(&stem) || numbered("com") || numbered("lpt")
}

/// A stem for each name that is harmless on any system, and distinct even where letter case is not.
/// Only a repeat has a `~`, and no stem has a dot, so nothing that is added to one can give another.
pub(super) fn stems<'a>(names: impl IntoIterator<Item = &'a String>) -> Vec<String> {
    let mut counts: HashMap<String, usize> = HashMap::new();
    let stem = |name: &String| {
        let plain = |(at, c): (usize, char)| if c.is_ascii_alphanumeric() || (c == '-' && at > 0) { c } else { '_' };
        let mut stem: String = name.chars().take(LONGEST).enumerate().map(plain).collect();
        if stem.is_empty() || is_device(&stem.to_ascii_lowercase()) {
            stem.push('_');
        }
        match *counts.entry(stem.to_ascii_lowercase()).and_modify(|count| *count += 1).or_insert(1) {
            1 => stem,
            count => format!("{stem}~{count}"),
        }
    };
    names.into_iter().map(stem).collect()
}
