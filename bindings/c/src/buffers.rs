//! Compression and decompression of what is all in memory.

use std::ffi::c_void;

use intpress::Error;
use intpress::internal::decompress_into_slots;

use super::options::{self, OptionsHandle};
use super::pointers;
use super::status::{Failure, INTPRESS_ERROR_BUFFER_TOO_SMALL, Status, guard};
use super::types::{self, INTPRESS_UNTYPED, Type, with_type};

/// The most bytes that `intpress_compress` writes for `count` values under these options.
///
/// It is 0 if an argument is invalid, if the options conflict with each other or with the type, or
/// if no buffer could be that large.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn intpress_compress_bound(
    r#type: Type,
    count: usize,
    options: *const OptionsHandle,
) -> usize {
    let mut bound = 0;
    guard(|| {
        // SAFETY: the caller vouches for the handle.
        let options = unsafe { options::for_type(options, types::of(r#type)?) }?;
        let bytes = with_type!(r#type, T => intpress::compress_bound::<T>(count, &options));
        if bytes > isize::MAX as usize {
            return Err(Failure::argument(format!("no buffer is large enough for {count} values")));
        }
        bound = bytes;
        Ok(())
    });
    bound
}

/// Compresses `count` values into one frame at `packed`, which has room for `capacity` bytes.
///
/// `*size` is set to the frame's size in bytes, even with `INTPRESS_ERROR_BUFFER_TOO_SMALL`.
/// Nothing is written to `packed` unless the call succeeds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn intpress_compress(
    r#type: Type,
    values: *const c_void,
    count: usize,
    options: *const OptionsHandle,
    packed: *mut c_void,
    capacity: usize,
    size: *mut usize,
) -> Status {
    guard(|| {
        // SAFETY: the caller vouches for the pointers.
        let (size, options) = unsafe {
            (pointers::result("size", size, 0)?, options::for_type(options, types::of(r#type)?)?)
        };
        let frame = with_type!(r#type, T => {
            // SAFETY: the caller vouches for the values.
            intpress::compress::<T>(unsafe { pointers::input("values", values, count) }?, &options)?
        });
        // SAFETY: the caller vouches for the buffer. It may overlap the values, which are done with.
        let packed = unsafe { pointers::output("packed", packed, capacity) }?;
        *size = frame.len();
        let room = packed.get_mut(..frame.len()).ok_or_else(|| Failure {
            status: INTPRESS_ERROR_BUFFER_TOO_SMALL,
            message: format!("the frame takes {size} bytes, but the buffer holds {capacity}"),
        })?;
        pointers::zeroed(room).copy_from_slice(&frame);
        Ok(())
    })
}

/// Finds the type and the count of the values in `size` bytes, without decoding them.
///
/// The type is `INTPRESS_UNTYPED` if the values came from text, and so decode into any type that
/// holds them, or if they lie in concatenated frames of different types. NumPy's `bool` gives
/// `INTPRESS_U8`, and its times `INTPRESS_I64`.
///
/// A few bytes can stand for very many values: bound the count before allocating for data from
/// strangers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn intpress_info(
    packed: *const c_void,
    size: usize,
    r#type: *mut Type,
    count: *mut u64,
) -> Status {
    guard(|| {
        // SAFETY: the caller vouches for the pointers.
        let (number, count, packed) = unsafe {
            (
                pointers::result("type", r#type, INTPRESS_UNTYPED),
                pointers::result("count", count, 0),
                pointers::input("packed", packed, size),
            )
        };
        // Each result is blank by now, even if the other's pointer is bad.
        let (number, count) = (number?, count?);
        let info = intpress::info(packed?)?;
        (*number, *count) = (types::number(info.number_type), info.count);
        Ok(())
    })
}

/// Decompresses `size` bytes, which are one frame or several laid end to end, into `values`, which
/// has room for `capacity` values of this type and needs no slack.
///
/// `*count` is set to the number of values, even with `INTPRESS_ERROR_BUFFER_TOO_SMALL`. After any
/// other error, `values` may hold some of them. The two buffers must not overlap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn intpress_decompress(
    r#type: Type,
    packed: *const c_void,
    size: usize,
    values: *mut c_void,
    capacity: usize,
    count: *mut usize,
) -> Status {
    guard(|| {
        // SAFETY: the caller vouches for the pointers.
        let (count, packed) = unsafe {
            (pointers::result("count", count, 0)?, pointers::input::<u8>("packed", packed, size)?)
        };
        let size = types::of(r#type)?.size();
        let source = packed.as_ptr_range();
        let end = values.addr().saturating_add(capacity.saturating_mul(size));
        if values.addr().max(source.start.addr()) < end.min(source.end.addr()) {
            return Err(Failure::argument("packed and values overlap"));
        }
        let decoded = with_type!(r#type, T => {
            // SAFETY: the caller vouches for the buffer, and it lies apart from `packed`.
            let values = unsafe { pointers::output("values", values, capacity) }?;
            decompress_into_slots(packed, values, pointers::zeroed::<T>)
        });
        if let Err(Error::BufferTooSmall { count: needed, .. }) = decoded {
            *count = needed.try_into().unwrap_or(usize::MAX);
        }
        *count = decoded?;
        Ok(())
    })
}
