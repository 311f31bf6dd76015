//! Bytes taken from an input, for a worker.

use std::cell::OnceCell;
use std::ops::{Deref, Range};

use super::SharedBytes;
use crate::kernel::Scratch;

/// Bytes taken from an input. A piece serves again and again, for the sake of its buffer.
#[derive(Default)]
pub(crate) struct Piece<'a> {
    pub(super) bytes: Storage<'a>,
    pub(super) buffer: Vec<u8>,
    /// The position in the input after these bytes.
    pub(super) end: u64,
}

/// Where the bytes of a piece are.
pub(super) enum Storage<'a> {
    Borrowed(&'a [u8]),
    /// In this part of the buffer.
    Buffered(Range<usize>),
    /// The whole buffer, and then memory that may change. They are copied when they are first
    /// looked at, and so by the worker whose cache they are wanted in.
    Shared {
        rest: SharedBytes<'a>,
        copy: OnceCell<Scratch<u8>>,
    },
}

impl Default for Storage<'_> {
    fn default() -> Self {
        Self::Borrowed(&[])
    }
}

impl Piece<'_> {
    /// Replaces the bytes with those that `read` leaves in the buffer.
    pub(crate) fn fill<V>(&mut self, read: impl FnOnce(&mut Vec<u8>) -> V) -> V {
        let result = read(&mut self.buffer);
        self.bytes = Storage::Buffered(0..self.buffer.len());
        result
    }

    /// How many bytes there are. Asking does not copy them.
    pub(crate) fn len(&self) -> usize {
        match &self.bytes {
            Storage::Shared { rest, .. } => self.buffer.len() + rest.len(),
            _ => self.deref().len(),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

impl Deref for Piece<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match &self.bytes {
            Storage::Borrowed(bytes) => bytes,
            Storage::Buffered(range) => &self.buffer[range.clone()],
            Storage::Shared { rest, copy } => copy.get_or_init(|| snapshot(&self.buffer, *rest)),
        }
    }
}

/// A copy of `head` and then of `shared`, which someone else may be writing to.
pub(super) fn snapshot(head: &[u8], shared: SharedBytes) -> Scratch<u8> {
    let mut copy = Scratch::new(head.len() + shared.len());
    let (front, back) = copy.split_at_mut(head.len());
    front.copy_from_slice(head);
    shared.copy_to(back);
    copy
}
