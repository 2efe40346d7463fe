//! The inner loops of convolution: transforms, products of spectra, and the extremes of what they give.
//!
//! Signals of `n` samples are multiplied as polynomials modulo `x^n - i`. The first `n` terms of their
//! convolution are then the real part of the product, and the rest its imaginary part, so nothing
//! wraps round and no transform is padded. Sample k is turned by `k / n` of a right angle before its
//! transform, and turned back afterwards.
//!
//! Stored spectra run by bin and then by input, so that a product reads one stream of each. A
//! vector of real parts stands before the vector of their imaginary parts, so that a complex
//! product is four fused multiply-adds and no shuffle.

use std::f64::consts::FRAC_PI_2;
use std::ops::{Deref, DerefMut, Range};
use std::sync::Arc;

use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};
use rustfft::{Fft, FftPlanner};

use crate::Result;

/// The channels and the cases that are multiplied together. The product is bound by the speed of the
/// last cache, so each spectrum that is loaded must serve several.
pub(super) const CHANNELS: usize = 4;
pub(super) const CASES: usize = 8;

/// Samples that are summed in registers together. A transform's length is a multiple of this.
pub(super) const BLOCK: usize = 32;

/// Zeros that start on a cache line.
pub(super) struct Aligned {
    values: Vec<f64>,
    used: Range<usize>,
}

impl Aligned {
    pub(super) fn zeros(count: usize) -> Self {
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

/// The operands of one channel or of one case, for all the inputs.
pub(super) struct Operand {
    /// Before [`Transforms::forward`], one real signal after another, in the first half.
    pub(super) spectra: Aligned,
    /// A case's first samples; or a channel's responses to them, by block and then by input, unless none is needed.
    pub(super) starts: Aligned,
}

/// The transforms of one length.
pub(super) struct Transforms {
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
    /// The cosine and sine of each sample's turn.
    turns: Vec<[f64; 2]>,
    samples: usize,
}

/// One thread's buffers.
pub(super) struct Workspace {
    products: Aligned,
    scratch: Aligned,
    responses: Aligned,
}

fn vectors<S: Simd>(values: &[f64]) -> &[[S::f64s; 2]] {
    S::as_simd_f64s(values).0.as_chunks().0
}

fn vectors_mut<S: Simd>(values: &mut [f64]) -> &mut [[S::f64s; 2]] {
    S::as_mut_simd_f64s(values).0.as_chunks_mut().0
}

/// The numbers from one product to the next, chosen so that they do not share cache sets.
fn stride(length: usize) -> usize {
    2 * length + 80
}

impl Transforms {
    /// The length of the transforms for this many samples.
    pub(super) fn length_for(samples: usize) -> usize {
        let with = |odd: usize| odd * samples.div_ceil(odd).next_power_of_two().max(BLOCK);
        with(1).min(with(3)).min(with(9))
    }

    pub(super) fn new(samples: usize) -> Self {
        let (length, mut planner) = (Self::length_for(samples), FftPlanner::new());
        let turn = |k: usize| (FRAC_PI_2 * k as f64 / length as f64).sin_cos();
        Self {
            forward: planner.plan_fft_forward(length),
            inverse: planner.plan_fft_inverse(length),
            turns: (0..length).map(turn).map(|(sine, cosine)| [cosine, sine]).collect(),
            samples,
        }
    }

    pub(super) fn workspace(&self) -> Workspace {
        Workspace {
            products: Aligned::zeros(CHANNELS * CASES * stride(self.turns.len())),
            scratch: Aligned::zeros(2 * self.inverse.get_inplace_scratch_len()),
            responses: Aligned::zeros(CASES * self.padded()),
        }
    }

    /// Turns the signals in `spectra`, times `factor`, into their stored spectra.
    pub(super) fn forward(&self, spectra: &mut [f64], factor: f64, spare: &mut Vec<Complex64>) {
        struct Weave<'a>(&'a [f64], &'a mut [f64], usize);
        impl WithSimd for Weave<'_> {
            type Output = ();

            #[inline(always)]
            fn with_simd<S: Simd>(self, simd: S) {
                let Self(spectra, stored, length) = self;
                let (inputs, stored) = (spectra.len() / (2 * length), vectors_mut::<S>(stored));
                for (input, spectrum) in spectra.chunks(2 * length).enumerate() {
                    for (bin, &values) in vectors::<S>(spectrum).iter().enumerate() {
                        stored[bin * inputs + input] = simd.deinterleave_shfl_f64s(values);
                    }
                }
            }
        }
        let (length, used) = (self.turns.len(), spectra.len() / 2);
        spare.clear();
        for signal in spectra[..used].chunks(length) {
            let turned = signal.iter().zip(&self.turns).map(|(value, &[c, s])| Complex64::new(c, s) * (factor * value));
            spare.extend(turned);
        }
        spare.resize(used + self.forward.get_inplace_scratch_len(), Complex64::ZERO);
        let (signals, scratch) = spare.split_at_mut(used);
        self.forward.process_with_scratch(signals, scratch);
        Arch::new().dispatch(Weave(bytemuck::cast_slice(signals), spectra, length));
    }

    /// Hands `take` the place of each of up to [`CHANNELS`] kernels and [`CASES`] loads, and their convolution.
    pub(super) fn convolve(
        &self,
        kernels: &[Operand],
        loads: &[Operand],
        Workspace { products, scratch, responses }: &mut Workspace,
        mut take: impl FnMut(usize, usize, &[f64]) -> Result<()>,
    ) -> Result<()> {
        let length = self.turns.len();
        Arch::new().dispatch(Multiply { kernels, loads, length, products });
        for (channel, (kernel, products)) in kernels.iter().zip(products.chunks_mut(CASES * stride(length))).enumerate()
        {
            let responses = &mut responses[..loads.len() * self.padded()];
            for (product, response) in products.chunks_mut(stride(length)).zip(responses.chunks_mut(self.padded())) {
                let product: &mut [Complex64] = bytemuck::cast_slice_mut(&mut product[..2 * length]);
                self.inverse.process_with_scratch(product, bytemuck::cast_slice_mut(scratch));
                Arch::new().dispatch(
                    #[inline(always)]
                    || {
                        let turned =
                            product.iter().zip(&self.turns).map(|(z, [cosine, sine])| z.re * cosine + z.im * sine);
                        response.iter_mut().zip(turned).for_each(|(sample, value)| *sample = value);
                    },
                );
                // Nothing has been convolved by the first sample, so what stands there is round-off.
                response[0] = 0.0;
            }
            Arch::new().dispatch(AddStarts { starts: &kernel.starts, loads, responses });
            for (case, response) in responses.chunks(self.padded()).enumerate() {
                take(channel, case, &response[..self.samples])?;
            }
        }
        Ok(())
    }

    /// The number of samples, in whole blocks.
    pub(super) fn padded(&self) -> usize {
        self.samples.next_multiple_of(BLOCK)
    }
}

/// For each kernel and then each load, the sum over the inputs of their spectra's products, as plain complex numbers.
struct Multiply<'a> {
    kernels: &'a [Operand],
    loads: &'a [Operand],
    length: usize,
    products: &'a mut [f64],
}

impl WithSimd for Multiply<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        /// This many vectors of every spectrum stay in the second cache together.
        const RUN: usize = 64;
        let lanes = size_of::<S::f64s>() / size_of::<f64>();
        let (inputs, count) = (self.kernels[0].spectra.len() / (2 * self.length), self.length / lanes);
        let (stride, products) = (stride(self.length) / (2 * lanes), vectors_mut::<S>(self.products));
        for first in (0..count).step_by(RUN) {
            let run = first * inputs..count.min(first + RUN) * inputs;
            // Two kernels by two loads fill the sixteen registers of AVX2. An odd one out goes twice.
            for (channel, kernels) in self.kernels.chunks(2).enumerate() {
                for (case, loads) in self.loads.chunks(2).enumerate() {
                    let ends = [&kernels[0], &kernels[kernels.len() - 1], &loads[0], &loads[loads.len() - 1]];
                    let [a, b, f, g] = ends.map(|end| vectors::<S>(&end.spectra)[run.clone()].chunks_exact(inputs));
                    for (bin, (((a, b), f), g)) in a.zip(b).zip(f).zip(g).enumerate() {
                        let mut sums = [[[simd.splat_f64s(0.0); 2]; 2]; 2];
                        for input in 0..inputs {
                            for ([h_re, h_im], sums) in [a[input], b[input]].into_iter().zip(&mut sums) {
                                for ([f_re, f_im], [re, im]) in [f[input], g[input]].into_iter().zip(sums) {
                                    *re = simd.negate_mul_add_e_f64s(h_im, f_im, simd.mul_add_e_f64s(h_re, f_re, *re));
                                    *im = simd.mul_add_e_f64s(h_im, f_re, simd.mul_add_e_f64s(h_re, f_im, *im));
                                }
                            }
                        }
                        for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                            let product = (2 * channel + i) * CASES + 2 * case + j;
                            products[product * stride + first + bin] = simd.interleave_shfl_f64s(sums[i][j]);
                        }
                    }
                }
            }
        }
    }
}

/// Adds to each case's response that to its first samples.
struct AddStarts<'a> {
    starts: &'a [f64],
    loads: &'a [Operand],
    responses: &'a mut [f64],
}

impl WithSimd for AddStarts<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (responses, inputs) = (self.responses.as_chunks_mut::<BLOCK>().0, self.loads[0].starts.len());
        let blocks = responses.len() / self.loads.len();
        for (block, starts) in self.starts.as_chunks::<BLOCK>().0.chunks(inputs).enumerate() {
            for (case, load) in self.loads.iter().enumerate() {
                let mut sums = responses[case * blocks + block];
                for (&first, start) in load.starts.iter().zip(starts) {
                    let first = simd.splat_f64s(first);
                    for (sum, &start) in S::as_mut_simd_f64s(&mut sums).0.iter_mut().zip(S::as_simd_f64s(start).0) {
                        *sum = simd.mul_add_e_f64s(first, start, *sum);
                    }
                }
                responses[case * blocks + block] = sums;
            }
        }
    }
}

/// A channel's extremes, and the samples at which they first occur.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Extremes {
    pub(super) max: f64,
    pub(super) min: f64,
    pub(super) at_max: usize,
    pub(super) at_min: usize,
}

impl Extremes {
    /// `None` if a value is not finite. An extreme within round-off of the first value is that value.
    pub(super) fn of(values: &[f64]) -> Option<Self> {
        const RUN: usize = 256;
        let mut found = Self { max: values[0], min: values[0], at_max: 0, at_min: 0 };
        for (run, values) in values.chunks(RUN).enumerate() {
            let (high, low) = Arch::new().dispatch(Bounds(values))?;
            if high > found.max {
                (found.max, found.at_max) = (high, run * RUN);
            }
            if low < found.min {
                (found.min, found.at_min) = (low, run * RUN);
            }
        }
        let noise = 1e-14 * found.max.abs().max(found.min.abs());
        for (value, at) in [(&mut found.max, &mut found.at_max), (&mut found.min, &mut found.at_min)] {
            if (*value - values[0]).abs() <= noise {
                (*value, *at) = (values[0], 0);
            }
            *at += values[*at..].iter().position(|sample| sample == value).unwrap_or(0);
        }
        Some(found)
    }
}

/// The highest and the lowest of some values, if all are finite.
struct Bounds<'a>(&'a [f64]);

impl WithSimd for Bounds<'_> {
    type Output = Option<(f64, f64)>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        const WAYS: usize = 4;
        let (groups, zero) = (S::as_simd_f64s(self.0).0.as_chunks::<WAYS>().0, simd.splat_f64s(0.0));
        let (mut high, mut probe) = ([simd.splat_f64s(self.0[0]); WAYS], [zero; WAYS]);
        let mut low = high;
        for group in groups {
            for way in 0..WAYS {
                high[way] = simd.max_f64s(high[way], group[way]);
                low[way] = simd.min_f64s(low[way], group[way]);
                probe[way] = simd.mul_add_e_f64s(zero, group[way], probe[way]);
            }
        }
        for way in 1..WAYS {
            (high[0], low[0]) = (simd.max_f64s(high[0], high[way]), simd.min_f64s(low[0], low[way]));
            probe[0] = simd.add_f64s(probe[0], probe[way]);
        }
        let rest = &self.0[size_of_val(groups) / size_of::<f64>()..];
        let is_finite = simd.reduce_sum_f64s(probe[0]) == 0.0 && rest.iter().all(|value| value.is_finite());
        let (high, low) = (simd.reduce_max_f64s(high[0]), simd.reduce_min_f64s(low[0]));
        is_finite.then(|| rest.iter().fold((high, low), |(high, low), &value| (high.max(value), low.min(value))))
    }
}
