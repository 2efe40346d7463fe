//! Units: their names, which label results, and their sizes, which convert a component or an output.

mod measure;

pub(crate) use measure::{Measure, Reading};

use crate::model::{Direction, Factors};
use crate::{Error, Result};

const INCH: f64 = 0.0254;
const FOOT: f64 = 0.3048;
const POUND: f64 = 0.453_592_37;
const STANDARD_GRAVITY: f64 = 9.806_65;
const POUND_FORCE: f64 = POUND * STANDARD_GRAVITY;

/// A kind of quantity, and its units: their size in SI, and their names.
struct Quantity(&'static str, &'static [(f64, &'static [&'static str])]);

const LENGTH: Quantity = Quantity(
    "length",
    &[
        (1.0, &["m", "metre", "meter"]),
        (1e-2, &["cm"]),
        (1e-3, &["mm"]),
        (1e-6, &["um", "µm"]),
        (INCH, &["in", "inch"]),
        (FOOT, &["ft", "foot"]),
    ],
);
const MASS: Quantity = Quantity(
    "mass",
    &[
        (1.0, &["kg"]),
        (1e-3, &["g"]),
        (1e-6, &["mg"]),
        (1e3, &["t", "tonne", "Mg"]),
        (POUND, &["lbm", "lb"]),
        (POUND_FORCE / FOOT, &["slug"]),
        (POUND_FORCE / INCH, &["slinch", "snail", "blob"]),
    ],
);
const TIME: Quantity = Quantity("time", &[(1.0, &["s", "sec", "second", "seconds"]), (1e-3, &["ms"])]);
const FORCE: Quantity =
    Quantity("force", &[(1.0, &["N"]), (1e3, &["kN"]), (1e6, &["MN"]), (1e-3, &["mN"]), (POUND_FORCE, &["lbf"])]);

impl Quantity {
    fn units(&self) -> impl Iterator<Item = (f64, &'static str)> {
        self.1.iter().flat_map(|&(size, names)| names.iter().map(move |&name| (size, name)))
    }

    /// A unit's size in SI. Letter case matters only where it tells two units apart.
    fn size(&self, typed: &str) -> Result<f64> {
        let mut alike: Vec<(f64, &str)> = self.units().filter(|unit| unit.1.eq_ignore_ascii_case(typed)).collect();
        if alike.len() > 1 {
            alike.retain(|unit| unit.1 == typed);
        }
        alike.first().map(|unit| unit.0).ok_or_else(|| {
            Error::input(format!("`{typed}` is not a known unit of {}", self.0))
                .suggest(typed, self.units().map(|unit| unit.1))
        })
    }

    /// What a value in one unit is multiplied by to be in another. One name twice need not be known.
    fn factor(&self, from: &str, to: &str) -> Result<f64> {
        if from == to {
            return Ok(1.0);
        }
        Ok(self.size(from)? / self.size(to).map_err(|error| error.within("the job's `units`"))?)
    }
}

/// A job's or a component's units, as far as they are stated.
#[derive(Clone, Debug, Default)]
pub(crate) struct Units {
    length: Option<String>,
    mass: Option<String>,
    time: Option<String>,
    force: Option<String>,
    /// The name of the unit of mass that follows from that of force.
    implied_mass: Option<String>,
}

impl Units {
    /// Refuses units of mass and force that are known and break `F = m a`.
    pub(crate) fn new([length, mass, time, force]: [Option<String>; 4]) -> Result<Self> {
        let mut units = Self { length, mass, time, force, implied_mass: None };
        let Some(force) = &units.force else { return Ok(units) };
        let size = units.mass_from_force(force).ok();
        let is_implied = |mass: f64| size.is_some_and(|size| (mass / size - 1.0).abs() < 1e-9);
        let implied = match MASS.units().find(|unit| is_implied(unit.0)) {
            Some((_, name)) => name.to_owned(),
            None => format!("{force} {}^2/{}", units.time(), units.length()),
        };
        if size.is_some() && MASS.size(units.mass()).is_ok_and(|stated| !is_implied(stated)) {
            return Err(Error::input(format!(
                "the units are not consistent: with {force}, {} and {}, the unit of mass is {implied}, not {}",
                units.length(),
                units.time(),
                units.mass()
            ))
            .help("give `mass` or `force`, whichever the matrices are in"));
        }
        units.implied_mass = Some(implied);
        Ok(units)
    }

    fn mass_from_force(&self, force: &str) -> Result<f64> {
        Ok(FORCE.size(force)? * TIME.size(self.time())?.powi(2) / LENGTH.size(self.length())?)
    }

    /// Whether enough is stated to convert from or to them.
    pub(crate) fn is_complete(&self) -> bool {
        self.length.is_some() && (self.mass.is_some() || self.force.is_some())
    }

    /// The factors from these units to the job's. Both must be complete.
    pub(crate) fn factors_to(&self, job: &Self) -> Result<Factors> {
        let (length, time) = (LENGTH.factor(self.length(), job.length())?, TIME.factor(self.time(), job.time())?);
        let size = |units: &Self| match (&units.mass, &units.force) {
            (None, Some(force)) => units.mass_from_force(force),
            _ => MASS.size(units.mass()),
        };
        let mass = match ((&self.mass, &job.mass), (&self.force, &job.force)) {
            ((Some(from), Some(to)), _) => MASS.factor(from, to)?,
            (_, (Some(from), Some(to))) => FORCE.factor(from, to)? * time * time / length,
            _ => size(self)? / size(job).map_err(|error| error.within("the job's `units`"))?,
        };
        Ok(Factors { length, mass, time })
    }

    pub(crate) fn length(&self) -> &str {
        self.length.as_deref().unwrap_or("length")
    }

    pub(crate) fn mass(&self) -> &str {
        self.mass.as_deref().or(self.implied_mass.as_deref()).unwrap_or("mass")
    }

    pub(crate) fn time(&self) -> &str {
        match self.time.as_deref() {
            Some(name) if !["s", "sec", "second", "seconds"].contains(&name.to_lowercase().as_str()) => name,
            _ => "s",
        }
    }

    pub(crate) fn frequency(&self) -> String {
        if self.time() == "s" { "Hz".to_owned() } else { format!("1/{}", self.time()) }
    }

    fn force(&self) -> String {
        if let Some(force) = &self.force {
            return force.clone();
        }
        let named = match (self.mass().to_lowercase().as_str(), self.length().to_lowercase().as_str(), self.time()) {
            ("kg", "m", "s") | ("t" | "tonne" | "mg", "mm", "s") | ("g", "mm", "ms") if self.mass() != "mg" => "N",
            ("kg", "mm", "s") => "mN",
            ("t" | "tonne", "m", "s") | ("kg", "mm", "ms") => "kN",
            ("slinch" | "snail" | "blob", "in", "s") | ("slug", "ft", "s") => "lbf",
            ("mass", _, _) => "force",
            _ => return format!("{} {}/{}^2", self.mass(), self.length(), self.time()),
        };
        named.to_owned()
    }

    /// The unit of a DOF's displacement (0), velocity (1) or acceleration (2).
    pub(crate) fn of_motion(&self, direction: Direction, order: usize) -> String {
        let amount = if direction.axis().is_some_and(|axis| axis >= 3) { "rad" } else { self.length() };
        match order {
            0 => amount.to_owned(),
            1 => format!("{amount}/{}", self.time()),
            _ => format!("{amount}/{}^2", self.time()),
        }
    }

    /// The unit of the force or moment at a DOF.
    pub(crate) fn of_force(&self, direction: Direction) -> String {
        if direction.axis().is_some_and(|axis| axis >= 3) {
            format!("{} {}", self.force(), self.length())
        } else {
            self.force()
        }
    }
}
