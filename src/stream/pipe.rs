//! A pipe, read by a thread of its own, so that waiting for it can be cut short.

use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{mem, panic, thread};

use crossbeam_channel::{Receiver, Sender, at, bounded, never, select_biased};

use super::lock;

/// The most bytes of one read.
const BLOCK_SIZE: usize = 1 << 18;

/// How many blocks there are, and so how far the thread reads ahead.
const BLOCKS: usize = 4;

#[derive(Default)]
struct PipeBlock {
    bytes: Vec<u8>,
    /// The part that has yet to be given out.
    unread: Range<usize>,
}

/// Lets a run that has failed wake the thread that waits for its pipe.
#[derive(Clone)]
pub(super) struct Stop(Sender<()>);

impl Stop {
    pub(super) fn raise(&self) {
        // If that fails, it has been raised already, or nobody reads any more.
        let _ = self.0.try_send(());
    }
}

/// A reader of `pipe` that says [`ErrorKind::WouldBlock`] when bytes have waited for `delay`.
pub(super) fn open<R: Read + Send + 'static>(
    pipe: R,
    delay: Option<Duration>,
) -> (Box<dyn Read + Send>, Stop) {
    let ((stop, stopped), (give_back, spares), (pass_on, filled)) =
        (bounded(1), bounded(BLOCKS), bounded(BLOCKS));
    // The thread only shares the pipe, so that it is not lost with one that cannot start.
    let pipe = Arc::new(Mutex::new(pipe));
    let its_pipe = Arc::clone(&pipe);
    let read_ahead = move || fill_blocks(&mut *lock(&its_pipe), &spares, &pass_on);
    // Nobody joins the thread: it may be in a read that never returns.
    let reader: Box<dyn Read + Send> = match thread::Builder::new().spawn(read_ahead) {
        Ok(_) => {
            let block = PipeBlock::default();
            Box::new(ReadAhead { filled, give_back, stopped, block, delay, deadline: None })
        }
        Err(_) => Box::new(Direct { pipe, live: delay.is_some(), has_given: false }),
    };
    (reader, Stop(stop))
}

/// A pipe that is read on the calling thread. Any read may then wait for ever, so a live one stalls
/// before each.
struct Direct<R> {
    pipe: Arc<Mutex<R>>,
    live: bool,
    /// Whether bytes have been given out since the last stall.
    has_given: bool,
}

impl<R: Read> Read for Direct<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if mem::take(&mut self.has_given) && self.live {
            return Err(ErrorKind::WouldBlock.into());
        }
        read_patiently(&mut *lock(&self.pipe), buffer)
            .inspect(|&length| self.has_given = length > 0)
    }
}

/// A pipe that a thread reads ahead. It fails once its [`Stop`] is raised.
struct ReadAhead {
    filled: Receiver<io::Result<PipeBlock>>,
    give_back: Sender<Vec<u8>>,
    stopped: Receiver<()>,
    block: PipeBlock,
    delay: Option<Duration>,
    /// When the first byte since the last stall will have waited for `delay`.
    deadline: Option<Instant>,
}

impl ReadAhead {
    /// Waits for the next block, up to the deadline. There is none at the end of the pipe.
    fn next_block(&mut self) -> io::Result<Option<PipeBlock>> {
        select_biased! {
            recv(self.stopped) -> _ => {
                // A channel without a sender is always ready, so later calls fail too.
                self.stopped = bounded(0).1;
                Err(io::Error::other("the run has failed"))
            }
            recv(self.filled) -> block => block.ok().transpose(),
            recv(self.deadline.map_or_else(never, at)) -> _ => {
                self.deadline = None;
                Err(ErrorKind::WouldBlock.into())
            }
        }
    }
}

impl Read for ReadAhead {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.block.unread.is_empty() {
            let Some(next) = self.next_block()? else { return Ok(0) };
            let spare = mem::replace(&mut self.block, next).bytes;
            // The thread has ended if the pipe has.
            let _ = self.give_back.send(spare);
            self.deadline = self.deadline.or_else(|| Instant::now().checked_add(self.delay?));
        }
        let PipeBlock { bytes, unread } = &mut self.block;
        let length = (&bytes[unread.clone()]).read(buffer)?;
        unread.start += length;
        Ok(length)
    }
}

/// Fills blocks until the pipe ends or fails, or its reader is dropped.
fn fill_blocks(
    pipe: &mut dyn Read,
    spares: &Receiver<Vec<u8>>,
    filled: &Sender<io::Result<PipeBlock>>,
) {
    // The reader starts with one block of its own.
    for mut bytes in vec![Vec::new(); BLOCKS - 1].into_iter().chain(spares) {
        bytes.resize(BLOCK_SIZE, 0);
        // A panic must look neither like the end of the pipe, nor like a pipe that is silent.
        let read = panic::AssertUnwindSafe(|| read_patiently(pipe, &mut bytes));
        let read = panic::catch_unwind(read)
            .unwrap_or_else(|_| Err(io::Error::other("the reader panicked")));
        let (is_last, block) = match read {
            Ok(0) => return,
            read => (read.is_err(), read.map(|length| PipeBlock { bytes, unread: 0..length })),
        };
        if filled.send(block).is_err() || is_last {
            return;
        }
    }
}

/// Reads once, however long that takes.
fn read_patiently(pipe: &mut dyn Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match pipe.read(buffer) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            // Whoever shares the descriptor has made it non-blocking.
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                thread::sleep(Duration::from_millis(1));
            }
            result => return result,
        }
    }
}
