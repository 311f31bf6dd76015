//! A chunk between the encoder and its frame.

use super::Extent;
use crate::{Integer, Options, Result, chunk};

/// A body that waits for its place in a frame. Workers fill it, since the CRC takes time too.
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
    pub(crate) fn encode<T: Integer>(&mut self, values: &[T], options: &Options) -> Result<()> {
        self.fill(|body| Ok(chunk::encode(values, options, body).map(|()| values.len())?))
    }

    pub(crate) fn extent(&self) -> Extent {
        Extent { count: self.count, length: self.body.len() }
    }
}
