//! A piece of any text as the body of a chunk: a table of columns of several kinds, or else bytes.
//!
//! [`crate::text::integers`] does the same for a text of integers alone. The terms here are those of
//! docs/format/table.md, which specifies the body:
//!
//! | term | is |
//! |---|---|
//! | cell | the bytes of one column in one row, with their quotes, padding and delimiter. So a row is just its cells |
//! | aside | lines that are no row, such as a header, a comment, or a line with too few cells |
//! | form | how a cell is written: a prefix, a value in some notation, and a suffix |
//! | entry | one of the distinct cells of a column of labels |
//! | word | the 64 bits that stand for a cell: its value, or the number of its entry |
//! | base | what a column's words are coded against |

mod arena;
mod asides;
mod base;
mod body;
mod bytes;
mod cells;
mod column;
mod decode;
mod describe;
mod dialect;
mod encode;
mod extract;
mod form;
mod labels;
mod layout;
mod moments;
mod notation;
mod notes;
mod parser;
mod price;
mod printer;
mod relate;
mod repeats;
mod scale;
mod strings;
#[cfg(test)]
mod tests;
mod values;

use super::Syntax;
use super::value::{Value, is_gap};
use super::{MAX_TEXT, Rows};
pub(crate) use base::{Base, History};
pub(crate) use body::{Body, Preface};
pub(crate) use bytes::{CodedBytes, write as put_bytes};
pub(crate) use column::ColumnKind;
pub(crate) use dialect::{TABLE_PIECE, TableDialect, TextChunk, within_rows};
pub(crate) use encode::{Findings, Source};
pub(crate) use extract::Extract;
pub(crate) use layout::{MAX_MISFITS, is_header};
pub(crate) use moments::Moment;
pub(crate) use notes::{ChunkNotes, Notes};
pub(crate) use price::stretches;
pub(crate) use relate::{Role, Series, choose as choose_bases};

/// The most rows in a chunk, so that each list of a column is one array chunk.
pub(crate) const MAX_ROWS: usize = crate::chunk::MAX_VALUES;

/// The most cells in a chunk.
const MAX_CELLS: usize = 1 << 22;

/// The most forms in a chunk.
const MAX_FORMS: usize = 1 << 18;

/// The eight bytes from `at` on, with zeros past the end of the text.
#[inline(always)]
fn load(text: &[u8], at: usize) -> u64 {
    #[cold]
    fn near_end(rest: &[u8]) -> u64 {
        rest.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte))
    }
    let rest = text.get(at..).unwrap_or_default();
    rest.first_chunk().map_or_else(|| near_end(rest), |&bytes| u64::from_le_bytes(bytes))
}

/// The mask of a word's first `count` bytes, or of all eight.
#[inline(always)]
fn first_bytes(count: usize) -> u64 {
    // A table, as the count cannot be predicted.
    const MASKS: [u64; 9] = {
        let (mut masks, mut count) = ([u64::MAX; 9], 0);
        while count < 8 {
            masks[count] = (1 << (8 * count)) - 1;
            count += 1;
        }
        masks
    };
    MASKS[count.min(8)]
}

/// Spreads a word's bits over the top ones, by Fibonacci hashing.
#[inline(always)]
pub(crate) fn scatter(word: u64) -> u64 {
    word.wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
