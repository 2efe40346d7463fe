//! A Fourier transform for convolution, of as many signals at once as a SIMD vector has lanes.
//!
//! Signals of `n` samples are multiplied as polynomials modulo `x^n - i`. The first `n` terms of their
//! convolution are then the real part of the product, and the rest its imaginary part, so nothing
//! wraps round and no transform is padded. Each level splits a modulus `x^(r m) - w^r` into its
//! `r` factors `x^m - w e^(2 pi i j / r)`, until only values at the roots are left. Their order is
//! of no account to a product, so they are never sorted.
//!
//! With a signal to each lane there are no shuffles, which FFT crates cannot offer: they take one
//! signal at a time.

use std::f64::consts::TAU;
use std::ops::Range;

use pulp::Simd;

/// A sample or a bin of every lane's signal: the real parts, then the imaginary ones.
pub(super) type Point<S> = [<S as Simd>::f64s; 2];

/// Every length is a multiple of this.
pub(super) const RUN: usize = 32;

/// This many points fit in the first cache.
const LEAF: usize = 256;

/// One splitting of all the moduli.
struct Level {
    radix: usize,
    /// The degree of the moduli that it splits.
    span: usize,
    /// For each of them, the cosine and sine of `w`, `w^2` and `w^3`.
    roots: Vec<[[f64; 2]; 3]>,
}

/// The transform of one length.
pub(super) struct Transform {
    levels: Vec<Level>,
    /// Levels and the points that they work on, depth first, so that most find them in a cache.
    passes: Vec<(usize, Range<usize>)>,
}

impl Transform {
    /// The length of the transform for this many samples.
    pub(super) fn length_for(samples: usize) -> usize {
        let with = |odd: usize| odd * samples.div_ceil(odd).next_power_of_two().max(RUN);
        with(1).min(with(3)).min(with(9))
    }

    pub(super) fn new(samples: usize) -> Self {
        // Each modulus is x^span - e^(2 pi i turn).
        let (mut span, mut turns) = (Self::length_for(samples), vec![0.25]);
        let mut levels = Vec::new();
        while span > 1 {
            let radix = match span {
                _ if span.is_multiple_of(3) => 3,
                _ if span.trailing_zeros() % 2 == 1 => 2,
                _ => 4,
            };
            let power = |turn: f64, power: f64| (TAU * power * turn / radix as f64).sin_cos();
            let roots = turns.iter().map(|&turn| [1.0, 2.0, 3.0].map(|p| power(turn, p)).map(|(sin, cos)| [cos, sin]));
            levels.push(Level { radix, span, roots: roots.collect() });
            turns = turns.iter().flat_map(|turn| (0..radix).map(move |j| (turn + j as f64) / radix as f64)).collect();
            span /= radix;
        }
        let (mut passes, mut pending) = (Vec::new(), vec![(0, 0..levels[0].span)]);
        while let Some((level, points)) = pending.pop() {
            if let Some(next) = levels.get(level + 1) {
                let part = if points.len() > LEAF { next.span } else { points.len() };
                pending.extend(points.clone().step_by(part).map(|first| (level + 1, first..first + part)));
            }
            passes.push((level, points));
        }
        Self { levels, passes }
    }

    pub(super) fn length(&self) -> usize {
        self.levels[0].span
    }

    #[inline(always)]
    pub(super) fn forward<S: Simd>(&self, simd: S, points: &mut [Point<S>]) {
        for (level, range) in &self.passes {
            self.levels[*level].pass::<S, true>(simd, points, range);
        }
    }

    /// Undoes [`Self::forward`], but for a factor of the length.
    #[inline(always)]
    pub(super) fn inverse<S: Simd>(&self, simd: S, points: &mut [Point<S>]) {
        for (level, range) in self.passes.iter().rev() {
            self.levels[*level].pass::<S, false>(simd, points, range);
        }
    }
}

impl Level {
    #[inline(always)]
    fn pass<S: Simd, const FORWARD: bool>(&self, simd: S, points: &mut [Point<S>], range: &Range<usize>) {
        let (points, roots) = (&mut points[range.clone()], &self.roots[range.start / self.span..]);
        match (self.radix, self.span) {
            (2, span) => split::<S, FORWARD, 2>(simd, points, span / 2, roots),
            (3, span) => split::<S, FORWARD, 3>(simd, points, span / 3, roots),
            // A known length spares the last level its inner loop.
            (_, 4) => split::<S, FORWARD, 4>(simd, points, 1, roots),
            (_, span) => split::<S, FORWARD, 4>(simd, points, span / 4, roots),
        }
    }
}

/// Splits each `RADIX` runs of `part` points into their remainders, or joins those again.
#[inline(always)]
fn split<S: Simd, const FORWARD: bool, const RADIX: usize>(
    simd: S,
    points: &mut [Point<S>],
    part: usize,
    roots: &[[[f64; 2]; 3]],
) {
    let zero = [simd.splat_f64s(0.0); 2];
    for (block, roots) in points.chunks_exact_mut(RADIX * part).zip(roots) {
        let mut powers = [zero; RADIX];
        for j in 1..RADIX {
            let [cos, sin] = roots[j - 1];
            powers[j] = [simd.splat_f64s(cos), simd.splat_f64s(if FORWARD { sin } else { -sin })];
        }
        let mut runs = block.chunks_exact_mut(part);
        let runs: [&mut [Point<S>]; RADIX] = std::array::from_fn(|_| &mut runs.next().unwrap_or_default()[..part]);
        #[expect(clippy::needless_range_loop, reason = "it is a place in each of the runs")]
        for at in 0..part {
            let mut values = [zero; RADIX];
            for j in 0..RADIX {
                // Mixing the remainders in the opposite order undoes their mixing.
                values[j] = runs[if FORWARD { j } else { (RADIX - j) % RADIX }][at];
            }
            if !FORWARD {
                mix(simd, &mut values);
            }
            for j in 1..RADIX {
                let ([re, im], [cos, sin]) = (values[j], powers[j]);
                values[j] = [
                    simd.negate_mul_add_e_f64s(im, sin, simd.mul_f64s(re, cos)),
                    simd.mul_add_e_f64s(re, sin, simd.mul_f64s(im, cos)),
                ];
            }
            if FORWARD {
                mix(simd, &mut values);
            }
            for j in 0..RADIX {
                runs[j][at] = values[j];
            }
        }
    }
}

/// Value j becomes the sum over q of value q times `e^(2 pi i j q / count)`, for two to four values.
#[inline(always)]
fn mix<S: Simd>(simd: S, values: &mut [Point<S>]) {
    match values {
        [a, b] => [*a, *b] = plus_minus(simd, *a, *b),
        [a, b, c] => {
            let ([sum, difference], half) = (plus_minus(simd, *b, *c), simd.splat_f64s(0.5));
            let middle =
                [simd.negate_mul_add_e_f64s(half, sum[0], a[0]), simd.negate_mul_add_e_f64s(half, sum[1], a[1])];
            let sine = simd.splat_f64s(0.75_f64.sqrt());
            *a = plus_minus(simd, *a, sum)[0];
            [*b, *c] =
                plus_minus_i(simd, middle, [simd.mul_f64s(sine, difference[0]), simd.mul_f64s(sine, difference[1])]);
        }
        [a, b, c, d] => {
            let (even, odd) = (plus_minus(simd, *a, *c), plus_minus(simd, *b, *d));
            [*a, *c] = plus_minus(simd, even[0], odd[0]);
            [*b, *d] = plus_minus_i(simd, even[1], odd[1]);
        }
        _ => unreachable!("there are no other radices"),
    }
}

/// `a + b` and `a - b`.
#[inline(always)]
fn plus_minus<S: Simd>(simd: S, a: Point<S>, b: Point<S>) -> [Point<S>; 2] {
    [[simd.add_f64s(a[0], b[0]), simd.add_f64s(a[1], b[1])], [simd.sub_f64s(a[0], b[0]), simd.sub_f64s(a[1], b[1])]]
}

/// `a + i b` and `a - i b`.
#[inline(always)]
fn plus_minus_i<S: Simd>(simd: S, a: Point<S>, b: Point<S>) -> [Point<S>; 2] {
    [[simd.sub_f64s(a[0], b[1]), simd.add_f64s(a[1], b[0])], [simd.add_f64s(a[0], b[1]), simd.sub_f64s(a[1], b[0])]]
}
