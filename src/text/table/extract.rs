//! One column of a body, without the others.

use super::arena::{Arena, TOO_LONG};
use super::asides::Asides;
use super::column::CodedCells;
use super::decode::Columns;
use super::moments::{Moment, Moments};
use super::{Body, ColumnKind};
use crate::chunk::Fault;
use crate::kernel::BLOCK;

/// Its rows are asked for in rising order.
pub(crate) struct Extract<'a> {
    pub(crate) asides: Asides,
    /// How many line ends each row has within quotes, unless none has any.
    inner_lines: Vec<u64>,
    /// There are some if it holds times, and they were asked for.
    times: Option<Times>,
    columns: Columns<'a>,
    index: usize,
    is_printed: bool,
    /// How many more bytes its cells may have.
    length: usize,
}

/// Where the moments of rows come from.
enum Times {
    Rows(Moments),
    Entries(Vec<Moment>),
}

impl Body<'_> {
    /// Decodes a column, and the lists of those that it is coded against. `with_moments` prepares
    /// for [`Extract::moment`].
    pub(crate) fn extract(
        &self,
        index: usize,
        with_moments: bool,
    ) -> Result<Option<Extract<'_>>, Fault> {
        let Some(column) = self.columns.get(index) else { return Ok(None) };
        let columns = Columns::decode(self, index..index + 1)?;
        let times = match (&column.stored, columns.printer()) {
            _ if !with_moments || column.kind != ColumnKind::Time => None,
            (_, Some(printer)) => Some(Times::Rows(Moments::new(printer))),
            (CodedCells::Values(values, codes), None) => {
                let (mut printer, mut words) = (values.decode(codes)?, [0; BLOCK]);
                let (mut moments, mut entries) =
                    (Moments::new(&printer), Vec::with_capacity(column.count));
                while entries.len() < column.count {
                    printer.advance(&mut words)?;
                    let block = &printer.block;
                    entries.extend(
                        (0..block.count).map(|lane| moments.next(block, lane, words[lane])),
                    );
                }
                Some(Times::Entries(entries))
            }
            (CodedCells::Strings(_), None) => None,
        };
        Ok(Some(Extract {
            asides: self.asides.decode(self.rows)?,
            inner_lines: self.inner_lines.words()?,
            times,
            columns,
            index,
            is_printed: false,
            length: self.length,
        }))
    }

    /// Whether `test` holds for all that a cell of any column has besides a value. No words are decoded.
    pub(crate) fn all_literals(&self, test: &dyn Fn(&[u8]) -> bool) -> Result<bool, Fault> {
        self.columns.iter().try_fold(true, |holds, column| match &column.stored {
            _ if !holds => Ok(false),
            CodedCells::Values(values, _) => Ok(values.decode_forms()?.all_literals(test)),
            CodedCells::Strings(strings) => {
                let mut arena = Arena::new(self.length);
                Ok(strings.decode(&mut arena)?.iter().all(|&span| test(arena.get(span))))
            }
        })
    }
}

impl Extract<'_> {
    #[inline]
    fn go_to(&mut self, row: usize) -> Result<(), Fault> {
        while row >= self.columns.block.end {
            self.columns.advance()?;
            self.is_printed = false;
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn cell(&mut self, row: usize) -> Result<&[u8], Fault> {
        self.go_to(row)?;
        if !std::mem::replace(&mut self.is_printed, true) {
            self.columns.print()?;
        }
        let span = self.columns.spans[0][row % BLOCK];
        self.length = self.length.checked_sub(span.length as usize).ok_or(TOO_LONG)?;
        Ok(self.columns.arena.get(span))
    }

    /// How many lines end in a row.
    #[inline]
    pub(crate) fn lines(&self, row: usize) -> u64 {
        1 + self.inner_lines.get(row).map_or(0, |&lines| u64::from(lines as u32))
    }

    pub(crate) fn has_moments(&self) -> bool {
        self.times.is_some()
    }

    #[inline]
    pub(crate) fn moment(&mut self, row: usize) -> Result<Option<Moment>, Fault> {
        self.go_to(row)?;
        let word = || self.columns.words[self.index][row % BLOCK];
        Ok(match (&mut self.times, self.columns.printer()) {
            (Some(Times::Rows(moments)), Some(printer)) => {
                Some(moments.next(&printer.block, row % BLOCK, word()))
            }
            (Some(Times::Entries(entries)), _) => Some(entries[word() as usize]),
            _ => None,
        })
    }
}
