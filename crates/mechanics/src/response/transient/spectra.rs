//! The inner loops of convolution: products of spectra, and the extremes of what they give.
//!
//! Channels and cases go in groups, one to each lane of a SIMD vector. Stored spectra run by bin
//! and then by input, so that a product reads one stream of each group.

use std::ops::{Deref, DerefMut, Range};

use pulp::{Arch, Simd, WithSimd};

use super::transform::{Point, RUN, Transform};
use crate::response::peaks::Bend;

/// The most lanes that a vector has.
pub(super) const MAX_LANES: usize = 8;

/// Samples that are summed in registers together.
const BLOCK: usize = 8;

/// The round-off of a history that came through the transform, as a share of its peak.
const TRANSFORM_ROUND_OFF: f64 = 1e-14;

/// Zeros that start on a cache line.
pub(super) struct Aligned {
    values: Vec<f64>,
    used: Range<usize>,
}

impl Aligned {
    fn zeros(count: usize) -> Self {
        let values = vec![0.0; count + 8];
        let start = values.as_ptr().align_offset(64).min(8);
        Self { values, used: start..start + count }
    }
}

impl Deref for Aligned {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.values[self.used.clone()]
    }
}

impl DerefMut for Aligned {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.values[self.used.clone()]
    }
}

/// The operands of a group of channels or of cases, for all the inputs.
pub(super) struct Group {
    /// The lanes that are in use.
    pub(super) count: usize,
    /// Before [`Convolver::forward`], the first half holds real signals: by input, sample and lane.
    pub(super) spectra: Aligned,
    /// The cases' first samples, by input and lane; or the channels' responses to them, by input,
    /// lane and sample, unless none is needed.
    pub(super) starts: Aligned,
}

/// Convolves signals of one length.
pub(super) struct Convolver {
    arch: Arch,
    transform: Transform,
    samples: usize,
    inputs: usize,
}

fn points<S: Simd>(values: &[f64]) -> &[Point<S>] {
    S::as_simd_f64s(values).0.as_chunks().0
}

fn points_mut<S: Simd>(values: &mut [f64]) -> &mut [Point<S>] {
    S::as_mut_simd_f64s(values).0.as_chunks_mut().0
}

impl Convolver {
    pub(super) fn new(samples: usize, inputs: usize) -> Self {
        Self { arch: Arch::new(), transform: Transform::new(samples), samples, inputs }
    }

    /// The channels or the cases in a group, on this processor.
    pub(super) fn lanes(&self) -> usize {
        struct Lanes;
        impl WithSimd for Lanes {
            type Output = usize;

            fn with_simd<S: Simd>(self, _: S) -> usize {
                S::F64_LANES
            }
        }
        self.arch.dispatch(Lanes)
    }

    /// A group of zero signals, with this many `starts` for each input and lane.
    pub(super) fn group(&self, count: usize, starts: usize) -> Group {
        let signals = self.inputs * self.lanes();
        let spectra = Aligned::zeros(2 * signals * self.transform.length());
        Group { count, spectra, starts: Aligned::zeros(signals * starts) }
    }

    /// The points from one signal to the next in a workspace, chosen so that they do not share cache sets.
    fn stride(&self) -> usize {
        self.transform.length() + 5
    }

    /// One thread's buffer.
    pub(super) fn workspace(&self) -> Aligned {
        Aligned::zeros(2 * self.lanes() * self.stride() * self.lanes().max(self.inputs))
    }

    /// Turns the signals in `spectra`, times `factor`, into their stored spectra.
    pub(super) fn forward(&self, spectra: &mut [f64], factor: f64, work: &mut [f64]) {
        self.arch.dispatch(Forward { convolver: self, spectra, factor, work });
    }

    /// The extremes of each channel's response to each case, by channel. `None` if one is not finite.
    pub(super) fn extremes(&self, channels: &Group, cases: &Group, work: &mut [f64]) -> Option<Vec<Extremes>> {
        self.arch.dispatch(Convolve { convolver: self, channels, cases, work })
    }
}

struct Forward<'a> {
    convolver: &'a Convolver,
    spectra: &'a mut [f64],
    factor: f64,
    work: &'a mut [f64],
}

impl WithSimd for Forward<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (Convolver { transform, inputs, .. }, stride) = (self.convolver, self.convolver.stride());
        let (work, factor) = (points_mut::<S>(self.work), simd.splat_f64s(self.factor));
        let signals = S::as_simd_f64s(self.spectra).0.chunks(transform.length()).take(*inputs);
        for (signal, points) in signals.zip(work.chunks_mut(stride)) {
            for (point, &value) in points.iter_mut().zip(signal) {
                *point = [simd.mul_f64s(factor, value), simd.splat_f64s(0.0)];
            }
            transform.forward(simd, points);
        }
        for (bin, stored) in points_mut::<S>(self.spectra).chunks_mut(*inputs).enumerate() {
            for (input, stored) in stored.iter_mut().enumerate() {
                *stored = work[input * stride + bin];
            }
        }
    }
}

struct Convolve<'a> {
    convolver: &'a Convolver,
    channels: &'a Group,
    cases: &'a Group,
    work: &'a mut [f64],
}

impl WithSimd for Convolve<'_> {
    type Output = Option<Vec<Extremes>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { convolver, channels, cases, work } = self;
        let (length, stride, work) = (convolver.transform.length(), convolver.stride(), points_mut::<S>(work));
        multiply(simd, convolver, &channels.spectra, points::<S>(&cases.spectra), work);
        let mut found = Vec::with_capacity(channels.count * cases.count);
        for (channel, response) in work.chunks_mut(stride).take(channels.count).enumerate() {
            convolver.transform.inverse(simd, response);
            // Nothing has been convolved by the first sample, so what stands there is round-off.
            response[0][0] = simd.splat_f64s(0.0);
            let starts = channels.starts.chunks(length).skip(channel).step_by(S::F64_LANES);
            let starts = Vec::from_iter(starts.zip(S::as_simd_f64s(&cases.starts).0.iter().copied()));
            finish(simd, response, convolver.samples, &starts, cases.count, &mut found)?;
        }
        Some(found)
    }
}

/// For each channel, the sum over the inputs of its spectrum times those of the cases.
#[inline(always)]
fn multiply<S: Simd>(simd: S, convolver: &Convolver, channels: &[f64], cases: &[Point<S>], products: &mut [Point<S>]) {
    let (lanes, inputs, stride) = (S::F64_LANES, convolver.inputs, convolver.stride());
    for (bin, (channels, cases)) in
        channels.chunks_exact(2 * lanes * inputs).zip(cases.chunks_exact(inputs)).enumerate()
    {
        let mut sums = [[simd.splat_f64s(0.0); 2]; MAX_LANES];
        for (channels, &[f_re, f_im]) in channels.chunks_exact(2 * lanes).zip(cases) {
            for (lane, [re, im]) in sums[..lanes].iter_mut().enumerate() {
                let (h_re, h_im) = (simd.splat_f64s(channels[lane]), simd.splat_f64s(channels[lanes + lane]));
                *re = simd.negate_mul_add_e_f64s(h_im, f_im, simd.mul_add_e_f64s(h_re, f_re, *re));
                *im = simd.mul_add_e_f64s(h_im, f_re, simd.mul_add_e_f64s(h_re, f_im, *im));
            }
        }
        for (lane, &sum) in sums[..lanes].iter().enumerate() {
            products[lane * stride + bin] = sum;
        }
    }
}

/// Adds to the real parts of a `response` each of the `starts` times its first samples, and appends
/// the extremes of `count` lanes to `found`.
#[inline(always)]
fn finish<S: Simd>(
    simd: S,
    response: &mut [Point<S>],
    samples: usize,
    starts: &[(&[f64], S::f64s)],
    count: usize,
    found: &mut Vec<Extremes>,
) -> Option<()> {
    let zero = simd.splat_f64s(0.0);
    let (mut max, mut min) = (simd.splat_f64s(f64::NEG_INFINITY), simd.splat_f64s(f64::INFINITY));
    // Each extreme is first placed to within a run of samples.
    let (mut near_max, mut near_min, mut probe) = (zero, zero, zero);
    for first in (0..samples).step_by(RUN) {
        let run = &mut response[first..first + RUN];
        for (block, points) in run.as_chunks_mut::<BLOCK>().0.iter_mut().enumerate().filter(|_| !starts.is_empty()) {
            let mut sums = points.map(|point| point[0]);
            for &(start, firsts) in starts {
                for (sum, &start) in sums.iter_mut().zip(&start[first + block * BLOCK..][..BLOCK]) {
                    *sum = simd.mul_add_e_f64s(simd.splat_f64s(start), firsts, *sum);
                }
            }
            points.iter_mut().zip(sums).for_each(|(point, sum)| point[0] = sum);
        }
        let (mut high, mut low, mut sum) = (max, min, zero);
        for &[value, _] in &run[..RUN.min(samples - first)] {
            (high, low, sum) = (simd.max_f64s(high, value), simd.min_f64s(low, value), simd.add_f64s(sum, value));
        }
        let here = simd.splat_f64s(first as f64);
        near_max = simd.select_f64s(simd.greater_than_f64s(high, max), here, near_max);
        near_min = simd.select_f64s(simd.less_than_f64s(low, min), here, near_min);
        (max, min, probe) = (high, low, simd.mul_add_e_f64s(zero, sum, probe));
    }
    let (summary, values) = ([max, min, near_max, near_min, probe], bytemuck::cast_slice::<_, f64>(response));
    for lane in 0..count {
        let [max, min, near_max, near_min, probe] =
            summary.map(|vector| bytemuck::cast_slice::<_, f64>(&[vector])[lane]);
        if probe != 0.0 {
            return None;
        }
        let (at_max, at_min) = (near_max as usize, near_min as usize);
        let near = Extremes { max, min, at_max, at_min, bends: [Bend::default(); 2] };
        found.push(near.placed(samples, |sample| values[2 * S::F64_LANES * sample + lane]));
    }
    Some(())
}

/// A channel's extremes, and the samples at which they first occur.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extremes {
    pub(super) max: f64,
    pub(super) min: f64,
    pub(super) at_max: usize,
    pub(super) at_min: usize,
    /// With time counted in samples.
    pub(super) bends: [Bend; 2],
}

impl Extremes {
    /// Finds each within its run of samples. An extreme within round-off of the first value is that value.
    fn placed(mut self, samples: usize, value_at: impl Fn(usize) -> f64) -> Self {
        let round_off_bound = TRANSFORM_ROUND_OFF * self.max.abs().max(self.min.abs());
        for (value, at) in [(&mut self.max, &mut self.at_max), (&mut self.min, &mut self.at_min)] {
            if (*value - value_at(0)).abs() <= round_off_bound {
                (*value, *at) = (value_at(0), 0);
            }
            *at = (*at..*at + RUN).find(|&sample| value_at(sample) == *value).unwrap_or(*at);
        }
        let point = |sample: usize| (sample as f64, value_at(sample));
        self.bends = [self.at_max, self.at_min].map(|at| Bend::around(at, samples, point));
        self
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn extremes_are_those_of_the_plain_sum_at_every_radix_and_vector_width() {
        let mut arches = vec![Arch::Scalar, Arch::new()];
        #[cfg(target_arch = "x86_64")]
        arches.extend(pulp::x86::V3::try_new().map(Arch::V3));
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for (arch, samples) in arches.into_iter().flat_map(|arch| [2, 33, 90, 280, 570, 1024].map(|n| (arch, n))) {
            let convolver = Convolver { arch, ..Convolver::new(samples, 3) };
            let (lanes, length, work) = (convolver.lanes(), convolver.transform.length(), &mut convolver.workspace());
            let (mut channels, mut cases) = (convolver.group(lanes, length), convolver.group(lanes.div_ceil(2), 1));
            for values in [&mut channels.spectra, &mut channels.starts, &mut cases.spectra, &mut cases.starts] {
                values.fill_with(|| random.random_range(-1.0..1.0));
            }
            let at = |input: usize, sample: usize, lane: usize| (input * length + sample) * lanes + lane;
            (0..3).for_each(|input| cases.spectra[at(input, 0, 0)..][..lanes].fill(0.0));
            let (h, f) = (channels.spectra.to_vec(), cases.spectra.to_vec());
            convolver.forward(&mut channels.spectra, 1.0 / length as f64, work);
            convolver.forward(&mut cases.spectra, 1.0, work);

            let found = convolver.extremes(&channels, &cases, work).unwrap();
            assert_eq!(found.len(), lanes * cases.count);
            for (index, found) in found.into_iter().enumerate() {
                let (channel, case) = (index / cases.count, index % cases.count);
                let share = |input: usize, k: usize| {
                    channels.starts[(input * lanes + channel) * length + k] * cases.starts[input * lanes + case]
                        + (0..=k).map(|j| h[at(input, k - j, channel)] * f[at(input, j, case)]).sum::<f64>()
                };
                let y = Vec::from_iter((0..samples).map(|k| (0..3).map(|input| share(input, k)).sum::<f64>()));
                assert!(y.iter().all(|value| (y[found.at_min]..=y[found.at_max]).contains(value)));
                let error = (found.max - y[found.at_max]).abs() + (found.min - y[found.at_min]).abs();
                assert!(error < 1e-12, "{error} with {lanes} lanes and {samples} samples");
            }
            cases.starts[0] = f64::NAN;
            assert!(convolver.extremes(&channels, &cases, work).is_none());
        }
    }
}
