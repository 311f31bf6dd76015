//! One HDF5 chunk to one `.ipz` frame, and back.

use std::ffi::c_void;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;
use std::{mem, slice};

use intpress::files::{self, Array, Input, InputOptions};
use intpress::internal::{Fallbacks, for_storage};
use intpress::{Limit, Options};

use crate::parameters::{Layout, Number, Parameters};
use crate::{Result, host, record};

/// The most bytes that a chunk may decode to, unless its layout says more: HDF5 1's own limit.
const MAX_BYTES: u64 = 1 << 32;

/// Compresses a chunk as the records or the array that the parameters describe, or as bytes if it has
/// another size.
pub fn compress(chunk: &[u8], parameters: &Parameters, capacity: usize) -> Result<Buffer> {
    let length = chunk.len() as u64;
    // What could not be read back is not written.
    check_length(length, parameters)?;
    let array = match parameters.layout.as_ref().map(Layout::array).transpose()? {
        Some(array) if bytes(&array) == length => array,
        _ => Array::new(Number::BYTE.try_into()?, &[length]),
    };
    let fallbacks = Fallbacks::default();
    let options = fallbacks.watch(for_storage(Options::default().with_level(parameters.level())));
    let (mut reading, mut frame) = (InputOptions::default(), Vec::new());
    reading.record = record::unpack(&parameters.fields).ok();
    reading.record.take_if(|record| !chunk.len().is_multiple_of(record.size()));
    match reading.record {
        Some(_) => {
            _ = files::compress(&mut Input::from_bytes(chunk), &reading, &options, &mut frame)?
        }
        None => frame = array.compress(chunk, &options)?,
    }
    if let Some(warning) = fallbacks.take_warning() {
        host::warn(&warning);
    }
    let mut buffer = Buffer::zeroed(frame.len(), capacity)?;
    buffer.copy_from_slice(&frame);
    Ok(buffer)
}

/// Gives back the bytes that were compressed. The frame says what type they were taken for.
pub fn decompress(frame: &[u8], parameters: &Parameters, capacity: usize) -> Result<Buffer> {
    let array = Array::of(frame, Limit::default())?;
    check_length(bytes(&array), parameters)?;
    let mut buffer = Buffer::zeroed(bytes(&array).try_into()?, capacity)?;
    array.decompress_into(frame, &mut buffer)?;
    Ok(buffer)
}

/// Some versions of HDF5 read past the end of a chunk that decodes to less than it should.
fn check_length(length: u64, parameters: &Parameters) -> Result<()> {
    let layout = parameters.layout.as_ref();
    let expected = layout.map(Layout::array).transpose()?.map_or(0, |array| bytes(&array));
    if layout.is_some_and(|layout| layout.is_exact) && length != expected {
        return Err(format!("the chunk holds {length} bytes, and should hold {expected}").into());
    }
    let most = MAX_BYTES.max(expected);
    if !(1..=most).contains(&length) {
        return Err(format!("the chunk holds {length} bytes, and may hold 1 to {most}").into());
    }
    Ok(())
}

fn bytes(array: &Array) -> u64 {
    array.count().unwrap_or(u64::MAX).saturating_mul(array.element.size() as u64)
}

/// Bytes from the C allocator, which HDF5 can take over and free.
pub struct Buffer {
    start: NonNull<u8>,
    length: usize,
    capacity: usize,
}

impl Buffer {
    /// So many bytes, in an allocation of at least `capacity`.
    fn zeroed(length: usize, capacity: usize) -> Result<Self> {
        let capacity = capacity.max(length);
        // SAFETY: `calloc` takes any size, and gives null if it cannot serve it.
        let start = NonNull::new(unsafe { libc::calloc(capacity, 1) }.cast());
        let start = start.ok_or_else(|| format!("no memory for {capacity} bytes"))?;
        Ok(Self { start, length, capacity })
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub fn into_raw(self) -> *mut c_void {
        mem::ManuallyDrop::new(self).start.as_ptr().cast()
    }
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        // SAFETY: The buffer owns that many bytes, which are initialised.
        unsafe { slice::from_raw_parts(self.start.as_ptr(), self.length) }
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: As in `deref`, and the borrow is exclusive.
        unsafe { slice::from_raw_parts_mut(self.start.as_ptr(), self.length) }
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // SAFETY: It came from `calloc`, and `into_raw` has not given it away.
        unsafe { libc::free(self.start.as_ptr().cast()) };
    }
}
