//! The sink that keeps results in memory.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::{
    Analysis, CaseHeader, CaseResults, CaseSink, CaseSummary, ErrorMonitor, OutputInfo, OutputResults, Progress,
    Results, Sink,
};
use crate::cases::{CaseKind, Histories, Model, Recorder};
use crate::response::Peaks;
use crate::{Code, Result, Warnings};

struct Memory<'a> {
    analysis: &'a Analysis,
    /// By name.
    finished: Mutex<HashMap<String, (CaseResults, Warnings)>>,
}

struct OpenCase<'a> {
    memory: &'a Memory<'a>,
    /// `None` if only peaks are kept.
    axis: Option<Vec<f64>>,
    histories: Histories,
}

impl Analysis {
    /// Solves the system, and the cases at these places. A truncation error that was to be met, and is not, is an error.
    pub fn run_in_memory(&self, chosen: &[usize], estimates_error: bool, progress: &dyn Progress) -> Result<Results> {
        let mut warnings = Warnings::new();
        let solved = self.fill_memory(chosen, estimates_error, progress, &mut warnings);
        progress.warnings(&warnings);
        solved.map(|(frequencies_hz, cases)| Results { frequencies_hz, cases, warnings })
    }

    /// The system's frequencies, and the cases.
    fn fill_memory(
        &self,
        chosen: &[usize],
        estimates_error: bool,
        progress: &dyn Progress,
        warnings: &mut Warnings,
    ) -> Result<(Vec<f64>, Vec<CaseResults>)> {
        let system = self.system(progress, warnings)?;
        self.screen_system(&system, warnings);
        if chosen.is_empty() {
            return Ok((system.frequencies_hz(), Vec::new()));
        }
        progress.stage("building the state space", None);
        let model = Model { system: &system, space: &self.state_space(&system, warnings)? };
        let monitor = estimates_error.then(|| ErrorMonitor::new(self, self.no_errors(), model, progress, warnings));
        progress.warnings(warnings);
        let memory = Memory { analysis: self, finished: Mutex::default() };
        self.execute(chosen, model, monitor.as_ref(), &memory, progress)?;
        let shortfall = monitor.and_then(|monitor| monitor.summary().report(warnings));
        let (mut finished, mut cases) =
            (memory.finished.into_inner().unwrap_or_else(PoisonError::into_inner), Vec::new());
        for case in self.cases_at(chosen) {
            let Some((results, own)) = finished.remove(&case.name) else { continue };
            warnings.absorb(case.place(), &own);
            cases.push(results);
        }
        shortfall.map_or_else(|| Ok((system.frequencies_hz(), cases)), Err)
    }
}

impl Sink for Memory<'_> {
    fn begin(&self, header: &CaseHeader<'_>) -> Result<Box<dyn CaseSink + '_>> {
        let (count, mut histories) = (header.axis.map_or(0, |axis| axis.count), Histories::default());
        let (values, mut axis) = (count.saturating_mul(self.analysis.channel_count()), Vec::new());
        let imaginary = if header.case.loading.kind() == CaseKind::Sweep { values } else { 0 };
        // Unlike a file, memory that runs out would end the caller's process.
        for (list, length) in [(&mut histories.real, values), (&mut histories.imaginary, imaginary), (&mut axis, count)]
        {
            list.try_reserve_exact(length).map_err(|_| {
                Code::TooLarge
                    .failure(format!("its {count} samples do not fit in memory"))
                    .help("keep only its peaks, or run it into a file")
            })?;
        }
        axis.extend(header.axis.iter().flat_map(|axis| (0..count).map(axis.value)));
        Ok(Box::new(OpenCase { memory: self, axis: header.axis.map(|_| axis), histories }))
    }
}

impl CaseSink for OpenCase<'_> {
    fn write(&mut self, first: usize, parts: &[&[f64]]) -> Result<()> {
        self.histories.write(first, parts)
    }

    fn finish(self: Box<Self>, summary: CaseSummary<'_>) -> Result<()> {
        let (mut outputs, mut first) = (Vec::new(), 0);
        for (place, info) in self.memory.analysis.outputs.iter().enumerate() {
            outputs.push(self.output(&summary, place, info, first..first + info.labels.len()));
            first += info.labels.len();
        }
        let (name, kind) = (summary.case.name.clone(), summary.case.loading.kind());
        let results = CaseResults { name: name.clone(), axis: self.axis.unwrap_or_default(), outputs, kind };
        self.memory.finished.lock().unwrap_or_else(PoisonError::into_inner).insert(name, (results, summary.warnings()));
        Ok(())
    }
}

impl OpenCase<'_> {
    /// The share of the output at this `place`, which has these `channels`.
    fn output(&self, all: &CaseSummary<'_>, place: usize, info: &OutputInfo, channels: Range<usize>) -> OutputResults {
        let own = |all: &Vec<f64>| all[channels.clone()].to_vec();
        let mut peaks = Peaks::none(channels.len());
        [peaks.max, peaks.min, peaks.at_max, peaks.at_min] =
            [&all.peaks.max, &all.peaks.min, &all.peaks.at_max, &all.peaks.at_min].map(own);
        let (Histories { real, imaginary }, width) = (&self.histories, self.memory.analysis.channel_count());
        let at = |row: usize, column: usize| row * width + channels.start + column;
        let rows = |kind: CaseKind| self.axis.as_ref().filter(|_| all.case.loading.kind() == kind).map(Vec::len);
        let history = |rows: usize| DMatrix::from_fn(rows, channels.len(), |i, j| real[at(i, j)]);
        let phasor = |i: usize, j: usize| Complex64::new(real[at(i, j)], imaginary[at(i, j)]);
        let shock = all.spectra.iter().find(|spectrum| spectrum.output == place);
        OutputResults {
            name: info.name.clone(),
            labels: info.labels.clone(),
            units: info.units.clone(),
            peaks,
            values: rows(CaseKind::Transient).map(history),
            phasors: rows(CaseKind::Sweep).map(|rows| DMatrix::from_fn(rows, channels.len(), phasor)),
            psd: rows(CaseKind::Random).map(history),
            rms: all.random.as_ref().map(|random| own(&random.rms)),
            crossing_hz: all.random.as_ref().map(|random| own(&random.crossing_hz)),
            shock_spectrum: shock.map(|shock| shock.peaks.clone()),
            shock_hz: shock.map(|shock| shock.spectrum.hz().to_vec()),
            truncation_error: all.truncation_error.as_ref().map(own),
        }
    }
}
