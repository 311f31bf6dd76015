//! intpress as a filter plugin for HDF5, which `docs/hdf5.md` describes.
//!
//! HDF5 calls [`set_local`] when a dataset is created, and [`filter`] for each chunk. The first
//! stores the dataset's type and chunk shape among the filter's parameters, for the second.

#[cfg(not(any(all(target_os = "linux", target_env = "gnu"), target_os = "macos")))]
compile_error!("the HDF5 plugin needs Linux with glibc, or macOS");

mod chunk;
mod dataset;
mod host;
mod parameters;
mod record;

use std::ffi::{c_char, c_int, c_uint, c_void};
use std::panic::{self, AssertUnwindSafe};
use std::slice;

use host::{Hdf5, Id};
use parameters::Parameters;

/// From the range 32768 to 65535, which the HDF Group leaves for private use. Files hold it, so it
/// has to stay readable even once an id has been registered.
const FILTER_ID: c_int = 47_900;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// `H5Z_class2_t`.
#[repr(C)]
pub struct FilterClass {
    version: c_int,
    id: c_int,
    encoder_present: c_uint,
    decoder_present: c_uint,
    name: *const c_char,
    can_apply: Option<extern "C" fn(Id, Id, Id) -> c_int>,
    set_local: extern "C" fn(Id, Id, Id) -> c_int,
    filter: unsafe extern "C" fn(
        c_uint,
        usize,
        *const c_uint,
        usize,
        &mut usize,
        &mut *mut c_void,
    ) -> usize,
}

// SAFETY: Its one pointer is to a constant string.
unsafe impl Sync for FilterClass {}

static CLASS: FilterClass = FilterClass {
    version: 1,
    id: FILTER_ID,
    encoder_present: 1,
    decoder_present: 1,
    name: c"intpress".as_ptr(),
    can_apply: None,
    set_local,
    filter,
};

/// Tells HDF5 that this plugin is a filter.
#[unsafe(no_mangle)]
pub extern "C" fn H5PLget_plugin_type() -> c_int {
    const H5PL_TYPE_FILTER: c_int = 0;
    H5PL_TYPE_FILTER
}

/// Tells HDF5 which filter it is.
#[unsafe(no_mangle)]
pub extern "C" fn H5PLget_plugin_info() -> &'static FilterClass {
    // HDF5 unloads its plugins when it closes, but the threads of our pool live on in this code.
    host::keep_loaded((&raw const CLASS).cast());
    &CLASS
}

/// Completes the filter's parameters in the creation properties of a new dataset.
extern "C" fn set_local(properties: Id, datatype: Id, _dataspace: Id) -> c_int {
    let outcome = guard(|| dataset::describe(&Hdf5::of_caller()?, properties, datatype));
    outcome.inspect_err(|error| host::report(c"set_local", &error.to_string())).map_or(-1, |()| 0)
}

/// Replaces a chunk by its compressed or decompressed form. Returns the new length, or 0 for a
/// failure, which leaves the buffer as it was.
///
/// `capacity` never shrinks. When HDF5 copies chunks of references or of data of variable length,
/// it goes on to use the new buffer as if it were as large as the old.
///
/// # Safety
///
/// `values` holds `count` numbers. `*buffer` comes from `malloc`, and holds `length` bytes.
unsafe extern "C" fn filter(
    flags: c_uint,
    count: usize,
    values: *const c_uint,
    length: usize,
    capacity: &mut usize,
    buffer: &mut *mut c_void,
) -> usize {
    const H5Z_FLAG_OPTIONAL: c_uint = 0x1;
    const H5Z_FLAG_REVERSE: c_uint = 0x100;

    // SAFETY: The caller vouches for both, and neither is used once the buffer is freed.
    let (values, input) = unsafe { (items(values, count), items(buffer.cast::<u8>(), length)) };
    let output = guard(|| match flags & H5Z_FLAG_REVERSE {
        0 => chunk::compress(input, &Parameters::read(values)?, *capacity),
        _ => chunk::decompress(input, &Parameters::read(values)?, *capacity),
    });
    let output = output.inspect_err(|error| match flags & (H5Z_FLAG_OPTIONAL | H5Z_FLAG_REVERSE) {
        H5Z_FLAG_OPTIONAL => host::warn(&format!("a chunk is stored uncompressed: {error}")),
        _ => host::report(c"filter", &error.to_string()),
    });
    let Ok(output) = output else { return 0 };
    // SAFETY: HDF5 has handed the buffer over, and takes the new one in its place.
    unsafe { libc::free(*buffer) };
    let length = output.len();
    *capacity = output.capacity();
    *buffer = output.into_raw();
    length
}

/// # Safety
///
/// Unless `count` is 0, `start` points to that many items, which outlive the slice.
unsafe fn items<'a, T>(start: *const T, count: usize) -> &'a [T] {
    // SAFETY: The caller vouches for it.
    if count == 0 { &[] } else { unsafe { slice::from_raw_parts(start, count) } }
}

/// Runs the body of a callback, and makes an error of a panic.
fn guard<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    // Nothing that the body changes is looked at after a panic.
    panic::catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|_| Err("internal error".into()))
}
