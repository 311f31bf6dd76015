//! The punctuation of a text: what separates cells, what pads them, and what starts a comment.

use super::{Delimiter, is_line_end, line_end};

/// What spreadsheets write in a cell in place of a value. None of these starts a comment.
const SPREADSHEET_MARKS: [&str; 8] =
    ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#ERROR!"];

/// The part that a byte plays outside quotes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ByteClass {
    Content,
    Padding,
    Delimiter,
    LineEnd,
}

#[derive(Clone, Debug)]
pub(crate) struct Syntax {
    pub(crate) delimiter: Delimiter,
    /// Whether the text is an array in square brackets, which then count as padding.
    pub(crate) brackets: bool,
    /// How many columns the table is known to have. Past them, a delimiter that ends a line is a
    /// trailing one, and leaves no gap.
    pub(crate) width: usize,
    /// Whether the first column holds text, so that a row may start like a comment: `#ff8800,12`.
    pub(crate) marked_rows: bool,
    classes: [ByteClass; 256],
}

impl Syntax {
    pub(crate) fn new(delimiter: Delimiter, brackets: bool) -> Self {
        let class = |byte: usize| match byte as u8 {
            b'\n' | b'\r' => ByteClass::LineEnd,
            byte if byte == delimiter.0 && delimiter != Delimiter::BLANKS => ByteClass::Delimiter,
            // Old tools end a page with a form feed, and a file with Ctrl-Z.
            b' ' | b'\t' | b'\x0c' | b'\x1a' => ByteClass::Padding,
            b'[' | b']' if brackets => ByteClass::Padding,
            _ => ByteClass::Content,
        };
        let classes = std::array::from_fn(class);
        Self { delimiter, brackets, width: usize::MAX, marked_rows: false, classes }
    }

    /// The class of the byte at `at`. The end of the text ends a line.
    #[inline]
    pub(crate) fn class(&self, text: &[u8], at: usize) -> ByteClass {
        text.get(at).map_or(ByteClass::LineEnd, |&byte| self.classes[usize::from(byte)])
    }

    /// The class of the bytes that lie between the cells of a row.
    pub(crate) fn separator(&self) -> ByteClass {
        if self.delimiter == Delimiter::BLANKS { ByteClass::Padding } else { ByteClass::Delimiter }
    }

    /// The first offset from `at` on that is not padding.
    #[inline]
    pub(crate) fn skip_padding(&self, text: &[u8], mut at: usize) -> usize {
        while self.class(text, at) == ByteClass::Padding {
            at += 1;
        }
        at
    }

    /// Whether a line whose content starts at `at` is a comment.
    #[inline]
    pub(crate) fn is_comment(&self, text: &[u8], at: usize) -> bool {
        if !matches!(text.get(at), Some(b'#' | b'%')) || is_spreadsheet_mark(&text[at..]) {
            return false;
        }
        let line = &text[at..line_end(text, at)];
        let is_row = self.marked_rows
            && !matches!(line.get(1), Some(b' ' | b'#' | b'%'))
            && line.contains(&self.delimiter.0)
            && line.iter().any(u8::is_ascii_digit);
        !is_row
    }

    /// Whether a comment starts at `at`, after the cells of a row: a `#` between blanks, whose last
    /// cell ends in a digit. Anything looser would cut into columns of text.
    #[inline]
    pub(crate) fn is_trailing_comment(&self, text: &[u8], at: usize) -> bool {
        let is_content = |&at: &usize| self.class(text, at) == ByteClass::Content;
        matches!(text.get(at.wrapping_sub(1)..=at), Some([b' ' | b'\t', b'#']))
            && text.get(at + 1).is_none_or(|&next| next == b' ' || is_line_end(next))
            && self.class(text, at - 1) == ByteClass::Padding
            && (0..at).rfind(is_content).is_none_or(|last| text[last].is_ascii_digit())
    }
}

pub(crate) fn is_spreadsheet_mark(text: &[u8]) -> bool {
    SPREADSHEET_MARKS.iter().any(|mark| text.starts_with(mark.as_bytes()))
}

/// The offset after the byte-order mark at `at`, if there is one. Joined files have them at any
/// line.
#[inline]
pub(crate) fn after_bom(text: &[u8], at: usize) -> usize {
    const MARK: &[u8] = "\u{feff}".as_bytes();
    if text[at..].starts_with(MARK) { at + MARK.len() } else { at }
}
