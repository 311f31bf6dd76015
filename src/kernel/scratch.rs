//! Working buffers, kept by each thread between chunks: fresh memory would cost more in page faults
//! than the kernels take.

use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;

/// A cache line, the alignment of every buffer.
const LINE: usize = 64;

/// A thread keeps no more than this many bytes of idle buffers.
const MAX_IDLE_BYTES: usize = 12 << 20;

/// A thread's idle buffers. There are few distinct sizes, so that they are found again.
struct Idle {
    /// By the logarithm of their size, and the most recently used last.
    buffers: [Vec<Box<[u8]>>; usize::BITS as usize],
    bytes: usize,
}

impl Idle {
    const NONE: Self = Self { buffers: [const { Vec::new() }; _], bytes: 0 };

    fn pop(&mut self, class: usize) -> Option<Box<[u8]>> {
        self.buffers[class].pop().inspect(|buffer| self.bytes -= buffer.len())
    }
}

thread_local! {
    static IDLE: RefCell<Idle> = const { RefCell::new(Idle::NONE) };
    /// The byte that [`poison`] wrote last.
    static POISON: Cell<u8> = const { Cell::new(0) };
}

/// In tests and debug builds, overwrites memory whose contents are not to be relied on.
///
/// Without it, a kernel that skips a write would find there the right value, left by the tier that
/// ran before. The byte differs from call to call, so two tiers that both skip it differ too.
#[inline]
pub(crate) fn poison<E: Pod>(memory: &mut [E]) {
    if cfg!(any(test, debug_assertions)) {
        // From 1 to 251, a prime, so that a loop's calls seldom get the same bytes twice.
        POISON.set(POISON.get() % 251 + 1);
        bytemuck::cast_slice_mut(memory).fill(POISON.get());
    }
}

/// A buffer with room for so many bytes from a cache line on.
#[inline(never)]
fn take(bytes: usize) -> Box<[u8]> {
    /// Many buffers hold a power of two and a little more, which is not to double their size.
    const SLACK: usize = 8 * LINE;

    let size = bytes.saturating_sub(SLACK).max(4096).next_power_of_two() + SLACK + LINE;
    let reused = IDLE.try_with(|idle| idle.borrow_mut().pop(size.ilog2() as usize));
    reused.ok().flatten().unwrap_or_else(|| vec![0; size].into())
}

#[inline(never)]
fn give_back(buffer: Box<[u8]>) {
    if buffer.is_empty() {
        return;
    }
    // While the thread is ending there is no pool, and the buffer is simply freed.
    let _ = IDLE.try_with(|idle| {
        let mut idle = idle.borrow_mut();
        idle.bytes += buffer.len();
        let own = buffer.len().ilog2() as usize;
        idle.buffers[own].push(buffer);
        // The largest of the other sizes go first.
        while idle.bytes > MAX_IDLE_BYTES {
            let others = (0..idle.buffers.len()).rev().filter(|&class| class != own);
            others.chain([own]).find_map(|class| idle.pop(class));
        }
    });
}

/// Frees the calling thread's idle buffers.
pub(crate) fn release_scratch() {
    let _ = IDLE.try_with(|idle| idle.replace(Idle::NONE));
}

/// A borrowed slice whose first contents are arbitrary: whatever its last user left.
pub(crate) struct Scratch<E> {
    buffer: Box<[u8]>,
    start: usize,
    len: usize,
    element: PhantomData<E>,
}

impl<E: Pod> Scratch<E> {
    pub(crate) fn new(len: usize) -> Self {
        let buffer = take(len * size_of::<E>());
        let start = buffer.as_ptr().addr().wrapping_neg() % LINE;
        let mut scratch = Self { buffer, start, len, element: PhantomData };
        poison(&mut scratch);
        scratch
    }

    /// The same memory.
    pub(crate) fn into_bytes(mut self) -> Scratch<u8> {
        let (buffer, len) = (std::mem::take(&mut self.buffer), self.len * size_of::<E>());
        Scratch { buffer, start: self.start, len, element: PhantomData }
    }

    /// Keeps only the first `len` elements.
    pub(crate) fn truncated(mut self, len: usize) -> Self {
        self.len = self.len.min(len);
        self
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
        give_back(std::mem::take(&mut self.buffer));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_thread_of_a_pool_gives_its_scratch_back() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        let idle =
            || pool.broadcast(|_| IDLE.with_borrow(|idle| idle.buffers.iter().flatten().count()));
        pool.broadcast(|_| drop(Scratch::<u8>::new(5000)));
        assert_eq!(idle(), [1; 3]);
        pool.install(crate::release_scratch);
        assert_eq!(idle(), [0; 3]);
    }

    #[test]
    fn buffers_of_other_sizes_make_room_for_the_latest() {
        drop([0; 5].map(|_| Scratch::<u8>::new(2 << 20)));
        drop([0; 20].map(|_| Scratch::<u8>::new(1 << 18)));
        IDLE.with_borrow(|idle| {
            assert!(idle.bytes <= MAX_IDLE_BYTES);
            assert_eq!([idle.buffers[18].len(), idle.buffers[21].len()], [20, 3]);
        });
    }

    #[test]
    fn nothing_that_one_user_leaves_reaches_the_next() {
        let address = Scratch::collect([0_u32; 100].into_iter()).as_ptr();
        let second = Scratch::<u32>::new(100);
        assert!(second.as_ptr() == address && !second.contains(&0));
        let left = second.to_vec();
        drop(second);
        assert!(Scratch::<u32>::new(100).iter().zip(left).all(|(&now, before)| now != before));
    }
}
