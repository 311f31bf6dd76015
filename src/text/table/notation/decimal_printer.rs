//! Prints a block of decimals. Vectors work out all their digits, and each number is then two
//! copies of a fixed size: the digits before its point, and those after it.

use std::hint::select_unpredictable;

use super::decimal::{Decimal, MAX_FILL, Power, Sign};
use super::digits::Digits;
use super::{Notation, Room, Run, put};
use crate::kernel::{BLOCK, vectorised, with_tier};
use crate::text::QUADS;

/// The most digits after the point that a word may stand for: those that were read, and as many zeros
/// as the word has room for.
const MAX_SCALE: usize = 64;

impl Decimal {
    pub(super) fn print_run(self, run: Run) -> Option<usize> {
        let (words, exponents) = (run.words, run.exponents);
        let sign_mask = if self.is_unsigned() { 0 } else { u64::MAX };
        let least = i16::from(self.decimals);
        let usual_sign = match self.sign {
            Sign::Plus => b'+',
            Sign::Negated => b'-',
            Sign::Minus | Sign::Unsigned => 0,
        };
        with_tier!(|tier| vectorised!(tier, move |tier| {
            let (mut magnitudes, mut signs, mut scales) = ([0; BLOCK], [0; BLOCK], [0; BLOCK]);
            for lane in 0..BLOCK {
                let (word, scale) = (words[lane], exponents[lane].wrapping_neg());
                let flip = (word.cast_signed() >> 63).cast_unsigned() & sign_mask;
                magnitudes[lane] = (word ^ flip).wrapping_sub(flip);
                signs[lane] = select_unpredictable(flip != 0, b'-', usual_sign);
                scales[lane] = select_unpredictable(word == 0, least, scale).cast_unsigned();
            }
            let mut digits = Digits::EMPTY;
            // With a power, a number may need a zero before all its digits.
            let most = match self.power {
                None => scales.iter().fold(0, |most, &scale| scale.max(most)).into(),
                Some(_) => {
                    (magnitudes.iter().fold(1, |all, each| all | each).ilog10() + 1) as usize
                }
            };
            digits.set(tier, &magnitudes, most + usize::from(self.fill));
            let (width, least) = (digits.width(), self.decimals.into());
            // Scales from `least` up to this limit leave the fill and the decimals within the digits.
            let limit =
                if self.group == 0 { (width + 1).saturating_sub(self.fill.into()) } else { 0 };
            let (digits, magnitudes, signs) = (&digits, &magnitudes, &signs);
            let numbers = Numbers {
                notation: self,
                digits,
                magnitudes,
                signs,
                quick_scales: limit.saturating_sub(least),
            };
            let Some(power) = self.power else {
                let scale = |lane: usize| scales[lane].into();
                return match width {
                    ..=16 if most == 0 && least == 0 => run.each(
                        #[inline(always)]
                        |lane, out| numbers.put::<16, false>(lane, 0, out),
                    ),
                    ..=16 => run.each(
                        #[inline(always)]
                        |lane, out| numbers.put::<16, true>(lane, scale(lane), out),
                    ),
                    _ => run.each(
                        #[inline(always)]
                        |lane, out| numbers.put::<32, true>(lane, scale(lane), out),
                    ),
                };
            };
            run.each(
                #[inline(always)]
                |lane, out| {
                    let (scale, value) = match digits.get(lane).1 {
                        0 => (least, 0),
                        nonzero => {
                            let scale =
                                width - nonzero.trailing_zeros() - u32::from(!power.is_below_one);
                            (scale, i32::from(exponents[lane]) + scale as i32)
                        }
                    };
                    let at = numbers.put::<32, true>(lane, scale, out)?;
                    Some(power.put(value, out, at))
                },
            )
        }))
    }

    /// Prints any `magnitude` from `at` on, with `scale` of its digits after the point, and returns
    /// where it ends.
    #[cold]
    fn put_long(self, magnitude: u64, scale: usize, out: &mut Room, at: u8) -> Option<u8> {
        /// Where the last digit ends, after room for all the zeros that may come before it.
        const END: usize = MAX_FILL + MAX_SCALE;

        let (mut digits, mut buffer) = ([b'0'; END + MAX_SCALE], itoa::Buffer::new());
        let own = if magnitude == 0 { "" } else { buffer.format(magnitude) };
        digits[END - own.len()..END].copy_from_slice(own.as_bytes());
        let point = MAX_FILL + MAX_SCALE.checked_sub(scale)?;
        let whole = own.len().saturating_sub(scale).max(self.fill.into());
        let mut at = usize::from(at);
        for (left, &digit) in (0..whole).rev().zip(&digits[point - whole..point]) {
            out[at..at + 2].copy_from_slice(&[digit, self.group]);
            at += 1 + usize::from(self.group != 0 && left > 0 && left % 3 == 0);
        }
        let needed = digits[point..END].iter().rposition(|&digit| digit != b'0');
        let decimals = needed.map_or(0, |last| last + 1).max(self.decimals.into());
        out[at] = self.point;
        out[at + 1..][..MAX_SCALE].copy_from_slice(&digits[point..][..MAX_SCALE]);
        Some((at + decimals + usize::from(decimals > 0)) as u8)
    }
}

/// A block of numbers that are ready to be printed.
struct Numbers<'a> {
    notation: Decimal,
    digits: &'a Digits,
    magnitudes: &'a [u64; BLOCK],
    /// Zero stands for none.
    signs: &'a [u8; BLOCK],
    /// How many scales, from the notation's decimals up, need no more than the `digits`.
    quick_scales: u32,
}

impl Numbers<'_> {
    /// Prints one with copies of `N` bytes, which cover its digits, and returns its length. Unless it
    /// may have a `FRACTION`, its scale and the notation's decimals are 0.
    #[inline(always)]
    fn put<const N: usize, const FRACTION: bool>(
        &self,
        lane: usize,
        scale: u32,
        out: &mut Room,
    ) -> Option<u8> {
        let (Self { notation, digits, signs, .. }, least) = (self, self.notation.decimals.into());
        out[0] = signs[lane];
        let at = u8::from(signs[lane] != 0);
        if scale.wrapping_sub(least) >= self.quick_scales {
            return notation.put_long(self.magnitudes[lane], scale as usize, out, at);
        }
        let ((text, nonzero), point) = (digits.get(lane), digits.width() - scale);
        let first = nonzero.trailing_zeros().min(point - u32::from(notation.fill));
        put::<N>(out, at, text[first as usize % 32..].first_chunk()?);
        let at = at + (point - first) as u8;
        if !FRACTION {
            return Some(at);
        }
        out[usize::from(at)] = notation.point;
        out[usize::from(at) + 1..][..N].copy_from_slice(&text[point as usize % 32..][..N]);
        let decimals = (u32::BITS - (nonzero >> point).leading_zeros()).max(least) as u8;
        Some(at + decimals + u8::from(decimals > 0))
    }
}

impl Power {
    /// Prints a power of ten from `at` on, and returns where it ends.
    #[inline(always)]
    fn put(self, value: i32, out: &mut Room, at: u8) -> u8 {
        put(out, at, &[self.letter, if value < 0 { b'-' } else { b'+' }]);
        let at = at + 1 + u8::from((value < 0) | self.has_plus);
        let magnitude = value.unsigned_abs() as usize;
        let digits =
            u64::from(QUADS[magnitude / 10_000]) | u64::from(QUADS[magnitude % 10_000]) << 32;
        let skipped = (digits.trailing_zeros() as u8 / 8).min(8 - self.fill);
        put(out, at, &((digits | super::ZEROS) >> (8 * skipped)).to_le_bytes());
        at + 8 - skipped
    }
}
