//! Memory for values whose type is known only at run time.

use std::ops::{Deref, DerefMut};

/// A growing list of bytes that is aligned for values of any type.
#[derive(Debug, Default)]
pub(crate) struct Memory {
    words: Vec<u64>,
    len: usize,
}

impl Memory {
    /// Sets the length. Any new bytes are arbitrary.
    pub(crate) fn resize(&mut self, len: usize) -> &mut [u8] {
        self.words.resize(self.words.len().max(len.div_ceil(size_of::<u64>())), 0);
        self.len = len;
        self
    }

    pub(super) fn extend(&mut self, bytes: &[u8]) {
        let start = self.len;
        self.resize(start + bytes.len())[start..].copy_from_slice(bytes);
    }

    /// Removes so many bytes from the front.
    pub(super) fn consume(&mut self, len: usize) {
        self.copy_within(len.., 0);
        self.len -= len;
    }
}

impl Deref for Memory {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &bytemuck::cast_slice(&self.words)[..self.len]
    }
}

impl DerefMut for Memory {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut bytemuck::cast_slice_mut(&mut self.words)[..self.len]
    }
}
