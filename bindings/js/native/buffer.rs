//! Memory that JavaScript reads and writes.

use std::io;

use intpress::Result;

/// Bytes that are aligned for any type of value.
#[derive(Default)]
pub(crate) struct Buffer {
    words: Vec<u64>,
    length: usize,
}

impl Buffer {
    pub(crate) fn bytes(&self) -> &[u8] {
        &bytemuck::cast_slice(&self.words)[..self.length]
    }

    /// Keeps the bytes that it has. Any further ones may hold anything.
    pub(crate) fn resize(&mut self, length: usize) -> Result<&mut [u8]> {
        let more = length.div_ceil(8).saturating_sub(self.words.len());
        // Doubling may ask for more than is left of 4 GiB.
        let reserved = self.words.try_reserve(more).or_else(|_| self.words.try_reserve_exact(more));
        reserved.map_err(io::Error::from)?;
        self.words.resize(self.words.len() + more, 0);
        self.length = length;
        Ok(&mut bytemuck::cast_slice_mut(&mut self.words)[..length])
    }

    pub(crate) fn set(&mut self, bytes: &[u8]) -> Result<()> {
        self.resize(bytes.len()).map(|room| room.copy_from_slice(bytes))
    }
}
