//! A body back to its text.

use super::Body;
use super::arena::{Arena, SHORT, Span, TOO_LONG};
use super::base::Base;
use super::column::{CodedCells, CodedColumn};
use super::printer::{CodedValues, Printer, Run, count_present};
use crate::chunk::Fault;
use crate::text::{CodedList, Encoding};

/// About this many cells are printed column by column, and then joined while they are in the cache.
const BATCH_CELLS: usize = 2048;

/// The fewest rows that are, so that a wide table does not go from column to column for each cell.
const MIN_BATCH_ROWS: usize = 16;

/// Some columns of a body, decoded.
pub(super) struct Columns {
    /// The words of every column that is wanted or needed.
    pub(super) words: Vec<Vec<u64>>,
    /// For each wanted column.
    texts: Vec<Option<Text>>,
    pub(super) arena: Arena,
}

/// Where the text of a column's cells comes from.
enum Text {
    /// Those of each row are in the arena.
    Rows(Vec<Span>),
    /// Those of each entry are.
    Entries(Vec<Span>),
    Printed(Printer),
}

impl Columns {
    /// Decodes the `wanted` columns, and the words of those that they are coded against.
    pub(super) fn decode(body: &Body, wanted: std::ops::Range<usize>) -> Result<Self, Fault> {
        let width = body.columns.len();
        // The entries are each in the text at least once, and so is a batch of rows.
        let arena = Arena::new(2 * body.length);
        let mut columns = Self { words: vec![Vec::new(); width], texts: Vec::new(), arena };
        columns.texts.resize_with(width, || None);
        for index in order(&body.columns, wanted.clone())? {
            columns.decode_one(&body.columns[index], index, wanted.contains(&index), body.rows)?;
        }
        if columns.arena.length <= body.length { Ok(columns) } else { Err(TOO_LONG) }
    }

    fn decode_one(
        &mut self,
        column: &CodedColumn,
        index: usize,
        is_wanted: bool,
        rows: usize,
    ) -> Result<(), Fault> {
        let needed = column.base.columns();
        if needed.iter().any(|&other| self.words[other].len() != rows) {
            return Err(Fault::Malformed("a column is coded against one that has no words"));
        }
        let others = Vec::from_iter(
            self.words[..needed.iter().max().map_or(0, |last| last + 1)].iter().map(Vec::as_slice),
        );
        let (words, text) = match (&column.numbers, &column.stored) {
            (None, CodedCells::Values(values, codes)) => {
                let (words, printer) =
                    decode_values(values, codes, column.count, &column.base, &others)?;
                (words, Some(Text::Printed(printer)))
            }
            (None, CodedCells::Strings(strings)) => {
                (Vec::new(), Some(Text::Rows(strings.decode(&mut self.arena)?)))
            }
            (Some(numbers), stored) => {
                let numbers = column.base.undo(numbers.words()?, None, &others);
                if numbers
                    .iter()
                    .fold(false, |is_past, &number| is_past | (number >= column.count as u64))
                {
                    return Err(Fault::Malformed("a row names an entry that does not exist"));
                }
                let entries =
                    is_wanted.then(|| decode_entries(stored, column.count, &mut self.arena));
                (numbers, entries.transpose()?.map(Text::Entries))
            }
        };
        (self.words[index], self.texts[index]) = (words, text.filter(|_| is_wanted));
        Ok(())
    }

    /// Sets every `stride`-th of `spans` to a cell of a wanted column, from `first_row` on.
    pub(super) fn fill(
        &mut self,
        column: usize,
        first_row: usize,
        spans: &mut [Span],
        stride: usize,
    ) -> Result<(), Fault> {
        let words = self.words[column].get(first_row..).unwrap_or_default();
        let slots = spans.iter_mut().step_by(stride);
        match &self.texts[column] {
            Some(Text::Rows(rows)) => {
                slots.zip(&rows[first_row..]).for_each(|(slot, span)| *slot = *span)
            }
            Some(Text::Entries(entries)) => {
                slots.zip(words).for_each(|(slot, &word)| *slot = entries[word as usize])
            }
            Some(Text::Printed(printer)) => {
                printer.print(Run { first_row, words, spans, stride }, &mut self.arena)?
            }
            None => {}
        }
        Ok(())
    }
}

fn decode_values(
    values: &CodedValues,
    codes: &CodedList,
    count: usize,
    base: &Base,
    columns: &[&[u64]],
) -> Result<(Vec<u64>, Printer), Fault> {
    let printer = values.decode()?;
    let presence = printer.presence.as_deref();
    if codes.count != count_present(presence, count) {
        return Err(Fault::Malformed("a column's words do not match its forms"));
    }
    Ok((base.undo(codes.words()?, presence, columns), printer))
}

fn decode_entries(
    stored: &CodedCells,
    count: usize,
    arena: &mut Arena,
) -> Result<Vec<Span>, Fault> {
    match stored {
        CodedCells::Strings(strings) => strings.decode(arena),
        CodedCells::Values(values, codes) => {
            let (words, printer) = decode_values(values, codes, count, &Base::Zero, &[])?;
            let mut spans = vec![Span::default(); count];
            printer
                .print(Run { first_row: 0, words: &words, spans: &mut spans, stride: 1 }, arena)?;
            Ok(spans)
        }
    }
}

/// The `wanted` columns and those that they need, each after those that it needs.
fn order(columns: &[CodedColumn], wanted: std::ops::Range<usize>) -> Result<Vec<usize>, Fault> {
    #[derive(Clone, Copy, PartialEq)]
    enum State {
        Unseen,
        Waiting,
        Listed,
    }
    let (mut states, mut order) = (vec![State::Unseen; columns.len()], Vec::new());
    let mut stack = Vec::from_iter(wanted.rev());
    while let Some(&index) = stack.last() {
        let missing =
            columns[index].base.columns().into_iter().find(|&other| states[other] != State::Listed);
        match missing {
            _ if states[index] == State::Listed => _ = stack.pop(),
            Some(other) if other == index || states[other] == State::Waiting => {
                return Err(Fault::Malformed("its columns are coded against each other"));
            }
            Some(other) => {
                states[index] = State::Waiting;
                stack.push(other);
            }
            None => {
                states[index] = State::Listed;
                order.push(index);
            }
        }
    }
    Ok(order)
}

impl Body<'_> {
    /// Appends the bytes that the body was made from.
    pub(crate) fn print(&self, file: &mut Vec<u8>) -> Result<(), Fault> {
        if self.preface.encoding == Encoding::Bytes {
            return self.print_text(usize::MAX, file);
        }
        let mut text = Vec::new();
        self.print_text(usize::MAX, &mut text)?;
        self.preface.encoding.write(&text, file)
    }

    /// The same, but in UTF-8 if its encoding is wide. It may stop once it has printed `enough` bytes.
    pub(crate) fn print_text(&self, enough: usize, text: &mut Vec<u8>) -> Result<(), Fault> {
        if self.rows == 0 {
            return self.asides.text.append(text);
        }
        let start = text.len();
        match start {
            // The system gives zeros without touching them.
            0 if text.capacity() == 0 => *text = vec![0; self.length + SHORT],
            _ => text.resize(start + self.length + SHORT, 0),
        }
        let result = self.print_rows(enough, &mut text[start..]);
        text.truncate(start + *result.as_ref().unwrap_or(&0));
        result.map(drop)
    }

    /// Fills all but the last [`SHORT`] bytes of `text`, or `enough` of them, and returns how many.
    fn print_rows(&self, enough: usize, text: &mut [u8]) -> Result<usize, Fault> {
        let (asides, width) = (self.asides.decode(self.rows)?, self.columns.len());
        // Only the reader of one column needs these, but a body that passes a test is whole.
        self.inner_lines.words()?;
        let mut columns = Columns::decode(self, 0..width)?;
        let (kept, batch_rows) = (columns.arena.length, (BATCH_CELLS / width).max(MIN_BATCH_ROWS));
        let mut spans = vec![Span::default(); batch_rows * width];
        let (mut row, mut at) = (0, 0);
        for (stop, lines) in asides.iter().chain([(self.rows, &[][..])]) {
            while row < stop {
                let rows = batch_rows.min(stop - row);
                let spans = &mut spans[..rows * width];
                columns.arena.length = kept;
                for column in 0..width {
                    columns.fill(column, row, &mut spans[column..], width)?;
                }
                at = columns.arena.join(spans, text, at)?;
                row += rows;
                if at >= enough {
                    return Ok(at);
                }
            }
            text.get_mut(at..at + lines.len()).ok_or(TOO_LONG)?.copy_from_slice(lines);
            at += lines.len();
        }
        if at == self.length { Ok(at) } else { Err(TOO_LONG) }
    }
}
