//! The cells that hold data, one by one: those of [`Rows`] without their padding, their quotes, and any
//! comments.

use std::borrow::Cow;

use super::{Row, Rows, Syntax, is_line_end, line_end, without_bom};

/// What spreadsheets write in a cell in place of a value. None of these starts a comment.
const SPREADSHEET_MARKS: [&str; 8] =
    ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#ERROR!"];

pub(crate) fn is_spreadsheet_mark(text: &[u8]) -> bool {
    SPREADSHEET_MARKS.iter().any(|mark| text.starts_with(mark.as_bytes()))
}

/// A syntax, and what tells data from punctuation within it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Grammar {
    pub(crate) syntax: Syntax,
    /// Whether the text is an array in square brackets, which then count as padding.
    pub(crate) has_brackets: bool,
    /// Whether the first column holds text, so that a row may start like a comment: `#ff8800,12`.
    pub(crate) has_marked_rows: bool,
    /// How many columns the table is known to have, if any. Past them, a delimiter that ends a line is a
    /// trailing one, and leaves no gap.
    pub(crate) columns: Option<usize>,
}

impl Grammar {
    /// The text to scan, which has spaces for an array's brackets.
    pub(crate) fn blank<'a>(&self, text: &'a [u8]) -> Cow<'a, [u8]> {
        let blank = |&byte: &u8| if matches!(byte, b'[' | b']') { b' ' } else { byte };
        if self.has_brackets { text.iter().map(blank).collect() } else { text.into() }
    }

    /// Old tools end a page with a form feed, and a file with Ctrl-Z.
    #[inline]
    fn is_padding(&self, byte: u8) -> bool {
        byte == b' ' || (matches!(byte, b'\t' | b'\x0c' | b'\x1a') && byte != self.syntax.delimiter)
    }

    /// Whether a byte is neither padding, nor a delimiter, nor a line end.
    #[inline]
    pub(crate) fn is_content(&self, byte: u8) -> bool {
        !self.is_padding(byte) && byte != self.syntax.delimiter && !is_line_end(byte)
    }

    /// Whether the line that starts at `at` is a comment.
    #[inline]
    pub(crate) fn is_comment(&self, text: &[u8], at: usize) -> bool {
        let rest = without_bom(&text[at..]);
        let rest = &rest[rest.iter().take_while(|&&byte| self.is_padding(byte)).count()..];
        let is_row = || {
            let line = &rest[..line_end(rest, 0)];
            !matches!(line.get(1), Some(b' ' | b'#' | b'%'))
                && line.contains(&self.syntax.delimiter)
                && line.iter().any(u8::is_ascii_digit)
        };
        matches!(rest, [b'#' | b'%', ..])
            && !is_spreadsheet_mark(rest)
            && !(self.has_marked_rows && is_row())
    }

    /// Whether a comment starts at `at`, after the cells of a row: a `#` between blanks, whose last
    /// cell ends in a digit. Anything looser would cut into columns of text.
    #[inline]
    pub(crate) fn is_trailing_comment(&self, text: &[u8], at: usize) -> bool {
        matches!(text.get(at.wrapping_sub(1)..=at), Some(&[before, b'#']) if self.is_padding(before))
            && text.get(at + 1).is_none_or(|&next| next == b' ' || is_line_end(next))
            && text[..at]
                .iter()
                .rfind(|&&byte| self.is_content(byte))
                .is_none_or(u8::is_ascii_digit)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    /// Where its content lies, within any quotes and padding.
    pub(crate) start: usize,
    pub(crate) end: usize,
    /// Where it ends, with its closing quote.
    pub(crate) after: usize,
    /// Counted from 0.
    pub(crate) column: usize,
    pub(crate) quoted: bool,
}

impl Cell {
    pub(crate) fn content<'a>(&self, text: &'a [u8]) -> &'a [u8] {
        &text[self.start..self.end]
    }
}

pub(crate) struct DataCells<'a> {
    grammar: &'a Grammar,
    text: &'a [u8],
    rows: Rows<'a>,
    /// The next of the current row's cells, and its column.
    index: usize,
    column: usize,
    /// Whether that cell has been given out before.
    is_stale: bool,
    /// Where the line ends, if no data is in the rest of the current row.
    comment_end: Option<usize>,
}

impl<'a> DataCells<'a> {
    /// Starts with the line at `at` of a [blank](Grammar::blank) text.
    pub(crate) fn new(grammar: &'a Grammar, text: &'a [u8], at: usize) -> Self {
        Self::within(Rows::new(text, &grammar.syntax), grammar, text, at, 0)
    }

    /// The same just after `column` cells of a row, for a reader that leaps ahead. It looks only a few cells
    /// ahead itself, so [`row`](Self::row) may be a part of one.
    pub(crate) fn for_leaps(
        grammar: &'a Grammar,
        text: &'a [u8],
        at: usize,
        column: usize,
    ) -> Self {
        let mut rows = Rows::new(text, &grammar.syntax);
        rows.most_cells = 8;
        Self::within(rows, grammar, text, at, column)
    }

    fn within(
        rows: Rows<'a>,
        grammar: &'a Grammar,
        text: &'a [u8],
        at: usize,
        column: usize,
    ) -> Self {
        let mut cells =
            Self { grammar, text, rows, index: 0, column, is_stale: false, comment_end: None };
        cells.seek(at, column);
        cells
    }

    /// The row of the last cell.
    pub(crate) fn row(&self) -> Row<'_> {
        self.rows.current()
    }

    /// Goes on after a cell that has been read in another way.
    pub(crate) fn resume_after(&mut self, cell: &Cell) {
        self.seek(cell.after, cell.column + 1);
    }

    fn seek(&mut self, at: usize, column: usize) {
        self.rows.seek(at);
        if column > 0 {
            self.rows.next();
        }
        // Before the next delimiter, only the padding of the last cell is left.
        self.is_stale = column > 0 && self.grammar.syntax.delimiter != Syntax::BLANKS;
        (self.index, self.column, self.comment_end) = (0, column, None);
    }

    /// Goes to the next row that holds data.
    fn next_row(&mut self) -> Option<()> {
        if self.rows.is_unfinished && self.comment_end.is_none() {
            self.index = 0;
            return self.rows.next().map(drop);
        }
        loop {
            // A quote in a comment may have joined further lines to it.
            if let Some(end) = self.comment_end.take() {
                self.rows.seek(end);
            }
            let start = self.rows.next()?.range().start;
            let mut line =
                without_bom(&self.text[start..]).iter().take_while(|&&byte| !is_line_end(byte));
            if self.grammar.is_comment(self.text, start)
                || !line.any(|&byte| self.grammar.is_content(byte))
            {
                self.comment_end = Some(line_end(self.text, start)).filter(|&end| end > start);
            } else {
                (self.index, self.column, self.is_stale) = (0, 0, false);
                return Some(());
            }
        }
    }
}

impl Iterator for DataCells<'_> {
    type Item = Cell;

    #[inline]
    fn next(&mut self) -> Option<Cell> {
        let (grammar, text) = (self.grammar, self.text);
        loop {
            if self.index >= self.row().len() || self.comment_end.is_some() {
                self.next_row()?;
            }
            let (row, column) = (self.rows.current(), self.column);
            let (mut start, mut end) =
                (row.edges[self.index] as usize, row.edges[self.index + 1] as usize);
            if column == 0 {
                start = end - without_bom(&text[start..end]).len();
            }
            self.index += 1;
            start += text[start..end].iter().take_while(|&&byte| grammar.is_padding(byte)).count();
            let has_quote = text[start..end].starts_with(b"\"");
            let is_comment =
                |&at: &usize| text[at] == b'#' && grammar.is_trailing_comment(text, at);
            if let Some(at) = (start..end).find(is_comment).filter(|_| !has_quote) {
                (end, self.comment_end) = (at, Some(line_end(text, at)));
            }
            end -= text[start..end]
                .iter()
                .rev()
                .take_while(|&&byte| !grammar.is_content(byte))
                .count();

            let is_last =
                (self.index == row.len() && !self.rows.is_unfinished) || self.comment_end.is_some();
            let is_no_cell = start == end
                && (grammar.syntax.has_open_end()
                    || (is_last && grammar.columns.is_some_and(|columns| column >= columns))
                    // In an array, a line may start with the comma that belongs to the line before.
                    || (grammar.has_brackets && column == 0));
            if std::mem::take(&mut self.is_stale) || is_no_cell {
                continue;
            }
            self.column += 1;
            let [b'"', inside @ .., b'"'] = &text[start..end] else {
                return Some(Cell { start, end, after: end, column, quoted: false });
            };
            let start = end - 1 - inside.trim_ascii_start().len();
            return Some(Cell {
                start,
                end: start + inside.trim_ascii().len(),
                after: end,
                column,
                quoted: true,
            });
        }
    }
}
