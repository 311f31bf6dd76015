//! Where a piece may end, so that what follows can be read without it.

use super::IntegerDialect;
use crate::text::{DataCells, Syntax, count_pairs, is_line_end, line_end, next_line};

/// The end of a piece.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cut {
    pub(crate) at: usize,
    /// How many cells of the row that it lies in come before it.
    pub(crate) columns: usize,
}

impl Cut {
    fn between_rows(at: usize) -> Self {
        Self { at, columns: 0 }
    }
}

/// Looks for a cut in the start of what is left of a text.
pub(crate) struct CutFinder<'a> {
    pub(crate) dialect: &'a IntegerDialect,
    pub(crate) text: &'a [u8],
    /// Where its rows start, and how many cells of the first one are gone.
    pub(crate) start: Cut,
}

impl CutFinder<'_> {
    /// The last cut that can be made: between rows if possible, or else between cells.
    pub(crate) fn last_cut(&self) -> Option<Cut> {
        if self.dialect.pick.is_some() && self.text.contains(&b'"') {
            return self.row_end(false);
        }
        let text = self.without_last_cr();
        match last_line_end(&text[self.start.at.min(text.len())..]) {
            Some(last) => Some(Cut::between_rows(self.start.at + last + 1)),
            None if self.dialect.pick.is_some() => None,
            None => self.last_cut_in_row(),
        }
    }

    /// The end of the first row, or of the first line if that holds none.
    pub(crate) fn first_cut(&self) -> Option<Cut> {
        if self.dialect.pick.is_some() {
            return self.row_end(true);
        }
        let end = line_end(self.text, self.start.at);
        (end < self.without_last_cr().len()).then(|| Cut::between_rows(next_line(self.text, end)))
    }

    /// The text without a last CR, which may yet turn out to be half of a line end.
    fn without_last_cr(&self) -> &[u8] {
        self.text.strip_suffix(b"\r").unwrap_or(self.text)
    }

    /// The end of the last line that lies outside quotes, or of the first row if that `is_first_enough`.
    fn row_end(&self, is_first_enough: bool) -> Option<Cut> {
        let (grammar, start) = (&self.dialect.grammar, self.start.at);
        let text = grammar.blank(self.without_last_cr());
        let mut end = start + last_line_end(text.get(start..)?)? + 1;
        let mut cells = DataCells::new(grammar, &text, start);
        while let Some(cell) = cells.next() {
            let row = cells.row().range();
            let is_open = row.end > end
                || (cells.row().has_open_quote && text[cell.start..].starts_with(b"\""));
            if is_open || (is_first_enough && cell.column == 0 && row.start > start) {
                end = row.start;
                break;
            }
        }
        (end > start).then_some(Cut::between_rows(end))
    }

    /// Where a comment starts in the first line.
    pub(crate) fn comment(&self) -> Option<usize> {
        let (text, start, grammar) = (self.text, self.start, &self.dialect.grammar);
        if start.columns == 0 && grammar.is_comment(text, start.at) {
            return Some(start.at);
        }
        let marks = if text.contains(&b'#') { start.at..line_end(text, start.at) } else { 0..0 };
        marks.into_iter().find(|&at| grammar.is_trailing_comment(text, at))
    }

    /// A cut just before a separator, where the text is part of one line.
    fn last_cut_in_row(&self) -> Option<Cut> {
        let (start, grammar) = (self.start, &self.dialect.grammar);
        let (text, delimiter) = (&*grammar.blank(self.text), grammar.syntax.delimiter);
        let end = self.comment().unwrap_or(text.len());

        let mut quotes = count(&text[start.at..end], |byte| byte == b'"');
        let mut separators = (start.at + 1..end).rev().filter(move |&at| {
            quotes -= usize::from(text[at] == b'"');
            quotes.is_multiple_of(2)
                && (text[at] == delimiter || (delimiter == Syntax::BLANKS && text[at] == b'\t'))
        });
        // After an empty cell, the delimiter before it would look like a trailing one.
        let follows_content = |&at: &usize| grammar.is_content(text[at - 1]);
        let at = separators.clone().find(follows_content).or_else(|| separators.next())?;

        let row = &text[start.at..at];
        let cells = if delimiter != Syntax::BLANKS {
            count(row, |byte| byte == delimiter) + usize::from(start.columns == 0)
        } else {
            count_pairs(row, |byte, next| (byte > b' ') & (next <= b' '))
        };
        Some(Cut { at, columns: start.columns + cells })
    }
}

/// Counts block by block before it searches, since that is far quicker through a very long line.
fn last_line_end(text: &[u8]) -> Option<usize> {
    const BLOCK: usize = 1 << 10;
    let block = text.chunks(BLOCK).rposition(|block| count(block, is_line_end) > 0)?;
    text[..text.len().min((block + 1) * BLOCK)].iter().rposition(|&byte| is_line_end(byte))
}

fn count(text: &[u8], wanted: impl Fn(u8) -> bool) -> usize {
    count_pairs(text, |byte, _| wanted(byte))
}
