//! The unit of a result as it is written: `mm`, `in/s`, `kN m`, `g`.

use super::{FORCE, INCH, LENGTH, MASS, POUND_FORCE, Quantity, STANDARD_GRAVITY, TIME, Units};
use crate::model::Direction;

const ANGLE: Quantity = Quantity(
    "angle",
    &[(1.0, &["rad"]), (1e-3, &["mrad"]), (1e-6, &["urad", "µrad"]), (std::f64::consts::PI / 180.0, &["deg", "°"])],
);

/// The powers of length, force, time and angle.
type Dimension = [i32; 4];

const OF_LENGTH: Dimension = [1, 0, 0, 0];
const OF_FORCE: Dimension = [0, 1, 0, 0];
const OF_TIME: Dimension = [0, 0, 1, 0];
const OF_ANGLE: Dimension = [0, 0, 0, 1];
const OF_MOMENT: Dimension = [1, 1, 0, 0];

/// A unit's size in SI, and what it measures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Measure {
    size: f64,
    dimension: Dimension,
}

/// What the channel of a DOF holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reading {
    /// Displacement (0), velocity (1) or acceleration (2).
    Motion(Direction, usize),
    Force(Direction),
}

impl Measure {
    /// Standard gravity.
    pub(crate) const G: Self = Self { size: STANDARD_GRAVITY, dimension: [1, 0, -2, 0] };

    /// `None` if a name in it is not known.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        // A dash joins two names, as in `in-lbf`, unless it is the sign of a power.
        let text = text.replace("**", "^").replace("^-", "~").replace('²', "2");
        let mut whole = Self { size: 1.0, dimension: [0; 4] };
        for (place, side) in text.split('/').enumerate() {
            for factor in side.split([' ', '*', '.', '·', '-']).filter(|word| !word.is_empty()) {
                let name = factor.trim_end_matches(|c: char| c.is_ascii_digit());
                let power = if name == factor { 1 } else { i32::from(factor[name.len()..].parse::<u8>().ok()?) };
                let power = if (place > 0) == name.ends_with('~') { power } else { -power };
                let unit = Self::named(name.trim_end_matches(['^', '~']))?;
                whole.size *= unit.size.powi(power);
                whole.dimension.iter_mut().zip(unit.dimension).for_each(|(sum, own)| *sum += power * own);
            }
        }
        Some(whole)
    }

    /// No result is a mass, so `g` is standard gravity and `lb` a force.
    fn named(name: &str) -> Option<Self> {
        let (size, dimension) = match name {
            "g" | "G" => return Some(Self::G),
            "lb" | "lbs" => (POUND_FORCE, OF_FORCE),
            "kip" | "kips" => (1e3 * POUND_FORCE, OF_FORCE),
            "daN" => (10.0, OF_FORCE),
            "nm" => (1e-9, OF_LENGTH),
            "mil" | "mils" => (1e-3 * INCH, OF_LENGTH),
            _ => {
                let kinds = [(LENGTH, OF_LENGTH), (FORCE, OF_FORCE), (TIME, OF_TIME), (ANGLE, OF_ANGLE)];
                let simple = kinds.iter().find_map(|(kind, dimension)| Some((kind.size(name).ok()?, *dimension)));
                let moment = |(force, first): (f64, &str)| Some(force * LENGTH.size(name.strip_prefix(first)?).ok()?);
                simple.or_else(|| Some((FORCE.units().find_map(moment)?, OF_MOMENT)))?
            }
        };
        Some(Self { size, dimension })
    }

    /// Whether it is a unit of such a reading.
    pub(crate) fn suits(self, reading: Reading) -> bool {
        let turns = |direction: Direction| i32::from(direction.axis() >= Some(3));
        self.dimension
            == match reading {
                Reading::Motion(direction, order) => [1 - turns(direction), 0, -(order as i32), turns(direction)],
                Reading::Force(direction) => [turns(direction), 1, 0, 0],
            }
    }
}

impl Units {
    /// The name of the job's unit for a reading.
    pub(crate) fn of(&self, reading: Reading) -> String {
        match reading {
            Reading::Motion(direction, order) => self.of_motion(direction, order),
            Reading::Force(direction) => self.of_force(direction),
        }
    }

    /// Whether the job names any of its units.
    pub(crate) fn are_stated(&self) -> bool {
        [&self.length, &self.mass, &self.time, &self.force].iter().any(|unit| unit.is_some())
    }

    /// What a value in these units is multiplied by to be in `wanted`; `None` if they do not say.
    pub(crate) fn factor_to(&self, wanted: Measure) -> Option<f64> {
        let (length, time) = (LENGTH.size(self.length()).ok(), TIME.size(self.time()).ok());
        let force = match (&self.force, MASS.size(self.mass()), length.zip(time)) {
            (Some(force), ..) => FORCE.size(force).ok(),
            (None, Ok(mass), Some((length, time))) => Some(mass * length / (time * time)),
            _ => None,
        };
        let bases = [length, force, time, Some(1.0)].into_iter().zip(wanted.dimension).filter(|base| base.1 != 0);
        let factor = bases.map(|(size, power)| Some(size?.powi(power))).product::<Option<f64>>()? / wanted.size;
        // The job's own unit, reached by another route, must change no digit.
        self.are_stated().then_some(if (factor - 1.0).abs() <= 8.0 * f64::EPSILON { 1.0 } else { factor })
    }
}
