//! Text files to tables.
//!
//! A [`Splitter`] learns the file's [`Dialect`] from its start, and cuts it into pieces. Each
//! [`TextPiece`] is then parsed on its own, on any thread. A text that holds more than integers is
//! read with a dialect from [`table`] instead.

mod builder;
mod column;
mod cut;
mod dialect;
mod header;
mod messages;
mod names;
mod number;
mod options;
mod piece;
mod recognise;
mod sample;
mod scanner;
mod sniffer;
mod splitter;
mod syntax;
pub(crate) mod table;
mod template;
#[cfg(test)]
mod tests;
mod unicode;
mod verdict;

pub use options::{Column, Delimiter};
pub(crate) use options::{Takes, TextOptions};
pub(crate) use recognise::{ContentGuess, is_plain_text, recognise};

pub(crate) use dialect::range_of;
pub(crate) use messages::quote;
pub(crate) use names::{ColumnNames, cells_of_integers};
pub(crate) use number::whole_number;
pub(crate) use table::has_rows;
pub(crate) use unicode::decode;

use crate::text::integers::{count_lines, count_pairs};
use dialect::Dialect;
pub(crate) use piece::TextPiece;
pub(crate) use splitter::{InputState, Splitter};

/// How many bytes of rows go into a piece. A value and its delimiter take two at least.
const PIECE: usize = 2 * crate::chunk::MAX_VALUES;

/// The most bytes in what cannot be cut: the header, a comment, or a row to take a column from.
const MAX_UNCUT: usize = 4 << 20;

fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// Where the line that `at` lies in ends, before its line end.
fn line_end(text: &[u8], at: usize) -> usize {
    text[at..].iter().position(|&byte| is_line_end(byte)).map_or(text.len(), |length| at + length)
}

/// Where the line after the one that `at` lies in starts, or else the end of the text.
pub(crate) fn next_line(text: &[u8], at: usize) -> usize {
    let end = line_end(text, at);
    text.len().min(end + 1 + usize::from(text[end..].starts_with(b"\r\n")))
}
