//! Options, behind a handle and set by name, so that a new one changes no signature and no layout.

use std::borrow::Cow;
use std::ffi::c_char;

use intpress::internal::{check_options, check_type};
use intpress::{NumberType, Options};

use super::pointers;
use super::status::{Outcome, Status, guard};

/// How to compress. Where a function takes a `const` pointer to these, null means the defaults.
#[derive(Default)]
pub struct OptionsHandle(Options);

/// Makes default options, to be freed with `intpress_options_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn intpress_options_new(options: *mut *mut OptionsHandle) -> Status {
    // SAFETY: the caller vouches for the pointer.
    guard(|| unsafe { pointers::create("options", options, || Ok(OptionsHandle::default())) })
}

/// Sets one option. On an error, the options stay as they were.
///
/// A value that is never valid is refused here. Options may be set in any order, so two that
/// conflict are refused only where they are used.
///
///   name              value, for example
///   "level"           "fastest", "fast", "default" or "best"
///   "code"            "auto", "golomb:14", "named"
///   "penalty"         "linear", "exp:1.1"
///   "transform"       "auto", "none", "delta"
///   "row_length"      "640", the width of an image or a table
///   "shape"           "64,217,181", slowest axis first
///   "chunk_len"       "4096", the most values in a chunk
///   "format_version"  "1", to write only what release 1.0 reads
///   "verify"          "true" or "false": decode and compare each chunk, as "best" does by default
#[unsafe(no_mangle)]
pub unsafe extern "C" fn intpress_options_set(
    options: *mut OptionsHandle,
    name: *const c_char,
    value: *const c_char,
) -> Status {
    guard(|| {
        // SAFETY: the caller vouches for the pointers.
        let (options, name, value) = unsafe {
            let options = pointers::handle("options", options)?;
            (options, pointers::string("name", name)?, pointers::string("value", value)?)
        };
        let mut alone = Options::default();
        alone.set(name, value)?;
        check_options(&alone)?;
        Ok(options.0.set(name, value)?)
    })
}

/// Frees options. Encoders that were made with them are not affected. Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn intpress_options_free(options: *mut OptionsHandle) {
    // SAFETY: the caller gives the handle up.
    unsafe { pointers::destroy(options) }
}

/// The options behind a handle, if they can be obeyed for this type. The handle must be null, or
/// stay alive and unchanged for `'a`.
pub(super) unsafe fn for_type<'a>(
    options: *const OptionsHandle,
    number: NumberType,
) -> Outcome<Cow<'a, Options>> {
    if options.is_null() {
        return Ok(Cow::default());
    }
    pointers::check("options", options, 1)?;
    // SAFETY: what `check` could not see, the caller has promised.
    let options = unsafe { &(*options).0 };
    check_options(options)?;
    check_type(number, options)?;
    Ok(Cow::Borrowed(options))
}
