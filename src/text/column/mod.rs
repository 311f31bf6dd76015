//! One column of a compressed text.
//!
//! A guess may cost size, but never a value. So a column is a function of the text alone: neither the
//! notations that the encoder chose nor the places where it cut have any part in it.
//!
//! | step | file | decides |
//! |---|---|---|
//! | 1 | `heading.rs` | how lines are cut into cells, where the rows start, and which cell is wanted |
//! | 2 | `row.rs`, `reader.rs` | which lines are rows, wherever the chunks end |
//! | 3 | `survey.rs` | the one reading that all the cells have, if they have one |
//! | 4 | `convert.rs` | a cell's bits in that reading |

mod cells;
mod convert;
mod heading;
mod reader;
mod row;
mod survey;
mod times;

pub(crate) use cells::{CellList, Part};
pub(crate) use convert::{Converter, Misfit};
pub(crate) use heading::{Heading, Opening, Stated};
pub(crate) use reader::{Reader, Sequence};
pub(crate) use survey::{Meaning, Refusal, Survey};
pub(crate) use times::Times;

use crate::chunk::Fault;
use crate::text::integers::Table;
use crate::text::table::Body;

/// A chunk of text whose checksum holds.
#[derive(Clone, Copy)]
pub(crate) struct Chunk<'a> {
    pub(crate) body: &'a [u8],
    /// The count in its header.
    pub(crate) count: usize,
}

impl<'a> Chunk<'a> {
    fn table(self) -> Result<Option<Body<'a>>, Fault> {
        Body::is_table(self.body).then(|| Body::read(self.body)).transpose()
    }

    /// Appends its text, in UTF-8 if its encoding is wide. It may stop once there are `enough` bytes.
    fn print(self, enough: usize, text: &mut Vec<u8>) -> Result<(), Fault> {
        match self.table()? {
            Some(body) => body.print_text(enough, text),
            None => Table::decode(self.body, self.count, Vec::new())?.print_text(text),
        }
    }
}
