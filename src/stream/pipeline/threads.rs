//! How many threads there are to share work among.

use std::cell::Cell;
use std::error::Error;
use std::sync::OnceLock;
use std::{panic, thread};

use crate::kernel;

/// It is set once the library has used the global pool.
static GLOBAL_POOL_SIZE: OnceLock<usize> = OnceLock::new();

thread_local! {
    /// The most threads that this thread's calls may use, or 0 for any number.
    static LIMIT: Cell<usize> = const { Cell::new(0) };
}

/// Runs `work`, in which this thread's calls to the library use at most so many threads, this one
/// included. With 1, no pool is started or touched. With 0, there is no limit but the pool's size.
///
/// ```
/// let values = vec![7_u32; 1 << 20];
/// let packed = intpress::with_max_threads(1, || intpress::compress(&values, &Default::default()))?;
/// assert_eq!(intpress::with_max_threads(1, || intpress::decompress::<u32>(&packed))?, values);
/// # Ok::<(), intpress::Error>(())
/// ```
pub fn with_max_threads<V>(threads: usize, work: impl FnOnce() -> V) -> V {
    struct Restore(usize);

    impl Drop for Restore {
        fn drop(&mut self) {
            set_max_threads(self.0);
        }
    }

    let _restore = Restore(set_max_threads(threads));
    work()
}

/// Sets the limit of [`with_max_threads`] until it is set again, and returns the one before.
pub fn set_max_threads(threads: usize) -> usize {
    LIMIT.replace(threads)
}

/// The most threads that a call on this thread may use.
pub(super) fn limit() -> usize {
    if LIMIT.get() == 0 { usize::MAX } else { LIMIT.get() }
}

/// Frees the scratch memory that threads keep between chunks: up to 12 MiB each.
///
/// The calling thread's is freed at once. The threads of its rayon pool free theirs as soon as they
/// are idle, which is not waited for. The next call that needs some takes it again.
pub fn release_scratch() {
    kernel::release_scratch();
    let is_global_pool_running = || GLOBAL_POOL_SIZE.get().is_some() && !is_forked_child();
    // A pool of one has no helpers, and may be one that failed to start.
    if (rayon_core::current_thread_index().is_some() || is_global_pool_running()) && count() > 1 {
        rayon_core::spawn_broadcast(|_| kernel::release_scratch());
    }
}

/// The size of the caller's rayon pool, or 1 if it has no threads that could help.
///
/// Asking starts the global pool's threads.
pub(super) fn count() -> usize {
    if rayon_core::current_thread_index().is_some() {
        return rayon_core::current_num_threads();
    }
    // Rayon has one try at its global pool, so that is not spent while it is sure to fail.
    if GLOBAL_POOL_SIZE.get().is_none() && !can_start_thread() {
        return 1;
    }
    if is_forked_child() { 1 } else { *GLOBAL_POOL_SIZE.get_or_init(start_global_pool) }
}

fn can_start_thread() -> bool {
    thread::Builder::new().spawn(|| ()).is_ok_and(|thread| thread.join().is_ok())
}

/// Starts the global pool as rayon would, unless the program has, and returns its size.
fn start_global_pool() -> usize {
    match rayon_core::ThreadPoolBuilder::new().build_global() {
        // Only the failure to start a thread has a source. The other is that of a second try.
        Err(error) if error.source().is_some() => 1,
        // If the program's own try has failed, a panic is rayon's only way to say so.
        _ => panic::catch_unwind(rayon_core::current_num_threads).unwrap_or(1),
    }
}

/// Whether another process was the first to ask. A fork copies its pool, but not the threads.
#[cfg(unix)]
fn is_forked_child() -> bool {
    use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

    static FIRST: AtomicU32 = AtomicU32::new(0);
    let this = std::process::id();
    FIRST.compare_exchange(0, this, SeqCst, SeqCst).is_err_and(|first| first != this)
}

#[cfg(not(unix))]
fn is_forked_child() -> bool {
    false
}
