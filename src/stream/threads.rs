//! How many threads there are to share work among.

use std::process;
use std::sync::atomic::{AtomicU32, Ordering};

/// The size of the caller's rayon pool, or 1 in a forked child that inherited the global pool.
///
/// A fork copies the pool but not its threads, so work that was sent there would wait for ever.
/// Asking starts the global pool's threads.
pub(super) fn count() -> usize {
    /// The process that first asked about the global pool, or 0.
    static OWNER: AtomicU32 = AtomicU32::new(0);

    if rayon::current_thread_index().is_none() {
        let this = process::id();
        let claim = OWNER.compare_exchange(0, this, Ordering::SeqCst, Ordering::SeqCst);
        if claim.is_err_and(|owner| owner != this) {
            return 1;
        }
    }
    rayon::current_num_threads()
}
