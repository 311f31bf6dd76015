//! The standard streams, and descriptors that make their user wait.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::mem;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::ptr::{self, null_mut};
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
    let ready = match cfg!(target_vendor = "apple") {
        true => select(stream.as_fd(), event, timeout),
        false => poll(&mut [PollFd::new(&stream, event)], timeout.as_ref()),
    };
    match ready {
        Ok(ready) => Ok(ready > 0),
        Err(Errno::INTR) => Ok(false),
        Err(error) => Err(error.into()),
    }
}

/// `poll` for one stream. That of macOS does not take devices, such as terminals and serial ports.
#[allow(unsafe_code)]
fn select(stream: BorrowedFd, event: PollFlags, timeout: Option<Timespec>) -> Result<usize, Errno> {
    let descriptor = stream.as_raw_fd();
    if descriptor as usize >= libc::FD_SETSIZE {
        return Err(Errno::MFILE);
    }
    let mut timeout = timeout.map(|Timespec { tv_sec, tv_nsec }| libc::timeval {
        tv_sec: tv_sec as _,
        tv_usec: (tv_nsec / 1000) as _,
    });
    let timeout = timeout.as_mut().map_or(null_mut(), ptr::from_mut);
    // SAFETY: Zeros are an empty set, which has room for the descriptor. Each pointer is null, or is
    // to a local that outlives the call.
    let ready = unsafe {
        let mut set: libc::fd_set = mem::zeroed();
        let set = &raw mut set;
        libc::FD_SET(descriptor, set);
        let (reads, writes) =
            if event == PollFlags::IN { (set, null_mut()) } else { (null_mut(), set) };
        libc::select(descriptor + 1, reads, writes, null_mut(), timeout)
    };
    let error = |_| Errno::from_io_error(&io::Error::last_os_error()).unwrap_or(Errno::IO);
    usize::try_from(ready).map_err(error)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn select_tells_which_end_of_a_pipe_is_ready() {
        let (reader, mut writer) = io::pipe().unwrap();
        let at_once = Some(Timespec::default());
        assert_eq!(select(reader.as_fd(), PollFlags::IN, at_once), Ok(0));
        assert_eq!(select(writer.as_fd(), PollFlags::OUT, at_once), Ok(1));
        writer.write_all(b"x").unwrap();
        assert_eq!(select(reader.as_fd(), PollFlags::IN, None), Ok(1));
    }
}
