//! What decoding a table takes, as far as its body tells before any stream is decoded.
//!
//! A table's count of values says little of that: a few bytes can stand for megabytes of layout.

use super::body::BodyFields;
use super::{Form, Table};
use crate::text::{DecodeCost, Encoding, MAX_TEXT};

/// The bytes of layout per chunk that a limit does not count: enough for a header and a row's forms.
const FREE_BYTES_PER_CHUNK: usize = 1 << 10;

/// The same per value: a change of form and a gap beside every value, and a little more. So a limit
/// of just the values' size admits an ordinary text.
const FREE_BYTES_PER_VALUE: usize = 16;

/// A change of form is a skip and an index.
const CHANGE_BYTES: usize = 2 * size_of::<u32>();

/// The memory of a cell: its word in a lane and in file order, and its column's entries in the
/// lists that walk and print a row.
const CELL_MEMORY: usize = 32;

/// The memory of a form, and the smallest block of an allocator for its suffix.
const FORM_MEMORY: usize = size_of::<Form>() + 32;

/// The fewest literals that a form takes: three bytes, and the length of an empty suffix.
const MIN_FORM_BYTES: usize = 4;

impl Table {
    /// The cost of a body of `count` values. One whose fields are malformed costs nothing, since
    /// decoding stops there.
    pub(crate) fn cost(body: &[u8], count: usize) -> DecodeCost {
        let Ok(fields) = BodyFields::read(body, count) else { return DecodeCost::default() };
        let (literals, changes) = (fields.literals.count, CHANGE_BYTES * fields.skips.count);
        let cells = count + fields.gaps;
        let forms = cells.min(literals / MIN_FORM_BYTES);
        DecodeCost {
            layout: (literals + changes + fields.gaps)
                .saturating_sub(FREE_BYTES_PER_CHUNK + FREE_BYTES_PER_VALUE * count),
            // Literals and changes are each held as streams, and then as what they stand for.
            memory: 2 * (literals + changes) + CELL_MEMORY * cells + FORM_MEMORY * forms,
            text_memory: match fields.encoding {
                Encoding::Bytes => MAX_TEXT,
                wide => MAX_TEXT * (1 + wide.unit_size()),
            },
        }
    }
}
