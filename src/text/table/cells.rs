//! The cells of one column, as places in the text.

use std::ops::Range;

#[derive(Clone, Copy)]
pub(super) struct Cells<'a> {
    pub(super) text: &'a [u8],
    pub(super) starts: &'a [u32],
    pub(super) ends: &'a [u32],
}

impl<'a> Cells<'a> {
    pub(super) fn len(self) -> usize {
        self.starts.len()
    }

    pub(super) fn range(self, row: usize) -> Range<usize> {
        self.starts[row] as usize..self.ends[row] as usize
    }

    #[inline]
    pub(super) fn ranges(self) -> impl Iterator<Item = Range<usize>> + Clone {
        self.starts.iter().zip(self.ends).map(|(&start, &end)| start as usize..end as usize)
    }

    #[inline]
    pub(super) fn iter(self) -> impl Iterator<Item = &'a [u8]> + Clone {
        self.ranges().map(move |range| &self.text[range])
    }

    pub(super) fn slice(self, rows: Range<usize>) -> Self {
        Self { text: self.text, starts: &self.starts[rows.clone()], ends: &self.ends[rows] }
    }

    /// At most `count` cells, from all over the column.
    pub(super) fn sample(self, count: usize) -> Selection {
        Selection::of(self, (0..self.len()).step_by(self.len().div_ceil(count).max(1)))
    }
}

/// Some cells of a column.
#[derive(Default)]
pub(super) struct Selection {
    starts: Vec<u32>,
    ends: Vec<u32>,
}

impl Selection {
    pub(super) fn of(cells: Cells, rows: impl Iterator<Item = usize>) -> Self {
        let (starts, ends) = rows.map(|row| (cells.starts[row], cells.ends[row])).unzip();
        Self { starts, ends }
    }

    pub(super) fn cells<'a>(&'a self, text: &'a [u8]) -> Cells<'a> {
        Cells { text, starts: &self.starts, ends: &self.ends }
    }
}
