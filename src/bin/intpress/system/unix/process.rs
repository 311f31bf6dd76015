//! The arguments, the limits and the allocator of this process.

#![allow(unsafe_code)]

use std::ffi::OsString;

use rustix::process::{Resource, getrlimit};

/// The variable that names the folder for temporary files.
pub const TEMP_VARIABLE: &str = "TMPDIR";

/// The arguments, in which the shell has expanded any wildcards.
pub fn arguments() -> impl Iterator<Item = OsString> {
    std::env::args_os()
}

/// To be called before any work.
pub fn prepare() {
    // A write past the limit on file size is to fail like any other, and not end the process.
    // SAFETY: Ignoring a signal runs none of our code.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    tune_allocator();
}

/// The most bytes that may be mapped or allocated, as `ulimit -v` sets it.
pub(super) fn address_space() -> Option<u64> {
    getrlimit(Resource::As).current
}

/// Keeps glibc's allocator from holding much memory for each thread.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn tune_allocator() {
    /// The buffers of an ordinary chunk are smaller, and are kept for the next. A larger one goes
    /// back to the system when it is freed.
    const LARGE_BLOCK: libc::c_int = 6 << 20;

    // SAFETY: It only sets a parameter of the allocator, under the allocator's own lock.
    let set = |parameter, value| unsafe { libc::mallopt(parameter, value) };
    set(libc::M_MMAP_THRESHOLD, LARGE_BLOCK);
    set(libc::M_TRIM_THRESHOLD, 2 * LARGE_BLOCK);
    // Small blocks in fast bins are never given back, and a table may have a million.
    set(libc::M_MXFAST, 0);
    if address_space().is_some() {
        // Each further arena would reserve 64 MiB of it.
        set(libc::M_ARENA_MAX, 1);
    } else if getrlimit(Resource::Data).current.is_none() {
        start_heap_in_huge_pages();
    }
}

/// Has the next 4 MiB of the heap come in huge pages, if the system gives those on request. A file of
/// a megabyte otherwise spends a sixth of its time in page faults.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn start_heap_in_huge_pages() {
    const HUGE_PAGE: usize = 2 << 20;

    // It is just too small to be mapped on its own, and so lies at the top of the heap.
    let mut block = Vec::<u8>::new();
    let Ok(()) = block.try_reserve_exact(3 * HUGE_PAGE - 4096) else { return };
    let skipped = block.as_ptr().align_offset(HUGE_PAGE);
    let start = block.as_mut_ptr().wrapping_add(skipped);
    let len = (2 * HUGE_PAGE).min(block.capacity() - skipped);
    // SAFETY: This advice changes neither the contents of memory nor the rights to it.
    unsafe { libc::madvise(start.cast(), len, libc::MADV_HUGEPAGE) };
    // What lies before the first huge page stays allocated, and is never touched.
    block.shrink_to(skipped.max(1));
    std::mem::forget(std::hint::black_box(block));
}
