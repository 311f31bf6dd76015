//! The cells of a column that lie in one chunk.

use super::{Survey, Times};
use crate::text::table::Moment;
use crate::text::{count_pairs, is_line_end};

/// The contents of some cells, each followed by a line feed.
#[derive(Default)]
pub(crate) struct CellList {
    bytes: Vec<u8>,
    places: Vec<Place>,
}

#[derive(Clone, Copy)]
struct Place {
    end: u32,
    line: u32,
}

impl CellList {
    #[inline]
    pub(super) fn push(&mut self, content: &[u8], line: u64) {
        self.bytes.extend_from_slice(content);
        self.places.push(Place { end: self.bytes.len() as u32, line: line as u32 });
        self.bytes.push(b'\n');
    }

    pub(crate) fn len(&self) -> usize {
        self.places.len()
    }

    /// Each cell, and how many lines of its part come before its row.
    #[inline]
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&[u8], u64)> {
        let mut start = 0;
        self.places.iter().map(move |&Place { end, line }| {
            let start = std::mem::replace(&mut start, end as usize + 1);
            (&self.bytes[start..end as usize], line.into())
        })
    }

    /// All the cells, one a line, unless some cell holds a line end.
    pub(crate) fn as_lines(&self) -> Option<&[u8]> {
        let ends = count_pairs(&self.bytes, |byte, _| is_line_end(byte));
        (ends == self.len()).then_some(&self.bytes)
    }
}

pub(super) enum Oddity {
    /// It has fewer cells than the table has columns, or more.
    Short,
    Long,
    /// It may as well be a header.
    Names,
}

/// A row that is unlike the others.
pub(super) struct OddRow {
    /// Its index in its part.
    pub(super) row: usize,
    pub(super) line: u64,
    pub(super) oddity: Oddity,
}

/// What a chunk holds of a column.
#[derive(Default)]
pub(crate) struct Part {
    /// If there are `times`, only their samples.
    pub(crate) cells: CellList,
    pub(crate) times: Option<Times>,
    pub(crate) survey: Survey,
    /// The number of its first line.
    pub(crate) first_line: u64,
    /// How many lines end in it.
    pub(super) lines: u64,
    pub(super) odd_rows: Vec<OddRow>,
    /// The start of a row that goes on in the next chunk.
    pub(super) rest: Vec<u8>,
}

impl Part {
    pub(crate) fn rows(&self) -> usize {
        self.times.as_ref().map_or(self.cells.len(), |times| times.numbers.len())
    }

    /// Adds the cell of a row that starts in the line after all so far.
    #[inline]
    pub(super) fn push(&mut self, content: &[u8], moment: Option<Moment>) {
        self.cells.push(content, self.lines);
        if let Some(times) = &mut self.times {
            times.push(moment);
        }
    }

    /// The bytes that it takes, roughly.
    pub(crate) fn memory(&self) -> usize {
        let cells = self.cells.bytes.len() + size_of::<Place>() * self.cells.len();
        size_of::<Self>() + cells + self.times.as_ref().map_or(0, Times::memory)
    }
}
