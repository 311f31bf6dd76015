//! One piece of a text, parsed into a table.

use std::sync::Arc;

use super::builder::Builder;
use super::cut::{Cut, CutFinder};
use super::dialect::ChosenColumn;
use super::messages::Problem;
use super::number::{self, Number, Parsed};
use super::scanner::{Cell, Scanner};
use super::table::TableDialect;
use super::{Dialect, TextOptions, count_lines, line_end};
use crate::text::integers::{LineColumn, Printer, Table};
use crate::{Error, Result};

/// A part of a text that can be parsed without the rest.
#[derive(Default)]
pub(crate) struct TextPiece {
    pub(crate) dialect: Arc<Dialect>,
    pub(crate) text: Vec<u8>,
    /// How many of its bytes are title and header.
    pub(crate) header: usize,
    /// How many lines come before it.
    pub(crate) lines: u64,
    /// How many cells of its first row come before it.
    pub(crate) columns: usize,
    /// How to read it, if the text is known to hold more than integers.
    pub(crate) table: Option<Arc<TableDialect>>,
}

/// An error, and where in the piece its cell starts.
struct BadCell {
    error: Error,
    place: LineColumn,
    start: usize,
}

impl TextPiece {
    /// Replaces `table` with that of this piece, reusing its memory.
    pub(crate) fn parse(&self, table: &mut Table) -> Result<()> {
        self.parse_cells(table).map_err(|bad| bad.error)
    }

    /// As [`parse`](Self::parse), but if the piece holds more than integers, it gives the dialect to
    /// read it with.
    pub(crate) fn parse_any(&self, table: &mut Table) -> Option<Arc<TableDialect>> {
        if self.table.is_some() {
            return self.table.clone();
        }
        let BadCell { place, .. } = self.parse_cells(table).err()?;
        let Dialect { encoding, syntax, header_line, .. } = &*self.dialect;
        let options = TextOptions { delimiter: Some(syntax.delimiter), ..TextOptions::default() };
        let mut dialect =
            TableDialect::sniff(&self.text, *encoding, self.lines, &options, Some(self.header));
        dialect.preface.non_integer = place;
        if dialect.header.is_empty() {
            dialect.header.clone_from(header_line);
        }
        Some(Arc::new(dialect))
    }

    /// As [`parse`](Self::parse), but if there are rows before a bad cell, the piece is cut down to
    /// them, and that cell's error is returned beside their table.
    pub(crate) fn parse_up_to_fault(&mut self, table: &mut Table) -> Result<Option<Error>> {
        let Err(BadCell { error, start, .. }) = self.parse_cells(table) else { return Ok(None) };
        // The cell's first byte shows that a CR before it is a whole line end.
        let text = &self.text[..self.text.len().min(start + 1)];
        let first = Cut { at: self.header, columns: self.columns };
        let cut = CutFinder { dialect: &self.dialect, text, start: first }.last_cut();
        // Only a row that is cut anyway, being very long, is kept in part.
        let is_long = self.columns > 0 || line_end(&self.text, start) == self.text.len();
        let Some(cut) = cut.filter(|cut| cut.columns == 0 || is_long) else { return Err(error) };
        self.text.truncate(cut.at);
        self.parse(table).map(|()| Some(error))
    }

    fn parse_cells(&self, table: &mut Table) -> Result<(), BadCell> {
        let words = std::mem::take(&mut table.words);
        *table = match self.dialect.pick {
            None => self.parse_all(words)?,
            Some(pick) => {
                let (text, first_gap) = self.extract(pick)?;
                Table { first_gap, ..Self { text, ..Self::default() }.parse_all(words)? }
            }
        };
        Ok(())
    }

    fn scanner(&self) -> Scanner<'_> {
        Scanner::new(&self.dialect.syntax, &self.text, self.header, self.columns)
    }

    fn parse_all(&self, words: Vec<u64>) -> Result<Table, BadCell> {
        let mut builder = Builder::new(&self.text, self.dialect.range(), words);
        let mut scanner = self.scanner();
        let mut first_gap = None;
        while let Some(cell) = scanner.next() {
            builder.push(cell, self.read(&cell, &mut first_gap)?);
            if let Some(last) = builder.push_regular() {
                scanner.resume_after(&last);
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
            match (self.read(&cell, &mut first_gap)?, cell.content(&self.text)) {
                (Some(number), _) => printer.lines(&[number.value]),
                (None, b"") => printer.bytes(b"NA\n"),
                (None, gap) => printer.bytes(&[gap, b"\n"].concat()),
            }
            Ok::<(), BadCell>(())
        };

        let mut scanner = self.scanner();
        let mut next = scanner.next();
        while let Some(cell) = next {
            if scanner.unclosed {
                return Err(self.error(&cell, Problem::Unclosed));
            }
            next = scanner.next();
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
        let problem = match number::read(cell.content(&self.text), self.dialect.thousands) {
            Parsed::Whole(number) if self.dialect.range().contains(&number.value) => {
                return Ok(Some(number));
            }
            Parsed::Gap => {
                first_gap.get_or_insert_with(|| self.line_column(cell));
                return Ok(None);
            }
            Parsed::Whole(_) => Problem::OutOfRange,
            Parsed::Fraction | Parsed::Junk => Problem::NotInteger,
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
        let error = self.dialect.cell_error(place, cell.content(&self.text), problem);
        BadCell { error, place, start: cell.start }
    }
}
