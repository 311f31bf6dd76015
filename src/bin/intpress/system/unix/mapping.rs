//! A file mapped into memory, of which only the part in use stays resident.

#![allow(unsafe_code)]

use std::fs::File;

use intpress::internal::SharedBytes;
use memmap2::{Advice, MmapOptions, MmapRaw, UncheckedAdvice};

use super::lost_pages::{self, Watch};
use super::process::address_space;

/// No program can keep another from changing a file, so no slice of the map is ever made.
pub struct Mapping(MmapRaw, Watch);

impl Mapping {
    /// Pages are released this many bytes at a time, since each release interrupts every thread.
    const STRIDE: usize = 8 << 20;

    /// There is none if the file has to be read instead.
    pub fn new(file: &File) -> Option<Self> {
        // A map that only just fits would leave no room to work in.
        if address_space()
            .is_some_and(|limit| file.metadata().is_ok_and(|file| file.len() > limit / 4))
        {
            return None;
        }
        let map = MmapOptions::new().map_raw_read_only(file).ok()?;
        let _ = map.advise(Advice::Sequential);
        // SAFETY: This is the whole map, and nothing reads it once the two are being dropped.
        let watch = unsafe { Watch::new(map.as_ptr(), map.len()) };
        Some(Self(map, watch))
    }

    pub fn bytes(&self) -> SharedBytes<'_> {
        // SAFETY: The map lasts as long as `self`. If the file shrinks, the watch keeps it readable.
        unsafe { SharedBytes::new(self.0.as_ptr(), self.0.len()) }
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

/// Whether a map may have given zeros in place of its file.
pub fn has_lost_pages() -> bool {
    lost_pages::any()
}
