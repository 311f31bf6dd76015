//! Compression of values that come piece by piece.

use std::io::Write;

use super::{FailureLatch, FrameWriter, Pipeline};
use crate::container::{self, Coded, Content, Span};
use crate::{Number, Options, Result, chunk};

/// Compresses values into one frame on a writer, in bounded memory.
///
/// However the values are split among calls, the bytes are those that [`compress`](crate::compress)
/// gives, unless there is a [`flush`](Self::flush). Chunks are coded on the caller's rayon pool.
///
/// The frame is whole only after [`finish`](Self::finish). An encoder that is just dropped leaves a
/// cut frame, which every decoder reports. After an error, every call fails.
///
/// ```
/// use intpress::{Encoder, Options};
///
/// let mut encoder = Encoder::new(Vec::new(), &Options::default());
/// encoder.write(&[10_u32, 20])?;
/// encoder.write(&[30])?;
/// let packed = encoder.finish()?;
/// assert_eq!(intpress::decompress::<u32>(&packed)?, [10, 20, 30]);
/// # Ok::<(), intpress::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "the frame is cut short unless `finish` is called"]
pub struct Encoder<W, T> {
    chunks: ChunkWriter<W>,
    /// Values that do not yet fill a batch.
    pending: Vec<T>,
    latch: FailureLatch,
}

impl<W: Write, T: Number> Encoder<W, T> {
    /// Begins a frame. The writer needs no buffer of its own.
    pub fn new(writer: W, options: &Options) -> Self {
        let chunk_len = container::chunk_len(options);
        let writer = FrameWriter::new(writer, Content::raw(T::NUMBER_TYPE.into(), options))
            .with_chunk_len(chunk_len);
        let chunks = ChunkWriter {
            writer,
            options: options.clone(),
            chunk_len,
            bodies: Vec::new(),
            position: 0,
        };
        Self { chunks, pending: Vec::new(), latch: FailureLatch::default() }
    }

    /// Adds values. They reach the writer when enough have gathered.
    ///
    /// # Errors
    ///
    /// If the writer fails, or the options cannot be obeyed.
    pub fn write(&mut self, mut values: &[T]) -> Result<()> {
        self.latch.guard(|| {
            while self.pending.len() + values.len() >= self.chunks.chunk_len {
                let batch = self.chunks.batch_values();
                let room = (self.pending.len() + 1).next_multiple_of(batch) - self.pending.len();
                let Some(filling) = values.split_off(..room) else { break };
                if self.pending.is_empty() {
                    self.chunks.write(filling)?;
                } else {
                    self.pending.extend(filling);
                    self.chunks.write(&self.pending)?;
                    self.pending.clear();
                }
            }
            self.pending.extend(values);
            Ok(())
        })
    }

    /// Passes all values so far to the writer, and flushes it, so that a [`Decoder`](crate::Decoder)
    /// at the other end can give them out. This ends a chunk, and short chunks compress less well.
    ///
    /// # Errors
    ///
    /// As for [`write`](Self::write).
    pub fn flush(&mut self) -> Result<()> {
        self.latch.guard(|| {
            self.chunks.write(&self.pending)?;
            self.pending.clear();
            self.chunks.writer.flush()
        })
    }

    /// Ends the frame, flushes the writer and gives it back.
    ///
    /// # Errors
    ///
    /// As for [`write`](Self::write), and if the options have a shape with another count of values.
    /// The writer has then been given the whole frame all the same.
    pub fn finish(mut self) -> Result<W> {
        self.latch.guard(|| self.chunks.write(&self.pending))?;
        let writer = self.chunks.writer.finish()?;
        container::check_count(&self.chunks.options, self.chunks.position).map(|()| writer)
    }
}

#[derive(Debug)]
struct ChunkWriter<W> {
    writer: FrameWriter<W>,
    options: Options,
    chunk_len: usize,
    bodies: Vec<Coded>,
    /// How many values have been coded.
    position: u64,
}

impl<W: Write> ChunkWriter<W> {
    fn pipeline(&self) -> Pipeline<'static> {
        Pipeline::default().with_chunk_len(self.chunk_len)
    }

    /// How many values to gather before coding them. Of long chunks, each thread gets only one.
    fn batch_values(&self) -> usize {
        let is_long = self.chunk_len > chunk::MAX_VALUES;
        self.chunk_len
            * if is_long { self.pipeline().threads() } else { self.pipeline().batch_len() }
    }

    fn write<T: Number>(&mut self, values: &[T]) -> Result<()> {
        container::check_options(&self.options)?;
        container::check_type(T::NUMBER_TYPE, &self.options)?;
        let (bytes, number) = (bytemuck::cast_slice(values), T::NUMBER_TYPE);
        let chunks = Span { bytes, number, position: self.position }.chunks(self.chunk_len);
        let (pipeline, options) = (self.pipeline(), &self.options);
        self.position += values.len() as u64;
        self.bodies.resize_with(chunks.len(), Coded::default);
        // The writer need not be `Send`, so it gets the bodies afterwards, on this thread.
        let jobs = self.bodies.iter_mut().zip(chunks);
        pipeline.for_each(jobs, |(coded, span)| coded.encode(span, options))?;
        self.bodies.iter_mut().try_for_each(|coded| self.writer.push(coded))
    }
}
