//! A chunk between the encoder and its frame.

use super::Extent;
use crate::{Error, Integer, Options, Result, chunk};

/// Consecutive values of an array, and where in it they lie.
#[derive(Clone, Copy)]
pub(crate) struct Span<'a, T> {
    pub(crate) values: &'a [T],
    /// How many values of the frame come before.
    pub(crate) position: u64,
}

impl<T> Default for Span<'_, T> {
    fn default() -> Self {
        Self { values: &[], position: 0 }
    }
}

impl<T: Integer> Span<'_, T> {
    /// Cuts the span into chunks of `len` values.
    pub(crate) fn chunks(self, len: usize) -> impl ExactSizeIterator<Item = Self> {
        self.values.chunks(len).enumerate().map(move |(number, values)| Self {
            values,
            position: self.position + (number * len) as u64,
        })
    }

    /// Appends the body of a span that is one chunk. Every array chunk is encoded here.
    pub(crate) fn encode(self, options: &Options, body: &mut Vec<u8>) -> Result<()> {
        let start = body.len();
        chunk::encode(self.values, options, body)?;
        check_length(body.len() - start, self.position)
    }
}

/// Fails if a body is too long for the format, as a forced code can make that of a long chunk.
fn check_length(length: usize, position: u64) -> Result<()> {
    if length <= Extent::MAX_LENGTH {
        return Ok(());
    }
    Err(Error::Options(format!(
        "the chunk from value {position} on takes {length} bytes, past the format's limit of {}; \
         use a shorter chunk length, or another code",
        Extent::MAX_LENGTH
    )))
}

/// An encoded body and its CRC, before they are added to a frame. Workers compute both.
#[derive(Debug, Default)]
pub(crate) struct Coded {
    pub(crate) count: usize,
    pub(crate) body: Vec<u8>,
    pub(crate) crc: u32,
}

impl Coded {
    /// Replaces the body with what `write` appends to an empty one. It returns the values' count.
    pub(crate) fn fill(&mut self, write: impl FnOnce(&mut Vec<u8>) -> Result<usize>) -> Result<()> {
        self.body.clear();
        self.count = write(&mut self.body)?;
        self.crc = crc32fast::hash(&self.body);
        Ok(())
    }

    /// Replaces the body with that of an array chunk.
    pub(crate) fn encode<T: Integer>(&mut self, span: Span<T>, options: &Options) -> Result<()> {
        self.fill(|body| span.encode(options, body).map(|()| span.values.len()))
    }

    pub(crate) fn extent(&self) -> Extent {
        Extent { count: self.count, length: self.body.len() }
    }
}
