//! Python's buffers as slices, which stay usable while the GIL is released.

#![allow(unsafe_code)]

use std::ptr::NonNull;

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyBufferError;
use pyo3::prelude::*;

pub(crate) fn bytes(buffer: &PyBuffer<u8>) -> PyResult<&[u8]> {
    // SAFETY: an object neither frees nor moves memory that it has exported. Another thread may
    // write to it meanwhile, so `Array` and `ByteWriter` work on copies of its chunks, and a model on
    // copies of its groups and words.
    Ok(unsafe { contiguous(buffer)?.as_ref() })
}

pub(crate) fn bytes_mut(buffer: &mut PyBuffer<u8>) -> PyResult<&mut [u8]> {
    if buffer.readonly() {
        return Err(PyBufferError::new_err("the buffer is read-only"));
    }
    // SAFETY: the memory stays as above, and is that of a new array, or of the caller's `out`, which
    // the package has found to lie apart from the input. As for NumPy's own `out`, no other thread
    // may use it meanwhile.
    Ok(unsafe { contiguous(buffer)?.as_mut() })
}

fn contiguous(buffer: &PyBuffer<u8>) -> PyResult<NonNull<[u8]>> {
    if buffer.len_bytes() == 0 {
        // An empty buffer need not have an address.
        return Ok(NonNull::slice_from_raw_parts(NonNull::dangling(), 0));
    }
    buffer.as_slice_ptr().ok_or_else(|| PyBufferError::new_err("the buffer is not contiguous"))
}
