//! A comparison as tables.

use super::pairing::Channel;
use super::{Change, Comparison, Located, OutputChanges, SIDES, Scope};
use crate::report::text::{MOST_ROWS, counted, leading, number, table};

/// A fraction that the user typed, in per cent.
pub(super) fn share(fraction: f64) -> String {
    let percent = (100.0 * fraction) as f32;
    if percent == 0.0 || percent >= 1e-4 { format!("{percent} %") } else { format!("{percent:e} %") }
}

pub(super) fn value(value: f64) -> String {
    if value.is_nan() { "NaN".to_owned() } else { number(value) }
}

fn change_text(change: &Change) -> String {
    let percent = 100.0 * change.relative;
    match percent.abs() {
        size if size.is_nan() => "?".to_owned(),
        0.0 => "0".to_owned(),
        _ if change.old.abs() <= change.round_off => "from zero".to_owned(),
        size if (0.01..1e5).contains(&size) => format!("{percent:+.2} %"),
        _ => format!("{percent:+.1e} %"),
    }
}

/// One name if it is the same in both files.
fn from_to([old, new]: &[String; 2]) -> String {
    if old == new { new.clone() } else { format!("{old} -> {new}") }
}

impl Comparison {
    /// With `all`, every peak; otherwise the largest changes.
    pub(crate) fn text(&self, all: bool) -> String {
        let most = if all { usize::MAX } else { MOST_ROWS };
        let mut text = format!("old: {}\nnew: {}\n", self.paths[0].display(), self.paths[1].display());
        for scope in self.scopes.iter().filter(|scope| scope.case.is_none()) {
            text.extend(scope.outputs.iter().map(|output| self.envelope_text(scope, output, most)));
        }
        text + &self.cases_text(all, most) + &self.summary()
    }

    fn cells(&self, channel: &Channel, side: usize, change: &Change) -> Vec<String> {
        let mark = if self.is_above_threshold(change) { "*" } else { " " };
        let (label, unit) = (channel.label.clone(), from_to(&channel.units));
        vec![label, unit, SIDES[side].to_owned(), value(change.old), value(change.new), change_text(change) + mark]
    }

    fn envelope_text(&self, scope: &Scope, output: &OutputChanges, most: usize) -> String {
        let pair = &self.pairing.outputs[output.output];
        let (count, sides) = (pair.channels.len(), 0..output.sides.len());
        if count == 0 {
            return String::new();
        }
        let size = |channel: usize| output.sides.iter().map(|side| side[channel].size()).fold(0.0, f64::max);
        let row = |(channel, side): (usize, usize)| {
            let cells = self.cells(&pair.channels[channel], side, &output.sides[side][channel]);
            [cells, vec![from_to(&output.governing[side][channel])]].concat()
        };
        let rows =
            leading(count, most, size).into_iter().flat_map(|channel| sides.clone().map(move |side| (channel, side)));
        let more = if count > most { format!(", the {most} most changed of {count} channels") } else { String::new() };
        let header = ["channel", "unit", "peak", "old", "new", "change ", "governing case"];
        format!("\n{}: {}{more}\n{}", pair.name, scope.name(), table(&header, rows.map(row), &[0, 1, 2, 6]))
    }

    fn cases_text(&self, all: bool, most: usize) -> String {
        let is_listed = |at: &Located<'_>| at.scope.case.is_some() && (all || at.change.size() > 0.0);
        let mut listed = Vec::from_iter(self.changes().filter(is_listed));
        if listed.is_empty() {
            return String::new();
        }
        if !all {
            listed.sort_by(|a, b| b.change.size().total_cmp(&a.change.size()));
        }
        let heading = match listed.len() {
            _ if all => "Every peak of every case".to_owned(),
            count if count > most => {
                format!("The {most} largest of {count} changes within cases; `--all` prints every one")
            }
            _ => "The changes within cases, largest first".to_owned(),
        };
        let row = |at: &Located<'_>| {
            let place = vec![at.scope.case.clone().unwrap_or_default(), at.pair.name.clone()];
            [place, self.cells(&at.pair.channels[at.channel], at.side, &at.change)].concat()
        };
        let header = ["case", "output", "channel", "unit", "peak", "old", "new", "change "];
        format!("\n{heading}\n{}", table(&header, listed.iter().take(most).map(row), &[0, 1, 2, 3, 4]))
    }

    fn summary(&self) -> String {
        let count = |test: fn(&Change) -> bool| self.changes().filter(|at| test(&at.change)).count();
        let (compared, changed) =
            (count(|change| !change.relative.is_nan()), count(|change| change.relative.abs() > 0.0));
        let mut text = format!(
            "\nchange = (new - old) / |old|. A difference below {:e} of the case's largest like peak is round-off.\n",
            self.floor
        );
        text += &format!(
            "Compared {} in {} and the envelopes; {changed} changed",
            counted(compared, "peak"),
            counted(self.pairing.cases.len(), "case")
        );
        if let Some(threshold) = self.threshold {
            text += &format!(", {} by more than {} (*)", self.count_above_threshold(), share(threshold));
        }
        text += ".\n";
        if let noise @ 1.. = count(Change::is_noise) {
            text +=
                &format!("Taken as zero in both files: {}; a lower `--floor` compares them.\n", counted(noise, "peak"));
        }
        if let Some(largest) = self.largest().filter(|at| at.change.size() > 0.0) {
            let place = largest.name().replace(char::is_control, " ");
            text += &format!("The largest change is {}: {place}.\n", change_text(&largest.change));
        }
        if let mismatches @ 1.. = self.pairing.mismatches.len() {
            text += &format!("Not compared: {}; see the warnings.\n", counted(mismatches, "item"));
        }
        text
    }
}
