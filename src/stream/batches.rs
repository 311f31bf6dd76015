//! The memory of values, gathered into batches of chunks that are coded together.

use std::io::Write;

use super::{FailureLatch, FrameWriter, Memory, Pipeline};
use crate::container::{self, Coded, Content, Element, Relay, Span};
use crate::{Error, Options, Result, chunk};

/// Compresses the bytes of values into one frame, however they are split among calls.
#[derive(Debug)]
pub(crate) struct BatchEncoder<W> {
    pub(crate) writer: FrameWriter<W>,
    coder: BatchCoder,
    /// Bytes that do not yet fill a batch.
    pending: Memory,
    /// How many values the frame's header promises, where the options' shape may not say so.
    promised: Option<u64>,
    latch: FailureLatch,
}

/// Whether a caller's bytes may be coded where they lie.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Provenance {
    /// They are whole values in the machine's order, aligned, and nobody else writes to them.
    Values,
    Any,
}

impl<W: Write> BatchEncoder<W> {
    /// Begins a frame of an array's content.
    pub(crate) fn new(writer: W, element: Element, content: Content, options: Options) -> Self {
        let chunk_len = container::chunk_len(&options);
        Self {
            writer: FrameWriter::new(writer, content).with_chunk_len(chunk_len),
            coder: BatchCoder {
                element,
                options,
                chunk_len,
                bodies: Vec::new(),
                relay: Relay::default(),
                position: 0,
            },
            pending: Memory::default(),
            promised: None,
            latch: FailureLatch::default(),
        }
    }

    /// Makes [`finish`](Self::finish) fail unless there were so many values.
    pub(crate) fn with_count(self, promised: Option<u64>) -> Self {
        Self { promised, ..self }
    }

    pub(crate) fn write(&mut self, mut bytes: &[u8], kind: Provenance) -> Result<()> {
        let Self { writer, coder, pending, latch, .. } = self;
        latch.guard(|| {
            while pending.len() + bytes.len() >= coder.chunk_len * coder.element.size() {
                let batch = coder.batch_values() * coder.element.size();
                let room = (pending.len() + 1).next_multiple_of(batch) - pending.len();
                let Some(filling) = bytes.split_off(..room) else { break };
                let bodies = if pending.is_empty() && kind == Provenance::Values {
                    coder.code(filling)?
                } else {
                    pending.extend(filling);
                    coder.code_pending(pending)?
                };
                // The writer need not be `Send`, so it gets the bodies afterwards, on this thread.
                bodies.iter_mut().try_for_each(|coded| writer.push(coded))?;
            }
            pending.extend(bytes);
            Ok(())
        })
    }

    /// Passes on every whole value so far.
    pub(crate) fn flush(&mut self) -> Result<()> {
        self.write_pending()?;
        self.latch.guard(|| self.writer.flush())
    }

    /// Ends the frame. Provenance after the last whole value are kept as they are.
    pub(crate) fn finish(mut self) -> Result<W> {
        self.write_pending()?;
        if !self.pending.is_empty() {
            let mut left_over = Coded::default();
            left_over.fill(|body| Ok(body.write_all(&self.pending).map(|()| 0)?))?;
            self.writer.push(&mut left_over)?;
        }
        let writer = self.writer.finish()?;
        let count = self.coder.position;
        container::check_count(&self.coder.options, count)?;
        match self.promised {
            Some(promised) if promised != count => Err(Error::Options(format!(
                "the array's shape has {promised} values, but there are {count}"
            ))),
            _ => Ok(writer),
        }
    }

    fn write_pending(&mut self) -> Result<()> {
        self.latch.guard(|| {
            let bodies = self.coder.code_pending(&mut self.pending)?;
            bodies.iter_mut().try_for_each(|coded| self.writer.push(coded))
        })
    }
}

#[derive(Debug)]
struct BatchCoder {
    element: Element,
    options: Options,
    chunk_len: usize,
    bodies: Vec<Coded>,
    relay: Relay,
    /// How many values have been coded.
    position: u64,
}

impl BatchCoder {
    fn pipeline(&self) -> Pipeline<'static> {
        Pipeline::default().with_chunk_len(self.chunk_len)
    }

    /// How many values to gather before coding them. Of long chunks, each thread gets only one.
    fn batch_values(&self) -> usize {
        let is_long = self.chunk_len > chunk::MAX_VALUES;
        self.chunk_len
            * if is_long { self.pipeline().threads() } else { self.pipeline().batch_len() }
    }

    /// Takes the whole values off the front of `pending`, and codes them.
    fn code_pending(&mut self, pending: &mut Memory) -> Result<&mut [Coded]> {
        let whole = pending.len() - pending.len() % self.element.size();
        self.element.reorder(&mut pending[..whole]);
        self.code(&pending[..whole]).inspect(|_| pending.consume(whole))
    }

    fn code(&mut self, bytes: &[u8]) -> Result<&mut [Coded]> {
        container::check_options(&self.options)?;
        container::check_type(self.element.number, &self.options)?;
        let span = Span { bytes, number: self.element.number, position: self.position };
        let (chunks, pipeline, options) =
            (span.chunks(self.chunk_len), self.pipeline(), &self.options);
        self.position += span.count() as u64;
        self.bodies.resize_with(chunks.len(), Coded::default);
        let jobs = self.bodies.iter_mut().zip(chunks).map(|job| (job, self.relay.next()));
        pipeline.for_each(jobs, |((coded, span), turn)| coded.encode(span, options, turn))?;
        Ok(&mut self.bodies)
    }
}
