//! The standard streams, and pipes that make their reader wait.

#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::windows::io::{AsHandle, AsRawHandle};
use std::ptr::null_mut;
use std::thread;
use std::time::{Duration, Instant};

use windows_sys::Win32::System::Pipes::PeekNamedPipe;

/// How many bytes are asked of a pipe at a time: the same as on Unix.
pub const CAPACITY: usize = 1 << 18;

/// A stream as a file of our own, with no buffer before it, and no check that its bytes are text.
pub fn duplicate(stream: impl AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

/// Leaves a pipe as it is: on Windows, its creator has fixed how much it holds.
pub fn widen(_: &File) {}

/// Waits up to `timeout` for a read not to block, and returns whether it will not. Whatever is not a
/// pipe counts as readable; Ctrl-C itself ends the read of a console.
pub fn is_readable(file: &File, timeout: Duration) -> io::Result<bool> {
    /// A pipe cannot be waited for without reading it, so it is polled. A busy writer refills it
    /// within the shortest sleep there is, which is therefore not begun until this much has passed.
    const SHORTEST_SLEEP: Duration = Duration::from_millis(1);

    let start = Instant::now();
    while peek(file) == Some(0) {
        match start.elapsed() {
            waited if waited >= timeout => return Ok(false),
            waited if waited < SHORTEST_SLEEP => thread::yield_now(),
            _ => thread::sleep(SHORTEST_SLEEP),
        }
    }
    Ok(true)
}

/// How many bytes a pipe holds for its reader.
pub fn unread(file: &File) -> u64 {
    peek(file).map_or(0, u64::from)
}

/// The same, unless the pipe has ended, or `file` is none.
fn peek(file: &File) -> Option<u32> {
    let (handle, mut bytes) = (file.as_raw_handle(), 0);
    // SAFETY: The handle is open, and the one pointer that is not null is to a `u32` of ours.
    let result =
        unsafe { PeekNamedPipe(handle, null_mut(), 0, null_mut(), &mut bytes, null_mut()) };
    (result != 0).then_some(bytes)
}

/// A stream that waits until it is ready. The standard library sees to that on Windows, even for a
/// handle that was opened for overlapped use.
pub struct Blocking<S>(pub S);

impl<S: Read> Read for Blocking<S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<S: Write> Write for Blocking<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Standard output, for a report. It has to be flushed.
pub fn stdout() -> impl Write {
    io::BufWriter::new(io::stdout().lock())
}
