//! Writes a frame front to back, without knowing how many chunks are to come.

use std::io::Write;
use std::mem;

use crate::container::{self, Coded, Content, Header, Ledger};
use crate::{Result, chunk};

#[derive(Debug)]
pub(crate) struct FrameWriter<W> {
    pub(crate) out: W,
    content: Content,
    /// The first chunk, until it is known whether it is the only one: the header has to say so.
    held: Option<Coded>,
    /// There is none before the header is written.
    ledger: Option<Ledger>,
    /// Gathers the parts of one write.
    bytes: Vec<u8>,
    live: bool,
    /// Whether a chunk that is still to come may be too long for version 1.
    expects_long_chunks: bool,
    /// Whether verbatim chunks come before the values.
    pub(crate) begins_verbatim: bool,
    /// Whether a write has failed, perhaps in the middle of a chunk.
    is_broken: bool,
}

impl<W: Write> FrameWriter<W> {
    pub(crate) fn new(out: W, content: Content) -> Self {
        Self {
            out,
            content,
            held: None,
            ledger: None,
            bytes: Vec::new(),
            live: false,
            expects_long_chunks: false,
            begins_verbatim: false,
            is_broken: false,
        }
    }

    /// Flushes after every chunk, if `live`.
    pub(crate) fn with_live(self, live: bool) -> Self {
        Self { live, ..self }
    }

    /// Says how many values the chunks of an array may hold.
    pub(crate) fn with_chunk_len(self, values: usize) -> Self {
        Self { expects_long_chunks: values > chunk::MAX_VALUES, ..self }
    }

    /// Adds a chunk, which has values or a body. It may keep the body's buffer.
    pub(crate) fn push(&mut self, coded: &mut Coded) -> Result<()> {
        // No values follow the verbatim bytes that do not begin a frame.
        self.expects_long_chunks &= coded.count > 0 || self.begins_verbatim;
        if self.live {
            return self.write(coded, false).and_then(|()| self.flush());
        }
        if self.ledger.is_none() && self.held.is_none() {
            self.held = Some(mem::take(coded));
            return Ok(());
        }
        self.release()?;
        self.write(coded, false)
    }

    /// Passes on every chunk so far.
    pub(crate) fn flush(&mut self) -> Result<()> {
        self.release()?;
        Ok(self.out.flush()?)
    }

    /// Ends the frame.
    pub(crate) fn finish(mut self) -> Result<W> {
        container::check_tier()?;
        if let Some(ledger) = &self.ledger {
            self.bytes.clear();
            ledger.close(&mut self.bytes);
            self.out.write_all(&self.bytes)?;
        } else {
            let sole = self.held.take().unwrap_or_default();
            self.write(&sole, true)?;
        }
        self.out.flush()?;
        Ok(self.out)
    }

    /// Ends the frame after a `run` that pushed its chunks. If that failed, only a live frame is
    /// ended, so that its chunks can be read without an error; any other must not look whole.
    pub(crate) fn conclude(self, run: Result<()>) -> Result<()> {
        if run.is_err() && (!self.live || self.ledger.is_none() || self.is_broken) {
            return run;
        }
        run.and(self.finish().map(drop))
    }

    fn release(&mut self) -> Result<()> {
        self.held.take().map_or(Ok(()), |first| self.write(&first, false))
    }

    fn write(&mut self, coded: &Coded, sole: bool) -> Result<()> {
        self.bytes.clear();
        let ledger = self.ledger.get_or_insert_with(|| {
            let long_chunks =
                coded.count > chunk::MAX_VALUES || (self.expects_long_chunks && !sole);
            Ledger::open(
                &Header { content: self.content.clone(), sole, long_chunks },
                &mut self.bytes,
            )
        });
        self.bytes.extend(ledger.seal(coded.extent(), coded.crc).header());
        self.bytes.extend(&coded.body);
        Ok(self.out.write_all(&self.bytes).inspect_err(|_| self.is_broken = true)?)
    }
}
