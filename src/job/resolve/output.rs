//! The job's outputs.

use super::scaling::Scaling;
use super::{Blame, Resolver};
use crate::analysis::OutputInfo;
use crate::cases::{Case, Loading};
use crate::job::spec::{Dofs, OutputSpec, RigidMotionSpec, ShockSpec};
use crate::job::units::Reading;
use crate::job::yaml::{At, Named};
use crate::model::Direction;
use crate::response::{ShockSpectrum, Spacing, Sweep};
use crate::state_space::{Output, RigidPart};
use crate::{Code, Error, Result};

fn shock_spectrum(spec: &ShockSpec) -> Result<ShockSpectrum> {
    let hz = match (&spec.hz, spec.from_hz, spec.to_hz, spec.points) {
        (Some(hz), None, None, None) => hz.to_vec(),
        (None, Some(from), Some(to), points) => {
            let points = points.unwrap_or((12.0 * (to / from).log2()).round().clamp(1.0, 1e4) as usize + 1);
            Sweep::between(from, to, points, Spacing::Log)?.hz().to_vec()
        }
        _ => return Err(Error::input("a shock spectrum takes `from_hz` and `to_hz`, or else a list `hz`")),
    };
    match (spec.ratio, spec.q) {
        (Some(_), Some(_)) => Err(Error::input("give `ratio` or `q`, not both")),
        (ratio, q) => ShockSpectrum::new(hz, ratio.unwrap_or(0.5 / q.unwrap_or(10.0))),
    }
}

impl Resolver<'_> {
    pub(super) fn outputs(&mut self, specs: &Named<At<OutputSpec>>) -> Result<(Vec<Output>, Vec<OutputInfo>)> {
        let resolve = |(name, spec): (&At<String>, &At<OutputSpec>)| {
            self.check_name(name, "output", &["time", "frequency_hz"])?;
            self.within(&format!("output {}", **name), |this| this.output(name, spec))
        };
        specs.iter().map(resolve).collect()
    }

    fn output(&mut self, name: &At<String>, spec: &At<OutputSpec>) -> Result<(Output, OutputInfo)> {
        let is_motion = spec.displacement.is_some() || spec.velocity.is_some() || spec.acceleration.is_some();
        let kinds = [
            ("displacement`, `velocity`, `acceleration", is_motion),
            ("interface_force", spec.interface_force.is_some()),
            ("reaction", spec.reaction.is_some()),
            ("joint_force", spec.joint_force.is_some()),
            ("joint_stretch", spec.joint_stretch.is_some()),
        ];
        self.one_of(name, "an output", &kinds)?;
        if let Some(only) = spec.only.as_ref().filter(|_| spec.interface_force.is_none()) {
            return self.refuse(only, Error::input("`only` goes with `interface_force`"));
        }
        let (mut output, mut readings) = match (&spec.interface_force, &spec.reaction) {
            (Some(part), _) => (self.interface_force(part, spec.only.as_ref())?, None),
            (_, Some(list)) => {
                let supports = self.supports(list)?;
                self.used_supports.extend(&supports);
                (Output::reaction(supports), None)
            }
            _ => match spec.joint_force.as_ref().or(spec.joint_stretch.as_ref()) {
                Some(joint) => self.joint_output(spec, joint)?,
                None => self.motion(spec)?,
            },
        };
        if let Some(dofs) = output.force_dofs(&self.assembly) {
            let directions = if spec.about.is_some() {
                Direction::SPATIAL.to_vec()
            } else {
                dofs.iter().map(|entry| entry.1.direction).collect()
            };
            readings = Some(directions.into_iter().map(Reading::Force).collect());
        }
        if spec.relative == Some(true) {
            output = output.relative();
        }
        if let Some(point) = spec.about {
            output = output.net_about(point);
        }
        output = output.with_rigid(match spec.rigid_motion {
            None | Some(RigidMotionSpec::True) => RigidPart::All,
            Some(RigidMotionSpec::Acceleration) => RigidPart::Acceleration,
            Some(RigidMotionSpec::False) => RigidPart::None,
        });
        let mut labels = output.labels(&self.assembly).at(self, spec)?;
        if labels.is_empty() {
            return self.refuse(spec, Error::input("the output has no channels"));
        }
        if let Some(given) = &spec.labels {
            if given.len() != labels.len() || given.iter().any(|label| label.contains('\0')) {
                return self.refuse(
                    given,
                    Error::input(format!("{} labels are given, but there are {} channels", given.len(), labels.len())),
                );
            }
            labels = given.to_vec();
        }
        let Scaling { factors, units } = self.scaling(spec, readings.as_deref(), labels.len())?;
        let output = self.accelerometer(spec, output)?.scaled(factors);
        Ok((output, OutputInfo { name: name.to_string(), labels, units }))
    }

    /// Each output's shock spectrum, with a warning if a case samples too coarsely for it.
    pub(super) fn spectra(
        &mut self,
        specs: &Named<At<OutputSpec>>,
        cases: &[Case],
    ) -> Result<Vec<Option<ShockSpectrum>>> {
        let step =
            |case: &Case| if let Loading::Transient { transient, .. } = &case.loading { transient.dt() } else { 0.0 };
        let coarsest = cases.iter().filter(|case| !case.refines).map(step).fold(0.0, f64::max);
        let mut spectra = Vec::new();
        for (name, spec) in specs {
            let spectrum = spec.shock_spectrum.as_ref().map(|spec| shock_spectrum(spec).at(self, spec)).transpose()?;
            if spectrum.iter().flat_map(ShockSpectrum::hz).any(|hz| hz * coarsest > 0.100_001) {
                self.warnings.push(Code::TimeStep.warning(format!(
                    "output {}: above {} Hz its shock spectrum has fewer than ten samples a cycle, and can be over 5 % low; shorten `dt`, or add `refine: true`",
                    **name,
                    (0.1 / coarsest) as f32
                )));
            }
            spectra.push(spectrum);
        }
        Ok(spectra)
    }

    fn interface_force(&self, part: &At<String>, only: Option<&At<Dofs>>) -> Result<Output> {
        let id = self.part_named(part).at(self, part)?;
        let Some(only) = only else { return Ok(Output::interface_force(id)) };
        let dofs = self.dofs(only)?;
        if dofs.iter().any(|entry| entry.0 != id) {
            return self.refuse(only, Error::input(format!("`only` lists DOFs of {} alone", **part)));
        }
        Ok(Output::interface_force_at(id, dofs.into_iter().map(|entry| entry.1).collect()))
    }

    /// The sum of the terms, and what each channel holds if they are DOFs.
    fn motion(&mut self, spec: &At<OutputSpec>) -> Result<(Output, Option<Vec<Reading>>)> {
        let kinds = [Output::displacement, Output::velocity, Output::acceleration];
        let mut sum: Option<(Output, Option<Vec<Reading>>)> = None;
        for (order, term) in [&spec.displacement, &spec.velocity, &spec.acceleration].into_iter().enumerate() {
            let Some(term) = term else { continue };
            let (selection, dofs) = self.selection(term, true)?;
            let selection = self.in_own_time(term, selection, order)?;
            self.observed.extend(dofs.iter().flatten());
            let readings =
                dofs.map(|dofs| dofs.iter().map(|entry| Reading::Motion(entry.1.direction, order)).collect());
            sum = Some(match sum {
                None => (kinds[order](selection), readings),
                Some((earlier, _)) => (earlier.plus(kinds[order](selection)).at(self, term)?, None),
            });
        }
        sum.ok_or_else(|| Error::input("the output has nothing to compute"))
    }
}
