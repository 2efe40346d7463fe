//! Runs that end before their loads have done their worst. The case is run on, to see what comes.

use super::{CheckedPeaks, Ranked};
use crate::analysis::Analysis;
use crate::cases::Case;
use crate::response::{Peaks, ResponseBounds, Transient, TransientSolver};
use crate::system::check::{Severity, rounded};
use crate::{Setting, Text, Warnings, text};

/// The share of a later peak that the run must lack. Less can come of beats, or of where the samples fall.
const CLEAR: f64 = 0.05;
/// The arithmetic that a job may spend on running its cases on: about 10 ms' worth.
const JOB_WORK: f64 = 2e8;
/// And about a second's worth where a chirp is cut off or a load has only just begun, or this many times the run.
const SUSPECT_WORK: f64 = 2e10;
const SUSPECT_RUNS: f64 = 2.0;
/// Beats are followed for at most this many cycles: with 1 % of damping they have peaked by then.
const BEAT_CYCLES: f64 = 16.0;
/// Frequencies that differ by less than this share are one repeated root, which does not beat.
const REPEATED: f64 = 1e-6;

/// What is to be said of a case's `duration`. Without a `solver` only its loads are looked at.
pub(super) fn finding(
    analysis: &Analysis,
    (case, transient): (&Case, &Transient),
    (bounds, solver): (&ResponseBounds<'_>, Option<&TransientSolver<'_>>),
    checked: &CheckedPeaks,
) -> Option<Ranked> {
    let (start, end, last, period) =
        (transient.time(0), transient.end(), transient.last_change(), bounds.longest_period());
    // A mode has had its first peak within half a period.
    let is_recent = |time: f64| time > start.max(end - 0.5 * period);
    let beats_until = last + longest_beat(bounds);
    if analysis.outputs.is_empty() || !(is_recent(last) || last > start && beats_until > end) {
        return None;
    }
    let (own, cases) = (transient.samples() as f64, analysis.cases.len() as f64);
    let affordable = if is_recent(transient.last_onset()) || transient.cut_chirps().next().is_some() {
        (SUSPECT_WORK / cases / bounds.work_per_sample()).max(SUSPECT_RUNS * own)
    } else {
        JOB_WORK / cases / bounds.work_per_sample()
    };
    if affordable <= own || transient.misses_a_load() {
        return None;
    }
    let wanted = (((beats_until.max(end) + period).min(transient.known_until()) - start) / transient.dt()).floor();
    // An endless sine has no worst to wait for.
    let later = solver.filter(|_| last.is_finite() && wanted >= own).and_then(|solver| {
        let longer = transient.resampled(wanted.min(affordable) as usize, 1);
        solver.run(&longer, &mut |_, _| Ok(()), &mut Warnings::new()).ok()
    });
    let measured = later.as_ref().and_then(|later| later_peak(analysis, transient, bounds, checked, later));
    let is_seen_out = later.is_some() && wanted <= affordable;
    let (share, message, advice) =
        measured.or_else(|| unswept_mode(analysis, transient, bounds).filter(|_| !is_seen_out))?;
    let message = format!("the run ends at t = {}, {message}", rounded(end));
    Some((share, Severity::Warning.finding("duration", &case.place(), message, advice)))
}

/// The longest time that two neighbouring modes take to come into step, as those of a tuned payload do.
fn longest_beat(bounds: &ResponseBounds<'_>) -> f64 {
    let mut hz = Vec::from_iter(bounds.elastic_hz());
    hz.sort_by(f64::total_cmp);
    let distinct = hz.windows(2).filter(|pair| pair[1] - pair[0] > REPEATED * pair[1]);
    distinct.map(|pair| (0.5 / (pair[1] - pair[0])).min(BEAT_CYCLES / pair[0])).fold(0.0, f64::max)
}

/// The channel that grows most after the run: the share that it lacks, and what is said and advised.
fn later_peak(
    analysis: &Analysis,
    transient: &Transient,
    bounds: &ResponseBounds<'_>,
    checked: &CheckedPeaks,
    later: &Peaks,
) -> Option<(f64, String, Text)> {
    let floors = analysis.floors(&checked.round_off, |channel| later.size(channel));
    let lacking = |at: usize| 1.0 - checked.sizes[at] / later.size(at);
    let time = |at: usize| if later.max[at] >= -later.min[at] { later.at_max[at] } else { later.at_min[at] };
    let grows = |at: usize| later.size(at) > floors[at] && lacking(at) > CLEAR && !bounds.may_drift(transient, at);
    let growing = Vec::from_iter(analysis.channels().filter(|channel| grows(channel.index)));
    let channel = growing.iter().max_by(|a, b| lacking(a.index).total_cmp(&lacking(b.index)))?;
    let latest = growing.iter().map(|channel| time(channel.index)).fold(f64::NEG_INFINITY, f64::max);
    let message = format!(
        "before the response peaks: {channel} goes on to {} at t = {}, but has only reached {} ({:.0} % less)",
        rounded(later.size(channel.index)),
        rounded(time(channel.index)),
        rounded(checked.sizes[channel.index]),
        100.0 * lacking(channel.index)
    );
    Some((
        lacking(channel.index),
        message,
        text!["lengthen ", Setting::Duration, " beyond ", rounded(latest - transient.time(0))],
    ))
}

/// The same for a mode that a chirp has yet to pass.
fn unswept_mode(
    analysis: &Analysis,
    transient: &Transient,
    bounds: &ResponseBounds<'_>,
) -> Option<(f64, String, Text)> {
    transient.cut_chirps().find_map(|(load, [reached, last])| {
        let ahead = bounds.elastic_hz().filter(|hz| (hz - reached) * (last - hz) > 0.0);
        let next = ahead.min_by(|a, b| (a - reached).abs().total_cmp(&(b - reached).abs()))?;
        let unit = &analysis.units.frequency;
        let message = format!(
            "when the chirp of load {} is at {} {unit}, and has yet to pass the mode at {} {unit}",
            load + 1,
            rounded(reached),
            rounded(next)
        );
        Some((1.0, message, text!["lengthen ", Setting::Duration, " to the end of the chirp"]))
    })
}
