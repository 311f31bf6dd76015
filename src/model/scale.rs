//! Floats as integers. No floating-point instruction takes part, so no mode of the CPU matters.

use crate::kernel::{Width, vectorised};
use crate::plain::rarely;

/// Runs a loop with the tier's instructions, with the width of an `f32` or an `f64` as a constant, and
/// with a copy of the scale, which can stay in registers.
macro_rules! for_width {
    ($width:ident, $scale:ident = $own:expr, $body:expr) => {
        vectorised!(|_| if $width.bytes() == 4 {
            let ($width, $scale) = (Width::new(4), $own);
            $body
        } else {
            let ($width, $scale) = (Width::new(8), $own);
            $body
        })
    };
}

/// Turns a float's bits into a signed integer that sorts as the float does, or turns that back.
/// Low bits that are zero stay so, for a divisor to find. −0 becomes the least integer.
#[inline(always)]
pub(super) fn ordered(bits: u64, width: Width) -> u64 {
    if bits & width.sign() == 0 { bits } else { bits.wrapping_neg() | width.sign() }
}

/// Most floats are the nearest to (count × `step` + `phase`) × 2^`exponent`, for some whole count.
#[derive(Clone, Copy, Debug)]
pub(super) struct ExactScale {
    /// Its top bit is set.
    pub(super) step: u64,
    pub(super) phase: i64,
    pub(super) exponent: i16,
    /// The significant bits that they are rounded to: the type's own, or fewer.
    pub(super) digits: u8,
}

/// The significant bits of an `f32` or an `f64`.
#[inline(always)]
pub(super) fn digits_of(width: Width) -> u32 {
    if width.bytes() == 4 { f32::MANTISSA_DIGITS } else { f64::MANTISSA_DIGITS }
}

/// The bits of a float's fraction, and the bias of its exponent.
#[inline(always)]
fn layout(width: Width) -> (u32, i32) {
    let fraction = digits_of(width) - 1;
    (fraction, (width.sign() >> fraction >> 1) as i32 - 1)
}

/// The magnitude of a normal float, as a whole number and the power of two that it is multiplied by.
#[inline(always)]
fn parts(bits: u64, width: Width) -> (u64, i32) {
    let (fraction, bias) = layout(width);
    let exponent = ((bits & width.max() >> 1) >> fraction) as i32;
    (bits & ((1 << fraction) - 1) | 1 << fraction, exponent - bias - fraction as i32)
}

impl ExactScale {
    /// For count × `factor` ÷ `divisor` + `offset`, where the first two are positive and normal.
    pub(super) fn new(factor: f64, divisor: f64, offset: f64, digits: u8) -> Option<Self> {
        let [(factor, up), (divisor, down), (magnitude, power)] =
            [factor, divisor, offset].map(|real| parts(real.to_bits(), Width::new(8)));
        let shift = if factor < divisor { 64 } else { 63 };
        let step = (((u128::from(factor) << (shift + 1)) / u128::from(divisor) + 1) >> 1) as u64;
        let exponent = up - down - shift;
        let magnitude = match power - exponent {
            shift @ ..0 => i128::from(magnitude.unbounded_shr(shift.unsigned_abs())),
            shift @ 0..74 => i128::from(magnitude) << shift,
            _ => return None,
        };
        let (whole, half) = (i128::from(step), i128::from(step / 2));
        let signed = if offset.is_sign_negative() { -magnitude } else { magnitude };
        let phase = ((signed + half).rem_euclid(whole) - half) as i64;
        Some(Self { step, phase, exponent: exponent as i16, digits })
    }

    /// The bits of the float that a count stands for, or 0 if that is no normal float.
    #[inline(always)]
    fn float(self, count: u64, width: Width) -> u64 {
        let count = i128::from(width.extended(count) as i64);
        let exact = count * i128::from(self.step) + i128::from(self.phase);
        let sign = (exact >> 127) as u64;
        let (mut high, mut low) =
            ((exact.unsigned_abs() >> 64) as u64, exact.unsigned_abs() as u64);
        let mut exponent = 127 + i32::from(self.exponent);
        if high == 0 {
            (high, low, exponent) = (low, 0, exponent - 64);
        }
        // The top 63 bits, the last of which is set if any below it is. Ties round to even.
        let zeros = high.leading_zeros() % 64;
        let top = high << zeros | low >> 1 >> (63 - zeros);
        let top = top >> 1 | u64::from(top & 1 | low << zeros != 0);
        let dropped = 63 - u32::from(self.digits);
        let rounded = (top + (1 << (dropped - 1)) - 1 + (top >> dropped & 1)) >> dropped;

        let (fraction, bias) = layout(width);
        let exponent = exponent - zeros as i32 + bias;
        if high == 0 || !(1..=2 * bias).contains(&exponent) {
            rarely();
            return 0;
        }
        // The leading one adds 1 to the exponent, or 2 if rounding carried.
        let significand = rounded << (fraction + 1 - u32::from(self.digits));
        sign & width.sign() | (((exponent as u64 - 1) << fraction) + significand)
    }

    /// Turns floats into their nearest counts, or 0 for those that are too large or not finite.
    pub(super) fn count(self, floats: &mut [u64], width: Width) {
        /// The bits of a quotient that lie below its units.
        const PLACES: i32 = 4;

        let inverse = ((u128::MAX >> 1) / u128::from(self.step)) as u64;
        let half = (1 << (PLACES - 1)) - (self.phase >> 1) / (self.step >> (PLACES + 1)) as i64;
        for_width!(
            width,
            scale = self,
            for float in floats {
                let (magnitude, power) = parts(*float, width);
                let raised = magnitude << (u64::BITS - digits_of(width));
                let product = ((u128::from(raised) * u128::from(inverse)) >> 64) as u64;
                let shift =
                    127 - PLACES - digits_of(width) as i32 + i32::from(scale.exponent) - power;
                let quotient = product.unbounded_shr(shift as u32) as i64;
                let signed =
                    if *float & width.sign() == 0 { quotient } else { quotient.wrapping_neg() };
                let count = (signed.wrapping_add(half) >> PLACES) as u64;
                *float = if shift > 0 && count == width.extended(count) { count } else { 0 };
            }
        );
    }

    /// Turns floats into their corrections: how many floats each lies above what its count stands for.
    pub(super) fn subtract(self, counts: &[u64], floats: &mut [u64], width: Width) {
        for_width!(
            width,
            scale = self,
            for (float, &count) in floats.iter_mut().zip(counts) {
                *float =
                    ordered(*float, width).wrapping_sub(ordered(scale.float(count, width), width));
            }
        );
    }

    /// Undoes [`Self::subtract`].
    pub(super) fn add(self, counts: &[u64], corrections: &mut [u64], width: Width) {
        for_width!(
            width,
            scale = self,
            for (value, &count) in corrections.iter_mut().zip(counts) {
                *value =
                    ordered(ordered(scale.float(count, width), width).wrapping_add(*value), width);
            }
        );
    }
}
