//! A job's state space, with named inputs and outputs.

mod caveats;
mod origin;
mod ports;

use std::path::Path;

pub(crate) use origin::{Quantity, StoredUnits};

use super::{Job, Progress};
use crate::archive::plant::{Plant, PlantFile, Timing};
use crate::archive::{Provenance, Results};
use crate::cases::{Case, Uncertainty};
use crate::linalg::{Matrix, dense};
use crate::state_space::{Hold, StateSpace};
use crate::{Code, Error, Result, Warnings};
use ports::{Column, Row};

/// A is dense, and this many states make it 800 MB.
const MOST_STATES: usize = 10_000;

/// Which state space is wanted.
pub(crate) struct PlantRequest<'a> {
    /// Globs for the cases whose loads are the inputs; all if there is none.
    pub(crate) cases: &'a [String],
    /// Globs for the outputs, likewise.
    pub(crate) outputs: &'a [String],
    /// The step and the hold, for a discrete model.
    pub(crate) sampling: Option<(f64, Hold)>,
    /// Whether the cases' uncertainty factors are applied.
    pub(crate) uncertainty: bool,
    /// Results that the model must be the same as.
    pub(crate) results: Option<&'a Results>,
}

impl Job {
    /// Writes the state space, and returns it.
    pub(crate) fn write_plant(
        &self,
        request: &PlantRequest<'_>,
        path: &Path,
        progress: &dyn Progress,
        warnings: &mut Warnings,
    ) -> Result<Plant> {
        let cases = self.analysis.cases_at(&self.task().chosen(request.cases)?);
        let outputs = crate::globs::chosen_outputs(&self.analysis.outputs, request.outputs)?;
        if outputs.is_empty() || cases.iter().all(|case| case.loading.inputs().is_empty()) {
            let error = Error::input(
                "a state space goes from the loads of the cases to the `outputs`, and lacks one or the other",
            );
            return Err(error.in_file(&self.document.path).help(
                "name the inputs in a case, such as `plant: {sweep: {hz: 1}, loads: [{force: a.1.x}, {force: a.2.z}]}`",
            ));
        }
        let factors = if request.uncertainty { shared_factors(&cases)? } else { Uncertainty::NONE };
        let files = self.task().fingerprints()?;
        request.results.map(|results| origin::check_inputs(results, &files)).transpose()?;
        self.task().check_not_an_input(path)?;
        let file = PlantFile::create(path)?;

        let system = self.analysis.system(progress, warnings)?;
        self.analysis.screen_system(&system, warnings);
        request.results.map(|results| origin::check_modes(results, &system.frequencies_hz())).transpose()?;
        progress.stage("building the state space", None);
        let model = self.state_space(&system, warnings)?;
        let model = factors.applied_to(&model);
        let (columns, rows) = self.plant_ports(&model, &cases, &outputs)?;
        self.plant_caveats(&model, request, &cases, (&columns, &rows), warnings);
        let plant = self.plant(&model, request.sampling, (columns, rows), factors)?;
        file.finish(&plant, &Provenance { title: &self.title, text: &self.document.text, files }, warnings)?;
        Ok(plant)
    }

    /// The chosen columns and rows of the whole model. The whole is built first because its residual
    /// vectors depend on all the inputs, as they do in a run.
    fn plant(
        &self,
        model: &StateSpace,
        sampling: Option<(f64, Hold)>,
        (columns, rows): (Vec<Column>, Vec<Row>),
        factors: Uncertainty,
    ) -> Result<Plant> {
        let states = model.state_labels();
        if states.len() > MOST_STATES {
            return Err(Code::TooLarge
                .input(format!("the model has {} states; the limit is {MOST_STATES}", states.len()))
                .help("keep fewer modes, with `system: {cutoff_hz}`"));
        }
        let channels = Vec::from_iter(rows.iter().map(|row| row.channel));
        let by_input = |matrix: &Matrix| {
            let mut chosen = matrix.select_columns(columns.iter().map(|column| &column.index));
            // A joint's force resists the stretch.
            dense::scale_columns(&mut chosen, |j| if columns[j].joint.is_some() { -1.0 } else { 1.0 });
            chosen
        };
        let direct = |matrix: &Matrix| by_input(&matrix.select_rows(&channels));
        let (whole, timing) = match sampling {
            None => (model.matrices()?, Timing::Continuous([1, 2].map(|order| direct(&model.feedthrough[order])))),
            Some((dt, hold)) => {
                let (whole, offset) = model.discrete(dt, hold)?;
                (whole, Timing::Discrete { dt, hold, offset: by_input(&offset) })
            }
        };
        let mut d = direct(&whole.d);
        for (j, column) in columns.iter().enumerate().filter(|entry| entry.1.joint.is_some()) {
            (0..rows.len()).filter(|&i| rows[i].force_of == column.joint).for_each(|i| d[(i, j)] = rows[i].scale);
        }
        let (inputs, sources) = columns.iter().map(|column| (column.port.clone(), column.source.clone())).unzip();
        let (b, mut matrices) = (by_input(&whole.b), whole);
        (matrices.c, matrices.b, matrices.d) = (matrices.c.select_rows(&channels), b, d);
        Ok(Plant {
            matrices,
            timing,
            time_unit: self.units.time().to_owned(),
            states,
            inputs,
            sources,
            outputs: rows.into_iter().map(|row| row.port).collect(),
            factors,
        })
    }
}

fn shared_factors(cases: &[&Case]) -> Result<Uncertainty> {
    match cases.windows(2).find(|pair| pair[0].uncertainty != pair[1].uncertainty) {
        Some([a, b]) => Err(Error::input(format!("cases {} and {} differ in `uncertainty`", a.name, b.name))
            .help("choose the one whose factors you want, with `--case`")),
        _ => Ok(cases.first().map_or(Uncertainty::NONE, |case| case.uncertainty)),
    }
}
