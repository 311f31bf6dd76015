//! One column of a body, without the others.

use super::arena::{Arena, TOO_LONG};
use super::asides::Asides;
use super::column::CodedCells;
use super::decode::Columns;
use super::notation::time::Steadiness;
use super::{Body, ColumnKind};
use crate::chunk::Fault;
use crate::kernel::BLOCK;
use crate::text::digits::POWERS;
use crate::text::value::DAY;

/// Its rows are asked for in rising order.
pub(crate) struct Extract<'a> {
    pub(crate) asides: Asides,
    /// How many line ends each row has within quotes, unless none has any.
    inner_lines: Vec<u64>,
    /// Whether it holds times, and [`Self::moment`] may be asked.
    pub(crate) has_times: bool,
    /// That of each form.
    steadiness: Vec<Steadiness>,
    columns: Columns<'a>,
    index: usize,
    is_printed: bool,
    /// How many more bytes its cells may have.
    length: usize,
}

/// What a row's word says about its time.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    /// Cells of one period are equally long, and differ only as their words do.
    pub(crate) period: [u64; 2],
    pub(crate) word: i64,
    /// The nanoseconds in the word's unit, or 0 if all cells of the period are the same.
    pub(crate) tick: u32,
}

impl Body<'_> {
    /// Decodes a column, and the lists of those that it is coded against.
    pub(crate) fn extract(&self, index: usize) -> Result<Option<Extract<'_>>, Fault> {
        let Some(column) = self.columns.get(index) else { return Ok(None) };
        let columns = Columns::decode(self, index..index + 1)?;
        Ok(Some(Extract {
            asides: self.asides.decode(self.rows)?,
            inner_lines: self.inner_lines.words()?,
            has_times: column.kind == ColumnKind::Time && !columns.words[index].is_empty(),
            steadiness: columns.printer().map(|it| it.forms.steadiness()).unwrap_or_default(),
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

    #[inline]
    pub(crate) fn moment(&mut self, row: usize) -> Result<Moment, Fault> {
        /// The hours with which a period may start.
        const STARTS: u32 = 1 << 0 | 1 << 1 | 1 << 10 | 1 << 12 | 1 << 13 | 1 << 22;

        self.go_to(row)?;
        let word = self.columns.words[self.index][row % BLOCK];
        let Some(block) = self.columns.printer().map(|printer| &printer.block) else {
            return Ok(Moment { period: [0, word], word: 0, tick: 0 });
        };
        let (form, exponent) = (block.choices[row % BLOCK], block.exponents[row % BLOCK]);
        let style = u64::from(form) << 16 | u64::from(exponent.cast_unsigned());
        let (period, scale) = match (self.steadiness[form as usize], exponent.unsigned_abs().into())
        {
            (Steadiness::Constant, _) => {
                return Ok(Moment { period: [style, 0], word: 0, tick: 0 });
            }
            (Steadiness::Always, scale @ 0..=9) => (0, scale),
            (Steadiness::ForDays, scale @ 0..=9) => {
                (word.cast_signed().div_euclid(DAY * POWERS[scale] as i64).cast_unsigned(), scale)
            }
            (Steadiness::ForHours, scale @ 0..=9) => {
                let hours = word.cast_signed().div_euclid(3600 * POWERS[scale] as i64);
                let since_start = (STARTS << (31 - hours.rem_euclid(24))).leading_zeros();
                ((hours - i64::from(since_start)).cast_unsigned(), scale)
            }
            _ => (word, 0),
        };
        Ok(Moment {
            period: [style, period],
            word: word.cast_signed(),
            tick: POWERS[9 - scale] as u32,
        })
    }
}
