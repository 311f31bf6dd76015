//! The C interface. `scripts/c-header` makes `include/intpress.h` of these files, so the comments on
//! exported items are written for C programmers.
//!
//! A function's `# Safety` is what the top of that header says: each pointer is null, or is valid
//! for its stated length while the call lasts. [`pointers`] checks all else that can be checked.

mod buffers;
mod decoder;
mod encoder;
mod model;
mod options;
mod pointers;
mod status;
mod threads;
mod types;

use std::ffi::c_char;

/// The library's version, such as "1.2.0". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn intpress_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
