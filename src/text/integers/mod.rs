//! A piece of text as a table of integers, and that table as the body of a chunk.
//!
//! The terms are those of docs/format/text.md, which specifies the body:
//!
//! | term | is |
//! |---|---|
//! | head | the bytes before the first cell, such as a header line |
//! | cell | a value, or a *gap* where one is missing |
//! | word | a value's 64 bits |
//! | [`Form`] | how a cell is written: its [`Spelling`], its padding, and the bytes that follow it |
//! | [`Layout`] | which form each cell has. Only the changes from the row above are stored |
//! | lane | the words of one column, which are coded together |

mod body;
mod builder;
mod column;
mod cost;
mod cut;
mod dialect;
mod errors;
mod form;
mod lanes;
mod layout;
mod number;
mod parse;
mod pick;
mod plan;
mod print;
mod spelling;
mod template;

pub(super) use cut::{Cut, CutFinder};
pub(super) use dialect::IntegerDialect;
pub(super) use parse::{BadCell, Stretch};
pub(super) use pick::note_on_totals;

use std::convert::Infallible;
use std::ops::Range;

use super::{Encoding, LineColumn};
use form::{Form, Padding, Style};
use layout::{FormChange, Layout, PerColumn};
use spelling::{Notation, Spelling};

/// The most cells, values and gaps together, that a table may hold.
const MAX_CELLS: usize = 1 << 20;

/// A piece of text, taken apart.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Table {
    pub(crate) encoding: Encoding,
    /// Where the first missing cell stood in the input.
    pub(crate) first_gap: Option<LineColumn>,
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
