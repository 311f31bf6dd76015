//! Prints a block of decimals. Vectors work out all their digits and lengths, and each number is then
//! two copies of a fixed size: the digits before its point, and those after it.

use std::hint::select_unpredictable;

use super::decimal::{Decimal, MAX_FILL, Power, Sign};
use super::digits::{Digits, two_digits};
use super::{Notation, Room, Run, put};
use crate::kernel::{BLOCK, vectorised, with_tier};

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
            // With a power, a number may need a zero before all its digits.
            let most = match self.power {
                None => scales.iter().fold(0, |most, &scale| scale.max(most)).into(),
                Some(_) => {
                    (magnitudes.iter().fold(1, |all, each| all | each).ilog10() + 1) as usize
                }
            };
            let mut digits = Digits::EMPTY;
            let nonzeros = digits.set(tier, &magnitudes, most + usize::from(self.fill));
            let (width, mut powers) = (digits.width(), [0; BLOCK]);
            if let Some(power) = self.power {
                for lane in 0..BLOCK {
                    let is_zero = nonzeros[lane] == 0;
                    let count = width.wrapping_sub(nonzeros[lane].trailing_zeros());
                    let scale = count.wrapping_sub((!power.is_below_one).into()) as i16;
                    scales[lane] = select_unpredictable(is_zero, least, scale).cast_unsigned();
                    let value = i32::from(exponents[lane]) + i32::from(scale);
                    powers[lane] = select_unpredictable(is_zero, 0, value);
                }
            }
            let cuts = self.cut(width, &nonzeros, &scales, &signs);
            let (digits, magnitudes, scales, signs) = (&digits, &magnitudes, &scales, &signs);
            let numbers =
                Numbers { notation: self, digits, magnitudes, scales, signs, cuts: &cuts };
            match self.power {
                None if width <= 16 && most == 0 && least == 0 => run.each(
                    #[inline(always)]
                    |lane, out| numbers.put::<16, false>(lane, out),
                ),
                None if width <= 16 => run.each(
                    #[inline(always)]
                    |lane, out| numbers.put::<16, true>(lane, out),
                ),
                None => run.each(
                    #[inline(always)]
                    |lane, out| numbers.put::<32, true>(lane, out),
                ),
                Some(power) => {
                    let (texts, lengths) = power.spell(&powers);
                    run.each(
                        #[inline(always)]
                        |lane, out| {
                            let at = numbers.put::<32, true>(lane, out)?;
                            put(out, at, &texts[lane].to_le_bytes());
                            Some(at + lengths[lane])
                        },
                    )
                }
            }
        }))
    }

    /// Cuts numbers of `width` digits, given the masks of the digits that are not 0.
    #[inline(always)]
    fn cut(
        self,
        width: u32,
        nonzeros: &[u32; BLOCK],
        scales: &[u16; BLOCK],
        signs: &[u8; BLOCK],
    ) -> Cuts {
        let [mut firsts, mut lasts] = [[0; BLOCK]; 2];
        for lane in 0..BLOCK {
            firsts[lane] = nonzeros[lane].trailing_zeros() as u8;
            lasts[lane] = (u32::BITS - nonzeros[lane].leading_zeros()) as u8;
        }
        let [mut fractions, mut points, mut ends] = [[0; BLOCK]; 3];
        // Scales from the fewest decimals up to this limit leave the fill within the digits.
        let limit =
            if self.group == 0 { (width as u16 + 1).saturating_sub(self.fill.into()) } else { 0 };
        for lane in 0..BLOCK {
            let (scale, fraction) = (scales[lane], (width as u8).wrapping_sub(scales[lane] as u8));
            let first = firsts[lane].min(fraction.wrapping_sub(self.fill));
            let point = fraction.wrapping_sub(first).wrapping_add((signs[lane] != 0).into());
            let decimals = lasts[lane].saturating_sub(fraction).max(self.decimals);
            let end = point.wrapping_add(decimals + u8::from(decimals > 0));
            let fits = (scale >= self.decimals.into()) & (scale < limit);
            (firsts[lane], fractions[lane], points[lane]) = (first, fraction, point);
            ends[lane] = select_unpredictable(fits, end, 0);
        }
        Cuts { firsts, fractions, points, ends }
    }

    /// Prints any `magnitude` from `at` on, with `scale` of its digits after the point, and returns
    /// where it ends.
    #[cold]
    fn put_long(&self, magnitude: u64, scale: usize, out: &mut Room, at: u8) -> Option<u8> {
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

/// Where the parts of each number are.
struct Cuts {
    /// Among its digits: the first to be printed, and the first after the point.
    firsts: [u8; BLOCK],
    fractions: [u8; BLOCK],
    /// In its text. The end is 0 if it needs more than its digits.
    points: [u8; BLOCK],
    ends: [u8; BLOCK],
}

/// A block of numbers that are ready to be printed.
struct Numbers<'a> {
    notation: Decimal,
    digits: &'a Digits,
    magnitudes: &'a [u64; BLOCK],
    /// How many digits come after the point.
    scales: &'a [u16; BLOCK],
    /// Zero stands for none.
    signs: &'a [u8; BLOCK],
    cuts: &'a Cuts,
}

impl Numbers<'_> {
    /// Prints one with copies of `N` bytes, which cover its digits, and returns its length.
    #[inline(always)]
    fn put<const N: usize, const FRACTION: bool>(&self, lane: usize, out: &mut Room) -> Option<u8> {
        let Cuts { firsts, fractions, points, ends } = self.cuts;
        let (sign, end, text) = (self.signs[lane], ends[lane], self.digits.get(lane));
        out[0] = sign;
        let at = u8::from(sign != 0);
        if end == 0 {
            return self.notation.put_long(
                self.magnitudes[lane],
                self.scales[lane].into(),
                out,
                at,
            );
        }
        put::<N>(out, at, text[firsts[lane].into()..].first_chunk()?);
        if FRACTION {
            let point = usize::from(points[lane]);
            out[point] = self.notation.point;
            out[point + 1..][..N].copy_from_slice(&text[fractions[lane].into()..][..N]);
        }
        Some(end)
    }
}

impl Power {
    /// The texts of some powers of ten, and their lengths. None has more than five digits.
    #[inline(always)]
    fn spell(self, values: &[i32; BLOCK]) -> ([u64; BLOCK], [u8; BLOCK]) {
        let (mut texts, mut lengths) = ([0; BLOCK], [0; BLOCK]);
        for lane in 0..BLOCK {
            let (is_negative, value) = (values[lane] < 0, values[lane].unsigned_abs() as u16);
            let digits = u64::from(value / 10_000 + u16::from(b'0'))
                | u64::from(two_digits(value / 100 % 100)) << 8
                | u64::from(two_digits(value % 100)) << 24;
            let reaches = |power: u16| u8::from(value >= power);
            let count = 1 + reaches(10) + reaches(100) + reaches(1000) + reaches(10_000);
            let (count, has_sign) = (count.max(self.fill), is_negative | self.has_plus);
            let sign = select_unpredictable(is_negative, b'-', b'+');
            let digits = digits >> (8 * (5 - count));
            let signed = select_unpredictable(has_sign, digits << 8 | u64::from(sign), digits);
            texts[lane] = signed << 8 | u64::from(self.letter);
            lengths[lane] = 1 + u8::from(has_sign) + count;
        }
        (texts, lengths)
    }
}
