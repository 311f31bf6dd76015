//! A body back to its text. A block of rows is printed column by column, and then joined while it
//! is in the cache.

use super::Body;
use super::arena::{Arena, SHORT, Span, TOO_LONG};
use super::base::Base;
use super::column::{CodedCells, CodedColumn};
use super::printer::{CodedValues, Printer, count_present};
use crate::chunk::Fault;
use crate::kernel::{BLOCK, extremes};
use crate::text::{CodedList, Encoding};

/// Some columns of a body, decoded.
pub(super) struct Columns {
    /// The words of every column that is wanted or needed.
    pub(super) words: Vec<Vec<u64>>,
    /// For each wanted column.
    texts: Vec<Option<Text>>,
    pub(super) arena: Arena,
    /// How much of the arena lasts from block to block.
    kept: usize,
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
        // The entries are each in the text at least once, and so is a block of rows.
        let arena = Arena::new(2 * body.length);
        let mut columns =
            Self { words: vec![Vec::new(); width], texts: Vec::new(), arena, kept: 0 };
        columns.texts.resize_with(width, || None);
        for index in order(&body.columns, wanted.clone())? {
            columns.decode_one(&body.columns[index], index, wanted.contains(&index), body.rows)?;
        }
        columns.kept = columns.arena.length;
        if columns.kept <= body.length { Ok(columns) } else { Err(TOO_LONG) }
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
                if extremes(&numbers, 0).1 >= column.count as u64 {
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

    /// Gives the cells of consecutive wanted columns from `column` on, in up to a block of rows from the
    /// `first` on. They last until the next call.
    pub(super) fn fill(
        &mut self,
        column: usize,
        first: usize,
        blocks: &mut [[Span; BLOCK]],
    ) -> Result<(), Fault> {
        self.arena.length = self.kept;
        for ((spans, text), words) in
            blocks.iter_mut().zip(&self.texts[column..]).zip(&self.words[column..])
        {
            match text {
                Some(Text::Rows(rows)) => {
                    spans.iter_mut().zip(&rows[first..]).for_each(|(span, row)| *span = *row)
                }
                Some(Text::Entries(entries)) => {
                    let cells = spans.iter_mut().zip(&words[first..]);
                    cells.for_each(|(span, &word)| *span = entries[word as usize])
                }
                Some(Text::Printed(printer)) => {
                    printer.print(words, first, spans, &mut self.arena)?
                }
                None => {}
            }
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
            let (mut spans, mut block) = (Vec::with_capacity(count), [Span::default(); BLOCK]);
            for first in (0..count).step_by(BLOCK) {
                printer.print(&words, first, &mut block, arena)?;
                spans.extend(&block[..BLOCK.min(count - first)]);
            }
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
        text.reserve(self.length + SHORT);
        self.print_rows(enough, text).inspect_err(|_| text.truncate(start))
    }

    fn print_rows(&self, enough: usize, text: &mut Vec<u8>) -> Result<(), Fault> {
        let (asides, width) = (self.asides.decode(self.rows)?, self.columns.len());
        // Only the reader of one column needs these, but a body that passes a test is whole.
        self.inner_lines.words()?;
        let mut columns = Columns::decode(self, 0..width)?;
        let mut blocks = vec![[Span::default(); BLOCK]; width];
        let (mut row, start, end) = (0, text.len(), text.len() + self.length);
        for (stop, lines) in asides.iter().chain([(self.rows, &[][..])]) {
            while row < stop {
                let first = row - row % BLOCK;
                if row == first {
                    columns.fill(0, first, &mut blocks)?;
                }
                let rows = row - first..BLOCK.min(stop - first);
                row = first + rows.end;
                columns.arena.join(&blocks, rows, text, end)?;
                if text.len() - start >= enough {
                    return Ok(());
                }
            }
            if lines.len() > end - text.len() {
                return Err(TOO_LONG);
            }
            text.extend_from_slice(lines);
        }
        if text.len() == end { Ok(()) } else { Err(TOO_LONG) }
    }
}
