//! A chunk between the encoder and its frame.

use super::{Extent, Turn, body};
use crate::kernel::Scratch;
use crate::{Error, NumberType, Options, Result, verify};

/// Consecutive values of an array, and where in it they lie.
#[derive(Clone, Copy)]
pub(crate) struct Span<'a> {
    /// The memory of the values, aligned for their type.
    pub(crate) bytes: &'a [u8],
    pub(crate) number: NumberType,
    /// How many values of the frame come before.
    pub(crate) position: u64,
}

impl Default for Span<'_> {
    fn default() -> Self {
        Self { bytes: &[], number: NumberType::U8, position: 0 }
    }
}

impl Span<'_> {
    pub(crate) fn count(self) -> usize {
        self.bytes.len() / self.number.size()
    }

    /// Cuts the span into chunks of `len` values.
    pub(crate) fn chunks(self, len: usize) -> impl ExactSizeIterator<Item = Self> {
        self.bytes.chunks(len * self.number.size()).enumerate().map(move |(index, bytes)| Self {
            bytes,
            position: self.position + (index * len) as u64,
            ..self
        })
    }

    /// Appends the body of a span that is one chunk. Every array chunk is encoded here.
    pub(crate) fn encode(self, options: &Options, turn: Turn, body: &mut Vec<u8>) -> Result<()> {
        let start = body.len();
        verify::encode(
            options,
            format_args!("value {}", self.position),
            body,
            &|options, body| Ok(turn.take(|lineage| body::encode(self, options, lineage, body))?),
            &|body, ()| self.is_given_by(body),
        )?;
        check_length(body.len() - start, self.position)
    }

    fn is_given_by(self, body: &[u8]) -> bool {
        let mut decoded = Scratch::<u8>::new(self.bytes.len());
        body::decode(body, self.number, &mut decoded).is_ok() && *decoded == *self.bytes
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
    pub(crate) fn encode(&mut self, span: Span, options: &Options, turn: Turn) -> Result<()> {
        self.fill(|body| span.encode(options, turn, body).map(|()| span.count()))
    }

    pub(crate) fn extent(&self) -> Extent {
        Extent { count: self.count, length: self.body.len() }
    }
}
