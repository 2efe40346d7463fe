//! The folder of an export, and the index that says what each file in it holds.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::table::Table;
use crate::Result;

const INDEX: &str = "index.csv";
const COLUMNS: [&str; 5] = ["file", "content", "case", "output", "bytes"];

pub(super) struct Folder {
    root: PathBuf,
    index: Table,
    files: Vec<String>,
}

impl Folder {
    pub(super) fn create(root: PathBuf) -> Result<Self> {
        std::fs::create_dir(&root)?;
        let mut index = Table::create(&root.join(INDEX))?;
        index.text_row(COLUMNS)?;
        Ok(Self { root, index, files: vec![INDEX.to_owned()] })
    }

    /// Makes a file, of some content, case and output, and lists it.
    pub(super) fn add(
        &mut self,
        file: &str,
        holds: [&str; 3],
        fill: impl FnOnce(&mut Table) -> Result<()>,
    ) -> Result<()> {
        let path = self.root.join(file);
        path.parent().map(std::fs::create_dir_all).transpose()?;
        let mut table = Table::create(&path)?;
        fill(&mut table)?;
        self.index.texts([file])?.texts(holds)?.text_row([table.finish()?.to_string()])?;
        self.files.push(file.to_owned());
        Ok(())
    }

    /// Returns the files' paths within the folder.
    pub(super) fn finish(self) -> Result<Vec<String>> {
        self.index.finish().map(|_| self.files)
    }
}

/// Each file under a folder, with its length; `None` if there is a link or anything else odd.
fn walk(folder: &Path, files: &mut Vec<(PathBuf, u64)>) -> Option<()> {
    for entry in std::fs::read_dir(folder).ok()? {
        let entry = entry.ok()?;
        match entry.metadata().ok()? {
            found if found.is_dir() => walk(&entry.path(), files)?,
            found if found.is_file() => files.push((entry.path(), found.len())),
            _ => return None,
        }
    }
    Some(())
}

/// The files of a folder that is empty, or holds nothing but what its index lists, at the lengths listed.
pub(super) fn files_of_export(root: &Path) -> Option<Vec<PathBuf>> {
    if std::fs::read_dir(root).ok()?.next().is_none() {
        return Some(Vec::new());
    }
    let index = Some(root.join(INDEX)).filter(|index| index.is_file())?;
    let mut reader = csv::Reader::from_path(&index).ok()?;
    reader.headers().ok().filter(|header| header.iter().eq(COLUMNS))?;
    let entry = |row: csv::StringRecord| Some((root.join(&row[0]), row[COLUMNS.len() - 1].parse().ok()?));
    let listed: HashMap<PathBuf, u64> = reader.records().map(|row| entry(row.ok()?)).collect::<Option<_>>()?;
    let mut files = Vec::new();
    walk(root, &mut files)?;
    files
        .into_iter()
        .map(|(path, length)| (path == index || listed.get(&path) == Some(&length)).then_some(path))
        .collect()
}
