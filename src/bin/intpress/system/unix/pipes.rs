//! The standard streams, and descriptors that make their user wait.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsFd;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;

/// How many bytes a pipe is asked to hold: four times the default on Linux.
pub const CAPACITY: usize = 1 << 18;

/// A stream as a file of our own, with no buffer before it.
pub fn duplicate(stream: impl AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

/// If `file` is a pipe, lets it hold enough that its two ends need not take turns so often.
pub fn widen(file: &File) {
    #[cfg(target_os = "linux")]
    {
        use rustix::pipe::{fcntl_getpipe_size, fcntl_setpipe_size};

        if fcntl_getpipe_size(file).is_ok_and(|size| size < CAPACITY) {
            let _ = fcntl_setpipe_size(file, CAPACITY);
        }
    }
    #[cfg(not(target_os = "linux"))]
    let _ = file;
}

/// Waits up to `timeout` for a read not to block, and returns whether it will not.
pub fn is_readable(file: &File, timeout: Duration) -> io::Result<bool> {
    wait(file, PollFlags::IN, Timespec::try_from(timeout).ok())
}

/// How many bytes a pipe, a socket or a terminal holds for its reader.
pub fn unread(file: &File) -> u64 {
    rustix::io::ioctl_fionread(file).unwrap_or(0)
}

fn wait(stream: impl AsFd, event: PollFlags, timeout: Option<Timespec>) -> io::Result<bool> {
    match poll(&mut [PollFd::new(&stream, event)], timeout.as_ref()) {
        Ok(ready) => Ok(ready > 0),
        Err(Errno::INTR) => Ok(false),
        Err(error) => Err(error.into()),
    }
}

/// A stream that waits until it is ready, even if whoever shares it has made it non-blocking.
pub struct Blocking<S>(pub S);

impl<S: AsFd> Blocking<S> {
    fn retry<V>(
        &mut self,
        event: PollFlags,
        mut call: impl FnMut(&mut S) -> io::Result<V>,
    ) -> io::Result<V> {
        loop {
            match call(&mut self.0) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => wait(&self.0, event, None)?,
                result => return result,
            };
        }
    }
}

impl<S: AsFd + Read> Read for Blocking<S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.retry(PollFlags::IN, |stream| stream.read(buffer))
    }
}

impl<S: AsFd + Write> Write for Blocking<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.retry(PollFlags::OUT, |stream| stream.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.retry(PollFlags::OUT, Write::flush)
    }
}

/// Standard output, for a report. It has to be flushed.
pub fn stdout() -> impl Write {
    io::BufWriter::new(Blocking(io::stdout().lock()))
}
