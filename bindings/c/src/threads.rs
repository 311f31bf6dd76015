//! The threads that calls use, and the memory that those keep.

use super::status::guard;

/// Sets the most threads that this thread's later calls use, itself included, and returns the
/// number that was set before.
///
/// With 1, no pool is started or touched. With 0, the default, all of the pool may help.
#[unsafe(no_mangle)]
pub extern "C" fn intpress_set_max_threads(threads: usize) -> usize {
    intpress::internal::set_max_threads(threads)
}

/// Frees the scratch memory that threads keep between chunks: up to 12 MiB each.
///
/// The calling thread's is freed at once, and that of the pool's threads as soon as they are idle.
#[unsafe(no_mangle)]
pub extern "C" fn intpress_release_scratch() {
    guard(|| {
        intpress::release_scratch();
        Ok(())
    });
}
