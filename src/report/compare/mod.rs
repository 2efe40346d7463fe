//! The change in each peak between two results files.
//!
//! `change = (new - old) / max(|old|, r)`, and 0 where `|new - old| <= r`. So each peak is judged
//! against itself, however small beside its neighbours, down to the round-off `r`. A channel that is
//! zero by symmetry holds round-off of the response around it, so `r` is the floor times the largest
//! peak, in the same case of either file, of the same output or of any channel with the same unit.

mod json;
mod pairing;
mod text;

use std::collections::HashMap;
use std::path::PathBuf;

use super::text::{caveats, counted};
use crate::analysis::OutputInfo;
use crate::archive::Results;
use crate::cases::CaseKind;
use crate::response::Peaks;
use crate::{Code, Result, Warnings};
use pairing::{Mismatch, Pair, Pairing};

/// The names of a channel's two extremes.
const SIDES: [&str; 2] = ["max", "min"];

/// One peak in both files.
#[derive(Clone, Copy)]
struct Change {
    old: f64,
    new: f64,
    /// NaN if the two cannot be compared; a [`Mismatch`] then says why.
    relative: f64,
    round_off: f64,
}

/// The changes in one output, in one case or envelope.
struct OutputChanges {
    /// Its place in [`Pairing::outputs`].
    output: usize,
    /// For each of [`SIDES`] that is a peak, one change for each paired channel.
    sides: Vec<Vec<Change>>,
    /// In an envelope, for each side and paired channel, the governing case in each file.
    governing: Vec<Vec<[String; 2]>>,
}

/// A case, or with no name the envelope of a kind.
struct Scope {
    case: Option<String>,
    kind: CaseKind,
    outputs: Vec<OutputChanges>,
}

/// A change, and where it is.
struct Located<'a> {
    scope: &'a Scope,
    pair: &'a Pair,
    channel: usize,
    side: usize,
    change: Change,
}

pub(crate) struct Comparison {
    paths: [PathBuf; 2],
    floor: f64,
    threshold: Option<f64>,
    pairing: Pairing,
    scopes: Vec<Scope>,
    caveats: Warnings,
}

impl Change {
    fn new(old: f64, new: f64, round_off: f64, is_same_unit: bool) -> Self {
        let relative = match new - old {
            _ if !(is_same_unit && old.is_finite() && new.is_finite()) => f64::NAN,
            difference if difference.abs() <= round_off => 0.0,
            difference => difference / old.abs().max(round_off),
        };
        Self { old, new, relative, round_off }
    }

    /// What cannot be compared ranks above any change.
    fn size(&self) -> f64 {
        if self.relative.is_nan() { f64::INFINITY } else { self.relative.abs() }
    }

    /// Whether the two differ, but are both too small to tell from zero.
    fn is_noise(&self) -> bool {
        self.relative == 0.0 && self.old != self.new && self.old.abs().min(self.new.abs()) <= self.round_off
    }
}

/// The largest finite peak of each output, by name, and of each known unit.
#[derive(Default)]
struct Scales<'a> {
    of_output: HashMap<&'a str, f64>,
    of_unit: HashMap<&'a str, f64>,
}

impl<'a> Scales<'a> {
    fn add(&mut self, output: &'a OutputInfo, peaks: &Peaks) {
        let of_output = self.of_output.entry(&output.name).or_default();
        for (unit, value) in [&peaks.max, &peaks.min].into_iter().flat_map(|values| output.units.iter().zip(values)) {
            let size = if value.is_finite() { value.abs() } else { 0.0 };
            *of_output = of_output.max(size);
            if !unit.is_empty() {
                self.of_unit.entry(unit).and_modify(|largest| *largest = largest.max(size)).or_insert(size);
            }
        }
    }

    fn of(&self, output: &str, unit: &str) -> f64 {
        [self.of_output.get(output), self.of_unit.get(unit)].into_iter().flatten().fold(0.0, |a, &b| a.max(b))
    }
}

impl Scope {
    fn read(files: [&Results; 2], pairing: &Pairing, case: Option<&str>, kind: CaseKind, floor: f64) -> Result<Self> {
        let (mut scales, mut peaks) = (Scales::default(), [Vec::new(), Vec::new()]);
        for ((file, outputs), peaks) in files.iter().zip(&pairing.stored).zip(&mut peaks) {
            for output in outputs {
                let own = file.checked_peaks(case, kind, output)?;
                scales.add(output, &own);
                peaks.push(own);
            }
        }
        // The least magnitude of a sweep is no peak, and a random case's `min` is minus its `max`.
        let sides = 0..if kind == CaseKind::Transient { 2 } else { 1 };
        let changes = |(output, pair): (usize, &Pair)| {
            let value = |file: usize, side: usize, channel: usize| {
                let own = &peaks[file][pair.places[file]];
                [&own.max, &own.min][side][channel]
            };
            let of_side = |side: usize| {
                Vec::from_iter(pair.channels.iter().map(|channel| {
                    let [old, new] = [0, 1].map(|file| value(file, side, channel.places[file]));
                    Change::new(old, new, floor * scales.of(&pair.name, &channel.units[1]), channel.is_same_unit())
                }))
            };
            let mut governing = if case.is_none() { governing_cases(files, kind, pair)? } else { Vec::new() };
            governing.truncate(sides.len());
            Ok(OutputChanges { output, sides: sides.clone().map(of_side).collect(), governing })
        };
        let outputs = pairing.outputs.iter().enumerate().map(changes).collect::<Result<_>>()?;
        Ok(Self { case: case.map(str::to_owned), kind, outputs })
    }

    fn name(&self) -> String {
        self.case.as_ref().map_or_else(|| format!("the {} envelope", self.kind.name()), |case| format!("case {case}"))
    }
}

fn governing_cases([old, new]: [&Results; 2], kind: CaseKind, pair: &Pair) -> Result<Vec<Vec<[String; 2]>>> {
    let names = [old.envelope(kind, &pair.name)?, new.envelope(kind, &pair.name)?]
        .map(|envelope| envelope.map(|own| [own.case_of_max, own.case_of_min]).unwrap_or_default());
    let name = |side: usize, file: usize, channel: usize| names[file][side].get(channel).cloned().unwrap_or_default();
    let of_side =
        |side| pair.channels.iter().map(|own| [0, 1].map(|file| name(side, file, own.places[file]))).collect();
    Ok((0..SIDES.len()).map(of_side).collect())
}

impl Located<'_> {
    fn name(&self) -> String {
        let (label, output) = (&self.pair.channels[self.channel].label, &self.pair.name);
        format!("the {} of {label} in output {output}, in {}", SIDES[self.side], self.scope.name())
    }
}

impl Comparison {
    /// `floor` and `threshold` are fractions.
    pub(crate) fn new(files: [&Results; 2], floor: f64, threshold: Option<f64>) -> Result<Self> {
        let pairing = Pairing::new(files)?;
        let envelopes = pairing.kinds.iter().map(|&kind| (None, kind));
        let cases = pairing.cases.iter().map(|(case, kind)| (Some(&case[..]), *kind));
        let scopes = envelopes.chain(cases).map(|(case, kind)| Scope::read(files, &pairing, case, kind, floor));
        let scopes = scopes.collect::<Result<_>>()?;
        let mut notes = Warnings::new();
        for file in files {
            notes.absorb(file.path.display(), &caveats(file, false)?);
        }
        let paths = files.map(|file| file.path.clone());
        let mut comparison = Self { paths, floor, threshold, pairing, scopes, caveats: notes };
        let not_finite = |at: Located<'_>| {
            let Change { old, new, .. } = at.change;
            (!(old.is_finite() && new.is_finite())).then(|| Mismatch {
                cause: "not_finite",
                text: format!("{} was {} and is {}", at.name(), text::value(old), text::value(new)),
            })
        };
        let mut found = Vec::from_iter(comparison.changes().filter_map(not_finite));
        if comparison.changes().next().is_none() {
            found.push(Mismatch { cause: "nothing_in_common", text: "the files have no peak in common".to_owned() });
        }
        comparison.pairing.mismatches.extend(found);
        Ok(comparison)
    }

    fn changes(&self) -> impl Iterator<Item = Located<'_>> {
        let outputs = self.scopes.iter().flat_map(|scope| scope.outputs.iter().map(move |output| (scope, output)));
        outputs.flat_map(|(scope, output)| {
            let pair = &self.pairing.outputs[output.output];
            let places =
                (0..pair.channels.len()).flat_map(|channel| (0..output.sides.len()).map(move |side| (channel, side)));
            places.map(move |(channel, side)| Located {
                scope,
                pair,
                channel,
                side,
                change: output.sides[side][channel],
            })
        })
    }

    /// The first of the largest changes that could be computed.
    fn largest(&self) -> Option<Located<'_>> {
        let known = self.changes().filter(|at| !at.change.relative.is_nan());
        known.reduce(|largest, at| if at.change.size() > largest.change.size() { at } else { largest })
    }

    fn is_above_threshold(&self, change: &Change) -> bool {
        self.threshold.is_some_and(|threshold| change.relative.abs() > threshold)
    }

    fn count_above_threshold(&self) -> usize {
        self.changes().filter(|at| self.is_above_threshold(&at.change)).count()
    }

    /// What is only part of a run, and all that could not be compared, up to `most` of those.
    pub(crate) fn warn(&self, warnings: &mut Warnings, most: usize) {
        let mismatches = &self.pairing.mismatches;
        let texts =
            self.caveats.coded().chain(mismatches.iter().take(most).map(|one| (Code::ResultsDiffer, &one.text[..])));
        texts.for_each(|(code, text)| warnings.push(code.warning(text.replace(char::is_control, " "))));
        if mismatches.len() > most {
            warnings.push(
                Code::ResultsDiffer
                    .warning(format!("... and {} more mismatches; `--json` lists them all", mismatches.len() - most)),
            );
        }
    }

    /// Why the files fail the threshold, if there is one and they do.
    pub(crate) fn failure(&self) -> Option<String> {
        let threshold = text::share(self.threshold?);
        let (above, mismatches) = (self.count_above_threshold(), self.pairing.mismatches.len());
        let reasons = [
            (above > 0).then(|| format!("{} changed by more than {threshold}", counted(above, "peak"))),
            (mismatches > 0).then(|| format!("{} could not be compared", counted(mismatches, "item"))),
        ];
        reasons.into_iter().flatten().reduce(|first, second| format!("{first}, and {second}"))
    }
}
