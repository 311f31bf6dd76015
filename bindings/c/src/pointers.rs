//! A caller's pointers, checked and turned into references. Messages call each by its `name` in C.
//!
//! # Safety
//!
//! For all of `'a`, a pointer that is neither null nor misaligned must be valid for its length, and
//! nothing else may change its target, or use it at all if the result is mutable.

use std::ffi::{CStr, c_char, c_void};
use std::mem::MaybeUninit;
use std::{ptr, slice};

use bytemuck::Zeroable;

use super::status::{Failure, Outcome, guard};

/// Fails unless `count` items could lie at `pointer`.
pub(super) fn check<T>(name: &str, pointer: *const T, count: usize) -> Outcome {
    Err(Failure::argument(match count {
        0 => return Ok(()),
        _ if pointer.is_null() => return Err(null(name)),
        _ if !pointer.is_aligned() => format!("{name} is not aligned to {} bytes", align_of::<T>()),
        _ if count.saturating_mul(size_of::<T>()) > isize::MAX as usize => {
            format!("{name} cannot hold {count} items: no buffer is that large")
        }
        _ => return Ok(()),
    }))
}

pub(super) fn null(name: &str) -> Failure {
    Failure::argument(format!("{name} is null"))
}

pub(super) unsafe fn input<'a, T>(
    name: &str,
    pointer: *const c_void,
    count: usize,
) -> Outcome<&'a [T]> {
    check(name, pointer.cast::<T>(), count)?;
    // SAFETY: what `check` could not see, the caller has promised.
    Ok(if count == 0 { &[] } else { unsafe { slice::from_raw_parts(pointer.cast(), count) } })
}

/// The memory may be fresh from `malloc`, so it holds no values until [`zeroed`] has written some.
pub(super) unsafe fn output<'a, T>(
    name: &str,
    pointer: *mut c_void,
    count: usize,
) -> Outcome<&'a mut [MaybeUninit<T>]> {
    check(name, pointer.cast::<T>(), count)?;
    if count == 0 {
        return Ok(&mut []);
    }
    // SAFETY: what `check` could not see, the caller has promised.
    Ok(unsafe { slice::from_raw_parts_mut(pointer.cast(), count) })
}

/// Initialises a part of an [`output`].
pub(super) fn zeroed<T: Zeroable>(slots: &mut [MaybeUninit<T>]) -> &mut [T] {
    // SAFETY: the slots are valid for writing, and hold values once they are all zeros.
    unsafe {
        slots.as_mut_ptr().write_bytes(0, slots.len());
        slice::from_raw_parts_mut(slots.as_mut_ptr().cast(), slots.len())
    }
}

pub(super) unsafe fn handle<'a, T>(name: &str, pointer: *mut T) -> Outcome<&'a mut T> {
    check(name, pointer, 1)?;
    // SAFETY: what `check` could not see, the caller has promised.
    Ok(unsafe { &mut *pointer })
}

/// Where a result goes. It is set to `blank` at once, so that no failure leaves it undefined.
pub(super) unsafe fn result<'a, T>(name: &str, pointer: *mut T, blank: T) -> Outcome<&'a mut T> {
    // SAFETY: the caller's promise is the same.
    Ok(unsafe { handle(name, pointer.cast::<MaybeUninit<T>>()) }?.write(blank))
}

pub(super) unsafe fn string<'a>(name: &str, pointer: *const c_char) -> Outcome<&'a str> {
    check(name, pointer, 1)?;
    // SAFETY: it is not null, and the caller has promised that a nul ends it.
    let string = unsafe { CStr::from_ptr(pointer) };
    string.to_str().map_err(|_| Failure::argument(format!("{name} is not UTF-8")))
}

/// Leaves at `target` a handle to what `make` gives, or null if that fails.
pub(super) unsafe fn create<T>(
    name: &str,
    target: *mut *mut T,
    make: impl FnOnce() -> Outcome<T>,
) -> Outcome {
    // SAFETY: the caller's promise is the same.
    let target = unsafe { result(name, target, ptr::null_mut()) }?;
    *target = Box::into_raw(Box::new(make()?));
    Ok(())
}

/// Frees a handle, which must be null or one that [`create`] made and nobody will use again.
pub(super) unsafe fn destroy<T>(pointer: *mut T) {
    guard(|| {
        if !pointer.is_null() {
            // SAFETY: `create` took it from a box, and the caller gives it up.
            drop(unsafe { Box::from_raw(pointer) });
        }
        Ok(())
    });
}
