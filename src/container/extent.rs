//! The size of a chunk, in values and in bytes.

use std::io::Read;

use super::CountingReader;
use crate::wire::varint;
use crate::{Result, chunk};

/// How many values a chunk holds, and how many bytes its body has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Extent {
    pub(crate) count: usize,
    pub(crate) length: usize,
}

impl Extent {
    /// The most bytes that a body may have.
    pub(crate) const MAX_LENGTH: usize = 1 << 26;

    /// Begins an end mark, and is the sole chunk of a frame that holds nothing.
    pub(crate) const EMPTY: Self = Self { count: 0, length: 0 };

    pub(super) fn bytes(self) -> impl Iterator<Item = u8> {
        varint::bytes(self.count as u64).chain(varint::bytes(self.length as u64))
    }

    /// The size of the chunk header: this extent, and a checksum.
    pub(crate) fn header_size(self) -> usize {
        varint::length(self.count as u64) + varint::length(self.length as u64) + size_of::<u32>()
    }

    /// The size of the whole chunk.
    pub(crate) fn size(self) -> usize {
        self.header_size() + self.length
    }

    /// The working memory that a chunk of `count` values is charged when threads are shared out.
    /// Only a long chunk is: the others fit the scratch memory that each thread keeps anyway.
    pub(crate) fn working_memory(count: usize) -> usize {
        /// Two buffers of the widest type, which lets long chunks of 2^24 values in all be in hand.
        const BYTES_PER_VALUE: usize = 2 * size_of::<u64>();

        if count > chunk::MAX_VALUES { count * BYTES_PER_VALUE } else { 0 }
    }

    /// Reads an extent, unless it is past the format's limits.
    pub(super) fn read(
        cursor: &mut CountingReader<impl Read>,
        max_count: usize,
    ) -> Result<Option<Self>> {
        let Some(count) = cursor.size(max_count)? else { return Ok(None) };
        Ok(cursor.size(Self::MAX_LENGTH)?.map(|length| Self { count, length }))
    }
}
