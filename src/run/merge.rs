//! Joins the shards of a run into the file that the whole run would have written.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::{ShardFile, outcome};
use crate::analysis::{ErrorSummary, ModeTable, Progress};
use crate::archive::{Provenance, Results, Storage, Writer};
use crate::{Code, Error, Result, Warnings};

/// Frequencies that differ between shards by more than this share of the highest are not round-off.
const ROUND_OFF: f64 = 1e-6;

/// The most missing shards that a message names.
const MAX_NAMED: usize = 20;

/// All the shards of one run, in order.
pub(crate) struct Shards(Vec<ShardFile>);

impl Shards {
    /// Refuses missing, repeated and foreign shards.
    pub(crate) fn gather(paths: &[PathBuf]) -> Result<Self> {
        let absent = Vec::from_iter(paths.iter().filter(|path| !path.exists()).map(|path| path.display().to_string()));
        if absent.len() > 1 {
            let names = listed(absent.iter().cloned(), absent.len());
            return Err(Code::ShardMismatch.input(format!("the shards {names} are missing: there are no such files")));
        }
        let files = paths.iter().map(|path| ShardFile::read(path)).collect::<Result<Vec<_>>>()?;
        check_one_run(&files)?;
        let count = files.first().ok_or_else(|| Code::ShardMismatch.input("there are no shards to merge"))?.shard.count;
        let mut by_index: BTreeMap<u32, ShardFile> = BTreeMap::new();
        for file in files {
            if let Some(first) = by_index.get(&file.shard.index) {
                let [first, second] = [first, &file].map(|file| file.path.display());
                return Err(
                    Code::ShardMismatch.input(format!("shard {} is repeated: {first} and {second}", file.shard))
                );
            }
            by_index.insert(file.shard.index, file);
        }
        let missing = (1..=count).filter(|index| !by_index.contains_key(index)).map(|index| format!("{index}/{count}"));
        match count as usize - by_index.len() {
            0 => Ok(Self(by_index.into_values().collect())),
            1 => Err(Code::ShardMismatch.input(format!("shard {} is missing", listed(missing, 1)))),
            more => Err(Code::ShardMismatch.input(format!("shards {} are missing", listed(missing, more)))),
        }
    }

    pub(crate) fn are_single(&self) -> bool {
        self.0[0].manifest.identity.is_single
    }

    fn errors(&self) -> ErrorSummary {
        self.0.iter().map(|file| file.manifest.errors.clone()).reduce(ErrorSummary::join).unwrap_or_default()
    }

    /// Writes the results. They are compressed, or single, if `asked` says so or the shards are.
    pub(crate) fn merge(&self, output: &Path, asked: Storage, progress: &dyn Progress) -> Result<()> {
        let is_output =
            |file: &&ShardFile| output.exists() && file.path.canonicalize().ok() == output.canonicalize().ok();
        if let Some(file) = self.0.iter().find(is_output) {
            return Err(Code::FileProtected
                .input(format!("{} is one of the shards", file.path.display()))
                .help("choose another name with `--output`"));
        }
        let (first, results) = (&self.0[0].manifest, self.0[0].reopen()?);
        let storage = Storage {
            is_compressed: asked.is_compressed || self.0.iter().any(|file| file.manifest.is_compressed),
            is_single: asked.is_single || self.are_single(),
        };
        let [time, frequency, mass, length] = &first.units;
        let writer = Writer::create(output, &first.outputs, [time.clone(), frequency.clone()], storage)?.synced();
        let (modes, choice) = (results.modes()?, results.chosen_modes()?);
        writer.system(&modes, [frequency, mass, length])?;
        choice.iter().try_for_each(|text| writer.chosen_modes(text))?;

        let (mut warnings, mut cases) = (Warnings::new(), BTreeMap::new());
        for ShardFile { manifest, .. } in &self.0 {
            warnings.extend(&Warnings::from_stored(&manifest.warnings, &manifest.warning_codes));
        }
        progress.stage("merging", Some(self.0.iter().map(|file| file.manifest.places.len() as u64).sum()));
        for file in &self.0 {
            let results = file.reopen()?;
            if !is_same_model(&modes, &results.modes()?) {
                warnings.push(Code::ShardMismatch.warning(format!(
                    "the modes of shard {} differ from those of the first, which /system holds, by more than round-off",
                    file.shard
                )));
            }
            let names = results.cases()?;
            if names.len() != file.manifest.places.len() {
                return Err(Code::BadFile
                    .input("the file is damaged: it does not list all its cases")
                    .in_file(&file.path));
            }
            for (&place, name) in file.manifest.places.iter().zip(names) {
                writer.copy_case(&results, &name)?;
                cases.insert(place, name);
                progress.advance(1);
            }
        }
        let (shortfall, (text, files)) = (self.errors().report(&mut warnings), results.sources()?);
        let provenance = Provenance { title: &results.title()?, text: &text, files };
        writer.summarise(&Vec::from_iter(cases.values().map(String::as_str)), &provenance, None, &mut warnings)?;
        progress.warnings(&warnings);
        writer.commit()?;
        outcome(output, shortfall)
    }

    /// Whether `output` has these shards' job, inputs and number of cases, and was written after them all.
    pub(crate) fn are_merged_in(&self, output: &Path) -> bool {
        let written = |path: &Path| path.metadata().and_then(|about| about.modified()).ok();
        let count: usize = self.0.iter().map(|file| file.manifest.places.len()).sum();
        let is_theirs = || {
            let results = Results::open(output)?;
            Ok::<_, Error>(results.sources()? == self.0[0].reopen()?.sources()? && results.cases()?.len() == count)
        };
        self.0.iter().all(|file| written(&file.path) <= written(output)) && is_theirs().unwrap_or(false)
    }

    /// Ends as the merge that wrote `output` did.
    pub(crate) fn repeat_outcome(&self, output: &Path, progress: &dyn Progress) -> Result<()> {
        let mut warnings = Warnings::new();
        let shortfall = self.errors().report(&mut warnings);
        progress.warnings(&warnings);
        outcome(output, shortfall)
    }
}

impl ShardFile {
    /// Shards are opened one at a time, since there may be more than a process can hold open.
    fn reopen(&self) -> Result<Results> {
        let (now, results) = Self::open(&self.path)?;
        let replaced = || Code::InputChanged.failure("it was replaced during the merge").in_file(&self.path);
        now.is_of(&self.manifest.identity).then_some(results).ok_or_else(replaced)
    }
}

/// Names a file that is not of the run that most of them are of.
fn check_one_run(files: &[ShardFile]) -> Result<()> {
    let difference = |a: &ShardFile, b: &ShardFile| a.manifest.identity.difference(&b.manifest.identity);
    if files.iter().all(|file| difference(&files[0], file).is_none()) {
        return Ok(());
    }
    let fellows = |file: &&ShardFile| files.iter().filter(|other| difference(file, other).is_none()).count();
    let usual = files.iter().rev().max_by_key(fellows).unwrap_or(&files[0]);
    files.iter().try_for_each(|file| {
        let Some(why) = difference(usual, file) else { return Ok(()) };
        let [foreign, usual] = [file, usual].map(|file| file.path.display());
        Err(Code::ShardMismatch.input(format!("{foreign} is a shard of another run than {usual}: {why}")))
    })
}

/// A mode on the edge of a cut-off may be kept on one node and not on another.
fn is_same_model(ModeTable { frequency_hz: ours, .. }: &ModeTable, other: &ModeTable) -> bool {
    let (theirs, highest) = (&other.frequency_hz, ours.last().copied().unwrap_or(0.0));
    ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(a, b)| (a - b).abs() <= ROUND_OFF * highest)
}

fn listed(names: impl Iterator<Item = String>, count: usize) -> String {
    let more = if count > MAX_NAMED { format!(" and {} more", count - MAX_NAMED) } else { String::new() };
    Vec::from_iter(names.take(MAX_NAMED)).join(", ") + &more
}
