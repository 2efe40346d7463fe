//! Matches the cases, outputs and channels of two files by name, and lists what has no match.

use std::collections::HashMap;
use std::hash::Hash;

use crate::Result;
use crate::analysis::OutputInfo;
use crate::archive::Results;
use crate::cases::CaseKind;

/// Something that could not be compared.
pub(super) struct Mismatch {
    /// A word for programs.
    pub(super) cause: &'static str,
    pub(super) text: String,
}

/// A channel in both files. Each array has the old file's entry, then the new one's.
pub(super) struct Channel {
    pub(super) label: String,
    pub(super) places: [usize; 2],
    pub(super) units: [String; 2],
}

/// An output in both files.
pub(super) struct Pair {
    pub(super) name: String,
    pub(super) places: [usize; 2],
    pub(super) channels: Vec<Channel>,
}

/// What two files have in common, in the new one's order.
pub(super) struct Pairing {
    /// Each file's outputs, matched or not.
    pub(super) stored: [Vec<OutputInfo>; 2],
    pub(super) outputs: Vec<Pair>,
    pub(super) cases: Vec<(String, CaseKind)>,
    /// The kinds of which both files have an envelope.
    pub(super) kinds: Vec<CaseKind>,
    pub(super) mismatches: Vec<Mismatch>,
}

impl Channel {
    pub(super) fn is_same_unit(&self) -> bool {
        self.units[0] == self.units[1]
    }
}

/// Pairs the places of equal names, and a repeated name in order. `lone` is told the file and the
/// place of each name that is left over.
fn pair_up<T: Hash + Eq>([old, new]: [Vec<T>; 2], mut lone: impl FnMut(usize, usize)) -> Vec<[usize; 2]> {
    let mut waiting: HashMap<&T, Vec<usize>> = HashMap::new();
    old.iter().enumerate().rev().for_each(|(place, name)| waiting.entry(name).or_default().push(place));
    let partners = Vec::from_iter(new.iter().map(|name| waiting.get_mut(name)?.pop()));
    let mut left_over = Vec::from_iter(waiting.into_values().flatten());
    left_over.sort_unstable();
    left_over.into_iter().for_each(|place| lone(0, place));
    (0..new.len()).filter(|&place| partners[place].is_none()).for_each(|place| lone(1, place));
    partners.iter().enumerate().filter_map(|(place, partner)| Some([(*partner)?, place])).collect()
}

/// Collects mismatches.
struct Matcher<'a> {
    files: [&'a Results; 2],
    mismatches: Vec<Mismatch>,
}

impl Matcher<'_> {
    fn only_in(&mut self, file: usize, what: String) {
        let text = format!("{what} is only in {}", self.files[file].path.display());
        self.mismatches.push(Mismatch { cause: ["only_in_old", "only_in_new"][file], text });
    }

    fn cases(&mut self, stored: &[Vec<(String, CaseKind)>; 2]) -> Vec<(String, CaseKind)> {
        let names = stored.each_ref().map(|cases| cases.iter().map(|case| &case.0).collect());
        let mut cases = Vec::new();
        for [old, new] in pair_up(names, |file, place| self.only_in(file, format!("case {}", stored[file][place].0))) {
            let ((name, was), is) = (&stored[0][old], stored[1][new].1);
            if *was == is {
                cases.push((name.clone(), is));
            } else {
                let text = format!("case {name} was a {} case and is a {} case", was.name(), is.name());
                self.mismatches.push(Mismatch { cause: "analysis", text });
            }
        }
        cases
    }

    fn outputs(&mut self, stored: &[Vec<OutputInfo>; 2]) -> Vec<Pair> {
        let names = stored.each_ref().map(|outputs| outputs.iter().map(|output| &output.name).collect());
        let paired = pair_up(names, |file, place| self.only_in(file, format!("output {}", stored[file][place].name)));
        let pair = |places: [usize; 2]| {
            let outputs = [&stored[0][places[0]], &stored[1][places[1]]];
            Pair { name: outputs[1].name.clone(), places, channels: self.channels(outputs) }
        };
        paired.into_iter().map(pair).collect()
    }

    fn channels(&mut self, outputs: [&OutputInfo; 2]) -> Vec<Channel> {
        let name = |file: usize, place: usize| {
            format!("channel {} of output {}", outputs[file].labels[place], outputs[file].name)
        };
        let paired = pair_up(outputs.map(|output| output.labels.iter().collect()), |file, place| {
            self.only_in(file, name(file, place))
        });
        let channel = |places: [usize; 2]| {
            let units = [0, 1].map(|file| outputs[file].units[places[file]].clone());
            if units[0] != units[1] {
                let [was, is] = units.each_ref().map(|unit| if unit.is_empty() { "an unknown unit" } else { unit });
                let text = format!("{} was in {was} and is in {is}", name(1, places[1]));
                self.mismatches.push(Mismatch { cause: "units", text });
            }
            Channel { label: outputs[1].labels[places[1]].clone(), places, units }
        };
        paired.into_iter().map(channel).collect()
    }
}

impl Pairing {
    pub(super) fn new(files: [&Results; 2]) -> Result<Self> {
        let [old, new] = files;
        let (stored, all_cases) =
            ([old.outputs()?, new.outputs()?], [old.cases_with_kinds()?, new.cases_with_kinds()?]);
        let mut matcher = Matcher { files, mismatches: Vec::new() };
        let (outputs, cases) = (matcher.outputs(&stored), matcher.cases(&all_cases));
        let is_in_both = |kind: &CaseKind| all_cases.iter().all(|cases| cases.iter().any(|case| case.1 == *kind));
        let kinds = CaseKind::ALL.into_iter().filter(is_in_both).collect();
        Ok(Self { stored, outputs, cases, kinds, mismatches: matcher.mismatches })
    }
}
