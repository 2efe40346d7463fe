//! Turns a job as typed into checked library types, reading its files. All mistakes that can be
//! found without solving anything are found here.

mod accelerometer;
mod case;
mod component;
mod connection;
mod conversion;
mod drive;
mod elements;
mod family;
mod files;
mod load;
mod modal_data;
mod names;
mod nonlinear;
mod options;
mod output;
mod scaling;
mod selection;
mod signal;
mod swapped;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::PathBuf;

use indexmap::IndexSet;

pub(super) use names::own_dofs;

use super::Job;
use super::spec::JobSpec;
use super::units::Units;
use super::yaml::{At, Document};
use crate::analysis::{Analysis, Ports, UnitNames};
use crate::formats::{HeldOpen, Source};
use crate::model::Dof;
use crate::response::Signal;
use crate::state_space::Input;
use crate::system::{Assembly, PartId, Selection};
use crate::{Code, Error, Result, Warnings};

/// What has been resolved so far.
struct Resolver<'a> {
    document: &'a Document,
    units: Units,
    assembly: Assembly,
    /// The distinct inputs of all the cases, found by their labels.
    inputs: Vec<Input>,
    inputs_by_label: HashMap<Vec<String>, Vec<usize>>,
    joints: Vec<nonlinear::OpenJoint>,
    /// Supports that a load drives or an output reads.
    used_supports: BTreeSet<(PartId, Dof)>,
    /// DOFs whose motion an output lists.
    observed: HashSet<(PartId, Dof)>,
    /// What has been read, so that many cases can share it.
    files: IndexSet<PathBuf>,
    /// The HDF5 file named last, which is likely to be read again.
    held: Option<HeldOpen>,
    matrices: HashMap<(PartId, Source, bool), Selection>,
    tables: HashMap<String, Signal>,
    notes: Vec<String>,
    warnings: Warnings,
}

/// Shows the job's line with an error.
trait Blame<T> {
    fn at<V>(self, resolver: &Resolver<'_>, value: &At<V>) -> Result<T>;
}

impl<T> Blame<T> for Result<T> {
    fn at<V>(self, resolver: &Resolver<'_>, value: &At<V>) -> Self {
        self.map_err(|error| resolver.document.blame(error, value.place()))
    }
}

impl Resolver<'_> {
    /// An input error at a value of the job.
    fn refuse<T, V>(&self, value: &At<V>, error: Error) -> Result<T> {
        Err(error).at(self, value)
    }

    /// Refuses anything but exactly one of some keys.
    fn one_of<V>(&self, value: &At<V>, what: &str, keys: &[(&str, bool)]) -> Result<()> {
        let names =
            |given_only: bool| keys.iter().filter(move |key| key.1 || !given_only).map(|key| format!("`{}`", key.0));
        match names(true).count() {
            1 => Ok(()),
            0 => self.refuse(
                value,
                Error::input(format!("{what} needs one of {}", Vec::from_iter(names(false)).join(", "))),
            ),
            _ => self.refuse(
                value,
                Error::input(format!("{what} takes only one of {}", Vec::from_iter(names(true)).join(" and "))),
            ),
        }
    }

    /// Runs a step, and puts the place in front of its warnings and its error.
    fn within<T>(&mut self, place: &str, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::take(&mut self.warnings);
        let result = step(self);
        let inner = std::mem::replace(&mut self.warnings, outer);
        self.warnings.absorb(place, &inner);
        result.map_err(|error| error.within(place))
    }
}

pub(super) fn resolve(document: Document, spec: &JobSpec) -> Result<Job> {
    let mut resolver = Resolver {
        document: &document,
        units: Units::default(),
        assembly: Assembly::new(),
        inputs: Vec::new(),
        inputs_by_label: HashMap::new(),
        joints: Vec::new(),
        used_supports: BTreeSet::new(),
        observed: HashSet::new(),
        files: IndexSet::new(),
        held: None,
        matrices: HashMap::new(),
        tables: HashMap::new(),
        notes: Vec::new(),
        warnings: Warnings::new(),
    };
    resolver.units = resolver.job_units(spec.units.as_ref())?;
    let (options, residual) = resolver.system(&spec.system)?;
    resolver.components(&spec.components)?;
    for connection in spec.connections.iter() {
        resolver.connection(connection)?;
    }
    resolver.nonlinear_joints(&spec.nonlinear)?;
    let (mut outputs, output_names) = resolver.outputs(&spec.outputs)?;
    let cases = resolver.cases(&spec.cases)?;
    resolver.warn_of_weight_left_out(&spec.outputs, &outputs);
    let spectra = resolver.spectra(&spec.outputs, &cases)?;
    if outputs.is_empty() && !cases.is_empty() {
        resolver
            .warnings
            .push(Code::EmptyResult.warning("the job has cases but no `outputs`, so the cases compute nothing"));
    }
    let joints = resolver.close_joints(&mut outputs);

    let Resolver { mut assembly, mut warnings, used_supports, inputs, files, notes, units, .. } = resolver;
    for (id, part) in assembly.ids().to_vec().into_iter().zip(&mut assembly.parts) {
        (part.supports, part.clamped) = part.supports.iter().partition(|&&dof| used_supports.contains(&(id, dof)));
    }
    assembly.clean(options.rigid_modes)?;
    warnings.extend(&assembly.warnings);
    let analysis = Analysis {
        assembly,
        options,
        accuracy: None,
        origin: spec.system.origin.unwrap_or_default(),
        ports: Ports { inputs, outputs, residual, joints },
        outputs: output_names,
        spectra,
        cases,
        units: UnitNames {
            time: units.time().to_owned(),
            frequency: units.frequency(),
            mass: units.mass().to_owned(),
            length: units.length().to_owned(),
        },
        notes,
        warnings,
        wording: crate::wording::in_job,
    };
    let title = spec.title.clone().unwrap_or_default();
    Job { document, title, units, files: files.into_iter().collect(), analysis }.with_accuracy(&spec.system)
}
