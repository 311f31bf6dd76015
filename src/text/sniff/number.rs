//! What the text of one cell stands for.

use crate::text::integers::{Notation, Spelling};
pub(crate) use crate::text::value::is_gap;

/// What a cell holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parsed {
    Whole(Number),
    Gap,
    Fraction,
    Junk,
}

/// A whole number, and a first guess at how to write it again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Number {
    /// The value. One that does not fit 64 bits may be clamped, but still does not fit.
    pub(crate) value: i128,
    pub(crate) spelling: Spelling,
    /// How many bytes a spelling has to account for: all but the `.0` after a decimal.
    pub(crate) length: usize,
}

/// Reads a cell. With `thousands`, commas may group its digits.
pub(crate) fn read(cell: &[u8], thousands: bool) -> Parsed {
    match Parts::of(cell, thousands) {
        Some(parts) => parts.number(cell.len()).map_or(Parsed::Fraction, Parsed::Whole),
        None if is_gap(cell) => Parsed::Gap,
        None => Parsed::Junk,
    }
}

/// A number's text, taken apart.
struct Parts<'a> {
    sign: &'a [u8],
    /// The digits before the point, with any commas.
    whole: &'a [u8],
    fraction: &'a [u8],
    /// What follows the digits, from the `e` on.
    exponent: &'a [u8],
    power: i64,
}

impl<'a> Parts<'a> {
    fn of(mut cell: &'a [u8], thousands: bool) -> Option<Self> {
        let sign = match cell {
            [b'-' | b'+', ..] => cell.split_off(..1)?,
            _ if cell.starts_with(Spelling::UNICODE_MINUS) => cell.split_off(..3)?,
            _ => &[],
        };
        let whole = take(&mut cell, |byte| byte.is_ascii_digit() || (thousands && byte == b','));
        if thousands && whole.contains(&b',') && !is_grouped(whole) {
            return None;
        }
        cell = cell.strip_prefix(b".").unwrap_or(cell);
        let fraction = take(&mut cell, |byte| byte.is_ascii_digit());
        let power = match cell {
            [] => 0,
            [b'e' | b'E', power @ ..] => str::from_utf8(power).ok()?.parse::<i32>().ok()?.into(),
            _ => return None,
        };
        let parts = Self { sign, whole, fraction, exponent: cell, power };
        (whole.len() + fraction.len() > 0).then_some(parts)
    }

    /// The number, if it is whole.
    fn number(&self, length: usize) -> Option<Number> {
        let magnitude = self.magnitude()?;
        let value = if matches!(self.sign, b"" | b"+") { magnitude } else { -magnitude };
        let decimal = self.sign.len() + self.whole.len();
        let precision = if self.fraction.ends_with(b"0") { self.fraction.len() } else { 0 };
        let (notation, fill) = match self.exponent {
            [] if self.whole.contains(&b',') => (Notation::Grouped, 0),
            [] if self.whole.len() > 1 && self.whole[0] == b'0' => (Notation::Decimal, decimal),
            [] => (Notation::Decimal, 0),
            [b'e', b'+', ..] => (Notation::Scientific, precision),
            [_, b'+', ..] => (Notation::ScientificUpper, precision),
            [b'e', ..] => (Notation::Short, precision),
            _ => (Notation::ShortUpper, precision),
        };
        let spelling = Spelling {
            notation,
            plus: self.sign == b"+",
            unicode_minus: self.sign == Spelling::UNICODE_MINUS,
            unsigned: value > i64::MAX.into(),
            fill: fill.try_into().unwrap_or(0),
        };
        let length = if self.exponent.is_empty() { decimal } else { length };
        Some(Number { value, spelling, length })
    }

    fn magnitude(&self) -> Option<i128> {
        const TOO_LARGE: i128 = 1 << 64;
        let append = |magnitude: i128, digit: u8| TOO_LARGE.min(magnitude * 10 + i128::from(digit));

        let whole = self.whole.iter().filter(|&&byte| byte != b',');
        let mut whole_digits = whole.clone().count() as i64 + self.power;
        let mut magnitude = 0;
        for digit in whole.chain(self.fraction).map(|byte| byte - b'0') {
            if whole_digits > 0 {
                magnitude = append(magnitude, digit);
                whole_digits -= 1;
            } else if digit != 0 {
                return None;
            }
        }
        Some((0..whole_digits.min(20)).fold(magnitude, |magnitude, _| append(magnitude, 0)))
    }
}

/// Takes off the front of `text` the bytes that are `wanted`.
fn take<'a>(text: &mut &'a [u8], wanted: impl Fn(u8) -> bool) -> &'a [u8] {
    let front;
    (front, *text) = text.split_at(text.iter().take_while(|&&byte| wanted(byte)).count());
    front
}

/// Whether digits and commas look like `12,345,678`.
fn is_grouped(whole: &[u8]) -> bool {
    let mut groups = whole.split(|&byte| byte == b',');
    groups.next().is_some_and(|first| matches!(first, [b'1'..=b'9', rest @ ..] if rest.len() < 3))
        && groups.all(|group| group.len() == 3)
}
