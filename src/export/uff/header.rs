//! What comes before the values of a dataset 58, and the dataset 164 of units.

use super::fields::{abscissa, scientific, text};
use crate::job::plant::{Quantity, StoredUnits};
use crate::model::{Direction, Dof};
use crate::{Code, Warnings};

pub(super) const DELIMITER: &str = "    -1\n";

/// How the fifth ID line of each function starts.
pub(super) const SIGNATURE: &str = "Exported by modeweld";

/// The function types of record 6. A sweep is the response to its loads as given, not per unit
/// of one reference, so it is a spectrum and not a frequency response function.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Function {
    Time = 1,
    Psd = 9,
    Spectrum = 12,
    Shock = 24,
}

/// One channel's function.
pub(super) struct Header<'a> {
    pub(super) function: Function,
    /// Its place in the file, and its case's place in the results, both from 1.
    pub(super) numbers: [usize; 2],
    pub(super) title: &'a str,
    pub(super) case: &'a str,
    pub(super) output: &'a str,
    pub(super) label: &'a str,
    pub(super) remark: &'a str,
    pub(super) points: usize,
    /// The first abscissa and the step, if the points are evenly spaced.
    pub(super) even: Option<[f64; 2]>,
    pub(super) axis_unit: &'a str,
    pub(super) unit: &'a str,
    /// What the channel measures, and whether about an axis.
    pub(super) quantity: Option<(Quantity, bool)>,
}

/// The component, node and direction in a label, as far as it has them and the format can hold them.
fn place(label: &str) -> (&str, i64, usize) {
    let number = |direction: Direction| direction.axis().map_or(0, |axis| axis + 1);
    let Some((component, rest)) = label.split_once('.') else { return ("", 0, 0) };
    match (rest.parse::<Dof>(), rest.parse::<Direction>()) {
        (Ok(dof), _) if dof.to_string() == rest => {
            let fits = (1..=i64::from(i32::MAX)).contains(&dof.node.0);
            (component, if fits { dof.node.0 } else { 0 }, number(dof.direction))
        }
        (_, Ok(direction)) if component == "net" => (component, 0, number(direction)),
        _ => ("", 0, 0),
    }
}

impl Header<'_> {
    /// The opening lines, and records 1 to 11.
    pub(super) fn lines(&self, warnings: &mut Warnings) -> String {
        let mut fitted = |whole: &str, width: usize| {
            let (text, is_changed) = text(whole, width);
            if is_changed {
                warnings.push(Code::ExportLimit.warning(
                    "some names or units are changed to fit UFF's columns of ASCII: `?` is a letter lost, and \
                     `...` a cut",
                ));
            }
            text
        };
        let mut lines = format!("{DELIMITER}    58\n");
        let name = format!("{}/{}/{}", self.case, self.output, self.label);
        for line in [&name, self.title, "", self.case, &format!("{SIGNATURE}{}", self.remark)] {
            lines += &(fitted(line, 80) + "\n");
        }
        let (component, node, direction) = place(self.label);
        let (function, [number, case], entity) = (self.function as u8, self.numbers, text(component, 10).0);
        lines += &format!(
            "{function:5}{number:10}{:5}{case:10} {entity:10}{node:10}{direction:4} {:10}{:10}{:4}\n",
            0, "NONE", 0, 0
        );

        let data_type = if self.function == Function::Spectrum { 6 } else { 4 };
        let [first, step] = self.even.unwrap_or_default().map(|value| abscissa(value).0);
        let (points, spacing, zero) = (self.points, u8::from(self.even.is_some()), abscissa(0.0).0);
        lines += &format!("{data_type:10}{points:10}{spacing:10}{first:>13}{step:>13}{zero:>13}\n");

        let axis = if self.function == Function::Time { (17, [0, 0], "Time") } else { (18, [0, 0], "Frequency") };
        let unused = ((0, [0, 0], "NONE"), "");
        for ((kind, [length, force], label), unit) in
            [(axis, self.axis_unit), (self.ordinate(direction), self.unit), unused, unused]
        {
            lines += &format!("{kind:10}{length:5}{force:5}{:5} {label:20} {:20}\n", 0, fitted(unit, 20));
        }
        lines
    }

    /// The specific data type, the exponents of length and force, and a label. A reader takes the
    /// exponents from the type and the direction, so they are given only if there is no direction.
    fn ordinate(&self, direction: usize) -> (u8, [u8; 2], &'static str) {
        let Some((quantity, turns)) = self.quantity.filter(|known| direction == 0 || known.1 == (direction > 3)) else {
            return (0, [0, 0], "NONE");
        };
        let motion = [u8::from(!turns), 0];
        let (kind, exponents, label) = match quantity {
            Quantity::Displacement => (8, motion, "Displacement"),
            Quantity::Velocity => (11, motion, "Velocity"),
            Quantity::Acceleration => (12, motion, "Acceleration"),
            Quantity::Force => (9, [u8::from(turns), 1], if turns { "Moment" } else { "Force" }),
        };
        let power = u8::from(direction == 0) * if self.function == Function::Psd { 2 } else { 1 };
        (kind, exponents.map(|exponent| exponent * power), label)
    }
}

/// Dataset 164, if the units are known: how many of them make a metre and a newton.
pub(super) fn units(units: &StoredUnits) -> Option<String> {
    const USER_DEFINED: u8 = 9;
    const POUND_FORCE: f64 = 4.448_221_615_260_5;
    const SYSTEMS: [(u8, [f64; 2]); 6] = [
        (1, [1.0, 1.0]),
        (2, [0.3048, POUND_FORCE]),
        (5, [1e-3, 1e-3]),
        (6, [1e-2, 1e-2]),
        (7, [0.0254, POUND_FORCE]),
        (10, [1e-3, 1.0]),
    ];
    let sizes = units.in_si()?;
    let is_ours =
        |system: &(u8, [f64; 2])| system.1.iter().zip(sizes).all(|(size, ours)| (size / ours - 1.0).abs() < 1e-12);
    let code = SYSTEMS.into_iter().find(is_ours).map_or(USER_DEFINED, |system| system.0);
    let [length, force, temperature, offset] =
        [sizes[0].recip(), sizes[1].recip(), 1.0, 273.15].map(|factor| scientific(factor, 17).replace('E', "D"));
    let description = text(&units.description(), 20).0;
    Some(format!(
        "{DELIMITER}   164\n{code:10}{description:20}{:10}\n{length:>25}{force:>25}{temperature:>25}\n{offset:>25}\n{DELIMITER}",
        2
    ))
}
