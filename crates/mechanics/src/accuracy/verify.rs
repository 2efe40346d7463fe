//! The true error: a reduced model beside the unreduced one, in its modes and its responses.

use std::time::Instant;

use super::direct::{Direct, damper_supports};
use super::record::Response;
use super::{ResponseDifference, Study};
use crate::cases::{Case, CaseKind, Loading, Model, Uncertainty};
use crate::linalg::{Matrix, dense};
use crate::reduction::{METHODS, Method, ModeChoice, Reduction, hertz, whole_counts};
use crate::response::{Harmonic, Sweep, mixing};
use crate::system::{System, SystemOptions};
use crate::{Code, Result, Setting, Warnings, text};

/// The most modes that are compared.
const MAX_MODES: usize = 100;

/// The most values of one response that are held in memory.
const MAX_VALUES: usize = 50_000_000;

/// The time step is short enough when halving it changes a channel by less than this share of the
/// reduced model's error, or this fraction of the channel's size.
const SHARE_OF_ERROR: f64 = 0.05;
const NEGLIGIBLE: f64 = 1e-5;

/// Until the step resolves the modes that ring, the error left in the unreduced answer can be this many times its last change.
const STEP_MARGIN: f64 = 3.0;

/// The modes that a part without any gets when other methods are tried on it.
const DEFAULT_MODES: usize = 10;

/// An elastic mode of the reduced system, and the one of the same rank of the unreduced.
pub struct ModePair {
    /// Counted from 1, rigid modes included.
    pub number: usize,
    pub hz: f64,
    pub true_hz: f64,
    /// Hurty's estimate of the relative error; NaN where it cannot be trusted.
    pub estimate: f64,
    /// The modal assurance criterion by mass, against all true modes of that frequency.
    pub mac: f64,
}

/// One case, by channel. The errors are fractions of the size.
pub struct CaseErrors {
    pub name: String,
    /// What the size is: "peak" or "rms".
    pub measure: &'static str,
    pub sizes: Vec<f64>,
    pub estimated: Vec<f64>,
    pub actual: Vec<f64>,
    /// For a transient, how much the last halving of the step changed the unreduced answer.
    pub step: Option<Vec<f64>>,
}

/// One method on every reduced part.
pub struct MethodTrial {
    pub method: &'static str,
    /// An error says why the method does not apply.
    pub outcome: Result<MethodResult>,
}

pub struct MethodResult {
    pub coordinates: usize,
    /// The largest true error.
    pub error: f64,
    /// To reduce, couple and run.
    pub seconds: f64,
}

/// A reduced model against the unreduced one.
pub struct Verification {
    /// The coordinates of the reduced and of the unreduced system.
    pub coordinates: [usize; 2],
    pub modes: Vec<ModePair>,
    pub cases: Vec<CaseErrors>,
    pub methods: Vec<MethodTrial>,
}

/// The unreduced response in one case, with the step's effect on it.
type Truth = (Response, Option<Vec<f64>>);

/// What errors are measured by, for each case.
#[derive(Clone, Copy)]
struct Scale<'a> {
    differences: &'a [ResponseDifference],
    grids: &'a [Vec<f64>],
}

impl CaseErrors {
    /// The channels whose true error is no more than the unreduced answer's own.
    pub fn unresolved(&self) -> impl Iterator<Item = usize> {
        let steps = self.step.iter().flatten().enumerate();
        steps
            .filter(|&(channel, &step)| STEP_MARGIN * step > self.actual[channel] && step > 10.0 * NEGLIGIBLE)
            .map(|entry| entry.0)
    }
}

impl Verification {
    /// The first case with a true error that is surely above `accuracy`.
    pub fn case_beyond(&self, accuracy: f64) -> Option<&str> {
        let is_beyond = |case: &&CaseErrors| {
            let margin = |channel: usize| case.step.as_ref().map_or(0.0, |step| STEP_MARGIN * step[channel]);
            case.actual.iter().enumerate().any(|(channel, error)| error - margin(channel) > accuracy)
        };
        self.cases.iter().find(is_beyond).map(|case| &case.name[..])
    }
}

impl Study<'_> {
    /// Compares a system with the unreduced assembly. Uncertainty factors are left out of both.
    pub(crate) fn verify(&self, system: &System, with_methods: bool, stage: &dyn Fn(&str)) -> Result<Verification> {
        let cases =
            Vec::from_iter(self.cases.iter().map(|&case| Case { uncertainty: Uncertainty::NONE, ..case.clone() }));
        let study = Study { cases: cases.iter().collect(), all_cases: Vec::new(), ..*self };
        if with_methods && system.assembly.parts.iter().all(|part| part.reduction == Reduction::None) {
            return Err(Code::Reduction
                .input(text!["no component has a ", Setting::Reduction, ", so there are no methods to compare"])
                .help("give one a reduction with the number of modes to try"));
        }
        let baseline = Model { system, space: &study.space(system)? };
        stage("estimating the error");
        // Even where nothing was dropped, the difference tells which channels are only round-off.
        let enriched = study.enriched(system, &study.sources(system))?;
        let (differences, grids) = (study.differences(baseline, enriched.model())?, study.grids(enriched.model())?);
        let is_long =
            |(case, grid): &(&&Case, &Vec<f64>)| case.loading.samples(grid) * baseline.space.channels() > MAX_VALUES;
        if let Some((case, _)) = study.cases.iter().zip(&grids).find(is_long) {
            return Err(Code::TooLarge
                .input(format!("case {} has more than {MAX_VALUES} values, too many to compare", case.name))
                .help("verify a shorter run, or fewer channels"));
        }
        let responses = study.responses(baseline, &grids)?;
        let scale = Scale { differences: &differences, grids: &grids };

        stage("solving the unreduced model");
        let count = system.modes.eigenvalues.len().min(MAX_MODES);
        let direct = Direct::new(&study, system, count + super::estimate::SPARE_MODES)?;
        let truths = study.truths(&direct, baseline, &responses, scale, stage)?;
        let errors = |(index, case): (usize, &&Case)| {
            let (sizes, (truth, step)) = (case.loading.sizes(&scale.grids[index], &responses[index]), &truths[index]);
            let relative =
                |difference: Vec<f64>| scale.differences[index].with_true(difference).relative_errors(&sizes);
            CaseErrors {
                name: case.name.to_owned(),
                measure: if case.loading.kind() == CaseKind::Random { "rms" } else { "peak" },
                estimated: scale.differences[index].relative_errors(&sizes),
                actual: relative(case.loading.sizes(&scale.grids[index], &(&responses[index] - truth))),
                step: step.clone().map(relative),
                sizes,
            }
        };
        let cases = study.cases.iter().enumerate().map(errors).collect();
        let methods = if with_methods { study.methods(system, truths, scale, stage)? } else { Vec::new() };
        let modes = pair_modes(system, &direct.system, count);
        Ok(Verification { coordinates: [system.coordinates(), direct.system.coordinates()], modes, cases, methods })
    }

    /// The unreduced responses, with steps short enough to judge the `responses` of `baseline`.
    fn truths(
        &self,
        direct: &Direct,
        baseline: Model<'_>,
        responses: &[Response],
        scale: Scale<'_>,
        stage: &dyn Fn(&str),
    ) -> Result<Vec<Truth>> {
        let truth = |(index, case): (usize, &&Case)| {
            let (response, difference, grid) = (&responses[index], &scale.differences[index], &scale.grids[index]);
            stage(&format!("solving case {} unreduced", case.name));
            let (loading, patterns) = (&case.loading, case.loading.patterns(baseline.space)?);
            let sizes = loading.sizes(grid, response);
            let is_enough = |truth: &Response, changes: &[f64]| {
                let errors = loading.sizes(grid, &(response - truth));
                let allowed =
                    |c: usize| (SHARE_OF_ERROR * errors[c]).max(NEGLIGIBLE * sizes[c]).max(difference.round_off(c));
                changes.iter().enumerate().all(|(channel, &change)| change <= allowed(channel))
            };
            Ok(match loading {
                Loading::Transient { transient: case, start } => {
                    // A step too long for a mode damps it out, and two such steps would agree.
                    let kept = baseline.system.modes.eigenvalues.last().map_or(0.0, |eigenvalue| eigenvalue.sqrt());
                    let omega = kept.max(case.pace()).min(8.0 / case.dt());
                    let (truth, changes) = direct.transient((case, start.as_deref()), &patterns, omega, &is_enough)?;
                    (truth, Some(changes))
                }
                Loading::Sweep(case) => (direct.sweep(case, &patterns)?, None),
                Loading::Random { random: case, .. } => {
                    let solve =
                        |sweep: &Sweep| direct.sweep(sweep, &mixing(baseline.space, &sweep.loads, Harmonic::width)?);
                    (case.responses(baseline.space, grid, solve)?, None)
                }
            })
        };
        self.cases.iter().enumerate().map(truth).collect()
    }

    /// Tries each method on all the reduced parts, with the numbers of modes that they have now.
    fn methods(
        &self,
        baseline: &System,
        truths: Vec<Truth>,
        scale: Scale<'_>,
        stage: &dyn Fn(&str),
    ) -> Result<Vec<MethodTrial>> {
        // Modal damping is of a method's own modes, so methods can differ in their unreduced model.
        let mut known = vec![(damper_supports(&baseline.assembly)?, truths)];
        let kept =
            baseline.modes.next.map_or(ModeChoice::All, |_| ModeChoice::Lowest(baseline.modes.eigenvalues.len()));
        let options = SystemOptions { modes: kept, ..self.options.clone() };
        let mut attempt = |method: &Method| {
            let mut assembly = baseline.assembly.clone();
            // A reduction that is read back would not be timed.
            assembly.cache = None;
            for (part, reduced) in
                assembly.parts.iter_mut().zip(&baseline.reduced).filter(|entry| entry.0.reduction != Reduction::None)
            {
                let count = part.reduction.modes().map_or(DEFAULT_MODES, |_| reduced.eigenvalues.len());
                if method.name != part.reduction.method().name {
                    part.reduction = method.with(ModeChoice::Lowest(count), Vec::new());
                }
            }
            let clock = Instant::now();
            let system = assembly.solve(&options, &mut Warnings::new())?;
            let model = Model { system: &system, space: &self.space(&system)? };
            let responses = self.responses(model, scale.grids)?;
            let seconds = clock.elapsed().as_secs_f64();

            let supports = damper_supports(&assembly)?;
            let at = known.iter().position(|entry| entry.0 == supports).unwrap_or(known.len());
            if at == known.len() {
                known.push((supports, self.truths(&Direct::new(self, &system, 1)?, model, &responses, scale, stage)?));
            }
            let errors = self.cases.iter().enumerate().flat_map(|(index, case)| {
                let difference = case.loading.sizes(&scale.grids[index], &(&responses[index] - &known[at].1[index].0));
                scale.differences[index]
                    .with_true(difference)
                    .relative_errors(&case.loading.sizes(&scale.grids[index], &responses[index]))
            });
            Ok(MethodResult { coordinates: system.coordinates(), error: errors.fold(f64::NAN, f64::max), seconds })
        };
        let trial = |method: &Method| {
            let name = method.name;
            stage(&format!("trying {name}"));
            MethodTrial { method: name, outcome: attempt(method) }
        };
        Ok(METHODS.iter().copied().filter(|method| method.name != Reduction::None.method().name).map(trial).collect())
    }
}

/// The lowest `count` elastic modes of a reduced system beside those of the unreduced.
fn pair_modes(baseline: &System, whole: &System, count: usize) -> Vec<ModePair> {
    let (count, found) = (count.min(whole.modes.eigenvalues.len()), whole.modes.eigenvalues.len().min(2 * MAX_MODES));
    let (ours, theirs) = (
        baseline.free.mul(&baseline.modes.shapes.columns(0..count)),
        whole.free.mul(&whole.modes.shapes.columns(0..found)),
    );
    let (mut overlap, mut masses) = (Matrix::zeros(count, found), vec![0.0; count]);
    for id in baseline.part_ids() {
        let shapes = baseline.expand(id, &ours);
        let momenta = baseline.assembly.part(id).component.mass.tr_mul(&shapes);
        overlap += dense::tr_mul(&momenta, &whole.expand(id, &theirs));
        masses.iter_mut().enumerate().for_each(|(j, mass)| *mass += shapes.column(j).dot(&momenta.column(j)));
    }
    let (stops, estimates) = (whole_counts(&whole.modes.eigenvalues[..found], None), baseline.frequency_errors());
    let pair = |mode: usize| {
        let at = stops.partition_point(|&stop| stop <= mode);
        let same = at.checked_sub(1).map_or(0, |before| stops[before])..stops[at];
        let estimate = estimates[baseline.rigid_modes() + mode];
        ModePair {
            number: baseline.rigid_modes() + mode + 1,
            hz: hertz(baseline.modes.eigenvalues[mode]),
            true_hz: hertz(whole.modes.eigenvalues[mode]),
            estimate: if estimate.trusted { estimate.estimate } else { f64::NAN },
            mac: same.map(|other| overlap[(mode, other)].powi(2)).sum::<f64>() / masses[mode],
        }
    };
    (0..count).map(pair).collect()
}
