//! Families of cases: one for each file of a glob, each point of a grid, and each random draw.

use std::path::Path;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use super::{Blame, Resolver};
use crate::cases::{Membership, Parameter};
use crate::job::spec::{CaseSpec, LoadSpec, Variable, VariationSpec};
use crate::job::yaml::{At, Shaped, Short};
use crate::{Code, Error, Result};

pub(super) const MOST_CASES: usize = 1_000_000;

/// What a family varies in one load.
#[derive(Clone, Copy, PartialEq)]
enum Slot {
    Table,
    Scale,
    Delay,
}

enum Values {
    Listed(Vec<Parameter>),
    Uniform([f64; 2]),
    Normal([f64; 2]),
}

/// One thing that varies, and the loads that share it.
struct Axis {
    slots: Vec<(usize, Slot)>,
    values: Values,
}

/// One case of a family.
pub(super) struct Member {
    pub(super) name: String,
    pub(super) spec: CaseSpec,
    pub(super) membership: Membership,
}

/// A case with what varies in it.
pub(super) struct Family<'a> {
    name: &'a str,
    spec: &'a CaseSpec,
    axes: Vec<Axis>,
    draws: usize,
    limit: [f64; 2],
}

fn table_file(load: &mut LoadSpec) -> Option<&mut String> {
    match &mut load.table.as_mut().or(load.psd.as_mut())?.2 {
        Shaped::Scalar(Short(file)) | Shaped::Map(file) => Some(&mut file.file),
        Shaped::List(_) => None,
    }
}

fn variation(spec: &VariationSpec) -> Result<Values> {
    let numbers = |values: &mut dyn Iterator<Item = f64>| Values::Listed(values.map(Parameter::Number).collect());
    match (&spec.values, (spec.from, spec.to, spec.count), spec.uniform, spec.normal) {
        (Some(values), (None, None, None), None, None) if !values.is_empty() => {
            Ok(numbers(&mut values.iter().copied()))
        }
        (None, (Some(from), Some(to), Some(count @ 2..=MOST_CASES)), None, None) => {
            Ok(numbers(&mut (0..count).map(|step| from + (to - from) * step as f64 / (count - 1) as f64)))
        }
        (None, (None, None, None), Some(ends), None) if ends[0] <= ends[1] => Ok(Values::Uniform(ends)),
        (None, (None, None, None), None, Some(moments)) if moments[1] >= 0.0 => Ok(Values::Normal(moments)),
        _ => Err(Code::TooLarge.input(format!(
            "a value that varies is one of `values: [...]`; `from`, `to` and a `count` of 2 to {MOST_CASES}; \
             `uniform: [low, high]`; `normal: [mean, deviation]`"
        ))),
    }
}

impl Resolver<'_> {
    /// `None` if nothing varies.
    pub(super) fn family<'a>(&self, name: &'a At<String>, spec: &'a CaseSpec) -> Result<Option<Family<'a>>> {
        let (mut axes, mut shared): (Vec<Axis>, Vec<(String, usize)>) = Default::default();
        for (index, load) in spec.loads.iter().enumerate() {
            let pattern = table_file(&mut LoadSpec::clone(load)).cloned();
            let pattern =
                pattern.filter(|typed| typed.contains(['*', '?', '[']) && !self.document.resolve(typed).exists());
            let varied = |slot: Slot, value: &'a Option<Variable>| match value.as_ref().map(|at| (at, &**at)) {
                Some((at, Shaped::Map(how))) => Some((slot, how.name.clone(), variation(how).at(self, at))),
                _ => None,
            };
            let files = pattern.map(|pattern| {
                (Slot::Table, Some(format!("/{pattern}")), self.matching_files(&pattern).at(self, load))
            });
            for (slot, key, values) in
                [files, varied(Slot::Scale, &load.scale), varied(Slot::Delay, &load.delay)].into_iter().flatten()
            {
                match shared.iter().find(|known| Some(&known.0) == key.as_ref()) {
                    Some(&(_, axis)) => axes[axis].slots.push((index, slot)),
                    None => {
                        shared.extend(key.map(|key| (key, axes.len())));
                        axes.push(Axis { slots: vec![(index, slot)], values: values? });
                    }
                }
            }
        }
        let is_random = axes.iter().any(|axis| !matches!(axis.values, Values::Listed(_)));
        let draws = match &spec.monte_carlo {
            Some(given) if !is_random || given.draws == 0 => {
                return self.refuse(
                    given,
                    Error::input(
                        "`monte_carlo` needs some draws, and a `scale` or `delay` that is `uniform` or `normal`",
                    ),
                );
            }
            None if is_random => {
                return self
                    .refuse(name, Error::input("random values need `monte_carlo: {draws: N, seed: S}` on the case"));
            }
            given => given.as_ref().map_or(1, |given| given.draws),
        };
        let limit = spec.statistics.as_ref().map_or([0.99, 0.9], |given| [given.probability, given.confidence]);
        if let Some(given) = spec
            .statistics
            .as_ref()
            .filter(|_| axes.is_empty() || !limit.iter().all(|share| (0.5..1.0).contains(share)))
        {
            return self.refuse(given, Error::input("`statistics` is for a family of cases, and takes fractions from 0.5 to below 1, as in 0.99 and 0.9"));
        }
        Ok((!axes.is_empty()).then_some(Family { name, spec, axes, draws, limit }))
    }

    /// The files whose paths match, in order of their names.
    fn matching_files(&self, pattern: &str) -> Result<Values> {
        let pattern = pattern.replace('\\', "/");
        let mut found = vec![if pattern.starts_with('/') { "/".to_owned() } else { String::new() }];
        for step in pattern.split('/').filter(|step| !step.is_empty()) {
            let glob = globset::Glob::new(step).map_err(|error| Error::input(error.to_string()))?.compile_matcher();
            let extend = |folder: &String| {
                let listing =
                    std::fs::read_dir(self.document.resolve(folder).join(".")).into_iter().flatten().flatten();
                let names = listing.filter_map(|entry| entry.file_name().into_string().ok());
                let is_hidden = |name: &String| name.starts_with('.') && !step.starts_with('.');
                let names: Vec<String> = match step.contains(['*', '?', '[']) {
                    true => names.filter(|name| glob.is_match(name) && !is_hidden(name)).collect(),
                    false => vec![step.to_owned()],
                };
                Vec::from_iter(names.into_iter().map(|name| Path::new(folder).join(name).display().to_string()))
            };
            found = found.iter().flat_map(extend).collect();
        }
        found.retain(|path| self.document.resolve(path).is_file());
        found.sort_unstable();
        if found.is_empty() {
            return Err(Code::FileNotFound
                .input(format!("no file matches `{pattern}`"))
                .help("paths are relative to the job file"));
        }
        Ok(Values::Listed(found.into_iter().map(Parameter::File).collect()))
    }
}

impl Family<'_> {
    pub(super) fn len(&self) -> usize {
        let listed =
            self.axes.iter().map(|axis| if let Values::Listed(values) = &axis.values { values.len() } else { 1 });
        listed.fold(self.draws, usize::saturating_mul)
    }

    /// The last axis varies fastest, and the draws faster still.
    pub(super) fn member(&self, index: usize) -> Member {
        let (draw, mut point) = (index % self.draws, index / self.draws);
        let (mut spec, mut parameters, mut suffixes) = (self.spec.clone(), Vec::new(), Vec::new());
        for (number, axis) in self.axes.iter().enumerate().rev() {
            let value = match &axis.values {
                Values::Listed(values) => {
                    let at = point % values.len();
                    point /= values.len();
                    suffixes.push(suffix(values, at));
                    values[at].clone()
                }
                Values::Uniform([low, high]) => Parameter::Number(low + (high - low) * self.uniforms(draw, number)[0]),
                Values::Normal([mean, deviation]) => {
                    let [radius, turn] = self.uniforms(draw, number);
                    Parameter::Number(
                        mean + deviation
                            * libm::sqrt(-2.0 * libm::log(radius))
                            * libm::cos(std::f64::consts::TAU * turn),
                    )
                }
            };
            for &(load, slot) in &axis.slots {
                let own = &mut spec.loads.0[load].2;
                let (key, place) =
                    if slot == Slot::Scale { ("scale", &mut own.scale) } else { ("delay", &mut own.delay) };
                match &value {
                    Parameter::Number(number) => place.iter_mut().for_each(|place| place.2 = Shaped::Scalar(*number)),
                    Parameter::File(file) => table_file(own).into_iter().for_each(|place| place.clone_from(file)),
                }
                parameters.push((
                    format!("load{}_{}", load + 1, if slot == Slot::Table { "table" } else { key }),
                    value.clone(),
                ));
            }
        }
        suffixes.reverse();
        suffixes.extend(self.spec.monte_carlo.as_ref().map(|_| format!("{:04}", draw + 1)));
        let name = format!("{}-{}", self.name, suffixes.join("-"));
        let (family, limit) = (self.name.to_owned(), self.limit);
        Member { name, spec, membership: Membership { family, limit, is_sample: self.is_sample(), parameters } }
    }

    /// Draws and records are a sample of something. Chosen numbers are not, unless the job says so.
    fn is_sample(&self) -> bool {
        let is_grid = |axis: &Axis| matches!(&axis.values, Values::Listed(values) if matches!(values[..], [Parameter::Number(_), _, ..]));
        self.spec.statistics.is_some() || !self.axes.iter().any(is_grid)
    }

    /// Two numbers between 0 and 1 that depend on the seed, the draw and the variable, and on nothing else.
    fn uniforms(&self, draw: usize, variable: usize) -> [f64; 2] {
        let mut key = [0; 32];
        let words = [self.spec.monte_carlo.as_ref().map_or(0, |given| given.seed), draw as u64, variable as u64];
        key.chunks_mut(8).zip(words).for_each(|(bytes, word)| bytes.copy_from_slice(&word.to_le_bytes()));
        let mut random = ChaCha8Rng::from_seed(key);
        [(); 2].map(|()| ((random.next_u64() >> 12) as f64 + 0.5) / (1_u64 << 52) as f64)
    }
}

/// What tells one value of an axis from its others in a case's name.
fn suffix(values: &[Parameter], at: usize) -> String {
    let Parameter::File(file) = &values[at] else { return format!("{:01$}", at + 1, values.len().to_string().len()) };
    // The paths are sorted, so the first and the last share just what all do.
    let ends = [0, values.len() - 1]
        .map(|end| if let Parameter::File(file) = &values[end] { file.split('/') } else { "".split('/') });
    let [first, last] = ends;
    let shared = first.zip(last).take_while(|(a, b)| a == b).count().min(file.matches('/').count());
    let own = file.split('/').skip(shared).collect::<Vec<_>>().join("-");
    own.rsplit_once('.').map_or(&own[..], |split| split.0).replace(char::is_control, " ")
}
