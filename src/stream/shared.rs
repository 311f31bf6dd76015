//! Memory that another thread or process may write to, such as a mapped file.
//!
//! A `&[u8]` promises the compiler that its bytes stay as they are, so it could read them twice, or in
//! place of a copy. This type makes no such promise: it holds a pointer, and its loads are volatile.

#![allow(unsafe_code)]

use std::marker::PhantomData;

/// What is loaded at a time.
#[cfg(target_arch = "x86_64")]
type VolatileWord = std::arch::x86_64::__m128i;
#[cfg(not(target_arch = "x86_64"))]
type VolatileWord = u64;

/// Bytes that may change at any time, and can only be copied.
#[derive(Clone, Copy, Debug)]
pub struct SharedBytes<'a> {
    start: *const u8,
    len: usize,
    memory: PhantomData<&'a [u8]>,
}

// SAFETY: It only reads, and its maker has vouched for the memory on any thread.
unsafe impl Send for SharedBytes<'_> {}
// SAFETY: As above.
unsafe impl Sync for SharedBytes<'_> {}

impl<'a> From<&'a [u8]> for SharedBytes<'a> {
    fn from(bytes: &'a [u8]) -> Self {
        Self { start: bytes.as_ptr(), len: bytes.len(), memory: PhantomData }
    }
}

impl SharedBytes<'_> {
    /// The `len` bytes from `start` on.
    ///
    /// # Safety
    ///
    /// They must stay readable, from any thread, for the lifetime of the result. Rust code may write
    /// to them meanwhile only through memory that is mapped twice.
    #[must_use]
    pub unsafe fn new(start: *const u8, len: usize) -> Self {
        Self { start, len, memory: PhantomData }
    }

    pub(super) fn len(self) -> usize {
        self.len
    }

    /// Takes so many bytes off the front, or all that are left.
    pub(super) fn split_off(&mut self, len: usize) -> Self {
        let front = Self { len: len.min(self.len), ..*self };
        (self.start, self.len) = (self.start.wrapping_add(front.len), self.len - front.len);
        front
    }

    /// Reads each byte once, into a buffer of the same length.
    pub(super) fn copy_to(self, buffer: &mut [u8]) {
        assert_eq!(buffer.len(), self.len);
        let unaligned = self.start.addr().wrapping_neg() % size_of::<VolatileWord>();
        let (head, rest) = buffer.split_at_mut(unaligned.min(self.len));
        let (words, tail) = rest.as_chunks_mut::<{ size_of::<VolatileWord>() }>();
        let first_word = self.start.wrapping_add(head.len()).cast::<VolatileWord>();
        for (index, word) in words.iter_mut().enumerate() {
            // SAFETY: The word is aligned, and lies within the bytes as its copy does in the buffer.
            *word = bytemuck::cast(unsafe { first_word.add(index).read_volatile() });
        }
        let tail = (self.len - tail.len()..).zip(tail);
        for (index, byte) in head.iter_mut().enumerate().chain(tail) {
            // SAFETY: The index is one of the buffer's, which is as long as the bytes.
            *byte = unsafe { self.start.add(index).read_volatile() };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_part_is_copied_whatever_its_alignment() {
        let bytes = Vec::from_iter(0..80);
        for (start, len) in (0..20).flat_map(|start| (0..60).map(move |len| (start, len))) {
            let (mut shared, mut copy) = (SharedBytes::from(&bytes[..]), vec![0; len]);
            shared.split_off(start);
            shared.split_off(len).copy_to(&mut copy);
            assert_eq!((&copy[..], shared.len()), (&bytes[start..start + len], 80 - start - len));
        }
    }
}
