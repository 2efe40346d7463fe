//! Settings that components and the system share: the modes kept, and damping.

use std::f64::consts::TAU;

use super::{Blame, Resolver};
use crate::job::spec::{DampersSpec, DampingSpec, PerMode, RayleighSpec, ResidualSpec, SystemSpec, UnitsSpec};
use crate::job::units::Units;
use crate::job::yaml::{At, Shaped, Short};
use crate::model::{Damping, Ratios};
use crate::reduction::ModeChoice;
use crate::state_space::Residual;
use crate::system::SystemOptions;
use crate::{Code, Error, Result, Warnings};

impl Resolver<'_> {
    pub(super) fn job_units(&mut self, spec: Option<&At<UnitsSpec>>) -> Result<Units> {
        let Some(spec) = spec else { return Ok(Units::default()) };
        let units = self.stated_units(spec)?;
        if units.frequency() != "Hz" {
            self.warnings.push(Code::Units.warning(format!(
                "time is not in seconds, so every frequency, in the job and in the results, is in {}",
                units.frequency()
            )));
        }
        Ok(units)
    }

    pub(super) fn system(&mut self, spec: &At<SystemSpec>) -> Result<(SystemOptions, Residual)> {
        let mut options = SystemOptions::default();
        options.modes = self.mode_choice(&spec.modes, &spec.cutoff_hz, &spec.effective_mass)?.unwrap_or_default();
        options.damping = self.damping(spec.damping.as_ref())?;
        options.rigid_modes = spec.rigid_modes;
        if let Some(damping) = spec.damping.as_ref().filter(|damping| damping.dampers.is_some()) {
            return self.refuse(damping, Error::input("`dampers` is for a component's damping, not the system's"));
        }
        let mut own = Warnings::new();
        options.damping.check(&mut own)?;
        self.warnings.absorb("system", &own);
        let residual = match spec.residual {
            None | Some(ResidualSpec::Static) => Residual::Static,
            Some(ResidualSpec::Vectors) => Residual::Vectors,
            Some(ResidualSpec::None) => Residual::None,
        };
        Ok((options, residual))
    }

    /// `None` if none of the three keys is given.
    pub(super) fn mode_choice(
        &self,
        modes: &Option<At<String>>,
        cutoff: &Option<At<f64>>,
        mass: &Option<At<f64>>,
    ) -> Result<Option<ModeChoice>> {
        let checked = |choice: ModeChoice, at: &At<f64>| choice.check().map(|()| Some(choice)).at(self, at);
        match (modes, cutoff, mass) {
            (None, None, None) => Ok(None),
            (Some(word), None, None) if word.eq_ignore_ascii_case("all") => Ok(Some(ModeChoice::All)),
            (Some(word), None, None) if word.eq_ignore_ascii_case("auto") => Ok(Some(ModeChoice::Auto)),
            (Some(count), None, None) => match count.trim_end_matches(".0").parse() {
                Ok(count) => Ok(Some(ModeChoice::Lowest(count))),
                Err(_) => self.refuse(
                    count,
                    Error::input(format!("`modes` is a whole number, `all` or `auto`, not `{}`", **count)),
                ),
            },
            (None, Some(hz), None) => checked(ModeChoice::UpToHz(**hz), hz),
            (None, None, Some(share)) => checked(ModeChoice::EffectiveMass(**share), share),
            (_, Some(second), _) | (_, _, Some(second)) => {
                self.refuse(second, Error::input("give only one of `modes`, `cutoff_hz` and `effective_mass`"))
            }
        }
    }

    pub(super) fn damping(&self, spec: Option<&At<Short<DampingSpec>>>) -> Result<Damping> {
        let Some(spec) = spec else { return Ok(Damping::default()) };
        let ratios = match (&spec.ratio, &spec.g) {
            (Some(ratio), None) => Some(self.ratios(ratio, 1.0)?),
            (None, Some(g)) => Some(self.ratios(g, 0.5)?),
            (Some(_), Some(g)) => {
                return self.refuse(g, Error::input("give `ratio` or `g`, not both: g is twice the ratio"));
            }
            (None, None) if spec.rayleigh.is_none() || spec.hysteretic.is_some() || spec.dampers.is_some() => {
                return self.refuse(spec, Error::input("damping needs `ratio` or `g`, or else just `rayleigh`"));
            }
            (None, None) => None,
        };
        let (alpha, beta) = spec.rayleigh.as_ref().map_or(Ok((0.0, 0.0)), |spec| rayleigh(spec).at(self, spec))?;
        let (hysteretic, to_ground) = (spec.hysteretic == Some(true), spec.dampers == Some(DampersSpec::Ground));
        let mut damping = Damping::rayleigh(alpha, beta);
        (damping.ratios, damping.hysteretic, damping.to_ground) = (ratios, hysteretic, to_ground);
        damping.check(&mut Warnings::new()).at(self, spec)?;
        Ok(damping)
    }

    fn ratios(&self, spec: &PerMode, factor: f64) -> Result<Ratios> {
        let list = match &**spec {
            Shaped::Scalar(value) => return Ok(Ratios::Uniform(factor * value)),
            Shaped::List(list) => list,
            Shaped::Map(never) => match *never {},
        };
        let each = list.iter().map(|item| if let Shaped::Scalar(value) = item { Some(factor * value) } else { None });
        let rows = list
            .iter()
            .map(|item| if let Shaped::List([hz, value]) = item { Some((*hz, factor * value)) } else { None });
        let ratios = rows
            .collect::<Option<_>>()
            .map(Ratios::ByFrequency)
            .or_else(|| each.collect::<Option<_>>().map(Ratios::PerMode));
        ratios
            .ok_or_else(|| Error::input("give one value for each mode, or rows of [hertz, value], but not a mixture"))
            .at(self, spec)
    }
}

fn rayleigh(spec: &RayleighSpec) -> Result<(f64, f64)> {
    match (spec.alpha.or(spec.beta), spec.ratio, spec.hz) {
        (Some(_), None, None) => Ok((spec.alpha.unwrap_or(0.0), spec.beta.unwrap_or(0.0))),
        (None, Some(ratio), Some(hz)) if hz.iter().all(|&hz| hz > 0.0) => {
            let [low, high] = hz.map(|hz| TAU * hz);
            Ok((2.0 * ratio * low * high / (low + high), 2.0 * ratio / (low + high)))
        }
        _ => Err(Error::input(
            "Rayleigh damping takes `alpha` and `beta`, or a `ratio` and the two positive `hz` where it holds",
        )),
    }
}
