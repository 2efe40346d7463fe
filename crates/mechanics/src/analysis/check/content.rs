//! What the modes that were left out cost a case's peaks.
//!
//! Where the job itself truncates, that is measured: the case is solved on the enriched model too.
//! What a delivered model lacks cannot be known, nor can a model with nonlinear joints be enriched;
//! there the measure is how much of the loads lies above the kept modes.

use std::collections::HashMap;

use rayon::prelude::*;

use super::{Ranked, enriched};
use crate::Remedy;
use crate::analysis::Analysis;
use crate::cases::{Case, Loading, Model};
use crate::response::{MAX_MISSED, Transient};
use crate::state_space::Residual;
use crate::system::check::{Severity, rounded};

/// The shares of a load's mean square above the kept modes that are worth a warning if its effect
/// cannot be measured, and that fail the check.
const SOME: f64 = 0.1;
const GRAVE: f64 = 0.8;
/// With less than this share there, a load has too little amplitude to be worth the measurement.
const TRACE: f64 = MAX_MISSED * MAX_MISSED;
/// A job within this many DOFs and this much arithmetic is measured whatever its loads, in under a second.
const SMALL_DOFS: usize = 3000;
const SMALL_WORK: f64 = 5e9;
/// In a channel that is zero by symmetry, the enriched model's unconverged modes leave up to this many times its round-off.
const LEAKED: f64 = 1e5;

/// Where some kept modes end, and whose they are.
type KeptBand = (f64, String);

/// The modal cut-off, and its effect on those cases in which it was measured.
pub(in crate::analysis) struct CutOff<'a> {
    analysis: &'a Analysis,
    /// The lowest of all, the lowest that the job itself makes, and the lowest whose effect cannot be measured.
    band: Option<KeptBand>,
    own: Option<KeptBand>,
    unmeasured: Option<KeptBand>,
    /// By a case's name, each channel's size on the enriched model.
    enriched: HashMap<&'a str, Vec<f64>>,
}

/// How much of a case's loads lies above a frequency.
struct Content {
    share: f64,
    /// What is said of it, if it is worth a warning by itself.
    message: Option<String>,
}

impl<'a> CutOff<'a> {
    /// Measures the `chosen` cases that need it, unless the run `estimates` its error anyway. What is
    /// found for a case does not depend on which others are chosen.
    pub(in crate::analysis) fn new(
        analysis: &'a Analysis,
        chosen: &[usize],
        Model { system, space }: Model<'_>,
        estimates: bool,
    ) -> Self {
        let (band, unmeasured) = (system.reach_hz(), system.delivered_reach_hz());
        let mut cut_off = Self { analysis, band, own: system.own_reach_hz(), unmeasured, enriched: HashMap::new() };
        if !analysis.ports.joints.is_empty() {
            cut_off.unmeasured.clone_from(&cut_off.band);
        } else if let Some((hz, _)) = cut_off.own.as_ref().filter(|_| !estimates && !analysis.outputs.is_empty()) {
            let hz = *hz;
            let dofs: usize = system.assembly.parts.iter().map(|part| part.component.dofs.len()).sum();
            let work =
                analysis.cases.iter().map(|case| case.loading.points() as f64).sum::<f64>() * space.work_per_sample();
            let takes_all = (dofs <= SMALL_DOFS && work <= SMALL_WORK) || analysis.ports.residual == Residual::None;
            let is_suspect =
                |case: &Case| case.loading.is_sudden() || content(analysis, case, &(hz, String::new())).share > TRACE;
            let suspects: Vec<usize> =
                chosen.par_iter().copied().filter(|&at| takes_all || is_suspect(&analysis.cases[at])).collect();
            match (!suspects.is_empty()).then(|| enriched::sizes(analysis, &suspects, Model { system, space })) {
                Some(Ok(sizes)) => {
                    cut_off.enriched.extend(sizes.into_iter().map(|(at, sizes)| (&analysis.cases[at].name[..], sizes)))
                }
                // The results are sound even if the enriched model is not.
                Some(Err(_)) => cut_off.unmeasured.clone_from(&cut_off.band),
                None => {}
            }
        }
        cut_off
    }

    /// What is to be said of a case whose channels have these `sizes`, and this `round_off`.
    pub(in crate::analysis) fn finding(&self, case: &Case, sizes: &[f64], round_off: &[f64]) -> Option<Ranked> {
        let (content, rank, message) = self.measured(case, sizes, round_off).or_else(|| {
            // Loads far above the modes spoil the rest of the response, even where the peaks are right.
            let far_above =
                || Some(content(self.analysis, case, self.band.as_ref()?)).filter(|found| found.share > GRAVE);
            let unmeasured = self.unmeasured.as_ref().map(|band| content(self.analysis, case, band));
            let mut content = unmeasured.filter(|found| found.message.is_some()).or_else(far_above)?;
            let (share, message) = (content.share, content.message.take()?);
            Some((content, share, format!("{message}, and the response lacks the resonances there")))
        })?;
        let severity = if content.share > GRAVE { Severity::Error } else { Severity::Warning };
        let advice = match self.analysis.ports.residual {
            Residual::None => Remedy::KeepModesOrResidual,
            _ if content.share > SOME => Remedy::KeepModesAboveLoads,
            _ if case.loading.is_sudden() => Remedy::KeepModesOrSoften,
            _ => Remedy::KeepModesAndEstimate,
        };
        Some((rank, severity.finding("load_content", &case.place(), message, advice)))
    }

    /// What is to be said of a transient's shock spectra, if they reach the modes that were left out.
    /// Their oscillators pick out a resonance there that is too small to show in the peaks.
    pub(super) fn spectrum_finding(&self, case: &Case) -> Option<Ranked> {
        let (hz, whose) = self.band.as_ref()?;
        let top =
            self.analysis.spectra.iter().flatten().flat_map(|spectrum| spectrum.hz()).copied().reduce(f64::max)?;
        let unit = &self.analysis.units.frequency;
        let message = format!(
            "the shock spectra reach {} {unit}, but {whose} lacks its modes from {} {unit} on; near each of those a \
             spectrum may be many times too low",
            rounded(top),
            rounded(*hz)
        );
        let advice = "keep modes to about twice the highest frequency of the spectra, or end them lower";
        (top > *hz).then(|| (top / hz, Severity::Warning.finding("load_content", &case.place(), message, advice)))
    }

    /// The channel that changes most with more modes: the loads' content, the change, and what is said of it.
    fn measured(&self, case: &Case, sizes: &[f64], round_off: &[f64]) -> Option<(Content, f64, String)> {
        let (enriched, band) = (self.enriched.get(&case.name[..])?, self.own.as_ref()?);
        let larger = |channel: usize| sizes[channel].max(enriched[channel]);
        let floors = self.analysis.floors(round_off, larger);
        let is_live =
            |at: usize| larger(at) > floors[at] && (sizes[at] > round_off[at] || enriched[at] > LEAKED * round_off[at]);
        let live = self.analysis.channels().filter(|channel| is_live(channel.index));
        let changes = live.map(|channel| ((sizes[channel.index] / enriched[channel.index] - 1.0).abs(), channel));
        let limit = self.analysis.accuracy.map_or(MAX_MISSED, |accuracy| accuracy.max(MAX_MISSED));
        let (change, channel) = changes.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|worst| worst.0 > limit)?;
        let (mut content, (own, better)) =
            (content(self.analysis, case, band), (sizes[channel.index], enriched[channel.index]));
        let ends =
            || format!("the kept modes of {} end below {} {}", band.1, rounded(band.0), self.analysis.units.frequency);
        let message = format!(
            "{}: the {} of {channel} is {}, but about {} with more modes ({} too {})",
            content.message.take().unwrap_or_else(ends),
            if matches!(case.loading, Loading::Random { .. }) { "RMS" } else { "peak" },
            rounded(own),
            rounded(better),
            if change < 10.0 { format!("{:.0} %", 100.0 * change) } else { "far".to_owned() },
            if own < better { "low" } else { "high" }
        );
        Some((content, change, message))
    }
}

/// The load with the largest share above a frequency, from 1, and that share.
fn fastest(transient: &Transient, hz: f64) -> Option<(usize, f64)> {
    let acting = (0..transient.loads.len()).filter(|&load| transient.loads[load].scale.iter().any(|&x| x != 0.0));
    acting.map(|load| (load + 1, transient.share_above(load, hz))).max_by(|a, b| a.1.total_cmp(&b.1))
}

/// The share is that which passes a second-order high-pass filter: of a sweep, at its top.
fn content(analysis: &Analysis, case: &Case, (band, whose): &KeptBand) -> Content {
    let unit = &analysis.units.frequency;
    let limit = || format!("{} {unit}, where the kept modes of {whose} end", rounded(*band));
    let passed = |hz: f64| 1.0 / (1.0 + (band / hz).powi(4));
    let up_to = |top: f64, share: f64| Content {
        share,
        message: (top > *band).then(|| format!("the loads reach {} {unit}, above {}", rounded(top), limit())),
    };
    match &case.loading {
        Loading::Transient { transient, .. } => {
            let (load, share) = fastest(transient, *band).unwrap_or_default();
            let message = || format!("{:.0} % of the content of load {load} lies above {}", 100.0 * share, limit());
            Content { share, message: (share > SOME).then(message) }
        }
        Loading::Sweep(sweep) => {
            let top = sweep.hz().iter().copied().fold(0.0, f64::max);
            up_to(top, passed(top))
        }
        Loading::Random { random, .. } => {
            let of_load = |load: usize| random.load_variance(load, passed) / random.load_variance(load, |_| 1.0);
            let share = (0..random.loads.len()).map(of_load).fold(0.0, f64::max);
            let mut content = up_to(random.highest_hz(), share);
            let with_share = |message: String| format!("{message}, with {:.1} % of their power", 100.0 * share);
            content.message = content.message.filter(|_| share > TRACE).map(with_share);
            content
        }
    }
}
