//! The input of a live log, which a signal brings to an orderly end.

use std::fs::File;
use std::io::{self, Read};
use std::time::Duration;
use std::{fmt, thread};

use crate::system::files::Metadata;
use crate::system::{pipes, signals};

/// How often a silent input looks for a signal: too soon for a person to notice the wait.
const POLL: Duration = Duration::from_millis(50);

/// Reads a file or a pipe. After a signal, it gives what the pipe held by then, and ends.
pub struct Reader {
    file: File,
    is_regular: bool,
    /// How many more bytes to read, once a signal has come.
    left: Option<u64>,
    within_line: bool,
}

/// The error of a reader that a signal has ended within a line. With a normal end of input, `123`
/// cut after two digits would be stored as 12.
#[derive(Debug)]
struct Interrupted;

impl Reader {
    pub fn new(file: File) -> io::Result<Self> {
        Ok(Self {
            is_regular: Metadata::of(&file)?.is_file(),
            file,
            left: None,
            within_line: false,
        })
    }

    /// Waits for bytes or for a signal, and returns how many may be read at most.
    fn wait(&mut self) -> io::Result<u64> {
        loop {
            if self.left.is_none() && signals::is_pending() {
                self.left = Some(if self.is_regular { 0 } else { pipes::unread(&self.file) });
            }
            match self.left {
                Some(left) => return Ok(left),
                None if pipes::is_readable(&self.file, POLL)? => return Ok(u64::MAX),
                None => {}
            }
        }
    }
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let most = self.wait()?;
        let length = (&self.file).take(most).read(buffer)?;
        self.left = self.left.map(|left| left - length as u64);
        if let Some(last) = buffer[..length].last() {
            self.within_line = !b"\n\r".contains(last);
        } else if self.within_line {
            // Ctrl-C ends the writer too, and the end of its pipe may get here before the signal.
            if self.left.is_none() && !self.is_regular {
                thread::sleep(POLL);
            }
            if signals::is_pending() {
                return Err(io::Error::other(Interrupted));
            }
        }
        Ok(length)
    }
}

/// Whether an error says no more than that a signal has come.
pub fn is_interruption(error: &intpress::Error) -> bool {
    let intpress::Error::Io(error) = error else { return false };
    error.get_ref().is_some_and(|inner| inner.is::<Interrupted>())
}

impl fmt::Display for Interrupted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("stopped by a signal")
    }
}

impl std::error::Error for Interrupted {}
