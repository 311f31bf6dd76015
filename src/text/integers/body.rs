//! A table to the body of a chunk and back.

use std::fmt::Arguments;

use super::lanes::{self, Lanes};
use super::{Form, FormChange, Layout, MAX_CELLS, Table};
use crate::chunk::{Description, Fault};
use crate::text::{CodedStream, Encoding, LineColumn, MAX_TEXT, put_stream};
use crate::wire::{FieldReader, put_number};
use crate::{Options, verify};

impl Table {
    /// [`encode`](Self::encode), with any verification against the `text` that the table was read
    /// from, whose `start` is for a message. One column of a text has no text but its own.
    pub(crate) fn encode_verified(
        &self,
        text: Option<&[u8]>,
        start: Arguments,
        options: &Options,
        body: &mut Vec<u8>,
    ) -> crate::Result<()> {
        let printed = |table: &Self| {
            let mut printed = Vec::with_capacity(text.map_or(0, <[u8]>::len));
            table.print_text(&mut printed).ok().map(|()| (table.encoding, printed))
        };
        let is_right = |body: &[u8], &(): &()| {
            let decoded = Self::decode(body, self.words.len(), Vec::new());
            decoded.ok().and_then(|table| printed(&table)).is_some_and(|back| match text {
                Some(text) => back.0 == self.encoding && back.1 == text,
                None => Some(back) == printed(self),
            })
        };
        let write = |options: &Options, body: &mut Vec<u8>| Ok(self.encode(options, body)?);
        verify::encode(options, start, body, &write, &is_right)
    }

    /// Appends the table's body, which does not record the count of its values.
    ///
    /// A code or transform that `options` force applies to the values, and not to the layout.
    pub(crate) fn encode(&self, options: &Options, body: &mut Vec<u8>) -> Result<(), Fault> {
        let Layout { forms, cells, changes } = &self.layout;
        let layout_options = options.for_side_lists();

        body.push(self.encoding as u8);
        if !self.words.is_empty() {
            lanes::write(self, options, body)?;
        }
        put_number((cells - self.words.len()) as u64, body);
        if let Some(LineColumn { line, column }) = self.first_gap {
            put_number(line, body);
            put_number(column, body);
        }

        let mut literals = Vec::new();
        put_number(self.head.len() as u64, &mut literals);
        literals.extend_from_slice(&self.head);
        forms.iter().for_each(|form| form.write(&mut literals));
        put_number(literals.len() as u64, body);
        put_stream(&literals, &layout_options, body)?;

        let mut next = 0;
        let skip_to = |cell: u32| cell - std::mem::replace(&mut next, cell + 1);
        let skips: Vec<u32> = changes.iter().map(|change| change.cell).map(skip_to).collect();
        let indexes: Vec<u32> = changes.iter().map(|change| change.form).collect();
        put_number(changes.len() as u64, body);
        put_stream(&skips, &layout_options, body)?;
        put_stream(&indexes, &layout_options, body)
    }

    /// Decodes the body of a table of `count` values, reusing the memory of `words`.
    pub(crate) fn decode(body: &[u8], count: usize, mut words: Vec<u64>) -> Result<Self, Fault> {
        let BodyFields { encoding, lanes, gaps, first_gap, literals, skips, indexes } =
            BodyFields::read(body, count)?;
        let cells = count + gaps;
        let (head, forms) = read_literals(&literals.decode()?, cells)?;
        let changes = read_changes(skips.decode()?, indexes.decode()?, cells, forms.len())?;
        let layout = Layout { forms, cells, changes };
        lanes.merge(&layout, &mut words)?;
        Ok(Self { encoding, first_gap, head, layout, words })
    }

    /// Whether the body of `count` values has cells without one.
    pub(crate) fn has_gaps(body: &[u8], count: usize) -> bool {
        BodyFields::read(body, count).is_ok_and(|fields| fields.gaps > 0)
    }

    /// Says how the `count` values in a body were coded.
    pub(crate) fn describe(
        body: &[u8],
        count: usize,
        penalty: Option<crate::Penalty>,
    ) -> Result<Description, Fault> {
        BodyFields::read(body, count)?.lanes.describe(penalty)
    }
}

/// The fields of a body, with none of its streams decoded.
pub(super) struct BodyFields<'a> {
    pub(super) encoding: Encoding,
    pub(super) lanes: Lanes<'a>,
    pub(super) gaps: usize,
    first_gap: Option<LineColumn>,
    pub(super) literals: CodedStream<'a>,
    pub(super) skips: CodedStream<'a>,
    indexes: CodedStream<'a>,
}

impl<'a> BodyFields<'a> {
    pub(super) fn read(body: &'a [u8], count: usize) -> Result<Self, Fault> {
        let mut reader = FieldReader(body);
        let encoding = Encoding::ALL.get(usize::from(reader.byte()?));
        let encoding = *encoding.ok_or(Fault::Unknown("text encoding"))?;
        let lanes = Lanes::read(&mut reader, count)?;
        let gaps = reader.count(MAX_CELLS.saturating_sub(count))?;
        let first_gap = match gaps {
            0 => None,
            _ => Some(LineColumn { line: reader.number()?, column: reader.number()? }),
        };
        let length = reader.count(MAX_TEXT)?;
        let literals = CodedStream::read(&mut reader, length)?;
        let changes = reader.count(count + gaps)?;
        let (skips, indexes) =
            (CodedStream::read(&mut reader, changes)?, CodedStream::read(&mut reader, changes)?);
        if !reader.0.is_empty() {
            return Err(Fault::Malformed("bytes follow its table"));
        }
        Ok(Self { encoding, lanes, gaps, first_gap, literals, skips, indexes })
    }
}

fn read_literals(literals: &[u8], cells: usize) -> Result<(Vec<u8>, Vec<Form>), Fault> {
    let mut literals = FieldReader(literals);
    let head = literals.string()?.to_vec();
    let mut forms = Vec::new();
    while !literals.0.is_empty() && forms.len() < cells {
        forms.push(Form::read(&mut literals)?);
    }
    if !literals.0.is_empty() || (forms.is_empty() && cells > 0) {
        return Err(Fault::Malformed("its forms do not match its cells"));
    }
    Ok((head, forms))
}

fn read_changes(
    skips: Vec<u32>,
    indexes: Vec<u32>,
    cells: usize,
    forms: usize,
) -> Result<Vec<FormChange>, Fault> {
    let mut next = 0;
    let change = |(skip, form): (u32, u32)| {
        let cell = skip.saturating_add(next);
        if cell as usize >= cells || form as usize >= forms {
            return Err(Fault::Malformed("a change of form lies outside its table"));
        }
        next = cell + 1;
        Ok(FormChange { cell, form })
    };
    skips.into_iter().zip(indexes).map(change).collect()
}
