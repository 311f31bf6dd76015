//! An input and an output that keep a live stream moving: all that has been written is passed on
//! before each read, since a read may stall.

use std::cell::RefCell;
use std::io::{self, BufReader, Read, Write};

/// One read takes up to this many bytes, so that a file is not slowed by the flushes.
const READ_BYTES: usize = 1 << 16;

pub type Input<'a> = BufReader<Flushing<'a>>;

#[derive(Clone, Copy)]
pub struct Output<'a>(pub &'a RefCell<dyn Write + 'a>);

/// A reader that flushes an output before each read.
pub struct Flushing<'a> {
    input: Box<dyn Read>,
    out: Output<'a>,
}

impl<'a> Output<'a> {
    /// Makes each read of `input` flush this output first.
    pub fn flushed_by(self, input: impl Read + 'static) -> Input<'a> {
        BufReader::with_capacity(READ_BYTES, Flushing { input: Box::new(input), out: self })
    }
}

impl Write for Output<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.borrow_mut().flush()
    }
}

impl Read for Flushing<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.out.flush()?;
        self.input.read(buffer)
    }
}
