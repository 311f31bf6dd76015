//! How a chunk is cut into parts.

use std::ops::Range;

use super::fields::{FloatFields, put_number};
use super::{COLUMNS, MAX_PARTS, SLICES};
use crate::Options;
use crate::chunk::Fault;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Split {
    Whole,
    /// So many interleaved channels.
    Columns(usize),
    /// A first run of values, and then runs of `len` until the chunk ends.
    Slices {
        first: usize,
        len: usize,
    },
}

impl Split {
    /// How many parts a chunk of `count` values has.
    pub(super) fn parts(self, count: usize) -> usize {
        match self {
            Self::Whole => 1,
            Self::Columns(columns) => columns,
            Self::Slices { first, len } => 1 + (count - first).div_ceil(len),
        }
    }

    /// Where a part lies, once any columns have been laid end to end at the length of the longest.
    pub(super) fn range(self, part: usize, count: usize) -> Range<usize> {
        match self {
            Self::Whole => 0..count,
            Self::Columns(columns) => {
                let start = part * count.div_ceil(columns);
                start..start + (count - part).div_ceil(columns)
            }
            Self::Slices { first, .. } if part == 0 => 0..first,
            Self::Slices { first, len } => first + (part - 1) * len..count.min(first + part * len),
        }
    }

    /// The options for one part. A column keeps the slower axes of any shape.
    pub(super) fn options_of_part(self, options: &Options) -> Options {
        let Self::Columns(columns) = self else { return options.clone() };
        let mut own = Options { row_length: None, ..options.clone() };
        if let Some(shape) = &mut own.shape {
            shape.retain(|&length| length != 1);
            shape.pop_if(|length| *length == columns);
        }
        own
    }

    pub(super) fn write(self, body: &mut Vec<u8>) {
        let (byte, sizes) = match self {
            Self::Whole => return,
            Self::Columns(columns) => (COLUMNS, &[columns][..]),
            Self::Slices { first, len } => (SLICES, &[first, len][..]),
        };
        body.push(byte);
        sizes.iter().for_each(|&size| put_number(size as u64, body));
    }

    pub(super) fn read(fields: &mut FloatFields, count: usize) -> Result<Self, Fault> {
        let split = match fields.0.first() {
            Some(&COLUMNS) => Self::Columns(fields.byte().and_then(|_| fields.size(2, count))?),
            Some(&SLICES) => {
                let first = fields.byte().and_then(|_| fields.size(1, count - 1))?;
                Self::Slices { first, len: fields.size(1, count)? }
            }
            _ => Self::Whole,
        };
        match split.parts(count) {
            ..=MAX_PARTS => Ok(split),
            _ => Err(Fault::Malformed("it has too many parts")),
        }
    }
}
