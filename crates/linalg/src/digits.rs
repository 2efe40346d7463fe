//! How many digits a matrix was printed with, told from its entries.

use super::SparseMatrix;

/// So many entries are looked at, evenly spaced.
const SAMPLES: usize = 400;

/// With fewer digits the entries are round numbers that someone typed; with more, rounding is no worse than the
/// arithmetic that made them.
const PRINTED: std::ops::RangeInclusive<usize> = 6..=13;

/// So many unlike entries must be single-precision numbers before that is more than chance.
const ENOUGH_SINGLES: usize = 4;

/// The significant digits of the shortest decimal that reads back as this value.
fn digits_of(value: f64) -> usize {
    format!("{value:e}").bytes().take_while(|&c| c != b'e').filter(u8::is_ascii_digit).count()
}

/// The distinct sizes among an even sample of `count` values.
fn sample(values: impl Iterator<Item = f64>, count: usize) -> Vec<f64> {
    let mut sizes: Vec<f64> = values.step_by((count / SAMPLES) | 1).map(f64::abs).collect();
    sizes.sort_by(f64::total_cmp);
    sizes.dedup();
    sizes
}

/// The relative rounding of values that were printed with few digits or held in single precision, and otherwise 0.
///
/// One long value among round ones proves nothing, so one of the `witnesses` must be about as long as the longest.
fn rounding(values: &[f64], witnesses: &[f64]) -> f64 {
    let Some(most) = values.iter().chain(witnesses).map(|&value| digits_of(value)).max() else { return 0.0 };
    // A rounded value ends in a zero one time in ten.
    let long = |values: &[f64]| Vec::from_iter(values.iter().copied().filter(|&value| digits_of(value) + 1 >= most));
    if long(witnesses).is_empty() {
        return 0.0;
    }
    let printed = 5.0 * 10_f64.powi(-(most as i32));
    let is_single = |value: &f64| {
        let single = f64::from(*value as f32);
        format!("{single:.*e}", most - 1) == format!("{value:.*e}", most - 1)
    };
    match long(values) {
        long if most >= 9 && long.len() >= ENOUGH_SINGLES && long.iter().all(is_single) => f64::from(f32::EPSILON),
        _ if PRINTED.contains(&most) => printed,
        _ => 0.0,
    }
}

impl SparseMatrix {
    /// The relative rounding of a mass, damping or stiffness matrix; 0 if it shows none.
    ///
    /// A soft spring to ground lengthens a diagonal entry without any rounding, so only the others are witnesses.
    #[doc(hidden)]
    pub fn structural_rounding(&self) -> f64 {
        let stride = (self.ncols() / SAMPLES).max(1);
        let columns = || (0..self.ncols()).step_by(stride).flat_map(|j| self.column(j).map(move |(i, x)| (i == j, x)));
        let off_diagonal = || columns().filter(|entry| !entry.0).map(|entry| entry.1);
        rounding(&sample(columns().map(|entry| entry.1), columns().count()), &sample(off_diagonal(), columns().count()))
    }

    /// The relative rounding of a recovery matrix; 0 if it shows none.
    #[doc(hidden)]
    pub fn weights_rounding(&self) -> f64 {
        let mut sizes = sample(self.raw().2.iter().copied(), self.nonzeros());
        sizes.sort_by_key(|&size| digits_of(size));
        rounding(&sizes, &sizes[..sizes.len().saturating_sub(1)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chain(first: f64, second: f64, ground: f64, print: impl Fn(f64) -> f64) -> SparseMatrix {
        let whole = [[first + ground, -first, 0.0], [-first, first + second, -second], [0.0, -second, second]];
        let entries = (0..9).map(|at| (at / 3, at % 3, print(whole[at / 3][at % 3])));
        SparseMatrix::from_entries(3, 3, entries).unwrap()
    }

    #[test]
    fn printed_digits_show_in_a_few_entries() {
        for digits in 6..=13 {
            let print = |value: f64| format!("{value:.*e}", digits - 1).parse().unwrap();
            let found = chain(1e6 / 7.0, 2e6 / 3.0, 0.0, print).structural_rounding();
            assert_eq!(found, 5.0 * 10_f64.powi(-(digits as i32)));
        }
    }

    #[test]
    fn single_precision_shows_however_it_is_printed() {
        for digits in [10, 17] {
            let print = |value: f64| format!("{:.*e}", digits - 1, f64::from(value as f32)).parse().unwrap();
            let entries = (0..36).map(|at| (at / 6, at % 6, print(1e-3 / (7.0 + at as f64).sqrt())));
            let found = SparseMatrix::from_entries(6, 6, entries).unwrap().structural_rounding();
            assert_eq!(found, f64::from(f32::EPSILON));
        }
    }

    #[test]
    fn typed_numbers_and_full_precision_show_no_rounding() {
        assert_eq!(chain(1e6, 2.5e6, 1.6e-4, |value| value).structural_rounding(), 0.0);
        assert_eq!(chain(1e6 / 7.0, 2e6 / 3.0, 0.0, |value| value).structural_rounding(), 0.0);
        let gap = SparseMatrix::from_entries(2, 1, [(0, 0, 1.0), (1, 0, -0.999_999_9)]).unwrap();
        assert_eq!(gap.weights_rounding(), 0.0);
    }
}
