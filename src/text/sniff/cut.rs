//! Where a piece may end, so that what follows can be read without it.

use super::scanner::Scanner;
use super::syntax::{ByteClass, Syntax, after_bom};
use super::{Dialect, is_line_end, line_end, next_line};

/// The end of a piece.
#[derive(Clone, Copy)]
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
    pub(crate) dialect: &'a Dialect,
    pub(crate) text: &'a [u8],
    /// Where its rows start, and how many cells of the first one are gone.
    pub(crate) start: Cut,
}

impl CutFinder<'_> {
    /// The last cut that can be made: between rows if possible, or else between cells.
    pub(crate) fn last_cut(&self) -> Option<Cut> {
        if self.dialect.pick.is_some() && self.text.contains(&b'"') {
            return self.row_ends().last();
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
            return self.row_ends().next();
        }
        let end = line_end(self.text, self.start.at);
        (end < self.without_last_cr().len()).then(|| Cut::between_rows(next_line(self.text, end)))
    }

    /// The text without a last CR, which may yet turn out to be half of a line end.
    fn without_last_cr(&self) -> &[u8] {
        self.text.strip_suffix(b"\r").unwrap_or(self.text)
    }

    fn syntax(&self) -> &Syntax {
        &self.dialect.syntax
    }

    /// The ends of the lines that lie outside quotes, in order.
    fn row_ends(&self) -> impl Iterator<Item = Cut> {
        let text = self.without_last_cr();
        let mut cells = Scanner::new(self.syntax(), text, self.start.at, 0).fuse();
        let (mut at, mut next) = (self.start.at.min(text.len()), cells.next());
        std::iter::from_fn(move || {
            let mut end = line_end(text, at);
            // A cell that starts in this line may go on in later ones.
            while let Some(cell) = next.filter(|cell| cell.column > 0 || cell.start <= end) {
                end = if cell.after > end { line_end(text, cell.after) } else { end };
                next = cells.next();
            }
            at = next_line(text, end);
            (end < text.len()).then_some(Cut::between_rows(at))
        })
    }

    /// Where a comment starts in the first line.
    pub(crate) fn comment(&self) -> Option<usize> {
        let Self { text, start, .. } = *self;
        let first = self.syntax().skip_padding(text, after_bom(text, start.at));
        if start.columns == 0 && self.syntax().is_comment(text, first) {
            return Some(first);
        }
        let marks = if text.contains(&b'#') { first..line_end(text, first) } else { 0..0 };
        marks.into_iter().find(|&at| self.syntax().is_trailing_comment(text, at))
    }

    /// A cut just before a separator, where the text is part of one line.
    fn last_cut_in_row(&self) -> Option<Cut> {
        let Self { text, start, .. } = *self;
        let (syntax, separator) = (self.syntax(), self.syntax().separator());
        let end = self.comment().unwrap_or(text.len());

        let mut quotes = count(&text[start.at..end], |byte| byte == b'"');
        let mut separators = (start.at + 1..end).rev().filter(move |&at| {
            quotes -= usize::from(text[at] == b'"');
            quotes.is_multiple_of(2) && syntax.class(text, at) == separator
        });
        // After an empty cell, the delimiter before it would look like a trailing one.
        let follows_content = |&at: &usize| syntax.class(text, at - 1) == ByteClass::Content;
        let at = separators.clone().find(follows_content).or_else(|| separators.next())?;

        let row = &text[start.at..at];
        let cells = if separator == ByteClass::Delimiter {
            count(row, |byte| byte == syntax.delimiter.0) + usize::from(start.columns == 0)
        } else {
            count_words(row)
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
    super::count_pairs(text, |byte, _| wanted(byte))
}

/// How many runs of bytes lie between blanks and brackets.
fn count_words(text: &[u8]) -> usize {
    let is_blank = |byte| (byte <= b' ') | (byte == b'[') | (byte == b']');
    super::count_pairs(text, |byte, next| !is_blank(byte) & is_blank(next))
}
