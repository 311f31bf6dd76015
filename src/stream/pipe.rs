//! A pipe, read by a thread of its own, so that waiting for it can be cut short.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{mem, panic, thread};

use super::lock;

/// The most bytes of one read.
const BLOCK_SIZE: usize = 1 << 18;

/// How many blocks there are, and so how far the thread reads ahead.
const BLOCKS: usize = 4;

#[derive(Default)]
struct Block {
    bytes: Vec<u8>,
    /// The part that has yet to be given out.
    unread: Range<usize>,
}

/// The blocks on their way between the pipe's thread and its reader.
#[derive(Default)]
struct Exchange {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    filled: VecDeque<io::Result<Block>>,
    spares: Vec<Vec<u8>>,
    /// Whether no more blocks will be filled.
    ended: bool,
    /// Whether no more blocks are wanted.
    stopped: bool,
}

impl Exchange {
    fn update(&self, change: impl FnOnce(&mut State)) {
        change(&mut lock(&self.state));
        self.changed.notify_all();
    }
}

/// Lets a run that has failed wake the thread that waits for its pipe.
#[derive(Clone, Default)]
pub(super) struct Stop(Arc<Exchange>);

impl Stop {
    pub(super) fn raise(&self) {
        self.0.update(|state| state.stopped = true);
    }
}

/// A reader of `pipe` that says [`ErrorKind::WouldBlock`] when bytes have waited for `delay`.
pub(super) fn open<R: Read + Send + 'static>(
    pipe: R,
    delay: Option<Duration>,
    Stop(exchange): Stop,
) -> Box<dyn Read + Send> {
    lock(&exchange.state).spares = vec![Vec::new(); BLOCKS - 1];
    // The thread only shares the pipe, so that it is not lost with one that cannot start.
    let pipe = Arc::new(Mutex::new(pipe));
    let (its_pipe, its_exchange) = (Arc::clone(&pipe), Arc::clone(&exchange));
    let read_ahead = move || fill_blocks(&mut *lock(&its_pipe), &its_exchange);
    // Nobody joins the thread: it may be in a read that never returns.
    match thread::Builder::new().spawn(read_ahead) {
        Ok(_) => Box::new(ReadAhead { exchange, block: Block::default(), delay, deadline: None }),
        Err(_) => Box::new(Direct { pipe, live: delay.is_some(), has_given: false }),
    }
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
    exchange: Arc<Exchange>,
    block: Block,
    delay: Option<Duration>,
    /// When the first byte since the last stall will have waited for `delay`.
    deadline: Option<Instant>,
}

impl ReadAhead {
    /// Waits for the next block, up to the deadline. There is none at the end of the pipe.
    fn next_block(&mut self) -> io::Result<Option<Block>> {
        let Exchange { state, changed } = &*self.exchange;
        let is_idle = |state: &mut State| state.filled.is_empty() && !state.ended && !state.stopped;
        let mut state = match self.deadline {
            None => {
                changed.wait_while(lock(state), is_idle).unwrap_or_else(PoisonError::into_inner)
            }
            Some(deadline) => {
                let left = deadline.saturating_duration_since(Instant::now());
                let woken = changed.wait_timeout_while(lock(state), left, is_idle);
                woken.unwrap_or_else(PoisonError::into_inner).0
            }
        };
        if state.stopped {
            return Err(io::Error::other("the run has failed"));
        }
        if is_idle(&mut state) {
            self.deadline = None;
            return Err(ErrorKind::WouldBlock.into());
        }
        state.filled.pop_front().transpose()
    }
}

impl Read for ReadAhead {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.block.unread.is_empty() {
            let Some(next) = self.next_block()? else { return Ok(0) };
            let spare = mem::replace(&mut self.block, next).bytes;
            self.exchange.update(|state| state.spares.push(spare));
            self.deadline = self.deadline.or_else(|| Instant::now().checked_add(self.delay?));
        }
        let Block { bytes, unread } = &mut self.block;
        let length = (&bytes[unread.clone()]).read(buffer)?;
        unread.start += length;
        Ok(length)
    }
}

impl Drop for ReadAhead {
    fn drop(&mut self) {
        self.exchange.update(|state| state.stopped = true);
    }
}

/// Fills blocks until the pipe ends or fails, or no more are wanted.
fn fill_blocks(pipe: &mut dyn Read, exchange: &Exchange) {
    let next_spare = || {
        let is_idle = |state: &mut State| state.spares.is_empty() && !state.stopped;
        let woken = exchange.changed.wait_while(lock(&exchange.state), is_idle);
        let mut state = woken.unwrap_or_else(PoisonError::into_inner);
        state.spares.pop().filter(|_| !state.stopped)
    };
    while let Some(mut bytes) = next_spare() {
        bytes.resize(BLOCK_SIZE, 0);
        // A panic must look neither like the end of the pipe, nor like a pipe that is silent.
        let read = panic::AssertUnwindSafe(|| read_patiently(pipe, &mut bytes));
        let read = panic::catch_unwind(read)
            .unwrap_or_else(|_| Err(io::Error::other("the reader panicked")));
        let is_last = !matches!(read, Ok(1..));
        let block = read.map(|length| (length > 0).then_some(Block { bytes, unread: 0..length }));
        exchange.update(|state| {
            state.filled.extend(block.transpose());
            state.ended = is_last;
        });
        if is_last {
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
