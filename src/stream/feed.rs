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

/// A reader that fails once `stop` is raised, and says [`ErrorKind::WouldBlock`] when the pipe stalls.
pub(super) struct Feed {
    full: Receiver<io::Result<Block>>,
    empty: Sender<Vec<u8>>,
    block: Block,
    stop: Stop,
    delay: Option<Duration>,
    /// When the first byte since the last stall will have waited for `delay`.
    deadline: Option<Instant>,
}

impl Feed {
    pub(super) fn new(
        pipe: impl Read + Send + 'static,
        delay: Option<Duration>,
        stop: Stop,
    ) -> io::Result<Self> {
        let ((filled, full), (empty, emptied)) = (bounded(BLOCKS), bounded(BLOCKS));
        for _ in 1..BLOCKS {
            let _ = empty.send(Vec::new());
        }
        // Nobody joins the thread: it may be in a read that never returns.
        thread::Builder::new().spawn(move || pump(pipe, &emptied, &filled))?;
        Ok(Self { full, empty, block: Block::default(), stop, delay, deadline: None })
    }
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
        let length = loop {
            match pipe.read(&mut bytes) {
                Ok(0) => return,
                Ok(length) => break length,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                // Whoever shares the descriptor has made it non-blocking.
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    thread::sleep(Duration::from_millis(1));
                }
                Err(error) => return drop(filled.send(Err(error))),
            }
        };
        let _ = filled.send(Ok((bytes, 0..length)));
    }
}
