//! Finds the cells of a text, passing over comments and rows that hold nothing.

use super::line_end;
use super::syntax::{ByteClass, Syntax, after_bom};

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

pub(crate) struct Scanner<'a> {
    syntax: &'a Syntax,
    text: &'a [u8],
    at: usize,
    /// How many cells of the current row lie before `at`.
    column: usize,
    /// Where the row of the last cell starts.
    pub(crate) row_start: usize,
    /// Whether the last cell opens a quote that the text does not close.
    pub(crate) unclosed: bool,
}

impl<'a> Scanner<'a> {
    /// Starts at `at`, which is just after `column` cells of a row.
    pub(crate) fn new(syntax: &'a Syntax, text: &'a [u8], at: usize, column: usize) -> Self {
        Self { syntax, text, at, column, row_start: at, unclosed: false }
    }

    /// Goes on from just after `cell`.
    pub(crate) fn resume_after(&mut self, cell: &Cell) {
        (self.at, self.column) = (cell.after, cell.column + 1);
    }

    #[inline]
    fn class(&self, at: usize) -> ByteClass {
        self.syntax.class(self.text, at)
    }

    /// Where the first cell of the next row starts.
    fn find_row(&mut self) -> Option<usize> {
        while self.at < self.text.len() {
            self.at = after_bom(self.text, self.at);
            let first = self.syntax.skip_padding(self.text, self.at);
            let mut content = first;
            while matches!(self.class(content), ByteClass::Padding | ByteClass::Delimiter) {
                content += 1;
            }
            if self.class(content) == ByteClass::LineEnd {
                self.at = content + 1;
            } else if self.syntax.is_comment(self.text, first) {
                self.at = line_end(self.text, first);
            } else {
                self.row_start = self.at;
                // In an array, a line may start with the comma that belongs to the line before.
                return Some(if self.syntax.brackets { content } else { first });
            }
        }
        None
    }

    /// Where the next cell of the current row starts, if it has another.
    #[inline]
    fn find_in_row(&mut self) -> Option<usize> {
        let mut at = self.syntax.skip_padding(self.text, self.at);
        let has_delimiter = self.class(at) == ByteClass::Delimiter;
        if has_delimiter {
            at = self.syntax.skip_padding(self.text, at + 1);
        }
        if self.syntax.is_trailing_comment(self.text, at) {
            at = line_end(self.text, at);
        }
        if self.class(at) != ByteClass::LineEnd
            || (has_delimiter && self.column < self.syntax.width)
        {
            return Some(at);
        }
        (self.at, self.column) = (at, 0);
        None
    }

    /// Where the text that starts at `start` ends, taking no account of quotes.
    #[inline]
    fn unquoted_end(&self, start: usize) -> usize {
        let (mut at, mut end) = (start, start);
        loop {
            while self.class(at) == ByteClass::Content {
                at += 1;
                end = at;
            }
            if self.class(at) != ByteClass::Padding || self.syntax.separator() == ByteClass::Padding
            {
                return end;
            }
            at = self.syntax.skip_padding(self.text, at);
            if self.syntax.is_trailing_comment(self.text, at) {
                return end;
            }
        }
    }

    /// The cell that starts with the quote at `open`. Two quotes within it stand for one.
    fn quoted(&mut self, open: usize) -> Cell {
        let unquoted =
            |end| Cell { start: open, end, after: end, column: self.column, quoted: false };
        let mut close = open + 1;
        loop {
            let Some(length) = self.text[close..].iter().position(|&byte| byte == b'"') else {
                self.unclosed = true;
                return unquoted(self.text.len());
            };
            close += length;
            if self.text.get(close + 1) != Some(&b'"') {
                break;
            }
            close += 2;
        }
        let after = self.unquoted_end(close + 1);
        if after > close + 1 {
            return unquoted(after);
        }
        let inside = self.text[open + 1..close].trim_ascii_start();
        let start = close - inside.len();
        let end = start + inside.trim_ascii_end().len();
        Cell { start, end, after, column: self.column, quoted: true }
    }
}

impl Iterator for Scanner<'_> {
    type Item = Cell;

    #[inline]
    fn next(&mut self) -> Option<Cell> {
        let in_row = if self.column > 0 { self.find_in_row() } else { None };
        let start = in_row.or_else(|| self.find_row())?;
        let cell = if self.text.get(start) == Some(&b'"') {
            self.quoted(start)
        } else {
            let end = self.unquoted_end(start);
            Cell { start, end, after: end, column: self.column, quoted: false }
        };
        self.resume_after(&cell);
        Some(cell)
    }
}
