//! Working buffers, kept by each thread between chunks: fresh memory would cost more in page faults
//! than the kernels take.

use std::cell::RefCell;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;

/// A cache line, the alignment of every buffer.
const LINE: usize = 64;

/// A thread keeps no more than this many bytes of idle buffers.
const MAX_IDLE_BYTES: usize = 12 << 20;

thread_local! {
    /// Idle buffers, the most recently used last.
    static IDLE: RefCell<Vec<Vec<u8>>> = const { RefCell::new(Vec::new()) };
}

/// A borrowed slice whose first contents are arbitrary: whatever its last user left.
pub(crate) struct Scratch<E> {
    buffer: Vec<u8>,
    start: usize,
    len: usize,
    element: PhantomData<E>,
}

impl<E: Pod> Scratch<E> {
    pub(crate) fn new(len: usize) -> Self {
        // Few distinct sizes, so that buffers are found again.
        let size = (len * size_of::<E>()).max(1024).next_power_of_two() + LINE;
        let reused = IDLE.try_with(|idle| {
            let mut idle = idle.borrow_mut();
            idle.iter().rposition(|buffer| buffer.len() == size).map(|place| idle.remove(place))
        });
        let buffer = reused.ok().flatten().unwrap_or_else(|| vec![0; size]);
        let start = buffer.as_ptr().addr().wrapping_neg() % LINE;
        Self { buffer, start, len, element: PhantomData }
    }

    /// Holds the items.
    #[inline(always)]
    pub(crate) fn collect(items: impl ExactSizeIterator<Item = E>) -> Self {
        let mut scratch = Self::new(items.len());
        for (slot, item) in scratch.iter_mut().zip(items) {
            *slot = item;
        }
        scratch
    }
}

impl<E: Pod> Deref for Scratch<E> {
    type Target = [E];

    #[inline(always)]
    fn deref(&self) -> &[E] {
        bytemuck::cast_slice(&self.buffer[self.start..][..self.len * size_of::<E>()])
    }
}

impl<E: Pod> DerefMut for Scratch<E> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [E] {
        bytemuck::cast_slice_mut(&mut self.buffer[self.start..][..self.len * size_of::<E>()])
    }
}

impl<E> Drop for Scratch<E> {
    fn drop(&mut self) {
        // While the thread is ending there is no pool, and the buffer is simply freed.
        let _ = IDLE.try_with(|idle| {
            let mut idle = idle.borrow_mut();
            idle.push(std::mem::take(&mut self.buffer));
            while idle.iter().map(Vec::len).sum::<usize>() > MAX_IDLE_BYTES {
                idle.remove(0);
            }
        });
    }
}
