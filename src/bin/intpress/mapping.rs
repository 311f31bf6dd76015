//! A file mapped into memory, of which only the part in use stays resident.

#![allow(unsafe_code)]

use std::fs::File;
use std::io;

use memmap2::{Advice, Mmap, UncheckedAdvice};
use rustix::process::{Resource, getrlimit};

use crate::system::lost_pages::Watch;

pub const SHRANK: &str =
    "the file shrank (was truncated) or became unreadable while it was being read";

pub struct Mapping(Mmap, Watch);

impl Mapping {
    /// Pages are released this many bytes at a time, since each release interrupts every thread.
    const STRIDE: usize = 8 << 20;

    pub fn new(file: &File) -> io::Result<Self> {
        // A map that only just fits would leave no room to work in.
        if address_space()
            .is_some_and(|limit| file.metadata().is_ok_and(|file| file.len() > limit / 4))
        {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        // SAFETY: The map is only read. No program can keep another from changing a file under its
        // map, so `Input::from_shared` reads each byte once, into a copy. Truncation raises SIGBUS,
        // which the watch turns into an error.
        let map = unsafe { Mmap::map(file) }?;
        let _ = map.advise(Advice::Sequential);
        // SAFETY: This is the whole map, and nothing reads it once the two are being dropped.
        let watch = unsafe { Watch::new(&map) };
        Ok(Self(map, watch))
    }

    /// They may change at any time, and so are only for `Input::from_shared`.
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    /// A function to be told how many bytes are done with, which stop counting as resident.
    pub fn releaser(&self) -> impl FnMut(u64) + Send {
        let mut released = 0;
        move |done| {
            let end = (done as usize).min(self.0.len()) / Self::STRIDE * Self::STRIDE;
            if end > released {
                // SAFETY: The range lies within the map, which is shared with the file and never
                // written. So a released page that is read again comes back with the same bytes.
                let _ = unsafe {
                    self.0.unchecked_advise_range(
                        UncheckedAdvice::DontNeed,
                        released,
                        end - released,
                    )
                };
                released = end;
            }
        }
    }
}

/// The most bytes that may be mapped or allocated, as `ulimit -v` sets it.
fn address_space() -> Option<u64> {
    getrlimit(Resource::As).current
}

/// Keeps glibc's allocator from holding much memory for each thread.
pub fn tune_allocator() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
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
        }
    }
}
