//! Keeps a run's finished cases, and takes over those of a run that was interrupted.

use std::fs::File;
use std::path::Path;
use std::sync::atomic::Ordering;

use super::history::Placement;
use super::journal::{self, Decoder, Encoder, Journal};
use super::record::{CaseRecord, TRUNCATION_ERROR};
use super::scratch::{Leftover, destination_of};
use super::{CaseWriter, Writer};
use crate::{Code, Result};

/// What an interrupted run left. No other run can take it while this lives.
pub(crate) struct Checkpoint {
    leftover: Leftover,
    /// What that run gave to [`Writer::keep_cases`].
    pub(crate) header: String,
}

impl Checkpoint {
    /// Those of the runs that were writing this file, and that finished a case.
    pub(crate) fn all(path: &Path) -> Vec<Self> {
        let open = |leftover: Leftover| {
            let [header, _] = Vec::from_iter(journal::entries(&leftover.journal).take(2)).try_into().ok()?;
            Some(Self { header: String::from_utf8(header).ok()?, leftover })
        };
        Leftover::all(&destination_of(path)).filter_map(open).collect()
    }

    pub(crate) fn discard(self) {
        self.leftover.remove();
    }
}

impl Writer<'_> {
    /// From now on, finished cases outlive an interruption. `header` says what they belong to.
    pub(crate) fn keep_cases(&self, header: &str) {
        self.journal.get_or_init(|| Journal::new(header));
    }

    /// How many cases would outlive an interruption now.
    pub(crate) fn kept_cases(&self) -> usize {
        self.staged.scratch.cases().load(Ordering::Acquire)
    }

    /// Lets the finished cases go with this writer, when no run could use them.
    pub(crate) fn forget_cases(&self) {
        self.staged.scratch.cases().store(0, Ordering::Release);
    }

    pub(super) fn checkpoint(&self, record: &CaseRecord, histories: &[Placement]) -> Result<()> {
        let (Some(journal), scratch) = (self.journal.get(), &self.staged.scratch) else { return Ok(()) };
        let mut entry = Encoder::default();
        record.encode(&mut entry);
        entry.list(histories, |entry, history| history.encode(entry));
        journal.append(&scratch.journal, &entry).map_err(|error| self.staged.failed(error.to_string().into()))?;
        scratch.cases().fetch_add(1, Ordering::AcqRel);
        Ok(())
    }

    /// Copies the sound cases of a checkpoint that are not here yet, and then removes it. `kept` is
    /// told each one's name, and its truncation errors if it has them.
    pub(crate) fn adopt(&self, checkpoint: Checkpoint, mut kept: impl FnMut(&str, Option<&[f64]>)) -> Result<()> {
        let (partial, failed) = (File::open(checkpoint.leftover.partial()), |error| self.staged.failed(error));
        let is_sound = |history: &Placement| {
            partial.as_ref().is_ok_and(|file| history.read(file, |_, _| Ok::<_, ()>(())) == Ok(true))
        };
        let decode = |entry: Vec<u8>| {
            let from = &mut Decoder(&entry);
            Some((CaseRecord::decode(from)?, from.list(Placement::decode)?))
        };
        let cases = self.staged.file.group("cases").map_err(failed)?;
        for (record, histories) in journal::entries(&checkpoint.leftover.journal).skip(1).map_while(decode) {
            if cases.link_exists(&record.name) || !histories.iter().all(is_sound) {
                continue;
            }
            let errors = record.columns.iter().find(|column| column.0 == TRUNCATION_ERROR);
            kept(&record.name, errors.map(|column| &column.1[..]));
            let mut case = CaseWriter::of_record(self, record).map_err(failed)?;
            for ((ours, theirs), file) in case.histories().zip(&histories).zip(partial.iter().cycle()) {
                if !theirs.read(file, |first, rows| ours.write(first, rows)).map_err(failed)? {
                    let path = checkpoint.leftover.partial();
                    return Err(Code::InputChanged.failure("it changed while it was read").in_file(&path));
                }
            }
            case.close()?;
        }
        checkpoint.discard();
        Ok(())
    }
}
