//! The bytes of a file, cut into pieces without regard to whether they are mapped or read.

use std::cell::OnceCell;
use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{fmt, mem};

use super::piece::{Piece, Storage};
use super::pipe::Stop;
use super::{Pipeline, SharedBytes, lock, pipe};

/// The bytes of a file to compress or decompress: in memory, or from a reader or a pipe.
pub struct Input<'a> {
    origin: Origin<'a>,
    position: u64,
    /// Cuts short the wait for a pipe.
    stop: Option<Stop>,
    live: bool,
    /// How many bytes have been processed, and will not be looked at again.
    done: Arc<AtomicU64>,
    /// A pipeline shares it while it runs.
    on_progress: Option<Arc<OnProgress<'a>>>,
}

type OnProgress<'a> = Mutex<dyn FnMut(u64) + Send + 'a>;

enum Origin<'a> {
    Memory(&'a [u8]),
    /// Memory that someone else may write to. Each byte is read once: into `seen` if it is peeked
    /// at, and else into the piece that takes it.
    Shared {
        seen: Vec<u8>,
        unseen: SharedBytes<'a>,
    },
    Reader(Lookahead<'a>),
}

/// The next bytes of an input. They are fewer than were asked for only at its end, or in a stall.
pub(crate) struct Peeked<'a> {
    pub(crate) bytes: &'a [u8],
    /// More may come, but these have waited long enough. It stays so until [`Input::wait`].
    ///
    /// A reader that fails stalls too, so that the bytes before the fault are used. Its error comes
    /// after the wait.
    pub(crate) stalled: bool,
}

/// A [`Peeked`], with only the length of its bytes.
pub(crate) struct Available {
    pub(crate) length: usize,
    pub(crate) stalled: bool,
}

impl fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").field("position", &self.position).finish_non_exhaustive()
    }
}

/// Every byte of the result is one that the memory held at some time.
#[doc(hidden)]
impl<'a> From<SharedBytes<'a>> for Input<'a> {
    fn from(unseen: SharedBytes<'a>) -> Self {
        Self::new(Origin::Shared { seen: Vec::new(), unseen }, None)
    }
}

impl<'a> Input<'a> {
    /// Bytes in memory, which are never copied.
    pub fn from_bytes(bytes: &'a [u8]) -> Self {
        Self::new(Origin::Memory(bytes), None)
    }

    /// Bytes in memory that are each read once, into a copy from which all the work is done.
    ///
    /// This limits the harm if another process writes to a mapped file: what is decoded is what was
    /// checksummed. But a slice whose bytes change is undefined behaviour in Rust, and a file that
    /// shrinks under its map raises SIGBUS. Use [`from_reader`](Self::from_reader) for a file that
    /// may change.
    pub fn from_shared(bytes: &'a [u8]) -> Self {
        SharedBytes::from(bytes).into()
    }

    /// A reader that does not keep its caller waiting, such as a regular file.
    pub fn from_reader(reader: impl Read + Send + 'a) -> Self {
        Self::new(Origin::Reader(Lookahead::new(reader)), None)
    }

    /// A reader that may stall. With a `delay`, bytes that have waited so long are passed on.
    ///
    /// A thread of its own reads ahead, or the caller's if none can be started.
    pub fn from_pipe(pipe: impl Read + Send + 'static, delay: Option<Duration>) -> Self {
        let (reader, stop) = pipe::open(pipe, delay);
        let reader = Lookahead::new(reader);
        Self { live: delay.is_some(), ..Self::new(Origin::Reader(reader), Some(stop)) }
    }

    /// Has `on_progress` told, from time to time, how many bytes are done with for good.
    #[must_use]
    pub fn with_progress(self, on_progress: impl FnMut(u64) + Send + 'a) -> Self {
        Self { on_progress: Some(Arc::new(Mutex::new(on_progress))), ..self }
    }

    /// How many bytes have been taken.
    pub fn position(&self) -> u64 {
        self.position
    }

    fn new(origin: Origin<'a>, stop: Option<Stop>) -> Self {
        Self { origin, position: 0, stop, live: false, done: Arc::default(), on_progress: None }
    }

    /// A pipeline that fills its jobs from the rest of this input. It takes over the reports of
    /// progress, since releasing mapped pages within `take` would hold up every worker.
    pub(crate) fn pipeline(&self) -> Pipeline<'a> {
        let (mut pipeline, done) = (Pipeline::default(), Arc::clone(&self.done));
        pipeline.stop = self.stop.clone();
        if let Some(tell) = self.on_progress.clone() {
            // An input may hold many frames, each too short for its pipeline to report anything.
            lock(&tell)(done.fetch_max(self.position, Relaxed).max(self.position));
            pipeline.between_jobs = Some(Box::new(move || lock(&tell)(done.load(Relaxed))));
        }
        pipeline
    }

    /// Whether someone is waiting for each chunk, so that the frame is to be flushed after it.
    pub(crate) fn is_live(&self) -> bool {
        self.live
    }

    /// Shows the next `length` bytes.
    pub(crate) fn peek(&mut self, length: usize) -> io::Result<Peeked<'_>> {
        let (bytes, stalled) = match &mut self.origin {
            Origin::Memory(bytes) => (*bytes, false),
            Origin::Shared { seen, unseen } => {
                let (start, more) =
                    (seen.len(), unseen.split_off(length.saturating_sub(seen.len())));
                seen.resize(start + more.len(), 0);
                more.copy_to(&mut seen[start..]);
                (&seen[..], false)
            }
            Origin::Reader(ahead) => {
                while ahead.unread.len() < length && ahead.flow == Flow::Flowing {
                    ahead.read_towards(length)?;
                }
                (&ahead.buffer[ahead.unread.clone()], ahead.flow == Flow::Stalled)
            }
        };
        let stalled = stalled && bytes.len() < length;
        Ok(Peeked { bytes: &bytes[..length.min(bytes.len())], stalled })
    }

    /// What [`peek`](Self::peek) would show, without looking at the bytes.
    pub(crate) fn available(&mut self, length: usize) -> io::Result<Available> {
        if let Origin::Shared { seen, unseen } = &self.origin {
            return Ok(Available { length: length.min(seen.len() + unseen.len()), stalled: false });
        }
        self.peek(length)
            .map(|Peeked { bytes, stalled }| Available { length: bytes.len(), stalled })
    }

    /// Lets the next [`peek`](Self::peek) wait for more bytes: the caller cannot use those that have come.
    pub(crate) fn wait(&mut self) {
        if let Origin::Reader(Lookahead { flow: flow @ Flow::Stalled, .. }) = &mut self.origin {
            *flow = Flow::Flowing;
        }
    }

    /// Shows the next `length` bytes, or all that are left, however long they take.
    pub(crate) fn peek_patiently(&mut self, length: usize) -> io::Result<&[u8]> {
        self.wait_for(length)?;
        Ok(self.peek(length)?.bytes)
    }

    /// Waits for the next `length` bytes, and returns how many there are.
    fn wait_for(&mut self, length: usize) -> io::Result<usize> {
        loop {
            match self.available(length)? {
                Available { stalled: true, .. } => self.wait(),
                Available { length, .. } => return Ok(length),
            }
        }
    }

    /// How many bytes are left, if that is known without reading them.
    pub(crate) fn remaining(&self) -> Option<usize> {
        match &self.origin {
            Origin::Memory(bytes) => Some(bytes.len()),
            Origin::Shared { seen, unseen } => Some(seen.len() + unseen.len()),
            Origin::Reader(_) => None,
        }
    }

    /// Moves the next `length` bytes, or all that are left, into `piece`.
    ///
    /// The bytes that `piece` held, and all before them, count as done with.
    pub(crate) fn take(&mut self, length: usize, piece: &mut Piece<'a>) -> io::Result<()> {
        let length = self.wait_for(length)?;
        match &mut self.origin {
            Origin::Memory(bytes) => {
                piece.bytes = Storage::Borrowed(&bytes[..length]);
                *bytes = &bytes[length..];
            }
            Origin::Shared { seen, .. } if length > 0 && length == seen.len() => {
                piece.fill(|buffer| mem::swap(buffer, seen));
                seen.clear();
            }
            Origin::Shared { seen, unseen } => {
                piece.buffer.clear();
                piece.buffer.extend(seen.drain(..length.min(seen.len())));
                let rest = unseen.split_off(length - piece.buffer.len());
                piece.bytes = Storage::Shared { rest, copy: OnceCell::new() };
            }
            Origin::Reader(ahead) => ahead.hand_over(length, piece),
        }
        self.position += length as u64;
        let done = mem::replace(&mut piece.end, self.position);
        self.done.fetch_max(done, Relaxed);
        if let Some(tell) = self.on_progress.as_ref().filter(|tell| Arc::strong_count(tell) == 1) {
            lock(tell)(done);
        }
        Ok(())
    }

    /// Drops bytes that [`peek`](Self::peek) has shown.
    pub(crate) fn skip(&mut self, length: usize) {
        match &mut self.origin {
            Origin::Memory(bytes) => *bytes = &bytes[length..],
            Origin::Shared { seen, .. } => drop(seen.drain(..length)),
            Origin::Reader(ahead) => ahead.unread.start += length,
        }
        self.position += length as u64;
    }

    /// The input as a reader, for the few bytes between pieces.
    pub(crate) fn reader(&mut self) -> impl Read {
        struct InputReader<'i, 'a>(&'i mut Input<'a>);

        impl Read for InputReader<'_, '_> {
            fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
                let length = self.0.peek_patiently(buffer.len())?.read(buffer)?;
                self.0.skip(length);
                Ok(length)
            }
        }
        InputReader(self)
    }
}

#[derive(PartialEq)]
enum Flow {
    Flowing,
    Stalled,
    Ended,
}

/// A reader, and the bytes that have been read from it but not taken.
struct Lookahead<'a> {
    reader: Box<dyn Read + Send + 'a>,
    buffer: Vec<u8>,
    unread: Range<usize>,
    flow: Flow,
    /// The reader's error, while the bytes before it are being used.
    fault: Option<io::Error>,
}

impl<'a> Lookahead<'a> {
    /// How much is read when less is asked for.
    const LEAST: usize = 1 << 14;

    fn new(reader: impl Read + Send + 'a) -> Self {
        let reader = Box::new(reader);
        Self { reader, buffer: Vec::new(), unread: 0..0, flow: Flow::Flowing, fault: None }
    }

    /// Reads once, with the aim of having `length` bytes.
    fn read_towards(&mut self, length: usize) -> io::Result<()> {
        if let Some(error) = self.fault.take() {
            return Err(error);
        }
        if self.unread.start > 0 {
            self.buffer.copy_within(self.unread.clone(), 0);
            self.unread = 0..self.unread.len();
        }
        // The buffer grows with the bytes that arrive, whatever length a header has claimed.
        let allowed = self.buffer.len().max(2 * self.unread.end);
        let end = length.min(allowed).max(Self::LEAST);
        if self.buffer.len() < end {
            self.buffer.resize(end, 0);
        }
        match self.reader.read(&mut self.buffer[self.unread.end..end]) {
            Ok(0) => self.flow = Flow::Ended,
            Ok(length) => self.unread.end += length,
            Err(error) if error.kind() == ErrorKind::WouldBlock => self.flow = Flow::Stalled,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) if self.unread.is_empty() => return Err(error),
            Err(error) => (self.fault, self.flow) = (Some(error), Flow::Stalled),
        }
        Ok(())
    }

    /// Splits the unread bytes between `piece` and this, and copies only the smaller part.
    fn hand_over(&mut self, length: usize, piece: &mut Piece) {
        let cut = self.unread.start + length;
        let (taken, left) = (self.unread.start..cut, cut..self.unread.end);
        if taken.len() < left.len() {
            piece.bytes = Storage::Buffered(copy_to_front(&self.buffer[taken], &mut piece.buffer));
            self.unread = left;
        } else {
            mem::swap(&mut self.buffer, &mut piece.buffer);
            self.unread = copy_to_front(&piece.buffer[left], &mut self.buffer);
            piece.bytes = Storage::Buffered(taken);
        }
    }
}

/// Never shortens `buffer`, which would have to be zeroed again for the next read.
fn copy_to_front(bytes: &[u8], buffer: &mut Vec<u8>) -> Range<usize> {
    buffer.resize(buffer.len().max(bytes.len()), 0);
    buffer[..bytes.len()].copy_from_slice(bytes);
    0..bytes.len()
}
