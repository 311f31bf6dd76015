//! Compression of values that come piece by piece, into a callback.

use std::ffi::{c_int, c_void};
use std::io::{self, Write};

use intpress::{Encoder, Number};

use super::options::{self, OptionsHandle};
use super::pointers;
use super::status::{Failure, Outcome, Status, guard};
use super::types::{self, Type, with_type};

/// Takes all `size` bytes and returns 0, or returns anything else to fail.
pub type WriteFn =
    Option<unsafe extern "C" fn(context: *mut c_void, bytes: *const c_void, size: usize) -> c_int>;

/// Compresses values into one frame, in bounded memory.
///
/// After a failure other than `INTPRESS_ERROR_ARGUMENT`, it can only be freed.
pub struct EncoderHandle(Option<Box<dyn AnyEncoder>>);

/// Begins a frame, whose bytes go to `write` along with `context`.
///
/// The encoder is to be freed with `intpress_encoder_free`, whether or not it was finished.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn intpress_encoder_new(
    r#type: Type,
    options: *const OptionsHandle,
    write: WriteFn,
    context: *mut c_void,
    encoder: *mut *mut EncoderHandle,
) -> Status {
    let make = || {
        // SAFETY: the caller vouches for the handle.
        let options = unsafe { options::for_type(options, types::of(r#type)?) }?;
        let writer =
            CallbackWriter { write: write.ok_or_else(|| pointers::null("write"))?, context };
        Ok(EncoderHandle(Some(with_type!(r#type, T => {
            Box::new(Encoder::<_, T>::new(writer, &options))
        }))))
    };
    // SAFETY: the caller vouches for the pointer.
    guard(|| unsafe { pointers::create("encoder", encoder, make) })
}

/// Adds `count` values of the encoder's type. They reach the callback when enough have gathered.
///
/// However the values are split among calls, the bytes are those of `intpress_compress`, unless
/// there is a flush.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn intpress_encoder_write(
    encoder: *mut EncoderHandle,
    values: *const c_void,
    count: usize,
) -> Status {
    // SAFETY: the caller vouches for the handle and the values.
    guard(|| unsafe { pointers::handle("encoder", encoder)?.unfinished()?.write(values, count) })
}

/// Passes all values so far to the callback, so that a decoder at the other end can give them out.
///
/// This ends a chunk, and short chunks compress less well.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn intpress_encoder_flush(encoder: *mut EncoderHandle) -> Status {
    // SAFETY: the caller vouches for the handle.
    guard(|| unsafe { pointers::handle("encoder", encoder) }?.unfinished()?.flush())
}

/// Ends the frame, and passes the rest of it to the callback. The encoder can then only be freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn intpress_encoder_finish(encoder: *mut EncoderHandle) -> Status {
    // SAFETY: the caller vouches for the handle.
    guard(|| unsafe { pointers::handle("encoder", encoder) }?.0.take().ok_or_else(spent)?.finish())
}

/// Frees an encoder, without calling its callback. Null is allowed.
///
/// If it was not finished, its frame is cut short, which every decoder reports.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn intpress_encoder_free(encoder: *mut EncoderHandle) {
    // SAFETY: the caller gives the handle up.
    unsafe { pointers::destroy(encoder) }
}

impl EncoderHandle {
    fn unfinished(&mut self) -> Outcome<&mut Box<dyn AnyEncoder>> {
        self.0.as_mut().ok_or_else(spent)
    }
}

fn spent() -> Failure {
    Failure::argument("the encoder is already finished")
}

/// An [`Encoder`] of whatever type.
trait AnyEncoder {
    /// The values must be as [`pointers`] asks.
    unsafe fn write(&mut self, values: *const c_void, count: usize) -> Outcome;
    fn flush(&mut self) -> Outcome;
    fn finish(self: Box<Self>) -> Outcome;
}

impl<T: Number> AnyEncoder for Encoder<CallbackWriter, T> {
    unsafe fn write(&mut self, values: *const c_void, count: usize) -> Outcome {
        // SAFETY: the caller's promise is the same.
        Ok(self.write(unsafe { pointers::input("values", values, count) }?)?)
    }

    fn flush(&mut self) -> Outcome {
        Ok(self.flush()?)
    }

    fn finish(self: Box<Self>) -> Outcome {
        Ok(Encoder::finish(*self).map(drop)?)
    }
}

/// The caller's callback. It is not `Send`, so it is only ever called on the caller's thread.
struct CallbackWriter {
    write: unsafe extern "C" fn(*mut c_void, *const c_void, usize) -> c_int,
    context: *mut c_void,
}

impl Write for CallbackWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // SAFETY: whoever made the encoder vouched for the callback and its context.
        match unsafe { (self.write)(self.context, bytes.as_ptr().cast(), bytes.len()) } {
            0 => Ok(bytes.len()),
            code => Err(io::Error::other(format!("the write callback returned {code}"))),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
