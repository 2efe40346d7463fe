//! The job's cases.

use std::collections::HashSet;

use super::family::{Family, MOST_CASES};
use super::signal::spacing;
use super::{Blame, Resolver};
use crate::cases::{Case, InitialConditions, Loading, Uncertainty};
use crate::job::spec::{CaseSpec, InitialWord, KeepSpec, MotionSpec, RandomSpec, SweepSpec, TransientSpec};
use crate::job::yaml::{At, Named, Shaped};
use crate::response::{CrossSpectrum, Initial, Random, Sweep, Transient};
use crate::state_space::InitialMotion;
use crate::{Code, Error, Result};

/// A shorter list of frequencies is a choice of dwells, not a grid that stands for a band.
const FEWEST_IN_GRID: usize = 10;

impl Resolver<'_> {
    pub(super) fn cases(&mut self, specs: &Named<At<CaseSpec>>) -> Result<Vec<Case>> {
        let (mut cases, mut names): (Vec<Case>, HashSet<String>) = Default::default();
        for (name, spec) in specs {
            self.check_name(name, "case", &[])?;
            let (first, family) =
                (cases.len(), self.family(name, spec).map_err(|error| error.within(format_args!("case {}", **name)))?);
            if family.as_ref().map_or(1, Family::len) > MOST_CASES - first {
                return self.refuse(name, Code::TooLarge.input(format!("a job has at most {MOST_CASES} cases")));
            }
            match family {
                None => cases.push(self.within(&format!("case {}", **name), |this| this.case(name, spec))?),
                Some(family) => {
                    for member in (0..family.len()).map(|index| family.member(index)) {
                        let case =
                            self.within(&format!("case {}", member.name), |this| this.case(name, &member.spec))?;
                        cases.push(Case { name: member.name, membership: Some(member.membership), ..case });
                    }
                }
            }
            if let Some(twin) = cases[first..].iter().find(|case| !names.insert(case.name.clone())) {
                return self.refuse(name, Error::input(format!("two cases would be named `{}`", twin.name)));
            }
        }
        Ok(cases)
    }

    fn case(&mut self, name: &At<String>, spec: &CaseSpec) -> Result<Case> {
        let kinds = [
            ("transient", spec.transient.is_some()),
            ("sweep", spec.sweep.is_some()),
            ("random", spec.random.is_some()),
        ];
        self.one_of(name, "a case", &kinds)?;
        if let Some(initial) = spec.initial.as_ref().filter(|_| spec.transient.is_none()) {
            return self.refuse(initial, Error::input("`initial` is for transients"));
        }
        if spec.loads.is_empty() && !matches!(spec.initial.as_deref(), Some(Shaped::Map(_))) {
            self.warnings.push(Code::EmptyResult.warning("it has no loads, so its response is zero"));
        }
        let dopri5 = self.dopri5(name, spec)?;
        let loading = match (&spec.transient, &spec.sweep, &spec.random) {
            (Some(times), ..) => self.transient(spec, times)?,
            (_, Some(frequencies), _) => Loading::Sweep(self.sweep(spec, frequencies)?),
            (.., Some(band)) => self.random(spec, band)?,
            _ => return Err(Error::input("the case has no analysis")),
        };
        let uncertainty = spec.uncertainty.as_ref().map_or(Uncertainty::NONE, |given| Uncertainty {
            steady: given.steady.unwrap_or(1.0),
            dynamic: given.dynamic.unwrap_or(1.0),
        });
        if let Some(given) = spec.uncertainty.as_ref().filter(|_| uncertainty.steady.min(uncertainty.dynamic) < 0.0) {
            return self.refuse(given, Error::input("an uncertainty factor cannot be negative"));
        }
        Ok(Case {
            name: name.to_string(),
            loading,
            keeps_histories: spec.keep != Some(KeepSpec::Peaks),
            refines: spec
                .transient
                .iter()
                .map(|times| times.refine)
                .chain(spec.sweep.iter().map(|grid| grid.refine))
                .any(|refine| refine == Some(true)),
            dwells: spec.sweep.as_ref().and_then(|grid| grid.hz.as_ref()).is_some_and(|hz| hz.len() < FEWEST_IN_GRID),
            uncertainty,
            membership: None,
            dopri5,
        })
    }

    fn transient(&mut self, spec: &CaseSpec, times: &At<TransientSpec>) -> Result<Loading> {
        let mut case = Transient::new(times.start.unwrap_or(0.0), times.dt, times.duration).at(self, times)?;
        let last = (case.samples() - 1) as f64 * times.dt;
        if times.duration - last > 1e-6 * times.dt {
            self.warnings.push(Code::TimeStep.warning(format!(
                "the duration is no multiple of `dt`, so the last sample is at t = {}",
                case.time(case.samples() - 1) as f32
            )));
        }
        for load in spec.loads.iter() {
            let signal = self.signal(load)?;
            let width = signal.width();
            case.loads.push(self.load(load, signal, width)?);
        }
        case.check(&mut self.warnings).at(self, times)?;
        let mut start = None;
        match spec.initial.as_deref() {
            Some(Shaped::Scalar(InitialWord::Static)) => case.initial = Initial::Static,
            Some(Shaped::Map(given)) => {
                let (displacement, velocity) = (self.initial(&given.displacement)?, self.initial(&given.velocity)?);
                start = Some(Box::new(InitialConditions { displacement, velocity }));
            }
            _ => {}
        }
        Ok(Loading::Transient { transient: case, start })
    }

    fn initial(&self, spec: &MotionSpec) -> Result<InitialMotion> {
        let mut whole = InitialMotion::default();
        for (name, values) in spec {
            let mut motion = InitialMotion::default();
            match (self.part_of(name)?, values.len()) {
                ((part, None), 3 | 6) => {
                    motion.parts.push((part, std::array::from_fn(|axis| values.get(axis).copied().unwrap_or(0.0))))
                }
                ((_, None), _) => {
                    return self
                        .refuse(values, Error::input("a whole component moves by [x, y, z] or [x, y, z, rx, ry, rz]"));
                }
                (_, count) => {
                    let dofs = self.dofs(std::slice::from_ref(name))?;
                    if count != 1 && count != dofs.len() {
                        return self
                            .refuse(values, Error::input(format!("{count} values are given for {} DOFs", dofs.len())));
                    }
                    motion.dofs.extend(
                        dofs.into_iter().zip(values.iter().cycle()).map(|((part, dof), &value)| (part, dof, value)),
                    );
                }
            }
            motion.check(&self.assembly).at(self, name)?;
            whole.dofs.extend(motion.dofs);
            whole.parts.extend(motion.parts);
        }
        Ok(whole)
    }

    fn random(&mut self, spec: &CaseSpec, band: &At<RandomSpec>) -> Result<Loading> {
        let mut case = Random::default();
        (case.from_hz, case.to_hz) = (band.from_hz, band.to_hz);
        for load in spec.loads.iter() {
            let psd = self.psd(load)?;
            let width = psd.width();
            case.loads.push(self.load(load, psd, width)?);
        }
        for cross in band.cross_spectra.iter() {
            let loads = cross.loads.map(|number| number.wrapping_sub(1));
            let spectrum = match (cross.coherence, cross.phase_deg, &cross.table) {
                (Some(coherence), phase, None) => CrossSpectrum::coherent(loads, coherence, phase.unwrap_or(0.0)),
                (None, None, Some(table)) => match self.table(table)? {
                    (hz, values) if values.len() == 2 * hz.len() => {
                        let (magnitude, phase) = values.chunks(2).map(|row| (row[0], row[1])).unzip();
                        CrossSpectrum::tabulated(loads, hz, magnitude, phase)
                    }
                    _ => Err(Error::input(
                        "a cross-spectrum's table has three columns: frequency, magnitude and phase in degrees",
                    )),
                },
                _ => Err(Error::input("a cross-spectrum takes `coherence` with `phase_deg`, or else a `table`")),
            };
            case.cross_spectra.push(spectrum.at(self, cross)?);
        }
        case.check().at(self, band)?;
        match band.sigma.unwrap_or(3.0) {
            sigma if sigma > 0.0 => Ok(Loading::Random { random: case, sigma }),
            _ => self.refuse(band, Error::input("`sigma` must be positive")),
        }
    }

    fn sweep(&mut self, spec: &CaseSpec, frequencies: &At<SweepSpec>) -> Result<Sweep> {
        let case = match **frequencies {
            SweepSpec { hz: Some(ref hz), from_hz: None, to_hz: None, points: None, spacing: None, .. } => {
                Sweep::at(hz.to_vec())
            }
            SweepSpec {
                hz: None, from_hz: Some(from), to_hz: Some(to), points: Some(points), spacing: how, ..
            } => Sweep::between(from, to, points, spacing(how)),
            _ => Err(Error::input("a sweep takes `from_hz`, `to_hz` and `points`, or else a list `hz`")),
        };
        let mut case = case.at(self, frequencies)?;
        for load in spec.loads.iter() {
            let harmonic = self.harmonic(load)?;
            let width = harmonic.width();
            case.loads.push(self.load(load, harmonic, width)?);
        }
        Ok(case)
    }
}
