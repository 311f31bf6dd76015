//! Errors and panics, turned into a code and a message.

use std::any::Any;
use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int};
use std::io::ErrorKind;
use std::panic::{self, AssertUnwindSafe};

use intpress::{Error, SpecError};

/// How a call ended: `INTPRESS_OK`, or else an error. Later releases may add errors.
pub type Status = c_int;

/// Success.
pub const INTPRESS_OK: Status = 0;
/// A pointer is null or misaligned, a type or a size is impossible, or a handle is spent.
pub const INTPRESS_ERROR_ARGUMENT: Status = 1;
/// The options, or the environment variable `INTPRESS_KERNEL`, cannot be obeyed.
pub const INTPRESS_ERROR_OPTIONS: Status = 2;
/// The output does not fit its buffer.
pub const INTPRESS_ERROR_BUFFER_TOO_SMALL: Status = 3;
/// The values are of another type. Or they came from text, and one is missing or does not fit.
pub const INTPRESS_ERROR_WRONG_TYPE: Status = 4;
/// There is no frame where one should begin.
pub const INTPRESS_ERROR_FOREIGN: Status = 5;
/// The data ends before its frame or its block does.
pub const INTPRESS_ERROR_TRUNCATED: Status = 6;
/// The data fails a checksum, or breaks the format.
pub const INTPRESS_ERROR_DAMAGED: Status = 7;
/// The data needs a newer release.
pub const INTPRESS_ERROR_UNSUPPORTED: Status = 8;
/// A callback failed, or the stream had failed in an earlier call.
pub const INTPRESS_ERROR_IO: Status = 9;
/// There is not enough memory.
pub const INTPRESS_ERROR_MEMORY: Status = 10;
/// A fault in the library itself.
pub const INTPRESS_ERROR_INTERNAL: Status = 11;

/// What a status means, in a few words. The string is static, and never null.
#[unsafe(no_mangle)]
pub extern "C" fn intpress_status_message(status: Status) -> *const c_char {
    match status {
        INTPRESS_OK => c"success",
        INTPRESS_ERROR_ARGUMENT => c"invalid argument",
        INTPRESS_ERROR_OPTIONS => c"invalid options",
        INTPRESS_ERROR_BUFFER_TOO_SMALL => c"the buffer is too small",
        INTPRESS_ERROR_WRONG_TYPE => c"the values are not of the type asked for",
        INTPRESS_ERROR_FOREIGN => c"not intpress data",
        INTPRESS_ERROR_TRUNCATED => c"the data is truncated",
        INTPRESS_ERROR_DAMAGED => c"the data is damaged",
        INTPRESS_ERROR_UNSUPPORTED => c"the data needs a newer release",
        INTPRESS_ERROR_IO => c"reading or writing failed",
        INTPRESS_ERROR_MEMORY => c"out of memory",
        INTPRESS_ERROR_INTERNAL => c"internal error",
        _ => c"unknown status",
    }
    .as_ptr()
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// Where and why the last failing call on this thread failed, or "" if none has.
///
/// The string is UTF-8 and never null. It lasts until the thread's next failing call, or its end.
#[unsafe(no_mangle)]
pub extern "C" fn intpress_last_error() -> *const c_char {
    LAST_ERROR.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

pub(super) type Outcome<V = ()> = Result<V, Failure>;

#[derive(Debug)]
pub(super) struct Failure {
    pub(super) status: Status,
    pub(super) message: String,
}

impl Failure {
    pub(super) fn argument(message: impl Into<String>) -> Self {
        Self { status: INTPRESS_ERROR_ARGUMENT, message: message.into() }
    }

    fn panic(payload: Box<dyn Any + Send>) -> Self {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let why = formatted.or(payload.downcast_ref().copied()).unwrap_or("a panic");
        Self { status: INTPRESS_ERROR_INTERNAL, message: format!("internal error: {why}") }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match &error {
            Error::Io(error) if error.kind() == ErrorKind::OutOfMemory => INTPRESS_ERROR_MEMORY,
            Error::Io(_) => INTPRESS_ERROR_IO,
            Error::Foreign { .. } => INTPRESS_ERROR_FOREIGN,
            Error::Truncated { .. } | Error::ShortBlock { .. } => INTPRESS_ERROR_TRUNCATED,
            Error::Damaged { .. } => INTPRESS_ERROR_DAMAGED,
            Error::Unsupported { .. } => INTPRESS_ERROR_UNSUPPORTED,
            Error::WrongType { .. }
            | Error::WrongNumberType { .. }
            | Error::DoesNotFit { .. }
            | Error::Gap { .. }
            | Error::NotInteger { .. } => INTPRESS_ERROR_WRONG_TYPE,
            Error::TooLarge { .. } => INTPRESS_ERROR_MEMORY,
            Error::BufferTooSmall { .. } | Error::NoRoom { .. } => INTPRESS_ERROR_BUFFER_TOO_SMALL,
            Error::Options(_) => INTPRESS_ERROR_OPTIONS,
            Error::OutOfRange { .. } | Error::Input(_) | Error::NeedsOption(_) => {
                INTPRESS_ERROR_ARGUMENT
            }
            _ => INTPRESS_ERROR_INTERNAL,
        };
        Self { status, message: error.to_string() }
    }
}

impl From<SpecError> for Failure {
    fn from(error: SpecError) -> Self {
        Self { status: INTPRESS_ERROR_OPTIONS, message: error.to_string() }
    }
}

/// Runs the body of an exported function, so that no error and no panic leaves it but as a status.
pub(super) fn guard(body: impl FnOnce() -> Outcome) -> Status {
    // All that outlives a panic is an encoder or a decoder, and those then refuse every call.
    let caught = panic::catch_unwind(AssertUnwindSafe(body)).map_err(Failure::panic);
    let Err(Failure { status, message }) = caught.flatten() else { return INTPRESS_OK };
    let message = CString::new(message.replace('\0', "\\0")).unwrap_or_default();
    // A thread that is ending may have nowhere left to keep it.
    let _ = LAST_ERROR.try_with(|last| last.replace(message));
    status
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status_and_a_message_of_its_own_thread() {
        let last_error = || LAST_ERROR.with_borrow(CString::clone);
        assert_eq!(guard(|| panic!("a\0b")), INTPRESS_ERROR_INTERNAL);
        assert_eq!(last_error(), c"internal error: a\\0b");
        assert_eq!(std::thread::spawn(last_error).join().unwrap(), c"");
    }
}
