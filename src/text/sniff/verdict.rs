//! Tells a text of integers from any other, by its start.
//!
//! None of these tests turns away a text that can be read as integers.

use std::sync::Arc;

use super::cut::{Cut, CutFinder};
use super::sniffer::{Sniffer, declared_delimiter};
use super::{Dialect, TextOptions, TextPiece, is_line_end, next_line};
use crate::text::integers::Table;

/// Enough cells that the numbers in a title do not outweigh them.
pub(crate) const MIN_DATA_CELLS: usize = 256;

/// Whether a long sample ends in rows that are plainly data, and hold more than integers. Most tables
/// are told by this, in an eighth of the time that the whole sample would take.
pub(crate) fn ends_in_other_data(text: &[u8], options: &TextOptions) -> bool {
    const TAIL: usize = 1 << 13;

    let Some(start) = text.len().checked_sub(TAIL).filter(|_| options.header_lines.is_none())
    else {
        return false;
    };
    let tail = &text[next_line(text, start)..];
    // Brackets that opened before the tail, or a delimiter that was declared, would be missed.
    let is_like_tail =
        !tail.iter().any(|byte| b"[]".contains(byte)) && declared_delimiter(text).is_none();
    is_like_tail && {
        let sample = Sniffer::new(tail, false, options).sample;
        let others = sample.rows.iter().filter(|row| !row.kinds.iter().all(|kind| kind.is_data()));
        sample.data_cells() >= MIN_DATA_CELLS && others.count() == sample.rows.len()
    }
}

/// Whether the whole rows of a sample hold only integers and gaps.
pub(crate) fn are_integers(text: &[u8], is_whole: bool, dialect: &Dialect) -> bool {
    let finder = CutFinder { dialect, text, start: Cut { at: dialect.header, columns: 0 } };
    let Some(end) = is_whole.then_some(text.len()).or_else(|| finder.last_cut().map(|cut| cut.at))
    else {
        return true;
    };
    let (dialect, header) = (Arc::new(dialect.clone()), dialect.header);
    let piece = TextPiece { dialect, text: text[..end].to_vec(), header, ..TextPiece::default() };
    piece.parse(&mut Table::default()).is_ok()
}

/// Whether the last whole line that is no comment has a letter that no integer and no gap has.
pub(crate) fn ends_in_words(text: &[u8]) -> bool {
    let whole = text.iter().rposition(|&byte| is_line_end(byte)).map_or(text, |end| &text[..end]);
    let lines = whole.rsplit(|&byte| is_line_end(byte));
    let mut rows = lines.filter_map(|line| line.split(|byte| b"#%".contains(byte)).next());
    let is_foreign =
        |byte: &u8| byte.is_ascii_alphabetic() && !b"aelnou".contains(&byte.to_ascii_lowercase());
    let last = rows.find(|row| !row.trim_ascii().is_empty()).unwrap_or_default();
    // One line of words alone may be the header of a table without rows.
    last.iter().any(is_foreign) && (rows.next().is_some() || last.iter().any(u8::is_ascii_digit))
}
