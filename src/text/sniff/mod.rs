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
mod number;
mod options;
mod piece;
mod recognise;
mod sample;
mod scanner;
mod sniffer;
mod splitter;
pub(crate) mod syntax;
pub(crate) mod table;
mod template;
#[cfg(test)]
mod tests;
mod unicode;
mod verdict;

pub use options::{Column, Delimiter};
pub(crate) use options::{Takes, TextOptions};
pub(crate) use recognise::{ContentGuess, is_plain_text, recognise};

pub(crate) use messages::{label, quote};
pub(crate) use table::{after_comments, has_rows};

use crate::text::{count_lines, count_pairs, is_line_end, line_end, next_line};
use dialect::Dialect;
pub(crate) use piece::TextPiece;
pub(crate) use splitter::{InputState, Splitter};

/// How many bytes of rows go into a piece. A value and its delimiter take two at least.
const PIECE: usize = 2 * crate::chunk::MAX_VALUES;

/// The most bytes in what cannot be cut: the header, a comment, or a row to take a column from.
pub(crate) const MAX_UNCUT: usize = 4 << 20;
