//! Parses lines of integers into a table.

use super::builder::Builder;
use super::dialect::ChosenColumn;
use super::errors::Problem;
use super::number::Number;
use super::{Cut, CutFinder, IntegerDialect, Table};
use crate::text::value::is_gap;
use crate::text::{Cell, DataCells, LineColumn, Printer, count_lines};
use crate::{Error, Result};

/// A part of a text that can be parsed without the rest.
#[derive(Clone, Copy)]
pub(crate) struct Stretch<'a> {
    pub(crate) dialect: &'a IntegerDialect,
    pub(crate) text: &'a [u8],
    /// Where its cells start, after any title and header, and how many of their row come before it.
    pub(crate) start: Cut,
    /// How many lines come before it.
    pub(crate) lines: u64,
}

/// An error, and where its cell lies.
pub(crate) struct BadCell {
    pub(crate) error: Error,
    pub(crate) place: LineColumn,
    pub(crate) start: usize,
}

impl Stretch<'_> {
    /// Replaces `table` with its own, reusing the memory.
    pub(crate) fn parse(&self, table: &mut Table) -> Result<(), BadCell> {
        let words = std::mem::take(&mut table.words);
        *table = match self.dialect.pick {
            None => self.parse_all(words)?,
            Some(pick) => {
                let (text, first_gap) = self.extract(pick)?;
                let dialect = &IntegerDialect::plain();
                let column = Stretch { dialect, text: &text, start: Cut::default(), lines: 0 };
                Table { first_gap, ..column.parse_all(words)? }
            }
        };
        Ok(())
    }

    /// The last cut before a bad cell, if there is one.
    pub(crate) fn cut_before(&self, bad: &BadCell) -> Option<Cut> {
        // The cell's first byte shows that a CR before it is a whole line end.
        let text = &self.text[..self.text.len().min(bad.start + 1)];
        CutFinder { dialect: self.dialect, text, start: self.start }.last_cut()
    }

    fn parse_all(&self, words: Vec<u64>) -> Result<Table, BadCell> {
        let mut builder = Builder::new(self.text, self.dialect.range(), words);
        let blank = self.dialect.grammar.blank(self.text);
        let mut cells =
            DataCells::for_leaps(&self.dialect.grammar, &blank, self.start.at, self.start.columns);
        let mut first_gap = None;
        while let Some(cell) = cells.next() {
            builder.push(cell, self.read(&cell, &mut first_gap)?);
            if let Some(last) = builder.push_regular() {
                cells.resume_after(&last);
            }
        }
        Ok(Table { encoding: self.dialect.encoding, first_gap, ..builder.finish() })
    }

    /// One column as a text of its own, a plain number or a gap a line, and where its first gap
    /// is.
    fn extract(
        &self,
        ChosenColumn { column, most_cells }: ChosenColumn,
    ) -> Result<(Vec<u8>, Option<LineColumn>), BadCell> {
        let (mut text, mut first_gap) = (Vec::new(), None);
        let mut printer = Printer::new(&mut text);
        let mut keep = |cell: Cell| {
            match (self.read(&cell, &mut first_gap)?, cell.content(self.text)) {
                (Some(number), _) => printer.lines(&[number.value]),
                (None, b"") => printer.bytes(b"NA\n"),
                (None, gap) => printer.bytes(&[gap, b"\n"].concat()),
            }
            Ok::<(), BadCell>(())
        };

        let blank = self.dialect.grammar.blank(self.text);
        let mut cells = DataCells::new(&self.dialect.grammar, &blank, self.start.at);
        let mut next = cells.next();
        while let Some(cell) = next {
            if cells.row().has_open_quote
                && !cell.quoted
                && cell.content(self.text).starts_with(b"\"")
            {
                return Err(self.error(&cell, Problem::Unclosed));
            }
            next = cells.next();
            if cell.column == column {
                keep(cell)?;
            } else if cell.column >= most_cells && cell.start < cell.end {
                return Err(self.error(&cell, Problem::Unnamed));
            } else if cell.column < column && next.is_none_or(|next| next.column == 0) {
                keep(Cell { start: cell.end, column, ..cell })?;
            }
        }
        drop(printer);
        Ok((text, first_gap))
    }

    /// The number in a cell, or `None` for a gap.
    #[inline]
    fn read(
        &self,
        cell: &Cell,
        first_gap: &mut Option<LineColumn>,
    ) -> Result<Option<Number>, BadCell> {
        let problem = match Number::read(cell.content(self.text), self.dialect.thousands) {
            Some(number) if self.dialect.range().contains(&number.value) => {
                return Ok(Some(number));
            }
            None if is_gap(cell.content(self.text)) => {
                first_gap.get_or_insert_with(|| self.line_column(cell));
                return Ok(None);
            }
            Some(_) => Problem::OutOfRange,
            None => Problem::NotInteger,
        };
        Err(self.error(cell, problem))
    }

    fn line_column(&self, cell: &Cell) -> LineColumn {
        let line = self.lines + count_lines(&self.text[..cell.start]) + 1;
        LineColumn { line, column: cell.column as u64 + 1 }
    }

    #[cold]
    fn error(&self, cell: &Cell, problem: Problem) -> BadCell {
        let place = self.line_column(cell);
        let error = self.dialect.cell_error(place, cell.content(self.text), problem);
        BadCell { error, place, start: cell.start }
    }
}
