//! Warns of each way in which a run would differ from a simulation of the plant.

use super::PlantRequest;
use super::ports::{Column, Row};
use crate::cases::{Case, Loading, Uncertainty};
use crate::job::Job;
use crate::reduction::hertz;
use crate::response::{Initial, Prescribed};
use crate::state_space::{Kind, StateSpace};
use crate::{Code, Warnings};

/// The names of those that `fit`, as "case a" or "case a and 3 more".
fn some_of(cases: &[&Case], fit: impl Fn(&Case) -> bool) -> Option<String> {
    let mut names = cases.iter().filter(|case| fit(case)).map(|case| &case.name);
    let first = names.next()?;
    Some(match names.count() {
        0 => format!("case {first}"),
        more => format!("case {first} and {more} more"),
    })
}

/// The first of some (channel, input) pairs that the plant has, in words.
fn first_path(pairs: impl IntoIterator<Item = (usize, usize)>, (columns, rows): (&[Column], &[Row])) -> Option<String> {
    pairs.into_iter().find_map(|(channel, index)| {
        let column = columns.iter().find(|column| column.index == index)?;
        let row = &rows[rows.binary_search_by_key(&channel, |row| row.channel).ok()?];
        Some(format!("from `{}` to `{}`", column.port.name, row.port.name))
    })
}

impl Job {
    pub(super) fn plant_caveats(
        &self,
        model: &StateSpace,
        request: &PlantRequest<'_>,
        cases: &[&Case],
        ports: (&[Column], &[Row]),
        warnings: &mut Warnings,
    ) {
        for name in self.analysis.ports.joints.iter().map(|joint| &joint.name) {
            warnings.push(Code::StateSpaceDiffers.warning(format!(
                "joint {name} is nonlinear, and the state space is that of the structure without it; \
                 close the loop from the output `joint {name} stretch` to the input `joint {name} force`"
            )));
        }
        if let Some(which) =
            some_of(cases, |case| case.uncertainty != Uncertainty::NONE).filter(|_| !request.uncertainty)
        {
            warnings.push(Code::StateSpaceDiffers.warning(format!(
                "the `uncertainty` of {which} is not in the state space; `--uncertainty` puts it in"
            )));
        }
        let is_not_acceleration = |case: &Case| case.loading.inputs().iter().any(|load| load.1 != Prescribed::Input);
        if let Some(which) = some_of(cases, is_not_acceleration) {
            warnings.push(Code::StateSpaceDiffers.warning(format!(
                "the input for driven supports is their acceleration, not the velocity or displacement that is given in {which}"
            )));
        }
        let is_not_at_rest = |case: &Case| matches!(&case.loading, Loading::Transient { transient, start } if start.is_some() || transient.initial != Initial::Rest);
        if let Some(which) = some_of(cases, is_not_at_rest) {
            warnings.push(
                Code::StateSpaceDiffers
                    .warning(format!("a state of zero is rest; the `initial` of {which} is not in the state space")),
            );
        }
        if model.hysteresis.is_some() {
            warnings.push(Code::StateSpaceDiffers.warning(
                "hysteretic damping has no state space; its viscous equivalent b = g k / w is used, \
                 as in transients, so the frequency response differs from a sweep's",
            ));
        }
        let left_out = first_path(model.improper.iter().copied(), ports)
            .map(|path| format!("{path}, motion without mass follows the rate of the load"))
            .or_else(|| {
                first_path(model.with_residual_rates(), ports).map(|path| {
                    format!(
                        "the dropped modes' share of velocity and acceleration, as {path}, follows the rate of the load"
                    )
                })
            });
        if let Some(what) = left_out {
            warnings.push(Code::StateSpaceDiffers.warning(format!(
                "{what}; A, B, C and D leave that out, as transients do, while sweeps add the continuous model's s D1 + s^2 D2"
            )));
        }
        if model.steady_rates.is_some() {
            warnings.push(Code::StateSpaceDiffers.warning(
                "a damper acts on something without mass, whose velocity and acceleration are given as in transients; \
                 a sweep's differ at high frequencies, even with D1 and D2",
            ));
        }
        if let Some((dt, _)) = request.sampling {
            let aliased = model.stiffness.iter().zip(&model.kinds);
            let aliased = aliased.filter(|&(&k, &kind)| kind == Kind::Elastic && hertz(k) * dt > 0.5).count();
            if aliased > 0 {
                warnings.push(Code::StateSpaceDiffers.warning(format!(
                    "{aliased} of the modes are above half the sampling rate, {} {}; the samples are exact, but those modes alias",
                    (0.5 / dt) as f32,
                    self.units.frequency()
                )));
            }
        }
    }
}
