//! A comparison as JSON, laid out like that of `show`. What is not a number is `null`.

use serde_json::{Map, Value, json};

use super::{Change, Comparison, Located, OutputChanges, SIDES};
use crate::archive::Layout;

fn located(at: Located<'_>) -> Value {
    json!({
        "change": at.change.relative,
        "analysis": at.scope.kind.name(),
        "case": at.scope.case,
        "output": at.pair.name,
        "channel": at.pair.channels[at.channel].label,
        "peak": SIDES[at.side],
    })
}

impl Comparison {
    pub(crate) fn json(&self) -> Value {
        let mismatches = self.pairing.mismatches.iter().map(|one| json!({"cause": one.cause, "message": one.text}));
        let mut whole = json!({
            "old": self.paths[0].display().to_string(),
            "new": self.paths[1].display().to_string(),
            "floor": self.floor,
            "threshold": self.threshold,
            "passed": self.threshold.map(|_| self.failure().is_none()),
            "above_threshold": self.threshold.map(|_| self.count_above_threshold()),
            "largest": self.largest().map(located),
            "mismatches": Vec::from_iter(mismatches),
            "warnings": Vec::from_iter(self.caveats.iter()),
            "warning_codes": Vec::from_iter(self.caveats.code_names()),
            "cases": {},
        });
        for scope in &self.scopes {
            let outputs = Map::from_iter(scope.outputs.iter().map(|output| self.output_json(output))).into();
            match &scope.case {
                Some(case) => whole["cases"][case] = outputs,
                None => whole[scope.kind.envelope()] = outputs,
            }
        }
        whole
    }

    fn output_json(&self, output: &OutputChanges) -> (String, Value) {
        let pair = &self.pairing.outputs[output.output];
        let mut entry = json!({"channel": Vec::from_iter(pair.channels.iter().map(|channel| &channel.label))});
        for (file, age) in ["old", "new"].into_iter().enumerate() {
            entry[format!("{age}_units")] = pair.channels.iter().map(|channel| &channel.units[file][..]).collect();
            for (side, cases) in SIDES.iter().zip(&output.governing) {
                entry[format!("{age}_case_of_{side}")] = cases.iter().map(|names| &names[file][..]).collect();
            }
        }
        for (side, changes) in SIDES.iter().zip(&output.sides) {
            let list = |field: fn(&Change) -> f64| Value::from_iter(changes.iter().map(field));
            entry[format!("old_{side}")] = list(|change| change.old);
            entry[format!("new_{side}")] = list(|change| change.new);
            entry[format!("change_of_{side}")] = list(|change| change.relative);
        }
        (pair.name.clone(), entry)
    }
}
