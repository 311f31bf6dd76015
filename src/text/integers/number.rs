//! What the text of one cell stands for in a text of integers.

use super::{Notation, Spelling};
use crate::text::value::Numeral;

/// A whole number, and a first guess at how to write it again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Number {
    /// The value. One that does not fit 64 bits may be clamped, but still does not fit.
    pub(super) value: i128,
    pub(super) spelling: Spelling,
    /// How many bytes a spelling has to account for: all but the `.0` after a decimal.
    pub(super) length: usize,
}

impl Number {
    /// Reads a cell that is a whole number. With `thousands`, commas may group its digits.
    pub(super) fn read(cell: &[u8], thousands: bool) -> Option<Self> {
        let numeral = Numeral::plain(cell, thousands)?;
        let Numeral { sign, whole, mark, fraction, exponent } = numeral;
        let (value, decimal) = (numeral.whole_value()?, sign.len() + whole.len());
        let precision = fraction.filter(|digits| digits.ends_with(b"0")).map_or(0, <[u8]>::len);
        let (notation, fill) = match exponent {
            [] if !mark.is_empty() => (Notation::Grouped, 0),
            [] if matches!(whole, [b'0', _, ..]) => (Notation::Decimal, decimal),
            [] => (Notation::Decimal, 0),
            [b'e', b'+', ..] => (Notation::Scientific, precision),
            [_, b'+', ..] => (Notation::ScientificUpper, precision),
            [b'e', ..] => (Notation::Short, precision),
            _ => (Notation::ShortUpper, precision),
        };
        let spelling = Spelling {
            notation,
            plus: sign == b"+",
            unicode_minus: sign == Spelling::UNICODE_MINUS,
            unsigned: value > i64::MAX.into(),
            fill: fill.try_into().unwrap_or(0),
        };
        Some(Self {
            value,
            spelling,
            length: if exponent.is_empty() { decimal } else { cell.len() },
        })
    }
}
