//! The text of a number, taken apart.

use super::{skip, take};

/// What may stand between thousands, besides a dot or a comma.
const GROUP_MARKS: [&str; 6] = [" ", "'", "\u{a0}", "\u{202f}", "\u{2009}", "\u{2019}"];

/// The decimal point. Whichever of the two it is not may group thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Point {
    Dot,
    Comma,
}

impl Point {
    pub(crate) const ALL: [Self; 2] = [Self::Dot, Self::Comma];
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Numeral<'a> {
    /// `+`, `-`, U+2212 or nothing.
    pub(crate) sign: &'a [u8],
    /// The digits before the point, with any marks between them; or else `inf`, or `0x` and its digits.
    pub(crate) whole: &'a [u8],
    /// What groups those digits, if anything does.
    pub(crate) mark: &'a [u8],
    /// The digits after the point, if there is one.
    pub(crate) fraction: Option<&'a [u8]>,
    /// What follows the digits, from the `e` on.
    pub(crate) exponent: &'a [u8],
}

impl<'a> Numeral<'a> {
    /// Reads a text that is a number and nothing else.
    #[inline]
    pub(crate) fn parse(text: &'a [u8], point: Point) -> Option<Self> {
        let [point_mark, group_mark] = if point == Point::Dot { [".", ","] } else { [",", "."] };
        let mut rest = text;
        _ = skip(&mut rest, b"-")
            || skip(&mut rest, b"+")
            || skip(&mut rest, "\u{2212}".as_bytes());
        let (sign, unsigned) = text.split_at(text.len() - rest.len());
        let mut numeral = Self { sign, whole: unsigned, ..Self::default() };

        let first = take(&mut rest, u8::is_ascii_digit);
        if matches!(first, [b'1'..=b'9', more @ ..] if more.len() < 3) && !rest.is_empty() {
            let mut marks = [group_mark].into_iter().chain(GROUP_MARKS).map(str::as_bytes);
            numeral.mark =
                marks.find(|mark| mark[0] == rest[0] && rest.starts_with(mark)).unwrap_or_default();
            while !numeral.mark.is_empty() && skip(&mut rest, numeral.mark) {
                (take(&mut rest, u8::is_ascii_digit).len() == 3).then_some(())?;
            }
        }
        let whole = &unsigned[..unsigned.len() - rest.len()];
        let fraction =
            skip(&mut rest, point_mark.as_bytes()).then(|| take(&mut rest, u8::is_ascii_digit));
        let is_whole_text = match rest {
            // `5.` is a number, but `5,` is the start of a list.
            _ if fraction == Some(b"") && (whole.is_empty() || point == Point::Comma) => false,
            _ if whole.is_empty() && fraction.is_none() => false,
            [] => true,
            // Fortran's `D` always has a sign after it, and `1d5` is no number.
            [b'e' | b'E' | b'd' | b'D', b'+' | b'-', power @ ..] | [b'e' | b'E', power @ ..] => {
                !power.is_empty() && power.iter().all(u8::is_ascii_digit)
            }
            _ => false,
        };
        match is_whole_text {
            true => Some(Self { whole, fraction, exponent: rest, ..numeral }),
            false => (numeral.is_infinite() || numeral.hexadecimal().is_some()).then_some(numeral),
        }
    }

    /// Reads a number as a text of integers may spell it. With `thousands`, commas may group its digits.
    #[inline]
    pub(crate) fn plain(text: &'a [u8], thousands: bool) -> Option<Self> {
        Self::parse(text, Point::Dot).filter(|it| {
            (it.mark.is_empty() || (thousands && it.mark == b","))
                && !matches!(it.exponent, [b'd' | b'D', ..])
                && !matches!(it.whole, [b'i' | b'I', ..] | [_, b'x' | b'X', ..])
        })
    }

    pub(crate) fn is_infinite(&self) -> bool {
        self.whole.eq_ignore_ascii_case(b"inf") || self.whole.eq_ignore_ascii_case(b"infinity")
    }

    pub(crate) fn hexadecimal(&self) -> Option<u64> {
        let (b"", [b'0', b'x' | b'X', digits @ ..]) = (self.sign, self.whole) else { return None };
        u64::from_str_radix(str::from_utf8(digits).ok().filter(|it| !it.starts_with('+'))?, 16).ok()
    }

    /// Whether it is spelt as an integer, unlike `5.0` and `5e0`.
    pub(crate) fn is_integer(&self) -> bool {
        self.fraction.is_none() && self.exponent.is_empty() && !self.is_infinite()
    }

    /// Its value, if that is whole. One that is past 64 bits is clamped to ±2^64.
    pub(crate) fn whole_value(&self) -> Option<i128> {
        const TOO_LARGE: i128 = 1 << 64;

        let signed =
            |magnitude: i128| if matches!(self.sign, b"" | b"+") { magnitude } else { -magnitude };
        if let Some(value) = self.hexadecimal() {
            return Some(value.into());
        } else if self.is_integer() && self.mark.is_empty() && self.whole.len() < 20 {
            let value =
                self.whole.iter().fold(0, |value, digit| 10 * value + u64::from(digit - b'0'));
            return Some(signed(value.into()));
        }
        let power = match self.exponent {
            _ if self.is_infinite() => return None,
            [] => 0,
            [_, power @ ..] => str::from_utf8(power).ok()?.parse::<i32>().ok()?,
        };
        let append = |magnitude: i128, digit: u8| TOO_LARGE.min(magnitude * 10 + i128::from(digit));
        let whole = self.whole.iter().filter(|byte| byte.is_ascii_digit());
        let (mut magnitude, mut left) = (0, whole.clone().count() as i64 + i64::from(power));
        for digit in whole.chain(self.fraction.unwrap_or_default()).map(|byte| byte - b'0') {
            if left > 0 {
                (magnitude, left) = (append(magnitude, digit), left - 1);
            } else if digit != 0 {
                return None;
            }
        }
        Some(signed((0..left.min(20)).fold(magnitude, |magnitude, _| append(magnitude, 0))))
    }

    /// Appends it with an ASCII sign, a dot for its point, and no groups.
    pub(crate) fn spell(&self, text: &mut Vec<u8>) {
        text.extend_from_slice(if self.sign.len() > 1 { b"-" } else { self.sign });
        text.extend(self.whole.iter().filter(|byte| byte.is_ascii_alphanumeric()));
        if let Some(fraction) = self.fraction {
            text.push(b'.');
            text.extend_from_slice(fraction);
        }
        text.extend_from_slice(self.exponent);
    }
}
