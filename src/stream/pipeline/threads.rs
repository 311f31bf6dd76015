//! How many threads there are to share work among.

use std::error::Error;
use std::sync::OnceLock;
use std::{panic, thread};

/// The size of the caller's rayon pool, or 1 if it has no threads that could help.
///
/// Asking starts the global pool's threads.
pub(super) fn count() -> usize {
    static GLOBAL_POOL_SIZE: OnceLock<usize> = OnceLock::new();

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
