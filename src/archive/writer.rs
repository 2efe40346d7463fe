//! Writes a results file.

use std::path::Path;
use std::sync::OnceLock;

use indexmap::IndexMap;

use super::case::channel_axis;
use super::envelope::read_peaks;
use super::history::Storage;
use super::journal::Journal;
use super::record::{stored_warnings, write_warnings};
use super::spectra::ShockEnvelope;
use super::staged::{Staged, check_replaceable};
use super::{FORMAT, FORMAT_VERSION, Layout, envelope, h5, statistics, system};
use crate::analysis::{Envelope, ModeTable, OutputInfo, Scatter};
use crate::cases::CaseKind;
use crate::{Code, Result, Warnings};

/// What produced a results file.
pub(crate) struct Provenance<'a> {
    pub(crate) title: &'a str,
    pub(crate) text: &'a str,
    /// Each input file's name and SHA-256.
    pub(crate) files: Vec<(String, String)>,
}

/// A results file in the making. Cases may be written from several threads.
pub(crate) struct Writer<'a> {
    pub(super) staged: Staged,
    pub(super) outputs: &'a [OutputInfo],
    /// The units of time and of frequency.
    pub(super) axis_units: [String; 2],
    pub(super) storage: Storage,
    /// Set if finished cases are to outlive this run.
    pub(super) journal: OnceLock<Journal>,
}

/// What one output's cases of one kind come to.
struct Summary {
    envelope: Envelope,
    shock: ShockEnvelope,
    families: IndexMap<String, Scatter>,
}

impl<'a> Writer<'a> {
    /// Refuses a path as [`Self::create`] would, if what is there must not be replaced.
    pub(crate) fn check_path(path: &Path) -> Result<()> {
        check_replaceable(path, FORMAT)
    }

    pub(crate) fn create(
        path: &Path,
        outputs: &'a [OutputInfo],
        axis_units: [String; 2],
        storage: Storage,
    ) -> Result<Self> {
        let staged = Staged::create(path, FORMAT, FORMAT_VERSION)?;
        staged.file.create_group("cases").map_err(|error| staged.failed(error))?;
        if storage.is_single {
            h5::set_text(&staged.file, "precision", "single").map_err(|error| staged.failed(error))?;
        }
        Ok(Self { staged, outputs, axis_units, storage, journal: OnceLock::new() })
    }

    pub(super) fn axis_unit(&self, kind: CaseKind) -> &str {
        &self.axis_units[usize::from(kind != CaseKind::Transient)]
    }

    /// `units` names those of frequency, mass and length.
    pub(crate) fn system(&self, modes: &ModeTable, units: [&str; 3]) -> Result<()> {
        self.staged
            .file
            .create_group("system")
            .and_then(|group| system::write(modes, &group, units))
            .map_err(|error| self.staged.failed(error))
    }

    /// Notes what `modes: auto` chose, after the system.
    pub(crate) fn chosen_modes(&self, text: &str) -> Result<()> {
        let noted = self.staged.file.group("system").and_then(|group| h5::set_text(&group, "chosen_modes", text));
        noted.map_err(|error| self.staged.failed(error))
    }

    /// Adds the envelopes over `cases`, given in the job's order, and the provenance.
    /// The cases' own warnings are added to `warnings`. All this comes from what is stored, so it
    /// does not matter when, or by which run, each case was written.
    /// `caveat` is a warning for those who open the file, which is no news to those who asked for it.
    pub(crate) fn summarise(
        &self,
        cases: &[&str],
        provenance: &Provenance<'_>,
        caveat: Option<&str>,
        warnings: &mut Warnings,
    ) -> Result<()> {
        self.envelopes(cases, warnings).map_err(|error| self.staged.failed(error))?;
        let mut stored = Warnings::from_iter(caveat.map(|caveat| Code::PartialResults.warning(caveat)));
        stored.extend(warnings);
        self.job(cases, provenance, &stored).map_err(|error| self.staged.failed(error))
    }

    /// Gives the file its name, once it is summarised.
    pub(crate) fn commit(self) -> Result<()> {
        self.staged.commit()
    }

    fn envelopes(&self, cases: &[&str], warnings: &mut Warnings) -> hdf5::Result<()> {
        let all = self.staged.file.group("cases")?;
        let empty = |output: &OutputInfo| Summary {
            envelope: Envelope::new(output.labels.len()),
            shock: ShockEnvelope::default(),
            families: IndexMap::new(),
        };
        let mut by_kind: IndexMap<CaseKind, Vec<Summary>> = IndexMap::new();
        for name in cases {
            let case = all.group(name)?;
            let (kind, family) = (CaseKind::of(&case)?, statistics::read_membership(&case)?);
            warnings.absorb(format_args!("case {name}"), &stored_warnings(&case)?);
            for (output, summary) in
                self.outputs.iter().zip(by_kind.entry(kind).or_insert_with(|| self.outputs.iter().map(empty).collect()))
            {
                let (group, channels) = (case.group(&output.name)?, output.labels.len());
                let peaks = read_peaks(&group, kind)?;
                summary.envelope.add(name, &peaks);
                summary.shock.add(&group, channels)?;
                if let Some(membership) = &family {
                    summary
                        .families
                        .entry(membership.family.clone())
                        .or_insert_with(|| Scatter::new(channels, membership))
                        .add(&peaks);
                }
            }
        }
        for (kind, summaries) in by_kind {
            let all = self.staged.file.create_group(kind.envelope())?;
            for (output, summary) in self.outputs.iter().zip(summaries) {
                let (group, unit) = (all.create_group(&output.name)?, output.unit());
                let channel = channel_axis(&group, output)?;
                envelope::write(&summary.envelope, &group, &channel, kind, [&unit, self.axis_unit(kind)])?;
                summary.shock.write(&group, &channel, &unit)?;
                for family in summary.families.into_iter().filter_map(|(name, scatter)| scatter.statistics(name)) {
                    statistics::write(&family, &group, &channel, &unit)?;
                }
            }
        }
        Ok(())
    }

    fn job(&self, cases: &[&str], provenance: &Provenance<'_>, warnings: &Warnings) -> hdf5::Result<()> {
        h5::set_text(&self.staged.file, "title", provenance.title)?;
        let job = self.staged.file.create_group("job")?;
        h5::array(&job, "text", &[], &h5::texts([provenance.text]), None)?;
        let files = h5::axis(&job, "input_file", &h5::texts(provenance.files.iter().map(|file| &file.0)), None)?;
        h5::array(&job, "input_sha256", &[&files], &h5::texts(provenance.files.iter().map(|file| &file.1)), None)?;
        write_warnings(&job, warnings)?;
        h5::axis(&job, "cases", &h5::texts(cases), None)?;
        h5::axis(&job, "outputs", &h5::texts(self.outputs.iter().map(|output| &output.name)), None).map(drop)
    }
}
