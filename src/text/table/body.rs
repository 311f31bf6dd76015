//! The fields of a body, with none of its streams decoded.

use super::asides::CodedAsides;
use super::bytes::CodedBytes;
use super::column::{CodedCells, CodedColumn};
use super::{MAX_CELLS, MAX_FORMS, MAX_ROWS, MAX_TEXT, Syntax};
use crate::chunk::Fault;
use crate::text::{CodedList, DecodeCost, Encoding, LineColumn};
use crate::wire::{FieldReader, put_number};

/// A body's first byte is this plus its encoding. A body of integers has less there.
const FIRST_TAG: u8 = 8;

/// What a body says about its text as a whole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Preface {
    pub(crate) encoding: Encoding,
    /// There is none if the text is no table.
    pub(crate) syntax: Option<Syntax>,
    /// How many lines of the file come before.
    pub(crate) lines: u64,
    /// Where the file has something else than an integer, in this chunk or before it.
    pub(crate) non_integer: LineColumn,
    /// How many of its bytes are titles and header.
    pub(crate) head: usize,
    /// Where among those the line starts that names the columns.
    pub(crate) names: Option<usize>,
}

impl Preface {
    pub(super) fn write(&self, body: &mut Vec<u8>) {
        body.push(FIRST_TAG + self.encoding as u8);
        for number in [self.non_integer.line, self.non_integer.column, self.lines] {
            put_number(number, body);
        }
        Syntax::write(self.syntax.as_ref(), body);
        if self.syntax.is_some() {
            put_number(self.head as u64, body);
            put_number(self.names.map_or(0, |start| start as u64 + 1), body);
        }
    }

    pub(crate) fn read(reader: &mut FieldReader) -> Result<Self, Fault> {
        let encoding = Encoding::ALL.get(usize::from(reader.byte()?.wrapping_sub(FIRST_TAG)));
        let encoding = *encoding.ok_or(Fault::Unknown("text encoding"))?;
        let non_integer = LineColumn { line: reader.number()?, column: reader.number()? };
        let (lines, syntax) = (reader.number()?, Syntax::read(reader)?);
        let head = if syntax.is_some() { reader.count(MAX_TEXT)? } else { 0 };
        let names = if syntax.is_some() { reader.count(head)?.checked_sub(1) } else { None };
        Ok(Self { encoding, syntax, lines, non_integer, head, names })
    }
}

pub(crate) struct Body<'a> {
    pub(crate) preface: Preface,
    /// The bytes of its text.
    pub(crate) length: usize,
    pub(crate) rows: usize,
    pub(super) asides: CodedAsides<'a>,
    /// How many line ends each row has within quotes, unless none has any.
    pub(super) inner_lines: CodedList<'a>,
    pub(super) columns: Vec<CodedColumn<'a>>,
    /// How many bytes all its strings, forms and asides take, and how many forms there are.
    bytes: usize,
    forms: usize,
}

impl<'a> Body<'a> {
    /// Whether the body of a chunk of text is of this kind, and not one of integers.
    pub(crate) fn is_table(body: &[u8]) -> bool {
        body.first().is_some_and(|&tag| tag >= FIRST_TAG)
    }

    /// The most bytes that the strings, forms and asides of a text of this length may take.
    pub(super) fn budget(length: usize) -> usize {
        /// Room for the notations of a short text.
        const SLACK: usize = 1 << 16;
        2 * length + SLACK
    }

    pub(crate) fn read(body: &'a [u8]) -> Result<Self, Fault> {
        let mut reader = FieldReader(body);
        let preface = Preface::read(&mut reader)?;
        let width = preface.syntax.as_ref().map_or(0, |syntax| syntax.width);
        let most_rows = MAX_CELLS.checked_div(width).map(|rows| rows.min(MAX_ROWS));
        let rows = most_rows.map_or(Ok(0), |most| reader.count(most))?;
        let length = if rows > 0 { reader.count(MAX_TEXT)? } else { 0 };
        let all = if rows > 0 { Self::budget(length) } else { MAX_TEXT };
        let mut budget = all;
        let asides = CodedAsides::read(&mut reader, rows, &mut budget)?;
        let (mut inner_lines, mut columns, mut forms) = (CodedList::default(), Vec::new(), 0);
        if rows > 0 {
            inner_lines = CodedList::read(&mut reader)?;
            for _ in 0..width {
                let column = CodedColumn::read(&mut reader, width, rows, &mut budget)?;
                if let CodedCells::Values(values, _) = &column.stored {
                    forms += values.form_count;
                }
                columns.push(column);
            }
        }
        if forms > MAX_FORMS
            || ![0, rows].contains(&inner_lines.count)
            || preface.head > asides.text.length
        {
            return Err(Fault::Malformed("a count in its table is past its limit"));
        } else if !reader.0.is_empty() {
            return Err(Fault::Malformed("bytes follow its table"));
        }
        let length = if rows > 0 { length } else { asides.text.length };
        Ok(Self { preface, length, rows, asides, inner_lines, columns, bytes: all - budget, forms })
    }

    /// What decoding takes. No [`Limit`](crate::Limit) counts it, as the calls that have one ask for
    /// integers, and are refused before anything is decoded.
    pub(crate) fn cost(&self) -> DecodeCost {
        /// A cell's code, form and exponent in lists of the widest type, and two slots of its base.
        const CELL_MEMORY: usize = 40;
        /// A block of each of those, of words and of spans.
        const COLUMN_MEMORY: usize = 4096;
        /// A form, with the smallest blocks of an allocator for its parts.
        const FORM_MEMORY: usize = 256;

        let cells = self.rows * self.columns.len();
        DecodeCost {
            layout: 0,
            // The arena holds the entries and a block of rows.
            memory: CELL_MEMORY * cells
                + COLUMN_MEMORY * self.columns.len()
                + FORM_MEMORY * self.forms
                + CodedBytes::MEMORY * self.bytes
                + 2 * self.length,
            text_memory: self.length * (1 + self.preface.encoding.unit_size()),
        }
    }
}
