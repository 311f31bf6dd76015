//! How the lines of a table are cut into cells, and what a cell holds within its punctuation.

use std::borrow::Cow;

use super::{MAX_TEXT, Rows, decode, without_bom};
use crate::Result;
use crate::chunk::Fault;
use crate::wire::{FieldReader, put_number};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Syntax {
    /// The byte between cells, or else [`Self::BLANKS`] or [`Self::NONE`].
    pub(crate) delimiter: u8,
    /// How many cells a row has.
    pub(crate) width: usize,
    /// If the columns have fixed widths, the offset in a line of each but the first.
    pub(crate) cuts: Vec<u32>,
}

impl Default for Syntax {
    fn default() -> Self {
        Self::new(Self::NONE, 1)
    }
}

impl Syntax {
    /// Any run of spaces and tabs separates cells.
    pub(crate) const BLANKS: u8 = b' ';
    /// A line is one cell.
    pub(crate) const NONE: u8 = b'\n';

    /// The most columns in a table.
    pub(crate) const MAX_WIDTH: usize = 1 << 14;

    pub(crate) fn new(delimiter: u8, width: usize) -> Self {
        Self { delimiter, width, cuts: Vec::new() }
    }

    /// Whether a row may have further cells, which then share its last column. A log's lines end in
    /// a message of any number of words.
    pub(crate) fn has_open_end(&self) -> bool {
        self.delimiter == Self::BLANKS && self.cuts.is_empty()
    }

    /// Whether a line of so many cells can be a row.
    #[inline]
    pub(crate) fn fits(&self, cells: usize) -> bool {
        cells == self.width || (cells > self.width && self.has_open_end())
    }

    /// Whether a line of so many cells holds no data: it is blank, bare delimiters, or a comment.
    #[inline]
    pub(crate) fn is_remark(&self, line: &[u8], cells: usize) -> bool {
        let line = without_bom(line);
        let first = line.iter().position(|&byte| byte > b' ' && byte != self.delimiter);
        let Some(first) = first else { return true };
        if !matches!(line[first], b'#' | b'%') || line[..first].contains(&self.delimiter) {
            return self.delimiter == Self::BLANKS && matches!(line[first], b'#' | b'%');
        }
        // A row may start like a comment: `#ff8800,12`, or `#N/A`.
        let may_be_row = cells == self.width
            && (self.width > 1 || line[first..].starts_with(b"#N/A"))
            && self.delimiter != Self::BLANKS;
        !may_be_row || matches!(line.get(first + 1), Some(b' ' | b'#' | b'%'))
    }

    /// What a cell holds, without its delimiter, its padding and its quotes.
    #[inline]
    pub(crate) fn content<'a>(&self, cell: &'a [u8]) -> Cow<'a, [u8]> {
        let cell = without_bom(cell);
        match cell.strip_suffix(&[self.delimiter]).unwrap_or(cell).trim_ascii() {
            [b'"', inner @ .., b'"'] if inner.contains(&b'"') => {
                let mut is_second = false;
                let single = inner.iter().copied().filter(|&byte| {
                    is_second = byte == b'"' && !is_second;
                    byte != b'"' || is_second
                });
                single.collect()
            }
            [b'"', inner @ .., b'"'] => inner.into(),
            bare => bare.into(),
        }
    }

    /// The first row of a text, without a byte-order mark or a line end.
    pub(crate) fn first_line<'a>(&self, text: &'a [u8]) -> &'a [u8] {
        let text = without_bom(text);
        let end = Rows::new(text, self).next().map(|row| row.range().end);
        text[..end.unwrap_or(0)].trim_ascii_end()
    }

    /// The contents of the cells of a header line, which may be a comment. Names that are not
    /// aligned with columns of fixed width are told apart by their blanks.
    pub(crate) fn names(&self, line: &[u8]) -> Vec<String> {
        let mut line = line.to_vec();
        let is_comment =
            matches!(line[..], [b'#' | b'%', next, ..] if next != self.delimiter || next == b' ');
        if is_comment {
            line.iter_mut().take_while(|byte| b"#%".contains(byte)).for_each(|byte| *byte = b' ');
        }
        let split = |syntax: &Self| -> Vec<String> {
            let mut rows = Rows::new(&line, syntax);
            let Some(row) = rows.next() else { return Vec::new() };
            (0..row.len()).map(|index| decode(&row.content(index)).trim().to_owned()).collect()
        };
        let by_blanks = split(&Self::new(self.delimiter, self.width));
        match by_blanks.len() {
            count if count == self.width => by_blanks,
            // Blanks do not split the name of the only column.
            2.. if self.width == 1 && self.has_open_end() => split(&Self::default()),
            _ => split(self),
        }
    }

    pub(crate) fn write(syntax: Option<&Self>, body: &mut Vec<u8>) {
        let Some(Self { delimiter, width, cuts }) = syntax else { return body.push(0) };
        put_number((2 * width + usize::from(!cuts.is_empty())) as u64, body);
        body.push(*delimiter);
        cuts.iter().for_each(|&cut| put_number(cut.into(), body));
    }

    pub(crate) fn read(reader: &mut FieldReader) -> Result<Option<Self>, Fault> {
        let field = reader.count(2 * Self::MAX_WIDTH + 1)?;
        if field == 0 {
            return Ok(None);
        }
        let (width, is_fixed, delimiter) = (field / 2, field % 2 == 1, reader.byte()?);
        let cuts = (1..if is_fixed { width } else { 0 })
            .map(|_| reader.count(MAX_TEXT).map(|cut| cut as u32))
            .collect::<Result<Vec<_>, _>>()?;
        if width == 0 || !cuts.is_sorted() || cuts.first() == Some(&0) {
            return Err(Fault::Malformed("its columns have no width"));
        }
        Ok(Some(Self { delimiter, width, cuts }))
    }
}
