//! The manual names every key of the job file, and its links lead somewhere.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::common::*;

/// A stretch of a Markdown page: a fenced block, or the prose between two.
pub struct Piece<'a> {
    /// `None` for prose.
    pub language: Option<&'a str>,
    pub text: &'a str,
}

pub fn pieces(page: &str) -> impl Iterator<Item = Piece<'_>> {
    page.split("```").enumerate().map(|(index, text)| match text.split_once('\n') {
        Some((language, text)) if index % 2 == 1 => Piece { language: Some(language), text },
        _ => Piece { language: None, text },
    })
}

/// The Markdown files in one folder of the project.
pub fn pages(folder: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(project(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut pages = Vec::from_iter(paths.filter(|path| path.extension().is_some_and(|extension| extension == "md")));
    assert!(!pages.is_empty(), "{folder}");
    pages.sort();
    pages
}

fn prose(page: &Path) -> String {
    let text = std::fs::read_to_string(page).unwrap();
    pieces(&text).filter(|piece| piece.language.is_none()).map(|piece| piece.text).collect()
}

/// Adds the keys and the keywords that a part of the schema allows.
fn collect_names<'a>(schema: &'a Value, names: &mut BTreeSet<&'a str>) {
    names.extend(schema["properties"].as_object().into_iter().flat_map(|keys| keys.keys().map(String::as_str)));
    names.extend(schema["enum"].as_array().into_iter().flatten().chain([&schema["const"]]).filter_map(Value::as_str));
    match schema {
        Value::Object(entries) => entries.values().for_each(|entry| collect_names(entry, names)),
        Value::Array(entries) => entries.iter().for_each(|entry| collect_names(entry, names)),
        _ => {}
    }
}

/// A key counts only as code in the prose or the tables of a reference page: an example alone explains nothing.
#[test]
fn every_key_and_keyword_of_the_schema_is_in_the_reference() {
    let (schema, mut names) = (Folder::new().json(&["schema"]), BTreeSet::new());
    collect_names(&schema, &mut names);
    assert!(names.len() > 150 && names.contains("time_column") && names.contains("craig-bampton"));
    let reference = ["job", "cases", "elements", "formats", "methods", "nonlinear", "check"];
    for text in reference.map(|name| prose(&project(&format!("docs/{name}.md")))) {
        for code in text.split('`').skip(1).step_by(2) {
            for word in code.split(|letter: char| !letter.is_alphanumeric() && !"_-".contains(letter)) {
                names.remove(word);
            }
        }
    }
    assert!(names.is_empty(), "the reference does not explain {names:?}");
}

/// The anchor that GitHub gives a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.chars().filter(|&letter| letter.is_alphanumeric() || "-_".contains(letter)).collect()
}

fn relative_links(prose: &str) -> impl Iterator<Item = &str> {
    prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()).filter(|link| !link.contains("://"))
}

#[test]
fn every_relative_link_leads_to_a_file_and_a_heading() {
    let (mut count, mut broken) = (0, Vec::new());
    for page in ["", "docs", "docs/guides", "validation"].into_iter().flat_map(pages) {
        for link in relative_links(&prose(&page)) {
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.parent().unwrap().join(file) };
            let has_heading = || prose(&target).lines().any(|line| line.starts_with('#') && anchor(line) == wanted);
            if !target.exists() || !(wanted.is_empty() || has_heading()) {
                broken.push(format!("{}: {link}", page.display()));
            }
            count += 1;
        }
    }
    assert!(count > 100 && broken.is_empty(), "of {count} links, these are broken: {broken:#?}");
}

#[test]
fn the_readme_links_to_every_page() {
    let readme = prose(&project("README.md"));
    let linked = Vec::from_iter(relative_links(&readme).map(project));
    for page in ["docs", "docs/guides"].into_iter().flat_map(pages) {
        assert!(linked.contains(&page), "{page:?}");
    }
}
