//! Where the decoder keeps the text of cells until it has put them in rows.

use std::ops::Range;

use crate::chunk::Fault;
use crate::kernel::{BLOCK, vectorised, with_tier};

pub(super) const TOO_LONG: Fault = Fault::Malformed("its text is not as long as it says");

/// Most cells are no longer than this, and copying so many bytes is quicker than a call.
pub(super) const SHORT: usize = 32;

/// The place of a cell in an [`Arena`].
#[derive(Clone, Copy, Default)]
pub(super) struct Span {
    pub(super) start: u32,
    pub(super) length: u32,
}

/// A buffer that is kept longer than what it holds, so that stores and loads of a fixed size may
/// run past that.
pub(super) struct Arena {
    bytes: Vec<u8>,
    pub(super) length: usize,
    /// The most bytes that it may come to hold.
    limit: usize,
}

impl Arena {
    pub(super) fn new(limit: usize) -> Self {
        Self { bytes: vec![0; SHORT], length: 0, limit }
    }

    /// Lets it grow by so much without moving. Memory that it does not come to use is not touched.
    pub(super) fn reserve(&mut self, count: usize) {
        self.bytes.reserve(count);
    }

    /// At least `count` bytes to write the next cell in.
    #[inline(always)]
    pub(super) fn room(&mut self, count: usize) -> Result<&mut [u8], Fault> {
        let start = self.length;
        Ok(&mut self.with_room(count)?[start..])
    }

    /// All that it holds, and at least `count` bytes more.
    #[inline(always)]
    pub(super) fn with_room(&mut self, count: usize) -> Result<&mut [u8], Fault> {
        if self.bytes.len() < self.length + count + SHORT {
            self.grow(count)?;
        }
        Ok(&mut self.bytes)
    }

    #[cold]
    fn grow(&mut self, count: usize) -> Result<(), Fault> {
        /// Small enough that the zeros are still in the cache when they are overwritten.
        const STEP: usize = 1 << 14;

        if self.length > self.limit {
            return Err(TOO_LONG);
        }
        self.bytes.resize(self.length + count + STEP, 0);
        Ok(())
    }

    /// Keeps the first `length` bytes of the last room.
    #[inline(always)]
    pub(super) fn keep(&mut self, length: usize) -> Span {
        let span = Span { start: self.length as u32, length: length as u32 };
        self.length += length;
        span
    }

    pub(super) fn get(&self, span: Span) -> &[u8] {
        &self.bytes[span.start as usize..][..span.length as usize]
    }

    /// Appends some rows of a block of each column to `text`. Returns their length, unless that is
    /// more than the bytes that are `left`.
    pub(super) fn join(
        &self,
        columns: &[[Span; BLOCK]],
        rows: Range<usize>,
        text: &mut Vec<u8>,
        left: usize,
    ) -> Result<usize, Fault> {
        let from = &self.bytes[..];
        with_tier!(|tier| vectorised!(tier, move |_| {
            let (start, mut length) = (text.len(), 0);
            for spans in columns {
                for span in &spans[rows.clone()] {
                    length += u64::from(span.length);
                }
            }
            if length > left as u64 {
                return Err(TOO_LONG);
            }
            text.resize(start + length as usize + SHORT, 0);
            let (to, mut at) = (&mut text[start..], 0_u32);
            for row in rows {
                for spans in columns {
                    let Span { start, length } = spans[row % BLOCK];
                    let (start, place) = (start as usize, at as usize);
                    match length as usize {
                        ..=SHORT => {
                            to[place..place + SHORT].copy_from_slice(&from[start..start + SHORT])
                        }
                        long => to[place..place + long].copy_from_slice(&from[start..start + long]),
                    }
                    at += length;
                }
            }
            text.truncate(start + length as usize);
            Ok(length as usize)
        }))
    }
}

/// Copies `count` bytes, and perhaps a few more.
#[inline(always)]
pub(super) fn copy(to: &mut [u8], from: &[u8], count: usize) {
    match (to.first_chunk_mut::<SHORT>(), from.first_chunk()) {
        (Some(to), Some(from)) if count <= SHORT => *to = *from,
        _ => to[..count].copy_from_slice(&from[..count]),
    }
}
