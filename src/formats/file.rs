//! Opens a file, and the files that it includes.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use super::parse::limits::{MAX_INCLUDE_DEPTH, MAX_INCLUDES};
use super::parse::{Deck, Document, text};
use crate::{Code, Error, Result, Warnings};

/// An opened file.
pub(super) enum Opened {
    /// Left to the HDF5 library, which reads only what is asked for.
    Hdf5,
    Document(Document),
}

/// The path as given or, if there is no such file, with Windows separators turned round.
pub(super) fn located(path: &Path) -> PathBuf {
    match path.to_str() {
        Some(text) if text.contains('\\') && !path.exists() => text.replace('\\', "/").into(),
        _ => path.to_owned(),
    }
}

fn unreadable(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::NotFound => Code::FileNotFound.input("there is no such file"),
        _ => Code::BadFile.input(format!("cannot be read: {error}")),
    }
}

fn open_regular(path: &Path) -> Result<(File, u64)> {
    let path = located(path);
    let metadata = path.metadata().map_err(unreadable)?;
    // A device or a pipe may never end.
    if !metadata.is_file() {
        return Err(Code::BadFile.input(if metadata.is_dir() {
            "is a folder, not a file"
        } else {
            "is not a regular file"
        }));
    }
    Ok((File::open(path).map_err(unreadable)?, metadata.len()))
}

fn whole(mut file: File) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).map_err(unreadable)?;
    Ok(bytes)
}

/// HDF5's signature is at the start, or after a user block of 512 bytes times a power of two.
fn is_hdf5(file: &mut File, length: u64) -> io::Result<bool> {
    let offsets = std::iter::once(0).chain((9..40).map(|power| 1_u64 << power));
    for offset in offsets.take_while(|offset| offset + 8 <= length) {
        let mut signature = [0; 8];
        file.seek(SeekFrom::Start(offset))?;
        file.read_exact(&mut signature)?;
        if &signature == b"\x89HDF\r\n\x1a\n" {
            return Ok(true);
        }
    }
    Ok(false)
}

pub(super) fn open(path: &Path) -> Result<Opened> {
    let (mut file, length) = open_regular(path)?;
    if is_hdf5(&mut file, length).map_err(unreadable)? {
        return Ok(Opened::Hdf5);
    }
    Document::recognise(whole(file)?).map(Opened::Document)
}

/// A text file in any common encoding, with `\n` for its line ends.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    open_regular(path)
        .and_then(|(file, _)| text::decode(whole(file)?))
        .map_err(|error| error.or_code(Code::BadFile).in_file(path))
}

/// Does some work on a file, and names the file in its errors and warnings.
pub(super) fn naming<T>(
    path: &Path,
    warnings: &mut Warnings,
    work: impl FnOnce(&mut Warnings) -> Result<T>,
) -> Result<T> {
    let mut own = Warnings::new();
    let result = work(&mut own).map_err(|error| error.or_code(Code::BadFile).in_file(path));
    warnings.absorb(path.display(), &own);
    result
}

/// Reads the text of the input deck at `path`, with the files that it includes.
pub(super) fn read_deck<D: Deck>(path: &Path, text: &str) -> Result<D> {
    fn add<D: Deck>(deck: &mut D, main: &Path, path: &Path, text: &str, depth: usize, count: &mut usize) -> Result<()> {
        deck.add(text, &mut |deck, name| {
            *count += 1;
            if depth >= MAX_INCLUDE_DEPTH || *count > MAX_INCLUDES {
                return Err(Error::input(format!(
                    "includes go more than {MAX_INCLUDE_DEPTH} deep or number more than {MAX_INCLUDES}"
                ))
                .help("see whether a file includes itself"));
            }
            let beside = |file: &Path| located(file).with_file_name("").join(name.replace('\\', "/"));
            let included = Some(beside(path)).filter(|file| file.exists()).unwrap_or_else(|| beside(main));
            let text = read_text(&included)?;
            add(deck, main, &included, &text, depth + 1, count).map_err(|error| error.in_file(&included))
        })
    }
    let mut deck = D::default();
    add(&mut deck, path, path, text, 0, &mut 0)?;
    Ok(deck)
}
