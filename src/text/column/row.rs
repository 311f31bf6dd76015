//! Whether a line is a row, and which of its bytes are the wanted cell.

use std::borrow::Cow;

use super::Heading;
use super::cells::Oddity;
use crate::text::table::is_header;
use crate::text::value::Value;
use crate::text::{Row, Syntax, is_spreadsheet_mark};

impl Heading {
    /// Whether a line is a row. One that starts like a comment is, if it has the shape of the others.
    #[inline]
    pub(super) fn is_row(&self, row: &Row) -> bool {
        if is_header(row.line(), &self.header) {
            return false;
        } else if row.line()[0].is_ascii_alphanumeric() {
            return true;
        }
        let first = row.content(0);
        let (mark, is_spaced) = match *first {
            _ if row.line().trim_ascii_start().starts_with(b"\"") => return true,
            [mark @ (b'#' | b'%'), ref rest @ ..] => {
                (mark, matches!(rest, [b' ' | b'\t' | b'#' | b'%', ..]) || rest.is_empty())
            }
            _ if row.len() < self.width && is_rule(row.line()) => return false,
            _ => return !row.is_blank(),
        };
        let is_data = |index| !is_name(&row.content(index));
        match self.syntax().delimiter {
            _ if is_spreadsheet_mark(&first) => true,
            _ if row.len() != self.width => false,
            _ if self.width == 1 => !is_spaced && !self.has_values,
            Syntax::BLANKS => !is_spaced && (1..self.width).all(is_data),
            _ => !is_spaced || mark == b'%' || !self.has_values || (1..self.width).any(is_data),
        }
    }

    /// The heading from here on, if a row is a header that has the column's name too, as where files
    /// with different columns have been joined.
    #[inline]
    pub(super) fn renamed_by(&self, row: &Row) -> Option<Self> {
        let may_be = self.is_by_name && self.has_values && !row.line()[0].is_ascii_digit();
        (may_be && (0..row.len()).all(|index| is_name(&row.content(index)))).then_some(())?;
        let names = self.syntax().names(row.line());
        let index = names.iter().position(|name| *name == self.names[self.index])?;
        let header = self.syntax().first_line(row.line()).to_vec();
        Some(Self { index, width: names.len(), names, header, ..self.clone() })
    }

    /// Whether a cell that has these letters may be the column's name in a new header.
    pub(super) fn may_rename(&self, literal: &[u8]) -> bool {
        let name = || self.names[self.index].bytes().filter(is_letter);
        self.is_by_name
            && self.has_values
            && name().next().is_some()
            && literal.iter().copied().filter(is_letter).eq(name())
    }

    /// Whether the next header could be a row too: it is as wide, and shares only the column's name.
    pub(super) fn may_hold_as_row(&self, next: &Self) -> bool {
        let mut others = next.names.iter().filter(|name| **name != self.names[self.index]);
        self.width > 1 && next.width == self.width && others.all(|name| !self.names.contains(name))
    }

    /// Whether a line is the name of a lone column of words, which may be one of those words too.
    pub(super) fn is_name_among_words(&self, row: &Row) -> bool {
        self.width == 1
            && !self.has_values
            && !row.is_remark()
            && is_header(row.line(), &self.header)
    }

    /// How a row fails to line up with the names, if the column is taken by one. Empty cells, a comment
    /// and the words of a last column make no difference.
    #[inline]
    pub(super) fn odd_width(&self, row: &Row) -> Option<Oddity> {
        if !self.is_by_name || row.len() == self.width {
            return None;
        } else if row.len() < self.width {
            return (row.len() < self.syntax().width.min(self.names.len()))
                .then_some(Oddity::Short);
        }
        let has_comment =
            (0..=self.width).any(|index| before_comment(row.cell(index).trim_ascii()).is_some());
        let is_filled = (self.width..row.len()).any(|index| !row.content(index).is_empty());
        (is_filled && !has_comment && !self.syntax().has_open_end()).then_some(Oddity::Long)
    }

    /// The content of the wanted cell. A row that is too short to reach it has a gap.
    #[inline]
    pub(super) fn cell<'a>(&self, row: &Row<'a>, is_verbatim: bool) -> Cow<'a, [u8]> {
        let content = row.content(self.index);
        if self.syntax().delimiter != Syntax::BLANKS {
            let number = if is_verbatim { None } else { before_comment(&content) };
            return number.map(<[u8]>::to_vec).map_or(content, Cow::Owned);
        } else if !self.syntax().cuts.is_empty() {
            return self.unaligned_number(row, &content).map_or(content, Cow::Owned);
        }
        let is_value = |index| Value::of(&row.content(index)) != Value::Text;
        let is_last = self.index + 1 == self.width && self.names.len() == self.width;
        let comment = (1..row.len().min(self.index + 2))
            .find(|&index| matches!(row.cell(index), [_, .., b'#'] | [_, .., b'#', b'\n' | b'\r']))
            .filter(|&index| *row.content(index) == *b"#" && is_value(index - 1));
        match comment {
            Some(index) if index <= self.index && (0..index).all(is_value) => Cow::Borrowed(b""),
            // The last name stands for all the words that are left.
            _ if is_last && row.len() > self.width && comment != Some(self.width) => {
                row.cells_from(self.index).trim_ascii().into()
            }
            _ => content,
        }
    }

    /// The wanted number of a row that has one for each column, but does not keep to their fixed widths.
    fn unaligned_number(&self, row: &Row, content: &[u8]) -> Option<Vec<u8>> {
        (!self.is_whole_cell(content)).then_some(())?;
        let words = row.line().split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        let words = Vec::from_iter(words.take_while(|word| *word != b"#"));
        let are_numbers = words.iter().all(|word| Value::of(word) == Value::Number);
        words
            .get(self.index)
            .filter(|_| are_numbers && words.len() == self.width)
            .map(|it| it.to_vec())
    }

    /// Whether what a body holds for the wanted column of a row is sure to be that row's cell.
    #[inline]
    pub(super) fn is_whole_cell(&self, content: &[u8]) -> bool {
        let starts_with_digit = content.first().is_some_and(u8::is_ascii_digit);
        let may_be_split = self.syntax().delimiter == Syntax::BLANKS
            && (content.is_empty() || content.iter().any(u8::is_ascii_whitespace));
        let is_a_name = || self.names.iter().any(|name| name.as_bytes() == content);
        !may_be_split && (starts_with_digit || content.is_empty() || !is_a_name())
    }
}

/// Whether a cell could name a column: it is a word with a letter in it.
pub(super) fn is_name(content: &[u8]) -> bool {
    content.iter().any(is_letter) && Value::of(content) == Value::Text
}

fn is_letter(byte: &u8) -> bool {
    byte.is_ascii_alphabetic() || !byte.is_ascii()
}

/// The number in a cell such as `5 # five`.
#[inline]
fn before_comment(content: &[u8]) -> Option<&[u8]> {
    let mark = content.iter().position(|&byte| byte == b'#')?;
    let is_apart = matches!(content[..mark], [.., b' ' | b'\t'])
        && matches!(content[mark + 1..], [] | [b' ', ..]);
    let number = content[..mark].trim_ascii();
    (is_apart && Value::of(number) == Value::Number).then_some(number)
}

/// Whether a line is only drawn, as `-----+-----` is.
pub(super) fn is_rule(line: &[u8]) -> bool {
    line.windows(3).any(|three| matches!(three, b"---" | b"===" | b"```"))
        && line.iter().all(|byte| byte.is_ascii() && !byte.is_ascii_alphanumeric())
}
