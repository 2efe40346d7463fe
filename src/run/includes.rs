//! The files that a job's Nastran and Abaqus decks include, which are inputs too.
//!
//! A file too many here does no harm, so any line that could include one is taken to.

use std::io::Read;
use std::path::{Path, PathBuf};

use indexmap::IndexSet;

use crate::formats;

/// These files, followed by all that they include, however deeply.
pub(super) fn with_included(files: &[PathBuf]) -> Vec<PathBuf> {
    let mut all: IndexSet<PathBuf> = files.iter().cloned().collect();
    for main in files.iter().filter(|file| may_be_deck(file)) {
        // By their true paths, since a deck may reach itself by ever longer ones.
        let (mut seen, mut unread) = (IndexSet::new(), vec![main.clone()]);
        while let Some(deck) = unread.pop() {
            for name in names_in(&formats::read_text(&deck).unwrap_or_default()) {
                let beside = [&deck, main].map(|file| file.with_file_name("").join(name.replace('\\', "/")));
                let found = beside.into_iter().find(|file| file.is_file());
                if let Some(file) = found.filter(|file| seen.insert(file.canonicalize().ok())) {
                    all.insert(file.clone());
                    unread.push(file);
                }
            }
        }
    }
    all.into_iter().collect()
}

/// Spares large files that are binary, Matrix Market or nothing but numbers from being read again.
fn may_be_deck(path: &Path) -> bool {
    let mut head = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(4096).read_to_end(&mut head));
    let has_words = head.iter().any(|byte| !byte.is_ascii_digit() && !b"+-.,;eEdD \t\r\n".contains(byte));
    let is_binary = head.windows(4).any(|bytes| bytes == [0; 4]);
    read.is_ok() && (has_words || head.trim_ascii().is_empty()) && !is_binary && !head.starts_with(b"%%")
}

fn after_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    text.split_at_checked(word.len()).filter(|parts| parts.0.eq_ignore_ascii_case(word)).map(|parts| parts.1)
}

/// The names after Nastran's `INCLUDE`, and after `INPUT=` in Abaqus's `*INCLUDE` and `*NODE`.
fn names_in(text: &str) -> Vec<String> {
    let (mut lines, mut names) = (text.lines().map(str::trim).peekable(), Vec::new());
    while let Some(line) = lines.next() {
        if let Some(rest) = after_word(line, "include") {
            let mut name = rest.trim().to_owned();
            while let Some(more) = lines.next_if(|_| name.matches('\'').count() == 1) {
                name += more;
            }
            names.push(name.split(['\'', '"']).nth(1).unwrap_or(&name).to_owned());
        } else if let Some(rest) = line.strip_prefix('*').map(str::trim_start)
            && ["include", "node"].iter().any(|word| after_word(rest, word).is_some())
        {
            let mut whole = rest.to_owned();
            while let Some(more) = lines.next_if(|next| whole.ends_with(',') && next.starts_with(char::is_alphabetic)) {
                whole += more;
            }
            let parameters = whole.split(',').filter_map(|parameter| parameter.split_once('='));
            let inputs = parameters.filter(|(key, _)| key.trim().eq_ignore_ascii_case("input"));
            names.extend(inputs.map(|(_, name)| name.trim().trim_matches(['"', '\'']).to_owned()));
        }
    }
    names
}
