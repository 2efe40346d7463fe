//! An output's `units` and `scale`: the factor on each channel, and the unit that it is then in.

use super::Resolver;
use crate::job::spec::OutputSpec;
use crate::job::units::{Measure, Reading};
use crate::system::check::rounded;
use crate::{Code, Error, Result};

/// A `scale` this close to the conversion of `units` was probably meant as that conversion.
const SAME_FACTOR: f64 = 0.01;

pub(super) struct Scaling {
    pub(super) factors: Vec<f64>,
    /// Empty where it is not known.
    pub(super) units: Vec<String>,
}

impl Resolver<'_> {
    /// `readings` says what each of the `count` channels holds, if they are DOFs.
    pub(super) fn scaling(&mut self, spec: &OutputSpec, readings: Option<&[Reading]>, count: usize) -> Result<Scaling> {
        let factors = match spec.scale.as_ref().map(|scale| (scale, &scale[..])) {
            None => vec![1.0; count],
            Some((_, &[factor])) => vec![factor; count],
            Some((_, factors)) if factors.len() == count => factors.to_vec(),
            Some((scale, factors)) => {
                let error = format!("`scale` has {} factors, but there are {count} channels", factors.len());
                return self.refuse(scale, Error::input(error).help("give one for all, or one for each"));
            }
        };
        let units = match (readings, &spec.units) {
            (Some(readings), _) => readings.iter().map(|&reading| self.units.of(reading)).collect(),
            (None, label) => vec![label.clone().unwrap_or_default(); count],
        };
        let mut scaling = Scaling { factors, units };
        if let Some((readings, wanted)) = readings.zip(spec.units.as_ref()) {
            self.convert(&mut scaling, readings, wanted, spec.scale.is_some());
        }
        Ok(scaling)
    }

    /// Converts the channels that `wanted` is a unit of. If there are none, it is a label for all.
    fn convert(&mut self, scaling: &mut Scaling, readings: &[Reading], wanted: &str, is_scaled: bool) {
        let measure = Measure::parse(wanted);
        let suits = |&channel: &usize| measure.is_some_and(|measure| measure.suits(readings[channel]));
        let suited: Vec<usize> = (0..readings.len()).filter(suits).collect();
        let Some(factor) = measure.and_then(|measure| self.units.factor_to(measure)).filter(|_| !suited.is_empty())
        else {
            // With a `scale`, the user has converted it. Without units, any but g may well be the job's own.
            let misleads = self.units.are_stated() || measure == Some(Measure::G);
            if !is_scaled && misleads && scaling.units.iter().all(|own| own != wanted) {
                let why = match measure {
                    None => "it is not a known unit",
                    Some(_) if suited.is_empty() => "it is not a unit of what the channels hold",
                    Some(_) => "the job's `units` do not say what to convert from",
                };
                self.warnings.push(Code::Units.warning(format!(
                    "`units: {wanted}` is only a label, since {why}, and the values are still in {}; \
                     give the factor as `scale`, or `scale: 1` if the label is right",
                    scaling.units[0]
                )));
            }
            return scaling.units.fill(wanted.to_owned());
        };
        let repeats = |&channel: &usize| (scaling.factors[channel].abs() / factor - 1.0).abs() < SAME_FACTOR;
        if is_scaled && (factor - 1.0).abs() > 2.0 * SAME_FACTOR && suited.iter().all(repeats) {
            self.warnings.push(Code::Units.warning(format!(
                "`units: {wanted}` converts by {}, and `scale` then applies that factor again; leave `scale` out",
                rounded(factor)
            )));
        }
        for channel in suited {
            scaling.factors[channel] *= factor;
            wanted.clone_into(&mut scaling.units[channel]);
        }
    }
}
