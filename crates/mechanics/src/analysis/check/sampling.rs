//! Peaks that fall between a case's points, and records that are sampled too plainly.

use super::{Channel, Ranked};
use crate::analysis::Analysis;
use crate::cases::{Case, Loading};
use crate::response::{Between, MAX_MISSED, Peaks, ResponseBounds, Transient};
use crate::system::check::{Severity, rounded};
use crate::{Remedy, Result, Setting, Text, text};

/// Missing more than this many per cent of a channel's largest magnitude fails the check.
const MUCH: f64 = 25.0;
/// The spacing that is advised misses this share of a peak.
const ADVISED: f64 = 0.005;
/// A peak on a jump has no curvature that would set a spacing, so none finer than this share of the present one is advised.
const FINEST: f64 = 1e-3;
/// A record's errors are summed over the modes without their signs, so in a channel that is zero they count only above
/// this share of the largest of its like.
const UNCANCELLED: f64 = 1e-2;

/// What is to be said of a case whose peaks are `sampled` at its points. `floors` is as from [`Analysis::floors`].
pub(in crate::analysis) fn finding(
    analysis: &Analysis,
    case: &Case,
    sampled: &Peaks,
    between: &Between,
    floors: &[f64],
) -> Option<Ranked> {
    let (check, coarse, points) = match case.loading {
        Loading::Transient { .. } => ("time_step", Text::from(Setting::TimeStep), "samples"),
        Loading::Sweep(_) | Loading::Random { .. } => ("frequency_step", "the sweep's grid".into(), "points"),
    };
    let (place, unit) = (case.place(), &analysis.units.frequency);
    let (peaks, verb) = match between {
        Between::Unbounded(hz) => {
            let message = format!(
                "the sweep steps over a mode without damping at {} {unit}, where the response is unbounded",
                rounded(*hz)
            );
            let advice = Remedy::AddDamping;
            return Some((1.0, Severity::Warning.finding(check, &place, message, advice)));
        }
        Between::Found { is_complete: false, .. } if case.refines => {
            let message = text![
                Setting::Refinement,
                " gave up before it had searched everywhere, so the true peaks may be larger"
            ];
            let advice =
                "the response rings far faster than its points: drop or damp the highest modes, or shorten the case";
            return Some((1.0, Severity::Warning.finding(check, &place, message, advice)));
        }
        _ if case.refines => return None,
        Between::Found { peaks, .. } => (peaks, "reaches"),
        Between::Estimated(peaks) => (peaks, "may reach about"),
    };
    let misses = Miss::all(analysis, case, sampled, peaks, floors);
    let worst = misses
        .iter()
        .max_by(|a, b| a.governs.cmp(&b.governs).then(a.share.total_cmp(&b.share)))
        .filter(|miss| miss.share > MAX_MISSED)?;
    let spacing = rounded_down(misses.iter().map(|miss| miss.spacing).fold(f64::INFINITY, f64::min));
    let (near, advice) = match case.loading {
        Loading::Transient { .. } => {
            (format!("t = {}", rounded(worst.at)), Remedy::RefineOrShortenStep { step: spacing })
        }
        Loading::Sweep(_) | Loading::Random { .. } => (
            format!("{} {unit}", rounded(worst.at)),
            Remedy::RefineOrAddPoints { spacing: format!("{spacing} {unit}") },
        ),
    };
    let of = if worst.governs { "less" } else { "of its largest magnitude" };
    let message = format!(
        " is too coarse to catch the peaks: {} {verb} {} between {points}, near {near}, but only {} at them ({:.0} % {of})",
        worst.channel,
        rounded(worst.between),
        rounded(worst.sampled),
        100.0 * worst.share
    );
    let is_grave = worst.governs && (100.0 * worst.share).round() > MUCH && matches!(between, Between::Found { .. });
    let severity = if is_grave { Severity::Error } else { Severity::Warning };
    Some((worst.share, severity.finding(check, &place, text![coarse, message], advice)))
}

/// A largest or a smallest value that the points miss.
struct Miss<'a> {
    channel: Channel<'a>,
    sampled: f64,
    between: f64,
    at: f64,
    /// Of the channel's largest magnitude.
    share: f64,
    /// Whether that magnitude itself is missed, not just the lesser of the two signs.
    governs: bool,
    /// The spacing of points that would catch it.
    spacing: f64,
}

impl<'a> Miss<'a> {
    fn all(analysis: &'a Analysis, case: &Case, sampled: &Peaks, peaks: &Peaks, floors: &[f64]) -> Vec<Self> {
        let sides = [(&sampled.max, &peaks.max, &peaks.at_max), (&sampled.min, &peaks.min, &peaks.at_min)];
        // The smallest magnitude in a sweep sizes nothing.
        let sides = &sides[..if matches!(case.loading, Loading::Transient { .. }) { 2 } else { 1 }];
        let mut misses = Vec::new();
        for channel in analysis.channels().filter(|channel| peaks.size(channel.index) > floors[channel.index]) {
            let (index, size) = (channel.index, peaks.size(channel.index));
            let is_size_missed = sampled.size(index) < (1.0 - MAX_MISSED) * size;
            for ((sampled, between, places), bends) in sides.iter().zip(&peaks.bends) {
                let (sampled, between, at) = (sampled[index], between[index], places[index]);
                let share = (between - sampled).abs() / size;
                if share > ADVISED {
                    // Points h apart miss a parabola's peak by up to h^2 / 8 times its curvature.
                    let present = case.spacing_at(at);
                    let by_curvature = (8.0 * ADVISED * size / bends[index].curvature.abs()).sqrt();
                    let spacing = by_curvature.clamp(FINEST * present, present * (ADVISED / share).sqrt().max(FINEST));
                    let governs = is_size_missed && between.abs() == size;
                    misses.push(Self { channel, sampled, between, at, share, governs, spacing });
                }
            }
        }
        misses
    }
}

impl Case {
    /// The distance between its points on either side of a time or a frequency.
    fn spacing_at(&self, at: f64) -> f64 {
        match &self.loading {
            Loading::Transient { transient, .. } => transient.dt(),
            Loading::Sweep(sweep) => sweep.spacing_at(at),
            Loading::Random { .. } => 0.0,
        }
    }
}

/// To 1, 2 or 5 times a power of ten.
fn rounded_down(value: f64) -> String {
    let power = 10.0_f64.powf(value.log10().floor());
    rounded(power * [5.0, 2.0].into_iter().find(|digit| digit * power <= value).unwrap_or(1.0)).replace(".000e", "e")
}

/// The sampled record of the supports' displacement that does most harm to a peak.
pub(in crate::analysis) fn record_finding(
    analysis: &Analysis,
    (case, transient): (&Case, &Transient),
    bounds: &ResponseBounds<'_>,
    peaks: &Peaks,
    round_off: &[f64],
) -> Result<Option<Ranked>> {
    let records = bounds.sampled_records(transient)?;
    if records.is_empty() {
        return Ok(None);
    }
    let size = |channel: usize| peaks.size(channel);
    let floors = analysis.floors(round_off, size).into_iter().zip(analysis.floors_at(UNCANCELLED, round_off, size));
    let floors = &Vec::from_iter(floors.enumerate().map(|(at, (low, high))| if size(at) > low { low } else { high }));
    let harms = records.iter().flat_map(|record| {
        let harm = move |channel: Channel<'_>| {
            let (error, size) = (record.errors[channel.index], peaks.size(channel.index));
            if error > floors[channel.index] { error / error.max(size) } else { 0.0 }
        };
        analysis.channels().map(move |channel| (harm(channel), record, channel))
    });
    let worst = harms.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|worst| worst.0 > MAX_MISSED);
    Ok(worst.map(|(share, record, channel)| {
        let message = format!(
            "load {} is a sampled displacement, straight between its rows, so the acceleration that it implies, up to {}, \
             acts only as impulses at the rows: {channel} peaks at {}, and may be off by {}",
            record.load + 1,
            rounded(record.acceleration),
            rounded(peaks.size(channel.index)),
            rounded(record.errors[channel.index]),
        );
        let advice = Remedy::DifferentiateRecord;
        (share, Severity::Warning.finding("sampled_record", &case.place(), message, advice))
    }))
}
