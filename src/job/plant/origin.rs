//! The job behind a results file: finding it, proving it unchanged, and reading its units.

use std::path::{Path, PathBuf};

use crate::archive::Results;
use crate::job::Job;
use crate::job::spec::{JobSpec, UnitsSpec};
use crate::job::units::Units;
use crate::job::yaml::Document;
use crate::model::Direction;
use crate::{Code, Error, Result, formats};

const STRAIGHT_FROM_THE_JOB: &str = "for the job as it is now, export the job file in place of the results";

impl Job {
    /// The job file whose text the results hold: the one `given`, or else one beside them.
    pub(crate) fn find_for(results: &Results, given: Option<&Path>) -> Result<PathBuf> {
        let (stored, name) = (results.origin()?.job_text, results.path.display());
        let changed = |path: &Path| {
            Code::InputChanged
                .input(format!("{} is not the job that made {name}, or has changed since", path.display()))
                .help(format!(
                    "name that job with `--job`; its text is at /job/text in the results. Or, {STRAIGHT_FROM_THE_JOB}"
                ))
        };
        if let Some(path) = given {
            return if formats::read_text(path)? == stored { Ok(path.to_owned()) } else { Err(changed(path)) };
        }
        let folder = results.path.parent().unwrap_or(Path::new(""));
        let listing = std::fs::read_dir(folder.join(".")).into_iter().flatten().flatten();
        let mut jobs = Vec::from_iter(listing.map(|entry| folder.join(entry.file_name())));
        jobs.retain(|path| path.extension().is_some_and(|end| end == "yaml" || end == "yml") && path.is_file());
        jobs.sort_unstable();
        let same = jobs.iter().find(|path| formats::read_text(path).is_ok_and(|text| text == stored));
        match (same, jobs.iter().find(|path| path.file_stem() == results.path.file_stem())) {
            (Some(path), _) => Ok(path.clone()),
            (None, Some(path)) => Err(changed(path)),
            (None, None) => Err(Error::input(format!(
                "the state space is rebuilt from the job that made {name}, which is not beside it"
            ))
            .help("say where it is with `--job`")),
        }
    }
}

/// `files` has the name and the SHA-256 of each file that the job reads now.
pub(super) fn check_inputs(results: &Results, files: &[(String, String)]) -> Result<()> {
    let (stored, name) = (results.origin()?.inputs, results.path.display());
    // A file named by its whole path is stored by a name that depends on where the job was, so only the order counts.
    let what = match stored.iter().zip(files).find(|(then, now)| then.1 != now.1) {
        _ if stored.len() != files.len() => {
            format!("the job reads {} files, but read {} for {name}", files.len(), stored.len())
        }
        Some((_, now)) => format!("the job's input {} has changed since {name} was made", now.0),
        None => return Ok(()),
    };
    Err(Code::InputChanged.input(what).help(STRAIGHT_FROM_THE_JOB))
}

/// The same input could give another model in another release.
pub(super) fn check_modes(results: &Results, hz: &[f64]) -> Result<()> {
    let (stored, name) = (results.frequencies_hz()?, results.path.display());
    let what = match stored.iter().zip(hz).position(|(then, now)| (then - now).abs() > 1e-6 * then) {
        _ if stored.len() != hz.len() => {
            format!("the job now gives {} modes, but {name} has {}", hz.len(), stored.len())
        }
        Some(j) => format!("the job now gives mode {} at {}, but {name} has it at {}", j + 1, hz[j], stored[j]),
        None => return Ok(()),
    };
    Err(Code::InputChanged.input(what).help(format!("run the job again, or {STRAIGHT_FROM_THE_JOB}")))
}

/// What a channel measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    Displacement,
    Velocity,
    Acceleration,
    Force,
}

/// The units that the job behind a results file states.
pub(crate) struct StoredUnits(Units);

impl StoredUnits {
    /// They count as not stated if the job is another release's, and cannot be read.
    pub(crate) fn of(results: &Results) -> Result<Self> {
        let spec = Document { path: results.path.clone(), text: results.origin()?.job_text }.parse::<JobSpec>().ok();
        let UnitsSpec { length, mass, time, force } = spec.and_then(|spec| spec.units).unwrap_or_default().2;
        Units::new([length, mass, time, force].map(|unit| unit.map(|unit| unit.2))).map(Self)
    }

    /// What a channel in this unit measures, and whether that is about an axis; `None` if it is not one of the job's units.
    pub(crate) fn quantity(&self, unit: &str) -> Option<(Quantity, bool)> {
        [(Direction::X, false), (Direction::Rx, true)].into_iter().find_map(|(direction, turns)| {
            let motions = [Quantity::Displacement, Quantity::Velocity, Quantity::Acceleration].into_iter().enumerate();
            let mut known = motions.map(|(order, quantity)| (self.0.of_motion(direction, order), quantity));
            let force = || (self.0.of_force(direction) == unit).then_some(Quantity::Force);
            Some((known.find(|known| known.0 == unit).map(|known| known.1).or_else(force)?, turns))
        })
    }

    /// The units of length and force in metres and newtons; `None` if they are not known, or time is not in seconds.
    pub(crate) fn in_si(&self) -> Option<[f64; 2]> {
        let si = Units::new([Some("m"), Some("kg"), None, None].map(|unit| unit.map(str::to_owned))).ok()?;
        let factors = (self.0.is_complete() && self.0.time() == "s").then(|| self.0.factors_to(&si).ok())??;
        Some([factors.length, factors.mass * factors.length])
    }

    /// As "mm, N".
    pub(crate) fn description(&self) -> String {
        format!("{}, {}", self.0.length(), self.0.of_force(Direction::X))
    }
}
