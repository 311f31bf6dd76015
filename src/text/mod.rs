//! All that concerns text.

pub(crate) mod column;
mod encoding;
pub(crate) mod integers;
mod lines;
mod rows;
pub(crate) mod sniff;
mod syntax;
pub(crate) mod table;
pub(crate) mod value;

pub(crate) use encoding::{Encoding, decode};
pub(crate) use lines::{count_lines, count_pairs, is_line_end, line_end, next_line};
pub(crate) use rows::{Row, Rows};
pub(crate) use sniff::syntax::is_spreadsheet_mark;
pub(crate) use syntax::Syntax;

use std::ops::RangeInclusive;

use crate::IntegerType;

/// The values of a type.
pub(crate) fn range_of(integer: IntegerType) -> RangeInclusive<i128> {
    let bits = 8 * integer.size();
    if integer.is_signed() {
        -(1 << (bits - 1))..=(1 << (bits - 1)) - 1
    } else {
        0..=(1 << bits) - 1
    }
}
