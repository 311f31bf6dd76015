//! Chooses how a column's values are split into words and exponents.
//!
//! `2.5` may be 25 × 10^−1 or 2500 × 10^−3. Prices want one exponent for all, and measurements in
//! `%g` one number of digits.

use super::price;
use crate::text::digits::POWERS;

/// The values that the ways are compared on.
const SAMPLE: usize = 1024;

/// A few values with more digits than the rest keep their own exponent: up to one in this many.
const OUTLIERS: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    /// Each value keeps the digits that it was written with.
    AsWritten,
    /// Zeros are added to reach this exponent.
    Exponent(i16),
    /// Zeros are added to reach this many digits.
    Digits(u32),
}

/// Adds zeros to signed words, and lowers their exponents to match. Returns the exponent of all or
/// nearly all of them, if there is one. Unless they `may_float`, none goes below the least so far.
pub(super) fn choose(words: &mut [u64], exponents: &mut [i16], may_float: bool) -> Option<i16> {
    let (least, most) = extremes(exponents);
    if least == most {
        return Some(least);
    }
    let mut way = Way::Exponent(least);
    if may_float {
        let (words, exponents) = (price::sample(words, SAMPLE), price::sample(exponents, SAMPLE));
        let mut sorted = exponents.clone();
        let usual = *sorted.select_nth_unstable(exponents.len() / OUTLIERS).1;
        let mut lengths = Vec::from_iter(words.iter().map(|&word| digits(word)));
        let digits = *lengths.select_nth_unstable(words.len() - 1 - words.len() / OUTLIERS).1;
        let cost = |way: &Way| {
            let (mut words, mut exponents) = (words.clone(), exponents.clone());
            way.apply(&mut words, &mut exponents);
            let exponents =
                Vec::from_iter(exponents.iter().map(|&each| i64::from(each).cast_unsigned()));
            (price::bits(&words) + price::bits(&exponents)) as u32
        };
        let ways = [way, Way::Exponent(usual), Way::Digits(digits), Way::AsWritten];
        way = ways.into_iter().min_by_key(cost)?;
    }
    way.apply(words, exponents);
    if let Way::Exponent(exponent) = way { Some(exponent) } else { None }
}

/// The least and the greatest of some exponents.
pub(super) fn extremes(exponents: &[i16]) -> (i16, i16) {
    let origin = i16::MIN.cast_unsigned();
    let (least, most) = crate::kernel::extremes::<u16>(bytemuck::cast_slice(exponents), origin);
    ((least ^ origin).cast_signed(), (most ^ origin).cast_signed())
}

#[inline(always)]
fn digits(word: u64) -> u32 {
    (word.cast_signed().unsigned_abs() | 1).ilog10() + 1
}

impl Way {
    fn apply(self, words: &mut [u64], exponents: &mut [i16]) {
        match self {
            Self::AsWritten => Self::AsWritten.apply_known(words, exponents),
            Self::Exponent(wanted) => Self::Exponent(wanted).apply_known(words, exponents),
            Self::Digits(wanted) => Self::Digits(wanted).apply_known(words, exponents),
        }
    }

    /// Compiled once for each way, so that the loop does not ask which it is.
    #[inline(always)]
    fn apply_known(self, words: &mut [u64], exponents: &mut [i16]) {
        let mut above = exponents.first().copied().unwrap_or(0);
        for (word, exponent) in words.iter_mut().zip(exponents) {
            let zeros = match self {
                Self::AsWritten => 0,
                Self::Exponent(wanted) => (i32::from(*exponent) - i32::from(wanted)).max(0) as u32,
                Self::Digits(wanted) => wanted.saturating_sub(digits(*word)),
            };
            let factor = POWERS[zeros.min(18) as usize].cast_signed();
            let (longer, overflows) = word.cast_signed().overflowing_mul(factor);
            if !overflows && zeros <= 18 {
                (*word, *exponent) = (longer.cast_unsigned(), *exponent - zeros as i16);
            }
            // Zero is printed the same under any exponent.
            let usual = if let Self::Exponent(wanted) = self { wanted } else { above };
            *exponent = std::hint::select_unpredictable(*word == 0, usual, *exponent);
            above = *exponent;
        }
    }
}
