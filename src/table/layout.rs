//! Which form each cell has: that of the cell above it, but for a list of changes.

use std::ops::Range;

use super::Form;

/// What was last set for each column. The last one set also stands for all the columns after it.
pub(crate) struct Above<T>(Vec<T>);

impl<T: Copy> Above<T> {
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
    /// The cells whose form is not the one above, in rising order, each with the index of its own.
    pub(crate) changes: Vec<(u32, u32)>,
}

/// Consecutive cells of one form: down the only column if it ends a row, or else along a row.
pub(super) struct Run<'a> {
    pub(super) form: &'a Form,
    /// The column of the first cell.
    pub(super) column: usize,
    pub(super) cells: usize,
    /// Their places among the table's values. Empty for gaps.
    pub(super) values: Range<usize>,
}

impl Layout {
    pub(super) fn has_unsigned(&self) -> bool {
        self.forms.iter().any(|form| form.style.spelling.unsigned)
    }

    /// Every cell, in file order.
    #[inline]
    pub(super) fn runs(&self) -> impl Iterator<Item = Run<'_>> {
        let mut above = self.forms.first().map(Above::new);
        let mut changes = self.changes.iter();
        let mut change = changes.next();
        let (mut cell, mut column, mut value) = (0, 0, 0);
        std::iter::from_fn(
            #[inline(always)]
            move || {
                let above = above.as_mut().filter(|_| cell < self.cells)?;
                if let Some(&(_, form)) = change.filter(|change| change.0 as usize == cell) {
                    above.set(column, &self.forms[form as usize]);
                    change = changes.next();
                }
                let form = *above.get(column);
                let cells = if above.repeats(column, form.style.ends_row) {
                    change.map_or(self.cells, |change| change.0 as usize) - cell
                } else {
                    1
                };
                let values = value..value + if form.has_value() { cells } else { 0 };
                value = values.end;
                let run = Run { form, column, cells, values };
                cell += cells;
                column = if form.style.ends_row { 0 } else { column + cells };
                Some(run)
            },
        )
    }

    /// Calls `visit` with the lane and the place of each value, in file order.
    ///
    /// Each column has a lane of its own, except that the last lane takes all further columns.
    #[inline]
    pub(super) fn for_each_in_lanes(&self, lanes: usize, mut visit: impl FnMut(usize, usize)) {
        for run in self.runs() {
            let step = usize::from(!run.form.style.ends_row);
            let mut column = run.column;
            for place in run.values {
                visit(column.min(lanes - 1), place);
                column += step;
            }
        }
    }
}
