//! A case's shock spectra: recorded as it runs, then judged or refined by running it finer and longer.

use std::f64::consts::TAU;
use std::ops::Range;

use super::{Channel, CheckedPeaks, Ranked};
use crate::analysis::Analysis;
use crate::analysis::sink::OutputSpectrum;
use crate::cases::{Case, RowSink};
use crate::response::{CaseRecorder, MAX_MISSED, ResponseBounds, ShockPeaks, ShockSpectrum, Transient};
use crate::system::check::{Severity, rounded};
use crate::{Remedy, Result, Setting, Text, text};

/// Samples that are an angle `x` apart lose up to this times `x^2` of a resonance: a twelfth in the
/// straight lines between them, and an eighth in the oscillator's peak.
const LOSS: f64 = 1.0 / 12.0 + 1.0 / 8.0;
/// Refining stops when halving the step changes no spectrum by more than this; about a third of it is left.
const CONVERGED: f64 = 3e-3;
/// The fewest parts of a step that show what its ends hide.
const FEWEST_PARTS: usize = 3;
/// The arithmetic that a job may spend on each kind of check, some 50 ms' worth, or this share of each case's own.
const JOB_WORK: f64 = 1e9;
const CASE_SHARE: f64 = 0.2;
/// Refining may do this much arithmetic, or divide a step in this many parts if that is more.
const REFINING_WORK: f64 = 2e11;
const REFINING_PARTS: f64 = 200.0;
/// The arithmetic of one step of one oscillator.
const OSCILLATOR_WORK: f64 = 20.0;
/// An oscillator that exceeds its channel's own peak by this factor resonates.
const RESONANT: f64 = 2.0;
/// A channel has settled if over this last share of the run, and half its longest period, it varies by less than
/// this share of its spectrum's least value. Holding it wrongly by that much changes the spectrum by twice as much.
const TAIL: f64 = 0.1;
const SETTLED: f64 = 0.25 * MAX_MISSED;
/// A case that has not settled is run on to at least this many times its length.
const LONGER: f64 = 2.0;

/// For each output with a spectrum, its extremes within the run and with the ring-down.
type Extremes = Vec<[ShockPeaks; 2]>;
const WITHIN: usize = 0;
const RUNG_DOWN: usize = 1;

/// The outputs that have spectra, on one model.
pub(in crate::analysis) struct Spectra<'a> {
    analysis: &'a Analysis,
    bounds: &'a ResponseBounds<'a>,
    /// Each one's place, oscillators and channels.
    outputs: Vec<(usize, &'a ShockSpectrum, Range<usize>)>,
    width: usize,
}

/// The spectra of one run, in the making.
pub(in crate::analysis) struct Recording {
    recorders: Vec<CaseRecorder>,
    width: usize,
    /// The first sample of the tail, and each channel's least and greatest value from there on.
    tail: usize,
    ranges: Vec<[f64; 2]>,
}

/// One oscillator under one channel.
#[derive(Clone, Copy)]
struct Point<'a> {
    channel: Channel<'a>,
    hz: f64,
    output: usize,
    at: (usize, usize),
}

impl Point<'_> {
    fn maximax(&self, extremes: &Extremes, kind: usize) -> f64 {
        let peaks = &extremes[self.output][kind];
        peaks.max[self.at].max(-peaks.min[self.at])
    }
}

impl Recording {
    pub(in crate::analysis) fn feed(&mut self, first: usize, rows: &[f64]) {
        if self.recorders.is_empty() {
            return;
        }
        self.recorders.iter_mut().for_each(|recorder| recorder.feed(rows, self.width));
        for row in rows.chunks(self.width).skip(self.tail.saturating_sub(first)) {
            for (range, &value) in self.ranges.iter_mut().zip(row) {
                *range = [range[0].min(value), range[1].max(value)];
            }
        }
    }

    fn finish(self) -> Extremes {
        self.recorders.into_iter().map(CaseRecorder::finish).collect()
    }
}

impl<'a> Spectra<'a> {
    pub(in crate::analysis) fn new(analysis: &'a Analysis, bounds: &'a ResponseBounds<'a>) -> Self {
        let (mut outputs, mut width) = (Vec::new(), 0);
        for (index, (output, spectrum)) in analysis.outputs.iter().zip(&analysis.spectra).enumerate() {
            let channels = width..width + output.labels.len();
            width = channels.end;
            outputs.extend(spectrum.as_ref().map(|spectrum| (index, spectrum, channels)));
        }
        Self { analysis, bounds, outputs, width }
    }

    pub(in crate::analysis) fn record(&self, transient: &Transient) -> Result<Recording> {
        let recorders = self
            .outputs
            .iter()
            .map(|(_, spectrum, channels)| spectrum.recorder_of(transient, self.bounds, channels.clone()));
        let tail = (TAIL * transient.samples() as f64).max(0.5 * self.bounds.longest_period() / transient.dt());
        Ok(Recording {
            recorders: recorders.collect::<Result<_>>()?,
            width: self.width,
            tail: (transient.samples() - 1).saturating_sub(tail.ceil() as usize),
            ranges: vec![[f64::INFINITY, f64::NEG_INFINITY]; self.width],
        })
    }

    /// Each output's spectrum, once the case has run. What is to be said of them is added to
    /// `checked`. `run` solves another transient as this one was solved.
    pub(in crate::analysis) fn conclude(
        &self,
        (case, transient): (&Case, &Transient),
        mut recording: Recording,
        run: &dyn Fn(&Transient, &mut RowSink<'_>) -> Result<()>,
        checked: &mut CheckedPeaks,
    ) -> Result<Vec<OutputSpectrum<'a>>> {
        if self.outputs.is_empty() {
            return Ok(Vec::new());
        }
        let floors = self.analysis.floors(&checked.round_off, |channel| checked.sizes[channel]);
        let trial = Trial { spectra: self, case, transient, run, floors, points: self.points() };
        let ranges = std::mem::take(&mut recording.ranges);
        let (mut extremes, mut parts) = (recording.finish(), 1);
        let coarse = if case.refines {
            let unconverged;
            (extremes, parts, unconverged) = trial.refined()?;
            unconverged
        } else {
            trial.too_coarse(&extremes, &checked.sizes)
        };
        let findings = [coarse, trial.unsettled(&extremes, parts, &ranges), trial.unbounded()];
        checked.findings.extend(findings.into_iter().flatten());
        Ok(self
            .outputs
            .iter()
            .zip(extremes)
            .map(|(output, [_, peaks])| OutputSpectrum { output: output.0, spectrum: output.1, peaks })
            .collect())
    }

    fn points(&self) -> Vec<Point<'a>> {
        let mut points = Vec::new();
        for (output, (_, spectrum, channels)) in self.outputs.iter().enumerate() {
            for (column, channel) in self.analysis.channels().skip(channels.start).take(channels.len()).enumerate() {
                let point = |(row, &hz): (usize, &f64)| Point { channel, hz, output, at: (row, column) };
                points.extend(spectrum.hz().iter().enumerate().map(point));
            }
        }
        points
    }
}

/// One case, ready to be run again.
struct Trial<'a> {
    spectra: &'a Spectra<'a>,
    case: &'a Case,
    transient: &'a Transient,
    run: &'a dyn Fn(&Transient, &mut RowSink<'_>) -> Result<()>,
    /// Each channel's size below which nothing is said of it.
    floors: Vec<f64>,
    points: Vec<Point<'a>>,
}

/// A value of a spectrum, and a better one.
struct Change<'a> {
    point: Point<'a>,
    own: f64,
    better: f64,
}

impl Change<'_> {
    fn share(&self) -> f64 {
        (self.own / self.better - 1.0).abs()
    }
}

impl<'a> Trial<'a> {
    fn steps(&self) -> usize {
        self.transient.samples() - 1
    }

    /// The samples that this much arithmetic pays for.
    fn samples_for(&self, work: f64) -> f64 {
        work / (self.spectra.bounds.work_per_sample() + OSCILLATOR_WORK * self.points.len() as f64)
    }

    /// The samples that a check may take.
    fn allowance(&self) -> f64 {
        self.samples_for(JOB_WORK / self.spectra.analysis.cases.len() as f64).max(CASE_SHARE * self.steps() as f64)
    }

    /// The spectra over this many of the case's steps, each in so many parts.
    fn rerun(&self, steps: usize, parts: usize) -> Result<Extremes> {
        let transient = self.transient.resampled(steps, parts);
        let mut recording = Recording { tail: usize::MAX, ..self.spectra.record(&transient)? };
        (self.run)(&transient, &mut |first, rows| {
            recording.feed(first, rows);
            Ok(())
        })?;
        Ok(recording.finish())
    }

    /// The radians by which something at this frequency turns in a step.
    fn angle(&self, hz: f64) -> f64 {
        TAU * hz * self.transient.dt()
    }

    /// The parts of a step in which the oscillators are followed closely, and those in which no mode or load can hide.
    fn parts_wanted(&self) -> [f64; 2] {
        let oscillator = self.angle(self.points.iter().map(|point| point.hz).fold(0.0, f64::max));
        let mode = self.angle(self.spectra.bounds.elastic_hz().fold(0.0, f64::max));
        let followed = (LOSS / CONVERGED).sqrt();
        [followed * oscillator, followed * mode.max(self.transient.dt() / self.transient.briefest())].map(f64::ceil)
    }

    /// The largest of the changes, given each point's value and a better one.
    fn worst(&self, values: impl Fn(&Point<'a>) -> Option<[f64; 2]>) -> Option<Change<'a>> {
        let changes = self.points.iter().filter_map(|&point| {
            let [own, better] = values(&point)?;
            (own.max(better) > self.floors[point.channel.index]).then_some(Change { point, own, better })
        });
        changes.max_by(|a, b| a.share().total_cmp(&b.share()))
    }

    fn subject(&self, point: &Point<'_>) -> String {
        format!(
            "the shock spectrum of {} at {} {}",
            point.channel,
            rounded(point.hz),
            self.spectra.analysis.units.frequency
        )
    }

    /// Says what a value is, and what it would be under some `condition`.
    fn told(&self, change: &Change<'_>, condition: &str) -> String {
        let Change { point, own, better } = change;
        let size = match change.share() {
            share if share < 1.0 || own < better => format!("{:.0} %", 100.0 * share),
            _ if *better > 0.0 => format!("{:.1} times", own / better),
            _ => "far".to_owned(),
        };
        let side = if own < better { "low" } else { "high" };
        format!(
            "{} is {}, but about {} {condition} ({size} too {side})",
            self.subject(point),
            rounded(*own),
            rounded(*better)
        )
    }

    fn warning(&self, share: f64, message: impl Into<Text>, advice: Text) -> Ranked {
        (share, Severity::Warning.finding("shock_spectrum", &self.case.place(), message, advice))
    }

    /// The spectra from ever shorter steps, the parts of a step that they took, and a finding if they did not converge.
    fn refined(&self) -> Result<(Extremes, usize, Option<Ranked>)> {
        let steps = self.steps() as f64;
        let most = (self.samples_for(REFINING_WORK) / steps).max(REFINING_PARTS);
        let [oscillators, hidden] = self.parts_wanted();
        let first = oscillators.max(hidden.min(self.allowance() / steps)).min(0.5 * most);
        let mut parts = (first as usize).max(FEWEST_PARTS);
        let mut coarser = self.rerun(self.steps(), parts)?;
        loop {
            // The two have no common factor, so they do not alias the same ringing.
            parts = 2 * parts + 1;
            let finer = self.rerun(self.steps(), parts)?;
            let change = self.worst(|point| Some([&coarser, &finer].map(|of| point.maximax(of, RUNG_DOWN))));
            let change = change.filter(|change| change.share() > CONVERGED);
            if change.is_none() || (2 * parts) as f64 > most {
                let finding = change.filter(|change| change.share() > MAX_MISSED).map(|change| {
                    let message = format!(
                        " gave up at {parts} points a step, where {} still changes by {:.0} %",
                        self.subject(&change.point),
                        100.0 * change.share()
                    );
                    self.warning(
                        change.share(),
                        text![Setting::Refinement, message],
                        text!["shorten ", Setting::TimeStep, ", or drop or damp the highest modes"],
                    )
                });
                return Ok((finer, parts, finding));
            }
            coarser = finer;
        }
    }

    /// What the samples cost the spectra, as far into the run as is affordable. `sizes` are the channels' peaks.
    fn too_coarse(&self, stored: &Extremes, sizes: &[f64]) -> Option<Ranked> {
        let advice = || text![Remedy::Refine, ", or shorten ", Setting::TimeStep];
        let (allowance, [oscillators, hidden]) = (self.allowance(), self.parts_wanted());
        let parts = (oscillators.max(hidden).min(allowance / self.steps() as f64) as usize).max(FEWEST_PARTS);
        let steps = (allowance as usize / parts).clamp(1, self.steps());
        let (finer, is_whole) = (self.rerun(steps, parts).ok()?, steps == self.steps());
        let change = if is_whole {
            self.worst(|point| Some([stored, &finer].map(|of| point.maximax(of, RUNG_DOWN))))
        } else {
            let coarse = self.rerun(steps, 1).ok()?;
            self.worst(|point| {
                let (own, better) = (point.maximax(stored, RUNG_DOWN), point.maximax(&finer, WITHIN));
                let has_peaked = point.maximax(&coarse, WITHIN) >= (1.0 - CONVERGED) * own;
                (has_peaked || better > own).then_some([own, better])
            })
        };
        if let Some(change) = change.filter(|change| change.share() > MAX_MISSED) {
            let message = format!(" is too coarse: {}", self.told(&change, "with shorter steps"));
            return Some(self.warning(change.share(), text![Setting::TimeStep, message], advice()));
        }
        let resonates = |point: &&Point<'_>| {
            let (size, floor) = (sizes[point.channel.index], self.floors[point.channel.index]);
            !is_whole && size > floor && point.maximax(stored, WITHIN) > RESONANT * size
        };
        let point = self.points.iter().filter(resonates).max_by(|a, b| a.hz.total_cmp(&b.hz))?;
        let loss = (LOSS * self.angle(point.hz).powi(2)).min(1.0);
        let message = format!(" is too coarse: {} may be up to {:.0} % too low", self.subject(point), 100.0 * loss);
        (loss > MAX_MISSED).then(|| self.warning(loss, text![Setting::TimeStep, message], advice()))
    }

    /// What holding the last sample costs the spectra, which were found with steps in so many `parts`. `ranges` are
    /// those of the channels at the end of the run.
    fn unsettled(&self, stored: &Extremes, parts: usize, ranges: &[[f64; 2]]) -> Option<Ranked> {
        let (transient, own_steps) = (self.transient, self.steps() as f64);
        let (end, last) = (transient.end(), transient.last_change());
        let may_go_on =
            last > end - transient.dt() || 0.5 * self.spectra.bounds.longest_period() > end - transient.time(0);
        let is_live = |point: &Point<'_>| {
            let ([least, greatest], floor) = (ranges[point.channel.index], self.floors[point.channel.index]);
            may_go_on || greatest - least > floor.max(SETTLED * point.maximax(stored, RUNG_DOWN))
        };
        // A large case is run again only if the ring-down sets a value.
        let affordable = self.allowance() / parts as f64;
        let is_suspect = |point: &Point<'_>| {
            affordable > LONGER * own_steps
                || point.maximax(stored, RUNG_DOWN) > (1.0 + MAX_MISSED) * point.maximax(stored, WITHIN)
        };
        let suspects = self.points.iter().filter(|point| is_live(point) && is_suspect(point));
        let slowest = suspects.map(|point| point.hz).min_by(f64::total_cmp)?;
        let more = (slowest * transient.dt()).recip().ceil().min(affordable.max(LONGER * own_steps) - own_steps);
        let longer = self.rerun(self.steps() + more as usize, parts).ok()?;
        // What an endless sine builds up, or the cut end of a record sets off, is nothing that the run lacks.
        let may_grow = last.is_finite() && transient.known_until().is_infinite();
        let change = self.worst(|point| {
            // An oscillator that has swung once more needs no ring-down. Its peaks are then those at the samples.
            let has_swung = point.hz * more * transient.dt() >= 1.0 - CONVERGED;
            let own = point.maximax(stored, RUNG_DOWN);
            let better = point.maximax(&longer, if has_swung { WITHIN } else { RUNG_DOWN });
            let missed = (self.angle(point.hz) / parts as f64).powi(2) / 8.0;
            let is_off =
                own * (1.0 - missed) > (1.0 + MAX_MISSED) * better || (may_grow && own < (1.0 - MAX_MISSED) * better);
            (is_live(point) && is_off).then_some([own, better])
        })?;
        let message = format!(
            "the run ends at t = {} before the response has settled, and the ring-down holds the last sample: {}",
            rounded(end),
            self.told(&change, "if the run goes on")
        );
        let advice = text!["lengthen ", Setting::Duration, " until the loads have ended and the channel has died down"];
        Some(self.warning(change.share(), message, advice))
    }

    /// A jump in the supports' displacement, whose acceleration no oscillator can follow.
    fn unbounded(&self) -> Option<Ranked> {
        let (load, time, size) = self.transient.displacement_jump()?;
        let hz = self.points.iter().map(|point| point.hz).fold(0.0, f64::max);
        let message = format!(
            "load {}: the supports' displacement jumps by {} at t = {}, and the shock spectra lack the unbounded \
             acceleration of that: {} or more at {} {}, on what moves with them",
            load + 1,
            rounded(size),
            rounded(time),
            rounded(size * (TAU * hz).powi(2)),
            rounded(hz),
            self.spectra.analysis.units.frequency
        );
        Some(self.warning(
            1.0,
            message,
            text!["give the jump a rise time, or if it is at the start use ", Setting::StaticStart],
        ))
    }
}
