//! Frames of text that stand for far more than their size, built as docs/format/text.md says.

use intpress::{Integer, Level, Options};

use crate::frames::{self, varint};

/// The descriptor of a text.
const TEXT: u8 = 0x20;

pub const MAX_CELLS: usize = 1 << 20;

/// A table whose cells are all gaps.
#[derive(Default)]
pub struct Gaps {
    pub encoding: u8,
    pub cells: usize,
    pub head: Vec<u8>,
    pub forms: Vec<u8>,
    /// How many of the first cells have a change, to the first form.
    pub changes: usize,
}

impl Gaps {
    /// A frame of this many chunks, each with the table.
    pub fn frame(&self, chunks: usize) -> Vec<u8> {
        let first_gap = if self.cells > 0 { vec![1, 1] } else { vec![] };
        let literals = [&varint(self.head.len())[..], &self.head, &self.forms].concat();
        let changes = stream(&vec![0_u32; self.changes]);
        let body = [
            vec![self.encoding],
            varint(self.cells),
            first_gap,
            varint(literals.len()),
            stream(&literals),
            varint(self.changes),
            changes.repeat(2),
        ];
        frames::build(TEXT, &vec![(0, &body.concat()[..]); chunks])
    }
}

fn stream<T: Integer>(values: &[T]) -> Vec<u8> {
    let string = |block| {
        let frame = intpress::compress(block, &Options::default().with_level(Level::Fast)).unwrap();
        let body = frames::chunks(&frame).remove(0).body;
        [&varint(body.len()), &frame[body]].concat()
    };
    values.chunks(1 << 18).flat_map(string).collect()
}
