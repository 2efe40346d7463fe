//! Solves one case.

use std::borrow::Cow;

use super::runner::Solvers;
use super::{Axis, Case, InitialConditions, Loading, Recorder, RowSink, Runner};
use crate::response::{
    Between, Initial, Peaks, Random, RandomResponse, ResponseBounds, RunPeaks, Sweep, SweepSolver, Transient,
    TransientSolver, transient_warnings,
};
use crate::state_space::ModalState;
use crate::{Error, Result, Warnings};

/// A case whose solvers are ready.
pub(crate) struct Turn<'a> {
    /// Its place among the cases that the runner was given.
    pub(crate) index: usize,
    pub(crate) case: &'a Case,
    pub(super) runner: &'a Runner<'a>,
    pub(super) solvers: &'a Solvers<'a>,
    /// Its peaks, if it has been convolved with others.
    pub(super) convolved: Option<&'a Peaks>,
}

/// What a case came to.
pub(crate) struct Solution<'a> {
    /// At the case's own points. Those of a random case are multiples of the RMS.
    pub(crate) peaks: Peaks,
    /// Those of the difference from the enriched model, if that ran beside it.
    pub(crate) difference: Option<Peaks>,
    pub(crate) bounds: &'a ResponseBounds<'a>,
    pub(crate) route: Route<'a>,
}

/// How a case was solved, with what it takes to look between its points. A transient has its modal start.
pub(crate) enum Route<'a> {
    Exact { transient: Cow<'a, Transient>, solver: &'a TransientSolver<'a> },
    Dopri5 { transient: Cow<'a, Transient>, between: Between },
    Sweep { sweep: &'a Sweep, solver: &'a SweepSolver<'a> },
    Random { random: &'a Random, response: RandomResponse },
}

fn prepared<T>(solver: &Option<T>) -> Result<&T> {
    solver.as_ref().ok_or_else(|| Error::failure("no solver was prepared for it"))
}

fn started(transient: &Transient, state: Option<ModalState>) -> Cow<'_, Transient> {
    let mut transient = Cow::Borrowed(transient);
    if let Some(state) = state {
        transient.to_mut().initial = Initial::State(state);
    }
    transient
}

impl<'a> Turn<'a> {
    pub(crate) fn solve(&self, recorder: &mut dyn Recorder, warnings: &mut Warnings) -> Result<Solution<'a>> {
        match &self.case.loading {
            Loading::Transient { transient, start } => self.transient(transient, start.as_deref(), recorder, warnings),
            Loading::Sweep(sweep) => self.sweep(sweep, recorder, warnings),
            Loading::Random { random, sigma } => self.random(random, *sigma, recorder, warnings),
        }
    }

    /// Solves a variant of a transient case by the case's own integrator, with nothing said.
    pub(crate) fn solve_again(&self, transient: &Transient, sink: &mut RowSink<'_>) -> Result<()> {
        let unheard = &mut Warnings::new();
        match self.runner.tolerance(self.case) {
            Some(tolerance) => prepared(&self.solvers.dopri5)?.run(transient, tolerance, sink, unheard).map(drop),
            None => prepared(&self.solvers.transient)?.run(transient, sink, unheard).map(drop),
        }
    }

    pub(crate) fn bounds(&self) -> &'a ResponseBounds<'a> {
        &self.solvers.bounds
    }

    /// For a caller that solves a random case on frequencies of its own.
    pub(crate) fn sweep_solver(&self) -> Result<&'a SweepSolver<'a>> {
        prepared(&self.solvers.sweep)
    }

    fn solution(&self, peaks: Peaks, difference: Option<Peaks>, route: Route<'a>) -> Solution<'a> {
        Solution { peaks, difference, bounds: self.bounds(), route }
    }

    fn transient(
        &self,
        given: &'a Transient,
        start: Option<&InitialConditions>,
        recorder: &mut dyn Recorder,
        warnings: &mut Warnings,
    ) -> Result<Solution<'a>> {
        let transient = started(given, start.map(|start| self.runner.state(start, warnings)).transpose()?);
        recorder.start(&transient)?;
        let axis = Axis { count: given.samples(), value: &|sample| given.time(sample) };
        if let Some(tolerance) = self.runner.tolerance(self.case) {
            recorder.begin("dopri5", axis)?;
            let sink = &mut |first: usize, rows: &[f64]| recorder.write(first, &[rows]);
            let (peaks, between) = prepared(&self.solvers.dopri5)?.run_between(
                &transient,
                (tolerance, self.case.refines),
                sink,
                warnings,
            )?;
            return Ok(self.solution(peaks, None, Route::Dopri5 { transient, between }));
        }
        let solver = prepared(&self.solvers.transient)?;
        if let Some(peaks) = self.convolved {
            transient_warnings(self.solvers.space, &transient, warnings)?;
            recorder.begin("convolution", axis)?;
            return Ok(self.solution(peaks.clone(), None, Route::Exact { transient, solver }));
        }
        recorder.begin("stepping", axis)?;
        let enriched_case = self.runner.enriched.and_then(|enriched| {
            let state = start.map(|start| enriched.model.state(start, &mut Warnings::new()));
            Some(started(given, state.transpose().ok()?))
        });
        let enriched = self.solvers.enriched_transient.as_ref().zip(enriched_case.as_deref());
        let sink = &mut |first: usize, rows: &[f64]| recorder.write(first, &[rows]);
        let RunPeaks { baseline, difference } = solver.run_beside(&transient, enriched, sink, warnings)?;
        Ok(self.solution(baseline, difference, Route::Exact { transient, solver }))
    }

    fn sweep(&self, sweep: &'a Sweep, recorder: &mut dyn Recorder, warnings: &mut Warnings) -> Result<Solution<'a>> {
        let solver = self.sweep_solver()?;
        recorder.begin("modal", Axis { count: sweep.hz().len(), value: &|point| sweep.hz()[point] })?;
        let sink = &mut |first: usize, real: &[f64], imaginary: &[f64]| recorder.write(first, &[real, imaginary]);
        let RunPeaks { baseline, difference } =
            solver.run_beside(sweep, self.solvers.enriched_sweep.as_ref(), sink, warnings)?;
        Ok(self.solution(baseline, difference, Route::Sweep { sweep, solver }))
    }

    fn random(
        &self,
        random: &'a Random,
        sigma: f64,
        recorder: &mut dyn Recorder,
        warnings: &mut Warnings,
    ) -> Result<Solution<'a>> {
        let response = self.sweep_solver()?.random(random, warnings)?;
        let hz = |point: usize| response.hz[point];
        recorder.begin("modal", Axis { count: response.hz.len(), value: &hz })?;
        recorder.write(0, &[response.psd.as_slice()])?;
        // The places are those of the PSD's own peaks.
        let mut peaks = Peaks::none(self.solvers.space.channels());
        peaks.scan(response.psd.as_slice(), hz);
        (peaks.max, peaks.min) = response.rms.iter().map(|rms| (sigma * rms, -sigma * rms)).unzip();
        peaks.at_min.clone_from(&peaks.at_max);
        Ok(self.solution(peaks, None, Route::Random { random, response }))
    }
}
