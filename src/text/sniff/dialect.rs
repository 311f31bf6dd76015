//! Everything that the start of a text, and the user, say about how to read it.

use std::ops::RangeInclusive;

use super::Delimiter;
use super::syntax::Syntax;
use crate::IntegerType;
use crate::message::Message;
use crate::text::integers::Encoding;
use crate::text::range_of;

#[derive(Clone)]
pub(crate) struct Dialect {
    pub(crate) encoding: Encoding,
    pub(crate) syntax: Syntax,
    /// Whether a comma within a number groups its thousands.
    pub(crate) thousands: bool,
    pub(crate) bounds: Option<IntegerType>,
    pub(crate) pick: Option<ChosenColumn>,
    /// How many bytes come before the first row of data.
    pub(crate) header: usize,
    /// The number of that row's line.
    pub(crate) first_line: u64,
    /// Whether it was a close call to take that row for data.
    pub(crate) may_be_header: bool,
    pub(crate) names: Vec<String>,
    /// The columns that hold only integers and gaps, as far as the sample goes.
    pub(crate) integer_columns: Vec<usize>,
    /// How many lines the sample has.
    pub(crate) sampled_lines: u64,
    /// The last line before the data.
    pub(crate) header_line: Vec<u8>,
    /// How to have the text taken whatever it holds, if that can be done.
    pub(crate) way_out: Option<Message>,
    /// A guess that the user should hear of.
    pub(crate) note: Option<Message>,
}

/// The only column to keep.
#[derive(Clone, Copy)]
pub(crate) struct ChosenColumn {
    pub(crate) column: usize,
    /// How many cells a row may have before it is unclear which of them is meant.
    pub(crate) most_cells: usize,
}

/// The dialect of plain numbers, one a line.
impl Default for Dialect {
    fn default() -> Self {
        Self {
            encoding: Encoding::Bytes,
            syntax: Syntax::new(Delimiter::BLANKS, false),
            thousands: false,
            bounds: None,
            pick: None,
            header: 0,
            first_line: 1,
            may_be_header: false,
            names: Vec::new(),
            integer_columns: Vec::new(),
            sampled_lines: 0,
            header_line: Vec::new(),
            way_out: None,
            note: None,
        }
    }
}

impl Dialect {
    /// The values that a cell may hold.
    pub(crate) fn range(&self) -> RangeInclusive<i128> {
        self.bounds.map_or(i64::MIN.into()..=u64::MAX.into(), range_of)
    }
}
