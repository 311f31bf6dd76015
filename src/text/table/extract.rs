//! One column of a body, without the others.

use super::Body;
use super::arena::{Arena, Span, TOO_LONG};
use super::asides::Asides;
use super::column::CodedCells;
use super::decode::Columns;
use crate::chunk::Fault;
use crate::kernel::BLOCK;

pub(crate) struct Extract {
    pub(crate) asides: Asides,
    /// How many line ends each row has within quotes, unless none has any.
    pub(crate) inner_lines: Vec<u64>,
    /// The digits of a second in its words, if it holds times that are all written in one form.
    pub(crate) time_scale: Option<u32>,
    columns: Columns,
    index: usize,
    length: usize,
    /// The block of cells that was printed last, and its number.
    spans: [[Span; BLOCK]; 1],
    block: Option<usize>,
}

impl Body<'_> {
    /// Decodes a column, and the words of those that it is coded against.
    pub(crate) fn extract(&self, index: usize) -> Result<Option<Extract>, Fault> {
        let Some(column) = self.columns.get(index) else { return Ok(None) };
        Ok(Some(Extract {
            asides: self.asides.decode(self.rows)?,
            inner_lines: self.inner_lines.words()?,
            time_scale: match (&column.numbers, &column.stored) {
                (None, CodedCells::Values(values, _)) => values.time_scale(),
                _ => None,
            },
            columns: Columns::decode(self, index..index + 1)?,
            index,
            length: self.length,
            spans: [[Span::default(); BLOCK]],
            block: None,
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

impl Extract {
    /// Shows the cells of some rows to `visit`, for as long as it says so. Returns whether it always did.
    #[inline]
    pub(crate) fn all_cells(
        &mut self,
        rows: std::ops::Range<usize>,
        mut visit: impl FnMut(&[u8], u64) -> bool,
    ) -> Result<bool, Fault> {
        for row in rows {
            if self.block.replace(row / BLOCK) != Some(row / BLOCK) {
                self.columns.fill(self.index, row - row % BLOCK, &mut self.spans)?;
            }
            let span = self.spans[0][row % BLOCK];
            self.length = self.length.checked_sub(span.length as usize).ok_or(TOO_LONG)?;
            let inner_lines = self.inner_lines.get(row).map_or(0, |&lines| lines as u32);
            if !visit(self.columns.arena.get(span), inner_lines.into()) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(crate) fn take_words(&mut self) -> Vec<u64> {
        std::mem::take(&mut self.columns.words[self.index])
    }
}
