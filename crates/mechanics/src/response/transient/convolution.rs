//! Many cases on few inputs: convolution with the discrete impulse responses, by FFT.
//!
//! A load that is linear between samples is a sum of triangles, one on each sample, of which the
//! first is only a half. With `h` and `g` the responses to a triangle and to that half,
//!
//! ```text
//! y[k] = g[k] f[0] + sum over j >= 1 of h[k - j] f[j]
//! ```
//!
//! which is as exact as stepping, and whose cost for each case does not depend on the number of
//! modes.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use indexmap::IndexMap;
use rayon::prelude::*;

use super::spectra::{Aligned, Convolver, Extremes, Group, MAX_LANES};
use super::stepping::{Stepping, overflow};
use super::transform::Transform;
use super::{Initial, Transient, TransientSolver};
use crate::Result;
use crate::linalg::{Matrix, dense};
use crate::response::load::mixing;
use crate::response::peaks::Bend;
use crate::response::{Load, Peaks, Signal};

/// The impulse responses of this many bytes' worth of channels are held at a time.
const KERNEL_BYTES: usize = 320 << 20;

/// The cases that share one pass over the impulse responses.
const BATCH: usize = 2 * MAX_LANES;

/// Cases that share their samples and their inputs, and that are cheaper to convolve than to step.
pub struct Campaign<'a> {
    solver: &'a TransientSolver<'a>,
    /// The cases' places in the list that they were found in.
    pub members: Vec<usize>,
    dt: f64,
    samples: usize,
    /// Each column of the inputs: the input, and its place within that.
    columns: Vec<(usize, usize)>,
    /// The length of the transforms.
    length: usize,
}

/// A convolver, and the workspaces that no thread is using.
struct Shop {
    convolver: Convolver,
    idle: Mutex<Vec<Aligned>>,
}

impl Shop {
    fn with<T>(&self, task: impl FnOnce(&Convolver, &mut [f64]) -> T) -> T {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let used = idle().pop();
        let mut work = used.unwrap_or_else(|| self.convolver.workspace());
        let result = task(&self.convolver, &mut work);
        idle().push(work);
        result
    }
}

impl<'a> TransientSolver<'a> {
    /// Groups those of `cases` that are best convolved.
    #[doc(hidden)]
    pub fn campaigns(&'a self, cases: &[Option<&Transient>]) -> Vec<Campaign<'a>> {
        let mut alike: IndexMap<(u64, usize, Vec<usize>), Vec<usize>> = IndexMap::new();
        for (index, case) in cases.iter().enumerate() {
            let Some(case) = case.filter(|case| case.initial == Initial::Rest) else { continue };
            let mut inputs: Vec<usize> = case.loads.iter().map(|load| load.input).collect();
            inputs.sort_unstable();
            inputs.dedup();
            alike.entry((case.dt().to_bits(), case.samples(), inputs)).or_default().push(index);
        }
        let group = |((dt, samples, inputs), members): ((u64, usize, Vec<usize>), Vec<usize>)| {
            let width = |input: usize| self.model.input_columns(input).map_or(0, |columns| columns.len());
            let columns =
                inputs.into_iter().flat_map(|input| (0..width(input)).map(move |column| (input, column))).collect();
            let length = Transform::length_for(samples);
            let mut campaign =
                Some(Campaign { solver: self, members, dt: f64::from_bits(dt), samples, columns, length })
                    .filter(Campaign::pays)?;
            let is_linear = |&index: &usize| {
                cases[index].is_some_and(|case| case.samplers(1).iter().all(|sampler| sampler.is_linear(samples - 1)))
            };
            campaign.members = campaign.members.par_iter().copied().filter(is_linear).collect();
            campaign.pays().then_some(campaign)
        };
        alike.into_iter().filter_map(group).collect()
    }
}

/// Whether a load's first sample is not zero.
fn starts_loaded(case: &Transient) -> bool {
    case.samplers(1).iter().any(|sampler| {
        let mut first = vec![0.0; sampler.width()];
        sampler.sample(sampler.segment_at(0), 0, &mut first);
        first.iter().any(|&value| value != 0.0)
    })
}

impl Campaign<'_> {
    fn channel_bytes(&self) -> usize {
        24 * self.columns.len() * self.length
    }

    /// The channels of each pass.
    fn passes(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let channels = self.solver.model.channels();
        let (groups, most) = (channels.div_ceil(MAX_LANES), KERNEL_BYTES / (MAX_LANES * self.channel_bytes()).max(1));
        let each = MAX_LANES * groups.div_ceil(groups.div_ceil(most.max(1)).max(1)).max(1);
        (0..channels).step_by(each).map(move |first| first..channels.min(first + each))
    }

    /// Compares the two ways, in operations of a matrix product.
    fn pays(&self) -> bool {
        let (inputs, cases, passes) =
            (self.columns.len() as f64, self.members.len() as f64, self.passes().count() as f64);
        let output_matrices = self.solver.banks.iter().flat_map(|bank| bank.output_matrices());
        let recovery = 2.0
            * self.samples as f64
            * output_matrices.map(|output_matrix| output_matrix.weights.len()).sum::<usize>() as f64;
        let advance = (self.samples * self.solver.model.order()) as f64 * (2.0 * inputs + 60.0);
        let transform = 6.0 * self.length as f64 * (self.length as f64).log2();
        let channels = self.solver.model.channels() as f64;
        let setting_up = inputs * (2.0 * (recovery + passes * advance) + 3.0 * channels * transform);
        let each = channels * (transform + 8.0 * inputs * self.length as f64) + passes * inputs * transform;
        // A group of channels must fit, and so must each thread's products for it.
        let group_bytes = MAX_LANES * self.channel_bytes().max(16 * MAX_LANES * self.length);
        inputs > 0.0
            && group_bytes <= KERNEL_BYTES
            && setting_up + self.members.len().next_multiple_of(MAX_LANES) as f64 * each
                < 0.8 * cases * (recovery + advance)
    }

    /// Runs some or all of the members, and hands each one's place in `cases` and its peaks to `deliver`.
    pub fn run(&self, cases: &[&Transient], deliver: &(dyn Fn(usize, &Peaks) -> Result<()> + Sync)) -> Result<()> {
        let shop = Shop { convolver: Convolver::new(self.samples, self.columns.len()), idle: Mutex::default() };
        let with_starts = cases.iter().any(|case| starts_loaded(case));
        let channels = self.solver.model.channels();
        let mut partial: Vec<Option<Peaks>> = vec![None; cases.len()];
        for pass in self.passes().filter(|_| !cases.is_empty()) {
            let kernels = self.kernels(&pass, with_starts, &shop)?;
            let mut finished: Vec<(usize, Peaks)> = Vec::new();
            let hand_over =
                |finished: &[(usize, Peaks)]| finished.iter().try_for_each(|(index, peaks)| deliver(*index, peaks));
            for first in (0..cases.len()).step_by(BATCH) {
                let some = &cases[first..cases.len().min(first + BATCH)];
                let (handed, found) = rayon::join(|| hand_over(&finished), || self.convolve(&kernels, some, &shop));
                handed?;
                let found = found?;
                finished.clear();
                for (at, case) in some.iter().enumerate() {
                    let mut peaks = partial[first + at].take().unwrap_or_else(|| Peaks::none(channels));
                    for (channel, own) in pass.clone().zip(found.iter().map(|by_case| by_case[at])) {
                        (peaks.max[channel], peaks.at_max[channel]) = (own.max, case.time(own.at_max));
                        (peaks.min[channel], peaks.at_min[channel]) = (own.min, case.time(own.at_min));
                        for (bends, Bend { curvature, at }) in peaks.bends.iter_mut().zip(own.bends) {
                            bends[channel] =
                                Bend { curvature: curvature / self.dt.powi(2), at: case.time(at as usize) };
                        }
                    }
                    if pass.end == channels {
                        finished.push((first + at, peaks))
                    } else {
                        partial[first + at] = Some(peaks)
                    }
                }
            }
            hand_over(&finished)?;
        }
        Ok(())
    }

    /// Steps a triangle on each input column, and if `with_starts` a half triangle too.
    fn kernels(&self, channels: &Range<usize>, with_starts: bool, shop: &Shop) -> Result<Vec<Group>> {
        let (samples, inputs, width) = (self.samples, self.columns.len(), channels.len());
        let (lanes, length) = (shop.convolver.lanes(), self.length);
        let empty = |first: usize| shop.convolver.group(lanes.min(width - first), if with_starts { length } else { 0 });
        let mut kernels: Vec<Group> = (0..width).into_par_iter().step_by(lanes).map(empty).collect();
        // Each response's place in every group, so that the columns can be stepped side by side.
        let count = if with_starts { 2 * inputs } else { inputs };
        let mut shares: Vec<Vec<&mut [f64]>> = (0..count).map(|_| Vec::new()).collect();
        for Group { spectra, starts, .. } in &mut kernels {
            let places = spectra.chunks_mut(lanes * length).take(inputs).chain(starts.chunks_mut(lanes * length));
            shares.iter_mut().zip(places).for_each(|(share, place)| share.push(place));
        }
        shares.into_par_iter().enumerate().with_max_len(1).try_for_each(|(index, mut share)| {
            let ((input, column), lead) = (self.columns[index % inputs], usize::from(index < inputs));
            let time = (0..2 + lead).map(|sample| sample as f64 * self.dt).collect();
            let mut load = Load::new(input, Signal::table(time, [0.0, 1.0, 0.0][1 - lead..].to_vec())?);
            load.scale = self
                .columns
                .iter()
                .filter(|other| other.0 == input)
                .map(|other| f64::from(other.1 == column))
                .collect();
            let case = Transient::of_samples(self.dt, samples + lead).with_load(load);
            let mut keep = |first: usize, rows: &[f64]| {
                let skipped = lead.saturating_sub(first);
                let (first, rows) = (first + skipped - lead, &rows[skipped * width..]);
                for (channel, place) in (0..width).step_by(lanes).zip(&mut share) {
                    let count = lanes.min(width - channel);
                    for (sample, row) in (first..).zip(rows.chunks_exact(width)) {
                        let values = &row[channel..][..count];
                        if index < inputs {
                            place[sample * lanes..][..count].copy_from_slice(values);
                        } else {
                            values.iter().enumerate().for_each(|(lane, &value)| place[lane * length + sample] = value);
                        }
                    }
                }
                Ok(())
            };
            Stepping::new(self.solver, &case, channels.clone())?.run(None, &mut keep).map(drop)
        })?;
        let factor = (length as f64).recip();
        kernels
            .par_iter_mut()
            .for_each(|kernel| shop.with(|convolver, work| convolver.forward(&mut kernel.spectra, factor, work)));
        Ok(kernels)
    }

    /// Input columns x samples.
    fn inputs(&self, case: &Transient) -> Result<Matrix> {
        let model = self.solver.model;
        let rows: Vec<usize> = self
            .columns
            .iter()
            .filter_map(|&(input, column)| Some(model.input_columns(input)?.start + column))
            .collect();
        let mix = mixing(model, &case.loads, Signal::width)?.select_rows(&rows);
        let mut sampled = dense::zeros(mix.ncols(), self.samples);
        for sampler in case.samplers(1) {
            let mut segment = 0;
            for sample in 0..self.samples {
                segment = sampler.advance(segment, sample);
                sampler.sample(
                    segment,
                    sample,
                    &mut dense::column_mut(&mut sampled, sample)[sampler.first..][..sampler.width()],
                );
            }
        }
        Ok(dense::mul(&mix, &sampled))
    }

    /// The operands of as many cases as a group holds.
    fn loads(&self, cases: &[&Transient], shop: &Shop) -> Result<Group> {
        let (mut group, lanes) = (shop.convolver.group(cases.len(), 1), shop.convolver.lanes());
        for (lane, case) in cases.iter().enumerate() {
            for (input, values) in self.inputs(case)?.row_iter().enumerate() {
                group.starts[input * lanes + lane] = values[0];
                let signal = group.spectra[input * self.length * lanes + lane..].iter_mut().step_by(lanes);
                signal.zip(&values).skip(1).for_each(|(place, &value)| *place = value);
            }
        }
        shop.with(|convolver, work| convolver.forward(&mut group.spectra, 1.0, work));
        Ok(group)
    }

    /// For each channel, the extremes in each of `cases`.
    fn convolve(&self, kernels: &[Group], cases: &[&Transient], shop: &Shop) -> Result<Vec<Vec<Extremes>>> {
        let loads = cases.par_chunks(shop.convolver.lanes()).map(|cases| self.loads(cases, shop));
        let loads: Vec<Group> = loads.collect::<Result<_>>()?;
        let of_group = |kernel: &Group| {
            let mut found = vec![Vec::new(); kernel.count];
            for loads in &loads {
                let more = shop.with(|convolver, work| convolver.extremes(kernel, loads, work)).ok_or_else(overflow)?;
                found.iter_mut().zip(more.chunks(loads.count)).for_each(|(found, more)| found.extend_from_slice(more));
            }
            Ok(found)
        };
        let groups = kernels.par_iter().with_max_len(1).map(of_group).collect::<Result<Vec<_>>>()?;
        Ok(groups.into_iter().flatten().collect())
    }
}
