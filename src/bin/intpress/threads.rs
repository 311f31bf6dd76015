//! The pool that the command's work is shared out on.

use std::{mem, thread};

/// Makes this thread one of a pool of `count`, so that `-T 1` means one thread. 0 is all cores.
///
/// It does no harm if a thread cannot start, since the library never waits for one.
pub fn start(count: usize) {
    let pool = rayon_core::ThreadPoolBuilder::new()
        .num_threads(count)
        .use_current_thread()
        .spawn_handler(|worker| {
            let _ = thread::Builder::new().spawn(|| worker.run());
            Ok(())
        })
        .build();
    // The pool lasts as long as the process.
    mem::forget(pool);
}
