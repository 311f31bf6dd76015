//! Files are never mapped on Windows, but read.
//!
//! A map would forbid other programs to truncate the file, and a network drive that went away would
//! end the process, where a read gives an error.

use std::fs::File;

use intpress::internal::SharedBytes;

/// There is no value of this type.
pub enum Mapping {}

impl Mapping {
    pub fn new(_: &File) -> Option<Self> {
        None
    }

    pub fn bytes(&self) -> SharedBytes<'_> {
        match *self {}
    }

    pub fn releaser(&self) -> fn(u64) {
        match *self {}
    }
}

/// Whether a map may have given zeros in place of its file.
pub fn has_lost_pages() -> bool {
    false
}
