//! A pipe, read by a thread of its own, so that waiting for it can be cut short.

use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, at, bounded, never, select_biased};

use super::stop::Stop;

/// The most bytes of one read.
const BLOCK_SIZE: usize = 1 << 18;

/// How many blocks there are, and so how far the thread reads ahead.
const BLOCKS: usize = 4;

/// A buffer, and the part of it that has yet to be given out.
type Block = (Vec<u8>, Range<usize>);

/// A reader of `pipe` that says [`ErrorKind::WouldBlock`] when bytes have waited for `delay`.
pub(super) fn open<R: Read + Send + 'static>(
    pipe: R,
    delay: Option<Duration>,
    stop: Stop,
) -> Box<dyn Read + Send> {
    let ((filled, full), (empty, emptied)) = (bounded(BLOCKS), bounded(BLOCKS));
    for _ in 1..BLOCKS {
        let _ = empty.send(Vec::new());
    }
    // The pipe follows the thread, so that it is not lost with one that cannot start.
    let (hand_over, handed_over) = bounded::<R>(1);
    let reader = move || handed_over.recv().map(|pipe| pump(pipe, &emptied, &filled));
    // Nobody joins the thread: it may be in a read that never returns.
    if thread::Builder::new().spawn(reader).is_err() {
        return Box::new(Direct { pipe, live: delay.is_some(), has_given: false });
    }
    let _ = hand_over.send(pipe);
    Box::new(Feed { full, empty, block: Block::default(), stop, delay, deadline: None })
}

/// A pipe that is read on the calling thread. Any read may then wait for ever, so a live one stalls
/// before each.
struct Direct<R> {
    pipe: R,
    live: bool,
    /// Whether bytes have been given out since the last stall.
    has_given: bool,
}

impl<R: Read> Read for Direct<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if std::mem::take(&mut self.has_given) && self.live {
            return Err(ErrorKind::WouldBlock.into());
        }
        read_patiently(&mut self.pipe, buffer).inspect(|&length| self.has_given = length > 0)
    }
}

/// A pipe that a thread reads ahead. It fails once `stop` is raised.
struct Feed {
    full: Receiver<io::Result<Block>>,
    empty: Sender<Vec<u8>>,
    block: Block,
    stop: Stop,
    delay: Option<Duration>,
    /// When the first byte since the last stall will have waited for `delay`.
    deadline: Option<Instant>,
}

impl Read for Feed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.block.1.is_empty() {
            let next = select_biased! {
                recv(self.stop.raised()) -> _ => return Err(io::Error::other("the run has failed")),
                recv(self.full) -> block => block,
                recv(self.deadline.map_or_else(never, at)) -> _ => {
                    self.deadline = None;
                    return Err(ErrorKind::WouldBlock.into());
                }
            };
            let Ok(next) = next else { return Ok(0) };
            let _ = self.empty.send(std::mem::replace(&mut self.block, next?).0);
            self.deadline = self.deadline.or_else(|| Instant::now().checked_add(self.delay?));
        }
        let (bytes, unread) = &mut self.block;
        let length = (&bytes[unread.clone()]).read(buffer)?;
        unread.start += length;
        Ok(length)
    }
}

/// Fills blocks until the pipe ends or fails, or the feed is dropped.
fn pump(mut pipe: impl Read, emptied: &Receiver<Vec<u8>>, filled: &Sender<io::Result<Block>>) {
    for mut bytes in emptied {
        bytes.resize(BLOCK_SIZE, 0);
        match read_patiently(&mut pipe, &mut bytes) {
            Ok(0) => return,
            Ok(length) => drop(filled.send(Ok((bytes, 0..length)))),
            Err(error) => return drop(filled.send(Err(error))),
        }
    }
}

/// Reads once, however long that takes.
fn read_patiently(pipe: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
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
