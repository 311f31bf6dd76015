//! Turns the SIGBUS of a mapped file that has shrunk into an error of that file alone.
//!
//! The handler lays zeros over the map, so that the thread that faulted can go on, and sets a flag.
//! Whoever reads the map must look at [`any`] before trusting what came of it.

#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::{mem, ptr};

use super::signals;

/// The address and the length of the map that is watched. There is one at a time.
static START: AtomicUsize = AtomicUsize::new(0);
static LENGTH: AtomicUsize = AtomicUsize::new(0);

static LOST: AtomicBool = AtomicBool::new(false);

/// Watches a map until it is dropped.
pub struct Watch(());

impl Watch {
    /// # Safety
    ///
    /// The bytes must be the whole of a read-only map, whose readers can bear its bytes changing. It
    /// must be dropped together with the watch.
    pub unsafe fn new(start: *const u8, length: usize) -> Self {
        START.store(start.expose_provenance(), SeqCst);
        LENGTH.store(length, SeqCst);
        // SAFETY: Zeros are a valid `sigaction`, and `handle` makes only system calls.
        unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            action.sa_sigaction = handle as extern "C" fn(_, _, _) as usize;
            action.sa_flags = libc::SA_SIGINFO;
            libc::sigaction(libc::SIGBUS, &action, ptr::null_mut());
        }
        Self(())
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        LENGTH.store(0, SeqCst);
        LOST.store(false, SeqCst);
    }
}

/// Whether the map that is watched has lost pages, and so may have given zeros in place of its file.
pub fn any() -> bool {
    LOST.load(SeqCst)
}

extern "C" fn handle(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    let (start, length) = (START.load(SeqCst), LENGTH.load(SeqCst));
    // SAFETY: Under `SA_SIGINFO`, the kernel passes a valid `siginfo_t`.
    let address = unsafe { (*info).si_addr() }.addr();
    if address.wrapping_sub(start) < length {
        LOST.store(true, SeqCst);
        let start = ptr::with_exposed_provenance_mut(start);
        let flags = libc::MAP_FIXED | libc::MAP_PRIVATE | libc::MAP_ANON;
        // SAFETY: This replaces just the map that `Watch::new` was given, with one as readable.
        if unsafe { libc::mmap(start, length, libc::PROT_READ, flags, -1, 0) } == start {
            return;
        }
    }
    signals::end_by(signal);
}
