//! Runs cases into a sink, each with its shock spectra, the checks of its peaks and its truncation error.

use super::check::{CutOff, PeakCheck, Recording, Spectra};
use super::{Analysis, CaseHeader, CaseSink, CaseSummary, ErrorMonitor, Progress, Sink};
use crate::cases::{Axis, Case, CaseKind, Model, Recorder, Route, RowSink, Runner, Turn};
use crate::response::Transient;
use crate::{Error, Result, Warnings};

/// What the cases of a run share.
struct Execution<'a> {
    analysis: &'a Analysis,
    check: PeakCheck<'a>,
    monitor: Option<&'a ErrorMonitor<'a>>,
    sink: &'a dyn Sink,
    progress: &'a dyn Progress,
}

/// Hands one case's response to all that want it.
struct Tee<'a> {
    execution: &'a Execution<'a>,
    case: &'a Case,
    /// Once the case has begun.
    sink: Option<Box<dyn CaseSink + 'a>>,
    spectra: &'a Spectra<'a>,
    /// Once a transient has started.
    recording: Option<Recording>,
    /// The points of which the progress has not been told.
    untold: usize,
}

impl Analysis {
    /// Runs the cases at these places on the analysis's own `model`. Their warnings go to the sink with them.
    pub fn execute(
        &self,
        chosen: &[usize],
        model: Model<'_>,
        monitor: Option<&ErrorMonitor<'_>>,
        sink: &dyn Sink,
        progress: &dyn Progress,
    ) -> Result<()> {
        let cases = self.cases_at(chosen);
        let check = PeakCheck::new(self, CutOff::new(self, chosen, model, monitor.is_some()));
        progress.stage("running the cases", Some(cases.iter().map(|case| case.loading.points() as u64).sum()));
        // A shock spectrum is made from the histories, which a convolution does not give.
        let has_spectra = self.spectra.iter().any(Option::is_some);
        let left_out = |cases: &[&Case]| monitor.iter().for_each(|monitor| monitor.solve_apart(cases));
        let runner = Runner {
            joints: Some(&self.ports.joints),
            convolvable: self.cases.iter().filter(|case| !case.keeps_histories && !has_spectra).collect(),
            enriched: monitor.and_then(|monitor| monitor.enriched(&left_out)),
            ..Runner::on(model)
        };
        let execution = Execution { analysis: self, check, monitor, sink, progress };
        runner.run(&cases, |turn| execution.run(&turn).map_err(|error| error.within(turn.case.place()))).map(drop)
    }
}

impl Execution<'_> {
    fn run(&self, turn: &Turn<'_>) -> Result<()> {
        let (case, mut solver_warnings, mut estimate_warnings) = (turn.case, Warnings::new(), Warnings::new());
        solver_warnings.word_by(self.analysis.wording);
        let spectra = &Spectra::new(self.analysis, turn.bounds());
        let mut tee =
            Tee { execution: self, case, sink: None, spectra, recording: None, untold: case.loading.points() };
        let solution = turn.solve(&mut tee, &mut solver_warnings)?;
        self.progress.advance(tee.untold as u64);
        let mut checked = self.check.of(case, &solution)?;
        let spectra = match (&solution.route, tee.recording) {
            (Route::Exact { transient, .. } | Route::Dopri5 { transient, .. }, Some(recording)) => {
                let again = |transient: &Transient, sink: &mut RowSink<'_>| turn.solve_again(transient, sink);
                spectra.conclude((case, transient), recording, &again, &mut checked)?
            }
            _ => Vec::new(),
        };
        let truncation_error = self.monitor.map(|monitor| monitor.errors(case, &solution, &mut estimate_warnings));
        let summary = CaseSummary {
            case,
            peaks: checked.refined.unwrap_or(solution.peaks),
            random: if let Route::Random { response, .. } = solution.route { Some(response) } else { None },
            spectra,
            truncation_error,
            solver_warnings,
            findings: checked.findings,
            estimate_warnings,
        };
        tee.sink.ok_or_else(|| Error::failure("it ended before it began"))?.finish(summary)
    }
}

impl Recorder for Tee<'_> {
    fn start(&mut self, transient: &Transient) -> Result<()> {
        self.recording = Some(self.spectra.record(transient)?);
        Ok(())
    }

    fn begin(&mut self, method: &'static str, axis: Axis<'_>) -> Result<()> {
        let header = CaseHeader { case: self.case, method, axis: self.case.keeps_histories.then_some(axis) };
        self.sink = Some(self.execution.sink.begin(&header)?);
        Ok(())
    }

    fn write(&mut self, first: usize, parts: &[&[f64]]) -> Result<()> {
        let channels = self.execution.analysis.channel_count();
        // A random case's points were only a guess.
        if self.case.loading.kind() != CaseKind::Random {
            let rows = parts[0].len().checked_div(channels).unwrap_or(0).min(self.untold);
            self.untold -= rows;
            self.execution.progress.advance(rows as u64);
        }
        self.recording.iter_mut().for_each(|recording| recording.feed(first, parts[0]));
        match &mut self.sink {
            Some(sink) if self.case.keeps_histories => sink.write(first, parts),
            _ => Ok(()),
        }
    }
}
