//! A piece of text as a table of integers, and that table as the body of a chunk.
//!
//! The text is a head and then cells. A cell is a value, or a gap, and the [`Form`] that says how
//! it is spelt and what follows it. Forms rarely differ from the row above, so only the changes are
//! kept. docs/format-text.md specifies the body.

mod body;
mod cost;
mod digits;
mod encoding;
mod form;
mod lanes;
mod layout;
mod plan;
mod print;
mod spelling;
mod wire;
mod words;

pub(crate) use cost::Cost;
pub(crate) use digits::{Printer, Short};
pub(crate) use encoding::Encoding;
pub(crate) use form::{Form, Padding, Style};
pub(crate) use layout::Above;
pub(crate) use spelling::{Notation, Spelling};

use std::convert::Infallible;
use std::ops::Range;

use layout::Layout;

/// The most cells, values and gaps together, that a table may hold.
const MAX_CELLS: usize = 1 << 20;

/// The most bytes that a table's text may take, before it is turned into its [`Encoding`].
const MAX_TEXT: usize = 16 << 20;

/// A place in a text, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) line: u64,
    pub(crate) column: u64,
}

/// A piece of text, taken apart.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Table {
    pub(crate) encoding: Encoding,
    /// Where the first missing cell stood in the input.
    pub(crate) first_gap: Option<Place>,
    /// What comes before the first cell.
    pub(crate) head: Vec<u8>,
    pub(crate) layout: Layout,
    /// The values in file order, in two's complement. Their spellings say which are unsigned.
    pub(crate) words: Vec<u64>,
}

impl Table {
    /// Calls `visit` with the index and the value of each of the `wanted`, until it fails.
    #[inline]
    pub(crate) fn try_for_each_value<E>(
        &self,
        wanted: Range<usize>,
        mut visit: impl FnMut(usize, i128) -> Result<(), E>,
    ) -> Result<(), E> {
        if !self.layout.has_unsigned() {
            let mut words = wanted.clone().zip(&self.words[wanted]);
            return words.try_for_each(|(index, word)| visit(index, word.cast_signed().into()));
        }
        self.layout.try_for_each_run(|run| {
            let cells = run.values.zip(run.forms.iter().cycle());
            cells.filter(|(index, _)| wanted.contains(index)).try_for_each(|(index, form)| {
                visit(index, form.style.spelling.value(self.words[index]))
            })
        })
    }

    /// Appends the `wanted` values, in a type that holds any.
    pub(crate) fn collect_values(&self, wanted: Range<usize>, values: &mut Vec<i128>) {
        let Ok(()) = self.try_for_each_value(wanted, |_, value| {
            values.push(value);
            Ok::<(), Infallible>(())
        });
    }
}
