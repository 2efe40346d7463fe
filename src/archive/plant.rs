//! A state space in a file, for control design. `docs/export.md` gives its layout.

use std::path::Path;

use hdf5::Dataset;

use super::record::write_warnings;
use super::staged::Staged;
use super::{Provenance, h5};
use crate::cases::Uncertainty;
use crate::linalg::Matrix;
use crate::state_space::{Hold, StateMatrices};
use crate::{Result, Warnings};

pub(super) const FORMAT: &str = "modeweld-state-space";
pub(super) const FORMAT_VERSION: i64 = 1;

/// An input or an output.
#[derive(Clone)]
pub(crate) struct Port {
    pub(crate) name: String,
    /// Empty where it is not known.
    pub(crate) unit: String,
}

/// Whether time is continuous, and the matrices that only that form has.
pub(crate) enum Timing {
    /// With the factors on `u'` and `u''` that a sweep adds to the outputs.
    Continuous([Matrix; 2]),
    /// With the `R` in `x = z + R u`.
    Discrete { dt: f64, hold: Hold, offset: Matrix },
}

/// A state space with names and units.
pub(crate) struct Plant {
    pub(crate) matrices: StateMatrices,
    pub(crate) timing: Timing,
    pub(crate) time_unit: String,
    pub(crate) states: Vec<String>,
    pub(crate) inputs: Vec<Port>,
    /// Where the job first names each input.
    pub(crate) sources: Vec<String>,
    pub(crate) outputs: Vec<Port>,
    /// The uncertainty factors in it.
    pub(crate) factors: Uncertainty,
}

/// A state-space file in the making.
pub(crate) struct PlantFile(Staged);

impl PlantFile {
    /// Fails at once if the file could not be written.
    pub(crate) fn create(path: &Path) -> Result<Self> {
        Staged::create(path, FORMAT, FORMAT_VERSION).map(Self)
    }

    pub(crate) fn finish(self, plant: &Plant, provenance: &Provenance<'_>, warnings: &Warnings) -> Result<()> {
        let written = self.model(plant).and_then(|()| self.job(provenance, warnings));
        written.map_err(|error| self.0.failed(error))?;
        self.0.commit()
    }

    fn model(&self, plant: &Plant) -> hdf5::Result<()> {
        let file = &self.0.file;
        let ports = |name: &str, ports: &[Port]| {
            let axis = h5::axis(file, name, &h5::texts(ports.iter().map(|port| &port.name)), None)?;
            let units = h5::texts(ports.iter().map(|port| &port.unit));
            h5::array(file, &format!("{name}_units"), &[&axis], &units, None).map(|_| axis)
        };
        let (input, output) = (ports("input", &plant.inputs)?, ports("output", &plant.outputs)?);
        h5::array(file, "input_source", &[&input], &h5::texts(&plant.sources), None)?;
        // xarray cannot have one axis twice in an array.
        let [state, from_state] =
            ["state", "from_state"].map(|name| h5::axis(file, name, &h5::texts(&plant.states), None));
        let (state, from_state) = (state?, from_state?);
        let matrix = |name: &str, axes: [&Dataset; 2], values: &Matrix| {
            h5::array(file, name, &axes, values.transpose().as_slice(), None).map(drop)
        };
        matrix("A", [&state, &from_state], &plant.matrices.a)?;
        matrix("B", [&state, &input], &plant.matrices.b)?;
        matrix("C", [&output, &state], &plant.matrices.c)?;
        matrix("D", [&output, &input], &plant.matrices.d)?;
        let (dt, hold) = match &plant.timing {
            Timing::Continuous([first, second]) => {
                matrix("D1", [&output, &input], first)?;
                matrix("D2", [&output, &input], second)?;
                (0.0, "none")
            }
            Timing::Discrete { dt, hold, offset } => {
                matrix("R", [&state, &input], offset)?;
                (*dt, if *hold == Hold::Zero { "zero" } else { "first" })
            }
        };
        h5::array(file, "dt", &[], &[dt], Some(&plant.time_unit))?;
        h5::set_text(file, "hold", hold)?;
        h5::set_attribute(file, "static_factor", &plant.factors.steady)?;
        h5::set_attribute(file, "dynamic_factor", &plant.factors.dynamic)
    }

    fn job(&self, provenance: &Provenance<'_>, warnings: &Warnings) -> hdf5::Result<()> {
        h5::set_text(&self.0.file, "title", provenance.title)?;
        let job = self.0.file.create_group("job")?;
        let (names, digests): (Vec<_>, Vec<_>) = provenance.files.iter().map(|file| (&file.0, &file.1)).unzip();
        let files = h5::axis(&job, "input_file", &h5::texts(names), None)?;
        h5::array(&job, "input_sha256", &[&files], &h5::texts(digests), None)?;
        h5::array(&job, "text", &[], &h5::texts([provenance.text]), None)?;
        write_warnings(&job, warnings)
    }
}
