//! Which form each cell has: that of the cell above it, but for a list of changes.

use std::convert::Infallible;
use std::ops::Range;
use std::slice;

use super::Form;

/// What was last set for each column. The last one set also stands for all the columns after it.
pub(crate) struct PerColumn<T>(Vec<T>);

impl<T: Copy> PerColumn<T> {
    /// Starts with `first` in every column.
    pub(crate) fn new(first: T) -> Self {
        Self(vec![first])
    }

    #[inline(always)]
    pub(crate) fn get(&self, column: usize) -> &T {
        &self.0[column.min(self.0.len() - 1)]
    }

    pub(crate) fn set(&mut self, column: usize, item: T) {
        if column >= self.0.len() {
            self.0.resize(column + 1, *self.get(column));
        }
        self.0[column] = item;
    }

    /// Whether the cell after one in `column` is sure to get the same item.
    #[inline(always)]
    pub(crate) fn repeats(&self, column: usize, ends_row: bool) -> bool {
        if ends_row { column == 0 } else { column + 1 >= self.0.len() }
    }
}

/// The forms of all the cells of a table. Every column starts with the first form.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Layout {
    pub(crate) forms: Vec<Form>,
    pub(crate) cells: usize,
    /// In rising order of their cells.
    pub(crate) changes: Vec<FormChange>,
}

/// A cell whose form differs from that of the cell above it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FormChange {
    /// The cell's index, in file order.
    pub(crate) cell: u32,
    /// The index of its form.
    pub(crate) form: u32,
}

/// Consecutive cells that repeat a pattern of forms: either a whole row without gaps, or one form.
pub(super) struct CellRun<'a> {
    pub(super) forms: &'a [&'a Form],
    pub(super) repeats: usize,
    /// The column of the first cell.
    pub(super) column: usize,
    /// The indexes of the cells among the table's values. Empty for gaps.
    pub(super) values: Range<usize>,
}

impl CellRun<'_> {
    /// How many columns it spans.
    pub(super) fn width(&self) -> usize {
        if self.ends_rows() { self.forms.len() } else { self.repeats }
    }

    pub(super) fn ends_rows(&self) -> bool {
        self.forms.last().is_some_and(|form| form.style.ends_row)
    }

    /// Calls `visit` with the lane and the index of each value.
    ///
    /// Each column has a lane of its own, except that the last lane takes all further columns.
    #[inline]
    pub(super) fn for_each_in_lanes(&self, lanes: usize, mut visit: impl FnMut(usize, usize)) {
        let (mut column, end) = (self.column, self.column + self.width());
        for index in self.values.clone() {
            visit(column.min(lanes - 1), index);
            column = if column + 1 == end { self.column } else { column + 1 };
        }
    }
}

impl Layout {
    pub(super) fn has_unsigned(&self) -> bool {
        self.forms.iter().any(|form| form.style.spelling.unsigned)
    }

    /// Shows every cell to `visit`, in file order, until it fails.
    #[inline]
    pub(super) fn try_for_each_run<E>(
        &self,
        mut visit: impl FnMut(CellRun) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some(mut above) = self.forms.first().map(PerColumn::new) else { return Ok(()) };
        let mut changes = self.changes.iter().peekable();
        let (mut cell, mut column, mut value) = (0, 0, 0);
        while cell < self.cells {
            if let Some(change) = changes.next_if(|change| change.cell as usize == cell) {
                above.set(column, &self.forms[change.form as usize]);
            }
            let unchanged = changes.peek().map_or(self.cells, |change| change.cell as usize) - cell;
            let form = above.get(column);
            let row =
                if column == 0 { full_row(&above.0[..unchanged.min(above.0.len())]) } else { None };
            let (forms, repeats) = match row {
                Some(row) => (row, unchanged / row.len()),
                None if above.repeats(column, form.style.ends_row) => {
                    (slice::from_ref(form), unchanged)
                }
                None => (slice::from_ref(form), 1),
            };

            let cells = forms.len() * repeats;
            let values = value..value + if form.has_value() { cells } else { 0 };
            (cell, value) = (cell + cells, values.end);
            let run = CellRun { forms, repeats, column, values };
            column = if run.ends_rows() { 0 } else { column + cells };
            visit(run)?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn for_each_run(&self, mut visit: impl FnMut(CellRun)) {
        let Ok(()) = self.try_for_each_run(|run| {
            visit(run);
            Ok::<(), Infallible>(())
        });
    }
}

/// The row that `forms` start with, if it ends among them and has no gap.
fn full_row<'a>(forms: &'a [&'a Form]) -> Option<&'a [&'a Form]> {
    let last = forms.iter().position(|form| form.style.ends_row || !form.has_value())?;
    forms[last].has_value().then(|| &forms[..=last])
}
