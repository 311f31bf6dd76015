//! Logarithms for estimates: quick, and the same on every machine, which the system's are not.

use crate::kernel::Lane;

/// 1 / (2 ln 2). Fitting one parameter to a sample seems to save this many bits even when it saves
/// none (Miller, 1955). It also turns a χ² statistic into bits.
pub(crate) const OVERFIT_BITS: f32 = 0.5 * std::f32::consts::LOG2_E;

/// One bit, in the units of [`magnitude`].
pub(crate) const MAGNITUDE_BIT: u32 = 256;

/// The base-2 logarithm of a positive number, to within 0.0002. The mantissa's is a fitted polynomial.
#[inline(always)]
pub(crate) fn lg(x: f32) -> f32 {
    let exponent = (x.to_bits() >> 23) as i32 - 127;
    let f = f32::from_bits(x.to_bits() & 0x007f_ffff | 0x3f80_0000) - 1.0;
    exponent as f32 + f + f * (1.0 - f) * (0.4381 + f * (-0.2367 + f * 0.0803))
}

/// One bit, in the units of [`weighed`].
pub(crate) const WEIGHED_BIT: f32 = 16.0;

/// A count of at most 2^15 times its logarithm. It is a whole number, so that vectors may sum it in any order.
#[inline(always)]
pub(crate) fn weighed(count: u32) -> u32 {
    /// Adding this leaves the nearest integer in the low bits.
    const ROUNDER: f32 = (1 << 23) as f32;
    let count = count.max(1) as i32 as f32;
    (WEIGHED_BIT * count * lg(count) + ROUNDER).to_bits() - ROUNDER.to_bits()
}

/// The bits that an ideal code spends on symbols with these counts.
#[inline(always)]
pub(crate) fn entropy_bits(counts: impl IntoIterator<Item = f32>) -> f32 {
    let weigh = |count: f32| count * lg(count.max(1.0));
    let (total, sum) = counts
        .into_iter()
        .fold((0.0, 0.0), |(total, sum), count| (total + count, sum + weigh(count)));
    weigh(total) - sum
}

/// Roughly lg(1 + |value|), in parts of a [`MAGNITUDE_BIT`]: the top bits of the number as a float.
#[inline(always)]
pub(crate) fn magnitude<L: Lane>(value: L) -> u32 {
    let size = (value ^ value.sign_mask()).minus(value.sign_mask());
    // Only 32-bit integers convert quickly, so larger ones are scaled down.
    let (size, scale) = match size.wide() {
        size if L::BITS > 32 && size >= 1 << 30 => (size >> 28, 28),
        size => (size, 0),
    };
    let float = (L::wrap(size).min(L::wrap(L::MAX.wide().min(1 << 30))).wide() as i32 + 1) as f32;
    (float.to_bits() >> 15) - ((127 - scale) << 8)
}

/// The same for a number that is not negative.
#[inline(always)]
pub(crate) fn magnitude_of_float(size: f32) -> u32 {
    ((size + 1.0).to_bits() >> 15) - (127 << 8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logarithms_are_as_close_as_promised() {
        for x in (1..100_000).map(|x| x as f32 / 7.0) {
            assert!((lg(x) - x.log2()).abs() < 2e-4, "{x}");
        }
        for value in (0..58).flat_map(|bit| [1_i64 << bit, -3 << bit >> 1]) {
            let exact = (1.0 + value.abs() as f64).log2();
            assert!((f64::from(magnitude(value as u64)) / 256.0 - exact).abs() < 0.6, "{value}");
        }
    }
}
