//! A body back to its text. A block of rows is printed column by column, and then joined while it
//! is in the cache.

use std::ops::Range;

use super::Body;
use super::arena::{Arena, SHORT, Span, TOO_LONG};
use super::base::{Base, History};
use super::column::{CodedCells, CodedColumn};
use super::printer::Printer;
use crate::chunk::Fault;
use crate::kernel::{BLOCK, extremes};
use crate::text::{Encoding, List};

/// Goes through some columns of a body, a block of rows at a time.
pub(super) struct Columns<'a> {
    /// Those that are wanted or needed, each after those that it needs.
    readers: Vec<Reader<'a>>,
    wanted: Range<usize>,
    /// The rows of the block, and how many the body has.
    pub(super) block: Range<usize>,
    rows: usize,
    /// The block's words in each column that is read and has any.
    pub(super) words: Vec<Vec<u64>>,
    /// Its cells in each wanted column, once they have been printed.
    pub(super) spans: Vec<[Span; BLOCK]>,
    pub(super) arena: Arena,
    /// How much of the arena lasts from block to block.
    kept: usize,
}

struct Reader<'a> {
    index: usize,
    base: &'a Base,
    history: History,
    cells: Cells,
}

enum Cells {
    /// Those of each row are in the arena.
    Rows(Vec<Span>),
    /// Those of each of `count` entries are, if the column is wanted.
    Entries {
        codes: List,
        count: usize,
        spans: Vec<Span>,
    },
    Printed(Printer),
}

impl<'a> Columns<'a> {
    /// Decodes the lists of the `wanted` columns, and of those that they are coded against.
    pub(super) fn decode(body: &'a Body, wanted: Range<usize>) -> Result<Self, Fault> {
        // The entries are each in the text at least once, and so is a block of rows.
        let mut arena = Arena::new(2 * body.length);
        arena.reserve(body.length);
        let (mut readers, mut words) = (Vec::new(), vec![Vec::new(); body.columns.len()]);
        for index in order(&body.columns, wanted.clone())? {
            let CodedColumn { base, count, numbers, stored, .. } = &body.columns[index];
            if base.columns().iter().any(|&other| words[other].is_empty()) {
                return Err(Fault::Malformed("a column is coded against one that has no words"));
            }
            let cells = match (numbers, stored) {
                (None, CodedCells::Values(values, codes)) => Cells::Printed(values.decode(codes)?),
                (None, CodedCells::Strings(strings)) => Cells::Rows(strings.decode(&mut arena)?),
                (Some(codes), _) => {
                    let spans =
                        wanted.contains(&index).then(|| decode_entries(stored, *count, &mut arena));
                    let spans = spans.transpose()?.unwrap_or_default();
                    Cells::Entries { codes: codes.open()?, count: *count, spans }
                }
            };
            if !matches!(cells, Cells::Rows(_)) {
                words[index] = vec![0; BLOCK];
            }
            readers.push(Reader { index, base, history: History::new(body.rows), cells });
        }
        let (spans, kept) = (vec![[Span::default(); BLOCK]; wanted.len()], arena.length);
        let columns =
            Self { readers, wanted, block: 0..0, rows: body.rows, words, spans, arena, kept };
        if kept <= body.length { Ok(columns) } else { Err(TOO_LONG) }
    }

    /// Goes to the next block of rows, and works out their words.
    pub(super) fn advance(&mut self) -> Result<(), Fault> {
        const NO_ENTRY: Fault = Fault::Malformed("a row names an entry that does not exist");

        self.block = self.block.end..self.rows.min(self.block.end + BLOCK);
        for Reader { index, base, history, cells } in &mut self.readers {
            let mut own = std::mem::take(&mut self.words[*index]);
            match (cells, own.first_chunk_mut()) {
                (Cells::Entries { codes, count, .. }, Some(words)) => {
                    codes.take(self.block.len(), words).ok_or(NO_ENTRY)?;
                    let words = &mut words[..self.block.len()];
                    base.undo(history, words, None, &self.words);
                    if extremes(words, 0).1 >= *count as u64 {
                        return Err(NO_ENTRY);
                    }
                }
                (Cells::Printed(printer), Some(words)) => {
                    let presence = printer.advance(words)?;
                    base.undo(history, words, presence.as_ref().map(|all| &all[..]), &self.words);
                }
                _ => {}
            }
            self.words[*index] = own;
        }
        Ok(())
    }

    /// Sets the spans of the block.
    pub(super) fn print(&mut self) -> Result<(), Fault> {
        self.arena.length = self.kept;
        for Reader { index, cells, .. } in &self.readers {
            if !self.wanted.contains(index) {
                continue;
            }
            let (spans, count) = (&mut self.spans[index - self.wanted.start], self.block.len());
            match (cells, self.words[*index].first_chunk()) {
                (Cells::Rows(rows), _) => spans[..count].copy_from_slice(&rows[self.block.clone()]),
                (Cells::Entries { spans: entries, .. }, Some(words)) => {
                    let cells = spans[..count].iter_mut().zip(words);
                    cells.for_each(|(span, &word)| *span = entries[word as usize])
                }
                (Cells::Printed(printer), Some(words)) => {
                    printer.print(words, spans, &mut self.arena)?
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// That of the only wanted column, if it has values and is not numbered.
    pub(super) fn printer(&self) -> Option<&Printer> {
        if let Cells::Printed(printer) = &self.readers.last()?.cells { Some(printer) } else { None }
    }
}

fn decode_entries(
    stored: &CodedCells,
    count: usize,
    arena: &mut Arena,
) -> Result<Vec<Span>, Fault> {
    match stored {
        CodedCells::Strings(strings) => strings.decode(arena),
        CodedCells::Values(values, codes) => {
            let (mut printer, mut spans) = (values.decode(codes)?, Vec::with_capacity(count));
            let (mut words, mut block) = ([0; BLOCK], [Span::default(); BLOCK]);
            while spans.len() < count {
                printer.advance(&mut words)?;
                printer.print(&words, &mut block, arena)?;
                spans.extend(&block[..printer.block.count]);
            }
            Ok(spans)
        }
    }
}

/// The `wanted` columns and those that they need, each after those that it needs.
fn order(columns: &[CodedColumn], wanted: Range<usize>) -> Result<Vec<usize>, Fault> {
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
        let printed = self.print_rows(text, &mut |text| text.len() - start < enough);
        printed.inspect_err(|_| text.truncate(start))
    }

    /// As [`print`](Self::print), but `pass_on` is shown the bytes now and then, and may take them away. It
    /// returns whether to go on.
    pub(crate) fn print_in_parts(
        &self,
        file: &mut Vec<u8>,
        pass_on: &mut dyn FnMut(&mut Vec<u8>) -> bool,
    ) -> Result<(), Fault> {
        let has_parts = self.rows > 0 && self.preface.encoding == Encoding::Bytes;
        if has_parts { self.print_rows(file, pass_on) } else { self.print(file) }
    }

    fn print_rows(
        &self,
        text: &mut Vec<u8>,
        pass_on: &mut dyn FnMut(&mut Vec<u8>) -> bool,
    ) -> Result<(), Fault> {
        let asides = self.asides.decode(self.rows)?;
        // Only the reader of one column needs these, but a body that passes a test is whole.
        self.inner_lines.words()?;
        let mut columns = Columns::decode(self, 0..self.columns.len())?;
        let (mut row, mut left) = (0, self.length);
        for (stop, lines) in asides.iter().chain([(self.rows, &[][..])]) {
            while row < stop {
                if row == columns.block.end {
                    columns.advance()?;
                    columns.print()?;
                }
                let (first, end) = (columns.block.start, columns.block.end.min(stop));
                left -= columns.arena.join(&columns.spans, row - first..end - first, text, left)?;
                row = end;
                if !pass_on(text) {
                    return Ok(());
                }
            }
            left = left.checked_sub(lines.len()).ok_or(TOO_LONG)?;
            text.extend_from_slice(lines);
        }
        if left == 0 { Ok(()) } else { Err(TOO_LONG) }
    }
}
