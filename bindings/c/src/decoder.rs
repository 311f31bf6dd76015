//! Decompression of frames that come piece by piece, out of a callback.

use std::ffi::{c_int, c_void};
use std::io::{self, Read};

use intpress::internal::read_into_slots;
use intpress::{Decoder, Number};

use super::pointers;
use super::status::{Failure, Outcome, Status, guard};
use super::types::{Type, with_type};

/// Puts up to `capacity` bytes in `buffer`, sets `*size` to their number and returns 0, or returns
/// anything else to fail. A size of 0 means the end of the data.
pub type ReadFn = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        buffer: *mut c_void,
        capacity: usize,
        size: *mut usize,
    ) -> c_int,
>;

/// Decompresses one frame, or several laid end to end, in bounded memory.
///
/// After a failure other than `INTPRESS_ERROR_ARGUMENT`, it can only be freed.
pub struct DecoderHandle(Box<dyn AnyDecoder>);

/// Begins to decode the bytes that `read` gives when it is called with `context`.
///
/// The decoder is to be freed with `intpress_decoder_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn intpress_decoder_new(
    r#type: Type,
    read: ReadFn,
    context: *mut c_void,
    decoder: *mut *mut DecoderHandle,
) -> Status {
    let make = || {
        let reader = CallbackReader { read: read.ok_or_else(|| pointers::null("read"))?, context };
        Ok(DecoderHandle(with_type!(r#type, T => {
            Box::new(Decoder::<_, T>::new(reader))
        })))
    };
    // SAFETY: the caller vouches for the pointer.
    guard(|| unsafe { pointers::create("decoder", decoder, make) })
}

/// Puts up to `capacity` values of the decoder's type in `values`, and sets `*count` to their
/// number. A count of 0 means that the data has ended and was whole; `capacity` must not be 0.
///
/// No value is given out before its chunk has passed its checksum. A call gives values of one chunk,
/// so it never waits on a live stream while it has values to give.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn intpress_decoder_read(
    decoder: *mut DecoderHandle,
    values: *mut c_void,
    capacity: usize,
    count: *mut usize,
) -> Status {
    guard(|| {
        // SAFETY: the caller vouches for the pointers.
        let (count, decoder) = unsafe {
            (pointers::result("count", count, 0)?, pointers::handle("decoder", decoder)?)
        };
        if capacity == 0 {
            return Err(Failure::argument("capacity is 0, so the count would look like the end"));
        }
        // SAFETY: the caller vouches for the buffer.
        *count = unsafe { decoder.0.read(values, capacity) }?;
        Ok(())
    })
}

/// Frees a decoder. Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn intpress_decoder_free(decoder: *mut DecoderHandle) {
    // SAFETY: the caller gives the handle up.
    unsafe { pointers::destroy(decoder) }
}

/// A [`Decoder`] of whatever type.
trait AnyDecoder {
    /// The buffer must be as [`pointers`] asks.
    unsafe fn read(&mut self, values: *mut c_void, capacity: usize) -> Outcome<usize>;
}

impl<T: Number> AnyDecoder for Decoder<CallbackReader, T> {
    unsafe fn read(&mut self, values: *mut c_void, capacity: usize) -> Outcome<usize> {
        // SAFETY: the caller's promise is the same.
        let slots = unsafe { pointers::output("values", values, capacity) }?;
        Ok(read_into_slots(self, slots, pointers::zeroed)?)
    }
}

/// The caller's callback. It is not `Send`, so it is only ever called on the caller's thread.
struct CallbackReader {
    read: unsafe extern "C" fn(*mut c_void, *mut c_void, usize, *mut usize) -> c_int,
    context: *mut c_void,
}

impl Read for CallbackReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (start, capacity, mut size) = (buffer.as_mut_ptr().cast(), buffer.len(), 0);
        // SAFETY: whoever made the decoder vouched for the callback and its context.
        let why = match unsafe { (self.read)(self.context, start, capacity, &mut size) } {
            0 if size <= capacity => return Ok(size),
            0 => format!("the read callback claims {size} bytes in a buffer of {capacity}"),
            code => format!("the read callback returned {code}"),
        };
        Err(io::Error::other(why))
    }
}
