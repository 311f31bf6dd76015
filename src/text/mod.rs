//! All that concerns text. Nothing here reads or writes a file or a frame.
//!
//! Imports point down this table.
//!
//! | | its job |
//! |---|---|
//! | `column/` | one column of a compressed text |
//! | `splitter.rs`, `piece.rs` | a text into pieces as it arrives, and a piece into chunks |
//! | `integers/`, `table/` | the two kinds of chunk: integers alone, and any other text |
//! | `sniff/` | the delimiter and the header |
//! | `cells.rs`, `rows.rs`, `syntax.rs` | lines into cells |
//! | `value/` | what a cell may mean |

mod cells;
pub(crate) mod column;
mod digits;
mod encoding;
pub(crate) mod integers;
mod lines;
mod lists;
mod messages;
mod options;
mod piece;
mod rows;
pub(crate) mod sniff;
mod splitter;
mod syntax;
pub(crate) mod table;
#[cfg(test)]
mod tests;
pub(crate) mod value;

pub(crate) use cells::{Cell, DataCells, Grammar, is_spreadsheet_mark};
pub(crate) use digits::{FastForm, Printer, ShortBytes};
pub(crate) use encoding::{Encoding, decode};
pub(crate) use lines::{
    LineColumn, after_lines, count_lines, count_pairs, is_line_end, line_end, next_line,
    without_bom,
};
pub(crate) use lists::{CodedList, CodedStream, List, put_list, put_stream};
pub(crate) use messages::{by_number, label, list, quote};
pub use options::{Column, Delimiter};
pub(crate) use options::{Takes, TextOptions};
pub(crate) use piece::TextPiece;
pub(crate) use rows::{Row, Rows};
pub(crate) use splitter::{InputState, Splitter};
pub(crate) use syntax::Syntax;

use std::ops::RangeInclusive;

use crate::IntegerType;

/// The most bytes that a chunk's text may take, before it is turned into its [`Encoding`].
const MAX_TEXT: usize = 16 << 20;

/// The most bytes in what cannot be cut: the header, a comment, or a row to keep a column of.
const MAX_UNCUT: usize = 4 << 20;

/// What decoding a chunk takes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DecodeCost {
    /// The bytes of layout that count against a limit.
    pub(crate) layout: usize,
    /// The most bytes of memory that decoding the table takes.
    pub(crate) memory: usize,
    /// The most that printing its text takes besides.
    pub(crate) text_memory: usize,
}

/// The values of a type.
pub(crate) fn range_of(integer: IntegerType) -> RangeInclusive<i128> {
    let bits = 8 * integer.size();
    if integer.is_signed() {
        -(1 << (bits - 1))..=(1 << (bits - 1)) - 1
    } else {
        0..=(1 << bits) - 1
    }
}
